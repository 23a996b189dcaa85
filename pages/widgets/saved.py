"""Saved analyses on the pages: the button that saves one, and putting its files and settings back."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from degrecon_core import InputError
from degrecon_core.analysis.request import Request
from degrecon_core.analysis.saved import SUFFIX, read_saved, to_saved
from degrecon_core.readers import NamedBytes, load_degrees
from degrecon_core.readers.options import EACH
from degrecon_core.routes.knowledge import ON_FALSE_LINKS, ON_MISSED_LINKS
from degrecon_core.routes.rates.reported import complement
from degrecon_core.routes.settings import INDEPENDENT
from pages.widgets.downloads import download
from pages.widgets.settings import address, go_to, scope, scoped
from pages.widgets.upload.state import MAX_UNPACKED_BYTES, SIDES, UPLOAD, upload_state


def save_button(requests: Sequence[Request]) -> None:
    """Draw it after every control whose setting is to be kept."""
    page, text = (
        address(),
        "One file with your data and all settings. Upload it to go on, or send it to a co-author.",
    )
    download("Save analysis", f"analysis{SUFFIX}", lambda: to_saved(requests, page), help=text)


def reopen(file: NamedBytes) -> None:
    """From a callback. It changes nothing if it refuses."""
    requests, page = read_saved(file, MAX_UNPACKED_BYTES)
    # Its example is now an upload, and Streamlit keeps the names that start with "embed" for itself.
    kept = {name: text for name, text in page.items() if re.fullmatch(r"(?!example|embed)[a-z_]+", name)}
    kept["upload"] = "1"
    if len(requests) == 2:
        of_series = requests[0].procedure is not None
        settings: dict[str, Any] = {"kind": "series" if of_series else "networks"}
        for prefix, request in zip(SIDES, requests, strict=True):
            settings |= _put_side(prefix, request)
        with scope(""):
            settings |= _put_tests(requests[0]) if of_series else {}
        go_to("compare", settings | kept)
    elif not (side := scoped("")):
        go_to("correct", _put(requests[0]) | kept)
    elif requests[0].procedure:
        raise InputError("This saved analysis is of one file of series or p-values. Open it on Correct.")
    else:
        other = {name: text for name, text in address().items() if not name.startswith(side)}
        go_to("compare", other | {"kind": "networks", "upload": 1} | _put_side(side, requests[0]))


def _put_side(prefix: str, request: Request) -> dict[str, Any]:
    with scope(prefix):
        if request.procedure:
            upload_state(UPLOAD).restore(request.items)
            return {}
        settings = _put(request)
        if upload_state(UPLOAD).has_repeats and not request.subjects:
            settings["files"] = "repeats"
        if not request.settings.estimator.has_posterior:  # Compare has no such method, but keeps its model
            settings["errors"] = INDEPENDENT
        return {scoped(name): value for name, value in settings.items()} | {"mode": request.settings.mode}


def _put(request: Request) -> dict[str, Any]:
    """Hand the files and read settings to the inputs. Returns the other settings, as URL parameters."""
    state, known, options = upload_state(UPLOAD), request.known, request.options
    settings = vars(request.settings) | {"auto": int(request.settings.cutoff is None)}
    settings |= {
        f"{name}_{end}": value
        for name, ends in request.ranges.items()
        for end, value in zip(("low", "high"), ends, strict=True)
    }
    st.session_state.pop("ranges-around", None)
    if request.procedure:
        state.restore(request.items)
        return settings | _put_tests(request) | {"way": "tests"}
    if request.degrees and options.format is None:  # which the page would not know of itself
        report = load_degrees(request.items[0], replace(options, complete=None)).report
        options = replace(options, format=report.format if report else None)
    if known.reference is None:
        stated = _figures(request)
    else:
        upload_state("reference").restore([known.reference])
        if options.checked == known.reference and known.only_checked is not False:
            options, known = replace(options, checked=None), replace(known, only_checked=True)
        only_checked = {True: "yes", False: "no", None: None}[known.only_checked]
        stated = {"way": "reference", "kind": known.reference_kind, "only_checked": only_checked}
    state.restore(request.items, options)
    state.rates_source = request.source
    return settings | stated


def _figures(request: Request) -> dict[str, Any]:
    """The page's way for what is known. Where a way has no box for a figure, it takes the complement."""
    known = request.known
    (false, on_false), (missed, on_missed) = (
        next(iter(known.among(kind).items()), (None, 0.0)) for kind in (ON_FALSE_LINKS, ON_MISSED_LINKS)
    )
    alpha = on_false if false == "alpha" else complement(on_false)
    beta, recall = (on_missed, complement(on_missed))[:: 1 if missed == "beta" else -1]
    more = known.extras | {"population": known.population, "extras": 1 if known.extras else None}
    if false == "alpha" and missed:
        return {"way": "rates", "alpha": alpha, "beta": beta} | more
    if false and missed:
        return {"way": "reported", "figure": false, false: on_false, "recall": recall} | more
    if missed and (request.subjects or len(request.items) == 1) and request.options.layer != EACH:
        guessed = (
            {"terms": "rates", "beta": beta} if missed == "beta" else {"terms": "shares", "recall": recall}
        )
        return {"way": "guess"} | guessed | more
    rate = {"known": "alpha", "alpha": alpha} if false else {"known": "beta", "beta": beta} if missed else {}
    return {"way": "repeats"} | rate


def _put_tests(request: Request) -> dict[str, Any]:
    assert request.procedure
    own, said = upload_state("compared-series" if request.subjects else "tests"), request.procedure.keywords()
    own.restore(request.items, replace(request.options, threshold=None))
    if leave_out := said.pop("leave_out", None):
        own.values["leave_out"] = list(leave_out)
    if run_starts := said.pop("run_starts", None):
        own.values["run_starts"] = ",".join(map(str, run_starts))
    if "weight" in own.values:
        own.values["weight"] = str(own.values["weight"])  # its box holds text
    holds = "series" if request.procedure.given == "series" else said.pop("statistic", "p")
    return said | {"holds": holds, "threshold": request.options.threshold}

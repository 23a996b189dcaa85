"""Saved analyses on the pages: the button that saves one, and putting its files and settings back."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from degrecon_core import InputError
from degrecon_core.analysis.request import LETTERS, Request
from degrecon_core.analysis.saved import SUFFIX, read_saved, to_saved
from degrecon_core.analysis.writing import node_file
from degrecon_core.readers import NamedBytes, load_degrees
from degrecon_core.readers.options import EACH
from degrecon_core.routes.knowledge import ON_FALSE_LINKS, ON_MISSED_LINKS, complement_of
from degrecon_core.routes.settings import INDEPENDENT
from pages.widgets.downloads import download
from pages.widgets.form.views import as_parameters
from pages.widgets.settings import address, go_to, scope, scoped
from pages.widgets.upload.state import MAX_UNPACKED_BYTES, SIDES, UPLOAD, upload_state

NAMES = "compared-names"  # the key of what the sides of Compare are called, by their letters


def save_button(requests: Sequence[Request]) -> None:
    """Draw it after every control whose setting is to be kept."""
    page, text = (
        address(),
        "One file with your data and all settings. Upload it to go on, or send it to a co-author.",
    )
    download("Save analysis", f"analysis{SUFFIX}", lambda: to_saved(requests, page), help=text)


def reopen(file: NamedBytes) -> None:
    """From a callback: open a saved analysis. Nothing changes if it is refused."""
    requests, page = read_saved(file, MAX_UNPACKED_BYTES)
    # Its example is now an upload, and Streamlit keeps the names that start with "embed" for itself.
    kept = {name: text for name, text in page.items() if re.fullmatch(r"(?!example|embed)[a-z_]+", name)}
    kept["upload"] = "1"
    for prefix, request in zip(SIDES if requests[1:] else [""], requests, strict=True):
        if kept.get(f"{prefix}way") == "guess" and not request.known.guess:  # its rates were taken as exact
            kept[f"{prefix}as_stated"] = "1"
    if len(requests) == 2:
        of_series = requests[0].procedure is not None
        settings: dict[str, Any] = {"kind": "series" if of_series else "networks"}
        for prefix, request in zip(SIDES, requests, strict=True):
            settings |= _restore_side(prefix, request)
        with scope(""):
            design = requests[0].design
            settings["paired"] = int(design.paired)
            named = zip(LETTERS, design.names, strict=True)
            upload_state(NAMES).values = {letter: name for letter, name in named if name != letter}
            settings |= _restore_tests(requests[0]) if of_series else {}
        go_to("compare", settings | kept)
    elif not (side := scoped("")):
        go_to("correct", _restore(requests[0]) | kept)
    elif requests[0].procedure:
        raise InputError.of(
            "saved-analysis-of-other-kind",
            "This saved analysis is of one file of series or p-values. Open it on Correct.",
        )
    else:
        other = {name: text for name, text in address().items() if not name.startswith(side)}
        go_to("compare", other | {"kind": "networks", "upload": 1} | _restore_side(side, requests[0]))


def _restore_side(prefix: str, request: Request) -> dict[str, Any]:
    with scope(prefix):
        if request.procedure:
            upload_state(UPLOAD).restore(request.items)
            upload_state(UPLOAD).earlier_release = request.earlier_release
            return {scoped("n_samples"): request.procedure.n_samples}
        settings = _restore(request)
        if upload_state(UPLOAD).has_repeats and not request.subjects:
            settings["files"] = "repeats"
        if not request.settings.estimator.has_posterior:  # Compare has no such method, but keeps its model
            settings["errors"] = INDEPENDENT
        return {scoped(name): value for name, value in settings.items()} | {"mode": request.settings.mode}


def _restore(request: Request) -> dict[str, Any]:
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
        state.earlier_release = request.earlier_release
        return settings | _restore_tests(request) | {"way": "tests"}
    if request.degrees and options.format is None:  # which the page would not know of itself
        report = load_degrees(request.items[0], replace(options, complete=None)).report
        options = replace(options, format=report.format if report else None)
    if known.reference is None:
        stated = _stated_rates(request)
    else:
        upload_state("reference").restore([known.reference])
        if options.checked == known.reference and known.only_checked is not False:
            options, known = replace(options, checked=None), replace(known, only_checked=True)
        scope_of_reference = {"reference_kind": known.reference_kind, "only_checked": known.only_checked}
        stated = {"way": "reference"} | as_parameters(scope_of_reference)
        stated["reference_nodes"] = _restore_checked_nodes(known.reference_nodes)
    state.restore(request.items, options)
    state.rates_source, state.earlier_release = request.source, request.earlier_release
    return settings | stated


def _restore_checked_nodes(nodes: str | NamedBytes | tuple[str, ...] | None) -> str | None:
    """Hand a list of checked nodes to its input. Returns the URL parameter."""
    if nodes is None or isinstance(nodes, str):
        return nodes
    upload_state("reference_nodes").restore([node_file(nodes) if isinstance(nodes, tuple) else nodes])
    return "list"


def _stated_rates(request: Request) -> dict[str, Any]:
    """The URL parameters for what is known. Where the page has no box for a rate, it gets the complement."""
    known = request.known
    (false, on_false), (missed, on_missed) = (
        next(iter(known.among(kind).items()), (None, 0.0)) for kind in (ON_FALSE_LINKS, ON_MISSED_LINKS)
    )
    alpha = on_false if false == "alpha" else complement_of(on_false)
    beta, recall = (
        (on_missed, complement_of(on_missed)) if missed == "beta" else (complement_of(on_missed), on_missed)
    )
    more = known.extras | {"population": known.population, "extras": 1 if known.extras else None}
    if known.guess and false and missed:
        if false in ("alpha", "specificity"):
            return {"way": "guess", "terms": "rates", "alpha": alpha, "beta": beta} | more
        fdr = on_false if false == "fdr" else complement_of(on_false)
        return {"way": "guess", "terms": "shares", "fdr": fdr, "recall": recall} | more
    if false == "alpha" and missed:
        return {"way": "rates", "alpha": alpha, "beta": beta} | more
    if false and missed:
        return {"way": "reported", "figure": false, false: on_false, "recall": recall} | more
    if missed and (request.subjects or len(request.items) == 1) and request.options.layer != EACH:
        guessed = (
            {"terms": "rates", "beta": beta} if missed == "beta" else {"terms": "shares", "recall": recall}
        )
        return {"way": "guess", "as_stated": None if known.guess else 1} | guessed | more
    rate = {"known": "alpha", "alpha": alpha} if false else {"known": "beta", "beta": beta} if missed else {}
    return {"way": "repeats"} | rate


def _restore_tests(request: Request) -> dict[str, Any]:
    assert request.procedure
    own, keywords = (
        upload_state("compared-series" if request.subjects else "tests"),
        request.procedure.keywords(),
    )
    own.restore(request.items, replace(request.options, threshold=None))
    own.change({name: keywords.pop(name, None) for name in ("leave_out", "run_starts")})
    holds = "series" if request.procedure.given == "series" else keywords.pop("statistic", "p")
    return keywords | {"holds": holds, "threshold": request.options.threshold}

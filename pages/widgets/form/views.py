"""Which options each view of Correct and Compare has controls for, and how a fix changes those controls."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from degrecon_core.options.checking import not_applicable
from degrecon_core.options.situations import (
    DEGREE_FILE,
    NETWORK,
    NO_REFERENCE,
    NO_STATED_RATES,
    NOT_CORRELATIONS,
    PAIR_STATISTICS,
    REFERENCE,
    SERIES,
    TESTS,
    Situation,
)
from degrecon_core.options.table import Group, names_in
from degrecon_core.readers.recognition import CORRELATION_FORMS
from degrecon_core.routes.knowledge import RATES
from pages.widgets.labels import ON_THE_PAGES, YES_OR_NO, label_of
from pages.widgets.messages import Form
from pages.widgets.settings import assign, current, scope, scoped
from pages.widgets.upload.state import UPLOAD, UploadState, upload_state

STATED_WAYS = ("reported", "rates", "guess")  # the answers to "What do you know?" that state the rates
WAYS_WITH_A_MODEL = (*STATED_WAYS, "repeats")  # those for which the errors are independent or structured
WAY_OF_REFERENCE = "A reference"
KIND_OF_SERIES = "Time series or tables of samples"

# The labels that differ from the table's in some view.
NODE_COLUMNS = ("Source column", "Target column")
DEGREE_COLUMNS = ("Degree column", "Count column")
NODES_OF_TWO_SIDES = ("First side", "Second side")
LABELS_OF_TESTS = {
    "threshold": ("Compare with p ≤",),
    "weight": ("Column of values",),
    "nodes": ("Only these nodes",),
    "columns": NODE_COLUMNS,
    "series": (f"{label_of('statistic')}: Series",),
    "p_values": (f"{label_of('statistic')}: P-values",),
}

# These can hold the user's labels, so they are kept with the upload. All other options are in the address.
_KEPT_WITH_UPLOAD = frozenset({*names_in(Group.READING), "leave_out", "run_starts"})
_PARAMETERS = {"statistic": "holds", "reference_kind": "kind"}  # where the address has another name


def network_form(state: UploadState) -> Form:
    """The form for networks or degrees: on Correct, or on the side of Compare that is in scope."""
    way = current().get(scoped("way"))
    offered = _applicable(NETWORK, REFERENCE if way == "reference" else NO_REFERENCE)
    labels: dict[str, tuple[str, ...]] = {"columns": NODE_COLUMNS}
    if way != "reference":
        labels["reference"] = (WAY_OF_REFERENCE,)
    if way not in STATED_WAYS:
        offered -= {*names_in(Group.RATE_DETAILS)}
    if way not in WAYS_WITH_A_MODEL:
        offered -= {*not_applicable(NO_STATED_RATES)}
    if scoped("population") not in current():
        offered -= {"population"}
    if scoped(""):
        offered -= {"method", "cutoff", "p_values"}
        labels["series"] = (KIND_OF_SERIES,)
    if not state.files:  # an example
        offered -= _KEPT_WITH_UPLOAD
    elif state.files[0].gives_degrees:
        offered -= {*not_applicable(DEGREE_FILE)} - {
            "complete",
            *state.values,
        }  # what was set can be taken back
        labels["columns"] = DEGREE_COLUMNS
    elif state.is_bipartite():
        labels["n_nodes"] = NODES_OF_TWO_SIDES
    return _form(offered, labels, state, _KEPT_WITH_UPLOAD)


def tests_form(holds: str) -> Form:
    """The form on Correct for a file that holds series, or some statistic of each pair."""
    offered = options_of_tests(of_series=holds == "series")
    if holds not in ("series", *CORRELATION_FORMS):
        offered -= {*not_applicable(NOT_CORRELATIONS)}
    if not upload_state(UPLOAD).files:  # an example
        offered -= {*_KEPT_WITH_UPLOAD, "nodes_in", "transform", "listed_below"} - {"threshold"}
    return _form(offered, LABELS_OF_TESTS, upload_state("tests"), _KEPT_WITH_UPLOAD - {"threshold"})


def compared_series_form() -> Form:
    """The form on Compare for two sets of series."""
    offered = options_of_tests(of_series=True) - {*names_in(Group.METHOD), "threshold", "p_values"}
    labels = LABELS_OF_TESTS | {"series": (KIND_OF_SERIES,)}
    return _form(offered, labels, upload_state("compared-series"), _KEPT_WITH_UPLOAD)


def options_of_tests(of_series: bool) -> frozenset[str]:
    """The options that have a control for series, or else for statistics of pairs."""
    offered = _applicable(TESTS, NO_REFERENCE, NO_STATED_RATES, SERIES if of_series else PAIR_STATISTICS)
    return offered - ({"unmeasured"} if of_series else {"unmeasured", "nodes"})


def as_parameters(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Options as the address names and writes them."""
    return {
        _PARAMETERS.get(name, name): YES_OR_NO[value] if isinstance(value, bool) else value
        for name, value in keywords.items()
    }


def _applicable(*situations: Situation) -> frozenset[str]:
    return ON_THE_PAGES.difference(names_in(Group.COMPARING), *map(not_applicable, situations))


def _form(
    offered: frozenset[str],
    labels: Mapping[str, tuple[str, ...]],
    state: UploadState,
    of_upload: frozenset[str],
) -> Form:
    return Form(offered, labels, partial(_apply, scoped(""), state, of_upload), state.key)


def _apply(side: str, state: UploadState, of_upload: frozenset[str], changes: Mapping[str, Any]) -> None:
    """Make the changes of a fix: those of the options `of_upload` in `state`, the rest in the address."""
    state.change({name: value for name, value in changes.items() if name in of_upload})
    settings = as_parameters({name: value for name, value in changes.items() if name not in of_upload})
    if "mode" in settings:  # the two sides share it
        assign(mode=settings.pop("mode"))
    if "holds" in settings:
        settings["holds"] = settings["holds"] or "p"
    if "cutoff" in settings:
        settings["auto"] = int(settings["cutoff"] is None)
    with scope(side):
        if settings.keys() & RATES:
            state.rates_source = None
            settings |= _boxes_for({name for name in RATES if settings.get(name) is not None})
        assign(**settings)


def _boxes_for(rates: set[str]) -> dict[str, str]:
    """The settings that bring the boxes of these rates into sight."""
    way = current().get(scoped("way"))
    if shares := rates & {"fdr", "precision", "specificity"}:
        is_guess = way == "guess" and shares == {"fdr"}
        return {"way": "guess" if is_guess else "reported", "figure": shares.pop(), "terms": "shares"}
    if rates == {"alpha", "beta"}:
        return {"way": "guess" if way == "guess" else "rates", "terms": "rates"}
    return {"known": rates.pop() if rates else "none"} if way == "repeats" else {}

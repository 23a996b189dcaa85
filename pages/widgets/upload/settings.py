"""The controls of a read. Their labels follow the settings' names, which the messages use."""

from collections.abc import Collection
from typing import Any

import streamlit as st

from degrecon_core import Network
from degrecon_core.analysis.inputs import Measured
from degrecon_core.model.degrees import MAX_NODES, Degrees
from degrecon_core.model.text import readable, shorten
from degrecon_core.options.kinds import SEPARATORS
from degrecon_core.options.table import FORMATS
from degrecon_core.readers.build import strong_end
from degrecon_core.readers.options import EACH, MERGED
from degrecon_core.readers.report import Reading
from pages.widgets.upload.files import side_file
from pages.widgets.upload.state import UploadState

IN_SIGHT = ("directed", "n_nodes", "n_second", "weight", "keep", "threshold", "top", "add", "pasted")
_ASKABLE = ("format", "member", "sheet", "variable", "layer", "columns", "missing", "unmeasured", "pairs")
_KEEP = {"above": "above: high is strong", "below": "below: p-values", "absolute": "absolute: correlations"}
_PAIRS = {
    "all": "all: any two nodes",
    "bipartite": "bipartite: first column with second",
    "regulators": "regulators: first column with any node",
}
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1253", "mac_roman", "shift_jis", "gb18030")
_LAYER_MODES = {EACH: "each: as repeated measurements", MERGED: "merged: as one network"}
_UNMEASURED = {"keep": "keep: with no degree", "drop": "drop: with their links", "zero": "zero: no links"}
_AUTO = "(guess)"
_HALF_A_ROW = 11  # letters that fit in a number's box


def _row() -> Any:
    return st.container(horizontal=True, wrap=False, gap="xsmall")


def _choice(
    state: UploadState,
    name: str,
    label: str,
    choices: dict[Any, str],
    guessed: str = "",
    help: str | None = None,
) -> None:
    """A list that starts with the reader's own guess."""
    names = {
        _AUTO: f"Auto: {shorten(guessed, 40)}" if guessed and name not in state.values else "Auto"
    } | choices
    if name in state.values:
        names.setdefault(state.values[name], str(state.values[name]))
    bound = state.bind(name, _AUTO)
    st.session_state[bound["key"]] = state.values.get(name, _AUTO)  # so that a new guess is shown
    st.selectbox(label, list(names), format_func=names.__getitem__, help=help, **bound)


def _guessed(reading: Reading, name: str) -> str:
    return reading.guesses[name].value if name in reading.guesses else ""


def _same(names: Collection[str]) -> dict[Any, str]:
    return {name: shorten(name) for name in names}


def _columns(names: list[str]) -> dict[Any, str]:
    """A name that is a number would be taken for a position, and a repeated one for its first use."""
    return {
        at + 1 if name.isdigit() or name in names[:at] else name: shorten(name)
        for at, name in enumerate(names)
    }


def main_controls(state: UploadState, loaded: list[Measured]) -> None:
    """Direction, node count and, where there are weights, the threshold."""
    first, network = state.files[0], loaded[0].data if loaded else None
    bipartite = state.is_bipartite()
    with _row():
        if not first.gives_degrees:
            guessed = ("yes" if network.directed else "no") if isinstance(network, Network) else ""
            text = "Auto follows the file. An edge list that does not say is read as undirected."
            _choice(state, "directed", "Directed", _same(("yes", "no")), guessed, text)
        text = (
            "n_nodes: all nodes whose links were measured, with those that showed none. If empty, it is "
            "estimated. For a sample of a larger network, fill in **Sampled from how many nodes** too."
        )
        st.number_input(
            "First side" if bipartite else "Nodes measured",
            *(1, MAX_NODES),
            value=None,
            placeholder=None if bipartite or not network else _total_in_use(network),
            help=text,
            **state.bind("n_nodes"),
        )
        if bipartite:
            st.number_input("Second side", 1, MAX_NODES, value=None, **state.bind("n_second"))
    span = first.listing.weight_range if first.listing else None
    varied = span is not None and span[0] < span[1]
    in_use = any(name in state.values for name in ("weight", "keep", "threshold", "top"))
    others = first.reading.choices.get("weight", [])
    if not first.gives_degrees and (
        varied
        or in_use
        or "weight" in state.asked
        or len(others) > (span is not None)
        or (others and not first.listing)
    ):
        _weight_controls(state, " to ".join(map(readable, span)) if span and varied else None)


def _total_in_use(data: Network | Degrees) -> str:
    return f"{data.n_nodes:,}" if getattr(data, "complete", True) else "estimated"


def _weight_controls(state: UploadState, span: str | None) -> None:
    first = state.files[0]
    if not (first.listing and first.listing.is_matrix) or "weight" in state.values:
        choices = _same([*first.reading.choices.get("weight", []), "none"])
        _choice(state, "weight", "Weight", choices, _guessed(first.reading, "weight"))
    _choice(state, "keep", "Keep", _KEEP, strong_end(first.listing, None) if first.listing else "")
    with _row() if len(span or "") <= _HALF_A_ROW else st.container(gap="xsmall"):
        text = "A weight equal to the threshold is kept. A zero weight is no link."
        st.number_input(
            "Threshold",
            value=None,
            step=0.01,
            format="%g",
            placeholder=span,
            help=text,
            **state.bind("threshold"),
        )
        st.number_input("Top links", 1, MAX_NODES, value=None, placeholder="all", **state.bind("top"))


def in_question(state: UploadState) -> list[str]:
    """The settings that a warning or refusal has asked for. Their controls stay in sight once answered."""
    asked = [*state.asked, *["format"] * ("columns" in state.asked), *["layer"] * ("variable" in state.asked)]
    return [name for name in dict.fromkeys(asked) if name in _ASKABLE]


def control(state: UploadState, name: str, reading: Reading) -> None:
    """The control of one setting that can be in question, if it applies to this file."""
    found, guessed = reading.choices.get(name, []), _guessed(reading, name)
    match name:
        case "format":
            _choice(state, name, "Format", dict(FORMATS), guessed)
        case "member" | "sheet" | "variable" if found[1:] or name in state.values:
            _choice(state, name, name.capitalize(), _same(found[:500]), guessed)
        case "layer" if found[1:] or name in state.values:
            modes = {mode: _LAYER_MODES[mode] for mode in reading.choices.get("layer modes", ())}
            _choice(state, name, "Layer: relation, wave or matrix", modes | _same(found[:500]), guessed)
        case "columns" if found or {"first_column", "second_column"} & set(state.values):
            _node_columns(state, found)
        case _ if state.files[0].gives_degrees:
            pass
        case "missing":
            text = "The codes for a missing answer, such as 9, 10 or NA. Write none if there are none."
            hint = f"Auto: {guessed or 'none'}"
            st.text_input("Missing: codes", placeholder=hint, help=text, **state.bind(name, ""))
        case "unmeasured" if name in state.values or name in state.asked:
            text = "Nodes whose links are all missing. If kept, links to them still count for the others."
            _choice(state, name, "Unmeasured nodes", _UNMEASURED, "keep", text)
        case "pairs":
            _choice(state, name, "Pairs that could be linked", _PAIRS, guessed)


def _node_columns(state: UploadState, names: list[str]) -> None:
    degrees, ends = state.files[0].gives_degrees, state.guessed_ends or ("", "")
    labels = ("Degree column", "Count column") if degrees else ("Source column", "Target column")
    with _row():
        for name, label, guessed in zip(("first_column", "second_column"), labels, ends, strict=True):
            _choice(state, name, label, _columns(names), guessed)


def other_controls(state: UploadState, reading: Reading) -> None:
    """Every other override, as far as it applies to this kind of file."""

    def choice(name: str, label: str, choices: dict[Any, str]) -> None:
        _choice(state, name, label, choices, _guessed(reading, name))

    for name in _ASKABLE:
        if name not in in_question(state):
            control(state, name, reading)
    if "columns" in reading.choices or {"header", "skip_lines"} & set(state.values):
        with _row():
            choice("header", "Header", _same(("yes", "no")))
            guessed = _guessed(reading, "skip_lines") or "Auto"
            st.number_input(
                "Skip lines", 0, 10**9, value=None, placeholder=guessed, **state.bind("skip_lines")
            )
    if "separator" in reading.guesses or {"separator", "decimal", "comments"} & set(state.values):
        with _row():
            choice("separator", "Separator", _same(SEPARATORS))
            choice("decimal", "Decimal", {".": "point", ",": "comma"})
        choice("comments", "Comments start with", _same(("#", "%", "#%", "none")))
    if "encoding" in reading.guesses or "encoding" in state.values or not reading.guesses:
        choice("encoding", "Encoding", _same(_ENCODINGS))
    choice("complete", "Complete: nodes without links are included", _same(("yes", "no")))
    if not state.files[0].gives_degrees:
        side_file(state, "nodes", "Node list", "All the nodes, one a row. It restores those without links.")
        text = "Only links among these pairs count, and this file says which nodes there are."
        side_file(state, "checked", "Checked pairs", text)
    if state.values:
        st.button("Reset the settings", key=f"{state.key}-reset", on_click=state.values.clear)

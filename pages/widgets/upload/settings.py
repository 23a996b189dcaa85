"""The controls of the read settings."""

from collections.abc import Collection
from typing import Any

import streamlit as st

from degrecon_core import Network
from degrecon_core.analysis.inputs import Measured
from degrecon_core.model.degrees import MAX_NODES, Degrees
from degrecon_core.model.text import readable, shorten
from degrecon_core.options.kinds import SEPARATORS
from degrecon_core.readers.build import strong_end
from degrecon_core.readers.options import EACH, MERGED
from degrecon_core.readers.report import Reading
from pages.widgets.form.views import DEGREE_COLUMNS, NODE_COLUMNS, NODES_OF_TWO_SIDES
from pages.widgets.labels import help_of, label_of, titles_of
from pages.widgets.upload.files import side_file
from pages.widgets.upload.state import TWO_CONTROLS, UploadState

IN_SIGHT = ("directed", "n_nodes", "weight", "keep", "threshold", "top", "add", "pasted")
_ASKABLE = ("format", "member", "sheet", "variable", "layer", "columns", "missing", "unmeasured", "pairs")
_ASKED_TOGETHER = {"columns": "format", "variable": "layer"}
MAX_SKIPPED = 10**9
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1253", "mac_roman", "shift_jis", "gb18030")
_LAYER_MODES = {EACH: "each: as repeated measurements", MERGED: "merged: as one network"}
_AUTO = "(guess)"
_HALF_A_ROW = 11  # letters that fit in a number's box


def _row() -> Any:
    return st.container(horizontal=True, wrap=False, gap="xsmall")


def menu(
    state: UploadState,
    name: str,
    guessed: str = "",
    choices: dict[Any, str] | None = None,
    control: tuple[str, str] | None = None,
) -> None:
    """An option's menu, which starts with the reader's guess. `choices` replace the table's.

    `control` is the stored name and the label, if the option has two menus.
    """
    choices, text = titles_of(name) if choices is None else choices, help_of(name)
    name, label = control or (name, label_of(name))
    shows_guess = guessed and name not in state.values
    names = {
        _AUTO: f"Auto: {shorten(choices.get(guessed, guessed), 40)}" if shows_guess else "Auto"
    } | choices
    if name in state.values:
        names.setdefault(state.values[name], str(state.values[name]))
    bound = state.bind(name, _AUTO)
    st.session_state[bound["key"]] = state.values.get(name, _AUTO)  # so that a new guess is shown
    st.selectbox(label, list(names), format_func=names.__getitem__, help=text, **bound)


def number_box(
    state: UploadState,
    name: str,
    low: Any = None,
    high: Any = None,
    *,
    label: str = "",
    hint: str | None = None,
    **more: Any,
) -> None:
    """An option's box for a number, which is empty until the user fills it."""
    look: dict[str, Any] = {"placeholder": hint, "help": help_of(name), **more}
    st.number_input(label or label_of(name), low, high, None, **look, **state.bind(name))


def text_box(
    state: UploadState, name: str, hint: str = "Auto", control: tuple[str, str] | None = None
) -> None:
    """An option's box for text. `control` is the stored name and the label, if they are not the table's."""
    stored, label = control or (name, label_of(name))
    if stored in state.values:  # a fix or a saved analysis can give a column by its number
        state.values[stored] = str(state.values[stored])
    st.text_input(label, placeholder=hint, help=help_of(name), **state.bind(stored, ""))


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
            menu(state, "directed", guessed)
        if bipartite:
            number_box(state, "n_nodes", 1, MAX_NODES, label=NODES_OF_TWO_SIDES[0])
            st.number_input(NODES_OF_TWO_SIDES[1], 1, MAX_NODES, value=None, **state.bind("n_second"))
        else:
            number_box(state, "n_nodes", 1, MAX_NODES, hint=_total_in_use(network) if network else None)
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
        menu(state, "weight", _guessed(first.reading, "weight"), choices)
    menu(state, "keep", strong_end(first.listing, None) if first.listing else "")
    with _row() if len(span or "") <= _HALF_A_ROW else st.container(gap="xsmall"):
        number_box(state, "threshold", hint=span, step=0.01, format="%g")
        number_box(state, "top", 1, MAX_NODES, hint="all")


def asked_for(state: UploadState) -> list[str]:
    """The settings that a warning or refusal has asked for. Their controls stay in sight once answered."""
    asked = [*state.asked, *(related for name, related in _ASKED_TOGETHER.items() if name in state.asked)]
    return [name for name in dict.fromkeys(asked) if name in _ASKABLE]


def control(state: UploadState, name: str, reading: Reading) -> None:
    """The control of one setting that a message can ask for, if it applies to this file."""
    found, guessed = reading.choices.get(name, []), _guessed(reading, name)
    match name:
        case "format":
            menu(state, name, guessed)
        case "member" | "sheet" | "variable" if found[1:] or name in state.values:
            menu(state, name, guessed, _same(found[:500]))
        case "layer" if found[1:] or name in state.values:
            modes = {mode: _LAYER_MODES[mode] for mode in reading.choices.get("layer modes", ())}
            menu(state, name, guessed, modes | _same(found[:500]))
        case "columns" if found or state.values.keys() & TWO_CONTROLS[name]:
            _node_columns(state, found)
        case _ if state.files[0].gives_degrees:
            pass
        case "missing":
            text_box(state, name, f"Auto: {guessed or 'none'}")
        case "unmeasured" if name in state.values or name in state.asked:
            menu(state, name, "keep")
        case "pairs":
            menu(state, name, guessed)


def _node_columns(state: UploadState, names: list[str]) -> None:
    labels = DEGREE_COLUMNS if state.files[0].gives_degrees else NODE_COLUMNS
    guesses = state.guessed_ends or ("", "")
    with _row():
        for stored, label, guessed in zip(TWO_CONTROLS["columns"], labels, guesses, strict=True):
            menu(state, "columns", guessed, _columns(names), (stored, label))


def other_controls(state: UploadState, reading: Reading) -> None:
    """The controls of all other settings, as far as they apply to this kind of file."""

    def choice(name: str, choices: Collection[str] | None = None) -> None:
        menu(state, name, _guessed(reading, name), None if choices is None else _same(choices))

    for name in _ASKABLE:
        if name not in asked_for(state):
            control(state, name, reading)
    if "columns" in reading.choices or {"header", "skip_lines"} & set(state.values):
        with _row():
            choice("header")
            number_box(state, "skip_lines", 0, MAX_SKIPPED, hint=_guessed(reading, "skip_lines") or "Auto")
    if "separator" in reading.guesses or {"separator", "decimal", "comments"} & set(state.values):
        with _row():
            choice("separator", SEPARATORS)
            choice("decimal")
        choice("comments", ("#", "%", "#%", "none"))
    if "encoding" in reading.guesses or "encoding" in state.values or not reading.guesses:
        choice("encoding", _ENCODINGS)
    choice("complete")
    if not state.files[0].gives_degrees:
        side_file(state, "nodes")
        side_file(state, "checked")
    if state.values:
        st.button("Reset the settings", key=f"{state.key}-reset", on_click=state.values.clear)

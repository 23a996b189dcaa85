"""What the user knows of the errors, in their own terms. Only that is kept; α and β are derived."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import streamlit as st

from degrecon_core.model.degrees import MAX_NODES
from degrecon_core.model.text import readable
from degrecon_core.options.kinds import ALL_NODES, NAMED_NODES, Rate, RateRange
from degrecon_core.readers import NamedBytes
from degrecon_core.result.stated_rates import in_words
from degrecon_core.routes.knowledge import RATE_DETAILS, RATES, Knowledge
from degrecon_core.studies import simulated_files
from degrecon_core.studies.examples import PAIR
from pages.widgets import controls
from pages.widgets.form import p_values
from pages.widgets.form.data import SHORT_NAMES, SIMULATED, Source, offer_last_knowledge
from pages.widgets.form.views import STATED_WAYS, WAY_OF_REFERENCE
from pages.widgets.labels import help_of, label_of, titles_of
from pages.widgets.settings import assign, bind, scoped, setting, stated
from pages.widgets.upload.files import file_input
from pages.widgets.upload.state import UPLOAD, upload_state

_ON_FALSE_LINKS = {"fdr": "False discovery rate", "precision": "Precision", "specificity": "Specificity"}
_MADE_UP = {"fdr": 0.1, "precision": 0.9, "specificity": 0.995, "recall": 0.8, "alpha": 0.005, "beta": 0.1}
_USUAL_LEVELS = (0.1, 0.05, 0.01, 0.005, 0.001)  # an α of one of these is likely the level of a test
_WIDTH = 205
_END_WIDTH = 110  # of the box for a range's upper end
_QUESTION = "What do you know about its errors?"


class FormValues(NamedTuple):
    """The answer to "What do you know about its errors?".

    Attributes
    ----------
    way
        Which kind of knowledge the user chose.
    missing
        What the user must still do, as a clause such as "fill in **Precision**."
    origin
        Replaces the result's own account of its rates.
    tests
        Set if the file holds p-values or series, and no network.
    """

    way: str
    known: Knowledge
    missing: str | None
    origin: str | None
    tests: p_values.PairTestSettings | None = None


# Each way draws its inputs, and returns keywords of `correct` and what is still missing.
Answer = tuple[dict[str, Any], str | None]


def ask(source: Source, of_a_side: Sequence[str] = ()) -> FormValues:
    """Draw the question. A side of Compare offers only the ways `of_a_side`, and takes files as subjects."""
    titles = {name: title for name, (title, _) in WAYS.items()} | {"tests": label_of("series")}
    look: dict[str, Any] = {"style": "buttons", "wrap": True}
    if of_a_side:
        titles, look = {name: titles[name] for name in of_a_side}, {}
    first = _likeliest_way(source._replace(n_files=1) if of_a_side else source)
    with st.container(gap=None):
        heading = st.container(
            horizontal=True, horizontal_alignment="distribute", vertical_alignment="center", gap=None
        )
        heading.markdown(f":small[**{_QUESTION}**]", width="content")
        way = controls.choice(
            "way", _QUESTION, titles, first, then=_forget_source, label_visibility="collapsed", **look
        )
    if way in (*STATED_WAYS, "repeats"):
        with heading:
            _ranges_switch()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if way == "tests":
            return FormValues(way, Knowledge(), None, None, p_values.ask(source))
        keywords, missing = WAYS[way][1](source)
        if way == "rates" or (way in STATED_WAYS and setting("extras", None, controls.between(1, 1))):
            keywords = keywords | _extras()  # beside other rates, only for a saved analysis that has them
        if way in STATED_WAYS and (stated("population") or (source.n_files < 2 and not of_a_side)):
            keywords = keywords | {"population": _population()}
        offer_last_knowledge()
        if not of_a_side and stated("alpha") and keywords.get("alpha") in _USUAL_LEVELS:
            st.button(
                "Is α the level of a test? **Use its p-values instead**",
                help="Tests on real data often err far more than their level says, and a fit cannot show it.",
                type="tertiary",
                icon=":material/lightbulb:",
                width=_WIDTH,
                wrap=True,
                on_click=lambda: assign(way="tests"),
            )
    for name, value in keywords.items():
        if isinstance(value, RateRange) and value.low > value.high:
            return FormValues(way, Knowledge(), f"put the lower end of **{label_of(name)}** first.", None)
    # The recall alone has only this way, though a saved analysis may give it as more than a guess.
    is_guess = way == "guess" and not setting("as_stated", None, controls.between(1, 1))
    known = Knowledge(**keywords, guess=is_guess and not missing)
    return FormValues(way, known, missing, _origin(source, known))


def _ranges_switch() -> None:
    """Draw the switch that gives each rate a second box. It is on whenever a rate is a range."""
    is_on, ranged = bool(setting("ranges", None, controls.between(1, 1))), _stated_ranges()

    def switched(now_on: bool) -> None:
        upload_state(UPLOAD).rates_source = None
        assign(ranges=1 if now_on else None, **{name: _middle_of(text) for name, text in ranged.items()})

    text = "Give each rate's lowest and highest plausible value. Every interval then holds over that range."
    st.toggle("Ranges", help=text, **bind("ranges", is_on or bool(ranged), switched))


def _stated_ranges() -> dict[str, str]:
    return {name: text for name in RATES if ":" in (text := stated(name) or "")}


def _middle_of(text: str) -> float | None:
    try:
        rate = _parse_rate(text)
    except ValueError:
        return None
    return rate.middle if isinstance(rate, RateRange) else rate


def _parse_rate(text: str) -> Rate:
    """A parser for `setting`: a share, or two of them as in 0.4:0.6."""
    low, colon, high = text.partition(":")
    share = controls.between(0.0, 1.0)
    return RateRange(share(low), share(high)) if colon else share(low)


def _forget_source(way: str) -> None:
    assign(as_stated=None)
    upload_state(UPLOAD).rates_source = None


def _population() -> int | None:
    value = setting("population", None, controls.between(2, MAX_NODES))
    look: dict[str, Any] = {
        "placeholder": "not a sample",
        "help": help_of("population"),
        "format": "%d",
        "width": _WIDTH,
    }
    st.number_input(label_of("population"), 2, MAX_NODES, None, **look, **bind("population", value))
    return value


def _likeliest_way(source: Source) -> str:
    if source.n_files > 1 and not (stated("recall") or (stated("alpha") and stated("beta"))):
        return "repeats"
    if any(map(stated, ("alpha", "beta", *RATE_DETAILS))) and not stated("recall"):
        return "rates"
    return "reported"


def _origin(source: Source, known: Knowledge) -> str | None:
    values = " and ".join(
        f"{SHORT_NAMES.get(name, name)} {in_words(value)}" for name, value in known.among(RATES).items()
    )
    if saved := upload_state(UPLOAD).rates_source:
        return saved
    if source.example and not source.simulation:
        return f"An example with made-up rates ({values}): this network's real errors are unknown."
    return None


def _rate_boxes(source: Source, *names: str) -> Answer:
    """A box for each rate. They are empty until the user fills them, except for an example."""
    of_example = source.simulation.figures() if source.simulation else _MADE_UP if source.example else {}
    values = {name: _share(name, of_example.get(name)) for name in names}
    empty = " and ".join(f"**{label_of(name)}**" for name, value in values.items() if value is None)
    return values, f"fill in {empty}." if empty else None


def _share(name: str, of_example: float | None, hint: str | None = None) -> Rate | None:
    """A share, or a percentage if it is above 1; with the switch on, a range of them if both ends are given.

    An example's value is never stored, so no upload gets it.
    """
    value = setting(name, None, _parse_rate)
    value = of_example if value is None else value
    low, high = value if isinstance(value, RateRange) else (value, None)

    def store(*typed: float | None) -> None:
        upload_state(UPLOAD).rates_source = None
        first, last = (round(end / 100, 12) if end and end > 1 else end for end in typed)
        rate = first if last is None else last if first is None else RateRange(first, last)
        assign(**{name: rate, f"{name}_to": None})
        if high is not None:  # the second box stays when it is emptied
            assign(ranges=1)

    look: dict[str, Any] = {"min_value": 0.0, "max_value": 100.0, "value": None, "format": "%.6g"}
    look["step"] = 0.001 if name == "alpha" else 0.01
    st.number_input(
        label_of(name),
        placeholder=hint or ("such as 1e-4" if name == "alpha" else "0.3, or 30 for 30 %"),
        help=help_of(name),
        width=_WIDTH,
        **look,
        **bind(name, low, lambda typed: store(typed, high)),
    )
    if stated("ranges") or _stated_ranges():
        bound = bind(f"{name}_to", high, lambda typed: store(low, typed))
        st.number_input("up to", placeholder="no range", width=_END_WIDTH, **look, **bound)
    return value


def _reported(source: Source) -> Answer:
    boxes = st.container(horizontal=True, width="content")
    first = next((name for name in _ON_FALSE_LINKS if stated(name)), None)
    false = controls.choice("figure", "False links are given as", _ON_FALSE_LINKS, first, width=_WIDTH)
    with boxes:
        return _rate_boxes(source, false, "recall")


def _rates(source: Source) -> Answer:
    return _rate_boxes(source, "alpha", "beta")


def _extras() -> dict[str, float]:
    values = {}
    with st.popover("Uneven or uncertain rates", key=scoped("extras")):
        for name in RATE_DETAILS:
            highest = 0.99 if name.endswith("spread") else 1.0
            values[name] = controls.number(name, label_of(name), 0.0, 0.0, highest, help=help_of(name))
    if in_use := [
        f"{label_of(name).lower()} {readable(value, 2)}" for name, value in values.items() if value
    ]:
        st.caption(f"In use: {', '.join(in_use)}.", width=_WIDTH)
    return values


def _repeats(source: Source) -> Answer:
    text = "Three measurements give both rates. Two need one of them. Four or more also test the model."
    options = {"none": "Neither", "alpha": "α", "beta": "β"}
    known = controls.choice("known", "Rate already known", options, style="buttons", help=text)
    values, missing = ({}, None) if known == "none" else _rate_boxes(source, known)
    if source.n_files == 1 or source.example in PAIR:
        missing = "upload the other measurements of this network too, a file each."
    return values, missing


def _reference(source: Source) -> Answer:
    with st.container(width=345, gap=None):
        upload = file_input("reference", label_of("reference"), help=help_of("reference"))
    name, auto = "reference_kind", {"auto": "Auto"}
    kind = controls.choice("kind", label_of(name), auto | titles_of(name), help=help_of(name), width=160)
    scope = controls.option_choice("only_checked", auto, width=185)
    nodes = _checked_nodes()
    if source.example and upload:
        return {}, "upload the measured network that your reference checks. This is still the example."
    reference = simulated_files.reference_file() if source.example == SIMULATED else upload
    if not isinstance(reference, NamedBytes):
        return {}, "upload a reference: pairs marked 1 or 0, or a trusted network."
    if nodes is None and stated("reference_nodes") == "list":
        return {}, "upload the list of the nodes that were checked."
    only_checked = {"yes": True, "no": False}.get(scope)
    return {
        "reference": reference,
        "reference_kind": None if kind == "auto" else kind,
        "only_checked": only_checked,
        "reference_nodes": nodes,
    }, None


def _checked_nodes() -> str | NamedBytes | None:
    """The value of `reference_nodes`."""
    name = "reference_nodes"
    titles = {"auto": "Not stated", ALL_NODES: "All", NAMED_NODES: "Named", "list": "A list"}
    text = "Which nodes a trusted network checked. A list of links names only those that have some."
    answer = controls.choice(name, label_of(name), titles, help=text, width=140)
    if answer == "list":
        with st.container(width=390, gap=None):
            return file_input(name, "List of the checked nodes")
    return None if answer == "auto" else answer


def _guess(source: Source) -> Answer:
    boxes = st.container(horizontal=True, width="content")
    options = {"shares": "Shares of links", "rates": "α and β"}
    first = "rates" if stated("alpha") and not stated("fdr") else None
    terms = controls.choice("terms", "Guess in terms of", options, first, width=_WIDTH)
    false, missed = ("fdr", "recall") if terms == "shares" else ("alpha", "beta")
    text = "In a clustered network, the links that its structure cannot explain give an upper bound on α."
    # An example's boxes are never empty, so it needs a switch.
    if source.example and controls.toggle("bound", "False links from the structure", help=text):
        with boxes:
            return _rate_boxes(source, missed)
    with boxes:
        if source.example or (source.n_files > 1 and not scoped("")):
            return _rate_boxes(source, false, missed)
        values = {false: _share(false, None, "from the structure"), missed: _share(missed, None)}
    if values[missed] is not None:
        return values, None
    return values, (
        f"fill in **{label_of(missed)}**: β cannot be found from one network. "
        f"Leave **{label_of(false)}** empty to start from the bound that its structure gives."
    )


WAYS: dict[str, tuple[str, Callable[[Source], Answer]]] = {
    "reported": ("Links false and caught", _reported),
    "rates": ("α and β", _rates),
    "repeats": ("Repeated measurements", _repeats),
    "reference": (WAY_OF_REFERENCE, _reference),
    "guess": ("Only a guess", _guess),
    "unknown": ("I don't know", lambda source: ({}, None)),
}

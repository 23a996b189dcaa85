"""Step 2: what the user knows of the errors, in their own words. Only that is kept; rates are derived."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import streamlit as st

from degrecon_core.model.degrees import MAX_NODES
from degrecon_core.model.text import readable
from degrecon_core.readers import NamedBytes
from degrecon_core.routes.knowledge import RATE_DETAILS, Knowledge
from degrecon_core.studies import simulated_files
from degrecon_core.studies.examples import PAIR
from pages.widgets import controls
from pages.widgets.form import p_values
from pages.widgets.form.data import SIMULATED, Source, offer_what_was_said
from pages.widgets.settings import assign, bind, scoped, setting, stated
from pages.widgets.upload.files import file_input
from pages.widgets.upload.state import UPLOAD, upload_state

_FIGURES = {
    "fdr": ("Share of links that are false", "The false discovery rate, among the links that you detected."),
    "precision": ("Precision", "The share of detected links that are true."),
    "specificity": ("Specificity", "The share of absent pairs that are not reported: 1 − α."),
    "recall": ("Share of true links caught", "The recall, or sensitivity: 1 − β."),
    "alpha": (controls.ALPHA, f"{controls.ALPHA_HELP} Large sparse networks need tiny values, such as 1e-6."),
    "beta": (controls.BETA, controls.BETA_HELP),
}
_ON_FALSE_LINKS = {"fdr": "False discovery rate", "precision": "Precision", "specificity": "Specificity"}
_EXTRA_TITLES = {
    "alpha_spread": "Spread of α",
    "beta_spread": "Spread of β",
    "alpha_se": "Std. error of α",
    "beta_se": "Std. error of β",
}
_SHORT_NAMES = {"fdr": "false discovery rate", "alpha": "α", "beta": "β"}
_MADE_UP = {"fdr": 0.1, "precision": 0.9, "specificity": 0.995, "recall": 0.8, "alpha": 0.005, "beta": 0.1}
_USUAL_LEVELS = (0.1, 0.05, 0.01, 0.005, 0.001)  # an α of one of these is likely the level of a test
_STATED = ("reported", "rates", "guess")
_WIDTH = 205


class Said(NamedTuple):
    """`missing` asks for what is still needed. `origin` replaces the result's account of its rates.

    `tests` is set if the file holds p-values or series, and no network.
    """

    way: str
    known: Knowledge
    missing: str | None
    origin: str | None
    tests: p_values.Asked | None = None


# Each way draws its inputs, and returns keywords of `correct` and what is still missing.
Answer = tuple[dict[str, Any], str | None]


def ask(source: Source, of_a_side: Sequence[str] = ()) -> Said:
    """One side of a comparison offers only some ways, in a menu, and takes several files as subjects."""
    titles = {name: title for name, (title, _) in WAYS.items()} | {"tests": "P-values or series"}
    look: dict[str, Any] = {"style": "buttons", "wrap": True}
    if of_a_side:
        titles, look = {name: titles[name] for name in of_a_side}, {}
    first = _likeliest_way(source._replace(n_files=1) if of_a_side else source)
    way = controls.choice(
        "way", "**What do you know about its errors?**", titles, first, then=_forget_source, **look
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if way == "tests":
            return Said(way, Knowledge(), None, None, p_values.ask(source))
        keywords, missing = WAYS[way][1](source)
        if way == "rates" or (way in _STATED and setting("extras", None, controls.between(1, 1))):
            keywords = keywords | _extras()  # beside other figures, only for a saved analysis that has them
        if way in _STATED and (stated("population") or (source.n_files < 2 and not of_a_side)):
            keywords = keywords | {"population": _population()}
        offer_what_was_said()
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
    return Said(way, Knowledge(**keywords), missing, _origin(way, source, keywords))


def _forget_source(way: str) -> None:
    upload_state(UPLOAD).rates_source = None


def _population() -> int | None:
    text = (
        "If you measured only the links among a random sample of the nodes, as in a survey with "
        "non-response: the size of the whole network. That of the sample goes under Nodes measured."
    )
    value = setting("population", None, controls.between(2, MAX_NODES))
    look: dict[str, Any] = {"placeholder": "not a sample", "help": text, "format": "%d", "width": _WIDTH}
    st.number_input("Sampled from how many nodes", 2, MAX_NODES, None, **look, **bind("population", value))
    return value


def _likeliest_way(source: Source) -> str:
    if source.n_files > 1 and not (stated("recall") or (stated("alpha") and stated("beta"))):
        return "repeats"
    if any(map(stated, ("alpha", "beta", *RATE_DETAILS))) and not stated("recall"):
        return "rates"
    return "reported"


def _origin(way: str, source: Source, keywords: dict[str, Any]) -> str | None:
    figures = " and ".join(
        f"{_SHORT_NAMES.get(name, name)} {readable(value, 6)}"
        for name, value in keywords.items()
        if name in _FIGURES and value is not None
    )
    if saved := upload_state(UPLOAD).rates_source:
        return saved
    if source.example and not source.simulation:
        return f"An example with made-up rates ({figures}): this network's real errors are unknown."
    rates = "rates are" if " and " in figures else "rate of missed links is"
    return f"The {rates} only a guess ({figures})." if way == "guess" else None


def _figures(source: Source, *names: str) -> Answer:
    """A box for each figure. They are empty until the user fills them, except for an example."""
    samples = source.simulation.figures() if source.simulation else _MADE_UP if source.example else {}
    values = {name: _share(name, samples.get(name)) for name in names}
    empty = " and ".join(f"**{_FIGURES[name][0]}**" for name, value in values.items() if value is None)
    return values, f"To correct this histogram, fill in {empty}." if empty else None


def _share(name: str, sample: float | None, hint: str | None = None) -> float | None:
    """A share, or a percentage if it is above 1. A sample is shown but never stored, so no upload gets it."""

    def as_share(typed: float | None) -> None:
        upload_state(UPLOAD).rates_source = None
        if typed is not None and typed > 1:
            assign(**{name: round(typed / 100, 12)})

    value = setting(name, None, controls.between(0.0, 1.0))
    value = sample if value is None else value
    title, text = _FIGURES[name]
    look: dict[str, Any] = {"step": 0.001 if name == "alpha" else 0.01, "format": "%.6g", "width": _WIDTH}
    hint = hint or ("such as 1e-4" if name == "alpha" else "0.3, or 30 for 30 %")
    st.number_input(
        title, 0.0, 100.0, None, placeholder=hint, help=text, **look, **bind(name, value, as_share)
    )
    return value


def _reported(source: Source) -> Answer:
    boxes = st.container(horizontal=True, width="content")
    first = next((name for name in _ON_FALSE_LINKS if stated(name)), None)
    figure = controls.choice("figure", "False links are given as", _ON_FALSE_LINKS, first, width=_WIDTH)
    with boxes:
        return _figures(source, figure, "recall")


def _rates(source: Source) -> Answer:
    return _figures(source, "alpha", "beta")


def _extras() -> dict[str, float]:
    values = {}
    with st.popover("Uneven or uncertain rates", key=scoped("extras")):
        for name, title in _EXTRA_TITLES.items():
            spread = name.endswith("spread")
            text = (
                controls.SPREAD_HELP
                if spread
                else "The standard error of an estimated rate. It widens the bands."
            )
            values[name] = controls.number(name, title, 0.0, 0.0, 0.99 if spread else 1.0, help=text)
    if in_use := [
        f"{title.lower()} {readable(values[name], 2)}"
        for name, title in _EXTRA_TITLES.items()
        if values[name]
    ]:
        st.caption(f"In use: {', '.join(in_use)}.", width=_WIDTH)
    return values


def _repeats(source: Source) -> Answer:
    text = "Three measurements give both rates. Two need one of them. Four or more also test the model."
    options = {"none": "Neither", "alpha": "α", "beta": "β"}
    known = controls.choice("known", "Rate already known", options, style="buttons", help=text)
    values, missing = ({}, None) if known == "none" else _figures(source, known)
    if source.n_files == 1 or source.example in PAIR:
        missing = "To correct this histogram, upload the other measurements of this network too, a file each."
    return values, missing


def _reference(source: Source) -> Answer:
    text = (
        "Checked pairs are rows of two nodes and 1 (a link) or 0 (none). In a trusted network, every pair "
        "among its nodes was checked. Auto takes a file with any 0 as checked pairs."
    )
    with st.container(width=390, gap=None):
        upload = file_input("reference", "Your reference", help=text)
    kinds = {"auto": "Auto", "pairs": "Checked pairs", "network": "Trusted network"}
    kind = controls.choice("kind", "The reference is", kinds, help=text, width=165)
    text = (
        "Auto counts only the checked pairs if they run from a few nodes to many, as a gold standard's do. "
        "Otherwise all pairs count."
    )
    scopes = {"auto": "Auto", "yes": "Only those checked", "no": "All"}
    scope = controls.choice("only_checked", "Pairs that count", scopes, help=text, width=185)
    if source.example and upload:
        return {}, "This is still the example. Now upload the measured network that your reference checks."
    reference = simulated_files.reference_file() if source.example == SIMULATED else upload
    if not isinstance(reference, NamedBytes):
        return {}, "To correct this histogram, upload a reference: pairs marked 1 or 0, or a trusted network."
    only_checked = {"yes": True, "no": False}.get(scope)
    return {
        "reference": reference,
        "reference_kind": None if kind == "auto" else kind,
        "only_checked": only_checked,
    }, None


def _guess(source: Source) -> Answer:
    boxes = st.container(horizontal=True, width="content")
    options = {"shares": "Shares of links", "rates": "α and β"}
    first = "rates" if stated("alpha") and not stated("fdr") else None
    terms = controls.choice("terms", "Guess in terms of", options, first, width=_WIDTH)
    false, missed = ("fdr", "recall") if terms == "shares" else ("alpha", "beta")
    text = "In a clustered network, the links that the structure cannot explain bound the false ones."
    # An example's boxes are never empty, so it needs a switch.
    if source.example and controls.toggle("bound", "False links from the structure", help=text):
        with boxes:
            return _figures(source, missed)
    with boxes:
        if source.example or (source.n_files > 1 and not scoped("")):
            return _figures(source, false, missed)
        values = {false: _share(false, None, "from the structure"), missed: _share(missed, None)}
    if values[missed] is not None:
        return values, None
    return values, (
        f"To correct this histogram, fill in **{_FIGURES[missed][0]}**: β cannot be found from one network. "
        f"Leave **{_FIGURES[false][0]}** empty to start from the bound that its structure gives."
    )


WAYS: dict[str, tuple[str, Callable[[Source], Answer]]] = {
    "reported": ("Links false and caught", _reported),
    "rates": ("α and β", _rates),
    "repeats": ("Repeated measurements", _repeats),
    "reference": ("A reference", _reference),
    "guess": ("Only a guess", _guess),
    "unknown": ("I don't know", lambda source: ({}, None)),
}

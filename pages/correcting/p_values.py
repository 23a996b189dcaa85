"""The flow for p-values and series: what the file holds, the file itself, and the fitted null."""

import re
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from degrecon_core import InputError
from degrecon_core.analysis import Analysis
from degrecon_core.export import summary
from degrecon_core.figures.p_values import ABOUT_THE_FIT, p_value_figure
from degrecon_core.model.rate_estimate import QUANTITIES
from degrecon_core.model.text import readable
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.result.numbers import readable_range, readable_table
from degrecon_core.routes.correlations.pair_tests import PairTests
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.settings import Settings
from degrecon_core.studies import gaussian
from pages.correcting import data
from pages.correcting.memo import remember
from pages.correcting.upload.files import file_row, uploader
from pages.correcting.upload.state import MAX_UNPACKED_BYTES, Loaded, upload_state
from pages.widgets import controls
from pages.widgets.chart import chart
from pages.widgets.settings import bind, setting
from pages.widgets.text import caution, refusal

_HOLDS = {"series": "Time series", "p": "P-values", "z": "Z-scores", "r": "Correlations"}
_LAYOUTS = (
    "Series have a row a sample and a column a node. The others are a matrix, or a table with a pair a row, "
    "with every tested pair. P-values must be unadjusted."
)
_YES_NO = {"": "Auto", "yes": "Yes", "no": "No"}
_PAIRS = {"": "Auto", "all": "All", "regulators": "First column to any node", "bipartite": "Across two sides"}
_CONTROLS = {  # the core's messages name keywords, and here they must name controls
    r"(?<=et )statistic to r\b": "“Your file holds” to Correlations",
    r"(?<=et )statistic to z\b": "“Your file holds” to Z-scores",
    r"(?<=et )statistic to p\b": "“Your file holds” to P-values",
    r"(?<=et )correlation to": "“Test by correlation” to",
    "listed_below": "“List was cut at p”",
    "n_samples": "“Samples”",
    "n_nodes": "“Total number of nodes”",
    "^threshold": "The cut to compare with",
}
_WIDTH = 160


class Asked(NamedTuple):
    """`procedure` is None while the sample size of correlations is missing."""

    holds: str
    procedure: Procedure | None
    threshold: float | None


def ask(source: data.Source) -> Asked:
    holds = controls.choice("holds", "Your file holds", _HOLDS, help=_LAYOUTS, width=_WIDTH)
    said: dict[str, Any] = {} if holds in ("series", "p") else {"statistic": holds}
    if holds in ("series", "r"):
        text = "Partial correlation finds direct links. Plain correlation counts indirect links too."
        kinds = {"partial": "Partial", "plain": "Plain"}
        said["correlation"] = controls.choice(
            "correlation", "Test by correlation", kinds, help=text, width=_WIDTH
        )
    if holds == "r" and source.example:
        said["n_samples"] = gaussian.EXAMPLE_SAMPLES
    elif holds == "r":
        said["n_samples"] = _optional(
            "n_samples", "Samples", 1, 10**9, "needed", "The sample size behind them."
        )
    elif holds != "series" and not source.example:
        text = "If the file lists only the pairs with a p-value below some level, that level."
        said["listed_below"] = _optional("listed_below", "List was cut at p", 0.0, 1.0, "not cut", text)
    text = "Sets the detected curve, α and β, and so TSVD and NNLS. The Bayes correction needs no cut."
    threshold = _optional("threshold", "Compare with p ≤", 0.0, 1.0, "5 % FDR", text)
    if holds == "r" and said["n_samples"] is None:
        return Asked(holds, None, threshold)
    return Asked(holds, Procedure("series" if holds == "series" else "p_values", **said), threshold)


def _optional(name: str, label: str, low: Any, high: Any, hint: str, text: str) -> Any:
    """A number that is empty until the user fills it. 0 empties it again."""
    value = setting(name, None, controls.between(low, high))
    look: dict[str, Any] = {"format": "%d" if isinstance(low, int) else "%.6g", "width": _WIDTH}
    st.number_input(label, low, high, None, placeholder=hint, help=text, **look, **bind(name, value))
    return value or None


class Upload(NamedTuple):
    """The tests, and the file with the network at their cut; or else the reason that there are none."""

    tests: PairTests | None = None
    file: Loaded | None = None
    problem: InputError | str = ""


def choose_file(source: data.Source, asked: Asked) -> Upload:
    """The file is the one that the other ways read as a network. Its read settings are its own."""
    state = upload_state(data.UPLOAD)
    title = f"**Your {_HOLDS[asked.holds].lower()}**"
    uploader(state, title, lambda files: data.files_arrived(state.hold(files)), help=_LAYOUTS)
    for at, staged in enumerate(state.files):
        file_row(f"tests-remove-{at}", staged.file, partial(state.drop, staged))
    try:
        if source.example:
            file = gaussian.example_file(asked.holds)
            st.caption(gaussian.EXAMPLE_CREDIT)
            data.offer_example("Its file", file)
            return _read(file, ReadOptions(), asked)
        if len(state.files) != 1:
            return Upload(problem="P-values or series come in one file. Remove the others.")
        return _read(state.files[0].file, _read_options(state.files[0].file, asked), asked)
    except InputError as error:
        return Upload(problem=error)


def _read_options(file: NamedBytes, asked: Asked) -> ReadOptions:
    state, of_pairs = upload_state("tests"), asked.holds != "series"
    state.hold([file])  # which forgets the settings of another file
    shown = ["header", "separator", "decimal", "sheet", "member", "variable"]
    shown += ["directed", "pairs", "weight", "n_nodes"] if of_pairs else []
    if of_pairs:
        text = "A list that was cut omits the nodes without a link, so it needs their total."
        st.number_input("Total number of nodes", 2, 10**7, None, help=text, **state.bind("n_nodes"))
    with st.expander("Read settings", type="compact"):
        menus = {"header": _YES_NO, "directed": _YES_NO, "pairs": _PAIRS}
        for name in (name for name in shown if name != "n_nodes"):
            label = "Column of values (weight)" if name == "weight" else name.capitalize()
            if name in menus:
                st.selectbox(
                    label, list(menus[name]), format_func=menus[name].__getitem__, **state.bind(name, "")
                )
            else:
                st.text_input(label, placeholder="Auto", **state.bind(name, ""))
    values = {name: state.values[name] for name in shown if name in state.values}
    values |= {name: values[name] == "yes" for name in ("header", "directed") if name in values}
    return ReadOptions(**values)


def _read(file: NamedBytes, options: ReadOptions, asked: Asked) -> Upload:
    procedure, limited = asked.procedure, replace(options, max_bytes=MAX_UNPACKED_BYTES)
    if procedure is None:
        return Upload(problem="To test these correlations, fill in **Samples**.")
    with st.spinner("Reading…", show_time=True):
        tests = remember("tests", (file, options, procedure), lambda: procedure.read(file, limited))
    cut = remember("cut", (tests, asked.threshold), lambda: tests.detected(asked.threshold))
    if cut.report:
        st.caption(f"Read: {cut.report.summary()}")
        for warning in cut.report.warnings:
            caution(warning)
    return Upload(tests, Loaded(file.name, cut, replace(options, threshold=asked.threshold), file.content))


def why_not(upload: Upload) -> None:
    if isinstance(upload.problem, str):
        st.info(upload.problem)
        return
    message = str(upload.problem)
    for keyword, control in _CONTROLS.items():
        message = re.sub(keyword, control, message)
    refusal(message)


def analysis_of(upload: Upload, asked: Asked, settings: Settings) -> Analysis:
    """Worked out at once, under a progress bar."""

    def compute() -> Analysis:
        assert upload.file and upload.tests and asked.procedure
        progress = partial(bar.progress, text="Weighing every pair…")
        progress(0.0)
        try:
            analysis = Analysis(
                (upload.file,),
                settings=settings,
                procedure=asked.procedure,
                tests=upload.tests,
                progress=progress,
            )
            _ = analysis.fit
            return analysis
        finally:
            bar.empty()

    bar = st.empty()
    return remember("correction", (upload.tests, asked, settings), compute)


def null_panel(analysis: Analysis) -> None:
    estimate = analysis.fit.rate_estimate
    assert estimate is not None
    width = estimate.intervals["null_width"]
    st.markdown(
        f"**The null is {readable(width.estimate)} times as wide as the p-values assume** "
        f"({readable_range(width.low, width.high)})."
        if not width.low <= 1 <= width.high
        else "**The p-values do not contradict their nominal null.**"
    )
    chart(p_value_figure(estimate.evidence), "p-values")
    st.caption(ABOUT_THE_FIT)
    st.table(readable_table(estimate.table(), QUANTITIES, estimate.level), width="content")
    st.markdown(f"{summary.false_links(analysis)} {summary.about_density(analysis.fit, estimate)}")

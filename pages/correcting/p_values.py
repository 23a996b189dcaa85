"""Read and correct one file of p-values or series, and show the fitted null."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from degrecon_core import InputError, Network
from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.inputs import Measured
from degrecon_core.export import summary
from degrecon_core.figures.p_values import ABOUT_THE_FIT, ABOUT_THE_SIZES, p_value_figure, size_figure
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.rate_estimate import QUANTITIES
from degrecon_core.model.text import readable, some
from degrecon_core.options.kinds import MAX_CORRELATION
from degrecon_core.progress import step
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.readers.recognition import CORRELATION_FORMS, STATISTICS
from degrecon_core.readers.report import Reading
from degrecon_core.result.numbers import readable_range, readable_table
from degrecon_core.routes.correlations.pair_sizes import PairSizes
from degrecon_core.routes.correlations.pair_tests import PairTests
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.settings import Settings
from degrecon_core.studies import gaussian
from pages.widgets.chart import chart
from pages.widgets.form import data, series
from pages.widgets.form.p_values import LAYOUTS, PairTestSettings, read_options, read_settings
from pages.widgets.labels import label_of
from pages.widgets.memo import remember
from pages.widgets.messages import caution, prose, refusal
from pages.widgets.settings import assign
from pages.widgets.text import inert
from pages.widgets.upload.files import file_row, uploader
from pages.widgets.upload.settings import number_box
from pages.widgets.upload.state import MAX_UNPACKED_BYTES, UPLOAD, upload_state


class Upload(NamedTuple):
    """A file that was read, and how; or else the reason that it was not."""

    read: PairTests | PairSizes | None = None
    file: NamedBytes = NamedBytes("", b"")
    options: ReadOptions = ReadOptions()
    procedure: Procedure | None = None
    problem: InputError | str = ""

    @property
    def nodes(self) -> Network | None:
        if self.read is None:
            return None
        return self.read.nodes if isinstance(self.read, PairSizes) else self.read.pairs

    @property
    def files(self) -> list[Measured]:
        """The file as a network of its nodes, for the controls that ask what kind it is."""
        return [self.measured(self.nodes)] if self.nodes else []

    def measured(self, data: Network | Degrees, threshold: float | None = None) -> Measured:
        return Measured(self.file, data, replace(self.options, threshold=threshold))


def choose_file(source: data.Source, tests: PairTestSettings) -> Upload:
    """Draw the upload, and read its file. The upload is shared with networks; the read settings are not."""
    state = upload_state(UPLOAD)
    title = f"**Your {STATISTICS.get(tests.holds, 'series')}**"
    uploader(state, title, lambda files: data.files_arrived(state.hold(files)), help=LAYOUTS)
    for at, staged in enumerate(state.files):
        file_row(f"tests-remove-{at}", staged.file, partial(state.drop, staged))
    if source.example:
        file = gaussian.example_file("r" if tests.holds in CORRELATION_FORMS else tests.holds)
        st.caption(gaussian.EXAMPLE_CREDIT)
        data.offer_example("Its file", file)
        return _read(file, ReadOptions, {}, tests)[0]
    if len(state.files) != 1:
        other = ", or compare them" if tests.holds == "series" else ""
        return Upload(
            problem=f"P-values or series are corrected one file at a time. Remove the others{other}."
        )
    file, own, of_series = state.files[0].file, upload_state("tests"), tests.holds == "series"
    if own.hold([file]):  # which forgets the settings of another file
        assign(nodes_in=None)
    outcome = st.container(gap="xsmall")
    keywords = series.ask_table(own) if of_series else {}
    with outcome:
        upload, names = _read(file, partial(read_options, own, of_series), keywords, tests)
    if of_series:
        series.pick_nodes(own, names)
    else:
        number_box(own, "n_nodes", 2, 10**7)
    read_settings(own, of_series)
    return upload


def _read(
    file: NamedBytes, read_with: Callable[[], ReadOptions], keywords: dict[str, Any], tests: PairTestSettings
) -> tuple[Upload, list[str]]:
    """The upload, and the names of all that could be nodes. The minimum correlation plays no part yet."""
    if tests.procedure is None:
        missing = f"To test these {STATISTICS[tests.holds]}, fill in **{label_of('n_samples')}**."
        return Upload(problem=missing), []
    try:
        options, procedure = read_with(), replace(tests.procedure, **keywords)
    except InputError as error:
        return Upload(problem=error), []

    def compute() -> tuple[Upload, list[str]]:
        reading = Reading(replace(options, max_bytes=MAX_UNPACKED_BYTES), partial(step, "Reading"))
        reading.advance(0.0)
        try:
            read = (procedure.read_sizes if procedure.min_correlation else procedure.read)(file, reading)
            upload = Upload(read, file, options, procedure)
        except InputError as error:
            upload = Upload(problem=error)
        return upload, reading.choices.get("nodes", [])

    any_minimum = replace(procedure, min_correlation=procedure.min_correlation and MAX_CORRELATION)
    upload, names = remember("tests", (file, options, any_minimum), compute)
    if upload.nodes and (report := upload.nodes.report):
        st.caption(inert(f"Read: {report.summary()}. First nodes: {some(upload.nodes.names[:3])}."))
        for warning in report.warnings:
            caution(warning, "reading")
    return upload, names


def why_not(problem: InputError | str) -> None:
    """Show a refusal, or what the user must still do."""
    if isinstance(problem, InputError):
        refusal(problem)
    else:
        st.info(problem)


def analysis_of(
    upload: Upload, tests: PairTestSettings, values: dict[str, Any], settings: Settings
) -> Analysis:
    """The analysis, with its fit computed. The minimum correlation is in `values`: its slider moves alone."""
    read, minimum = upload.read, values.get("min_correlation")
    release = upload_state(UPLOAD).earlier_release

    def compute() -> Analysis | InputError:
        assert upload.procedure and read
        step("Weighing every pair", 0.0)
        procedure = replace(upload.procedure, min_correlation=minimum)
        try:
            if isinstance(read, PairSizes):
                assert minimum
                analysis = Analysis((upload.measured(read.detected(minimum)),), sizes=read)
            else:
                file = upload.measured(read.detected(tests.threshold), tests.threshold)
                analysis = Analysis((file,), tests=read)
            analysis = replace(analysis, settings=settings, procedure=procedure, earlier_release=release)
            _ = analysis.fit
            return analysis
        except InputError as error:
            return error

    found = remember("correction", (read, tests.threshold, minimum, settings, release), compute)
    if isinstance(found, InputError):
        raise found
    return found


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
    st.markdown(prose(summary.about_rates(analysis)))


def sizes_panel(analysis: Analysis) -> None:
    estimate, procedure = analysis.fit.rate_estimate, analysis.procedure
    assert estimate and procedure and procedure.min_correlation
    chart(size_figure(estimate.evidence, procedure.min_correlation), "sizes")
    st.caption(ABOUT_THE_SIZES)

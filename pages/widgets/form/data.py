"""The user's files, or an example until they bring some."""

import re
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from degrecon_core import Network
from degrecon_core.analysis.analysis import options_given
from degrecon_core.analysis.inputs import Measured
from degrecon_core.readers import NamedBytes, ReadOptions, read_network
from degrecon_core.readers.recognition import CORRELATION_FORMS
from degrecon_core.routes.knowledge import RATE_DETAILS, RATES, Knowledge
from degrecon_core.studies import simulated_files
from degrecon_core.studies.examples import EXAMPLES, Simulation
from pages.widgets import controls
from pages.widgets.form.regrouping import go_to_compare
from pages.widgets.memo import remember
from pages.widgets.settings import assign, in_scope, scoped, setting, stated
from pages.widgets.upload.network import network_input
from pages.widgets.upload.state import MAX_UNPACKED_BYTES, UPLOAD, UploadState, upload_state

SIMULATED = "simulated"
_TITLES = {name: example.title for name, example in EXAMPLES.items() if example.title}
_TITLES |= {SIMULATED: "Simulated measurements"}
_NEED_SIMULATION = ("repeats", "reference", "tests")  # the other examples have none of these
SHORT_NAMES = {"fdr": "false discovery rate", "alpha": "α", "beta": "β"}  # of rates, within a sentence
_NUMBER = r"[\d.e-]{1,24}(:[\d.e-]{1,24})?"  # or a range; an address can hold anything
_OF_ONE_NETWORK = (*RATES, *RATE_DETAILS, "population")


class Source(NamedTuple):
    """How many files are uploaded; or the example in their place; or neither, when the files were lost."""

    n_files: int
    example: str | None

    @property
    def simulation(self) -> Simulation | None:
        """The truth behind the example, if it is known."""
        if self.example == SIMULATED:
            return Simulation(simulated_files.true_network, simulated_files.RATES)
        return EXAMPLES[self.example].simulation if self.example else None


def upload_in_use(states: list[UploadState]) -> bool:
    """Whether the visitor has own files. The address records it, so that a refresh asks for them again."""
    if any(state.uploads for state in states):  # this visit has had its own files
        assign(upload=1 if any(state.files for state in states) else None)
    return bool(setting("upload", None, controls.between(1, 1)))


def source() -> Source:
    state = upload_state(UPLOAD)
    if upload_in_use([state]):
        return Source(max(len(state.files), 2 * state.has_repeats), None)
    if stated("way") in _NEED_SIMULATION:
        return Source(0, SIMULATED)
    if stated("example") is None:  # a link with rates alone is for the example that it was made on
        assign(example="les-miserables" if any(map(stated, RATES)) else next(iter(_TITLES)))
    return Source(0, stated("example") if stated("example") in _TITLES else next(iter(_TITLES)))


def token(files: list[Measured]) -> Hashable:
    """A cache key for these files and their settings. Python hashes a bytes object only once."""
    return tuple((file.name, len(file.item.content), hash(file.item), file.options) for file in files)


def choose_files(source: Source, way: str, known: Knowledge, **of_a_side: Any) -> list[Measured]:
    """Draw the upload, and return its files or the example's.

    `of_a_side` are arguments of `network_input` for one side of a comparison.
    """

    def given_reference(options: ReadOptions) -> ReadOptions:
        limited = replace(options, max_bytes=MAX_UNPACKED_BYTES)
        asked = limited, known.reference, known.reference_kind, known.only_checked
        return replace(
            remember("reference-options", asked, lambda: options_given(known, limited)), max_bytes=None
        )

    adding = stated("way") == "repeats"  # as chosen by the user, who may bring the files one by one
    more: dict[str, Any] = of_a_side or {
        "on_upload": files_arrived,
        "as_series": partial(_read_as, "series"),
        "as_statistic": _read_as,
    }
    files = network_input(UPLOAD, adding=adding, adjust=given_reference, **more)
    if not source.example:
        return files
    files = remember("example", source.example, lambda: _read_example(str(source.example)))
    if not of_a_side:
        _about_example(source.example, way)
    offer_example("Its edge list", files[0].item)
    return files if way == "repeats" else files[:1]


def _read_as(holds: str) -> None:
    """From a callback: take the files as series or as a statistic. Several of them are groups to compare."""
    assign(way="tests", holds=holds)
    if upload_state(UPLOAD).files[1:] and holds in ("series", *CORRELATION_FORMS):
        go_to_compare(series=True)


def stated_complete(files: list[Measured]) -> bool | None:
    """The setting `complete` for a file of degrees, whose reading it does not change; else None."""
    return None if isinstance(files[0].data, Network) else upload_state(UPLOAD).options().complete


def show_examples() -> None:
    """From a callback: give up on a lost upload, and on its settings."""
    assign(upload=None, way=None, partners=None, **dict.fromkeys(_OF_ONE_NETWORK))
    st.rerun()  # the whole page, not only the live part that holds the button


def files_arrived(replaced: bool) -> None:
    if replaced:
        set_aside_knowledge()
    has_rates = any(map(stated, RATES))
    if upload_state(UPLOAD).files[1:] and stated("way") not in ("reference", "tests") and not has_rates:
        assign(way=None)  # to be chosen afresh: several files are repeats


def set_aside_knowledge() -> None:
    """Clear the settings that described the last network. Its rates and its reference are kept aside."""
    reference = upload_state("reference")
    settings = {name: stated(name) for name in _OF_ONE_NETWORK if re.fullmatch(_NUMBER, stated(name) or "")}
    if settings or reference.files:
        settings |= {name: text for name in ("way", "figure", "known") if (text := stated(name))}
        st.session_state[scoped("set-aside")] = settings, reference.files
    if stated("alpha") and stated("beta") and not stated("way"):
        assign(way="rates")  # which those figures implied
    reference.drop_all()
    upload_state("reference_nodes").drop_all()
    assign(reference_nodes=None)
    upload_state(UPLOAD).rates_source = None
    others = ("mode", "partners", "errors", "hub", "view", "only_checked", "n_samples", "listed_below")
    assign(**dict.fromkeys((*_OF_ONE_NETWORK, *others)), as_stated=None)


def offer_last_knowledge() -> None:
    """Draw a button that restores what was set aside, until the user describes the new file's errors."""
    key, reference = scoped("set-aside"), upload_state("reference")
    if any(map(stated, RATES)) or reference.files:
        st.session_state.pop(key, None)
    if key not in st.session_state:
        return
    settings, files = st.session_state[key]

    def use() -> None:
        assign(**settings)
        reference.files = files

    what = (
        " and ".join(
            f"{SHORT_NAMES.get(name, name)} {settings[name].replace(':', ' to ')}"
            for name in RATES
            if name in settings
        )
        or "reference"
    )
    st.button(
        f"Use the last file's {what}",
        key=f"{key}-use",
        icon=":material/history:",
        on_click=in_scope(use),
        wrap=True,
    )


def _about_example(name: str, way: str) -> None:
    if way not in _NEED_SIMULATION:
        controls.choice("example", "Or try an example", _TITLES, help="It is taken as the measured network.")
    st.caption(simulated_files.CREDIT if name == SIMULATED else EXAMPLES[name].credit)


def offer_example(label: str, file: NamedBytes) -> None:
    st.download_button(
        label,
        file.content,
        file.name,
        key=scoped("example-file"),
        type="tertiary",
        icon=":material/download:",
        on_click="ignore",
    )


def _read_example(name: str) -> list[Measured]:
    if name == SIMULATED:
        files = [simulated_files.measurement_file(run) for run in range(simulated_files.REPEATS)]
    else:
        files = [NamedBytes(f"{name}.csv", EXAMPLES[name].edge_list())]
    return [Measured(file, read_network(file), ReadOptions()) for file in files]

"""Step 1: the user's files, or an example until they bring some."""

from dataclasses import replace
from typing import NamedTuple

import streamlit as st

from degrecon_core import Network
from degrecon_core.analysis import options_given
from degrecon_core.readers import NamedBytes, ReadOptions, read_network
from degrecon_core.routes.knowledge import EXTRAS, Knowledge
from degrecon_core.studies import simulated_files
from degrecon_core.studies.examples import EXAMPLES
from pages.correcting.memo import remember
from pages.correcting.upload.network import network_input
from pages.correcting.upload.state import MAX_UNPACKED_BYTES, Loaded, upload_state
from pages.widgets import controls
from pages.widgets.settings import assign, setting, stated

UPLOAD, SIMULATED = "correct", "simulated"
_TITLES = {name: example.title for name, example in EXAMPLES.items()} | {SIMULATED: "Simulated measurements"}
_NEED_SIMULATION = ("repeats", "reference", "tests")  # the real examples have none of these


class Source(NamedTuple):
    """How many files are uploaded; or the example in their place; or neither, when the files were lost."""

    n_files: int
    example: str | None


def source() -> Source:
    """The address says that an upload was in use, so that a refresh asks for it and shows no example."""
    state = upload_state(UPLOAD)
    if state.uploads:  # this visit has had its own files
        assign(upload=1 if state.files else None)
    if setting("upload", None, controls.between(1, 1)):
        return Source(max(len(state.files), 2 * state.has_repeats), None)
    if stated("way") in _NEED_SIMULATION:
        return Source(0, SIMULATED)
    return Source(0, stated("example") if stated("example") in _TITLES else next(iter(_TITLES)))


def choose_files(source: Source, way: str, known: Knowledge) -> list[Loaded]:
    def given_reference(options: ReadOptions) -> ReadOptions:
        limited = replace(options, max_bytes=MAX_UNPACKED_BYTES)
        asked = limited, known.reference, known.reference_kind, known.only_checked
        return replace(
            remember("reference-options", asked, lambda: options_given(known, limited)), max_bytes=None
        )

    adding = stated("way") == "repeats"  # as chosen by the user, who may bring the files one by one
    files = network_input(UPLOAD, adding=adding, adjust=given_reference, on_upload=files_arrived)
    return _example(source.example, way) if source.example else files


def stated_complete(files: list[Loaded]) -> bool | None:
    """For a file of degrees, which is read the same either way."""
    return None if isinstance(files[0].data, Network) else upload_state(UPLOAD).options().complete


def show_examples() -> None:
    """From a callback: give up on a lost upload, and on what was said of it."""
    from_the_user = ("alpha", "beta", "fdr", "precision", "specificity", "recall", "way", "partners", *EXTRAS)
    assign(upload=None, population=None, **dict.fromkeys(from_the_user))
    st.rerun()  # the whole page, not only the live part that holds the button


def files_arrived(replaced: bool) -> None:
    if replaced:  # these described the last network
        assign(**dict.fromkeys(("mode", "partners", "errors", "hub", "view", "only_checked", *EXTRAS)))
        assign(n_samples=None, listed_below=None, population=None)
    if upload_state(UPLOAD).files[1:] and stated("way") not in ("reference", "tests"):
        assign(way=None)  # to be chosen afresh: several files are repeats, unless figures were given


def _example(name: str, way: str) -> list[Loaded]:
    if way not in _NEED_SIMULATION:
        controls.choice("example", "Or try an example", _TITLES, help="It is taken as the measured network.")
    st.caption(simulated_files.CREDIT if name == SIMULATED else EXAMPLES[name].credit)
    files = remember("example", name, lambda: _read_example(name))
    offer_example("Its edge list", NamedBytes(files[0].name, files[0].content))
    return files if way == "repeats" else files[:1]


def offer_example(label: str, file: NamedBytes) -> None:
    st.download_button(
        label, file.content, file.name, type="tertiary", icon=":material/download:", on_click="ignore"
    )


def _read_example(name: str) -> list[Loaded]:
    if name == SIMULATED:
        files = [simulated_files.measurement_file(run) for run in range(simulated_files.REPEATS)]
    else:
        files = [NamedBytes(f"{name}.csv", EXAMPLES[name].edge_list())]
    return [Loaded(file.name, read_network(file), ReadOptions(), file.content) for file in files]

"""The measurements of the rates page: the visitor's own files, or a simulated example."""

from collections.abc import Hashable
from dataclasses import dataclass

import streamlit as st

from degrecon_core import InputError, Network
from degrecon_core.readers import ReadOptions, read_network
from degrecon_core.studies import simulated_files as examples
from pages.correcting.memo import remember
from pages.correcting.upload.network import Loaded, network_input
from pages.correcting.upload.state import upload_state
from pages.widgets import controls


@dataclass(frozen=True)
class Measurements:
    """`files` is empty while an upload cannot be read."""

    files: list[Loaded]
    simulated: bool

    @property
    def token(self) -> Hashable:
        return tuple(file.token for file in self.files)

    def networks(self) -> list[Network]:
        networks = [file.data for file in self.files if isinstance(file.data, Network)]
        if len(networks) < len(self.files):
            raise InputError(
                "This file holds degrees, and this way needs the links. Upload the network itself."
            )
        return networks

    def mode(self) -> str | None:
        """Asks which degree is meant, if the network is directed."""
        if not any(getattr(file.data, "directed", False) for file in self.files):
            return None
        text = "The degrees that you will correct: links that start at a node, or links that end there."
        return controls.choice("mode", "Degree", {"out": "Out", "in": "In"}, style="buttons", help=text)


def measurements(*, repeated: bool = False) -> Measurements:
    """Draw the upload. The three ways that take one file share it."""
    key = "rates-repeats" if repeated else "rates"
    example = remember("rates-example", None, _example)
    _inherit(key, repeated, example)
    label = "Measurements of one network, a file each" if repeated else "Your measured network"
    files = network_input(key, label=label, multiple=repeated, allow_degrees=not repeated)
    if upload_state(key).files:
        return Measurements(files, False)
    return Measurements(example if repeated else example[:1], True)


def _example() -> list[Loaded]:
    files = [examples.measurement_file(run) for run in range(examples.REPEATS)]
    return [Loaded(file.name, read_network(file), ReadOptions(), file.content) for file in files]


def _inherit(key: str, repeated: bool, example: list[Loaded]) -> None:
    """Start an empty input from the Correct page's upload, once, so that nobody uploads a file twice."""
    own, other = upload_state(key), upload_state("correct")
    files = [file for file in other.files if all(file.file.content != made.content for made in example)]
    mark = [hash(file.file) for file in files]
    if files and not own.files and st.session_state.get(f"{key}-inherited") != mark:
        own.files = [file.copy() for file in (files if repeated else files[:1])]
        own.values = {name: value for name, value in other.values.items() if name != "add"}
    st.session_state[f"{key}-inherited"] = mark

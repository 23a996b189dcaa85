"""One visitor's uploads and read settings. They live in the session alone, and outlast their widgets."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from degrecon_core import InputError
from degrecon_core.correction import Measured
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.readers.staged import StagedFile

MAX_UNPACKED_BYTES = 10**9
# These describe one file's layout and weights, and would misread the next.
_LAYOUT = (
    *("format", "member", "sheet", "variable", "encoding", "separator", "decimal", "comments"),
    *("skip_lines", "header", "first_column", "second_column", "weight", "keep", "threshold", "top"),
)


@dataclass(frozen=True, eq=False)
class Loaded(Measured):
    """A file that was read, with its content."""

    content: bytes = field(repr=False)

    @property
    def token(self) -> Hashable:
        """Equal for equal content and settings. Python hashes a bytes object only once."""
        return len(self.content), hash(self.content), self.options


@dataclass
class UploadState:
    """The files of one input. `values` are its controls' values; one that is absent is left to the reader."""

    key: str
    files: list[StagedFile] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)
    uploads: int = 0  # in the uploader's key: a new key empties it
    guessed_ends: tuple[str, ...] = ()  # for when the user picks only one of the two columns
    announced: str = ""  # the refusal for which the settings were last opened

    def hold(self, files: list[NamedBytes], add: bool = False) -> None:
        names = {file.name for file in files}
        if self.files and not add and names != {held.file.name for held in self.files}:
            self.forget_layout()
        known = {held.file: held for held in self.files}
        kept = [held for held in self.files if add and held.file not in files]
        self.files = kept + [known.get(file) or StagedFile(file, MAX_UNPACKED_BYTES) for file in files]

    def drop(self, file: StagedFile) -> None:
        self.files = [held for held in self.files if held is not file]
        if not self.files:
            self.forget_layout()

    def forget_layout(self) -> None:
        self.values = {name: value for name, value in self.values.items() if name not in _LAYOUT}

    def bind(self, name: str, default: Any = None) -> dict[str, Any]:
        """Widget arguments that make it show the stored value, and store what the user picks."""
        key, value = f"{self.key}-read-{name}", self.values.get(name, default)
        if key not in st.session_state or st.session_state[key] != value:
            st.session_state[key] = value

        def changed() -> None:
            if st.session_state[key] in (None, "") or st.session_state[key] == default:
                self.values.pop(name, None)
            else:
                self.values[name] = st.session_state[key]

        return {"key": key, "on_change": changed}

    def options(self) -> ReadOptions:
        values = {name: value for name, value in self.values.items() if name not in ("add", "pasted")}
        for name in ("directed", "header"):
            values[name] = {"yes": True, "no": False}.get(values.get(name, ""))
        chosen = [values.pop(name, None) for name in ("first_column", "second_column")]
        if any(chosen) and self.guessed_ends and not self.files[0].gives_degrees:
            chosen = [column or guessed for column, guessed in zip(chosen, self.guessed_ends, strict=True)]
        columns = [column for column in chosen if column]
        second = values.pop("n_second", None)
        if second and values.get("n_nodes") and self.is_bipartite():
            values["n_nodes"] = values["n_nodes"], second
        return ReadOptions(**values, columns=tuple(columns) or None)

    def adopt(self, options: ReadOptions) -> None:
        """Set the controls so that `options()` gives these."""
        values = {name: value for name, value in vars(options).items() if value is not None}
        values |= {name: "yes" if values[name] else "no" for name in ("directed", "header") if name in values}
        values |= dict(zip(("first_column", "second_column"), values.pop("columns", ()), strict=False))
        if isinstance(options.n_nodes, tuple):
            values["n_nodes"], values["n_second"] = options.n_nodes
        self.values = values | ({"weight": "none"} if options.weight is False else {})

    def is_bipartite(self) -> bool:
        declared = any(file.listing and file.listing.bipartite for file in self.files)
        return self.values.get("pairs", "bipartite" if declared else "") == "bipartite"

    def read(
        self, fixed: dict[str, Any], allow_degrees: bool, progress: Callable[[float], None]
    ) -> tuple[list[Loaded], list[tuple[str, InputError]]]:
        """The files that could be read, and the names of the others with their refusals."""
        loaded, refused = [], []
        for at, held in enumerate(self.files):
            try:
                data, options = held.read(
                    replace(self.options(), **fixed),
                    allow_degrees,
                    lambda share, at=at: progress((at + share) / len(self.files)),  # type: ignore[misc]
                )
                loaded.append(Loaded(held.file.name, data, options, held.file.content))
            except InputError as error:
                refused.append((held.file.name, error))
        if not {"first_column", "second_column"} & set(self.values):
            self.guessed_ends = tuple(self.files[0].reading.choices.get("ends", ()))
        return loaded, refused


def upload_state(key: str) -> UploadState:
    return st.session_state.setdefault(f"upload-{key}", UploadState(key))

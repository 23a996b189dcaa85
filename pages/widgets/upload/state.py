"""One visitor's uploads and read settings. They live in the session alone, and outlast their widgets."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from degrecon_core import InputError
from degrecon_core.analysis.inputs import Measured
from degrecon_core.messages import Message
from degrecon_core.options.table import Group, names_in
from degrecon_core.progress import counted, step
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.readers.options import EACH
from degrecon_core.readers.staged import StagedFile
from pages.widgets.labels import YES_OR_NO, titles_of
from pages.widgets.settings import scoped

MAX_UNPACKED_BYTES = 10**9
_YES_OR_NO = [name for name in names_in(Group.READING) if "yes" in titles_of(name)]
TWO_CONTROLS = {"columns": ("first_column", "second_column"), "n_nodes": ("n_nodes", "n_second")}
UPLOAD = "correct"  # the key of the measured networks or series
SIDES = ("a_", "b_")  # the scopes of Compare


@dataclass
class UploadState:
    """The files of one input. `values` are its controls' values; one that is absent is left to the reader."""

    key: str
    files: list[StagedFile] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)
    names: set[str] = field(default_factory=set)  # of the files that `values` were set for
    uploads: int = 0  # in the uploader's key: a new key empties it
    guessed_ends: tuple[str, ...] = ()  # for when the user picks only one of the two columns
    announced: str = ""  # the refusal for which the settings were last opened
    asked: dict[str, None] = field(default_factory=dict)  # the settings that messages asked for, in order
    refused: Message | None = None  # why the last upload, a saved analysis, did not open
    rates_source: str | None = None  # a saved analysis's own account of its rates
    earlier_release: str | None = None  # that saved these files' analysis, if its methods were not today's
    last: frozenset[int] = frozenset()  # the hashes of the last files, even if they were removed

    def hold(self, files: list[NamedBytes], add: bool = False) -> bool:
        """Take these files. Returns whether they take the place of other data.

        The settings are kept for files of the same names, which may have been mended.
        """
        names, joins = {file.name for file in files}, add and bool(self.files)
        if self.names and names != self.names and not joins:
            self.values.clear()
            self.asked.clear()
        self.earlier_release = None
        known = {held.file: held for held in self.files}
        kept = [held for held in self.files if add and held.file not in files]
        self.files = kept + [known.get(file) or StagedFile(file, MAX_UNPACKED_BYTES) for file in files]
        self.names, before = {held.file.name for held in self.files}, self.last
        self.last = frozenset(hash(held.file.content) for held in self.files)
        return bool(before) and not before & self.last

    def restore(self, files: Sequence[NamedBytes], options: ReadOptions | None = None) -> None:
        """Take these files and settings in place of all others: the inverse of `options`."""
        self.hold(list(files))
        self.uploads, self.asked, self.rates_source = self.uploads + 1, {}, None
        self.values = {}
        self.change(vars(replace(options or ReadOptions(), max_bytes=None)))

    def change(self, keywords: Mapping[str, Any]) -> None:
        """Set the controls to these keywords of `correct`. None leaves one to the reader again."""
        if keywords.get("complete") is False:  # which a total or a list of the nodes would contradict
            keywords = {"n_nodes": None, "nodes": None, **keywords}
        for name, value in keywords.items():
            controls = TWO_CONTROLS.get(name, (name,))
            for control in controls:
                self.values.pop(control, None)
            if value is not None:
                parts = (
                    value if controls[1:] and isinstance(value, tuple | list) else [_as_stored(name, value)]
                )
                self.values.update(zip(controls, parts, strict=False))

    def drop(self, file: StagedFile) -> None:
        self.files = [held for held in self.files if held is not file]

    def drop_all(self) -> None:
        self.files = []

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

    def options(self, but: Collection[str] = ()) -> ReadOptions:
        """The read settings, without those named in `but`."""
        left_out = {
            "add",
            "pasted",
            *(control for name in but for control in TWO_CONTROLS.get(name, (name,))),
        }
        values = {name: value for name, value in self.values.items() if name not in left_out}
        for name in _YES_OR_NO:
            values[name] = {"yes": True, "no": False}.get(values.get(name, ""))
        chosen = [values.pop(name, None) for name in TWO_CONTROLS["columns"]]
        if any(chosen) and self.guessed_ends and not self.files[0].gives_degrees:
            chosen = [column or guessed for column, guessed in zip(chosen, self.guessed_ends, strict=True)]
        columns = [column for column in chosen if column]
        second = values.pop("n_second", None)
        if second and values.get("n_nodes") and self.is_bipartite():
            values["n_nodes"] = values["n_nodes"], second
        return ReadOptions(**values, columns=tuple(columns) or None)

    @property
    def has_repeats(self) -> bool:
        return len(self.files) > 1 or (bool(self.files) and self.values.get("layer") == EACH)

    def is_bipartite(self) -> bool:
        declared = any(file.listing and file.listing.bipartite for file in self.files)
        return self.values.get("pairs", "bipartite" if declared else "") == "bipartite"

    def read(
        self, adjust: Callable[[ReadOptions], ReadOptions]
    ) -> tuple[list[Measured], list[tuple[str, InputError]]]:
        """The files that could be read, and the names of the others with their refusals."""
        loaded, refused = [], []
        for held in counted(self.files, "Reading file"):
            try:
                options = adjust(self.options())
                layers = held.layers(options) if options.layer == EACH else {options.layer: held}
                for layer, staged in layers.items():
                    data, used = staged.read(replace(options, layer=layer), partial(step, "Reading"))
                    loaded.append(Measured(held.file, data, used))
            except InputError as error:
                refused.append((held.file.name, error))
        self.asked |= dict.fromkeys(name for file in loaded if file.report for name in file.report.asks)
        self.asked |= dict.fromkeys(getattr(error, "setting", "") for _, error in refused)
        if not self.values.keys() & TWO_CONTROLS["columns"]:
            self.guessed_ends = tuple(self.files[0].reading.choices.get("ends", ()))
        return loaded, refused


def _as_stored(name: str, value: Any) -> Any:
    """An option's value as its control holds it."""
    if isinstance(value, bool):
        return YES_OR_NO[value] if name in _YES_OR_NO else "none"
    if not isinstance(value, tuple | list):
        return value
    return ", ".join(map(str, value)) if name in ("missing", "run_starts") else list(value)


def upload_state(key: str) -> UploadState:
    return st.session_state.setdefault(f"upload-{scoped(key)}", UploadState(scoped(key)))

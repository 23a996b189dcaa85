"""The settings of a read, shared by the library, the command line and the page."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Option
from degrecon_core.options.checking import check_fields, given_among, leaving_out
from degrecon_core.options.kinds import InMemory, NamedBytes

DEGREE_FORMATS = ("histogram", "sequence")
EACH, MERGED = "each", "merged"  # the values of `layer` that are not a layer's name
_NODE_SETTINGS = ("nodes", "n_nodes", "checked")

Column: TypeAlias = str | int


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_network`, validated and hashable. None means "go by the file"."""

    directed: bool | None = None
    format: str | None = None
    member: str | None = None
    sheet: str | None = None
    variable: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    comments: str | None = None
    skip_lines: int | None = None
    header: bool | None = None
    columns: tuple[Column, ...] | None = None
    weight: Column | None = None  # False: ignore the weights
    threshold: float | None = None
    keep: str | None = None
    top: int | None = None
    nodes: str | NamedBytes | tuple[str, ...] | None = None
    n_nodes: int | tuple[int, int] | None = None
    pairs: str | None = None
    checked: str | NamedBytes | InMemory | None = None
    max_bytes: int | None = None
    complete: bool | None = None
    layer: str | None = None
    missing: tuple[str, ...] | None = None
    unmeasured: str | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        if self.directed is False and self.pairs in ("bipartite", "regulators"):
            raise InputError.of(
                "options-conflict",
                "With {two_sided}, links run from the first column to the second, so the network cannot be "
                "undirected. Leave {directed=False} out, or use {pairs=all}.",
                two_sided=Option("pairs", self.pairs),
                fixes=[leaving_out("directed"), Fix("Let any two nodes be linked", {"pairs": "all"})],
            )
        if self.complete is False and self.nodes_given_by:
            raise InputError.of(
                "options-conflict",
                "{given} says which nodes there are, so none can be missing. Leave {given} or "
                "{complete=False} out.",
                given=Option(self.nodes_given_by),
                fixes=[leaving_out("complete")],
            )

    @property
    def cuts(self) -> bool:
        """Whether a threshold or a top is set."""
        return self.threshold is not None or self.top is not None

    @property
    def nodes_given_by(self) -> str | None:
        """The setting that says which nodes there are, if any does."""
        return next((name for name in _NODE_SETTINGS if getattr(self, name) is not None), None)

    def as_keywords(self) -> dict[str, Any]:
        """The settings that were given, as keywords of `read_network`. Files appear by name."""
        given = given_among(vars(self))
        return {name: value.name if isinstance(value, NamedBytes) else value for name, value in given.items()}

    def for_parsing(self) -> "ReadOptions":
        """Only the settings that change how the bytes are parsed; the rest apply afterwards, cheaply."""
        cut = ("threshold", "keep", "top")
        later: Any = dict.fromkeys(("directed", "complete", "unmeasured", *cut, *_NODE_SETTINGS))
        return replace(self, **later, pairs="bipartite" if self.pairs == "bipartite" else None)

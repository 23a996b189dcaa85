"""What a user asks for, before any file is parsed: what a command line says, and a saved analysis holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.inputs import name_of
from degrecon_core.analysis.pinning import pinned_file, pinned_reference, pinned_table
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix
from degrecon_core.options.checking import check_fields, checked
from degrecon_core.options.kinds import invalid
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.readers.options import EACH
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.settings import Settings

LETTERS = ("A", "B")  # the sides of a comparison, unless the user names them
MAX_NAME_LENGTH = 40  # so that two fit a legend


@dataclass(frozen=True)
class Design:
    """How the two sides of a comparison are related. The fields are the keywords of `compare`."""

    paired: bool = False
    names: tuple[str, str] = LETTERS

    def __post_init__(self) -> None:
        given = self.names
        check_fields(self)
        names = tuple(name.strip() for name in self.names or ())
        are_two = len(names) == len(set(names)) == 2 and not isinstance(given, set | frozenset)
        if not are_two or not all(name.isprintable() and 0 < len(name) <= MAX_NAME_LENGTH for name in names):
            wanted = (
                f"two different names of 1 to {MAX_NAME_LENGTH} printable characters, such as before,after"
            )
            raise invalid("names", wanted, given)
        object.__setattr__(self, "names", names)

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Self:
        """From those of `keywords` that are its fields, and not None."""
        return cls(**{name: keywords[name] for name in vars(cls()) if keywords.get(name) is not None})

    def keywords(self) -> dict[str, Any]:
        """Those that are not at their default."""
        return {name: value for name, value in vars(self).items() if value != getattr(Design, name)}


class ComparedProcedure(Procedure):
    """The `Procedure` of one side of a comparison, which cuts correlations and so needs no `n_samples`."""

    needs_sample_size = False

    def __post_init__(self) -> None:
        statistic = checked("statistic", self.statistic)
        if not self.holds_correlations and (statistic or self.given != "series"):
            raise InputError.of(
                "option-needed",
                "P-values and z-scores depend on the amount of data, so they cannot be compared. Give the "
                "series, or their correlations with {statistic=r}.",
                fixes=[] if statistic else [Fix("Read as correlations", {"statistic": "r"})],
            )
        super().__post_init__()


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of `Analysis.read`, or with a `procedure` those of `Analysis.read_tests`.

    Its inputs are pinned when it is made (`pinning.py`), so it says what was analysed whatever changes later.

    Attributes
    ----------
    source, earlier_release
        As in `Analysis`.
    ranges
        The ends of the rates over which the sensitivity is shown, by keyword, where the user chose them.
    subjects
        For one side of a comparison: whether each item is a subject, and not a repeat of one network.
    design
        For one side of a comparison. It is the same on both.
    """

    items: tuple[Any, ...]
    options: ReadOptions = ReadOptions()  # noqa: RUF009 (it is frozen)
    known: Knowledge = Knowledge()  # noqa: RUF009
    settings: Settings = Settings()  # noqa: RUF009
    procedure: Procedure | None = None
    degrees: bool = False
    source: str | None = None
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    subjects: bool = False
    design: Design = Design()
    earlier_release: str | None = None

    def __post_init__(self) -> None:
        options, pinned = self.options, pinned_table if self.procedure else pinned_file
        nodes, checked = pinned_file(options.nodes, options), pinned_file(options.checked, options)
        reference = pinned_reference(self.known.reference, options)
        object.__setattr__(self, "items", tuple(pinned(item, options) for item in self.items))
        object.__setattr__(self, "options", replace(options, nodes=nodes, checked=checked))
        object.__setattr__(self, "known", replace(self.known, reference=reference))
        if file := self.known.checked_nodes_file:
            object.__setattr__(self, "known", replace(self.known, reference_nodes=pinned_file(file, options)))

    @classmethod
    def of(cls, analysis: Analysis, subjects: bool = False) -> Self:
        """The request that gives this analysis again. For data from memory, see `standalone.py`."""
        files = analysis.files
        items, options = [file.item for file in files], files[0].options  # all are read alike
        if len({file.options.layer for file in files}) > 1:
            items = list({id(item): item for item in items}.values())  # a file's layers share its item
            options = replace(options, layer=EACH)
        degrees = analysis.network is None and analysis.procedure is None
        options = replace(options, complete=analysis.complete) if degrees else options
        asked = analysis.known, analysis.settings, analysis.procedure
        return cls(tuple(items), options, *asked, degrees, analysis.source, subjects=subjects)

    def with_errors(self, errors: str | None) -> Self:
        """With this model of the errors, if one is given: the one setting that a saved analysis takes."""
        return replace(self, settings=replace(self.settings, errors=errors)) if errors else self

    @property
    def names(self) -> list[str]:
        return [name_of(item) for item in self.items]

    @property
    def side_files(self) -> dict[str, str | NamedBytes]:
        """The files beside the measurements, by keyword."""
        named = {
            "nodes": self.options.nodes,
            "checked": self.options.checked,
            "reference": self.known.reference,
            "reference_nodes": self.known.checked_nodes_file,
        }
        return {name: file for name, file in named.items() if isinstance(file, str | NamedBytes)}

    def read(self) -> Analysis:
        if self.procedure is None:
            analysis = Analysis.read(self.items, self.options, self.known, self.settings, self.degrees)
        elif len(self.items) > 1:
            raise InputError.of(
                "input-ambiguous",
                "P-values or series come in one file. Give one, or compare two groups of them.",
            )
        else:
            analysis = Analysis.read_tests(self.items[0], self.options, self.procedure, self.settings)
        return replace(analysis, source=self.source, earlier_release=self.earlier_release)

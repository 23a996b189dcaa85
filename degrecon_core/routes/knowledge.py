"""What a user says of their measurement's errors, as they said it. Rates are derived from it afresh."""

from dataclasses import dataclass, fields
from typing import Any

from degrecon_core.errors import InputError, require_count
from degrecon_core.readers import materialized
from degrecon_core.readers.options import side_file

ON_FALSE_LINKS = ("alpha", "fdr", "precision", "specificity")
ON_MISSED_LINKS = ("beta", "recall", "sensitivity")
FIGURES = (*ON_FALSE_LINKS, *ON_MISSED_LINKS)
EXTRAS = ("alpha_spread", "beta_spread", "alpha_se", "beta_se")


@dataclass(frozen=True)
class Knowledge:
    """The keywords of `correct` of the same names. None is "not known"."""

    alpha: float | None = None
    beta: float | None = None
    fdr: float | None = None
    precision: float | None = None
    specificity: float | None = None
    recall: float | None = None
    sensitivity: float | None = None
    alpha_spread: float | None = None
    beta_spread: float | None = None
    alpha_se: float | None = None
    beta_se: float | None = None
    reference: Any = None
    reference_kind: str | None = None
    only_checked: bool | None = None
    population: int | None = None

    def __post_init__(self) -> None:
        for kind in (ON_FALSE_LINKS, ON_MISSED_LINKS):
            if len(given := self.among(kind)) > 1:
                raise InputError(f"Both {' and '.join(given)} were given, and say the same thing. Give one.")
        if self.reference_kind not in (None, "pairs", "network"):
            raise InputError(f'reference_kind must be "pairs" or "network", not {self.reference_kind!r}.')
        if self.population is not None:
            require_count("population", self.population, 2)
            if not (self.among(ON_FALSE_LINKS) and self.among(ON_MISSED_LINKS)):
                raise InputError(
                    "population needs a figure on false links and one on missed links among the sampled "
                    "nodes. Give fdr and recall; if there are no other errors, give alpha and beta as 0. "
                    "With a reference, repeats, p-values or series, leave population out."
                )
        if self.reference is None:
            if given := self.among(("reference_kind", "only_checked")):
                raise InputError(f"{next(iter(given))} describes a reference. Give reference too.")
        elif given := self.among(FIGURES) | self.extras:
            raise InputError(f"A reference gives its own rates. Leave {' and '.join(given)} out.")
        elif hasattr(self.reference, "read"):  # an open file or a generator could be read only once
            object.__setattr__(self, "reference", side_file("reference", self.reference))
        else:
            object.__setattr__(self, "reference", materialized(self.reference))

    def among(self, names: tuple[str, ...]) -> dict[str, Any]:
        """Those of these keywords that were given."""
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    @property
    def extras(self) -> dict[str, float]:
        """The spreads and standard errors that are not 0."""
        return {name: value for name, value in self.among(EXTRAS).items() if value != 0}

    def keywords(self) -> dict[str, Any]:
        """All that was given."""
        return (
            self.among(tuple(field.name for field in fields(self) if field.name not in EXTRAS)) | self.extras
        )

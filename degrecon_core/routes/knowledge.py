"""What a user says of their measurement's errors, in their own terms. α and β are derived from it."""

from dataclasses import dataclass
from typing import Any

from degrecon_core.errors import InputError
from degrecon_core.messages import option_list
from degrecon_core.options.checking import check_fields, given_among, leaving_out, refuse_inapplicable
from degrecon_core.options.kinds import side_file
from degrecon_core.options.situations import NO_REFERENCE, REFERENCE
from degrecon_core.options.table import Group, names_in
from degrecon_core.readers import materialized

ON_FALSE_LINKS = names_in(Group.FALSE_LINKS)
ON_MISSED_LINKS = names_in(Group.MISSED_LINKS)
RATES = (*ON_FALSE_LINKS, *ON_MISSED_LINKS)
RATE_DETAILS = names_in(Group.RATE_DETAILS)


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
        check_fields(self)
        for kind in (ON_FALSE_LINKS, ON_MISSED_LINKS):
            if len(given := list(self.among(kind))) > 1:
                raise InputError.of(
                    "options-conflict",
                    "{options} say the same thing in different terms. Give only one of them.",
                    options=option_list(given),
                )
        if self.population is not None and not (self.among(ON_FALSE_LINKS) and self.among(ON_MISSED_LINKS)):
            raise InputError.of(
                "option-needed",
                "{population} needs the rates of false and of missed links among the sampled nodes. Give "
                "{fdr} and {recall}; if there are no other errors, give {alpha} and {beta} as 0. With a "
                "reference, repeats, p-values or series, leave {population} out.",
                fixes=[leaving_out("population")],
            )
        refuse_inapplicable(self.keywords(), NO_REFERENCE if self.reference is None else REFERENCE)
        if hasattr(self.reference, "read"):  # an open file or a generator could be read only once
            object.__setattr__(self, "reference", side_file("reference", self.reference))
        elif self.reference is not None:
            object.__setattr__(self, "reference", materialized(self.reference))

    def among(self, names: tuple[str, ...]) -> dict[str, Any]:
        """Those of these keywords that were given."""
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    @property
    def extras(self) -> dict[str, float]:
        """The spreads and standard errors that are not 0."""
        return given_among(self.among(RATE_DETAILS))

    def keywords(self) -> dict[str, Any]:
        """All that was given."""
        return given_among(vars(self))

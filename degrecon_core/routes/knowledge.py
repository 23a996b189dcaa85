"""What a user says of their measurement's errors, in their own terms. α and β are derived from it."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Self

from degrecon_core.errors import InputError
from degrecon_core.messages import option_list
from degrecon_core.model.implied import is_error_rate
from degrecon_core.options.checking import checked, given_among, leaving_out, refuse_inapplicable
from degrecon_core.options.kinds import ALL_NODES, NAMED_NODES, RATE, Rate, RateRange, side_file
from degrecon_core.options.situations import NO_REFERENCE, REFERENCE
from degrecon_core.options.table import Group, names_in
from degrecon_core.readers import NamedBytes, materialized
from degrecon_core.routes.rates.reported import complement

ON_FALSE_LINKS = names_in(Group.FALSE_LINKS)
ON_MISSED_LINKS = names_in(Group.MISSED_LINKS)
RATES = (*ON_FALSE_LINKS, *ON_MISSED_LINKS)
RATE_DETAILS = names_in(Group.RATE_DETAILS)
FEW_ERRORS = 0.1  # of the links: a round number, up to which a range opens where no errors were stated


@dataclass(frozen=True)
class Knowledge:
    """The keywords of `correct` of the same names. None is "not known"."""

    alpha: Rate | None = None
    beta: Rate | None = None
    fdr: Rate | None = None
    precision: Rate | None = None
    specificity: Rate | None = None
    recall: Rate | None = None
    sensitivity: Rate | None = None
    alpha_spread: float | None = None
    beta_spread: float | None = None
    alpha_se: float | None = None
    beta_se: float | None = None
    reference: Any = None
    reference_kind: str | None = None
    only_checked: bool | None = None
    population: int | None = None
    reference_nodes: str | NamedBytes | tuple[str, ...] | None = None
    guess: bool = False

    def __post_init__(self) -> None:
        for name, value in self.among(tuple(vars(self))).items():
            object.__setattr__(self, name, RATE.check(name, value) if name in RATES else checked(name, value))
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
        if self.guess and not self.among(RATES):
            raise InputError.of(
                "option-needed",
                "{guess} needs the rates that were guessed. Give {fdr} and {recall}, or leave it out.",
                fixes=[leaving_out("guess")],
            )
        if hasattr(self.reference, "read"):  # an open file or a generator could be read only once
            object.__setattr__(self, "reference", side_file("reference", self.reference))
        elif self.reference is not None:
            object.__setattr__(self, "reference", materialized(self.reference))

    def among(self, names: tuple[str, ...]) -> dict[str, Any]:
        """Those of these keywords that were given."""
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    @property
    def checked_nodes_file(self) -> str | NamedBytes | None:
        """`reference_nodes`, if that is a file."""
        nodes = self.reference_nodes
        return None if isinstance(nodes, tuple) or nodes in (ALL_NODES, NAMED_NODES) else nodes

    @property
    def extras(self) -> dict[str, float]:
        """The spreads and standard errors that are not 0."""
        return given_among(self.among(RATE_DETAILS))

    @property
    def ranges(self) -> dict[str, RateRange]:
        """The rates that were given as ranges, or that a `guess` makes into ranges."""
        ranges = {
            name: _around(name, value) if self.guess and not isinstance(value, RateRange) else value
            for name, value in self.among(RATES).items()
        }
        return {name: ends for name, ends in ranges.items() if isinstance(ends, RateRange)}

    def corners(self) -> list[dict[str, Any]]:
        """Every combination of the ends of the `ranges`; none if there is no range."""
        ranges = self.ranges
        return [dict(zip(ranges, ends, strict=True)) for ends in product(*ranges.values()) if ends]

    def at_middle(self) -> Self:
        """With single values, taken as exact: the middle of each range that was given."""
        middles = {name: ends.middle for name, ends in vars(self).items() if isinstance(ends, RateRange)}
        return replace(self, **middles, guess=False)  # type: ignore[arg-type]

    def keywords(self) -> dict[str, Any]:
        """All that was given."""
        return given_among(vars(self))


def complement_of(rate: Any) -> Rate:
    """One minus a rate or a range."""
    if isinstance(rate, RateRange):
        return RateRange(complement(rate.high), complement(rate.low))
    return complement(rate)


def _around(name: str, guess: float) -> Rate:
    """From half to twice the odds, to two digits. An α of 0 has no scale, and stays as it is."""
    if guess > 0.5:  # the digits that count are those of the complement
        is_perfect, smaller = not is_error_rate(name), round(1 - guess, 15)
    else:
        is_perfect, smaller = is_error_rate(name), guess
    if smaller == 0 and (name in ("alpha", "specificity") or not is_perfect):
        return guess
    ends = smaller / (2 - smaller), 2 * smaller / (1 + smaller) or FEW_ERRORS
    around = RateRange(*(float(f"{end:.2g}") for end in ends))
    return complement_of(around) if guess > 0.5 else around

"""The account of where a result's numbers came from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple, Protocol

from degrecon_core.messages import Fix, Message
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import Terms
from degrecon_core.options.kinds import RateRange
from degrecon_core.result.solution import Solution

GIVEN = "The rates were given by the user."


class Basis(Enum):
    """What an estimate rests on."""

    RATES = auto()  # the paper's model, inverted at the result's own rates
    NET_EFFECT = auto()  # stated rates under structured errors, of which chiefly the net effect is undone
    REPEATS = auto()  # a model of the errors that was fitted to repeated measurements
    MAJORITY = auto()  # a vote of repeated measurements, whose errors recur
    MERGED = auto()  # repeats merged into one network, and corrected at its rates on a reference's pairs
    REFERENCE = auto()  # a reference's links are kept, and the unchecked pairs estimated
    WHOLE_REFERENCE = auto()  # a reference covers every pair that counts, so nothing was estimated
    TESTS = auto()  # the network was inferred here, from p-values or series


class AtEnd(NamedTuple):
    """The `solution` at one corner of the rates' ranges, with its `rates` and its model of the `errors`."""

    solution: Solution
    rates: ErrorRates
    errors: str | None


@dataclass(frozen=True, eq=False)
class Provenance:
    """How a route reached its `Solution`. Each route builds one, once.

    Attributes
    ----------
    warn
        Works out what is doubtful about the solution, the gravest first.
    direction
        "out" or "in" for a directed network.
    methods
        Sentences for a methods paragraph, in place of those on the paper's model.
    reason
        For the verdict: which model was used and why. None if the result's `evidence` says just that.
    terms
        The keywords under which the user stated the rates.
    population
        The number of nodes from which those observed were sampled, if they were.
    at_recall
        For stated rates: the solution at another recall, with the rate of false links as it was stated.
    ranges, guessed, at_ends
        The rates that were ranges, whether a guess made them so, and their corners, by rising mean degree.
    """

    basis: Basis
    warn: Callable[[], list[Message]]
    direction: str | None = None
    methods: str | None = None
    reason: str | None = None
    terms: Terms = field(default_factory=Terms)
    population: int | None = None
    at_recall: Callable[[float], Solution] | None = None
    ranges: Mapping[str, RateRange] = field(default_factory=dict)
    guessed: bool = False
    at_ends: tuple[AtEnd, ...] = ()

    @property
    def errors(self) -> str | None:
        """The model of the errors, "independent" or "structured"; None if the result rests on neither."""
        if self.basis in (Basis.RATES, Basis.REPEATS, Basis.MERGED):
            return "independent"
        return "structured" if self.basis in (Basis.NET_EFFECT, Basis.MAJORITY) else None

    @property
    def rests_on_rates(self) -> bool:
        """Whether the test of fit bears on the estimate."""
        return self.basis is Basis.RATES

    @property
    def takes_rates_as_given(self) -> bool:
        """Whether the estimate is a correction at two rates, which the data themselves cannot confirm."""
        return self.basis in (Basis.RATES, Basis.NET_EFFECT)

    @property
    def from_tests(self) -> bool:
        return self.basis is Basis.TESTS

    @property
    def all_checked(self) -> bool:
        return self.basis is Basis.WHOLE_REFERENCE

    @property
    def sees_isolated_nodes(self) -> bool:
        """Whether nodes with no link, true or detected, are counted even if a list omits them."""
        return self.basis in (Basis.REFERENCE, Basis.WHOLE_REFERENCE)


class Origin(Protocol):
    """What a result was asked for with: the `Analysis`, which knows the files and the options."""

    def input_warnings(self, solution: Solution, provenance: Provenance) -> tuple[Message, ...]:
        """The warnings about the files and the options, which come before those of the route."""

    def fixes_for(self, warning: Message, solution: Solution, provenance: Provenance) -> tuple[Fix, ...]:
        """Further fixes for one of the route's warnings, which depend on what the user stated."""

"""What to tell someone who opens an analysis that was saved before its method changed.

A saved analysis holds no results, so the changes are known from what it asks for. They are listed in
docs/upgrading.md. A change that moves a result needs a case here, and a higher `METHODS_VERSION`.
"""

from collections.abc import Callable
from typing import NamedTuple

from degrecon_core.estimators.mixture import MixturePosterior
from degrecon_core.messages import Fix, Message, phrase
from degrecon_core.model.text import quoted
from degrecon_core.result.provenance import Basis, Provenance
from degrecon_core.result.solution import Solution
from degrecon_core.routes.correlations.pair_tests import PairTests
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.settings import INDEPENDENT

METHODS_VERSION = 2  # a saved analysis without one is of version 1, that of release 1.3


class MethodChange(NamedTuple):
    """What is done differently now, and whether independent errors give the earlier numbers."""

    description: str
    can_be_undone: bool = False


OF_COMPARISONS = MethodChange(
    "the two sides' corrections, and the interval and p-value of their difference, were revised"
)


def change_of_network(
    solution: Solution, provenance: Provenance, was_structured: Callable[[], bool]
) -> MethodChange | None:
    """`was_structured` tells whether the earlier methods, too, took these stated rates as structured."""
    if provenance.basis is Basis.MAJORITY:
        return MethodChange("repeats whose errors recur are now put to a vote", can_be_undone=True)
    is_blend = provenance.basis is Basis.RATES and isinstance(solution.fitted, MixturePosterior)
    if provenance.basis is not Basis.NET_EFFECT and not is_blend:
        return None
    if was_structured():
        return MethodChange("the correction for structured errors was revised")
    return MethodChange("structured errors are now allowed for in small networks and close cases", True)


def change_of_series(procedure: Procedure, tests: PairTests | None) -> MethodChange | None:
    if procedure.min_correlation:
        return MethodChange("the removal of sampling noise from correlations was revised")
    if procedure.transform == "clr":
        return MethodChange("the tests now allow for the fixed sum of centred log-ratios")
    if tests and tests.correlation == "partial" and tests.autocorrelated:
        return MethodChange("the allowance for autocorrelation in partial correlations was revised")
    return None


def notices(release: str, change: MethodChange | None) -> tuple[Message, ...]:
    """The warning, if any is due, for an analysis that `release` saved."""
    if change is None:
        return ()
    remedy = phrase("For its numbers, use {errors=independent}.")
    fixes = [Fix("Use the earlier model", {"errors": INDEPENDENT})]
    return (
        Message(
            "saved-analysis-differs",
            "This analysis was saved by degrecon {release}, whose numbers for it may differ: {change}. "
            "{remedy}",
            release=quoted(release),
            change=change.description,
            remedy=remedy if change.can_be_undone else "No setting restores them.",
            fixes=fixes if change.can_be_undone else [],
        ),
    )

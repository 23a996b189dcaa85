"""Corrected counts that no network could have. Each is estimated alone, so nothing else rules them out."""

from collections.abc import Iterator
from math import comb

from degrecon_core.messages import Message
from degrecon_core.model.distribution import Interval
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.text import count_of, told_apart

_ROUNDING = 0.5


def count_warnings(
    links: Interval, stars: Interval, triangles: Interval, n: int, rates: ErrorRates
) -> list[Message]:
    """The warnings on these counts among `n` nodes."""
    warnings = [
        *_range_warnings("links", links, comb(n, 2)),
        *_range_warnings("two-stars", stars, 3 * comb(n, 3)),
        *_range_warnings("triangles", triangles, comb(n, 3)),
    ]
    if all(count.estimate > -_ROUNDING for count in (links, stars, triangles)):
        warnings += _joint_warnings(links, stars, triangles, n)[:1]
    if rates.signal < 0:
        warnings.insert(
            0,
            Message(
                "rates-worse-than-chance",
                "α + β is above 1: absent pairs are reported more often than links. Check both rates.",
            ),
        )
    return warnings


def _range_warnings(name: str, count: Interval, most: int) -> Iterator[Message]:
    """A warning if the estimate lies outside 0…most, or else if its interval reaches 0."""
    if not -_ROUNDING < count.estimate < most + _ROUNDING:
        cause = "Noise has swamped the count: report the interval, not the estimate."
        if count.low == count.high:
            cause = "The rates do not fit this network: check both."
        yield Message(
            "count-impossible",
            "The unbiased estimate of the number of {name} is {estimate}, which is impossible. {cause}",
            name=name,
            estimate=told_apart(count.estimate, most, 2)[0],
            cause=cause,
        )
    elif count.low == 0 < count.high:
        yield Message(
            "count-near-zero",
            "At these rates the number of {name} cannot be told from 0. Report the interval, not the "
            "estimate.",
            name=name,
        )


def _joint_warnings(links: Interval, stars: Interval, triangles: Interval, n: int) -> list[Message]:
    """Each bound that one count puts on another, and that the estimates break."""
    counts = {"links": links, "two-stars": stars, "triangles": triangles}
    bounds = [
        ("triangles", "two-stars", lambda count: count / 3),  # a triangle holds three two-stars
        ("triangles", "links", lambda count: (2 * count) ** 1.5 / 6),  # most in a clique (Kruskal–Katona)
        ("two-stars", "links", lambda count: count * min(max(count - 1, 0) / 2, n - 2)),  # most at hubs
        (
            "links",
            "two-stars",
            lambda count: n / 4 * (1 + (1 + 8 * count / n) ** 0.5),
        ),  # most if all degrees are equal
    ]
    broken = []
    for name, other, most in bounds:
        count, limit = counts[name], counts[other]
        allowed = most(max(limit.estimate, 0))
        if count.estimate > allowed + _ROUNDING:
            cause = (
                "The errors are not independent, or smaller than these rates say: do not use these counts."
                if count.low > most(limit.high)
                else "Noise may explain it, or rates that are too high: report the intervals."
            )
            estimate, bound = told_apart(count.estimate, allowed, 2)
            broken.append(
                Message(
                    "counts-inconsistent",
                    "The number of {name} is estimated at {estimate}, but no network with {others} has "
                    "more than {bound}. {cause}",
                    name=name,
                    estimate=estimate,
                    others=count_of(max(limit.estimate, 0), other.removesuffix("s")),
                    bound=bound,
                    cause=cause,
                )
            )
    return broken

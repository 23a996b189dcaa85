"""Corrected counts that no network could have. Each is estimated alone, so nothing else rules them out."""

from math import comb

from degrecon_core.model.distribution import Interval
from degrecon_core.model.error_rates import ErrorRates

_ROUNDING = 0.5


def count_warnings(
    links: Interval, stars: Interval, triangles: Interval, n: int, rates: ErrorRates
) -> list[str]:
    """What is doubtful about these counts among `n` nodes."""
    alone = [
        _alone("links", links, comb(n, 2)),
        _alone("two-stars", stars, 3 * comb(n, 3)),
        _alone("triangles", triangles, comb(n, 3)),
    ]
    warnings = [text for text in alone if text]
    if all(count.estimate > -_ROUNDING for count in (links, stars, triangles)):
        warnings += _together(links, stars, triangles, n)[:1]
    if rates.signal < 0:
        warnings.insert(
            0, "α + β is above 1: absent pairs are reported more often than links. Check both rates."
        )
    return warnings


def _alone(name: str, count: Interval, most: int) -> str:
    if not -_ROUNDING < count.estimate < most + _ROUNDING:
        cause = (
            "The rates do not fit this network" if count.low == count.high else "Noise has swamped the count"
        )
        return f"{cause}: the unbiased estimate of {name} is {count.estimate:,.0f}, which is impossible."
    return (
        f"At these rates the number of {name} cannot be told from 0." if count.low == 0 < count.high else ""
    )


def _together(links: Interval, stars: Interval, triangles: Interval, n: int) -> list[str]:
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
                else "Noise may explain it, or rates that are too high: go by the intervals."
            )
            broken.append(
                f"No network has {count.estimate:,.0f} {name} with {limit.estimate:,.0f} {other}, which "
                f"allow {allowed:,.0f}. {cause}"
            )
    return broken

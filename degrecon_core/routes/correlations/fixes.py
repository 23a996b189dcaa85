"""The fixes that several messages on p-values and series offer."""

from degrecon_core.messages import Fix

# The minimum correlation to start from: Cohen's small and medium correlations.
USUAL_MIN_CORRELATION = {"partial": 0.1, "plain": 0.3}

USE_PLAIN = Fix("Use plain correlation", {"correlation": "plain"})
USE_RANKS = Fix("Correlate ranks", {"transform": "rank"})


def use_minimum(correlation: str, threshold: float | None) -> Fix:
    """Define links by the usual minimum correlation. A threshold would then be refused, so it goes."""
    minimum = USUAL_MIN_CORRELATION[correlation]
    changes: dict[str, float | None] = {"min_correlation": minimum}
    if threshold is not None:
        changes["threshold"] = None
    return Fix(f"Define links as correlations above {minimum:g}", changes)

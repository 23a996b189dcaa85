"""The warnings of a result, each with its cause and remedy."""

from collections.abc import Iterator

from degrecon_core.estimators.goodness import FitTest
from degrecon_core.estimators.measurement import Measurement


def doubts(measurement: Measurement, test: FitTest) -> Iterator[str]:
    if test.rejected:
        yield (
            "No true network is likely to give these degrees at these rates. "
            f"The largest α that the data allow is {test.largest_alpha}. Check the rates."
        )
    if abs(measurement.rates.signal) < 0.05:
        yield "α + β is so near 1 that the data hold almost no information. Check the rates."

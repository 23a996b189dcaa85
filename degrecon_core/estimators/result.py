"""The one result type of every estimator."""

from dataclasses import dataclass, field

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.distribution import Distribution
from degrecon_core.model.error_rates import ErrorRates


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """An estimate of the true network's degree histogram.

    Attributes
    ----------
    degree, probability
        Aligned arrays. Degrees not listed have probability 0.
    cutoff
        The cut-off that "tsvd" or "nnls" used, given or chosen; None for "bayes".
    """

    method: str
    rates: ErrorRates
    observed: Degrees = field(repr=False)
    degree: Ints = field(repr=False)
    probability: Floats = field(repr=False)
    cutoff: float | None = None

    @property
    def distribution(self) -> Distribution:
        return Distribution(self.degree, self.probability)

    @property
    def detected(self) -> Distribution:
        """The uncorrected histogram."""
        return Distribution(self.observed.degree, self.observed.share)

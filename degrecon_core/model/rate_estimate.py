"""Error rates with their source and uncertainty, however they were obtained."""

from dataclasses import asdict, dataclass, field, replace
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd
from scipy.special import ndtri

from degrecon_core.messages import Message
from degrecon_core.model.distribution import Interval
from degrecon_core.model.error_rates import ErrorRates, require_rates
from degrecon_core.options.checking import checked
from degrecon_core.options.kinds import invalid

QUANTITIES = {
    "alpha": "α, false links per absent pair",
    "beta": "β, share of links missed",
    "alpha_spread": "Spread of α between nodes",
    "beta_spread": "Spread of β between nodes",
    "density": "True link density",
}
REJECT_BELOW = 0.01
EVER_PRESENT = "ever present"
MORE_OFTEN_THAN_NOT = "seen more often than not"
_FIELD_TYPES: dict[str, tuple[Any, str]] = {
    "source": (str, "text"),
    "density": (Real | None, "a number or None"),
    "intervals": (dict, "a dict of intervals"),
    "level": (Real, "a number"),
    "warnings": (list | tuple, "a list"),
}


class SightingsTest(NamedTuple):
    """A likelihood-ratio (G) test of independent errors, as fitted, on the counts of sightings."""

    statistic: float
    df: int
    p_value: float

    @property
    def rejected(self) -> bool:
        """Whether the p-value is below 0.01."""
        return self.p_value < REJECT_BELOW

    def __str__(self) -> str:
        p = "p < 0.0001" if self.p_value < 1e-4 else f"p = {self.p_value:.2g}"
        verdict = "rejected" if self.rejected else "not rejected"
        return f"Independent errors are {verdict} (G = {self.statistic:,.1f}, df = {self.df}, {p})."


class RepeatsSummary(NamedTuple):
    """The `question` that a result from repeats answers, and the mean degrees that need no model.

    The question is "ever present" or "seen more often than not". The mean degrees are those of the average
    measurement, and of the pairs seen in more than half of them, in at least half, and in any.
    """

    question: str
    average: float
    majority: float
    majority_with_ties: float
    union: float


@dataclass(frozen=True, eq=False)
class RateEstimate:
    """Error rates, where they came from, and how far to trust them.

    Attributes
    ----------
    rates
        Pass these to `reconstruct`. Estimated rates carry standard errors, which widen its bands.
    source
        One sentence for a report.
    density
        The share of possible pairs that are truly linked; None where it cannot be told.
    intervals
        For each of "alpha", "beta", "alpha_spread", "beta_spread" and "density" that was estimated from
        data, its (estimate, low, high) at `level`.
    fit_test
        For enough repeated measurements, the test of independent errors: statistic, df, p_value and rejected.
    missing
        For each measurement, the labels of nodes that it lacks and that were taken as isolated in it.
    evidence
        The counts behind the estimate: pairs by sightings, or errors by node.
    warnings
        Each has a `code`. Empty when nothing is doubtful.
    by_measurement
        For repeated measurements: a row each, in input order, with its links, alpha and beta. Without a
        reference, the rates are the same in every row unless they differ beyond chance.
    repeats
        For rates from repeated measurements: the `question` that the result answers, and the mean degree of
        their `average`, `majority`, `majority_with_ties` and `union`.

    Examples
    --------
    >>> from degrecon_core import rates_from_reported
    >>> estimate = rates_from_reported(specificity=0.99, recall=0.8)
    >>> estimate.table()["estimate"].to_dict(), estimate.warnings
    ({'alpha': 0.01, 'beta': 0.2}, [])
    """

    rates: ErrorRates
    source: str
    density: float | None = None
    intervals: dict[str, Interval] = field(default_factory=dict)
    level: float = 0.9
    fit_test: SightingsTest | None = None
    missing: list[list[str]] = field(default_factory=list, repr=False)
    evidence: pd.DataFrame | None = field(default=None, repr=False)
    warnings: list[Message] = field(default_factory=list)
    by_measurement: pd.DataFrame | None = field(default=None, repr=False)
    repeats: RepeatsSummary | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_rates(self.rates)
        for name, (kind, wanted) in _FIELD_TYPES.items():
            if not isinstance(getattr(self, name), kind):
                raise invalid(name, wanted, getattr(self, name))

    def with_density(self, density: Interval) -> "RateEstimate":
        """The same estimate, with the true network's density and its interval."""
        return replace(self, density=density.estimate, intervals=self.intervals | {"density": density})

    def table(self) -> pd.DataFrame:
        """One row a quantity: estimate, low and high. The last two are NaN where there is no interval."""
        known = {"alpha": self.rates.alpha, "beta": self.rates.beta, "density": self.density}
        rows = {name: (value, None, None) for name, value in known.items() if value is not None}
        table = pd.DataFrame.from_dict(
            {**rows, **self.intervals}, orient="index", columns=list(Interval._fields), dtype=float
        )
        return table.loc[[name for name in QUANTITIES if name in table.index]]

    def as_dict(self) -> dict[str, Any]:
        """Everything but the evidence, ready for `json.dumps`."""
        test, measurements = self.fit_test, self.by_measurement
        return {
            "rates": asdict(self.rates),
            "source": self.source,
            "density": self.density,
            "level": self.level,
            "intervals": {name: interval._asdict() for name, interval in self.intervals.items()},
            "fit_test": {**test._asdict(), "rejected": test.rejected} if test else None,
            "missing": self.missing,
            "warnings": self.warnings,
            "warning_codes": [getattr(warning, "code", "unspecified") for warning in self.warnings],
            "by_measurement": None if measurements is None else measurements.to_dict("records"),
            "repeats": self.repeats._asdict() if self.repeats else None,
        }


def normal_reach(level: float) -> float:
    """How many standard errors a two-sided interval at this level reaches to each side."""
    return float(ndtri((1 + checked("level", level)) / 2))


def outcomes(estimate: RateEstimate, pairs: int) -> dict[str, float]:
    """The expected numbers of right and wrong outcomes among this many pairs."""
    links, rates = (estimate.density or 0) * pairs, estimate.rates
    return {
        "Links found": links * (1 - rates.beta),
        "Links missed": links * rates.beta,
        "False links": (pairs - links) * rates.alpha,
        "Rightly absent": (pairs - links) * (1 - rates.alpha),
    }

"""How a correction moves over a plausible range of α and β."""

from dataclasses import asdict, dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError, require_count, require_share
from degrecon_core.model.distribution import Distribution, span_of_mass
from degrecon_core.model.error_rates import ErrorRates, require_rates
from degrecon_core.model.text import readable
from degrecon_core.readers import materialized
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.observing import networks_in
from degrecon_core.routes.rates.route import NoTrueNetwork, with_rates
from degrecon_core.routes.settings import AUTO, INDEPENDENT, Settings

Range = tuple[float, float]


class Envelope(NamedTuple):
    """At each degree: the detected value, and the least and most that any allowed correction gives."""

    degree: Ints
    detected: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """Corrections over a grid of rates.

    Attributes
    ----------
    table
        One row a combination: alpha, beta, the corrected mean_degree, and ruled_out, which is True where
        no true network fits the rates or α + β reaches 1. Rates that are too low are never ruled out.
    distributions
        The corrected histogram of each row, as (degree, probability); None where there is none.
    errors
        The model of the errors, as it was asked for.
    """

    table: pd.DataFrame
    distributions: list[Distribution | None]
    detected: Distribution
    errors: str = INDEPENDENT

    @property
    def allowed(self) -> pd.DataFrame:
        """The rows of `table` that the data do not rule out."""
        return self.table[~self.table["ruled_out"]]

    @property
    def summary(self) -> str:
        """The finding, in plain sentences."""
        means, total = self.allowed["mean_degree"], len(self.table)
        if means.empty:
            return "The data rule out every combination tried. Extend the range of α or β downwards."
        out, alphas, betas = total - len(means), self.table["alpha"], self.table["beta"]
        start = "For" if self.errors == AUTO else f"With {self.errors} errors, for"
        return (
            f"{start} α from {readable(alphas.min())} to {readable(alphas.max())} and β from "
            f"{readable(betas.min())} to {readable(betas.max())}, the corrected mean degree runs from "
            f"{means.min():,.2f} to {means.max():,.2f}; "
            f"{self.detected.degree @ self.detected.probability:,.2f} was detected."
        ) + (f" The data rule out {out} of the {total} combinations." if out else "")

    def envelope(self, *, tail: bool = False) -> Envelope:
        """The allowed corrections' range: the share of nodes at each degree, or with `tail` at or above.

        `low` and `high` are NaN if every combination is ruled out.
        """
        curves = [self.detected, *(d for i in self.allowed.index if (d := self.distributions[i]))]
        degree = np.unique(np.concatenate([curve.outline().degree for curve in curves]))
        shares = np.array([curve.at(degree) for curve in curves])
        if tail:
            shares = np.cumsum(shares[:, ::-1], axis=1)[:, ::-1]
        corrected = shares[1:] if len(curves) > 1 else np.full_like(shares, np.nan)
        return Envelope(degree, shares[0], corrected.min(axis=0), corrected.max(axis=0))

    def extremes(self) -> list[tuple[ErrorRates, Distribution]]:
        """The allowed corrections with the lowest and the highest mean degree."""
        order = self.allowed.sort_values("mean_degree").index
        return [
            (ErrorRates(*self.table.loc[i, ["alpha", "beta"]]), curve)
            for i in dict.fromkeys([*order[:1], *order[-1:]])
            if (curve := self.distributions[i])
        ]

    @property
    def span(self) -> Range:
        """The degrees worth drawing."""
        return span_of_mass([self.detected, *(curve for _, curve in self.extremes())])


def sensitivity(
    data: Any,
    alpha: Range,
    beta: Range,
    *,
    spreads: Range = (0.0, 0.0),
    steps: tuple[int, int] = (5, 3),
    mode: str = "out",
    partners: int | None = None,
    errors: str = INDEPENDENT,
) -> Sensitivity:
    """Correct `data` at every combination of rates on a grid, when the rates are only a guess.

    Parameters
    ----------
    data, mode, partners
        As for `reconstruct`.
    errors
        As for `correct`, but independent by default.
    alpha, beta
        The lowest and highest plausible value of each rate.
    spreads
        The spreads of α and of β, the same at every combination.
    steps
        How many values of α and of β to try: evenly spaced, or by equal factors over a range of more than
        a factor 10. Each combination costs one correction.

    Examples
    --------
    Lower rates always fit, so the data bound α only from above:

    >>> import networkx as nx
    >>> from degrecon_core import perturb
    >>> seen = perturb(nx.random_regular_graph(6, 200, seed=1), ErrorRates(0.05, 0.1), rng=1)
    >>> sensitivity(seen, (0.0, 0.1), (0.1, 0.1), steps=(3, 1)).table["ruled_out"].tolist()
    [False, False, True]
    """
    (alpha_steps, beta_steps), (alpha_spread, beta_spread) = _two("steps", steps), _two("spreads", spreads)
    base = ErrorRates(0, 0, alpha_spread=alpha_spread, beta_spread=beta_spread)
    settings, data = Settings(mode=mode, partners=partners, errors=errors), materialized(data)
    data = networks_in(data) or data  # a graph is converted once
    rows, distributions, detected = [], list[Distribution | None](), None
    for a, b in product(_grid("α", alpha, alpha_steps), _grid("β", beta, beta_steps)):
        rates = replace(base, alpha=a, beta=b)
        fit = _corrected(data, rates, settings) if rates.signal >= 1e-9 else None
        if fit is None:
            rows.append((a, b, np.nan, True))
            distributions.append(None)
            continue
        rows.append(
            (a, b, float(fit.degree @ fit.probability), fit.errors == INDEPENDENT and fit.fit_test.rejected)
        )
        distributions.append(fit.distribution)
        detected = fit.detected
    if detected is None:
        raise InputError(
            "α + β reaches 1, or α the share of pairs detected, over the whole range, so nothing can be "
            "corrected. Lower the range."
        )
    table = pd.DataFrame(rows, columns=["alpha", "beta", "mean_degree", "ruled_out"])
    return Sensitivity(table, distributions, detected, errors)


def _corrected(data: Any, rates: ErrorRates, settings: Settings) -> Reconstruction | None:
    """None if structured errors were asked for, and these rates imply no true network."""
    try:
        return with_rates(data, Knowledge(**asdict(rates)), settings, None)
    except NoTrueNetwork:
        return None


def plausible_ranges(rates: ErrorRates) -> tuple[Range, Range]:
    """A first range for α and β: two standard errors each way if estimated, else a factor 2 in the odds."""

    def around(rate: float, error: float) -> Range:
        ends = (rate - 2 * error, rate + 2 * error) if error else (rate / (2 - rate), 2 * rate / (1 + rate))
        low, high = (float(f"{end:.3g}") for end in np.clip(ends, 0, 1))
        return low, high

    rates = require_rates(rates)
    return around(rates.alpha, rates.alpha_se), around(rates.beta, rates.beta_se)


def _grid(symbol: str, ends: Range, steps: int) -> list[float]:
    low, high = (require_share(symbol, end) for end in _two(f"The range of {symbol}", ends))
    if low > high:
        span = f"from {readable(low, 6)} to {readable(high, 6)}"
        raise InputError(f"The range of {symbol} runs backwards, {span}. Swap its ends.")
    spacing = np.geomspace if high > 10 * low > 0 else np.linspace
    values = spacing(low, high, require_count(f"The number of steps of {symbol}", steps, 1 + (low < high)))
    return sorted({float(f"{value:.12g}") for value in values})


def _two(name: str, pair: Any) -> tuple[Any, Any]:
    try:
        first, second = pair
    except (TypeError, ValueError):
        raise InputError(f"{name} must be two numbers, not {pair!r}.") from None
    return first, second

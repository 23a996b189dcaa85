"""How a correction moves over a plausible range of the rates."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError, require_count, require_share
from degrecon_core.model.distribution import Distribution, span_of_mass
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import ImpossibleRates, Terms, title_of
from degrecon_core.model.text import readable
from degrecon_core.readers import materialized
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.knowledge import ON_FALSE_LINKS, ON_MISSED_LINKS, Knowledge
from degrecon_core.routes.observing import networks_in
from degrecon_core.routes.rates.route import with_rates
from degrecon_core.routes.settings import AUTO, INDEPENDENT, Settings

Range = tuple[float, float]
_COLUMNS = (
    "alpha",
    "beta",
    "mean_degree",
    "ruled_out",
    "moment_ratio",
    "exponent",
    "epidemic_threshold",
    "critical_fraction",
)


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
        no true network fits the rates or α + β reaches 1. Rates that are too low are never ruled out. Then
        the other quantities of `Reconstruction.summary`, and the figures in `terms`.
    distributions
        The corrected histogram of each row, as (degree, probability); None where there is none.
    errors, terms
        The model of the errors, as it was asked for; and the keywords of the two figures that were varied.
    """

    table: pd.DataFrame
    distributions: list[Distribution | None]
    detected: Distribution
    errors: str = INDEPENDENT
    terms: Terms = Terms()  # noqa: RUF009 (it is immutable)

    @property
    def allowed(self) -> pd.DataFrame:
        """The rows of `table` that the data do not rule out."""
        return self.table[~self.table["ruled_out"]]

    @property
    def summary(self) -> str:
        """The finding, in plain sentences."""
        means, total = self.allowed["mean_degree"], len(self.table)
        false, missed = map(title_of, self.terms)
        if means.empty:
            return f"The data rule out every combination tried. Extend {false} or {missed} to fewer errors."
        out, (first, second) = total - len(means), (self.table[name] for name in self.terms)
        start = "For" if self.errors == AUTO else f"With {self.errors} errors, for"
        return (
            f"{start} {false} from {readable(first.min())} to {readable(first.max())} and {missed} from "
            f"{readable(second.min())} to {readable(second.max())}, the corrected mean degree runs from "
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
        return [(ErrorRates(*row[["alpha", "beta"]]), curve) for row, curve in self._extreme_rows()]

    def _extreme_rows(self) -> list[tuple[pd.Series, Distribution]]:
        order = self.allowed.sort_values("mean_degree").index
        ends = dict.fromkeys([*order[:1], *order[-1:]])
        return [(self.table.loc[i], curve) for i in ends if (curve := self.distributions[i])]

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
    alpha_spread, beta_spread = _two("spreads", spreads)
    known = Knowledge(alpha=0.0, beta=0.0, alpha_spread=alpha_spread, beta_spread=beta_spread)
    settings = Settings(mode=mode, partners=partners, errors=errors)
    return vary(materialized(data), known, Terms(), (alpha, beta), settings, steps)


def vary(
    data: Any,
    known: Knowledge,
    terms: Terms,
    ranges: tuple[Range, Range],
    settings: Settings,
    steps: tuple[int, int] = (5, 3),
    complete: bool | None = None,
) -> Sensitivity:
    """`sensitivity` over any two figures, named by `terms`. The rest of what is `known` stays as it is."""
    data, idle = networks_in(data) or data, dict.fromkeys((*ON_FALSE_LINKS, *ON_MISSED_LINKS))
    grids = map(_grid, map(title_of, terms), ranges, _two("steps", steps))
    rows, distributions, detected, problem = [], list[Distribution | None](), None, "α + β reaches 1"
    for figures in product(*grids):
        row: dict[str, Any] = dict(zip(terms, figures, strict=True))
        fit = None
        try:
            if terms != Terms() or sum(figures) < 1 - 1e-9:
                fit = with_rates(data, replace(known, **idle | row), settings, complete)
        except ImpossibleRates:
            problem = "No true network fits the rates"
        rows.append(row | ({"ruled_out": True} if fit is None else _row(fit)))
        distributions.append(fit.distribution if fit else None)
        detected = fit.detected if fit else detected
    if detected is None:
        raise InputError(f"{problem} over the whole range, so nothing can be corrected. Lower the errors.")
    table = pd.DataFrame(rows).reindex(columns=list(dict.fromkeys([*_COLUMNS, *terms])))
    return Sensitivity(table, distributions, detected, settings.errors, terms)


def _row(fit: Reconstruction) -> dict[str, Any]:
    ruled_out = fit.errors == INDEPENDENT and fit.fit_test.rejected
    return {
        "alpha": fit.rates.alpha,
        "beta": fit.rates.beta,
        "ruled_out": ruled_out,
        **fit.summary()["estimate"],
    }


def plausible_ranges(rates: ErrorRates, stated: dict[str, float] | None = None) -> tuple[Range, Range]:
    """A first range for α and β, or for two `stated` figures.

    It is two standard errors each way for an estimated rate, and otherwise a factor 2 in the odds.
    """

    def around(rate: float, error: float) -> Range:
        ends = (rate - 2 * error, rate + 2 * error) if error else (rate / (2 - rate), 2 * rate / (1 + rate))
        low, high = (float(f"{end:.{3 if rate < 0.99 else 9}g}") for end in np.clip(ends, 0, 1))
        return low, high

    if stated:
        false, missed = stated.values()
        return around(false, 0), around(missed, 0)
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

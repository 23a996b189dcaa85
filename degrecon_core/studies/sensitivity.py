"""How a correction moves over a plausible range of the rates."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError
from degrecon_core.messages import Option, option_list
from degrecon_core.model.distribution import Distribution, span_of_mass
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import ImpossibleRates, Terms, is_error_rate, title_of
from degrecon_core.model.text import quoted, readable, told_apart
from degrecon_core.options.kinds import invalid, require_count, require_share
from degrecon_core.progress import counted
from degrecon_core.readers import materialized
from degrecon_core.result.provenance import Basis
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.knowledge import FEW_ERRORS, ON_FALSE_LINKS, ON_MISSED_LINKS, RATES, Knowledge
from degrecon_core.routes.observing import networks_in
from degrecon_core.routes.rates.reported import complement
from degrecon_core.routes.rates.route import with_rates
from degrecon_core.routes.settings import AUTO, INDEPENDENT, STRUCTURED, Settings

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
        the other quantities of `Reconstruction.summary`, and the rates named in `terms`.
    distributions
        The corrected histogram of each row, as (degree, probability); None where there is none.
    errors, terms
        The model of the errors, as it was asked for; and the keywords of the two rates that were varied.
    note
        What these corrections leave out of the evidence behind the main one, if anything.
    """

    table: pd.DataFrame
    distributions: list[Distribution | None]
    detected: Distribution
    errors: str = INDEPENDENT
    terms: Terms = Terms()  # noqa: RUF009 (it is immutable)
    note: str = ""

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
        found = (
            f"{start} {false} from {readable(first.min())} to {readable(first.max())} and {missed} from "
            f"{readable(second.min())} to {readable(second.max())}, the corrected mean degree runs from "
            f"{means.min():,.2f} to {means.max():,.2f}; "
            f"{self.detected.degree @ self.detected.probability:,.2f} was detected."
        )
        ruled_out = f"The data rule out {out} of the {total} combinations." if out else ""
        return " ".join(filter(None, [found, ruled_out, self.note.strip()]))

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

    Returns
    -------
    Sensitivity
        `table` has a row for each combination, with its corrected mean degree and whether the data rule it
        out; `distributions` has their histograms. `envelope()` gives the range at each degree, and
        `summary` the finding in words.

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
    return _vary(Corrector(materialized(data), known, settings), Terms(), (alpha, beta), steps)


def sensitivity_of(analysis: Analysis, ranges: Mapping[str, Range] | None = None) -> Sensitivity | None:
    """The sensitivity of an analysis; None if its result does not depend on error rates.

    `ranges` maps the keyword of a rate, such as "recall", to its two ends. One that is missing is taken
    from `opening_ranges`.
    """
    if not depends_on_rates(analysis):
        return None
    ranges, corrector = ranges or {}, _corrector(analysis)
    terms = _terms(analysis, ranges)
    if not all(name in ranges for name in terms):
        ranges = {**_opening_ranges(analysis, corrector, terms), **ranges}
    study = _vary(corrector, terms, (ranges[terms.false], ranges[terms.missed]))
    fit = analysis.fit
    if fit.solution.average:
        study = replace(study, detected=fit.solution.baseline)
    return study if fit.provenance.rests_on_rates and is_ruled_out(fit) else _with_result(study, fit)


def _with_result(study: Sensitivity, fit: Reconstruction) -> Sensitivity:
    """The study with one more row for `fit`, if its rates lie within the grid and its mean degree does not.

    A result from repeats or a reference draws on more than its two rates, so the grid alone can miss it.
    """
    terms, means = study.terms, study.allowed["mean_degree"]
    values = terms.false_as_stated(fit.rates, _detected_density(fit)), terms.missed_as_stated(fit.rates)
    own = dict(zip(terms, values, strict=True))
    is_within = all(study.table[name].min() <= own[name] <= study.table[name].max() for name in terms)
    if not is_within or means.min() <= fit.solution.mean <= means.max():
        return study
    row = pd.DataFrame([_row(fit) | own | {"ruled_out": False}])
    table = pd.concat([study.table, row], ignore_index=True).sort_values(list(terms))
    curves = [*study.distributions, fit.distribution]
    return replace(
        study,
        table=table.reset_index(drop=True),
        distributions=[curves[at] for at in table.index],
        note=f"{study.note.strip()} One combination is the result itself.",
    )


def _detected_density(fit: Reconstruction) -> float:
    observation = fit.solution.observation
    return observation.filled.mean / max(observation.filled.partners, 1) / observation.sampled


def depends_on_rates(analysis: Analysis) -> bool:
    """False for p-values and series, and for a reference that leaves nothing to estimate."""
    return analysis.procedure is None and not analysis.fit.provenance.all_checked


def opening_ranges(analysis: Analysis, named: Collection[str] = ()) -> dict[str, Range]:
    """A first range on false links and one on missed links, in the terms `named`, or else the user's.

    It is the range that was stated; or two standard errors each way for an estimated rate, and otherwise a
    factor 2 in the odds. If the data rule all of that out, it reaches towards fewer errors, until they
    do not.
    """
    return _opening_ranges(analysis, _corrector(analysis), _terms(analysis, named))


class Corrector(NamedTuple):
    """What stays the same while two rates vary. `note` is that of `Sensitivity`."""

    data: Any
    known: Knowledge
    settings: Settings
    complete: bool | None = None
    note: str = ""

    def with_errors(self, errors: str | None) -> "Corrector":
        return self._replace(settings=replace(self.settings, errors=errors or INDEPENDENT))

    def at(self, terms: Terms, values: tuple[float, ...]) -> Reconstruction | None:
        """None if the rates are impossible."""
        if terms == Terms() and sum(values) >= 1 - 1e-9:
            return None
        stated: dict[str, Any] = dict.fromkeys(RATES) | dict(zip(terms, values, strict=True))
        try:
            return with_rates(self.data, replace(self.known, **stated), self.settings, self.complete)
        except ImpossibleRates:
            return None


def is_ruled_out(fit: Reconstruction | None) -> bool:
    return fit is None or (fit.errors == INDEPENDENT and fit.fit_test.rejected)


def _corrector(analysis: Analysis) -> Corrector:
    """With the analysis's own model of the errors, unless the data rule that out."""
    fit, rates, reference = analysis.fit, analysis.fit.rates, analysis.known.reference is not None
    even = Knowledge(alpha=0.0, beta=0.0, population=analysis.known.population)
    known = replace(even, alpha_spread=rates.alpha_spread, beta_spread=rates.beta_spread)
    settings = Settings(mode=analysis.settings.mode, partners=analysis.settings.partners)
    note = "These use the reference's rates, and not its links. " if reference else ""
    own = Corrector(analysis.data, known, settings, analysis.complete, note)
    first, found = own._replace(data=[analysis.network], known=even), (rates.alpha, rates.beta)
    if fit.provenance.basis is Basis.MAJORITY and fit.solution.average:
        note = "These undo the net loss or gain of links in the average measurement."
        return Corrector(fit.solution.average, even, settings, True, note).with_errors(STRUCTURED)
    if len(analysis.files) > 1:
        if len(analysis.known.among(RATES)) == 2 or not is_ruled_out(own.at(Terms(), found)):
            return own.with_errors(INDEPENDENT)
        note += "Only the first measurement is used, as independent errors do not fit at the rates found."
    elif not reference:
        if not is_ruled_out(fit):
            return own.with_errors(fit.errors)
        if is_ruled_out(own.at(Terms(), (0.0, 0.0))):  # so the fault is not in the rates
            note = "Independent errors fit at no rates, so only the net loss or gain of links is undone."
            return own._replace(known=even, note=note).with_errors(STRUCTURED)
        return own.with_errors(analysis.settings.errors)
    chosen = first.at(Terms(), found)
    return first._replace(note=note).with_errors(chosen.errors if chosen else AUTO)


def _terms(analysis: Analysis, named: Collection[str]) -> Terms:
    """The keywords for false and for missed links: those `named`, or else those that the user stated."""
    if unknown := [name for name in named if name not in RATES]:
        raise InputError.of(
            "unknown-option",
            "{name} is not a rate, so it has no range. Choose from {rates}.",
            name=quoted(unknown[0]),
            rates=option_list(RATES, "or"),
        )
    given = [*named, *analysis.known.among(RATES)]
    missed = next((name for name in given if name in ON_MISSED_LINKS), "beta")
    unstated = "fdr" if analysis.bounds_alpha and missed != "beta" else "alpha"
    return Terms(next((name for name in given if name in ON_FALSE_LINKS), unstated), missed)


def _opening_ranges(analysis: Analysis, corrector: Corrector, terms: Terms) -> dict[str, Range]:
    fit, stated = analysis.fit, analysis.known.at_middle().among(RATES)
    rates, density = fit.rates, _detected_density(fit)

    def false_at(alpha: float) -> float:
        return terms.false_as_stated(replace(rates, alpha=alpha), density)

    def missed_at(beta: float) -> float:
        return terms.missed_as_stated(replace(rates, beta=beta))

    around, few_false = [], FEW_ERRORS if terms.given_as_fdr else FEW_ERRORS * density
    for name, value_at, rate, error, few in (
        (terms.false, false_at, rates.alpha, rates.alpha_se, few_false),
        (terms.missed, missed_at, rates.beta, rates.beta_se, FEW_ERRORS),
    ):
        if name in analysis.known.ranges:
            ends = sorted(analysis.known.ranges[name], reverse=not is_error_rate(name))
        elif error:
            ends = [value_at(end) for end in np.clip([rate - 2 * error, rate + 2 * error], 0, 1)]
        else:
            share = _as_error(name, stated[name] if name in stated else value_at(rate))
            ends = [_as_error(name, end) for end in (share / (2 - share), 2 * share / (1 + share) or few)]
        around.append(ends if name in analysis.known.ranges else [_rounded(end) for end in ends])
    (false, most_false), (missed, most_missed) = around

    def fewest_errors() -> Iterator[tuple[float, float]]:
        yield false, missed
        if largest := fit.fit_test.largest_alpha:
            yield _rounded(false_at(min(largest, rates.alpha) / 4)), missed
        yield from ((false, missed_at(0.0)), (false_at(0.0), missed))

    allowed = (ends for ends in fewest_errors() if not is_ruled_out(corrector.at(terms, ends)))
    fewest = next(allowed, (_as_error(terms.false, 0.0), _as_error(terms.missed, 0.0)))
    both_ends = zip(terms, fewest, (most_false, most_missed), strict=True)
    return {name: (min(ends), max(ends)) for name, *ends in both_ends}


def _as_error(name: str, value: float) -> float:
    """A rate as a share of errors, such as 1 − recall; or back again."""
    return value if is_error_rate(name) else complement(value)


def _rounded(share: float) -> float:
    """To three digits, or near 1 to three digits of what is left."""
    return complement(float(f"{1 - share:.3g}")) if share > 0.99 else float(f"{share:.3g}")


def _vary(
    corrector: Corrector, terms: Terms, ranges: tuple[Range, Range], steps: tuple[int, int] = (5, 3)
) -> Sensitivity:
    corrector = corrector._replace(data=networks_in(corrector.data) or corrector.data)
    grid = list(product(*map(_grid, terms, ranges, _two("steps", steps))))
    rows, distributions, detected = [], list[Distribution | None](), None
    for values in counted(grid, "Trying rates"):
        fit = corrector.at(terms, values)
        rows.append(dict(zip(terms, values, strict=True)) | (_row(fit) if fit else {"ruled_out": True}))
        distributions.append(fit.distribution if fit else None)
        detected = fit.detected if fit else detected
    if detected is None:
        no_signal = terms == Terms() and sum(grid[0]) >= 1 - 1e-9
        problem = "α + β reaches 1" if no_signal else "No true network fits the rates"
        raise InputError.of(
            "rates-impossible",
            "{problem} over the whole range, so nothing can be corrected. Extend the range to fewer errors.",
            problem=problem,
        )
    table = pd.DataFrame(rows).reindex(columns=list(dict.fromkeys([*_COLUMNS, *terms])))
    return Sensitivity(table, distributions, detected, corrector.settings.errors, terms, corrector.note)


def _row(fit: Reconstruction) -> dict[str, Any]:
    return {
        "alpha": fit.rates.alpha,
        "beta": fit.rates.beta,
        "ruled_out": is_ruled_out(fit),
        **fit.summary()["estimate"],
    }


def _grid(name: str, ends: Range, steps: int) -> list[float]:
    low, high = (require_share(name, end) for end in _two(name, ends))
    if low > high:
        first, second = told_apart(low, high, 6)
        raise InputError.of(
            "invalid-value",
            "The range of {rate} runs backwards, from {first} to {second}. Swap its ends.",
            rate=Option(name),
            first=first,
            second=second,
        )
    spacing = np.geomspace if high > 10 * low > 0 else np.linspace
    count = require_count(f"The number of steps of {title_of(name)}", steps, 2 if low < high else 1)
    return sorted({float(f"{value:.12g}") for value in spacing(low, high, count)})


def _two(name: str, pair: Any) -> tuple[Any, Any]:
    if isinstance(pair, str | bytes):
        raise invalid(name, "two numbers", pair)
    try:
        first, second = pair
    except (TypeError, ValueError):
        raise invalid(name, "two numbers", pair) from None
    return first, second

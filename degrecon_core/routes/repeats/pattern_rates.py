"""As much of `PatternModel` as repeated measurements call for, and the rates and errors that follow."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc, expit, kl_div, logit

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError
from degrecon_core.model.distribution import Interval
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import REJECT_BELOW, RateEstimate, SightingsTest, normal_reach
from degrecon_core.routes.repeats.closeness import structure_p_value
from degrecon_core.routes.repeats.mixture import ALPHA, BETA, DENSITY, NAMES
from degrecon_core.routes.repeats.node_spreads import OTHER, NodeSpread, with_spreads
from degrecon_core.routes.repeats.patterns import EVIDENT, PatternModel, patterns_of
from degrecon_core.routes.repeats.rates import shared_rates

# What a pair may add to its log-odds, as a standard deviation, once errors are found to recur.
_HARD_TO_SEE = 2.0  # about that of links whose chances of being seen lie evenly between 0 and 1
_OFTEN_FALSE = 1.0  # half as much: a pair that is reported time after time is seldom absent
_NO_SIGNAL = 1e-6  # of 1 − α − β: a fit that has run into its limit of 0
_LOOSE = 0.1  # a standard error of the density, as a share of it: that of a count of 100 links


@dataclass(frozen=True, eq=False)
class Findings:
    """What the measurements say of their errors.

    `own` and `partner` are the spreads of α and β at the two ends of a pair. If errors recur on the same
    pairs, the true degrees may be anything from `stretch[0]` to `stretch[1]` times those of the `model`.
    """

    estimate: RateEstimate
    model: PatternModel
    own: list[NodeSpread]
    partner: list[NodeSpread]
    stretch: tuple[float, float] | None


def measurement_rates(
    aligned: list[Network], given: dict[int, float], n_pairs: int
) -> tuple[RateEstimate, PatternModel]:
    """The rates that all measurements would share, and a model with separate ones if those fit far better."""
    shared, runs = shared_rates(aligned, given, n_pairs), len(aligned)
    start = np.array([shared.rates.alpha, 1 - shared.rates.beta, shared.density])
    odds = np.r_[logit(start.clip(0.1 / n_pairs, 1 - 0.1 / n_pairs)), np.zeros(2 * runs)]
    alike = PatternModel(patterns_of(aligned, n_pairs), given, odds).fitted()
    apart = replace(alike, separate=True).fitted()
    gain, df = 2 * (alike.loss()[0] - apart.loss()[0]), (2 - len(given)) * (runs - 1)
    model = apart if chdtrc(df, max(gain, 0)) < EVIDENT else alike
    if given and min(shared.rates.signal, 1 - model.rates.mean(axis=1).sum()) < _NO_SIGNAL:
        raise InputError(
            "The given rate is too high for these measurements: no network fits them with it. α is a share "
            "of all absent pairs, and β of the true links. Lower it, or leave it out and give three or more."
        )
    return shared, model


def examine(
    aligned: list[Network], shared: RateEstimate, even: PatternModel, n_nodes: dict[str, int], mode: str
) -> Findings:
    """Add spreads to the result of `measurement_rates`, and look for errors that recur on the same pairs."""
    model, spreads = with_spreads(even, n_nodes)
    own = [spreads[mode, which] for which in (ALPHA, BETA)]
    partner = [spreads[OTHER[mode], which] for which in (ALPHA, BETA)]
    p_value = min(_sightings_test(model).p_value, structure_p_value(model, spreads, aligned[0], n_nodes))
    # In a small network the signs are faint and the intervals wide anyway, so less evidence will do.
    is_small = np.sqrt(model.influence[1][DENSITY]) > _LOOSE * model.density
    stretch = _stretch(model) if p_value < (REJECT_BELOW if is_small else EVIDENT) else None
    if model.is_plain and not any(spread.value for spread in own):
        estimate, (alpha, beta) = shared, (shared.rates.alpha, shared.rates.beta)
    else:
        # The spreads are rough, so half of what they changed counts as one more standard error, unless the
        # stretch allows for that already.
        extra_error = np.zeros(3) if stretch else (_averages(model) - _averages(even)) / 2
        estimate, (alpha, beta) = _estimate(shared, model, own, extra_error), model.rates
    table = pd.DataFrame({"links": [net.n_edges for net in aligned], "alpha": alpha, "beta": beta})
    table.index = pd.RangeIndex(1, len(aligned) + 1, name="measurement")
    return Findings(replace(estimate, by_measurement=table), model, own, partner, stretch)


def _averages(model: PatternModel) -> Floats:
    """α and β over all measurements, and the density."""
    values = np.r_[model.rates.mean(axis=1), model.density]
    values[list(model.given)] = list(model.given.values())
    return values


def _estimate(
    shared: RateEstimate, model: PatternModel, own: list[NodeSpread], extra_error: Floats
) -> RateEstimate:
    """`shared`, with the figures of a model that has separate rates or spreads."""
    values, errors = _averages(model), np.sqrt(model.influence[1] + extra_error**2).clip(max=0.5)
    reach, intervals = normal_reach(shared.level) * np.array([0, -1, 1]), {}
    for i in sorted({ALPHA, BETA, DENSITY} - model.given.keys()):  # normal on the scale of log-odds
        ends = expit(logit(values[i]) + reach[1:] * errors[i] / (values[i] * (1 - values[i])))
        intervals[NAMES[i]] = Interval(float(values[i]), *ends.tolist())
    for name, spread in zip(NAMES, own, strict=False):
        if spread.value:
            ends = (spread.value + reach * spread.standard_error).clip(0, 1)
            intervals[f"{name}_spread"] = Interval(*ends.tolist())
    rates = ErrorRates(
        *values[:2],
        alpha_spread=own[ALPHA].value,
        beta_spread=own[BETA].value,
        alpha_se=errors[ALPHA],
        beta_se=errors[BETA],
    )
    assert shared.evidence is not None
    return replace(
        shared,
        rates=rates,
        density=model.density,
        intervals=intervals,
        fit_test=_sightings_test(model) if shared.fit_test else None,
        evidence=shared.evidence.assign(expected=model.expected()),
    )


def _sightings_test(model: PatternModel) -> SightingsTest:
    """With no count to spare, it fails only if no rates at all can give these counts."""
    expected, patterns = model.expected(), model.patterns
    deviance = 2 * float(
        kl_div(np.bincount(patterns.times, patterns.count, len(expected)), expected + 1e-300).sum()
    )
    df = max(len(expected) - 4 + len(model.given), 1)
    return SightingsTest(deviance, df, float(chdtrc(df, deviance)))


def _stretch(model: PatternModel) -> tuple[float, float]:
    """How the density changes if some absent pairs are often reported, and if some links are hard to see.

    Repeats cannot tell how far either goes (Link 2003, Biometrics 59, 1123), so the amounts are assumed.
    """
    false, missed = model.scatter
    fewer = replace(model, scatter=(np.hypot(false, _OFTEN_FALSE), 0.0)).fitted()
    more = replace(model, scatter=(false, np.hypot(missed, _HARD_TO_SEE))).fitted()
    ratios = [one.density / model.density for one in (fewer, model, more)]
    # Measurements of a changing network are a sample of occasions: others could have had fewer links.
    sizes = model.patterns.count @ model.patterns.seen
    two_errors = 2 * sizes.std(ddof=1) / sizes.mean() / np.sqrt(len(sizes))
    return min(ratios) / (1 + two_errors), max(ratios)

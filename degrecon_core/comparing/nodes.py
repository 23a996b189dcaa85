"""Which nodes' degrees differ between corrected networks.

A posterior leans towards the common degrees, the more the worse the data. That alone would make the hubs of a
well and a badly measured network differ. So every test here uses estimates that are linear in the detected
degrees, and do not lean.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from degrecon_core.arrays import Floats
from degrecon_core.comparing.result import Contrast, node_table, welch
from degrecon_core.model.error_rates import detected_variance
from degrecon_core.result.fit import Fit
from degrecon_core.routes.settings import INDEPENDENT

_MIN_SHARED_LABELS = 0.5  # of the smallest network's; with fewer, equal labels may be chance


def compare_nodes(a: Sequence[Fit], b: Sequence[Fit]) -> pd.DataFrame | None:
    """`Comparison.nodes`; None unless the labels match."""
    fits = [*a, *b]
    if any(fit.observed.names is None for fit in fits):
        return None
    listed = pd.Series(np.concatenate([fit.nodes.index.astype("str") for fit in fits])).value_counts()
    if (listed > len(fits) / 2).sum() < _MIN_SHARED_LABELS * min(fit.observed.n_nodes for fit in fits):
        return None
    labels = listed.index
    for fit in fits:
        labels = (
            labels if fit.solution.observation.unseen else labels.intersection(fit.nodes.index.astype("str"))
        )
    if labels.empty:
        return None
    first, second = ([_estimates(fit, labels) for fit in side] for side in (a, b))
    detected = [np.mean([table["observed"] for table in side], axis=0) for side in (first, second)]
    if len(a) > 1:
        linear = [np.array([table["linear"] for table in side]) for side in (first, second)]
        return node_table(list(labels), detected, welch(linear[0], linear[1]))
    p = np.maximum(_by_posteriors(fits, first[0], second[0]), _by_sampling(fits, first[0], second[0]))
    estimates = first[0]["estimate"].to_numpy(), second[0]["estimate"].to_numpy()
    return node_table(list(labels), detected, Contrast(*estimates, p, p, p))


def _slope(fit: Fit) -> float:
    """How much the true degree rises with the detected one."""
    if fit.errors == INDEPENDENT:
        return 1 / fit.solution.observation.rates.signal
    return fit.solution.mean / max(fit.solution.observation.filled.mean, 1e-12)


def _estimates(fit: Fit, labels: pd.Index) -> pd.DataFrame:
    """`fit.nodes` for these labels, with the `linear` estimate from all of its measurements."""
    observation, table = fit.solution.observation, fit.nodes.set_axis(fit.nodes.index.astype("str"))
    seen = table["observed"].to_numpy()
    if observation.sightings is not None:
        seen = observation.sightings @ np.arange(observation.repeats + 1) / observation.repeats
    offset = fit.solution.mean - _slope(fit) * seen.sum() / observation.filled.n_nodes
    table = table.assign(
        linear=table["estimate"] if fit.solution.histograms.is_certain else offset + _slope(fit) * seen
    )
    # A node that an edge list omits showed no link: at most, it is like the least linked of those listed.
    return table.reindex(labels).fillna({**table.min(), "observed": 0, "low": 0, "linear": offset})


def _by_posteriors(fits: Sequence[Fit], a: pd.DataFrame, b: pd.DataFrame) -> Floats:
    """A z-test with each posterior's spread on the side that faces the other."""
    difference, variances = (b["estimate"] - a["estimate"]).to_numpy(), []
    for fit, table, upwards in zip(fits, (a, b), (difference > 0, difference <= 0), strict=True):
        reach = np.abs(np.where(upwards, table["high"], table["low"]) - table["estimate"]) + 0.5
        variances.append(np.square(reach / ndtri(0.95)) * (not fit.solution.histograms.is_certain))
    return _p_value(difference, sum(variances))


def _by_sampling(fits: Sequence[Fit], a: pd.DataFrame, b: pd.DataFrame) -> Floats:
    """A z-test of the linear estimates, with the variance that the errors give them if the degree is one."""
    degree, variances = np.maximum(a["estimate"], b["estimate"]), []
    for fit in fits:
        seen = fit.solution.observation
        variance = detected_variance(
            degree.clip(upper=seen.degrees.partners), seen.degrees.partners, seen.rates
        )
        variances.append(
            _slope(fit) ** 2 * variance / seen.repeats * (not fit.solution.histograms.is_certain)
        )
    return _p_value((b["linear"] - a["linear"]).to_numpy(), sum(variances))


def _p_value(difference: Floats, variance: Floats | float) -> Floats:
    return np.asarray(2 * ndtr(-np.abs(difference.round(6)) / np.maximum(np.sqrt(variance), 1e-12)))

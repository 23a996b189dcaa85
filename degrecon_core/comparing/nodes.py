"""Which nodes' degrees differ between corrected networks.

A posterior leans towards the common degrees, the more the worse the data. That alone would make the hubs of a
well and a badly measured network differ. So every test here uses estimates that are linear in the detected
degrees, and do not lean.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from degrecon_core.analysis.origin import analysis_of
from degrecon_core.arrays import Floats
from degrecon_core.comparing.contrast import Contrast, t_test_of_nodes, with_bias
from degrecon_core.comparing.matching import first_position, numbers_in, renumbered
from degrecon_core.comparing.ranges import bias_over_ranges
from degrecon_core.comparing.result import node_table
from degrecon_core.messages import Message
from degrecon_core.model.error_rates import detected_variance
from degrecon_core.result.fit import Fit
from degrecon_core.result.provenance import AtEnd
from degrecon_core.routes.settings import INDEPENDENT

_MIN_SHARED_LABELS = 0.5  # of the smallest network's; with fewer, equal labels may be chance
# The formats that have no labels unless they say so. Their readers number the nodes, from 0 or from 1.
_NUMBERED_FORMATS = ("matrix", "mat", "npy", "npz", "mtx", "pajek", "dl")


def compare_nodes(
    a: Sequence[Fit], b: Sequence[Fit], paired: bool
) -> tuple[pd.DataFrame | None, list[Message]]:
    """`Comparison.nodes`, which is None unless the labels match; and warnings."""
    fits = [*a, *b]
    if any(fit.observed.names is None for fit in fits):
        return None, []
    numberings = [*map(_numbering, fits)]
    if len(sizes := sorted({len(positions) for positions in numberings if positions})) > 1:
        warning = Message(
            "positions-not-matched",
            "The matrices have from {fewest:,} to {most:,} nodes, which are only numbered, so no node is "
            "compared. If they are partly the same nodes, label them.",
            fewest=sizes[0],
            most=sizes[-1],
        )
        return None, [warning]
    return _changes(a, b, _matched_labels(fits, numberings), paired), []


def _numbering(fit: Fit) -> range | None:
    """The numbers of the nodes, if their labels are only their positions in a matrix."""
    net = analysis_of(fit).network
    if net is None or net.report is None or net.report.format not in _NUMBERED_FORMATS:
        return None
    labels = net.names[net.side(fit.provenance.direction or "out")]
    first = first_position(labels)
    return None if first is None else range(first, first + len(labels))


def _matched_labels(fits: Sequence[Fit], numberings: Sequence[range | None]) -> list[pd.Index]:
    """Each fit's labels, with all positions counted from one start: that of a list of links, if it shows."""
    labels = [fit.nodes.index.astype("str") for fit in fits]
    if not (known := [positions for positions in numberings if positions]):
        return labels
    start = min(positions.start for positions in known)
    others = (numbers_in(own) for own, positions in zip(labels, numberings, strict=True) if not positions)
    used = {number for numbers in others if numbers is not None for number in (numbers.min(), numbers.max())}
    if 0 in used:
        start = 0
    elif len(known[0]) in used:
        start = 1
    return [
        renumbered(own, start - positions.start) if positions and positions.start != start else own
        for own, positions in zip(labels, numberings, strict=True)
    ]


def _changes(
    a: Sequence[Fit], b: Sequence[Fit], names: Sequence[pd.Index], paired: bool
) -> pd.DataFrame | None:
    """`names` has the labels of each fit's nodes."""
    fits, listed = [*a, *b], pd.Series(np.concatenate(names)).value_counts()
    if (listed > len(fits) / 2).sum() < _MIN_SHARED_LABELS * min(fit.observed.n_nodes for fit in fits):
        return None
    labels = listed.index
    for fit, own in zip(fits, names, strict=True):
        labels = labels if fit.solution.observation.unseen else labels.intersection(own)
    if labels.empty:
        return None
    tables = [_estimates(fit, own, labels) for fit, own in zip(fits, names, strict=True)]
    first, second = tables[: len(a)], tables[len(a) :]
    detected = [np.mean([table["observed"] for table in side], axis=0) for side in (first, second)]
    if len(a) > 1:
        linear = [np.array([table["linear"] for table in side]) for side in (first, second)]
        step = float(np.mean([_slope(fit) for fit in fits]))
        seen = {fit: table["seen"].to_numpy() for fit, table in zip(fits, tables, strict=True)}
        bias = bias_over_ranges(a, b, lambda fit, at: _linear(at, seen[fit]))
        contrast = with_bias(lambda shift: t_test_of_nodes(linear[0], linear[1] + shift, paired, step), *bias)
        return node_table(list(labels), detected, contrast)
    p = np.maximum(_by_posteriors(fits, first[0], second[0]), _by_sampling(fits, first[0], second[0]))
    estimates = first[0]["estimate"].to_numpy(), second[0]["estimate"].to_numpy()
    return node_table(list(labels), detected, Contrast(*estimates, p, p, p))


def _slope(fit: Fit | AtEnd) -> float:
    """How much the true degree rises with the detected one."""
    if fit.errors == INDEPENDENT:
        return 1 / fit.solution.observation.rates.signal
    return fit.solution.mean / max(fit.solution.observation.filled.mean, 1e-12)


def _estimates(fit: Fit, own: pd.Index, labels: pd.Index) -> pd.DataFrame:
    """`fit.nodes`, whose labels are `own`, for `labels`; with the `linear` estimate from all measurements."""
    observation, table = fit.solution.observation, fit.nodes.set_axis(own)
    seen = table["observed"].to_numpy()
    if observation.sightings is not None:
        seen = observation.sightings @ np.arange(observation.repeats + 1) / observation.repeats
    linear = table["estimate"] if fit.solution.histograms.is_certain else _linear(fit, seen)
    table = table.assign(seen=seen, linear=linear)
    # A node that an edge list omits showed no link: at most, it is like the least linked of those listed.
    unlisted = {"observed": 0, "seen": 0, "low": 0, "linear": float(_linear(fit, np.zeros(1))[0])}
    return table.reindex(labels).fillna({**table.min(), **unlisted})


def _linear(fit: Fit | AtEnd, seen: Floats) -> Floats:
    """The estimate that is linear in a node's detected degree, which is averaged over the measurements."""
    observation = fit.solution.observation
    mean_seen = observation.filled.mean
    if observation.sightings is not None:
        ends = observation.sightings.sum(axis=0) @ np.linspace(0, 1, observation.repeats + 1)
        mean_seen = ends / observation.filled.n_nodes
    return fit.solution.mean + _slope(fit) * (seen - mean_seen)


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

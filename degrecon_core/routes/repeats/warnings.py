"""What is doubtful about repeated measurements. Each cause gets one warning, and the gravest comes first."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from degrecon_core.arrays import Ints
from degrecon_core.estimators.observation import Observation
from degrecon_core.model.distribution import Interval
from degrecon_core.model.error_rates import detected_variance
from degrecon_core.model.network import Network
from degrecon_core.model.text import readable
from degrecon_core.routes.repeats.mixture import Mixture
from degrecon_core.routes.repeats.pattern_rates import Findings
from degrecon_core.routes.repeats.patterns import EVIDENT, PatternModel
from degrecon_core.routes.repeats.rates import about_copies, who_lacks

_STANDS_OUT = 2  # times the variance of a typical other measurement
_VAGUE = 2  # the ratio of the ends of an interval that says little


def about_measurements(
    aligned: list[Network], missing: list[list[str]], found: Findings, mean: Interval
) -> list[str]:
    """`missing` has the labels that each measurement lacks, and `mean` is the corrected mean degree."""
    if copies := about_copies(aligned):
        return copies  # which explain whatever else looks wrong
    lacking = _lacking(aligned, missing)
    return [*_about_reach(found, mean), *_about_outliers(found.model, lacking), *_about_lacking(lacking)]


def _about_reach(found: Findings, mean: Interval) -> Iterator[str]:
    if found.stretch is not None:
        cause = "The given rate is wrong, or some" if found.model.given else "Some"
        yield (
            f"{cause} links are much harder to see than others, or the network changed between measurements. "
            "The estimate counts the links that are readily seen. The intervals are widened for the rest, "
            "but repeats cannot show how many are never seen. Go by the intervals, or check some pairs by a "
            "better method and give them as a reference."
        )
    elif mean.high > _VAGUE * mean.low:
        yield (
            "The measurements barely identify the rates: the mean degree could be anything from "
            f"{mean.low:,.1f} to {mean.high:,.1f}, or more if some links are hard to see. Add more "
            "measurements."
        )


def _about_outliers(model: PatternModel, lacking: dict[int, list[str]]) -> Iterator[str]:
    """Measurements that are far noisier than the others, unless the nodes that they lack may be why."""
    # The variance that one pair adds to a degree that was corrected from this measurement alone.
    noise = np.array([1 - model.density, model.density]) @ (model.rates * (1 - model.rates))
    noise /= np.maximum(1 - model.rates.sum(axis=0), 1e-9) ** 2
    worse = [
        run
        for run in np.argsort(-noise).tolist()
        if noise[run] > _STANDS_OUT * np.median(np.delete(noise, run)) and run not in lacking
    ]
    if worse:
        alpha, beta = model.rates[:, worse[0]]
        usual = np.median(np.delete(model.rates, worse[0], axis=1), axis=1)
        more = f" Also poor: {', '.join(str(run + 1) for run in worse[1:])}." if worse[1:] else ""
        yield (
            f"Measurement {worse[0] + 1} stands out, with α = {readable(alpha, 2)} and β = {beta:.2g} "
            f"against about {readable(usual[0], 2)} and {usual[1]:.2g} for the others.{more} The correction "
            "allows for that. Check that the file is the right one, and was read and cut like the rest."
        )


def _lacking(aligned: list[Network], missing: list[list[str]]) -> dict[int, list[str]]:
    """For each measurement, any nodes that it lacks although every other that has them shows many links."""
    first, sizes = aligned[0], np.array([[max(net.n_edges, 1)] for net in aligned])
    links = np.array([np.bincount(np.r_[net.source, net.target], minlength=net.n_nodes) for net in aligned])
    # Even at its smallest share of a measurement's links, a node expects this many: none has chance e^−that.
    expected = sizes * np.where(links > 0, links / sizes, np.inf).min(axis=0)
    unlikely = links.any(axis=0) & (np.exp(-expected) < EVIDENT / links.size)
    odd = [first.names[unlikely[run] & first.names.isin(labels)] for run, labels in enumerate(missing)]
    return {run: labels.tolist() for run, labels in enumerate(odd) if len(labels)}


def _about_lacking(lacking: dict[int, list[str]]) -> Iterator[str]:
    if lacking:
        yield (
            f"Some nodes with many links are missing altogether: {who_lacks(lacking)}. Their links count as "
            "missed there. If they are named differently, rename them; if they were not measured, remove "
            "them from every file."
        )


def about_agreement(observation: Observation) -> Iterator[str]:
    """At given rates, measurements should disagree about as often as independent errors would make them."""
    sightings, rates, repeats = observation.sightings, observation.rates, observation.repeats
    if sightings is None or not rates.is_even:
        return
    times = np.arange(repeats + 1)
    seen = sightings.sum(axis=0, dtype=float) @ (times * (repeats - times)) / (repeats * (repeats - 1))
    each = detected_variance(observation.typical_degree, observation.degrees.partners, rates)
    expected = float(each) * len(sightings)
    low, high = sorted((seen, expected))
    if high > 1.5 * low and high**0.5 - low**0.5 > 2.5:
        yield (
            f"The measurements disagree {'more' if seen > expected else 'less'} often than independent "
            "errors at these rates would make them, so the bands cannot be trusted. Estimate the rates from "
            "the measurements, and check that they are separate measurements of the same network."
        )
    elif repeats >= 4 and _sightings_p_value(sightings.sum(axis=0) // (1 + observation.undirected)) < 1e-3:
        yield (
            "No even, independent errors fit how often each pair was seen (p < 0.001): some pairs are easier "
            "to detect than others, or the network changed. The result is rough, and its bands too narrow."
        )


def _sightings_p_value(pairs: Ints) -> float:
    """The G test of the best-fitting rates, whichever they are, on the pairs seen 0 … R times."""
    if np.count_nonzero(pairs) < 2:
        return 1.0
    return float(chdtrc(len(pairs) - 4, Mixture(pairs).fit({})[1]))

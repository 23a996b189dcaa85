"""What must hold of every result, whatever the method and the data."""

import numpy as np

from degrecon_core.estimators.registry import ESTIMATORS
from tests.messages import codes


def check(fit):
    n, partners = fit.observed.n_nodes, fit.observed.partners
    assert fit.degree.shape == fit.probability.shape
    assert (np.diff(fit.degree) > 0).all() and fit.degree[0] >= 0 and fit.degree[-1] <= partners
    assert np.isfinite(fit.probability).all()
    if not ESTIMATORS[fit.method].can_be_negative:
        assert fit.probability.min() >= 0 and abs(fit.probability.sum() - 1) < 1e-9

    edges = [0, 1, 2, 4, partners + 5]
    for band, estimate in ((fit.band(), fit.probability), (fit.cdf_band(), fit.probability.cumsum())):
        low, high = band
        assert low.shape == high.shape == fit.degree.shape
        assert (low >= 0).all() and (low <= high).all() and (high <= 1).all()
        if ESTIMATORS[fit.method].has_posterior:
            assert (low <= estimate + 1e-9).all() and (estimate <= high + 1e-9).all()
    assert (np.diff(fit.cdf_band()) >= 0).all()
    low, high = fit.binned_band(edges)
    assert fit.n_nodes.low >= n and fit.n_nodes.low <= fit.n_nodes.estimate <= fit.n_nodes.high
    assert len(low) == 4 and low.sum() <= 1 + 1e-9 and high.sum() >= 1 - 1e-9
    for interval in (fit.mean_degree, fit.moment_ratio):
        wide, narrow = interval(0.99), interval(0.5)
        assert (
            0 <= wide.low <= narrow.low <= narrow.estimate <= narrow.high <= wide.high <= partners * 1.000001
        )

    nodes = fit.nodes
    assert (nodes["count"].sum() if "count" in nodes else len(nodes)) == n
    assert nodes["estimate"].between(nodes["low"], nodes["high"]).all()
    assert nodes["low"].min() >= 0 and nodes["high"].max() <= partners
    chances = np.array([fit.hub_probability(threshold) for threshold in (0, 1, 3.5, partners + 5)])
    assert chances.shape == (4, len(nodes)) and (np.diff(chances, axis=0) <= 1e-12).all()
    assert (chances[0] == 1).all() and (chances[-1] == 0).all()

    test = fit.fit_test
    assert 0 <= test.p_value <= 1
    assert (
        abs(test.expected.probability.sum() - fit.probability.sum())
        < 1e-6 * np.abs(fit.probability).sum() + 1e-12
    )
    assert ("rates-do-not-fit" in codes(fit.warnings)) == test.rejected
    assert not any(word in warning.split() for warning in fit.warnings for word in ("nan", "inf", "None"))

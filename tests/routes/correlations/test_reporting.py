"""What a correction from p-values or series tells its caller: the progress, the verdict and the fixes."""

import numpy as np
import pandas as pd
import pytest

import degrecon_core as dr
from benchmarks.p_values import nominal_p_values
from degrecon_core.progress import reporting
from tests.messages import refused

X = np.random.default_rng(0).standard_normal((200, 30))
X[:, 1::2] += 0.6 * X[:, ::2]
SERIES = pd.DataFrame(X).add_prefix("roi")
UPPER = np.triu_indices(30, 1)
# The p-values are not the first column of numbers, so this file is parsed twice.
PAIRS = pd.DataFrame({"from": UPPER[0], "to": UPPER[1], "weight": 1.5, "p": nominal_p_values(X)[UPPER]})
ROUTES = {
    "p-values": {"p_values": PAIRS.to_csv(index=False).encode()},
    "series": {"series": SERIES.to_csv(index=False).encode()},
    "series and a minimum": {"series": SERIES, "min_correlation": 0.2},
    "correlations and a minimum": {
        "p_values": SERIES.corr().to_csv().encode(),
        "statistic": "r",
        "n_samples": 200,
        "min_correlation": 0.2,
    },
}


@pytest.mark.parametrize("route", ROUTES)
def test_progress_moves_throughout_the_reading_and_the_fit(route):
    done = []
    dr.correct(**ROUTES[route], progress=done.append)
    assert done == sorted(done) and done[-1] == 1
    assert np.diff([share for share in done if share >= 0.5]).max() < 0.11
    assert len({share for share in done if 0 < share < 0.5}) >= (1 if route == "p-values" else 3)


@pytest.mark.parametrize("route", ROUTES)
def test_no_stage_starts_again(route):
    """`progress` hides a share that falls, which the command and the page would show."""
    steps = []
    with reporting(lambda what, share: steps.append((what, share))):
        dr.correct(**ROUTES[route])
    reading = [share for what, share in steps if what == "Reading"]
    fitting = [share for what, share in steps if what not in ("Reading", "Working")]
    assert reading and fitting and reading == sorted(reading) and fitting == sorted(fitting)


@pytest.mark.parametrize("minimum", [None, 0.2])
def test_the_verdict_says_what_a_link_is_and_leaves_the_reading_to_the_evidence(minimum):
    fit = dr.correct(series=SERIES, leave_out=["roi29"], min_correlation=minimum)
    assert "partial correlation" in fit.verdict and (minimum is None or "±0.2" in fit.verdict)
    assert '"roi29"' in fit.evidence and "roi" not in fit.verdict


def test_a_minimum_is_not_offered_where_some_pair_has_no_correlation():
    matrix = np.corrcoef((X + np.random.default_rng(1).standard_normal((200, 1))).T)
    keywords = {"statistic": "r", "n_samples": 200, "correlation": "plain"}
    with refused("no-null") as whole:
        dr.correct(p_values=matrix, threshold=0.01, **keywords)
    matrix[0, 1] = matrix[1, 0] = np.nan
    with refused("no-null") as partial:
        dr.correct(p_values=matrix, **keywords)
    assert [fix.changes for fix in whole.value.fixes] == [{"min_correlation": 0.3, "threshold": None}]
    assert partial.value.fixes == ()

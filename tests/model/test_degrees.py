from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy.stats import wasserstein_distance

from degrecon_core import InputError, histogram
from degrecon_core.model.degrees import as_degrees
from degrecon_core.model.distribution import earth_movers, empirical, total_variation

SEQUENCE = [3, 1, 1, 0, 1]


@pytest.mark.parametrize(
    "data",
    [
        SEQUENCE,
        np.array(SEQUENCE, dtype=float),
        pd.Series(SEQUENCE),
        pd.Series(SEQUENCE).value_counts(),
        Counter(SEQUENCE),
        dict(enumerate(SEQUENCE)).values(),
        pd.DataFrame({"degree": [3, 0, 1], "count": [1, 1, 3]}),
        histogram([1, 0, 3, 1, 2], [2, 1, 1, 1, 0]),
    ],
)
def test_every_form_gives_the_same_histogram(data):
    degrees = as_degrees(data)
    assert (degrees.degree.tolist(), degrees.count.tolist(), degrees.partners) == ([0, 1, 3], [1, 3, 1], 4)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([], "no nodes"),
        ([0], "no partners"),
        ([1, -1], "entry 2"),
        ([1, 0.5], "whole numbers"),
        ([1, float("nan")], "whole numbers"),
        ([1, 5], "set partners"),
        ([[0, 1], [1, 0]], "flat sequence"),
        (["1", "1"], "flat sequence"),
        ({1: 2}, "A dict could"),
        ("edges.csv", "read_network"),
        (None, "flat sequence"),
    ],
)
def test_refusals_name_the_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        as_degrees(data)


def test_distances_match_scipy_and_a_count():
    rng = np.random.default_rng(1)
    first, second = rng.zipf(2, 300), rng.poisson(3, 200)
    assert earth_movers(empirical(first), empirical(second)) == pytest.approx(
        wasserstein_distance(first, second)
    )
    assert total_variation(empirical(np.array([1, 1, 2, 9])), empirical(np.array([1, 1, 2, 2]))) == 0.25

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy.stats import wasserstein_distance

from degrecon_core import histogram
from degrecon_core.model.degrees import as_degrees
from degrecon_core.model.distribution import earth_movers, empirical, total_variation
from tests.messages import refused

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
    ("data", "code", "naming"),
    [
        ([], "network-too-small", None),
        ([0], "network-too-small", "partners"),
        ([1, -1], "degrees-invalid", "2 is -1"),
        ([1, 0.5], "degrees-invalid", "0.5"),
        ([1, float("nan")], "degrees-invalid", "nan"),
        ([1, 5], "too-few-partners", "partners"),
        ([[0, 1], [1, 0]], "degrees-invalid", None),
        (["1", "1"], "degrees-invalid", None),
        ({1: 2}, "degrees-invalid", "histogram("),
        ("edges.csv", "invalid-value", "read_network"),
        (None, "degrees-invalid", None),
    ],
)
def test_refusals_name_the_cause(data, code, naming):
    with refused(code, naming=naming):
        as_degrees(data)


def test_distances_match_scipy_and_a_count():
    rng = np.random.default_rng(1)
    first, second = rng.zipf(2, 300), rng.poisson(3, 200)
    assert earth_movers(empirical(first), empirical(second)) == pytest.approx(
        wasserstein_distance(first, second)
    )
    assert total_variation(empirical(np.array([1, 1, 2, 9])), empirical(np.array([1, 1, 2, 2]))) == 0.25

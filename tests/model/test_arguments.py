"""The public functions and classes of the model refuse an argument of the wrong type as an `InputError`."""

import json

import networkx as nx
import numpy as np
import pytest

import degrecon_core as dr
from tests.messages import refused

GRAPH = nx.karate_club_graph()
RATES = dr.ErrorRates(0.01, 0.1)
VALID = {
    dr.histogram: {"degree": [1, 2], "count": [4, 2]},
    dr.error_matrix: {"n": 3, "rates": RATES},
    dr.perturb: {"network": GRAPH, "rates": RATES, "rng": 1, "mode": "out"},
    dr.correct_counts: {"network": GRAPH, "rates": RATES, "level": 0.9},
    dr.sensitivity: {
        "data": GRAPH,
        "alpha": (0, 0),
        "beta": (0.1, 0.1),
        "spreads": (0, 0),
        "steps": (1, 1),
        "mode": "out",
        "partners": 33,
        "errors": "independent",
    },
    dr.ErrorRates: {"alpha": 0.1, "beta": 0.1, "alpha_spread": 0.1, "beta_se": 0.1},
    dr.Network: {
        "names": ["a", "b"],
        "source": [0],
        "target": [1],
        "directed": True,
        "senders": [True, False],
    },
    dr.RateEstimate: {
        "rates": RATES,
        "source": "Guessed.",
        "density": 0.1,
        "intervals": {},
        "level": 0.9,
        "warnings": [],
    },
}
WRONG = ["10", b"10", 1j, object(), nx.Graph, np.ones((2, 2, 2)), {None}]


@pytest.mark.parametrize("function", VALID, ids=lambda function: function.__name__)
def test_each_argument_of_the_wrong_type_is_refused(function):
    function(**VALID[function])
    for name in VALID[function]:
        for wrong in WRONG:
            if name == "names" and np.iterable(wrong) and not isinstance(wrong, str | bytes):
                continue  # any items serve as labels
            if name == "source" and function is dr.RateEstimate and isinstance(wrong, str):
                continue
            with pytest.raises(dr.InputError):
                function(**VALID[function] | {name: wrong})


def test_a_network_can_be_made_from_lists_of_equal_length():
    net = dr.Network([1, 2, 3], [0, 1], [1, 2], False)
    assert (net.labels, net.degrees().tolist()) == (["1", "2", "3"], [1, 2, 1])
    with refused("invalid-value"):
        dr.Network([1, 2, 3], [0, 1], [1], False)


def test_a_rate_estimate_shows_its_warnings_and_exports_their_codes():
    (warning,) = dr.correct_counts(nx.path_graph(200), dr.ErrorRates(0.1, 0.1)).warnings
    estimate = dr.RateEstimate(RATES, "Guessed.", warnings=[warning, "My own."])
    assert warning in repr(estimate)
    assert json.loads(json.dumps(estimate.as_dict()))["warning_codes"] == ["rates-impossible", "unspecified"]

import networkx as nx
import pytest

from degrecon_core import rates_from_reported
from tests.messages import codes, refused

# 100 nodes, 4,950 pairs. Of 500 true links 400 were found, beside 100 false ones.
OBSERVED = nx.gnm_random_graph(100, 500, seed=1)


@pytest.mark.parametrize(
    "figures",
    [
        {"fdr": 0.2, "recall": 0.8},
        {"precision": 0.8, "recall": 0.8},
        {"precision": 0.8, "sensitivity": 0.8},
        {"specificity": 4350 / 4450, "sensitivity": 0.8},
    ],
)
def test_every_form_gives_the_rates_of_one_confusion_matrix(figures):
    found = rates_from_reported(OBSERVED, **figures)
    assert [found.rates.alpha, found.rates.beta, found.density] == pytest.approx(
        [100 / 4450, 0.2, 500 / 4950]
    )
    assert found.warnings == [] and found.intervals == {}


def test_a_directed_network_has_twice_the_pairs():
    found = rates_from_reported(nx.gnm_random_graph(100, 500, seed=1, directed=True), fdr=0.2, recall=0.8)
    assert found.rates.alpha == pytest.approx(100 / 9400)


def test_sensitivity_and_specificity_need_no_network():
    found = rates_from_reported(sensitivity=0.8, specificity=0.99)
    assert (found.rates.alpha, found.rates.beta, found.density) == (0.01, 0.2, None)
    assert found.table().index.tolist() == ["alpha", "beta"]


def test_a_specificity_that_the_network_contradicts_is_reported():
    assert codes(rates_from_reported(OBSERVED, sensitivity=0.8, specificity=0.7).warnings) == [
        "rates-impossible"
    ]


@pytest.mark.parametrize(
    ("observed", "rates", "refusal"),
    [
        (OBSERVED, {"fdr": 0.1}, "rates-unknown recall sensitivity"),
        (OBSERVED, {"fdr": 0.1, "precision": 0.9, "recall": 0.5}, "options-conflict fdr precision"),
        (OBSERVED, {"fdr": 5, "recall": 0.5}, "invalid-value fdr"),
        (OBSERVED, {"fdr": 0.1, "recall": 0}, "rates-impossible recall"),
        (OBSERVED, {"fdr": 1, "recall": 0.5}, "rates-impossible specificity"),
        (OBSERVED, {"fdr": 0.1, "recall": 0.01}, "rates-impossible n_nodes"),
        (None, {"fdr": 0.1, "recall": 0.5}, "links-needed"),
        (None, {"specificity": 0.5, "sensitivity": 0.5}, "rates-impossible specificity sensitivity"),
    ],
)
def test_impossible_rates_are_refused(observed, rates, refusal):
    with refused(*refusal.split()):
        rates_from_reported(observed, **rates)

"""Accuracy and coverage against the true networks, on seeds that had no part in tuning."""

import json

import pandas as pd
import pytest

from benchmarks.accuracy import ISOLATED, isolated_run, runs_on, score
from degrecon_core import read_network, reconstruct
from degrecon_core.model.topologies import Random
from degrecon_core.studies.setups import PAPER_SETUPS

TARGETS = {"random": 0.50, "small-world": 0.37, "scale-free": 0.87, "grid": 0.67, "communities": 0.68}


@pytest.mark.parametrize("name", TARGETS)
@pytest.mark.slow
def test_paper_setups(name):
    setup, runs = PAPER_SETUPS[name], []
    for seed in range(40):
        true = setup.true_network(seed)
        runs.append(score(reconstruct(setup.measure(true, seed), setup.rates), true.degrees()))
    mean = pd.DataFrame(runs).mean()
    assert mean["bayes"] <= TARGETS[name]
    assert mean["nodes"] >= 0.85 and mean["CDF"] >= 0.83 and min(mean["mean"], mean["ratio"]) >= 0.8
    assert mean["node width"] < 8 and mean["CDF width"] < 0.6 and mean["rejected"] <= 0.05


@pytest.mark.parametrize("name", ["Chung–Lu, exponent 2.1, mean 1.5", "Chung–Lu, directed"])
def test_bands_allow_for_true_isolated_nodes(name):
    mean = pd.DataFrame(isolated_run(ISOLATED[name], seed) for seed in range(40)).mean()
    assert mean["true P(0)"] > 0.25 and mean["bayes"] < mean["detected"] / 5
    assert mean["CDF"] >= 0.85
    # Coverage at one degree has a standard error of 0.05 over 40 runs; the bound is two below 0.9.
    assert mean["P(0) covered"] >= 0.8 and mean["P(0) width"] < 0.7


def test_a_dense_network_whose_degrees_share_cells():
    for run in runs_on("dense", Random(1500, p=0.3).build(1), 1):
        assert run["bayes"] < run["shifted"] / 2 and 0.85 < run["nodes"] < 0.97


@pytest.mark.slow
def test_real_networks(data):
    runs = []
    for name, facts in json.loads((data / "expected.json").read_text()).items():
        true = read_network(data / name, facts["directed"])
        runs += [run for seed in range(5) for run in runs_on(name, true, seed)]
    mean = pd.DataFrame(runs).groupby(["network", "β"]).mean()
    assert (mean["bayes"] < mean[["detected", "shifted"]].min(axis=1)).all()
    assert (mean["detected"] / mean["bayes"]).median() >= 8
    assert mean["nodes"].min() >= 0.85 and mean["CDF"].mean() >= 0.83

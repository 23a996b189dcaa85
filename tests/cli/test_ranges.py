"""Ranges of rates on the command line, and in what it writes."""

import json
import shlex

import pytest

import degrecon_core as dr
from tests.cli.running import refusal, run

pytestmark = pytest.mark.usefixtures("networks")
RANGES = "--alpha", "0.01:0.03", "--beta", "0.1:0.3"


@pytest.mark.slow
def test_the_command_python_and_a_saved_analysis_agree():
    record = json.loads(run("correct", "net1.csv", *RANGES, "--json", "--save", "a.degrecon").out)
    mean = dr.correct("net1.csv", alpha=(0.01, 0.03), beta=(0.1, 0.3)).mean_degree()
    assert record["rate_ranges"] == {"alpha": [0.01, 0.03], "beta": [0.1, 0.3]}
    assert [record["mean_degree"][end] for end in mean._fields] == list(mean)
    assert json.loads(run(*shlex.split(record["command"])[1:], "--json").out) == record
    exec(record["python"], names := {})
    assert names["fit"].mean_degree() == dr.correct("a.degrecon").mean_degree() == mean
    assert f"{mean.high:.12g}" in run("correct", "net1.csv", "net2.csv", "--each", *RANGES).out


def test_a_guess_is_repeated_as_a_guess():
    flags = "--fdr", 0.1, "--recall", 0.8, "--guess"
    record = json.loads(run("correct", "net1.csv", *flags, "--json", "--save", "a.degrecon").out)
    assert "--guess" in record["command"] and dr.correct("a.degrecon").verdict == record["verdict"]


def test_counts_and_sensitivity_take_ranges():
    ranged, *ends = (
        json.loads(run("counts", "net1.csv", "--alpha", 0.02, "--beta", beta, "--json").out)["counts"][
            "links"
        ]
        for beta in ("0.1:0.3", 0.1, 0.3)
    )
    assert (ranged["low"], ranged["high"]) == (ends[0]["low"], ends[1]["high"])
    assert refusal("counts", "net1.csv", "--alpha", 0.02, "--beta", "0.1:1")["code"] == "rates-uninformative"
    colon, space = (
        run("sensitivity", "net1.csv", "--alpha", 0.02, "--beta", *ends).out
        for ends in (["0.1:0.3"], [0.1, 0.3])
    )
    assert colon == space != ""


@pytest.mark.parametrize("text", ["0.6:0.4", "0.4:", "0.4-0.6", "0.4:0.5:0.6", "40:60"])
def test_a_malformed_range_is_refused(text):
    assert refusal("correct", "net1.csv", "--fdr", 0.1, "--recall", text)["code"] == "invalid-value"


def test_rates_refuses_a_range():
    assert refusal("rates", "net1.csv", "--fdr", 0.1, "--recall", "0.4:0.6")["code"] == "invalid-value"


@pytest.mark.slow
def test_compare_takes_a_range_or_a_guess_on_each_side_and_repeats_itself():
    words = "net1.csv", *RANGES, "--versus", "net2.csv", "--fdr", 0.1, "--recall", 0.8, "--guess"
    record = json.loads(run("compare", *words, "--json", "--save", "a.degrecon").out)
    first = dr.correct("net1.csv", alpha=(0.01, 0.03), beta=(0.1, 0.3))
    result = dr.compare(first, dr.correct("net2.csv", fdr=0.1, recall=0.8, guess=True))
    assert (
        record["difference"] == result.difference._asdict() == dr.compare("a.degrecon").difference._asdict()
    )
    assert json.loads(run(*shlex.split(record["command"])[1:], "--json").out) == record

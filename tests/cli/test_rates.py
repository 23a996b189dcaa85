import io
import json
import shlex

import networkx as nx
import pandas as pd
import pytest

from degrecon_core import (
    ErrorRates,
    perturb,
    rates_from_reference,
    rates_from_replicates,
    rates_from_reported,
)
from degrecon_core.analysis.reconstruct import reconstruct
from degrecon_core.cli import main
from degrecon_core.counts.unbiased import correct_counts
from degrecon_core.readers import read_network
from degrecon_core.studies.sensitivity import sensitivity
from tests.cli.running import refusal
from tests.files import TRUE, checked_pairs, edge_list

SCANS = ["scan 0.csv", "scan 1.csv", "scan 2.csv", "scan 3.csv"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line among the example files: its exit status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(SCANS):
        (tmp_path / name).write_bytes(edge_list(perturb(TRUE, ErrorRates(0.03, 0.2), seed)))
    (tmp_path / "pairs.csv").write_bytes(checked_pairs(40))
    nx.write_graphml(TRUE.subgraph(range(40)), tmp_path / "trusted.graphml")

    def command(*words):
        return main(list(map(str, words))), *capsys.readouterr()

    return command


def scans(count):
    return [read_network(name) for name in SCANS[:count]]


@pytest.mark.parametrize(
    ("count", "flags", "find"),
    [
        (4, "", rates_from_replicates),
        (2, "--alpha 0.03 --level 0.95", lambda nets: rates_from_replicates(nets, alpha=0.03, level=0.95)),
        (1, "--reference pairs.csv", lambda nets: rates_from_reference(*nets, "pairs.csv")),
        (
            1,
            "--reference trusted.graphml",
            lambda nets: rates_from_reference(*nets, TRUE.subgraph(range(40))),
        ),
        (1, "--fdr 0.2 --recall 0.8", lambda nets: rates_from_reported(*nets, fdr=0.2, recall=0.8)),
    ],
)
def test_rates_match_the_library_and_the_printed_command_corrects_with_them(run, count, flags, find):
    words, expected = ["rates", *SCANS[:count], *flags.split()], find(scans(count))
    status, out, _ = run(*words, "--json")
    printed = json.loads(out)
    assert status == 0 and printed["rates"] == pytest.approx(vars(expected.rates))
    assert printed["level"] == expected.level
    text = run(*words)[1]
    assert expected.source in text and text.splitlines()[-1] == printed["command"]
    status, out, _ = run(*shlex.split(printed["command"])[1:])
    table, fit = pd.read_csv(io.StringIO(out)), reconstruct(scans(count), expected.rates)
    assert status == 0 and table["degree"] @ table["corrected"] == pytest.approx(fit.degree @ fit.probability)


def test_the_printed_command_keeps_how_the_files_were_read(run):
    command = run("rates", *SCANS, "--directed", "--mode", "in", "--n-nodes", 90)[1].splitlines()[-1]
    assert "--directed --n-nodes 90 --mode in --alpha" in command


def test_sensitivity_and_specificity_need_no_file(run):
    assert "FILE --alpha 0.01 --beta 0.2 " in run("rates", "--sensitivity", 0.8, "--specificity", 0.99)[1]


def test_counts_match_the_library(run):
    words = "counts", SCANS[0], "--alpha", 0.03, "--beta", 0.2, "--beta-se", 0.02
    expected = correct_counts(*scans(1), ErrorRates(0.03, 0.2, beta_se=0.02)).table()
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(run(*words)[1]), index_col=0), expected)
    assert json.loads(run(*words, "--json")[1])["counts"] == expected.to_dict("index")


def test_sensitivity_matches_the_library(run):
    words = "sensitivity", SCANS[0], "--alpha", 0.03, 0.9, "--beta", 0.2, "--steps", 3, 1
    study = sensitivity(*scans(1), (0.03, 0.9), (0.2, 0.2), steps=(3, 1))
    _, out, err = run(*words)
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out)), study.table)
    assert study.summary in err
    histogram = pd.read_csv(io.StringIO(run(*words, "--histogram")[1]))
    assert histogram["high"].tolist() == pytest.approx(study.envelope().high.tolist())
    assert json.loads(run(*words, "--json")[1])["combinations"][-1]["mean_degree"] is None


@pytest.mark.parametrize(
    ("words", "code", "naming"),
    [
        (["rates", SCANS[0]], "rates-unknown", "--reference"),
        (["rates", *SCANS, "--reference", "pairs.csv"], "options-conflict", "--reference"),
        (["rates", *SCANS[:2]], "rates-unknown", "--beta"),
        (["rates", *SCANS, "--reference-kind", "pairs"], "option-not-applicable", "--reference-kind"),
        (["rates", "--reference", "pairs.csv"], "invalid-command-line", ""),
        (
            ["rates", SCANS[0], "--reference", SCANS[1], "--reference-kind", "pairs"],
            "checked-pairs-unmarked",
            "",
        ),
        (["rates", "--fdr", 0.1, "--recall", 0.5], "links-needed", ""),
        (["counts", SCANS[0], "--alpha", 0.1, "--beta", 0.1, "--directed"], "undirected-network-needed", ""),
        (["sensitivity", SCANS[0], "--alpha", 0.2, 0.1, "--beta", 0], "invalid-value", "0.2"),
        (["sensitivity", SCANS[0], "--alpha", 0, 0.1, 0.2, "--beta", 0], "invalid-value", "--alpha"),
    ],
)
def test_refusals_name_the_remedy_and_print_no_result(run, words, code, naming):
    error = refusal(*words)
    assert error["code"] == code and naming in error["message"]
    assert run(*words)[:2] == (2, "")

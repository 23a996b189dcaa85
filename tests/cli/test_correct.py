import html
import io
import json
import re
import shlex
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import degrecon_core as dr
from degrecon_core.cli import main
from tests.cli.running import refusal, run

NASTY = "<script>x'y $(z) & co.csv"
RATES = ["--alpha", "0.0123456789", "--beta", "0.2"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(1)
    for seed, name in enumerate([NASTY, "second.csv"]):
        net = dr.perturb(nx.gnp_random_graph(50, 0.2, seed=1), dr.ErrorRates(0.012, 0.2), seed)
        rows = [f"=<b>{a},=<b>{b},{rng.random():.3f}\n" for a, b in zip(net.source, net.target, strict=True)]
        (tmp_path / name).write_text("source,target,score\n" + "".join(rows))
    (tmp_path / "degrees.csv").write_text("degree,count\n1,40\n2,30\n3,20\n9,1\n")


def block(report, name):
    return html.unescape(re.search(f'<pre id="{name}">(.*?)</pre>', report, re.DOTALL)[1])


def test_the_table_goes_to_standard_output_and_the_rest_to_standard_error():
    command = [sys.executable, "-m", "degrecon_core", "correct", "-", "--alpha", "0", "--beta", "0"]
    done = subprocess.run(command, input="a,b\nb,c\nc,c\n", capture_output=True, encoding="utf-8", check=True)
    table = pd.read_csv(io.StringIO(done.stdout))
    np.testing.assert_allclose(
        table[["degree", "detected", "corrected"]], [[1, 2 / 3, 2 / 3], [2, 1 / 3, 1 / 3]]
    )
    assert "3 rows read = 2 links kept + 1 self-loop" in done.stderr and "--directed: no" in done.stderr


@pytest.mark.parametrize(
    "words",
    [
        [NASTY],
        [NASTY, "--directed", "--mode", "in", "--threshold", "0.1", "--n-nodes", "55", "--method", "nnls"],
        [NASTY, "--beta-spread", "0.05", "--alpha-se", "0.002", "--partners", "70"],
        [NASTY, "second.csv"],
        ["degrees.csv", "--degrees", "--method", "tsvd", "--cutoff", "0.3"],
    ],
)
@pytest.mark.slow
def test_the_reports_command_and_python_give_the_same_numbers(words, tmp_path, capsys):
    assert main(["correct", *words, *RATES, "--report", "report.html"]) == 0
    first, report = capsys.readouterr().out, (tmp_path / "report.html").read_text(encoding="utf-8")
    assert main(shlex.split(block(report, "command"))[1:]) == 0
    assert capsys.readouterr().out == first == block(report, "table")
    exec(block(report, "python"), scope := {})
    table = pd.read_csv(io.StringIO(first))
    np.testing.assert_allclose(
        scope["fit"].distribution.at(table["degree"].to_numpy()), table["corrected"], rtol=1e-10
    )


def test_users_text_stays_text(tmp_path):
    main(["correct", NASTY, *RATES, "--report", "r.html", "--node-table", "n.csv", "--rates-source", "<i>me"])
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert [
        text for text in ("<script>x", "=<b>0", "<i>me") if text in report or html.escape(text) not in report
    ] == []
    assert pd.read_csv("n.csv")["label"].str.startswith("'=<b>").all()


def test_json_holds_the_result_and_its_warnings(capsys):
    assert main(["correct", "second.csv", "--alpha", "0.5", "--beta", "0.1", "--json"]) == 0
    out, err = capsys.readouterr()
    record = json.loads(out)
    assert sum(record["histogram"]["corrected"]) == pytest.approx(1)
    assert record["fit_test"]["rejected"] and "rates-do-not-fit" in record["warning_codes"]
    assert err.count("Warning: ") == len(record["warnings"])
    assert record["files"][0]["import_report"]["n_nodes"] == 50


@pytest.mark.parametrize(
    ("words", "code", "naming"),
    [
        (["missing.csv", *RATES], "file-unreadable", "missing.csv"),
        (["second.csv", "--alpha", "5", "--beta", "0"], "invalid-value", "--alpha"),
        (["second.csv", "--alpha", "0.4", "--beta", "0.6"], "rates-uninformative", ""),
        (["second.csv", *RATES, "--report", "./second.csv"], "output-would-overwrite", "./second.csv"),
        (["second.csv", *RATES, "--save", "no/such/folder"], "output-unwritable", "no/such/folder"),
        (["degrees.csv", *RATES, "--degrees", "--top", "3"], "option-not-applicable", "--top"),
        (["degrees.csv", "degrees.csv", *RATES, "--degrees"], "links-needed", ""),
        (["--series", "second.csv", "--degrees"], "option-not-applicable", "--degrees"),
        (["second.csv", "--series", "second.csv"], "input-ambiguous", "--p-values"),
    ],
)
def test_refusals_exit_with_2_and_print_no_table(words, code, naming):
    error = refusal("correct", *words)
    assert error["code"] == code and naming in error["message"]
    assert run("correct", *words)[:2] == (2, "")

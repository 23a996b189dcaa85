"""--quiet, --strict, --each, and refusals as JSON."""

import io
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import degrecon_core as dr
from degrecon_core.analysis.request import Request
from degrecon_core.cli import console
from tests.cli.running import refusal, run
from tests.messages import codes

pytestmark = pytest.mark.usefixtures("networks")
RATES = ["--alpha", 0.02, "--beta", 0.2]
COMMANDS = {
    "correct": ["net1.csv", *RATES],
    "compare": ["net1.csv", *RATES, "--versus", "net2.csv"],
    "rates": ["net1.csv", "--fdr", 0.1, "--recall", 0.8],
    "counts": ["net1.csv", *RATES],
    "sensitivity": ["net1.csv", *RATES],
}


def table_of(text):
    return pd.read_csv(io.StringIO(text), index_col="file")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_clean_run_is_silent_and_passes(command, monkeypatch):
    monkeypatch.setattr(console, "_PROGRESS_SECONDS", -1)
    usual = run(command, *COMMANDS[command])
    assert usual.err and run(command, *COMMANDS[command], "--quiet", "--strict") == (0, usual.out, "")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_readers_warning_is_shown_has_its_code_and_fails_a_strict_run(command):
    with open("net1.csv", "a") as file:
        file.write("N1,n2\n")
    (code,) = codes(dr.read_network("net1.csv").report.warnings)
    usual = run(command, *COMMANDS[command], "--json")
    status, out, err = run(command, *COMMANDS[command], "--json", "--quiet", "--strict")
    record = json.loads(out)
    assert (usual.status, status, out) == (0, 3, usual.out)
    assert code in record["warning_codes"] and len(record["warning_codes"]) == len(record["warnings"])
    assert [line[:9] for line in err.splitlines() if line[0] != " "] == ["Warning: "] * len(
        record["warnings"]
    )


def test_a_strict_run_still_writes_its_files():
    assert (
        run("correct", "net1.csv", "--alpha", 0.5, "--beta", 0.1, "--strict", "--json", "r.json").status == 3
    )
    assert json.loads(Path("r.json").read_text())["warning_codes"]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_refusal_is_json_whether_or_not_the_command_line_parses(command):
    assert refusal(command, *COMMANDS[command], "--nonsense")["code"] == "invalid-command-line"
    os.remove("net1.csv")
    record = json.loads(run(command, *COMMANDS[command], "--json").out)
    assert (record["format_version"], record["degrecon_version"]) == (1, dr.__version__)
    assert record["error"]["code"] == "file-unreadable"


def test_a_refusal_replaces_only_a_refusal_and_a_result_replaces_that():
    def code_in_file():
        return json.loads(Path("r.json").read_text()).get("error", {}).get("code")

    assert (run("correct", "net1.csv", "--json", "r.json").out, code_in_file()) == ("", "rates-unknown")
    assert (run("correct", "--top", "x", "--json=r.json").out, code_in_file()) == ("", "invalid-value")
    assert (run("correct", "net1.csv", *RATES, "--json", "r.json").status, code_in_file()) == (0, None)
    printed = json.loads(run("correct", "net1.csv", "--json", "r.json").out)
    assert (printed["error"]["code"], code_in_file()) == ("rates-unknown", None)


@pytest.mark.parametrize(
    "words",
    [
        "correct --json net1.csv --nonsense",
        "correct lost.csv --json lost.csv",
        "correct net1.csv --nodes=empty.csv --json empty.csv",
        "correct e*.csv --json empty.csv",
        "correct net1.csv --json no/folder.json",
        "rates --json lost.csv",
    ],
)
def test_a_refusal_is_printed_where_its_file_is_not_safe(words):
    Path("empty.csv").touch()
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert "code" in json.loads(run(*words.split()).out)["error"]
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("path", ["no/report.html", "net2.csv/report.html", "."])
@pytest.mark.parametrize("command", ["correct", "compare"])
def test_an_output_that_cannot_be_written_is_refused_before_any_reading(command, path, monkeypatch):
    monkeypatch.delattr(Request, "read")
    error = refusal(command, *COMMANDS[command], "--report", path)
    assert error["code"] == "output-unwritable" and path in error["message"]


def test_each_file_gets_its_own_numbers_and_a_refusal_stops_nothing():
    Path("=empty.csv").touch()
    Path("degrees.csv").write_text("degree,count\n1,40\n2,30\n3,20\n")
    names = ["net1.csv", "=empty.csv", "x*.csv", "degrees.csv", "net2.csv"]
    status, out, _ = run("correct", *names, *RATES, "--each", "--strict")
    table = table_of(out)
    assert status == 2 and table.index.tolist() == [name.replace("=", "'=") for name in names]
    assert table["refusal_code"].fillna("").tolist() == ["", "file-empty", "no-file-matches", "", ""]
    for name in ("net1.csv", "degrees.csv", "net2.csv"):
        fit, row = dr.correct(name, alpha=0.02, beta=0.2), table.fillna({"warning_codes": ""}).loc[name]
        numbers = row[["nodes", "mean_degree_detected", "mean_degree", "mean_degree_low", "mean_degree_high"]]
        assert numbers.tolist() == pytest.approx(
            [fit.observed.n_nodes, fit.observed.mean, *fit.mean_degree()]
        )
        assert (row["errors"], row["warning_codes"].split()) == (fit.errors, codes(fit.warnings))
    assert table_of(run("correct", "lost.csv", *RATES, "--each").out).columns.equals(table.columns)


def test_each_as_json_has_every_full_result_or_error():
    status, out, _ = run("correct", "lost.csv", "net1.csv", *RATES, "--each", "--json")
    alone = json.loads(run("correct", "net1.csv", *RATES, "--json").out)
    assert status == 2 and json.loads(out)["results"] == [
        {"file": "lost.csv", "result": None, "error": refusal("correct", "lost.csv", *RATES)},
        {"file": "net1.csv", "result": alone, "error": None},
    ]


def test_each_names_the_file_of_a_warning_and_can_be_strict():
    status, _, err = run(
        "correct", "net[12].csv", "--alpha", 0.5, "--beta", 0.1, "--each", "--quiet", "--strict"
    )
    assert status == 3 and "Warning: net1.csv: " in err and "Warning: net2.csv: " in err


def test_each_opens_saved_analyses_with_their_own_settings():
    run("correct", "net1.csv", *RATES, "--save", "a.degrecon")
    run("correct", "net2.csv", "--alpha", 0.01, "--beta", 0.3, "--save", "b.degrecon")
    run("compare", *COMMANDS["compare"], "--save", "c.degrecon")
    table = table_of(run("correct", "*.degrecon", "--each").out)
    assert table["beta"].tolist()[:2] == [0.2, 0.3]
    assert table.loc["c.degrecon", "refusal_code"] == "saved-analysis-of-other-kind"


@pytest.mark.slow
def test_each_takes_several_files_of_series():
    rng = np.random.default_rng(1)
    for name in ("a.tsv", "b.tsv"):
        samples = rng.normal(size=(300, 30))
        samples[:, 1::2] += samples[:, ::2]
        pd.DataFrame(samples).add_prefix("node").to_csv(name, sep="\t", index=False)
    expected = [dr.correct(series=name).mean_degree().estimate for name in ("a.tsv", "b.tsv")]
    for words in ("--series a.tsv b.tsv", "--series *.tsv", "--series a.tsv --series b.tsv"):
        table = table_of(run("correct", *words.split(), "--each").out)
        assert table["mean_degree"].tolist() == pytest.approx(expected)
    assert refusal("correct", "--series", "*.tsv")["code"] == "input-ambiguous"


@pytest.mark.parametrize(
    ("flags", "code"),
    [
        ("--report r.html", "output-not-applicable"),
        ("--hub-threshold 0", "output-not-applicable"),
        ("--fdr 0.1", "options-conflict"),
    ],
)
def test_each_refuses_a_fault_of_the_flags_before_any_reading(flags, code, monkeypatch):
    monkeypatch.delattr(Request, "read")
    error = refusal("correct", "net*.csv", *RATES, "--each", *flags.split())
    assert error["code"] == code and flags.split()[0] in error["message"]


def test_each_goes_on_after_a_file_that_does_not_fit_in_memory(monkeypatch):
    def read(request, read=Request.read):
        if request.names == ["net1.csv"]:
            raise MemoryError
        return read(request)

    monkeypatch.setattr(Request, "read", read)
    table = table_of(run("correct", "net[12].csv", *RATES, "--each").out)
    assert table["refusal_code"].fillna("").tolist() == ["out-of-memory", ""]

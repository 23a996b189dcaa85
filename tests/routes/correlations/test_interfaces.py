"""P-values and series on the command line, the guided page and the seventh lesson."""

import io
import json
import shlex
from pathlib import Path

import numpy as np
import pytest

from degrecon_core import correct
from degrecon_core.cli import main
from degrecon_core.result.words import conclusion
from degrecon_core.studies.gaussian import example_file
from degrecon_core.studies.thresholds import thresholds
from tests.dashboard import charts, open_page, rerun

TRUE_MEAN = 2 * 254 / 77  # of Les Misérables


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for holds in ("series", "r"):
        (tmp_path / f"{holds}.csv").write_bytes(example_file(holds).content)


@pytest.mark.slow
def test_the_json_and_the_report_reproduce_the_result(tmp_path, capsys):
    flags = "--p-values r.csv --statistic r --n-samples 1200 --threshold 0.01 --method tsvd"
    assert main(["correct", *flags.split(), "--json", "--report", "report.html"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record["mean_degree"]["low"] <= TRUE_MEAN <= record["mean_degree"]["high"]
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Fitted null" in report and "Corrected (TSVD)" in report and "Corrected (Bayes)" in report
    assert main([*shlex.split(record["command"])[1:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == record
    exec(record["python"], scope := {})
    assert scope["fit"].mean_degree().estimate == record["mean_degree"]["estimate"]


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("", ["--p-values", "--series"]),
        ("--p-values r.csv", ["--statistic r", "--n-samples"]),
        ("--series series.csv --alpha 0.05", ["--alpha", "--threshold"]),
        ("--series series.csv --n-samples 9", ["--n-samples"]),
        ("r.csv --correlation plain", ["--correlation", "--p-values", "--series"]),
    ],
)
def test_messages_name_flags(flags, named, capsys):
    assert main(["correct", *flags.split()]) == 2
    message = capsys.readouterr().err
    assert [flag for flag in named if flag not in message] == []


def test_an_alpha_that_is_a_tests_level_leads_to_the_example_of_series():
    assert not [button for button in open_page("correct", alpha=0.002).button if "level" in button.label]
    app = open_page("correct", alpha=0.05)
    next(button for button in app.button if "level" in button.label).click()
    assert {"corrected-histogram", "p-values"} <= set(charts(rerun(app)))
    assert app.query_params["way"] == "tests" and "alpha" not in app.query_params and not app.warning


def test_the_page_names_its_controls_and_invents_no_sample_size():
    app = open_page("correct", way="tests", holds="p", listed_below=0.05)
    app.file_uploader[0].set_value(("r.csv", example_file("r").content, "text/csv"))
    assert "“Your file holds: Correlations”" in rerun(app).error[0].value
    app.selectbox(key="correct-holds").set_value("r")
    assert not charts(rerun(app)) and "Samples" in app.info[0].value


def test_a_button_defines_links_by_a_minimum_where_there_is_no_null():
    rng, file = np.random.default_rng(0), io.BytesIO()
    np.savetxt(file, rng.standard_normal((150, 30)) + rng.standard_normal((150, 1)))
    app = open_page("correct", way="tests", correlation="plain")
    app.file_uploader[0].set_value(("alike.txt", file.getvalue(), "text/plain"))
    assert "“Minimum correlation”" in rerun(app).error[0].value
    next(button for button in app.button if "Define links" in button.label).click()
    assert "sizes" in charts(rerun(app)) and not app.error and app.query_params["min_correlation"] == "0.3"


def test_in_the_lesson_the_rates_trade_off_and_the_correction_stays_put():
    figure = charts(open_page("lessons", lesson="threshold"))["threshold"]
    moving = {figure["data"][at]["name"] for at in figure["frames"][0]["traces"]}
    assert moving == {"Detected", "Level"}
    study = thresholds(600)
    alpha, beta = np.array([(rates.alpha, rates.beta) for rates in study.rates.values()]).T
    assert (np.diff(alpha) >= 0).all() and (np.diff(beta) <= 0).all()
    assert study.rates[0.05].alpha == pytest.approx(0.05, rel=0.2)
    assert study.distance() < study.distance(0.05) / 5


def test_a_minimum_is_reproduced_by_the_command_python_and_the_page(capsys):
    flags = "--series series.csv --min-correlation 0.1 --transform rank --leave-out Myriel,Javert"
    flags += " --run-starts 601"
    assert main(["correct", *flags.split(), "--json", "--report", "report.html"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert 'id="sizes"' in Path("report.html").read_text(encoding="utf-8")
    assert record["n_nodes"] == 75 and "beyond ±0.1" in record["verdict"]
    assert main([*shlex.split(record["command"])[1:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == record
    exec(record["python"], scope := {})
    assert scope["fit"].mean_degree().estimate == record["mean_degree"]["estimate"]
    app = open_page("correct", way="tests", min_correlation=0.1)
    said = conclusion(correct(series="series.csv", min_correlation=0.1))
    assert "sizes" in charts(app) and any(said in text.value for text in app.markdown)

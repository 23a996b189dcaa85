"""The command and the page compare as Python does."""

import html
import io
import json
import re
import shlex
import zipfile
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import degrecon_core as dr
from degrecon_core import ErrorRates, perturb
from degrecon_core.cli.dispatch import main
from degrecon_core.studies.gaussian import example_groups
from pages.widgets.text import inert
from tests.dashboard import charts, open_page, rerun
from tests.files import TRUE, edge_list

OTHER = nx.compose(TRUE, nx.gnm_random_graph(len(TRUE), 150, seed=2))
NETWORKS = {
    f"{name}{run}.csv": edge_list(perturb(true, ErrorRates(0.01, beta), run + len(name) * 10))
    for name, true, beta in (("control", TRUE, 0.1), ("case", OTHER, 0.3))
    for run in range(3)
}
SERIES = {file.name: file.content for side in example_groups() for file in side[:3]}
A, B = list(NETWORKS)[:3], list(NETWORKS)[3:]
LONG, SHORT = list(SERIES)[:3], list(SERIES)[3:]
MATRICES = {
    f"r-{name}": pd.read_csv(io.BytesIO(content)).corr().to_csv().encode() for name, content in SERIES.items()
}
R_LONG, R_SHORT = list(MATRICES)[:3], list(MATRICES)[3:]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in (NETWORKS | SERIES | MATRICES).items():
        Path(name).write_bytes(content)


def fits(names, **known):
    return [dr.correct(name, **known) for name in names]


LINES = {
    f"{A[0]} {B[0]} --fdr 0.1 --recall 0.8": lambda: dr.compare(*fits([A[0], B[0]], fdr=0.1, recall=0.8)),
    f"{' '.join(A)} --alpha 0.01 --beta 0.1 --versus {' '.join(B)} --fdr 0.1 --recall 0.7 --paired "
    "--names before,after": lambda: dr.compare(
        fits(A, alpha=0.01, beta=0.1), fits(B, fdr=0.1, recall=0.7), paired=True, names=("before", "after")
    ),
    f"{' '.join(A)} --repeats --versus {B[0]} --reference {B[1]}": lambda: dr.compare(
        dr.correct(A), dr.correct(B[0], reference=B[1])
    ),
    f"{' '.join(LONG)} --series --versus {' '.join(SHORT)} "
    "--min-correlation 0.35 --leave-out 'region 1'": lambda: dr.compare(
        series=(LONG, SHORT), min_correlation=0.35, leave_out=["region 1"]
    ),
    f"{' '.join(R_LONG)} --n-samples 200 --versus {' '.join(R_SHORT)} --n-samples 50 --statistic r "
    "--min-correlation 0.35 --paired": lambda: dr.compare(
        series=(R_LONG, R_SHORT), statistic="r", n_samples=(200, 50), min_correlation=0.35, paired=True
    ),
}


@pytest.mark.parametrize("line", LINES, ids=range(len(LINES)))
@pytest.mark.slow
def test_the_command_its_lines_its_saved_file_and_the_page_agree_with_python(line, capsys):
    expected, outputs = LINES[line](), "--report r.html --node-table n.csv --save w.degrecon --json r.json"
    assert main(["compare", *shlex.split(f"{line} {outputs} --subject-table s.csv")]) == 0
    printed, record = capsys.readouterr(), json.loads(Path("r.json").read_text(encoding="utf-8"))
    assert tuple(record["difference"].values()) == expected.difference and expected.verdict in printed.err
    assert pd.read_csv(io.StringIO(printed.out))["p_value"][0] == pytest.approx(expected.p_value)
    assert list(pd.read_csv("n.csv", dtype=str)["label"]) == list(expected.nodes.index)
    for subjects in (pd.read_csv("s.csv"), pd.DataFrame(record["subjects"])):
        assert list(subjects["mean_degree"]) == pytest.approx(list(expected.subjects["mean_degree"]))
    assert expected.verdict in html.unescape(Path("r.html").read_text(encoding="utf-8"))
    for again in (shlex.split(record["command"])[1:], ["correct", "w.degrecon"], ["compare", "w.degrecon"]):
        assert main(again) == 0 and capsys.readouterr().out == printed.out
    exec(record["python"], scope := {})
    assert scope["result"].verdict == expected.verdict and scope["result"].warnings == expected.warnings
    assert scope["result"].difference == dr.compare("w.degrecon").difference == expected.difference
    assert says(upload(open_page("correct"), 0, ["w.degrecon"]).markdown, expected.verdict)


def test_two_saved_corrections_can_be_the_sides(capsys):
    for name, recall in ((A[0], "0.9"), (B[0], "0.7")):
        main(["correct", name, "--fdr", "0.1", "--recall", recall, "--save", f"{recall}.degrecon"])
    expected = dr.compare(
        dr.correct(A[0], fdr=0.1, recall=0.9), dr.correct(B[0], fdr=0.1, recall=0.7)
    ).verdict
    assert main(["compare", "0.9.degrecon", "0.7.degrecon"]) == 0 and expected in capsys.readouterr().err
    assert says(
        upload(upload(open_page("compare"), 0, ["0.9.degrecon"]), 1, ["0.7.degrecon"]).markdown, expected
    )


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (" ".join(A), "--versus"),
        (f"{A[0]} {B[0]}", "--recall"),
        (f"{A[0]} {B[0]} --reference {A[1]}", "belongs to one side"),
        (f"{LONG[0]} {SHORT[0]} --series", "--min-correlation 0.3"),
        (f"{A[0]} --alpha 0 --beta 0 --versus {B[0]} --report {B[0]}", "already an input"),
    ],
)
def test_a_wrong_command_is_told_why(line, words, capsys):
    assert main(["compare", *line.split()]) == 2 and words in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "code", "start"),
    [
        (f"{A[0]} {B[0]}", "rates-unknown", "A: "),
        (f"{LONG[0]} {SHORT[0]} --series --min-correlation 0.3", "single-time-series", ""),
    ],
)
def test_a_refusal_keeps_its_code_and_names_its_side(line, code, start, capsys):
    assert main(["compare", *line.split(), "--json"]) == 2
    error = json.loads(capsys.readouterr().out)["error"]
    assert error["code"] == code and error["message"].startswith(start)


def record_of(line, capsys):
    main(["compare", *line.split(), "--json"])
    return json.loads(capsys.readouterr().out)


@pytest.mark.slow
def test_a_side_takes_the_flags_that_the_help_says_and_another_cut_is_warned_of(capsys):
    Path("w.csv").write_text(
        "source,target,weight\n"
        + "".join(f"{u},{v},{at % 10 / 10 + 0.05}\n" for at, (u, v) in enumerate(TRUE.edges))
    )
    cut, rates = "--threshold 0.5", "--fdr 0.1 --recall 0.8"
    for line in (f"w.csv {cut} {rates} --versus w.csv", f"w.csv --versus w.csv {cut} {rates}"):
        assert record_of(line, capsys)["p_value"] == 1
    for line in (f"w.csv {cut} {rates} --versus w.csv {rates}", f"w.csv {cut} --versus w.csv {rates}"):
        assert record_of(line, capsys)["warning_codes"][0] == "sides-read-differently"
    typed = record_of(f"{A[0]} {rates} --errors structured --versus {B[0]} --errors auto", capsys)["command"]
    assert typed.count("structured") == 1 and typed.count(rates) == 2


@pytest.mark.slow
def test_a_saved_comparison_keeps_its_design_among_the_settings_which_every_release_checks():
    sides = [fits(side[:2], fdr=0.1, recall=0.8) for side in (A, B)]
    for design in ({}, {"paired": True, "names": ["x, 1", "-y"]}):
        dr.save(result := dr.compare(*sides, **design), "w.degrecon")
        record = json.loads(zipfile.ZipFile("w.degrecon").read("degrecon.json"))
        settings = record["sides"][0]["settings"]
        assert record["format_version"] == 1 and dr.compare("w.degrecon").verdict == result.verdict
        assert {name: settings[name] for name in ("paired", "names") if name in settings} == design


@pytest.mark.slow
def test_names_are_shown_as_text_everywhere():
    names = "=<b>x</b>", "![a](b) *c*"
    result = dr.compare(series=(LONG, SHORT), min_correlation=0.3, paired=True, names=names)
    assert "<b>x" not in dr.to_html(result) + result._repr_html_() + str(dr.plot(result).data)
    dr.save(result, "w.degrecon")
    main(["compare", "w.degrecon", "--subject-table", "s.csv"])
    assert pd.read_csv("s.csv")["side"][0] == "'" + names[0]
    app = upload(open_page("compare"), 0, ["w.degrecon"])
    assert says(app.markdown, inert(result.verdict)) and not any(
        "![a](b)" in each.label for each in app.toggle
    )
    assert [box.value for box in app.text_input if box.label.startswith("Name of")] == list(names)
    assert not any(name in str(app.query_params) for name in names)


def test_the_page_pairs_subjects_and_mends_unequal_groups_and_matrices_by_its_buttons():
    app = upload(upload(open_page("compare", kind="series", paired=1), 0, R_LONG), 1, R_SHORT[:2])
    for title in ("Read as correlations", "Compare without pairing"):
        next(button for button in app.button if title in button.label).click()
        rerun(app)
    expected = dr.compare(series=(R_LONG, R_SHORT[:2]), statistic="r", min_correlation=0.3)
    assert says(app.markdown, expected.verdict)


def upload(app, at, names):
    app.file_uploader[at].set_value([(name, Path(name).read_bytes(), "text/csv") for name in names])
    return rerun(app)


def says(elements, words):
    return any(words in element.value for element in elements)


@pytest.mark.parametrize("kind", ["networks", "series"])
def test_the_page_opens_on_measured_networks_that_differ_and_true_ones_that_do_not(kind):
    app = open_page("compare", kind=kind)
    (verdict,) = (text.value for text in app.markdown if "as measured" in text.value)
    assert "no difference" in verdict and float(re.search(r"against .(\S+) as", verdict)[1]) > 3
    names = {trace["name"] for trace in charts(app)["compared-histograms"]["data"]}
    assert {"A, 90 % band", "B, 90 % band", "A, detected"} < names and not app.warning and not app.error


def test_each_side_has_its_own_files_and_figures_and_none_of_the_examples():
    app = upload(open_page("compare"), 0, A[:1])
    assert says(app.info, "upload **B**") and says(upload(app, 1, B[:1]).info, "For **A**: fill in")
    for name, value in {"a_fdr": 0.1, "a_recall": 90, "b_fdr": 0.2, "b_recall": 0.7}.items():
        app.number_input(f"compare-{name}").set_value(value)
    expected = dr.compare(dr.correct(A[0], fdr=0.1, recall=0.9), dr.correct(B[0], fdr=0.2, recall=0.7))
    assert says(rerun(app).markdown, f"{expected.verdict}** {expected.tipping_point}")
    assert says(upload(app, 1, B[1:2]).info, "For **B**") and app.number_input("compare-a_fdr").value == 0.1


def test_series_are_recognised_on_upload():
    app = upload(upload(open_page("compare"), 0, LONG), 1, SHORT)
    assert says(app.markdown, dr.compare(series=(LONG, SHORT), min_correlation=0.3).verdict)


def test_files_that_fall_into_groups_lead_from_correct_to_compare():
    mixed = [A[0], B[0], B[1], A[1], A[2], B[2]]
    for at, name in enumerate(mixed):  # so that only the links can tell the groups
        Path(name).rename(f"{at}.csv")
    app = upload(open_page("correct"), 0, [f"{at}.csv" for at in range(6)])
    assert says(app.warning, "two groups")
    next(button for button in app.button if button.label == "Compare these files instead").click()
    rerun(app)
    held = [[file.file.name for file in app.session_state[f"upload-{side}_correct"].files] for side in "ab"]
    assert held == [["0.csv", "3.csv", "4.csv"], ["1.csv", "2.csv", "5.csv"]] and says(app.info, "For **A**")

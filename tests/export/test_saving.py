"""`save` keeps what was analysed, whatever form it came in, and harms no other file."""

import io
import os
import pickle
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import degrecon_core as dr
from degrecon_core.cli.dispatch import main
from degrecon_core.export.tables import to_csv
from degrecon_core.result.words import conclusion
from tests.dashboard import open_page, rerun
from tests.export.results import CHECKED, COMPARISONS, FILES, FITS, PLAIN, SCANS, STATED, TABLES, P, graph
from tests.messages import refused

pytestmark = pytest.mark.usefixtures("folder")
WORK = "work.degrecon"
QUICK = ("path", "graph", "unmeasured", "checked pairs", "histogram", "reconstruct")


def saved_alone(result):
    dr.save(result, WORK)
    for name in FILES:
        Path(name).unlink()
    return WORK


def page_texts(page):
    app = open_page(page)
    app.file_uploader[0].set_value([(WORK, Path(WORK).read_bytes(), "application/zip")])
    app = rerun(app)
    assert not app.error
    return " ".join(text.value for text in app.markdown)


@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=() if kind in QUICK else pytest.mark.slow) for kind in FITS]
)
def test_a_fit_reopens_with_the_same_numbers_and_labels(kind):
    fit = pickle.loads(pickle.dumps(FITS[kind]()))
    again = dr.correct(saved_alone(fit))
    pd.testing.assert_frame_equal(dr.to_frame(again), dr.to_frame(fit), check_exact=True)
    assert (again.nodes.to_csv(), again.rates, again.n_nodes) == (fit.nodes.to_csv(), fit.rates, fit.n_nodes)


@pytest.mark.slow
@pytest.mark.parametrize("kind", FITS)
def test_the_page_opens_a_fit(kind):
    saved_alone(fit := FITS[kind]())
    assert conclusion(fit) in page_texts("correct")


@pytest.mark.slow
@pytest.mark.parametrize("kind", COMPARISONS)
def test_a_comparison_reopens_in_python_the_command_and_the_page(kind, capsys):
    result = COMPARISONS[kind]()
    again = dr.compare(saved_alone(result))
    pd.testing.assert_frame_equal(again.table, result.table, check_exact=True)
    assert again.nodes is result.nodes or again.nodes.equals(result.nodes)
    assert main(["compare", WORK]) == 0 and capsys.readouterr().out == to_csv(dr.to_frame(result))
    assert result.verdict in page_texts("compare")
    dr.save(again, "again.degrecon")
    assert dr.compare("again.degrecon").table.equals(result.table)


@pytest.mark.parametrize("kind", ["checked pairs", "named degrees", "series frame"])
def test_the_command_opens_it_and_prints_the_frame(kind, capsys):
    fit = FITS[kind]()
    assert main(["correct", saved_alone(fit)]) == 0
    assert capsys.readouterr().out == to_csv(dr.to_frame(fit))


def test_data_from_memory_are_ordinary_files_in_format_1():
    with zipfile.ZipFile(saved_alone(FITS["graph"]())) as archive:
        assert b'"format_version": 1,' in archive.read("degrecon.json")
        table = pd.read_csv(io.BytesIO(archive.read("files/1-data.csv")), dtype=str).dropna()
    assert nx.utils.edges_equal(table.to_numpy().tolist(), graph().edges)


def test_later_changes_to_objects_do_not_reach_it():
    network, reference, p, series = graph(), list(CHECKED), P.copy(), pd.DataFrame(TABLES[0])
    fits = [
        dr.correct(network, reference=reference),
        dr.correct(p_values=p),
        dr.correct(series=series, **PLAIN),
    ]
    network.clear(), reference.clear(), p.fill(0.5)
    series.iloc[:, 0] = series.iloc[:, 5]
    for fit in fits:
        dr.save(fit, WORK)
        assert np.array_equal(dr.correct(WORK).probability, fit.probability)


def test_files_are_found_from_another_working_folder(folder, monkeypatch):
    fit = FITS["path"]()
    Path("other").mkdir()
    Path("other/0.csv").write_bytes(FILES["1.csv"])
    monkeypatch.chdir("other")
    dr.save(fit, WORK)
    assert np.array_equal(dr.correct(WORK).probability, fit.probability)


@pytest.mark.parametrize("name", ["0.csv", "nodes.txt"])
@pytest.mark.parametrize("change", [Path.unlink, lambda path: path.write_bytes(path.read_bytes()[::-1])])
def test_a_file_that_changed_is_refused(name, change):
    fit = FITS["path"]()
    change(Path(name))
    with refused("input-changed", naming=name):
        dr.save(fit, WORK)
    assert not Path(WORK).exists()


def test_a_changed_table_of_a_comparison_is_refused():
    for at, table in enumerate(TABLES):
        np.save(f"{at}.npy", table)
    result = dr.compare(series=(["0.npy", "1.npy"], ["2.npy", "3.npy"]), min_correlation=0.3)
    np.save("2.npy", TABLES[0])
    with refused("input-changed", naming="2.npy"):
        dr.save(result, WORK)


def test_it_replaces_only_a_saved_analysis(folder):
    fit = FITS["sequence"]()
    Path("notes.degrecon").write_text("mine")
    for path in ("0.csv", "notes.degrecon", folder):
        with refused("output-would-overwrite"):
            dr.save(fit, path)
    assert Path("0.csv").read_bytes() == FILES["0.csv"] and Path("notes.degrecon").read_text() == "mine"
    dr.save(FITS["histogram"](), WORK)
    dr.save(fit, Path(WORK))
    assert dr.correct(WORK).mean_degree() == fit.mean_degree()


def test_a_missing_folder_or_no_path_is_refused():
    fit = FITS["sequence"]()
    with refused("output-unwritable", naming="absent"):
        dr.save(fit, "absent/work.degrecon")
    for path in (None, "", io.BytesIO()):
        with refused("invalid-value"):
            dr.save(fit, path)


def test_a_full_disk_leaves_the_earlier_file_and_no_other(monkeypatch):
    def write_half(path, content):
        with path.open("wb") as file:
            file.write(content[:50])
        raise OSError(28, "No space left on device")

    dr.save(FITS["sequence"](), WORK)
    before = Path(WORK).read_bytes(), sorted(os.listdir())
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with refused("output-unwritable", naming="No space"):
        dr.save(FITS["histogram"](), WORK)
    assert (Path(WORK).read_bytes(), sorted(os.listdir())) == before


@pytest.mark.parametrize(
    "side",
    [
        lambda: [dr.correct(SCANS[0].degrees(), alpha=0.02, beta=beta) for beta in (0.1, 0.2)],
        lambda: [dr.correct(SCANS[at : at + 2], alpha=0.02, beta=0.2) for at in (0, 2)],
        lambda: dr.correct(p_values=P),
    ],
    ids=["different rates", "repeats in a group", "p-values"],
)
def test_a_comparison_that_one_file_cannot_hold_is_refused_but_reported(side):
    result = dr.compare(fits := side(), fits)
    with refused("analysis-not-savable"):
        dr.save(result, WORK)
    assert "save each fit" in dr.to_html(result) and dr.to_dict(result)["command"] is None


def test_a_label_that_no_file_can_hold_is_refused():
    with refused("analysis-not-savable"):
        dr.save(dr.correct(nx.relabel_nodes(graph(), {"3": ""}), **STATED), WORK)


def test_a_fit_does_not_keep_the_users_graph_or_open_file():
    heavy = graph()
    heavy.graph["notes"] = "x" * 10**6
    assert len(pickle.dumps(dr.correct(heavy, reference=heavy.subgraph(map(str, range(30)))))) < 10**6
    with open("0.csv", "rb") as file:
        fit = dr.correct(file, **STATED)
    assert pickle.loads(pickle.dumps(fit)).mean_degree() == fit.mean_degree()

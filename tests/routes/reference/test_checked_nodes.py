"""A trusted network given as a list of links omits its checked nodes that have none."""

import json

import networkx as nx
import pandas as pd
import pytest

import degrecon_core as dr
from degrecon_core.cli import main
from tests.dashboard import open_page, rerun
from tests.messages import codes, refused, the_warning
from tests.pages.test_knowledge import says, upload

QUESTION = "reference-omits-nodes"
TRUE = nx.gnm_random_graph(54, 240, seed=1)
TRUE.add_nodes_from(range(54, 60))
TRUE_MEAN = 2 * 240 / 60
SEEN = nx.compose(nx.gnm_random_graph(60, 120, seed=2), nx.Graph(list(TRUE.edges)[::2]))


def links(graph):
    return nx.to_pandas_edgelist(graph).to_csv(index=False).encode()


def node_list(nodes):
    return pd.DataFrame({"node": nodes}).to_csv(index=False).encode()


@pytest.mark.parametrize("method", ["bayes", "tsvd"])
def test_a_reference_that_names_most_nodes_asks_about_the_rest(method):
    fit = dr.correct(links(SEEN), reference=links(TRUE), method=method)
    answers = [fix.changes["reference_nodes"] for fix in the_warning(fit.warnings, QUESTION).fixes]
    assert answers == ["all", "named"]
    named = dr.correct(links(SEEN), reference=links(TRUE), method=method, reference_nodes="named")
    assert named.mean_degree() == fit.mean_degree() and QUESTION not in codes(named.warnings)


@pytest.mark.parametrize("answer", ["all", range(60), node_list(range(60))], ids=["all", "labels", "file"])
@pytest.mark.parametrize("data", [SEEN, links(SEEN), [SEEN, TRUE]], ids=["graph", "links", "repeats"])
def test_the_answer_gives_the_truth_and_is_saved(data, answer, tmp_path):
    fit = dr.correct(data, reference=links(TRUE), reference_nodes=answer)
    assert list(fit.mean_degree()) == pytest.approx([TRUE_MEAN] * 3) and QUESTION not in codes(fit.warnings)
    dr.save(fit, tmp_path / "fit.degrecon")
    assert dr.correct(tmp_path / "fit.degrecon").mean_degree() == fit.mean_degree()


def test_a_list_of_some_nodes_gives_what_a_graph_on_them_gives():
    part = TRUE.subgraph(range(30, 60))
    fit = dr.correct(SEEN, reference=links(part), reference_nodes=part.nodes)
    assert fit.mean_degree() == pytest.approx(dr.correct(SEEN, reference=part).mean_degree())
    rates = dr.rates_from_reference(SEEN, dr.read_network(links(part)), reference_nodes=part.nodes).rates
    assert rates.alpha == dr.rates_from_reference(SEEN, part).rates.alpha


@pytest.mark.parametrize("settings", [{"n_nodes": 80}, {"nodes": range(80)}], ids=str)
def test_all_nodes_include_those_that_neither_file_names(settings):
    fit = dr.correct(links(SEEN), reference=links(TRUE), reference_nodes="all", **settings)
    assert list(fit.mean_degree()) == pytest.approx([2 * 240 / 80] * 3)


@pytest.mark.parametrize("answer", ["all", range(6)], ids=str)
@pytest.mark.parametrize("total", [None, (6, 6)], ids=str)
def test_added_nodes_keep_their_side(answer, total):
    seen = [(u, v) for u in range(6) for v in range(6) if (u + v) % 3 == 0]
    true = [(u, v) for u in range(4) for v in range(5) if (u + v) % 2 == 0]
    fit = dr.correct(seen, reference=true, pairs="bipartite", n_nodes=total, reference_nodes=answer)
    assert list(fit.mean_degree()) == pytest.approx([len(true) / 6] * 3)


@pytest.mark.parametrize(
    "reference",
    [TRUE, links(TRUE.subgraph(range(30))), links(SEEN), links(TRUE) + b"54,\n55,\n"],
    ids=["graph", "subset", "every node", "isolated nodes listed"],
)
def test_sound_references_are_not_asked(reference):
    assert QUESTION not in codes(dr.correct(links(SEEN), reference=reference).warnings)


def test_a_saved_graph_is_not_asked_either(tmp_path):
    dr.save(dr.correct(SEEN, reference=TRUE.subgraph(range(54))), tmp_path / "fit.degrecon")
    assert QUESTION not in codes(dr.correct(tmp_path / "fit.degrecon").warnings)


def test_an_answer_that_cannot_hold_is_refused():
    with refused("checked-nodes-differ", "reference_nodes", naming='"0"'):
        dr.correct(SEEN, reference=links(TRUE), reference_nodes=range(1, 60))
    with refused("option-not-applicable", "reference_nodes"):
        dr.correct(SEEN, reference=b"0,1,1\n0,2,0\n1,2,1\n", reference_nodes="all")
    with refused("reference-labels-differ"):
        dr.correct(SEEN, reference=links(nx.relabel_nodes(TRUE, "n{}".format)), reference_nodes="all")


def test_a_doubt_about_reading_the_reference_is_passed_on():
    waves = nx.to_pandas_edgelist(TRUE).assign(wave=[1, 2] * 120)
    assert "layer-guessed" in codes(dr.correct(SEEN, reference=waves, reference_nodes="all").warnings)


@pytest.mark.parametrize("answer", ["all", "nodes.csv"])
def test_the_commands_take_the_answer(answer, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, content in {"seen": links(SEEN), "true": links(TRUE), "nodes": node_list(range(60))}.items():
        (tmp_path / f"{name}.csv").write_bytes(content)
    words = ["seen.csv", "--reference", "true.csv", "--reference-nodes", answer, "--json"]
    fit = dr.correct("seen.csv", reference="true.csv", reference_nodes=answer)
    assert main(["correct", *words]) == 0
    assert json.loads(capsys.readouterr().out)["verdict"] == fit.verdict
    assert main(["rates", *words]) == 0
    assert QUESTION not in json.loads(capsys.readouterr().out)["warning_codes"]
    assert f"--reference-nodes {answer}" in dr.to_html(fit)


@pytest.mark.slow
def test_the_page_takes_the_answer():
    app = upload(open_page("correct", way="reference"), links(SEEN))
    upload(app, links(TRUE), label="reference")
    next(button for button in app.button if "Every node was checked" in button.label).click()
    assert says(rerun(app).markdown, "8.00") and not app.warning


def test_diaries(data):
    folder = data / "real-errors" / "diaries"
    given = {"data": folder / "measured-01.csv", "reference": folder / "reference.csv"}
    every_node = the_warning(dr.correct(**given).warnings, QUESTION).fixes[0]
    assert dr.correct(**given, **every_node.changes).mean_degree().estimate == pytest.approx(8.13, abs=0.005)

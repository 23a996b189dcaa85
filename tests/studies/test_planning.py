"""With nothing known of the errors: bounds, suppositions and plans, each against a known truth."""

import re

import networkx as nx
import numpy as np
import pytest

import degrecon_core as dr
from benchmarks.planning import by_nodes, outcome, rates_for
from benchmarks.real_sets import RealSet
from degrecon_core import ErrorRates, perturb
from degrecon_core.export.tables import to_csv
from degrecon_core.model.network import as_network
from degrecon_core.studies.planning import POOR, checklist, outlook, pick_nodes, plan
from tests.dashboard import charts, open_page, rerun
from tests.files import edge_list
from tests.messages import refused
from tests.pages.test_knowledge import press, says, upload
from tests.studies.test_sensitivity import analysis_of

GRAPH = nx.powerlaw_cluster_graph(300, 4, 0.8, seed=1)
TRUE, RATES = as_network(GRAPH), rates_for(GRAPH, POOR)


def test_the_planned_nodes_give_about_the_wanted_margin():
    cases = [RealSet(perturb(TRUE, RATES, seed), TRUE) for seed in range(5)]
    found = [by_nodes(case, plan(case.seen, 0.15).nodes, seed) for seed, case in enumerate(cases)]
    assert np.median([width for width, _ in found]) == pytest.approx(0.15, rel=0.3)


def test_the_planned_repeats_give_about_the_wanted_margin():
    rng = np.random.default_rng(1)
    case = RealSet(perturb(TRUE, RATES, rng), TRUE)
    repeats = plan(case.seen, 0.04).repeats
    width, held = outcome(case, [perturb(TRUE, RATES, rng) for _ in range(repeats)])
    assert repeats > 4 and held and width == pytest.approx(0.04, rel=0.5)


def test_the_right_supposition_finds_the_truth():
    found = outlook(analysis_of(perturb(TRUE, ErrorRates(0, 0.5), 1)))
    means = {one.title: one.mean for one in found.suppositions}
    assert means["50 % caught"] == pytest.approx(TRUE.degrees().mean(), rel=0.05)
    assert means["50 % false"] == pytest.approx(found.detected.mean / 2, rel=0.05)


@pytest.mark.parametrize("degrees_only", [False, True])
def test_the_bound_on_false_links_lies_above_their_true_share(degrees_only):
    seen = perturb(TRUE, ErrorRates(0.004, 0.1), 1)
    false = np.mean([not GRAPH.has_edge(*link) for link in zip(seen.source, seen.target, strict=True)])
    sentence = outlook(analysis_of(seen.degrees() if degrees_only else seen)).ruled_out[0]
    assert false < float(re.search(r"at most about (\S+) %", sentence)[1]) / 100


@pytest.mark.parametrize("pairs", ["all", "bipartite"])
def test_the_checklist_with_the_true_links_added_is_a_reference(pairs):
    seen = dr.read_network(edge_list(perturb(TRUE, RATES, 1)), pairs=pairs)
    table = checklist(seen, pick_nodes(seen, 120, np.random.default_rng(1)))
    starts = set(table["source"]) - {""}
    ends = (set(table["target"]) - {""}) or starts
    links = [(u, v) for u, v in map(sorted, GRAPH.edges) if str(u) in starts and str(v) in ends]
    reference = (to_csv(table) + "".join(f"{u},{v}\n" for u, v in links)).encode()
    checked = len(starts) * len(ends) if pairs == "bipartite" else 120 * 119 // 2
    evidence = dr.correct(seen, reference=reference).evidence
    assert len(table) == 120 and f"{checked:,} checked pairs, whose {len(links)} links" in evidence


def test_no_margin_and_no_links_are_refused():
    with refused("invalid-value"):
        plan(TRUE, 0)
    with refused("no-links"):
        outlook(analysis_of(nx.empty_graph(5)))


@pytest.mark.parametrize("content", [b"a,b\nb,c\n", b"degree,count\n1,50\n2,30\n5,4\n"])
@pytest.mark.slow
def test_tiny_files_and_degrees_get_an_outlook_and_no_correction(content):
    app = upload(open_page("correct", way="unknown"), content)
    assert list(charts(app)) == ["outlook"] and not app.error and says(app.markdown, "Not corrected")


def test_the_page_plans_for_the_typed_margin_and_leads_on_to_repeats():
    scans = [edge_list(perturb(nx.karate_club_graph(), ErrorRates(0.02, 0.2), seed)) for seed in range(3)]
    app = upload(open_page("correct", margin=30), *scans)
    app.get_by_key("correct-way").set_value("unknown")
    assert says(rerun(app).markdown, f"among {plan(dr.read_network(scans[0]), 0.3).nodes} random nodes")
    assert "corrected-histogram" in charts(press(app, "find the errors from them"))

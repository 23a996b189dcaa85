import networkx as nx
import numpy as np
import pytest

import degrecon_core as dr
from degrecon_core.studies.examples import EXAMPLES
from tests.dashboard import charts, open_page, rerun, shown_codes

GRAPH = nx.gnp_random_graph(60, 0.15, seed=1, directed=True)
EDGES = "source,target\n" + "".join(f"n{a},n{b}\n" for a, b in GRAPH.edges)


def with_file(text, name="edges.csv", **query):
    app = open_page("correct", **query)
    app.file_uploader[0].set_value([(name, text.encode(), "text/csv")])
    return rerun(app)


def corrected(app):
    trace = charts(app)["corrected-histogram"]["data"][-1]
    return np.array(trace["x"]), np.array(trace["y"], dtype=float)


@pytest.mark.parametrize("method", ["bayes", "tsvd", "nnls"])
def test_an_upload_gives_the_librarys_numbers(method):
    app = with_file(EDGES, alpha=0.02, beta=0.2, method=method, mode="in", bin=1)
    app.selectbox(key="correct-read-directed").set_value("yes")
    x, y = corrected(rerun(app))
    fit = dr.reconstruct(dr.read_network(EDGES, True), dr.ErrorRates(0.02, 0.2), method, mode="in")
    np.testing.assert_allclose(y, fit.distribution.at(x.astype(int)), atol=1e-6)


def test_false_links_are_set_against_those_detected():
    # 254 = 0.9·m + 0.01·(2926 − m) gives m = 252.5 true links, and so 26.7 false ones.
    app = with_file(EXAMPLES["les-miserables"].edge_list().decode(), alpha=0.01, beta=0.1, panel="rates")
    app.number_input(key="correct-read-n_nodes").set_value(77)
    rerun(app)
    assert any("26.7 false links, against 254 detected" in m.value for m in app.markdown)


def test_impossible_rates_are_flagged_and_the_upload_outlives_a_refusal():
    app = with_file(EDGES, alpha=0.7, beta=0.1)
    assert any("α" in warning.value for warning in app.warning)
    app.number_input(key="correct-beta").set_value(0.3)
    assert "rates-uninformative" in shown_codes(app) and app.error
    app.number_input(key="correct-alpha").set_value(0.01)
    assert not rerun(app).error and any("edges.csv" in caption.value for caption in app.caption)


def test_nodes_can_be_searched_and_the_hub_threshold_set():
    app = open_page("correct", panel="nodes", alpha=0, beta=0, hub=36)
    app.text_input(key="node-search").set_value("VALJ")
    assert rerun(app).dataframe[-1].value.to_numpy().tolist() == [["Valjean", 36, 36, 36, 36, 1]]
    app.number_input(key="correct-hub").set_value(37)
    assert rerun(app).dataframe[-1].value["hub_probability"].tolist() == [0]


def test_a_histogram_can_be_uploaded():
    x, y = corrected(with_file("degree,count\n0,250000\n1,500000\n2,250000\n", alpha=0, beta=0))
    assert dict(zip(x[y > 0], y[y > 0], strict=True)) == {0: 0.25, 1: 0.5, 2: 0.25}


@pytest.mark.parametrize("seed", range(36))
@pytest.mark.slow
def test_extremes_give_a_chart_or_a_message(seed):
    rng = np.random.default_rng(seed)
    extremes = {
        "alpha": [0, 1e-9, 0.5, 1],
        "beta": [0, 0.499, 0.999, 1],
        "method": ["bayes", "bayes", "tsvd", "nnls"],
        "auto": [0, 1],
        "cutoff": [0.01, 1.5],
        "partners": [0, 0, 0, 1, 10**12],
        "view": ["linear", "loglog", "ccdf"],
        "panel": ["import", "rates", "nodes", "sensitivity", "counts", "table", "code"],
        **{f"{rate}_spread": [0, 0, 0.99] for rate in ("alpha", "beta")},
        **{f"{rate}_se": [0, 0, 1] for rate in ("alpha", "beta")},
        "unit": ["shares", "counts"],
        "bin": [0, 1, 10**6],
        "decade": [1, 100],
        **{f"show_{series}": [0, 1, 1] for series in ("detected", "expected", "bayes", "tsvd", "band")},
    }
    app = open_page(
        "correct", **{name: values[rng.integers(len(values))] for name, values in extremes.items()}
    )
    assert charts(app) or app.error


@pytest.mark.slow
def test_the_report_of_a_large_network_is_first_made_on_the_page():
    app = open_page("correct", alpha=0, beta=0.2)
    app.file_uploader[0].set_value([("degrees.csv", b"degree,count\n3,9000\n4,9000\n5,5000\n", "text/csv")])

    def offered():
        return [button.label for button in rerun(app).get("download_button")]

    assert "Report (HTML)" not in offered()
    next(button for button in app.button if button.label == "Make the report (HTML)").click()
    assert "Report (HTML)" in offered() and "Report (HTML)" in offered()

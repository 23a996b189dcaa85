"""A table is looked at before it is used: matrices of pairs, row labels, and labels that two files share."""

import io
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import degrecon_core as dr
from degrecon_core.readers import ReadOptions
from degrecon_core.readers.report import Reading
from degrecon_core.readers.series import read_series
from degrecon_core.routes.correlations.procedure import Procedure
from tests.messages import codes, refused, the_warning

N_SAMPLES, N_NODES = 200, 30
RNG = np.random.default_rng(0)
NAMES = [f"roi{at}" for at in range(N_NODES)]
X = RNG.standard_normal((N_SAMPLES, N_NODES)) + np.repeat(RNG.standard_normal((N_SAMPLES, 6)), 5, axis=1)
X *= RNG.uniform(0.3, 0.6, N_NODES)
R = np.corrcoef(X.T)
EYE = np.eye(N_NODES, dtype=bool)
FISHER = np.where(EYE, np.inf, np.arctanh(np.where(EYE, 0, R)))
Z = FISHER * (N_SAMPLES - 3) ** 0.5
MATRICES = {"r": R, "covariance": np.cov(X.T), "fisher-z": FISHER, "z": Z, "p": 2 * norm.sf(np.abs(Z))}


def labelled(matrix):
    return pd.DataFrame(matrix, NAMES, NAMES)


def ragged(matrix):
    return "\n".join(" ".join(map(str, row[: at + 1])) for at, row in enumerate(matrix)).encode()


def without_a_region(matrix):
    matrix = matrix.copy()
    matrix[7], matrix[:, 7] = np.nan, np.nan
    return matrix


FORMS = {
    "array": lambda matrix: matrix,
    "frame": labelled,
    "rounded": lambda matrix: labelled(matrix.round(2)).to_csv().encode(),
    "header only": lambda matrix: labelled(matrix).to_csv(index=False).encode(),
    "other column labels": lambda matrix: labelled(matrix).add_prefix("left ").to_csv().encode(),
    "numbered": lambda matrix: pd.DataFrame(matrix).to_csv().encode(),
    "bare": lambda matrix: labelled(matrix).to_csv(index=False, header=False).encode(),
    "upper": np.triu,
    "lower": lambda matrix: labelled(np.where(np.tri(N_NODES), matrix, np.nan)).to_csv().encode(),
    "ragged": ragged,
    "empty region": lambda matrix: FORMS["bare"](without_a_region(matrix)),
}


def offered(error):
    return [fix.changes["statistic"] for fix in error.value.message.fixes]


def correlations_of(source, statistic):
    reading = Reading()
    nodes, matrix = Procedure("series", statistic, N_SAMPLES).correlation_matrix(source, reading)
    return nodes, matrix, reading.warnings


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("statistic", MATRICES)
def test_a_matrix_given_as_series_is_named(statistic, form):
    with refused("matrix-as-series", "statistic") as error:
        dr.correct(series=FORMS[form](MATRICES[statistic]), nodes_in="columns")
    assert offered(error)[0] == statistic


@pytest.mark.parametrize("form", ["array", "frame", "bare", "numbered", "upper", "lower"])
@pytest.mark.parametrize("diagonal", [0, 1, np.nan])
@pytest.mark.parametrize("statistic", ["r", "z", "p"])
def test_whatever_stands_on_its_diagonal(statistic, diagonal, form):
    with refused("matrix-as-series") as error:
        dr.correct(series=FORMS[form](np.where(EYE, diagonal, MATRICES[statistic])))
    assert offered(error)[0] == statistic


def test_a_network_is_no_series_and_a_square_table_of_samples_is():
    with refused("matrix-as-series") as error:
        dr.correct(series=(R > 0.4).astype(int))
    assert not offered(error)
    assert read_series(labelled(X[:N_NODES]), Reading(), "columns").values.shape == (N_NODES, N_NODES)


@pytest.mark.parametrize("form", ["array", "bare", "other column labels", "upper", "lower", "ragged"])
@pytest.mark.parametrize("statistic", ["r", "covariance", "fisher-z"])
def test_every_form_of_correlations_gives_the_same_matrix(statistic, form):
    for stated in dict.fromkeys([statistic, "r"]):
        _, matrix, warnings = correlations_of(FORMS[form](MATRICES[statistic]), stated)
        assert matrix == pytest.approx(R, abs=1e-9)
        assert codes(warnings) == ([] if stated == statistic else ["statistic-recognised"])


BELOW = np.tri(N_NODES, k=-1, dtype=bool)


@pytest.mark.parametrize("form", ["bare", "header only", "numbered"])
@pytest.mark.parametrize("written", [BELOW, BELOW.T, ~EYE], ids=["lower", "upper", "both"])
def test_an_empty_diagonal_shifts_no_cell(written, form):
    file = FORMS[form](np.where(written, R, np.nan))
    assert correlations_of(file, "r")[1] == pytest.approx(R)
    with refused("matrix-as-series"):
        dr.correct(series=file)


def test_series_are_no_statistic():
    with refused("matrix-not-square", "series"):
        dr.correct(series=X, statistic="r", n_samples=N_SAMPLES)


@pytest.mark.parametrize(
    ("holds", "stated"),
    [
        (holds, stated)
        for holds in MATRICES
        for stated in MATRICES
        if {holds, stated} & {"p", "z"} and holds != stated
    ]
    + [("r", "fisher-z")],
)
def test_one_statistic_is_not_taken_for_another(holds, stated):
    more = {} if stated in ("p", "z") else {"n_samples": N_SAMPLES, "correlation": "plain"}
    with refused("wrong-statistic") as error:
        dr.correct(p_values=MATRICES[holds], statistic=stated, **more)
    assert offered(error)[0] == holds


def test_positive_correlations_are_no_p_values():
    with refused("wrong-statistic") as error:
        dr.correct(p_values=np.corrcoef((X + RNG.normal(0, 0.6, (N_SAMPLES, 1))).T))
    assert offered(error) == ["r"]


def test_fisher_z_above_one_is_read_and_covariances_need_their_diagonal():
    strong = np.where(EYE, 0, 2 * FISHER)
    assert strong.max() > 1
    assert correlations_of(strong, "fisher-z")[1][~EYE] == pytest.approx(np.tanh(strong[~EYE]))
    with refused("variances-missing"):
        correlations_of(np.where(EYE, 0, 100 * np.abs(np.cov(X.T))), "covariance")


@pytest.mark.parametrize("statistic", ["r", "covariance", "fisher-z"])
def test_a_region_without_values_is_left_out_by_name(statistic):
    nodes, matrix, warnings = correlations_of(labelled(without_a_region(MATRICES[statistic])), statistic)
    assert '"roi7"' in the_warning(warnings, "nodes-unmeasured") and "roi7" not in nodes.labels
    assert matrix == pytest.approx(np.corrcoef(np.delete(X, 7, axis=1).T))


@pytest.mark.parametrize("statistic", MATRICES)
def test_statistics_are_no_network_without_a_cut(statistic):
    with refused("threshold-needed", "statistic"):
        dr.read_network(
            np.where(np.isinf(MATRICES[statistic]), 0, MATRICES[statistic]).round(
                40 if statistic == "p" else 2
            )
        )


def test_a_cut_must_suit_the_statistic():
    p = MATRICES["p"]
    for cut in ({"threshold": 0.01}, {"top": 60}):
        with refused("cut-direction-unknown", "keep"):
            dr.read_network(p, **cut)
    assert dr.read_network(p, threshold=0.01, keep="below").n_edges == (p[~EYE] <= 0.01).sum() / 2
    assert "most-pairs-linked" in codes(dr.read_network(p.round(3)).report.warnings)
    assert not dr.read_network(R, threshold=0.4, keep="absolute").report.warnings
    cut = dr.read_network(MATRICES["covariance"], threshold=0.2, keep="absolute")
    assert codes(cut.report.warnings) == ["weights-are-covariances"]


SERIES = pd.DataFrame(X, columns=NAMES)
INDEXES = {
    "shuffled": RNG.permutation(N_SAMPLES),
    "repeated": RNG.integers(0, N_SAMPLES, N_SAMPLES),
    "float": RNG.random(N_SAMPLES),
    "named": pd.Index(RNG.integers(0, 9, N_SAMPLES), name="dose"),
}


@pytest.mark.parametrize("index", INDEXES)
def test_an_index_is_never_a_node(index):
    table = SERIES.set_axis(INDEXES[index])
    text = table.rename_axis(None).to_csv()
    for source in (table, text.encode(), pd.read_csv(io.StringIO(text))):
        found = read_series(source, reading := Reading())
        assert list(found.names) == NAMES and not reading.warnings
        assert found.values == pytest.approx(X)


@pytest.mark.slow
@pytest.mark.parametrize(
    "keywords",
    [
        {"series": SERIES.set_axis(INDEXES["named"])},
        {"series": labelled(MATRICES["covariance"]), "statistic": "covariance", "n_samples": N_SAMPLES},
        {"p_values": labelled(without_a_region(FISHER)), "statistic": "r", "n_samples": N_SAMPLES},
    ],
)
def test_a_saved_analysis_reads_them_alike(keywords, tmp_path):
    fit = dr.correct(**keywords, correlation="plain")
    dr.save(fit, tmp_path / "saved.degrecon")
    assert dr.correct(tmp_path / "saved.degrecon").mean_degree() == fit.mean_degree()


@pytest.mark.parametrize("separator", ["\t", " "])
def test_afni_header_says_that_columns_are_regions(separator):
    table = pd.DataFrame(X[:20], columns=[f"#{at + 1}" for at in range(N_NODES)])
    found = read_series(table.to_csv(index=False, sep=separator).encode(), reading := Reading(ReadOptions()))
    assert found.values == pytest.approx(X[:20]) and not reading.warnings


@pytest.mark.parametrize(
    "text",
    [
        "# degrees\n4 # the hub\n2\n1 # a leaf, at the edge\n1\n",
        "4\t#hub\n2\n1% leaf\n1\n",
        "node,degree\na,4 # the hub\nb,2\nc,1\nd,1\n",
        "degree,count\n4,1 # the hub\n2,1\n1,2 #leaves\n",
    ],
)
def test_degrees_may_have_comments_after_them(text):
    degrees = dr.read_degrees(text.encode())
    assert (degrees.degree.tolist(), degrees.count.tolist()) == ([1, 2, 4], [2, 1, 1])


TRUE = nx.relabel_nodes(nx.gnm_random_graph(40, 120, seed=1), {0: "red ash"})
SEEN = [dr.perturb(TRUE, dr.ErrorRates(0.02, 0.2), rng=seed) for seed in range(3)]
OTHERWISE = {"red ash": "Red  Ash", "7": "07", "12": "12.0"}


def written_otherwise(graph):
    if isinstance(graph, dr.Network):
        return replace(graph, names=graph.names.map(lambda label: OTHERWISE.get(label, label)))
    return nx.relabel_nodes(graph, lambda node: OTHERWISE.get(str(node), str(node)))


def marked_pairs(graph):
    pairs = nx.complete_graph(graph).edges
    return pd.DataFrame(
        [(str(a), str(b), int(graph.has_edge(a, b))) for a, b in pairs],
        columns=["source", "target", "linked"],
    )


@pytest.mark.parametrize("form", [lambda graph: graph, marked_pairs])
def test_a_reference_is_matched_whatever_its_spelling(form):
    right, found = (
        dr.rates_from_reference(SEEN[0], form(graph)) for graph in (TRUE, written_otherwise(TRUE))
    )
    assert (found.rates.alpha, found.rates.beta) == (right.rates.alpha, right.rates.beta)
    assert "labels-matched" in codes(found.warnings) and "labels-matched" not in codes(right.warnings)


def test_so_are_a_node_list_and_checked_pairs():
    other = written_otherwise(TRUE)
    for side_file in ({"nodes": list(other)}, {"checked": marked_pairs(other).to_csv(index=False).encode()}):
        net = dr.read_network(SEEN[0], **side_file)
        assert (net.n_nodes, net.n_edges) == (40, SEEN[0].n_edges)
        assert codes(net.report.warnings) == ["labels-matched"]


def test_so_are_repeats():
    right, found = (dr.correct([*SEEN[:2], last]) for last in (SEEN[2], written_otherwise(SEEN[2])))
    assert found.mean_degree() == right.mean_degree()
    assert codes(found.warnings) == ["labels-matched", *codes(right.warnings)]


def test_labels_that_one_file_tells_apart_stay_apart():
    assert dr.read_network([("dl", "Dl"), ("dl", "b")], nodes=["dl", "Dl", "DL", "b"]).n_nodes == 4

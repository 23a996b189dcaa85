"""Every form of p-values and series gives the same tests; what cannot be used is refused with a remedy."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from scipy import io as matlab
from scipy import stats

import degrecon_core as dr
from benchmarks.p_values import nominal_p_values
from degrecon_core.readers import ReadOptions
from degrecon_core.routes.correlations.pair_tests import p_of
from degrecon_core.routes.correlations.procedure import Procedure
from tests.messages import refused

N, NAMES = 30, [f"roi{at}" for at in range(30)]
X = np.random.default_rng(0).standard_normal((120, N))
X[:, 1::2] += 0.6 * X[:, ::2]
P, R, UPPER = nominal_p_values(X), np.corrcoef(X.T), np.triu_indices(N, 1)
Z = stats.norm.isf(P / 2) * np.sign(R)
SERIES = pd.DataFrame(X, columns=NAMES)
PAIRS = pd.DataFrame({"from": np.take(NAMES, UPPER[0]), "to": np.take(NAMES, UPPER[1])})
ADJUSTED = stats.false_discovery_control(P[UPPER])


def saved(write):
    write(file := io.BytesIO())
    return file.getvalue()


def read(given, source, options=None, **said):
    tests = Procedure(given, **said).read(source, options or ReadOptions())
    assert not tests.pairs.directed and tests.pairs.n_nodes == N
    return np.sort(p_of(tests.z))


def like(p):
    return pytest.approx(np.sort(p[UPPER]), rel=0.02, abs=1e-5)


@pytest.mark.parametrize(
    "source",
    [
        P,
        np.triu(P, 1),
        np.where(np.tri(N), 1, P),
        np.where(np.tri(N), P, np.nan),
        pd.DataFrame(P, NAMES, NAMES),
        pd.DataFrame(P, NAMES, NAMES).to_csv(sep=";", decimal=",").encode(),
        saved(lambda file: np.save(file, P)),
        np.where(np.tri(N), P, np.minimum(P * 435, 1)),
        np.where(np.tri(N), np.minimum(P * 435, 1), P),
        PAIRS.assign(r=R[UPPER], padj=ADJUSTED, p_value=P[UPPER]),
        gzip.compress(PAIRS.assign(z=Z[UPPER], p=P[UPPER]).to_csv(sep="\t").encode()),
        pd.DataFrame(P, NAMES, NAMES).stack().reset_index(),
    ],
)
def test_forms_of_p_values(source):
    assert read("p_values", source) == like(P)


def test_z_scores_and_correlations_agree_with_the_t_test():
    assert read("p_values", Z, statistic="z") == like(P)
    assert read("p_values", R, statistic="r", n_samples=120) == like(P)
    plain = like(nominal_p_values(X, partial=False))
    assert read("p_values", R, statistic="r", n_samples=120, correlation="plain") == plain
    assert read("series", X, correlation="plain") == plain


@pytest.mark.parametrize(
    "source",
    [
        X,
        X * 1e-200,
        SERIES.assign(seconds=np.arange(120) * 0.72),
        SERIES.assign(volume=np.arange(120) % 60),
        SERIES.set_index(pd.date_range("2020", periods=120)).reset_index(),
        SERIES.set_index(pd.date_range("2020", periods=120)).to_csv().encode(),
        SERIES.rename(index="sample {}".format).to_csv(sep=";", decimal=",").encode("utf-16"),
        SERIES.to_csv().encode(),
        pd.DataFrame(X).to_csv().encode(),
        pd.DataFrame(X, columns=range(1, N + 1)).to_csv(index=False).encode(),
        saved(lambda file: np.savetxt(file, X)),
        saved(lambda file: np.save(file, X)),
        saved(lambda file: matlab.savemat(file, {"ts": X})),
        saved(SERIES.to_parquet),
        saved(lambda file: np.savetxt(file, X, header=" ".join(NAMES))),
        b"Pond survey\n\n" + SERIES.to_csv(index=False).encode() + b"Source: our own\n",
        SERIES.assign(site="north", when="2020-01-01", id=np.random.default_rng(0).permutation(120)),
        pd.concat([SERIES, SERIES.sum().to_frame("Total").T]).to_csv().encode(),
        SERIES.assign(empty=np.nan, flat=2.0, Total=X.sum(axis=1)),
        SERIES.T,
        SERIES.T.assign(taxonomy="k__Aa")
        .rename(index=lambda name: name[3:])
        .rename_axis("#OTU ID")
        .to_csv()
        .encode(),
    ],
)
def test_forms_of_series_and_their_time_columns(source):
    assert read("series", source) == like(P)


def with_cell(value):
    table = SERIES.astype(object)
    table.iloc[4, 2] = value
    return table


@pytest.mark.parametrize(
    ("keywords", "code", "naming"),
    [
        ({}, "input-ambiguous", "p_values"),
        ({"p_values": P, "series": X}, "input-ambiguous", "p_values"),
        ({"p_values": P, "alpha": 0.05}, "option-not-applicable", "alpha"),
        ({"data": P, "statistic": "z"}, "option-not-applicable", "p_values"),
        ({"p_values": P, "top": 10}, "option-not-applicable", "top"),
        ({"p_values": P, "threshold": 2}, "invalid-value", "threshold"),
        ({"p_values": P, "partners": 5}, "options-conflict", "partners"),
        ({"p_values": P, "cutoff": 0.5}, "options-conflict", "cutoff"),
        ({"p_values": P[:4, :4]}, "too-few-pairs", "10"),
        ({"p_values": np.full((9, 9), np.nan)}, "too-few-pairs", "10"),
        ({"p_values": Z}, "wrong-statistic", 'statistic="z"'),
        ({"p_values": -np.log10(P)}, "wrong-statistic", 'statistic="z"'),
        ({"p_values": R}, "wrong-statistic", 'statistic="r"'),
        ({"p_values": np.abs(R)}, "wrong-statistic", 'statistic="r"'),
        ({"p_values": P, "statistic": "z"}, "wrong-statistic", 'statistic="p"'),
        ({"p_values": R, "statistic": "z"}, "wrong-statistic", 'statistic="r"'),
        ({"p_values": PAIRS.assign(r=np.abs(R[UPPER]))}, "column-of-other-statistic", 'statistic="r"'),
        ({"p_values": R, "statistic": "r"}, "option-needed", "n_samples"),
        ({"p_values": PAIRS.assign(p=ADJUSTED)}, "too-many-large-p-values", "listed_below"),
        (
            {"p_values": PAIRS.assign(p=np.minimum(P[UPPER] * 435, 1))},
            "too-many-large-p-values",
            "listed_below",
        ),
        ({"p_values": PAIRS.assign(p=ADJUSTED * 0.6)}, "null-pairs-missing", "listed_below"),
        (
            {"p_values": PAIRS.assign(q_value=ADJUSTED), "listed_below": 0.05, "n_nodes": N},
            "p-values-adjusted",
            '"q_value"',
        ),
        ({"p_values": PAIRS.assign(p=P[UPPER]).query("p < 0.05")}, "null-pairs-missing", "listed_below"),
        ({"p_values": PAIRS.assign(p=P[UPPER]).query("p < 0.001")}, "null-pairs-missing", "listed_below"),
        ({"p_values": np.where(P < 0.05, P, 0)}, "p-values-mostly-zero", None),
        (
            {"p_values": PAIRS.assign(p=P[UPPER]).query("p < 0.05"), "listed_below": 0.05},
            "option-needed",
            "n_nodes",
        ),
        ({"p_values": np.where(P < 0.05, P, 0), "listed_below": 0.05}, "p-values-mostly-zero", None),
        (
            {"p_values": PAIRS.assign(p=ADJUSTED).query("p < 0.1"), "listed_below": 0.1, "n_nodes": N},
            "null-pairs-missing",
            "n_nodes",
        ),
        ({"p_values": PAIRS}, "weights-needed", None),
        ({"p_values": P[UPPER]}, "not-a-matrix", None),
        ({"series": X.T}, "orientation-unknown", "nodes_in"),
        ({"series": X.T, "correlation": "plain"}, "orientation-unknown", "nodes_in"),
        ({"series": X[:35]}, "too-few-samples", 'correlation="plain"'),
        ({"series": X[:, 0]}, "too-few-series", "5"),
        ({"series": np.ones((4, 4, 4))}, "not-a-table", "series"),
        ({"series": PAIRS.assign(p=P[UPPER])}, "too-few-series", "p_values"),
        ({"series": X, "min_correlation": 30}, "invalid-value", "min_correlation"),
        ({"series": X, "min_correlation": 0.2, "threshold": 0.01}, "option-not-applicable", "threshold"),
        ({"p_values": P, "min_correlation": 0.2}, "option-not-applicable", 'statistic="r"'),
        ({"p_values": P, "nodes_in": "rows"}, "option-not-applicable", "nodes_in"),
        ({"series": SERIES, "leave_out": ["roi99"]}, "node-not-found", '"roi99"'),
        ({"series": X, "run_starts": [500]}, "invalid-value", "120"),
        ({"series": X, "transform": "clr"}, "negative-counts", 'transform="rank"'),
        ({"series": np.tile(X[:20], 200), "nodes_in": "columns"}, "too-many-nodes", "6,000"),
        ({"p_values": np.broadcast_to(0.5, (20_000, 20_000))}, "too-many-nodes", "series"),
        ({"p_values": np.ceil(P * 6) / 6}, "p-values-too-coarse", "1/6"),
        ({"series": with_cell("n.d.").to_csv().encode()}, "cell-not-numeric", '"roi2"'),
        (
            {"series": with_cell("n.d.").iloc[:, 2:].to_csv(index=False).encode()},
            "cell-not-numeric",
            '"roi2"',
        ),
        ({"series": SERIES.assign(mean=X.mean(axis=1))}, "collinear-nodes", 'correlation="plain"'),
        ({"series": X, "correlation": "rank"}, "invalid-value", "correlation"),
    ],
)
def test_refusals(keywords, code, naming):
    with refused(code, naming=naming):
        dr.correct(**keywords)

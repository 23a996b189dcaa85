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
    ("keywords", "message"),
    [
        ({}, "exactly one"),
        ({"p_values": P, "series": X}, "exactly one"),
        ({"p_values": P, "alpha": 0.05}, "Leave alpha out"),
        ({"data": P, "statistic": "z"}, "Give p_values"),
        ({"p_values": P, "top": 10}, "no use for top"),
        ({"p_values": P, "threshold": 2}, "threshold must be a p-value"),
        ({"p_values": P, "partners": 5}, "partners"),
        ({"p_values": P, "cutoff": 0.5}, "has no cut-off"),
        ({"p_values": P[:4, :4]}, "at least 10"),
        ({"p_values": np.full((9, 9), np.nan)}, "at least 10"),
        ({"p_values": Z}, "set statistic to z"),
        ({"p_values": -np.log10(P)}, "Logarithms"),
        ({"p_values": R}, "set statistic to r"),
        ({"p_values": np.abs(R)}, "set statistic to r"),
        ({"p_values": P, "statistic": "z"}, "look like p-values"),
        ({"p_values": R, "statistic": "z"}, "Set statistic to r"),
        ({"p_values": PAIRS.assign(r=np.abs(R[UPPER]))}, "Set statistic to r"),
        ({"p_values": R, "statistic": "r"}, "Give n_samples"),
        ({"p_values": PAIRS.assign(p=ADJUSTED)}, "adjusted"),
        ({"p_values": PAIRS.assign(p=np.minimum(P[UPPER] * 435, 1))}, "adjusted"),
        ({"p_values": PAIRS.assign(p=ADJUSTED * 0.6)}, "adjusted"),
        ({"p_values": PAIRS.assign(q_value=ADJUSTED), "listed_below": 0.05, "n_nodes": N}, "adjusted"),
        ({"p_values": PAIRS.assign(p=P[UPPER]).query("p < 0.05")}, "set listed_below"),
        ({"p_values": PAIRS.assign(p=P[UPPER]).query("p < 0.001")}, "set listed_below"),
        ({"p_values": np.where(P < 0.05, P, 0)}, "NaN for an untested pair"),
        ({"p_values": PAIRS.assign(p=P[UPPER]).query("p < 0.05"), "listed_below": 0.05}, "Set n_nodes"),
        ({"p_values": np.where(P < 0.05, P, 0), "listed_below": 0.05}, "NaN for an untested pair"),
        (
            {"p_values": PAIRS.assign(p=ADJUSTED).query("p < 0.1"), "listed_below": 0.1, "n_nodes": N},
            "adjusted",
        ),
        ({"p_values": PAIRS}, "no p-values"),
        ({"p_values": P[UPPER]}, "matrix"),
        ({"series": X.T}, "transposed"),
        ({"series": X.T, "correlation": "plain"}, "transposed"),
        ({"series": X[:35]}, "Too few samples"),
        ({"series": X[:, 0]}, "at least 5 columns"),
        ({"series": np.ones((4, 4, 4))}, "samples × nodes"),
        ({"series": PAIRS.assign(p=P[UPPER])}, "give p_values"),
        ({"series": X, "min_correlation": 30}, "such as 0.3"),
        ({"series": X, "min_correlation": 0.2, "threshold": 0.01}, "Leave threshold or min_correlation out"),
        ({"p_values": P, "min_correlation": 0.2}, "Set statistic to r"),
        ({"p_values": P, "nodes_in": "rows"}, "Give series"),
        ({"series": SERIES, "leave_out": ["roi99"]}, 'no node "roi99"'),
        ({"series": X, "run_starts": [500]}, "from 1 to 120"),
        ({"series": X, "transform": "clr"}, "negative"),
        ({"series": np.tile(X[:20], 200), "nodes_in": "columns"}, "too many for partial"),
        ({"p_values": np.broadcast_to(0.5, (20_000, 20_000))}, "Give the series"),
        ({"p_values": np.ceil(P * 6) / 6}, "6 permutations"),
        ({"series": with_cell("n.d.").to_csv().encode()}, '"roi2" is not all numbers'),
        ({"series": with_cell("n.d.").iloc[:, 2:].to_csv(index=False).encode()}, '"roi2" is not all numbers'),
        ({"series": SERIES.assign(mean=X.mean(axis=1))}, "combination of others"),
        ({"series": X, "correlation": "rank"}, "partial or plain"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(dr.InputError, match=message):
        dr.correct(**keywords)

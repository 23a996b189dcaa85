"""Files whose reading gives a message with fixes."""

import numpy as np
import pandas as pd

import degrecon_core as dr
from tests.fixes.case import Case
from tests.readers.reading import saved

PATH = b"a,b\nb,c\n"
TWO_SIDES = "".join(f"bee{at % 3},rose{at}\n" for at in range(10)).encode()


def network(code, source, **settings):
    return Case(code, lambda: {"source": source, **settings}, dr.read_network)


def degrees(code, source, **settings):
    return Case(code, lambda: {"source": source, **settings}, dr.read_degrees)


def noise(height, width):
    return pd.DataFrame(np.random.default_rng(1).normal(size=(height, width)))


def even_weights():
    upper = np.triu(np.random.default_rng(1).random((30, 30)), 1)
    return upper + upper.T


def as_correlations(matrix):
    return {"p_values": matrix, "statistic": "r", "n_samples": 60, "correlation": "plain"}


def lettered():
    """Series whose labels say nothing of which way round they are."""
    return noise(30, 12).rename(index="q{}".format, columns="w{}".format)


def pairs_with(column):
    first, second = np.triu_indices(30, 1)
    return pd.DataFrame({"from": first, "to": second, column: noise(len(first), 1)[0]})


def p_values_with_an_empty_node():
    p = np.triu(np.random.default_rng(1).uniform(size=(30, 30)), 1)
    p[0] = 0
    return p + p.T


CASES = [
    Case(
        "samples-as-links",
        lambda: {
            "source": noise(30, 8)
            .set_axis([*"abcdefgh"], axis=1)
            .assign(a=range(530, 500, -1), b=[1, 2] * 15)
            .to_csv(index=False)
            .encode()
        },
        dr.read_network,
    ),
    Case(
        "scores-as-p-values",
        lambda: {"p_values": pairs_with("score").assign(score=np.random.default_rng(1).random(435))},
    ),
    degrees("header-guessed", b"five\n3\n2\n2\n1\n1\n"),
    network("weights-needed", PATH, threshold=1),
    network("weights-read-as-p-values", b"from,to,p\na,b,0.1\nb,c,0.9\n", top=1),
    network("weights-missing", b"from,to,weight\na,b,1\nb,c,\nc,d,2\n"),
    network("weights-negative", b"from,to,weight\na,b,0.5\nb,c,-0.7\n", threshold=0.4),
    network("direction-guessed", b"a,b\nb,a\nb,c\n"),
    network("direction-imposed", b"% sym\n1 2\n2 3\n", directed=True),
    network("format-mismatch", saved(pd.DataFrame({"from": [1, 2], "to": [2, 3]}).to_parquet), format="gml"),
    network("no-layers", PATH, layer=2),
    network("matrix-not-square", b"0 1 0\n1 0 1\n", directed=False),
    network("cell-missing", b"0 1 0\n1 0 nan\n0 1 0\n"),
    network("may-be-bipartite", TWO_SIDES, directed=False),
    network("sides-ignored", b"% bip\n1 1\n1 2\n", directed=False),
    network("options-conflict", PATH, checked=b"a,b,1\nb,c,0\na,c,0\n", n_nodes=5),
    network("node-count-mismatch", PATH, n_nodes=2),
    network("nodes-unmeasured", b"from,to\n1,2\n2,3\n3,1\n4,NA\n", directed=True),
    degrees("node-count-mismatch", b"degree\n1\n1\n2\n", n_nodes=2),
    degrees("degree-format-unknown", b"0,1\n1,2\n2,1\n"),
    Case("checked-pairs-needed", lambda: {"data": PATH, "reference": PATH, "only_checked": True}),
    Case("orientation-unknown", lambda: {"series": noise(12, 30)}),
    Case("orientation-guessed", lambda: {"series": lettered()}),
    Case("column-may-be-covariate", lambda: {"series": noise(60, 9).set_axis([*"ABCDEFGH", "age"], axis=1)}),
    Case("column-of-other-statistic", lambda: {"p_values": pairs_with("z")}),
    Case("p-values-all-zero", lambda: {"p_values": p_values_with_an_empty_node()}),
    Case("matrix-as-series", lambda: {"series": noise(60, 12).corr()}),
    Case("matrix-as-series", lambda: {"series": even_weights()}),
    Case("statistic-recognised", lambda: as_correlations(noise(60, 12).cov())),
    Case("wrong-statistic", lambda: as_correlations(even_weights())),
    Case("nodes-unmeasured", lambda: as_correlations(noise(60, 12).reindex(columns=range(13)).corr())),
    network("cut-direction-unknown", even_weights(), threshold=0.05),
]

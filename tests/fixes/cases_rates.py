"""Messages on options in general, and on stated rates."""

from pathlib import Path

import networkx as nx
import numpy as np

import degrecon_core as dr
from tests.fixes.case import Case
from tests.routes.rates.test_structured import in_groups

KARATE = nx.karate_club_graph()
CLIQUES = nx.disjoint_union_all([nx.complete_graph(8)] * 40)
GROUPS = in_groups(np.random.default_rng(1), False, False)
RANDOM = dr.perturb(nx.gnp_random_graph(100, 0.2, seed=1), dr.ErrorRates(0.05, 0.03), 1)
SPARSE = dr.perturb(nx.barabasi_albert_graph(500, 3, seed=1), dr.ErrorRates(0.001, 0.2), 1)
TREE = dr.perturb(nx.random_labeled_tree(3000, seed=1), dr.ErrorRates(1e-5, 0.4), 1).degrees()
CYCLE = [(node, (node + 1) % 200) for node in range(200)]
RATES = {"alpha": 0.01, "beta": 0.1}


def case(code, data, **keywords):
    return Case(code, lambda: {"data": data} | keywords)


CASES = [
    case("option-not-applicable", KARATE, **RATES, n_samples=10, transform="rank"),
    case("option-not-applicable", [KARATE, KARATE], **RATES, population=100),
    case("option-ignored", KARATE, **RATES, mode="in"),
    case("option-ignored", KARATE, **RATES, sheet="first", encoding="utf-8"),
    case("option-ignored", KARATE, reference=KARATE.subgraph(range(20)), errors="structured"),
    case("value-reinterpreted", KARATE, **RATES, complete="no"),
    case("options-conflict", [("a", "x"), ("b", "y")], **RATES, directed=False, pairs="bipartite"),
    case("options-conflict", list(KARATE.edges), **RATES, n_nodes=40, complete=False),
    case("options-conflict", KARATE, **RATES, population=100, partners=99),
    case("options-conflict", KARATE, **RATES, errors="structured", method="tsvd"),
    case("option-needed", KARATE, reference=KARATE, population=100),
    case("option-needed", CLIQUES, recall=0.9, alpha_se=0.001),
    case("option-needed", CLIQUES, recall=0.9, partners=100),
    case("population-too-small", KARATE, **RATES, population=10),
    case("too-few-partners", [nx.path_graph(4), nx.path_graph([0, 2, 3, 1])], **RATES, partners=2),
    case("too-few-partners", KARATE, **RATES, partners=5),
    case("rates-do-not-fit", SPARSE, alpha=0.1, beta=0.2),
    case("rates-do-not-fit", TREE[TREE > 0], alpha=1e-5, beta=0.4),
    case("rates-do-not-fit", SPARSE, alpha=(0.001, 0.1), beta=0.2),
    case("rates-worse-than-chance", RANDOM, alpha=(0.94, 0.96), beta=(0.96, 0.98)),
    case("invalid-value", KARATE, fdr=0.1, recall=(0.9, 0.7)),
    case("option-needed", [KARATE] * 3, guess=True),
    case("rates-worse-than-chance", RANDOM, alpha=0.95, beta=0.97),
    case("errors-not-independent", GROUPS, fdr=0.02, recall=0.9, errors="independent"),
    case("errors-not-independent", GROUPS, fdr=0.02, recall=0.9, method="nnls"),
    case("links-do-not-add-up", CYCLE, directed=True, fdr=0.02, recall=0.5, errors="independent"),
    case("saved-analysis-differs", Path(__file__).parents[1] / "release" / "1.3-correction.degrecon"),
    case("method-does-harm", RANDOM, alpha=0.05, beta=0.03, method="tsvd", cutoff=1e-6),
    Case(
        "option-not-applicable", lambda: {"series": np.random.default_rng(1).normal(size=(99, 8)), "fdr": 0.1}
    ),
]

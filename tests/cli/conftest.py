import networkx as nx
import pytest

import degrecon_core as dr


@pytest.fixture
def networks(tmp_path, monkeypatch):
    """A working folder with three measurements of one network, at α = 0.02 and β = 0.2."""
    monkeypatch.chdir(tmp_path)
    for seed in (1, 2, 3):
        net = dr.perturb(nx.gnp_random_graph(60, 0.2, seed=1), dr.ErrorRates(0.02, 0.2), seed)
        rows = [f"n{a},n{b}\n" for a, b in zip(net.source, net.target, strict=True)]
        (tmp_path / f"net{seed}.csv").write_text("source,target\n" + "".join(rows))

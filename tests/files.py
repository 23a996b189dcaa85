"""A true network, and the files that a user would have of it."""

from itertools import combinations

import networkx as nx

TRUE = nx.gnp_random_graph(80, 0.15, seed=1)


def edge_list(net):
    rows = zip(net.names[net.source], net.names[net.target], strict=True)
    return ("source,target\n" + "".join(f"{u},{v}\n" for u, v in rows)).encode()


def listing(rows):
    return "".join(f"{u},{v},{int(mark)}\n" for u, v, mark in rows).encode()


def checked_pairs(nodes):
    return listing((u, v, TRUE.has_edge(u, v)) for u, v in combinations(range(nodes), 2))

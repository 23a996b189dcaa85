"""The network as GraphML, with corrected degrees and link probabilities."""

import re
from html import escape

from degrecon_core.options.kinds import invalid
from degrecon_core.result.reconstruction import Reconstruction

_DEGREES = {
    "observed": ("detected_degree", "int"),
    "estimate": ("corrected_degree", "double"),
    "low": ("degree_low", "int"),
    "high": ("degree_high", "int"),
}
_KEYS = [
    ("node", "label", "string"),
    ("node", "name", "string"),  # Gephi shows the label, and Cytoscape and igraph the name
    *(("node", *key) for key in _DEGREES.values()),
    ("edge", "detected", "boolean"),
    ("edge", "probability", "double"),
]
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_graphml(fit: Reconstruction, *, missing_links: bool = True) -> str:
    """The text of a GraphML file: every node with its row of `fit.nodes`, and the pairs of `fit.links`.

    Parameters
    ----------
    fit
        A result of `correct` or `reconstruct`, from links and not from degrees alone.
    missing_links
        Whether the likely missing links are edges too. Filter them on `detected` or `probability`.

    Returns
    -------
    str
        GraphML, which Gephi, Cytoscape, igraph and networkx open. Write it with ``encoding="utf-8"``.

    Examples
    --------
    >>> import networkx as nx
    >>> from degrecon_core import correct
    >>> graph = nx.parse_graphml(to_graphml(correct(nx.karate_club_graph(), fdr=0.1, recall=0.8)))
    >>> sum(detected for _, _, detected in graph.edges(data="detected"))
    78
    """
    if not isinstance(fit, Reconstruction):
        raise invalid("fit", "what correct or reconstruct returned", fit)
    net, links = fit.rank_links().network, fit.links
    if not missing_links:
        links = links[links["detected"]]
    degrees = {
        label: "".join(_data(name, value) for (name, _), value in zip(_DEGREES.values(), row, strict=True))
        for label, *row in fit.nodes[list(_DEGREES)].itertuples()
    }
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        "<!-- Corrected by degrecon. degree_low to degree_high is a 90 % interval. -->",
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(f'<key id="{name}" for="{of}" attr.name="{name}" attr.type="{kind}"/>' for of, name, kind in _KEYS),
        f'<graph edgedefault="{"directed" if net.directed else "undirected"}">',
    ]
    for number, label in enumerate(net.labels):
        text = escape(_NOT_XML.sub("\ufffd", label)).replace("\r", "&#13;")
        data = _data("label", text) + _data("name", text) + degrees.get(label, "")
        lines.append(f'<node id="n{number}">{data}</node>')
    ends = (net.names.get_indexer(links[end]) for end in ("source", "target"))
    for source, target, detected, chance in zip(*ends, links["detected"], links["probability"], strict=True):
        data = _data("detected", "true" if detected else "false") + _data("probability", f"{chance:.6g}")
        lines.append(f'<edge source="n{source}" target="n{target}">{data}</edge>')
    return "\n".join([*lines, "</graph>", "</graphml>", ""])


def _data(key: str, value: object) -> str:
    return f'<data key="{key}">{value}</data>'

"""`read_network`: one entry point for every format."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from degrecon_core.model.network import Network
from degrecon_core.readers.build import build
from degrecon_core.readers.formats import parse
from degrecon_core.readers.memory.kinds import is_file, materialized
from degrecon_core.readers.options import Column, ReadOptions
from degrecon_core.readers.report import Reading
from degrecon_core.readers.side_files import read_extras
from degrecon_core.readers.source import Source, held


def read_network(
    source: Any,
    directed: bool | None = None,
    *,
    weight: Column | None = None,
    threshold: float | None = None,
    keep: str | None = None,
    top: int | None = None,
    nodes: Source | Iterable[object] | None = None,
    n_nodes: int | tuple[int, int] | None = None,
    complete: bool | None = None,
    pairs: str | None = None,
    checked: Source | None = None,
    format: str | None = None,
    columns: Sequence[Column] | None = None,
    header: bool | None = None,
    skip_lines: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    comments: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    member: str | None = None,
    variable: str | None = None,
    layer: str | int | None = None,
    missing: str | float | Iterable[str | float] | None = None,
    unmeasured: str | None = None,
    max_bytes: int | None = None,
    progress: Callable[[float], object] | None = None,
) -> Network:
    r"""Read a network from a file or from memory. What is left at None is guessed, and shown in its `report`.

    Labels are text. Self-loops are dropped, repeats merged, and both are counted. Time and memory grow
    in proportion to the file. docs/formats.md lists the formats and how each guess is made.

    Parameters
    ----------
    source
        A path, an open file, bytes, or text of several lines; packed or not. Or an object, which is left
        unchanged: a NumPy or SciPy sparse matrix, an array or DataFrame with a link a row, a labelled
        matrix, pairs or (node, node, weight) triples, a networkx graph or its edges, or a `Network`.
    directed
        None follows the file. An edge list that does not say is undirected.
    weight
        The weight column or attribute, by name or by number from 1. False ignores weights.
    threshold, keep, top
        Keep the links whose weight is at or "above" the threshold, at or "below" it (p-values), or that
        large in "absolute" value (correlations); then the `top` strongest. A zero weight is no link,
        except with "below".
    nodes, n_nodes
        Restore nodes without links, from a file or list of labels, or up to a total (if bipartite, one
        for each side).
    complete
        Whether every node is there, even those without links. An edge list is taken to be incomplete,
        unless `nodes`, `n_nodes`, `checked` or the file itself says which nodes there are.
    pairs
        Which pairs could be linked: "all"; "bipartite", a first-column node with a second-column node;
        or "regulators", a first-column node with any other. The last two are directed.
    checked
        A file of checked pairs. Only links among them count, before any threshold, and it gives the nodes.
    format
        "edges", "matrix", "survey", "adjlist", "mitab", "connectogram", "mtx", "graphml", "gml", "gexf",
        "json", "pajek", "dl" or "sif".
    columns, header, skip_lines
        The two node columns, by name or by number from 1; whether a header names them; the number of
        lines above the table.
    separator, decimal, comments, encoding
        The cell separator, the decimal mark, the characters that start a comment line (or "none"), and
        the text encoding.
    sheet, member, variable
        Which sheet of a workbook, file of an archive, or variable of a .mat or .npz file.
    layer
        Which relation, wave or matrix of a stack, by name or by number from 1; or "merged". To take "each"
        as a repeated measurement, use `correct` or `read_layers`.
    missing
        The codes that stand for a missing answer or value, such as (9, 10) or "NA"; or "none".
    unmeasured
        What becomes of a node whose links are all missing: "keep" it without a degree, "drop" it with the
        links to it, or count its missing links as "zero".
    max_bytes
        The limit on the file's size, packed or unpacked; 2 GB by default.
    progress
        Called with the share done, from 0 to 1.

    Returns
    -------
    Network
        The nodes and links. Its `report` accounts for every row, and lists the guesses and the warnings.

    Raises
    ------
    InputError
        If the file is damaged, too large or ambiguous. The message says what to correct or set.

    Examples
    --------
    >>> net = read_network(b"source,target,score\nNA,01,0.9\n01,NA,0.8\n01,1,0.2\n", threshold=0.5)
    >>> net.labels, net.degrees().tolist()
    (['NA', '01', '1'], [1, 1, 0])
    >>> net.report.accounting()
    '3 rows read = 1 link kept + 1 short of the threshold + 1 listed both ways'
    >>> read_network([("a", "b", 0.9), ("b", "c", 0.2)], top=1).degrees().tolist()
    [1, 1, 0]
    """
    settings: dict[str, Any] = {  # `ReadOptions` gives each its canonical type
        "directed": directed,
        "weight": weight,
        "threshold": threshold,
        "keep": keep,
        "top": top,
        "nodes": nodes,
        "n_nodes": n_nodes,
        "complete": complete,
        "pairs": pairs,
        "checked": checked,
        "format": format,
        "columns": columns,
        "header": header,
        "skip_lines": skip_lines,
        "separator": separator,
        "decimal": decimal,
        "comments": comments,
        "encoding": encoding,
        "sheet": sheet,
        "member": member,
        "variable": variable,
        "layer": layer,
        "missing": missing,
        "unmeasured": unmeasured,
        "max_bytes": max_bytes,
    }
    options = ReadOptions(**settings)
    reading = Reading(options, progress)
    if isinstance(source, Network) and reading.options == ReadOptions():
        return source
    network = build(parse(source, reading), reading, read_extras(reading.options))
    reading.advance(1)
    return network


def read_layers(source: Any, **settings: Any) -> dict[str, Network]:
    r"""Read each relation, wave or matrix of a stack as a network of its own.

    Parameters
    ----------
    source
        A file or an object, as for `read_network`.
    **settings
        The keywords of `read_network`, other than `progress`. They apply to every layer.

    Returns
    -------
    dict
        A `Network` for each layer's name, in the file's order. A file without layers is refused.

    Examples
    --------
    >>> waves = read_layers(b"from,to,wave\na,b,1\nb,c,1\na,c,2\n")
    >>> {name: net.degrees().tolist() for name, net in waves.items()}
    {'1': [1, 2, 1], '2': [1, 0, 1]}
    """
    options = replace(ReadOptions(**settings), layer="1")
    source = held(source, options) if is_file(source) else materialized(source)
    first, extras, layers = Reading(options), read_extras(options), {}
    parse(source, first)
    for name in first.choices["layer"]:
        reading = Reading(replace(options, layer=name), loaded=first.loaded)
        layers[name] = build(parse(source, reading), reading, extras)
    return layers

"""Data from memory as ordinary files, each with the settings that read it back.

No one format holds every network, so these functions offer the ways to write one, the plainest first.
`standalone.py` takes the first that reads back as the same data.
"""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats, Mask
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.labels import UNNAMED, is_bipartite
from degrecon_core.model.network import Network, keys_of, link_keys, without_nodes
from degrecon_core.model.unmeasured import SECOND_SIDE
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.readers.series_cells import INDEX_MARK

_NO_ANSWER = "(unmeasured)"  # stands in an edge list for all the links of an unmeasured node
_MAX_MATRIX_NODES = 5000  # a matrix of so many takes 100 MB as text
_CSV: dict[str, Any] = {"encoding": "utf-8", "separator": "comma", "comments": "none", "header": True}


class Written(NamedTuple):
    """Files, and the settings that read them all."""

    files: tuple[NamedBytes, ...]
    options: ReadOptions


class Rows(NamedTuple):
    """The pairs to write, as the links of `net`, with a value each under the name `column`."""

    net: Network
    values: Floats | None = None
    column: str = "weight"


def network_files(nets: Sequence[Network], checked: Any, pairs: str | None) -> Iterator[Written]:
    """Measured networks. `checked` and `pairs` are the settings that first read them."""
    rows, top = [Rows(net) for net in nets], None
    if len(nets) == 1:  # several files would have to share one cut
        rows[0], top = _scored(nets[0])
    for written in pair_files(rows, "data"):
        options = replace(written.options, top=top)
        if checked is not None:
            options = replace(options, checked=checked, pairs=pairs, n_nodes=None, complete=None)
        yield Written(written.files, options)


def pair_files(tables: Sequence[Rows], stem: str) -> Iterator[Written]:
    """As edge lists; as matrices, which hold any unmeasured node; or as arrays, which hold any label."""
    nets, first = [rows.net for rows in tables], tables[0].net
    senders, receivers = _sides(first)
    pairs = "bipartite" if is_bipartite(first) else "all" if senders.all() else "regulators"
    shared = ReadOptions(directed=first.directed, pairs=pairs, complete=first.complete, missing=("none",))
    if pairs != "bipartite" and not receivers.all():
        shared = replace(shared, pairs=None, checked=_possible_pairs(first), complete=None)
    mute, deaf = (any(net.unmeasured.masks(net.names)[end].any() for net in nets) for end in (0, 1))
    edges = replace(shared, format="edges", columns=(1, 2), **_CSV)
    edges = replace(edges, weight=False if tables[0].values is None else 3)
    if mute:
        edges = replace(edges, missing=(_NO_ANSWER,), unmeasured="keep")
    if any(unnamed(net).any() for net in nets) and first.complete and shared.checked is None:
        total = (int(senders.sum()), int(receivers.sum())) if pairs == "bipartite" else first.n_nodes
        named = [rows._replace(net=without_nodes(rows.net, unnamed(rows.net))) for rows in tables]
        yield Written(_named(list(map(_edge_list, named)), stem, "csv"), replace(edges, n_nodes=total))
    yield Written(_named(list(map(_edge_list, tables)), stem, "csv"), edges)
    if deaf and first.n_nodes <= _MAX_MATRIX_NODES:
        matrix = replace(shared, format="matrix", missing=("NA",), unmeasured="keep", **_CSV)
        yield Written(_named(list(map(_matrix, tables)), stem, "csv"), matrix)
    not_text: Any = dict.fromkeys(_CSV)
    yield Written(_named(list(map(_edge_array, tables)), stem, "npy"), replace(edges, **not_text))


def degree_files(measurements: Sequence[Degrees]) -> Written:
    """As sequences, or as histograms if any is known only as that."""
    format = "histogram" if any(each.sequence is None for each in measurements) else "sequence"
    contents = []
    for each in measurements:
        labels = {} if each.names is None else {"node": list(map(str, each.names))}
        as_histogram = {"degree": each.degree, "count": each.count}
        columns = as_histogram if format == "histogram" else labels | {"degree": each.sequence}
        contents.append(_csv(pd.DataFrame(columns)))
    return Written(_named(contents, "degrees", "csv"), ReadOptions(format=format, **_CSV))


def node_file(labels: Sequence[str]) -> NamedBytes:
    return NamedBytes("nodes.csv", _csv(pd.DataFrame({"node": labels})))


def series_file(data: Any, stem: str) -> NamedBytes:
    """A table of samples: an array of numbers as .npy, and one with labels as CSV."""
    table = pd.DataFrame(data.toarray() if hasattr(data, "toarray") else data).infer_objects()
    has_index = bool(table.index.name) or not table.index.equals(pd.RangeIndex(len(table)))
    has_header = has_index or not table.columns.equals(pd.RangeIndex(table.shape[1]))
    if not has_header and all(dtype.kind in "biuf" for dtype in table.dtypes):
        return array_file(table.to_numpy(float, na_value=np.nan), stem)
    if has_index:
        index = table.index.to_flat_index().rename(
            f"{table.index.name}{INDEX_MARK}" if table.index.name else ""
        )
        table = (
            table.set_axis(index)
            .set_axis(table.columns.to_flat_index(), axis=1)
            .reset_index(allow_duplicates=True)
        )
    columns = [_as_read(column) for _, column in table.items()]
    table = pd.concat(columns, axis=1).set_axis(list(map(str, table.columns)), axis=1)
    text = table.to_csv(index=False, header=has_header, na_rep="NaN", lineterminator="\n")
    return NamedBytes(f"{stem}.csv", text.encode(errors="replace"))


def _as_read(column: pd.Series) -> pd.Series:
    """As the reader takes a column in memory. CSV would shorten dates and single-precision numbers."""
    if column.dtype.kind in "iu":
        return column
    return column.astype(float) if column.dtype.kind in "bf" else column.map(str).where(column.notna(), "")


def array_file(array: np.ndarray, stem: str) -> NamedBytes:
    return NamedBytes(f"{stem}.npy", _npy(array))


def _scored(net: Network) -> tuple[Rows, int | None]:
    """The links and then any other scored pairs, with the `top` that tells them apart.

    Only the order of scores counts. They are written as ranks if any is 0 or less, which reads as no link.
    """
    if net.scores is None or net.n_edges == 0:
        return Rows(net), None
    scores = net.scores.strongest()
    strength = pd.Series(scores.strength, link_keys(scores.source, scores.target, net.n_nodes, net.directed))
    if not strength.between(0, np.inf, "neither").all():
        strength = strength.rank(method="dense")
    keys = np.concatenate([keys_of(net), np.setdiff1d(strength.index, keys_of(net))])
    source, target = np.divmod(keys, net.n_nodes)
    rows = Rows(replace(net, source=source, target=target), strength.reindex(keys).to_numpy())
    return rows, net.n_edges if len(keys) > net.n_edges else None


def _sides(net: Network) -> tuple[Mask, Mask]:
    """The nodes that could start and end a link, had they been measured."""
    mute, deaf = net.unmeasured.masks(net.names)
    return net.side("out") | mute, net.side("in") | deaf


def unnamed(net: Network) -> Mask:
    """The nodes that only made up a stated total."""
    was_filled = net.report is not None and net.report.n_added > 0
    unlinked = net.degrees("out") + net.degrees("in") == 0
    return np.asarray(net.names.str.startswith(UNNAMED)) & unlinked & was_filled


def _labels(net: Network) -> np.ndarray:
    """Without the mark of a second side, which the reader adds."""
    names = net.names.str.removesuffix(SECOND_SIDE) if is_bipartite(net) else net.names
    return names.to_numpy(object)


def _edge_table(rows: Rows) -> pd.DataFrame:
    """A row for each node, which keeps their order and their sides, and then a row for each pair."""
    net, labels, senders = rows.net, _labels(rows.net), _sides(rows.net)[0]
    mute = net.unmeasured.masks(net.names)[0]
    source = np.where(senders, labels, "")
    target = np.where(senders, np.where(mute, _NO_ANSWER, ""), labels)
    table = pd.DataFrame({"source": np.r_[source, labels[net.source]]})
    table["target"] = np.r_[target, labels[net.target]]
    if rows.values is not None:
        table[rows.column] = np.r_[np.full(net.n_nodes, np.nan), rows.values]
    return table


def _edge_list(rows: Rows) -> bytes:
    return _csv(_edge_table(rows))


def _possible_pairs(net: Network) -> NamedBytes:
    source, target = np.nonzero(np.outer(*_sides(net)))
    pairs = replace(net, source=source[source != target], target=target[source != target])
    return NamedBytes("checked.csv", _edge_list(Rows(pairs)))


def _matrix(rows: Rows) -> bytes:
    net = rows.net
    cells, (mute, deaf) = np.zeros((net.n_nodes, net.n_nodes)), net.unmeasured.masks(net.names)
    cells[net.source, net.target] = 1 if rows.values is None else rows.values
    cells[mute], cells[:, deaf] = np.nan, np.nan
    return pd.DataFrame(cells, net.names, net.names).to_csv(na_rep="NA").encode(errors="replace")


def _edge_array(rows: Rows) -> bytes:
    return _npy(_edge_table(rows).astype(object).fillna("").to_numpy(str))


def _csv(table: pd.DataFrame) -> bytes:
    text = table.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    return text.encode(errors="replace")


def _npy(array: np.ndarray) -> bytes:
    np.save(file := io.BytesIO(), array, allow_pickle=False)
    return file.getvalue()


def _named(contents: list[bytes], stem: str, suffix: str) -> tuple[NamedBytes, ...]:
    if len(contents) == 1:
        return (NamedBytes(f"{stem}.{suffix}", contents[0]),)
    return tuple(NamedBytes(f"{stem}-{at}.{suffix}", content) for at, content in enumerate(contents, 1))

"""Edge lists: a row for each link."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from degrecon_core.arrays import Mask
from degrecon_core.messages import Fix, Message, phrase
from degrecon_core.model.text import quoted, some
from degrecon_core.readers.layers import with_layers
from degrecon_core.readers.listing import Listing, mask_of
from degrecon_core.readers.numbering import Numbering
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.columns import kind, node_columns
from degrecon_core.readers.tables.declarations import declared
from degrecon_core.readers.tables.labels import as_whole_numbers
from degrecon_core.readers.tables.layout import Layout
from degrecon_core.readers.tables.numbers import decimal_mark, to_numbers
from degrecon_core.readers.tables.spare_columns import layer_column, warn_of_further_nodes
from degrecon_core.readers.tables.table import Block
from degrecon_core.readers.tables.weights import weight_column

_NOT = "un|non[ -]?|no |não[ -]|не|无|無"  # Gephi writes a link's type in its user's language
_DIRECTION = re.compile(
    rf"(?i)(?:{_NOT})?(?:directed|orienté|dirigid[ao]|direcionad[ao]|gerichtet|orientato|ориентированн..|有?向)"
)


def read_edges(layout: Layout, reading: Reading) -> Listing:
    ends = node_columns(layout, reading)
    weight_at, _, rivals = weight_column(layout, ends, reading)
    mark = (
        "." if weight_at is None else decimal_mark(layout.column(weight_at), layout.table.separator, reading)
    )
    type_at = _direction_column(layout)
    layer_at = layer_column(layout, [*ends, weight_at, type_at], reading)
    _require_even(layout, reading)
    warn_of_further_nodes(layout, ends, reading)
    labels, weights, undirected, lone_lines = Numbering(2 * layout.table.length), [], [], list[int]()
    last, n_blank, layers = None, 0, Numbering()

    for block in layout.blocks(reading, 0.85):
        _require_width(block, layout, reading)
        if block.widths.min() < 2 or not pc.min(pc.binary_length(block.cells)).as_py():
            blank = block.filled() == 0
            block, n_blank = block.only(~blank), n_blank + int(blank.sum())
            if not len(block):
                continue
        labels.add(_cytoscape_ends(block.take(ends[:1])) if ends[0] == ends[1] else block.take(ends))
        if weight_at is not None:
            values, unread = to_numbers(block.take([weight_at]), mark)
            weights.append(values)
            _require_numbers(block.only(unread), layout, ends, weight_at)
        if type_at is not None:
            undirected.append(_says_undirected(block.take([type_at])))
        if layer_at is not None:
            layers.add(block.take([layer_at]))
        lone_lines += _unsplit(block, layout) if len(lone_lines) < 2 else []
        last = block
    names, codes = labels.finish(layout.table.exact)
    reading.advance(0.9)
    rows = Listing("edges", names, codes[0::2], codes[1::2], unit="rows", rivals=list(rivals))
    if weight_at is not None:
        rows.weight, rows.weight_name = np.concatenate(weights or [np.empty(0)]), layout.name(weight_at)
        named = reading.options.weight or words.is_named_weight(rows.weight_name)
        rows.weight_unsure = bool(layout.header) and not named
    if undirected:
        rows.both_ways = np.concatenate(undirected)
    if layer_at is not None:
        found = phrase("The column {name} has", name=quoted(layout.name(layer_at)))
        kinds, layer = layers.finish()
        rows = with_layers(rows, kinds.tolist(), layer, found, reading)
    footer = _footer(last, rows, layout, ends, reading)
    rows = _set_aside(rows, layout, ends, footer)
    rows.set_aside["blank rows"] = n_blank
    if last and footer:
        lone_lines = [line for line in lone_lines if line < last.lines[-footer]]
    if not layout.table.exact:
        rows = as_whole_numbers(rows, reading)
    _warn_of_rows(rows, layout, lone_lines, reading)
    if words.ranks_regulators(*map(layout.name, ends)) and rows.weight is not None:
        rows.directed, rows.why = True, "regulators are ranked against their targets"
    elif words.sounds_directed(*map(layout.name, ends)) and type_at is None:
        rows.doubt = "The column names suggest that links have a direction, but the file does not say."
    if rows.both_ways is not None and len(rows.both_ways):
        rows.directed, rows.why = not rows.both_ways.all(), f"declared in {layout.name(type_at or 0)}"
        rows.both_ways = rows.both_ways if rows.directed else None
    return declared(rows, layout, reading)


def _direction_column(layout: Layout) -> int | None:
    """Gephi's Type column."""
    for at in layout.used[:200] if layout.header else ():
        if (cells := set(layout.column(at))) and all(map(_DIRECTION.fullmatch, cells)):
            return at
    return None


def _says_undirected(cells: pa.Array) -> Mask:
    return np.asarray(pc.match_substring_regex(cells, rf"(?i)^\s*(?:{_NOT})"))


def _is_set(reading: Reading) -> bool:
    return reading.options.columns is not None or reading.options.format == "edges"


def _require_even(layout: Layout, reading: Reading) -> None:
    """Without a header, extra cells that look like labels mean an adjacency list, or names cut in two."""
    rows = [row for row in layout.body if len(row.cells) > 1]
    narrowest = min((len(row.cells) for row in rows), default=0)
    if layout.header or _is_set(reading) or narrowest in (0, layout.width):
        return
    if layout.table.separator != " ":
        block = next(layout.blocks(replace(reading, progress=None)))
        if len(set(block.widths[block.filled() > 1].tolist())) == 1:
            return  # as many separators in each row: some cells are just empty
    extra = [cell for row in rows for cell in row.cells[narrowest:]]
    if kind(extra) in ("number", "time") or (kind(extra) == "whole" and kind(layout.column(1)) == "text"):
        return
    usual = len(rows[0].cells)
    odd = next(row for row in rows if len(row.cells) != usual)
    raise Undecided.of(
        "uneven-rows",
        "{where} has {count} cells, but {first} has {usual}. If each row lists a node and all its "
        "neighbours, use {format=adjlist}. If labels hold the separator, quote them or set {separator}. To "
        "ignore the extra cells, set {columns}.",
        where=layout.where(odd.line),
        count=len(odd.cells),
        first=layout.where(rows[0].line).lower(),
        usual=usual,
        fixes=[Fix("Read as an adjacency list", {"format": "adjlist"})],
    )


def _require_width(block: Block, layout: Layout, reading: Reading) -> None:
    if block.widths.max() <= layout.width or _is_set(reading):
        return
    wide = block.only(block.widths > layout.width)
    for row in wide.only(wide.filled() > max(layout.width, 2)).only(slice(1)).rows():
        if layout.table.place == "Line":
            raise Undecided.of(
                "uneven-rows",
                "{where} has {count} cells instead of {width}: {cells}. If a label or number holds the "
                "separator, put it in quotes. To ignore the extra cells, set {columns}. If each row lists a "
                "node and all its neighbours, use {format=adjlist}.",
                where=layout.where(row.line),
                count=len(row.cells),
                width=layout.width,
                cells=some(row.cells, 5),
                fixes=[Fix("Read as an adjacency list", {"format": "adjlist"})],
            )


def _require_numbers(unread: Block, layout: Layout, ends: tuple[int, int], at: int) -> None:
    """A weight that is no number may pass only in a repeated header, or in a row that holds no pair."""
    for row in unread.rows() if len(unread) else ():
        if row.cell(at) != layout.name(at) and all(map(row.cell, ends)):
            raise Undecided.of(
                "weight-not-numeric",
                "{where} has {cell} in {column}, which is not a number. Correct it, set {weight} to another "
                "column, or use {weight=False}. If the decimal mark is wrong, set {decimal}.",
                where=layout.where(row.line),
                cell=quoted(row.cell(at)),
                column=quoted(layout.name(at)),
                fixes=[Fix("Ignore the weights", {"weight": False})],
            )


def _unsplit(block: Block, layout: Layout) -> list[int]:
    """The first lines that have text but no separator."""
    if block.widths.min() > 1 or layout.table.place != "Line":
        return []
    single = block.only(block.widths == 1)
    return single.lines[single.filled() > 0][:2].tolist()


def _footer(
    last: Block | None, rows: Listing, layout: Layout, ends: tuple[int, int], reading: Reading
) -> int:
    """How many rows at the end are a total or a note."""
    if last is None or layout.table.exact:
        return 0
    tail, count = last.only(slice(-12, None)).rows(), 0
    spaces = max(
        (cell.count(" ") for row in layout.body[:-3][:300] for at in ends if (cell := row.cell(at))),
        default=9,
    )
    for back, row in enumerate(reversed(tail), 1):
        text = " ".join(filter(None, row.cells))
        codes = rows.source[-back], rows.target[-back]
        alone = min(codes) < 0
        label = row.cell(ends[0]) or row.cell(ends[1]) or text
        note = words.FOOTER.fullmatch(text) and (
            alone or layout.table.separator == " " or label.lower() == "total"
        )
        if not (note or (alone and label.count(" ") > spaces + 2)):
            break
        if codes[0] >= 0 and ((rows.source == codes[0]).sum() + (rows.target == codes[0]).sum()) > 1:
            break
        reading.warn(
            Message(
                "notes-left-out",
                "{where}, {text}, was left out as a note below the table.",
                where=layout.where(row.line),
                text=quoted(text),
            )
        )
        count = back
    return count


def _set_aside(rows: Listing, layout: Layout, ends: tuple[int, int], footer: int) -> Listing:
    """Take out the rows that hold no pair, and the labels that only such rows brought."""
    source, target, names = rows.source, rows.target, rows.names
    junk = np.zeros(len(source), dtype=bool)
    if layout.header and not layout.table.exact:
        first, second = (_position(names, layout.name(at)) for at in ends)
        marked = _position(names, "#" + layout.name(ends[0]))
        junk = ((source == first) | (source == marked)) & (target == second)
        if (
            junk.any()
            and (np.isin(source[~junk], (first, second)) | np.isin(target[~junk], (first, second))).any()
        ):
            junk[:] = False  # the columns share their names with nodes
        if rows.weight is not None:
            junk &= np.isnan(rows.weight)
    counts = {"repeated headers": int(junk.sum())}
    blank = (source < 0) & (target < 0)
    if footer:
        junk[-footer:] = ~blank[-footer:]
    lone = (np.minimum(source, target) < 0) & ~blank & ~junk
    counts |= {"notes": int(junk.sum()) - counts["repeated headers"], "lone nodes": int(lone.sum())}
    counts["rows without nodes"] = int(blank.sum())
    if junk.any():
        source, target = np.where(junk, -1, source), np.where(junk, -1, target)
        used = mask_of(source, len(names)) | mask_of(target, len(names))
        position = np.append(np.cumsum(used) - 1, -1)
        names, source, target = names[used], position[source], position[target]
    rows = replace(rows, names=names, source=source, target=target, set_aside=counts)
    rows.sides = mask_of(source, len(names)), mask_of(target, len(names))
    return rows.taking((source >= 0) & (target >= 0)) if any(counts.values()) else rows


def _position(names: pd.Index, label: str) -> int:
    found = np.flatnonzero(names == label)
    return int(found[0]) if len(found) else -2


def _warn_of_rows(rows: Listing, layout: Layout, unsplit: list[int], reading: Reading) -> None:
    if unsplit:
        reading.warn(
            Message(
                "row-without-separator",
                "{where} has one cell and no separator, so it was read as a node without links.{others} "
                "Check that the file is not cut short, and has the same separator throughout.",
                where=layout.where(unsplit[0]),
                others=" So were later lines." if unsplit[1:] else "",
            )
        )
    organisms = (at for at in layout.used[:200] if layout.name(at).startswith("Organism"))
    if (
        "Symbol" in reading.guesses["columns"].value
        and len({cell for at in list(organisms)[:2] for cell in layout.column(at)}) > 1
    ):
        reading.warn(
            Message(
                "labels-merged",
                "There are several organisms, and genes that share a symbol were merged. To keep them "
                "apart, set {columns} to the two columns of ids.",
            )
        )


def _cytoscape_ends(names: pa.Array) -> pa.Array:
    """Cytoscape's edge table names each link "A (type) B"."""
    parts = pc.extract_regex(names, r"^(?P<source>.+?) \([^()]*\) (?P<target>.+)$")
    ends = pa.concat_arrays([pc.struct_field(parts, at).fill_null("") for at in (0, 1)])
    return ends.take(np.arange(len(ends)).reshape(2, -1).T.ravel())

"""PSI-MITAB 2.5 to 2.8, as IntAct, BioGRID, MINT and DIP publish it, with a header or without."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from degrecon_core.messages import Fix
from degrecon_core.model.text import quoted
from degrecon_core.readers.graphs.numbered import joined
from degrecon_core.readers.listing import Listing, mask_of
from degrecon_core.readers.numbering import Numbering
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.tables.delimited import text_table
from degrecon_core.readers.tables.interactors import merge_interactors
from degrecon_core.readers.tables.layout import Layout, show_layout
from degrecon_core.readers.tables.numbers import is_number, to_numbers
from degrecon_core.readers.tables.separators import split
from degrecon_core.readers.tables.table import Row, Table
from degrecon_core.readers.tables.weights import other_weights

_ID_NAME = re.compile(r"(?i)#?\s*(unique )?u?id\S*[ _](for )?(interactors?[ _])?[ab]\b[^:]*|#?u?id[ab]")
_WIDTH, _CONFIDENCE, _NEGATIVE = 15, 14, 35  # the columns of version 2.5, and two positions from 0
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_SCORE = re.compile(rf"(?:^|\|)([^|:]+):{_NUMBER}(?:$|[|(])")
_PREFERRED = "intact-miscore"


def _header(table: Table) -> Row | None:
    comments = [Row(line, split(text, table.separator or "\t")) for line, text in table.comments[-1:]]
    rows = (row for row in [*table.head[:5], *comments] if row.cells[1:])
    return next((row for row in rows if any(map(_ID_NAME.fullmatch, row.cells))), None)


def _fits(table: Table) -> bool:
    """By the standard's column names; or by its width, its database:id nodes and its MI terms."""
    line, names = _header(table) or (-1, [])
    if any(name.lower().startswith("confidence v") for name in names):
        return True
    rows = [row.cells for row in table.head[:20] if row.line > line]
    return bool(rows) and all(
        len(cells) >= _WIDTH and ":" in cells[0] + cells[1] and "MI:" in cells[6] + cells[11] + cells[12]
        for cells in rows
    )


def read_mitab(table: Table, reading: Reading) -> Listing:
    line, header = _header(table) or (-1, None)
    body = [row for row in table.head if row.line > line]
    layout = Layout(table, header, body, line + 1)
    show_layout(layout, reading)
    named = [at + 1 for at, name in enumerate(header or ()) if _ID_NAME.fullmatch(name)]
    if len(named) == 1 and not reading.options.columns:
        raise Undecided.of(
            "too-few-columns",
            "{name} is the only column named as an interactor's id. Add the other, or set {columns} to the "
            "two that hold nodes.",
            name=quoted(layout.name(named[0] - 1)),
        )
    ends = [
        layout.find(at, "columns") for at in reading.options.columns or (named if len(named) == 2 else (1, 2))
    ]
    if len(set(ends)) != 2:
        raise Undecided.of(
            "invalid-columns", "MITAB needs two different columns of nodes. Set {columns} to both."
        )
    reading.choices["ends"] = [layout.name(at) for at in ends]
    negative_at = _position(header, "negative", _NEGATIVE)
    score_at, name, pattern, rivals = _score(layout, reading)
    labels, negative, scores = Numbering(2 * table.length), [], []
    for block in layout.blocks(reading, 0.85):
        block = block.only(block.filled() > 0)
        cells = block.take(ends)
        no_id = pc.match_substring_regex(cells, "^-$|(?i)interactor[ _][ab]$")  # or a header again
        labels.add(pc.if_else(no_id, "", cells))
        negative.append(np.asarray(pc.equal(pc.utf8_lower(block.take([negative_at])), "true")))
        if pattern:
            found = pc.extract_regex(block.take([score_at]), pattern)
            scores.append(to_numbers(pc.struct_field(found, 0).fill_null("nan").cast(pa.string()))[0])
    names, codes = labels.finish()
    if names.str.contains("|", regex=False).any():
        names, position = merge_interactors(names, reading)
        codes = np.append(position, -1)[codes]
    listing = Listing("mitab", names, codes[0::2], codes[1::2], unit="rows", directed=False, all_links=True)
    listing.sides = mask_of(listing.source, len(names)), mask_of(listing.target, len(names))
    if pattern:
        listing.weight, listing.weight_name, listing.rivals = joined(scores, float), name, rivals
        if reading.options.weight and np.isnan(listing.weight).all():
            raise Undecided.of(
                "weight-not-found",
                "No row has a score {name}. {remedy}",
                name=quoted(name),
                remedy=other_weights(reading.choices["weight"]),
                fixes=[Fix("Ignore the weights", {"weight": False})],
            )
    listing = listing.without(joined(negative, bool), "negative results")
    return listing.without(np.minimum(listing.source, listing.target) < 0, "rows without two interactors")


def _position(header: list[str] | None, word: str, standard: int) -> int:
    names = [name.lower() for name in header or ()]
    return next((at for at, name in enumerate(names) if name.startswith(word)), max(standard, len(names)))


def _score(layout: Layout, reading: Reading) -> tuple[int, str, str, list[str]]:
    """The scores' column, name and pattern, and the other scores. `weight` may be a column or a name."""
    wanted, at = reading.options.weight, _position(layout.header, "confidence", _CONFIDENCE)
    if wanted and (isinstance(wanted, int) or wanted in map(layout.name, range(layout.width))):
        at, wanted = layout.find(wanted, "weight"), None
    kinds = Counter(kind for cell in layout.column(at) for kind in _SCORE.findall(cell.replace("|", "||")))
    ranked = reading.choices["weight"] = sorted(kinds, key=lambda kind: (kind != _PREFERRED, -kinds[kind]))
    plain = reading.options.weight or any(map(is_number, layout.column(at)))
    if wanted is False or not (ranked or plain):
        return at, "", "", []
    name = str(wanted or next(iter(ranked), layout.name(at)))
    reading.guess("weight", name, "among the confidence values")
    start = rf"(?:^|\|)\Q{name.replace(chr(92), '')}\E:" if wanted or ranked else "^"
    return at, name, rf"{start}(?P<score>{_NUMBER})(?:$|[|(])", [kind for kind in ranked if kind != name]


MITAB = Format(
    "mitab",
    "PSI-MITAB",
    open_table=lambda text, reading: text_table(text, reading, "\t"),
    read_table=read_mitab,
    suffix=".mitab",
    fits=_fits,
    has_columns=True,
    lists_nodes=False,
)

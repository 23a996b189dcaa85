"""Files of statistics as programs print them, rewritten as the plain tables that the readers take."""

import csv
import io
import re
from dataclasses import replace
from typing import Any

import pandas as pd

from degrecon_core.options.kinds import NamedBytes
from degrecon_core.readers.formats import binary_format, open_table
from degrecon_core.readers.report import Reading
from degrecon_core.readers.text import to_utf8

_BOUND = r"(?m)(^|[\s,;|\"])(?:p ?)?(?:<=?|≤|>=?|≥) ?(?=[\d.,])"  # the sign that starts a cell like "<.001"
_NETCC = re.compile(rb"(?s)#[^\n]*Number of network ROIs.*?(?:LABELS\n([^\n]*\n)[^\n]*\n)?# CC\n([^#]*)")


def as_plain_table(source: Any, reading: Reading) -> Any:
    """A file or a DataFrame in which each bound, such as "<.001", is that number; and AFNI's first block.

    The tests then take the tied values for what they are: p-values at or below the bound.
    """
    if isinstance(source, pd.DataFrame):
        worded = [name for name, dtype in source.dtypes.items() if dtype.kind == "O"]
        if not any(re.match(_BOUND, cell) for name in worded for cell in map(str, source[name].unique())):
            return source
        labelled = not source.index.equals(pd.RangeIndex(len(source)))
        source = NamedBytes("DataFrame", source.to_csv(index=labelled).encode())
    if not isinstance(source, NamedBytes):
        return source
    quiet = Reading(reading.options)
    if (format := binary_format(source.content)) is None:
        text = to_utf8(source.content, quiet)
    elif format.open_table and re.search(_BOUND, _written((table := open_table(source.content, quiet)).head)):
        text = "".join(_written(block.rows()) for block in table.scan()).encode()
    else:
        return source
    if block := _NETCC.match(text):
        reading.guess("block", "CC", "the correlations of an AFNI file")
        text = (block[1] or b"") + block[2]
    elif any(sign.encode() in text for sign in "<>≤≥") and re.search(_BOUND, whole := text.decode()):
        reading.guess("bounds", "read as their numbers", 'values such as "<.001"')
        text = re.sub(_BOUND, r"\1", whole).encode()
    else:
        return source
    reading.options = replace(reading.options, encoding=None)
    return NamedBytes(source.name, text)


def _written(rows: list[Any]) -> str:
    csv.writer(file := io.StringIO(), delimiter="\t", lineterminator="\n").writerows(
        row.cells for row in rows
    )
    return file.getvalue()

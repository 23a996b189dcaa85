"""Labels that are probably not what their writer meant. They stay text; the doubts are reported."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from degrecon_core.readers.listing import Listing, mask_of
from degrecon_core.readers.numbering import encode
from degrecon_core.readers.report import Reading, quoted

_SUSPECTS = {
    r"\n": "runs over several lines. Check the file for a stray quote.",
    r"^(-|\?|#N/A|#REF!|#NAME\?|#VALUE!|#DIV/0!)$": (
        "was read as a node. If it stands for a missing label, empty those cells or set columns to others."
    ),
    r"^\d(\.\d{1,5})?E\+(0[6-9]|[1-9]\d)$": (
        "looks like a long id that a spreadsheet has rounded, which merges nodes. Export the ids as text."
    ),
    r"^\d{1,3}([,\x{a0}\x{202f}]\d{3})+$": (
        "has a thousands mark. Labels are text: write each the same way in every file."
    ),
    r"^(\d\d?-(Sep|Mar|Dec|Oct)|\d{4}-\d\d-\d\d)$": (
        "looks like a date. If a spreadsheet made it from a name such as SEPT2, export the names as text."
    ),
}


def doubt_labels(names: pd.Index, reading: Reading) -> None:
    labels = pa.array(names)
    odd = labels.filter(pc.match_substring_regex(labels, "|".join(_SUSPECTS)))
    for pattern, doubt in _SUSPECTS.items():
        if len(found := odd.filter(pc.match_substring_regex(odd, pattern))):
            reading.warn(f"The label {quoted(found[0].as_py())} {doubt}")
    worded = pc.invert(pc.ascii_is_decimal(labels))
    if not len(odd) and 0 < (pc.sum(worded).as_py() or 0) <= min(3, len(labels) / 6):
        reading.warn(
            f"The label {quoted(labels.filter(worded)[0].as_py())} stands among numbers and was read as a "
            "node. If it is a note or a missing value, remove it."
        )
    if twins := _look_alike(labels):
        reading.warn(
            f"{quoted(twins[0])} and {quoted(twins[1])} differ only in how they are written, and were read "
            "as two nodes. If they are one, spell them alike."
        )


def _look_alike(labels: pa.Array) -> list[str]:
    """Two labels that differ only in case, letter width, a final point, or the way a number is written."""
    keys = labels
    if not pc.all(pc.string_is_ascii(keys), min_count=0).as_py():
        keys = pc.utf8_normalize(keys, "NFKC")
    keys = pc.utf8_lower(keys)
    if pc.any(pc.match_substring_regex(keys, r"^\d+[., ]\d|\.$")).as_py():
        keys = pc.replace_substring_regex(keys, r"^(\d+)\.0+(?:e\+0+)?$|\.$", r"\1")
        keys = pc.replace_substring_regex(keys, r"^(\d{1,3})[., ](\d{3})(?:e\+0*3)?$", r"\1\2")
    if keys.equals(labels):
        return []
    codes = pc.dictionary_encode(keys).indices.to_numpy()
    if codes.max() == len(codes) - 1:
        return []
    return labels.filter(codes == np.bincount(codes).argmax())[:2].to_pylist()


def as_whole_numbers(rows: Listing, reading: Reading) -> Listing:
    """Undo a program's habit of writing every id of a column as a float, where that cannot merge two ids.

    NumPy writes 2 as 2.000e+00 everywhere, and pandas as 2.0 throughout a column that has a gap.
    """
    assert rows.sides is not None
    if not any("." in name for name in rows.names[:50]):
        return rows
    whole = np.asarray(rows.names.str.fullmatch(r"0|[1-9][0-9]{0,14}"))
    floats = np.asarray(
        rows.names.str.fullmatch(r"(0|[1-9][0-9]{0,14})\.0|[0-9]\.[0-9]{15,18}e\+(0[0-9]|1[0-4])")
    )
    one_column = any(
        whole[one].all() and floats[other].all() for one, other in (rows.sides, rows.sides[::-1])
    )
    if not (floats.all() or (one_column and rows.set_aside["lone nodes"])):
        return rows
    values = pa.array(rows.names).cast(pa.float64()).to_numpy()
    if (values != np.floor(values)).any():
        return rows
    names, codes = encode(pa.array(values.astype(np.int64)).cast(pa.string()))
    if not floats.all():
        reading.warn(
            "One node column is written 1.0, 2.0, … and the other 1, 2, …; they were read as the same nodes."
        )
    first, second = (mask_of(codes[side], len(names)) for side in rows.sides)
    return replace(
        rows, names=names, source=codes[rows.source], target=codes[rows.target], sides=(first, second)
    )

"""Labels that are probably not what their writer meant. They stay text, and get a warning."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from degrecon_core.messages import Fix, Message
from degrecon_core.model.text import quoted
from degrecon_core.options.checking import checked
from degrecon_core.readers.listing import Listing, mask_of
from degrecon_core.readers.numbering import encode
from degrecon_core.readers.report import Reading

_WHOLE = r"0|[1-9]\d{0,14}"
# With enough decimals for every digit: 1.23E+11 has been rounded.
_SCIENTIFIC = "|".join(rf"\d\.\d{{{max(power, 1)},}}[eE]\+{power:02}" for power in range(15))
_SUSPECTS = {
    r"\n": "runs over several lines. Check the file for a stray quote.",
    r"^\d(\.\d{1,5})?E\+(0[6-9]|[1-9]\d)$": (
        "looks like a long id that a spreadsheet has rounded, which merges nodes. Export the ids as text."
    ),
    r"^\d{1,3}([, ]\d{3})+$": (
        "has a thousands mark. Labels are text: write each the same way in every file."
    ),
    r"^(\d\d?-(Sep|Mar|Dec|Oct)|\d{4}-\d\d-\d\d)$": (
        "looks like a date. If a spreadsheet made it from a name such as SEPT2, export the names as text."
    ),
}


def doubt_labels(names: pd.Index, reading: Reading) -> None:
    labels = pa.array(names)
    odd = labels.filter(pc.match_substring_regex(labels, "|".join(_SUSPECTS)))
    for pattern, finding in _SUSPECTS.items():
        if len(found := odd.filter(pc.match_substring_regex(odd, pattern))):
            reading.warn(
                Message(
                    "label-suspect",
                    "The label {label} {finding}",
                    label=quoted(found[0].as_py()),
                    finding=finding,
                )
            )
    worded = pc.invert(pc.ascii_is_decimal(labels))
    asked = "missing" in reading.asks.values() or reading.options.missing
    if not len(odd) and not asked and 0 < (pc.sum(worded).as_py() or 0) <= min(3, len(labels) / 6):
        label = labels.filter(worded)[0].as_py()
        is_one_code = checked("missing", label) == (label,)
        reading.warn(
            Message(
                "word-among-numbers",
                "The label {label} stands among numbers and was read as a node. If it is a note, remove it; "
                "if it stands for a missing label, set {missing} to it.",
                label=quoted(label),
                fixes=[Fix("Read it as missing", {"missing": label})] if is_one_code else [],
            )
        )
    if twins := _look_alike(labels):
        reading.warn(
            Message(
                "labels-kept-apart",
                "{one} and {other} differ only in how they are written, and were read as two nodes. If they "
                "are one, spell them alike.",
                one=quoted(twins[0]),
                other=quoted(twins[1]),
            )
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
    """Undo a program's habit of writing whole ids as floats, where that can be nothing else.

    NumPy writes 12 as 1.200e+01, and so may a spreadsheet; pandas writes 12.0 throughout a column with a gap.
    """
    assert rows.sides is not None
    labels = pa.array(rows.names)
    if not pc.any(pc.match_substring(labels, ".")).as_py():
        return rows
    whole, pointed, scientific = (
        np.asarray(pc.match_substring_regex(labels, f"^(?:{form})$"))
        for form in (_WHOLE, rf"(?:{_WHOLE})\.0", _SCIENTIFIC)
    )
    one_column = any(
        whole[one].all() and pointed[other].all() for one, other in (rows.sides, rows.sides[::-1])
    )
    gapped = one_column and rows.set_aside["lone nodes"] > 0
    if not (pointed.all() or gapped or (whole | scientific).all()):
        return rows
    values = np.asarray(labels.cast(pa.float64()))
    if (values != np.floor(values)).any():
        return rows
    names, codes = encode(pa.array(values.astype(np.int64)).cast(pa.string()))
    if len(names) < len(codes):
        reading.warn(
            Message(
                "labels-merged",
                "Some ids are written both as whole numbers and with decimals, such as 12 and 12.0 or "
                "1.2E+01. Both forms were read as one node. If they are different nodes, rename them.",
            )
        )
    first, second = (mask_of(codes[side], len(names)) for side in rows.sides)
    return replace(
        rows, names=names, source=codes[rows.source], target=codes[rows.target], sides=(first, second)
    )

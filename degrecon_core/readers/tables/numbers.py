"""Numbers as people write them."""

import re
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from degrecon_core.arrays import Floats, Mask
from degrecon_core.messages import Fix, Message
from degrecon_core.model.text import quoted
from degrecon_core.readers.numbering import PADDING
from degrecon_core.readers.report import Reading

MISSING = frozenset(
    ["", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "nd", "-", "--", "–", "—", ".", "?", "\\n"]
)
_TRUTH = {"true": "1", "yes": "1", "false": "0", "no": "0"}
_PLAIN = r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|[-+]?inf(inity)?"
_GAPS = " '’\xa0\u202f\u2009"
_NUMBER = re.compile(
    rf"[-+−]?((\d{{1,3}}([.,{_GAPS}]\d{{3}})+|\d+)([.,]\d*)?|[.,]\d+)(e[-+−]?\d+)? ?%?|[-+]?inf", re.I
)
_GROUPED = r"[-+]?[1-9]\d{0,2}(%s\d{3})+"


def is_number(cell: str) -> bool:
    cell = cell if cell.isascii() else unicodedata.normalize("NFKC", cell[:400])
    return len(cell) < 400 and _NUMBER.fullmatch(cell) is not None


def is_value(cell: str) -> bool:
    """Whether a cell could stand in a column of weights."""
    return is_number(cell) or cell.lower() in MISSING or cell.lower() in _TRUTH


def is_whole(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 19


def rough(cell: str) -> float:
    """A cell's value, good enough for guessing; NaN if it has none."""
    try:
        return float(_TRUTH.get(cell.lower(), cell).replace(",", "."))
    except ValueError:
        return float("nan")


def decimal_mark(cells: list[str], separator: str, reading: Reading) -> str:
    """The decimal mark of these sample cells."""
    if reading.options.decimal:
        return reading.options.decimal
    commas = [cell for cell in cells if "," in cell and is_number(cell)]
    points = [cell for cell in cells if "." in cell and is_number(cell)]
    if any(not re.fullmatch(_GROUPED % "," + r"(\.\d*)?", cell) for cell in commas):
        reading.guess("decimal", "comma", "numbers such as " + commas[0])
        return ","
    if any(not re.fullmatch(_GROUPED % r"\.", cell) for cell in points):
        return "."
    mark = "," if separator == ";" and (commas or not points) else "."
    if commas or (points and separator == ";"):
        example = (commas or points)[0]
        reading.warn(
            Message(
                "decimal-mark-guessed",
                "{example} could hold a decimal mark or a thousands mark, and was read as holding a {kind} "
                "mark. If that is wrong, set {decimal}.",
                example=quoted(example),
                kind="decimal" if mark in example else "thousands",
                fixes=[
                    Fix("The decimal mark is a point", {"decimal": "."}),
                    Fix("The decimal mark is a comma", {"decimal": ","}),
                ],
            )
        )
    return mark


def to_numbers(cells: pa.Array, mark: str = ".") -> tuple[Floats, Mask]:
    """The cells' values, NaN where one is missing; and which cells are not numbers at all."""
    if mark == ".":
        try:
            return cells.cast(pa.float64()).to_numpy(zero_copy_only=False), np.zeros(len(cells), dtype=bool)
        except pa.ArrowInvalid:
            pass
    coded = pc.dictionary_encode(cells)
    text = pc.utf8_lower(pc.utf8_trim(coded.dictionary, PADDING))
    if not pc.all(pc.string_is_ascii(text), min_count=0).as_py():
        text = pc.replace_substring(pc.utf8_normalize(text, "NFKC"), "−", "-")
    missing = pc.is_in(text, pa.array(sorted(MISSING), text.type)).to_numpy(zero_copy_only=False)
    percent = pc.ends_with(text, "%").to_numpy(zero_copy_only=False)
    text = pc.utf8_rtrim(text, "% \xa0")
    for word, digit in _TRUTH.items():
        text = pc.if_else(pc.equal(text, word), digit, text)
    group = f"[{_GAPS}{'.' if mark == ',' else ','}]"
    grouped = pc.match_substring_regex(text, f"^{_GROUPED % group}([{mark}]\\d*)?$")
    if pc.any(grouped).as_py():
        text = pc.if_else(grouped, pc.replace_substring_regex(text, group, ""), text)
    text = pc.replace_substring(text, mark, ".")
    valid = pc.match_substring_regex(text, f"^({_PLAIN})$")
    values = pc.if_else(valid, pc.utf8_ltrim(text, "+"), "nan").cast(pa.float64()).to_numpy()
    at = coded.indices.to_numpy()
    return np.where(percent, values / 100, values)[at], (~valid.to_numpy(zero_copy_only=False) & ~missing)[at]

"""Codes that stand for a missing answer or value, and the nodes that have nothing else."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.messages import Message, phrase
from degrecon_core.model.text import some
from degrecon_core.model.unmeasured import Unmeasured
from degrecon_core.readers.listing import MISSING_WEIGHTS, Listing, mask_of, strings
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables.numbers import MISSING, rough

# Survey software's customary codes. The near ones could be ordinary values, and need more evidence.
# In RSiena's data 9 is customary for missing, 10 is a structural zero and 11 a structural link.
_FAR = (
    *(int(digit * length) for digit in "789" for length in range(2, 10)),
    *(97, 98, 998, -7, -8, -9, -77, -88, -98, -99, -999, -9999),
)
_NEAR, _STRUCTURAL_LINK = (9, 10, -1), 11
_LONGEST_SCALE = 10  # answers run from 0 to at most this
_SMALL = 5  # so few nodes or values show a pattern by chance
_ERRORS = ("#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!")  # a spreadsheet's
_WORDS = ("NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "none", ".", "-", "--", "?", "\\N")
CODES = frozenset([*map(str, _FAR), "-1", *_ERRORS, *_WORDS])


def without_codes(listing: Listing, reading: Reading, guess: bool) -> Listing:
    """Set aside the rows with a code, as set; or, with `guess`, as the values suggest."""
    given = reading.options.missing
    given = () if given == ("none",) or (given is None and not guess) else given
    values = _value_codes(listing, given, reading)
    if listing.format in ("edges", "survey", "adjlist"):
        listing = _without_labels(listing, _label_codes(listing, given, values, reading), reading)
    if listing.weight is None or not values:
        return listing
    gaps = np.isin(listing.weight, values) | (np.isnan(listing.weight) & np.isnan(values).any())
    if not gaps.any():
        return listing
    reading.guess("missing", _listed(values), "they look like codes")
    no_out, no_in = _only_gaps(listing, gaps)
    return _with_unmeasured(listing.without(gaps, MISSING_WEIGHTS), no_out, no_in)


def ask_for_codes(finding: str, reading: Reading) -> None:
    """Warn of what was taken for a missing value, or might have been, unless the user has said."""
    warning = Message(
        "missing-codes-guessed",
        "{finding} Set {missing} to the codes that stand for a missing value, or use {missing=none}.",
        finding=finding,
    )
    reading.ask("missing", warning)


def _listed(values: list[float]) -> str:
    return ", ".join("NA" if value != value else f"{value:g}" for value in values)


def _with_unmeasured(listing: Listing, no_out: Mask, no_in: Mask) -> Listing:
    out, into = listing.unmeasured
    return replace(
        listing, unmeasured=Unmeasured(out.union(listing.names[no_out]), into.union(listing.names[no_in]))
    )


def _value_codes(listing: Listing, given: tuple[str, ...] | None, reading: Reading) -> list[float]:
    """The codes among the weights. A matrix lists a NaN only where that is known to be one."""
    weight = listing.weight
    if weight is None:
        return []
    gaps = bool(np.isnan(weight).any())
    blank = [np.nan] if gaps and listing.is_matrix else []
    if given is not None:
        if gaps and any(code.lower() in MISSING for code in given):
            blank = [np.nan]
        return [value for value in map(rough, given) if (weight == value).any()] + blank
    if gaps and not blank and 3 * (weight == 0).sum() > len(weight):  # a census of pairs
        blank = [np.nan]
        ask_for_codes("Rows without a weight, among many with 0, were left out as missing.", reading)
    return _suspects(listing, weight, reading) + blank


def _suspects(listing: Listing, weight: Floats, reading: Reading) -> list[float]:
    """Customary codes that stand apart from a short scale of answers. Only the sure ones are returned."""
    if not {*(listing.weight_range or ())} & {*_FAR, *_NEAR, _STRUCTURAL_LINK, *range(3, 9)}:
        return []
    values = set(pc.unique(pa.array(weight[~np.isnan(weight)])).to_pylist())
    scale = values - {0, *_FAR, *_NEAR, _STRUCTURAL_LINK}
    top = max(scale, default=0)
    if not 0 < top <= _LONGEST_SCALE or scale != set(range(1, int(top) + 1)):
        return []

    def lines_of(codes: list[float]) -> int:
        """How many rows and columns of a matrix hold nothing else."""
        large = listing.is_matrix and len(listing.names) > _SMALL
        return int(np.sum(_only_gaps(listing, np.isin(weight, codes)))) if large else 0

    sure, near = [*values & {*_FAR}], [code for code in values & {*_NEAR} if not 0 < code < top + 3]
    binary = top == 1 and (weight == 1).sum() > _SMALL
    if near and lines_of(near + sure) > lines_of(sure):
        sure += near
    elif binary and listing.is_matrix:
        sure += [code for code in near if code > 0]
    unsure = values & {9, 10, _STRUCTURAL_LINK} - {*sure} if binary else set()
    if top > 2 and lines_of([top, *sure]) > lines_of(sure):
        unsure.add(top)
    found = ["Some values look like codes."]
    if sure:
        found.append(f"Read as missing, and not as a link: {_listed(sorted(sure))}.")
    if unsure:
        found.append(f"Read as a link: {_listed(sorted(unsure))}.")
    if sure or unsure:
        ask_for_codes(" ".join(found), reading)
    return sorted(sure)


def _only_gaps(listing: Listing, gaps: Mask) -> tuple[Mask, Mask]:
    """The nodes with nothing but gaps as a source, and as a target.

    A matrix leaves its zeros unlisted, so there the gaps must fill a whole row or column.
    """
    size, real = len(listing.names), (listing.source != listing.target) | listing.bipartite

    def count(ends: Ints, rows: Mask) -> Ints:
        return np.bincount(ends[rows & real], minlength=size)

    out, into = count(listing.source, gaps), count(listing.target, gaps)
    if listing.is_matrix:
        rows, columns = listing.sides or (np.ones(size, dtype=bool),) * 2
        diagonal = rows & columns & (not listing.bipartite)
        return (out > 0) & (out == columns.sum() - diagonal), (into > 0) & (into == rows.sum() - diagonal)
    sent, got = count(listing.source, ~gaps), count(listing.target, ~gaps)
    neither = (sent + got == 0) & (2 * (out + into) >= size)
    return neither | ((sent == 0) & (2 * out >= size)), neither | ((got == 0) & (2 * into >= size))


def _label_codes(
    listing: Listing, given: tuple[str, ...] | None, values: list[float], reading: Reading
) -> Mask:
    """Which labels are codes. A number that starts a link, or is a code among the weights, is a node."""
    names, survey = pa.array(listing.names), listing.format == "survey"
    wanted = [*CODES, *["0"] * survey] if given is None else given
    found = np.array(pc.is_in(names, strings(wanted).cast(names.type)))
    if not found.any():
        return found
    others, unsure = names.filter(~found), []
    ids = np.asarray(others.cast(pa.float64())) if _all_match(others, r"\d{1,15}") else np.empty(0)
    starts = listing.sides[0] if listing.sides else mask_of(listing.source, len(names))
    named = np.bincount(listing.target, minlength=len(names))
    for at in np.flatnonzero(found):
        label, number = listing.names[at], rough(listing.names[at])
        if given is not None:
            found[at] = np.isnan(number) or not (starts[at] or number in values)
        elif label in _WORDS and not (label == "NA" and _all_match(others, "[A-Z]{2}")):  # Namibia
            found[at] = len(ids) > 2 or (survey and not starts[at])
            unsure += [] if found[at] else [label]
        elif label not in _ERRORS:
            plain = survey and (number <= 0 or not len(ids))
            found[at] = not starts[at] and (plain or (named[at] > 1 and _stands_apart(number, ids)))
    if codes := listing.names[found].tolist():
        reading.guess("missing", ", ".join(codes), "they look like codes")
    if {*codes} - {*_WORDS * survey}:  # in a survey these words can be nothing else
        ask_for_codes(
            phrase("Labels read as missing, and not as nodes: {labels}.", labels=some(codes)), reading
        )
    if unsure:
        ask_for_codes(
            phrase("Labels read as nodes, which may mean missing: {labels}.", labels=some(unsure)), reading
        )
    return found


def _all_match(names: pa.Array, pattern: str) -> bool:
    return bool(pc.all(pc.match_substring_regex(names, f"^{pattern}$")).as_py())


def _stands_apart(code: float, ids: Floats) -> bool:
    """Whether a number lies outside the ids by more than three times their usual spacing."""
    if len(ids) < 3:
        return False
    low, high = ids.min(), ids.max()
    return bool(code < 0 or max(low - code, code - high) > 3 * (high - low) / (len(ids) - 1))


def _without_labels(listing: Listing, codes: Mask, reading: Reading) -> Listing:
    """A node that names nothing but codes gave no answer. In a survey, neither did one that names nothing."""
    if not codes.any() and listing.format != "survey":
        return listing
    gaps, size = codes[listing.source] | codes[listing.target], len(codes)
    asked = np.ones(size, dtype=bool) if listing.format == "survey" else mask_of(listing.source[gaps], size)
    no_out = asked & ~codes & ~mask_of(listing.source[~gaps], size)
    if listing.bipartite or reading.options.pairs == "bipartite":
        no_out &= listing.sides[0] if listing.sides else asked
    if listing.format != "survey" and (codes[listing.source].any() or {*listing.names[codes]} <= {*_ERRORS}):
        no_out[:] = False  # failed look-ups, in either column, lose a label and not a node's answers
    listing = _with_unmeasured(listing.without(gaps, "missing labels"), no_out, np.zeros(size, dtype=bool))
    return listing.without_names(codes)

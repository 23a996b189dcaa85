"""Guess what separates the cells of a text table."""

import csv
import re
from collections import Counter

from degrecon_core.messages import Fix, Message
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables.numbers import is_number

ALIGNED = "  "  # columns lined up with runs of tabs or spaces, where a single space is part of a name
MAX_LINE_BYTES = 2**21
csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))  # by default a cell ends at 131 kB


def split(line: str, separator: str) -> list[str]:
    """One line's cells, for guessing."""
    if separator == ALIGNED:
        return re.split(r"[ \t]*\t[ \t]*| {2,}", line.strip())
    if '"' not in line:
        return re.findall(r"\S+", line, re.ASCII) if separator == " " else line.split(separator)
    line = line.replace("\t", " ").strip() if separator == " " else line
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return line.split(separator)


def guess_separator(lines: list[str], reading: Reading) -> str:
    """The separator that splits these sample lines most evenly."""
    rows = {mark: [split(line, mark) for line in lines] for mark in ("\t", ";", ",", "|", " ")}
    even = {mark: _evenness(cells) for mark, cells in rows.items()}
    present = {mark: sum(len(row) > 1 for row in cells) / len(lines) for mark, cells in rows.items()}
    if _only_decimal_commas(rows[" "]) and even[" "] > 0.5:
        present[","] = 0
    if even[" "] >= even["|"] and all(sum("|" in c.strip("|") for c in row) > 1 for row in rows[" "][-5:]):
        present["|"] = 0  # ids such as sp|P04637|P53_HUMAN
    least = 0.5 if present[" "] > 0.5 and even[" "] > 0.7 else 0.01
    marks = [mark for mark in "\t;,|" if present[mark] >= least]
    if not marks:
        if even[" "] < 1 and _lined_up(lines):
            return ALIGNED
        return " " if present[" "] else ","
    best = max(
        marks, key=lambda mark: even[mark] + present[mark] + 0.1 * (mark == "\t") - 0.1 * (mark == "|")
    )
    if best == "\t":
        return _among_blanks(lines, rows["\t"], even)
    if best == ";" and "," in marks and even[","] == even[";"]:
        commas = [cell for row in rows[";"] for cell in row if "," in cell]
        if all(line.rstrip().endswith(";") and line.count(";") == 1 for line in lines):
            return ","
        if not all(is_number(cell.strip()) or ", " in cell for cell in commas):
            reading.warn(
                Message(
                    "separator-guessed",
                    "Both commas and semicolons split every line, and semicolons were taken as the "
                    "separator. If it should be commas, use {separator=comma}.",
                    fixes=[
                        Fix("Split at commas", {"separator": "comma"}),
                        Fix("Split at semicolons", {"separator": "semicolon"}),
                    ],
                )
            )
    return best


def _evenness(rows: list[list[str]]) -> float:
    """The share of rows that have the commonest number of cells above one."""
    counts = Counter(len(row) for row in rows if len(row) > 1)
    return max(counts.values(), default=0) / len(rows)


def _only_decimal_commas(rows: list[list[str]]) -> bool:
    with_commas = [(at, cell) for row in rows for at, cell in enumerate(row) if "," in cell]
    wide = all(len(row) > 2 for row in rows[-5:])
    return wide and all(re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", cell) for _, cell in with_commas)


def _lined_up(lines: list[str]) -> bool:
    return _evenness([split(line, ALIGNED) for line in lines]) == 1


def _among_blanks(lines: list[str], rows: list[list[str]], even: dict[str, float]) -> str:
    """Tabs alone, or tabs and spaces alike."""
    if all(len(parts := row[0].split()) > 1 and all(map(str.isdigit, parts)) for row in rows[-5:]):
        return " "
    if even["\t"] < 1 and even[" "] == 1 and any("\t" not in line.strip() for line in lines[1:]):
        return " "
    gaps = any(not row[1].strip() and row[2].strip() for row in rows if len(row) > 2)
    return ALIGNED if gaps and even["\t"] < 1 and _lined_up(lines) else "\t"

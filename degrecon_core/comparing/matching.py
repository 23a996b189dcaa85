"""Which subject goes with which, and which node with which."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from degrecon_core.analysis.inputs import name_of
from degrecon_core.analysis.request import Design
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message, Text
from degrecon_core.model.text import count_of, quoted
from degrecon_core.readers.memory.kinds import is_file

_NUMBER = r"^(?:V|X|Var)?(\d{1,9})"  # R and MATLAB put these letters before the numbers of unnamed columns


def require_like_sides(n_a: int, n_b: int, unit: str, design: Design) -> None:
    """Refuse one network or table, the `unit`, against a group of them; and sides that make no pairs."""
    counts = Text(
        design.names[0], f" has {count_of(n_a, unit)} and ", design.names[1], f" has {count_of(n_b, unit)}."
    )
    if (n_a == 1) != (n_b == 1):
        raise InputError.of(
            "one-against-group",
            "{counts} One {unit} shows nothing of how subjects vary, so it cannot be compared with a group. "
            "Give one on each side, or at least two on each side.",
            counts=counts,
            unit=unit,
        )
    if design.paired and (n_a != n_b or n_a == 1):
        raise InputError.of(
            "sides-not-paired",
            "{counts} With {paired}, both sides need the same two or more subjects, in the same order. Leave "
            "out any subject that only one side has, or compare without pairing.",
            counts=counts,
            fixes=[Fix("Compare without pairing", {"paired": False})],
        )


def file_of(item: Any) -> str:
    """The name of a subject's file; empty for data from memory."""
    return name_of(item) if is_file(item) else ""


def subject_titles(side: str, files: Sequence[str]) -> list[str]:
    """What messages call each subject of a side."""
    if len(files) == 1:
        return [side]
    return [
        Text(side, " ", str(at) if file in ("", "data") else quoted(file)) for at, file in enumerate(files, 1)
    ]


def about_pairs(a: Sequence[str], b: Sequence[str]) -> Iterator[Message]:
    """A warning if the numbers in the names of paired files make other pairs than their order does."""
    first, second = _identifiers(a), _identifiers(b)
    for at, identifier in enumerate(first):
        if identifier != second[at] and second.count(identifier) == first.count(identifier) == 1:
            yield Message(
                "pairs-out-of-order",
                "{file} was paired with {partner}, though by its number it belongs with {other}. Pairs are "
                "made in the order given, so list both sides in the same order.",
                file=quoted(a[at]),
                partner=quoted(b[at]),
                other=quoted(b[second.index(identifier)]),
            )
            return


def _identifiers(files: Sequence[str]) -> list[tuple[str, ...]]:
    """The numbers in each name, without those that are the same in all, such as a session's."""
    numbers = [[digits.lstrip("0") for digits in re.findall(r"\d+", file)] for file in files]
    varying = [column for column in zip(*numbers, strict=False) if len(set(column)) > 1]
    return [tuple(column[at] for column in varying) for at in range(len(files))]


def numbers_in(labels: pd.Index) -> pd.Index | None:
    """The labels as numbers; None unless all are. The second side of a bipartite network has a suffix."""
    found = labels.str.extract(_NUMBER + r"(?: \(.*\))?$", expand=False)
    return None if found.hasnans or found.empty else found.astype("int64")


def first_position(labels: pd.Index) -> int | None:
    """0 or 1, if the labels only count the nodes from there; and otherwise None."""
    numbers = numbers_in(labels)
    if numbers is None or numbers[0] > 1 or (np.diff(numbers) != 1).any():
        return None
    return int(numbers[0])


def renumbered(labels: pd.Index, shift: int) -> pd.Index:
    """Positions as plain numbers, with `shift` added to each."""
    return labels.str.replace(_NUMBER, lambda found: str(int(found[1]) + shift), regex=True)

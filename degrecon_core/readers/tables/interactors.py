"""Which of MITAB's interactor cells are one molecule. A cell lists identifiers, joined by "|"."""

import re
from collections import defaultdict
from typing import NamedTuple

import pandas as pd

from degrecon_core.arrays import Ints
from degrecon_core.messages import Message
from degrecon_core.model.text import count_of, some
from degrecon_core.readers.report import Reading

_QUOTED = r'"(?:[^"\\]|\\.)*+"?'
_ITEM = re.compile(rf"(?:{_QUOTED}|[^|])++")
_PARTS = re.compile(rf"({_QUOTED}|[^:]++):\s*({_QUOTED}|[^(]++)(\(.*\))?")  # database:accession(text)
_NAME_WORDS = re.compile(r"name|symbol|synonym|alias|display")
_UNIPROT, _ACCESSION, _NAME = range(3)  # the ranks, from the surest kind of identifier


class _Identifier(NamedTuple):
    rank: int
    database: str
    accession: str


def merge_interactors(cells: pd.Index, reading: Reading) -> tuple[pd.Index, Ints]:
    """The nodes' labels, and the position among them of each of these distinct cells.

    Cells that share an identifier are one node, unless they conflict. The identifiers take their turns
    in sorted order, so the order of the file plays no part. A node's label is its surest own identifier.
    """
    spelling: dict[_Identifier, str] = {}
    holders: dict[_Identifier, list[int]] = defaultdict(list)
    groups: list[set[_Identifier]] = [set() for _ in range(len(cells))]
    for at, cell in enumerate(cells.tolist()):
        for text in [item for item in map(str.strip, _ITEM.findall(cell)) if item.strip("-")] or [cell]:
            identifier = _parse(text)
            spelling[identifier] = min(text, spelling.get(identifier, text), key=lambda s: (len(s), s))
            holders[identifier].append(at)
            groups[at].add(identifier)

    parent = list(range(len(cells)))  # a disjoint-set forest

    def root(at: int) -> int:
        while parent[at] != at:
            parent[at] = parent[parent[at]]
            at = parent[at]
        return at

    common = [identifier for identifier, held in holders.items() if len(held) > 1]
    for identifier in sorted(common):
        first, *others = roots = sorted({*map(root, holders[identifier])}, key=lambda at: -len(groups[at]))
        if others and not _conflict([groups[at] for at in roots], identifier.rank):
            for other in others:
                parent[other] = first
                groups[first] |= groups[other]

    shared = {identifier for identifier in common if len({*map(root, holders[identifier])}) > 1}
    labels = {
        at: "|".join(spelling[one] for one in sorted(groups[at] - shared)[:1] or sorted(groups[at]))
        for at in {*map(root, parent)}
    }
    position, names = pd.Index([labels[root(at)] for at in parent], dtype="str").factorize()
    reading.guess(
        "identifiers",
        f"{count_of(len(cells), 'distinct cell')} {'merged into' if len(names) < len(cells) else 'read as'} "
        f"{count_of(len(names), 'node')}",
        'those joined by "|" name one molecule',
    )
    if shared:
        reading.warn(
            Message(
                "labels-kept-apart",
                "Some interactors share an identifier ({shared}) but differ in others, and were kept apart. "
                "If they are one molecule, give it the same identifiers throughout.",
                shared=some((spelling[one] for one in sorted(shared)), 3),
            )
        )
    return names, position


def _parse(text: str) -> _Identifier:
    parts = _PARTS.fullmatch(text)
    database, accession, note = (part.strip('" ') for part in parts.groups("")) if parts else ("", text, "")
    database, note = database.lower(), note.lower()
    if _NAME_WORDS.search(database + note):
        return _Identifier(_NAME, database + note, accession)
    return _Identifier(_UNIPROT if database.startswith("uniprot") else _ACCESSION, database, accession)


def _conflict(groups: list[set[_Identifier]], rank: int) -> bool:
    """Whether groups that share an identifier of this rank may still be different molecules.

    They may if they disagree in a database that is at least as sure, or if a mere name joins accessions.
    """
    if rank == _NAME and sum(min(group).rank < _NAME for group in groups) > 1:
        return True
    for database in {one.database for group in groups for one in group if one.rank <= rank}:
        listed = [{one for one in group if one.database == database} for group in groups]
        if set().union(*listed) not in listed:
            return True
    return False

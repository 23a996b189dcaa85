"""Survey tables: a row for each respondent, and a column for each nomination or one that lists them all."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from degrecon_core.messages import Fix, Message
from degrecon_core.model.text import quoted, some
from degrecon_core.readers.codes import CODES
from degrecon_core.readers.graphs.numbered import first_to_rest, joined
from degrecon_core.readers.layers import choose_layer
from degrecon_core.readers.listing import Layers, Listing, mask_of
from degrecon_core.readers.numbering import Numbering
from degrecon_core.readers.options import MERGED
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.columns import counts_up, is_rising, kind, named_layers
from degrecon_core.readers.tables.layout import Layout, find_layout
from degrecon_core.readers.tables.numbers import is_whole, rough
from degrecon_core.readers.tables.table import Row, Table

_ASKING = re.compile(r"(?i)friend|nom|alter|choice|pick|peer|buddy|advi[cs]|freund|ami(go|e|\b)|vriend")
# What tells a question's places apart: an ordinal, the last number that is no wave's, or a letter.
_PLACES = (
    r"(?i)\b(first|second|third|fourth|fifth|best|\d+(st|nd|rd|th))\b",
    r"(?i)(?<!\d)(?<![\W_\d][wt])(?<!^[wt])(?<!wave)(?<!wave.)(\d+)(?!.*(?<![wte\d])\d)",
    r"\d+$|(?<=[a-z\W_])[A-Z]$|(?<=[\W_])[a-z]$|^[A-Z]$",
)
_BETWEEN = r"\s*[,;|\n]\s*"  # the nominations in one cell
_POINTED = r"^(-?\d+)\.0$"  # how pandas writes the ids of a column with a gap
_FILLERS = CODES | {"", "0"}
_KNOWN = 0.6  # at least this share of the nominees answered too
_MAX_COLUMNS, _MAX_ID_COLUMN, _MIN_ROWS = 1000, 30, 4


class Survey(NamedTuple):
    """The respondents' column, each question's columns, and whether a cell may hold several nominations."""

    ids: int
    questions: dict[str, list[int]]
    packed: bool = False
    by_default: str | None = None  # the layer; questions of one nomination each are merged


def find_survey(layout: Layout) -> Survey | None:
    """The first column of ids that some question's answers name."""
    if not layout.header or len(layout.body) < _MIN_ROWS:
        return None
    groups, ends = _questions(layout), words.end_columns(layout.header)
    places = [at for group in groups.values() if group[2:] for at in group]  # first, second and third choice
    if ends and ends[2] and ends[1] not in places and not _has_lists(layout.column(ends[1])):
        return None
    layout = replace(layout, body=[Row(line, list(map(_whole, cells))) for line, cells in layout.body])
    for at in sorted(layout.used[:_MAX_ID_COLUMN], key=lambda at: not _is_named(layout, at)):
        ids = layout.column(at)
        if len(ids) < 0.9 * len(layout.body) or len(set(ids)) < len(ids) / 4 or kind(ids) == "number":
            continue
        once = len(set(ids)) > 0.9 * len(ids)  # else there are waves, and only plain names will do
        last = once and at == layout.used[-1] and not words.is_named_weight(layout.name(at))
        later = {name: group for name, group in groups.items() if at < group[0] or (last and at not in group)}
        asked = {name: g for name, g in later.items() if g[1:] and _is_question(layout, at, name, g, once)}
        if asked and (once or not _has_other_ids(layout, at, asked)):
            further = {name: g for name, g in later.items() if _is_further(layout, at, name, g)}
            return Survey(at, asked | further)
        singles = {name: group for name, group in later.items() if once and not group[1:]}
        if lists := {name: group for name, group in singles.items() if _lists_ids(layout, at, group[0])}:
            return Survey(at, lists, packed=True)
        asked = {
            name: group for name, group in singles.items() if _are_known(_answers(layout, group[0]), ids)
        }
        columns = [group[0] for name, group in asked.items() if not words.is_named_weight(name)]
        if not ends and len(columns) == len(asked) > 2 and _is_question(layout, at, "", columns, once):
            return Survey(at, asked, by_default=MERGED)
    return None


def _is_further(layout: Layout, ids: int, name: str, columns: list[int]) -> bool:
    """Beside a question, another needs less evidence: it may have one place, or few answers."""
    respondents = layout.column(ids)
    if all(map(is_whole, respondents)) and not _ASKING.search(name):  # as ages and ratings are ids too
        return _is_question(layout, ids, name, columns, once=True)
    named = [row.cell(at) for row in layout.body for at in columns if row.cell(at) != row.cell(ids)]
    counted = {"n", "num", "number", "count", "total"} & {*words.words(name)}  # of friends
    return _are_known({*named} - _FILLERS, respondents) and not counted


def _is_named(layout: Layout, at: int) -> bool:
    return bool(layout.header and layout.header[at])


def _are_known(named: Iterable[str], respondents: Iterable[str], share: float = _KNOWN) -> bool:
    return len({*named} & {*respondents}) >= max(share * len({*named}), 1)


def _has_other_ids(layout: Layout, at: int, asked: dict[str, list[int]]) -> bool:
    """Whether a later column has more of the nominees than this one, which may be an age."""
    named = {cell for group in asked.values() for column in group for cell in layout.column(column)}
    rest = [c for c in layout.used[:_MAX_ID_COLUMN] if all(c not in group for group in asked.values())]
    return max(rest, key=lambda column: len(named & {*layout.column(column)})) != at


def _questions(layout: Layout) -> dict[str, list[int]]:
    """The columns, grouped by their names without the place."""
    groups: dict[str, list[int]] = {}
    for at in layout.used[:_MAX_COLUMNS]:
        name = layout.name(at)[-300:]
        stem = next((re.sub(place, "", name, count=1) for place in _PLACES if re.search(place, name)), name)
        question = re.sub(r"([\W_])[\W_]+", r"\1", stem).strip(" _.-#[]():")
        groups.setdefault(question or "answers", []).append(at)
    return groups


def _is_question(layout: Layout, ids: int, name: str, columns: list[int], once: bool) -> bool:
    """Numbers beside a row number could be an edge list's, so they need more evidence than names do."""
    asking, first = bool(_ASKING.search(name)), _answers(layout, columns[0])
    if not (asking or once) or not first:
        return False
    if not all(map(is_whole, layout.column(ids))) or (asking and columns[2:]):
        return names_nodes(layout, ids, columns, known=0.25 if asking else _KNOWN)
    weighted = any(map(words.is_named_weight, layout.header or ()))
    weak = len(layout.body) < 2 * _MIN_ROWS or (len(columns) == 2 and (weighted or not asking))
    # A survey fills its last places with 0, and a matrix any.
    zero_first = sum(
        row.cell(columns[0]) == "0" != row.cell(at) for row in layout.body for at in columns[1:2]
    )
    if weak or zero_first > len(layout.body) / 10 or is_rising(first):
        return False
    # Nominations range over the ids in every column, and a weight or a rating does not.
    respondents = sorted(map(int, layout.column(ids)))
    high = respondents[2 * len(respondents) // 3]
    beyond = respondents[-1] if layout.table.complete else np.inf
    answers = [[*map(rough, found)] for at in columns if len(found := _answers(layout, at)) > _MIN_ROWS]
    ranging = all(max(found) >= high and np.median(found) <= beyond for found in answers)
    return ranging and names_nodes(layout, ids, columns)


def _answers(layout: Layout, at: int) -> list[str]:
    return [cell for cell in layout.column(at) if cell not in _FILLERS]


def _whole(cell: str) -> str:
    return re.sub(_POINTED, r"\1", cell) if cell.endswith(".0") else cell


def names_nodes(layout: Layout, ids: int, columns: list[int], known: float = _KNOWN) -> bool:
    """Whether these columns hold nominations, of which at least the share `known` have a row.

    Nominees vary, and a row does not repeat one or name itself. Ratings, counts and matrices do.
    """
    rows = [
        (row.cell(ids), [c for at in columns if (c := row.cell(at)) not in _FILLERS]) for row in layout.body
    ]
    named = {cell for _, cells in rows for cell in cells}
    odd = sum(len({own, *cells}) <= len(cells) for own, cells in rows)
    respondents = {own for own, _ in rows}
    if odd > len(rows) / 6 or len(named) < max(len(respondents) / 3, 3) or len(columns) >= len(rows) - 1 > 4:
        return False
    if not layout.table.complete:
        respondents = {
            _whole(cell.strip()) for block in layout.table.scan() for cell in block.take([ids]).to_pylist()
        }
    return _are_known(named, respondents, known)


def _has_lists(cells: list[str]) -> bool:
    return sum(bool(re.search(_BETWEEN, cell)) for cell in cells[:200]) > len(cells[:200]) / 5


def _lists_ids(layout: Layout, ids: int, at: int) -> bool:
    """Whether the cells list several respondents each. "1,5" alone could be a number."""
    if not _has_lists(cells := layout.column(at)) or all(re.fullmatch(r"\d+(,\d+)?", cell) for cell in cells):
        return False
    named = {part for cell in cells for part in re.split(_BETWEEN, cell)} - _FILLERS
    return _are_known(named, layout.column(ids))


def _as_set(layout: Layout, reading: Reading) -> Survey:
    """`columns` are the respondents' and one of the question's. Failing all, the first and the rest."""
    given = [layout.find(name, "columns") for name in reading.options.columns or ()]
    if not given and (found := find_survey(layout)):
        return found
    if len(layout.used) < 2:
        raise Undecided.of(
            "too-few-columns",
            "A survey needs a column of respondents and one of nominations. If the columns are run "
            "together, set {separator}.",
        )
    ids = given[0] if given else layout.used[0]
    groups = _questions(layout) if given[1:] else {}
    asked = {name: [at for at in group if at != ids] for name, group in groups.items() if given[1] in group}
    columns = next(iter(asked.values()), None) or [at for at in layout.used if at != ids]
    packed = len(columns) == 1 and _has_lists(layout.column(columns[0]))
    return Survey(ids, {next(iter(asked), "nominations"): columns}, packed)


def read_survey(table: Table, reading: Reading) -> Listing:
    layout = find_layout(table, reading)
    return read_nominations(layout, _as_set(layout, reading), reading)


def read_nominations(layout: Layout, survey: Survey, reading: Reading) -> Listing:
    wave_at, waves = _waves(layout, survey)
    layers = [(question, wave) for question in survey.questions for wave in waves]
    titles = [f"{question}, {layout.name(wave_at)} {wave}" if wave else question for question, wave in layers]
    at = choose_layer(Layers(titles, "The survey has the questions", survey.by_default), reading)
    chosen = layers if at is None else [layers[at]]
    columns = list(dict.fromkeys(column for question, _ in chosen for column in survey.questions[question]))
    reading.choices["ends"] = [layout.name(survey.ids), layout.name(columns[0])]
    reading.guess(
        "columns", f"{layout.name(survey.ids)} names {', '.join(map(layout.name, columns[:6]))}", "by content"
    )
    if counts_up(layout.column(survey.ids)) and (len(columns) == 2 or not _is_named(layout, survey.ids)):
        reading.ask(
            "format",
            Message(
                "format-guessed",
                "The numbers in {column} were read as a survey's respondents. Use {format=survey} to accept "
                "that, or {format=edges} if they only number the links.",
                column=quoted(layout.name(survey.ids)),
                fixes=[
                    Fix("Read as a survey", {"format": "survey"}),
                    Fix("Read as an edge list", {"format": "edges"}),
                ],
            ),
        )
    labels, counts = Numbering(), []
    for block in layout.blocks(reading, 0.85):
        block = block.only(block.filled() > 0)
        if at is not None and (wave := layers[at][1]):
            block = block.only(np.asarray(pc.equal(pc.utf8_trim_whitespace(block.take([wave_at])), wave)))
        cells, widths = block.take([survey.ids, *columns]), np.full(len(block), 1 + len(columns))
        if survey.packed and len(block):
            cells = pc.split_pattern_regex(cells, _BETWEEN)
            widths = np.asarray(pc.list_value_length(cells)).reshape(len(block), -1).sum(axis=1)
            cells = cells.flatten()
        labels.add(pc.replace_substring_regex(cells, _POINTED, r"\1"))
        counts.append(widths)
    names, codes = labels.finish(layout.table.exact)
    respondents, source, target = first_to_rest(codes, joined(counts, np.int64))
    listing = Listing("survey", names, source, target, unit="cells", directed=True, why="each row nominates")
    listing.sides = mask_of(respondents, len(names)), mask_of(target, len(names))
    if at is not None and len(twice := np.flatnonzero(np.bincount(respondents + 1)[1:] > 1)):
        reading.ask(
            "columns",
            Message(
                "respondent-repeated",
                "Some respondents in {column} have several rows, which were merged: {names}. Set {columns} "
                "to the column of respondents and that of the first nomination.",
                column=quoted(layout.name(survey.ids)),
                names=some(names[twice], 3),
            ),
        )
    return listing.without(np.minimum(source, target) < 0, "empty cells")


def _waves(layout: Layout, survey: Survey) -> tuple[int, list[str]]:
    """The column that tells a respondent's rows apart, if they have several, and its values."""
    ids, named = layout.column(survey.ids), named_layers(layout, range(len(layout.header or ())))
    if len(set(ids)) == len(ids) or not named:
        return 0, [""]
    at = named[0]
    cells = (cell.strip() for block in layout.blocks(Reading()) for cell in block.take([at]).to_pylist())
    return at, [wave for wave in dict.fromkeys(cells) if wave] or [""]


SURVEY = Format("survey", "survey (a row a respondent)", read_table=read_survey, has_columns=True)

"""A fit or a comparison as a report, a record, a table or a saved analysis."""

import json
import os
from dataclasses import replace
from typing import Any

import pandas as pd

from degrecon_core.analysis.origin import analysis_of
from degrecon_core.analysis.pinning import PinnedPath
from degrecon_core.analysis.request import Request
from degrecon_core.analysis.saved import SIGNATURE, SUFFIX, to_saved
from degrecon_core.analysis.standalone import joint_request, standalone, standalone_tables, why_no_side
from degrecon_core.comparing.compare import with_design
from degrecon_core.comparing.result import Comparison
from degrecon_core.errors import InputError
from degrecon_core.export.comparison import analyses_of, comparison_json, differences_table
from degrecon_core.export.files import holds_something_else, require_writable, write_whole
from degrecon_core.export.record import to_json
from degrecon_core.export.tables import histogram_table
from degrecon_core.messages import Quoted
from degrecon_core.options.kinds import ALL_NODES, NAMED_NODES, invalid
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.result.reconstruction import Reconstruction


def to_html(result: Reconstruction | Comparison) -> str:
    """The report: one self-contained page with the finding, warnings, figures, tables and methods.

    It is the report of the command and the dashboard. That of a fit repeats the correction over a range of
    the rates, so it takes much longer than the fit did.

    Parameters
    ----------
    result
        A result of `correct`, `reconstruct` or `compare`.

    Returns
    -------
    str
        The HTML, about 5 MB with Plotly's script. Write it with ``encoding="utf-8"``.

    Examples
    --------
    >>> from degrecon_core import correct
    >>> "Corrected degree histogram" in to_html(correct([3, 1, 2, 2, 4, 2], alpha=0.01, beta=0.1))
    True
    """
    from degrecon_core.export.report import comparison_report, to_report  # loads Plotly

    if isinstance(result := require_result(result), Comparison):
        return comparison_report(*_with_commands(result))
    analysis = analysis_of(result)
    return to_report(analysis, commands=_is_on_disk(Request.of(analysis)))


def to_dict(result: Reconstruction | Comparison) -> dict[str, Any]:
    """The record that the command writes as JSON: everything but the tables of nodes and links.

    Parameters
    ----------
    result
        A result of `correct`, `reconstruct` or `compare`.

    Returns
    -------
    dict
        Plain lists, numbers and text, with None for what is undefined. The fields are listed in
        docs/command-line.md and docs/compare.md. `command` and `python` are None unless all data were paths.

    Examples
    --------
    >>> from degrecon_core import correct
    >>> record = to_dict(correct([3, 1, 2, 2, 4, 2], alpha=0.01, beta=0.1))
    >>> record["rates"]["beta"], round(record["mean_degree"]["detected"], 2)
    (0.1, 2.33)
    """
    if isinstance(result := require_result(result), Comparison):
        return json.loads(comparison_json(*_with_commands(result)))
    analysis = analysis_of(result)
    return json.loads(to_json(analysis, commands=_is_on_disk(Request.of(analysis))))


def to_frame(result: Reconstruction | Comparison) -> pd.DataFrame:
    """The table that the command prints.

    Parameters
    ----------
    result
        A result of `correct`, `reconstruct` or `compare`.

    Returns
    -------
    pandas.DataFrame
        For a fit, a row for each `degree`: the `detected` and `corrected` shares of nodes, and the 90 % bands
        of the histogram and of its CDF. For a comparison, its `table` with the index as a column, `quantity`.

    Examples
    --------
    >>> from degrecon_core import correct
    >>> list(to_frame(correct([3, 1, 2, 2, 4, 2], alpha=0.01, beta=0.1)))
    ['degree', 'detected', 'corrected', 'low', 'high', 'cdf_low', 'cdf_high']
    """
    result = require_result(result)
    return differences_table(result) if isinstance(result, Comparison) else histogram_table(result)


def save(result: Reconstruction | Comparison, path: str | os.PathLike[str]) -> None:
    """Write the data and settings as one file, which `correct` or `compare`, the command and the page open.

    It is a zip of the original files. Data from memory are stored as ordinary files, as they were analysed:
    labels are text, and warnings about how they were read are not repeated.

    Parameters
    ----------
    result
        A result of `correct`, `reconstruct` or `compare`.
    path
        The file to write, such as "work.degrecon". Only an earlier saved analysis is replaced.

    Returns
    -------
    None
        The file is written whole or not at all.

    Raises
    ------
    InputError
        If the path cannot be written, or a file has changed since it was analysed. Also for a comparison of
        fits from p-values or series, or of a group whose fits differ in their evidence or settings.

    Examples
    --------
    >>> import tempfile
    >>> import networkx as nx
    >>> from degrecon_core import correct
    >>> fit = correct(nx.karate_club_graph(), fdr=0.1, recall=0.8)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(fit, f"{folder}/work.degrecon")
    ...     correct(f"{folder}/work.degrecon").mean_degree() == fit.mean_degree()
    True
    """
    result, target = require_result(result), _place_to_save(path)
    requests = _sides(result) if isinstance(result, Comparison) else [standalone([analysis_of(result)])]
    write_whole({target: to_saved(requests)})


def require_result(result: Any) -> Reconstruction | Comparison:
    if not isinstance(result, Reconstruction | Comparison):
        raise invalid("result", "what correct, reconstruct or compare returned", result)
    return result


def _place_to_save(path: Any) -> str:
    """Refuses a path that cannot be written, or that holds anything but a saved analysis."""
    if not isinstance(path, str | os.PathLike) or not os.fsdecode(path) or "\0" in os.fsdecode(path):
        raise invalid("path", f'the name of a file, such as "work{SUFFIX}"', path)
    target = os.path.expanduser(os.fsdecode(path))
    if os.path.exists(target) and (not os.path.isfile(target) or holds_something_else(target, SIGNATURE)):
        raise InputError.of(
            "output-would-overwrite",
            "{path} exists and is not a saved analysis, so nothing was written. Choose another name.",
            path=Quoted(target),
        )
    require_writable(target)
    return target


def _sides(result: Comparison) -> list[Request]:
    """The requests that repeat a comparison from files alone."""
    if result._of_matrices:
        return list(map(_standalone_matrices, result._asked))
    if result._asked:
        return [standalone_tables(side) if side.procedure else side for side in result._asked]
    sides = analyses_of(result)
    for obstacle in filter(None, map(why_no_side, sides)):
        raise InputError.of(
            "analysis-not-savable",
            "This comparison cannot be saved as one file, because {obstacle}. Save each fit by itself; open "
            "those with correct, and compare them again.",
            obstacle=obstacle,
        )
    return with_design(list(map(standalone, sides)), vars(result))


def _standalone_matrices(side: Request) -> Request:
    """`standalone_tables` for a matrix of each subject."""
    first, *others = parts = [standalone_tables(replace(side, items=(item,))) for item in side.items]
    if any(other.options != first.options for other in others):
        raise InputError.of(
            "analysis-not-savable",
            "These matrices cannot be written as files that are all read alike, so nothing was saved. Give "
            "them all in one form: as arrays, as DataFrames or as files.",
        )
    files = [
        part.items[0] if is_file(item) else replace(part.items[0], name=f"{at}-{part.items[0].name}")
        for at, (item, part) in enumerate(zip(side.items, parts, strict=True), 1)
    ]
    return replace(first, items=tuple(files))


def _with_commands(result: Comparison) -> tuple[Comparison, bool]:
    """The comparison with the requests behind it, if it has such; and whether a command can repeat them."""
    if not result._asked and not any(map(why_no_side, sides := analyses_of(result))):
        a, b = map(joint_request, sides)
        result = replace(result, _asked=tuple(with_design((a, b), vars(result)))) if a and b else result
    return result, bool(result._asked) and all(map(_is_on_disk, result._asked))


def _is_on_disk(request: Request) -> bool:
    """Whether all its data were given as paths."""
    others: tuple[Any, ...] = (
        request.known.reference,
        request.options.checked,
        request.side_files.get("nodes"),
    )
    if request.known.reference_nodes not in (ALL_NODES, NAMED_NODES):
        others += (request.known.reference_nodes,)
    return all(isinstance(item, PinnedPath) for item in (*request.items, *others) if item is not None)

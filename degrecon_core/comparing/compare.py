"""`compare`: two fits, two groups of them, or series → `Comparison`."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.correct import read_options
from degrecon_core.analysis.request import Request
from degrecon_core.analysis.saved import is_saved, read_saved
from degrecon_core.comparing.networks import compare_fits
from degrecon_core.comparing.result import Comparison
from degrecon_core.comparing.series import Subject, compare_series, read_subjects, shared_orientation
from degrecon_core.errors import InputError
from degrecon_core.model.text import quoted
from degrecon_core.progress import counted, reporting
from degrecon_core.readers import materialized
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.result.fit import Fit
from degrecon_core.routes.correlations.procedure import Procedure

CORRELATION = "plain"  # by default, as windows of a scan are mostly too short for partial correlations


def compare(
    a: Any = None,
    b: Any = None,
    *,
    series: Sequence[Any] | None = None,
    min_correlation: float | None = None,
    correlation: str | None = None,
    nodes_in: str | None = None,
    transform: str | None = None,
    leave_out: Sequence[str] | None = None,
    run_starts: Sequence[int] | None = None,
    progress: Callable[[float], object] | None = None,
    **reading: Any,
) -> Comparison:
    """Compare the degrees of two networks or two groups, allowing for the quality of their data.

    The result has `difference` (B − A in mean degree, with its 95 % interval), `p_value`, `verdict`,
    `warnings`, `tipping_point`, and the tables `table` and `nodes`. See docs/compare.md.

    Parameters
    ----------
    a, b
        Two results of `correct`, each from its own evidence; or two lists of them, a subject each. Or
        a saved comparison alone.
    series
        In place of those, (A, B): two lists of tables of samples × nodes, a subject each, or two single
        tables of independent samples. Two single time series are refused, since no test of them is sound.
    min_correlation, correlation
        For series, a link is a |correlation| above this size: "plain" (the default here) or "partial".
    nodes_in, transform, leave_out, run_starts, **reading
        As for `correct`, and the same for every table.
    progress
        Called with the share done of each stage, from 0 to 1.

    Examples
    --------
    One network, measured well and badly:

    >>> import networkx as nx
    >>> from degrecon_core import ErrorRates, correct, perturb
    >>> true = nx.gnm_random_graph(400, 2400, seed=1)
    >>> a, b = (correct(perturb(true, ErrorRates(0, beta), rng=1), alpha=0, beta=beta) for beta in (0.1, 0.4))
    >>> result = compare(a, b)
    >>> round(result.table.loc["mean_degree", "detected"]), round(result.difference.estimate)
    (-3, 0)
    """
    said: dict[str, Any] = {
        "min_correlation": min_correlation,
        "correlation": correlation,
        "nodes_in": nodes_in,
        "transform": transform,
        "leave_out": leave_out,
        "run_starts": run_starts,
    }
    with reporting(lambda what, share: progress(share)) if progress else nullcontext():
        if series is None:
            if unused := [name for name, value in (said | reading).items() if value is not None]:
                raise InputError(f"{unused[0]} describes series, not results. Give series, or leave it out.")
            if b is None and is_saved(a) and len(saved := read_saved(a).requests) == 2:
                return compare_requests(saved)
            return compare_fits(_fits(a, "A"), _fits(b, "B"))
        if a is not None or b is not None or not isinstance(series, list | tuple) or len(series) != 2:
            raise InputError(
                "Give two results of correct, or series=(A, B), each a table or a list of tables."
            )
        options, procedure = read_options(reading, "compare"), Procedure("series", **said)
        first, second = (
            Request(_tables(side), options, procedure=procedure, subjects=True) for side in series
        )
        return compare_requests((first, second))


def _fits(side: Any, letter: str) -> list[Fit]:
    side = materialized(side)
    fits = list(side) if isinstance(side, list | tuple) else [side]
    if not fits or not all(isinstance(fit, Fit) for fit in fits):
        raise InputError(
            f"{letter} must be a result of correct, or a list of them. Correct each network first, with what "
            "you know of its errors; for tables of samples, give series=(A, B)."
        )
    return fits


def _tables(side: Any) -> tuple[Any, ...]:
    """A list of rows is one table, and an array of three dimensions a table for each subject."""
    side = materialized(side)
    if isinstance(side, list | tuple):
        several = not side or is_file(side[0]) or np.ndim(side[0]) == 2
    else:
        several = isinstance(side, np.ndarray) and side.ndim == 3
    return tuple(side) if several else (side,)


def compare_requests(
    requests: Sequence[Request], read: Callable[..., list[Subject]] = read_subjects
) -> Comparison:
    """The comparison that a command, a page or a saved file asks for. `read` may keep what it has read."""
    a, b = requests
    if not (a.items and b.items):
        raise InputError(f"{'B' if a.items else 'A'} has no data. Give at least one file or table a side.")
    if not (a.procedure or b.procedure):
        first = corrected_side(a.read(), a.subjects, "A")
        return compare_corrected(first, corrected_side(b.read(), b.subjects, "B"), requests)
    if a.procedure != b.procedure or not a.procedure or a.procedure.given != "series":
        raise InputError(
            "Only networks or series can be compared. Give the same kind, treated alike, for both."
        )
    if (size := a.procedure.min_correlation) is None:
        raise InputError(
            "At a significance cut, more data give more links, so series are compared at a size. Give "
            "min_correlation, such as 0.3."
        )
    if a.options.threshold is not None:
        raise InputError("The size alone decides the links of series. Leave threshold out.")
    correlation = a.procedure.correlation or CORRELATION
    a, b = (replace(side, procedure=replace(a.procedure, correlation=correlation)) for side in (a, b))
    orientation = cache(partial(shared_orientation, a, b))
    result = compare_series(read(a, "A", orientation), read(b, "B", orientation), size, correlation)
    return replace(result, _asked=(a, b))


def corrected_side(analysis: Analysis, subjects: bool, letter: str) -> dict[str, Fit]:
    """A fit for each file, by name; or one for all, if they are repeats. A refusal names its file."""
    parts = [replace(analysis, files=(file,)) for file in analysis.files] if subjects else [analysis]
    fits: dict[str, Fit] = {}
    for at, part in enumerate(counted(parts, f"Correcting {letter}'s network"), 1):
        name = quoted(part.files[0].title)
        name += f" ({at})" * (name in fits)
        try:
            fits[name] = replace(part.fit, evidence=part.evidence)
        except InputError as error:
            raise InputError(f"{letter}{f' {name}' * (len(parts) > 1)}: {error}") from None
    return fits


def compare_corrected(a: dict[str, Fit], b: dict[str, Fit], asked: Sequence[Request]) -> Comparison:
    return replace(compare_fits([*a.values()], [*b.values()], ([*a], [*b])), _asked=tuple(asked))

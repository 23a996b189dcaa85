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
from degrecon_core.messages import Text
from degrecon_core.model.text import quoted
from degrecon_core.options.checking import checked, from_keywords, refuse_inapplicable
from degrecon_core.options.situations import MIN_CORRELATION, RESULTS
from degrecon_core.options.table import OPTIONS
from degrecon_core.progress import counted, reporting
from degrecon_core.readers import materialized
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.result.fit import Fit
from degrecon_core.routes.correlations.fixes import USUAL_MIN_CORRELATION, use_minimum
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

    A less sensitive screen or a shorter scan changes the degrees by itself. So networks are compared after
    each is corrected, and series at matched numbers of samples. See docs/compare.md.

    Parameters
    ----------
    a, b
        Two results of `correct`, each from its own evidence; or two lists of them, with one result for each
        subject. Or `a` alone is a saved comparison.
    series
        In place of `a` and `b`, a pair (A, B). Each is a list with one table of samples × nodes for each
        subject, or else a single table of independent samples. Two single time series are refused, since no
        test of them is sound.
    min_correlation
        Needed for series: a link is a pair whose correlation, of either sign, is larger than this.
    correlation
        For series: "plain" (the default here) or "partial".
    nodes_in, transform, leave_out, run_starts, **reading
        As for `correct`, and the same for every table.
    progress
        Called with the share done of each stage, from 0 to 1.

    Returns
    -------
    Comparison
        Its `difference` is B − A in mean degree, with a 95 % interval, and `p_value` tests it. It also has
        a `verdict`, `warnings`, a `tipping_point`, and the tables `table` and `nodes`.

    References
    ----------
    .. [1] B. L. Welch (1947). Biometrika 34, 28. The test of two groups.
    .. [2] Y. Benjamini and Y. Hochberg (1995). JRSS B 57, 289. The q-values of the nodes.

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
    keywords = {name: value for name, value in locals().items() if name in OPTIONS} | reading
    progress = checked("progress", progress)
    with reporting(lambda what, share: progress(share)) if progress else nullcontext():
        if series is None:
            refuse_inapplicable(keywords, RESULTS)
            # Whatever is left is no keyword of this function, and is refused as such.
            read_options({name: value for name, value in reading.items() if value is not None}, "compare")
            if b is None and is_saved(a) and len(saved := read_saved(a).requests) == 2:
                return compare_requests(saved)
            return compare_fits(_fits(a, "A"), _fits(b, "B"))
        if a is not None or b is not None or not isinstance(series, list | tuple) or len(series) != 2:
            raise InputError.of(
                "two-sides-needed",
                "Give either two results of correct, or {series} as a pair (A, B), each a table or a list of "
                "tables.",
            )
        options = read_options(reading, "compare")
        procedure = from_keywords(Procedure, keywords | {"given": "series"})
        first, second = (
            Request(_tables(side), options, procedure=procedure, subjects=True) for side in series
        )
        return compare_requests((first, second))


def _fits(side: Any, letter: str) -> list[Fit]:
    side = materialized(side)
    fits = list(side) if isinstance(side, list | tuple) else [side]
    if not fits or not all(isinstance(fit, Fit) for fit in fits):
        raise InputError.of(
            "results-needed",
            "{letter} must be a result of correct, or a list of them. Correct each network first, with what "
            "you know of its errors. For tables of samples, give {series} as a pair (A, B).",
            letter=letter,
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
        raise InputError.of(
            "two-sides-needed",
            "{letter} has no data. Give at least one file or table on each side.",
            letter="B" if a.items else "A",
        )
    if not (a.procedure or b.procedure):
        first = corrected_side(a.read(), a.subjects, "A")
        return compare_corrected(first, corrected_side(b.read(), b.subjects, "B"), requests)
    if a.procedure != b.procedure or not a.procedure or a.procedure.given != "series":
        raise InputError.of(
            "sides-not-alike",
            "Only two sides of networks, or two of series, can be compared. Give the same kind of data for "
            "both, and series with the same settings.",
        )
    correlation = a.procedure.correlation or CORRELATION
    if (minimum := a.procedure.min_correlation) is None:
        raise InputError.of(
            "option-needed",
            "A test finds more links the more samples there are, so series are compared at a minimum "
            "correlation. Set {min_correlation}, for example to {usual}.",
            usual=USUAL_MIN_CORRELATION[correlation],
            fixes=[use_minimum(correlation, a.options.threshold)],
        )
    refuse_inapplicable(a.options.as_keywords(), MIN_CORRELATION)
    a, b = (replace(side, procedure=replace(a.procedure, correlation=correlation)) for side in (a, b))
    orientation = cache(partial(shared_orientation, a, b))
    result = compare_series(read(a, "A", orientation), read(b, "B", orientation), minimum, correlation)
    return replace(result, _asked=(a, b))


def corrected_side(analysis: Analysis, subjects: bool, letter: str) -> dict[str, Fit]:
    """A fit for each file, by name; or one for all, if they are repeats. A refusal names its file."""
    parts = [replace(analysis, files=(file,)) for file in analysis.files] if subjects else [analysis]
    fits: dict[str, Fit] = {}
    for at, part in enumerate(counted(parts, f"Correcting {letter}'s network"), 1):
        name = quoted(part.files[0].title)
        if name in fits:
            name += f" ({at})"
        try:
            fits[name] = replace(part.fit, evidence=part.evidence)
        except InputError as error:
            where = Text(letter, " ", name) if len(parts) > 1 else letter
            raise InputError(error.message.within(where + ": ")) from None
    return fits


def compare_corrected(a: dict[str, Fit], b: dict[str, Fit], asked: Sequence[Request]) -> Comparison:
    return replace(compare_fits([*a.values()], [*b.values()], ([*a], [*b])), _asked=tuple(asked))

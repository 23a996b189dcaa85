"""`compare`: two fits, two groups of them, series or matrices → `Comparison`."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.changes import OF_COMPARISONS, notices
from degrecon_core.analysis.correct import read_options
from degrecon_core.analysis.request import ComparedProcedure, Design, Request
from degrecon_core.analysis.saved import is_saved, read_saved
from degrecon_core.comparing.matching import subject_titles
from degrecon_core.comparing.networks import compare_fits, file_title
from degrecon_core.comparing.result import Comparison
from degrecon_core.comparing.series import compare_series
from degrecon_core.comparing.subjects import Subject, read_subjects, shared_orientation
from degrecon_core.errors import InputError
from degrecon_core.options.checking import checked, from_keywords, refuse_inapplicable
from degrecon_core.options.situations import MIN_CORRELATION, NETWORK, RESULTS
from degrecon_core.options.table import OPTIONS
from degrecon_core.progress import counted, reporting
from degrecon_core.readers import materialized
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.result.fit import Fit
from degrecon_core.routes.correlations.fixes import USE_PLAIN, USUAL_MIN_CORRELATION, use_minimum

CORRELATION = "plain"  # by default, as windows of a scan are mostly too short for partial correlations


def compare(
    a: Any = None,
    b: Any = None,
    *,
    series: Sequence[Any] | None = None,
    p_values: Sequence[Any] | None = None,
    paired: bool = False,
    names: Sequence[str] | None = None,
    statistic: str | None = None,
    n_samples: int | Sequence[int] | None = None,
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
    p_values
        Another name for `series`, as `correct` takes a matrix of correlations.
    paired
        Whether both groups have the same subjects. They are paired in the order given.
    names
        What to call A and B, such as ("before", "after").
    statistic
        "r", "covariance" or "fisher-z", if each subject's table is a matrix of those, and not samples.
    n_samples
        For matrices: the number of samples behind each, or a pair (A, B) of numbers. Partial correlations
        need it, and unequal numbers are warned of.
    min_correlation
        Needed for series and matrices: a link is a pair whose correlation, of either sign, exceeds this.
    correlation
        For series and matrices: "plain" (the default here) or "partial".
    nodes_in, transform, leave_out, run_starts, **reading
        As for `correct`, and the same for every table.
    progress
        Called with the share done of each stage, from 0 to 1.

    Returns
    -------
    Comparison
        Its `difference` is B − A in mean degree, with a 95 % interval, and `p_value` tests it. It also has
        a `verdict`, `warnings`, a `tipping_point`, and the tables `table`, `nodes` and `subjects`.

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
        design = Design.of(keywords)
        if series is None and p_values is None:
            refuse_inapplicable(keywords, RESULTS, NETWORK)
            # Whatever is left is no keyword of this function, and is refused as such.
            read_options({name: value for name, value in reading.items() if value is not None}, "compare")
            if b is None and is_saved(a) and len(saved := read_saved(a).requests) == 2:
                return compare_requests(with_design(saved, keywords))
            return compare_fits(_fits(a, design.names[0]), _fits(b, design.names[1]), design)
        sides, *others = (each for each in (series, p_values, a, b) if each is not None)
        if others or not isinstance(sides, list | tuple) or len(sides) != 2:
            raise InputError.of(
                "two-sides-needed",
                "Give either two results of correct, or {series} as a pair (A, B), each a table or a list of "
                "tables.",
            )
        options, requests = read_options(reading, "compare"), []
        keywords["given"] = "p_values" if series is None else "series"
        amounts = (
            n_samples if isinstance(n_samples, list | tuple) and len(n_samples) == 2 else [n_samples] * 2
        )
        for side, amount in zip(sides, amounts, strict=True):
            procedure = from_keywords(ComparedProcedure, keywords | {"n_samples": amount})
            requests.append(
                Request(_tables(side), options, procedure=procedure, subjects=True, design=design)
            )
        return compare_requests(requests)


def with_design(requests: Sequence[Request], keywords: Mapping[str, Any]) -> list[Request]:
    """Both sides with the `paired` and `names` among these keywords, and otherwise with those of A."""
    design = replace(requests[0].design, **Design.of(keywords).keywords())
    return [replace(request, design=design) for request in requests]


def _fits(side: Any, name: str) -> list[Fit]:
    side = materialized(side)
    fits = list(side) if isinstance(side, list | tuple) else [side]
    if not fits or not all(isinstance(fit, Fit) for fit in fits):
        raise InputError.of(
            "results-needed",
            "{side} must be a result of correct, or a list of them. Correct each network first, with what "
            "you know of its errors. For tables of samples, give {series} as a pair (A, B).",
            side=name,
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
    name_a, name_b = a.design.names
    if not (a.items and b.items):
        raise InputError.of(
            "two-sides-needed",
            "{side} has no data. Give at least one file or table on each side.",
            side=name_b if a.items else name_a,
        )
    if not (a.procedure or b.procedure):
        first = corrected_side(a.read(), a.subjects, name_a)
        return compare_corrected(first, corrected_side(b.read(), b.subjects, name_b), requests)
    if not (a.procedure and b.procedure) or (
        a.procedure.keywords() | {"n_samples": None} != b.procedure.keywords() | {"n_samples": None}
    ):
        raise InputError.of(
            "sides-not-alike",
            "Only two sides of networks, of series or of correlation matrices can be compared. Give the same "
            "kind of data for both, and series or matrices with the same settings.",
        )
    correlation = a.procedure.correlation or CORRELATION
    if a.procedure.min_correlation is None:
        raise InputError.of(
            "option-needed",
            "A test finds more links the more samples there are, so sides are compared at a minimum "
            "correlation. Set {min_correlation}, for example to {usual}.",
            usual=USUAL_MIN_CORRELATION[correlation],
            fixes=[use_minimum(correlation, a.options.threshold)],
        )
    is_stated = a.procedure.n_samples and b.procedure.n_samples
    if correlation == "partial" and a.procedure.holds_correlations and not is_stated:
        raise InputError.of(
            "option-needed",
            "Partial correlations need many more samples than nodes, and a matrix does not show how many it "
            "had. Set {n_samples}. If the matrices hold partial correlations already, use "
            "{correlation=plain}, which cuts them as they are.",
            fixes=[USE_PLAIN],
        )
    refuse_inapplicable(a.options.as_keywords() | a.procedure.keywords(), MIN_CORRELATION)
    of_a, of_b = (replace(each, correlation=correlation) for each in (a.procedure, b.procedure))
    a, b = replace(a, procedure=of_a), replace(b, procedure=of_b)
    orientation = cache(partial(shared_orientation, a, b))
    result = compare_series(read(a, name_a, orientation), read(b, name_b, orientation), of_a, a.design)
    return _as_asked(result, (a, b))


def corrected_side(analysis: Analysis, subjects: bool, side: str) -> list[Fit]:
    """A fit for each file; or one for all, if they are repeats. A refusal names its side and file."""
    analysis = replace(analysis, earlier_release=None)  # the comparison speaks of that, once
    parts = [replace(analysis, files=(file,)) for file in analysis.files] if subjects else [analysis]
    titles, fits = subject_titles(side, [file_title(part.files[0]) for part in parts]), []
    for part, title in zip(counted(parts, "Correcting network"), titles, strict=True):
        try:
            fit: Fit = replace(part.fit, evidence=part.evidence)
        except InputError as error:
            raise InputError(error.message.within(title + ": ")) from None
        fits.append(fit)
    return fits


def compare_corrected(a: Sequence[Fit], b: Sequence[Fit], asked: Sequence[Request]) -> Comparison:
    return _as_asked(compare_fits(a, b, asked[0].design), asked)


def _as_asked(result: Comparison, asked: Sequence[Request]) -> Comparison:
    """With its requests; and with a warning if both were saved under earlier methods."""
    release = asked[0].earlier_release and asked[1].earlier_release
    changed = notices(release, OF_COMPARISONS) if release else ()
    return replace(result, warnings=[*result.warnings, *changed], _asked=tuple(asked))

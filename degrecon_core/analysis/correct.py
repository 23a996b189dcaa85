"""`correct`: keywords → `Request` → `Analysis` → `Reconstruction`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from degrecon_core.analysis.request import Request
from degrecon_core.analysis.saved import is_saved, read_saved
from degrecon_core.errors import InputError
from degrecon_core.estimators.registry import DEFAULT
from degrecon_core.messages import Fix, Message
from degrecon_core.model.text import quoted
from degrecon_core.options.checking import checked, from_keywords, given_among
from degrecon_core.options.kinds import invalid
from degrecon_core.options.table import OPTIONS, Group, names_in
from degrecon_core.progress import as_stage
from degrecon_core.readers import ReadOptions, is_several, materialized
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.settings import AUTO, Settings

_READING_SHARE = 0.5  # of the progress: reading and fitting each take anything from none of the time to all


def correct(
    data: Any = None,
    *,
    alpha: float | tuple[float, float] | None = None,
    beta: float | tuple[float, float] | None = None,
    fdr: float | tuple[float, float] | None = None,
    precision: float | tuple[float, float] | None = None,
    specificity: float | tuple[float, float] | None = None,
    recall: float | tuple[float, float] | None = None,
    sensitivity: float | tuple[float, float] | None = None,
    alpha_spread: float | None = None,
    beta_spread: float | None = None,
    alpha_se: float | None = None,
    beta_se: float | None = None,
    guess: bool = False,
    reference: Any = None,
    reference_kind: str | None = None,
    reference_nodes: Any = None,
    only_checked: bool | None = None,
    population: int | None = None,
    p_values: Any = None,
    series: Any = None,
    statistic: str | None = None,
    n_samples: int | None = None,
    correlation: str | None = None,
    listed_below: float | None = None,
    min_correlation: float | None = None,
    nodes_in: str | None = None,
    transform: str | None = None,
    leave_out: Sequence[str] | None = None,
    run_starts: Sequence[int] | None = None,
    progress: Callable[[float], object] | None = None,
    complete: bool | None = None,
    method: str = DEFAULT.name,
    cutoff: float | None = None,
    mode: str = "out",
    partners: int | None = None,
    errors: str = AUTO,
    **reading: Any,
) -> Reconstruction:
    """Correct a measured network's degree histogram, from whatever you know of its errors.

    Give a rate of false links and one of missed links; or a reference; or several measurements. Or, in
    place of `data`, give the p-values or series that it came from. No rate is ever assumed. The result's
    `evidence` says what it rests on.

    Parameters
    ----------
    data
        Anything that `read_network` takes: a path, a graph, a matrix, a table of links or a list of pairs.
        A list of those is repeated measurements of one network, as is a stack or a file of waves with
        ``layer="each"``. Degrees, as `reconstruct` takes them, will do with `alpha` or `specificity`.
        A saved analysis needs no other argument.
    alpha, fdr, precision, specificity
        One rate of false links: the share of absent pairs that are reported, the share of detected links
        that are false, the share that are true, or 1 − α.
    beta, recall, sensitivity
        One rate of missed links: the share of true links that are missed, or that are caught. Given
        alone for one network, α is bounded from its structure, if that is clustered. See docs/links.md.
        Any of these seven rates may be a range, such as ``recall=(0.4, 0.6)``. The estimate is then at its
        middle, and every band and interval holds wherever in it the rate lies. A single value is taken as
        exact. One range costs two more corrections, and two cost four.
    guess
        The rates are only a guess. Each single value then stands for a range, from half to twice its odds.
    alpha_spread, beta_spread, alpha_se, beta_se
        As in `ErrorRates`, to go with those rates.
    reference, reference_kind
        The truth for some pairs, in any form that `data` takes: checked "pairs" marked 1 or 0, or a trusted
        "network" on some nodes. By default it is taken as checked pairs if any is marked 0.
    reference_nodes
        Which nodes a trusted network checked, since a list of links omits those that have none: "all",
        "named" for only those that it names, or a file or list of their labels.
    only_checked
        Whether only the reference's checked pairs count. By default they do if they run from a few nodes
        to many, as a gold standard's do.
    population
        Number of nodes in the whole network, if the data are the links among a random sample of them. The
        result is then for all nodes, while the rates are those within the sample, whose size is `n_nodes`.
    p_values, statistic, n_samples
        The unadjusted, two-sided p-value of every tested pair, as a matrix, a table of pairs or a file; NaN
        is an untested pair. With `statistic` "z" they are z-scores, and with "r" correlations of
        `n_samples` samples; "covariance" and "fisher-z" are other forms of those. No cut is needed:
        `threshold` only names the p-value at which `rates` and `observed` are reported, by default that of a
        5 % false discovery rate. See docs/p-values.md.
    series, correlation
        A table of samples × nodes, whose pairs are tested by "partial" correlation (the default) or by
        "plain" correlation, which counts indirect links too. Autocorrelation is allowed for.
        See docs/series.md. With a `statistic`, `series` is the same as `p_values`.
    min_correlation
        For series or correlations: a link is a pair whose true |correlation| exceeds this, and the sampling
        noise is removed. Use it for real data, in which hardly any correlation is exactly 0.
    nodes_in, leave_out
        Whether the series' nodes are its "columns" or its "rows", by default found or asked for; and the
        names of those that are not nodes. `nodes` names those that are.
    transform
        "rank" for Spearman's correlation, or "clr" for centred log-ratios of counts.
    run_starts
        For runs joined end to end, the first sample of each, counted from 1. Each run is centred by itself.
    listed_below
        The p-value at which a list of pairs was cut, if it was. Give `n_nodes` too.
    progress
        Called now and then with the share done, which rises from 0 to 1.
    errors
        For stated rates and one network. "independent" is the model of Cecchini and Schelter.
        "structured" corrects chiefly the net loss or gain of links, which is safer under real errors. "auto"
        tests whether independent errors could have given this network; the result's `errors` has its choice.
    complete, method, cutoff, mode, partners
        As for `reconstruct`. A plain edge list is not complete, and `n_nodes` of the result estimates how
        many nodes there are.
    **reading
        Keywords of `read_network`, such as `directed`, `threshold` or `n_nodes`. The reader's warnings
        come first among the result's.

    Returns
    -------
    Reconstruction
        The corrected histogram with its bands, each node's degree, a `verdict`, and `warnings`.

    Raises
    ------
    InputError
        If the data or the options cannot be used. It has a `code`, and may have `fixes`.

    References
    ----------
    Cecchini and Schelter (2018). Analytical approach to network inference: Investigating degree
    distribution. Physical Review E 98, 022311.

    Examples
    --------
    The list of links omits the nodes that showed none. There are 1,000, with a mean degree of 4:

    >>> import networkx as nx
    >>> from degrecon_core import ErrorRates, perturb
    >>> seen = perturb(nx.barabasi_albert_graph(1000, 2, seed=1), ErrorRates(0.0005, 0.5), rng=1)
    >>> fit = correct(list(zip(seen.source, seen.target)), fdr=0.2, recall=0.5)
    >>> fit.observed.n_nodes < fit.n_nodes.low <= 1000 <= fit.n_nodes.high, round(fit.mean_degree().estimate)
    (True, 4)
    """
    keywords = {name: value for name, value in locals().items() if name in OPTIONS} | reading
    inputs = {"data": data, "p_values": p_values, "series": series}
    given = [name for name, value in inputs.items() if value is not None]
    if len(given) != 1:
        raise InputError.of(
            "input-ambiguous", "Give exactly one of a measured network, {p_values} and {series}."
        )
    known, settings = from_keywords(Knowledge, keywords), from_keywords(Settings, keywords)
    complete, notes = _as_true_or_false(complete)
    options = read_options(reading | {"complete": complete}, "correct")
    procedure = Procedure.of(given[0], keywords)
    source = materialized(inputs[given[0]])
    items = tuple(source) if procedure is None and is_several(source) else (source,)
    request = Request(items, options, known, settings, procedure)
    progress = checked("progress", progress)
    with as_stage(progress, 0, _READING_SHARE):
        analysis = (_load_saved(request) if is_saved(source) else request).read()
    with as_stage(progress, _READING_SHARE, 1):
        return replace(analysis, notes=analysis.notes + notes).fit


def _load_saved(request: Request) -> Request:
    """Load the saved analysis given as `data`."""
    given = given_among(vars(request.known) | vars(request.options) | vars(request.settings))
    if request.procedure or given.keys() - {"max_bytes", "errors"}:
        raise InputError.of(
            "saved-analysis-with-options",
            "A saved analysis has its own settings. Give it as the data, with no other keyword but {errors}.",
        )
    first, *other = read_saved(request.items[0], request.options.max_bytes).requests
    if other:
        raise InputError.of(
            "saved-analysis-of-other-kind", "This saved analysis is a comparison. Give it to compare."
        )
    return first.with_errors(given.get("errors"))


def read_options(reading: dict[str, Any], function: str) -> ReadOptions:
    """From the further keywords of a public `function`."""
    if unknown := sorted(reading.keys() - set(names_in(Group.READING))):
        raise InputError.of(
            "unknown-option",
            "{function} has no keyword {keyword}. See help({function}) and help(read_network).",
            function=function,
            keyword=quoted(unknown[0]),
        )
    return ReadOptions(**reading)


def _as_true_or_false(complete: object) -> tuple[bool | None, tuple[Message, ...]]:
    """`complete` as True, False or None; with a warning if it was given as anything else."""
    if complete is None or isinstance(complete, bool | np.bool_):
        return None if complete is None else bool(complete), ()
    if np.ndim(complete):  # type: ignore[arg-type]
        raise invalid("complete", "True, False or None", complete)
    taken = bool(complete) and str(complete).strip().lower() not in ("no", "n", "false", "0")
    warning = Message(
        "value-reinterpreted",
        "{complete} must be True or False, so {value!r} was taken as {taken}.",
        value=complete,
        taken=taken,
        fixes=[Fix(f"Give it as {taken}", {"complete": taken})],
    )
    return taken, (warning,)

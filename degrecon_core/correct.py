"""The one way in: data and what the user knows → a `Reconstruction`."""

import os
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

from degrecon_core.errors import InputError, require_share
from degrecon_core.estimators.registry import DEFAULT
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network, as_network, is_graph
from degrecon_core.readers import (
    CheckedPairs,
    ImportReport,
    NamedBytes,
    ReadOptions,
    among_checked,
    holds_links,
    is_several,
    load_degrees,
    materialized,
    options_for_reference,
    read_layers,
    read_network,
)
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.readers.options import EACH
from degrecon_core.readers.tables.degree_columns import NotANetwork
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.correlations.pair_tests import PairTests
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.correlations.route import with_tests
from degrecon_core.routes.knowledge import ON_FALSE_LINKS, ON_MISSED_LINKS, Knowledge
from degrecon_core.routes.observing import aligned
from degrecon_core.routes.rates.bounded import with_structure
from degrecon_core.routes.rates.figures import Reported, complement
from degrecon_core.routes.rates.independent import reconstruct
from degrecon_core.routes.rates.reported import with_figures
from degrecon_core.routes.reference.rates import read_reference
from degrecon_core.routes.reference.route import with_reference
from degrecon_core.routes.repeats.route import with_repeats
from degrecon_core.routes.settings import Settings


def correct(
    data: Any = None,
    *,
    alpha: float | None = None,
    beta: float | None = None,
    fdr: float | None = None,
    precision: float | None = None,
    specificity: float | None = None,
    recall: float | None = None,
    sensitivity: float | None = None,
    alpha_spread: float | None = None,
    beta_spread: float | None = None,
    alpha_se: float | None = None,
    beta_se: float | None = None,
    reference: Any = None,
    reference_kind: str | None = None,
    only_checked: bool | None = None,
    p_values: Any = None,
    series: Any = None,
    statistic: str | None = None,
    n_samples: int | None = None,
    correlation: str | None = None,
    listed_below: float | None = None,
    progress: Callable[[float], object] | None = None,
    complete: bool | None = None,
    method: str = DEFAULT.name,
    cutoff: float | None = None,
    mode: str = "out",
    partners: int | None = None,
    **reading: Any,
) -> Reconstruction:
    """Correct a measured network's degree histogram, from whatever you know of its errors.

    Give a figure on false links and one on missed links; or a reference; or several measurements. Or, in
    place of `data`, give the p-values or series that it came from. No rate is ever assumed. The result's
    `evidence` says what it rests on.

    Parameters
    ----------
    data
        Anything that `read_network` takes: a path, a graph, a matrix, a table of links or a list of pairs.
        A list of those is repeated measurements of one network, as is a stack or a file of waves with
        ``layer="each"``. Degrees, as `reconstruct` takes them, will do with `alpha` or `specificity`.
    alpha, fdr, precision, specificity
        One figure on false links: the share of absent pairs that are reported, the share of detected links
        that are false, the share that are true, or 1 − α.
    beta, recall, sensitivity
        One figure on missed links: the share of true links that are missed, or that are caught. Given
        alone for one network, α is bounded from its structure, if that is clustered. See docs/links.md.
    alpha_spread, beta_spread, alpha_se, beta_se
        As in `ErrorRates`, to go with those figures.
    reference, reference_kind
        The truth for some pairs, in any form that `data` takes: checked "pairs" marked 1 or 0, or a trusted
        "network" on some nodes. By default it is taken as checked pairs if any is marked 0.
    only_checked
        Whether only the reference's checked pairs count. By default they do if they run from a few nodes
        to many, as a gold standard's do, or if they are in a file and the data are cut in this call.
    p_values, statistic, n_samples
        The unadjusted, two-sided p-value of every tested pair, as a matrix, a table of pairs or a file; NaN
        is an untested pair. With `statistic` "z" they are z-scores, and with "r" correlations of
        `n_samples` samples. No cut is needed: `threshold` only names the p-value at which `rates` and
        `observed` are reported, by default that of a 5 % false discovery rate. See docs/p-values.md.
    series, correlation
        A table of samples × nodes, whose pairs are tested by "partial" correlation (the default) or by
        "plain" correlation, which counts indirect links too. Autocorrelation is allowed for.
    listed_below
        The p-value at which a list of pairs was cut, if it was. Give `n_nodes` too.
    progress
        For p-values and series, called with the share done, from 0 to 1.
    complete, method, cutoff, mode, partners
        As for `reconstruct`. A plain edge list is not complete, and `n_nodes` of the result estimates how
        many nodes there are.
    **reading
        Keywords of `read_network`, such as `directed`, `threshold` or `n_nodes`. The reader's warnings
        come first among the result's.

    Examples
    --------
    The list of links omits the nodes that showed none. There are 1,000, with a mean degree of 4:

    >>> import networkx as nx
    >>> from degrecon_core import perturb
    >>> seen = perturb(nx.barabasi_albert_graph(1000, 2, seed=1), ErrorRates(0.0005, 0.5), rng=1)
    >>> fit = correct(list(zip(seen.source, seen.target)), fdr=0.2, recall=0.5)
    >>> fit.observed.n_nodes < fit.n_nodes.low <= 1000 <= fit.n_nodes.high, round(fit.mean_degree().estimate)
    (True, 4)
    """
    given = locals()
    known = Knowledge(**{field.name: given[field.name] for field in fields(Knowledge)})
    settings = Settings(method, cutoff, mode, partners)
    inputs = [name for name in ("data", "p_values", "series") if given[name] is not None]
    if len(inputs) != 1:
        raise InputError("Give exactly one of a measured network, p_values or series.")
    procedure = Procedure.of(inputs[0], given, known)
    if procedure:
        options = _options(reading | {"complete": complete})
        if isinstance(p_values, PairTests):
            return with_tests(p_values, options.threshold, settings, progress)
        tests = procedure.read(given[inputs[0]], options)
        return _with_doubts(with_tests(tests, options.threshold, settings, progress), [tests.pairs])
    data = materialized(data)
    measured = _read(data, _options(reading), known, complete)
    fit, items = _by_route(measured, known, settings, complete), data if is_several(data) else [data]
    if all(isinstance(item, Network | Degrees) for item in items):  # the caller has seen their reports
        return fit
    return _with_doubts(fit, measured if is_several(measured) else [measured])


def _by_route(measured: Any, known: Knowledge, settings: Settings, complete: bool | None) -> Reconstruction:
    if known.reference is not None:
        return with_reference(*_against_reference(_networks(measured), known), settings)
    false, missed = known.among(ON_FALSE_LINKS), known.among(ON_MISSED_LINKS)
    alpha, beta = known.alpha, known.beta
    if alpha is not None and beta is not None:
        return reconstruct(
            measured, ErrorRates(alpha, beta, **known.extras), **vars(settings), complete=complete
        )
    if false and missed:
        return with_figures(measured, Reported.of(false, missed), known.extras, settings, complete)
    if is_several(measured) and len(measured) > 1 and not (known.among(("fdr", "precision")) or known.extras):
        if known.specificity is not None:
            alpha = complement(require_share("specificity", known.specificity))
        for name, found in known.among(("recall", "sensitivity")).items():
            beta = complement(require_share(name, found))
        return with_repeats(measured, alpha, beta, settings)
    if missed and is_several(measured) and len(measured) == 1:
        return with_structure(measured[0], known, settings)
    raise InputError(_too_little(false, missed))


def _with_doubts(fit: Reconstruction, read: list[Any]) -> Reconstruction:
    """The reader's warnings come first, as nobody sees its report."""
    reports = [report for item in read if isinstance(report := getattr(item, "report", None), ImportReport)]
    doubts = tuple(dict.fromkeys(warning for report in reports for warning in report.warnings))
    return replace(fit, _route=replace(fit._route, reading_warnings=doubts)) if doubts else fit


def _options(reading: dict[str, Any]) -> ReadOptions:
    if unknown := sorted(reading.keys() - {field.name for field in fields(ReadOptions)}):
        raise InputError(f"correct has no keyword {unknown[0]}. See help(correct) and help(read_network).")
    return ReadOptions(**reading)


def _read(data: Any, options: ReadOptions, known: Knowledge, complete: bool | None) -> Any:
    """A list of Networks; or degrees, as they came."""
    if not (is_several(data) or holds_links(data)):
        if options.as_keywords():
            raise InputError(f"Degrees have no use for {', '.join(options.as_keywords())}. Leave those out.")
        return data
    items = data if is_several(data) else [data]
    already_read = all(map(is_graph, items)) and not (options.as_keywords() or known.only_checked)
    if already_read:
        nets = [as_network(item) for item in items]
        return nets if complete is None else [replace(net, complete=complete) for net in nets]
    if (
        isinstance(known.reference, str | os.PathLike | bytes | NamedBytes)
        and known.reference_kind != "network"
    ):
        options = options_for_reference(options, _as_file(known.reference), known.only_checked)
    if known.only_checked and options.checked is None:
        raise InputError(
            "only_checked needs a reference that is a file of pairs marked 1 and 0. Leave it out."
        )
    try:
        keywords = vars(replace(options, complete=complete))
        if options.layer == EACH:
            return [net for item in items for net in read_layers(item, **keywords).values()]
        return [read_network(item, **keywords) for item in items]
    except NotANetwork:
        if not is_file(data):
            raise
        return load_degrees(data, options)


def _as_file(reference: str | os.PathLike[str] | bytes | NamedBytes) -> str | NamedBytes:
    if isinstance(reference, bytes):
        return NamedBytes("reference", reference)
    return reference if isinstance(reference, NamedBytes) else os.fsdecode(reference)


def _networks(measured: Any) -> list[Network]:
    if not is_several(measured):
        raise InputError("These are degrees, and a reference needs the links. Give the network itself.")
    return list(measured)


def _against_reference(nets: list[Network], known: Knowledge) -> tuple[list[Network], Network | CheckedPairs]:
    reference = known.reference
    if is_graph(reference):
        return aligned(nets), as_network(reference)
    if not isinstance(reference, CheckedPairs):
        reference = read_reference(materialized(reference), nets[0], known.reference_kind)
    if isinstance(reference, CheckedPairs) and known.only_checked is not False:
        nets = [among_checked(net, reference) for net in nets]
    return aligned(nets), reference


def _too_little(false: dict[str, float], missed: dict[str, float]) -> str:
    if false:
        return "The share of links that were missed is not known. Give beta or recall too."
    if missed:
        return "How many links are false is not known. Give alpha, fdr, precision or specificity too."
    return (
        "Nothing is known of the errors, and one measurement cannot tell. Give fdr and recall, or alpha and "
        "beta, or give reference, or three or more measurements with no other figure."
    )

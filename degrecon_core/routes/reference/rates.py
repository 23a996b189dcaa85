"""Rates from a reference: a trusted network on some of the nodes, or a list of checked pairs."""

from typing import Any

import pandas as pd

from degrecon_core.errors import InputError
from degrecon_core.messages import Message, phrase
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import implied_density, impossible_density, within
from degrecon_core.model.labels import is_bipartite, warn_of_spelling
from degrecon_core.model.network import Network, as_network, is_graph
from degrecon_core.model.rate_estimate import RateEstimate, normal_reach
from degrecon_core.model.text import count_of, some, told_apart
from degrecon_core.options.checking import checked as checked_value
from degrecon_core.options.checking import leaving_out
from degrecon_core.readers import CheckedPairs, read_checked_pairs, read_network
from degrecon_core.readers.build import ZERO
from degrecon_core.readers.side_files import Unmarked, about_side_file
from degrecon_core.readers.source import Source
from degrecon_core.routes.reference.checked_nodes import CheckedNodes, read_checked_nodes
from degrecon_core.routes.reference.comparison import CheckedErrors, against_network, against_pairs
from degrecon_core.routes.reference.spread import NodeErrors, rate_interval

_MIN_PAIRS = 20  # with fewer, one error moves a rate by over 0.05
_ALL_LISTED = 0.99  # a file that marks this share of the non-links 0 is taken to list them all
# These warnings of the reader do not concern a reference, which has the measurement's direction and sides.
_SETTLED_BY_MEASUREMENT = ("direction-imposed", "may-be-bipartite", "sides-ignored")
_AS_NETWORK = phrase(
    "If every pair among its nodes was checked, give it as a trusted network[[ ({reference_kind=network})]]."
)


def rates_from_reference(
    observed: Any, reference: Any, *, mode: str = "out", level: float = 0.9, reference_nodes: Any = None
) -> RateEstimate:
    """Estimate α and β, and how they differ between nodes, from pairs whose truth is known.

    α is the share of checked non-links that were detected, β the share of checked links that were not;
    no other pair counts. Each spread is a beta-binomial fit to the errors node by node, and is 0 unless
    the data show it. Intervals allow for errors that cluster at nodes. Nodes are matched by label, and a
    checked node that the measurement lacks is isolated there. No list of all pairs is ever built.

    Parameters
    ----------
    observed
        The measurement: a `Network` or a networkx graph.
    reference
        A `Network` or networkx graph, trusted on every pair among its nodes; or a path or binary file
        with rows of two labels and 1 (link) or 0 (no link). The pairs must have been chosen without
        regard to the measurement.
    mode
        In a directed network, whether the spreads are those of "out" or of "in" links.
    level
        The coverage of the intervals.
    reference_nodes
        As for `correct`.

    Returns
    -------
    RateEstimate
        Its `rates` can be given to `reconstruct`. It also has their `intervals`, the `warnings`, and as
        `evidence` a table of each checked node's links, non-links and errors.

    References
    ----------
    Kish (1965), Survey Sampling, for the design effect that widens the intervals.

    Self and Liang (1987), Journal of the American Statistical Association 82, 605, for the test of a spread.

    Examples
    --------
    >>> import networkx as nx
    >>> from degrecon_core import perturb
    >>> true = nx.gnm_random_graph(400, 8000, seed=1)
    >>> observed = perturb(true, ErrorRates(0.02, 0.3), rng=1)
    >>> found = rates_from_reference(observed, true.subgraph(range(200)))
    >>> round(found.rates.alpha, 2), round(found.rates.beta, 1)
    (0.02, 0.3)
    """
    net = as_network(observed)
    net.side(mode)  # refuses an unknown mode
    nodes = read_checked_nodes(checked_value("reference_nodes", reference_nodes))
    comparison, warnings = compare(net, reference, nodes)
    return estimate_rates([net], [comparison], warnings, mode, level)


def compare(
    observed: Network, reference: Any, nodes: CheckedNodes = None
) -> tuple[CheckedErrors, list[Message]]:
    """The comparison, and the warnings about how the reference was read and how its labels match."""
    checked, warnings = _read_and_compare(observed, reference, nodes)
    _require_evidence(observed, checked)
    return checked, [*warnings, *_label_warnings(checked), *checked.warnings]


def estimate_rates(
    nets: list[Network],
    comparisons: list[CheckedErrors],
    warnings: list[Message],
    mode: str,
    level: float = 0.9,
) -> RateEstimate:
    """The rates of one aligned measurement, or the average rates of several, from a comparison for each.

    Each node's errors and checked pairs are summed over the measurements. Errors that recur on the same
    pair then cluster at its nodes, which the intervals allow for. `warnings` come first among the result's.
    """
    first, repeats, z = comparisons[0], len(nets), normal_reach(level)
    n_links, n_gaps = first.links.n_edges, first.n_gaps
    tables: list[pd.DataFrame] = [
        sum(one.by_node(end) for one in comparisons) for end in (mode, "in" if mode == "out" else "out")
    ]
    intervals, values = {}, {}
    for name, errors, trials, pairs in (
        ("alpha", "false", "non_links", n_gaps),
        ("beta", "missed", "links", n_links),
    ):
        ends = [NodeErrors(table[errors].to_numpy(), table[trials].to_numpy()) for table in tables]
        intervals[name], values[f"{name}_se"] = rate_interval(ends, repeats * pairs, z)
        values[name], values[f"{name}_spread"] = ends[0].rate, ends[0].spread
        if ends[0].measurable:
            intervals[f"{name}_spread"] = ends[0].spread_interval(z)
    rates, warnings = ErrorRates(**values), warnings + _count_warnings(first)

    counts = [
        (net.n_edges, one.false.n_edges, one.missed.n_edges)
        for net, one in zip(nets, comparisons, strict=True)
    ]
    each = pd.DataFrame(counts, pd.RangeIndex(1, repeats + 1, name="measurement"), ["links", "alpha", "beta"])
    n_detected, n_false, n_missed = each.sum().tolist()
    density, n_pairs = None, nets[0].n_pairs
    if n_links + n_gaps >= n_pairs and repeats * n_links - n_missed + n_false == n_detected:
        density = n_links / (n_links + n_gaps)  # the whole network was checked
    elif rates.signal > 1e-12:
        mean_detected = round(n_detected / repeats)
        intervals["density"] = within(implied_density(mean_detected, n_pairs, rates, z), 1)
        density = intervals["density"].estimate
        warnings += impossible_density(mean_detected, n_pairs, rates)
    if intervals["alpha"].high + intervals["beta"].high >= 1:
        warnings.append(
            Message(
                "no-better-than-chance",
                "On the checked pairs the measurement is not clearly better than chance (α + β may reach 1), "
                "so a correction would say little. Check that both files label the nodes the same way.",
            )
        )
    kind = "a list of checked pairs" if first.gaps else f"a trusted network of {first.links.n_nodes:,} nodes"
    average = f", on average over {repeats} measurements" if repeats > 1 else ""
    return RateEstimate(
        rates,
        f"Estimated from {kind}{average}: {n_false / repeats:,.0f} of {count_of(n_gaps, 'checked non-link')} "
        f"{_was_or_were(n_false / repeats)} detected, and {n_missed / repeats:,.0f} of "
        f"{count_of(n_links, 'checked link')} {_was_or_were(n_missed / repeats)} missed.",
        density,
        intervals,
        level,
        missing=[one.missing for one in comparisons],
        evidence=tables[0],
        warnings=warnings,
        by_measurement=each.assign(alpha=each["alpha"] / n_gaps, beta=each["beta"] / n_links)
        if repeats > 1
        else None,
    )


def _was_or_were(count: float) -> str:
    return "was" if round(count) == 1 else "were"


def read_reference(
    source: Source, observed: Network, kind: str | None = None, **settings: Any
) -> Network | CheckedPairs:
    """Read a file as checked "pairs" or as a trusted "network", with the measurement's direction and sides.

    Without a `kind`, a file that marks any pair 0 is a list of checked pairs.
    """
    settings = {
        "directed": observed.directed,
        "pairs": "bipartite" if is_bipartite(observed) else None,
    } | settings
    problem = None
    if kind != "network":
        try:
            pairs = read_checked_pairs(source, **settings)
            if kind == "pairs" or not pairs.linked.all():
                return pairs
        except InputError as error:
            problem = error
    try:
        network = read_network(source, **settings)
    except InputError as error:
        raise InputError(_in_reference((problem or error).message)) from None
    if problem and not (kind is None and isinstance(problem, Unmarked)):
        raise InputError(_in_reference(problem.message).followed_by(_AS_NETWORK))
    return network


def _in_reference(message: Message) -> Message:
    return about_side_file("the reference", message)


def _read_and_compare(
    observed: Network, reference: Any, nodes: CheckedNodes
) -> tuple[CheckedErrors, list[Message]]:
    """The comparison, and the warnings about how the reference was read."""
    if not is_graph(reference):
        if nodes is not None:
            raise InputError.of(
                "option-not-applicable",
                "{reference_nodes} cannot be used with pairs marked 1 and 0, which say themselves what was "
                "checked. Leave it out.",
                fixes=[leaving_out("reference_nodes")],
            )
        pairs = (
            reference if isinstance(reference, CheckedPairs) else read_reference(reference, observed, "pairs")
        )
        assert isinstance(pairs, CheckedPairs)
        return against_pairs(observed, pairs), [*map(_in_reference, pairs.warnings)]
    trusted = as_network(reference)
    checked, report = against_network(observed, trusted, nodes), trusted.report
    zeros = report.set_aside.get(ZERO, 0) if report else 0
    of_reading = [
        _in_reference(warning)
        for warning in (report.warnings if report else ())
        if warning.code not in _SETTLED_BY_MEASUREMENT
    ]
    if not 0 < zeros < _ALL_LISTED * checked.n_gaps:
        return checked, of_reading
    return checked, [
        *of_reading,
        Message(
            "reference-zeros-ignored",
            "The reference's file marks {zeros} 0, but it was read as a trusted network, so all {total:,} "
            "unlinked pairs count as checked. If only the listed pairs were checked, give the file itself as "
            "checked pairs[[ ({reference_kind=pairs})]].",
            zeros=count_of(zeros, "pair"),
            total=checked.n_gaps,
        ),
    ]


def _require_evidence(observed: Network, checked: CheckedErrors) -> None:
    """Refuse a comparison from which α or β cannot be estimated."""
    if observed.n_pairs == 0:
        raise InputError.of(
            "network-too-small",
            "The measurement has no pair of nodes. Give one with at least two nodes.",
        )
    if checked.links.n_edges == 0:
        raise InputError.of(
            "reference-incomplete",
            "The reference has no links, so it cannot give β. Add pairs known to be linked.",
        )
    if checked.n_gaps == 0:
        raise InputError.of(
            "reference-incomplete",
            "The reference has no checked non-links, so it cannot give α. Add pairs marked 0. {otherwise}",
            otherwise=_AS_NETWORK,
        )
    if len(checked.missing) == checked.links.n_nodes - checked.n_added:
        raise InputError.of(
            "reference-labels-differ",
            "The reference ({labels}) shares no node label with the measurement ({measured}). Name the nodes "
            "the same way in both.",
            labels=some(checked.missing, 3),
            measured=some(observed.names[:4], 3),
        )
    if checked.missed.n_edges == 0 and checked.false.n_edges == checked.n_gaps:
        total = checked.links.n_edges + checked.n_gaps
        raise InputError.of(
            "reference-all-detected",
            "All {total:,} checked pairs are detected links. That gives a precision of {share}, but neither "
            "α nor β. Check pairs chosen without regard to the measurement[[, or leave {reference} out and "
            "give this {precision} with a known {recall}]].",
            total=total,
            share=told_apart(checked.links.n_edges / total, 1)[0],
        )


def _label_warnings(checked: CheckedErrors) -> list[Message]:
    warnings = warn_of_spelling(checked.spelling, "the reference and the measurement")
    n_nodes = checked.links.n_nodes - checked.n_added
    if 2 * len(checked.missing) > n_nodes:
        warnings.append(
            Message(
                "reference-nodes-unmatched",
                "{missing:,} of the reference's {total:,} nodes are not in the measurement ({labels}) and "
                "count as isolated there. If they are named differently or were not measured, β is "
                "overstated and α understated: rename them, or remove them from the reference.",
                missing=len(checked.missing),
                total=n_nodes,
                labels=some(sorted(checked.missing), 3),
            )
        )
    return warnings


def _count_warnings(checked: CheckedErrors) -> list[Message]:
    counts = ("α", checked.n_gaps, "checked non-link"), ("β", checked.links.n_edges, "checked link")
    return [
        Message(
            "few-checked-pairs",
            "{rate} rests on only {few}. Check more pairs.",
            rate=rate,
            few=count_of(count, kind),
        )
        for rate, count, kind in counts
        if count < _MIN_PAIRS
    ]

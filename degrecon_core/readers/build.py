"""The second stage of a read: from the rows as listed to a network, with every row accounted for."""

from dataclasses import replace

import numpy as np

from degrecon_core.arrays import Floats, Ints, Mask, distinct
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message, phrase
from degrecon_core.model.network import Network, Scores, as_network, link_keys, with_unmeasured, without_nodes
from degrecon_core.model.report import ImportReport
from degrecon_core.model.text import count_of, percent, quoted, some
from degrecon_core.readers.completeness import is_complete
from degrecon_core.readers.direction import direction, mirrored
from degrecon_core.readers.listing import MISSING_WEIGHTS, ZERO, Listing, mask_of
from degrecon_core.readers.recognition import Recognised, recognise
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.sides import Extras, added, kind_of_pairs, place
from degrecon_core.readers.tables.words import is_p_value
from degrecon_core.readers.unmeasured import settle_unmeasured

_UNEQUAL = "Every link runs both ways, but with unequal weights."
_MAX_P_CUT = 0.25  # a threshold up to this, on values that spread evenly from 0 to 1, is meant as a p-value


def build(listing: Listing, parsed: Reading, extras: Extras) -> Network:
    """Apply direction, checked pairs, threshold and node list. Neither argument is changed."""
    reading = parsed.resumed()
    pairs = kind_of_pairs(listing, reading)
    directed = direction(listing, pairs, reading)
    if directed and listing.both_ways is not None:
        listing = mirrored(listing, listing.both_ways, reading)
    frame, possible = place(listing, pairs, directed, extras, reading)
    complete = is_complete(frame, listing, pairs, reading)
    rows = _Rows(frame, listing)
    if possible is not None:
        rows.drop("unchecked pairs", ~possible)
    unmeasured, dropped = settle_unmeasured(listing, frame, reading)
    if dropped.any():
        rows.drop("rows of dropped nodes", dropped[rows.source] | dropped[rows.target])
    rows.drop("self-loops", rows.source == rows.target)
    keep = strong_end(listing, reading.options.keep)
    found = recognise(listing) or Recognised()
    if reading.options.cuts and reading.options.keep is None and keep == "above":
        _require_direction_of_cut(found, reading)
    if reading.options.cuts and found.statistics == ("covariance",):
        reading.warn(
            Message(
                "weights-are-covariances",
                "{finding} A cut on covariances favours the nodes that vary most. Cut their correlations "
                "instead[[, or give the file as {p_values}, with {remedy}]].",
                finding=found.finding,
                remedy=found.remedy,
            )
        )
    _drop_unscored(rows, keep, listing, reading)
    scores = _scores(rows, keep, reading)
    if rows.weight is not None and (threshold := reading.options.threshold) is not None:
        rows.drop("short of the threshold", ~reaches(strength_of(rows.weight, keep), threshold, keep))
    keys = _merge(rows, listing, reading)
    if reading.options.top is not None and rows.weight is not None:
        keys = _top(rows, keys, strength_of(rows.weight, keep), reading)
    source, target = np.divmod(keys, max(frame.n_nodes, 1))
    network = replace(frame, source=source, target=target, complete=complete, scores=scores)
    network = with_unmeasured(without_nodes(network, dropped) if dropped.any() else network, unmeasured)
    _judge_density(as_network(network), rows.weight, listing, found, reading)
    unlinked = ~(mask_of(network.source, network.n_nodes) | mask_of(network.target, network.n_nodes))
    unknown = np.logical_or(*unmeasured.masks(network.names)) if any(unmeasured) else np.zeros_like(unlinked)
    report = ImportReport.of(
        reading,
        format=listing.format,
        directed=directed,
        n_nodes=network.n_nodes,
        n_isolated=int((unlinked & ~unknown).sum()),
        n_unmeasured=int(unknown.sum()),
        n_added=added(frame, listing, pairs),
        unit=listing.unit,
        rows_read=len(listing.source) + sum(listing.set_aside.values()),
        links_kept=network.n_edges,
        set_aside=rows.set_aside,
    )
    return replace(network, report=report)


class _Rows:
    """The rows still in the running, and a count of those that left."""

    def __init__(self, frame: Network, listing: Listing) -> None:
        self.source, self.target, self.weight = frame.source, frame.target, listing.weight
        self.n_nodes, self.directed = frame.n_nodes, frame.directed
        self.set_aside = dict(listing.set_aside)

    def drop(self, kind: str, which: Mask) -> int:
        count = int(which.sum())
        if count:
            self.set_aside[kind] = self.set_aside.get(kind, 0) + count
            stay = ~which
            self.source, self.target = self.source[stay], self.target[stay]
            self.weight = None if self.weight is None else self.weight[stay]
        return count


def strong_end(listing: Listing, keep: str | None) -> str:
    """Which weights count as strong: as set, else low ones for p-values and high ones for the rest."""
    return keep or ("below" if is_p_value(listing.weight_name) else "above")


def strength_of(weight: Floats, keep: str) -> Floats:
    """Weights turned so that the larger is the stronger."""
    return -weight if keep == "below" else np.abs(weight) if keep == "absolute" else weight


def reaches(strength: Floats, threshold: float, keep: str) -> Mask:
    """A weight that was once the threshold in single precision reaches it too, as it does in NumPy."""
    limit = -threshold if keep == "below" else threshold
    with np.errstate(all="ignore"):
        single = float(np.float32(limit))
    if single >= limit or single.is_integer():
        return strength >= limit
    return (strength >= limit) | (strength == single)


def _require_direction_of_cut(found: Recognised, reading: Reading) -> None:
    """Refuse to keep the highest of what look like p-values, unless the user has said so."""
    threshold = reading.options.threshold
    if threshold is not None and threshold > _MAX_P_CUT:
        return
    if found.statistics == ("p",) or ("p" in found.statistics and threshold is not None):
        raise Undecided.of(
            "cut-direction-unknown",
            "The weights spread evenly from 0 to 1, as p-values do, but the cut would keep the high ones. "
            "Use {keep=below} if they are p-values, and otherwise {keep=above}.",
            fixes=[
                Fix("They are p-values", {"keep": "below"}),
                Fix("High weights are strong", {"keep": "above"}),
            ],
        )


def _drop_unscored(rows: _Rows, keep: str, listing: Listing, reading: Reading) -> None:
    """Drop the rows whose weight, zero or missing, rules out a link whatever the cut."""
    options = reading.options
    if rows.weight is None:
        if options.cuts:
            raise Undecided.of(
                "weights-needed",
                "No weights were read, so the strongest links cannot be chosen. Set {weight} to the column "
                "that holds them, or leave {threshold} and {top} out.",
                fixes=[Fix("Keep every link", {"threshold": None, "top": None})],
            )
        if listing.rivals:
            warning = Message(
                "weight-guessed",
                "Every row was read as a link, though many have 0 in {columns}. Set {weight} to the column "
                "that marks the links, or use {weight=False}.",
                columns=some(listing.rivals),
            )
            reading.ask("weight", warning)
        return
    if options.cuts:
        reading.guess(
            "keep", keep, "the weights are p-values" if keep == "below" else "high weights are strong"
        )
        if options.keep is None and keep == "below" and len(listing.weight_name) == 1:
            reading.warn(
                Message(
                    "weights-read-as-p-values",
                    "The weights were taken for p-values, so low ones are strong. If they are probabilities "
                    "of a link, use {keep=above}.",
                    fixes=[
                        Fix("They are p-values", {"keep": "below"}),
                        Fix("They are probabilities of a link", {"keep": "above"}),
                    ],
                )
            )
        if count := rows.drop(MISSING_WEIGHTS, np.isnan(rows.weight)):
            reading.warn(
                Message(
                    "weights-missing",
                    "{rows} left out for having no weight. Fill in the weight of any that is a link.",
                    rows=count_of(count, "row was", "rows were"),
                )
            )
    zeros = 0 if listing.all_links else _drop_zeros(rows, keep, listing, reading)
    name = quoted(listing.weight_name)
    dropped = f"{count_of(zeros, 'row')} with 0 in it {'was' if zeros == 1 else 'were'} read as no link"
    if listing.rivals and (zeros or options.cuts):
        warning = Message(
            "weight-guessed",
            "The weights were taken from the column {name}{dropped}, and not from {others}. Set {weight} to "
            "the column that decides the links, or use {weight=False}.",
            name=name,
            dropped=f" ({dropped})" if zeros else "",
            others=some(listing.rivals),
        )
        reading.ask("weight", warning)
    elif zeros and listing.weight_unsure:
        warning = Message(
            "weight-guessed",
            "The column {name} was taken for weights, so {dropped}. Set {weight} to that column if it holds "
            "weights, and otherwise use {weight=False}.",
            name=name,
            dropped=dropped,
        )
        reading.ask("weight", warning)


def _drop_zeros(rows: _Rows, keep: str, listing: Listing, reading: Reading) -> int:
    """Drop the zeros unless they are strong, and warn of the other weights that may mean no link."""
    assert rows.weight is not None
    options = reading.options
    if count := int(np.isnan(rows.weight).sum()):
        warning = Message(
            "weights-missing",
            "{rows} kept despite having no weight. Use {missing=NA} to leave such rows out, or "
            "{missing=none} to keep them as links.",
            rows=count_of(count, "row was", "rows were"),
            fixes=[Fix("Leave those rows out", {"missing": "NA"}), Fix("Keep them", {"missing": "none"})],
        )
        reading.ask("missing", warning)
    if keep == "above" and options.keep is None and (count := int((rows.weight < 0).sum())):
        weights = count_of(count, "weight is", "weights are")
        if options.cuts:
            reading.warn(
                Message(
                    "weights-negative",
                    "{weights} negative, and negative weights count as the weakest. To go by their "
                    "absolute value, as for correlations, use {keep=absolute}.",
                    weights=weights,
                    fixes=[
                        Fix("Go by absolute value", {"keep": "absolute"}),
                        Fix("Negative weights are weak", {"keep": "above"}),
                    ],
                )
            )
        else:
            warning = Message(
                "weights-negative",
                "{weights} negative, and negative weights were kept as links. Set {missing} to any that "
                "stand for a missing value, or use {missing=none}.",
                weights=weights,
            )
            reading.ask("missing", warning)
    if keep != "below":
        return rows.drop(ZERO, rows.weight == 0)
    if listing.set_aside.get(ZERO):
        reading.warn(
            Message(
                "zero-weights",
                "Most cells are 0, so 0 was read as no link and not as the lowest weight. If a 0 is a "
                "strong link, write it as a tiny number such as 1e-300.",
            )
        )
    elif count := int((rows.weight == 0).sum()):
        reading.warn(
            Message(
                "zero-weights",
                "{weights} exactly 0. As low weights are strong here, 0 counts as a link. If it means no "
                "link, use {missing=0}.",
                weights=count_of(count, "weight is", "weights are"),
            )
        )
    return 0


def _scores(rows: _Rows, keep: str, reading: Reading) -> Scores | None:
    """The rows before the cut. Their arrays are shared, not copied, where that is possible."""
    if rows.weight is None:
        return None
    source, target, strength = rows.source, rows.target, strength_of(rows.weight, keep)
    if (missing := np.isnan(strength)).any():
        source, target, strength = source[~missing], target[~missing], strength[~missing]
    options = reading.options
    return Scores(source, target, strength, rows.directed, keep, options.threshold, options.top).if_varied()


def _merge(rows: _Rows, listing: Listing, reading: Reading) -> Ints:
    """The sorted keys of the distinct links. One sort tells repeats from both-ways listings."""
    keys = link_keys(rows.source, rows.target, rows.n_nodes, rows.directed)
    if rows.directed:
        keys = distinct(keys)
        rows.set_aside["repeats"] = len(rows.source) - len(keys)
        if listing.unequal_weights and reading.options.directed is None and not reading.options.pairs:
            reading.warn(_direction_guessed(_UNEQUAL, "directed"))
        return keys
    keys <<= 1
    keys |= rows.source > rows.target
    keys = distinct(keys)
    n_ordered = len(keys)
    keys >>= 1
    again = np.flatnonzero(keys[1:] == keys[:-1])
    keys = np.delete(keys, again) if len(again) else keys
    rows.set_aside |= {"repeats": len(rows.source) - n_ordered, "listed both ways": len(again)}
    doubt = "" if len(again) else listing.doubt
    if listing.unequal_weights:
        doubt = _UNEQUAL
    if listing.directed is None and 0 < len(again) < len(keys):
        doubt = (
            f"Of {len(keys):,} linked pairs, {count_of(len(again), 'is', 'are')} listed both ways and the "
            "rest one way, as in a directed network."
        )
    if doubt and reading.options.directed is None:
        reading.warn(_direction_guessed(doubt, "undirected"))
    return keys


def _direction_guessed(evidence: str, read_as: str) -> Message:
    return Message(
        "direction-guessed",
        "{evidence} It was read as {read_as}. Use {directed=True} or {directed=False} to settle it.",
        evidence=evidence,
        read_as=read_as,
        fixes=[
            Fix("Links have a direction", {"directed": True}),
            Fix("Links have no direction", {"directed": False}),
        ],
    )


def _top(rows: _Rows, keys: Ints, strength: Floats, reading: Reading) -> Ints:
    """The strongest links. A repeated link is as strong as its strongest row; ties go by file order."""
    top = reading.options.top or 0
    if top >= len(keys):
        if top > len(keys):
            reading.warn(
                Message(
                    "top-exceeds-links",
                    "{top} asks for {wanted}, but the file has only {present:,}, so none was cut. Lower it, "
                    "or leave it out.",
                    wanted=count_of(top, "link"),
                    present=len(keys),
                )
            )
        return keys
    enough = top + len(strength) - len(keys)  # so many rows hold `top` distinct links, whatever repeats
    near = np.flatnonzero(strength >= np.partition(strength, -enough)[-enough])
    order = near[np.argsort(-strength[near], kind="stable")]
    ranked = link_keys(rows.source[order], rows.target[order], rows.n_nodes, rows.directed)
    firsts = np.sort(np.unique(ranked, return_index=True)[1])
    if tied := int((strength[order[firsts[top:]]] == strength[order[firsts[top - 1]]]).sum()):
        reading.warn(
            Message(
                "top-splits-ties",
                "{links} as strong as the weakest one kept, but left out for coming later in the file. "
                "Set {threshold} instead of {top} to treat equal weights alike.",
                links=count_of(tied, "link was", "links were"),
            )
        )
    rows.set_aside[f"outside the top {top:,}"] = len(keys) - top
    return np.sort(ranked[firsts[:top]])


def _judge_density(
    network: Network, weight: Floats | None, listing: Listing, found: Recognised, reading: Reading
) -> None:
    options = reading.options
    if network.n_nodes == 0:
        raise InputError.of("no-links", "The file lists no nodes or links. Check that it was saved in full.")
    if network.n_edges == 0:
        reading.warn(
            Message("no-links-kept", "No links were kept. Check {columns}, {weight} and {threshold}.")
        )
    if weight is None or options.cuts or network.n_edges < 3:
        return
    if np.fmin.reduce(weight) == np.fmax.reduce(weight):
        return
    is_dense = network.n_edges > max(0.9 * network.n_pairs, 6)
    otherwise = ""
    if found.statistics:
        otherwise = phrase(
            " {finding}[[ Given as {p_values}, with {remedy}, it needs neither a cut nor error rates.]]",
            finding=found.finding,
            remedy=found.remedy,
        )
    # Rounding puts zeros among statistics, so their matrix need not be quite full.
    if listing.is_matrix and ((is_dense and found.statistics) or _is_full(listing, network)):
        raise Undecided.of(
            "threshold-needed",
            "All or nearly all pairs in this matrix have a weight, and would be links. Set {threshold} or "
            "{top} to say which are links. Add {keep=below} for p-values, or {keep=absolute} for "
            "correlations.{otherwise}",
            otherwise=otherwise,
        )
    if is_dense or ("p" in found.statistics and 2 * network.n_edges > network.n_pairs):
        reading.warn(
            Message(
                "most-pairs-linked",
                "{share} of all pairs have a weight and count as links. If the weights are scores, set "
                "{threshold} or {top}.{otherwise}",
                share=percent(network.n_edges / network.n_pairs),
                otherwise=otherwise,
            )
        )


def _is_full(listing: Listing, network: Network) -> bool:
    """Whether every pair is linked, not counting nodes that were added to the matrix."""
    first, second = mask_of(network.source, network.n_nodes), mask_of(network.target, network.n_nodes)
    if not network.directed:
        first = second = first | second
    ordered = int(first.sum()) * int(second.sum()) - int((first & second).sum())
    covers = (first | second).sum() >= min(len(listing.names), network.n_nodes)
    return bool(covers) and network.n_edges == (ordered if network.directed else ordered // 2)

"""How many nodes a list of links leaves out, under independent errors (`bayes/truncation.py`) or others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from degrecon_core.arrays import Ints
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.bayes.sampling import DRAWS
from degrecon_core.estimators.observation import Observation, Unseen
from degrecon_core.model.degrees import MAX_NODES, Degrees, as_degrees, from_sequence, without_zeros
from degrecon_core.model.distribution import Distribution
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network
from degrecon_core.model.replicates import seen_pairs
from degrecon_core.options.kinds import require_count

_ROUNDS = 6
_TOLERANCE = 0.05  # of the total: a smaller change moves the next round's answer by far less than its error
_MAX_OVER_CHAO = 2  # even without whole nodes missed, the interval reaches this multiple of the estimate

UnseenEstimator = Callable[[Degrees, ErrorRates, Unseen], Unseen]  # the last argument is the previous round's


@dataclass(frozen=True, eq=False)
class Totals:
    """A `network` with its unseen nodes: those that could start a link ("out"), and end one ("in").

    The two are the same nodes unless the network has two sides.
    """

    network: Network
    unseen: dict[str, Unseen]

    def partners(self, mode: str) -> int:
        return self.network.partners(mode) + self.unseen["in" if mode == "out" else "out"].count

    @property
    def n_pairs(self) -> int:
        net, senders, receivers = self.network, self.unseen["out"].count, self.unseen["in"].count
        more = senders * self.partners("out") + receivers * int(net.side("out").sum())
        return net.n_pairs + (more if net.directed else more // 2)

    def n_nodes(self, mode: str) -> int:
        return int(self.network.side(mode).sum()) + self.unseen[mode].count

    def pairs_given(self, mode: str, partners: int | None) -> int:
        """`n_pairs`, unless `partners` gives the number of possible neighbours per node."""
        if partners is None:
            return self.n_pairs
        return (
            self.n_nodes(mode) * require_count("partners", partners, 1) // (1 if self.network.directed else 2)
        )


def by_truncation(degrees: Degrees, rates: ErrorRates, before: Unseen) -> Unseen:
    """Fit the nodes with links. Any that are listed without one, say for a self-loop, are not missing."""
    draws: Ints = np.zeros(DRAWS, dtype=np.int64)
    if degrees.degree[-1] > 0:
        guess = Unseen(before.count + degrees.n_zeros)
        posterior = BayesPosterior(Observation(without_zeros(degrees), rates, unseen=guess))
        draws = np.maximum(posterior.draws.unseen[0] - degrees.n_zeros, 0)
    return Unseen(int(np.median(draws)), draws)


def by_lower_bound(degrees: Degrees, rates: ErrorRates, before: Unseen) -> Unseen:
    """For misses that may pile up on some nodes. Only β is used.

    With f₁ and f₂ nodes of one and two links, the estimate is the lower bound f₁(f₁ − 1) / 2(f₂ + 1) of Chao
    (1987, Biometrics 43, 783), but at most the f₁·β / (1 − β) that even misses can hide. The draws run from 0
    to the other extreme, where only whole nodes are missed, and so a share √(1 − β) of them is listed.
    """
    one, two = Distribution(degrees.degree, degrees.count.astype(float)).at(np.array([1, 2]))
    recall, linked = max(1 - rates.beta, 1 / MAX_NODES), degrees.n_nodes - degrees.n_zeros
    estimate = min(one * max(one - 1, 0) / (2 * (two + 1)), one * rates.beta / recall)
    most = max(linked / np.sqrt(recall) - linked, _MAX_OVER_CHAO * estimate)
    rank = np.random.default_rng(0).permutation(np.linspace(0, 1, DRAWS))
    above = np.expm1(np.interp(rank, (0.5, 0.95), np.log1p([estimate, most])))
    draws = np.where(rank < 0.5, 2 * rank * estimate, above) - degrees.n_zeros
    return Unseen(max(round(estimate) - degrees.n_zeros, 0), draws.round().clip(min=0).astype(np.int64))


def estimate_totals(
    aligned: Sequence[Network],
    rates_at: Callable[[int], ErrorRates],
    estimator: UnseenEstimator = by_truncation,
) -> Totals:
    """The nodes that are in none of these measurements; none if the network is `complete`.

    `rates_at` gives one measurement's rates from the number of possible pairs, on which α depends if it
    comes from a count of false links. A node's false links depend on the total too, so this iterates.
    """
    net = aligned[0]
    totals = Totals(net, dict.fromkeys(("out", "in"), Unseen()))
    if net.complete:
        return totals
    if len(aligned) > 1:
        source, target, _ = seen_pairs(aligned)
        net = replace(net, source=source, target=target)
    for _ in range(_ROUNDS):
        before, rates = totals, _rates_of_union(rates_at(totals.n_pairs), len(aligned))
        totals = replace(totals, unseen=_both_sides(net, before, rates, estimator))
        change = max(abs(totals.unseen[mode].count - before.unseen[mode].count) for mode in ("out", "in"))
        if change <= _TOLERANCE * (net.n_nodes + totals.unseen["in"].count):
            break
    return totals


def unseen_among(
    degrees: Degrees, rates: ErrorRates, fixed_partners: bool, estimator: UnseenEstimator = by_truncation
) -> Unseen:
    """The unseen nodes of an undirected network, from its degrees. Unless fixed, `partners` grows too."""
    unseen = Unseen()
    for _ in range(_ROUNDS):
        before, partners = unseen, degrees.partners + (0 if fixed_partners else unseen.count)
        unseen = estimator(replace(degrees, partners=partners), rates, before)
        if abs(unseen.count - before.count) <= _TOLERANCE * (degrees.n_nodes + unseen.count):
            break
    return unseen


def _both_sides(
    net: Network, before: Totals, rates: ErrorRates, estimator: UnseenEstimator
) -> dict[str, Unseen]:
    if net.senders is not None or net.receivers is not None:
        return {
            mode: estimator(as_degrees(net, mode, before.partners(mode)), rates, before.unseen[mode])
            for mode in ("out", "in")
        }
    degree, partners = net.degrees("out"), before.partners("out")
    if net.directed:  # a node is listed if it has a link either way: that is one degree over twice the pairs
        degree, partners = degree + net.degrees("in"), 2 * partners
    unseen = estimator(replace(from_sequence(degree), partners=partners), rates, before.unseen["out"])
    return dict.fromkeys(("out", "in"), replace(unseen, may_have_degree_zero=net.directed))


def _rates_of_union(rates: ErrorRates, repeats: int) -> ErrorRates:
    """The rates of the union of several measurements."""
    return replace(rates, alpha=1 - (1 - rates.alpha) ** repeats, beta=rates.beta**repeats)

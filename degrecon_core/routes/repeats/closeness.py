"""Whether the errors of repeated measurements follow the network's structure, as independent ones cannot."""

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.network import Network
from degrecon_core.routes.repeats.mixture import ALPHA, BETA
from degrecon_core.routes.repeats.node_spreads import OTHER, Spreads
from degrecon_core.routes.repeats.patterns import PatternModel

_MOST_PATHS = 5_000_000  # that are followed, which takes about a second; a larger network is sampled


def structure_p_value(model: PatternModel, spreads: Spreads, net: Network, n_nodes: dict[str, int]) -> float:
    """A score test of each pair's influence on a rate, against how closely other links join its ends.

    Independent false links fall anywhere. If they gather between nodes that share neighbours, they are more
    likely true links that are hard to see. The neighbours act as one more measurement, so this needs no count
    of sightings to spare. A rate that was given can be off either way, and the test is then two-sided.
    """
    patterns, which = model.patterns, BETA if ALPHA in model.given else ALPHA
    move, count, applies = model.influence[0][which], patterns.count, model.applies(which)
    source, target, pattern, paths = _short_paths(model, net)
    closeness, pairs = np.sqrt(paths.clip(0)), count.sum()  # the first shared neighbour says the most
    # A node that has a bad day gains both false links and paths. So where nodes differ, a pair's closeness
    # counts only as far as it exceeds what is `usual` for its two ends.
    usual, usual_variance, mean = dict.fromkeys(OTHER, np.zeros(net.n_nodes)), 0.0, closeness.sum() / pairs
    for mode, own, other in (("out", source, target), ("in", target, source)):
        if spreads[mode, which].value:
            ends = [own] if net.directed else [own, other]
            partners = pairs * len(ends) / n_nodes[mode]
            average = np.sum([np.bincount(end, closeness, net.n_nodes) for end in ends], axis=0) / partners
            usual[mode] = average - mean
            usual_variance += average @ average / n_nodes[mode] - mean**2
    at_seen, seen = usual["out"][patterns.source] + usual["in"][patterns.target], patterns.pattern
    # With this `level` taken off too, closeness averages 0 over the pairs that the rate applies to.
    level = (closeness @ applies[pattern] - at_seen @ (applies[seen] - applies[0])) / (count @ applies)
    at_close = level + usual["out"][source] + usual["in"][target]

    def squares(weight: Floats) -> float:
        """Σ weight · (closeness − what is usual)² over all pairs; most are neither seen nor close."""
        of_all = weight[0] * pairs * (level**2 + usual_variance)
        of_seen = (weight[seen] - weight[0]) @ (level + at_seen) ** 2
        return float(of_all + of_seen + weight[pattern] @ (closeness * (closeness - 2 * at_close)))

    score = move[pattern] @ closeness - at_seen @ (move[seen] - move[0])
    # Where false links are rare, the close pairs may happen to have none: then go by how many are due.
    due = np.average(move**2, weights=count * model.applies(ALPHA)) * squares(model.applies(ALPHA))
    z = score / np.sqrt(max(squares(move**2), due, 1e-300))
    return float(2 * ndtr(-abs(z)) if model.given else ndtr(-z))


def _short_paths(model: PatternModel, net: Network) -> tuple[Ints, Ints, Ints, Floats]:
    """The possible pairs that other links join: both ends, pattern, and the expected number of such paths.

    Paths have two steps, in any direction, or three where every link runs from one side to the other.
    """
    patterns, n = model.patterns, net.n_nodes
    ends = (patterns.source, patterns.target)
    links = sparse.csr_array((model.linked[patterns.pattern], ends), (n, n))
    links = links + links.T
    two_sides = not (net.side("out") & net.side("in")).any()
    seen = (links > 0).astype(float)
    work = seen @ (seen @ seen.sum(axis=1) if two_sides else seen.sum(axis=1))
    order = np.random.default_rng(0).permutation(np.flatnonzero(net.side("out")))
    rows = np.sort(order[: 1 + np.searchsorted(np.cumsum(work[order]), _MOST_PATHS)])
    reached = (links[rows] @ links @ links if two_sides else links[rows] @ links).tocoo()
    source, target, paths = rows[reached.row], reached.col, reached.data
    keys, wanted = np.append(patterns.source * n + patterns.target, n * n), source * n + target
    place = np.searchsorted(keys, wanted)
    pattern = np.append(patterns.pattern, 0)[place] * (keys[place] == wanted)
    if two_sides:  # leave out the walks that go back and forth along the pair's own link
        own, squares = model.linked[pattern] * (pattern > 0), (links * links).sum(axis=1)
        paths = paths - own * (squares[source] + squares[target] - own**2)
    possible = net.side("in")[target] & (source != target if net.directed else source < target)
    return source[possible], target[possible], pattern[possible], paths[possible]

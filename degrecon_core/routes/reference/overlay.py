"""A measurement and its reference laid over each other, as sparse matrices on one set of nodes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy  # its sub-packages load on first use, and stats is slow to load
from scipy import sparse

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.errors import InputError
from degrecon_core.estimators.bayes.sampling import DRAWS
from degrecon_core.model.labels import with_sides_marked
from degrecon_core.model.network import Network, Scores
from degrecon_core.model.node_order import canonical_order, reordered
from degrecon_core.model.replicates import align
from degrecon_core.routes.reference.comparison import CheckedErrors

_MAX_OMITTED_RATIO = 10  # checked nodes omitted for each one listed; beyond it, suspect the labels


@dataclass(frozen=True, eq=False)
class Rectangle:
    """Every pair from one of `rows` to another node among `columns`. It multiplies as its matrix would."""

    rows: Mask
    columns: Mask

    def __matmul__(self, values: Floats) -> Floats:
        inside = values.T * self.columns
        return (self.rows * (inside.sum(axis=-1, keepdims=True) - inside)).T

    def __getitem__(self, pairs: tuple[Ints, Ints]) -> Mask:
        return self.rows[pairs[0]] & self.columns[pairs[1]]

    def transpose(self) -> "Rectangle":
        return Rectangle(self.columns, self.rows)


@dataclass(frozen=True, eq=False)
class Overlay:
    """A measurement and its reference as matrices of nodes × nodes.

    A row holds the pairs that make up a node's degree, so an undirected pair stands in two.

    Attributes
    ----------
    detected, known
        1 for the links of the measurement, and for those of the reference.
    scores
        Each scored pair's rank among them all, above 0 and below 1. Ranks suit scores on any scale.
    possible, checked
        The pairs that could be linked, and those whose truth is known.
    unseen, unseen_draws
        Which nodes stand in for the unchecked ones that an edge list omits, and draws of how many of those
        have a degree to correct.
    position
        Where each node of `on_shared_nodes` stands here, followed by the unseen ones.
    """

    detected: sparse.csr_array
    known: sparse.csr_array
    scores: sparse.csr_array
    possible: Rectangle
    checked: Rectangle | sparse.csr_array
    directed: bool
    unseen: Mask
    unseen_draws: Ints
    position: Ints

    def transposed(self) -> "Overlay":
        """The same, with the rows holding in-links instead of out-links or the reverse."""
        matrices = {name: getattr(self, name).T.tocsr() for name in ("detected", "known", "scores")}
        checked = self.checked.transpose() if isinstance(self.checked, Rectangle) else self.checked.T.tocsr()
        return replace(self, **matrices, possible=self.possible.transpose(), checked=checked)

    @cached_property
    def degree(self) -> Floats:
        """Each node's detected degree."""
        return self.detected.sum(axis=1)

    @cached_property
    def partner_degree(self) -> Floats:
        """Each node's detected degree as the other end of a pair."""
        return self.detected.sum(axis=0)

    @cached_property
    def n_checked(self) -> Floats:
        """How many of each node's pairs were checked."""
        return self.checked @ np.ones(len(self.unseen))

    @property
    def ends(self) -> int:
        """How many rows each pair stands in."""
        return 1 if self.directed else 2

    @property
    def all_checked(self) -> bool:
        return bool((self.possible @ np.ones(len(self.unseen)) == self.n_checked).all())

    def among_checked(self, matrix: sparse.csr_array) -> sparse.csr_array:
        """The matrix with its unchecked pairs set to 0."""
        return _restricted(matrix, self.checked)


def on_shared_nodes(nets: list[Network], comparison: CheckedErrors) -> list[Network]:
    """The measurements, then the reference's links and any listed non-links, all on the same nodes.

    Those are the nodes of the aligned `nets`, then those that only the reference has, sorted by label.
    """
    by_label = np.asarray(comparison.links.names.argsort())
    parts = [reordered(net, by_label) for net in (comparison.links, comparison.gaps) if net is not None]
    # Without their reports, the reference's unnamed nodes stand for no measured ones.
    return align([*nets, *(replace(net, report=None) for net in parts)])


def overlay_of(measured: Network, comparison: CheckedErrors, mode: str) -> Overlay:
    """The overlay whose rows make up the degrees of this `mode`.

    Its nodes are in canonical order, so that the seeded draws made from it do not depend on the input's.
    """
    net, *reference = on_shared_nodes([measured], comparison)
    sides = np.stack([net.side("out"), net.side("in")])
    if measured.senders is None and measured.receivers is None:
        sides[:] = True  # a reference's sides say what was checked, not what is possible
    # A row for the nodes that start a checked pair, and one for those that end one.
    if comparison.gaps is None:
        trusted = with_sides_marked([measured, replace(comparison.links, report=None)])[-1]
        checked_sides = np.zeros_like(sides)
        checked_sides[:, net.names.get_indexer(trusted.names)] = [trusted.side("out"), trusted.side("in")]
        checked_sides &= sides
    else:
        checked_sides = np.array([sum(part.degrees(end) for part in reference) > 0 for end in ("out", "in")])
    unseen_sides, draws = _estimate_unseen(measured, sides, checked_sides[0] | checked_sides[1], mode)

    # The order rests on the links of both and on which nodes were checked, whichever form the reference has.
    order = canonical_order(net, replace(reference[0], senders=checked_sides[0], receivers=checked_sides[1]))
    net, *reference = (reordered(part, order) for part in (net, *reference))
    sides, checked_sides = (
        np.hstack([sides[:, order], unseen_sides]),
        np.hstack([checked_sides[:, order], np.zeros_like(unseen_sides)]),
    )

    size, possible = sides.shape[1], Rectangle(*sides)
    known, *gaps = (_matrix(part, size) for part in reference)
    checked = known + gaps[0] if gaps else Rectangle(*checked_sides)
    scores = sparse.csr_array((size, size))
    if net.scores is not None:
        strongest = net.scores.strongest()
        scores = _restricted(_matrix(strongest, size, scipy.stats.rankdata(strongest.strength)), possible)
        scores.data = scipy.stats.rankdata(scores.data) / (scores.nnz + 1)
    unseen, position = np.arange(size) >= net.n_nodes, np.r_[np.argsort(order), net.n_nodes : size]
    overlay = Overlay(
        _matrix(net, size), known, scores, possible, checked, net.directed, unseen, draws, position
    )
    return overlay if mode == "out" else overlay.transposed()


def _estimate_unseen(measured: Network, sides: Mask, checked: Mask, mode: str) -> tuple[Mask, Ints]:
    """The `sides` of the unchecked nodes that a measurement omits, and draws of their number on one side.

    This is the Lincoln–Petersen estimate of capture and recapture: unchecked listed nodes × checked omitted
    nodes / checked listed nodes. The draws are Poisson, with that ratio drawn under Jeffreys' prior.

    `sides` is 2 × nodes: whether each can start a link, and whether it can end one. Nodes on different sides
    are counted apart.
    """
    rng, unseen_sides, draws = np.random.default_rng(0), sides[:, :0], np.zeros(DRAWS, dtype=np.int64)
    if measured.complete:
        return unseen_sides, draws
    listed = np.arange(len(checked)) < measured.n_nodes
    for kind in np.unique(sides, axis=1).T:
        alike = (kind == sides.T).all(axis=1)
        omitted, found = (alike & checked & ~listed).sum(), (alike & checked & listed).sum()
        unchecked = (alike & ~checked).sum()
        if found == 0 or unchecked == 0:
            continue
        if omitted > _MAX_OMITTED_RATIO * found:
            raise InputError.of(
                "reference-labels-differ",
                "The measurement has only {found:,} of {total:,} checked nodes, too few to tell how many "
                "others it omits. Name the nodes the same way in both files, or give the measurement's list "
                "of nodes as {nodes}.",
                found=found,
                total=found + omitted,
            )
        unseen_sides = np.hstack([unseen_sides, np.tile(kind[:, None], round(unchecked * omitted / found))])
        if kind[0 if mode == "out" else 1]:
            odds = rng.gamma(omitted + 0.5, size=DRAWS) / rng.gamma(found + 0.5, size=DRAWS)
            draws += rng.poisson(unchecked * odds)
    return unseen_sides, draws


def _matrix(pairs: Network | Scores, size: int, values: Floats | None = None) -> sparse.csr_array:
    """The adjacency matrix of these pairs, with `values` or else ones. It is symmetric if undirected."""
    values = np.ones(len(pairs.source)) if values is None else values
    matrix = sparse.csr_array((values, (pairs.source, pairs.target)), (size, size))
    return matrix if pairs.directed else matrix + matrix.T


def _restricted(matrix: sparse.csr_array, pairs: Rectangle | sparse.csr_array) -> sparse.csr_array:
    """The matrix with its entries outside `pairs` set to 0."""
    if not isinstance(pairs, Rectangle):
        return matrix * pairs
    return sparse.csr_array(
        sparse.diags_array(pairs.rows * 1.0) @ matrix @ sparse.diags_array(pairs.columns * 1.0)
    )

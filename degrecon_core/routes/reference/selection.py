"""Signs that the checked pairs were not picked at random."""

import numpy as np

from degrecon_core.model.network import Network
from degrecon_core.routes.reference.overlay import Overlay

# A difference between two counts is plain if it is both large and far beyond chance. The standard errors
# are Poisson's, which understate those of a clustered network. Where a cause is known, less will do.
_PLAIN_RATIO, _PLAIN_ERRORS, _ERRORS_WITH_CAUSE = 1.5, 4.0, 2.0
_MANY_OMITTED = 0.1  # of a reference's nodes; the pairs among the rest are then about a fifth too dense


def enrichment(overlay: Overlay, omits_nodes: bool) -> float:
    """How many times more links were detected among the checked pairs than the degrees of their ends suggest.

    Those suggest d·d′ / (all links) for a pair (Chung and Lu 2002). It is 1 unless the difference is plain.
    """
    found = overlay.among_checked(overlay.detected).sum() / overlay.ends
    inside, everywhere = (
        overlay.degree @ (pairs @ overlay.partner_degree) for pairs in (overlay.checked, overlay.possible)
    )
    expected = overlay.degree.sum() / overlay.ends * inside / (everywhere or 1)
    ratio = float((found + 0.5) / (expected + 0.5))
    errors = 2 * (found**0.5 - expected**0.5)  # the root of a Poisson count has a standard error of ½
    plain = max(ratio, 1 / ratio) > _PLAIN_RATIO and abs(errors) > _PLAIN_ERRORS
    return ratio if plain or (omits_nodes and errors > _ERRORS_WITH_CAUSE) else 1.0


def omits_many_nodes(trusted: Network) -> bool:
    """Whether a reference that was read from a plain list of links lacks many checked nodes that have none.

    They number about f₁² / 2f₂, from the nodes with one link and with two (Chao 1984, Scandinavian Journal
    of Statistics 11, 265).
    """
    degrees = np.bincount(np.concatenate([trusted.source, trusted.target]))
    once, twice = (int((degrees == count).sum()) for count in (1, 2))
    omitted = once * (once - 1) / (2 * (twice + 1))  # the form that stays finite when f₂ is 0
    return not trusted.complete and omitted > _MANY_OMITTED * trusted.n_nodes

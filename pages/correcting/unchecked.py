"""A reference that checks every pair that counts leaves nothing to estimate but the unchecked rest."""

from degrecon_core.analysis import Analysis


def offer_the_rest(analysis: Analysis) -> None:
    """A button that counts all pairs."""

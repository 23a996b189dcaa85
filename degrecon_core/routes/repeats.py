"""The correction from repeated measurements, which give their own rates."""

from degrecon_core.evidence.repeats import rates_from_replicates
from degrecon_core.model.network import Network
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.known_rates import at_estimated_rates
from degrecon_core.routes.settings import Settings


def with_repeats(
    nets: list[Network], alpha: float | None, beta: float | None, settings: Settings
) -> Reconstruction:
    """`nets` are not yet aligned. At most one of the rates is known."""
    return at_estimated_rates(nets, rates_from_replicates(nets, alpha=alpha, beta=beta), settings)

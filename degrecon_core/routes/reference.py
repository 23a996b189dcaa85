"""The correction when the truth is known for some pairs."""

from degrecon_core.evidence.reference import rates_from_reference
from degrecon_core.model.network import Network
from degrecon_core.readers import CheckedPairs
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.known_rates import at_estimated_rates
from degrecon_core.routes.settings import Settings


def with_reference(
    nets: list[Network], reference: Network | CheckedPairs, settings: Settings
) -> Reconstruction:
    """`nets` are one or more aligned measurements."""
    return at_estimated_rates(nets, rates_from_reference(nets[0], reference, mode=settings.mode), settings)

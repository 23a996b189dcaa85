"""The correction from one network and a figure on its missed links: its structure bounds α."""

from dataclasses import replace

from degrecon_core.errors import InputError
from degrecon_core.links.floor import alpha_from_structure
from degrecon_core.model.network import Network
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.knowledge import ON_MISSED_LINKS, Knowledge
from degrecon_core.routes.rates.figures import Reported
from degrecon_core.routes.rates.independent import at_estimated_rates
from degrecon_core.routes.settings import Settings


def with_structure(net: Network, known: Knowledge, settings: Settings) -> Reconstruction:
    if unusable := [name for name in known.extras if name.startswith("alpha")]:
        raise InputError(f"{unusable[0]} describes a known α. Give alpha too, or leave it out.")
    if settings.possible_share(net) < 1:
        raise InputError(
            "The structure can bound α only if it is known which pairs are possible. Leave partners out, "
            "or give alpha, fdr, precision or specificity too."
        )
    beta = Reported.of({"alpha": 0.0}, known.among(ON_MISSED_LINKS)).estimate().rates.beta
    estimate = alpha_from_structure(net, beta)
    return at_estimated_rates(net, replace(estimate, rates=replace(estimate.rates, **known.extras)), settings)

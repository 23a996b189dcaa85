"""The correction under independent errors, which is the model of Cecchini and Schelter (2018)."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from degrecon_core.estimators.observation import Observation
from degrecon_core.links.pair_evidence import PairEvidence, pairs_at_rates
from degrecon_core.messages import Message
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import Terms
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.result.provenance import Basis, Provenance
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.result.solution import Pairs, Solution
from degrecon_core.result.warnings import model_warnings
from degrecon_core.routes.observing import aligned, as_observed, networks_in, observe
from degrecon_core.routes.repeats.warnings import about_agreement
from degrecon_core.routes.settings import Settings

ASSUMED = "Errors are assumed to be independent, as in the model of Cecchini and Schelter."


def independent_solution(
    data: Any,
    rates: ErrorRates,
    settings: Settings,
    complete: bool | None = None,
    pairs: Pairs | None = None,
) -> Solution:
    """`data` and `complete` are those of `reconstruct`. `pairs` replaces the evidence that the rates give."""
    nets = networks_in(data)
    observation = observe(nets or data, rates, settings, complete)
    if nets and pairs is None:
        pairs = partial(_pairs, nets, observation, settings)
    return Solution.by_estimator(observation, settings.estimator, settings.cutoff, pairs)


def independent_warnings(
    solution: Solution, estimate: RateEstimate, terms: Terms | None = None, others: Iterable[Message] = ()
) -> list[Message]:
    """`terms` and `others` are as for `model_warnings`."""
    others = [*others, *about_agreement(solution.observation)]
    return [*model_warnings(solution, terms, others), *estimate.warnings]


def at_estimated_rates(
    data: Any,
    estimate: RateEstimate,
    settings: Settings,
    complete: bool | None = None,
    pairs: Pairs | None = None,
) -> Reconstruction:
    """The result at these rates, with no test of whether the errors are independent."""
    solution = independent_solution(data, estimate.rates, settings, complete, pairs)
    warn = partial(independent_warnings, solution, estimate)
    provenance = Provenance(Basis.RATES, warn, settings.direction(*networks_in(data)), reason=ASSUMED)
    return Reconstruction.of(solution, provenance, estimate)


def _pairs(nets: list[Network], observation: Observation, settings: Settings) -> PairEvidence:
    return as_observed(pairs_at_rates(aligned(nets), observation.rates), observation, settings)

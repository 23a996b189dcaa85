"""Whatever was measured, as the `Observation` that estimators take."""

from dataclasses import replace
from typing import Any

import numpy as np

from degrecon_core.errors import InputError
from degrecon_core.estimators.observation import Observation, Unseen
from degrecon_core.estimators.unseen import UnseenEstimator, by_truncation, estimate_totals, unseen_among
from degrecon_core.links.pair_evidence import PairEvidence
from degrecon_core.model.degrees import as_degrees
from degrecon_core.model.error_rates import ErrorRates, require_signal
from degrecon_core.model.network import Network, as_network, is_graph
from degrecon_core.model.replicates import align, as_measurements, node_sightings
from degrecon_core.options.checking import leaving_out
from degrecon_core.options.kinds import invalid
from degrecon_core.routes.settings import Settings


def observe(
    data: Any,
    rates: ErrorRates,
    settings: Settings,
    complete: bool | None = None,
    estimator: UnseenEstimator = by_truncation,
) -> Observation:
    """`data` and `complete` are those of `reconstruct`. The `estimator` counts the unseen nodes."""
    require_signal(rates)
    if not (complete is None or (np.isscalar(complete) and complete in (True, False))):
        raise invalid("complete", "True, False or None", complete)
    if not (nets := networks_in(data)):
        observation = Observation(as_degrees(data, settings.mode, settings.partners), rates)
        if complete is None or complete:
            return observation
        unseen = unseen_among(observation.degrees, rates, settings.partners is not None, estimator)
        return _with_unseen(observation, unseen, unseen.count, settings)
    nets = aligned(nets, complete)
    observation = _listed(nets, rates, settings)
    totals = estimate_totals(nets, lambda _: rates, estimator)
    more_partners = totals.partners(settings.mode) - nets[0].partners(settings.mode)
    return _with_unseen(observation, totals.unseen[settings.mode], more_partners, settings)


def networks_in(data: Any) -> list[Network]:
    """The one or more measurements that `data` is; none if it is degrees."""
    if is_graph(data):
        return [as_network(data)]
    return as_measurements(data) if isinstance(data, list | tuple) and data and is_graph(data[0]) else []


def aligned(networks: Any, complete: bool | None = None) -> list[Network]:
    """One or more measurements on the same nodes, with `complete` overridden if it is given."""
    nets = align(networks) if len(networks) > 1 else [as_network(networks[0])]
    return nets if complete is None else [replace(net, complete=bool(complete)) for net in nets]


def as_observed(evidence: PairEvidence, observation: Observation, settings: Settings) -> PairEvidence:
    """The evidence on pairs, with the observation's unseen nodes and the user's number of partners."""
    unseen = observation.unseen or Unseen()
    sides = unseen.count, unseen.partners
    if settings.mode == "in" and evidence.detected.senders is not None:
        sides = sides[::-1]
    # α is of the possible pairs only: over all pairs, it is that much lower.
    log_ratio = evidence.log_ratio - np.log(settings.possible_share(evidence.detected))
    return replace(evidence, log_ratio=log_ratio, unseen=sides)


def _listed(nets: list[Network], rates: ErrorRates, settings: Settings) -> Observation:
    degrees = as_degrees(nets[0], settings.mode, settings.partners)
    if len(nets) == 1:
        return Observation(degrees, rates, not nets[0].directed)
    sightings = node_sightings(nets, settings.mode)[nets[0].side(settings.mode)]
    seen = sightings[:, 1:].sum(axis=1)
    if settings.partners is not None and seen.max() > degrees.partners:
        raise InputError.of(
            "too-few-partners",
            "Over all measurements one node is linked to {most:,} others, but {partners} is {possible:,}. "
            "Raise it, or leave it out.",
            most=seen.max(),
            possible=degrees.partners,
            fixes=[leaving_out("partners")],
        )
    degrees = replace(degrees, partners=max(degrees.partners, int(seen.max())))
    sightings[:, 0] = degrees.partners - seen
    return Observation(degrees, rates, not nets[0].directed, sightings)


def _with_unseen(listed: Observation, unseen: Unseen, more_partners: int, settings: Settings) -> Observation:
    """The unseen nodes are possible partners too, unless the user has said how many there are."""
    if unseen.draws is None:
        return listed
    more = more_partners if settings.partners is None else 0
    sightings = listed.sightings
    if sightings is not None:
        sightings = sightings.copy()
        sightings[:, 0] += more
    degrees = replace(listed.degrees, partners=listed.degrees.partners + more)
    return replace(listed, degrees=degrees, sightings=sightings, unseen=replace(unseen, partners=more))

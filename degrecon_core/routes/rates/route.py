"""The correction at stated rates, by the model of the errors that the network itself allows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from degrecon_core.errors import InputError
from degrecon_core.estimators.goodness import p_in_words
from degrecon_core.estimators.mixture import MixturePosterior
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.unseen import by_lower_bound
from degrecon_core.links.floor import alpha_from_structure
from degrecon_core.links.independence import (
    TOLERANCE,
    Extremes,
    IndependenceTest,
    extremes_of,
    independence_test,
)
from degrecon_core.links.structure import Structure, structure_of
from degrecon_core.messages import Fix, Message, option_list, phrase
from degrecon_core.model.degrees import to_degrees
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import ErrorShares, ImpossibleRates, Terms
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.model.text import percent, told_apart
from degrecon_core.options.checking import given_among, leaving_out
from degrecon_core.options.table import OPTIONS
from degrecon_core.progress import checkpoint, step
from degrecon_core.result.provenance import GIVEN, Basis, Provenance
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.result.solution import Solution
from degrecon_core.result.warnings import lacks_isolated_nodes
from degrecon_core.routes.knowledge import ON_FALSE_LINKS, ON_MISSED_LINKS, Knowledge
from degrecon_core.routes.observing import aligned, networks_in, observe
from degrecon_core.routes.rates import weights
from degrecon_core.routes.rates.independent import ASSUMED, independent_solution, independent_warnings
from degrecon_core.routes.rates.link_count import LinkCount
from degrecon_core.routes.rates.population import about_sample_size, about_stated_total, for_population
from degrecon_core.routes.rates.reported import Reported, convert
from degrecon_core.routes.rates.structured import (
    StructuredPosterior,
    structured_methods,
    structured_solution,
    structured_warnings,
)
from degrecon_core.routes.settings import AUTO, INDEPENDENT, STRUCTURED, Settings

_MAX_BETA = 1 - 1e-9  # in counting the unseen nodes; a β of 1 is refused later, in the user's own terms
_SO_CAUTIOUS = "So a more cautious correction, for structured errors, was used."
_FEW_LINKS = f"With so few links, no test can show that the errors are random. {_SO_CAUTIOUS}"
_MISCOUNTED = f"Random errors would not give as many links as these rates imply. {_SO_CAUTIOUS}"
_NOT_CONTRADICTED = "Errors are taken as independent, which neither the network nor its degrees contradict."
_NOT_TESTABLE = (
    "Errors are assumed to be independent. The degrees allow that, but only the links could test it."
)


class _Model(NamedTuple):
    """The correction under one model of the errors, and the rates as that model takes them."""

    solution: Solution
    estimate: RateEstimate

    @property
    def structured(self) -> StructuredPosterior | None:
        posterior = self.solution.fitted
        return posterior if isinstance(posterior, StructuredPosterior) else None


class _NetEffect(NamedTuple):
    """What the structured correction starts from. `shares` is None if the rates imply no true network."""

    observation: Observation
    estimate: RateEstimate
    shares: ErrorShares | None


class _Choice(NamedTuple):
    """The `model` that was chosen, and the `reason` for it.

    If the choice was close, the `rival` model has a `rival_weight` of up to a half. `untested` says that
    independent errors were used without having passed the test on the structure.
    """

    model: _Model
    reason: str
    untested: bool = False
    rival: _Model | None = None
    rival_weight: float = 0.0


def with_rates(data: Any, known: Knowledge, settings: Settings, complete: bool | None) -> Reconstruction:
    """`data` is a list of networks, or degrees. Without a rate of false links, the structure bounds α."""
    stated = _Stated(data, known, settings, complete)
    step("Working out the rates", 0.0)
    choice = _choose_model(stated)
    solution, reason, structured = _scaled(stated, choice.model), choice.reason, choice.model.structured
    if known.population is not None and not structured:  # the sample's tests did not cover the sampling
        rates = choice.model.estimate.rates
        reason = "There are taken to be no other errors." if rates.alpha == rates.beta == 0 else ASSUMED
    if choice.rival:
        parts = [solution.posterior, _scaled(stated, choice.rival).posterior]
        blend = MixturePosterior(parts, [1 - choice.rival_weight, choice.rival_weight])
        solution = replace(solution, distribution=blend.estimate(), fitted=blend)
        reason += (
            f" The choice was close, so the correction for {INDEPENDENT if structured else STRUCTURED} "
            f"errors was blended in, with a weight of {percent(choice.rival_weight)}."
        )
    provenance = Provenance(
        Basis.NET_EFFECT if structured else Basis.RATES,
        partial(_warnings, stated, choice, solution),
        settings.direction(*stated.networks),
        methods=structured_methods(structured, reason) if structured else None,
        reason=reason,
        terms=stated.terms,
        population=known.population,
        at_recall=partial(_at_recall, stated),
    )
    return Reconstruction.of(solution, provenance, choice.model.estimate)


def rules_out_independence(data: Any, known: Knowledge, settings: Settings, complete: bool | None) -> bool:
    """Whether the structure or the degrees reject independent errors outright, with no weighing."""
    stated = _Stated(data, known, settings, complete)
    if stated.terms.given_as_fdr and stated.independence(misses_only=True).rejected:
        return True
    if stated.independence().rejected:
        return True
    solution = stated.independent.solution
    return solution.fit_test.rejected and not lacks_isolated_nodes(solution.observation)


def _scaled(stated: "_Stated", model: _Model) -> Solution:
    """The model's solution; for the whole network, if a sample of it was measured."""
    if (population := stated.known.population) is None:
        return model.solution
    return for_population(
        model.solution, model.estimate.rates, stated.terms, stated.networks, population, stated.settings
    )


def _warnings(stated: "_Stated", choice: _Choice, solution: Solution) -> list[Message]:
    """Those about what the user stated come before those about the result."""
    estimate, structured = choice.model.estimate, choice.model.structured
    if stated.known.population is not None:
        about_input, count = about_sample_size(solution.observation), stated.link_count(choice.model.solution)
    else:
        about_input = about_stated_total(stated.network, estimate.rates) if stated.network else ()
        count = stated.link_count(solution)
    signs = count.warnings(not structured and not _needs_independence(stated)) if count else []
    if structured:
        return [*about_input, *signs, *structured_warnings(structured.shares, solution)]
    # Each of the three signs against independent errors would say the same, so only one is given.
    if solution.fit_test.rejected:
        signs = []
    elif choice.untested and not signs:
        signs = _refutation(stated)
    return [*about_input, *independent_warnings(solution, estimate, stated.terms, signs)]


def _at_recall(stated: "_Stated", recall: float) -> Solution:
    known = replace(stated.known, beta=None, sensitivity=None, recall=recall)
    return with_rates(stated.data, known, stated.settings, stated.complete).solution


def _choose_model(stated: "_Stated") -> _Choice:
    settings, obstacle = stated.settings, _needs_independence(stated)
    if settings.errors == STRUCTURED:
        if obstacle:
            raise InputError.of(
                "options-conflict",
                "{errors=structured} cannot be used with {obstacle}. Leave {errors} out.",
                obstacle=obstacle,
                fixes=[leaving_out("errors")],
            )
        if stated.structured:
            return _Choice(
                stated.structured, "A cautious correction for structured errors was used, as asked."
            )
        raise ImpossibleRates.of(
            "rates-impossible",
            "These rates imply no true link, or more links than there are pairs, so there is no net effect "
            "to correct. Check them, or use {errors=auto} to see why.",
        )
    if settings.errors != AUTO or obstacle:
        reason = f"Errors are assumed to be independent, as {obstacle} requires." if obstacle else ASSUMED
        return _Choice(stated.independent, reason, untested=True)
    weight, reason = 0.0, ""
    for found, finding in _signs_of_structure(stated):
        if (found := weights.rounded_off(found)) > weight:
            weight, reason = found, finding
        if weight == 1 and stated.structured:
            return _Choice(stated.structured, reason)
    structured = stated.structured if weight else None
    if structured and weight >= 0.5:
        return _Choice(structured, reason, rival=stated.independent, rival_weight=1 - weight)
    if stated.independence().rejected or stated.independent.solution.fit_test.rejected:
        reason = ASSUMED
    else:
        reason = _NOT_CONTRADICTED if stated.network else _NOT_TESTABLE
    return _Choice(stated.independent, reason, stated.independence().rejected, structured, weight)


def _signs_of_structure(stated: "_Stated") -> Iterator[tuple[float, str]]:
    """Weights for the structured correction, each with its reason, and the quickest to find first."""
    if stated.terms.given_as_fdr:  # β is known at once, while α waits for an estimate of the unseen nodes
        yield _by_structure(partial(stated.independence, misses_only=True))
    yield _by_structure(stated.independence)
    links = stated.detected_links
    if links < max(weights.FEW_LINKS) and 0 < stated.estimate.rates.signal < 1:
        observation, _, shares = stated.net_effect
        if shares:
            yield weights.for_few_links(observation.filled, links, shares.false), _FEW_LINKS
    independent = stated.independent.solution
    if independent.fit_test.rejected and lacks_isolated_nodes(independent.observation):
        return  # that is the likelier cause, and has its own remedy
    chance = p_in_words(independent.fit_test.p_value)
    yield (
        weights.for_misfit(independent),
        f"Random errors at these rates could not give these degrees ({chance}). {_SO_CAUTIOUS}",
    )
    if count := stated.link_count(independent):
        yield weights.for_link_count(count.discrepancy), _MISCOUNTED


def _by_structure(test_at: Callable[[float], IndependenceTest]) -> tuple[float, str]:
    test = test_at(TOLERANCE)  # unless its p-value is low, the weight is below a half, and needs no reason
    return weights.for_structure(test_at), f"{_finding(test)} {_SO_CAUTIOUS}" if test.p_value < 1 else ""


@dataclass(frozen=True, eq=False)
class _Stated:
    """The arguments of `with_rates`, and what follows from them whichever model is used."""

    data: Any
    known: Knowledge
    settings: Settings
    complete: bool | None

    @cached_property
    def networks(self) -> list[Network]:
        nets = networks_in(self.data)
        return aligned(nets, self.complete) if nets else []

    @property
    def network(self) -> Network | None:
        """The one measurement, unless there are several or only degrees."""
        return self.networks[0] if len(self.networks) == 1 else None

    @cached_property
    def reported(self) -> Reported:
        return Reported.of(
            self.known.among(ON_FALSE_LINKS) or {"alpha": 0.0}, self.known.among(ON_MISSED_LINKS)
        )

    @property
    def terms(self) -> Terms:
        return self.reported.terms

    @cached_property
    def structure(self) -> Structure:
        return structure_of(self.networks[0], progress=lambda share: checkpoint())

    @cached_property
    def estimate(self) -> RateEstimate:
        """The rates, with the unseen nodes that independent errors imply."""
        if not self.known.among(ON_FALSE_LINKS):
            return self._with_extras(self._bounded())
        if self.terms == Terms():
            return self._with_extras(
                RateEstimate(ErrorRates(self.reported.false, self.reported.missed), GIVEN)
            )
        return self._with_extras(convert(self.reported, self.networks, self.settings))

    def estimate_among(self, links: int | None, pairs: int) -> RateEstimate:
        """The rates, where the number of possible `pairs` is already known."""
        if self.terms.false == "alpha" and (self.terms == Terms() or not self.known.among(ON_FALSE_LINKS)):
            return self.estimate
        return self._with_extras(self.reported.estimate(links, pairs))

    def link_count(self, solution: Solution) -> LinkCount | None:
        """None unless the shares of the links were stated."""
        shares = self.reported.shares
        return LinkCount.of(solution, self.networks, shares) if shares else None

    @property
    def detected_links(self) -> float:
        """Degrees alone are taken as those of an undirected network."""
        if self.network:
            return self.network.n_edges
        degrees = to_degrees(self.data)
        return degrees.mean * degrees.n_nodes / 2

    def independence(self, tolerance: float = TOLERANCE, misses_only: bool = False) -> IndependenceTest:
        """The test on the network's structure. It passes where there is nothing to test."""
        if self.network is None or self.network.n_edges == 0:
            return IndependenceTest(1.0)
        if misses_only:
            rates = replace(ErrorRates(0, self.reported.beta), **self.known.extras)
        elif (rates := self.estimate.rates).signal <= 0:
            return IndependenceTest(1.0)
        all_possible = self.settings.possible_share(self.network) == 1
        return independence_test(self._extremes, rates, all_possible, tolerance)

    @cached_property
    def independent(self) -> _Model:
        step("Correcting the degrees", 0.6)
        solution = independent_solution(self.data, self.estimate.rates, self.settings, self.complete)
        return _Model(solution, self.estimate)

    @cached_property
    def structured(self) -> _Model | None:
        """None if the rates imply no true network."""
        observation, estimate, shares = self.net_effect
        if shares is None:
            return None
        step("Correcting the degrees", 0.6)
        return _Model(
            structured_solution(observation, shares, self.network, self.terms, self.settings), estimate
        )

    @cached_property
    def net_effect(self) -> _NetEffect:
        """The unseen nodes follow from β alone, and the number of pairs, and so α, from them."""
        net, misses = self.network, ErrorRates(0, min(self.reported.beta, _MAX_BETA))
        observation = observe(self.data, misses, self.settings, self.complete, by_lower_bound)
        seen = observation.filled
        pairs = seen.n_nodes * seen.partners
        if net:  # as a multiple of its own count, which allows for its sides
            listed_pairs = observation.degrees.n_nodes * net.partners(self.settings.mode)
            pairs = round(net.n_pairs * pairs / listed_pairs)
        estimate = self.estimate_among(net.n_edges if net else None, pairs)
        shares = ErrorShares.of(estimate.rates, net.n_edges / pairs if net else seen.mean / seen.partners)
        return _NetEffect(replace(observation, rates=estimate.rates), estimate, shares)

    @cached_property
    def _extremes(self) -> Extremes:
        step("Testing whether the errors are independent", 0.1)
        return extremes_of(self.networks[0], lambda: self.structure)

    def _with_extras(self, estimate: RateEstimate) -> RateEstimate:
        return replace(estimate, rates=replace(estimate.rates, **self.known.extras))

    def _bounded(self) -> RateEstimate:
        if unusable := [name for name in self.known.extras if name.startswith("alpha")]:
            raise InputError.of(
                "option-needed",
                "Without {alpha} there is no use for {unusable}. Give {alpha} too, or leave that out.",
                unusable=option_list(unusable),
                fixes=[leaving_out(*unusable)],
            )
        if self.settings.possible_share(self.networks[0]) < 1:
            raise InputError.of(
                "option-needed",
                "The structure can bound α only if it is known which pairs are possible. Leave {partners} "
                "out, or give {rates} too.",
                rates=option_list(ON_FALSE_LINKS, "or"),
                fixes=[leaving_out("partners")],
            )
        step("Bounding the false links by the structure", 0.1)
        return alpha_from_structure(
            self.networks[0], self.reported.estimate().rates.beta, lambda: self.structure
        )


def _needs_independence(stated: _Stated) -> str | None:
    """The setting that only the paper's model has a use for, if there is one."""
    if not stated.settings.estimator.has_posterior or stated.settings.cutoff is not None:
        return stated.settings.estimator.title if stated.settings.estimator.takes_cutoff else "a cut-off"
    if any(name.endswith("spread") for name in stated.known.extras):
        return "a given spread"
    return "a joint correction of several measurements" if len(stated.networks) > 1 else None


def _refutation(stated: _Stated) -> list[Message]:
    """A warning if the network's structure rules out the independent errors that were assumed."""
    if not stated.estimate.rates.is_even or not stated.independence().rejected:
        return []
    forcing = given_among(vars(stated.settings)).keys() & {"errors", "method", "cutoff"}
    defaults = {name: OPTIONS[name].default for name in sorted(forcing)}
    return [
        Message(
            "errors-not-independent",
            "{finding} This correction assumes that they are, and may invent hubs and isolated nodes. "
            "{remedy}",
            finding=_finding(stated.independence()),
            remedy=phrase("Use {method=bayes} with {errors=auto}.") if defaults else "Check the rates.",
            fixes=[Fix("Let the network decide on the model", defaults)] if defaults else [],
        )
    ]


def _finding(test: IndependenceTest) -> str:
    """The sentence on why the test of independence was rejected."""
    if test.at_the_top:
        seen, allowed = told_apart(100 * test.seen, 100 * test.allowed, 2)
        return (
            f"The missed links do not look random: {seen} % of the most plausible pairs, such as those with "
            f"many shared neighbours, were detected, where random misses would allow {allowed} %."
        )
    return (
        "The false links do not look random: implausible pairs, such as those with no shared neighbour, "
        f"hold only {percent(test.seen / test.allowed)} of the links that random errors would put there."
    )

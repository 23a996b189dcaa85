"""The correction at stated rates, by the model of the errors that the network itself allows."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from degrecon_core.errors import InputError
from degrecon_core.estimators.goodness import p_in_words
from degrecon_core.links.floor import alpha_from_structure
from degrecon_core.links.independence import Extremes, IndependenceTest, extremes_of, independence_test
from degrecon_core.links.structure import Structure, structure_of
from degrecon_core.messages import Fix, Message, option_list, phrase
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
from degrecon_core.routes.settings import AUTO, STRUCTURED, Settings

_MAX_ROUNDS = 6  # of estimating the unseen nodes and the net loss from each other
_TOLERANCE = 0.005  # a change in the net loss that ends those rounds
_SO_CAUTIOUS = "So a more cautious correction, for structured errors, was used."
_NOT_CONTRADICTED = "Errors are taken as independent, which neither the network nor its degrees contradict."
_NOT_TESTABLE = (
    "Errors are assumed to be independent. The degrees allow that, but only the links could test it."
)


class _Choice(NamedTuple):
    """The model of the errors that was chosen, with its solution and the `reason` for it.

    `untested` says that independent errors were used without having passed the test on the structure.
    """

    solution: Solution
    estimate: RateEstimate
    reason: str
    untested: bool = False

    @property
    def structured(self) -> StructuredPosterior | None:
        posterior = self.solution.fitted
        return posterior if isinstance(posterior, StructuredPosterior) else None


def with_rates(data: Any, known: Knowledge, settings: Settings, complete: bool | None) -> Reconstruction:
    """`data` is a list of networks, or degrees. Without a rate of false links, the structure bounds α."""
    stated = _Stated(data, known, settings, complete)
    step("Working out the rates", 0.0)
    choice = _choose_model(stated)
    solution, reason, structured = choice.solution, choice.reason, choice.structured
    rates = choice.estimate.rates
    if known.population is not None:
        solution = for_population(solution, rates, stated.terms, stated.networks, known.population, settings)
        if not structured:  # the tests that the sample passed did not cover the sampling
            reason = "There are taken to be no other errors." if rates.alpha == rates.beta == 0 else ASSUMED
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
    return Reconstruction.of(solution, provenance, choice.estimate)


def _warnings(stated: "_Stated", choice: _Choice, solution: Solution) -> list[Message]:
    """Those about what the user stated come before those about the result."""
    if stated.known.population is not None:
        about_input = about_sample_size(solution.observation)
    else:
        about_input = about_stated_total(stated.network, choice.estimate.rates) if stated.network else ()
    count = stated.link_count(choice.solution)
    miscounted = count.warnings(not choice.structured and not _needs_independence(stated)) if count else []
    if choice.structured:
        return [*about_input, *miscounted, *structured_warnings(choice.structured.shares)]
    # Each of the three signs against independent errors would say the same, so only the first is given.
    doubts = (
        [] if solution.fit_test.rejected else miscounted or (_refutation(stated) if choice.untested else [])
    )
    return [*about_input, *independent_warnings(solution, choice.estimate, stated.terms, doubts)]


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
        if structured := _structured(
            stated, "A cautious correction for structured errors was used, as asked."
        ):
            return structured
        raise ImpossibleRates.of(
            "rates-impossible",
            "These rates imply no true link, or more links than there are pairs, so there is no net effect "
            "to correct. Check them, or use {errors=auto} to see why.",
        )
    if settings.errors != AUTO or obstacle:
        reason = f"Errors are assumed to be independent, as {obstacle} requires." if obstacle else ASSUMED
        return _independent(stated, reason, untested=True)
    if (test := stated.independence).rejected:
        structured = _structured(stated, f"{_finding(test)} {_SO_CAUTIOUS}")
        return structured or _independent(stated, ASSUMED, untested=True)
    independent = _independent(stated, ASSUMED)
    fit_test = independent.solution.fit_test
    if not fit_test.rejected:
        count = stated.link_count(independent.solution)
        if count and count.discrepancy > 1:
            reason = f"Random errors would not give as many links as these rates imply. {_SO_CAUTIOUS}"
            return _structured(stated, reason) or independent
        return independent._replace(reason=_NOT_CONTRADICTED if stated.network else _NOT_TESTABLE)
    if lacks_isolated_nodes(independent.solution.observation):  # the likelier cause, with its own remedy
        return independent
    chance = p_in_words(fit_test.p_value)
    reason = f"Random errors at these rates could not give these degrees ({chance}). {_SO_CAUTIOUS}"
    return _structured(stated, reason) or independent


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

    @cached_property
    def independence(self) -> IndependenceTest:
        """The test on the network's structure. It passes where there is nothing to test."""
        if self.network is None or self.network.n_edges == 0:
            return IndependenceTest(1.0)
        if not self.terms.given_as_fdr and self.estimate.rates.signal <= 0:
            return IndependenceTest(1.0)
        if self.terms.given_as_fdr:  # β is known at once, while α waits for an estimate of the unseen nodes
            rates = replace(ErrorRates(0, self.reported.beta), **self.known.extras)
            if (test := independence_test(self._extremes, rates)).rejected:
                return test
        all_possible = self.settings.possible_share(self.network) == 1
        return independence_test(self._extremes, self.estimate.rates, all_possible)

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


def _independent(stated: _Stated, reason: str, untested: bool = False) -> _Choice:
    step("Correcting the degrees", 0.6)
    solution = independent_solution(stated.data, stated.estimate.rates, stated.settings, stated.complete)
    return _Choice(solution, stated.estimate, reason, untested)


def _refutation(stated: _Stated) -> list[Message]:
    """A warning if the network's structure rules out the independent errors that were assumed."""
    if not stated.estimate.rates.is_even or not stated.independence.rejected:
        return []
    forcing = given_among(vars(stated.settings)).keys() & {"errors", "method", "cutoff"}
    defaults = {name: OPTIONS[name].default for name in sorted(forcing)}
    return [
        Message(
            "errors-not-independent",
            "{finding} This correction assumes that they are, and may invent hubs and isolated nodes. "
            "{remedy}",
            finding=_finding(stated.independence),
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


def _structured(stated: _Stated, reason: str) -> _Choice | None:
    """None if the rates imply no true network.

    The unseen nodes follow from the net loss, which for a stated α depends on their number, so this iterates.
    """
    step("Correcting the degrees", 0.6)
    net, settings = stated.network, stated.settings
    observation, used = observe(stated.data, ErrorRates(0, 0), settings, complete=True), None
    for _ in range(_MAX_ROUNDS):
        seen = observation.filled
        pairs = seen.n_nodes * seen.partners
        if net:  # as a multiple of its own count, which allows for its sides
            pairs = round(net.n_pairs * pairs / (observation.degrees.n_nodes * net.partners(settings.mode)))
        estimate = stated.estimate_among(net.n_edges if net else None, pairs)
        shares = ErrorShares.of(estimate.rates, net.n_edges / pairs if net else seen.mean / seen.partners)
        if shares is None:
            return None
        if used is not None and abs(shares.net_rates.beta - used.beta) < _TOLERANCE:
            break
        used = shares.net_rates
        observation = observe(stated.data, used, settings, stated.complete)
    assert shares is not None
    observation = replace(observation, rates=estimate.rates)
    return _Choice(structured_solution(observation, shares, net, stated.terms, settings), estimate, reason)

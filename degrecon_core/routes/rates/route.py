"""The correction at stated rates, by the model of the errors that the network itself allows."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from degrecon_core.errors import InputError
from degrecon_core.estimators.goodness import p_in_words
from degrecon_core.links.floor import alpha_from_structure
from degrecon_core.links.independence import Extremes, IndependenceTest, extremes_of, independence_test
from degrecon_core.links.structure import Structure, structure_of
from degrecon_core.messages import Message
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import ErrorShares, ImpossibleRates, Terms
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.progress import checkpoint, step
from degrecon_core.result.provenance import GIVEN, Basis, Provenance
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.result.solution import Solution
from degrecon_core.result.warnings import lacks_isolated_nodes
from degrecon_core.routes.knowledge import ON_FALSE_LINKS, ON_MISSED_LINKS, Knowledge
from degrecon_core.routes.observing import aligned, networks_in, observe
from degrecon_core.routes.rates.independent import ASSUMED, independent_solution, independent_warnings
from degrecon_core.routes.rates.population import about_sample_size, about_stated_total, for_population
from degrecon_core.routes.rates.reported import Reported, convert
from degrecon_core.routes.rates.structured import (
    StructuredPosterior,
    structured_methods,
    structured_solution,
    structured_warnings,
)
from degrecon_core.routes.settings import AUTO, STRUCTURED, Settings

_ROUNDS, _SETTLED = 6, 0.005  # of estimating the unseen nodes; and a change in the net loss that ends them
_STRUCTURED = "Errors are taken as structured"
_NOT_CONTRADICTED = "Errors are taken as independent, which neither the network nor its degrees contradict."
_NOT_TESTABLE = (
    "Errors are assumed to be independent. The degrees allow that, but only the links could test it."
)


class _Choice(NamedTuple):
    """The model of the errors that was chosen, with its solution and the `reason` for it.

    `remedy` is set if independent errors were used whatever the network's structure says of them.
    """

    solution: Solution
    estimate: RateEstimate
    reason: str
    remedy: str | None = None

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
    if choice.structured:
        return [*about_input, *structured_warnings(choice.structured.shares)]
    # Rates that do not fit have their own warning, which would say the same.
    refuted = _refutation(stated, choice.remedy) if choice.remedy and not solution.fit_test.rejected else []
    return [*about_input, *independent_warnings(solution, choice.estimate, stated.terms, refuted)]


def _at_recall(stated: "_Stated", recall: float) -> Solution:
    known = replace(stated.known, beta=None, sensitivity=None, recall=recall)
    return with_rates(stated.data, known, stated.settings, stated.complete).solution


def _choose_model(stated: "_Stated") -> _Choice:
    settings, obstacle = stated.settings, _needs_independence(stated)
    if settings.errors == STRUCTURED:
        if obstacle:
            raise InputError(f"Structured errors cannot be used with {obstacle}. Leave errors out.")
        if structured := _structured(stated, f"{_STRUCTURED}, as asked."):
            return structured
        raise ImpossibleRates(
            "These rates imply no true link, or more than there are pairs, so there is no net effect to "
            "correct. Check them, or leave errors out to see why."
        )
    if settings.errors != AUTO or obstacle:
        reason = f"Errors are assumed to be independent, as {obstacle} requires." if obstacle else ASSUMED
        return _independent(stated, reason, "Use the default method, with errors left at auto")
    if (test := stated.independence).rejected:
        structured = _structured(stated, f"{_STRUCTURED}: {_finding(test)}.")
        return structured or _independent(stated, ASSUMED, "Check the rates")
    independent = _independent(stated, ASSUMED)
    fit_test = independent.solution.fit_test
    if not fit_test.rejected:
        return independent._replace(reason=_NOT_CONTRADICTED if stated.network else _NOT_TESTABLE)
    if lacks_isolated_nodes(independent.solution.observation):  # the likelier cause, with its own remedy
        return independent
    chance = p_in_words(fit_test.p_value)
    reason = f"{_STRUCTURED}: independent ones at these rates could not give these degrees ({chance})."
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
    def figures(self) -> Reported:
        return Reported.of(
            self.known.among(ON_FALSE_LINKS) or {"alpha": 0.0}, self.known.among(ON_MISSED_LINKS)
        )

    @property
    def terms(self) -> Terms:
        return self.figures.terms

    @cached_property
    def structure(self) -> Structure:
        return structure_of(self.networks[0], progress=lambda share: checkpoint())

    @cached_property
    def estimate(self) -> RateEstimate:
        """The rates, with the unseen nodes that independent errors imply."""
        if not self.known.among(ON_FALSE_LINKS):
            return self._with_extras(self._bounded())
        if self.terms == Terms():
            return self._with_extras(RateEstimate(ErrorRates(self.figures.false, self.figures.missed), GIVEN))
        return self._with_extras(convert(self.figures, self.networks, self.settings))

    def estimate_among(self, links: int | None, pairs: int) -> RateEstimate:
        """The rates, where the number of possible `pairs` is already known."""
        if self.terms.false == "alpha" and (self.terms == Terms() or not self.known.among(ON_FALSE_LINKS)):
            return self.estimate
        return self._with_extras(self.figures.estimate(links, pairs))

    @cached_property
    def independence(self) -> IndependenceTest:
        """The test on the network's structure. It passes where there is nothing to test."""
        if self.network is None or self.network.n_edges == 0:
            return IndependenceTest(1.0)
        if not self.terms.given_as_fdr and self.estimate.rates.signal <= 0:
            return IndependenceTest(1.0)
        if self.terms.given_as_fdr:  # β is known at once, while α waits for an estimate of the unseen nodes
            rates = replace(ErrorRates(0, self.figures.beta), **self.known.extras)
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
            raise InputError(f"{unusable[0]} describes a known α. Give alpha too, or leave it out.")
        if self.settings.possible_share(self.networks[0]) < 1:
            raise InputError(
                "The structure can bound α only if it is known which pairs are possible. Leave partners out, "
                "or give alpha, fdr, precision or specificity too."
            )
        step("Bounding the false links by the structure", 0.1)
        return alpha_from_structure(
            self.networks[0], self.figures.estimate().rates.beta, lambda: self.structure
        )


def _needs_independence(stated: _Stated) -> str | None:
    """The setting that only the paper's model has a use for, if there is one."""
    if not stated.settings.estimator.has_posterior or stated.settings.cutoff is not None:
        return stated.settings.estimator.title if stated.settings.estimator.takes_cutoff else "a cut-off"
    if any(name.endswith("spread") for name in stated.known.extras):
        return "a given spread"
    return "a joint correction of several measurements" if len(stated.networks) > 1 else None


def _independent(stated: _Stated, reason: str, remedy: str | None = None) -> _Choice:
    step("Correcting the degrees", 0.6)
    solution = independent_solution(stated.data, stated.estimate.rates, stated.settings, stated.complete)
    return _Choice(solution, stated.estimate, reason, remedy)


def _refutation(stated: _Stated, remedy: str) -> list[str]:
    if not stated.estimate.rates.is_even or not stated.independence.rejected:
        return []
    return [
        f"The errors do not look independent: {_finding(stated.independence)}. "
        f"This correction may then invent hubs and isolated nodes. {remedy}."
    ]


def _finding(test: IndependenceTest) -> str:
    if test.at_the_top:
        seen, allowed = f"{100 * test.seen:.0f} %", f"{100 * test.allowed:.3g} %"
        return f"{seen} of the likeliest pairs were detected, where independent errors would allow {allowed}"
    share = f"{100 * test.seen / test.allowed:.0f} %"
    return f"unlikely pairs hold {share} of the false links that independent errors would put there"


def _structured(stated: _Stated, reason: str) -> _Choice | None:
    """None if the rates imply no true network.

    The unseen nodes follow from the net loss, which for a stated α depends on their number, so this iterates.
    """
    step("Correcting the degrees", 0.6)
    net, settings = stated.network, stated.settings
    observation, used = observe(stated.data, ErrorRates(0, 0), settings, complete=True), None
    for _ in range(_ROUNDS):
        seen = observation.filled
        pairs = seen.n_nodes * seen.partners
        if net:  # as a multiple of its own count, which allows for its sides
            pairs = round(net.n_pairs * pairs / (observation.degrees.n_nodes * net.partners(settings.mode)))
        estimate = stated.estimate_among(net.n_edges if net else None, pairs)
        shares = ErrorShares.of(estimate.rates, net.n_edges / pairs if net else seen.mean / seen.partners)
        if shares is None:
            return None
        if used is not None and abs(shares.net_rates.beta - used.beta) < _SETTLED:
            break
        used = shares.net_rates
        observation = observe(stated.data, used, settings, stated.complete)
    assert shares is not None
    observation = replace(observation, rates=estimate.rates)
    return _Choice(structured_solution(observation, shares, net, stated.terms, settings), estimate, reason)

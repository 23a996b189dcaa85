"""From the links among a random sample of the nodes to the degrees in the whole network.

Each of a sampled node's N − 1 possible neighbours is in the sample with chance p = (n − 1)/(N − 1). So the
sample is one more measurement, with N − 1 partners, a false-link rate of p·α and a recall of p·(1 − β).
"""

from dataclasses import replace

import numpy as np

from degrecon_core.errors import InputError
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import DerivedPosterior, Posterior
from degrecon_core.messages import Message, Option
from degrecon_core.model.degrees import MAX_NODES
from degrecon_core.model.distribution import Distribution, Interval
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import ErrorShares, Terms
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import normal_reach
from degrecon_core.options.checking import leaving_out
from degrecon_core.options.kinds import invalid
from degrecon_core.result.solution import Solution
from degrecon_core.routes.observing import observe
from degrecon_core.routes.rates.reshaping import reweighted
from degrecon_core.routes.rates.structured import StructuredPosterior
from degrecon_core.routes.settings import Settings

_MAX_ROUNDS = 8  # of estimating the size of the sample
_TOLERANCE = 0.01  # the relative change in that size which ends them
# The variance of a sample's number of links is about 4·CV²·(1 − p)/n of its square, for true degrees of this
# coefficient of variation. One part is that of the nodes' own degrees, and three act like an error in β.
_SHARED_PARTS = 3
_MAX_OMITTED = 0.05  # of a sample: a list that may omit more of its nodes is warned of
_MIN_UNEXPLAINED = 0.2  # of a stated total: so many nodes beyond twice what the rates explain are warned of


def for_population(
    sample: Solution,
    rates: ErrorRates,
    terms: Terms,
    networks: list[Network],
    population: int,
    settings: Settings,
) -> Solution:
    """The solution for the whole network, from that of the `sample` by itself at these rates."""
    _require_a_sample(sample.observation.degrees.n_nodes, networks, population, settings)
    shares = sample.fitted.shares if isinstance(sample.fitted, StructuredPosterior) else None
    observation = _as_measurement(sample.observation, rates, terms, shares, population)
    if shares:
        sampled: Posterior = StructuredPosterior(observation, shares, terms.given_as_fdr)
    else:
        solution = Solution.by_estimator(observation, settings.estimator, settings.cutoff, sample.pairs)
        sampled = solution.posterior
        if not settings.estimator.has_posterior:  # the paper's methods keep their own curve
            return replace(solution, fitted=_PopulationPosterior(sampled, population))
    return Solution.from_posterior(
        _PopulationPosterior(sampled, population), settings.estimator, sample.pairs
    )


def _require_a_sample(n_sampled: int, networks: list[Network], population: int, settings: Settings) -> None:
    if population > MAX_NODES:
        raise invalid("population", f"at most {MAX_NODES:,}", population)
    if population < n_sampled:
        raise InputError.of(
            "population-too-small",
            "{population} is {stated:,}, but the sample alone has {n_sampled:,} nodes. Give the number of "
            "nodes in the whole network, or leave it out.",
            stated=population,
            n_sampled=n_sampled,
            fixes=[leaving_out("population")],
        )
    if len(networks) > 1:
        raise InputError.of(
            "option-not-applicable",
            "Only one measurement can be scaled to a population. Give one, or leave {population} out.",
            fixes=[leaving_out("population")],
        )
    if networks and networks[0].senders is not None and not any(networks[0].unmeasured):
        raise InputError.of(
            "option-not-applicable",
            "A network with two sides has a population on each. Leave {population} out, set {partners} to "
            "the size of the whole other side, and multiply the recall by the share of that side sampled.",
        )
    if settings.partners is not None:
        raise InputError.of(
            "options-conflict",
            "With {population}, any two nodes could be linked. Leave {partners} out.",
            fixes=[leaving_out("partners")],
        )


def _as_measurement(
    first: Observation, stated: ErrorRates, terms: Terms, shares: ErrorShares | None, population: int
) -> Observation:
    """The sample's degrees as a measurement of the whole network.

    `shares` are given under structured errors. A list of links omits the sampled nodes without one. Their
    number and p depend on each other, so this iterates.
    """
    whole = Settings(partners=population - 1)
    hidden = first.filled.partners + 1 - first.filled.n_nodes  # partners whose own links were not measured
    size = first.filled.n_nodes
    for _ in range(_MAX_ROUNDS):
        share = min((size + hidden - 1) / (population - 1), 1)
        rates = stated
        if terms.given_as_fdr:  # the same number of false links lies among more pairs
            rates = replace(rates, alpha=rates.alpha * min(first.filled.n_nodes / size, 1) ** 2)
        rates = _thinned(rates, share)
        loss = shares.in_sample(share).net_rates if shares else rates
        observation = observe(first.degrees, loss, whole, complete=first.unseen is None)
        found = min(observation.filled.n_nodes, population)
        if abs(found - size) <= _TOLERANCE * size:
            break
        size = round((size + found) / 2)
    seen, total = observation.filled, observation.n_nodes()
    # A sample that misses the hubs understates both the mean and the variance. So the variance is taken
    # one standard error up, before that of the thinning is taken off.
    second, fourth = (float(seen.share @ (seen.degree - seen.mean) ** power) for power in (2, 4))
    variance = max(second + np.sqrt(max(fourth - second**2, 0) / seen.n_nodes) - seen.mean * rates.beta, 0)
    relative = _SHARED_PARTS * variance / max(seen.mean, 1e-9) ** 2 * (1 - share) / seen.n_nodes
    relative += ((total.high - total.low) / 2 / normal_reach(0.9) / total.estimate) ** 2
    rates = replace(rates, beta_se=min(np.hypot(rates.beta_se, (1 - rates.beta) * np.sqrt(relative)), 1))
    return replace(observation, rates=rates, undirected=first.undirected, sampled=share)


def about_sample_size(observation: Observation) -> tuple[Message, ...]:
    """A warning if a sample's list of links may omit many of its nodes."""
    size = observation.n_nodes()
    if size.high - observation.degrees.n_nodes <= _MAX_OMITTED * size.estimate:
        return ()
    return (
        Message(
            "sample-size-estimated",
            "The list omits the sampled nodes without a link, so the size of the sample was estimated, as "
            "{size}. All degrees scale with it. Set {n_nodes} to the number of nodes that were sampled.",
            size=f"{size.estimate:,} ({size.low:,} to {size.high:,})",
        ),
    )


def _thinned(rates: ErrorRates, share: float) -> ErrorRates:
    """The rates of a measurement that sees each partner with this chance. Spreads scale as variances."""
    alpha, recall = share * rates.alpha, share * (1 - rates.beta)
    return ErrorRates(
        alpha,
        1 - recall,
        alpha_spread=rates.alpha_spread * share * (1 - rates.alpha) / max(1 - alpha, 1e-12),
        beta_spread=rates.beta_spread * share * rates.beta / max(1 - recall, 1e-12),
        alpha_se=share * rates.alpha_se,
        beta_se=share * rates.beta_se,
    )


class _PopulationPosterior(DerivedPosterior):
    """The posterior of the `sampled` nodes' whole degrees, with their histogram standing for all nodes."""

    def __init__(self, sampled: Posterior, population: int) -> None:
        super().__init__(sampled, sampled.observation)
        self._population = population

    def estimate(self) -> Distribution:
        degree, probability = self.base.estimate()
        nodes = np.diff(np.round(np.cumsum(probability) * self._population), prepend=0)
        return Distribution(degree, nodes / self._population)

    def histograms(self) -> Histograms:
        """With the error of a CDF from a sample without replacement, √(F·(1 − F)·(1 − p)/n)."""
        drawn, observation = self.base.histograms(), self.observation
        deviation = np.sqrt((1 - observation.sampled) / observation.filled.n_nodes)
        cdf = reweighted(drawn.running / drawn.running[:, -1:], deviation, np.random.default_rng(4))
        return replace(drawn, running=np.round(cdf * self._population))

    def n_nodes(self) -> Interval:
        return Interval(*[self._population] * 3)


def about_stated_total(net: Network, rates: ErrorRates) -> tuple[Message, ...]:
    """A warning if a total or list of nodes adds far more of them than missed links can explain.

    With f₁ nodes of one link, misses at the rate β hide at most f₁·β / (1 − β).
    """
    report = net.report
    if report is None or not any(
        guess.setting in ("n_nodes", "nodes") and guess.was_set for guess in report.guesses
    ):
        return ()
    ends = np.bincount(np.r_[net.source, net.target], minlength=net.n_nodes)
    explained = (np.count_nonzero(ends == 1) + 1) * rates.beta / max(1 - rates.beta, 1e-9)
    if report.n_added - 2 * explained <= _MIN_UNEXPLAINED * net.n_nodes:
        return ()
    return (
        Message(
            "many-isolated-nodes",
            "No link was detected for {added:,} of the {stated:,} stated nodes, and missed links explain at "
            "most about {explained:,.0f} of those. The rest count as measured, and truly without links. If "
            "they were never measured, as outside a sample, set {n_nodes} to the number measured, and use "
            "{whole}.",
            added=report.n_added,
            stated=net.n_nodes,
            explained=explained,
            whole=Option("population", net.n_nodes),
        ),
    )

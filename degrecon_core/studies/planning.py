"""With nothing known of the errors: what one network rules out, what it leaves open, and what to measure."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy  # its sub-packages load on first use, and stats is slow to load

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.arrays import Floats, Mask
from degrecon_core.errors import InputError
from degrecon_core.estimators.goodness import GoodnessOfFit, p_value
from degrecon_core.links.floor import Unclear, alpha_from_structure
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.distribution import Distribution
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import ErrorShares, Terms
from degrecon_core.model.labels import is_bipartite
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import normal_reach
from degrecon_core.model.text import percent
from degrecon_core.model.unmeasured import SECOND_SIDE
from degrecon_core.options.kinds import invalid, require_share
from degrecon_core.progress import counted, step
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.observing import observe
from degrecon_core.routes.settings import STRUCTURED, Settings
from degrecon_core.studies.sensitivity import Corrector

# Round numbers, within what the real measurements of benchmarks/real_sets.py show.
SUPPOSED = ErrorShares(0.5, 0), ErrorShares(0, 0.25), ErrorShares(0, 0.5), ErrorShares(0, 0.75)
POOR = ErrorShares(0.3, 0.5)
GOOD = ErrorShares(0.1, 0.1)
_UNEVENNESS = 0.5  # how much nodes are taken to differ in their errors, as a coefficient of variation
# The routes average over models, so their intervals are wider than the formulas below: by about this factor
# in the simulated and development cases of benchmarks/planning.py.
_WIDTH_FACTOR = 1.3
REPEATS = range(4, 21)  # three leave no degree of freedom to test the model, and get a far wider interval
# The bounds on the share of false links that are worth stating.
_MIN_STATED_BOUND = 0.01
_MAX_STATED_BOUND = 0.9
_MIN_CHECKED_LINKS = 20  # with fewer, a reference's rates come with a warning


class Supposition(NamedTuple):
    """The true degrees, if these `shares` of the links were false and missed."""

    shares: ErrorShares
    distribution: Distribution

    @property
    def mean(self) -> float:
        return float(self.distribution.degree @ self.distribution.probability)

    @property
    def title(self) -> str:
        false, missed = self.shares
        return f"{percent(false)} false" if false else f"{percent(1 - missed)} caught"


class Outlook(NamedTuple):
    """The detected degrees, the `suppositions` that are possible, and sentences on what is `ruled_out`."""

    detected: Degrees
    suppositions: list[Supposition]
    ruled_out: list[str]

    @property
    def summary(self) -> str:
        """How far the mean degree moves."""
        means = [
            f"{one.mean:,.1f} if {percent(one.shares.false)} of the detected links are false"
            if one.shares.false
            else f"{one.mean:,.1f} if {percent(1 - one.shares.missed)} of the true links were caught"
            for one in self.suppositions[:1] + self.suppositions[1:][-1:]
        ]
        detected = f"A mean degree of {self.detected.mean:,.1f} was detected."
        return f"{detected} The true one is {', and '.join(means)}." if means else detected


def outlook(analysis: Analysis) -> Outlook:
    """The outlook of the first measurement. It undoes only the net loss or gain, which assumes least."""
    data, mode = analysis.files[0].data, analysis.settings.mode
    settings = Settings(mode=mode, partners=analysis.settings.partners, errors=STRUCTURED)
    observation = observe(data, ErrorRates(0, 0), settings, analysis.complete)
    seen = observation.degrees
    if seen.mean == 0:
        raise InputError.of(
            "no-links", "No link was detected, so nothing can be said. Check how the file was read."
        )
    density, corrector = seen.mean / seen.partners, Corrector(data, Knowledge(), settings, analysis.complete)
    suppositions = []
    for shares in counted(SUPPOSED, "Trying rates"):
        if (rates := _rates(shares, density)) and (fit := corrector.at(Terms(), (rates.alpha, rates.beta))):
            suppositions.append(Supposition(shares, fit.distribution))
    detected = Distribution(seen.degree, seen.share)
    largest = GoodnessOfFit(p_value(observation), observation, detected).largest_alpha or density
    if observation.unseen is not None:  # a node of one link may be listed only because that link is false
        largest += detected.at(np.array([1]))[0] / seen.partners
    step("Bounding the false links by the structure", 0.5)
    ruled_out = [_on_false_links(analysis, largest, density), _on_missed_links(density)]
    return Outlook(seen, suppositions, ruled_out)


def _rates(shares: ErrorShares, density: float) -> ErrorRates | None:
    """α and β at this detected density; None if no true network has room for them."""
    true, false = density / shares.net_ratio, density * shares.false
    return ErrorRates(false / (1 - true), shares.missed) if true + false < 1 else None


def _on_false_links(analysis: Analysis, by_degrees: float, density: float) -> str:
    """The tighter of two bounds on α: that of the test of fit, and that of the network's structure."""
    net, bounds, why_not = analysis.network, {"degrees": by_degrees}, "only the degrees were given"
    if net and analysis.settings.possible_share(net) < 1:
        why_not = "it is not known which pairs are possible"
    elif net:
        try:
            bounds["structure"] = alpha_from_structure(net, 0.0).intervals["alpha"].high
        except Unclear as refusal:
            why_not = refusal.reason
    # α gives the most false links if no pair is a true link.
    share, source = min((alpha / density, source) for source, alpha in bounds.items())
    rest = "" if "structure" in bounds else f" The pattern of links adds nothing: {why_not}."
    if share > _MAX_STATED_BOUND:
        return f"False links: the degrees allow that nearly all are false.{rest}"
    return (
        f"False links that fall at random are at most about {percent(max(share, _MIN_STATED_BOUND))} of "
        f"those detected, judging by the {source}. Those that fall on plausible pairs, as real ones often "
        f"do, have no bound.{rest}"
    )


def _on_missed_links(density: float) -> str:
    if density < 0.1:
        return "Missed links leave no trace, so next to no recall is ruled out."
    return (
        f"Missed links leave no trace, but {percent(density)} of all pairs were detected, so with "
        "independent errors the recall is at least that."
    )


class StudySize(NamedTuple):
    """Check every pair among so many random `nodes`; or measure `repeats` times in all.

    `repeats` is None if none of `REPEATS` will do.
    """

    nodes: int
    repeats: int | None


def plan(data: Network | Degrees, margin: float, shares: ErrorShares = POOR) -> StudySize:
    """The study that finds the mean degree to a relative `margin` at 90 %, if errors have these `shares`.

    Degrees are taken as those of an undirected network.
    """
    if not require_share("The margin", margin):
        raise invalid("The margin", "a share of the mean degree above 0, such as 0.1", margin)
    if isinstance(data, Degrees):
        links, pairs = data.mean * data.n_nodes / 2, data.partners * data.n_nodes / 2
        squares = float(data.count @ np.square(data.degree, dtype=float))
    else:
        links, pairs = data.n_edges, data.n_pairs
        squares = sum(np.square(data.degrees(end), dtype=float).sum() for end in ("out", "in"))
        squares /= 1 if data.directed else 2
    if not links:
        raise InputError.of(
            "no-links", "No link was detected, so nothing can be planned. Check how the file was read."
        )
    # A dense network has no room for so many missed links: it is then taken to hold half its other pairs.
    true = min(links / shares.net_ratio, (1 - shares.false) * links + (pairs - links) / 2)
    shares = shares._replace(missed=1 - (1 - shares.false) * links / true)
    allowed = (margin / _WIDTH_FACTOR / normal_reach(0.9)) ** 2
    share = _share_to_check(true, squares / links**2, shares, allowed)
    rates = ErrorRates(shares.false * links / max(pairs - true, 1), shares.missed)
    enough = (times for times in REPEATS if _repeats_variance(times, pairs, true / pairs, rates) <= allowed)
    return StudySize(int(np.ceil(share * data.n_nodes)), next(enough, None) if rates.signal > 0 else None)


def _share_to_check(links: float, concentration: float, shares: ErrorShares, allowed: float) -> float:
    """The share p of the nodes at which the number of true `links` has the `allowed` relative variance.

    That of a total among sampled nodes has a term for pairs, a·(1/p² − 1), and one for nodes, b·(1/p − 1)
    (Frank 1978, Social Networks 1, 91). As detected and undetected pairs are counted apart, only the errors
    contribute (Tenenbein 1970, JASA 65, 1350). `concentration` is Σ (degree / links)².
    """
    wrong = shares.false * (1 - shares.missed) + shares.missed
    a, b = wrong / links, concentration * (_UNEVENNESS * wrong) ** 2
    share = (b + np.sqrt(b**2 + 4 * a * (a + b + allowed))) / (2 * (a + b + allowed))
    return float(min(max(share, np.sqrt(_MIN_CHECKED_LINKS / links)), 1))


def _repeats_variance(times: int, pairs: float, density: float, rates: ErrorRates) -> float:
    """The relative variance of the number of links, by the Fisher information of a mixture of two binomials.

    That of the density itself is taken off, as the network is no sample (Blischke 1964, JASA 59, 510).
    """
    seen, binom = np.arange(times + 1), scipy.stats.binom

    def chances(rate: float) -> tuple[Floats, Floats]:
        fewer = times * binom.pmf(np.arange(-1, times + 1), times - 1, rate)
        return binom.pmf(seen, times, rate), -np.diff(fewer)

    (link, by_recall), (absent, by_alpha) = chances(1 - rates.beta), chances(rates.alpha)
    slopes = np.array([density * (link - absent), density * by_recall, rates.alpha * by_alpha])
    information = pairs * (slopes / (density * link + (1 - density) * absent + 1e-300)) @ slopes.T
    return float(np.linalg.pinv(information)[0, 0] - (1 - density) / (density * pairs))


def pick_nodes(net: Network, nodes: int, rng: np.random.Generator) -> Mask:
    """So many nodes at random, in proportion from each side of a two-sided network."""
    order = np.lexsort([rng.random(net.n_nodes), net.side("out"), net.side("in")])
    places = ((np.arange(nodes) + 0.5) * net.n_nodes / nodes).astype(np.int64)
    return np.isin(np.arange(net.n_nodes), order[places])


def checklist(net: Network, picked: Mask) -> pd.DataFrame:
    """An edge list of the picked nodes without links. With their true links added, it is a reference."""
    labels, second = net.names[picked], (net.side("in") & is_bipartite(net))[picked]
    labels = labels.where(~second, labels.str.removesuffix(SECOND_SIDE))
    return pd.DataFrame({"source": labels.where(~second, ""), "target": labels.where(second, "")})

"""The posterior of the degrees from tests of pairs, averaged over draws of the two-groups model."""

from dataclasses import replace
from functools import cached_property, reduce

import numpy as np
import scipy  # its sub-packages load on first use, and stats is slow to load
from scipy import fft, sparse

from degrecon_core.arrays import Floats
from degrecon_core.estimators.bayes.draws import Draws
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.bayes.histograms import draw_histograms
from degrecon_core.estimators.bayes.likelihood import Likelihood, likelihood_from_rows
from degrecon_core.estimators.cells import single_degrees
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import NODE_QUANTILES, NodeEstimates, Posterior
from degrecon_core.model.degrees import from_sequence
from degrecon_core.model.distribution import Distribution
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.progress import step
from degrecon_core.routes.correlations.two_groups import FITTING_SHARE, TwoGroups

_N_COMPONENTS = 16  # the outermost then stand at 3 % and 97 %, where a 90 % band ends
_THINNING = 8  # each component keeps one in so many of its draws, so the pool has as many as two whole fits
_MAX_LIKELIHOOD_RATIO = 1e15  # and its inverse the least: about what floating point can add to 1
_MAX_RELATIVE_ERROR = 0.5  # beyond this, scaling the degrees no longer stands for an error in their mean
_MIN_TAIL_NODES = 1e-3  # a tail in which fewer nodes are expected is not listed, as in `Draws.estimate`

# These four set the numerical accuracy of `degree_likelihood`, which tests hold to 2e-4 of its peak.
_BLOCK_WIDTH = 6  # of the degrees that share a trial density, in standard deviations of a binomial
_MAX_LOG_EVIDENCE_LOSS = 25  # a node skips the densities that explain it e^25 times worse than its best
_ROOT_DEGREE_MARGIN = 6  # its posterior then ends within this distance of the block, on the scale of √k
_FFT_NOISE = 1e-12  # smaller probabilities are the rounding errors of the Fourier transform


class PooledPosterior(Posterior):
    """An equal mixture of posteriors, each given one draw of the null's width and the links' effects.

    The draws stand at evenly spaced quantiles of the number of links that they imply.

    `counts[i, b]` of node i's pairs lie in bin b of `groups`; a last column has those that were not tested.
    `observation` is the network at some cut. It names the nodes, and has no part in the estimate.
    """

    def __init__(self, observation: Observation, groups: TwoGroups, counts: Floats) -> None:
        self.observation, self.components = observation, list[Draws]()
        groups = groups.at_likeliest_density()
        for done, stratum in enumerate(np.array_split(np.argsort(groups.n_links), _N_COMPONENTS), 1):
            middle = stratum[len(stratum) // 2]
            self.components.append(_conditional_posterior(groups, middle, counts, observation.undirected))
            step("Weighing every pair", FITTING_SHARE + (1 - FITTING_SHARE) * done / _N_COMPONENTS)
        self.degree = np.arange(max(each.likelihood.cells.start[-1] for each in self.components) + 1)

    def estimate(self) -> Distribution:
        """The histogram whose CDF is the posterior median, as in `Draws.estimate`."""
        running = np.vstack([self._by_degree(each, each.expected) for each in self.components]).cumsum(axis=1)
        n = self.observation.degrees.n_nodes
        nodes = np.diff(np.median(running, axis=0).round(), prepend=0)
        first, last = np.searchsorted(running.mean(axis=0), [_MIN_TAIL_NODES, n - _MIN_TAIL_NODES])
        return Distribution(self.degree[first : last + 1], nodes[first : last + 1] / n)

    def histograms(self) -> Histograms:
        return self._histograms

    @cached_property
    def _histograms(self) -> Histograms:
        parts = [draw_histograms(each) for each in self.components]
        pairs = zip(self.components, parts, strict=True)
        nodes = np.vstack([self._by_degree(each, np.diff(part.running)) for each, part in pairs])
        offset, slope, dither = np.hstack([(part.offset, part.slope, part.dither) for part in parts])
        running = np.cumulative_sum(nodes, axis=1, include_initial=True)
        return Histograms(self.degree, running, offset, slope, dither, self.observation.degrees.partners)

    def node_estimates(self) -> NodeEstimates:
        running = self._node_posteriors.cumsum(axis=1)
        low, high = ((running < share).sum(axis=1) for share in NODE_QUANTILES)
        return NodeEstimates((self._node_posteriors @ self.degree).round(9), low, high)

    def at_least(self, degree: float) -> Floats:
        return self._node_posteriors[:, self.degree >= degree].sum(axis=1).round(12).clip(0, 1)

    @cached_property
    def _node_posteriors(self) -> Floats:
        """Nodes × degrees: the probability of each."""
        parts = (self._by_degree(each, each.rows.toarray()[each.likelihood.row]) for each in self.components)
        return reduce(np.add, parts) / _N_COMPONENTS

    def _by_degree(self, component: Draws, by_cell: Floats) -> Floats:
        """An array with a column for each of a component's cells, as one with a column for each degree."""
        by_degree = np.zeros((len(by_cell), len(self.degree)))
        by_degree[:, component.likelihood.cells.start[: by_cell.shape[1]]] = by_cell
        return by_degree


def _conditional_posterior(groups: TwoGroups, draw: int, counts: Floats, undirected: bool) -> Draws:
    """The posterior of the degrees, were this draw's null and effects true. It finds the density afresh."""
    null, link = (probability[draw] for probability in groups.bin_probabilities)
    ratios = np.append(link / null, 1)  # an untested pair favours neither
    if groups.n_links[draw] < 0.5:  # no link at all, which no prior of the degrees can express
        ratios = np.zeros(len(ratios))
    ratios, density = ratios.clip(1 / _MAX_LIKELIHOOD_RATIO, _MAX_LIKELIHOOD_RATIO), groups.density[draw]
    link_probability = density * ratios / (1 - density + density * ratios)
    # The priors take their scale from an observation: here, an exact one of each node's expected degree.
    # A standard error in its β scales all degrees together.
    degrees = replace(from_sequence((counts @ link_probability).round()), partners=int(counts[0].sum()))
    error = _double_counting_error(counts.sum(axis=0), link_probability, density) if undirected else 0.0
    scale = Observation(degrees, ErrorRates(0, 0, beta_se=error), undirected)
    draws = BayesPosterior(scale, degree_likelihood(counts, ratios)).draws
    return replace(draws, mass=draws.mass[_THINNING // 2 :: _THINNING])


def _double_counting_error(ends: Floats, link_probability: Floats, density: float) -> float:
    """The relative standard error in the number of links that independent nodes leave out.

    An undirected pair is counted at both `ends`, so the nodes halve that number's variance. This is the
    other half: the variance of the log density (1 / its Fisher information), less what would remain even
    if every link were known.
    """
    n_links = ends @ link_probability
    if n_links < 1:
        return 0.0
    information = float(ends @ np.square((link_probability - density) / (1 - density)))
    variance = 1 / max(information, 1) - (1 - density) / n_links
    return float(np.clip(variance, 0, _MAX_RELATIVE_ERROR**2) ** 0.5)


def degree_likelihood(counts: Floats, ratios: Floats) -> Likelihood:
    """Each degree's likelihood, if `counts[i, b]` of node i's pairs have the likelihood ratio `ratios[b]`.

    That of degree k is the mean, over all sets of k pairs, of the product of their ratios. It is found by
    exponential tilting. Were links independent with a trial density, the degree's prior would be binomial and
    its posterior Poisson-binomial, whose Fourier transform is a product. Posterior over prior, times the
    evidence, is the likelihood at any density. But floating point holds it only for degrees that are likely
    at that density, so each block of degrees gets its own.
    """
    partners = int(counts[0].sum())
    # Sorted rows, so that seeded draws do not depend on the order of the nodes.
    counts, row_of_node, n_nodes = np.unique(counts, axis=0, return_inverse=True, return_counts=True)
    every_degree = np.arange(partners + 1)
    stabilised = 2 * partners**0.5 * np.arcsin(np.sqrt(every_degree / partners))  # a binomial has variance 1
    blocks = np.split(every_degree, 1 + np.flatnonzero(np.diff(stabilised // _BLOCK_WIDTH)))
    densities = np.array([(degrees.mean() + 0.5) / (partners + 1) for degrees in blocks])
    log_evidences = counts @ np.log(1 - densities + np.outer(ratios, densities))
    log_evidences -= log_evidences.max(axis=1, keepdims=True)
    entries = []
    for degrees, density, log_evidence in zip(blocks, densities, log_evidences.T, strict=True):
        rows = np.flatnonzero(log_evidence > -_MAX_LOG_EVIDENCE_LOSS)
        if not len(rows):
            continue
        reach = int((degrees[-1] ** 0.5 + _ROOT_DEGREE_MARGIN) ** 2)
        size = fft.next_fast_len(min(partners + 1, reach), real=True)
        link = (density * ratios / (1 - density + density * ratios))[:, None]
        log_transform = np.log(1 - link + link * np.exp(-2j * np.pi * fft.rfftfreq(size)))  # of one pair
        posterior = fft.irfft(np.exp(counts[rows] @ log_transform), size)[:, degrees]
        prior = scipy.stats.binom.pmf(degrees, partners, density)
        values = posterior / prior * np.exp(log_evidence[rows, None])
        row, column = np.nonzero(posterior > _FFT_NOISE)
        entries.append((values[row, column], rows[row], degrees[column]))
    values, row, column = map(np.concatenate, zip(*entries, strict=True))
    matrix = sparse.csr_array((values, (row, column)), (len(counts), partners + 1))
    nearest = matrix.indices[matrix.indptr[:-1]].astype(np.int64)
    return likelihood_from_rows(matrix, single_degrees(every_degree), n_nodes, row_of_node, nearest)

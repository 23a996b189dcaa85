"""The likelihood of a node's degree, when each of its pairs has a likelihood ratio of link to no link."""

import numpy as np
import scipy  # its sub-packages load on first use, and stats is slow to load
from scipy import fft, sparse

from degrecon_core.arrays import Floats
from degrecon_core.estimators.bayes.likelihood import Likelihood, tidied
from degrecon_core.estimators.cells import single_degrees

_SPACING = 6  # between the trial densities, in standard deviations of a binomial
_NEGLIGIBLE = 25  # a node skips the densities that explain it e^25 times worse than its best
_REACH = 6  # its posterior then ends within this distance of the density's own degree, on the scale of √k
_ROUNDING = 1e-12  # smaller chances are the noise of the Fourier transform


def from_ratios(counts: Floats, ratios: Floats) -> Likelihood:
    """`counts[i, b]` of node i's possible partners have the likelihood ratio `ratios[b]`.

    The likelihood of degree k is the mean, over all sets of k partners, of the product of their ratios. It
    is found by Bayes' rule backwards. Were links independent with some density, the degree's prior would be
    binomial and its posterior a sum of binomials, whose Fourier transform is a simple product. Posterior
    over prior is the likelihood, whatever the density; but floating point holds it only for degrees that
    are likely at that density, so each stretch of degrees gets its own.
    """
    partners = int(counts[0].sum())
    # On this scale every binomial has a standard deviation of 1.
    angle = np.arcsin(np.sqrt(np.arange(partners + 1) / partners))
    stretches = np.split(
        np.arange(partners + 1), 1 + np.flatnonzero(np.diff(2 * partners**0.5 * angle // _SPACING))
    )
    densities = np.array([(degrees.mean() + 0.5) / (partners + 1) for degrees in stretches])
    evidence = counts @ np.log(1 - densities + np.outer(ratios, densities))
    evidence -= evidence.max(axis=1, keepdims=True)
    entries = []
    for degrees, density, log_evidence in zip(stretches, densities, evidence.T, strict=True):
        nodes = np.flatnonzero(log_evidence > -_NEGLIGIBLE)
        if not len(nodes):
            continue
        size = fft.next_fast_len(min(partners + 1, int((degrees[-1] ** 0.5 + _REACH) ** 2)), real=True)
        linked = (density * ratios / (1 - density + density * ratios))[:, None]
        log_one_pair = np.log(1 - linked + linked * np.exp(-2j * np.pi * fft.rfftfreq(size)))
        posterior = fft.irfft(np.exp(counts[nodes] @ log_one_pair), size)[:, degrees]
        values = (
            posterior / scipy.stats.binom.pmf(degrees, partners, density) * np.exp(log_evidence[nodes, None])
        )
        row, column = np.nonzero(posterior > _ROUNDING)
        entries.append((values[row, column], nodes[row], degrees[column]))
    values, row, column = map(np.concatenate, zip(*entries, strict=True))
    matrix = sparse.csr_array((values, (row, column)), (len(counts), partners + 1))
    each, cells = np.arange(len(counts)), single_degrees(np.arange(partners + 1))
    return tidied(
        matrix, cells, np.ones_like(each), each, matrix.indices[matrix.indptr[:-1]].astype(np.int64)
    )

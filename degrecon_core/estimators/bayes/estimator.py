"""The default method, from end to end. docs/methods.md tells the same story in words.

It is empirical-Bayes deconvolution by g-modelling (Efron 2016, Biometrika 103, 1), averaged over many
priors (Hoeting et al. 1999, Statistical Science 14, 382):

1. `likelihood`: how likely each node's data are under each true degree, and a coarse copy to fit priors on.
2. `shapes`, `priors`: what the degree distribution P may look like.
3. `sampling`: draws of P from its posterior, over all priors together.
4. `draws`, `histograms`, `nodes`: from those, the estimate, its bands and each node's degree.

`truncation` allows for the nodes that an edge list leaves out, and `repeated` for several measurements.
"""

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.estimators.bayes import nodes
from degrecon_core.estimators.bayes.draws import Draws
from degrecon_core.estimators.bayes.histograms import draw_histograms
from degrecon_core.estimators.bayes.likelihood import Likelihood, coarsen, from_degrees
from degrecon_core.estimators.bayes.priors import priors_for
from degrecon_core.estimators.bayes.repeated import from_sightings
from degrecon_core.estimators.bayes.sampling import draw_distributions
from degrecon_core.estimators.bayes.truncation import among_listed, within_false_links
from degrecon_core.estimators.contract import Estimate, Estimator
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import NodeEstimates, Posterior
from degrecon_core.model.distribution import Distribution


class Bayes(Estimator):
    """The estimator whose histogram has the posterior median as its CDF."""

    name = "bayes"
    title = "Bayes"
    remark = "recommended"
    description = (
        "The true histogram was estimated by empirical Bayes, averaging over priors in proportion to how "
        "well each explains the data. Bands and intervals are pointwise and at a nominal 90 %."
    )
    takes_repeats = True
    has_posterior = True

    def _solve(self, observation: Observation, cutoff: float | None) -> Estimate:
        posterior = BayesPosterior(observation)
        return Estimate(posterior.estimate(), posterior=posterior)


class BayesPosterior(Posterior):
    """The posterior over all priors, as `draws`. A `likelihood` replaces the one that the rates imply."""

    def __init__(self, observation: Observation, likelihood: Likelihood | None = None) -> None:
        likelihood = among_listed(likelihood or _likelihood(observation), observation)
        knots = coarsen(likelihood)
        at_knots = draw_distributions(knots, priors_for(knots, observation), np.random.default_rng(0))
        mass = within_false_links(observation, likelihood.cells.middle, (knots.to_cells @ at_knots.T).T)
        self.observation = observation
        self.draws = Draws(observation, likelihood, mass)

    def estimate(self) -> Distribution:
        return self.draws.estimate()

    def histograms(self) -> Histograms:
        return draw_histograms(self.draws)

    def node_estimates(self) -> NodeEstimates:
        return nodes.node_estimates(self.draws)

    def at_least(self, degree: float) -> Floats:
        likelihood = self.draws.likelihood
        return nodes.at_least(self.draws, np.full(len(likelihood.count), degree))[likelihood.row]


def _likelihood(observation: Observation) -> Likelihood:
    if observation.sightings is None:
        return from_degrees(observation.degrees, observation.rates)
    return from_sightings(observation.sightings, observation.degrees.partners, observation.rates)

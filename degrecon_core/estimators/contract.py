"""What every estimator must do. `registry.py` lists those that there are."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from degrecon_core.errors import InputError
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import Posterior
from degrecon_core.messages import Fix, Option
from degrecon_core.model.distribution import Distribution
from degrecon_core.options.checking import leaving_out

USE_BAYES = Fix("Use the Bayes method", {"method": "bayes", "cutoff": None})


class Estimate(NamedTuple):
    """An estimated histogram, with the cut-off that was used and the posterior behind it, if any."""

    distribution: Distribution
    cutoff: float | None = None
    posterior: Posterior | None = None


class Estimator(ABC):
    """A way from observed degrees and error rates to the true degree histogram.

    A subclass sets the attributes below and writes `_solve`. The pages, the command, the report and the
    shared tests read everything from here, and never ask for a method by its name.

    Attributes
    ----------
    name
        The value of `method=`, of `--method` and of the URL parameter.
    title, remark
        Its name in a legend, and what a menu adds to that.
    description
        A sentence for a methods paragraph. It may hold ``{cutoff}``.
    takes_cutoff, takes_repeats
        Whether it has a cut-off, and whether it can use several measurements together.
    has_posterior
        Whether its `Estimate` carries a posterior. If not, no band is drawn around its curve, and the
        intervals of its result come from the default method.
    can_be_negative
        Whether its shares can fall below 0, and so need not sum to 1.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    remark: ClassVar[str]
    description: ClassVar[str]
    takes_cutoff: ClassVar[bool] = False
    takes_repeats: ClassVar[bool] = False
    has_posterior: ClassVar[bool] = False
    can_be_negative: ClassVar[bool] = False

    def estimate(self, observation: Observation, cutoff: float | None = None) -> Estimate:
        """Refuse what this method cannot use, and solve."""
        if cutoff is not None and not self.takes_cutoff:
            raise InputError.of(
                "options-conflict",
                "{chosen} has no cut-off. Leave {cutoff} out, or choose a method that has one.",
                chosen=Option("method", self.name),
                fixes=[leaving_out("cutoff")],
            )
        if observation.repeats > 1 and not self.takes_repeats:
            raise InputError.of(
                "option-not-applicable",
                "{chosen} takes one measurement. Use {method=bayes} to correct several together.",
                chosen=Option("method", self.name),
                fixes=[USE_BAYES],
            )
        return self._solve(observation, cutoff)

    @abstractmethod
    def _solve(self, observation: Observation, cutoff: float | None) -> Estimate:
        """Finite shares at rising degrees from 0 to the number of possible neighbours; deterministic.

        The observation is valid, and α + β ≠ 1. A `cutoff` of None is to be chosen from the data.
        """

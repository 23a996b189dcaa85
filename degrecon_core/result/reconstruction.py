"""The one result type of every route and estimator."""

from dataclasses import dataclass

from degrecon_core.result import words
from degrecon_core.result.fit import Fit
from degrecon_core.result.notebook import to_html


@dataclass(frozen=True, eq=False)
class Reconstruction(Fit):
    """An estimate of the true network's degree histogram, with its uncertainty.

    Everything but the estimate is worked out on first use and then kept. Bands, intervals and `nodes`
    say where the truth lies given the data and the rates, so they come from the posterior of "bayes"
    whatever the method. They always hold the "bayes" estimate; a "tsvd" or "nnls" curve can leave them.

    Attributes
    ----------
    degree, probability
        Aligned arrays. Degrees not listed have probability 0.
    cutoff
        The cut-off that "tsvd" or "nnls" used, given or chosen; None for "bayes".
    rates, rate_estimate
        The rates that were given or estimated; and if estimated, how, with their intervals.
    evidence
        A sentence on what the result rests on.
    """

    @property
    def verdict(self) -> str:
        """The result in a few plain sentences: what changed most, by which model, and the gravest doubt."""
        return str(words.verdict(self))

    def _repr_html_(self) -> str:
        return to_html(self)

"""The one result type of every route and estimator."""

from dataclasses import dataclass

from degrecon_core.estimators.registry import DEFAULT
from degrecon_core.result import words
from degrecon_core.result.fit import Fit
from degrecon_core.result.notebook import to_html


@dataclass(frozen=True, eq=False, repr=False)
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

    Notes
    -----
    `plot`, `to_html`, `to_dict`, `to_frame` and `save` turn a result into a figure, a report, a record, a
    table and a saved analysis.
    """

    @property
    def verdict(self) -> str:
        """The result in a few plain sentences: the mean degree, what changed most, and by which model."""
        return str(words.verdict(self))

    def __repr__(self) -> str:
        mean, cutoff = self.mean_degree(), "" if self.cutoff is None else f", cutoff={self.cutoff:g}"
        whose = "" if self.solution.estimator.has_posterior else f" by {DEFAULT.name!r}"
        summary = (
            f"Reconstruction(method={self.method!r}{cutoff}, n_nodes={self.n_nodes.estimate}, "
            f"mean_degree={mean.estimate:.2f} ({mean.low:.2f} to {mean.high:.2f}){whose}, "
            f"detected={self.solution.baseline_mean:.2f})"
        )
        return "\n".join([summary, *(f"Warning ({warning.code}): {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        return to_html(self)

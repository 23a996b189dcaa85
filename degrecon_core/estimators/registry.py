"""The estimators, by name."""

from degrecon_core.estimators.bayes.estimator import Bayes
from degrecon_core.estimators.contract import Estimator
from degrecon_core.estimators.paper.nnls import Nnls
from degrecon_core.estimators.paper.tsvd import Tsvd
from degrecon_core.options.checking import checked
from degrecon_core.options.table import METHODS, OPTIONS

ESTIMATORS: dict[str, Estimator] = {}


def register(*estimators: Estimator) -> None:
    """Make these estimators choices of `method`."""
    for estimator in estimators:
        ESTIMATORS[estimator.name] = estimator
        METHODS[estimator.name] = estimator.title


def estimator_named(method: object) -> Estimator:
    return ESTIMATORS[checked("method", method)]


register(Bayes(), Tsvd(), Nnls())
DEFAULT = ESTIMATORS[OPTIONS["method"].default]

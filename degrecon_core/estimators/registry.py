"""The estimators, by name. The first is the default."""

from degrecon_core.errors import InputError
from degrecon_core.estimators.bayes.estimator import Bayes
from degrecon_core.estimators.contract import Estimator
from degrecon_core.estimators.paper.nnls import Nnls
from degrecon_core.estimators.paper.tsvd import Tsvd

ESTIMATORS: dict[str, Estimator] = {estimator.name: estimator for estimator in (Bayes(), Tsvd(), Nnls())}
DEFAULT = next(iter(ESTIMATORS.values()))


def estimator_named(method: object) -> Estimator:
    if not isinstance(method, str) or method not in ESTIMATORS:
        names = ", ".join(f'"{name}"' for name in ESTIMATORS)
        raise InputError(f"method must be one of {names}, not {method!r}.")
    return ESTIMATORS[method]

"""Correct a measured network's degree histogram for false and missed links.

The names in `__all__` are the supported interface; the sub-packages are internal.
"""

from degrecon_core.errors import InputError
from degrecon_core.estimators.counts import correct_counts
from degrecon_core.estimators.reconstruct import reconstruct
from degrecon_core.estimators.result import Reconstruction
from degrecon_core.model.degrees import histogram
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.matrix import error_matrix
from degrecon_core.model.measure import perturb
from degrecon_core.model.network import Network
from degrecon_core.rates import RateEstimate, rates_from_reference, rates_from_replicates, rates_from_reported
from degrecon_core.readers import read_degrees, read_network
from degrecon_core.studies.sensitivity import sensitivity
from degrecon_core.version import __version__

__all__ = [
    "ErrorRates",
    "InputError",
    "Network",
    "RateEstimate",
    "Reconstruction",
    "__version__",
    "correct_counts",
    "error_matrix",
    "histogram",
    "perturb",
    "rates_from_reference",
    "rates_from_replicates",
    "rates_from_reported",
    "read_degrees",
    "read_network",
    "reconstruct",
    "sensitivity",
]

"""Correct a measured network's degree histogram for false and missed links.

The names in `__all__` are the supported interface; the sub-packages are internal.
"""

from degrecon_core.errors import InputError
from degrecon_core.model.degrees import histogram
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.matrix import error_matrix
from degrecon_core.model.measure import perturb
from degrecon_core.model.network import Network
from degrecon_core.version import __version__

__all__ = [
    "ErrorRates",
    "InputError",
    "Network",
    "__version__",
    "error_matrix",
    "histogram",
    "perturb",
]

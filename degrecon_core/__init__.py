"""Correct a measured network's degree histogram for false and missed links.

The names in `__all__` are the supported interface; the sub-packages are internal.
"""

from degrecon_core.version import __version__

# The public names are loaded on first use, so that the command can take charge of Ctrl-C before NumPy and
# the rest are imported. Even `typing` would delay that.
TYPE_CHECKING = False

_MODULES = {
    "correct": "analysis.correct",
    "reconstruct": "analysis.reconstruct",
    "compare": "comparing.compare",
    "correct_counts": "counts.unbiased",
    "InputError": "errors",
    "to_graphml": "export.graphml",
    "plot": "export.plotting",
    "save": "export.results",
    "to_dict": "export.results",
    "to_frame": "export.results",
    "to_html": "export.results",
    "histogram": "model.degrees",
    "ErrorRates": "model.error_rates",
    "error_matrix": "model.matrix",
    "perturb": "model.measure",
    "Network": "model.network",
    "RateEstimate": "model.rate_estimate",
    "read_degrees": "readers",
    "read_layers": "readers",
    "read_network": "readers",
    "Reconstruction": "result.reconstruction",
    "rates_from_reported": "routes.rates.reported",
    "rates_from_reference": "routes.reference.rates",
    "rates_from_replicates": "routes.repeats.rates",
    "sensitivity": "studies.sensitivity",
}

if TYPE_CHECKING:
    from degrecon_core.analysis.correct import correct
    from degrecon_core.analysis.reconstruct import reconstruct
    from degrecon_core.comparing.compare import compare
    from degrecon_core.counts.unbiased import correct_counts
    from degrecon_core.errors import InputError
    from degrecon_core.export.graphml import to_graphml
    from degrecon_core.export.plotting import plot
    from degrecon_core.export.results import save, to_dict, to_frame, to_html
    from degrecon_core.model.degrees import histogram
    from degrecon_core.model.error_rates import ErrorRates
    from degrecon_core.model.matrix import error_matrix
    from degrecon_core.model.measure import perturb
    from degrecon_core.model.network import Network
    from degrecon_core.model.rate_estimate import RateEstimate
    from degrecon_core.readers import read_degrees, read_layers, read_network
    from degrecon_core.result.reconstruction import Reconstruction
    from degrecon_core.routes.rates.reported import rates_from_reported
    from degrecon_core.routes.reference.rates import rates_from_reference
    from degrecon_core.routes.repeats.rates import rates_from_replicates
    from degrecon_core.studies.sensitivity import sensitivity
else:

    def __getattr__(name: str) -> object:
        """Load all the public names at once, which also registers every format and method."""
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        for public, module in _MODULES.items():
            globals().setdefault(public, getattr(import_module(f"{__name__}.{module}"), public))
        return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__} - {"TYPE_CHECKING"})


__all__ = [
    "ErrorRates",
    "InputError",
    "Network",
    "RateEstimate",
    "Reconstruction",
    "__version__",
    "compare",
    "correct",
    "correct_counts",
    "error_matrix",
    "histogram",
    "perturb",
    "plot",
    "rates_from_reference",
    "rates_from_replicates",
    "rates_from_reported",
    "read_degrees",
    "read_layers",
    "read_network",
    "reconstruct",
    "save",
    "sensitivity",
    "to_dict",
    "to_frame",
    "to_graphml",
    "to_html",
]

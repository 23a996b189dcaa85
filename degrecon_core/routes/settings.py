"""What every route takes beside its evidence."""

from dataclasses import dataclass

from degrecon_core.errors import InputError
from degrecon_core.estimators.contract import Estimator
from degrecon_core.estimators.registry import DEFAULT, estimator_named
from degrecon_core.model.network import Network

AUTO, INDEPENDENT, STRUCTURED = ERROR_MODELS = "auto", "independent", "structured"


@dataclass(frozen=True)
class Settings:
    """The arguments of `correct` of the same names."""

    method: str = DEFAULT.name
    cutoff: float | None = None
    mode: str = "out"
    partners: int | None = None
    errors: str = AUTO

    def __post_init__(self) -> None:
        estimator_named(self.method)
        if not isinstance(self.mode, str) or self.mode not in ("out", "in"):
            raise InputError(f'mode must be "out" or "in", not {self.mode!r}.')
        if not isinstance(self.errors, str) or self.errors not in ERROR_MODELS:
            raise InputError(f'errors must be "auto", "independent" or "structured", not {self.errors!r}.')

    @property
    def estimator(self) -> Estimator:
        return estimator_named(self.method)

    def possible_share(self, net: Network) -> float:
        """The share of the network's pairs that `partners` leaves possible."""
        return min(1.0, self.partners / max(net.partners(self.mode), 1)) if self.partners else 1.0

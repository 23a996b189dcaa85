"""The options that every route takes, whatever its evidence."""

from dataclasses import dataclass

from degrecon_core.estimators.contract import Estimator
from degrecon_core.estimators.registry import DEFAULT, estimator_named
from degrecon_core.model.network import Network
from degrecon_core.options.checking import check_fields

AUTO, INDEPENDENT, STRUCTURED = "auto", "independent", "structured"


@dataclass(frozen=True)
class Settings:
    """The arguments of `correct` of the same names."""

    method: str = DEFAULT.name
    cutoff: float | None = None
    mode: str = "out"
    partners: int | None = None
    errors: str = AUTO

    def __post_init__(self) -> None:
        check_fields(self)

    @property
    def estimator(self) -> Estimator:
        return estimator_named(self.method)

    def direction(self, *nets: Network) -> str | None:
        """The mode, if these networks are directed."""
        return self.mode if nets and nets[0].directed else None

    def possible_share(self, net: Network) -> float:
        """The share of the network's pairs that `partners` leaves possible."""
        return min(1.0, self.partners / max(net.partners(self.mode), 1)) if self.partners else 1.0

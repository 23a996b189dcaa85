"""The paper's five set-ups, and one simulated measurement of a set-up."""

from dataclasses import dataclass

from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.measure import perturb
from degrecon_core.model.network import Network
from degrecon_core.model.topologies import Communities, Grid, Random, ScaleFree, SmallWorld, Topology


@dataclass(frozen=True)
class Setup:
    """A kind of network, the rates it is measured with, and the cut-off for the paper's method."""

    topology: Topology
    rates: ErrorRates
    cutoff: float | None = None

    def true_network(self, seed: int) -> Network:
        return self.topology.build([seed, 0])

    def measure(self, true: Network, seed: int, run: int = 0, mode: str = "out") -> Network:
        """Measurement number `run` of the network that `seed` gave."""
        return perturb(true, self.rates, [seed, 1, run], mode=mode)


PAPER_SETUPS = {
    "random": Setup(Random(), ErrorRates(0.05, 0.03), 0.5),
    "small-world": Setup(SmallWorld(), ErrorRates(0.03, 0.05), 0.33),
    "scale-free": Setup(ScaleFree(), ErrorRates(0.1, 0.03), 0.4),
    "grid": Setup(Grid(), ErrorRates(0.1, 0.05), 0.38),
    "communities": Setup(Communities(), ErrorRates(0.05, 0.03), 0.42),
}

"""From a fit back to the analysis behind it, which reports and saved analyses describe."""

from dataclasses import asdict, dataclass, replace

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.inputs import Measured
from degrecon_core.messages import Fix, Message
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.network import Network, as_network
from degrecon_core.readers import ReadOptions
from degrecon_core.result.fit import Fit
from degrecon_core.result.provenance import Provenance
from degrecon_core.result.solution import Solution
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.settings import INDEPENDENT, Settings


@dataclass(frozen=True, eq=False)
class AtKnownRates:
    """The `Origin` of a result of `reconstruct`: its arguments. It adds no warning and no fix."""

    data: tuple[Network | Degrees, ...]
    settings: Settings
    complete: bool | None = None

    def input_warnings(self, solution: Solution, provenance: Provenance) -> tuple[Message, ...]:
        return ()

    def fixes_for(self, warning: Message, solution: Solution, provenance: Provenance) -> tuple[Fix, ...]:
        return ()


def analysis_of(fit: Fit) -> Analysis:
    """The analysis of a result of `correct`; for any other, that which gives the same numbers."""
    origin = fit.origin
    if isinstance(origin, Analysis):
        return origin
    if not isinstance(origin, AtKnownRates):  # built by hand, from degrees and rates
        origin = AtKnownRates((fit.observed,), Settings(fit.method, fit.cutoff))
    data, complete = origin.data, None if origin.complete is None else bool(origin.complete)
    if complete is not None and isinstance(data[0], Network):
        data, complete = tuple(replace(as_network(net), complete=complete) for net in data), None
    analysis = Analysis(
        tuple(Measured(each, each, ReadOptions(), seen=True) for each in data),
        Knowledge(**asdict(fit.rates)),
        replace(origin.settings, errors=INDEPENDENT),
        complete,
    )
    vars(analysis)["fit"] = fit  # kept as its cached_property would keep it
    return analysis

"""A check on any correction at stated shares: it has about detected × (1 − fdr) / recall links."""

from typing import NamedTuple, Self

import numpy as np

from degrecon_core.messages import Fix, Message, phrase
from degrecon_core.model.implied import ErrorShares
from degrecon_core.model.network import Network
from degrecon_core.result.solution import Solution

_TOLERANCE = 0.1  # in the log of the number of links, beyond chance: unseen nodes are estimated only roughly
_STANDARD_ERRORS = 2


class LinkCount(NamedTuple):
    """The `corrected` number of links, the number that the stated shares imply, and how far they may differ.

    `allowed` is in the log of their ratio.
    """

    corrected: float
    implied: float
    allowed: float

    @classmethod
    def of(cls, solution: Solution, networks: list[Network], shares: ErrorShares) -> Self:
        detected = float(np.mean([net.n_edges for net in networks]))
        ends = solution.mean * solution.n_nodes.estimate
        by_chance = np.sqrt((shares.false + shares.missed) / ((1 - shares.false) * detected))  # binomial
        by_recall = solution.observation.rates.beta_se / (1 - shares.missed)
        allowed = _TOLERANCE + _STANDARD_ERRORS * float(np.hypot(by_chance, by_recall))
        return cls(ends if networks[0].directed else ends / 2, detected / shares.net_ratio, allowed)

    @property
    def discrepancy(self) -> float:
        """The difference as a multiple of what is allowed."""
        return float(abs(np.log(max(self.corrected, 1e-9) / self.implied))) / self.allowed

    def warnings(self, could_be_structured: bool) -> list[Message]:
        if self.discrepancy <= 1:
            return []
        remedy = phrase("Check the rates[[, and set {n_nodes} if the list omits nodes]].")
        fixes = []
        if could_be_structured:
            remedy = phrase("Use {errors=structured}, which keeps to that number.")
            fixes = [Fix("Correct for structured errors", {"errors": "structured"})]
        return [
            Message(
                "links-do-not-add-up",
                "The corrected histogram has about {corrected:,.0f} links, but your rates imply "
                "{implied:,.0f}: the detected links, less the false ones, over the recall. So the model of "
                "the errors does not suit this network; do not trust this correction. {remedy}",
                corrected=self.corrected,
                implied=self.implied,
                remedy=remedy,
                fixes=fixes,
            )
        ]

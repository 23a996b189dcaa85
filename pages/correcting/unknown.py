"""What can be said of a network when nothing is known of its errors."""

from collections.abc import Hashable

from degrecon_core.analysis import Analysis
from pages.correcting import answer


def show(analysis: Analysis, token: Hashable) -> None:
    answer.detected(analysis)

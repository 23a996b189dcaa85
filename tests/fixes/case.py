"""A call that gives a message with fixes."""

from collections.abc import Callable
from typing import NamedTuple

import degrecon_core as dr


class Case(NamedTuple):
    """`keywords` makes the arguments of `function`, all by name. It is called anew for each try."""

    code: str
    keywords: Callable[[], dict]
    function: Callable = dr.correct

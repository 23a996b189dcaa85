"""Progress of long studies. The listener is no argument of theirs, so their results can be cached."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[int, int], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting(listener: Listener) -> Iterator[None]:
    """Within this block, studies call ``listener(done, total)`` before each step."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def counted(items: Sequence[T]) -> Iterator[T]:
    """The items, each announced to the listener if there is one."""
    listener = _listener.get()
    for done, item in enumerate(items):
        if listener:
            listener(done, len(items))
        yield item

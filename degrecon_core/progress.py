"""Progress of long work. The listener is no argument of the work, so that its results can be cached."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[str, float], object]


@dataclass
class _Channel:
    listener: Listener
    last: tuple[str, float] = ("Working", 0.0)
    outer: tuple[str, float] | None = None  # the loop that is being counted, which speaks for its own steps


_channel: ContextVar[_Channel | None] = ContextVar("channel", default=None)


@contextmanager
def reporting(listener: Listener) -> Iterator[None]:
    """Within this block, ``listener(step, share done)`` is called now and then. By raising, it cancels."""
    token = _channel.set(_Channel(listener))
    try:
        yield
    finally:
        _channel.reset(token)


@contextmanager
def as_stage(progress: Callable[[float], object] | None, start: float, end: float) -> Iterator[None]:
    """Report this block to a caller's `progress`, as a share that rises from `start` to `end`."""
    if progress is None:
        yield
        return
    reached = start

    def listener(what: str, share: float) -> None:
        nonlocal reached
        reached = max(reached, start + share * (end - start))
        progress(reached)

    with reporting(listener):
        yield
    progress(end)


def step(what: str, share: float) -> None:
    """Announce what is being done, and roughly what share of the work lies behind."""
    if channel := _channel.get():
        channel.last = channel.outer or (what, share)
        channel.listener(*channel.last)


def checkpoint() -> None:
    """Repeat the last announcement, from a slow part that many steps share, so that it can be cancelled."""
    if channel := _channel.get():
        channel.listener(*channel.last)


def counted(items: Sequence[T], what: str) -> Iterator[T]:
    """The items, each announced as "`what` 3 of 10"."""
    channel = _channel.get()
    # A single item leaves the announcements to its own steps.
    outermost = channel if channel and not channel.outer and len(items) > 1 else None
    try:
        for done, item in enumerate(items):
            if outermost:
                outermost.outer = f"{what} {done + 1:,} of {len(items):,}", done / len(items)
            step(what, 0.0)
            yield item
    finally:
        if outermost:
            outermost.outer = None

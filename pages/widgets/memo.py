"""A small cache for one visitor: nothing in it is shared, and it goes when they leave."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st

from pages.widgets.settings import scoped

T = TypeVar("T")


def remember(name: str, key: Hashable, compute: Callable[[], T], keep: int = 1) -> T:
    """`compute()`, or its stored result if `key` is among the last `keep` used under this name."""
    store = st.session_state.setdefault(f"memo-{scoped(name)}", {})
    store[key] = store.pop(key) if key in store else compute()
    while len(store) > keep:
        del store[next(iter(store))]
    return store[key]

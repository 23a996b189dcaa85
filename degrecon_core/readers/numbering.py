"""Give each distinct label a number. This is most of the time that a large file takes."""

import unicodedata

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from degrecon_core.arrays import Ints, Mask
from degrecon_core.errors import InputError
from degrecon_core.readers.label_cache import LabelCache

# Spaces of every width, and the invisible marks that come along with pasted text.
PADDING = " \t\n\x0b\x0c\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
_BATCH = 2**17


class Numbering:
    """Takes labels block by block. Those that the cache misses wait to be hashed in a batch.

    `expected` is a guess of how many labels will come, which saves copying.
    """

    def __init__(self, expected: int = 0) -> None:
        self._known = pa.array([], pa.string())
        self._cache: LabelCache | None = None
        self._waiting: list[tuple[pa.Array, slice]] = []  # labels, and the codes among which they are −1
        self._n_waiting = 0
        self._codes: Ints = np.empty(expected, np.int32)
        self._count = 0

    def add(self, labels: pa.Array) -> None:
        if not len(labels):
            return
        labels = labels.cast(pa.string())
        if self._n_waiting >= max(_BATCH, len(self._known)):  # each batch hashes the known ones again
            self._flush()
            pa.default_memory_pool().release_unused()
            self._cache = LabelCache(self._known)
        span = slice(self._count, self._count + len(labels))
        self._count = span.stop
        if self._count > len(self._codes):
            self._codes = np.concatenate([self._codes, np.empty(self._count, np.int32)])
        self._codes[span] = self._cache.find(labels) if self._cache else -1
        if len(missed := labels.filter(self._codes[span] < 0) if self._cache else labels):
            self._waiting.append((missed, span))
            self._n_waiting += len(missed)

    def finish(self, exact: bool = False) -> tuple[pd.Index, Ints]:
        """The distinct labels by first appearance, tidied unless `exact`; and each one's position, or −1."""
        self._flush()
        names, codes = self._known if exact else tidy(self._known), self._codes[: self._count]
        if not names.equals(self._known) or pc.min(pc.binary_length(names)).as_py() == 0:
            merged = pc.dictionary_encode(pc.if_else(pc.equal(names, ""), None, names))
            names, codes = merged.dictionary, merged.indices.fill_null(-1).to_numpy()[codes]
        pa.default_memory_pool().release_unused()
        return pd.Index(names.to_pandas(), dtype="str"), codes

    def _flush(self) -> None:
        self._cache = None
        if self._waiting:
            chunks = [
                chunk for chunk in (self._known, *(labels for labels, _ in self._waiting)) if len(chunk)
            ]
            if sum(chunk.nbytes for chunk in chunks) >= 2**31 - 1:
                raise InputError.of(
                    "file-too-large",
                    "Together the labels are over 2 GB long. Use shorter ids, or give the degree histogram.",
                )
            coded = pc.dictionary_encode(pa.chunked_array(chunks)).chunks
            for (_, span), chunk in zip(self._waiting, coded[-len(self._waiting) :], strict=True):
                self._codes[span][self._codes[span] < 0] = chunk.indices.to_numpy()
            self._known = coded[-1].dictionary
        self._waiting, self._n_waiting = [], 0


def encode(labels: pa.Array) -> tuple[pd.Index, Ints]:
    """`Numbering.finish` for labels that are all at hand.

    >>> names, codes = encode(pa.array(["b", " a", "", "a", "b"]))
    >>> names.tolist(), codes.tolist()
    (['b', 'a'], [0, 1, -1, 1, 0])
    """
    numbering = Numbering()
    numbering.add(labels)
    return numbering.finish()


def positions(labels: pd.Index, names: pd.Index) -> Ints:
    """Where each label is among the names, or −1. pandas would make a Python string of each first."""
    wanted, known = (pa.array(index, pa.large_string()) for index in (labels, names))
    return np.asarray(pc.index_in(wanted, known).fill_null(-1))


def among(labels: pd.Index, names: pd.Index) -> Mask:
    return positions(labels, names) >= 0


def tidy(labels: pa.Array) -> pa.Array:
    """Labels without padding, and with accents and spaces in one spelling."""
    labels = pc.utf8_trim(labels, PADDING)
    if pc.all(pc.string_is_ascii(labels), min_count=0).as_py():
        return labels
    labels = pc.replace_substring_regex(labels, r"[\x{a0}\x{2007}\x{202f}]", " ")  # the no-break spaces
    return pa.array([unicodedata.normalize("NFC", label) for label in labels.to_pylist()], labels.type)

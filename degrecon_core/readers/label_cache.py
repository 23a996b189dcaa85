"""Recognise labels that were seen before, a whole block at a time.

A hash table waits on memory for each label in turn. Array lookups overlap those waits, which is several
times faster once the labels outgrow the processor's cache.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from degrecon_core.arrays import Ints, Mask

_MAX_WORDS, _SLOTS_A_LABEL = 12, 4
_PADS = np.array([2**64 - 256**length for length in range(9)], dtype=np.uint64)  # UTF-8 has no 0xFF
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


class LabelCache:
    """One label a slot, compared in full, so a hit is exact. Long labels and slot clashes just miss.

    Examples
    --------
    >>> LabelCache(pa.array(["a", "b"])).find(pa.array(["b", "ab", "b"])).tolist()
    [1, -1, 1]
    """

    def __init__(self, known: pa.Array) -> None:
        usual = np.quantile(pc.binary_length(known[:10_000]), 0.99)
        self._n_words = min(_MAX_WORDS, int(usual) // 8 + 1)
        self._bits = (_SLOTS_A_LABEL * len(known)).bit_length()
        self._words, _ = self._pack(known)
        self._slots = np.zeros(2**self._bits, dtype=np.int32)
        # Backwards, so that a slot goes to the earlier label, which tends to be the commoner.
        self._slots[self._slot(self._words)[::-1]] = np.arange(len(known), dtype=np.int32)[::-1]

    def find(self, labels: pa.Array) -> Ints:
        """Each label's position among the known ones, or −1 for a miss."""
        words, hit = self._pack(labels)
        found = self._slots.take(self._slot(words))
        for theirs, ours in zip(self._words.take(found, axis=0).T, words.T, strict=True):
            hit &= theirs == ours
        return np.where(hit, found, np.int32(-1))

    def _pack(self, labels: pa.Array) -> tuple[np.ndarray, Mask]:
        """The labels as rows of 8-byte words; and which fit with padding to spare, and so are told apart."""
        _, offsets, data = labels.buffers()
        bounds = np.frombuffer(offsets, np.int32, len(labels) + 1, 4 * labels.offset).astype(np.intp)
        size, width = bounds[-1] - bounds[0], 8 * self._n_words
        content = np.empty(size + width, np.uint8)
        content[:size] = np.frombuffer(data or b"", np.uint8, size, bounds[0])
        windows = np.ndarray(size + 1, f"V{width}", content, strides=(1,))  # one starts at every byte
        words = windows[bounds[:-1] - bounds[0]].view("<u8").reshape(-1, self._n_words)
        lengths = np.diff(bounds)
        pads = _PADS.take(np.arange(width + 1)[:, None] - np.arange(0, width, 8), mode="clip")
        words |= pads.take(lengths, axis=0, mode="clip")
        return words, lengths < width

    def _slot(self, words: np.ndarray) -> Ints:
        mixed = words[:, 0] * _MULTIPLIER
        for word in words.T[1:]:
            mixed ^= mixed >> np.uint64(32)
            mixed += word
            mixed *= _MULTIPLIER
        return (mixed >> np.uint64(64 - self._bits)).view(np.int64)

"""A hash table from short text cells, as 64-bit words, to their values."""

from functools import lru_cache

import numpy as np

from dsn2pds.validation.tables.cells import HASH_FACTOR
from dsn2pds.validation.tables.decimals import Array

SLOT_BITS = 17
MOST_CROWDED_OUT = 2**14


class Vocabulary:
    def __init__(self) -> None:
        self._words = np.zeros(2**SLOT_BITS, "<u8")
        self._words[0] = 1  # Else an empty slot would vouch for a cell of zero bytes, whose slot this is.
        self._values = np.zeros(2**SLOT_BITS, np.int32)
        # The words that share a slot with another, sorted.
        self._other_words, self._other_values = np.empty(0, "<u8"), np.empty(0, np.int32)

    def look_up(self, words: Array, values: Array) -> Array:
        """Fills in `values`, and returns the places of the words that it does not have."""
        slots = _slots(words)
        # Every slot is in range; "wrap" only spares numpy the test.
        self._values.take(slots, mode="wrap", out=values)
        missed = np.flatnonzero(self._words.take(slots, mode="wrap") != words)
        if len(missed) and len(self._other_words):
            places = np.searchsorted(self._other_words, words[missed]) % len(self._other_words)
            values[missed] = self._other_values[places]
            return missed[self._other_words[places] != words[missed]]
        return missed

    def add(self, words: Array, values: Array) -> None:
        """The words must be distinct, and new."""
        slots = _slots(words)
        has_room = len(self._other_words) < MOST_CROWDED_OUT
        may_take = self._words[slots] == 0 if has_room else np.ones(len(words), bool)
        self._words[slots[may_take]] = words[may_take]
        # Two new words may share a slot. The value must be that of the one that kept it.
        kept = self._words[slots] == words
        self._values[slots[kept]] = values[kept]
        if has_room and not kept.all():
            others = np.concatenate((self._other_words, words[~kept]))
            order = np.argsort(others, kind="stable")
            self._other_words = others[order]
            self._other_values = np.concatenate((self._other_values, values[~kept]))[order]


def _slots(words: Array) -> Array:
    slots = words * HASH_FACTOR
    slots >>= np.uint64(64 - SLOT_BITS)
    return slots.view(np.int64)


@lru_cache(maxsize=12)
def vocabulary_of(field_description: bytes) -> Vocabulary:
    """Fields that are described alike accept the same cells, so the tables of a bundle learn from each other."""
    return Vocabulary()

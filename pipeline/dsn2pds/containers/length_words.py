"""The words that give a block's length: their styles, and where in a file they confirm one another."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dsn2pds.containers import simh
from dsn2pds.containers.readers import Blocks
from dsn2pds.records.source import BLOCK_NBYTES, Reader
from dsn2pds.times import Integers

SEARCHED_NBYTES = 1 << 17
MOST_MARKS = 3
"""In a row. Two end a tape's data; more zeros than these are as likely to be damage."""
_LONGEST_BLOCK = (1 << 24) - 1
_MOST_CANDIDATES = 100
"""In SEARCHED_NBYTES. Data that repeat themselves would offer one at every byte."""
_LENGTHS_FOLLOWED = 4
_LEAST_COMMON_FACTOR = 32
"""Blocks hold whole records, and no format has a shorter one."""


@dataclass(frozen=True)
class Style:
    """A block has `before` bytes before it, which open with its length. A length of 0 is a tape mark."""

    word_nbytes: int
    order: Literal["little", "big"]
    before: int
    repeated: bool = False
    """Whether the length follows the block too."""
    inclusive: bool = False
    """Whether the length counts the bytes before the block."""

    @property
    def title(self) -> str:
        where = "before and after" if self.repeated else "before"
        header = f" in a header of {self.before} bytes" if self.before > self.word_nbytes else ""
        return f"a {self.word_nbytes}-byte {self.order}-endian length{header} {where} each block"

    @property
    def overhead(self) -> int:
        return self.before + self.word_nbytes if self.repeated else self.before


SIMH = Style(4, "little", 4, repeated=True)
_ORDERS: tuple[Literal["little", "big"], ...] = ("little", "big")
SURE_STYLES = (SIMH, Style(4, "big", 4, repeated=True), *(Style(8, order, 8, repeated=True) for order in _ORDERS))
"""These do not fit a file by chance."""
OTHER_STYLES = (
    *(Style(2, order, 2, repeated=True) for order in _ORDERS),
    *(Style(n, order, n, inclusive=both) for both in (False, True) for n in (4, 2, 8) for order in _ORDERS),
    Style(2, "big", 4, inclusive=True),  # IBM's record descriptor word
    Style(2, "little", 6),  # an AWS tape image
)


class LengthWords:
    """A file, read in one style. `usual` is the block that has lately been repeating, which a search prefers."""

    def __init__(self, reader: Reader, style: Style) -> None:
        self._reader = reader
        self._style = style
        self._end = reader.nbytes
        self.usual: Blocks | None = None
        self.usual_word = self.word(0) or -1

    def word(self, position: int) -> int:
        return int.from_bytes(self._reader.read(position, self._style.word_nbytes), self._style.order)

    def length(self, position: int) -> int:
        word = self.word(position)
        if self._style == SIMH:
            return simh.record_nbytes(word)
        return word - self._style.before if self._style.inclusive else word

    def is_end_of_medium(self, position: int) -> bool:
        return self._style == SIMH and self.word(position) == simh.END_OF_MEDIUM

    def is_end(self, position: int) -> bool:
        return position >= self._end or self.is_end_of_medium(position)

    def after_markers(self, position: int) -> int:
        return simh.after_markers(self._reader, position) if self._style == SIMH else position

    def after_marks(self, position: int) -> int:
        """Past a few tape marks, and any of SIMH's markers among them."""
        position = self.after_markers(position)
        for _ in range(MOST_MARKS):
            if position + self._style.before > self._end or self.word(position):
                break
            position = self.after_markers(position + self._style.before)
        return position

    def block_at(self, position: int) -> Blocks | None:
        """The block whose length is here, if what follows it agrees. One of odd length may have a byte of padding."""
        style = self._style
        word = self.word(position)
        length = self.length(position)
        shortest = 0 if style == SIMH else 1
        if not word or self._is_fill(position) or not shortest <= length <= _LONGEST_BLOCK:
            return None
        for pitch in sorted({style.overhead + length, style.overhead + length + length % 2}):
            if position + pitch > self._end:
                break
            if style.repeated:
                agrees = self.word(position + pitch - style.word_nbytes) == word
            else:
                agrees = self._lengths_continue(position + pitch, length)
            if agrees:
                return Blocks(position + style.before, 1, length, pitch)
        return None

    def count_alike(self, position: int, block: Blocks) -> int:
        """How many blocks like this one follow one another from here."""
        size = self._style.word_nbytes
        word = self.word(position)
        count = 1
        step = 8
        echo = block.pitch - size if self._style.repeated else block.pitch
        while True:
            data = self._reader.read(position + count * block.pitch, step * block.pitch + size)
            whole = (len(data) - echo - size) // block.pitch + 1
            heads, echoes = (self._words(data, offset, whole, block.pitch) for offset in (0, echo))
            alike = int(np.append((heads == word) & (echoes == word), False).argmin())
            count += alike
            if alike < step:
                return count
            step = max(min(step * 4, BLOCK_NBYTES // block.pitch), 1)

    def starts_blocks(self, position: int) -> bool:
        """As `block_at`, but the word after the block must fit too: this is asked where no block leads here."""
        block = self.block_at(position)
        if not block or not block.nbytes:
            return False
        if not self._style.repeated:
            return True
        after = position + block.pitch
        following = self.after_marks(after)
        is_followed = (
            self.is_end(following)
            or not self.word(following)
            or simh.is_gap(self.word(after))
            or self.block_at(following) is not None
        )
        return is_followed and block.nbytes > self._style.overhead

    def search(self, start: int, stop: int) -> int | None:
        """The first place at which blocks resume."""
        for base in range(start, min(stop, self._end), SEARCHED_NBYTES):
            for position in (base + self._candidates(base)).tolist():
                if self._resumes(position):
                    return int(position)
        return None

    def _resumes(self, position: int) -> bool:
        if not (block := self.block_at(position)):
            return False
        if self.usual and block.nbytes == self.usual.nbytes:
            return True
        # Data can hold two equal words by chance, and zeros after them: ask for a second block, or the end.
        following = self.after_marks(position + block.pitch)
        return self.starts_blocks(position) and (self.is_end(following) or self.starts_blocks(following))

    def _candidates(self, base: int) -> Integers:
        style = self._style
        data = self._reader.read(base, 2 * SEARCHED_NBYTES + (self.usual.pitch if self.usual else 0))
        words = self._words(data, 0, len(data) - style.word_nbytes + 1, 1)
        lengths = words & ~simh.ERROR_BIT if style == SIMH else words
        if not style.repeated:
            return np.flatnonzero(words[:SEARCHED_NBYTES] == self.usual_word)[:_MOST_CANDIDATES]
        starts = np.flatnonzero(((lengths > style.overhead) & (lengths < len(words)))[:SEARCHED_NBYTES])
        ends = starts + style.before + lengths[starts]
        echoes = [lengths.take(end, mode="clip") == lengths[starts] for end in (ends, ends + lengths[starts] % 2)]
        starts = starts[echoes[0] | echoes[1]]
        return np.union1d(starts[:_MOST_CANDIDATES], starts[words[starts] == self.usual_word][:_MOST_CANDIDATES])

    def _words(self, data: bytes, offset: int, count: int, pitch: int) -> Integers:
        kind = f"{'<' if self._style.order == 'little' else '>'}u{self._style.word_nbytes}"
        if count <= 0:
            return np.zeros(0, np.int64)
        return np.ndarray((count,), kind, data, offset, (pitch,)).astype(np.int64)

    def _is_fill(self, position: int) -> bool:
        """One byte over and over would confirm itself as a length of 2 bytes."""
        return self._style.word_nbytes == 2 and len(set(self._reader.read(position, 8))) == 1

    def _lengths_continue(self, position: int, length: int) -> bool:
        """Almost any word passes for a length: those that follow must repeat, share a factor, or lead to the end."""
        factor = length
        for _ in range(_LENGTHS_FOLLOWED):
            if (position := self.after_marks(position)) == self._end:
                return True
            earlier = length
            length = self.length(position)
            if not 0 < length <= _LONGEST_BLOCK or position > self._end:
                return False
            if length == earlier:
                return length > 2 * self._style.overhead and not self._is_fill(position)
            factor = math.gcd(factor, length)
            position = position + self._style.overhead + length
        return factor >= _LEAST_COMMON_FACTOR

"""Blocks that are framed by their lengths: SIMH and other tape images, Fortran records and length prefixes."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from dsn2pds.containers.readers import Blocks, RangeReader, chunks_of
from dsn2pds.records.source import BLOCK_NBYTES, Reader
from dsn2pds.times import Integers
from dsn2pds.wording import counted, numbered, spans

MOST_CHANGES = 50_000
"""Of block length, in one file."""
MOST_DAMAGED = 1000
_LONGEST = (1 << 24) - 1
_SEARCHED_NBYTES = 1 << 17
_MOST_CANDIDATES = 100
"""In so many bytes. Data that repeat themselves would offer one at every byte."""
# The words of a SIMH image, as "SIMH Magtape Representation and Handling" gives them.
_ERROR_BIT, _END_OF_MEDIUM, _ERASE_GAP, _HALF_GAP = 1 << 31, 0xFFFFFFFF, 0xFFFFFFFE, 0xFFFEFFFF
_CLASS_SHIFT, _DATA_CLASSES, _MARKER_CLASSES = 28, (0, 8), (7, 15)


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
        header = f" in a header of {self.before} bytes" * (self.before > self.word_nbytes)
        return f"a {self.word_nbytes}-byte {self.order}-endian length{header} {where} each block"

    @property
    def overhead(self) -> int:
        return self.before + self.word_nbytes * self.repeated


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


@dataclass
class TapeFile:
    """What lies between two tape marks. It owns the framing from `start` to `stop`."""

    start: int
    stop: int = 0
    blocks: list[Blocks] = field(default_factory=list)
    nbytes: int = 0
    count: int = 0
    unreadable: list[tuple[int, int]] = field(default_factory=list)
    damaged: list[int] = field(default_factory=list)
    """The blocks, from 1, whose length words do not fit them."""
    remarks: list[str] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        if not self.damaged:
            return self.remarks
        which = numbered("block", spans(self.damaged))
        return [f"the lengths given for {which} do not fit; the neighbours' were followed", *self.remarks]

    def add(self, blocks: Blocks, flagged: bool) -> None:
        start, last = self.nbytes, self.blocks[-1] if self.blocks else None
        self.nbytes, self.count = start + blocks.count * blocks.nbytes, self.count + blocks.count
        if flagged:
            self.unreadable.append((start, self.nbytes))
        if last and replace(last, offset=last.offset + last.count * last.pitch, count=blocks.count) == blocks:
            self.blocks[-1] = replace(last, count=last.count + blocks.count)
        else:
            self.blocks.append(blocks)


@dataclass(frozen=True)
class Image:
    title: str
    files: list[TapeFile]


class TooIrregularError(Exception):
    pass


def opens_with(reader: Reader, style: Style) -> bool:
    walker = _Walker(reader, style)
    return walker.is_chain(walker.after_marks(0, most=3))


def fits_early(reader: Reader, style: Style) -> bool:
    """As `opens_with`, but the first blocks may be damaged."""
    walker = _Walker(reader, style)
    if style == SIMH:
        return walker.search(0, _SEARCHED_NBYTES) is not None
    return opens_with(reader, style) or walker.bears_out_first_length()


def split(reader: Reader, style: Style, *, is_a_guess: bool = False) -> Image:
    """A guess that does not fit well gives no files."""
    return _Walker(reader, style).walk(is_a_guess)


class _Walker:
    def __init__(self, reader: Reader, style: Style) -> None:
        self._reader, self._style, self._end = reader, style, reader.nbytes
        self._files, self._marked, self._is_tape = [TapeFile(0)], False, False
        self._usual: Blocks | None = None
        self._usual_word = self._word(0) or -1
        self._changes = self._damaged = self._unconfirmed_nbytes = 0

    def walk(self, is_a_guess: bool) -> Image:
        position = 0
        while position < self._end:
            block = self._confirmed(position)
            position = self._take_run(position, block) if block else self._take_other(position)
            if is_a_guess and self._changes + 10 * self._damaged > 300 + position // 1024:
                return Image(self._style.title, [])
            if self._changes > MOST_CHANGES or self._damaged > MOST_DAMAGED:
                raise TooIrregularError(
                    f"by byte {position:,} its blocks have changed length more than {MOST_CHANGES:,} times, "
                    f"or are damaged in more than {MOST_DAMAGED:,} places"
                )
        self._files[-1].stop = self._end
        title = "a SIMH tape image" if self._style == SIMH and self._is_tape else self._style.title
        files = [file for file in self._files if file.nbytes]
        # A tape mark after every block is more likely the upper half of a longer length.
        in_shreds = len(files) > 1 and sum(file.count for file in files) <= 2 * len(files)
        return Image(title, [] if is_a_guess and (in_shreds or self._unconfirmed_nbytes > self._end / 2) else files)

    def is_chain(self, position: int) -> bool:
        """Whether a block starts here, on more evidence than a walk needs once it is under way."""
        block = self._confirmed(position)
        if not block or not block.nbytes or not self._style.repeated:
            return bool(block and block.nbytes)
        following = self.after_marks(position + block.pitch, most=3)
        return (
            following >= self._end
            or self._word(following) in (0, _END_OF_MEDIUM, _ERASE_GAP)
            or bool(self._confirmed(following))
        ) and block.nbytes > self._style.overhead

    def bears_out_first_length(self) -> bool:
        """Whether two blocks in a row, soon after, have the length that the file opens with."""
        first = self._word(0)
        found = self.search(0, _SEARCHED_NBYTES) if 0 < first < _SEARCHED_NBYTES else None
        if found is None or not (block := self._confirmed(found)):
            return False
        return self._word(found) == self._word(found + block.pitch) == first

    def after_marks(self, position: int, most: int) -> int:
        for _ in range(most):
            if position + self._style.before > self._end or self._word(position):
                break
            position += self._style.before
        return position

    def search(self, start: int, stop: int) -> int | None:
        """The first place at which blocks resume."""
        for base in range(start, min(stop, self._end), _SEARCHED_NBYTES):
            for position in (base + self._candidates(base)).tolist():
                if self._resumes(position):
                    return int(position)
        return None

    def _resumes(self, position: int) -> bool:
        block = self._confirmed(position)
        if not block or (self._usual and block.nbytes == self._usual.nbytes):
            return bool(block)
        # Data can hold two equal words by chance, and zeros after them: ask for a second block, or the end.
        following = self.after_marks(position + block.pitch, most=3)
        ends = following >= self._end or self._word(following) == _END_OF_MEDIUM
        return self.is_chain(position) and (ends or self.is_chain(following))

    def _candidates(self, base: int) -> Integers:
        style = self._style
        data = self._reader.read(base, 2 * _SEARCHED_NBYTES + (self._usual.pitch if self._usual else 0))
        words = self._words(data, 0, len(data) - style.word_nbytes + 1, 1)
        lengths = words & ~_ERROR_BIT if style == SIMH else words
        if not style.repeated:
            return np.flatnonzero(words[:_SEARCHED_NBYTES] == self._usual_word)[:_MOST_CANDIDATES]
        starts = np.flatnonzero(((lengths > style.overhead) & (lengths < len(words)))[:_SEARCHED_NBYTES])
        ends = starts + style.before + lengths[starts]
        echoes = [lengths.take(end, mode="clip") == lengths[starts] for end in (ends, ends + lengths[starts] % 2)]
        starts = starts[echoes[0] | echoes[1]]
        return np.union1d(starts[:_MOST_CANDIDATES], starts[words[starts] == self._usual_word][:_MOST_CANDIDATES])

    def _words(self, data: bytes, offset: int, count: int, pitch: int) -> Integers:
        kind = f"{'<' if self._style.order == 'little' else '>'}u{self._style.word_nbytes}"
        if count <= 0:
            return np.zeros(0, np.int64)
        return np.ndarray((count,), kind, data, offset, (pitch,)).astype(np.int64)

    def _word(self, position: int) -> int:
        return int.from_bytes(self._reader.read(position, self._style.word_nbytes), self._style.order)

    def _length(self, word: int) -> int:
        if self._style == SIMH:
            return -1 if word >> _CLASS_SHIFT in _MARKER_CLASSES else word % (1 << _CLASS_SHIFT)
        return word - self._style.before * self._style.inclusive

    def _confirmed(self, position: int) -> Blocks | None:
        """The block whose length is here, if what follows it agrees. One of odd length may have a byte of padding."""
        style, word = self._style, self._word(position)
        length = self._length(word)
        # Fill, which is one byte over and over, would confirm itself.
        if not word or self._is_fill(position) or not 0 <= length <= _LONGEST or (not length and style != SIMH):
            return None
        for pitch in sorted({style.overhead + length, style.overhead + length + length % 2}):
            if position + pitch > self._end:
                break
            echo = self._word(position + pitch - style.word_nbytes)
            if echo == word if style.repeated else self._continues(position + pitch, length):
                return Blocks(position + style.before, 1, length, pitch)
        return None

    def _is_fill(self, position: int) -> bool:
        return self._style.word_nbytes == 2 and len(set(self._reader.read(position, 8))) == 1

    def _continues(self, position: int, length: int) -> bool:
        """Almost any word passes for a length: those that follow must repeat, share a factor, or lead to the end."""
        factor = length
        for _ in range(4):
            if (position := self.after_marks(position, most=3)) == self._end:
                return True
            earlier, length = length, self._length(self._word(position))
            if not 0 < length <= _LONGEST or position > self._end:
                return False
            if length == earlier:
                return length > 2 * self._style.overhead and not self._is_fill(position)
            factor, position = math.gcd(factor, length), position + self._style.overhead + length
        return factor >= 32

    def _take_run(self, position: int, block: Blocks) -> int:
        word, count, step = self._word(position), 1, 8
        echo = block.pitch - self._style.word_nbytes if self._style.repeated else block.pitch
        while True:
            data = self._reader.read(position + count * block.pitch, step * block.pitch + self._style.word_nbytes)
            whole = (len(data) - echo - self._style.word_nbytes) // block.pitch + 1
            heads, echoes = (self._words(data, offset, whole, block.pitch) for offset in (0, echo))
            alike = int(np.append((heads == word) & (echoes == word), False).argmin())
            count += alike
            if alike < step:
                break
            step = max(min(step * 4, BLOCK_NBYTES // block.pitch), 1)
        kind = word >> _CLASS_SHIFT if self._style == SIMH else 0
        if not block.nbytes:
            self._file(position).remarks += [f"the image marks a lost block at byte {position:,}"] * (kind == 8)
        elif kind in _DATA_CLASSES:
            self._add(replace(block, count=count), flagged=bool(kind))
            if not kind and (count > 1 or not self._usual or not self._files[-1].blocks[1:]):
                self._usual, self._usual_word = block, word
        self._changes, self._is_tape = self._changes + 1, self._is_tape or bool(kind)
        return position + count * block.pitch

    def _take_other(self, position: int) -> int:
        """Tape marks, erased tape, or damage."""
        word, size = self._word(position), self._style.before
        if self._style == SIMH and word in (_ERASE_GAP, _HALF_GAP):
            data = self._reader.read(position, _SEARCHED_NBYTES)
            gap = int(np.append(self._words(data, 0, len(data) // 4, 4) == _ERASE_GAP, False).argmin())
            self._is_tape, self._changes = True, self._changes + 1
            return position + (4 * gap or 2)
        following = self.after_marks(position, most=3)
        in_step = self._usual and self._word(position + self._usual.pitch) == self._usual_word
        if following > position and not in_step and (following == self._end or self._confirmed(following)):
            self._mark()
            return following
        found = self.search(position + 1, self._end)
        stop = self._end if found is None else found
        self._damaged += 1
        if found is None and (self._word(following) == _END_OF_MEDIUM or self._is_zero(position, stop)):
            self._leave_tail(position, following + size)
        elif self._is_zero(position, stop) and not (self._usual and (stop - position) % self._usual.pitch == 0):
            self._mark()
        elif stop - position <= self._style.overhead:
            # A tape mark with a bit or two changed still parts two files.
            if stop - position in (size, 2 * size) and word.bit_count() <= 2:
                self._mark()
            self._files[-1].remarks.append(
                f"no block accounts for {counted(stop - position, 'byte')} at byte {position:,}"
            )
        else:
            self._unconfirmed_nbytes += stop - position
            self._salvage(position, stop)
        return stop

    def _salvage(self, start: int, stop: int) -> None:
        """Damage lies between two confirmed blocks. Whatever may be data goes to the format, which will judge it."""
        style, usual = self._style, self._usual
        if not usual or (self._marked and stop < self._end):
            usual = self._confirmed(stop) or usual
        if style.repeated and not (usual and (stop - start) % usual.pitch == 0):
            following = self.after_marks(start, most=3)
            if following > start and self._word(following):
                self._mark()
                start = following
                usual = self._confirmed(stop) or usual
        trailing = self._trailing_marks(start, stop, usual)
        nbytes, first = stop - trailing - start, self._file(start).count + 1
        if usual and nbytes > 0 and nbytes % usual.pitch == 0:
            for position in range(start, start + nbytes, usual.pitch):
                ends = (position, position + usual.pitch - style.word_nbytes)
                flagged = style == SIMH and any(self._word(end) == usual.nbytes | _ERROR_BIT for end in ends)
                self._add(replace(usual, offset=position + style.before), flagged)
        elif nbytes > style.overhead:
            cut_short = stop == self._end and not trailing and self._length(self._word(start)) >= nbytes - style.before
            flagged = style == SIMH and self._word(start) >> 24 == _ERROR_BIT >> 24
            self._add(
                Blocks.one(start + style.before, nbytes - (style.before if cut_short else style.overhead)), flagged
            )
        self._files[-1].damaged += range(first, self._files[-1].count + 1)
        if trailing:
            self._mark()

    def _trailing_marks(self, start: int, stop: int, usual: Blocks | None) -> int:
        """How many bytes before `stop` are tape marks."""
        size = self._style.before
        sizes = [n * size for n in (1, 2, 3) if n * size < stop - start]
        sizes = [n for n in sizes if self._word(stop - n) in (0, _END_OF_MEDIUM if stop == self._end else 0)]
        sizes = [n for index, n in enumerate(sizes, 1) if n == index * size]
        if usual and (rest := (stop - start) % usual.pitch) in (0, *sizes):
            return rest
        cut_short = stop == self._end and self._length(self._word(start)) > stop - start
        return max(sizes, default=0) if self._style.repeated and not cut_short else 0

    def _leave_tail(self, start: int, unexplained: int) -> None:
        self._is_tape = True
        nbytes = self._end - start
        if not self._is_zero(unexplained, self._end) or (self._usual and nbytes >= self._usual.pitch):
            self._files[-1].remarks.append(f"the image has {counted(nbytes, 'byte')} beyond the end of its data")

    def _is_zero(self, start: int, stop: int) -> bool:
        return not any(chunk.strip(b"\0") for chunk in chunks_of(RangeReader(self._reader, start, stop - start)))

    def _mark(self) -> None:
        self._marked, self._is_tape = bool(self._files[-1].nbytes), True

    def _file(self, position: int) -> TapeFile:
        if self._marked:
            self._files[-1].stop, self._marked = position, False
            self._files.append(TapeFile(position))
        return self._files[-1]

    def _add(self, blocks: Blocks, flagged: bool) -> None:
        self._file(blocks.offset - self._style.before).add(blocks, flagged)

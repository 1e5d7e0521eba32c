"""Splitting a file of blocks with lengths (a SIMH or other tape image, or Fortran records) at its tape marks."""

from dataclasses import dataclass, field, replace

from dsn2pds.containers import simh
from dsn2pds.containers.layers import not_read
from dsn2pds.containers.length_words import (
    MOST_MARKS,
    OTHER_STYLES,
    SEARCHED_NBYTES,
    SIMH,
    SURE_STYLES,
    LengthWords,
    Style,
)
from dsn2pds.containers.readers import Blocks, RangeReader, after_zeros, is_zero
from dsn2pds.records.source import Reader
from dsn2pds.wording import counted, numbered, spans

__all__ = ["OTHER_STYLES", "SURE_STYLES", "Style", "TooIrregularError", "fits_early", "opens_with", "split"]

MOST_CHANGES = 50_000
"""Of block length, in one file."""
MOST_DAMAGED = 1000
# A wrong guess of style soon shows, and is given up to save time. A damaged place counts as so many changes.
_GUESS_CHANGES = 300
_GUESS_NBYTES_A_CHANGE = 1024
_CHANGES_A_DAMAGED_PLACE = 10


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
        start = self.nbytes
        last = self.blocks[-1] if self.blocks else None
        self.nbytes = start + blocks.count * blocks.nbytes
        self.count = self.count + blocks.count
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
    words = LengthWords(reader, style)
    return words.starts_blocks(words.after_marks(0))


def fits_early(reader: Reader, style: Style) -> bool:
    """As `opens_with`, but the first blocks may be damaged."""
    words = LengthWords(reader, style)
    if style == SIMH:
        return words.search(0, SEARCHED_NBYTES) is not None
    if opens_with(reader, style):
        return True
    # Two blocks in a row, soon after, must have the length that the file opens with.
    first = words.word(0)
    found = words.search(0, SEARCHED_NBYTES) if 0 < first < SEARCHED_NBYTES else None
    if found is None or not (block := words.block_at(found)):
        return False
    return words.word(found) == words.word(found + block.pitch) == first


def split(reader: Reader, style: Style, *, is_a_guess: bool = False) -> Image:
    """A guess that does not fit well gives no files."""
    return _Splitter(reader, style).split(is_a_guess)


class _Splitter:
    """Each `_take` method accounts for what lies at a position, and returns the position after it."""

    def __init__(self, reader: Reader, style: Style) -> None:
        self._reader = reader
        self._style = style
        self._end = reader.nbytes
        self._words = LengthWords(reader, style)
        self._files = [TapeFile(0)]
        self._is_after_mark = self._is_tape = False
        self._changes = self._damaged = self._salvaged_nbytes = 0

    def split(self, is_a_guess: bool) -> Image:
        position = 0
        while position < self._end:
            position = self._take(position)
            irregularity = self._changes + _CHANGES_A_DAMAGED_PLACE * self._damaged
            if is_a_guess and irregularity > _GUESS_CHANGES + position // _GUESS_NBYTES_A_CHANGE:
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
        too_many_marks = len(files) > 1 and sum(file.count for file in files) <= 2 * len(files)
        if is_a_guess and (too_many_marks or self._salvaged_nbytes > self._end / 2):
            return Image(title, [])
        return Image(title, files)

    def _take(self, position: int) -> int:
        if block := self._words.block_at(position):
            return self._take_blocks(position, block)
        if self._words.is_end_of_medium(position):
            return self._take_end_of_medium(position)
        return self._take_marks(position) or self._take_damage(position)

    def _take_blocks(self, position: int, block: Blocks) -> int:
        words = self._words
        word = words.word(position)
        count = words.count_alike(position, block)
        word_class = simh.word_class(word) if self._style == SIMH else simh.GOOD_DATA
        if word_class == simh.GOOD_DATA:
            self._add(replace(block, count=count), flagged=False)
            if count > 1 or not words.usual or len(self._files[-1].blocks) == 1:
                words.usual = block
                words.usual_word = word
        elif word_class == simh.BAD_DATA and block.nbytes:
            self._add(replace(block, count=count), flagged=True)
        elif word_class == simh.BAD_DATA:
            self._file(position).remarks.append(f"the image marks a lost block at byte {position:,}")
        self._changes += 1
        self._is_tape = self._is_tape or word_class != simh.GOOD_DATA
        return position + count * block.pitch

    def _take_marks(self, position: int) -> int | None:
        """Tape marks, erase gaps and private markers; None unless they lead to a block or to the end."""
        words = self._words
        first_mark = words.after_markers(position)
        following = words.after_marks(position)
        if simh.is_gap(words.word(position)) and first_mark > position:
            following = first_mark
        elif following == position or not self._leads_on(position, following):
            return None
        if following > first_mark:
            self._end_file()
        self._is_tape = True
        self._changes += 1
        return following

    def _leads_on(self, start: int, stop: int) -> bool:
        if self._words.is_end(stop):
            return True
        return self._words.block_at(stop) is not None and not self._is_in_step(start, stop)

    def _is_in_step(self, start: int, stop: int) -> bool:
        """Whether a block follows just as if these bytes had overwritten part of the usual blocks."""
        if not (usual := self._words.usual) or (stop - start) % usual.pitch == 0:
            return False
        position = stop + -(stop - start) % usual.pitch
        return self._words.word(position) == self._words.usual_word and bool(self._words.block_at(position))

    def _take_end_of_medium(self, position: int) -> int:
        """Nothing beyond it is on the tape. But a stretch of ones amid a file's blocks is damage, and no marker."""
        after = position + simh.WORD_NBYTES
        is_fill = self._words.is_end_of_medium(after) and not self._is_after_mark
        if is_fill and self._words.search(after, self._end) is not None:
            return self._take_damage(position)
        return self._take_rest(after, "its end-of-medium marker")

    def _take_rest(self, start: int, boundary: str) -> int:
        self._is_tape = True
        rest = RangeReader(self._reader, start, self._end)
        usual = self._words.usual
        if not is_zero(rest) or (usual and rest.nbytes >= usual.pitch):
            self._files[-1].remarks.append(not_read(f"the image holds beyond {boundary}", start, rest.nbytes))
        return self._end

    def _take_damage(self, position: int) -> int:
        """Or more tape marks in a row than are usual."""
        words = self._words
        size = self._style.before
        usual = self._words.usual
        zeros_end = after_zeros(self._reader, position)
        if zeros_end == self._end:
            return self._take_rest(position, "the end of its data")
        self._damaged += 1
        marks_end = zeros_end - (zeros_end - position) % size
        is_marker = words.is_end_of_medium(marks_end) or simh.is_gap(words.word(marks_end))
        if marks_end > position and is_marker and self._style == SIMH and not self._is_in_step(position, marks_end):
            self._end_file()
            return marks_end
        found = words.search(position + 1, self._end)
        stop = self._end if found is None else found
        nbytes = stop - position
        if zeros_end >= stop and not (usual and nbytes % usual.pitch == 0):
            self._end_file()
        elif nbytes <= self._style.overhead:
            # A tape mark with a bit or two changed still parts two files.
            if nbytes in (size, 2 * size) and words.word(position).bit_count() <= 2:
                self._end_file()
            self._files[-1].remarks.append(f"no block accounts for {counted(nbytes, 'byte')} at byte {position:,}")
        else:
            self._salvaged_nbytes += nbytes
            self._salvage(position, stop)
        return stop

    def _salvage(self, start: int, stop: int) -> None:
        """Damage lies between two confirmed blocks. Whatever may be data goes to the format, which will judge it."""
        usual = self._words.usual
        if not usual or (self._is_after_mark and stop < self._end):
            usual = self._words.block_at(stop) or usual
        after_marks = self._after_leading_marks(start, stop, usual)
        if after_marks > start:
            self._end_file()
            start = after_marks
            usual = self._words.block_at(stop) or usual
        marks_nbytes = self._trailing_marks_nbytes(start, stop, usual)
        nbytes = stop - marks_nbytes - start
        first_number = self._file(start).count + 1
        if usual and nbytes > 0 and nbytes % usual.pitch == 0:
            self._salvage_usual_blocks(start, nbytes, usual)
        elif nbytes > self._style.overhead:
            self._salvage_one_block(start, nbytes)
        self._files[-1].damaged += range(first_number, self._files[-1].count + 1)
        if marks_nbytes:
            self._end_file()

    def _after_leading_marks(self, start: int, stop: int, usual: Blocks | None) -> int:
        """Return the position after the tape marks with which some damage opens; `start`, if it opens with none."""
        fits_usual_blocks = usual and (stop - start) % usual.pitch == 0
        if not self._style.repeated or fits_usual_blocks or self._words.word(start):
            return start
        following = self._words.after_marks(start)
        return following if self._words.word(following) and following < stop else start

    def _salvage_usual_blocks(self, start: int, nbytes: int, usual: Blocks) -> None:
        """Take damage as blocks of the usual length. One is flagged if either of its length words still says so."""
        style = self._style
        for position in range(start, start + nbytes, usual.pitch):
            lengths = (self._words.word(position), self._words.word(position + usual.pitch - style.word_nbytes))
            flagged = style == SIMH and (usual.nbytes | simh.ERROR_BIT) in lengths
            self._add(replace(usual, offset=position + style.before), flagged)

    def _salvage_one_block(self, start: int, nbytes: int) -> None:
        """Take damage as one block of whatever length it has. If the file ends within it, no length word follows."""
        style = self._style
        is_cut_short = start + nbytes == self._end and self._words.length(start) >= nbytes - style.before
        flagged = style == SIMH and self._words.word(start) >> 24 == simh.ERROR_BIT >> 24
        framing_nbytes = style.before if is_cut_short else style.overhead
        self._add(Blocks.one(start + style.before, nbytes - framing_nbytes), flagged)

    def _trailing_marks_nbytes(self, start: int, stop: int, usual: Blocks | None) -> int:
        """How many bytes before `stop` are tape marks."""
        words = self._words
        size = self._style.before
        choices = [0]
        for nbytes in range(size, min(MOST_MARKS * size + 1, stop - start), size):
            if words.word(stop - nbytes) and not (stop == self._end and words.is_end_of_medium(stop - nbytes)):
                break
            choices.append(nbytes)
        if usual and (rest := (stop - start) % usual.pitch) in choices:
            return rest
        is_cut_short = stop == self._end and words.length(start) > stop - start
        return choices[-1] if self._style.repeated and not is_cut_short else 0

    def _end_file(self) -> None:
        self._is_after_mark = bool(self._files[-1].nbytes)
        self._is_tape = True

    def _file(self, position: int) -> TapeFile:
        """The one that a block at this position belongs to."""
        if self._is_after_mark:
            self._files[-1].stop = position
            self._is_after_mark = False
            self._files.append(TapeFile(position))
        return self._files[-1]

    def _add(self, blocks: Blocks, flagged: bool) -> None:
        self._file(blocks.offset - self._style.before).add(blocks, flagged)

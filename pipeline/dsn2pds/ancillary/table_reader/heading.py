"""Where a table's heading ends, and which of its lines give names and units.

Each line near the top is weighed against the columns below it. Where the weights leave a doubt, the file is refused.
"""

import itertools
import re

from dsn2pds.ancillary.table_reader import vocabulary
from dsn2pds.ancillary.table_reader.kinds import (
    VALUES,
    Kind,
    count_values,
    is_comment,
    is_detail,
    is_empty,
    is_rule,
    kind_of,
)
from dsn2pds.ancillary.table_reader.model import Grid, Heading, Notes, Split, quoted
from dsn2pds.ancillary.table_reader.weighing import Columns, Line, Weight, filled_width, is_alike
from dsn2pds.errors import InputError

_MOST_LINES = 2000


class HeadingFinder:
    def __init__(
        self, lines: list[str], sample: list[str], split: Split, width: int, marks: tuple[str, ...], notes: Notes
    ) -> None:
        self._text, self._split, self._marks, self._notes = lines, split, marks, notes
        self._last = sample[-1]
        self._columns = Columns([split(line) for line in sample], width)
        self._lines = self._read_lines()
        self._given: list[str] = []

    def find(self, given_names: list[str]) -> Heading:
        self._given = [_bare(name) for name in given_names]
        typed = any(kind in VALUES for kind in self._columns.kinds)
        length = self._first_record() if typed else self._first_among_texts()
        self._refuse_table_above(length)
        return self.describe(length)

    def describe(self, length: int) -> Heading:
        """The names and units in a heading of known length."""
        lines = [line for line in self._lines if line.index < length]
        units = next((line for line in reversed(lines[1:]) if vocabulary.are_units(line.cells)), None)
        others = [line for line in lines if line is not units and not self._is_title(line)]
        if units and not (others and others[0].index < units.index > others[-1].index - 2):
            units, others = None, [line for line in lines if not self._is_title(line)]
        others = [line for line in others if not _is_prose(line)]
        fitting = [line for line in others[-3:] if line.fits] or others[-1:]
        if fitting:
            names = max(reversed(fitting), key=lambda line: (len(line.filled), line.is_sure, len(set(line.filled))))
            comments = self._commented(length, names.index + 1)
            rival = self._name_words(comments.names)
            if not rival or (names.fits and rival <= names.name_words):
                below = next((text for text in (comments.units, comments.names) if self._are_units(text)), "")
                return Heading(length, names.text, units.text if units else below)
        return self._commented(length, 0)

    def _commented(self, length: int, start: int) -> Heading:
        """Names, and perhaps units, in the last comments."""
        comments = [line for line in self._text[start:length] if is_comment(line, self._marks) and not is_rule(line)]
        bare = [re.sub(r"^\s*[#/!%]+", lambda mark: " " * len(mark[0]), line) for line in comments[-2:]]
        if bare[1:] and self._are_units(bare[1]):
            return Heading(length, bare[0], bare[1])
        is_names = bare and not (is_detail(bare[-1], self._last) or count_values(bare[-1].split()))
        return Heading(length, bare[-1] if is_names else "")

    def _name_words(self, text: str) -> int:
        return sum(map(vocabulary.is_name, self._split(text))) if text.strip() else 0

    def _are_units(self, text: str) -> bool:
        return bool(text.strip()) and vocabulary.are_units(self._split(text))

    def _read_lines(self) -> list[Line]:
        found, after_break, after_rule = [], False, False
        content = ((n, text) for n, text in enumerate(self._text) if not is_comment(text, self._marks))
        for index, text in content:
            cells = [] if is_empty(text) or is_rule(text) else self._split(text)
            fits = filled_width(cells) <= self._columns.width and len(cells) >= self._columns.needed
            keyed = not (fits and cells[1:]) or any(cell.endswith((":", "=")) for cell in cells)
            if not cells or (keyed and is_detail(text, self._last)):
                after_break, after_rule = True, after_rule or is_rule(text)
                continue
            found.append(
                Line(index, text, cells[: self._columns.width] if fits else cells, fits, after_break, after_rule)
            )
            after_break = after_rule = False
            if len(found) == _MOST_LINES:
                break
        return found

    def _first_record(self) -> int:
        stop = next((n for n in range(len(self._lines)) if self._is_record(n)), len(self._lines))
        names = None
        for n, line in enumerate(self._lines[: stop + 1]):
            if names is None and n < stop and any(map(self._is_names, self._lines[n + 1 : stop])):
                below = self._lines[n + 1]
                stands_apart = below.after_break and not (below.after_rule or line.is_sure)
                names = line if self._is_names(line) and not stands_apart else None
                if names and not below.name_words:
                    self._warn_if_thin(line, [below])
            elif names is None and self._is_names(line):
                names = line
                self._warn_if_thin(line, self._lines[n + 1 : n + 2])
            elif names is None:
                if self._opens_records(line):
                    return line.index
                names = line if line.fits and self._columns.weigh(line).values and not self._is_title(line) else None
            elif n == stop or not self._continues_heading(names, line, self._lines[n + 1 : stop + 1]):
                return line.index
            elif self._is_names(line) and not vocabulary.are_units(line.cells):
                names = line
        return self._lines[-1].index + 1 if self._lines else len(self._text)

    def _refuse_table_above(self, length: int) -> None:
        """Records of another length must not pass for a heading."""
        rich = [
            line for line in self._lines if line.index < length and 2 * count_values(line.cells) >= len(line.filled) > 1
        ]
        for one, other in itertools.pairwise(line for line in rich if count_values(line.cells) > 1):
            if other.index == one.index + 1 and len(one.cells) == len(other.cells):
                raise self._notes.refusal(
                    one.index,
                    f"{quoted(one.text)} reads like a record, but not of the table that begins at "
                    f"{self._notes.line_word} {length + 1}. Give each table a file, or set `heading_lines: {length}` "
                    "to keep it as a heading.",
                )

    def _is_record(self, n: int) -> bool:
        line = self._lines[n]
        weight = self._columns.weigh(line)
        if not line.fits or (n and vocabulary.are_units(line.cells) and not weight.anchors and weight.words):
            return False
        if 2 * len(line.filled) <= self._columns.needed and not any(map(self._is_names, self._lines[:n])):
            if any(map(self._is_names, self._lines[n + 1 : n + 10])):
                return False
            if self._is_title(line):
                return not weight.words
        return not weight.words and (weight.anchors > 0 or (not weight.hints and weight.values + weight.gaps > 0))

    def _is_names(self, line: Line) -> bool:
        weight = self._columns.weigh(line)
        against = weight.values + weight.anchors + weight.gaps
        if self._is_given(line):
            return True
        return (
            line.fits
            and not self._is_title(line)
            and weight.words > 0
            and (against == 0 or (weight.words + weight.hints > against and line.name_words > against))
        )

    def _is_given(self, line: Line) -> bool:
        return [_bare(cell) for cell in line.filled] == self._given

    def _is_title(self, line: Line) -> bool:
        return len(line.filled) == 1 < self._columns.needed and bool(line.cells[0])

    def _opens_records(self, line: Line) -> bool:
        """Of a line with no names above or below it."""
        weight = self._columns.weigh(line)
        if not line.fits:
            if count_values(line.filled) < len(line.filled):
                if self._has_record_cell(line):
                    return True
                if count_values(line.filled) and line.filled != line.text.split():
                    self._warn_of_heading(line)
                return False
            if 2 * len(line.filled) > self._columns.width:
                return True
            self._warn_of_heading(line)
            return False
        if weight.anchors or (
            weight.values + weight.gaps and not weight.words + weight.hints and not self._columns.stands_out(line)
        ):
            return True
        if self._is_title(line) and (weight.words or weight.hints):
            return False
        over_times = any(kind is Kind.TIME and kind_of(cell) is Kind.TEXT for cell, kind in self._columns.pairs(line))
        if weight.words and (line.name_words or over_times or weight.words > weight.values + weight.gaps):
            if weight.values and not (line.name_words or _is_prose(line)):
                self._warn_of_heading(line)
            return False
        if weight.words + weight.hints and (self._columns.stands_out(line) or not weight.values + weight.gaps):
            return False
        if (self._given or (weight.values and not line.name_words)) and not (
            weight.words or self._columns.stands_out(line)
        ):
            return True
        raise self._doubt(line)

    def _continues_heading(self, names: Line, line: Line, below: list[Line]) -> bool:
        weight = self._columns.weigh(line)
        if weight.anchors or self._has_record_cell(line):
            return False
        over_values = weight.words or not line.fits or "1" in line.cells
        if vocabulary.are_units(line.cells) and over_values and weight.values <= line.cells.count("1"):
            return True
        ruled_off = any(each.after_rule for each in below[:2]) and not line.after_rule
        if not line.fits:
            return ruled_off or (not count_values(line.filled) and (self._is_remark(line) or line.name_words > 0))
        if weight.values or weight.gaps >= weight.words:
            if weight.words and line.name_words and self._columns.stands_out(line):
                raise self._doubt(line)
            return ruled_off and not weight.gaps
        fuller = len(set(line.filled)) > len(set(names.filled))
        if (
            ruled_off
            or (line.name_words and line.name_words >= names.name_words)
            or (fuller and not self._is_title(line))
        ):
            return True
        misfits = {cell for cell, kind in self._columns.pairs(line) if kind in VALUES and kind_of(cell) is Kind.TEXT}
        if len(misfits) + weight.hints < 2 and len(line.filled) > 1:
            return False
        if names.is_sure or self._is_title(line):
            raise self._doubt(line)
        self._warn_of_heading(line)
        return True

    def _is_remark(self, line: Line) -> bool:
        return line.text.strip()[:1] in "([" or line.text.strip().endswith(":")

    def _has_record_cell(self, line: Line) -> bool:
        """Whether a line of the wrong length begins as the records do, or lays out as many values."""
        if line.fits or not line.cells[0]:
            return False
        if "  " in line.text.strip() and count_values(line.filled) >= max(
            sum(k in VALUES for k in self._columns.kinds), 1
        ):
            return True
        kind = kind_of(line.cells[0])
        if kind in VALUES:
            return kind is self._columns.kinds[0] and 2 * count_values(line.filled) > len(line.filled)
        return is_alike(line.cells[0], [row[0] for row in self._columns.rows])

    def _first_among_texts(self) -> int:
        lines = list(itertools.dropwhile(lambda line: not line.fits or self._is_title(line), self._lines))
        for line in self._lines[: len(self._lines) - len(lines)]:
            if self._has_record_cell(line) or self._columns.weigh(line).anchors or not lines:
                return line.index
        if not lines:
            return len(self._text)
        while lines[2:] and not lines[0].is_sure and self._is_all_hints(lines[1]):
            del lines[0]
        first, weight = lines[0], self._columns.weigh(lines[0])
        second = self._columns.weigh(lines[1]) if lines[1:] and not first.is_sure else Weight()
        if second.hints > second.anchors and weight.hints > weight.anchors and not self._is_names(first):
            raise self._doubt(lines[1])
        named_above = self._name_words(self._commented(first.index, 0).names) > first.name_words
        ruled_off = bool(lines[1:]) and lines[1].after_rule
        if ruled_off or self._is_names(first) or (weight.hints > weight.anchors and not named_above):
            if first is not self._lines[0] and not (ruled_off or first.is_sure or self._is_given(first)):
                self._warn_of_heading(first)
            return lines[1].index if lines[1:] else first.index + 1
        if weight.anchors > weight.hints:
            return first.index
        if self._given or named_above:
            self._notes.warn(first.index, f"{quoted(first.text)} is read as a record. If not, set `heading_lines`.")
            return first.index
        raise self._doubt(first)

    def _is_all_hints(self, line: Line) -> bool:
        weight = self._columns.weigh(line)
        return not weight.anchors and weight.hints == len(line.filled)

    def _warn_if_thin(self, names: Line, below: list[Line]) -> None:
        """One odd word over numbers may as well be a value."""
        weight = self._columns.weigh(names)
        borne_out = self._is_given(names) or any(each.after_rule or vocabulary.are_units(each.cells) for each in below)
        is_word = all(cell.isalpha() and len(cell) > 2 for cell in names.filled)
        if weight.words + weight.hints == 1 < len(names.filled) and is_word and not (names.name_words or borne_out):
            self._warn_of_heading(names)

    def _warn_of_heading(self, line: Line) -> None:
        self._notes.warn(
            line.index, f"{quoted(line.text)} is read as part of the heading. If not, set `heading_lines`."
        )

    def _doubt(self, line: Line) -> InputError:
        return _doubt(line.index, line.text, self._notes)


def refuse_record_as_names(grid: Grid, heading: Heading, lines: list[str], notes: Notes) -> None:
    """The heading was found with a rough split. Under the final one, its names must not read like values."""
    for name, column in zip(grid.names, grid.columns, strict=False):
        coded = re.search(r"\d", name) and kind_of(name) is not Kind.NUMBER and not vocabulary.is_name(name)
        if coded and heading.names in lines and is_alike(name, column.text[:5000].split("\n")):
            raise _doubt(lines.index(heading.names), heading.names, notes)


def _doubt(index: int, text: str, notes: Notes) -> InputError:
    return notes.refusal(
        index,
        f"{quoted(text)} could be a heading or a record. Set `heading_lines: {index + 1}` if it ends the heading, or "
        f"`heading_lines: {index}` if it is the first record.",
    )


def _is_prose(line: Line) -> bool:
    """Such as "Pass 1 at Madrid", which may have as many words as there are columns."""
    parts = line.text.strip().split(" ")
    return all(parts) and " ".join(line.filled).split() == parts and 0 < 2 * count_values(parts) < len(parts)


def _bare(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())

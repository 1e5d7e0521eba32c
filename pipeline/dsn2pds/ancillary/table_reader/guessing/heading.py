"""Where a table's heading ends, and which of its lines give names and units.

Each line near the top is weighed against the columns below it. Where the weights leave a doubt, the file is refused.
"""

import itertools
import re
from collections.abc import Iterator

from dsn2pds.ancillary.table_reader.delimited import Dialect, filled_width
from dsn2pds.ancillary.table_reader.guessing import kinds, vocabulary
from dsn2pds.ancillary.table_reader.guessing.dialect import stated_delimiter
from dsn2pds.ancillary.table_reader.guessing.kinds import VALUES, Kind, count_values, is_detail, kind_of
from dsn2pds.ancillary.table_reader.guessing.spacing import splitter
from dsn2pds.ancillary.table_reader.guessing.weighing import Columns, Line, is_alike
from dsn2pds.ancillary.table_reader.lines import comment_marks, is_comment, is_empty, is_rule, without_footer
from dsn2pds.ancillary.table_reader.model import Grid, Heading, Notes, Split, quoted
from dsn2pds.ancillary.table_reader.spaced import slicer
from dsn2pds.config.ancillary import TableSettings
from dsn2pds.errors import InputError
from dsn2pds.tables.description import FieldDescription

_MOST_LINES = 2000


class HeadingFinder:
    def __init__(self, lines: list[str], settings: TableSettings, fields: list[FieldDescription], notes: Notes) -> None:
        sample, self._text = kinds.sample_of_records(lines, settings, notes), without_footer(lines, settings)
        if fields and fields[0].start:
            split, width = slicer(fields), len(fields)
        elif form := Dialect.of(settings):
            split, width = form.split, form.widths(kinds.likely_records(sample)).most_common(1)[0][0]
        else:
            split, width = splitter(sample)
        self._text[0] = "" if stated_delimiter(lines[0]) else lines[0]
        constants = {text for each in fields for text in each.constants.values()}
        self._split: Split = lambda line: ["NaN" if cell in constants else cell for cell in split(line)]
        self._marks, self._notes, self._last = comment_marks(settings), notes, sample[-1]
        self._columns, self._given = Columns(list(map(self._split, sample)), width), [_bare(f.name) for f in fields]
        self._lines = list(itertools.islice(self._read_lines(), _MOST_LINES))

    def find(self) -> Heading:
        typed = any(kind in VALUES for kind in self._columns.kinds)
        length = self._first_record() if typed else self._first_among_texts()
        # Records of another length must not pass for a heading.
        rich = [each for each in self._lines if each.index < length and 1 < each.values >= len(each.filled) / 2]
        for one, other in itertools.pairwise(rich):
            if other.index == one.index + 1 and len(one.cells) == len(other.cells):
                cause = f"{quoted(one.text)} reads like a record, but not of the table that begins below it"
                cure = f"Give each table a file, or set `heading_lines: {length}` to keep it as a heading."
                raise self._notes.refusal(one.index, f"{cause}. {cure}")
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
                last = (text for text in (comments.units, comments.names) if text.strip())
                below = next((text for text in last if vocabulary.are_units(self._split(text))), "")
                return Heading(length, names.text, units.text if units else below)
        return self._commented(length, 0)

    def _commented(self, length: int, start: int) -> Heading:
        """Names, and perhaps units, in the last comments."""
        comments = [line for line in self._text[start:length] if is_comment(line, self._marks) and not is_rule(line)]
        bare = [re.sub(r"^\s*[#/!%]+", lambda mark: " " * len(mark[0]), line) for line in comments[-2:]]
        if bare[1:] and bare[1].strip() and vocabulary.are_units(self._split(bare[1])):
            return Heading(length, bare[0], bare[1])
        is_names = bare and not (is_detail(bare[-1], self._last) or count_values(bare[-1].split()))
        return Heading(length, bare[-1] if is_names else "")

    def _name_words(self, text: str) -> int:
        return sum(map(vocabulary.is_name, self._split(text))) if text.strip() else 0

    def _read_lines(self) -> Iterator[Line]:
        after_break = after_rule = False
        for index, text in ((n, text) for n, text in enumerate(self._text) if not is_comment(text, self._marks)):
            cells = [] if is_empty(text) or is_rule(text) else self._split(text)
            fits = filled_width(cells) <= self._columns.width and len(cells) >= self._columns.needed
            keyed = not (fits and cells[1:]) or any(cell.endswith((":", "=")) for cell in cells)
            if not cells or (keyed and is_detail(text, self._last)):
                after_break, after_rule = True, after_rule or is_rule(text)
            else:
                yield Line(index, text, cells[: self._columns.width] if fits else cells, fits, after_break, after_rule)
                after_break = after_rule = False

    def _first_record(self) -> int:
        stop = next((n for n in range(len(self._lines)) if self._is_record(n)), len(self._lines))
        names = None
        for n, line in enumerate(self._lines[: stop + 1]):
            below = self._lines[n + 1 : stop + 1]
            if names:
                if n == stop or not self._continues_heading(names, line, below):
                    return line.index
            elif any(map(self._is_names, self._lines[n + 1 : stop])):
                stands_apart = below[0].after_break and not (below[0].after_rule or line.is_sure)
                names = line if self._is_names(line) and not stands_apart else None
            elif self._is_names(line):
                names = line
                self._warn_if_thin(line, self._lines[n + 1 : n + 2])
            elif self._opens_records(line):
                return line.index
            elif line.fits and self._columns.weigh(line).values and not self._is_title(line):
                names = line
        return self._lines[-1].index + 1 if self._lines else len(self._text)

    def _is_record(self, n: int) -> bool:
        line, weight = self._lines[n], self._columns.weigh(self._lines[n])
        is_sparse = 2 * len(line.filled) <= self._columns.needed and not any(map(self._is_names, self._lines[:n]))
        if not line.fits or weight.words or (is_sparse and any(map(self._is_names, self._lines[n + 1 : n + 10]))):
            return False
        return weight.anchors > 0 or (not weight.hints and weight.values + weight.gaps > 0)

    def _is_names(self, line: Line) -> bool:
        weight = self._columns.weigh(line)
        against = weight.values + weight.anchors + weight.gaps
        outweighs = against == 0 or (weight.words + weight.hints > against and line.name_words > against)
        return self._is_given(line) or (weight.words > 0 and outweighs and not self._is_title(line))

    def _is_given(self, line: Line) -> bool:
        return [_bare(cell) for cell in line.filled] == self._given

    def _is_title(self, line: Line) -> bool:
        return len(line.filled) == 1 < self._columns.needed and bool(line.cells[0])

    def _opens_records(self, line: Line) -> bool:
        """Of a line with no names above or below it."""
        weight, is_all_values = self._columns.weigh(line), line.values == len(line.filled)
        if not line.fits:
            if 2 * line.values > self._columns.width if is_all_values else self._has_record_cell(line):
                return True
            if is_all_values or (line.values and line.filled != line.text.split()):
                self._warn_of_heading(line)
            return False
        stands_out, like_values = self._columns.stands_out(line), weight.values + weight.gaps
        if weight.anchors or (like_values and not weight.words + weight.hints and not stands_out):
            return True
        over_times = any(kind is Kind.TIME and kind_of(cell) is Kind.TEXT for cell, kind in self._columns.pairs(line))
        if weight.words and (line.name_words or over_times or weight.words > like_values):
            if weight.values and not (line.name_words or _is_prose(line)):
                self._warn_of_heading(line)
            return False
        if weight.words + weight.hints and (stands_out or not like_values):
            return False
        if (self._given or (weight.values and not line.name_words)) and not (weight.words or stands_out):
            return True
        raise _doubt(line.index, line.text, self._notes)

    def _continues_heading(self, names: Line, line: Line, below: list[Line]) -> bool:
        weight = self._columns.weigh(line)
        if weight.anchors or self._has_record_cell(line):
            return False
        over_values = weight.words or not line.fits or "1" in line.cells
        if vocabulary.are_units(line.cells) and over_values and weight.values <= line.cells.count("1"):
            return True
        ruled_off = any(each.after_rule for each in below[:2]) and not line.after_rule
        if not line.fits:
            return ruled_off or (not line.values and bool(line.name_words or re.search(r"^\s*[(\[]|:\s*$", line.text)))
        if weight.values or weight.gaps >= weight.words:
            if weight.words and line.name_words and self._columns.stands_out(line):
                raise _doubt(line.index, line.text, self._notes)
            return ruled_off and not weight.gaps
        if ruled_off or 0 < line.name_words >= names.name_words or len(set(line.filled)) > len(set(names.filled)):
            return True
        misfits = {cell for cell, kind in self._columns.pairs(line) if kind in VALUES and kind_of(cell) is Kind.TEXT}
        if len(misfits) + weight.hints < 2 and len(line.filled) > 1:
            return False
        if names.is_sure or self._is_title(line):
            raise _doubt(line.index, line.text, self._notes)
        self._warn_of_heading(line)
        return True

    def _has_record_cell(self, line: Line) -> bool:
        """Whether a line of the wrong length begins as the records do."""
        if not line.fits and (kind := kind_of(line.cells[0])) in VALUES:
            return kind is self._columns.kinds[0] and 2 * line.values > len(line.filled)
        return not line.fits and bool(line.cells[0]) and is_alike(line.cells[0], [row[0] for row in self._columns.rows])

    def _first_among_texts(self) -> int:
        weigh, lines = self._columns.weigh, list(self._lines)
        while lines[1:] and (not lines[0].fits or self._is_title(lines[0])):
            if self._has_record_cell(lines[0]) or weigh(lines[0]).anchors:
                return lines[0].index
            del lines[0]
        while lines[2:] and not lines[0].is_sure and weigh(lines[1]).hints == len(lines[1].filled):
            del lines[0]
        if not lines:
            return len(self._text)
        first, second = lines[0], lines[1] if lines[1:] else None
        if second and not first.is_sure and weigh(first).leans_to_names and weigh(second).leans_to_names:
            raise _doubt(second.index, second.text, self._notes)
        named_above = self._name_words(self._commented(first.index, 0).names) > first.name_words
        ruled_off = second is not None and second.after_rule
        if ruled_off or self._is_names(first) or (weigh(first).leans_to_names and not named_above):
            if first is not self._lines[0] and not (ruled_off or first.is_sure or self._is_names(first)):
                self._warn_of_heading(first)
            return second.index if second else first.index + 1
        if weigh(first).anchors <= weigh(first).hints:
            if not (self._given or named_above):
                raise _doubt(first.index, first.text, self._notes)
            self._notes.warn(first.index, f"{quoted(first.text)} is read as a record. If not, set `heading_lines`.")
        return first.index

    def _warn_if_thin(self, names: Line, below: list[Line]) -> None:
        """One odd word over numbers may as well be a value."""
        weight, is_word = self._columns.weigh(names), all(cell.isalpha() and len(cell) > 2 for cell in names.filled)
        borne_out = self._is_given(names) or any(each.after_rule or vocabulary.are_units(each.cells) for each in below)
        if weight.words + weight.hints == 1 < len(names.filled) and is_word and not (names.name_words or borne_out):
            self._warn_of_heading(names)

    def _warn_of_heading(self, line: Line) -> None:
        self._notes.warn(line.index, f"{quoted(line.text)} is taken as part of the heading; else set `heading_lines`.")


def refuse_misplaced_names(grid: Grid, heading: Heading, lines: list[str], notes: Notes) -> None:
    """The heading was found with a rough split. Under the final one, no name may read like a value, or the reverse."""
    for name, column in zip(grid.names, grid.columns, strict=False):
        coded = re.search(r"\d", name) and kind_of(name) is not Kind.NUMBER and not vocabulary.is_name(name)
        if coded and heading.names in lines and is_alike(name, column.text[:5000].split("\n")):
            raise _doubt(lines.index(heading.names), heading.names, notes)
    top = list(itertools.islice(zip(grid.indexes, zip(*grid.columns, strict=True), strict=True), _MOST_LINES))
    if heading.names and all(re.fullmatch(r"(?i)[-\u2013]*|n/?a", cell) for cell in top[0][1]):
        notes.warn(top[0][0], "holds no value, and is read as a record. If it gives units, set `heading_lines`.")
    for (index, row), (_, below) in itertools.pairwise(top):
        words = [cell for cell, *others in zip(row, below, top[-1][1], strict=True) if count_values(others) == 2]
        if not count_values(row) and any(map(vocabulary.is_name, words)):
            raise _doubt(index, lines[index], notes)


def _doubt(index: int, text: str, notes: Notes) -> InputError:
    cure = f"Set `heading_lines: {index + 1}` if it ends the heading, or `heading_lines: {index}` if it is a record."
    return notes.refusal(index, f"{quoted(text)} could be a heading or a record. {cure}")


def _is_prose(line: Line) -> bool:
    """Such as "Pass 1 at Madrid", which may have as many words as there are columns."""
    parts = line.text.strip().split(" ")
    return all(parts) and " ".join(line.filled).split() == parts and 0 < 2 * count_values(parts) < len(parts)


def _bare(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())

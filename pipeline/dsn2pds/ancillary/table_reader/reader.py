"""From a file's bytes to a table. Columns come from the config, else the label beside the file, else the data."""

import csv
import itertools
from dataclasses import replace
from pathlib import Path

from dsn2pds.ancillary.model import ENCODING_REMEDY, MAX_TABLE_LINES
from dsn2pds.ancillary.table_label import Sidecar
from dsn2pds.ancillary.table_reader import body, delimited, dialect, kinds, placed, spaced, workbook
from dsn2pds.ancillary.table_reader.fields import Typist
from dsn2pds.ancillary.table_reader.heading import HeadingFinder, refuse_record_as_names
from dsn2pds.ancillary.table_reader.model import (
    DELIMITERS,
    PDS4_DELIMITERS,
    Grid,
    Heading,
    Notes,
    SuppliedTable,
    quoted,
)
from dsn2pds.ancillary.table_reader.naming import describe_found, found_fields
from dsn2pds.ancillary.table_reader.writing import write_records
from dsn2pds.config.ancillary import TableColumn, TableSettings
from dsn2pds.tables.description import FieldDescription
from dsn2pds.user_input.text import decode_text
from dsn2pds.wording import counted


def read_table(name: str, data: bytes, settings: TableSettings, sidecar: Sidecar | None = None) -> SuppliedTable:
    notes = Notes(name)
    if workbook.is_workbook(data):
        if any(column.start for column in settings.columns):
            raise notes.refusal(None, "is a workbook, whose columns have no `start` or `width`. Remove those.")
        notes.line_word = "row"
        lines = workbook.sheet_lines(data, settings, notes)
        settings, sidecar = settings.model_copy(update={"delimiter": "comma"}), None
    else:
        if settings.sheet:
            notes.warn(None, "is not a workbook, so `sheet` has no effect.")
        lines = decode_text(Path(name), data, notes.warnings.append, settings.encoding, ENCODING_REMEDY).split("\n")
    if len(lines) > MAX_TABLE_LINES + 1:
        raise notes.refusal(None, f"has more than the limit of {MAX_TABLE_LINES:,} lines for a supplied table")
    while lines and not lines[-1].strip():
        lines.pop()
    if not lines:
        raise notes.refusal(None, "is empty")
    try:
        return _Reader(lines, settings, sidecar, notes).read()
    except csv.Error as error:
        raise notes.refusal(None, f"cannot be split into columns: {error}") from error


class _Reader:
    def __init__(self, lines: list[str], settings: TableSettings, sidecar: Sidecar | None, notes: Notes) -> None:
        self.lines, self.settings, self.notes = lines, settings, notes
        self.label = None if settings.columns else sidecar
        self.given = (
            [replace(each) for each in self.label.fields] if self.label else list(map(_given, settings.columns))
        )
        self.has_places = bool(self.given and self.given[0].start)
        self.top = settings.heading_lines
        if self.top is None and sidecar and sidecar.offset:
            self.top = _lines_before(lines, sidecar)
        self.end = max(len(lines) - (settings.footer_lines or 0), 0)
        self.marks = kinds.comment_marks(lines[: self.end])

    def read(self) -> SuppliedTable:
        sample = self._sample(self.lines)
        form = None if self.has_places else self._dialect(sample)
        lines = delimited.join_broken_lines(self.lines, self.top, form, self.marks, self.notes) if form else self.lines
        heading = self._heading(lines, form)
        rows, indexes = body.pick_records(lines, heading, self.end, self.marks, self.notes)
        grid = self._split(rows, indexes, heading, form)
        if self.top is None:
            refuse_record_as_names(grid, heading, lines, self.notes)
        if any(row is not self.lines[index] for row, index in zip(rows, indexes, strict=True)):
            self.notes.rewrites.append("line breaks inside values became spaces")
        fields = self._fields(grid, heading)
        if not (self.label and self.label.fields):
            known = body.Known(self.top is not None, self.settings.footer_lines is not None)
            body.refuse_other_lines(grid, fields, lines, known, self.notes)
        typist = Typist(grid, self.settings, self.notes)
        typist.settle(fields)
        if not self.given:
            describe_found(fields)
        records = write_records(grid, fields, typist.rewritten, rows, self.notes)
        return SuppliedTable(self.lines[: heading.length], records, fields, grid.columns, grid.delimiter, self.notes)

    def _sample(self, lines: list[str]) -> list[str]:
        sample = kinds.sample_of(lines[self.top or 0 : self.end], self.marks)
        if not sample:
            raise self.notes.refusal(None, "holds no records. Check any `heading_lines` and `footer_lines`.")
        return sample

    def _dialect(self, sample: list[str]) -> dialect.Dialect | None:
        """None for columns parted by spaces."""
        if self.settings.delimiter:
            mark = DELIMITERS.get(self.settings.delimiter)
        else:
            labelled = self.label.field_delimiter if self.label else None
            mark = next((mark for mark, name in PDS4_DELIMITERS.items() if name == labelled), None)
            mark = mark or dialect.stated_delimiter(self.lines[0])
            above = kinds.sample_of(self.lines[: self.top or 0], self.marks)[-3:]
            mark = mark or dialect.find_delimiter(
                above + sample, self.settings.decimal_mark, len(self.given), self.notes
            )
        return dialect.find_quoting(mark, sample) if mark else None

    def _heading(self, lines: list[str], form: dialect.Dialect | None) -> Heading:
        sample = self._sample(lines)
        if self.has_places:
            split, width = placed.slicer(self.given), len(self.given)
        elif form:
            split, width = form.split, form.widths(kinds.likely_records(sample)).most_common(1)[0][0]
        else:
            split, width = spaced.splitter(sample, self.notes)
        shown = ["", *lines[1 : self.end]] if dialect.stated_delimiter(lines[0]) else lines[: self.end]
        constants = {text for each in self.given for text in each.constants.values()}

        def split_with_gaps(line: str) -> list[str]:
            return ["NaN" if cell in constants else cell for cell in split(line)]

        finder = HeadingFinder(shown, sample, split_with_gaps, width, self.marks, self.notes)
        return finder.find([each.name for each in self.given]) if self.top is None else finder.describe(self.top)

    def _split(self, rows: list[str], indexes: list[int], heading: Heading, form: dialect.Dialect | None) -> Grid:
        if self.has_places:
            return placed.split_as_told(rows, indexes, self.given, self.notes)
        if form:
            return delimited.split_delimited(rows, indexes, form, heading, len(self.given), self.notes)
        return spaced.split_spaced(rows, indexes, heading, len(self.given), self.notes)

    def _fields(self, grid: Grid, heading: Heading) -> list[FieldDescription]:
        if not self.given:
            if not grid.names and heading.names in self.lines[: heading.length] and heading.names:
                self.notes.warn(
                    self.lines.index(heading.names),
                    f"{quoted(heading.names)} does not name the {counted(len(grid.columns), 'column')} one by one, so "
                    "they are numbered. Name them under `columns`.",
                )
            return found_fields(grid)
        if len(self.given) != len(grid.columns):
            raise self.notes.refusal(
                grid.indexes[0],
                f"has {counted(len(grid.columns), 'column')}, but {'its label' if self.label else '`columns`'} "
                f"describes {len(self.given)}. Describe each, name the right `delimiter`, or give `start` and `width`.",
            )
        given, found = ([name.casefold() for name in names] for names in ([f.name for f in self.given], grid.names))
        if given != found and sorted(given) == sorted(found):
            self.notes.warn(None, "its heading has the names under `columns` in another order. The config's is used.")
        return self.given


def _given(column: TableColumn) -> FieldDescription:
    constants = {"missing_constant": column.missing} if column.missing else {}
    place = column.start or 0, column.width or 0
    return FieldDescription(
        column.name, column.data_type or "", *place, column.description, column.unit, constants=constants
    )


def _lines_before(lines: list[str], sidecar: Sidecar) -> int:
    ends = list(itertools.accumulate(len(line.encode()) + sidecar.line_ending_nbytes for line in lines))
    return min(range(len(ends)), key=lambda n: abs(ends[n] - sidecar.offset)) + 1

"""Splits delimiter-separated records into fields (SR 4C.1)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dsn2pds.validation.datafile import DataFile
from dsn2pds.validation.report import Log, Severity, plural
from dsn2pds.validation.tables.decimals import Array, Mask
from dsn2pds.validation.tables.layout import MAX_RECORD_BYTES, Field, Table

LF, CR, QUOTE, SPACE, BACKSLASH = b'\n\r" \\'
MAX_PADDED_BYTES = 8 * 2**20


@dataclass(frozen=True)
class DelimitedBlock:
    """Records that have the right number of fields, one after the other."""

    table: Table
    first: int
    count: int
    buffer: Array
    starts: Array
    ends: Array

    def part(self, first: int, count: int) -> "DelimitedBlock":
        rows = slice(first - self.first, first - self.first + count)
        return DelimitedBlock(self.table, first, count, self.buffer, self.starts[rows], self.ends[rows])

    def text(self, field: Field) -> Array:
        """The bytes of the field, a row a cell, without quotes and padded with blanks."""
        columns = field.offsets()
        starts, ends = self.starts[:, columns].ravel(), self.ends[:, columns].ravel()
        width = max(1, int((ends - starts).max()))
        padded = np.concatenate((self.buffer[starts[0] : ends[-1]], np.zeros(width, np.uint8)))
        matrix = np.lib.stride_tricks.sliding_window_view(padded, width)[starts - starts[0]]
        matrix[np.arange(width) >= (ends - starts)[:, None]] = SPACE
        return matrix


class DelimitedReader:
    """Yields the sound records of a table in blocks, and logs the others."""

    def __init__(self, table: Table, file: DataFile, log: Log, stop: int | None = None) -> None:
        self.table, self.file, self.log = table, file, log
        self.stop = file.size if stop is None else min(stop, file.size)
        self.records = 0
        self.end = table.offset
        """The byte after the last record read."""

    def __iter__(self) -> Iterator[DelimitedBlock]:
        pending = b""
        for piece in self.file.pieces(self.table.offset, self.stop):
            if self.records == self.table.records:
                return
            pending += piece
            cut = pending.rfind(b"\n") + 1
            if cut:
                yield from self._split(pending[:cut])
                pending = pending[cut:]
            if len(pending) > MAX_RECORD_BYTES and self.records < self.table.records:
                message = f"no record delimiter within the limit of {MAX_RECORD_BYTES >> 20} MiB"
                self.log.error("table.record_length_mismatch", message, record=self.records + 1)
                return
        if pending and self.records < self.table.records:
            self.log.error(ending_code(self.table), "the last record has no delimiter", record=self.records + 1)
            yield from self._split(pending + self.table.record_delimiter)
            self.end = self.stop

    def _split(self, lines: bytes) -> Iterator[DelimitedBlock]:
        data = np.frombuffer(lines, np.uint8)
        feeds = np.flatnonzero(data == LF)[: self.table.records - self.records]
        data = data[: feeds[-1] + 1]
        line_starts = np.concatenate(([0], feeds[:-1] + 1))
        line_ends = feeds - (data[feeds - 1] == CR)
        self._check_lines(data, line_starts, line_ends, feeds)

        breaks, balanced = self._field_breaks(data, feeds)
        if BACKSLASH in lines:
            self._check_backslashes(data, breaks, feeds)
        counts = np.diff(np.searchsorted(breaks, feeds), prepend=-1)
        expected = self.table.record_length
        self._flag(~balanced, "validation.invalid_field_value", "a double quote is not closed within the record")
        wrong = balanced & (counts != expected)
        detail = f"it has {counts[wrong.argmax()]}"
        self._flag(wrong, "table.fields_mismatch", f"the record must have {plural(expected, 'field')}", detail=detail)

        sound = balanced & ~wrong
        if sound.any():
            ends = breaks[np.repeat(sound, counts)].reshape(-1, expected)
            ends[:, -1] = line_ends[sound]
            starts = np.column_stack((line_starts[sound], ends[:, :-1] + 1))
            numbers = self.records + np.flatnonzero(sound)
            self._unquote(data, starts, ends, numbers)
            yield from self._blocks(data, starts, ends, numbers)
        self.records += len(feeds)
        self.end += len(data)

    def _check_lines(self, data: Array, starts: Array, ends: Array, feeds: Array) -> None:
        wrong_ending = feeds + 1 - ends != len(self.table.record_delimiter)
        self._flag(wrong_ending, ending_code(self.table), ending_message(self.table))
        returns = np.flatnonzero(data == CR)
        inside = np.searchsorted(returns, ends) > np.searchsorted(returns, starts)
        self._flag(inside, "validation.invalid_field_value", "a field holds a carriage return")
        limit = self.table.label.inside("Record_Delimited").optional_number("maximum_record_length")
        if limit is not None:
            message = f"the record is longer than maximum_record_length, {limit}"
            self._flag(feeds + 1 - starts > limit, "table.record_length_mismatch", message)

    def _check_backslashes(self, data: Array, breaks: Array, feeds: Array) -> None:
        after = np.flatnonzero(data == BACKSLASH) + 1
        escaped = after[(data[after] == QUOTE) | (np.isin(after, breaks) & (data[after] != LF))]
        if len(rows := np.searchsorted(feeds, escaped)):
            message = "NASA's validate takes a backslash before a delimiter or a quote for an escape, and fails it"
            self.log.warning("table.backslash_escape", message, record=self.records + int(rows[0]) + 1, count=len(rows))

    def _field_breaks(self, data: Array, feeds: Array) -> tuple[Array, Mask]:
        """Where fields end, and which records have their quotes in pairs."""
        breaks = np.flatnonzero((data == ord(self.table.field_delimiter)) | (data == LF))
        quotes = np.flatnonzero(data == QUOTE)
        if not len(quotes):
            return breaks, np.ones(len(feeds), bool)
        through_line = np.searchsorted(quotes, feeds)
        before_line = np.concatenate(([0], through_line[:-1]))
        earlier_in_line = np.searchsorted(quotes, breaks) - before_line[np.searchsorted(feeds, breaks)]
        return breaks[(earlier_in_line % 2 == 0) | (data[breaks] == LF)], (through_line - before_line) % 2 == 0

    def _unquote(self, data: Array, starts: Array, ends: Array, numbers: Array) -> None:
        """Moves the bounds of each quoted field inside its quotes."""
        quotes = np.flatnonzero(data == QUOTE)
        if not len(quotes):
            return
        first, after = np.searchsorted(quotes, starts), np.searchsorted(quotes, ends)
        opening, closing = quotes.take(first, mode="clip"), quotes.take(after - 1, mode="clip")
        marks = np.concatenate(([0], np.cumsum(data != SPACE, dtype=np.int32)))
        quoted = (after > first) & (marks[opening] == marks[starts])
        broken = quoted & ((after - first != 2) | (marks[closing + 1] != marks[ends]))
        padded = quoted & ~broken & ((opening != starts) | (closing + 1 != ends))
        faults: list[tuple[Mask, Severity, str]] = [
            (broken, "error", "a quoted field holds another double quote, or text after its closing quote"),
            (padded, "warning", "the quotes around a field must be its first and last characters"),
        ]
        for mask, severity, message in faults:
            if mask.any():
                row, column = np.unravel_index(mask.argmax(), mask.shape)
                value = data[starts[row, column] : ends[row, column]].tobytes().decode("utf-8", "backslashreplace")
                record, count, detail = int(numbers[row]) + 1, int(mask.sum()), f"it is field {column + 1}"
                code = "validation.invalid_field_value"
                self.log.add(severity, code, message, record=record, value=value, detail=detail, count=count)
        quoted &= ~broken
        starts[quoted], ends[quoted] = opening[quoted] + 1, closing[quoted]

    def _blocks(self, data: Array, starts: Array, ends: Array, numbers: Array) -> Iterator[DelimitedBlock]:
        # Cells are padded to the longest, so one very long cell must make the blocks short.
        widest = max((field.count for field in self.table.fields), default=1) * max(1, int((ends - starts).max()))
        if widest > 16 * MAX_PADDED_BYTES:
            message = "a repeated field has a value too long to read"
            self.log.error(
                "table.field_value_too_long", message, record=int(numbers[(ends - starts).max(1).argmax()]) + 1
            )
            return
        step = max(1, MAX_PADDED_BYTES // widest)
        runs = [0, *(np.flatnonzero(np.diff(numbers) != 1) + 1).tolist(), len(numbers)]
        for run_start, run_end in pairwise(runs):
            for low in range(run_start, run_end, step):
                high = min(low + step, run_end)
                yield DelimitedBlock(self.table, int(numbers[low]), high - low, data, starts[low:high], ends[low:high])

    def _flag(self, records: Mask, code: str, message: str, detail: str = "") -> None:
        if records.any():
            record = self.records + int(records.argmax()) + 1
            self.log.error(code, message, record=record, detail=detail, count=int(records.sum()))


def ending_code(table: Table) -> str:
    return "table.missing_CRLF" if len(table.record_delimiter) == 2 else "table.missing_LF"


def ending_message(table: Table) -> str:
    ending = "carriage return and line feed" if len(table.record_delimiter) == 2 else "a line feed alone"
    return f"the record does not end with {ending}, as the label says"

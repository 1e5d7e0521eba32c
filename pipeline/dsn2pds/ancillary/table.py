"""Working out the columns of a supplied ASCII table, and putting it in a form that PDS4 allows."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from dsn2pds.ancillary.model import MAX_NBYTES, MAX_TABLE_LINES
from dsn2pds.ancillary.sidecar import Sidecar
from dsn2pds.config.ancillary import TableColumn
from dsn2pds.errors import InputError
from dsn2pds.tables.description import FieldDescription

DELIMITERS = {"Horizontal Tab": "\t", "Vertical Bar": "|", "Semicolon": ";", "Comma": ","}
_REAL = r"[+-]?(\d++\.?\d*|\.\d+)([eE][+-]?\d+)?"
_CLOCK = r"T([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?Z?"
_TYPES = {
    "ASCII_Integer": re.compile(r"[+-]?\d{1,18}", re.ASCII),
    "ASCII_Real": re.compile(_REAL, re.ASCII),
    "ASCII_Date_Time_YMD": re.compile(r"\d{4}-[01]\d-[0-3]\d" + _CLOCK, re.ASCII),
    "ASCII_Date_Time_DOY": re.compile(r"\d{4}-[0-3]\d\d" + _CLOCK, re.ASCII),
}
_DECLARED_NUMBERS = {"ASCII_Integer": re.compile(r"[+-]?\d+", re.ASCII), "ASCII_Real": _TYPES["ASCII_Real"]}
# As Python strings, cells take many times the file's size, so only this much is split at a time.
_BATCH_NBYTES = 1 << 20
_UNKNOWN = "Found from the data; its meaning and unit were not supplied."


@dataclass
class ParsedTable:
    heading: list[str]
    rows: list[bytes]
    fields: list[FieldDescription]
    delimiter: str | None = None
    changes: list[str] = field(default_factory=list)


def parse_table(path: Path, text: str, columns: list[TableColumn], sidecar: Sidecar | None) -> ParsedTable:
    """Columns come from the config, else the label beside the file, else the data."""
    table, use_label = _heading_and_rows(path, text, sidecar), sidecar is not None and not columns
    given = sidecar.fields if sidecar and use_label else [_from_config(column) for column in columns]
    if given and given[0].start:
        table.fields = given
    else:
        _find_columns(path, table, sidecar.field_delimiter if sidecar and use_label else None)
        if given:
            _name_columns(path, table, given)
    if not table.delimiter:
        _pad(path, table)
    _settle_types(path, table)
    return table


def _heading_and_rows(path: Path, text: str, sidecar: Sidecar | None) -> ParsedTable:
    if text.count("\n") > MAX_TABLE_LINES:
        raise InputError(f"{path}: has more than the limit of {MAX_TABLE_LINES:,} lines for a supplied table")
    lines = text.split("\n")
    while len(lines) > 1 and not lines[-1].strip(" \t"):
        lines.pop()
    skipped = _lines_in(lines, sidecar) if sidecar and sidecar.offset else _heading_lines(lines)
    rows = [line.encode() for line in lines[skipped:] if line.strip()]
    if not rows:
        raise InputError(f"{path}: holds no rows")
    table = ParsedTable(lines[:skipped], rows, [])
    if len(rows) < len(lines) - skipped:
        table.changes.append("empty lines were removed")
    return table


def _from_config(column: TableColumn) -> FieldDescription:
    constants = {"missing_constant": column.missing} if column.missing else {}
    place = column.start or 0, column.width or 0
    return FieldDescription(
        column.name, column.data_type or "", *place, column.description, column.unit, constants=constants
    )


def _lines_in(lines: list[str], sidecar: Sidecar) -> int:
    ends = np.cumsum([len(line.encode()) + sidecar.line_ending_nbytes for line in lines])
    return int(np.abs(ends - sidecar.offset).argmin()) + 1


def _heading_lines(lines: list[str]) -> int:
    """Leading lines with few numbers in them, above lines that have many."""

    def numbers(line: str) -> int:
        return sum(bool(re.match(r"[+-]?\.?\d", word)) for word in re.split(r'[\s,;|"]+', line))

    usual = np.median([numbers(line) for line in lines[-21:]]).round() or numbers(lines[-1])
    return next((n for n, line in enumerate(lines) if numbers(line) > usual / 2 and line.lstrip()[:1] != "#"), 0)


def _batches(table: ParsedTable) -> Iterator[tuple[int, list[bytes]]]:
    """Runs of rows, each with the number of rows before it."""
    step = max(_BATCH_NBYTES // max(map(len, table.rows)), 1)
    return ((first, table.rows[first : first + step]) for first in range(0, len(table.rows), step))


def _split(path: Path, rows: list[bytes], delimiter: str | None) -> list[list[str]]:
    if not delimiter:
        return [row.decode().split() for row in rows]
    try:
        return list(csv.reader((row.decode() for row in rows), delimiter=DELIMITERS[delimiter], skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{path}: cannot be split into columns: {error}") from error


def _count_columns(path: Path, table: ParsedTable) -> int:
    count = len(_split(path, table.rows[:1], table.delimiter)[0])
    for first, rows in _batches(table):
        cells = _split(path, rows, table.delimiter)
        if len(cells) < len(rows):
            broken = next(n for n, row in enumerate(cells) if [row] != _split(path, [rows[n]], table.delimiter))
            raise InputError(f"{path}, row {first + broken + 1}: a quoted value runs past the end of its line")
        if (odd := next((n for n, row in enumerate(cells) if len(row) != count), None)) is not None:
            raise InputError(
                f"{path}, row {first + odd + 1}: has {len(cells[odd])} values, but the first row has {count}. "
                "Give each column's start and width in the config."
            )
    return count


def _find_columns(path: Path, table: ParsedTable, delimiter: str | None) -> None:
    present = (name for name, mark in DELIMITERS.items() if all(mark.encode() in row for row in table.rows[:50]))
    table.delimiter = delimiter or next(present, None)
    count = _count_columns(path, table)
    places = [(0, 0)] * count if table.delimiter else _aligned_places(path, table, count)
    names = [""]
    if table.heading:
        last = table.heading[-1].lstrip("# ")
        names = [name.strip(' "') for name in last.split(DELIMITERS[table.delimiter] if table.delimiter else None)]
    if len(set(names)) != count or not all(names):
        names = [f"column_{n + 1}" for n in range(count)]
    table.fields = [FieldDescription(name, "", *place, _UNKNOWN) for name, place in zip(names, places, strict=True)]


def _aligned_places(path: Path, table: ParsedTable, count: int) -> list[tuple[int, int]]:
    ends = _column_ends(path, table, count) or _align(path, table, count)
    return [(start + 1, end - start) for start, end in zip([0, *ends], ends, strict=False)]


def _column_ends(path: Path, table: ParsedTable, count: int) -> list[int] | None:
    """Columns end where every row is blank. None if the rows are not aligned."""
    width = max(map(len, table.rows))
    _check_padded_size(path, table, width)

    def grids() -> Iterator[Any]:
        return (np.array(rows, f"S{width + 1}").view(np.uint8).reshape(len(rows), -1) for _, rows in _batches(table))

    used = np.any([(grid > 32).any(axis=0) for grid in grids()], axis=0)
    ends = np.flatnonzero(used[:-1] & ~used[1:]) + 1
    if len(ends) != count:
        return None
    for grid in grids():
        word_ends = (grid[:, :-1] > 32) & (grid[:, 1:] <= 32)
        if (word_ends.cumsum(axis=1)[:, ends - 1] != np.arange(count) + 1).any() or (grid == ord("\t")).any():
            return None
    return ends.tolist()


def _align(path: Path, table: ParsedTable, count: int) -> list[int]:
    widths = [0] * count
    for _, rows in _batches(table):
        for number, column in enumerate(zip(*_split(path, rows, None), strict=True)):
            widths[number] = max(widths[number], max(len(cell.encode()) for cell in column) + 1)
    _check_padded_size(path, table, sum(widths))
    for first, rows in _batches(table):
        table.rows[first : first + len(rows)] = [
            b"".join(cell.encode().rjust(width) for cell, width in zip(row, widths, strict=True))
            for row in _split(path, rows, None)
        ]
    table.changes.append("the columns were aligned with spaces")
    return np.cumsum(widths).tolist()


def _check_padded_size(path: Path, table: ParsedTable, width: int) -> None:
    if width * len(table.rows) > 2 * MAX_NBYTES:
        longest = table.rows.index(max(table.rows, key=len))
        raise InputError(
            f"{path}: with every row {width:,} bytes wide (row {longest + 1} is the longest), the table would pass "
            f"the limit of {2 * MAX_NBYTES:,} bytes"
        )


def _name_columns(path: Path, table: ParsedTable, given: list[FieldDescription]) -> None:
    if len(given) != len(table.fields):
        raise InputError(f"{path}: has {len(table.fields)} columns, but {len(given)} are described")
    for named, found in zip(given, table.fields, strict=True):
        named.start, named.width = found.start, found.width
    table.fields = given


def _pad(path: Path, table: ParsedTable) -> None:
    end, longest = 0, max(map(len, table.rows))
    for each in sorted(table.fields, key=lambda each: each.start):
        if each.start <= end or each.width < 1 or each.start > longest + 1000:
            raise InputError(f"{path}: column {each.name!r} overlaps the one before it, or lies outside the rows")
        end = each.start + each.width - 1
    width = max(end, longest)
    _check_padded_size(path, table, width)
    if min(map(len, table.rows)) < width:
        for first, rows in _batches(table):
            table.rows[first : first + len(rows)] = [row.ljust(width) for row in rows]
        table.changes.append("short rows were padded with spaces")


def _cells(path: Path, table: ParsedTable, rows: list[bytes]) -> list[list[str]]:
    """A list for each column."""
    if table.delimiter:
        return [[cell.strip() for cell in column] for column in zip(*_split(path, rows, table.delimiter), strict=True)]
    return [
        [row[each.start - 1 : each.start - 1 + each.width].decode(errors="replace").strip() for row in rows]
        for each in table.fields
    ]


def _settle_types(path: Path, table: ParsedTable) -> None:
    """Checks the types that were given. Any other column takes the first type that fits all its values."""
    forms = _TYPES | {"ASCII_String": re.compile("[\x00-\x7f]*")}
    fitting: dict[int, list[str]] = {}
    for first, rows in _batches(table):
        for number, (each, cells) in enumerate(zip(table.fields, _cells(path, table, rows), strict=True)):
            # Only a delimited table may leave a number out.
            values = set(cells) - set(each.constants.values()) - ({""} if table.delimiter else set())
            if values and not each.data_type:
                fitting[number] = [n for n in fitting.get(number, forms) if all(map(forms[n].fullmatch, values))]
            elif (form := _DECLARED_NUMBERS.get(each.data_type)) and not all(map(form.fullmatch, values)):
                bad = next(n for n, cell in enumerate(cells) if cell in values and not form.fullmatch(cell))
                raise InputError(
                    f"{path}, row {first + bad + 1}: {cells[bad]!r} in column {each.name!r} is not {each.data_type}"
                )
    for number, each in enumerate(table.fields):
        each.data_type = each.data_type or [*fitting.get(number, ["ASCII_String"]), "UTF8_String"][0]

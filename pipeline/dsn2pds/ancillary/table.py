"""Working out the columns of a supplied ASCII table, and putting it in a form that PDS4 allows."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from dsn2pds.ancillary.sidecar import Sidecar
from dsn2pds.config.model import TableColumn
from dsn2pds.errors import InputError
from dsn2pds.tables.description import FieldDescription

DELIMITERS = {"Horizontal Tab": "\t", "Vertical Bar": "|", "Semicolon": ";", "Comma": ","}
_REAL = r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"
_CLOCK = r"T([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?Z?"
_TYPES = {
    "ASCII_Integer": re.compile(r"[+-]?\d{1,18}", re.ASCII),
    "ASCII_Real": re.compile(_REAL, re.ASCII),
    "ASCII_Date_Time_YMD": re.compile(r"\d{4}-[01]\d-[0-3]\d" + _CLOCK, re.ASCII),
    "ASCII_Date_Time_DOY": re.compile(r"\d{4}-[0-3]\d\d" + _CLOCK, re.ASCII),
}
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
    lines = re.sub(r"(?:\n[ \t]*)+$", "", text).split("\n")
    use_label = sidecar is not None and not columns
    skipped = _lines_in(lines, sidecar) if sidecar and sidecar.offset else _heading_lines(lines)
    rows = [line.encode() for line in lines[skipped:] if line.strip()]
    if not rows:
        raise InputError(f"{path}: holds no rows")
    table = ParsedTable(lines[:skipped], rows, [])
    if len(rows) < len(lines) - skipped:
        table.changes.append("empty lines were removed")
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


def _split(rows: Sequence[bytes], delimiter: str) -> list[list[str]]:
    return list(csv.reader((row.decode() for row in rows), delimiter=DELIMITERS[delimiter], skipinitialspace=True))


def _find_columns(path: Path, table: ParsedTable, delimiter: str | None) -> None:
    present = (name for name, mark in DELIMITERS.items() if all(mark.encode() in row for row in table.rows[:50]))
    table.delimiter = delimiter or next(present, None)
    try:
        cells = _split(table.rows, table.delimiter) if table.delimiter else [row.decode().split() for row in table.rows]
    except csv.Error as error:
        raise InputError(f"{path}: cannot be split into columns: {error}") from error
    count = len(cells[0])
    if odd := next((n for n, row in enumerate(cells) if len(row) != count), 0):
        raise InputError(
            f"{path}, row {odd + 1}: has {len(cells[odd])} values, but the first row has {count}. "
            "Give each column's start and width in the config."
        )
    places = [(0, 0)] * count if table.delimiter else _aligned_places(table, cells)
    names = [""]
    if table.heading:
        last = table.heading[-1].lstrip("# ")
        names = [name.strip(' "') for name in last.split(DELIMITERS[table.delimiter] if table.delimiter else None)]
    if len(set(names)) != count or not all(names):
        names = [f"column_{n + 1}" for n in range(count)]
    table.fields = [FieldDescription(name, "", *place, _UNKNOWN) for name, place in zip(names, places, strict=True)]


def _aligned_places(table: ParsedTable, cells: list[list[str]]) -> list[tuple[int, int]]:
    """Columns end where every row is blank. Rows that are not aligned are aligned first."""
    grid = np.array(table.rows).view(np.uint8).reshape(len(table.rows), -1)
    used = np.pad((grid > 32).any(axis=0), (0, 1))
    ends = np.flatnonzero(used[:-1] & ~used[1:]) + 1
    words = (grid > 32) & (np.pad(grid, ((0, 0), (0, 1)))[:, 1:] <= 32)
    if (
        len(ends) != len(cells[0])
        or (words.cumsum(axis=1)[:, ends - 1] != np.arange(len(ends)) + 1).any()
        or (grid == 9).any()
    ):
        widths = [max(len(cell.encode()) for cell in column) + 1 for column in zip(*cells, strict=True)]
        table.rows = [b"".join(c.encode().rjust(w) for c, w in zip(row, widths, strict=True)) for row in cells]
        table.changes.append("the columns were aligned with spaces")
        ends = np.cumsum(widths)
    starts = [0, *ends[:-1].tolist()]
    return [(start + 1, end - start) for start, end in zip(starts, ends.tolist(), strict=True)]


def _name_columns(path: Path, table: ParsedTable, given: list[FieldDescription]) -> None:
    if len(given) != len(table.fields):
        raise InputError(f"{path}: has {len(table.fields)} columns, but {len(given)} are described")
    for named, found in zip(given, table.fields, strict=True):
        named.start, named.width = found.start, found.width
    table.fields = given


def _pad(path: Path, table: ParsedTable) -> None:
    end = 0
    for each in sorted(table.fields, key=lambda each: each.start):
        if each.start <= end or each.width < 1 or each.start > max(map(len, table.rows)) + 1000:
            raise InputError(f"{path}: column {each.name!r} overlaps the one before it, or lies outside the rows")
        end = each.start + each.width - 1
    width = max(end, *map(len, table.rows))
    if any(len(row) != width for row in table.rows):
        table.rows = [row.ljust(width) for row in table.rows]
        table.changes.append("short rows were padded with spaces")


def _settle_types(path: Path, table: ParsedTable) -> None:
    split = _split(table.rows, table.delimiter) if table.delimiter else None
    for number, each in enumerate(table.fields):
        if split:
            cells = [row[number].strip() for row in split]
        else:
            cells = [row[each.start - 1 :][: each.width].decode(errors="replace").strip() for row in table.rows]
        # Only a delimited table may leave a number out.
        values = set(cells) - set(each.constants.values()) - ({""} if split else set())
        if not each.data_type:
            fitting = (name for name, form in _TYPES.items() if values and all(map(form.fullmatch, values)))
            each.data_type = next(fitting, "ASCII_String" if all(map(str.isascii, values)) else "UTF8_String")
        elif each.data_type in ("ASCII_Integer", "ASCII_Real"):
            form = _TYPES["ASCII_Real"] if each.data_type == "ASCII_Real" else re.compile(r"[+-]?\d+")
            if (
                bad := next((n for n, c in enumerate(cells) if c in values and not form.fullmatch(c)), None)
            ) is not None:
                raise InputError(
                    f"{path}, row {bad + 1}: {cells[bad]!r} in column {each.name!r} is not {each.data_type}"
                )

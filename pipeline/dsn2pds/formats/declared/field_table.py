"""Reading a declaration's field table: a CSV file with a row for each field.

The table may be as a spreadsheet saved it, with a title above the header, another delimiter, or its rows in any order.
Each row is checked by itself here. How the rows fit together is checked in record_layout.py.
"""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.formats.declared import cells
from dsn2pds.records.layout import Field, FieldKind
from dsn2pds.user_input.problems import refusal
from dsn2pds.user_input.text import Warn
from dsn2pds.wording import counted

LONGEST_DESCRIPTION = 2000
LONGEST_UNIT = 100
_OTHER_HEADINGS = {
    "name": ("field", "field_name"),
    "bit_offset": (),
    "byte_offset": (),
    "bits": ("bit_width",),
    "bytes": (),
    "type": ("kind", "data_type"),
    "repeat": ("count", "repetitions"),
    "scale": ("scaling_factor", "factor", "scale_factor"),
    "unit": ("units",),
    "constant": ("constants",),
    "description": ("notes", "note", "meaning"),
}
"""Our name for each column, and the other headings that it may have."""
_COLUMN_OF = {heading: column for column, others in _OTHER_HEADINGS.items() for heading in (column, *others)}
_SCALE_HEADINGS = {"scale", *_OTHER_HEADINGS["scale"]}
_SPARE_TYPES = ("spare", "unused")
_KIND_OF_TYPE: dict[str, FieldKind] = {
    **dict.fromkeys(("", "unsigned", "uint", *_SPARE_TYPES), "unsigned"),
    **dict.fromkeys(("float", "floating", "double"), "float"),
    **dict.fromkeys(("text", "ascii"), "text"),
    "signed": "signed",
    "bcd": "bcd",
}


@dataclass(frozen=True)
class FieldRow:
    """One row of a field table."""

    line: int
    field: Field
    start_bit: int
    """From 0. For a repeated field, that of its first value."""
    repeat: int
    is_spare: bool

    @property
    def is_filler(self) -> bool:
        """True for spare bits whose value does not matter. They may be of any length, and are never decoded."""
        return self.is_spare and self.field.constant is None


def read_rows(path: Path, text: str, warn: Warn) -> list[FieldRow]:
    """The rows of a field table. All faulty rows are refused together, each with its line."""
    lines = text.split("\n")
    header_line, delimiter, headings = _find_header(path, lines)
    columns = _columns(path, header_line, headings, warn)
    rows = []
    problems = []
    for line, values in _cells_by_line(path, lines, header_line, delimiter):
        repeats_header = list(map(cells.plain_word, values)) == headings
        if not any(values) or values[0].startswith("#") or repeats_header:
            continue
        try:
            rows.append(_row(line, _by_column(columns, values, delimiter)))
        except ValueError as error:
            problems.append((line, str(error)))
    if problems or not rows:
        raise refusal(path, problems or [(header_line, "no field follows the header")])
    return rows


def _find_header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """The header's line, delimiter and headings. It is the first row with a column `name` and another of ours."""
    for number, line in enumerate(lines, 1):
        for delimiter in ",;\t|":
            headings = [cells.plain_word(cell) for cell in line.split(delimiter)]
            known = {_COLUMN_OF[heading] for heading in headings if heading in _COLUMN_OF}
            if "name" in known and len(known) > 1 and not line.startswith("#"):
                return number, delimiter, headings
    raise InputError(f"{path}: no header row was found. It should be like name,bit_offset,bits,type,description")


def _columns(path: Path, line: int, headings: list[str], warn: Warn) -> list[str]:
    """Our name for each column. One that is not read gets an empty name, and a warning."""
    absent = [column for column in _OTHER_HEADINGS if column not in headings]
    columns: list[str] = []
    try:
        for heading in headings:
            # Earlier releases read a table that had both of these, by its `scale`.
            is_outranked = heading == "scale_factor" and len(set(headings) & _SCALE_HEADINGS) > 1
            columns.append("" if is_outranked else _column(heading, columns, absent))
            if heading and not columns[-1]:
                warn(f"{path.name}, line {line}: the column {heading!r} is not read")
        for in_bits, in_bytes in (("bit_offset", "byte_offset"), ("bits", "bytes")):
            if in_bits not in columns and in_bytes not in columns:
                raise ValueError(f"the header needs a column {in_bits!r} or {in_bytes!r}")
    except ValueError as error:
        raise refusal(path, [(line, str(error))]) from None
    return columns


def _column(heading: str, earlier: list[str], absent: list[str]) -> str:
    """Our name for the column with this heading, or nothing if it is not read.

    A heading that is close to that of an `absent` column is refused, as its values would be lost.
    """
    if heading not in _COLUMN_OF:
        if hint := cells.hint(heading, absent):
            raise ValueError(f"unknown column {heading!r}{hint}; correct it, or name it otherwise")
        return ""
    column = _COLUMN_OF[heading]
    if column not in earlier:
        return column
    if column == "description":
        return ""
    raise ValueError(f"the header names {column!r} twice")


def _cells_by_line(path: Path, lines: list[str], header_line: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The cells of each row below the header, with the line on which the row begins."""
    body = io.StringIO("\n".join(lines[header_line:]))
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    line = header_line + 1
    try:
        for values in reader:
            yield line, [value.strip() for value in values]
            line = header_line + reader.line_num + 1
    except csv.Error as error:
        raise refusal(path, [(line, str(error))]) from error


def _by_column(columns: list[str], values: list[str], delimiter: str) -> dict[str, str]:
    """A row's cell for each of our columns; empty where it has none.

    Cells beyond a last column of descriptions are part of the description, whose commas were not put in quotes.
    """
    last = len(columns) - 1
    if any(values[last + 1 :]):
        if columns[last] != "description":
            raise ValueError(f"has {counted(len(values), 'cell')}, but the header has {len(columns)}")
        values = [*values[:last], f"{delimiter} ".join(filter(None, values[last:]))]
    return dict.fromkeys(_OTHER_HEADINGS, "") | dict(zip(columns, values, strict=False))


def _row(line: int, given: dict[str, str]) -> FieldRow:
    """The row that these cells describe. Raises ValueError."""
    row = FieldRow(
        line,
        _field(given),
        start_bit=_in_bits(given, "bit_offset", "byte_offset"),
        repeat=cells.whole_number(given["repeat"] or "1"),
        is_spare=cells.plain_word(given["type"]) in _SPARE_TYPES,
    )
    _check_size(row)
    if given["constant"] and row.repeat > 1:
        raise ValueError(f"{row.field.name} is repeated, so it can have no constant")
    if given["constant"] or not row.is_spare:
        _check_it_can_be_decoded(row)
    if not given["constant"]:
        return row
    constant = cells.stored_value(row.field, given["constant"])
    return replace(row, field=replace(row.field, constant=constant))


def _field(given: dict[str, str]) -> Field:
    """The field that a row's cells describe, without its constant."""
    name = cells.field_name(given["name"])
    kind = _KIND_OF_TYPE.get(cells.plain_word(given["type"]))
    if kind is None:
        raise ValueError(f"the type {given['type']!r} of {name} must be unsigned, signed, bcd, float, text or spare")
    description = " ".join(given["description"].split())
    unit = " ".join(given["unit"].split())
    if len(description) > LONGEST_DESCRIPTION or len(unit) > LONGEST_UNIT:
        raise ValueError(f"the description or unit of {name} is too long for a label; is a quotation mark missing?")
    bits = _in_bits(given, "bits", "bytes")
    scale = cells.scale(given["scale"] or "1")
    if kind == "text" and scale != "1":
        raise ValueError(f"{name} is text, so it can have no scale")
    return Field(name, bits, _sentence(description or given["name"]), kind, unit or None, scale)


def _in_bits(given: dict[str, str], bit_column: str, byte_column: str) -> int:
    """An offset or a width in bits, from a row that gives it in bits, in bytes, or as bytes plus bits."""
    if not (given[bit_column] or given[byte_column]):
        raise ValueError(f"{given['name']} has no {bit_column} or {byte_column}")
    bits = cells.whole_number(given[bit_column] or "0")
    nbytes = cells.whole_number(given[byte_column] or "0")
    if bits < 0 or nbytes < 0:
        raise ValueError(f"{given['name']} has a negative {bit_column} or {byte_column}")
    is_shown_in_both_units = bits // 8 == nbytes
    return bits if is_shown_in_both_units else bits + 8 * nbytes


def _check_size(row: FieldRow) -> None:
    """Refuse a width or a place that a field of this type cannot have."""
    field = row.field
    if not field.bits or row.repeat < 1:
        raise ValueError(f"{field.name} needs at least one bit, and a repeat of at least 1")
    fills_whole_bytes = row.start_bit % 8 == 0 and field.bits % 8 == 0
    if not field.is_integer and not fills_whole_bytes:
        raise ValueError(f"{field.name} must fill whole bytes, as floats and text do")
    if field.kind == "float" and field.bits not in (32, 64):
        raise ValueError(f"{field.name} is a float, so it must have 32 or 64 bits (IEEE 754)")


def _check_it_can_be_decoded(row: FieldRow) -> None:
    """Refuse an integer that cannot be cut out of one 64-bit word."""
    if row.field.is_integer and row.start_bit % 8 + row.field.bits > 64:
        raise ValueError(
            f"{row.field.name} does not lie within eight bytes. For samples, give the bits of one and their number "
            "under `repeat`; for bits with no meaning, the type spare; else declare it in parts."
        )


def _sentence(text: str) -> str:
    """The text with a full stop, so that a label can add sentences after it."""
    return text if text.endswith((".", "?", "!")) else f"{text}."

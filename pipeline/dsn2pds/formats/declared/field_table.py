"""Reading a declaration's field table: a CSV file with a row a field."""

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

_COLUMNS = {
    "name": ("field", "field_name"),
    "bit_offset": (),
    "byte_offset": (),
    "bits": ("bit_width",),
    "bytes": (),
    "type": ("kind", "data_type"),
    "repeat": ("count", "repetitions"),
    "scale": ("scaling_factor", "factor"),
    "unit": ("units",),
    "constant": ("constants",),
    "description": ("notes", "note", "meaning"),
}
_COLUMN_OF = {spelling: column for column, others in _COLUMNS.items() for spelling in (column, *others)}
_TYPES: dict[str, FieldKind] = {
    **dict.fromkeys(("", "unsigned", "uint", "spare", "unused"), "unsigned"),
    **dict.fromkeys(("float", "floating", "double"), "float"),
    **dict.fromkeys(("text", "ascii"), "text"),
    "signed": "signed",
    "bcd": "bcd",
}
_LONGEST_DESCRIPTION = 2000
_LONGEST_UNIT = 100


@dataclass(frozen=True)
class Row:
    line: int
    field: Field
    start_bit: int
    repeat: int
    is_spare: bool


def read_rows(path: Path, text: str, warn: Warn) -> list[Row]:
    lines = text.split("\n")
    header_line, delimiter, header = _find_header(path, lines)
    columns = _columns(path, header_line, header, warn)
    rows, problems = [], []
    for line, values in _cells_by_line(path, lines, header_line, delimiter):
        if not any(values) or values[0].startswith("#") or list(map(cells.plain_word, values)) == header:
            continue
        try:
            rows.append(_row(line, _by_column(columns, values, delimiter)))
        except ValueError as error:
            problems.append((line, str(error)))
    if problems or not rows:
        raise refusal(path, problems or [(header_line, "no field follows the header")])
    return rows


def _find_header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """The header is the first row with a column `name` and another of ours; rows above it are a title."""
    for number, line in enumerate(lines, 1):
        for delimiter in ",;\t|":
            header = [cells.plain_word(cell) for cell in line.split(delimiter)]
            known = {_COLUMN_OF[word] for word in header if word in _COLUMN_OF}
            if "name" in known and len(known) > 1 and not line.startswith("#"):
                return number, delimiter, header
    raise InputError(f"{path}: no header row was found. It should be like name,bit_offset,bits,type,description")


def _columns(path: Path, line: int, header: list[str], warn: Warn) -> list[str]:
    """Our name for each column; empty for one that is not read."""
    columns: list[str] = []
    for word in header:
        column = _COLUMN_OF.get(word, "")
        if column == "description" and column in columns:
            column = ""
        if column and column in columns:
            raise refusal(path, [(line, f"the header names {column!r} twice")])
        if word not in _COLUMN_OF and (hint := cells.hint(word, [each for each in _COLUMNS if each not in header])):
            raise refusal(path, [(line, f"unknown column {word!r}{hint}; correct it, or name it otherwise")])
        if word and not column:
            warn(f"{path.name}, line {line}: the column {word!r} is not read")
        columns.append(column)
    for pair in (("bit_offset", "byte_offset"), ("bits", "bytes")):
        if not set(pair) & set(columns):
            raise refusal(path, [(line, "the header needs a column {!r} or {!r}".format(*pair))])
    return columns


def _cells_by_line(path: Path, lines: list[str], header_line: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    body = io.StringIO("\n".join(lines[header_line:]))
    reader, line = csv.reader(body, delimiter=delimiter, skipinitialspace=True), header_line + 1
    try:
        for values in reader:
            yield line, [value.strip() for value in values]
            line = header_line + reader.line_num + 1
    except csv.Error as error:
        raise refusal(path, [(line, str(error))]) from error


def _by_column(columns: list[str], values: list[str], delimiter: str) -> dict[str, str]:
    last = len(columns) - 1
    if any(values[last + 1 :]):
        if columns[last] != "description":
            raise ValueError(f"has {counted(len(values), 'cell')}, but the header has {len(columns)}")
        values = [*values[:last], f"{delimiter} ".join(filter(None, values[last:]))]
    return dict.fromkeys(_COLUMNS, "") | dict(zip(columns, values, strict=False))


def _row(line: int, given: dict[str, str]) -> Row:
    name, word = cells.field_name(given["name"]), cells.plain_word(given["type"])
    if word not in _TYPES:
        raise ValueError(f"the type {given['type']!r} of {name} must be unsigned, signed, bcd, float, text or spare")
    description, unit = (" ".join(given[column].split()) for column in ("description", "unit"))
    if len(description) > _LONGEST_DESCRIPTION or len(unit) > _LONGEST_UNIT:
        raise ValueError(f"the description or unit of {name} is too long for a label; is a quotation mark missing?")
    field = Field(
        name,
        _in_bits(given, "bits", "bytes"),
        _sentence(description or given["name"]),
        _TYPES[word],
        unit or None,
        cells.scale(given["scale"] or "1"),
    )
    row = Row(
        line,
        field,
        _in_bits(given, "bit_offset", "byte_offset"),
        cells.whole_number(given["repeat"] or "1"),
        is_spare=word in ("spare", "unused"),
    )
    _check(row, has_constant=bool(given["constant"]))
    if given["constant"]:
        return replace(row, field=replace(field, constant=cells.stored_value(field, given["constant"])))
    return row


def _in_bits(given: dict[str, str], bits: str, nbytes: str) -> int:
    if not (given[bits] or given[nbytes]):
        raise ValueError(f"{given['name']} has no {bits} or {nbytes}")
    counts = [cells.whole_number(given[column] or "0") for column in (bits, nbytes)]
    if min(counts) < 0:
        raise ValueError(f"{given['name']} has a negative {bits} or {nbytes}")
    # A sheet may show one place or width in both units.
    return counts[0] if counts[0] // 8 == counts[1] else counts[0] + 8 * counts[1]


def _check(row: Row, has_constant: bool) -> None:
    field, name = row.field, row.field.name
    if not field.bits or row.repeat < 1:
        raise ValueError(f"{name} needs at least one bit, and a repeat of at least 1")
    if (not field.is_integer or row.repeat > 1) and (row.start_bit % 8 or field.bits % 8):
        raise ValueError(f"{name} must fill whole bytes, as floats, text and repeated fields do")
    if field.kind == "float" and field.bits not in (32, 64):
        raise ValueError(f"{name} is a float, so it must have 32 or 64 bits (IEEE 754)")
    if field.kind == "text" and field.scale != "1":
        raise ValueError(f"{name} is text, so it can have no scale")
    if has_constant and row.repeat > 1:
        raise ValueError(f"{name} is repeated, so it can have no constant")
    if row.is_spare and not has_constant:
        return
    if field.is_integer and row.start_bit % 8 + field.bits > 64:
        raise ValueError(
            f"{name} does not lie within eight bytes. For samples, give the bits of one and their number under "
            "`repeat`; for bits with no meaning, the type spare; else declare it in parts."
        )


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else f"{text}."

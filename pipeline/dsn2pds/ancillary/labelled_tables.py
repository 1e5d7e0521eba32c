"""The tables of a supplied file, laid out by its label if it has one."""

import codecs
import itertools
import re
from dataclasses import dataclass, replace
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from pathlib import Path

from dsn2pds.ancillary.model import ENCODING_REMEDY, MAX_TABLE_LINES
from dsn2pds.ancillary.table_label import CONSTANT_ORDER, Sidecar, described_field, described_table
from dsn2pds.ancillary.table_reader import dates, delimited, numbers, spaced
from dsn2pds.ancillary.table_reader.lines import move_to_label
from dsn2pds.ancillary.table_reader.model import (
    DELIMITER_NAMES,
    NUMERIC_TYPES,
    Grid,
    Heading,
    Notes,
    SuppliedTable,
    quoted,
)
from dsn2pds.ancillary.table_reader.reader import finish, read_table
from dsn2pds.ancillary.table_reader.values import Converter, SuppliedColumn
from dsn2pds.ancillary.table_reader.workbook import is_workbook
from dsn2pds.config.ancillary import TableSettings
from dsn2pds.errors import InputError
from dsn2pds.formats.pds3.rows import PADDING, Rows, cut_rows
from dsn2pds.formats.pds3.tables import Pds3Layout
from dsn2pds.tables.description import FieldDescription
from dsn2pds.user_input.text import decode_exactly

_PARTED = re.compile(r"\d[ ,]\d")


@dataclass
class LabelledTable(SuppliedTable):
    title: str = ""
    description: str = ""
    is_open: bool = False
    """Whether the last line of its heading has no end, as the padding of an attached label may not."""


def read_tables(name: str, data: bytes, given: TableSettings, label: Sidecar | None) -> list[LabelledTable]:
    tables = _read_tables(name, data, given, label)
    description = label.description if label else ""
    return [t if isinstance(t, LabelledTable) else LabelledTable(**vars(t), description=description) for t in tables]


def _read_tables(name: str, data: bytes, given: TableSettings, label: Sidecar | None) -> list[SuppliedTable]:
    """The config wins: with `columns` no label is followed, and with lines counted only its columns are."""
    if label is None or is_workbook(data):
        return [read_table(name, data, given)]
    layout = label.layout
    if given.columns or layout is None:
        return [_by_lines(name, data, given, label)]
    first, *others = layout.tables
    lines_are_given = given.heading_lines is not None or given.footer_lines is not None
    if not others and (lines_are_given or not (first.pointer or first.rows)):
        return [_by_lines(name, data, given, label)]
    # Lines of names or comments that a label overlooks are told from its rows by its count.
    may_hold_other_lines = not others and (not first.pointer or first.pointer.number == 1)
    try:
        tables = _by_label(name, data, given, layout)
    except InputError:
        if may_hold_other_lines and (table := _if_as_many_rows(name, data, given, label)):
            return [table]
        raise
    if may_hold_other_lines and first.rows and len(tables[0].rows) + len(tables[0].notes.moved) > first.rows:
        return [_if_as_many_rows(name, data, given, label) or tables[0]]
    return tables


def _by_lines(name: str, data: bytes, given: TableSettings, label: Sidecar) -> SuppliedTable:
    if given.heading_lines is None and label.offset:
        ends = list(itertools.accumulate(len(line) + label.line_ending_nbytes for line in data.splitlines()))
        nearest = min(range(len(ends)), key=lambda n: abs(ends[n] - label.offset), default=0)
        given = given.model_copy(update={"heading_lines": nearest + 1})
    if given.columns:
        return read_table(name, data, given)
    given = given.model_copy(update={"delimiter": given.delimiter or DELIMITER_NAMES.get(label.delimiter or "")})
    table = read_table(name, data, given, label.fields)
    if label.rows is not None and label.rows != len(table.rows):
        _report(table.notes, f"its label gives {label.rows:,} rows, but it holds {len(table.rows):,}")
    return _with_constants_in_order(table)


def _if_as_many_rows(name: str, data: bytes, given: TableSettings, label: Sidecar) -> SuppliedTable | None:
    try:
        table = _by_lines(name, data, given, label)
    except InputError:
        return None
    if len(table.rows) != label.rows:
        return None
    if table.heading:
        _report(table.notes, f"its label puts the first row at the top, but it is line {len(table.heading) + 1}")
    return table


def _by_label(name: str, data: bytes, given: TableSettings, layout: Pds3Layout) -> list[SuppliedTable]:
    try:
        found = cut_rows(data.removeprefix(codecs.BOM_UTF8), layout)
    except ValueError as error:
        raise InputError(f"{name}: is not as its label says: {error}. Mend the label, or give `columns`.") from error
    if sum(each.count for each in found) > MAX_TABLE_LINES:
        raise InputError(f"{name}: has more than the limit of {MAX_TABLE_LINES:,} lines for a supplied table")
    return [
        _read_rows(each, given, Notes(f"{name}, {each.table.name}" if found[1:] else name, "row")) for each in found
    ]


def _read_rows(found: Rows, given: TableSettings, notes: Notes) -> SuppliedTable:
    def decoded(data: bytes) -> list[str]:
        return decode_exactly(Path(notes.name), data, notes.warnings.append, given.encoding, ENCODING_REMEDY).split(
            "\n"
        )

    data, found.text, notes.changes = bytes(found.text), bytearray(), sorted(found.changes)
    rows = decoded(data)[:-1]
    by_characters = sum(map(len, rows)) + len(rows) == len(data)
    del data  # It is as large as the file.
    for fault in found.faults:
        _report(notes, fault)
    if b"\0" in found.above:
        notes.change("the zero bytes above the table became spaces")
    heading = decoded(found.above.replace(b"\0", b" ")) if found.above else []
    if below := found.below.strip(PADDING):
        notes.warn(None, f"{quoted(decoded(below)[0])} follows its last row, and moves to the label.")
        move_to_label(enumerate(decoded(below), len(rows)), notes)
    elif found.below:
        notes.change("the padding below the table was removed")

    fields = list(map(described_field, found.table.columns))
    grid = _split(rows, fields, found, by_characters, notes)
    settings = given.model_copy(update={"decimal_mark": given.decimal_mark or "point"})
    for number, each in enumerate(fields):
        _fit_type(SuppliedColumn(grid, number, each, settings.decimal_mark), notes)
    table = finish(grid, rows, fields, settings, Converter(notes))
    is_open = bool(heading and heading[-1])
    table = replace(_with_constants_in_order(table), heading=heading if is_open else heading[:-1])
    return LabelledTable(
        **vars(table), title=found.table.name, description=described_table(found.table), is_open=is_open
    )


def _split(rows: list[str], fields: list[FieldDescription], found: Rows, by_characters: bool, notes: Notes) -> Grid:
    """`by_characters` holds if each character was one byte in the file."""
    indexes, mark = range(len(rows)), found.table.delimiter
    is_ragged = (
        len(set(map(len, rows))) > 1 and len({row.find(",") for row in rows} | {row.rfind(",") for row in rows}) > 2
    )
    if not mark and is_ragged and set(delimited.Dialect(",").widths(rows)) == {len(fields)}:
        _report(notes, "its rows differ in length, so its columns were parted at their commas")
        mark = ","
    if mark:
        grid = delimited.split_delimited(rows, indexes, delimited.Dialect(mark), Heading(0), len(fields), notes)
        if len(grid.columns) != len(fields):
            cause = f"has {len(grid.columns)} columns, but its label describes {len(fields)}"
            raise notes.refusal(0, f"{cause}. Mend the label, or give `columns`.")
        return grid
    longest = max(max(len(row.encode()) for row in rows), (found.table.row_nbytes or 0) - 2)
    for each in fields:
        if each.start > longest:
            raise notes.refusal(None, f"its label puts column {each.name!r} beyond the end of the rows. Mend it.")
        each.width = min(each.width, longest - each.start + 1)  # A label may count the line end in.
        _leave_out_punctuation(each, rows)
    if name := spaced.overlapping(fields):
        _report(notes, f"its label begins column {name!r} inside another, which PDS4 forbids, so each is written out")
    return spaced.split_as_told(rows, indexes, fields, notes, by_characters)


def _leave_out_punctuation(each: FieldDescription, rows: list[str]) -> None:
    """Some labels count a column's comma or quotes in. They are no part of a PDS4 field (SR 4B.1.1)."""

    def holds(place: int, mark: str) -> bool:
        return all(row.isascii() and row[place - 1 : place] == mark for row in rows)

    if each.width > 1 and holds(each.start + each.width - 1, ","):
        each.width -= 1
    elif each.width > 1 and holds(each.start, ","):
        each.start, each.width = each.start + 1, each.width - 1
    if each.width > 2 and holds(each.start, '"') and holds(each.start + each.width - 1, '"'):
        each.start, each.width = each.start + 1, each.width - 2


def _fit_type(column: SuppliedColumn, notes: Notes) -> None:
    """Where values are not of their label's type, the type gives way, and no value does."""
    each, text = column.field, column.cells.text
    if each.data_type in NUMERIC_TYPES and (misfit := _first_misfit(column, each.data_type)):
        stated, as_real = each.data_type, _first_misfit(column, "ASCII_Real")
        each.data_type, outcome = ("ASCII_String", "text") if as_real else ("ASCII_Real", "real numbers")
        index, cell = as_real or misfit
        cause = f"{quoted(cell)} in row {index + 1:,} is not the {stated} that its label gives"
        _report(notes, f"{cause}, so column {each.name!r} is archived as {outcome}")
    elif not each.data_type:
        unknown = {"unknown_constant": "UNK"} if re.search("(?m)^UNK$", text) else {}
        as_dates = replace(column, field=replace(each, constants=unknown | each.constants))
        if data_type := dates.type_of(as_dates.days(), None):
            each.data_type, each.constants = data_type, as_dates.field.constants
    if each.data_type == "ASCII_Integer" and each.width and re.search("(?m)^(UNK|N/A)$", text):
        # An integer cannot be NaN, and a blank would cost the table its fixed width.
        filler = "-" + "9" * min(max(each.width - 2, 2), 9)
        if not column.first(lambda cell: cell.lstrip("-0") == filler[1:] and cell[0] == "-"):
            each.constants.setdefault("missing_constant", filler)
    if each.data_type == "ASCII_String" and not text.isascii():
        each.data_type = "UTF8_String"


def _first_misfit(column: SuppliedColumn, data_type: str) -> tuple[int, str] | None:
    """PDS3 has no thousands separators: 12,345 is more likely the end of one value and the start of the next."""
    is_parted = column.decimal_mark == "point" and _PARTED.search(column.cells.text)
    return (column.first(_PARTED.search) if is_parted else None) or column.first_misfit(data_type)


def _with_constants_in_order(table: SuppliedTable) -> SuppliedTable:
    """As the schema has them. A range and a scale are for numbers, and NASA's validate cannot compare NaN with one."""
    for each in table.fields:
        if each.data_type not in NUMERIC_TYPES:
            each.scaling_factor = each.value_offset = None
        if each.data_type not in NUMERIC_TYPES or each.constants.get("missing_constant", "").lower() == "nan":
            each.constants = {name: text for name, text in each.constants.items() if not name.startswith("valid_")}
        _respell_constants_outside_range(each)
        each.constants = {name: each.constants[name] for name in CONSTANT_ORDER if name in each.constants}
    return table


def _respell_constants_outside_range(each: FieldDescription) -> None:
    """Declare -999.0 as -999 where it lies outside a valid range. It is the same number.

    NASA's validate drops a value's trailing zeros, and only then compares it with the constants, as text. That spells
    -9990 as -9.99E+3, which is no integer: such a column's range is given in its description instead.
    """
    numeric = {name: Decimal(text) for name, text in each.constants.items() if numbers.PLAIN.fullmatch(text)}
    low = numeric.pop("valid_minimum", Decimal("-inf"))
    high = numeric.pop("valid_maximum", Decimal("inf"))
    exactly = Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN)
    shortest = {name: str(value.normalize(exactly)) for name, value in numeric.items() if not low <= value <= high}
    if each.data_type == "ASCII_Real" or all(map(numbers.INTEGER.fullmatch, shortest.values())):
        each.constants |= shortest
        return
    limits = [name for name in ("valid_minimum", "valid_maximum") if name in each.constants]
    said = [f"Its {name.replace('_', ' ')} is {each.constants.pop(name)}." for name in limits]
    each.description = " ".join(filter(None, [each.description, *said]))


def _report(notes: Notes, fault: str) -> None:
    """To the user, and in the label."""
    notes.warn(None, f"{fault}.")
    notes.faults.append(fault)

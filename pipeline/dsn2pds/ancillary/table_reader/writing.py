"""The records as they are archived: as supplied wherever PDS4 and NASA's validate allow it.

That tool counts a fixed-width record's characters and not its bytes, takes a backslash before a delimiter or a quote
for an escape, and allows NaN, INF and \\s in no string type but ASCII_String. It fails a fixed-width field that is one
double quote, and a delimited date or time that is only spaces.
"""

import itertools
import re

from dsn2pds.ancillary.table_reader.model import NUMERIC_TYPES, Cells, Grid, Notes, quoted
from dsn2pds.ancillary.table_reader.spaced import check_size, overlapping
from dsn2pds.tables.description import FieldDescription

_NAN_OR_INFINITY = re.compile(r"^ *([+-]?(?:nan|inf|infinity)) *$", re.IGNORECASE | re.MULTILINE)


def write_records(
    grid: Grid, fields: list[FieldDescription], rewritten: set[int], supplied: list[str], notes: Notes
) -> Cells | list[str]:
    """Also sets each field's place, and the grid's delimiter."""
    for number, each in enumerate(fields):
        if each.data_type.endswith("String"):
            grid.columns[number] = grid.as_quoted.get(number, grid.columns[number])
            _check_text(grid, number, each, notes)
    not_fixed = _why_not_fixed(grid, fields)
    stays_fixed = not grid.delimiter and not not_fixed
    if stays_fixed and not overlapping(fields) and (rows := _in_place(grid, rewritten, notes)):
        for each, place in zip(fields, grid.places, strict=True):
            each.start, each.width = place
        # If it can be neither widened nor laid out anew without loss, it stays as it is, and validation warns of it.
        if _widen_lone_quotes(grid, fields, rows) or _first_with_text_outside(grid, supplied) is not None:
            return rows
    _refuse_to_drop_text(grid, supplied, notes)
    if stays_fixed:
        notes.change("the columns were aligned with spaces")
        return _aligned(grid, fields, supplied, notes)
    if not grid.delimiter:
        grid.delimiter, grid.rows = ",", None
        notes.change(f"the columns were parted by commas, as a table of fixed width cannot {not_fixed}")
    if (n := _first_escape(grid)) is None:
        return _delimited(grid, fields, rewritten, notes)
    cause = "NASA's validate takes a backslash before a delimiter or a quote for an escape"
    if not_fixed:
        cure = f"and a table of fixed width cannot {not_fixed}. Remove that backslash, or write / for it."
        raise notes.refusal(grid.indexes[n], f"in {quoted(supplied[n])}, {cause}, {cure}")
    grid.delimiter = None
    notes.change(f"the columns were aligned with spaces, as {cause}")
    return _aligned(grid, fields, supplied, notes)


def _check_text(grid: Grid, number: int, each: FieldDescription, notes: Notes) -> None:
    text = grid.columns[number].text
    if each.data_type == "UTF8_String" and "\\s" in text and text.isascii():
        each.data_type = "ASCII_String"
    matches = _NAN_OR_INFINITY.finditer(text if each.data_type == "UTF8_String" else "")
    found = next((match for match in matches if match[1] not in each.constants.values()), None)
    if found and text.isascii():
        each.data_type = "ASCII_String"
    elif found:
        cause = f"NASA's validate fails {found[1]!r} in column {each.name!r}, whose text is not all ASCII"
        cure = "If it stands for no value, name it as the column's `missing` under `columns`; else word it otherwise."
        raise notes.refusal(grid.indexes[text.count("\n", 0, found.start())], f"{cause}. {cure}")


def _why_not_fixed(grid: Grid, fields: list[FieldDescription]) -> str:
    pairs = zip(fields, grid.columns, strict=True)
    if any(each.data_type in NUMERIC_TYPES and "\n\n" in f"\n{cells.text}\n" for each, cells in pairs):
        return "leave a number out"
    return "" if all(cells.text.isascii() for cells in grid.columns) else "pass NASA's validate unless it is ASCII"


def _first_escape(grid: Grid) -> int | None:
    """The first record that would have a backslash before a delimiter or a quote."""
    if not any("\\" in cells.text for cells in grid.columns):
        return None
    mark = grid.delimiter or ","
    as_written = (mark.join(_in_quotes(cell, mark) for cell in row) for row in zip(*grid.columns, strict=True))
    pairs = enumerate(zip(as_written, grid.rows or [""] * len(grid.indexes), strict=True))
    return next((n for n, forms in pairs if re.search(rf'\\["{mark}]', "\n".join(forms))), None)


def _in_place(grid: Grid, rewritten: set[int], notes: Notes) -> Cells | list[str] | None:
    """None if a value does not fit its place."""
    if not grid.rows or not all(map(str.isascii, grid.rows)):
        return None
    width = max(*map(len, grid.rows), *(start + size - 1 for start, size in grid.places))
    rows: Cells | list[str] = [row.ljust(width) for row in grid.rows]
    for number in rewritten:
        (start, size), cells = grid.places[number], grid.columns[number]
        if any(len(cell) > size - (row[start - 1] == " " and start > 1) for row, cell in zip(rows, cells, strict=True)):
            return None
        pairs = zip(rows, cells, strict=True)
        rows = Cells(row[: start - 1] + cell.rjust(size) + row[start - 1 + size :] for row, cell in pairs)
    if min(map(len, grid.rows)) < width:
        notes.change("short rows were padded with spaces")
    return rows


def _widen_lone_quotes(grid: Grid, fields: list[FieldDescription], rows: Cells | list[str]) -> bool:
    """Give each one-byte field that holds a double quote the blank byte beside it. Return whether all had one."""
    for each, cells in zip(fields, grid.columns, strict=True):
        if each.width > 1 or '"' not in cells.text:
            continue
        taken = {byte for other in fields for byte in range(other.start, other.start + other.width)}
        free = (byte for byte in (each.start + 1, each.start - 1) if byte and byte not in taken)
        blank = next((byte for byte in free if all(row[byte - 1 : byte] == " " for row in rows)), None)
        if blank is None:
            return False
        each.start = min(each.start, blank)
        each.width = 2
    return True


def _refuse_to_drop_text(grid: Grid, supplied: list[str], notes: Notes) -> None:
    """Given places need not cover a record, but what lies between them survives only if the record is kept."""
    if (index := _first_with_text_outside(grid, supplied)) is not None:
        cause = "the table must be laid out anew, and the text that lies outside its columns here would be lost"
        cure = "Describe that text under `columns` too, or give each column with blanks a number as its `missing`."
        raise notes.refusal(index, f"{cause}. {cure}")


def _first_with_text_outside(grid: Grid, supplied: list[str]) -> int | None:
    """Return the index of the first line that has letters or digits outside every column."""
    ends = [0, *(place for start, size in sorted(grid.places) for place in (start - 1, start - 1 + size)), 10**9]
    between = [slice(start, stop) for start, stop in zip(ends[::2], ends[1::2], strict=True) if start < stop]
    for index, row in zip(grid.indexes, supplied if grid.places else [], strict=False):
        text = row if grid.by_characters else row.encode().decode("latin-1")
        if any(re.search(r"[\w\x80-\uffff]", text[each]) for each in between):
            return index
    return None


def _aligned(grid: Grid, fields: list[FieldDescription], supplied: list[str], notes: Notes) -> Cells:
    widths, start = [max(map(len, cells)) + 1 for cells in grid.columns], 1
    check_size(supplied, sum(widths), notes)
    for each, width in zip(fields, widths, strict=True):
        each.start, each.width, start = start, width, start + width
    return Cells("".join(map(str.rjust, row, widths)) for row in zip(*grid.columns, strict=True))


def _delimited(grid: Grid, fields: list[FieldDescription], rewritten: set[int], notes: Notes) -> Cells | list[str]:
    for each in fields:
        each.start = each.width = 0
    if grid.rows and _has_spaces_for_a_value(grid, fields):
        notes.change("the spaces around values were removed, as NASA's validate fails a date of spaces alone")
    elif grid.rows and not rewritten:
        return grid.rows
    if any('"' in cells.text for cells in grid.columns):
        grid.columns = [Cells([cells.text.replace('"', "'")]) for cells in grid.columns]
        notes.rewrites.append("double quotes inside values, which PDS4 does not allow, became single quotes")
    mark = grid.delimiter or ","
    columns = [map(_in_quotes, cells, itertools.repeat(mark)) for cells in grid.columns]
    # A lone empty field would be an empty line, which readers pass over.
    return Cells(mark.join(row) or '""' for row in zip(*columns, strict=True))


def _has_spaces_for_a_value(grid: Grid, fields: list[FieldDescription]) -> bool:
    """Return whether a delimited record has a cell of spaces alone, and lacks a date or a time."""
    mark = re.escape(grid.delimiter or ",")
    only_spaces = re.compile(rf'(?:^|{mark})(?: +|" +")(?:{mark}|$)')
    columns = zip(fields, grid.columns, strict=True)
    dated = (cells for each, cells in columns if each.data_type.startswith(("ASCII_Date", "ASCII_Time")))
    with_gaps = (cells for cells in dated if "\n\n" in f"\n{cells.text}\n")
    pairs = (pair for cells in with_gaps for pair in zip(cells, grid.rows or [], strict=False))
    return any(not cell and only_spaces.search(row) for cell, row in pairs)


def _in_quotes(cell: str, delimiter: str) -> str:
    return f'"{cell}"' if delimiter in cell or cell != cell.strip() else cell

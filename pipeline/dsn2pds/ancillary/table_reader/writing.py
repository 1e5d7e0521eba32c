"""The records as they are archived: as supplied wherever PDS4 allows it."""

import re

from dsn2pds.ancillary.table_reader.model import NUMERIC_TYPES, Cells, Grid, Notes
from dsn2pds.ancillary.table_reader.spaced import check_size
from dsn2pds.tables.description import FieldDescription


def write_records(
    grid: Grid, fields: list[FieldDescription], rewritten: set[int], supplied: list[str], notes: Notes
) -> list[bytes]:
    """Also sets each field's place, and the grid's delimiter if it needs one."""
    gaps = any(
        each.data_type in NUMERIC_TYPES and "\n\n" in f"\n{cells.text}\n"
        for each, cells in zip(fields, grid.columns, strict=True)
    )
    if not grid.delimiter and not gaps and (rows := _in_place(grid, rewritten, notes)):
        for each, place in zip(fields, grid.places, strict=True):
            each.start, each.width = place
        return rows
    _refuse_to_drop_text(grid, supplied, notes)
    if not grid.delimiter and not gaps:
        return _aligned(grid, fields, supplied, notes)
    if not grid.delimiter:
        grid.delimiter, grid.rows = ",", None
        notes.change("the columns were parted by commas, as a table of fixed width cannot leave a number out")
    for each in fields:
        each.start = each.width = 0
    if grid.rows and not rewritten:
        return [row.encode() for row in grid.rows]
    return _delimited(grid, grid.delimiter, notes)


def _in_place(grid: Grid, rewritten: set[int], notes: Notes) -> list[bytes]:
    """Nothing if a value does not fit its place."""
    if not grid.rows:
        return []
    rows = [row.encode() for row in grid.rows]
    width = max(max(map(len, rows)), *(start + size - 1 for start, size in grid.places))
    padded = min(map(len, rows)) < width
    rows = [row.ljust(width) for row in rows]
    for number in rewritten:
        start, size = grid.places[number]
        cells = list(grid.columns[number].encoded())
        if any(
            len(cell) > size - (row[start - 1] == ord(" ") and start > 1) for cell, row in zip(cells, rows, strict=True)
        ):
            return []
        rows = [
            row[: start - 1] + cell.rjust(size) + row[start - 1 + size :] for cell, row in zip(cells, rows, strict=True)
        ]
    if padded:
        notes.change("short rows were padded with spaces")
    return rows


def _refuse_to_drop_text(grid: Grid, supplied: list[str], notes: Notes) -> None:
    """Given places need not cover a record, but what lies between them survives only if the record is kept."""
    ends = [0, *(place for start, size in sorted(grid.places) for place in (start - 1, start - 1 + size)), 10**9]
    between = [(start, stop) for start, stop in zip(ends[::2], ends[1::2], strict=True) if start < stop]
    for index, row in zip(grid.indexes, supplied if grid.places else [], strict=False):
        text = row.encode().decode("latin-1") if grid.rows else row
        if any(re.search(r"\w", text[start:stop]) for start, stop in between):
            raise notes.refusal(
                index,
                "the table must be laid out anew, and the text that lies outside its columns here would be lost. "
                "Describe that text under `columns` too, or give each column with blanks a number as its `missing`.",
            )


def _aligned(grid: Grid, fields: list[FieldDescription], supplied: list[str], notes: Notes) -> list[bytes]:
    widths, start = [max(map(len, cells.encoded())) + 1 for cells in grid.columns], 1
    check_size(supplied, sum(widths), notes)
    for each, width in zip(fields, widths, strict=True):
        each.start, each.width, start = start, width, start + width
    notes.change("the columns were aligned with spaces")
    form = b"".join(b"%%%db" % width for width in widths)
    return [form % row for row in zip(*(cells.encoded() for cells in grid.columns), strict=True)]


def _delimited(grid: Grid, delimiter: str, notes: Notes) -> list[bytes]:
    if any('"' in cells.text for cells in grid.columns):
        grid.columns = [Cells([cells.text.replace('"', "'")]) for cells in grid.columns]
        notes.rewrites.append("double quotes inside values, which PDS4 does not allow, became single quotes")
    columns = [
        Cells(f'"{cell}"' if delimiter in cell else cell for cell in cells.all()) if delimiter in cells.text else cells
        for cells in grid.columns
    ]
    # A lone empty field would be an empty line, which readers pass over.
    return [delimiter.encode().join(row) or b'""' for row in zip(*(cells.encoded() for cells in columns), strict=True)]

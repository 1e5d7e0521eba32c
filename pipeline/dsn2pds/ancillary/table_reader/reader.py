"""From a file's bytes to a table. Each step is preceded by a guess at those of its settings that were not given."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from dsn2pds.ancillary.model import ENCODING_REMEDY, MAX_TABLE_LINES
from dsn2pds.ancillary.table_reader import delimited, spaced, workbook
from dsn2pds.ancillary.table_reader.guessing import spacing
from dsn2pds.ancillary.table_reader.guessing.columns import TypeFinder, found_fields
from dsn2pds.ancillary.table_reader.guessing.dialect import guess_marks
from dsn2pds.ancillary.table_reader.guessing.heading import HeadingFinder, refuse_misplaced_names
from dsn2pds.ancillary.table_reader.guessing.totals import refuse_footer
from dsn2pds.ancillary.table_reader.lines import pick_records
from dsn2pds.ancillary.table_reader.model import Grid, Heading, Notes, SuppliedTable, quoted
from dsn2pds.ancillary.table_reader.values import Converter, SuppliedColumn
from dsn2pds.ancillary.table_reader.writing import write_records
from dsn2pds.config.ancillary import TableColumn, TableSettings
from dsn2pds.tables.description import FieldDescription
from dsn2pds.user_input.text import decode_exactly
from dsn2pds.wording import counted


def read_table(
    name: str, data: bytes, given: TableSettings, labelled: Sequence[FieldDescription] = ()
) -> SuppliedTable:
    """The columns are those that are given, else a label's, else those found in the data."""
    notes = Notes(name)
    fields = list(map(_field, given.columns)) or [replace(each) for each in labelled]
    # A PDS4 label lists fields in the order of their bytes. Columns that have no places keep the order given.
    fields.sort(key=lambda each: each.start)
    sheet = workbook.read_sheet(data, given, notes) if workbook.is_workbook(data) else None
    if sheet:
        given = given.model_copy(update={"delimiter": "comma", "quotes": "double", "sheet": sheet.title})
    supplied = sheet.lines if sheet else _text_lines(data, given, notes)

    settings = guess_marks(supplied, given, fields, notes)
    form = delimited.Dialect.of(settings)
    lines = delimited.join_broken_lines(supplied, form, settings, notes) if form else supplied
    finder = HeadingFinder(lines, settings, fields, notes)
    heading = finder.find() if given.heading_lines is None else finder.describe(given.heading_lines)
    settings = settings.model_copy(update={"heading_lines": heading.length, "footer_lines": given.footer_lines or 0})

    rows, indexes = pick_records(lines, heading, settings, notes)
    if any(row is not supplied[index] for row, index in zip(rows, indexes, strict=True)):
        notes.rewrites.append("line breaks inside values became spaces")
    if overlapping := spaced.overlapping(fields):
        raise notes.refusal(None, f"column {overlapping!r} overlaps the one before it. Mend its `start`.")
    grid = _split(rows, indexes, fields, form, heading, notes)
    if given.heading_lines is None:
        refuse_misplaced_names(grid, heading, lines, notes)
    _check_names(grid, heading, lines, fields, notes)
    found = fields or found_fields(grid)
    if not labelled and given.footer_lines is None:
        refuse_footer(grid, lines, notes)
    if sheet:
        sheet.scale_percents(grid, found, notes)
    table = finish(grid, rows, found, settings, Converter(notes, sheet.epoch) if sheet else Converter(notes))
    if not fields:
        _describe_as_found(found)
    return replace(table, heading=supplied[: heading.length])


def _split(
    rows: list[str],
    indexes: Sequence[int],
    fields: list[FieldDescription],
    form: delimited.Dialect | None,
    heading: Heading,
    notes: Notes,
) -> Grid:
    """Split the records into columns: at the places given, else at the delimiter, else at spaces."""
    if fields and fields[0].start:
        return spaced.split_as_told(rows, indexes, fields, notes)
    if form:
        return delimited.split_delimited(rows, indexes, form, heading, len(fields), notes)
    return _split_spaced(rows, indexes, heading, len(fields), notes)


def _describe_as_found(fields: list[FieldDescription]) -> None:
    """Say of each column that nobody described it."""
    for each in fields:
        # What stands below the name of a date is its form, not a unit.
        each.unit = None if "Date" in each.data_type or "Time" in each.data_type else each.unit
        each.description = f"Found from the data; its meaning {'was' if each.unit else 'and unit were'} not supplied."


def finish(
    grid: Grid, rows: list[str], fields: list[FieldDescription], settings: TableSettings, converter: Converter
) -> SuppliedTable:
    """Types, converts and writes the columns."""
    columns = [
        SuppliedColumn(grid, n, each, settings.decimal_mark, settings.date_order) for n, each in enumerate(fields)
    ]
    settings, notes = settings.model_copy(update=TypeFinder(columns, converter.notes).find()), converter.notes
    places = grid.places if grid.rows and all(map(str.isascii, grid.rows)) else []
    converter.convert(columns)
    records = write_records(grid, fields, converter.rewritten, rows, notes)
    return SuppliedTable([], records, fields, grid.columns, grid.delimiter, notes, settings, places)


def _text_lines(data: bytes, given: TableSettings, notes: Notes) -> list[str]:
    if given.sheet:
        notes.warn(None, "is not a workbook, so `sheet` has no effect.")
    lines = decode_exactly(Path(notes.name), data, notes.warnings.append, given.encoding, ENCODING_REMEDY).split("\n")
    if len(lines) > MAX_TABLE_LINES + 1:
        raise notes.refusal(None, f"has more than the limit of {MAX_TABLE_LINES:,} lines for a supplied table")
    while lines and not lines[-1].strip():
        lines.pop()
    if not lines:
        raise notes.refusal(None, "is empty")
    return lines


def _split_spaced(rows: list[str], indexes: Sequence[int], heading: Heading, described: int, notes: Notes) -> Grid:
    spans, groups = spacing.find_spacing(rows, heading.names, described, notes)
    grid = spaced.split_spaced(rows, indexes, spans, groups, notes)
    names, grid.units = (spacing.heading_cells(line, spans, groups) for line in (heading.names, heading.units))
    grid.names = names if all(names) else []
    spacing.refuse_ragged(grid, rows, described, notes)
    return grid


def _check_names(grid: Grid, heading: Heading, lines: list[str], fields: list[FieldDescription], notes: Notes) -> None:
    count = counted(len(grid.columns), "column")
    given, found = ([name.casefold() for name in names] for names in ([each.name for each in fields], grid.names))
    if fields and len(fields) != len(grid.columns):
        cure = "Describe each under `columns`, name the right `delimiter`, or give `start` and `width`."
        raise notes.refusal(grid.indexes[0], f"has {count}, but `columns` describes {len(fields)}. {cure}")
    if given != found and sorted(given) == sorted(found):
        notes.warn(None, "its heading has the names under `columns` in another order. The config's is used.")
    if not given and not found and heading.names and heading.names in lines[: heading.length]:
        cause = f"{quoted(heading.names)} does not name the {count} one by one, so they are numbered"
        notes.warn(lines.index(heading.names), f"{cause}. Name them under `columns`.")
    is_unnamed = not given and not (found and all(found))
    if is_unnamed and grid.delimiter == "\t" and not all(column.text.strip() for column in grid.columns):
        notes.warn(None, f"has {count}, some of them empty. If its tabs only line values up, set `delimiter: space`.")


def _field(column: TableColumn) -> FieldDescription:
    constants = {"missing_constant": column.missing} if column.missing else {}
    place = column.start or 0, column.width or 0
    described = FieldDescription(column.name, column.data_type or "", *place, column.description, column.unit)
    return replace(described, constants=constants)

"""A sheet of an .xlsx workbook, as lines of comma-separated text: one for each row.

A cell's format decides only whether its stored number is a date, a time or a percentage.
"""

import datetime as dt
import functools
import io
import itertools
import re
import warnings
import zipfile
from array import array
from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from dsn2pds.ancillary.model import MAX_NBYTES, MAX_TABLE_LINES
from dsn2pds.ancillary.table_reader import dates
from dsn2pds.ancillary.table_reader.model import Cells, Grid, Notes
from dsn2pds.config.ancillary import TableSettings
from dsn2pds.errors import InputError
from dsn2pds.tables.description import FieldDescription
from dsn2pds.wording import listed, printable

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MOST_UNPACKED_NBYTES = 4 * MAX_NBYTES
_SAVE_AGAIN = "Save it again as a plain .xlsx workbook, with no password, or as CSV."
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b(?P<cell>[^>]*)>\s*<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*<[^>]*>)\s*(?:<(?:\w+:)?v>(?P<result>[^<]*))?"
)
_FIRST_DAY, _LAST_DAY = 367, 73051
"""1901 to 2099. A smaller count is a span of time, and a larger one some other number."""


@dataclass
class Sheet:
    title: str
    epoch: dt.datetime
    lines: list[str] = field(default_factory=list)
    percents: dict[int, "array[int]"] = field(default_factory=lambda: defaultdict(lambda: array("I")))
    """By column, the rows whose number is shown as a percentage."""

    def scale_percents(self, grid: Grid, fields: list[FieldDescription], notes: Notes) -> None:
        """45% is stored as 0.45, which is right only if the column does not say that it is in percent."""
        for number, each in enumerate(fields):
            shown = set(self.percents.get(number + grid.margin, ()))
            if shown and re.search(r"(?i)%|per ?cent|\bpct\b", each.unit or each.name.replace("_", " ")):
                pairs = zip(grid.indexes, grid.columns[number], strict=True)
                grid.columns[number] = Cells(_percent(cell) if n in shown else cell for n, cell in pairs)
                grid.rows = None
                notes.rewrites.append(f"percentages, stored as fractions, were multiplied by 100 in {each.name}")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _OLD_EXCEL))


def read_sheet(data: bytes, settings: TableSettings, notes: Notes) -> Sheet:
    if any(column.start for column in settings.columns):
        raise notes.refusal(None, "is a workbook, whose columns have no `start` or `width`. Remove those.")
    notes.line_word = "row"
    try:
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(io.BytesIO(data)) as package:
            return _read_sheet(data, package, settings, notes)
    except InputError:
        raise
    except Exception as error:  # openpyxl names no set of errors for a damaged file
        cause = "it is of the old .xls kind, or is encrypted" if data.startswith(_OLD_EXCEL) else printable(str(error))
        raise notes.refusal(None, f"cannot be read as a workbook: {cause}. {_SAVE_AGAIN}") from error


def _read_sheet(data: bytes, package: zipfile.ZipFile, settings: TableSettings, notes: Notes) -> Sheet:
    import openpyxl  # slow to import
    from openpyxl.reader.strings import read_string_table

    if sum(each.file_size for each in package.infolist()) > _MOST_UNPACKED_NBYTES:
        raise notes.refusal(None, f"unpacks to more than the limit of {_MOST_UNPACKED_NBYTES:,} bytes. Save it as CSV.")
    about = b"".join(package.read(name) for name in package.namelist() if name.endswith("workbook.xml"))
    if b"purl.oclc.org/ooxml" in about:
        raise notes.refusal(None, f"is a Strict Open XML workbook, which is not read. {_SAVE_AGAIN}")
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    values = book[_choose_sheet(book, settings.sheet, notes)]
    notes.name += f", sheet {values.title!r}"
    # openpyxl has no setting to leave a date as its stored number, nor to leave the escape of an underscore alone.
    book._date_formats = set()
    for name in (name for name in package.namelist() if name.endswith("sharedStrings.xml")):
        if b"x005F_" in (strings := package.read(name)):
            values._shared_strings = read_string_table(io.BytesIO(strings.replace(b"_x005F_", b"_x005f_")))
    _check_xml(package.read(values._worksheet_path), bool(re.search(rb'fullCalcOnLoad="(1|true)"', about)), notes)
    notes.change(f'the sheet "{values.title}" was written as comma-separated text')
    return _as_lines(values, Sheet(values.title, book.epoch), settings.decimal_mark, notes)


def _check_xml(xml: bytes, awaits_calculation: bool, notes: Notes) -> None:
    """A streamed sheet tells neither of merged cells nor of formulas."""
    merged = re.finditer(rb'mergeCell ref="([A-Z]+(\d+):[A-Z]+(\d+))"', xml)
    if tall := next((found[1].decode() for found in merged if found[2] != found[3]), None):
        notes.warn(None, f"has cells merged across rows ({tall}). Only the first of those rows gets the value.")
    # A program that writes formulas stores no result, or 0 with a request to calculate. An empty text has a type.
    for found in _FORMULA.finditer(xml):
        if b't="str"' not in found["cell"] and (found["result"] or b"") in (b"", b"0" if awaits_calculation else b""):
            place = re.search(r'r="([A-Z]+(\d+))"', found["cell"].decode())
            cause = f"the formula in {place[1] if place else 'a cell'} has no stored value"
            cure = "Open the workbook in a spreadsheet program, let it recalculate, and save it."
            raise notes.refusal(int(place[2]) - 1 if place else None, f"{cause}. {cure}")


def _rows(sheet: Any) -> Any:
    # Some writers state a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    return sheet.iter_rows(min_row=1, min_col=1)


def _choose_sheet(book: Any, wanted: str | None, notes: Notes) -> str:
    titles = [str(sheet.title) for sheet in book.worksheets]
    if wanted:
        if found := [title for title in titles if title.casefold().split() == wanted.casefold().split()]:
            return found[0]
        raise notes.refusal(None, f"has no sheet {wanted!r}. Set `sheet` to one of {listed(map(repr, titles))}.")
    filled = _filled_sheets(book, titles)
    visible = [title for title in filled if book[title].sheet_state == "visible"]
    choices = [title for title in visible if filled[title]] or visible
    if not choices:
        hidden = f", but for the hidden {listed(map(repr, filled))}, which `sheet` can name" if filled else ""
        raise notes.refusal(None, f"is empty{hidden}")
    if choices[1:]:
        raise notes.refusal(None, f"has several sheets. Set `sheet` to one of {listed(map(repr, choices))}.")
    if others := [repr(title) for title in filled if title != choices[0]]:
        notes.warn(None, f"only the sheet {choices[0]!r} is archived, not {listed(others)}. `sheet` chooses another.")
    return choices[0]


def _filled_sheets(book: Any, titles: list[str]) -> dict[str, bool]:
    """Return, by the title of each sheet that holds something, whether it is more like a table than a note."""
    filled = {}
    for title in titles:
        rows = [[c.value for c in row if c.value is not None] for row in itertools.islice(_rows(book[title]), 500)]
        if any(rows):
            numbers = sum(not isinstance(value, str) for row in rows for value in row)
            filled[title] = numbers > 1 or sum(len(row) > 1 for row in rows) > 1
    return filled


def _as_lines(values: Any, sheet: Sheet, decimal_mark: str | None, notes: Notes) -> Sheet:
    widths, margins, nbytes = array("I"), set(), 0
    for index, cells in enumerate(_rows(values)):
        row = [_text(cell, sheet, decimal_mark, notes) for cell in cells]
        while row and not row[-1]:
            row.pop()
        sheet.lines.append(line := ",".join(row))
        widths.append(len(row))
        margins.add(len(line) - len(line.lstrip(",")) if row else MAX_NBYTES)
        if (nbytes := nbytes + len(line)) > MAX_NBYTES or (row and index >= MAX_TABLE_LINES):
            raise notes.refusal(index, f"passes the limit of {MAX_TABLE_LINES:,} rows or {MAX_NBYTES:,} bytes")
        if printable(line) != line:
            raise notes.refusal(index, "holds a control character. Remove it.")
    while widths and not widths[-1]:
        widths.pop()
    width, margin = max(widths, default=0), min(margins, default=0)
    if not 0 < width * len(widths) <= MAX_NBYTES:
        raise notes.refusal(None, f"spans more than the limit of {MAX_NBYTES:,} cells" if width else "is empty")
    sheet.lines = [line and line[margin:] + "," * (width - n) for line, n in zip(sheet.lines, widths, strict=False)]
    sheet.percents = {column - margin: rows for column, rows in sheet.percents.items()}
    return sheet


def _text(cell: Any, sheet: Sheet, decimal_mark: str | None, notes: Notes) -> str:
    """The value that is stored, not the rounded one that is shown; in quotes if it needs them."""
    value = cell.value
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value).lower()
    if isinstance(value, int | float):
        text = str(int(value)) if float(value).is_integer() and abs(value) < 1e15 else repr(value)
        codes = _codes(cell.number_format)
        if "%" in codes:
            sheet.percents[cell.column - 1].append(cell.row - 1)
        if re.search("[ymdhs]", codes) and (moment := _moment(text, codes, sheet.epoch)):
            return moment
        text = text.replace(".", ",") if decimal_mark == "comma" else text
    elif isinstance(value, dt.date | dt.time):
        text = value.isoformat()
    else:
        text = re.sub("_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), str(value))
        if re.search("[\r\n]", text):
            text = re.sub(r"[\r\n]+", " ", text.strip("\r\n"))
            notes.rewrites.append("line breaks inside values became spaces")
        text = text if text.strip() else ""
    return '"' + text.replace('"', '""') + '"' if re.search(r'^\s|[",]|\s$', text) else text


@functools.lru_cache(256)
def _codes(number_format: str | None) -> str:
    """Without its literal text, colours and locale."""
    literal = r'"[^"]*"|[\\_*].|\[(?!h+\]|m+\]|s+\])[^\]]*\]|general'
    return re.sub(literal, "", (number_format or "").lower()).partition(";")[0]


def _moment(days: str, codes: str, epoch: dt.datetime) -> str | None:
    """None if the number is no date or time, whatever its format."""
    if _FIRST_DAY <= float(days) < _LAST_DAY and "[" not in codes:
        text = dates.from_serial(days, epoch)
        return text if "h" in codes else text.removesuffix("T00:00:00")
    is_clock = re.search("[hs[]", codes) and (float(days) < 1 or not re.search("[yd]", codes))
    if not is_clock or abs(float(days)) >= _LAST_DAY:
        return None
    return ("-" if days.startswith("-") else "") + dates.clock_text(dates.seconds_of(days.removeprefix("-")))


def _percent(fraction: str) -> str:
    text = f"{Decimal(fraction.replace(',', '.')).scaleb(2):f}"
    return text.replace(".", ",") if "," in fraction else text

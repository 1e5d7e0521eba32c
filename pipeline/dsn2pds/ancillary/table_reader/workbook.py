"""A sheet of an .xlsx workbook, as lines of comma-separated text: one for each row."""

import csv
import datetime as dt
import io
import itertools
import re
import unicodedata
import warnings
import zipfile
from typing import Any

from dsn2pds.ancillary.model import MAX_NBYTES, MAX_TABLE_LINES
from dsn2pds.ancillary.table_reader.model import Notes
from dsn2pds.config.ancillary import TableSettings
from dsn2pds.errors import InputError
from dsn2pds.wording import listed, printable

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MOST_UNPACKED_NBYTES = 4 * MAX_NBYTES
_SAVE_AGAIN = "Save it again as .xlsx, with no password, or as CSV."


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _OLD_EXCEL))


def sheet_lines(data: bytes, settings: TableSettings, notes: Notes) -> list[str]:
    import openpyxl  # slow to import

    try:
        with warnings.catch_warnings(action="ignore"):
            has_formulas = _look_inside(data, notes)
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            title = _choose_sheet(book, settings.sheet, notes)
            notes.name += f", sheet {title!r}"
            rows = _texts(book[title], settings.decimal_mark, notes)
            if has_formulas:
                _refuse_uncomputed(openpyxl.load_workbook(io.BytesIO(data), read_only=True)[title], book[title], notes)
    except InputError:
        raise
    except Exception as error:  # openpyxl names no set of errors for a damaged file
        cause = "it is of the old .xls kind, or is encrypted" if data.startswith(_OLD_EXCEL) else printable(str(error))
        raise notes.refusal(None, f"cannot be read as a workbook: {cause}. {_SAVE_AGAIN}") from error
    notes.change(f'the sheet "{title}" was written as comma-separated text')
    width, text = max(map(len, rows), default=0), io.StringIO()
    if width * len(rows) > MAX_NBYTES:
        raise notes.refusal(None, f"spans more than the limit of {MAX_NBYTES:,} cells")
    margin = min((next(n for n, cell in enumerate(row) if cell) for row in rows if row), default=0)
    csv.writer(text, lineterminator="\n").writerows((row + [""] * width)[margin:width] if row else [] for row in rows)
    return text.getvalue().split("\n")


def _look_inside(data: bytes, notes: Notes) -> bool:
    """Whether any sheet has a formula. A streamed sheet does not tell that, nor which cells are merged."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        if sum(each.file_size for each in package.infolist()) > _MOST_UNPACKED_NBYTES:
            raise notes.refusal(
                None, f"unpacks to more than the limit of {_MOST_UNPACKED_NBYTES:,} bytes. Save it as CSV."
            )
        sheets = [package.read(name) for name in package.namelist() if "worksheets/" in name and name.endswith(".xml")]
    merged = (m for sheet in sheets for m in re.finditer(rb'mergeCell ref="([A-Z]+(\d+):[A-Z]+(\d+))"', sheet))
    if tall := next((found[1].decode() for found in merged if found[2] != found[3]), None):
        notes.warn(None, f"has cells merged across rows ({tall}). Only the first of those rows gets the value.")
    return any(re.search(rb"<(\w+:)?f[ >/]", sheet) for sheet in sheets)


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
    filled, tables = [], []
    for title in titles:
        rows = [
            [cell.value for cell in row if cell.value is not None] for row in itertools.islice(_rows(book[title]), 500)
        ]
        filled += [title] * any(rows)
        has_values = sum(not isinstance(value, str) for row in rows for value in row) > 1
        tables += [title] * (has_values or sum(len(row) > 1 for row in rows) > 1)
    choices = tables or filled
    if not choices:
        raise notes.refusal(None, "is empty")
    if choices[1:]:
        raise notes.refusal(None, f"has several sheets. Set `sheet` to one of {listed(map(repr, choices))}.")
    if others := [repr(title) for title in filled if title != choices[0]]:
        notes.warn(None, f"only the sheet {choices[0]!r} is archived, not {listed(others)}. `sheet` chooses another.")
    return choices[0]


def _texts(sheet: Any, decimal_mark: str | None, notes: Notes) -> list[list[str]]:
    rows, nbytes = [], 0
    for index, cells in enumerate(_rows(sheet)):
        row = [_text(cell, decimal_mark) for cell in cells]
        while row and not row[-1]:
            row.pop()
        nbytes += sum(map(len, row)) + len(row)
        if nbytes > MAX_NBYTES or (row and index >= MAX_TABLE_LINES):
            raise notes.refusal(index, f"passes the limit of {MAX_TABLE_LINES:,} rows or {MAX_NBYTES:,} bytes")
        if any("\n" in cell or "\r" in cell for cell in row):
            row = [re.sub(r"[\r\n]+", " ", cell) for cell in row]
            notes.rewrites.append("line breaks inside values became spaces")
        if any(printable(cell) != cell for cell in row):
            raise notes.refusal(index, "holds a control character. Remove it.")
        rows.append(row)
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _text(cell: Any, decimal_mark: str | None) -> str:
    """The value that is stored, not the rounded one that is shown."""
    value = cell.value
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
        return text.replace(".", ",") if decimal_mark == "comma" else text
    if isinstance(value, dt.datetime) and value.time() == dt.time() and "h" not in cell.number_format.lower():
        return value.date().isoformat()
    if isinstance(value, dt.datetime | dt.time):
        return value.isoformat(timespec="milliseconds").removesuffix(".000")
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value < dt.timedelta() else ""
        return f"{sign}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else unicodedata.normalize("NFC", str(value)).strip()


def _refuse_uncomputed(formulas: Any, values: Any, notes: Notes) -> None:
    for index, (written, computed) in enumerate(zip(_rows(formulas), _rows(values), strict=True)):
        for formula, result in zip(written, computed, strict=True):
            # A formula that gave an empty text is stored with the type of a text.
            if formula.data_type == "f" and result.value is None and result.data_type == "n":
                raise notes.refusal(
                    index, f"the formula in {formula.coordinate} has no stored value. Open the workbook, and save it."
                )

"""The tape index: a table of the recordings that a build should find, and of what the archivist knows of each.

It is a CSV file that people keep in a spreadsheet, so it is read in the forms in which spreadsheets save it. What could
be read in two ways is refused with its line and column. The optional columns are in `config/index_settings.py`.
"""

import csv
import difflib
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from dsn2pds import times
from dsn2pds.config.index_settings import SETTING_COLUMNS, RowSettings, column_name, read_settings, whole_number
from dsn2pds.errors import InputError
from dsn2pds.user_input.dates import parse_utc
from dsn2pds.user_input.spreadsheet import as_text_cell
from dsn2pds.user_input.text import Warn, read_text
from dsn2pds.wording import counted, listed

COLUMNS = ("tape", "start", "records", "note")
FILES = "files"
MAX_NBYTES = 16 << 20

_BASIC_COLUMNS = (*COLUMNS, FILES)
"""These count in every config."""
_LIST_COLUMNS = (FILES, "lost", "target")
"""Their items are parted by semicolons, which some spreadsheets also put between cells."""
_MOST_FAULTS = 20


@dataclass(frozen=True)
class Listing:
    """One row of the index."""

    tape: str
    start: int | None
    records: int | None
    note: str = ""
    files: tuple[str, ...] = ()
    """Its parts, where their names do not show them to be."""
    settings: RowSettings = field(default_factory=RowSettings, hash=False)
    """Empty unless the config has `index_settings: true`."""
    index_file: str = field(default="", compare=False)
    line: int = field(default=0, compare=False)

    def is_named(self, name: str) -> bool:
        """Return whether this is the row's name, with or without its part letter."""
        return name in (self.tape, tape_id(self.tape))

    def starts_at(self, instant: int) -> bool:
        """Return whether this is the row's start, which is in whole seconds that may have been cut or rounded."""
        return self.start is not None and -times.SECOND // 2 <= instant - self.start < times.SECOND

    def cell(self, column: str) -> str:
        """Return the words with which a message names one of its cells: "tapes.csv, line 4, column lost"."""
        return f"{self.index_file or 'the tape index'}, line {self.line}, column {column}"


@dataclass(frozen=True)
class IndexHeader:
    line: int
    delimiter: str
    columns: list[str]
    """Each as `column_name` gives it; empty for a column with no heading."""


def tape_id(name: str) -> str:
    """Return a file's name less its part letter, which may be doubled: VC139 for VC139A, and C5XL16 for C5XL16BB."""
    return re.sub(r"(?<=\d)([A-Z])\1?$", "", name)


def read_index(path: Path, warn: Warn, *, with_settings: bool = False) -> list[Listing]:
    """Return the rows of an index, or refuse it with all its bad cells.

    The optional columns are read only `with_settings`, as an older index may use their names for other things.
    """
    lines = read_text(path, MAX_NBYTES, warn).split("\n")
    header = find_header(path, lines)
    if with_settings:
        _check_setting_columns(path, header, warn)
    listings: dict[tuple[str, int | None, tuple[str, ...]], Listing] = {}
    filled_columns: set[str] = set()
    faults: list[str] = []
    for line, texts in _rows(path, lines, header):
        try:
            cells = _cells_by_column(texts, header, with_settings)
            listing, bad_cells = _listing(cells, path, line, with_settings)
        except ValueError as error:
            faults.append(f"{path}, line {line}: {error}")
            continue
        if listing.tape in ("TOTAL", "TOTALS", "SUM") and listing.start is None:
            continue
        faults += [f"{listing.cell(column)}: {cause}" for column, cause in bad_cells.items()]
        filled_columns.update(column for column, text in cells.items() if text)
        if listings.setdefault((listing.tape, listing.start, listing.files), listing) is not listing:
            faults.append(f"{path}, line {line}: lists {listing.tape} a second time")
    if faults:
        raise index_refusal(faults)
    if not with_settings:
        _warn_of_unread_columns(path, filled_columns, warn)
    return list(listings.values())


def index_refusal(faults: list[str]) -> InputError:
    """Return one error for an index's faults. A mistake that was filled down a column is not told a thousand times."""
    more = len(faults) - _MOST_FAULTS
    ending = [f"and {counted(more, 'more fault')} in the index"] if more > 0 else []
    return InputError(*faults[:_MOST_FAULTS], *ending)


def index_text(listings: Sequence[Listing]) -> str:
    """Return a new index, with those optional columns that some row fills in."""
    output = io.StringIO()
    writer = csv.DictWriter(output, [*COLUMNS, *optional_columns(listings)], lineterminator="\n")
    writer.writeheader()
    writer.writerows(map(cells_of, listings))
    return output.getvalue()


def optional_columns(listings: Sequence[Listing]) -> list[str]:
    """Return the columns, beyond the first four, that these rows fill in."""
    filled = dict.fromkeys(column for listing in listings for column in cells_of(listing) if column not in COLUMNS)
    known = [column for column in (FILES, *SETTING_COLUMNS) if column in filled]
    return known + [column for column in filled if column not in known]


def cells_of(listing: Listing) -> dict[str, str]:
    """Return the text of each cell that is filled in, by column, in a form that no spreadsheet runs as a formula."""
    cells = {
        "tape": listing.tape,
        "start": "" if listing.start is None else times.calendar_text(listing.start)[:19],
        "records": "" if listing.records is None else str(listing.records),
        "note": listing.note,
        FILES: ";".join(listing.files),
        **listing.settings.cells(),
    }
    return {column: _as_plain_text(text) for column, text in cells.items() if text}


def find_header(path: Path, lines: list[str]) -> IndexHeader:
    """Return the first row that names the column `tape`. Rows above it are a title."""
    for number, line in enumerate(lines, 1):
        if "tape" not in line.lower():
            continue
        for delimiter in ",;\t|":
            columns = _headings(line, delimiter)
            if "tape" in columns and len(columns) > 1:
                header = IndexHeader(number, delimiter, columns)
                _check_basic_columns(path, header)
                return header
    raise InputError(f"{path}: no header row was found. It should be {','.join(COLUMNS)}")


def _headings(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [column_name(cell.strip().strip('"')) for cell in cells]


def _check_basic_columns(path: Path, header: IndexHeader) -> None:
    """Refuse a header that lacks `start`, or seems to misspell `records`, which may be left out."""
    _refuse_repeats(path, header, _BASIC_COLUMNS)
    for column in ("start", "records"):
        if column in header.columns:
            continue
        near = difflib.get_close_matches(column, header.columns, 1)
        if near or column == "start":
            hint = f" (is {near[0]!r} meant?)" if near else ""
            raise InputError(f"{path}, line {header.line}: the header has no column {column!r}{hint}")


def _check_setting_columns(path: Path, header: IndexHeader, warn: Warn) -> None:
    """Warn of a heading such as `targets`, which would otherwise pass in silence as the archivist's own."""
    _refuse_repeats(path, header, [column for column in header.columns if column])
    absent = [column for column in SETTING_COLUMNS if column not in header.columns]
    for column in header.columns:
        if column in (*_BASIC_COLUMNS, *SETTING_COLUMNS):
            continue
        if near := difflib.get_close_matches(column, absent, 1, 0.8):
            warn(
                f"{path.name}, line {header.line}: the column {column!r} is only text for label templates. "
                f"If {near[0]!r} is meant, rename it."
            )


def _refuse_repeats(path: Path, header: IndexHeader, columns: Sequence[str]) -> None:
    for column in columns:
        if header.columns.count(column) > 1:
            raise InputError(f"{path}, line {header.line}: the header names {column!r} twice")


def _warn_of_unread_columns(path: Path, filled_columns: set[str], warn: Warn) -> None:
    if unread := [column for column in SETTING_COLUMNS if column in filled_columns]:
        columns = f"columns {listed(unread)} do" if unread[1:] else f"column {unread[0]} does"
        warn(f"{path.name}: the {columns} not count, as the config does not have `index_settings: true`")


def _rows(path: Path, lines: list[str], header: IndexHeader) -> Iterator[tuple[int, list[str]]]:
    """Yield the first line and the cells of each row, but for empty rows, comments and repeats of the header."""
    body = io.StringIO("\n".join(lines[header.line :]))
    reader = csv.reader(body, delimiter=header.delimiter, skipinitialspace=True, strict=True)
    line = header.line + 1
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) and not cells[0].startswith("#") and list(map(column_name, cells)) != header.columns:
                yield line, cells
            line = header.line + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: {error}") from error


def _cells_by_column(texts: list[str], header: IndexHeader, with_settings: bool) -> dict[str, str]:
    """Return a row's cells by column. Those that a short row lacks are empty."""
    if len(texts) <= header.columns.index("start"):
        raise ValueError(f"has no {header.delimiter!r} before the start time, as the header has")
    width = len(header.columns)
    if len(texts) > width:
        texts = [*texts[: width - 1], _last_cell(texts, header, with_settings)]
    padded = texts + [""] * (width - len(texts))
    return {column: text.removeprefix("'") for column, text in zip(header.columns, padded, strict=True) if column}


def _last_cell(texts: list[str], header: IndexHeader, with_settings: bool) -> str:
    """Return the last cell of a row that has more cells than the header, or refuse the row.

    A delimiter that was typed without quotes has split some cell. The surplus is joined to the last cell if that can
    hold a delimiter, and no earlier cell that counts could have been the one that was split.
    """
    *earlier, last = header.columns
    pieces = texts[len(earlier) :]
    lists = set(_LIST_COLUMNS if with_settings else [FILES]) if header.delimiter == ";" else set()
    sentences = {"note", "comment", "phase"} if with_settings else {"note"}
    # A split list pushes the empty cells after it along, so here even an empty surplus tells of one.
    is_list_split = with_settings and not lists.isdisjoint(earlier)
    if not any(pieces[1:]) and not is_list_split:
        return pieces[0]
    is_clear = not (is_list_split or (with_settings and sentences.intersection(earlier)))
    if is_clear and last in lists:
        return ";".join(pieces)
    if is_clear and last in sentences:
        _refuse_a_split_number(texts[len(earlier) - 1], pieces[0])
        return ", ".join(filter(None, pieces))
    raise ValueError(
        f"has {counted(len(texts), 'cell')}, but the header has {len(header.columns)}. "
        f"Put double quotes around a cell that holds {header.delimiter!r}."
    )


def _refuse_a_split_number(before: str, after: str) -> None:
    if re.fullmatch(r"\d{3}", after):
        raise ValueError(f"{before},{after} looks like one number split by its comma; write it without")


def _listing(cells: dict[str, str], path: Path, line: int, with_settings: bool) -> tuple[Listing, dict[str, str]]:
    """Return a row, and what is wrong with each of its optional cells that is bad."""
    if not cells["tape"]:
        raise ValueError("the tape's name is empty (column tape)")
    optional = {column: text for column, text in cells.items() if with_settings and column not in _BASIC_COLUMNS}
    settings, bad_cells = read_settings(optional)
    listing = Listing(
        tape=cells["tape"].upper(),
        start=_start(cells["start"]),
        records=_record_count(cells.get("records", "")),
        note=cells.get("note", ""),
        files=_file_names(cells.get(FILES, "")),
        settings=settings,
        index_file=str(path),
        line=line,
    )
    return listing, bad_cells


def _start(text: str) -> int | None:
    try:
        return times.from_datetime(parse_utc(text, need_seconds=True)) if text else None
    except ValueError as error:
        raise ValueError(f"{error} (column start)") from error


def _record_count(text: str) -> int | None:
    count = whole_number(text)
    if text and count is None:
        raise ValueError(
            f"the record count {text!r} is not plainly a whole number; write digits only, or leave it empty "
            "(column records)"
        )
    return count


def _file_names(text: str) -> tuple[str, ...]:
    """Return the names in a `files` cell. The ;1 that a CD-ROM puts after an extension belongs to its name."""
    names = re.findall(r"[^;]*\.[^;]*;1(?=\s*(?:;|$))|[^;]+", text)
    return tuple(name.strip() for name in names if name.strip())


def _as_plain_text(text: str) -> str:
    """Return a cell that neither a spreadsheet takes for a formula nor we for a comment.

    The reader takes the apostrophe off again, so a text that begins with one needs a second.
    """
    return f"'{text}" if text.startswith(("'", "#")) else as_text_cell(text)

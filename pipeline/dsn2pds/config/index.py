"""The tape index: a table of the tapes that a build should find."""

import csv
import difflib
import io
import re
from dataclasses import dataclass
from pathlib import Path

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.user_input.dates import parse_utc
from dsn2pds.user_input.text import Warn, read_text
from dsn2pds.wording import counted

COLUMNS = ("tape", "start", "records", "note")
FILES = "files"
MAX_NBYTES = 16 << 20
_FORMULA_START = ("=", "+", "-", "@", "'")


@dataclass(frozen=True)
class Listing:
    tape: str
    start: int | None
    records: int | None
    note: str = ""
    files: tuple[str, ...] = ()
    """Its parts, where their names do not show them to be."""

    def is_named(self, name: str) -> bool:
        return name in (self.tape, tape_id(self.tape))

    def starts_at(self, instant: int) -> bool:
        """The index gives whole seconds, which may have been cut or rounded."""
        return self.start is not None and -times.SECOND // 2 <= instant - self.start < times.SECOND


def tape_id(name: str) -> str:
    """A file's name less its part letter, which may be doubled: VC139 for VC139A, and C5XL16 for C5XL16BB."""
    return re.sub(r"(?<=\d)([A-Z])\1?$", "", name)


def read_index(path: Path, warn: Warn) -> list[Listing]:
    lines = read_text(path, MAX_NBYTES, warn).split("\n")
    header_line, delimiter, names = find_header(path, lines)
    reader = csv.reader(
        io.StringIO("\n".join(lines[header_line:])), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    listings: dict[tuple[str, int | None, tuple[str, ...]], Listing] = {}
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if not any(cells) or cells[0].startswith("#") or [cell.lower() for cell in cells] == names:
                continue
            if delimiter == ";" and names[-1] == FILES:
                cells[len(names) - 1 :] = [";".join(cells[len(names) - 1 :])]
            if any(cells[len(names) :]) and names[-1] != "note":
                raise ValueError(f"has {counted(len(cells), 'cell')}, but the header has {len(names)}")
            listing = _listing(dict(zip(names, cells, strict=False)), cells[len(names) :], delimiter)
            if listing.tape in ("TOTAL", "TOTALS", "SUM") and listing.start is None:
                continue
            if listings.setdefault((listing.tape, listing.start, listing.files), listing) is not listing:
                raise ValueError(f"lists {listing.tape} a second time")
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}, line {header_line + reader.line_num}: {error}") from error
    return list(listings.values())


def index_text(listings: list[Listing]) -> str:
    output = io.StringIO()
    columns = [*COLUMNS, FILES] if any(each.files for each in listings) else COLUMNS
    writer = csv.DictWriter(output, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(map(cells_of, listings))
    return output.getvalue()


def cells_of(listing: Listing) -> dict[str, str]:
    def inert(text: str) -> str:
        # A spreadsheet would run such a cell as a formula, and the reader would take # for a comment.
        return f"'{text}" if text.startswith((*_FORMULA_START, "#")) else text

    return {
        "tape": inert(listing.tape),
        "start": "" if listing.start is None else times.calendar_text(listing.start)[:19],
        "records": "" if listing.records is None else str(listing.records),
        "note": inert(listing.note),
        FILES: inert(";".join(listing.files)),
    }


def find_header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """The header is the first row that names the column `tape`; rows above it are a title."""
    for number, line in enumerate(lines, 1):
        for delimiter in ",;\t|":
            names = [cell.strip().strip('"').strip().lower() for cell in line.split(delimiter)]
            if "tape" not in names or len(names) < 2:
                continue
            for column in (*COLUMNS, FILES):
                if names.count(column) > 1:
                    raise InputError(f"{path}, line {number}: the header names {column!r} twice")
            for column in {"start", "records"} - set(names):
                near = difflib.get_close_matches(column, names, 1)
                if near or column == "start":
                    hint = f" (is {near[0]!r} meant?)" if near else ""
                    raise InputError(f"{path}, line {number}: the header has no column {column!r}{hint}")
            return number, delimiter, names
    raise InputError(f"{path}: no header row was found. It should be {','.join(COLUMNS)}")


def _listing(cells: dict[str, str], surplus: list[str], delimiter: str) -> Listing:
    tape, start, records, note = (cells.get(column, "") for column in COLUMNS)
    if not tape:
        raise ValueError("the tape's name is empty")
    if "start" not in cells:
        raise ValueError(f"has no {delimiter!r} before the start time, as the header has")
    if any(surplus) and re.fullmatch(r"\d{3}", note):
        raise ValueError(f"{records},{note} looks like one number split by its comma; write it without")
    return Listing(
        tape.removeprefix("'").upper(),
        times.from_datetime(parse_utc(start, need_seconds=True)) if start else None,
        _count(records) if records else None,
        ", ".join(filter(None, [note.removeprefix("'"), *surplus])),
        tuple(filter(None, map(str.strip, cells.get(FILES, "").removeprefix("'").split(";")))),
    )


def _count(text: str) -> int:
    if re.fullmatch(r"\d{1,3}(?:[,'\s]\d{3})+|\+?\d{1,12}", text):
        return int(re.sub(r"\D", "", text))
    if whole := re.fullmatch(r"(\d{1,12})[.,]00?", text):
        return int(whole[1])
    if re.fullmatch(r"\d(\.\d+)?[eE]\+?0?\d", text) and float(text).is_integer():
        return int(float(text))
    raise ValueError(f"the record count {text!r} is not plainly a whole number; write digits only, or leave it empty")

"""Cutting a file into the rows of the tables that its PDS3 label describes."""

import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from dsn2pds.formats.pds3.tables import Pds3Layout, Pds3Table, Pointer
from dsn2pds.wording import counted

PADDING = b" \t\r\n\0\x1a"


@dataclass
class Rows:
    table: Pds3Table
    above: bytes
    """What lies between the table before, or the start of the file, and the first row."""
    text: bytearray = field(default_factory=bytearray)
    """A row a line, each ended by LF. A line end inside a row became spaces, so that the columns keep their places."""
    count: int = 0
    below: bytes = b""
    """What follows the last table."""
    faults: list[str] = field(default_factory=list)
    """Where the file is not as its label says."""
    changes: set[str] = field(default_factory=set)


def cut_rows(data: bytes, layout: Pds3Layout) -> list[Rows]:
    """Raises ValueError."""
    data = _with_labelled_line_ends(data, layout.tables)
    bounds = [_offset(data, pointer) for pointer in layout.pointers]
    placed = sorted(((_offset(data, each.pointer), each) for each in layout.tables), key=lambda pair: pair[0])
    found, end, ending = [], 0, b"\n" if b"\n" in data and b"\r" not in data else b"\r\n"
    for start, table in placed:
        if table.rows == 0 and placed[1:]:
            continue
        if start < end:
            raise ValueError(f"its {table.name} begins inside the table before it")
        stop = min((bound for bound in bounds if bound > start), default=len(data))
        rows = Rows(table, data[end:start])
        end = start + _take_rows(data[start:stop], rows, ending, is_last=stop >= len(data))
        if not rows.count:
            raise ValueError(f"the file holds no row of its {table.name}, which should begin at byte {start + 1:,}")
        found.append(rows)
    if not found:
        raise ValueError("its tables have no rows")
    found[-1].below = data[end:]
    return found


def _with_labelled_line_ends(data: bytes, tables: list[Pds3Table]) -> bytes:
    """A file that was copied as text may have other line ends than those that its label counts."""

    def fits(text: bytes, table: Pds3Table) -> bool:
        start = _counted_offset(text, table.pointer)
        end = start + (table.row_nbytes or 0)
        lacks_last_end = not text.endswith(b"\n") and 0 < end - len(text) <= 2
        return _opens_a_line(text, start) and (bool(table.delimiter) or _opens_a_line(text, end) or lacks_last_end)

    if all(fits(data, each) for each in tables) and (b"\n" in data or b"\r" not in data):
        return data
    with_feeds = re.sub(rb"(?<!\r)\r+\n", b"\n", data).replace(b"\r", b"\n")
    forms = (with_feeds.replace(b"\n", ending) for ending in (b"\r\n", b"\n"))
    fitting = (text for text in forms if all(fits(text, each) for each in tables))
    return next(fitting, data if b"\n" in data else with_feeds)


def _opens_a_line(data: bytes, offset: int) -> bool:
    return offset == 0 or data[offset - 1 : offset] == b"\n"


def _counted_offset(data: bytes, pointer: Pointer | None) -> int:
    if pointer is None:
        return 0
    if pointer.in_bytes:
        # Some labels count bytes from 0.
        from_zero = pointer.number > 1 and _opens_a_line(data, pointer.number)
        return pointer.number if from_zero else pointer.number - 1
    return (pointer.number - 1) * pointer.record_nbytes if pointer.record_nbytes else _line_offset(data, pointer.number)


def _line_offset(data: bytes, number: int) -> int:
    return sum(map(len, itertools.islice(io.BytesIO(data), number - 1)))


def _offset(data: bytes, pointer: Pointer | None) -> int:
    """Where no line is as long as the label's records, a record is a line."""
    offset = _counted_offset(data, pointer)
    if pointer and not pointer.in_bytes and pointer.record_nbytes and not _opens_a_line(data, offset):
        ends = data[offset:][pointer.record_nbytes - 1 :: pointer.record_nbytes]
        if b"\n" in data[offset : offset + 2 * pointer.record_nbytes] and 2 * ends.count(b"\n") <= len(ends):
            return _line_offset(data, pointer.number)
    return offset


def _take_rows(region: bytes, found: Rows, ending: bytes, is_last: bool) -> int:
    """Gives the number of bytes taken. Rows beyond the label's count are taken too, if they end the file."""
    table = found.table
    taken = 0
    odd: dict[int, int] = {}  # By its length, the first row that has not the label's.
    for row in _pieces(region, found):
        text = row.rstrip(b"\r\n")
        lacking = (table.row_nbytes or 0) - len(row)
        is_whole = lacking == 0 or (not row.endswith(b"\n") and lacking == len(ending))
        is_usual = is_whole or bool(table.delimiter or not table.row_nbytes)
        if table.rows is not None and found.count >= table.rows:
            if not (is_last and (is_usual or odd) and text.strip(PADDING)):
                break
        elif not is_whole and _is_cut(row, found, ending, rows_are_alike=not odd):
            break
        taken += len(row)
        if _add_row(text, found, is_whole) and not is_usual:
            odd.setdefault(len(row), found.count)
    found.faults += _faults(found, odd)
    return taken


def _is_cut(row: bytes, found: Rows, ending: bytes, rows_are_alike: bool) -> bool:
    """True if the file ends within this row: it is shorter than all the others, or the label counts more after it."""
    table = found.table
    if row.endswith(b"\n"):
        return False
    is_short = (table.row_nbytes or 0) - len(row) > len(ending) and not table.delimiter
    return (is_short and rows_are_alike and found.count > 0) or found.count + 1 < (table.rows or 0)


def _add_row(text: bytes, found: Rows, is_whole: bool) -> bool:
    """Add a row, and say whether it was one. A blank line is one only if it has the length of the counted rows."""
    if not text.strip(PADDING) and not (is_whole and found.table.rows):
        found.changes.add("empty lines were removed")
        return False
    found.text += text.replace(b"\r", b" ").replace(b"\n", b" ") + b"\n"
    found.count += 1
    return True


def _faults(found: Rows, odd: dict[int, int]) -> Iterator[str]:
    """How the length and the number of the rows differ from the label's."""
    table = found.table
    if odd:
        nbytes, number = next(iter(odd.items()))
        yield f"its label gives a row {table.row_nbytes:,} bytes with its line end, but row {number:,} has {nbytes:,}"
    if table.rows is not None and table.rows != found.count:
        verdict = "it is cut short" if found.count < table.rows else "all are archived"
        yield f"its label gives {counted(table.rows, 'row')}, but it holds {found.count:,}: {verdict}"


def _pieces(region: bytes, found: Rows) -> Iterator[bytes]:
    """Each row with its line ends: a line, several lines, or so many bytes."""
    nbytes = None if found.table.delimiter else found.table.row_nbytes
    if nbytes and b"\n" not in region[: 2 * nbytes]:
        found.changes.add("each row was given a line end")
        return (region[start : start + nbytes] for start in range(0, len(region), nbytes))
    lines = io.BytesIO(region)
    count = region[:nbytes].count(b"\n") if nbytes and _opens_a_line(region, nbytes) else 1
    if count > 1:
        found.changes.add(f"the {count} lines of each row were joined")
    return iter(lambda: b"".join(itertools.islice(lines, count)), b"")

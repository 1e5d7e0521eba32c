"""Splitting records at a delimiter."""

import re
from collections.abc import Iterator

from dsn2pds.ancillary.table_reader.dialect import Dialect
from dsn2pds.ancillary.table_reader.kinds import is_comment
from dsn2pds.ancillary.table_reader.model import CONTINUED, Grid, Heading, Notes, in_batches, quoted, to_columns
from dsn2pds.wording import counted

_MOST_LINES_IN_A_CELL = 50


def join_broken_lines(
    lines: list[str], top: int | None, dialect: Dialect, marks: tuple[str, ...], notes: Notes
) -> list[str]:
    """A quoted value may hold line breaks. The lines that it runs over stay as blanks, so all keep their numbers."""

    def is_open(line: str) -> bool:
        return line.count(dialect.quote) % 2 == 1 and len(dialect.split_all([line, "x"])) == 1

    joined = list(lines)
    for index, line in enumerate(joined):
        if dialect.quote not in line or not is_open(line) or is_comment(line, marks):
            continue
        last = index
        while is_open(joined[index]) and last < min(index + _MOST_LINES_IN_A_CELL, len(lines) - 1):
            last += 1
            joined[index], joined[last] = f"{joined[index]} {lines[last]}", CONTINUED
        separators = len(dialect.split(joined[index])) - 1
        if is_open(joined[index]) or all(
            each.count(dialect.delimiter) >= max(separators, 1) for each in lines[index : last + 1]
        ):
            if index >= (top or 0):
                raise notes.refusal(
                    index, f"a quoted value runs past the end of {quoted(line)}. Close or remove the quote."
                )
            joined[index : last + 1] = lines[index : last + 1]
    return joined


def split_delimited(
    rows: list[str], indexes: list[int], dialect: Dialect, heading: Heading, described: int, notes: Notes
) -> Grid:
    names, units = (dialect.split(line) if line else [] for line in (heading.names, heading.units))
    width = dialect.widths(rows[:300]).most_common(1)[0][0]
    named = len(_trimmed(names))
    if len(names) != width and any(len(dialect.split(row)) == len(names) for row in rows[:300]):
        width = len(names)
    grid = Grid([], indexes, rows, dialect.delimiter)

    def batches() -> Iterator[list[list[str]]]:
        for first, batch in in_batches(rows):
            cells = dialect.split_all(batch)
            if len(cells) < len(batch):
                cells = [dialect.split(row) for row in batch]
            if set(map(len, cells)) != {width}:
                grid.rows = None
                notes.change("trailing separators were removed")
                cells = [_fitted(row, width, named, indexes[first + n], notes) for n, row in enumerate(cells)]
            yield cells

    grid.columns = to_columns(batches())
    grid.names = names[:width] + [""] * (width - len(names)) if named <= width else []
    grid.units = (units + [""] * width)[:width]
    if described != width:
        _drop_empty_edges(grid, notes)
    if len(names) < len(grid.columns):
        grid.names = []
    _mend_quotes(grid, rows, dialect, notes)
    return grid


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((n + 1 for n, cell in enumerate(cells) if cell.strip()), default=0)]


def _fitted(cells: list[str], width: int, named: int, index: int, notes: Notes) -> list[str]:
    """Only separators that part nothing may come and go."""
    if len(_trimmed(cells)) > width or len(cells) < (min(named, width) or width):
        raise notes.refusal(
            index,
            f"has {counted(len(cells), 'value')}, but the table has {counted(width, 'column')}. Mend it; or, if it is "
            "no record, set `heading_lines` or `footer_lines`; or name the right `delimiter`.",
        )
    return cells[:width] + [""] * (width - len(cells))


def _drop_empty_edges(grid: Grid, notes: Notes) -> None:
    is_framed = grid.names or grid.delimiter == "|"
    for end, side in [(-1, "trailing"), (0, "leading")][: 2 if is_framed else 1]:
        while grid.columns[1:] and not grid.columns[end].text.strip() and not (grid.names and grid.names[end]):
            del grid.columns[end]
            if grid.names:
                del grid.names[end]
            if grid.units:
                del grid.units[end]
            grid.rows = None
            notes.change(f"{side} separators were removed")


def _mend_quotes(grid: Grid, rows: list[str], dialect: Dialect, notes: Notes) -> None:
    """PDS4 allows quotes only as the first and last characters of a field (SR 4C.1)."""
    mark = re.escape(dialect.delimiter)
    field = rf'(?:"[^"]*+"|(?! *+")(?:[^"{mark}]++|"[^"{mark}]*+")*+)'
    allowed = re.compile(rf"{field}(?:{mark}{field})*+")
    if dialect != Dialect(dialect.delimiter) or not all(allowed.fullmatch(row) for row in rows if '"' in row):
        grid.rows = None
        notes.change("quotes were put as PDS4 requires")

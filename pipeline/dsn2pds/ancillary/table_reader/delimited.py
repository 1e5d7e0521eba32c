"""Splitting records at a delimiter."""

import functools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dsn2pds.ancillary.table_reader.lines import comment_marks, is_comment
from dsn2pds.ancillary.table_reader.model import (
    CONTINUED,
    DELIMITERS,
    Cells,
    Grid,
    Heading,
    Notes,
    in_batches,
    to_columns,
)
from dsn2pds.config.ancillary import TableSettings
from dsn2pds.wording import counted

_MOST_LINES_IN_A_CELL = 50


@dataclass(frozen=True)
class Dialect:
    """Python's csv module would drop the quotes of `"Big" dish`, and does not tell which spaces stood in quotes."""

    delimiter: str
    quotes: str = "double"

    @classmethod
    def of(cls, settings: TableSettings) -> "Dialect | None":
        mark = DELIMITERS.get(settings.delimiter or "")
        return cls(mark, settings.quotes or "double") if mark else None

    @functools.cached_property
    def quote(self) -> str:
        return "'" if self.quotes == "single" else '"'

    @functools.cached_property
    def _field(self) -> re.Pattern[str]:
        """What stands in its quotes, or else the whole of it."""
        mark, quote, escaped = re.escape(self.delimiter), self.quote, r"\\.|" if self.quotes == "backslash" else ""
        padding, inner = rf"[^\S{mark}]*+", rf"(?:{escaped}[^{quote}]|{quote}{quote})*+"
        in_quotes = rf"{padding}{quote}({inner}){quote}{padding}(?={mark}|$)"
        return re.compile(rf"{mark}(?:{in_quotes}|((?:{escaped}[^{mark}])*+))")

    def values(self, line: str) -> list[str]:
        """Spaces are part of a value only inside its quotes."""
        if self.quote not in line and self.quotes != "backslash":
            return list(map(str.strip, line.split(self.delimiter)))
        fields = self._field.findall(self.delimiter + line)
        if self.quotes == "backslash":
            escape = re.compile(rf'\\([\\"{self.delimiter}])|"(")')
            return [escape.sub(r"\1\2", inner or bare.strip()) for inner, bare in fields]
        return [inner.replace(2 * self.quote, self.quote) or bare.strip() for inner, bare in fields]

    def split(self, line: str) -> list[str]:
        return list(map(str.strip, self.values(line)))

    def widths(self, lines: list[str]) -> Counter[int]:
        return Counter(len(self.values(line)) for line in lines)

    def has_stray_quote(self, line: str) -> bool:
        """Whether a field opens with a quote, and does not end with its fellow."""
        return any(bare.lstrip().startswith(self.quote) for _, bare in self._field.findall(self.delimiter + line))


def join_broken_lines(lines: list[str], dialect: Dialect, settings: TableSettings, notes: Notes) -> list[str]:
    """A quoted value may hold line breaks. The lines that it runs over stay as blanks, so all keep their numbers."""

    def is_open(line: str) -> bool:
        return line.count(dialect.quote) % 2 == 1 and dialect.has_stray_quote(line)

    joined = list(lines)
    for index, line in enumerate(joined):
        if dialect.quote not in line or not is_open(line) or is_comment(line, comment_marks(settings)):
            continue
        last = index
        while is_open(joined[index]) and last < min(index + _MOST_LINES_IN_A_CELL, len(lines) - 1):
            last += 1
            joined[index], joined[last] = f"{joined[index]} {lines[last]}", CONTINUED
        separators, taken = max(len(dialect.split(joined[index])) - 1, 1), lines[index : last + 1]
        if is_open(joined[index]) or all(each.count(dialect.delimiter) >= separators for each in taken):
            if index >= (settings.heading_lines or 0):
                raise notes.refusal(index, "a quoted value runs past the end of the line. Close or remove the quote.")
            joined[index : last + 1] = taken
    return joined


def split_delimited(
    rows: list[str], indexes: Sequence[int], dialect: Dialect, heading: Heading, described: int, notes: Notes
) -> Grid:
    names, units = (dialect.split(line) if line else [] for line in (heading.names, heading.units))
    width = dialect.widths(rows[:300]).most_common(1)[0][0]
    named = filled_width(names)
    if len(names) != width and any(len(dialect.split(row)) == len(names) for row in rows[:300]):
        width = len(names)
    grid = Grid([], indexes, rows, dialect.delimiter)

    def batches() -> Iterator[list[list[str]]]:
        for first, batch in in_batches(rows):
            cells = list(map(dialect.values, batch))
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
    if dialect.quotes != "double" or any('"' in row for row in rows):
        _settle_quotes(grid, rows, dialect, notes)
    return grid


def filled_width(cells: list[str]) -> int:
    return max((n + 1 for n, cell in enumerate(cells) if cell.strip()), default=0)


def _fitted(cells: list[str], width: int, named: int, index: int, notes: Notes) -> list[str]:
    """Only separators that part nothing may come and go."""
    if filled_width(cells) > width or len(cells) < (min(named, width) or width):
        cause = f"has {counted(len(cells), 'value')}, but the table has {counted(width, 'column')}"
        cure = "Mend it; or, if it is no record, set `heading_lines` or `footer_lines`; or name the right `delimiter`."
        raise notes.refusal(index, f"{cause}. {cure}")
    return cells[:width] + [""] * (width - len(cells))


def _drop_empty_edges(grid: Grid, notes: Notes) -> None:
    is_framed = grid.names or grid.delimiter == "|"
    for end, side in [(-1, "trailing"), (0, "leading")][: 2 if is_framed else 1]:
        while grid.columns[1:] and not grid.columns[end].text.strip() and not (grid.names and grid.names[end]):
            kept = slice(None, -1) if end else slice(1, None)
            grid.columns, grid.names, grid.units = grid.columns[kept], grid.names[kept], grid.units[kept]
            grid.rows, grid.margin = None, grid.margin + (end == 0)
            notes.change(f"{side} separators were removed")


def _settle_quotes(grid: Grid, rows: list[str], dialect: Dialect, notes: Notes) -> None:
    """PDS4 allows quotes only as the first and last characters of a field (SR 4C.1)."""
    for number, column in enumerate(grid.columns):
        if (bare := Cells(map(str.strip, column))).text != column.text:
            grid.columns[number], grid.as_quoted[number] = bare, column
    if dialect.quotes == "backslash":
        notes.rewrites.append("the backslashes that stood before a quote, a delimiter or a backslash were removed")
    mark = re.escape(dialect.delimiter)
    field = rf'(?:"[^"]*+"|(?! *+")(?:[^"{mark}]++|"[^"{mark}]*+")*+)'
    allowed = re.compile(rf"{field}(?:{mark}{field})*+")
    if dialect != Dialect(dialect.delimiter) or not all(allowed.fullmatch(row) for row in rows if '"' in row):
        grid.rows = None
        notes.change("quotes were put as PDS4 requires")

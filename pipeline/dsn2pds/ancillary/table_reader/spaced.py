"""Splitting records that have no delimiter: at the gutters between columns, at spaces, or at given places."""

import itertools
import re
from collections.abc import Sequence

from dsn2pds.ancillary.model import MAX_NBYTES
from dsn2pds.ancillary.table_reader.model import Cells, Grid, Notes, Span, Split, in_batches, quoted, to_columns
from dsn2pds.tables.description import FieldDescription

# A no-break space between digits separates thousands.
WORD = re.compile(r'"[^"]*"(?!\S)|(?:\S|(?<=\d)[\u00a0\u2009\u202f](?=\d{3}(?!\d)))+')


def words(line: str) -> list[str]:
    return line.split() if line.isascii() and '"' not in line else WORD.findall(line)


def cutter(spans: list[Span]) -> Split:
    """With no spans, it cuts a line into words."""

    def cut(line: str) -> list[str]:
        line = line.expandtabs()
        return [line[start:stop].strip() for start, stop in spans]

    return cut if spans else words


def split_spaced(rows: list[str], indexes: Sequence[int], spans: list[Span], groups: list[Span], notes: Notes) -> Grid:
    """Each group is a run of spans or words that make one column."""
    columns = to_columns(map(cutter(spans), batch) for _, batch in in_batches(rows))
    runs = (zip(*columns[start:stop], strict=True) for start, stop in groups)
    joined = columns if len(groups) == len(columns) else [Cells(" ".join(filter(None, p)) for p in run) for run in runs]
    grid = Grid(joined, indexes, None)
    if spans and not any("\t" in row for row in rows):
        ends = [0, *(spans[stop - 1][1] for _, stop in groups)]
        grid.rows, grid.places = rows, [(start + 1, stop - start) for start, stop in itertools.pairwise(ends)]
    for number, column in enumerate(grid.columns):
        if '"' in column.text and (bare := re.sub(r'(?m)^"([^"\n]*)"$', r"\1", column.text)) != column.text:
            grid.columns[number], grid.rows, grid.places = Cells([bare]), None, []
            notes.change("the quotes around values were removed")
    return grid


def slicer(fields: list[FieldDescription], by_characters: bool = False) -> Split:
    slices = [slice(each.start - 1, each.start - 1 + each.width) for each in fields]

    def split(line: str) -> list[str]:
        if by_characters or line.isascii():
            return [line[each].strip() for each in slices]
        return [line.encode()[each].decode(errors="replace").strip() for each in slices]

    return split


def overlapping(fields: list[FieldDescription]) -> str | None:
    """The name of a column that begins inside another."""
    pairs = itertools.pairwise(sorted(fields, key=lambda each: each.start))
    return next((other.name for one, other in pairs if other.start < one.start + one.width), None)


def split_as_told(
    rows: list[str], indexes: Sequence[int], fields: list[FieldDescription], notes: Notes, by_characters: bool = False
) -> Grid:
    check_size(rows, max(*map(len, rows), *(each.start + each.width - 1 for each in fields)), notes)
    by_characters |= len(set(map(len, rows))) == 1 < len({len(row.encode()) for row in rows})
    columns = to_columns(map(slicer(fields, by_characters), batch) for _, batch in in_batches(rows))
    cut = [each.name for each, column in zip(fields, columns, strict=True) if "\ufffd" in column.text]
    if cut and not any("\ufffd" in row for row in rows):
        raise notes.refusal(None, f"column {cut[0]!r} cuts a character in two. Check its `start` and `width`.")
    _warn_of_cut_values(rows, indexes, fields, notes)
    return Grid(columns, indexes, rows, None, [(each.start, each.width) for each in fields], by_characters)


def _warn_of_cut_values(rows: list[str], indexes: Sequence[int], fields: list[FieldDescription], notes: Notes) -> None:
    covered = {-1, *(place for each in fields for place in (each.start - 1, each.start + each.width - 2))}
    cut = re.compile(r"[-\d.][\d.]")
    for each in fields:
        before, after = each.start - 2, each.start + each.width - 1
        lefts = [left for outside, left in ((before, before), (after, after - 1)) if outside not in covered]
        found = (indexes[n] for left in lefts for n, row in enumerate(rows) if cut.match(row, left) and row.isascii())
        if (index := next(found, None)) is not None:
            notes.warn(index, f"column {each.name!r} holds only part of a number. Check its `start` and `width`.")


def check_size(rows: list[str], width: int, notes: Notes) -> None:
    if width * len(rows) > 2 * MAX_NBYTES:
        cause = f"with every record {width:,} bytes wide (the longest is {quoted(max(rows, key=len))})"
        raise notes.refusal(None, f"{cause}, the table would pass the limit of {2 * MAX_NBYTES:,} bytes")

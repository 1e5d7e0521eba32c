"""Splitting records that have no delimiter: at spaces, at the gutters between aligned columns, or where told."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from dsn2pds.ancillary.model import MAX_NBYTES
from dsn2pds.ancillary.table_reader import dates
from dsn2pds.ancillary.table_reader.kinds import Kind, count_values, kind_of, likely_records
from dsn2pds.ancillary.table_reader.model import Cells, Grid, Heading, Notes, Split, in_batches, quoted, to_columns
from dsn2pds.tables.description import FieldDescription
from dsn2pds.wording import counted

Span = tuple[int, int]
# A no-break space between digits separates thousands.
_WORD = re.compile(r'"[^"]*"(?!\S)|(?:\S|(?<=\d)[\u00a0\u2009\u202f](?=\d{3}(?!\d)))+')
_GIVE_PLACES = "give each column's `start` and `width` under `columns`"


def words(line: str) -> list[str]:
    return line.split() if line.isascii() and '"' not in line else _WORD.findall(line)


def splitter(sample: list[str], notes: Notes) -> tuple[Split, int]:
    """A first way to split lines, good enough to find the heading, and the number of columns that it gives."""
    records = likely_records(sample)
    spans, counts = _spans(records, notes), Counter(len(words(line)) for line in records)
    width, agreeing = counts.most_common(1)[0]
    if agreeing < len(records) and len(spans) >= width - 2 and all(_lines_up(line, spans) for line in records):
        width = len(spans)

    def split(line: str) -> list[str]:
        found = _as_many(line, width)
        if not found and len(spans) == width and "  " in line.expandtabs():
            found = _placed(line, spans)
        return [word.strip('"') for word in found or words(line)]

    return split, width


def split_spaced(rows: list[str], indexes: list[int], heading: Heading, described: int, notes: Notes) -> Grid:
    counts, spans = [len(words(row)) for row in rows], _spans(rows, notes)
    width, regular = counts[0], len(set(counts)) == 1
    aligned = regular and len(spans) == width and _one_word_in_each(rows, spans)
    sparse = len(spans) > width and (described == len(spans) or bool(_as_many(heading.names, len(spans))))
    shifted = len(spans) == width and not aligned and all(_lines_up(row, spans) for row in rows)
    by_place = not regular or sparse or shifted
    if by_place:
        lines = [row.expandtabs() for row in rows]
        columns = [Cells(line[start:stop].strip() for line in lines) for start, stop in spans]
    else:
        columns = to_columns([words(row) for row in batch] for _, batch in in_batches(rows))
    groups = _groups(columns, spans if aligned or by_place else [], heading.names, described, by_place)
    grid = Grid([_joined(columns[start:stop]) for start, stop in groups], indexes, None)
    spans = [(spans[start][0], spans[stop - 1][1]) for start, stop in groups] if aligned or by_place else []
    grid.names = _heading_cells(heading.names, len(groups), spans)
    grid.names = grid.names if all(grid.names) else []
    grid.units = _heading_cells(heading.units, len(groups), spans)
    if not regular:
        _refuse_ragged(grid, rows, counts, described, notes)
    elif not by_place and len(_spans(rows, notes)) > width and not grid.names and not described:
        notes.warn(None, f"its values do not line up, and were taken in order. If blanks are values, {_GIVE_PLACES}.")
    _keep_rows(grid, rows, spans, groups if regular and not by_place else [], notes)
    return grid


def slicer(fields: list[FieldDescription]) -> Split:
    def split(line: str) -> list[str]:
        data = line.encode()
        return [data[each.start - 1 :][: each.width].decode(errors="replace").strip() for each in fields]

    return split


def split_as_told(rows: list[str], indexes: list[int], fields: list[FieldDescription], notes: Notes) -> Grid:
    end, longest = 0, max(map(len, rows))
    for each in sorted(fields, key=lambda each: each.start):
        if each.start <= end or each.width < 1 or each.start > longest + 1000:
            raise notes.refusal(None, f"column {each.name!r} overlaps the one before it, or lies outside the rows")
        end = each.start + each.width - 1
    check_size(rows, max(end, longest), notes)
    places = [(each.start, each.width) for each in fields]
    data = [row.encode() for row in rows]
    if len(set(map(len, rows))) == 1 < len(set(map(len, data))):
        notes.change("the columns were aligned by bytes, not by characters")
        return Grid(
            [Cells(row[at - 1 : at - 1 + n].strip() for row in rows) for at, n in places], indexes, None, None, places
        )
    columns = [Cells(row[at - 1 : at - 1 + n].decode(errors="replace").strip() for row in data) for at, n in places]
    _warn_of_cut_values(data, indexes, fields, notes)
    return Grid(columns, indexes, rows, None, places)


def check_size(rows: list[str], width: int, notes: Notes) -> None:
    if width * len(rows) > 2 * MAX_NBYTES:
        raise notes.refusal(
            None,
            f"with every record {width:,} bytes wide (the longest is {quoted(max(rows, key=len))}), the table would "
            f"pass the limit of {2 * MAX_NBYTES:,} bytes",
        )


def _warn_of_cut_values(data: list[bytes], indexes: list[int], fields: list[FieldDescription], notes: Notes) -> None:
    covered = {place for each in fields for place in (each.start - 1, each.start + each.width - 2)}
    for each in fields:
        before, after = each.start - 2, each.start + each.width - 1
        for outside, left in ((before, before), (after, after - 1)):
            cut = re.compile(rb"[-\d.][\d.]")
            found = (n for n, row in enumerate(data) if cut.match(row, left))
            if outside >= 0 and outside not in covered and (n := next(found, None)) is not None:
                notes.warn(
                    indexes[n], f"column {each.name!r} holds only part of a number. Check its `start` and `width`."
                )
                break


def _filled(rows: list[str]) -> Iterator[np.ndarray]:
    """For batches of rows, which characters are part of a word."""

    def plain(row: str) -> bytes:
        row = row.expandtabs()
        if not row.isascii() or '"' in row:
            row = re.sub(r"\s", " ", _WORD.sub(lambda word: "x" * len(word[0]), row))
        return row.encode()

    width = max(len(row.expandtabs()) for row in rows) + 1
    for _, batch in in_batches(rows):
        yield np.array(list(map(plain, batch)), f"S{width}").view(np.uint8).reshape(len(batch), -1) > 32


def _spans(rows: list[str], notes: Notes) -> list[Span]:
    """The stretches between the places where every row is blank."""
    check_size(rows, max(len(row.expandtabs()) for row in rows), notes)
    used = np.any([grid.any(axis=0) for grid in _filled(rows)], axis=0)
    edges = np.flatnonzero(np.diff(used, prepend=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _one_word_in_each(rows: list[str], spans: list[Span]) -> bool:
    ends = np.array([stop for _, stop in spans])
    counts = ((grid[:, :-1] & ~grid[:, 1:]).cumsum(axis=1)[:, ends - 1] for grid in _filled(rows))
    return all((each == np.arange(len(spans)) + 1).all() for each in counts)


def _lines_up(line: str, spans: list[Span]) -> bool:
    line = line.expandtabs()
    return not any(_is_glued(line[start:stop].strip()) for start, stop in spans)


def _is_glued(cell: str) -> bool:
    """Whether a cell holds what must be the values of two columns."""
    parts = words(cell)
    return len(parts) > 1 and kind_of(cell) is Kind.TEXT and (count_values(parts) == len(parts) or "  " in cell)


def _as_many(line: str, count: int) -> list[str]:
    """The line's words or phrases, if there are that many."""
    phrases = re.split(r"\s{2,}|\t", line.strip())
    with_units = re.findall(r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?", line)
    return next((each for each in (phrases, with_units, words(line)) if len(each) == count and all(each)), [])


def _placed(line: str, spans: list[Span]) -> list[str]:
    """Each word goes to the column that it overlaps most, or to the nearest; a phrase over one column stays whole."""
    cells = [""] * len(spans)
    for phrase in re.finditer(r"\S+(?: \S+)*", line.expandtabs()):
        under = sum(start < phrase.end() and phrase.start() < stop for start, stop in spans)
        for word in re.finditer(r"\S+" if under > 1 else ".+", phrase[0]):
            first, last = phrase.start() + word.start(), phrase.start() + word.end()
            overlaps = [min(last, stop) - max(first, start) for start, stop in spans]
            best = overlaps.index(max(overlaps))
            cells[best] = f"{cells[best]} {word[0]}".strip()
    return cells


def _heading_cells(line: str, count: int, spans: list[Span]) -> list[str]:
    """A name may stand over several words of a record. Only a line that is itself laid out is read by place."""
    found = _as_many(line, count) or (_placed(line, spans) if "  " in line.expandtabs().strip() else [])
    if not found and spans and len(words(line)) < count:
        found = _placed(line, spans)
    return [cell.strip('"') for cell in found]


def _groups(columns: list[Cells], spans: list[Span], names: str, described: int, by_place: bool) -> list[Span]:
    """Runs of columns that are one: a date and its clock time, or the words of a text."""
    count, firsts = len(columns), [each.text.lstrip("\n")[:200].partition("\n")[0] for each in columns]

    def runs(joins: list[bool]) -> list[Span]:
        return list(itertools.pairwise([0, *(n + 1 for n, join in enumerate(joins) if not join), count]))

    def fit(joins: list[bool]) -> bool:
        return described == len(runs(joins)) if described else bool(_as_many(names, len(runs(joins))))

    pairs = list(itertools.pairwise(firsts))
    never = [False] * len(pairs)
    clocks = [dates.is_date(one) and dates.is_clock(other) for one, other in pairs]
    close = [b[0] - a[1] == 1 for a, b in itertools.pairwise(spans)] or never
    texts = [near and not count_values(list(pair)) for near, pair in zip(close, pairs, strict=True)]
    phrases = [
        near and (count_values(list(pair)) < 2 or kind_of(" ".join(pair)) is not Kind.TEXT or dates.is_clock(pair[1]))
        for near, pair in zip(close, pairs, strict=True)
    ]
    choices = [never, clocks]
    if spans and "  " in names.expandtabs().strip():
        joins, placed = list(never), _placed(names, spans)
        for n in (n for n in range(count) if not placed[n]):
            if side := [k for k in (n - 1, n) if 0 <= k < len(pairs) and phrases[k]]:
                joins[side[0]] = True
        if not described and all(any(placed[start:stop]) for start, stop in runs(joins)) and not fit(clocks):
            return runs(joins)
        choices.append(joins)
    choices += [texts, [a or b for a, b in zip(texts, clocks, strict=True)], phrases]
    return runs(next(filter(fit, choices), texts if by_place else never))


def _joined(columns: list[Cells]) -> Cells:
    if not columns[1:]:
        return columns[0]
    return Cells(" ".join(filter(None, parts)) for parts in zip(*(each.all() for each in columns), strict=True))


def _refuse_ragged(grid: Grid, rows: list[str], counts: list[int], described: int, notes: Notes) -> None:
    """Rows that differ in their number of words are a table only if they stand in columns."""
    usual = Counter(counts).most_common(1)[0][0]
    odd = next(n for n, count in enumerate(counts) if count != usual)
    glued = any(_is_glued(cell) for each in grid.columns for cell in set(each.all()))
    named = len(grid.columns) == described or bool(grid.names)
    laid_out = len(grid.columns) > 1 and any("  " in row.expandtabs().strip() for row in rows)
    if glued or not (laid_out or (named and min(counts) >= len(grid.columns))):
        raise notes.refusal(
            grid.indexes[odd],
            f"has {counted(counts[odd], 'value')} ({quoted(rows[odd])}), but most lines have {usual}, and they do not "
            f"line up. Mend it; or, if it is no record, set `heading_lines` or `footer_lines`; or {_GIVE_PLACES}.",
        )
    if not named:
        notes.warn(
            grid.indexes[odd],
            f"has {counted(counts[odd], 'word')}, but most lines have {usual}, so the table was split into "
            f"{len(grid.columns)} columns where every record is blank. If that is wrong, {_GIVE_PLACES}.",
        )


def _keep_rows(grid: Grid, rows: list[str], spans: list[Span], by_words: list[Span], notes: Notes) -> None:
    """The rows stay as they are if each column has the same bytes in every one."""
    if not all(row.isascii() for row in rows):
        as_bytes = [row.encode().decode("ascii", "replace").replace("\ufffd", "x") for row in rows]
        found = _spans(as_bytes, notes)
        fits = by_words and len(found) == by_words[-1][1] and _one_word_in_each(as_bytes, found)
        spans = [(found[start][0], found[stop - 1][1]) for start, stop in by_words] if fits else []
    if spans and not any("\t" in row for row in rows):
        ends = [0, *(stop for _, stop in spans)]
        grid.rows, grid.places = rows, [(start + 1, stop - start) for start, stop in itertools.pairwise(ends)]
    for number, column in enumerate(grid.columns):
        if '"' in column.text and (bare := re.sub(r'(?m)^"([^"\n]*)"$', r"\1", column.text)) != column.text:
            grid.columns[number], grid.rows, grid.places = Cells([bare]), None, []
            notes.change("the quotes around values were removed")

"""Splitting records that have no delimiter: at spaces, or at the gutters between aligned columns."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dsn2pds.ancillary.model import MAX_NBYTES
from dsn2pds.ancillary.table_reader import dates
from dsn2pds.ancillary.table_reader.kinds import Kind, count_values, kind_of, likely_records
from dsn2pds.ancillary.table_reader.model import Cells, Grid, Heading, Notes, Split, in_batches, quoted, to_columns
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
    count, regular = counts.most_common(1)[0][0], len(counts) == 1
    laid_out = _is_laid_out(records) or (len(spans) == 1 and not regular)
    in_columns = (
        (len(spans) >= count or not regular or _in_phrases(records, spans)) if laid_out else len(spans) == count
    )
    if in_columns and all(_lines_up(line, spans) for line in records):
        joins = _joins(_by_place(records, spans), spans)
        groups = _runs(joins.phrases if laid_out or not regular else joins.clocks)
        count, spans = len(spans), _widened(spans, groups)
    elif laid_out and not regular and len(phrases := {len(_phrases(line)) for line in records}) == 1:
        return lambda line: _phrases(line) if _is_laid_out([line]) else words(line), phrases.pop()
    else:
        groups, spans = _runs([False] * (count - 1)), []

    def split(line: str) -> list[str]:
        found = _phrases(line) if spans and _is_laid_out([line]) else []
        if len(found) != len(groups):
            found = _as_many(line, len(groups)) if not (found and count_values(words(line))) else []
        if not found and len(words(line)) == count:
            found = [" ".join(words(line)[start:stop]) for start, stop in groups]
        if not found and spans and (_is_laid_out([line]) or line[0].isspace() or not spans[1:]):
            found = _placed(line, spans)
        return [word.strip('"') for word in found or words(line)]

    return split, len(groups)


def split_spaced(rows: list[str], indexes: list[int], heading: Heading, described: int, notes: Notes) -> Grid:
    counts, spans = [len(words(row)) for row in rows], _spans(rows, notes)
    width, regular = counts[0], len(set(counts)) == 1
    aligned = regular and len(spans) == width and _one_word_in_each(rows, spans)
    by_place = not regular or (not aligned and _stands_in_columns(rows, spans, heading.names, described))
    if by_place:
        columns = _by_place(rows, spans)
    else:
        columns = to_columns([words(row) for row in batch] for _, batch in in_batches(rows))
    if not (aligned or by_place):
        if len(spans) > width and not described and not _as_many(heading.names, width):
            notes.warn(None, f"its values do not line up, and were taken in order. If some are blank, {_GIVE_PLACES}.")
        spans = []
    groups = _groups(columns, spans, heading.names, described, by_place)
    grid = Grid([_joined(columns[start:stop]) for start, stop in groups], indexes, None)
    spans = _widened(spans, groups) if spans else []
    grid.names = _heading_cells(heading.names, len(groups), spans)
    grid.names = grid.names if all(grid.names) else []
    grid.units = _heading_cells(heading.units, len(groups), spans)
    if not regular:
        _refuse_ragged(grid, rows, counts, described, notes)
    _keep_rows(grid, rows, spans, [] if by_place else groups, notes)
    return grid


def check_size(rows: list[str], width: int, notes: Notes) -> None:
    if width * len(rows) > 2 * MAX_NBYTES:
        raise notes.refusal(
            None,
            f"with every record {width:,} bytes wide (the longest is {quoted(max(rows, key=len))}), the table would "
            f"pass the limit of {2 * MAX_NBYTES:,} bytes",
        )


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


def _is_laid_out(lines: list[str]) -> bool:
    return any("  " in line.expandtabs().strip() for line in lines)


def _stands_in_columns(rows: list[str], spans: list[Span], names: str, described: int) -> bool:
    """Rows may have the same number of words by chance, with their blanks and phrases in different columns."""
    if not _is_laid_out(rows) or not all(_lines_up(row, spans) for row in rows):
        return False
    width, phrases = len(words(rows[0])), _runs(_joins(_by_place(rows[:300], spans), spans).phrases)
    wanted = described or (len(_phrases(names)) if _is_laid_out([names]) else len(words(names)))
    if len(spans) == width or wanted in (len(spans), len(phrases)):
        return True
    return wanted != width and _in_phrases(rows, spans)


def _in_phrases(rows: list[str], spans: list[Span]) -> bool:
    return all(len(_phrases(row)) == len(spans) for row in rows)


def _by_place(rows: list[str], spans: list[Span]) -> list[Cells]:
    lines = [row.expandtabs() for row in rows]
    return [Cells(line[start:stop].strip() for line in lines) for start, stop in spans]


def _phrases(line: str) -> list[str]:
    return re.split(r"\s{2,}|\t", line.strip())


def _as_many(line: str, count: int) -> list[str]:
    """The line's words or phrases, if there are that many."""
    with_units = re.findall(r'"[^"]*"|[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?', line)
    with_units = with_units if "".join("".join(with_units).split()) == "".join(line.split()) else []
    return next((each for each in (_phrases(line), with_units, words(line)) if len(each) == count and all(each)), [])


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
    """Prose is not read by place, where it could seem to name every column."""
    found = _as_many(line, count)
    if not found and spans and (_is_laid_out([line]) or len(words(line)) < count):
        if len(_phrases(line)) > count:
            line = re.sub(r"\S+(?: \S+)*", lambda phrase: _if_over_values(phrase, spans), line.expandtabs())
        found = _placed(line, spans)
    return [cell.strip('"') for cell in found]


def _if_over_values(phrase: re.Match[str], spans: list[Span]) -> str:
    """The name of a column that is all blank must not join its neighbour's."""
    is_over = any(start < phrase.end() and phrase.start() < stop for start, stop in spans)
    return phrase[0] if is_over else " " * len(phrase[0])


@dataclass
class _Joins:
    """For each gutter, whether the columns on its two sides are one, by bolder and bolder rules."""

    never: list[bool]
    clocks: list[bool]
    """A date and its time."""
    texts: list[bool]
    """Words with one space between them."""
    phrases: list[bool]
    """Both, and such as DSS 14 and 5 Mar 1979, where other columns stand farther apart."""


def _joins(columns: list[Cells], spans: list[Span]) -> _Joins:
    tops = [each.text[:5000].split("\n")[:50] for each in columns]
    typed = [all(kind_of(cell) is not Kind.TEXT for cell in top) for top in tops]
    pairs = list(itertools.pairwise(next(filter(None, top), "") for top in tops))
    never = [False] * len(pairs)
    close = [b[0] - a[1] == 1 for a, b in itertools.pairwise(spans)] or never
    clocks = [dates.is_date(one) and (dates.is_clock(other)) for one, other in pairs]
    sides = [one + other for one, other in itertools.pairwise(typed)]
    texts = [near and side == 0 for near, side in zip(close, sides, strict=True)]
    whole = [
        clock or kind_of(" ".join(pair)) is Kind.NUMBER or dates.is_clock(pair[1])
        for clock, pair in zip(clocks, pairs, strict=True)
    ]
    airy = not all(close) and not any(
        near and side == 2 and not one for near, side, one in zip(close, sides, whole, strict=True)
    )
    phrases = [clock or text or (near and airy) for clock, text, near in zip(clocks, texts, close, strict=True)]
    return _Joins(never, clocks, texts, phrases)


def _runs(joins: list[bool]) -> list[Span]:
    return list(itertools.pairwise([0, *(n + 1 for n, join in enumerate(joins) if not join), len(joins) + 1]))


def _widened(spans: list[Span], groups: list[Span]) -> list[Span]:
    return [(spans[start][0], spans[stop - 1][1]) for start, stop in groups]


def _groups(columns: list[Cells], spans: list[Span], names: str, described: int, by_place: bool) -> list[Span]:
    """Runs of columns that are one, as far as the config or the names bear it out."""
    joins = _joins(columns, spans)
    both = [clock or text for clock, text in zip(joins.clocks, joins.texts, strict=True)]
    choices = [_runs(each) for each in (joins.never, joins.clocks, joins.texts, both, joins.phrases)]
    if _is_laid_out([names]) and spans:
        placed, unnamed = _placed(names, spans), list(joins.never)
        for n in (n for n, name in enumerate(placed) if not name):
            if side := [k for k in (n - 1, n) if 0 <= k < len(unnamed) and joins.phrases[k]]:
                unnamed[side[0]] = True
        by_names = [each for each in (_runs(unnamed), *choices) if all(_placed(names, _widened(spans, each)))]
        exact = [each for each in by_names if len(each) == len(_phrases(names))]
        if by_names and not described:
            return (exact or by_names)[0]
        choices += by_names
    fitting = (each for each in choices if (len(each) == described if described else _as_many(names, len(each))))
    apart = [phrase and not clock for phrase, clock in zip(joins.phrases, joins.clocks, strict=True)]
    return next(fitting, _runs(apart if by_place else joins.never))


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
    laid_out = len(grid.columns) > 1 and _is_laid_out(rows)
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
            f"{counted(len(grid.columns), 'column')} where every record is blank. If that is wrong, {_GIVE_PLACES}.",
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

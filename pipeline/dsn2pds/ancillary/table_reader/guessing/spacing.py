"""Where the columns stand in a table that has no delimiter."""

import itertools
import re
from collections import Counter
from typing import NamedTuple

from dsn2pds.ancillary.table_reader import dates
from dsn2pds.ancillary.table_reader.guessing.kinds import Kind, count_values, kind_of, likely_records
from dsn2pds.ancillary.table_reader.model import Grid, Notes, Span, Split, quoted
from dsn2pds.ancillary.table_reader.spaced import WORD, check_size, cutter, words
from dsn2pds.wording import counted

_GIVE_PLACES = "give each column's `start` and `width` under `columns`"
_OUTLINE = " " * 33 + "x" * 95
_OVERFLOW = re.compile(r"(?<=[\d.])\*{4,}")


def splitter(sample: list[str]) -> tuple[Split, int]:
    """A first way to split lines, good enough to find the heading, and the number of columns that it gives."""
    records = likely_records(_with_overflows_apart(sample))
    spans, counts = _spans(_outlines(records)), Counter(len(words(line)) for line in records)
    count, regular = counts.most_common(1)[0][0], len(counts) == 1
    laid_out = _is_laid_out(records) or (len(spans) == 1 and not regular)
    in_phrases = all(len(_phrases(row)) == len(spans) for row in records)
    in_columns = (len(spans) >= count or not regular or in_phrases) if laid_out else len(spans) == count
    if in_columns and _lines_up(records, spans):
        joins = _joins(records, spans)
        groups = _runs(joins.phrases if laid_out or not regular else joins.clocks)
        count, spans = len(spans), _widened(spans, groups)
    else:
        groups, spans = _runs([False] * (count - 1)), []

    def split(line: str) -> list[str]:
        found = _phrases(line) if spans and _is_laid_out([line]) else []
        if len(found) != len(groups):
            found = _as_many(line, len(groups)) if not (found and count_values(words(line))) else []
        if not found and len(words(line)) == count:
            found = [" ".join(words(line)[start:stop]) for start, stop in groups]
        if not found and spans and (_is_laid_out([line]) or line[0].isspace()):
            found = _placed(line, spans)
        return [word.strip('"') for word in found or words(line)]

    return split, len(groups)


def find_spacing(rows: list[str], names: str, described: int, notes: Notes) -> tuple[list[Span], list[Span]]:
    """The stretches that hold values, or none if the rows are to be cut into words; and the runs that make a column."""
    check_size(rows, max(len(row.expandtabs()) for row in rows), notes)
    outlines = _outlines(apart := _with_overflows_apart(rows))
    spans, width, regular = _spans(outlines), len(words(apart[0])), len({len(each.split()) for each in outlines}) == 1
    aligned = regular and len(spans) == width and all(all(cutter(spans)(each)) for each in outlines)
    by_place = not regular or (not aligned and (apart != rows or _stands_in_columns(rows, spans, names, described)))
    if not (aligned or by_place):
        if len(spans) > width and not described and not _as_many(names, width):
            notes.warn(None, f"its values do not line up, and were taken in order. If some are blank, {_GIVE_PLACES}.")
        spans = []
    return spans, _groups(apart, spans, names, described, by_place)


def _with_overflows_apart(rows: list[str]) -> list[str]:
    """Fortran fills the whole field of too large a number with asterisks, which then touch the value before."""
    if not any("****" in row for row in rows) or len({len(words(row)) for row in rows}) == 1:
        return rows
    return [_OVERFLOW.sub(lambda run: "***".rjust(len(run[0])), row) for row in rows]


def _outlines(rows: list[str]) -> set[str]:
    """The distinct rows, with an x for each character of a word."""

    def outline(line: str) -> str:
        if line.isascii() and '"' not in line:
            return line.translate(_OUTLINE)
        return re.sub(r"\s", " ", WORD.sub(lambda word: "x" * len(word[0]), line))

    return {outline(row.expandtabs()) for row in rows}


def _spans(outlines: set[str]) -> list[Span]:
    """The stretches between the places where every row is blank."""
    used = "".join(map(max, itertools.zip_longest(*outlines, fillvalue=" ")))
    return [found.span() for found in re.finditer("x+", used)]


def _lines_up(rows: list[str], spans: list[Span]) -> bool:
    return not any(_is_glued(cell) for row in map(cutter(spans), rows) for cell in row if " " in cell)


def _is_glued(cell: str) -> bool:
    """Whether a cell holds what must be the values of two columns."""
    parts = words(cell)
    return len(parts) > 1 and kind_of(cell) is Kind.TEXT and (count_values(parts) == len(parts) or "  " in cell)


def _is_laid_out(lines: list[str]) -> bool:
    return any("  " in line.expandtabs().strip() for line in lines)


def _stands_in_columns(rows: list[str], spans: list[Span], names: str, described: int) -> bool:
    """Rows may have the same number of words by chance, with their blanks and phrases in different columns."""
    if not _is_laid_out(rows) or not _lines_up(rows, spans):
        return False
    width, phrases = len(words(rows[0])), _runs(_joins(rows, spans).phrases)
    wanted = described or (len(_phrases(names)) if _is_laid_out([names]) else len(words(names)))
    if len(spans) == width or wanted in (len(spans), len(phrases)):
        return True
    return wanted != width and all(len(_phrases(row)) == len(spans) for row in rows)


def _phrases(line: str) -> list[str]:
    return re.split(r"\s{2,}|\t", line.strip())


def _as_many(line: str, count: int) -> list[str]:
    """The line's words or phrases, if there are that many."""
    with_units = re.findall(r'"[^"]*"|[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?', line)
    with_units = with_units if "".join("".join(with_units).split()) == "".join(line.split()) else []
    return next((each for each in (_phrases(line), with_units, words(line)) if len(each) == count and all(each)), [])


def _placed(line: str, spans: list[Span], only_over_values: bool = False) -> list[str]:
    """Each word goes to the column that it overlaps most, or to the nearest; a phrase over one column stays whole."""
    cells = [""] * len(spans)
    for phrase in re.finditer(r"\S+(?: \S+)*", line.expandtabs()):
        under = sum(start < phrase.end() and phrase.start() < stop for start, stop in spans)
        if only_over_values and not under:
            continue  # The name of a column that is all blank must not join its neighbour's.
        for word in re.finditer(r"\S+" if under > 1 else ".+", phrase[0]):
            first, last = phrase.start() + word.start(), phrase.start() + word.end()
            overlaps = [min(last, stop) - max(first, start) for start, stop in spans]
            best = overlaps.index(max(overlaps))
            cells[best] = f"{cells[best]} {word[0]}".strip()
    return cells


def heading_cells(line: str, spans: list[Span], groups: list[Span]) -> list[str]:
    """Prose is not read by place, where it could seem to name every column."""
    count, spans = len(groups), _widened(spans, groups) if spans else []
    found = _as_many(line, count)
    if not found and spans and (_is_laid_out([line]) or len(words(line)) < count):
        found = _placed(line, spans, only_over_values=len(_phrases(line)) > count)
    return [cell.strip('"') for cell in found]


class _Joins(NamedTuple):
    """For each gutter, whether the columns on its two sides are one, by bolder and bolder rules."""

    never: list[bool]
    clocks: list[bool]
    """A date and its time."""
    texts: list[bool]
    """Words with one space between them."""
    phrases: list[bool]
    """Both, and such as DSS 14 and 5 Mar 1979, where other columns stand farther apart."""


def _joins(rows: list[str], spans: list[Span]) -> _Joins:
    tops = list(zip(*map(cutter(spans), rows[:50]), strict=True))
    typed = [all(kind_of(cell) is not Kind.TEXT for cell in top) for top in tops]
    pairs = list(itertools.pairwise(next(filter(None, top), "") for top in tops))
    gutters = range(len(pairs))
    close = [bool(spans) and spans[n + 1][0] - spans[n][1] == 1 for n in gutters]
    clocks = [dates.is_date(one) and bool(dates.CLOCK.fullmatch(other)) for one, other in pairs]
    texts = [close[n] and not (typed[n] or typed[n + 1]) for n in gutters]
    whole = [kind_of(" ".join(pair)) is Kind.NUMBER or dates.CLOCK.fullmatch(pair[1]) for pair in pairs]
    airy = not all(close) and not any(close[n] and typed[n] and typed[n + 1] and not whole[n] for n in gutters)
    return _Joins([False] * len(pairs), clocks, texts, [clocks[n] or texts[n] or (close[n] and airy) for n in gutters])


def _runs(joins: list[bool]) -> list[Span]:
    return list(itertools.pairwise([0, *(n + 1 for n, join in enumerate(joins) if not join), len(joins) + 1]))


def _widened(spans: list[Span], groups: list[Span]) -> list[Span]:
    return [(spans[start][0], spans[stop - 1][1]) for start, stop in groups]


def _groups(rows: list[str], spans: list[Span], names: str, described: int, by_place: bool) -> list[Span]:
    """Runs of columns that are one, as far as the config or the names bear it out."""
    joins = _joins(rows, spans)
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


def refuse_ragged(grid: Grid, rows: list[str], described: int, notes: Notes) -> None:
    """Rows that differ in their number of words are a table only if they stand in columns."""
    counts = [len(words(row)) for row in _with_overflows_apart(rows)]
    if min(counts) == max(counts):
        return
    usual = Counter(counts).most_common(1)[0][0]
    odd = next(n for n, count in enumerate(counts) if count != usual)
    glued = any(_is_glued(cell) for each in grid.columns for cell in each if " " in cell)
    named = len(grid.columns) == described or bool(grid.names)
    laid_out = len(grid.columns) > 1 and _is_laid_out(rows)
    cause = f"has {counted(counts[odd], 'value')} ({quoted(rows[odd])}), but most lines have {usual}"
    if glued or not (laid_out or (named and min(counts) >= len(grid.columns))):
        cure = f"Mend it; or, if it is no record, set `heading_lines` or `footer_lines`; or {_GIVE_PLACES}."
        raise notes.refusal(grid.indexes[odd], f"{cause}, and they do not line up. {cure}")
    if not named:
        done = f"the table was split into {counted(len(grid.columns), 'column')} where every record is blank"
        notes.warn(grid.indexes[odd], f"{cause}, so {done}. If that is wrong, {_GIVE_PLACES}.")

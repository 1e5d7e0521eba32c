"""Weighing a line against the columns below it: is it more like their values, or like their names?"""

import itertools
import re
from dataclasses import dataclass

from dsn2pds.ancillary.table_reader import numbers
from dsn2pds.ancillary.table_reader.delimited import filled_width
from dsn2pds.ancillary.table_reader.guessing import vocabulary
from dsn2pds.ancillary.table_reader.guessing.kinds import VALUES, Kind, count_values, kind_of


@dataclass
class Line:
    index: int
    text: str
    cells: list[str]
    fits: bool
    """Whether it has as many cells as a record."""
    after_break: bool
    """Whether a rule or an empty line stands just above."""
    after_rule: bool

    def __post_init__(self) -> None:
        self.filled = [cell for cell in self.cells if cell]
        self.values, self.name_words = count_values(self.filled), sum(map(vocabulary.is_name, self.filled))
        self.is_sure = 2 * self.name_words > len(self.filled)


@dataclass
class Weight:
    values: int = 0
    """Numbers or times, where their column has such."""
    anchors: int = 0
    """Times in their column, and texts like those below: what no heading has."""
    gaps: int = 0
    words: int = 0
    """Cells that cannot be values of their column."""
    hints: int = 0
    """Texts that read like a name, over texts that do not."""

    @property
    def leans_to_names(self) -> bool:
        return self.hints > self.anchors


class Columns:
    """A sample of a table. `needed` is its width less any empty columns at the end."""

    def __init__(self, sample: list[list[str]], width: int) -> None:
        rows = [row[:width] for row in sample if filled_width(row) <= width <= len(row)]
        self.rows = list(itertools.dropwhile(lambda row: not count_values(row), rows)) or rows
        self.width, self.needed = width, max(map(filled_width, self.rows), default=width)
        self.kinds = [_column_kind([kind_of(row[n]) for row in self.rows]) for n in range(width)]
        self._weights: dict[int, Weight] = {}

    def pairs(self, line: Line) -> list[tuple[str, Kind]]:
        return list(zip(line.cells, self.kinds, strict=False)) if line.fits else []

    def _below(self, line: Line) -> list[list[str]]:
        """The sample's other rows, without this line, its repeats and those above it."""
        cells = line.cells + [""] * (self.width - len(line.cells))
        start = self.rows.index(cells) if cells in self.rows else 0
        return [row for row in self.rows[start:] if row != cells]

    def weigh(self, line: Line) -> Weight:
        if line.index in self._weights:
            return self._weights[line.index]
        weight, below = self._weights.setdefault(line.index, Weight()), self._below(line)
        for number, (cell, column_kind) in enumerate(self.pairs(line)):
            kind, column = kind_of(cell), [row[number] for row in below if row[number]]
            is_typed = column_kind in VALUES
            if kind is Kind.GAP:
                weight.gaps += 1
            elif kind in VALUES and (kind is column_kind or not is_typed):
                weight.values += 1
                weight.anchors += kind is Kind.TIME and kind is column_kind
            elif kind is Kind.TEXT and is_alike(cell, column) and not (is_typed and vocabulary.is_name(cell)):
                weight.anchors += 1
            elif cell and is_typed:
                weight.words += 1
            elif cell:
                weight.hints += _is_hint(cell, column)
        return weight

    def stands_out(self, line: Line) -> bool:
        """Whether its numbers look like labels: years, channels or levels in order, unlike the values below."""
        below = self._below(line)
        places = [n for n, (cell, kind) in enumerate(self.pairs(line)) if kind is kind_of(cell) is Kind.NUMBER]
        own = [_value(line.cells[n]) for n in places]
        columns = [[row[n] for row in below if kind_of(row[n]) is Kind.NUMBER] for n in places]
        if not own or not all(columns) or own not in (sorted(set(own)), sorted(set(own), reverse=True)):
            return False
        has_integers = any(cell.lstrip("+-").isdigit() for column in columns for cell in column)
        whole = all(line.cells[n].isdigit() for n in places) and not has_integers
        far = all(_is_far(value, list(map(_value, column))) for value, column in zip(own, columns, strict=True))
        even = len(own) > 2 and len({b - a for a, b in itertools.pairwise(own)}) == 1
        if self.weigh(line).words or self.weigh(line).hints:
            return whole or far or even
        return len(own) > 1 and ((far and (whole or len(below) > 1)) or (whole and even))


def _column_kind(kinds: list[Kind]) -> Kind:
    best = max((Kind.TIME, Kind.NUMBER), key=kinds.count)
    return best if kinds.count(best) >= max(kinds.count(Kind.TEXT), 1) else Kind.TEXT


def is_alike(cell: str, column: list[str]) -> bool:
    """Whether a text comes again below, perhaps with other digits, as VC139 over VC140."""
    pattern = re.compile(r"[-+\d.,]+".join(map(re.escape, re.split(r"[-+\d.,]*\d[-+\d.,]*", cell[:200]))))
    return any(other == cell or (len(other) <= 200 and pattern.fullmatch(other)) for other in column)


def _is_hint(cell: str, column: list[str]) -> bool:
    if vocabulary.is_name(cell):
        return 2 * sum(map(vocabulary.is_name, column[:20])) <= len(column[:20])
    coded = len(column) > 1 and all(re.search(r"\d", other) for other in column)
    return coded and (not re.search(r"\d", cell) or all(is_alike(column[0], [other]) for other in column[:20]))


def _value(cell: str) -> float:
    return float(numbers.respell(cell, "point") or numbers.respell(cell, "comma") or "inf")


def _is_far(value: float, column: list[float]) -> bool:
    low, high = min(column), max(column)
    return max(low - value, value - high) > 3 * (high - low) and (value > 3 * high > 0 or 0 < 3 * value < low)

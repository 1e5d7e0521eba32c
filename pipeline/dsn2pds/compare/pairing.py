"""Decides which files, tables and columns of two products correspond."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Generic, TypeVar

from dsn2pds.validation.tables.layout import Field, Table

Item = TypeVar("Item")


def plain(name: str) -> str:
    """A name less its case and punctuation."""
    return re.sub(r"[\W_]+", "", name).casefold()


class Pairing(Generic[Item]):
    """Pairs items by one key after another. `a` and `b` hold those still unpaired."""

    def __init__(self, a: list[Item], b: list[Item]) -> None:
        self.a, self.b = a, b
        self.pairs: list[tuple[Item, Item]] = []

    def by(self, *keys: Callable[[Item], Hashable]) -> "Pairing[Item]":
        """Items that share a key pair off in order, if both sides have as many. An empty key pairs nothing."""
        for key in keys:
            groups: dict[Hashable, tuple[list[Item], list[Item]]] = defaultdict(lambda: ([], []))
            for side, items in enumerate((self.a, self.b)):
                for item in items:
                    groups[key(item)][side].append(item)
            for shared, (in_a, in_b) in groups.items():
                if shared and len(in_a) == len(in_b):
                    self.pairs += zip(in_a, in_b, strict=True)
            taken = {id(item) for pair in self.pairs for item in pair}
            self.a, self.b = ([item for item in items if id(item) not in taken] for items in (self.a, self.b))
        return self

    def unpaired(self) -> list[tuple[str, Item]]:
        return [("A", item) for item in self.a] + [("B", item) for item in self.b]


@dataclass(frozen=True)
class ComparedColumn:
    """A field, or some of its repetitions."""

    field: Field
    repetitions: list[int] | None = None


def placement(field: Field) -> Hashable:
    return field.offset, field.length, field.repeats, field.bits, field.data_type


def pair_columns(
    a: Table, b: Table
) -> tuple[list[tuple[ComparedColumn, ComparedColumn]], list[tuple[str, Field]], int]:
    """The pairs, the fields left over, and how many of A's fields were paired by position."""
    pairing = Pairing(a.fields, b.fields).by(lambda f: (f.name, f.count), lambda f: (plain(f.name), f.count))
    named = len(pairing.pairs)
    if a.kind == b.kind == "Binary" and a.record_length == b.record_length:
        pairing.by(placement)
    pairs = [(ComparedColumn(in_a), ComparedColumn(in_b)) for in_a, in_b in pairing.pairs]
    if sum(field.count for field in pairing.a) != sum(field.count for field in pairing.b):
        return pairs, pairing.unpaired(), len(pairs) - named
    # A group on one side may be separate fields on the other, so pair cell by cell.
    cells: dict[tuple[Field, Field], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for (field_a, place_a), (field_b, place_b) in zip(_in_order(pairing.a), _in_order(pairing.b), strict=True):
        cells[field_a, field_b][0].append(place_a)
        cells[field_a, field_b][1].append(place_b)
    pairs += [(_column(fields[0], places[0]), _column(fields[1], places[1])) for fields, places in cells.items()]
    return pairs, [], len(a.fields) - named


def _column(field: Field, repetitions: list[int]) -> ComparedColumn:
    return ComparedColumn(field, None if len(repetitions) == field.count else repetitions)


def _in_order(fields: list[Field]) -> list[tuple[Field, int]]:
    """Each field and repetition, as they follow each other in a record."""
    cells = [(offset, field, place) for field in fields for place, offset in enumerate(field.offsets().tolist())]
    return [(field, place) for _, field, place in sorted(cells, key=lambda cell: cell[0])]

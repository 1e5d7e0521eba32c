"""What the steps of reading a table hand to each other."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from dsn2pds.config.ancillary import TableSettings
from dsn2pds.errors import InputError
from dsn2pds.tables.description import FieldDescription

DELIMITERS = {"tab": "\t", "bar": "|", "semicolon": ";", "comma": ","}
DELIMITER_NAMES = {mark: name for name, mark in DELIMITERS.items()}
PDS4_DELIMITERS = {"\t": "Horizontal Tab", "|": "Vertical Bar", ";": "Semicolon", ",": "Comma"}
NUMERIC_TYPES = ("ASCII_Integer", "ASCII_NonNegative_Integer", "ASCII_Real")
CONTINUED = "\v"
"""Stands for a line that was joined to the one above. No decoded text holds it."""
BATCH_NBYTES = 1 << 17
Split = Callable[[str], list[str]]
Span = tuple[int, int]


@dataclass
class Notes:
    """What there is to say of one table."""

    name: str
    line_word: str = "line"
    changes: list[str] = field(default_factory=list)
    """Of the layout alone."""
    rewrites: list[str] = field(default_factory=list)
    """Of values."""
    moved: list[str] = field(default_factory=list)
    """Comments among the records and lines below them, which the label quotes."""
    faults: list[str] = field(default_factory=list)
    """Where the file is not as its own label says."""
    warnings: list[str] = field(default_factory=list)
    in_doubt: set[int] = field(default_factory=set)
    """The numbers of the columns whose type was warned of."""

    def change(self, text: str) -> None:
        if text not in self.changes:
            self.changes.append(text)

    def warn(self, index: int | None, text: str) -> None:
        self.warnings.append(self._at(index, text))

    def refusal(self, index: int | None, text: str) -> InputError:
        return InputError(self._at(index, text))

    def _at(self, index: int | None, text: str) -> str:
        return f"{self.name}: {text}" if index is None else f"{self.name}, {self.line_word} {index + 1}: {text}"


class Cells:
    """A column, or the records, held as one string: a list of them would take many times the file's size."""

    def __init__(self, cells: Iterable[str]) -> None:
        rest = iter(cells)
        self.text = "\n".join(map("\n".join, iter(lambda: list(itertools.islice(rest, 4096)), [])))

    def __len__(self) -> int:
        return self.text.count("\n") + 1

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(piece.split("\n") for piece in self.pieces())

    def pieces(self) -> Iterator[str]:
        start = 0
        while (stop := self.text.find("\n", start + BATCH_NBYTES)) >= 0:
            yield self.text[start:stop]
            start = stop + 1
        yield self.text[start:]


@dataclass
class Heading:
    length: int
    names: str = ""
    """The line that names the columns, if any does."""
    units: str = ""


@dataclass
class Grid:
    """The records, split into columns."""

    columns: list[Cells]
    indexes: Sequence[int]
    """Where each record stands among the file's lines, from 0."""
    rows: list[str] | None
    """The records as supplied; None if they cannot be archived so."""
    delimiter: str | None = None
    places: list[Span] = field(default_factory=list)
    """In `rows` with no delimiter, each column's first byte (from 1) and width."""
    by_characters: bool = True
    """Whether the places count characters instead."""
    names: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    as_quoted: dict[int, Cells] = field(default_factory=dict)
    """The columns that have spaces just inside their quotes, with those spaces."""
    margin: int = 0
    """How many empty columns were dropped on the left."""


@dataclass
class SuppliedTable:
    heading: list[str]
    rows: Cells | list[str]
    fields: list[FieldDescription]
    columns: list[Cells]
    delimiter: str | None
    notes: Notes
    settings: TableSettings
    """Those that were given, and those that were guessed; but for `columns`."""
    places: list[Span]
    """Of the columns in the supplied file, if they have the same bytes in every record."""


def quoted(text: str) -> str:
    text = " ".join(text.split())
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def in_batches(rows: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Each with the number of rows before it."""
    step = max(BATCH_NBYTES // max(*map(len, rows), 1), 1)
    return ((first, rows[first : first + step]) for first in range(0, len(rows), step))


def to_columns(batches: Iterable[Iterable[list[str]]]) -> list[Cells]:
    texts: dict[int, bytearray] = defaultdict(bytearray)  # These grow in place, where pieces would be held twice.
    for batch in batches:
        for number, column in enumerate(zip(*batch, strict=True)):
            texts[number] += "\n".join([*column, ""]).encode()
    return [Cells([texts.pop(number)[:-1].decode()]) for number in range(len(texts))]

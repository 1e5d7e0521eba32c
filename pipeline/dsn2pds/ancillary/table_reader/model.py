"""What the steps of reading a table hand to each other."""

import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from dsn2pds.errors import InputError
from dsn2pds.tables.description import FieldDescription

DELIMITERS = {"tab": "\t", "bar": "|", "semicolon": ";", "comma": ","}
PDS4_DELIMITERS = {"\t": "Horizontal Tab", "|": "Vertical Bar", ";": "Semicolon", ",": "Comma"}
NUMERIC_TYPES = ("ASCII_Integer", "ASCII_NonNegative_Integer", "ASCII_Real")
CONTINUED = "\v"
"""Stands for a line that was joined to the one above. No decoded text holds it."""
BATCH_NBYTES = 1 << 20
Split = Callable[[str], list[str]]


@dataclass
class Notes:
    """What there is to say of one file."""

    name: str
    line_word: str = "line"
    changes: list[str] = field(default_factory=list)
    """Of the layout alone."""
    rewrites: list[str] = field(default_factory=list)
    """Of values."""
    moved: list[str] = field(default_factory=list)
    """Comments among the records and lines below them, which the label quotes."""
    warnings: list[str] = field(default_factory=list)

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
    """A column, held as one string: a list of them would take many times the file's size."""

    def __init__(self, cells: Iterable[str]) -> None:
        self.text = "\n".join(cells)

    def all(self) -> list[str]:
        return self.text.split("\n")

    def encoded(self) -> Iterator[bytes]:
        return (line[:-1] for line in io.BytesIO(f"{self.text}\n".encode()))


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
    indexes: list[int]
    """Where each record stands among the file's lines, from 0."""
    rows: list[str] | None
    """The records as supplied; None if they cannot be archived so."""
    delimiter: str | None = None
    places: list[tuple[int, int]] = field(default_factory=list)
    """In `rows` with no delimiter, each column's first byte (from 1) and width."""
    names: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)


@dataclass
class SuppliedTable:
    heading: list[str]
    rows: list[bytes]
    fields: list[FieldDescription]
    columns: list[Cells]
    delimiter: str | None
    notes: Notes


def quoted(text: str) -> str:
    text = " ".join(text.split())
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def in_batches(rows: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Runs of about a megabyte, each with the number of rows before it."""
    step = max(BATCH_NBYTES // max(map(len, rows)), 1)
    return ((first, rows[first : first + step]) for first in range(0, len(rows), step))


def to_columns(batches: Iterable[list[list[str]]]) -> list[Cells]:
    pieces = [["\n".join(map(str.strip, column)) for column in zip(*batch, strict=True)] for batch in batches]
    return [Cells(column) for column in zip(*pieces, strict=True)]

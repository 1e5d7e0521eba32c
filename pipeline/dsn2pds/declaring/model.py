"""A binary table as a label of either standard describes it."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from dsn2pds.formats.declared import cells
from dsn2pds.records.layout import WORD_BITS

FieldType = Literal["unsigned", "signed", "bcd", "float", "text", "spare"]
_NO_UNIT = ("N/A", "NA", "NONE", "NULL", "UNK", "UNKNOWN")
_UNUSED = re.compile(r"(^|_)(spares?|unused|not_used|reserved|pad|padding|fill|filler)\d*($|_)")


@dataclass(frozen=True)
class Repetition:
    """So many copies of a field, each `stride_bits` after the one before: a container, a group, or ITEMS."""

    count: int
    stride_bits: int


@dataclass(frozen=True)
class LabelField:
    """A column, a bit column or a field, with all its repetitions."""

    name: str
    """In lower case with underscores."""
    where: str
    """Its place in the label, such as "line 12"."""
    start_bit: int
    """From 0 in the record. In a little-endian word, it is counted as if the word's bytes had been reversed."""
    bits: int
    type: FieldType
    little_endian_word: tuple[int, int] | None = None
    """If it is or lies in such a word: the word's bits before it, and the word's length in bits."""
    repetitions: tuple[Repetition, ...] = ()
    """The outermost first."""
    scale: str = "1"
    unit: str = ""
    description: str = ""
    parent: str = ""
    """The name of the column or the group that holds it."""
    parent_description: str = ""
    part_of: str = ""
    """If it is one of the parts into which we cut a field, that field's name."""

    @property
    def stop_bit(self) -> int:
        """Where its first value ends."""
        return self.start_bit + self.bits

    @property
    def is_integer(self) -> bool:
        return self.type in ("unsigned", "signed", "bcd")

    @property
    def is_unused(self) -> bool:
        """True if its type or its name says that it has no meaning."""
        return self.type == "spare" or bool(_UNUSED.search(self.name))


@dataclass(frozen=True)
class LabelRecord:
    """The record of one binary table."""

    nbytes: int
    """0 if the label does not say."""
    file_name: str
    """Of the data file; empty if the label is attached to it, or names none."""
    offset: int
    """Of the first record in that file."""
    fields: list[LabelField]


@dataclass
class Remarks:
    """What the user must be told of a label: each thing that could not be carried over, with its line."""

    label: Path
    texts: list[str] = field(default_factory=list)

    def add(self, where: str, text: str) -> None:
        """Add a remark, unless a repetition of the same field has already made it."""
        if (line := f"{self.label.name}, {where}: {text}") not in self.texts:
            self.texts.append(line)


def label_name(text: str) -> str:
    """A label's name for a field, as a field table writes it. Room is left for the endings that we may add."""
    return cells.plain_word(text)[: cells.LONGEST_NAME - 30].strip("_") or "unnamed"


def label_unit(text: str) -> str:
    """A label's unit; nothing for N/A and the like."""
    return "" if text.upper() in _NO_UNIT else text


def label_scale(text: str, name: str, where: str, remarks: Remarks) -> str:
    """A label's scaling factor as a plain decimal; 1 if it has none, or one that cannot be used."""
    if not label_unit(text):
        return "1"
    try:
        return cells.scale(text)
    except ValueError as error:
        remarks.add(where, f"{name} is drafted with no scale, as {error}")
        return "1"


def with_offset(description: str, offset: str, name: str, where: str, remarks: Remarks) -> str:
    """A description with any offset that the label adds to the value, for which a field table has no column."""
    if not label_unit(offset) or re.fullmatch(r"[+-]?0*\.?0*(e[+-]?\d+)?", offset.lower()):
        return description
    remarks.add(where, f"the offset {offset} of {name} is not applied; its description now gives it")
    return f"{description} Add {offset} to this value to get the quantity.".strip()


def why_undecodable(field: LabelField) -> str:
    """Why a field table cannot have a field of this type and size; nothing if it can."""
    fills_whole_bytes = field.start_bit % 8 == 0 and field.bits % 8 == 0
    if field.is_integer and field.start_bit % 8 + field.bits > max(WORD_BITS):
        return f"a number of {field.bits:,} bits"
    if field.type == "float" and not (field.bits in (32, 64) and fills_whole_bytes):
        return f"a float of {field.bits} bits"
    if field.type == "text" and not fills_whole_bytes:
        return "text that does not fill whole bytes"
    return ""

"""How a format describes its ASCII and binary tables.

One description serves both the writer of a table (`dsn2pds.tables`) and that of its label (`dsn2pds.pds4`), so the two
cannot disagree. Most columns are made from the field table itself, by `column_of`.
"""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from dsn2pds.records.exact import Joined
from dsn2pds.records.layout import Columns, Field, Layout

NO_TIME_TEXT = "9999-001T00:00:00"
NOT_A_NUMBER_TEXT = "-9.9999999999999997E+98"
"""What a table shows for a missing time and for a missing double. Its label declares them as special constants."""


@dataclass(frozen=True)
class Column:
    """One column of an ASCII table."""

    name: str
    kind: Literal["integer", "decimal", "float", "text", "time"]
    """Its values come as integers; `Exact` or doubles; doubles; byte strings; or instants. A missing double is NaN."""
    width: int
    """In characters."""
    description: str
    unit: str | None = None
    decimals: int = 0
    repeat: int = 1
    """How many times it occurs in a row, side by side, as samples do."""
    formula: str | None = None
    """How the value follows from the binary's fields. The label states it, and the validator checks it."""
    special: tuple[str, str] | None = None
    """The name of a PDS4 special constant, and the text that stands for a missing value under that name."""
    is_uint64: bool = False
    """Whether its integers may pass the range of PDS4's ASCII_Integer."""


@dataclass(frozen=True)
class Table:
    """An ASCII table of fixed-width rows, which is a file of its own beside the archived binary."""

    key: str
    """Its name in `Format.rows`, in the label and in the API."""
    title: str
    description: str
    columns: tuple[Column, ...]
    rows: int
    extension: str = "tab"
    band: str | None = None
    """The `Band` that it is about, which then names the file in place of the product's own."""
    suffix: str = ""
    """Added to the file's name, where a product has several tables with one extension."""
    separator: str = ","
    holds_samples: bool = False
    source: str = ""
    """The sentence that names the binary tables which this one transcribes."""

    @property
    def row_nbytes(self) -> int:
        """The length of a row, with its separators and its line feed."""
        cells = sum(column.repeat for column in self.columns)
        cell_nbytes = sum(column.width * column.repeat for column in self.columns)
        return cell_nbytes + len(self.separator) * (cells - 1) + len("\n")

    @property
    def has_legend(self) -> bool:
        """Whether a .txt file of its field names and formats comes with it, as with each .hdr table."""
        return self.extension == "hdr"


@dataclass(frozen=True)
class BinaryTable:
    """Records of one layout that follow one another in the archived binary, as its label describes them."""

    key: str
    title: str
    description: str
    layout: Layout
    offset: int
    records: int


def record_number(records: int, least_width: int = 5, formula: str | None = "record") -> Column:
    """Return the column that ties each row to its record. It is wide enough for the number `records`."""
    width = max(least_width, len(str(records)))
    return Column(
        "record_number", "integer", width, "Number of the record in the binary file, from 1.", formula=formula
    )


def time_column(
    name: str, decimals: int, description: str, formula: str | None = None, constant: str | None = "invalid_constant"
) -> Column:
    """Return a column of times such as 1979-064T16:03:00.00.

    `constant` names the special constant that stands for NO_TIME. It is None if no time can be missing.
    """
    fraction = "." + "0" * decimals if decimals else ""
    special = (constant, NO_TIME_TEXT + fraction) if constant else None
    return Column(
        name, "time", len(NO_TIME_TEXT + fraction), description, decimals=decimals, formula=formula, special=special
    )


@functools.cache
def column_of(item: Field | Joined) -> Column:
    """Return the column that shows a field, or a joined number, in its physical unit."""
    joined = _as_joined(item)
    if isinstance(item, Field):
        if item.kind == "text":
            return Column(item.name, "text", item.bits // 8, item.description, formula=item.name)
        if item.kind == "float":
            return _float_column(item, joined.formula)
        if item.scale == "1":
            column = Column(item.name, "integer", joined.width, item.description, item.unit, formula=item.formula)
            return replace(column, is_uint64=item.is_uint64)
    kind: Literal["decimal", "integer"] = "decimal" if joined.decimals or joined.is_wide else "integer"
    return Column(item.name, kind, joined.width, item.description, item.unit, joined.decimals, formula=joined.formula)


def _float_column(field: Field, formula: str) -> Column:
    """Return the column of a floating-point field. Its 17 digits give back the very double that was stored."""
    return Column(
        field.name,
        "float",
        width=24,
        description=field.description,
        unit=field.unit,
        decimals=16,
        formula=formula,
        special=("missing_constant", NOT_A_NUMBER_TEXT),
    )


def values_of(items: Iterable[Field | Joined], stored: Columns) -> Columns:
    """Return the values for the columns that `column_of` makes, given the decoded fields of some records."""
    values = {}
    for item in items:
        if isinstance(item, Field) and item.scale == "1":
            values[item.name] = stored[item.name]
        elif isinstance(item, Field) and item.kind == "float":
            values[item.name] = stored[item.name] * float(item.factor)
        else:
            exact = _as_joined(item).join(stored)
            values[item.name] = exact if exact.decimals or exact.is_wide else exact.whole
    return values


def with_parts_joined(fields: Iterable[Field], joined: Iterable[Joined]) -> list[Field | Joined]:
    """Return the fields in order, with each joined number once in place of its parts."""
    number_of_part = {part.name: number for number in joined for part in number.parts}
    return list(dict.fromkeys(number_of_part.get(field.name, field) for field in fields))


@functools.cache
def _as_joined(item: Field | Joined) -> Joined:
    """Return a single field as a number of one part, so that one arithmetic scales both."""
    return item if isinstance(item, Joined) else Joined(item.name, (item,), item.description, item.unit)

"""How a format describes its ASCII and binary tables to the table and label writers."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from dsn2pds.records.exact import Joined
from dsn2pds.records.layout import Columns, Field, Layout

NO_TIME_TEXT = "9999-001T00:00:00"
NOT_A_NUMBER_TEXT = "-9.9999999999999997E+98"


@dataclass(frozen=True)
class Column:
    """`formula` says how the value follows from the binary's fields; the label states it and the validator checks it.

    Values are integers, `Exact` decimals, doubles (NaN where missing), byte strings, or instants for times.
    """

    name: str
    kind: Literal["integer", "decimal", "float", "text", "time"]
    width: int
    description: str
    unit: str | None = None
    decimals: int = 0
    repeat: int = 1
    formula: str | None = None
    special: tuple[str, str] | None = None
    """The name and text of a PDS4 special constant."""
    is_uint64: bool = False
    """Such integers may pass the range of PDS4's ASCII_Integer."""


@dataclass(frozen=True)
class Table:
    key: str
    title: str
    description: str
    columns: tuple[Column, ...]
    rows: int
    extension: str = "tab"
    band: str | None = None
    """Names the file by this band, not the product's."""
    suffix: str = ""
    separator: str = ","
    holds_samples: bool = False
    source: str = ""
    """The sentence that names the binary tables which this one transcribes."""

    @property
    def row_nbytes(self) -> int:
        cells = sum(column.repeat for column in self.columns)
        return sum(column.width * column.repeat for column in self.columns) + len(self.separator) * (cells - 1) + 1

    @property
    def has_legend(self) -> bool:
        """A .hdr table comes with a .txt file of its field names and formats."""
        return self.extension == "hdr"


@dataclass(frozen=True)
class BinaryTable:
    key: str
    title: str
    description: str
    layout: Layout
    offset: int
    records: int


def record_number(records: int, least_width: int = 5, formula: str | None = "record") -> Column:
    width = max(least_width, len(str(records)))
    return Column(
        "record_number", "integer", width, "Number of the record in the binary file, from 1.", formula=formula
    )


def time_column(
    name: str, decimals: int, description: str, formula: str | None = None, constant: str | None = "invalid_constant"
) -> Column:
    fraction = "." + "0" * decimals if decimals else ""
    special = (constant, NO_TIME_TEXT + fraction) if constant else None
    return Column(name, "time", 17 + len(fraction), description, decimals=decimals, formula=formula, special=special)


@functools.cache
def column_of(item: Field | Joined) -> Column:
    """The column that shows a field, or a joined number, in its physical unit."""
    if isinstance(item, Field) and item.kind == "text":
        return Column(item.name, "text", item.bits // 8, item.description, formula=item.name)
    if isinstance(item, Field) and item.kind == "float":
        special = ("missing_constant", NOT_A_NUMBER_TEXT)
        formula = _as_joined(item).formula
        return Column(item.name, "float", 24, item.description, item.unit, 16, formula=formula, special=special)
    joined = _as_joined(item)
    if isinstance(item, Field) and item.scale == "1":
        column = Column(item.name, "integer", joined.width, item.description, item.unit, formula=item.formula)
        return replace(column, is_uint64=item.is_uint64)
    kind: Literal["decimal", "integer"] = "decimal" if joined.decimals or joined.is_wide else "integer"
    return Column(item.name, kind, joined.width, item.description, item.unit, joined.decimals, formula=joined.formula)


def values_of(items: Iterable[Field | Joined], stored: Columns) -> Columns:
    """The values for the columns that `column_of` makes."""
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
    """The fields in order, with each multi-part number in place of its parts."""
    whole_of = {part.name: number for number in joined for part in number.parts}
    return list(dict.fromkeys(whole_of.get(field.name, field) for field in fields))


@functools.cache
def _as_joined(item: Field | Joined) -> Joined:
    return item if isinstance(item, Joined) else Joined(item.name, (item,), item.description, item.unit)

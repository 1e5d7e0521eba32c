"""Descriptions of archived files, in the terms that a label needs."""

from dataclasses import dataclass, field
from typing import Literal

from dsn2pds.files import Written
from dsn2pds.records.columns import Column, Table
from dsn2pds.tables.ascii import column_starts

LF = "Line-Feed"
CRLF = "Carriage-Return Line-Feed"


@dataclass
class FieldDescription:
    name: str
    data_type: str
    start: int = 0
    """From 1; 0 in a delimited table."""
    width: int = 0
    description: str | None = None
    unit: str | None = None
    format: str | None = None
    scaling_factor: str | None = None
    value_offset: str | None = None
    constants: dict[str, str] = field(default_factory=dict)
    repeat: int = 1
    pitch: int = 0


@dataclass
class FileDescription:
    file: Written
    kind: Literal["text", "character", "delimited", "binary", "document"]
    title: str = ""
    description: str = ""
    key: str | None = None
    standard: str = "7-Bit ASCII Text"
    line_ending: str = LF
    field_delimiter: str = "Comma"
    header_nbytes: int = 0
    records: int = 0
    record_nbytes: int = 0
    fields: list[FieldDescription] = field(default_factory=list)
    offset: int = 0
    """Where its heading begins, or else its table."""
    later_tables: list["FileDescription"] = field(default_factory=list)
    """Those that follow it in the same file."""


def describe_table(table: Table, file: Written, unchecked: frozenset[str] = frozenset()) -> FileDescription:
    """`unchecked` names text columns in which odd characters were replaced, so that they differ from the binary."""
    fields = [
        _describe_column(column, start + 1, len(table.separator), column.name in unchecked)
        for column, start in zip(table.columns, column_starts(table), strict=True)
    ]
    return FileDescription(
        file,
        "character",
        table.title,
        f"{table.description} {table.source}".strip(),
        key=table.key,
        records=table.rows,
        record_nbytes=table.row_nbytes,
        fields=fields,
    )


def _describe_column(column: Column, start: int, separator: int, unchecked: bool) -> FieldDescription:
    data_type, form = {
        "integer": ("ASCII_NonNegative_Integer" if column.is_uint64 else "ASCII_Integer", f"%{column.width}d"),
        "decimal": ("ASCII_Real", f"%{column.width}.{column.decimals}f"),
        "float": ("ASCII_Real", f"%{column.width}.{column.decimals}E"),
        "text": ("ASCII_String", f"%{column.width}s"),
        "time": ("ASCII_Date_Time_DOY", f"%{column.width}s"),
    }[column.kind]
    description = column.description
    if unchecked:
        description += " A question mark stands for a byte that a table cannot hold."
    elif column.formula:
        description += f" Value: {column.formula}."
    return FieldDescription(
        column.name,
        data_type,
        start,
        column.width,
        description,
        column.unit,
        form,
        constants=dict([column.special] if column.special else []),
        repeat=column.repeat,
        pitch=column.width + separator,
    )


def describe_bytes(file: Written, title: str, description: str, record_nbytes: int = 1) -> FileDescription:
    """A file whose inner layout is not known."""
    byte = FieldDescription("byte", "UnsignedByte", 1, 1, "A byte, not interpreted.", repeat=record_nbytes, pitch=1)
    records = file.nbytes // record_nbytes
    return FileDescription(
        file, "binary", title, description, records=records, record_nbytes=record_nbytes, fields=[byte]
    )

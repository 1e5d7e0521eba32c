"""How a file would be read as a supplied table."""

from dataclasses import dataclass, field
from pathlib import Path

from dsn2pds.ancillary.reading import read_whole
from dsn2pds.ancillary.table import _cells, parse_table
from dsn2pds.config.text import decode_text
from dsn2pds.tables.description import FieldDescription


@dataclass
class TablePreview:
    layout: str
    """Such as "separated by commas" or "fixed width"."""
    records: int
    heading: list[str]
    fields: list[FieldDescription]
    rows: list[list[str]]
    """The records asked for, as they would be archived."""
    changes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def preview_table(path: Path, first: int = 1, count: int = 5) -> TablePreview | None:
    """None for what is no table, such as prose or a binary. Raises InputError for a table that would be refused."""
    data = read_whole(str(path), str(path))
    if b"\0" in data or not data.strip():
        return None
    table = parse_table(path, decode_text(path, data, print), [], None)
    rows = [list(row) for row in zip(*_cells(path, table, table.rows[first - 1 : first - 1 + count]), strict=True)]
    return TablePreview(table.delimiter or "fixed width", len(table.rows), table.heading, table.fields, rows)

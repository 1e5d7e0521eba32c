"""Finding the text fields of an archived binary that hold bytes which are not ASCII.

A label may call a field text only if it is so in every record. Any other it must describe as plain bytes.
"""

from collections.abc import Iterable

from dsn2pds.records.columns import BinaryTable
from dsn2pds.records.source import BLOCK_NBYTES, Source

_HIGHEST_ASCII = 127


def non_ascii_fields(tables: Iterable[BinaryTable], binary: Source) -> list[str]:
    """Return the names of the text fields that hold a byte above 127 in any record of these tables."""
    return sorted({name for table in tables for name in _non_ascii_fields_of(table, binary)})


def _non_ascii_fields_of(table: BinaryTable, binary: Source) -> set[str]:
    """Return those of one table. Its records are read only if it has a text field that is not a constant."""
    layout = table.layout
    names = [name for name, field in layout.fields.items() if field.kind == "text" and field.constant is None]
    if not names:
        return set()
    non_ascii = set()
    records_a_block = max(BLOCK_NBYTES // layout.nbytes, 1)
    for first in range(0, table.records, records_a_block):
        count = min(records_a_block, table.records - first)
        records = binary.records(table.offset + first * layout.nbytes, count, layout.nbytes)
        non_ascii |= {name for name in names if layout.area(records, name).max() > _HIGHEST_ASCII}
    return non_ascii

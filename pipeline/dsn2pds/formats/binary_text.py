"""The text fields of a binary that hold bytes which are not ASCII, and so cannot be labelled as text."""

from collections.abc import Iterable

import numpy as np

from dsn2pds.records.columns import BinaryTable
from dsn2pds.records.source import BLOCK_NBYTES, Source

_HIGHEST_ASCII = 127


def non_ascii_fields(tables: Iterable[BinaryTable], binary: Source) -> list[str]:
    found = set()
    for table in tables:
        layout, step = table.layout, max(BLOCK_NBYTES // table.layout.nbytes, 1)
        names = [name for name, field in layout.fields.items() if field.kind == "text" and field.constant is None]
        for first in range(0, table.records if names else 0, step):
            count = min(step, table.records - first)
            records = binary.records(table.offset + first * layout.nbytes, count, layout.nbytes)
            found |= {name for name in names if np.max(layout.area(records, name)) > _HIGHEST_ASCII}
    return sorted(found)

"""Worked examples for the guide: Doppler records of the bundle's own first ODF, taken to sky frequencies."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from dsn2pds.plan.model import BundlePlan, RecordingProduct
from dsn2pds.records.columns import Table
from dsn2pds.tables.ascii import column_starts

_TABLE = "orbit_data"
_MOST_ROWS_SEARCHED = 100_000
_ONE_WAY = 11
_WAYS = {12: "Two-way", 13: "Three-way", _ONE_WAY: "One-way"}
# By the code of a band, as the description of an ODF's observable gives them.
_ONE_WAY_RATIOS = {1: (1, 1), 2: (11, 3), 3: (209, 15)}
_NUMERATORS, _DENOMINATORS = {1: 240, 2: 880, 3: 3344}, {1: 221, 2: 749}
_LOWEST_SKY_LEVEL_HZ = 1e9


@dataclass(frozen=True)
class Example:
    file: str
    way: str
    row: dict[str, str]
    """The text of each column."""
    ratio: str
    sky_frequency: str


def sources(plan: BundlePlan) -> list[str]:
    """The path in the bundle of the table that the examples are from, if there is one."""
    return [_path(*found)] if (found := _first_table(plan)) else []


def odf_examples(plan: BundlePlan, bundle: Path) -> list[Example]:
    """The first plain record of each kind of Doppler, read from the ASCII table as the guide's reader would."""
    if not (found := _first_table(plan)):
        return []
    file = _path(*found)
    rows = _read_rows(bundle / file, found[1])
    plain = (rows["invalid"] == b"0") & (rows["doubtful"] == b"0") & (rows["mode_flag"] == b"1")
    plain &= np.isin(rows["downlink_band"].astype(int), list(_NUMERATORS))
    plain &= np.isin(rows["exciter_band"].astype(int), list(_DENOMINATORS))
    plain &= rows["reference_frequency"].astype(float) > _LOWEST_SKY_LEVEL_HZ
    data_types = rows["data_type"].astype(int)
    return [
        _example(file, {name: row[name].decode().strip() for name in rows.dtype.names})
        for data_type in _WAYS
        for row in rows[np.flatnonzero(plain & (data_types == data_type))[:1]]
    ]


def _example(file: str, row: dict[str, str]) -> Example:
    data_type, downlink = int(row["data_type"]), int(row["downlink_band"])
    if data_type == _ONE_WAY:
        above, below = _ONE_WAY_RATIOS[downlink]
    else:
        above, below = _NUMERATORS[downlink], _DENOMINATORS[int(row["exciter_band"])]
    hertz = Decimal(row["reference_frequency"]) * above / below - Decimal(row["observable"])
    return Example(file, _WAYS[data_type], row, f"{above}/{below}", f"{hertz:.3f}")


def _first_table(plan: BundlePlan) -> tuple[RecordingProduct, Table] | None:
    odfs = [each for each in plan.recordings if each.recording.format_name == "odf"]
    for product in sorted(odfs, key=lambda each: each.names.product):
        for table in product.recording.format.tables(product.recording.contents):
            if table.key == _TABLE:
                return product, table
    return None


def _path(product: RecordingProduct, table: Table) -> str:
    return f"{product.collection}/{product.names.tables[table.key]}"


def _read_rows(path: Path, table: Table) -> Any:
    row = {
        "names": [column.name for column in table.columns],
        "formats": [f"S{column.width}" for column in table.columns],
        "offsets": list(column_starts(table)),
        "itemsize": table.row_nbytes,
    }
    return np.fromfile(path, np.dtype(row), min(table.rows, _MOST_ROWS_SEARCHED))  # type: ignore[call-overload]

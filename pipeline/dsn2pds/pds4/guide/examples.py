"""Worked examples for the guide: Doppler records of the bundle's own first ODF, taken to a frequency and a velocity.

They are read from the archived ASCII tables and worked by the guide's formulas, just as its reader would do.
"""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from dsn2pds.plan.model import BundlePlan
from dsn2pds.records.columns import Table
from dsn2pds.tables.ascii import column_starts

_ORBIT_DATA = "orbit_data"
_RAMPS = "ramps"
_MOST_ROWS_SEARCHED = 100_000
_ONE_WAY = 11
_TWO_WAY = 12
_WAYS = {_TWO_WAY: "Two-way", 13: "Three-way", _ONE_WAY: "One-way"}
# These three are by the code of a band, as the description of an ODF's observable gives them.
_ONE_WAY_RATIOS = {1: (1, 1), 2: (11, 3), 3: (209, 15)}
_DOWNLINK_NUMBERS = {1: 240, 2: 880, 3: 3344}
_UPLINK_NUMBERS = {1: 221, 2: 749}
_LOWEST_SKY_LEVEL_HZ = 10**9
_LIGHT_KM_S = Decimal("299792.458")

TextRow = dict[str, str]
"""The text of each column of one row of an ASCII table."""


@dataclass(frozen=True)
class DopplerExample:
    file: str
    way: str
    row: TextRow
    ratio: str
    sky_frequency: str
    velocity: list[str]
    """Lines of working; none if the record does not make a plain example."""


def sources(plan: BundlePlan) -> list[str]:
    """Return the paths in the bundle of the tables that the examples are read from."""
    return [path for path, _ in _first_tables(plan).values()]


def odf_examples(plan: BundlePlan, bundle: Path) -> list[DopplerExample]:
    """Return an example for each kind of Doppler: its first record that needs none of the guide's special cases."""
    tables = _first_tables(plan)
    if not tables:
        return []
    rows = {key: _read_rows(bundle / path, table) for key, (path, table) in tables.items()}
    file, _ = tables[_ORBIT_DATA]
    orbit_data = rows[_ORBIT_DATA]
    is_plain = _is_plain(orbit_data)
    examples = []
    for data_type in _WAYS:
        chosen = orbit_data[is_plain & (orbit_data["data_type"].astype(int) == data_type)]
        if len(chosen):
            examples.append(_example(file, _as_text(chosen[0]), rows.get(_RAMPS)))
    return examples


def _is_plain(rows: Any) -> Any:
    """True for a good record from an unramped receiver, whose reference is at sky level in the S or X band."""
    plain = (rows["invalid"] == b"0") & (rows["doubtful"] == b"0") & (rows["mode_flag"] == b"1")
    plain &= np.isin(rows["downlink_band"].astype(int), list(_DOWNLINK_NUMBERS))
    plain &= np.isin(rows["exciter_band"].astype(int), list(_UPLINK_NUMBERS))
    return plain & (rows["reference_frequency"].astype(float) > _LOWEST_SKY_LEVEL_HZ)


def _example(file: str, row: TextRow, ramps: Any) -> DopplerExample:
    data_type = int(row["data_type"])
    downlink = int(row["downlink_band"])
    if data_type == _ONE_WAY:
        above, below = _ONE_WAY_RATIOS[downlink]
    else:
        above = _DOWNLINK_NUMBERS[downlink]
        below = _UPLINK_NUMBERS[int(row["exciter_band"])]
    at_rest = Decimal(row["reference_frequency"]) * above / below
    sky_frequency = at_rest - Decimal(row["observable"])

    velocity = []
    if data_type == _ONE_WAY:
        velocity = [f"velocity = {_LIGHT_KM_S * (1 - sky_frequency / at_rest):.1f} km/s"]
    elif data_type == _TWO_WAY and ramps is not None:
        velocity = _two_way_velocity(row, sky_frequency, ramps)
    return DopplerExample(file, _WAYS[data_type], row, f"{above}/{below}", f"{sky_frequency:.3f}", velocity)


def _two_way_velocity(row: TextRow, sky_frequency: Decimal, ramps: Any) -> list[str]:
    """Return the working, by the ramp that was in force at the record's own time: the file has no light time."""
    seconds = float(row["time_seconds"])
    in_force = (ramps["start_seconds"].astype(float) <= seconds) & (seconds < ramps["end_seconds"].astype(float))
    in_force &= (ramps["station"].astype(int) == int(row["transmitting_station"])) & (ramps["doubtful"] == b"0")
    in_force &= ramps["start_frequency"].astype(float) > _LOWEST_SKY_LEVEL_HZ
    # Two ramps at once are of two uplinks, which a plain example should not have to tell apart.
    if in_force.sum() != 1 or int(row["uplink_band"]) not in _UPLINK_NUMBERS:
        return []
    ramp = _as_text(ramps[in_force][0])
    elapsed = Decimal(row["time_seconds"]) - Decimal(ramp["start_seconds"])
    uplink = Decimal(ramp["start_frequency"]) + Decimal(ramp["rate"]) * elapsed
    above = _DOWNLINK_NUMBERS[int(row["downlink_band"])]
    below = _UPLINK_NUMBERS[int(row["uplink_band"])]
    velocity = _LIGHT_KM_S / 2 * (1 - sky_frequency / (uplink * above / below))
    # The station's one ramp may be of another band than this uplink.
    if abs(velocity) > _LIGHT_KM_S / 1000:
        return []
    return [
        f"uplink = {uplink:.0f} Hz, by the ramp of record {ramp['record_number']} with no light time",
        f"R = {above}/{below}, velocity = {velocity:.1f} km/s",
    ]


def _first_tables(plan: BundlePlan) -> dict[str, tuple[str, Table]]:
    """Return the orbit data and any ramps of the first ODF that has orbit data, each with its path in the bundle."""
    odfs = [each for each in plan.recordings if each.recording.format_name == "odf"]
    for product in sorted(odfs, key=lambda each: each.names.product):
        if _ORBIT_DATA in product.names.tables:
            return {
                table.key: (f"{product.collection}/{product.names.tables[table.key]}", table)
                for table in product.recording.format.tables(product.recording.contents)
                if table.key in (_ORBIT_DATA, _RAMPS)
            }
    return {}


def _read_rows(path: Path, table: Table) -> Any:
    """Read the first rows of an ASCII table, as a record array of byte strings."""
    row = {
        "names": [column.name for column in table.columns],
        "formats": [f"S{column.width}" for column in table.columns],
        "offsets": list(column_starts(table)),
        "itemsize": table.row_nbytes,
    }
    return np.fromfile(path, np.dtype(row), min(table.rows, _MOST_ROWS_SEARCHED))  # type: ignore[call-overload]


def _as_text(row: Any) -> TextRow:
    return {name: row[name].decode().strip() for name in row.dtype.names}

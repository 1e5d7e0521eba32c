"""The Doppler counts, downlink phases and ramps of a TDF, from the rows of its tables."""

import numpy as np

from dsn2pds import times
from dsn2pds.formats.doppler import CycleCounts, DopplerData, RampStarts
from dsn2pds.formats.tdf import kinds
from dsn2pds.formats.tdf.quantities import COUNTER_WRAP, COUNTS_A_RECORD
from dsn2pds.records.layout import Columns

TABLES = ("format8_doppler", "format4_doppler", "format8_downlink_phase", "format8_ramps", "format4_ramps")
_PHASE_WRAP = 10**15
_WAY_OF_GROUND_MODE = {1: 1, 2: 2, 3: 3, 4: 3}
_WAYS = np.array([_WAY_OF_GROUND_MODE.get(mode, 0) for mode in range(256)])


def of_table(key: str, rows: Columns) -> DopplerData:
    """`key` is one of TABLES."""
    if key.endswith("ramps"):
        return RampStarts(time=rows["time"], station=rows["station"], hertz_a_second=rows["rate"].floats())
    layout, way = key.partition("_")[0], _WAYS[rows["ground_mode"]]
    cycles, wrap = (rows["count"], COUNTER_WRAP) if "count" in rows else (rows["phase"], _PHASE_WRAP)
    high_rate = np.isin(rows["record_number"], rows["record_number"][rows["count_number"] == COUNTS_A_RECORD])
    interval_ns = np.rint(rows["sample_interval"].floats() * times.SECOND).astype(np.int64)
    return CycleCounts(
        record=rows["record_number"],
        time=rows["time"],
        valid=rows["doppler_bad"] == 0,
        station=rows["station"],
        transmitter=np.where(way == 2, rows["station"], 0),
        way=way,
        uplink_band=np.where(way == 1, b"", kinds.band_names(rows["uplink_band"], layout, uplink=True)),
        downlink_band=kinds.band_names(rows["downlink_band"], layout),
        data_type=rows["data_type"],
        channel=rows["channel"],
        count_ns=np.where(high_rate, times.SECOND // COUNTS_A_RECORD, interval_ns),
        reference_hz=rows["reference_frequency"].floats(),
        whole=cycles.whole,
        fraction=cycles.fraction / 10**cycles.decimals,
        # The count's rate jumps with the bias, so no difference is taken across a change of it.
        counted_from=rows.get("doppler_bias", 0),
        wrap=wrap,
    )

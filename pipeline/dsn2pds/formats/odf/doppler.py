"""The Doppler and the ramps of an ODF, from the rows of its tables."""

import numpy as np

from dsn2pds import times
from dsn2pds.formats.doppler import Doppler, RampStarts
from dsn2pds.formats.odf import fields
from dsn2pds.records.layout import Columns

_BANDS = np.array(fields.BANDS, "S2")
_HUNDREDTH_NS = times.SECOND // 100


def of_orbit_data(rows: Columns) -> Doppler:
    way = rows["data_type"] - fields.DOPPLER[0] + 1
    return Doppler(
        record=rows["record_number"],
        time=rows["time"],
        valid=np.isin(rows["data_type"], fields.DOPPLER) & (rows["invalid"] == 0) & (rows["doubtful"] == 0),
        station=rows["receiving_station"],
        transmitter=np.where(way == 1, 0, rows["transmitting_station"]),
        way=way,
        uplink_band=np.where(way == 1, b"", _BANDS[rows["uplink_band"]]),
        downlink_band=_BANDS[rows["downlink_band"]],
        data_type=rows["data_type"],
        channel=rows["channel_or_component"],
        count_ns=rows["compression_or_component"].astype(np.int64) * _HUNDREDTH_NS,
        reference_hz=rows["reference_frequency"].floats(),
        hertz=rows["observable"].floats(),
    )


def of_ramps(rows: Columns) -> RampStarts:
    return RampStarts(time=rows["start_time"], station=rows["station"], hertz_a_second=rows["rate"].floats())

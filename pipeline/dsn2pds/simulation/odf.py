"""A simulated ODF: a pass that begins one-way and turns two-way in two bands, with range and the station's ramps."""

import numpy as np

from dsn2pds import times
from dsn2pds.formats.odf import fields
from dsn2pds.formats.odf.clock import USUAL_DATE, OdfClock
from dsn2pds.formats.odf.facts import SIMULATED_MARK
from dsn2pds.formats.odf.fields import GROUPS, OdfKind
from dsn2pds.records.layout import Columns, Layout, Records
from dsn2pds.simulation.signal import random_source
from dsn2pds.times import SECOND

_STEP_SECONDS, _RAMP_SECONDS, _RANGE_EVERY = 30, 600, 25
_UPLINK_HZ = 7_175_000_000
_RECORDS_A_BLOCK = 224


def odf_file(start: int, count: int, spacecraft: int, antenna: int) -> Records:
    """`count` orbit data records, in pairs 30 s apart, among the other groups, and filler."""
    first = int(OdfClock().nanoseconds(start)) // SECOND
    created = times.calendar_text(start + (count * _STEP_SECONDS + 86_400) * SECOND)
    label = {"system_id": SIMULATED_MARK, "program_id": b"DSN2PDS ", "spacecraft": spacecraft}
    label |= {"creation_date": int(created[2:10].replace("-", "")), "reference_date": USUAL_DATE}
    captions = {"identifier_1": b"TIMETAG ", "identifier_2": b"OBSRVBL ", "identifier_3": b"SIMULATED DATA".ljust(20)}
    groups = {
        OdfKind.FILE_LABEL: _records(fields.FILE_LABEL, 1, label),
        OdfKind.IDENTIFIER: _records(fields.IDENTIFIER, 1, captions),
        OdfKind.ORBIT_DATA: _orbit_data(first, count, spacecraft, antenna),
        OdfKind.RAMPS: _ramps(first, count * _STEP_SECONDS // 2, antenna),
    }
    pieces, place = [], 0
    for kind, records in groups.items():
        header = {"primary_key": GROUPS[kind].primary_key, "secondary_key": antenna * (kind == OdfKind.RAMPS)}
        pieces += [
            _records(fields.HEADER, 1, header | {"logical_record_length": 1, "group_start_packet": place}),
            records,
        ]
        place += 1 + len(records)
    end = _records(fields.HEADER, 1, {"primary_key": fields.END_KEY, "group_start_packet": place})
    return np.concatenate([*pieces, end, fields.RAW_WORDS.blank(-(place + 1) % _RECORDS_A_BLOCK)])


def _records(layout: Layout, count: int, values: Columns) -> Records:
    return layout.encode(layout.blank(count), values)


def _orbit_data(first: int, count: int, spacecraft: int, antenna: int) -> Records:
    index = np.arange(count)
    seconds, ka_band, one_way = index // 2 * _STEP_SECONDS, index % 2, index < count // 4
    ranging = ~one_way & (index % (2 * _RANGE_EVERY) == 0)
    hertz = np.where(one_way, -380_000, 2500) + 9000 * np.sin(seconds / 13_750)
    hertz = hertz * np.where(ka_band, 3.8, 1) + random_source("odf", first).normal(0, 0.005, count)
    observable = np.where(ranging, (587_993.5 + 61.25 * seconds) % 2**20, hertz)
    values = {
        **{"time_whole": first + seconds, "format_id": fields.KNOWN_FORMAT_ID, "spacecraft": spacecraft},
        **{"receiving_station": antenna, "transmitting_station": antenna * ~one_way, "mode_flag": 1},
        **{"downlink_band": 2 + ka_band, "uplink_band": 2 * ~one_way, "exciter_band": 2},
        "data_type": np.select([ranging, one_way], [37, 11], 12),
        "channel_or_component": np.where(ranging, 14, 1 + ka_band),
        "compression_or_component": np.where(ranging, 400_000, 100 * _STEP_SECONDS),
        **fields.OBSERVABLE.split(np.rint(observable * 1e9).astype(np.int64)),
        **fields.REFERENCE_FREQUENCY.split(np.where(one_way, 2_298_333_214, _UPLINK_HZ) * 1000),
    }
    return _records(fields.ORBIT_DATA, count, values)


def _ramps(first: int, seconds: int, antenna: int) -> Records:
    starts = np.arange(0, seconds + 1, _RAMP_SECONDS)
    nanohertz_a_second = np.rint(-550 * np.cos(starts / 13_750)).astype(np.int64) * 10**6
    changes = nanohertz_a_second * _RAMP_SECONDS
    values = {"start_whole": first + starts, "end_whole": first + starts + _RAMP_SECONDS, "station": antenna}
    values |= fields.RATE.split(nanohertz_a_second)
    values |= fields.START_FREQUENCY.split(_UPLINK_HZ * 10**9 + np.cumsum(changes) - changes)
    return _records(fields.RAMP, len(starts), values)

"""Whole real ODFs, against an independent dump and against pdr reading their PDS3 labels."""

import datetime as dt
from decimal import Decimal

import numpy as np
import pytest

import dsn2pds

LABELLED = [
    "cassini_2005/s15digs2005_283_0900x25mv1.odf",
    "messenger/mess_rs_09121_121_odf.dat",
    "mro_2017/mromagr2017_096_0820xmmmv1.odf",
    "near_1998/8338339a_odf.dat",
]
ITEMS_6_TO_17 = (
    *("format_id", "receiving_station", "transmitting_station", "network", "data_type", "downlink_band"),
    *("uplink_band", "exciter_band", "invalid", "channel_or_component", "spacecraft", "mode_flag"),
)
ITEMS_20_TO_22 = ("uplink_offset_or_mode", "compression_or_component", "uplink_or_second_delay")


def rows(table, *names):
    return [list(row) for row in zip(*(table[name].tolist() for name in names), strict=True)]


def calendar(seconds):
    return [np.datetime64(dt.datetime(1950, 1, 1)) + np.timedelta64(int(each * 10**9), "ns") for each in seconds]


def test_every_value_equals_the_dump(outside):
    folder = outside / "real_files" / "messenger"
    lines = [line.split() for line in (folder / "odf07155.txt").read_text().splitlines()]
    numbers = [[Decimal(word) for word in line] for line in lines if line and line[0][0].isdigit()]
    raw = dsn2pds.read(folder / "odf07155.dat")
    orbit, ramps = raw.table("orbit_data", exact=True), raw.table("ramps", exact=True)
    orbit["downlink_delay"] = np.array([Decimal(int(each)) / 10**9 for each in orbit["downlink_delay"]])
    names = ("time_seconds", "downlink_delay", "observable", *ITEMS_6_TO_17, "reference_frequency", *ITEMS_20_TO_22)
    assert raw.problems == [] and (len(orbit["time"]), len(ramps["rate"])) == (2228, 169)
    assert rows(orbit, *names) == [line for line in numbers if len(line) == 19]
    assert rows(ramps, "station", "start_seconds", "rate", "start_frequency", "end_seconds") == [
        line for line in numbers if len(line) == 5
    ]
    assert list(orbit["time"]) == calendar(orbit["time_seconds"])
    assert list(ramps["start_time"]) == calendar(ramps["start_seconds"])


def items_of(frame):
    """pdr gives the bit fields of a column as a list of strings of binary digits."""
    for row in frame.itertuples(index=False):
        yield [item for cell in row for item in ([int(bits, 2) for bits in cell] if isinstance(cell, list) else [cell])]


def joined(whole, billionths):
    return whole + Decimal(billionths).scaleb(-9)


@pytest.mark.parametrize("name", LABELLED)
def test_every_value_equals_what_pdr_reads(outside, name):
    import pdr

    path = outside / "real_files" / name
    theirs, raw = pdr.Data(path, label_fn=path.with_suffix(".lbl")), dsn2pds.read(path)
    for key in theirs.index:
        theirs.file_mapping[key] = str(path)  # Two labels name their files otherwise.
    assert raw.problems == []
    names = ("time_seconds", "downlink_delay", "observable", *ITEMS_6_TO_17, "reference_frequency", *ITEMS_20_TO_22)
    assert rows(raw.table("orbit_data", exact=True), *names) == [
        [joined(i[0], i[1] * 10**6), i[2], joined(*i[3:5]), *i[5:17], Decimal(i[17] << 24 | i[18]) / 1000, *i[19:]]
        for i in items_of(theirs["ODF3C_TABLE"])
    ]
    names = ("start_seconds", "rate", "station", "start_frequency", "end_seconds")
    assert rows(raw.table("ramps", exact=True), *names) == [
        [joined(*i[:2]), joined(*i[2:4]), i[5], joined(i[4] * 10**9 + i[6], i[7]), joined(*i[8:])]
        for key in theirs.index
        if key.startswith("ODF4B")
        for i in items_of(theirs[key])
    ]
    if "ODF7B_TABLE" in theirs.index:
        names = ("first_seconds", "station", "channel_or_network", "band", "data_type", "samples", "last_seconds")
        assert rows(raw.table("data_summary", exact=True), *names) == [
            [joined(*i[:2]), *i[2:7], joined(*i[7:])] for i in items_of(theirs["ODF7B_TABLE"])
        ]


@pytest.mark.parametrize("offset", range(1000, 80_000, 9_973))
def test_a_byte_added_to_a_real_file_costs_one_record(outside, tmp_path, offset):
    """Out of step, some bytes of this file look like records."""
    data = (outside / "real_files" / "messenger" / "odf07155.dat").read_bytes()
    (tmp_path / "odf").write_bytes(data[:offset] + b"U" + data[offset:])
    raw = dsn2pds.read(tmp_path / "odf")
    assert len(raw.problems) == 1 and len(raw.table("orbit_data")["time"]) in (2227, 2228)

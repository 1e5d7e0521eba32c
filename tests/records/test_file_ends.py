"""What can befall the end of a file: added bytes, a zeroed sector, a length that leads far beyond it."""

import struct
import tracemalloc
from pathlib import Path

import pytest

from dsn2pds.containers.readers import MemoryReader
from dsn2pds.errors import InputError
from dsn2pds.formats import all_formats
from dsn2pds.records import locating
from dsn2pds.records.findings import findings
from dsn2pds.records.source import Source
from dsn2pds.survey.scanning import scan_file
from olr_packing import olr_records
from rsr_records import rsr_records
from tdf_records import DOPPLER, NOISE, RAMP, RANGE, blocked, counting_at, one_pass, packed
from tnf_packing import X_HZ, carrier

IQ_FILES = {"rsr": b"".join(rsr_records(8)), "olr": b"".join(olr_records(8))}
each_iq_format = pytest.mark.parametrize("name", IQ_FILES)


class Watched(MemoryReader):
    longest_read = 0

    def read(self, offset, nbytes):
        data = super().read(offset, nbytes)
        self.longest_read = max(self.longest_read, len(data))
        return data


def scanned(name, data):
    reader = MemoryReader(data) if isinstance(data, bytes) else data
    return scan_file(all_formats()[name], Source(Path("file"), reader=reader))


def doubtful(contents):
    return [(each.first, each.count) for each in contents.doubts]


@each_iq_format
@pytest.mark.parametrize("added", [b"\n", b"\r\n", b"\x1a" * 300])
def test_bytes_after_the_last_record_do_not_cost_its_rows(name, added):
    contents = scanned(name, IQ_FILES[name] + added)
    assert (contents.records, doubtful(contents)) == (8, [(8, 1)])
    assert [(each.offset, each.nbytes) for each in contents.damage] == [(len(IQ_FILES[name]), len(added))]


def test_a_last_stray_byte_is_not_said_to_precede_a_record():
    assert findings(scanned("rsr", IQ_FILES["rsr"] + b"\n"))[0].text.startswith("at the end of the file (1 byte from")


def claiming(record, rate):
    """An OLR record whose length and rate agree with each other, but not with its bytes."""
    record = bytearray(record)
    struct.pack_into("<I", record, 4, 176 + 2 * rate)
    struct.pack_into("<I", record, 16, rate)
    return bytes(record)


@pytest.mark.parametrize("following_nbytes", [0, 1 << 17], ids=["one window", "many"])
def test_a_header_that_claims_4_gb_is_refused_in_little_memory(following_nbytes, monkeypatch):
    monkeypatch.setattr(locating, "WINDOW_NBYTES", 1 << 14)
    data = claiming(olr_records(1)[0], 2 * 10**9) + b"\x55" * following_nbytes
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="the record at byte 0 claims 4,000,000,176 bytes"):
            scanned("olr", data)
        assert tracemalloc.get_traced_memory()[1] < 50 << 20
    finally:
        tracemalloc.stop()


def test_such_a_header_among_sound_records_costs_only_its_own():
    records = olr_records(8)
    records[3] = claiming(records[3], 2 * 10**9)
    contents = scanned("olr", b"".join(records))
    assert (contents.records, [(each.first, each.count) for each in contents.damage]) == (7, [(4, 1)])


@each_iq_format
@pytest.mark.parametrize("after", [0, 1], ids=["to the end", "between records"])
def test_a_long_zeroed_stretch_is_not_read_at_once(name, after, monkeypatch):
    sound = IQ_FILES[name]
    half = len(sound) // 2
    data = sound[:half] + bytes(half * 200) + sound[half:] * after
    at_once = scanned(name, data)
    monkeypatch.setattr(locating, "WINDOW_NBYTES", 1 << 14)
    reader = Watched(data)
    contents = scanned(name, reader)
    assert (contents.runs, contents.damage, contents.doubts) == (at_once.runs, at_once.damage, at_once.doubts)
    assert reader.longest_read <= 1 << 17


def with_zeroed_end(data, first):
    return data[:first].ljust(len(data), b"\0")


DOPPLER_PASS = [counting_at(second) for second in range(28)]


def test_a_tdf_whose_last_sector_is_zeroed():
    data = blocked(DOPPLER_PASS)
    contents = scanned("tdf", with_zeroed_end(data, len(data) - 128))
    assert (contents.records, doubtful(contents), contents.damage) == (28, [(28, 1)], [])


def test_zeros_that_begin_within_a_tdf_record_and_run_into_the_padding():
    assert doubtful(scanned("tdf", with_zeroed_end(blocked(DOPPLER_PASS[:20]), 19 * 288 + 192))) == [(20, 1)]


def test_a_tnf_whose_last_sector_is_zeroed():
    data = b"".join(carrier(10 * n, [X_HZ + n / 7] * 10) for n in range(20))
    assert doubtful(scanned("tnf", data)) == []
    assert doubtful(scanned("tnf", with_zeroed_end(data, len(data) - 128))) == [(20, 1)]


@pytest.mark.parametrize("last", [RAMP, DOPPLER, RANGE, NOISE], ids=["ramp", "Doppler", "range", "noise"])
def test_a_sound_last_record_is_not_measured_against_those_of_another_data_type(last):
    contents = scanned("tdf", blocked([*one_pass(30), last]))
    assert [each for each in contents.doubts if "zeros" in each.reason] == []


def test_nor_against_good_ones_if_the_station_flagged_it_bad():
    layout = all_formats()["tdf"].binary_tables(scanned("tdf", blocked(DOPPLER_PASS)))[0].layout
    lost_lock = packed({(layout.start_bit["doppler_bad"] + 1, 1): 1}, with_zeroed_end(DOPPLER_PASS[-1], 160))
    assert doubtful(scanned("tdf", blocked([*DOPPLER_PASS[:-1], lost_lock]))) == []

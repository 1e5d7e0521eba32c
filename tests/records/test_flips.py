"""The bit-flip sweep, on simulated files of every format."""

import os
import struct

import pytest

from dsn2pds import times
from dsn2pds.simulation.tdf import tdf_file
from mro_records import mro_recording
from odf_records import START, doppler, odf, ramps
from olr_packing import olr_records
from records.flips import Sweep, harmful_flips
from rsc116_records import SETTINGS, rsc116_tape
from rsr_records import rsr_records
from support import REAL_RECORD, later, redr_tape, split_records
from tdf_records import blocked, one_pass
from tnf_packing import X_HZ, carrier


def redr(tape):
    # The flag, the sample rate, the sample size and the unused words ("REDR Formats", Table 1).
    return Sweep(tape, 1692, [0, 30, 59], [range(12), range(1612, 1692)], {*range(7, 12), *range(1644, 1668)})


def with_equal_samples(tape):
    """Then a flipped tag can make one record the very copy of another."""
    return b"".join(each[:12] + REAL_RECORD[12:1612] + each[1612:] for each in split_records(tape))


def rsc116(slots):
    records = [0, slots.index(10), slots.index(25), len(slots) - 1]
    return Sweep(rsc116_tape(slots), 5056, records, [range(56)], {4, 5}, {"rsc116": SETTINGS}, slack_ns=2000)


def rsr(data):
    # The SFDU label, the CHDO types and lengths, and the sample width and rate (RSR SIS, section 3).
    constants = {*range(6), *range(8, 28), *range(32, 36), 68, 70, 71, *range(256, 260)}
    return Sweep(data, len(data) // 9, [0, 4, 8], [range(260)], constants, slack_ns=1000)


def tdf(data, records, **more):
    """The items that say what a record is, when, where and whose. Its layout and type lie in the first nine bytes."""
    return Sweep(data, 288, records, [range(32)], set(range(9)), **more)


def an_end_record_moved_along_the_beat(record, bit):
    """With nothing to announce the span, a sound file could hold such a record: 32 s before the others, say."""
    return record in (0, 17) and 100 <= bit < 124


def odf_sweep(with_summary):
    summary = (105, 0, [struct.pack(">9I", START, 0, 63, 1, 2, 12, 30, START + 29 * 60, 0)])
    # Records 5-34 are orbit data, 35-39 the ramps with their header, and 40 the next header.
    records = [5, 41] if with_summary else [1, 5, 20, 34, 40]
    if os.environ.get("DSN2PDS_FULL_SWEEP"):
        records += [34, 40] if with_summary else [0, 2, 3, 4, 35, 36, 39]
    data = odf(doppler(30), ramps(4), *([summary] if with_summary else []))
    headers = {record: set(range(36)) for record in (0, 2, 4, 35, 40)}
    # The format id lies in byte 16. A key that turns into an unknown one makes its group's records raw words.
    return Sweep(data, 36, records, [range(36)], {16}, constants_of=headers, unseen=lambda n, bit: n == 35 and bit < 32)


def tnf():
    # The SFDU label, the types of the CHDOs and of the data, and num_obs.
    constants = {*range(6), *range(8, 22), 24, 25, 31, 32, 33, 188, 189}
    data = b"".join(carrier(43_200 + n, [X_HZ + n / 7]) for n in range(20))
    # Its records keep no beat, so a sound file could begin earlier in the day, or end later.
    return Sweep(data, 220, [0, 9, 19], [range(220)], constants, unseen=lambda n, bit: n != 9 and 48 <= bit // 8 < 56)


def olr():
    # The labels, the length, and the sample size and rate that must fit it.
    constants = {*range(8), *range(14, 20), *range(172, 176)}
    return Sweep(b"".join(olr_records(9)), 2176, [0, 4, 8], [range(176)], constants, slack_ns=1000)


SWEEPS = {
    "REDR": lambda: redr(redr_tape(60, later(20.98))),
    "REDR, equal samples": lambda: redr(with_equal_samples(redr_tape(60, later(20)))),
    "RSC-11-6, tagged ends": lambda: rsc116(range(41)),
    "RSC-11-6, untagged ends": lambda: rsc116(range(5, 44)),
    "RSR": lambda: rsr(b"".join(rsr_records(9, first_number=65_532))),
    "RSR, MRO mode": lambda: rsr(mro_recording(9)),
    "TDF": lambda: tdf(tdf_file(int(times.instant(2001, 2, 5)), 50, 82, 25).tobytes(), [0, 1, 2, 51]),
    "TDF, real records": lambda: tdf(blocked(one_pass(45)), [2, 26, 46]),
    "TDF, no header records": lambda: tdf(
        b"".join(one_pass(19)[3:]), [0, 9, 17], unseen=an_end_record_moved_along_the_beat
    ),
    "ODF": lambda: odf_sweep(False),
    "ODF with a summary": lambda: odf_sweep(True),
    "TNF": tnf,
    "OLR": olr,
}


@pytest.mark.parametrize("name", SWEEPS)
def test_no_flipped_bit_costs_more_than_its_record_nor_a_record_that_it_leaves_readable(name, tmp_path):
    assert harmful_flips(SWEEPS[name](), tmp_path) == []

"""The bit-flip sweep, on simulated REDR and RSC-11-6 tapes."""

import pytest

from damage.flips import Sweep, harmful_flips
from rsc116_records import SETTINGS, rsc116_tape
from support import REAL_RECORD, RECORD_NBYTES, later, redr_tape, split_records


def with_equal_samples(tape):
    """Then a flipped tag can make one record the very copy of another."""
    return b"".join(each[:12] + REAL_RECORD[12:1612] + each[1612:] for each in split_records(tape))


@pytest.mark.parametrize(
    "tape", [redr_tape(60, later(20.98)), with_equal_samples(redr_tape(60, later(20)))], ids=["noise", "equal samples"]
)
def test_no_flip_in_a_redr_tape_costs_more_than_its_record(tmp_path, tape):
    offsets = [RECORD_NBYTES * index for index in (0, 30, 59)]
    sweep = Sweep(tape, RECORD_NBYTES, offsets, [range(12), range(1612, 1692)])
    assert harmful_flips(sweep, tmp_path) == []


@pytest.mark.parametrize("slots", [range(41), range(5, 44)], ids=["tagged ends", "untagged ends"])
def test_no_flip_in_an_rsc116_tape_costs_more_than_its_record(tmp_path, slots):
    offsets = [5056 * index for index in (0, slots.index(10), slots.index(25), len(slots) - 1)]
    sweep = Sweep(rsc116_tape(slots), 5056, offsets, [range(56)], {"rsc116": SETTINGS}, slack_ns=2000)
    assert harmful_flips(sweep, tmp_path) == []

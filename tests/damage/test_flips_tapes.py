"""The bit-flip sweep, on simulated REDR and RSC-11-6 tapes."""

import pytest

from damage.flips import Sweep, harmful_flips
from rsc116_records import SETTINGS, rsc116_tape
from support import RECORD_NBYTES, later, redr_tape


@pytest.mark.parametrize("start", [20, 20.98])
def test_no_flip_in_a_redr_tape_costs_more_than_its_record(tmp_path, start):
    offsets = [RECORD_NBYTES * index for index in (0, 30, 59)]
    sweep = Sweep(redr_tape(60, later(start)), RECORD_NBYTES, offsets, [range(12), range(1612, 1692)])
    assert harmful_flips(sweep, tmp_path) == []


@pytest.mark.parametrize("slots", [range(41), range(5, 44)], ids=["tagged ends", "untagged ends"])
def test_no_flip_in_an_rsc116_tape_costs_more_than_its_record(tmp_path, slots):
    offsets = [5056 * index for index in (0, slots.index(10), slots.index(25), len(slots) - 1)]
    sweep = Sweep(rsc116_tape(slots), 5056, offsets, [range(56)], {"rsc116": SETTINGS})
    assert harmful_flips(sweep, tmp_path) == []

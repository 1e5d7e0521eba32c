"""The four things that hold of every restoration, on simulated tapes that are read with random faults."""

import random
import struct
from dataclasses import dataclass, field

import pytest

from dsn2pds.restore.reading import read_binary
from restoring import patched, replaced, surveyed, warnings_of
from rsc116_records import rsc116_record
from support import redr_record, split_records

SEEDS = range(60)


def redr(slot, error, flag):
    return patched(redr_record(slot, flag=flag), 0, redr_record(slot + error)[:7])


def rsc116(slot, error, flag):
    """It has no flag, and its counter goes wrong where a REDR's clock does."""
    return patched(rsc116_record(slot), 2, struct.pack(">H", (slot + 1 + error) % 65_536))


@dataclass
class Reading:
    """What the station wrote, and the files that were made of it."""

    written: list[bytes]
    flagged: set[int]
    files: dict[str, bytes] = field(default_factory=dict)
    whole: set[int] = field(default_factory=set)


def read_with_faults(make, seed):
    draw = random.Random(seed)
    count = draw.randint(50, 80)
    errors, flagged = [0] * count, set()
    for _ in range(draw.randint(0, 2)):
        first = draw.randrange(count)
        stretch = range(first, min(first + draw.choice([1, 2, 8, count]), count))
        error = draw.choice([-1, 1]) * draw.choice([3, 50, 3000, 20_000])
        for slot in stretch:
            errors[slot] = draw.choice([error] * 9 + [first - slot])
    if make is redr and draw.random() < 0.3:
        flagged = set(range(first := draw.choice([0, count - 3, draw.randrange(count - 3)]), first + 3))
    reading = Reading([make(slot, errors[slot], int(slot in flagged)) for slot in range(count)], flagged)

    edges = [0, *sorted(draw.sample(range(10, count - 10, 10), draw.randint(0, 2))), count]
    for letter, first, stop in zip("ABC", edges, edges[1:], strict=False):
        slots = list(range(first + draw.randint(-4, 3) * (first > 0), stop))
        back_from = draw.randrange(3, len(slots))
        # If no record were whole in both readings, nothing would show that the drive went back.
        spared = slots[back_from - 2]
        if draw.random() < 0.3:
            slots[back_from:back_from] = slots[back_from - draw.randint(2, 3) : back_from - draw.randint(0, 1)]
        blocks = [reading.written[slot] for slot in slots]
        for place in draw.sample([n for n, slot in enumerate(slots) if slot != spared], draw.randint(0, 2)):
            blocks[place] = draw.choice([b"", b"\xa5" * len(blocks[place])])
        reading.whole |= {slot for slot, block in zip(slots, blocks, strict=True) if block == reading.written[slot]}
        reading.files[f"T1{letter}"] = b"".join(blocks)
    return reading


@pytest.mark.parametrize("make", [redr, rsc116])
def test_the_four_things_that_always_hold(tmp_path, make):
    exact = 0
    for seed in SEEDS:
        reading = read_with_faults(make, seed)
        survey = surveyed(tmp_path, reading.files)
        if survey.failures:
            assert "lost = " in survey.failures[0].message, seed
            continue
        (recording,) = survey.recordings
        records = split_records(b"".join(map(bytes, read_binary(recording))), len(reading.written[0]))
        fabricated = replaced(recording)
        slot_of = {record: slot for slot, record in enumerate(reading.written)}
        slots = {number: slot_of[each] for number, each in enumerate(records, 1) if number not in fabricated}

        assert list(slots.values()) == sorted(reading.whole), f"{seed}: each whole record, once and in order"
        good = [number for number, slot in slots.items() if slot not in reading.flagged]
        assert all(good[0] < number < good[-1] for number in fabricated), f"{seed}: nothing beyond the good records"
        is_exact = len({slot - number for number, slot in slots.items()}) == 1
        assert is_exact or warnings_of(recording), f"{seed}: wrong in silence"
        exact += is_exact
    assert exact > 0.75 * len(SEEDS)

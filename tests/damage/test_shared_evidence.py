"""The code by which every format judges outliers, zeroed stretches, blocks read twice and slips."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter

from dsn2pds.records import evidence, integrity
from dsn2pds.records.integrity import Stretch
from dsn2pds.records.model import Contents, Damage, Facts, Run
from dsn2pds.records.source import Source

seeded = settings(max_examples=150)


def marked(mask):
    return np.flatnonzero(mask).tolist()


def noise(nbytes):
    return np.random.default_rng(1).integers(1, 256, nbytes, np.uint8)


@pytest.mark.parametrize(
    ("values", "lone", "rare"),
    [
        ([5, 5, 7, 5, 5], [2], [2]),
        ([7, 5, 5, 5, 9], [0, 4], [0, 4]),
        ([5, 7, 5, 5], [1], [1]),
        ([5, 5, 5, 7, 7, 7], [], []),
        ([5, 7], [], []),
        ([], [], []),
    ],
)
def test_values_that_the_others_contradict(values, lone, rare):
    assert marked(evidence.lone(np.array(values, np.int64))) == lone
    assert marked(evidence.rare(np.array(values, np.int64))) == rare


@seeded
@given(st.integers(0, 29), st.integers(-10_000, 10_000).filter(lambda error: abs(error) > 20))
def test_one_wrong_time_is_the_only_outlier(place, error):
    instants = np.arange(30) * 10
    instants[place] += error
    assert marked(evidence.time_outliers(instants, leap=10)) == [place]


def test_times_that_witnesses_confirm_are_no_outliers():
    two_passes = np.concatenate([np.arange(500, 510), np.arange(10), np.arange(900, 910)])
    assert not evidence.time_outliers(two_passes, leap=5).any()
    early = np.array([0, 100, 101, 102])
    assert marked(evidence.time_outliers(early, leap=5)) == [0]
    assert not evidence.time_outliers(early, leap=5, vouched=np.ones(4, bool)).any()


@seeded
@given(st.lists(st.tuples(st.integers(0, 20_000), st.integers(1, 900)), max_size=30), st.sampled_from([16, 100, 512]))
def test_zeroed_stretches_are_found_at_any_offset(places, least):
    data = noise(20_002)
    for start, nbytes in places:
        data[start : start + nbytes] = 0
    records = data[:20_000].reshape(-1, 2000)
    assert integrity.holds_zeros(records, least).tolist() == [bytes(least) in each.tobytes() for each in records]


@seeded
@given(st.integers(0, 1999), st.one_of(st.integers(1, 900), st.sampled_from([40, 80, 400])))
def test_a_block_read_twice_leaves_one_true_copy_of_each_record(tmp_path_factory, start, nbytes):
    records = noise(4000).reshape(100, 40) | 128
    records[:, 0] = np.arange(100)
    sound = records.tobytes()
    data = np.frombuffer(sound[: start + nbytes] + sound[start:], np.uint8)
    path = tmp_path_factory.getbasetemp() / "twice"
    path.write_bytes(data)
    offsets = np.flatnonzero(data < 128)
    with Source(path) as source:
        bad = integrity.read_twice(source, offsets, 40, data[offsets].astype(np.int64))
    bad |= np.diff(offsets, append=len(data)) != 40
    kept = [data[offset : offset + 40].tobytes() for offset in offsets[~bad]]
    assert kept == [each.tobytes() for each in records if each.tobytes() in kept]
    assert len(kept) >= 99


def test_every_byte_is_accounted_for(tmp_path):
    data = np.frombuffer(b"Axxx" * 2 + b"Axx" + b"Axxx" * 3 + b"A", np.uint8)
    runs, damage = integrity.account(np.array([0, 4, 11, 15, 19]), 4, len(data), lambda gap: f"to {gap.stop}")
    assert runs == [Run("records", 0, 2, 1), Run("records", 11, 3, 4)]
    assert damage == [Damage(8, 3, "to 11", 3, 1), Damage(23, 1, "to 24", 7, 0)]
    (tmp_path / "zeros").write_bytes(b"ab\0\0\0\0cd")
    with Source(tmp_path / "zeros") as source:
        assert integrity.zeros_around(source, 3, 100) == Stretch(2, 6)


@dataclass
class Sample(Facts):
    runs: list[Run]


def test_named_facts_come_back_from_json():
    adapter, facts = TypeAdapter(Contents), Sample([Run("a", 0, 1, 1)])
    assert Sample.of(adapter.validate_json(adapter.dump_json(Contents(0, [], facts=facts)))) == facts

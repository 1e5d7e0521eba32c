"""Samples of 1 to 16 bits, whole or in two parts. The tapes here are packed as strings of binary digits."""

import numpy as np
import pytest

import dsn2pds
from declared_tapes import declare
from dsn2pds.formats.declared import marks
from dsn2pds.formats.declared.declaration import read_declaration
from dsn2pds.simulation.declared import declared_records
from dsn2pds.simulation.signal import Downlink
from dsn2pds.simulation.tapes import Tape
from twelve_bit_tapes import CONVERTERS, TWELVE_FIELDS, twelve, twelve_samples, twelve_tape

COUNT = 80
HEAD = "name,bit_offset,bits,type,repeat,constant\nsync,0,32,text,,SYNC\ncount,32,16\n"


def settings(bits, samples="sample", **changes):
    receiver = {"samples": samples, "antenna": 63, "band": "x", "polarization": "r", "sample_rate": 800}
    usual = {"title": "Bits", "record_bytes": 6 + COUNT * bits // 8, "spacecraft": 31, "number": "count"}
    return usual | {"receivers": receiver} | changes


def digits(value, bits):
    return f"{value % 2**bits:0{bits}b}"


def read_back(folder, declared, fields, packed_records):
    """`packed_records` are the binary digits of each record's samples."""
    records = (
        b"SYNC" + number.to_bytes(2, declared.get("byte_order", "big")) + int(each, 2).to_bytes(len(each) // 8)
        for number, each in enumerate(packed_records)
    )
    (folder / "tape").write_bytes(b"".join(records))
    return dsn2pds.read(folder / "tape", declaration=declare(folder, declared, HEAD + fields)).samples()


def random_samples(bits, kind):
    lowest = -(2 ** (bits - 1)) if kind == "signed" else 0
    samples = np.random.default_rng(bits).integers(lowest, lowest + 2**bits, (3, COUNT))
    samples[0, :2] = lowest, lowest + 2**bits - 1
    return samples


@pytest.mark.parametrize("kind", ["signed", "unsigned"])
@pytest.mark.parametrize("bits", range(1, 17))
def test_samples_of_any_width_that_lie_end_to_end(tmp_path, bits, kind):
    samples = random_samples(bits, kind)
    packed = ["".join(digits(value, bits) for value in record) for record in samples.tolist()]
    found = read_back(tmp_path, settings(bits), f"sample,48,{bits},{kind},{COUNT}\n", packed)
    assert found.tolist() == samples.ravel().tolist()
    assert found.itemsize == (1 if bits <= 8 else 2)


@pytest.mark.parametrize("kind", ["signed", "unsigned"])
@pytest.mark.parametrize(("high", "low"), [(8, 4), (1, 1), (1, 15), (8, 8), (2, 9)])
def test_all_the_high_parts_may_come_before_all_the_low_ones(tmp_path, high, low, kind):
    samples = random_samples(high + low, kind)
    packed = [
        "".join([*(digits(value >> low, high) for value in record), *(digits(value, low) for value in record)])
        for record in samples.tolist()
    ]
    fields = f"a,48,{high},{kind},{COUNT}\nb,{48 + high * COUNT},{low},,{COUNT}\n"
    found = read_back(tmp_path, settings(high + low, {"high": "a", "low": "b"}), fields, packed)
    assert found.tolist() == samples.ravel().tolist()


def test_the_earliest_sample_may_be_in_the_low_bits_of_a_byte(tmp_path):
    fields = "".join(f"s{4 - place},{48 + 2 * place},2,signed,{COUNT // 4}\n" for place in range(4))
    declared = settings(2, "s1, s2, s3, s4", byte_order="little")
    assert read_back(tmp_path, declared, fields, ["00011011" * 20] * 1).tolist() == [-1, -2, 1, 0] * 20


def test_four_converters_with_their_low_nibbles_first(tmp_path):
    (tmp_path / "tape").write_bytes(twelve_tape(range(5)))
    tape = dsn2pds.read(tmp_path / "tape", declaration=declare(tmp_path, twelve(), TWELVE_FIELDS))
    assert tape.samples().tolist() == [value for slot in range(5) for value in twelve_samples(slot)]
    assert (tape.sample_rate(), tape.problems) == (1000, [])


@pytest.mark.parametrize("bits", [1, 2, 3, 4, 7, 12, 16])
def test_a_simulated_record_varies_in_every_bit_and_is_known_again(tmp_path, bits):
    path = declare(tmp_path, settings(bits), f"{HEAD}sample,48,{bits},signed,{COUNT}\n")
    meaning = read_declaration(path).meaning()
    records = declared_records(meaning, {}, Tape(0, 31, 63, Downlink(0)), np.arange(20))
    stored_bits = np.unpackbits(records[:, 6:], axis=1).reshape(20, COUNT, bits)[:, 64:]
    assert (stored_bits.mean(axis=(0, 1)) > 0.1).all()
    assert (stored_bits.mean(axis=(0, 1)) < 0.9).all()
    assert marks.is_simulated(meaning, records).all()
    records[:, 6:8] ^= 0xFF
    assert not marks.is_simulated(meaning, records).any()


@pytest.mark.parametrize(
    ("samples", "old", "new", "cause"),
    [
        ([*CONVERTERS[:3], "high_4"], "", "", "all of a receiver's samples are in two parts, or none"),
        (CONVERTERS, ",4,,25", ",4,signed,25", "low_1 is a low part, so it must be unsigned"),
        ([{"high": "high_1", "low": "high_1"}], "", "", "high_1 is already taken"),
        ([{"high": "high_1", "lo": "low_1"}], "", "", "did you mean 'low'"),
        (CONVERTERS[:3], "", "", "none takes the repeated field low_4"),
    ],
)
def test_faulty_parts_are_refused(tmp_path, samples, old, new, cause):
    with pytest.raises(dsn2pds.InputError, match=cause):
        read_declaration(declare(tmp_path, twelve({"samples": samples}), TWELVE_FIELDS.replace(old, new)))


@pytest.mark.parametrize(
    ("declared", "fields", "cause"),
    [
        (settings(17), "sample,48,17,,80\n", "of 1 to 16 bits"),
        (settings(20, {"high": "a", "low": "b"}), "a,48,16,,80\nb,64,4,,80\n", "the two parts have 20 bits"),
        (settings(12), "sample,48,12,,79\nrest,996,12,spare\n", "must together fill whole bytes"),
        (settings(12, byte_order="little"), "sample,48,12,,80\n", "high: ..., low: ..."),
    ],
)
def test_samples_that_cannot_be_read_are_refused(tmp_path, declared, fields, cause):
    with pytest.raises(dsn2pds.InputError, match=cause):
        read_declaration(declare(tmp_path, declared, HEAD + fields))

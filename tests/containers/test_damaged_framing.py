"""Tape marks, read errors, and damage to the framing itself."""

import random
import struct

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import dsn2pds
from containers.packing import (
    END_OF_MEDIUM,
    ERASE_GAP,
    ERROR_BIT,
    MARK,
    SAMPLES,
    binary_of,
    only_recording,
    padded,
    prefixed,
    simh,
    simh_block,
    survey_of,
    surveyed,
)
from dsn2pds.containers import read_file
from dsn2pds.pds4 import provenance
from dsn2pds.records.source import MARKED_UNREADABLE
from dsn2pds.restore.reading import read_blocks
from dsn2pds.restore.set_aside import set_aside_files
from rsr_records import rsr_record, rsr_records
from support import redr_tape, split_records

REDR = SAMPLES["redr"]
TWO_TAPES = [split_records(redr_tape(6)), split_records(redr_tape(range(106, 112)))]
FRAMINGS = {
    "simh": simh,
    "prefixed": lambda blocks: prefixed(blocks, ">I"),
    "fortran": lambda blocks: prefixed(blocks, ">I", repeated=True),
    "padded": lambda blocks: padded(blocks, 512),
}


def records_of(recording):
    """Those that give measurements."""
    made_up = {number for each in recording.replacements for number in range(each.first, each.first + each.count)}
    pairs = (pair for block in read_blocks(recording) for pair in zip(block.numbers, block.records, strict=True))
    return [bytes(record) for number, record in pairs if number not in made_up]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_block_with_the_error_bit_is_unreadable_though_it_looks_sound(name, tmp_path):
    sample = SAMPLES[name]
    recording = only_recording(tmp_path, simh(sample.blocks(), bad={2}))
    assert not set(split_records(sample.blocks()[2], sample.record_nbytes)) & set(records_of(recording))
    assert MARKED_UNREADABLE in provenance.origin(recording, [])
    assert any(MARKED_UNREADABLE in problem for problem in dsn2pds.read(tmp_path / "T001").problems)
    if name in ("redr", "rsc116"):
        assert [(each.first, each.count) for each in recording.replacements] == [(3, 1)]
    elif name == "tnf":
        assert binary_of(recording) == sample.data.replace(sample.blocks()[2], b"")
    else:
        assert binary_of(recording) == sample.data


def test_one_file_keeps_the_bad_record_and_then_the_framing(tmp_path):
    blocks = REDR.blocks()
    blocks[4] = b"short, and odd!"
    (aside,) = set_aside_files(only_recording(tmp_path, simh(blocks, bad={4})))
    word, bad_word = struct.pack("<I", 1692), struct.pack("<I", 15 | ERROR_BIT)
    framing = word * 8 + bad_word + b"\0" + bad_word + word * 52 + MARK * 2
    assert b"".join(map(bytes, aside.read())) == blocks[4] + framing and aside.nbytes == 15 + len(framing)


def flipped(data, offset, bit):
    return data[:offset] + bytes([data[offset] ^ 1 << bit]) + data[offset + 1 :]


TWO_FILES = simh(*TWO_TAPES)
AT_THE_MARK = 6 * 1700


@pytest.mark.parametrize(
    "image",
    [
        TWO_FILES,
        MARK + TWO_FILES + bytes(3000),
        TWO_FILES[:AT_THE_MARK] + MARK * 5 + ERASE_GAP * 700 + TWO_FILES[AT_THE_MARK:] + END_OF_MEDIUM + b"junk" * 9,
        simh_block(b"made by a copying program", 0xE << 28) + TWO_FILES,
        flipped(TWO_FILES, AT_THE_MARK + 1, 3),
        flipped(TWO_FILES, AT_THE_MARK - 3, 3),
        flipped(TWO_FILES, AT_THE_MARK + 5, 3),
        flipped(TWO_FILES, 1, 5),
        prefixed([*TWO_TAPES[0], b"", *TWO_TAPES[1], b"", b""], "<H"),
    ],
    ids=["plain", "zeros", "gaps", "description", "bad mark", "bad before", "bad after", "bad start", "tpc"],
)
def test_a_tape_mark_ends_a_file(image, tmp_path):
    survey = survey_of(tmp_path, {"reel.tap": image})
    assert {each.tape: binary_of(each) for each in survey.recordings} == {
        "REEL_1": b"".join(TWO_TAPES[0]),
        "REEL_2": b"".join(TWO_TAPES[1]),
    }
    kept = [file for each in survey.recordings for file in set_aside_files(each)]
    assert sum(file.nbytes for file in kept) == len(image) - 12 * 1692
    assert dsn2pds.read(tmp_path / "reel.tap" / "REEL_2").format == "redr"


def test_the_only_recording_on_a_labelled_tape_takes_its_name(tmp_path):
    labels = [word.ljust(80) for word in (b"VOL1", b"HDR1", b"EOF1")]
    survey = survey_of(tmp_path, {"VC201.tap": simh(labels[:2], REDR.blocks(), labels[2:])})
    assert [(each.tape, binary_of(each)) for each in survey.recordings] == [("VC201", REDR.data)]
    assert (len(survey.passed_over), survey.failures) == (2, [])
    assert read_file(tmp_path / "VC201.tap" / "VC201_3") == labels[2]
    assert dsn2pds.read(tmp_path / "VC201.tap").problems == []


@pytest.mark.parametrize("block", [0, 3, 6])
def test_no_flipped_bit_of_a_length_word_costs_more_than_its_block(block, tmp_path):
    blocks = REDR.blocks()[:7]
    for bit in [*random.Random(block).sample(range(64), 12), 31, 63]:
        image = flipped(simh(blocks), block * 1700 + bit // 8 + 1692 * (bit >= 32), bit % 8)
        recording = only_recording(tmp_path, image)
        assert records_of(recording) == [each for n, each in enumerate(blocks) if n != block or bit % 32 != 31]
        assert f"block {block + 1} do not fit" in provenance.origin(recording, [])


@pytest.mark.parametrize("framing", FRAMINGS)
@pytest.mark.parametrize("name", ["redr", "rsc116", "tdf", "odf"])
def test_a_slip_costs_no_more_than_in_the_clean_file(name, framing, tmp_path):
    sample = SAMPLES[name]
    length, size = sample.record_nbytes, len(sample.blocks()[0])

    @settings(max_examples=8, phases=[Phase.generate])
    @given(st.integers(1, 3), st.integers(0, size - 9), st.sampled_from([-3, -1, 1, 5]))
    def check(block, place, change):
        def slipped(data, start):
            return data[: start + place] + b"\x55" * change + data[start + place + max(-change, 0) :]

        start = FRAMINGS[framing](sample.blocks()).index(sample.blocks()[block])
        framed = only_recording(tmp_path, slipped(FRAMINGS[framing](sample.blocks()), start))
        found = records_of(framed)
        assert framed.parts[0].nbytes == len(sample.data) + change
        plain = records_of(only_recording(tmp_path, slipped(sample.data, block * size)))
        # With no trailer, only the framing can show that the record before a broken header is whole.
        spared = set(sample.blocks()[block - 1 : block] if name == "rsc116" else ()) - set(plain)
        assert [record for record in found if record not in spared] == plain
        assert len(found) * length > len(sample.data) / 2

    check()


@pytest.mark.parametrize("framing", FRAMINGS)
@pytest.mark.parametrize(("block", "lost"), [(0, 2), (1, 1), (3, 3)])
def test_framing_that_moves_into_a_record_with_no_trailer_is_not_taken_for_samples(framing, block, lost, tmp_path):
    blocks = SAMPLES["rsc116"].blocks()
    image = FRAMINGS[framing](blocks)
    at = image.index(blocks[block]) + 2000
    assert records_of(only_recording(tmp_path, image[:at] + image[at + lost :])) == blocks[:block] + blocks[block + 1 :]


@pytest.mark.parametrize("framing", FRAMINGS)
@pytest.mark.parametrize("name", ["redr", "tdf"])
def test_zeroed_sectors_are_not_tape_marks(name, framing, tmp_path):
    sample = SAMPLES[name]
    image = FRAMINGS[framing](sample.blocks())
    pitch = image.index(sample.blocks()[3]) - image.index(sample.blocks()[2])
    for start, nbytes in [(2 * pitch, 512), (2 * pitch - 200, 512), (2 * pitch, pitch), (2 * pitch, 4)]:
        recording = only_recording(tmp_path, image[:start] + bytes(nbytes) + image[start + nbytes :])
        assert recording.parts[0].nbytes == len(sample.data), (start, nbytes)


def test_an_image_that_is_cut_short(tmp_path):
    recording = only_recording(tmp_path, simh(REDR.blocks())[: 5 * 1700 + 704])
    assert binary_of(recording) == REDR.data[: 5 * 1692]
    assert [each.nbytes for each in recording.set_aside] == [700]


@pytest.mark.parametrize("before, after", [(b"\x1f\x80", b""), (b"", b"\0")])
@pytest.mark.parametrize("lost", [0, 1, 8064])
def test_framing_that_the_format_describes_stays_in_the_binary(before, after, lost, tmp_path):
    data = b"".join(before + block + after for block in SAMPLES["tdf"].blocks())
    data = data[:8068] + bytes(lost * (lost > 1)) + data[8068 + lost :]
    assert binary_of(only_recording(tmp_path, data)) == data


@pytest.mark.parametrize("stray", [bytes(5), bytes(512), bytes(300), b"\x55" * 64])
def test_stray_bytes_are_not_padding(stray, tmp_path):
    data = b"".join(record + stray * (n in (8, 17)) for n, record in enumerate(rsr_records(25)))
    assert binary_of(only_recording(tmp_path, data)) == data


def test_no_framing_is_invented_for_a_file_that_its_format_refuses(tmp_path):
    records = [rsr_record(random.Random(n).randbytes(2580), 7800 + n, ksps=1 + n // 30) for n in range(60)]
    (file,) = surveyed(tmp_path, {"a.rsr": b"".join(records)})
    assert file.layers == () and "at byte 85,200" in file.error


def test_a_fortran_file_that_is_not_raw_data_is_left_whole(tmp_path):
    data = prefixed([struct.pack("<6d", *range(n, n + 6)) for n in range(40)], "<I", True)
    (file,) = surveyed(tmp_path, {"orbit.dat": data})
    assert (file.layers, file.nbytes, read_file(file.path)) == ((), len(data), data)

"""What the definitions of SIMH images, tar, gzip and zip allow besides their content."""

import gzip
import random
import struct
import subprocess
import tarfile
import zipfile

import pytest

import dsn2pds
from containers.packing import (
    COMPRESSORS,
    END_OF_MEDIUM,
    ERASE_GAP,
    MARK,
    SAMPLES,
    binary_of,
    only_recording,
    simh,
    simh_block,
    survey_of,
    surveyed,
    tar,
    zipped,
)
from dsn2pds.containers import read_file
from dsn2pds.containers.layers import framing_nbytes
from dsn2pds.restore.set_aside import set_aside_files
from support import redr_tape, split_records

ODF, TAPE, OTHER_TAPE = SAMPLES["odf"], redr_tape(6), redr_tape(range(106, 112))
JUNK = random.Random(0).randbytes(3000)
MARKERS = {
    "gap": ERASE_GAP * 1200,
    "gap as long as a block": ERASE_GAP * 2018,
    "long gap": ERASE_GAP * 40_000,
    "half gap": b"\xff\xff" + ERASE_GAP * 3,
    "private marker": struct.pack("<I", 0x70000001),
    "private markers": struct.pack("<3I", 0x70000001, 0x70000001, 0x7ABCDEF0),
    "private record": simh_block(b"a note", 0x3 << 28),
    "all together": ERASE_GAP + struct.pack("<I", 0x70000000) + ERASE_GAP * 2,
}


def archived(survey):
    assert survey.failures == []
    return {each.tape: binary_of(each) for each in survey.recordings}


def warnings(survey):
    return " ".join(map(str, survey.warnings))


def set_aside(recording):
    return b"".join(bytes(chunk) for file in set_aside_files(recording) for chunk in file.read())


@pytest.mark.parametrize("markers", MARKERS)
def test_simh_markers_are_framing_wherever_they_stand(markers, tmp_path):
    pieces = [simh_block(b"VOL1".ljust(80)), MARK, *map(simh_block, ODF.blocks()), MARK, MARK, END_OF_MEDIUM]
    for place in [0, 1, 2, 3, -3, -2, -1]:
        image = b"".join([*pieces[:place], MARKERS[markers], *pieces[place:]])
        survey = survey_of(tmp_path, {"T001": image})
        assert archived(survey) == {"T001": ODF.data}, place
        assert dsn2pds.read(tmp_path / "T001").problems == [], place
        files = surveyed(tmp_path, {"T001": image})
        assert sum(file.nbytes + framing_nbytes(file.layers) for file in files[1:]) == len(image)


@pytest.mark.parametrize("marks", [0, 1, 2, 7])
@pytest.mark.parametrize("old", [simh(split_records(OTHER_TAPE)), JUNK], ids=["blocks", "junk"])
def test_nothing_beyond_the_end_of_the_medium_is_read(marks, old, tmp_path):
    image = b"".join(map(simh_block, split_records(TAPE))) + MARK * marks + END_OF_MEDIUM + old
    recording = only_recording(tmp_path, image)
    assert binary_of(recording) == TAPE and set_aside(recording).endswith(END_OF_MEDIUM + old)
    (problem,) = dsn2pds.read(tmp_path / "T001").problems
    assert f"end-of-medium marker ({len(old):,} bytes from byte {len(image) - len(old):,})" in problem


def test_what_lies_beyond_the_medium_is_named_after_a_tape_label_too(tmp_path):
    image = simh(split_records(TAPE), [b"EOF1".ljust(80)], end=MARK + END_OF_MEDIUM + JUNK)
    assert "end-of-medium marker (3,000 bytes" in surveyed(tmp_path, {"T001": image})[-1].warnings[0]


@pytest.mark.parametrize("fill", [b"\xff" * 512, b"\x77" * 512, bytes(512) + END_OF_MEDIUM])
def test_an_overwritten_length_is_no_marker(fill, tmp_path):
    image = simh(split_records(TAPE))
    binary = binary_of(only_recording(tmp_path, image[:3400] + fill + image[3400 + len(fill) :]))
    assert (binary[: 2 * 1692], binary[3 * 1692 :]) == (TAPE[: 2 * 1692], TAPE[3 * 1692 :])


WHOLE_TAR = tar({"VC201A": TAPE}, tarfile.USTAR_FORMAT)
TAR_END = 10752 + 1024


@pytest.mark.parametrize(
    "leftovers",
    [JUNK, bytes(512) + JUNK[:7], WHOLE_TAR[:2048], JUNK[:512] + tar({"OLD": OTHER_TAPE})],
    ids=["junk", "odd length", "an old header", "an old member"],
)
def test_what_follows_the_end_of_a_tar_file_is_named(leftovers, tmp_path):
    survey = survey_of(tmp_path, {"all.tar": WHOLE_TAR[:TAR_END] + leftovers})
    assert archived(survey) == {"VC201": TAPE}
    assert f"end mark ({len(leftovers):,} bytes from byte 11,776)" in warnings(survey)
    assert ("a header for OLD" in warnings(survey)) == (b"OLD" in leftovers)


def test_joined_tar_files_are_both_read(tmp_path):
    survey = survey_of(tmp_path, {"all.tar": WHOLE_TAR + tar({"VC202A": OTHER_TAPE})})
    assert archived(survey) == {"VC201": TAPE, "VC202": OTHER_TAPE} and "all.tar" not in warnings(survey)


@pytest.mark.parametrize("method", COMPRESSORS)
@pytest.mark.parametrize("leftovers", [JUNK, b"\n", bytes(200_000) + b"end"], ids=["junk", "one byte", "after zeros"])
def test_what_follows_a_compressed_stream_is_set_aside(method, leftovers, tmp_path):
    recording = only_recording(tmp_path, COMPRESSORS[method](TAPE) + leftovers)
    assert (binary_of(recording), set_aside(recording)) == (TAPE, leftovers)
    (problem,) = dsn2pds.read(tmp_path / "T001").problems
    assert f"the end of its {method} stream ({len(leftovers):,} byte" in problem


@pytest.mark.parametrize(
    "content, member",
    [(tar({"A_1": TAPE, "A_2": OTHER_TAPE}), "A_2"), (simh(*map(split_records, (TAPE, OTHER_TAPE))), "A_2")],
    ids=["tar", "simh"],
)
def test_what_follows_a_compressed_container_is_counted_once(content, member, tmp_path):
    files = surveyed(tmp_path, {"a.gz": gzip.compress(content) + JUNK})
    assert sum(file.nbytes + framing_nbytes(file.layers) - file.member_nbytes for file in files) == len(content) + 3000
    assert [len(file.warnings) for file in files] == [1, 0, 0]
    assert read_file(tmp_path / "a.gz" / member) == OTHER_TAPE


STORED = zipped({"VC201A": TAPE}, zipfile.ZIP_STORED)
COMMENTED = STORED[:-2] + b"\x07\0tape 12"


@pytest.mark.parametrize(
    "data, warning",
    [
        (b"PK00" + COMMENTED, None),
        (b"PK\7\x08" + STORED, None),
        (STORED + bytes(5000), None),
        (b"MZ" + JUNK + COMMENTED, "before its first member (3,002 bytes from"),
        (b"#!/bin/sh\n" + COMMENTED + bytes(100), "before its first member (10 bytes from"),
        (b"PK00" + COMMENTED + JUNK, "follows its end (3,000 bytes"),
    ],
    ids=["unsplit", "split in one", "padded", "self-extracting", "script", "leftovers"],
)
def test_a_zip_file_is_found_by_its_end(data, warning, tmp_path):
    survey = survey_of(tmp_path, {"all": data})
    assert archived(survey) == {"VC201": TAPE}
    assert warning in warnings(survey) if warning else "is not read" not in warnings(survey)


def test_the_first_of_two_joined_zip_files_is_not_lost_in_silence(tmp_path):
    survey = survey_of(tmp_path, {"all": STORED + zipped({"VC202A": OTHER_TAPE})})
    assert "not in the zip file's directory" in survey.failures[0].message


@pytest.mark.parametrize("options", [[], ["-fz"]], ids=["plain", "zip64"])
def test_every_piece_of_a_split_zip_is_refused(options, tmp_path):
    (tmp_path / "VC201A").write_bytes(redr_tape(100))
    try:
        subprocess.run(["zip", "-q0", "-s", "64k", *options, "vol.zip", "VC201A"], cwd=tmp_path, check=True)
    except FileNotFoundError:
        pytest.skip("needs Info-ZIP")
    pieces = {path.name: path.read_bytes() for path in tmp_path.glob("vol.*")}
    renamed = {"first": pieces["vol.z01"], "last": pieces["vol.zip"]}
    files = surveyed(tmp_path / "raw", pieces | renamed)
    assert len(files) == 5 and all("is one piece of a split zip file" in file.error for file in files)


def test_a_zip_file_that_was_cut_in_pieces_is_refused(tmp_path):
    files = surveyed(tmp_path, {f"vol.zip.00{n}": piece for n, piece in enumerate(split_records(STORED, 4000), 1)})
    assert len(files) == 3 and all("split zip file. Join the pieces in order" in file.error for file in files)


def test_a_name_alone_makes_no_piece(tmp_path):
    assert binary_of(only_recording(tmp_path, TAPE, "pass.z02")) == TAPE
    assert binary_of(only_recording(tmp_path, STORED, "whole.zip.001")) == TAPE

"""Whole real ODFs, put in containers here."""

import pytest

from containers.packing import binary_of, only_recording, padded, prefixed, simh, swapped
from support import split_records

NAMES = ["near_1998/8338339a_odf.dat", "messenger/odf07155.dat", "messenger/mess_rs_09121_121_odf.dat"]
PACKINGS = {
    "simh": simh,
    "padded": lambda blocks: padded(blocks, 8192),
    "prefixed": lambda blocks: prefixed(blocks, ">H"),
    "swapped in 2s": lambda blocks: swapped(b"".join(blocks), 2),
    "swapped in 4s": lambda blocks: swapped(b"".join(blocks), 4),
    "swapped and padded": lambda blocks: swapped(padded(blocks, 8192), 4),
}


@pytest.mark.parametrize("packing", PACKINGS)
@pytest.mark.parametrize("name", NAMES)
def test_a_real_file_comes_back_whole(name, packing, outside, tmp_path):
    data = (outside / "real_files" / name).read_bytes()
    assert binary_of(only_recording(tmp_path, PACKINGS[packing](split_records(data, 8064)))) == data


@pytest.mark.parametrize("start", [bytes(512), b"\x55"])
@pytest.mark.parametrize("name", NAMES)
def test_a_damaged_start_is_no_reason_to_swap(name, start, outside, tmp_path):
    data = start + (outside / "real_files" / name).read_bytes()[512:]
    assert binary_of(only_recording(tmp_path, data)) == data


def test_a_steady_pattern_in_the_data_is_not_padding(outside, tmp_path):
    data = (outside / "real_files/cassini_2005/s15digs2005_283_0900x25mv1.odf").read_bytes()[2:400_000]
    assert binary_of(only_recording(tmp_path, data)) == data

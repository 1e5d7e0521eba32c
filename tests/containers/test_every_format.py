"""Every format, in every container, gives the clean file."""

import functools
import itertools
import random
import tarfile
import zipfile

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import dsn2pds
from containers.packing import (
    COMPRESSORS,
    END_OF_MEDIUM,
    MARK,
    SAMPLES,
    binary_of,
    only_recording,
    padded,
    prefixed,
    simh,
    swapped,
    tar,
    zipped,
)
from dsn2pds.formats import all_formats
from dsn2pds.pds4 import provenance
from dsn2pds.restore.set_aside import set_aside_files


def aws(blocks):
    lengths = [0, *map(len, blocks), 0]
    headers = [now.to_bytes(2, "little") + last.to_bytes(2, "little") for last, now in itertools.pairwise(lengths)]
    return b"".join(
        header + (b"\xa0\0" if data else b"\x40\0") + data for header, data in zip(headers, [*blocks, b""], strict=True)
    )


# Each with the words in which the label tells of it.
FRAMINGS = {
    "simh": (simh, "SIMH tape image"),
    "simh to the end of the medium": (lambda blocks: simh(blocks, end=MARK + END_OF_MEDIUM), "SIMH tape image"),
    "fortran": (lambda blocks: prefixed(blocks, "<I", True), "4-byte little-endian length before and after"),
    "fortran, big-endian": (lambda blocks: prefixed(blocks, ">I", True), "4-byte big-endian length before and after"),
    "fortran, 64 bits": (lambda blocks: prefixed(blocks, "<Q", True), "8-byte little-endian length before and after"),
    "2 bytes on both sides": (lambda blocks: prefixed(blocks, "<H", True), "2-byte little-endian length before and"),
    "vms": (lambda blocks: prefixed(blocks, "<H"), "2-byte little-endian length before each"),
    "tpc": (lambda blocks: prefixed([*blocks, b"", b""], "<H"), "2-byte little-endian length before each"),
    "2 bytes that count themselves": (lambda blocks: prefixed(blocks, ">H", more=2), "2-byte big-endian length"),
    "4 bytes, big-endian": (lambda blocks: prefixed(blocks, ">I"), "4-byte big-endian length before each"),
    "4 bytes, little-endian": (lambda blocks: prefixed(blocks, "<I"), "4-byte little-endian length before each"),
    "record descriptor word": (lambda blocks: prefixed(blocks, ">H2x", more=4), "in a header of 4 bytes"),
    "aws": (aws, "in a header of 6 bytes"),
    "padded to 512": (lambda blocks: padded(blocks, 512), "padded to"),
    "padded to 8192": (lambda blocks: padded(blocks, 8192), "padded to 8192"),
    "padded with ones": (lambda blocks: padded(blocks, 2048, b"\xff"), "padded to"),
    "padded with carets": (lambda blocks: padded(blocks, 16384, b"^"), "padded to 16384"),
}
PACKINGS = {
    **{name: (compress, f"decompressed ({name})") for name, compress in COMPRESSORS.items()},
    "tar": (lambda data: tar({"a/T001": data}), "from the tar file"),
    "gnu tar": (lambda data: tar({"long" * 40 + "/T001": data}, tarfile.GNU_FORMAT), "from the tar file"),
    **{
        f"zip method {method}": (lambda data, method=method: zipped({"T001": data}, method), "from the zip file")
        for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
    },
}
SWAPS = {f"swapped in {n}s": (functools.partial(swapped, size=n), f"{8 * n}-bit word were swapped") for n in (2, 4)}


def assert_is_clean(recording, name):
    assert (recording.format_name, recording.contents.damage, recording.set_aside) == (name, [], [])
    assert binary_of(recording) == SAMPLES[name].data


def test_the_samples_are_sound_and_of_every_format(tmp_path):
    assert set(SAMPLES) == set(all_formats()) - {"rsc119p"}  # a declared format, which tests/declared packs
    for name, sample in SAMPLES.items():
        recording = only_recording(tmp_path, sample.data)
        assert_is_clean(recording, name)
        assert (recording.parts[0].layers, recording.notes) == ((), [])


def framings_for(name):
    """Padding is found by its step against the records' one length, which a TNF does not have."""
    return [framing for framing in FRAMINGS if name != "tnf" or "padded" not in framing]


@pytest.mark.parametrize(
    "name, container", [(name, each) for name in SAMPLES for each in [*PACKINGS, *SWAPS, *framings_for(name)]]
)
def test_each_pair(name, container, tmp_path):
    sample = SAMPLES[name]
    pack, words = (PACKINGS | SWAPS | FRAMINGS)[container]
    data = pack(sample.blocks() if container in FRAMINGS else sample.data)
    recording = only_recording(tmp_path, data)
    assert_is_clean(recording, name)
    assert words in provenance.origin(recording, []) and recording.notes == []
    framing = [len(b"".join(map(bytes, file.read()))) for file in set_aside_files(recording)]
    assert framing == [len(data) - len(sample.data)] * (container in FRAMINGS)
    opened = dsn2pds.read(tmp_path / "T001")
    assert (opened.format, opened.problems) == (name, [])


@pytest.mark.parametrize("name", SAMPLES)
def test_any_blocking_in_any_nest_of_containers(name, tmp_path):
    sample, swaps = SAMPLES[name], st.sampled_from([None, None, *SWAPS])

    @settings(max_examples=20, phases=[Phase.generate])
    @given(
        swaps,
        st.sampled_from(framings_for(name)),
        st.integers(1, 3),
        st.lists(st.sampled_from(list(PACKINGS)), max_size=3),
        st.booleans(),
    )
    def check(swap, framing, factor, packings, swap_last):
        blocks = sample.blocks(
            sample.records_a_block * (1 if name in ("tdf", "odf") and "padded" in framing else factor)
        )
        order = SWAPS[swap][0] if swap else bytes
        frame = FRAMINGS[framing][0]
        swap_last &= len(frame(blocks[:1])) % 4 == 0 and framing != "tpc"
        data = order(frame(blocks)) if swap_last else frame(list(map(order, blocks)))
        for packing in packings:
            data = PACKINGS[packing][0](data)
        assert_is_clean(only_recording(tmp_path, data), name)

    check()


@pytest.mark.parametrize("framing", ["simh", "fortran, big-endian", "vms", "4 bytes, big-endian"])
@pytest.mark.parametrize("name", SAMPLES)
def test_blocks_of_varying_length(name, framing, tmp_path):
    sample, chance, blocks = SAMPLES[name], random.Random(name), []
    rest = sample.data
    while rest:
        nbytes = sample.record_nbytes * chance.randint(1, max(sample.records_a_block, 4))
        blocks, rest = [*blocks, rest[:nbytes]], rest[nbytes:]
    assert_is_clean(only_recording(tmp_path, FRAMINGS[framing][0](blocks)), name)


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "tnf"])
def test_padding_that_is_left_over_from_other_data(name, tmp_path):
    chance = random.Random(name)
    data = b"".join(block + chance.randbytes(-len(block) % 512) for block in SAMPLES[name].blocks())
    assert_is_clean(only_recording(tmp_path, data), name)


@pytest.mark.parametrize("name", ["redr", "rsc116", "rsr"])
def test_a_last_block_that_is_mostly_padding(name, tmp_path):
    data = b"".join(block.ljust(20480, b"\0") for block in SAMPLES[name].blocks(4))
    assert_is_clean(only_recording(tmp_path, data), name)


def test_an_archive_on_a_tape(tmp_path):
    archive = tar({"T001": SAMPLES["rsr"].data})
    image = simh([archive[start : start + 10240] for start in range(0, len(archive), 10240)])
    assert_is_clean(only_recording(tmp_path, image), "rsr")

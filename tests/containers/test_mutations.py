"""Truncated and mutated containers end in a result or a clear error, with every byte accounted for."""

import gzip
import tarfile
import zipfile

import pytest
from hypothesis import Phase, example, given, settings

import dsn2pds
from containers.packing import (
    COMPRESSORS,
    CONFIG,
    SAMPLES,
    binary_of,
    padded,
    prefixed,
    simh,
    surveyed,
    swapped,
    tar,
    zipped,
)
from dsn2pds.config.index import Listing
from dsn2pds.containers.layers import Compressed, framing_nbytes
from dsn2pds.pds4 import provenance
from dsn2pds.restore.set_aside import set_aside_files
from dsn2pds.survey.sorting import sort_files
from mutation import mutations
from rsr_records import rsr_records
from support import redr_tape, split_records

TAPE, RSR = redr_tape(4), rsr_records(5, 40)
MEMBERS = {"T001A": b"".join(RSR), "é" * 60 + "/b": b"".join(rsr_records(3, 40, first=90))}
CHECKSUMMED = set(split_records(b"".join(MEMBERS.values()), 300))
SNIPPETS = [b"PK\3\4", b"PK\5\6", b"ustar", b"\x9c\x06\0\x80", b"\xfe\xff\xff\xff", b"-0000001", b"\x80" + b"\xff" * 7]
# Each with a step near whose multiples its headers lie.
FILES = {
    **{name: (compress(b"".join(RSR)), None) for name, compress in COMPRESSORS.items()},
    "pax tar": (tar(MEMBERS)[:6144], 128),
    "gnu tar": (tar(MEMBERS, tarfile.GNU_FORMAT)[:6144], 128),
    "tar.gz": (gzip.compress(tar(MEMBERS), mtime=0), None),
    "zip": (data := zipped(MEMBERS), len(data) - 250),
    "zip of lzma": (zipped(MEMBERS, zipfile.ZIP_LZMA), None),
    "zip in a tar": (tar({"in.zip": zipped(MEMBERS, zipfile.ZIP_STORED)})[:4608], 512),
    "simh": (simh(split_records(TAPE), RSR, bad={2}), 1700),
    "prefixed": (prefixed(RSR, "<H"), 302),
    "padded tape": (padded(split_records(TAPE), 512), 2048),
    "padded tdf": (padded(SAMPLES["tdf"].blocks(5)[:6], 512), 1536),
    "swapped": (swapped(simh(RSR), 2), 308),
}


@pytest.mark.parametrize("name", FILES)
def test_containers(name, tmp_path):
    path, recordings = tmp_path / "T001A", {}

    @settings(max_examples=50, phases=[Phase.explicit, Phase.generate])
    @given(mutations(*FILES[name], snippets=SNIPPETS))
    @example(FILES[name][0])
    def check(data):
        files = surveyed(tmp_path, {path.name: data})
        assert len({file.path for file in files}) == len(files) == files[0].members + 1
        assert all(file.file == str(path) and str(path) in (file.error or str(path)) for file in files)
        if not any(isinstance(layer, Compressed) for file in files for layer in file.layers):
            assert sum(file.nbytes + framing_nbytes(file.layers) - file.member_nbytes for file in files) == len(data)
        survey = sort_files(files, CONFIG, [Listing("T001", None, None)])
        recordings[data] = len(survey.recordings)
        for recording in survey.recordings:
            assert len(binary_of(recording)) == recording.contents.nbytes
            assert all(sum(len(bytes(c)) for c in file.read()) == file.nbytes for file in set_aside_files(recording))
            assert provenance.file_name(recording.parts[0]) in provenance.origin(recording, [])
            if any(isinstance(layer, Compressed) for layer in recording.parts[0].layers):
                assert set(split_records(binary_of(recording), 300)) <= CHECKSUMMED
        try:
            dsn2pds.read(path)
        except dsn2pds.InputError as error:
            assert str(path) in str(error)

    check()
    assert recordings[FILES[name][0]]

"""A build from containers gives the clean files' products, and accounts for the rest."""

import gzip
import hashlib
import random

import pytest

from containers.packing import SAMPLES, padded, simh, swapped, tar, zipped
from support import Project, assert_valid, checksums, later, redr_tape, run, split_records
from tdf_records import FILE_ID, TRANSPONDER, doppler_at

TAPES = {"VC201A": redr_tape(6), "VC202A": redr_tape(range(106, 112))}
RECORDS = split_records(redr_tape(12, later(600)))
GARBAGE = random.Random(0).randbytes(1692)
OTHER_TDF = FILE_ID + TRANSPONDER + b"".join(map(doppler_at, range(300, 410)))
CLEAN = TAPES | {
    "VC203": b"".join(RECORDS[:5] + RECORDS[6:]),
    "a.tdf": SAMPLES["tdf"].data,
    "b.tdf": OTHER_TDF,
    "c.rsr": SAMPLES["rsr"].data,
}
PACKED = {
    "tapes.tar.gz": gzip.compress(tar(TAPES)),
    "VC203.tap": simh([*RECORDS[:5], GARBAGE, *RECORDS[6:]], bad={5}),
    "a.tdf": padded(SAMPLES["tdf"].blocks(), 8192),
    "b.tdf": simh(split_records(OTHER_TDF, 8064)),
    "more.zip": zipped({"c.rsr": swapped(SAMPLES["rsr"].data, 2), "readme.txt": b"From a tape.\n"}),
}
pytestmark = pytest.mark.xdist_group("containers")


def built(folder, files):
    project = Project(folder, files)
    project.config.unlink()
    run("init", project.raw, "--out", project.config, "--bundle-id", "trial")
    project.build()
    return project


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    return built(tmp_path_factory.mktemp("packed"), PACKED)


def data_files(project):
    return {
        name: md5 for name, md5 in checksums(project.bundle).items() if name.startswith("data") and name[-4:] != ".xml"
    }


def test_binaries_and_tables_are_those_of_the_clean_files(packed, tmp_path):
    assert data_files(packed) == data_files(built(tmp_path, CLEAN))
    binaries = {path.name: path.read_bytes() for path in packed.bundle.glob("data/*.odr")}
    assert binaries.pop("vc203x.odr")[5 * 1692 + 7] == 2
    assert binaries == {"vc201a.odr": TAPES["VC201A"], "vc202a.odr": TAPES["VC202A"]}


def test_labels_say_what_was_undone(packed):
    labels = " ".join(" ".join(path.read_text().split()) for path in packed.bundle.glob("data*/*.xml"))
    for words in [
        "VC202A was decompressed (gzip), then taken as VC202A from the tar file tapes.tar.gz.",
        "VC203.tap was freed of 104 bytes of framing (a SIMH tape image).",
        "the tape image marks it as read with errors",
        "a.tdf was freed of 896 bytes of framing (blocks of 8064 bytes, padded to 8192).",
        "the bytes of each 16-bit word were swapped",
    ]:
        assert words in labels


def test_every_byte_is_accounted_for_once(packed):
    inputs = {each["path"]: each for each in packed.report["inputs"]}
    for each in inputs.values():
        assert sum(each[f"{use}_bytes"] for use in ("archived", "duplicate", "set_aside", "unused")) == each["bytes"]
    assert sum(each["bytes"] for path, each in inputs.items() if path.startswith("tapes.")) == len(tar(TAPES))
    assert [inputs[path]["fate"] for path in ("more.zip", "more.zip/readme.txt")] == ["unpacked", "passed over"]
    for name in ("VC203.tap", "a.tdf", "b.tdf"):
        (aside,) = inputs[name]["set_aside"]
        kept = (packed.out / "trial_report" / aside["file"]).read_bytes()
        assert len(kept) == aside["bytes"] == len(PACKED[name]) - inputs[name]["archived_bytes"]
        assert kept.startswith(GARBAGE) == (name == "VC203.tap")
        assert inputs[name]["md5"] == hashlib.md5(PACKED[name]).hexdigest()
    assert len(list(packed.out.glob("trial_report/set_aside/*"))) == 3


def test_the_bundle_is_valid(packed, schemas):
    assert_valid(packed.bundle, schemas)

"""Compressed files, and tar and zip files: names, limits and damage."""

import gzip
import os
import struct
import subprocess
import tarfile
import zipfile

import pytest

import dsn2pds
from containers.packing import COMPRESSORS, CONFIG, binary_of, survey_of, surveyed, tar, zipped
from dsn2pds.containers import compression, limits, read_file, shared_unpacking, spool
from dsn2pds.survey.raw_files import survey_files
from support import redr_tape, write_files

FIRST, SECOND = redr_tape(6), redr_tape(range(106, 112))
TWO = {"VC201A": FIRST, "sub/VC202A": SECOND}
ARCHIVERS = {"tar": tar, "zip": zipped}


def archived(survey):
    return {each.tape: binary_of(each) for each in survey.recordings}


def messages(survey):
    return " ".join(each.message for each in survey.failures)


@pytest.mark.parametrize("pack", ARCHIVERS.values())
def test_an_archive_is_read_as_a_folder(pack, tmp_path):
    members = TWO | {"vc201b.odr.xz": COMPRESSORS["xz"](redr_tape([6, 7])), "readme.txt": b"Tapes.\n"}
    survey = survey_of(tmp_path, {"all": gzip.compress(pack(members))})
    assert archived(survey) == {"VC201": redr_tape(8), "VC202": SECOND}
    assert (list(survey.passed_over), survey.failures) == ([f"{tmp_path}/all/readme.txt"], [])
    assert {part.file for each in survey.recordings for part in each.parts} == {f"{tmp_path}/all"}
    assert read_file(tmp_path / "all/readme.txt") == b"Tapes.\n"


def test_reading_names_the_members_to_choose_from(tmp_path):
    write_files(tmp_path, {"all.zip": zipped({"in.tar": tar(TWO)}), "notes.zip": zipped({"a.txt": b"a"})})
    with pytest.raises(dsn2pds.InputError, match=r"(?s)holds 2 recordings.*all.zip/in.tar/sub/VC202A"):
        dsn2pds.read(tmp_path / "all.zip")
    assert len(dsn2pds.read(tmp_path / "all.zip/in.tar/sub/VC202A").samples("s")) == 6 * 200
    with pytest.raises(dsn2pds.InputError, match="VC203A: no such file"):
        dsn2pds.read(tmp_path / "all.zip/in.tar/VC203A")
    with pytest.raises(dsn2pds.InputError, match="holds 1 file, but no readable record"):
        dsn2pds.read(tmp_path / "notes.zip")


@pytest.mark.parametrize("pack", ARCHIVERS.values())
def test_no_name_leads_outside(pack, tmp_path):
    names = ["../up", f"{tmp_path}/absolute", "a/../../b", "..\\..\\c", "..", "d\x07", "e" * 5000, "f", "f/g"]
    files = surveyed(tmp_path / "raw", {"all": pack({name: name.encode() for name in names})})
    assert [os.path.commonpath([os.path.normpath(each.path), files[0].path]) for each in files] == [files[0].path] * 10
    assert [read_file(each.path).decode() for each in files[1:]] == names
    assert len(files[0].warnings) == 4 and [path.name for path in tmp_path.rglob("*")] == ["raw", "all"]


def test_links_are_not_followed_and_both_members_of_one_name_are_read(tmp_path):
    write_files(tmp_path, {"VC300A": SECOND})
    members = [("VC201A", FIRST), ("VC201A", redr_tape(9)), ("VC300A", f"{tmp_path}/VC300A")]
    survey = survey_of(tmp_path, {"all.tar": tar(members)})
    assert archived(survey) == {"VC201": redr_tape(9)} and len(survey.recordings[0].parts) == 2
    assert "not followed" in survey.passed_over[f"{tmp_path}/all.tar/VC300A"]


@pytest.mark.parametrize("options", [["--format=v7"], ["--sparse"], ["--sparse", "--format=pax"]])
def test_what_gnu_tar_writes(options, tmp_path):
    with (tmp_path / "holes").open("wb") as file:
        file.write(b"start"), file.seek(1 << 17), file.write(b"middle"), file.truncate(1 << 18)
    write_files(tmp_path, TWO)
    if subprocess.run(["tar", "cf", "all.tar", *options, "holes", "VC201A", "sub"], cwd=tmp_path).returncode:
        pytest.skip("needs GNU tar")
    survey = survey_of(tmp_path, {"all.tar": (tmp_path / "all.tar").read_bytes()})
    assert (archived(survey), survey.failures) == ({"VC201": FIRST, "VC202": SECOND}, [])
    assert read_file(tmp_path / "all.tar/holes") == (tmp_path / "holes").read_bytes()


def changed(data, offset, new=b"\x77"):
    return data[:offset] + new + data[offset + len(new) :]


TAR, ZIP = tar(TWO, tarfile.USTAR_FORMAT), zipped(TWO, zipfile.ZIP_STORED)
FIRST_ENTRY, SECOND_ENTRY = ZIP.index(b"PK\1\2"), ZIP.rindex(b"PK\1\2")


@pytest.mark.parametrize(
    "data, saved, complaint",
    [
        (changed(TAR, 3), ["VC202"], "from byte 0 belong to no member"),
        (changed(TAR, 10752, bytes(512)), ["VC201"], "from byte 10,752 belong to no member"),
        (changed(TAR, 0, bytes(512)), ["VC202"], "from byte 0 belong to no member"),
        (changed(ZIP, 0), ["VC202"], "VC201A: its header in the zip file is damaged"),
        (TAR[:15000], ["VC201"], "VC202A: is cut short at byte 3,736 of 10,152"),
        (gzip.compress(TAR)[:-40], [], "cut short"),
        (changed(ZIP, 500), ["VC202"], "VC201A: does not have the checksum"),
        (changed(ZIP, FIRST_ENTRY + 8, b"\1"), ["VC202"], "VC201A: is encrypted"),
        (changed(ZIP, FIRST_ENTRY + 10, b"\x09"), ["VC202"], "zip method 9"),
        (changed(ZIP, FIRST_ENTRY + 32, b"\x38"), ["VC201"], "not in the zip file's directory"),
        (changed(ZIP, SECOND_ENTRY + 42, struct.pack("<I", 0)), ["VC201"], "share"),
        (ZIP[:-30], [], "cannot be read (zip"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_archive_loses_nothing_in_silence(data, saved, complaint, tmp_path):
    survey = survey_of(tmp_path, {"all.tar": data})
    assert list(archived(survey)) == saved and complaint in messages(survey)


@pytest.mark.parametrize("compress", COMPRESSORS.values())
def test_every_stream_of_a_file_is_read(compress, tmp_path):
    first, second = compress(FIRST[:5076]), compress(FIRST[5076:])
    assert archived(survey_of(tmp_path, {"VC201A": first + bytes(8) + second + bytes(300_000)})) == {"VC201": FIRST}
    assert "cannot be read past byte 5,076" in messages(survey_of(tmp_path, {"VC201A": first + changed(second, 0)}))


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(limits, "ALWAYS_ALLOWED_NBYTES", 1 << 20)
    monkeypatch.setattr(limits, "MOST_MEMBERS", 20)


@pytest.mark.parametrize(
    "make, complaint",
    [
        *((lambda compress=each: compress(bytes(1 << 22)), "more than 200 times") for each in COMPRESSORS.values()),
        (lambda: zipped({"a": bytes(1 << 22)}, zipfile.ZIP_BZIP2), "more than 200 times"),
        (lambda: zipped({f"{n}": bytes(1 << 19) for n in range(9)}, zipfile.ZIP_BZIP2), "more than 200 times"),
        (lambda: tar({f"{n}": b"" for n in range(21)}), "more than 20 files"),
        (lambda: zipped({f"{n}": tar({f"{m}": b"" for m in range(5)}) for n in range(5)}), "more than 20 files"),
        (lambda: tar({"a": zipped({"b": tar({"c": zipped(TWO)})})}), "lies inside 3 containers"),
    ],
)
def test_limits(make, complaint, tmp_path, small_limits):
    survey = survey_of(tmp_path, {"all": make()})
    assert complaint in messages(survey) and not survey.recordings


def test_what_is_not_opened(tmp_path):
    files = {"a.xlsx": zipped({"[Content_Types].xml": b""} | TWO), "b": b"Rar!\x1a\x07\0" + FIRST + SECOND}
    survey = survey_of(tmp_path, files | {"c": zipped({})})
    assert list(survey.passed_over.values()) == [
        "a RAR archive, which is not read",
        "an empty archive",
        "not a raw data file",
    ]
    assert "unpack it first" in survey.warnings[0].text and not survey.recordings


def test_to_ignore_an_archive_is_to_ignore_its_members(tmp_path):
    config = CONFIG.model_copy(update={"ignore": ["old.tar", "VC202A"]})
    survey = survey_of(tmp_path, {"old.tar": tar({"VC100A": redr_tape([900])}), "new.tar": tar(TWO)}, config)
    assert list(archived(survey)) == ["VC201"]


@pytest.mark.parametrize("shared", [False, True])
def test_a_compressed_archive_is_unpacked_once(shared, tmp_path, monkeypatch):
    members = {f"VC{n:03}A": redr_tape(range(500 * n, 500 * n + 20)) for n in range(40)}
    unpacked, original = [], compression.decompressed

    def counting(*arguments):
        for chunk in original(*arguments):
            unpacked.append(len(chunk))
            yield chunk

    monkeypatch.setattr(compression, "decompressed", counting)
    with shared_unpacking(tmp_path / "work") if shared else monkeypatch.context():
        for each in reversed(survey_of(tmp_path, {"all.tgz": gzip.compress(tar(members), 1)}).recordings):
            if shared:
                spool._kept.clear()  # as in another process
            assert binary_of(each) == members[f"{each.tape}A"]
    assert 1 < sum(unpacked) / len(tar(members)) < 2 and not (tmp_path / "work").exists()


def test_a_survey_stands_until_the_archive_changes(tmp_path):
    earlier = surveyed(tmp_path, {"all.zip": zipped(TWO)})
    known, paths = {file.path: file for file in earlier}, [tmp_path / "all.zip"]
    assert [id(file) for file in survey_files(paths, known, 2, lambda *_: None)] == list(map(id, earlier))
    paths[0].write_bytes(zipped({"VC201A": SECOND}))
    assert [file.md5 for file in survey_files(paths, known, 2, lambda *_: None)[1:]] == [earlier[2].md5]

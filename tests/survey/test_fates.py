"""What becomes of each file of a raw folder. All inputs are simulated."""

import dataclasses
import io
import tarfile

import pytest

from dsn2pds.config.index import Listing
from dsn2pds.config.model import Config
from dsn2pds.survey.fates import Failure, FateKind
from dsn2pds.survey.raw_files import list_files, survey_files
from dsn2pds.survey.sorting import sort_files, with_failures
from odf_records import doppler, odf
from support import later, redr_tape, small_config, write_files
from volume_files import ION, TRO, pds3_label

ODF = odf(doppler(3))


def tar_of(files):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


def sort(folder, files, index=(), **settings):
    surveyed = survey_files(list_files(write_files(folder, files)), {}, 1, lambda *_: None)
    return sort_files(surveyed, Config.model_validate(small_config(**settings)), index)


def kinds(survey, folder):
    return {path.removeprefix(f"{folder}/"): fate.kind for path, fate in survey.fates.items()}


def label_of(name):
    return pds3_label(FILE_NAME=f'"{name}"', START_TIME=None, STOP_TIME=None, FILE_RECORDS=None)


def test_every_file_has_one_fate(tmp_path):
    files = {
        "VC001A": redr_tape(4),
        "VC001B": bytes(3000),
        "VC001A.LBL": label_of("VC001A"),
        "VC002": redr_tape(4, later(10)),
        "VC003": redr_tape(4, later(10)),
        "VC004": b"",
        "all.tar": tar_of({"a.tro": TRO.encode(), "b.tro": TRO.encode()}),
        "notes.txt": "Notes.",
        "old": redr_tape(4, later(20)),
    }
    survey = sort(tmp_path, files, ignore=["old"])
    assert kinds(survey, tmp_path) == {
        "VC001A": FateKind.PART,
        "VC001B": FateKind.PART,
        "VC001A.LBL": FateKind.PDS3_LABEL,
        "VC002": FateKind.PART,
        "VC003": FateKind.COPY,
        "VC004": FateKind.FAILED,
        "all.tar": FateKind.CONTAINER,
        "all.tar/a.tro": FateKind.CALIBRATION,
        "all.tar/b.tro": FateKind.CALIBRATION_COPY,
        "notes.txt": FateKind.PASSED_OVER,
        "old": FateKind.IGNORED,
    }
    with pytest.raises(dataclasses.FrozenInstanceError):
        survey.recordings = []


@pytest.mark.parametrize("pattern", ["old.tar", "*.tar", "inner.tar"])
def test_to_ignore_a_container_ignores_the_calibration_in_it(tmp_path, pattern):
    inner = tar_of({"a.ion": ION.encode(), "VC002": redr_tape(3, later(9))})
    survey = sort(tmp_path, {"VC001": redr_tape(3), "old.tar": tar_of({"inner.tar": inner})}, ignore=[pattern])
    assert survey.calibrations == [] and [each.tape for each in survey.recordings] == ["VC001"]
    assert kinds(survey, tmp_path)["old.tar/inner.tar/a.ion"] == FateKind.IGNORED


@pytest.mark.parametrize(
    ("raw_name", "data", "text_name"),
    [
        ("ODF/9066071A.ODF", ODF, "AMD/9066071A.AMD"),
        ("ODF/AB1234.ODF", ODF, "BRO/AB1234.PS1"),
        ("ODR/9066071A.ODR", redr_tape(3), "AMD/9066071A.AMD"),
        ("ODR/9066071A.ODR", redr_tape(3), "AMD/9066071B.AMD"),
    ],
    ids=["odf", "named as a tape", "tape", "named as a part"],
)
def test_a_text_that_shares_a_recordings_name_is_passed_over(tmp_path, raw_name, data, text_name):
    files = {raw_name: data, text_name: "Angular momentum desaturation.\n"}
    (recording,) = sort(tmp_path, files).recordings
    survey = sort(tmp_path, files, [Listing(recording.tape, recording.observation.start, None)])
    assert kinds(survey, tmp_path) == {raw_name: FateKind.PART, text_name: FateKind.PASSED_OVER}
    assert (survey.failures, survey.warnings, survey.missing_rows) == ([], [], [])


def test_an_unreadable_file_with_the_name_of_a_row_that_was_not_found_is_refused(tmp_path):
    survey = sort(tmp_path, {"pass7.dat": "404 Not Found"}, [Listing("PASS7", None, None)])
    assert [each.name for each in survey.failures] == ["PASS7"] and survey.missing_rows == []


@pytest.mark.parametrize(
    "files",
    [
        {"tdf/a330.lbl": label_of("A330.TDF"), "odf/a330.odf": ODF, "odf/a330.lbl": label_of("A330.ODF")},
        {"a330.lbl": label_of("A330.TDF"), "a330.odf": ODF},
        {"a330.lbl": label_of("A330.TDF"), "a330.txt": "Notes."},
    ],
    ids=["alone", "beside another format", "beside a text"],
)
def test_a_label_whose_file_is_absent_is_warned_of(tmp_path, files):
    survey = sort(tmp_path, files)
    (warning,) = survey.warnings
    assert "describes A330.TDF, which is missing" in warning.text
    assert not any("TDF" in credit.sentence for credit in survey.credits.values())


@pytest.mark.parametrize(
    ("files", "ignore"),
    [
        ({"renamed.lbl": label_of("VC001A.DAT"), "renamed.odr": redr_tape(3)}, []),
        ({"label/a.lbl": label_of("A.ODF"), "data/A.ODF;1": ODF}, []),
        ({"a.lbl": label_of("A.DAT"), "a.dat": "Text."}, ["a.dat"]),
        ({"a.lbl": label_of("A.TDF")}, ["*.tdf"]),
        ({"a.lbl": label_of("A.TDF")}, ["a.lbl"]),
    ],
    ids=["renamed", "from a CD", "file ignored", "absent file ignored", "label ignored"],
)
def test_a_labels_file_is_not_missed_without_cause(tmp_path, files, ignore):
    assert sort(tmp_path, files, ignore=ignore).warnings == []


def test_a_recording_that_the_plan_refuses_takes_its_copy_with_it(tmp_path):
    survey = sort(tmp_path, {"VC001": redr_tape(3), "VC002": redr_tape(3), "a.odf": ODF, "b.odf": ODF})
    failures = [Failure(each.tape, "It cannot be named.", [each.key]) for each in survey.recordings]
    refused = with_failures(survey, failures)
    # Nothing asked for the ODF, whose format is newer than the first configs.
    expected = dict.fromkeys(["VC001", "VC002"], FateKind.FAILED) | dict.fromkeys(
        ["a.odf", "b.odf"], FateKind.PASSED_OVER
    )
    assert kinds(refused, tmp_path) == expected
    assert [each.name for each in refused.failures] == ["VC001"] and survey.failures == []

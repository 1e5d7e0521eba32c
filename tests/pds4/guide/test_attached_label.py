"""A PDS3 label before the records, in the same file."""

import pytest

from odf_records import doppler, odf
from support import Project, assert_valid, label_texts, redr_tape
from volume_files import Sorted, pds3_label

ORBIT_DATA = odf(doppler(20))
LABEL_RECORDS = 20


def attached(rows=20, **changes):
    table = f"^TABLE = {LABEL_RECORDS + 6}\n^PAD_TABLE = 99\nOBJECT = TABLE\nROWS = {rows}\nEND_OBJECT\n"
    keywords = {
        "RECORD_BYTES": 36,
        "LABEL_RECORDS": LABEL_RECORDS,
        "FILE_RECORDS": LABEL_RECORDS + len(ORBIT_DATA) // 36,
        "FILE_NAME": None,
        "DESCRIPTION": None,
        "START_TIME": "2007-155T10:00:40",
        "STOP_TIME": "2007-155T10:19:40",
    }
    return pds3_label(table, **keywords | changes).encode().ljust(36 * LABEL_RECORDS) + ORBIT_DATA


def test_it_is_a_header_object_and_is_credited(tmp_path, schemas):
    project = Project(tmp_path, {"t.odf": attached()})
    project.build("--cores", 1)
    assert_valid(project.bundle, schemas)
    (label,) = project.bundle.glob("data_odf/vg1*.xml")
    assert (label.parent / "t.odf").read_bytes() == attached()
    header = [label_texts(label, f"Header/{name}") for name in ("offset", "object_length", "parsing_standard_id")]
    assert header == [["0"], ["720"], ["PDS3"]] and label_texts(label, "Table_Binary/offset")[0] == "720"
    assert label_texts(label, "external_source_product_identifier") == ["VG1-J-RSS-1-TRIAL-V1.0:VC001A.DAT"]
    assert not {each["kind"] for each in project.report["notices"]} & {"damage", "pds3_label"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"DSN_STATION_NUMBER": 14}, "its DSN_STATION_NUMBER is 14"),
        ({"FILE_RECORDS": 224}, "its FILE_RECORDS is 224, but the file holds 244 records"),
        ({"rows": 18}, "its TABLE has ROWS = 18, but the data have 20 records there"),
    ],
)
def test_it_is_checked_against_the_data(tmp_path, changes, words):
    assert words in Sorted(tmp_path, {"t.odf": attached(**changes)}).warnings


def test_a_tape_takes_its_target_from_one(tmp_path):
    label = pds3_label(LABEL_RECORDS=1, FILE_RECORDS=101).encode().ljust(1692)
    found = Sorted(tmp_path, {"vc001a.dat": label + redr_tape(100)})
    assert [credit.targets for credit in found.credits.values()] == [["JUPITER"]] and "disagrees" not in found.warnings

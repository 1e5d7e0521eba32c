"""PDS3 labels: how they are read, which file each speaks of, and what is made of a disagreement."""

import gzip

import pytest

from dsn2pds.ancillary.table_label import read_sidecar
from dsn2pds.errors import InputError
from dsn2pds.formats.pds3.label import read_label
from dsn2pds.survey.credit import credit_for
from support import redr_tape
from volume_files import Sorted, identify_file, pds3_label

TAPE = redr_tape(100)
CREDIT = "is product VC001A.DAT of data set VG1-J-RSS-1-TRIAL-V1.0."


@pytest.mark.parametrize(
    ("keyword", "written", "attribute", "expected"),
    [
        ("TARGET_NAME", "SOLAR WIND /* no quotes */", "targets", ["SOLAR WIND"]),
        ("TARGET_NAME", "{\"TITAN\",\n  'S RINGS', SATURN}", "targets", ["S RINGS", "SATURN", "TITAN"]),
        ("TARGET_NAME", '"N/A"', "targets", []),
        ("TARGET_NAME", "{MARS, PHOBOS", "unreadable", ["TARGET_NAME"]),
        ("PRODUCT_ID", "0012", "product_id", "0012"),
        ("DATA_SET_ID", "MEX-M-MRS-1/2/3-V1.0", "data_sets", ["MEX-M-MRS-1/2/3-V1.0"]),
        ("DSN_STATION_NUMBER", '("14", 63)', "stations", [14, 63]),
        ("RECORD_BYTES", "1692 <BYTES>", "record_nbytes", 1692),
        ("START_TIME", "UNK", "start", None),
        ("START_TIME", "1979-400T00:00:00", "unreadable", ["START_TIME"]),
        ("START_TIME", "1979-12-31T23:59:60", "unreadable", []),
    ],
)
def test_habits_of_labels(keyword, written, attribute, expected):
    label = read_label(pds3_label(**{keyword: written}))
    assert getattr(label, attribute) == expected
    assert label.hosts == ["VOYAGER 1"]


def test_keywords_count_in_a_file_object_but_not_in_a_column():
    inner = "OBJECT = FILE\nFILE_RECORDS = 7\nOBJECT = COLUMN\nTARGET_NAME = IO\nEND_OBJECT\nEND_OBJECT = FILE\n"
    label = read_label(pds3_label(inner, FILE_RECORDS=None))
    assert (label.file_records, label.targets) == (7, ["JUPITER"])


def test_real_labels_read_as_pdr_reads_them(outside):
    import pdr

    paths = sorted((outside / "real_files").glob("*/*.lbl"))
    assert len(paths) == 7
    for path in paths:
        label, theirs = identify_file(path).label, pdr.read(str(path), label_fn=str(path)).metaget
        assert (label.data_sets, label.product_id, label.targets, label.file_records, label.unreadable) == (
            [theirs("DATA_SET_ID")],
            theirs("PRODUCT_ID"),
            [theirs("TARGET_NAME")],
            theirs("FILE_RECORDS"),
            [],
        )


@pytest.mark.parametrize(
    ("data_name", "label_name"),
    [
        ("VC001A.DAT", "vc001a.lbl"),
        ("vc001a.dat", "VC001A.LBL"),
        ("vc001a.dat.gz", "vc001a.lbl"),
        ("vc001a.dat", "another_name.lbl"),
        ("data/vc001a.dat", "label/vc001a.lbl"),
        ("renamed.odr", "renamed.lbl"),
        ("renamed.odr", "renamed.odr.lbl"),
    ],
)
def test_a_label_finds_its_file(tmp_path, data_name, label_name):
    data = gzip.compress(TAPE) if data_name.endswith(".gz") else TAPE
    found = Sorted(tmp_path, {data_name: data, label_name: pds3_label(), "renamed.txt": "Notes."})
    assert list(found.sentences) == [data_name] and found.sentences[data_name].endswith(CREDIT)
    assert found.passed_over[label_name].startswith("the PDS3 label of")
    assert found.warnings == ""


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"START_TIME": "1979-064T16:02:57"},
            "START_TIME is 1979-064T16:02:57, but the data start at 1979-064T16:03:00",
        ),
        (
            {"STOP_TIME": "1979-065T16:03:02"},
            "STOP_TIME is 1979-065T16:03:02, but the data stop at 1979-064T16:03:01.98",
        ),
        ({"DSN_STATION_NUMBER": "{43, 63}"}, "DSN_STATION_NUMBER is 43 and 63, but the data are of station 63"),
        ({"FILE_RECORDS": 101}, "FILE_RECORDS is 101, but the file holds 100 records of 1692 bytes"),
        (
            {"more": '^TABLE = "VC001A.DAT"\nOBJECT = TABLE\nROWS = 99\nEND_OBJECT\n'},
            "TABLE has ROWS = 99, but the data have 100 records",
        ),
    ],
)
def test_a_disagreement_is_a_warning_and_stands_in_the_credit(tmp_path, changes, words):
    found = Sorted(tmp_path, {"vc001a.dat": TAPE, "vc001a.lbl": pds3_label(**changes)})
    assert len(found.survey.warnings) == 1 and words in found.warnings and "vc001a.lbl" in found.warnings
    assert CREDIT in found.sentences["vc001a.dat"] and words in found.sentences["vc001a.dat"]


def test_a_wrong_count_of_orbit_records_in_a_real_label(tmp_path, outside):
    label, data = (outside / "real_files" / "mro_2017" / f"mromagr2017_096_0820xmmmv1.{end}" for end in ("lbl", "odf"))
    found = Sorted(tmp_path, {"A.ODF": data.read_bytes(), "A.LBL": label.read_bytes().replace(b"65973", b"65970")})
    assert "A.ODF: its ODF3C_TABLE has ROWS = 65,970, but the data have 65,973 records there." in found.warnings


def test_a_label_that_was_written_for_another_file_lends_nothing(tmp_path):
    label = pds3_label(FILE_NAME="VD002A.DAT", START_TIME="1979-190T01:00:00", STOP_TIME="1979-190T02:00:00")
    found = Sorted(tmp_path, {"vc001a.dat": TAPE, "vc001a.lbl": label})
    credit = credit_for(found.survey.recordings[0], found.credits)
    assert "written for another file" in credit.sentence and credit.targets == []
    assert "it describes VD002A.DAT" in found.warnings


def test_each_part_of_a_tape_has_its_own_label(tmp_path):
    second = pds3_label(FILE_NAME="VC001B.DAT", PRODUCT_ID="B", START_TIME="1979-064T16:03:02", STOP_TIME=None)
    files = {"vc001a.dat": TAPE, "vc001a.lbl": pds3_label(), "vc001b.dat": redr_tape(range(100, 200)), "b.lbl": second}
    found = Sorted(tmp_path, files)
    sentence = credit_for(found.survey.recordings[0], found.credits).sentence
    assert CREDIT in sentence and "vc001b.dat is product B" in sentence and found.warnings == ""


def test_an_unknown_file_is_called_what_its_label_calls_it(tmp_path):
    found = Sorted(tmp_path, {"x.bin": bytes(range(256)), "x.lbl": pds3_label(PRODUCT_TYPE="ODR")})
    assert found.passed_over["x.bin"].endswith("its PDS3 label calls it ODR") and not found.credits


def column(name, start, nbytes, more=""):
    place = f"START_BYTE = {start}\nBYTES = {nbytes}"
    return f"OBJECT = COLUMN\nNAME = {name}\nDATA_TYPE = ASCII_REAL\n{place}\n{more}END_OBJECT\n"


def sidecar(tmp_path, body):
    (tmp_path / "t.lbl").write_text(
        f"CCSD3ZF0000100000001NJPL3IF0PDSX00000001\nNOTE = (slip\nOBJECT = TABLE\n{body}END_OBJECT\nEND"
    )
    return read_sidecar(tmp_path / "t.lbl").fields


def test_columns_of_a_supplied_table(tmp_path):
    first = column("RING RADIUS", 1, 8, 'UNIT = KM/S\nMISSING_CONSTANT = -9.90E+2\nDESCRIPTION = "Not\nEND_OBJECT"\n')
    container = f"OBJECT = CONTAINER\nSTART_BYTE = 10\nBYTES = 6\nREPETITIONS = 2\n{column('X', 2, 5)}END_OBJECT\n"
    fields = sidecar(tmp_path, first + container + column("Y", 22, 8, "ITEMS = 2\n"))
    places = [("RING RADIUS", 1, 8), ("X_1", 11, 5), ("X_2", 17, 5), ("Y_1", 22, 4), ("Y_2", 26, 4)]
    assert [(each.name, each.start, each.width) for each in fields] == places
    assert (fields[0].unit, fields[0].description) == ("KM/S", "Not END_OBJECT")
    assert fields[0].constants == {"missing_constant": "-9.90E+2"}


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ('^STRUCTURE = "T.FMT"\n', r"its \^STRUCTURE file t\.fmt is neither beside it"),
        (column("X", 1, 2).replace("START_BYTE", "START"), "a COLUMN has no START_BYTE"),
        (column("(X", 1, 2), "not in PDS3's notation"),
        (f"{column('X', 1, 2)}END_OBJECT\nOBJECT = TABLE\n{column('Y', 1, 2)}", "describes 2 tables"),
    ],
)
def test_a_label_that_gives_no_columns_says_why(tmp_path, body, words):
    with pytest.raises(InputError, match=rf"t\.lbl.*{words}"):
        sidecar(tmp_path, body)

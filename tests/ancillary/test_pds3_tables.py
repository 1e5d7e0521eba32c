"""Tables laid out by a PDS3 label. All are made up but the last; each expected value is read off the table's text."""

import shutil
import zipfile

import pds4_tools
import pytest
from hypothesis import given, settings

from dsn2pds import InputError
from dsn2pds.ancillary.archiving import Archiver
from dsn2pds.ancillary.finding import Wanted, find_files
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.files import Written
from dsn2pds.survey.raw_files import list_files, survey_files
from mutation import mutations
from support import Project, assert_valid, redr_tape, write_files


def column(name, data_type, start, nbytes, more=""):
    place = f"START_BYTE = {start}\nBYTES = {nbytes}"
    return f"OBJECT = COLUMN\nNAME = {name}\nDATA_TYPE = {data_type}\n{place}\n{more}\nEND_OBJECT\n"


SECONDS, POWER = column("SECONDS", "ASCII_INTEGER", 1, 4), column("POWER", "ASCII_REAL", 5, 6)
ROWS, VALUES = " 100 12.50\r\n 200-13.25\r\n", [["100", "12.50"], ["200", "-13.25"]]


def table(body=SECONDS + POWER, pointer='"T.TAB"', sizes="ROWS = 2\nROW_BYTES = 12", name="TABLE"):
    return f"^{name} = {pointer}\nOBJECT = {name}\n{sizes}\n{body}END_OBJECT = {name}\n"


def label(*tables, records="FIXED_LENGTH\nRECORD_BYTES = 12"):
    return f"PDS_VERSION_ID = PDS3\nRECORD_TYPE = {records}\n{''.join(tables or [table()])}END\n".replace("\n", "\r\n")


class Archived:
    def __init__(self, folder, files, **settings):
        entry = Ancillary(id="t", collection="c", kind="table", files=["t.tab"], title="T", description="D", **settings)
        paths = [path for path in list_files(write_files(folder, files)) if Wanted([entry]).may_be_in(path)]
        surveyed = [file for file in survey_files(paths, {}, 1, lambda *_: None) if file.path in Wanted([entry])]
        archiver, (self.file,) = Archiver(entry, self._write), find_files(entry, surveyed, folder).files
        (product,) = archiver.archive([self.file])
        self.tables = [product.files[0], *product.files[0].later_tables]
        self.fields, self.origin, self.warnings = self.tables[0].fields, product.origin, " ".join(archiver.warnings)

    def _write(self, name, pieces):
        self.data = b"".join(pieces)
        return Written(name, len(self.data), "")

    def values(self, number=0):
        """From the archived bytes, by the description that goes into the label."""
        described = self.tables[number]
        lines = self.data[described.offset + described.header_nbytes :].decode().splitlines()[: described.records]
        if described.kind == "delimited":
            return [line.split(",") for line in lines]
        return [[line[each.start - 1 :][: each.width].strip() for each in described.fields] for line in lines]


ATTACHED = label(table(pointer="41")).ljust(480)
KEPT = {
    "record pointer": (label(table(pointer='("T.TAB", 2)')), "1979 63.00\r\n" + ROWS),
    "byte pointer": (label(table(pointer='("T.TAB", 6 <BYTES>)')), "1 2\r\n" + ROWS),
    "byte pointer from 0": (label(table(pointer='("T.TAB", 5 <BYTES>)')), "1 2\r\n" + ROWS),
    "line pointer": (label(table(pointer='("T.TAB", 3)'), records="STREAM"), "1\r\n2 3\r\n" + ROWS),
    "line ends made LF": (label(table(pointer='("T.TAB", 2)')), ("1979 63.00\r\n" + ROWS).replace("\r", "")),
    "attached": (None, ATTACHED + ROWS),
    "attached, below an SFDU": (None, f"CCSD3ZF0000100000001\r\n/* File */\r\n{ATTACHED}"[:480] + ROWS),
    "prefix and suffix": (
        label(table(sizes="ROWS = 2\nROW_BYTES = 10\nROW_PREFIX_BYTES = 2\nROW_SUFFIX_BYTES = 3")),
        "41 100 12.50x\r\n42 200-13.25y\r\n",
    ),
    "columns out of order": (label(table(POWER + SECONDS)), ROWS),
    "a line end counted in": (label(table(SECONDS + column("POWER", "REAL", 5, 8))), ROWS),
    "a comma counted in": (
        label(table(column("S", "INTEGER", 1, 4) + POWER)),
        "100, 12.50\r\n200,-13.25\r\n",
    ),
    "a label of two files": (label(table(POWER, '"U.TAB"', name="U_TABLE"), table()), ROWS),
    "tables side by side": (
        label(
            table(SECONDS, sizes="ROWS = 2\nROW_BYTES = 4\nROW_SUFFIX_BYTES = 8", name="A_TABLE"),
            table(column("P", "ASCII_REAL", 1, 6), sizes="ROWS = 2\nROW_BYTES = 8\nROW_PREFIX_BYTES = 4"),
        ),
        ROWS,
    ),
}


@pytest.mark.parametrize("case", KEPT)
def test_a_sound_table_keeps_its_bytes(tmp_path, case):
    text, data = KEPT[case]
    archived = Archived(tmp_path, {"t.tab": data} | ({"T.LBL": text} if text else {}))
    assert (archived.values(), archived.data, archived.warnings) == (VALUES, data.encode(), "")


@pytest.mark.parametrize(
    ("text", "data", "said"),
    [
        (label(table(sizes="ROWS = 2\nROW_BYTES = 10")), ROWS.replace("\r\n", ""), "given a line end"),
        (
            label(table(SECONDS + column("POWER", "ASCII_REAL", 7, 6), sizes="ROWS = 2\nROW_BYTES = 14")),
            " 100\r\n 12.50\r\n 200\r\n-13.25\r\n",
            "2 lines of each row were joined",
        ),
        (label(table(pointer='("T.TAB", 13 <BYTES>)')), f"1979 63.00\r\n{ROWS}".replace("\r", "").rstrip(), ""),
        (label(), ROWS + " " * 12 + "\0\x1a", "padding below the table was removed"),
    ],
)
def test_rows_become_lines(tmp_path, text, data, said):
    archived = Archived(tmp_path, {"t.tab": data, "t.lbl": text})
    assert (archived.values(), archived.warnings) == (VALUES, "") and said in archived.origin


@pytest.mark.parametrize(
    ("sizes", "data", "said"),
    [
        ("ROWS = 50\nROW_BYTES = 12", ROWS, "gives 50 rows, but it holds 2: it is cut short"),
        ("ROWS = 50\nROW_BYTES = 12", ROWS + " 300 1", "it is cut short"),
        ("ROWS = 3\nROW_BYTES = 12", ROWS + " 300 1", "it is cut short"),
        ("ROWS = 1\nROW_BYTES = 12", ROWS, "gives 1 row, but it holds 2: all are archived"),
        ("ROWS = 2\nROW_BYTES = 10", ROWS, "row 1 has 12"),
        ("ROWS = 2\nROW_BYTES = 12", "time power\r\n" + ROWS, "first row at the top, but it is line 2"),
        ("ROWS = 2\nROW_BYTES = 12", ROWS + "The end\r\n", "The end"),
    ],
)
def test_a_file_that_is_not_as_its_label_says_is_named(tmp_path, sizes, data, said):
    archived = Archived(tmp_path, {"t.tab": data, "t.lbl": label(table(sizes=sizes))})
    assert archived.values() == VALUES and said in archived.warnings and said in archived.origin


@pytest.mark.parametrize("place", ["data/x/P.FMT", "LABEL/p.fmt", "data/label/P.FMT"])
def test_structure_files(tmp_path, place):
    files = {"data/x/t.tab": ROWS, "data/x/t.lbl": label(table(SECONDS + '^STRUCTURE = "P.FMT"\n'))}
    with pytest.raises(InputError, match=r"t\.lbl: .*\^STRUCTURE file p\.fmt is neither beside it"):
        Archived(tmp_path / "disk", files)
    files |= {place: '^STRUCTURE = "Q.FMT"\n', "LABEL/Q.FMT": POWER}
    first = Archived(tmp_path / "disk", files)
    changed = Archived(tmp_path / "disk", files | {"LABEL/Q.FMT": POWER.replace("POWER", "LEVEL")})
    assert first.values() == VALUES and first.file.identity != changed.file.identity
    (tmp_path / "packed").mkdir()
    with zipfile.ZipFile(tmp_path / "packed" / "volume.zip", "w") as package:
        for name, text in files.items():
            package.writestr(name, text)
    assert Archived(tmp_path / "packed", {}).values() == VALUES


def test_a_spreadsheet(tmp_path):
    fields = "".join(
        f"OBJECT = FIELD\nNAME = {name}\nFIELD_NUMBER = {number}\nDATA_TYPE = {rest}\nEND_OBJECT\n"
        for name, number, rest in [("V", 2, "ASCII_REAL\nITEMS = 2"), ("ID", 1, "CHARACTER")]
    )
    text = label(table(fields, '("T.TAB", 2)', 'ROWS = 1\nFIELD_DELIMITER = "COMMA"', "SPREADSHEET"), records="STREAM")
    archived = Archived(tmp_path, {"t.tab": "1,2,3\r\n0012,1,UNK\r\n", "t.lbl": text})
    assert [(each.name, each.data_type[6:]) for each in archived.fields] == [
        ("ID", "String"),
        ("V_1", "Real"),
        ("V_2", "Real"),
    ]
    assert archived.values() == [["0012", "1", "NaN"]]


@pytest.mark.parametrize(
    ("data_type", "more", "cells", "expected"),
    [
        ("CHARACTER", "", ["0012", "1E5"], {"data_type": "ASCII_String"}),
        ("DATE", "", ["2005-283", "2005-284"], {"data_type": "ASCII_Date_DOY"}),
        (
            "TIME",
            "",
            ["2005-283T09:00", "UNK"],
            {"data_type": "ASCII_Date_Time_DOY", "constants": {"unknown_constant": "UNK"}},
        ),
        ("ASCII_INTEGER", "", ["1", "2.5"], {"data_type": "ASCII_Real"}),
        ("ASCII_INTEGER", "", ["1", "12,345"], {"data_type": "ASCII_String"}),
        ("ASCII_REAL", "", ["1", "torn"], {"data_type": "ASCII_String"}),
        (
            "ASCII_REAL",
            'UNITS = "µW"\nDESCRIPTION = "At 20 °C, 5" up"',
            ["1", "2"],
            {"unit": "µW", "description": 'At 20 °C, 5" up'},
        ),
        (
            "ASCII_REAL",
            'UNIT = "N/A"\nSCALING_FACTOR = "N/A"\nOFFSET = 1.0D+3',
            ["1", "2"],
            {"unit": None, "scaling_factor": None, "value_offset": "1.0E+3"},
        ),
        ("ASCII_REAL", "NULL_CONSTANT = -999.00", ["1", "-999.00"], {"constants": {"missing_constant": "-999.00"}}),
        (
            "ASCII_INTEGER",
            "VALID_RANGE = (0, 9)\nNOT_APPLICABLE_CONSTANT = -3\nUNKNOWN_CONSTANT = -2\n"
            "NULL_CONSTANT = 16#FF#\nMISSING_CONSTANT = -1",
            ["1", "-2"],
            {
                "constants": {
                    "missing_constant": "-1",
                    "error_constant": "255",
                    "unknown_constant": "-2",
                    "not_applicable_constant": "-3",
                    "valid_maximum": "9",
                    "valid_minimum": "0",
                }
            },
        ),
    ],
)
def test_what_a_label_says_of_a_column(tmp_path, data_type, more, cells, expected):
    text = label(table(column("X", data_type, 1, 14, more), sizes="ROWS = 2\nROW_BYTES = 16"))
    archived = Archived(tmp_path, {"t.tab": "".join(f"{cell:>14}\r\n" for cell in cells), "t.lbl": text})
    assert archived.values() == [[cell] for cell in cells]
    assert {name: getattr(archived.fields[0], name) for name in expected} == expected


@pytest.mark.parametrize(
    ("data_type", "more", "filler"),
    [("ASCII_REAL", "", "NaN"), ("ASCII_REAL", "MISSING_CONSTANT = -9.9", "-9.9"), ("ASCII_INTEGER", "", "-9999")],
)
def test_unk_and_na_among_numbers_are_missing_values(tmp_path, data_type, more, filler):
    text = label(table(SECONDS + column("POWER", data_type, 5, 6, more)))
    archived = Archived(tmp_path, {"t.tab": " 100   UNK\r\n 200   N/A\r\n", "t.lbl": text})
    assert archived.values() == [["100", filler], ["200", filler]]
    assert archived.fields[1].constants == {"missing_constant": filler} and '"UNK" became' in archived.origin


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (label(table(pointer='("T.TAB", 9)')), "holds no row of its TABLE"),
        (label(table(column("X", "MSB_INTEGER", 1, 4), sizes="INTERCHANGE_FORMAT = BINARY")), "`kind: binary`"),
        (label(table(column("X", "CHARACTER", 40, 4), '("T.TAB", 2)')), "beyond the end of the rows"),
    ],
)
def test_a_label_that_cannot_be_followed(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        Archived(tmp_path, {"t.tab": ROWS, "t.lbl": text})


TWO_TABLES = label(
    table(
        column("YEAR", "ASCII_INTEGER", 1, 4),
        '("T.TAB", 1)',
        "ROWS = 1\nROW_BYTES = 4\nROW_SUFFIX_BYTES = 8",
        "HEADER_TABLE",
    ),
    table(
        SECONDS + column("POWER", "ASCII_REAL", 5, 6, "UNKNOWN_CONSTANT = 9\nNULL_CONSTANT = 8\nVALID_MAXIMUM = 20"),
        '("T.TAB", 3)',
    ),
)
TWO_TABLES_DATA = "1979      \r\ntime power\r\n" + ROWS


def test_a_mutated_label_is_followed_or_refused(tmp_path):
    @settings(max_examples=60)
    @given(mutations(TWO_TABLES.encode(), snippets=[b"\n", b'"', b"0", b"9", b"END_OBJECT\n", b"ITEMS = 2\n"]))
    def check(text):
        try:
            archived = Archived(tmp_path, {"t.tab": TWO_TABLES_DATA, "t.lbl": text})
            assert len(archived.values()) == archived.tables[0].records
        except InputError as error:
            assert str(error).startswith("t.")

    check()


def test_several_tables_and_a_real_one_through_a_build(tmp_path, outside, schemas):
    """The real table's label calls a column of reals integers. Its values are parted by spaces."""
    real = outside / "validate_cases" / "github444" / "odya_bundle" / "Data" / "ANC" / "ACCANCP007"
    supplied = write_files(tmp_path / "supplied", {"t.tab": TWO_TABLES_DATA, "t.lbl": TWO_TABLES})
    for extension in (".TAB", ".LBL"):
        shutil.copy(real.with_suffix(extension), supplied)
    shared = {"collection": "geometry", "kind": "table", "title": "T", "description": "D"}
    entries = [shared | {"id": name, "files": [f"{name}.tab"]} for name in ("t", "accancp007")]
    project = Project(tmp_path, {"VC1": redr_tape(3)}, ancillary_products=entries)
    project.build("--ancillary", supplied)
    assert_valid(project.bundle, schemas)

    def tables(path):
        return [each.data.tolist() for each in pds4_tools.read(str(path), quiet=True) if each.is_table()]

    assert tables(project.bundle / "geometry" / "t.xml") == [[(1979,)], [(100, 12.5), (200, -13.25)]]
    orbit, time, *reals = real.with_suffix(".TAB").read_text().split()
    assert tables(project.bundle / "geometry" / "accancp007.xml") == [[(int(orbit), time, *map(float, reals))]]
    assert (project.bundle / "geometry" / "t.tab").read_bytes() == TWO_TABLES_DATA.encode()

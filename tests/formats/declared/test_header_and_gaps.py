"""A header before the first record stays in the binary. With no `replacement`, nothing is fabricated."""

import pytest
from lxml import etree

import dsn2pds
from declared_tapes import declare
from support import Project, assert_valid, label_texts, read_with_pds4_tools
from twelve_bit_tapes import TWELVE_FIELDS, TWELVE_NBYTES, twelve, twelve_record, twelve_samples, twelve_tape

HEADER = b"RECORDER PROGRAM 1.0".ljust(32)
OWN = {"own": {"declaration": "own.yaml"}}


def test_the_header_stays_before_joined_parts_and_twelve_bit_replacements(tmp_path, schemas):
    declare(tmp_path, twelve(header_bytes=32, replacement={"fill": 2049, "mark": "mark"}), TWELVE_FIELDS)
    files = {"T01A": HEADER + twelve_tape(range(10)), "T01B": twelve_tape(range(12, 30))}
    project = Project(tmp_path, files, formats=OWN)
    project.build("--cores", 1)
    assert_valid(project.bundle, schemas)
    binary = (project.bundle / "data" / "t01x.odr").read_bytes()
    assert (binary.startswith(files["T01A"]), binary.endswith(files["T01B"])) == (True, True)
    assert len(binary) == 32 + 30 * TWELVE_NBYTES
    label = next(project.bundle.glob("data/vg1*.xml"))
    root = etree.parse(label)
    header = [
        root.findtext(f".//{{*}}Header/{{*}}{name}") for name in ("offset", "object_length", "parsing_standard_id")
    ]
    assert (header, root.findtext(".//{*}Table_Binary/{*}offset")) == (["0", "32", "7-Bit ASCII Text"], "32")
    samples = read_with_pds4_tools(label)["x_samples"]["sample"].reshape(30, 100)
    assert samples[9:13].tolist() == [twelve_samples(9), [2049] * 100, [2049] * 100, twelve_samples(12)]


@pytest.mark.parametrize(
    "header", [HEADER, b"\xfe" * 7, bytes(TWELVE_NBYTES), b""], ids=["text", "odd", "zeros", "none"]
)
def test_a_header_is_no_damage_and_a_file_may_lack_it(tmp_path, header):
    (tmp_path / "tape").write_bytes(header + twelve_tape(range(12)))
    path = declare(tmp_path, twelve(header_bytes=len(header) or 32), TWELVE_FIELDS)
    tape = dsn2pds.read(tmp_path / "tape", declaration=path)
    assert (tape.problems, tape.header["record_number"].tolist()) == ([], list(range(1, 13)))


def test_with_no_replacement_the_file_keeps_its_bytes_and_the_signal_table_has_the_tuning(tmp_path):
    declare(tmp_path, twelve({"tuning": "48 * poca + 300 MHz"}), TWELVE_FIELDS)
    slots = [*range(10), *range(12, 30)]
    tone = [round(2048 + 900 * value) for value in (0, 0.951, 0.588, -0.588, -0.951)] * 20
    tape = b"".join(twelve_record(slot, poca=bytes.fromhex("415000000000"), samples=tone) for slot in slots)
    window = {"start": "1979-243T10:00:00", "stop": "1979-243T10:00:03"}
    entry = {
        "id": "carrier",
        "collection": "browse",
        "kind": "table",
        "files": ["carrier.tab"],
        "title": "T",
        "description": "D",
        "measure": window,
    }
    project = Project(tmp_path, {"T01A": tape}, formats=OWN, ancillary_products=[entry], archive_guide=True)
    said = project.build("--cores", 1)
    assert (project.bundle / "data" / "t01a.odr").read_bytes() == tape
    described = " ".join(label_texts(next(project.bundle.glob("data/vg1*.xml")), "description"))
    assert "No data from 1979-08-31T10:00:01.000Z to 1979-08-31T10:00:01.200Z" in described
    assert "fill_gaps" not in said + described
    # The tone has five samples a cycle, at 1,000 a second.
    rows = next(project.bundle.glob("browse/carrier*.tab")).read_text().splitlines()
    sky = [float(row.split(",")[5]) for row in rows]
    assert sky == pytest.approx([2_292_000_200] * 3, abs=0.01)
    guide = " ".join(next(project.bundle.glob("document/*guide*.txt")).read_text().split())
    assert "48 x poca + 300000000 Hz + f" in guide

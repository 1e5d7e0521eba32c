"""`validate --pds4-tools`, on products that our own check may pass."""

import json

import pytest

from dsn2pds.validation.tools import pds4_reader
from validation.small_bundle import area, binary, check, dsn2pds, edit, field, group, table, tag, tags, write_product


def findings_of(label):
    report = check(label, skip_content=True)
    pds4_reader.add_pds4_tools_verdict(report, label.parent, 1, False, lambda *_: None)
    return [(each.code, each.file) for each in report.findings if each.code.startswith("pds4_tools.")]


def test_a_sound_bundle_passes_and_json_stays_json(bundle, schemas):
    said = dsn2pds("validate", bundle, "--pds4-tools", "--schemas", schemas)
    assert (said.returncode, "read 5 products and found 0 faults" in said.stdout) == (0, True)
    assert json.loads(dsn2pds("validate", bundle, "--pds4-tools", "--json", "--schemas", schemas).stdout)["errors"] == 0


def test_a_blank_number_that_pds4_allows_is_one_that_users_cannot_read(tmp_path, schemas):
    label = write_product(
        tmp_path, area(tmp_path / "x.tab", b"12\n  \n", table(2, 3, field("x", "ASCII_Integer", 1, 2)))
    )
    assert check(label).errors == 0
    result = dsn2pds("validate", label, "--pds4-tools")
    assert (result.returncode, "x.tab: pds4-tools cannot read" in result.stdout) == (1, True)


@pytest.mark.parametrize(("last", "expected"), [(b"56", []), (b"5x", [(pds4_reader.UNREADABLE, "x.tab")])])
def test_a_large_table_is_read_in_pieces_to_its_last_record(tmp_path, monkeypatch, last, expected):
    monkeypatch.setattr(pds4_reader, "CELLS_IN_A_PIECE", 4)
    described = table(5, 3, group(2, 1, 2, field("x", "ASCII_Integer", 1, 1)), offset=2)
    assert (
        findings_of(write_product(tmp_path, area(tmp_path / "x.tab", b"??" + b"12\n" * 4 + last + b"\n", described)))
        == expected
    )


def test_a_header_that_is_read_short_has_another_shape(tmp_path):
    header = tag("Header", tags(offset=0, object_length=9, parsing_standard_id="7-Bit ASCII Text"))
    label = write_product(tmp_path, area(tmp_path / "x.txt", b"short", header))
    assert findings_of(label) == [(pds4_reader.WRONG_SHAPE, "x.txt")]


def test_a_table_that_is_cut_short_is_found(tmp_path):
    described = table(3, 2, binary("x", "UnsignedMSB2", 1, 2))
    assert [
        file for _, file in findings_of(write_product(tmp_path, area(tmp_path / "x.dat", bytes(4), described)))
    ] == ["x.dat"]


def test_it_is_not_led_outside_the_bundle(bundle):
    edit(bundle / "data/tape.xml", "<file_name>tape.tab", "<file_name>../../secret.tab")
    (bundle.parent / "secret.tab").write_text("not ours")
    report = json.loads(dsn2pds("validate", bundle, "--pds4-tools", "--json").stdout)
    assert [each["file"] for each in report["not_checked"] if each["check"] == "pds4-tools"] == ["data/tape.xml"]

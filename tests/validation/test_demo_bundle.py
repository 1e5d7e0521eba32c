"""The checks against the pipeline's own output, which holds one of every kind of product."""

import shutil

import pytest

from dsn2pds.validation.label import read_label
from dsn2pds.validation.report import Log
from dsn2pds.validation.tables.layout import read_table
from dsn2pds.validation.tools.java import VERAPDF
from dsn2pds.validation.tools.verapdf import run_verapdf
from validation.small_bundle import check, rewrite


def test_the_demo_passes_every_check(demo_bundle, schemas):
    report = check(demo_bundle, schemas=schemas)
    assert (report.findings, report.not_checked) == ([], [])
    assert report.products == len(list(demo_bundle.rglob("*.xml")))


@pytest.mark.skipif(not VERAPDF.is_installed, reason="needs `dsn2pds tools install verapdf`")
def test_verapdf_passes_every_pdf_of_the_demo(demo_bundle):
    pdfs, log = [str(path.relative_to(demo_bundle)) for path in demo_bundle.rglob("*.pdf")], Log()
    assert pdfs
    assert run_verapdf(demo_bundle, pdfs, log) == set(pdfs)
    assert log.findings == []


def derived_tables(label):
    for area in read_label(label).file_areas:
        for table in map(read_table, area.objects):
            if table and table.kind == "Character" and " Source" in table.label["description"]:
                yield label.parent / area.name, table


def change_last_row(path, table):
    """Changes a digit in each field that has a Value, and returns the names of those fields."""
    content, changed = bytearray(path.read_bytes()), set()
    row = table.offset + (table.records - 1) * table.record_length
    for field in table.fields:
        start = row + int(field.offsets()[-1])
        digits = [place for place in range(start, start + field.length) if chr(content[place]).isdigit()]
        if digits and "Value: " in field.label["description"] and field.name != "record_number":
            content[digits[0]] ^= 1
            changed.add(field.name)
    rewrite(path, bytes(content))
    return changed


def test_a_changed_digit_is_found_in_every_derived_column(demo_bundle, tmp_path):
    bundle = shutil.copytree(demo_bundle, tmp_path / "demo")
    changed = {
        (str(path.relative_to(bundle)), name)
        for label in sorted(bundle.rglob("*.xml"))
        for path, table in list(derived_tables(label))
        for name in change_last_row(path, table)
    }
    assert {file.partition("/")[0] for file, _ in changed} >= {"data", "data_rsr", "data_tdf", "geometry"}
    assert changed <= {(finding.file, finding.field) for finding in check(bundle).findings}

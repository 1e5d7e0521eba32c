"""Each test damages a good bundle in one way, and sees that finding."""

import os
import shutil

import pytest

from validation.small_bundle import (
    alter,
    check,
    codes,
    edit,
    reference,
    rewrite,
    tag,
)

TAPE, INVENTORY = "data/tape.xml", "data/collection_data.csv"
DEFINITION = "label.invalid_object_definition"


def test_the_good_bundle_passes_every_check(bundle, schemas):
    report = check(bundle, schemas=schemas)
    assert (report.findings, report.not_checked, report.products, report.exit_code) == ([], [], 5, 0)


@pytest.mark.parametrize(
    ("old", "new", "severity", "code"),
    [
        ("<title>", "<colour>red</colour><title>", "error", "label.schema"),
        ("1979-03-05T16:03:00Z", "1979-13-05T16:03:00Z", "error", "label.schema"),
        ("1979-03-05T16:03:00Z", "1979-02-30T16:03:00Z", "warning", "label.impossible_time"),
        ("1979-03-05T16:03:00Z", "1979-03-05T16:05:00Z", "warning", "label.time_order"),
        ("<type>Mission", "<type>Holiday", "error", "label.schematron"),
        ("<product_class>Product_Observational", "<product_class>Product_Browse", "error", "label.schematron"),
        ("<type>Host", "<type>Spacecraft", "warning", "label.schematron"),
        ("1G00.sch", "1F00.sch", "warning", "label.schema_versions_differ"),
        ("planet.jupiter", "planet.vulcan", "error", "label.context_ref_not_found"),
        ("<name>Jupiter", "<name>Saturn", "warning", "label.context_ref_mismatch"),
        ("<type>Planet", "<type>Comet", "warning", "label.context_ref_mismatch"),
    ],
)
def test_faults_that_need_nasas_files(bundle, schemas, old, new, severity, code):
    edit(bundle / TAPE, old, new)
    assert code in codes(check(bundle, schemas=schemas), severity)


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("</Product_Observational>", "", "label.unreadable"),
        ("<?xml-model", "<?other", "label.missing_schematron_spec"),
        ("xsi:schemaLocation", "xsi:other", "label.missing_schema"),
        (">120</file_size", ">121</file_size", "label.filesize_mismatch"),
        (">tape.txt<", ">lost.txt<", "label.missing_file"),
        (">tape.txt<", ">../readme.txt<", "file.name_has_invalid_characters"),
        (">tape.txt<", ">/etc/passwd<", "file.name_has_invalid_characters"),
        ("<records>12", "<records>13", "table.records_mismatch"),
        ("<records>12", "<records>11", "table.differs_from_source"),
        ("<records>12", "<records>many", DEFINITION),
        (">0</offset", ">1</offset", "table.records_mismatch"),
        (">20</record_length", ">19</record_length", DEFINITION),
        (">29</field_location", ">27</field_location", "table.field_value_overlap"),
        (">29</field_location", ">43</field_location", DEFINITION),
        (">3</start_bit", ">2</start_bit", "table.field_value_overlap"),
        (">16</stop_bit", ">17</stop_bit", DEFINITION),
        ("<bit_fields>2", "<bit_fields>3", "table.fields_mismatch"),
        ("<fields>5", "<fields>6", "table.fields_mismatch"),
        ("<groups>1", "<groups>0", "table.fields_mismatch"),
        ("<repetitions>4", "<repetitions>3", DEFINITION),
        ("UnsignedMSB2", "UnsignedMSB4", DEFINITION),
        ("%8.3f", "%-8.3f", DEFINITION),
        ("<maximum>59", "<maximum>5", "table.field_value_out_of_min_max_range"),
        ("<maximum>3", "<maximum>2", "table.field_value_out_of_min_max_range"),
        (">Line-Feed", ">Carriage-Return Line-Feed", "table.missing_CRLF"),
        (
            "<Table_Character>",
            "<Table_Character><local_identifier>raw</local_identifier>",
            "label.duplicate_identifier",
        ),
        (
            "<title>",
            "<local_identifier_reference>x</local_identifier_reference><title>",
            "label.local_identifier_not_found",
        ),
        ("small:data:tape<", "small:data:tape\n<", "label.wrapped_identifier"),
        ("small:data:tape<", "small:data:other<", "integrity.member_not_found"),
        ("<version_id>1.0", "<version_id>1.1", "integrity.member_not_found"),
        ("Source: raw", "Source: cooked", "label.invalid_source"),
        ("Value: trim", "Value: trimming", "label.invalid_source"),
        ("0.001 * milli", "0.01 * milli", "table.differs_from_source"),
        ("sequence(first, next)", "sequence(next, first)", "table.differs_from_source"),
    ],
)
def test_faults_in_a_label(bundle, old, new, code):
    edit(bundle / TAPE, old, new)
    assert code in codes(check(bundle))


@pytest.mark.parametrize(
    ("file", "old", "new", "severity", "code"),
    [
        ("data/tape.hdr", "\n", " ", "error", "table.missing_LF"),
        ("data/tape.hdr", "064T", "366T", "error", "table.field_value_data_type_mismatch"),
        ("data/tape.hdr", "03:02.000", "03:02.001", "error", "table.differs_from_source"),
        ("data/tape.hdr", "3.007", "3.008", "error", "table.differs_from_source"),
        ("data/tape.hdr", "   3.007", "        ", "error", "table.differs_from_source"),
        ("data/tape.hdr", "   3.007", "  3.0070", "warning", "table.field_value_format_precision_mismatch"),
        ("data/tape.tab", "       1", "\n      1", "warning", "table.line_feed_in_record"),
        ("data/tape.hdr", ",", "\n", "warning", "table.line_feed_in_record"),
        ("data/tape.hdr", ",   1.007", "-   1.007", "warning", "table.characters_between_fields"),
        ("data/tape.odr", "O", "P", "error", "table.differs_from_source"),
        ("data/tape.txt", "\r\n", "\n", "warning", "file.wrong_line_ending"),
        ("document/notes.txt", "First", "F\xefrst", "warning", "file.wrong_encoding"),
        (INVENTORY, "P,", "X,", "error", "inventory.invalid_member_status"),
        (INVENTORY, "::1.0", "", "error", "inventory.missing_version"),
        (INVENTORY, ":data:", ":Data:", "error", "table.field_value_data_type_mismatch"),
        (INVENTORY, "data:tape", "document:notes", "error", "integrity.missing_parent_prefix"),
        (INVENTORY, "\r\n", "\r\nS,urn:nasa:pds:other:a:b\r\n", "error", "table.records_mismatch"),
        (INVENTORY, "P,urn:nasa:pds:small", "S,urn:nasa:pds:other", "warning", "integrity.unreferenced_member"),
    ],
)
def test_faults_in_a_file_whose_md5_is_right(bundle, file, old, new, severity, code):
    alter(bundle / file, old, new)
    found = check(bundle)
    assert code in codes(found, severity)
    assert not codes(found) & {"label.checksum_mismatch", "label.filesize_mismatch"}


def test_a_bad_field_in_the_last_row_is_located(bundle):
    table = bundle / "data/tape.tab"
    rewrite(table, table.read_bytes()[:-4] + b"1x3\n")
    finding = next(f for f in check(bundle).findings if f.code == "table.field_value_data_type_mismatch")
    assert (finding.file, finding.record, finding.field, finding.value) == ("data/tape.tab", 12, "sample", "1x3")
    assert "repetition 4" in finding.message


def test_a_changed_byte_fails_the_checksum(bundle):
    edit(bundle / "document/notes.txt", "First", "Worst")
    assert codes(check(bundle)) == {"label.checksum_mismatch"}
    assert codes(check(bundle, skip_content=True)) == set()


def test_objects_may_not_overlap(bundle):
    header = '<Header><offset unit="byte">0</offset><object_length unit="byte">4</object_length></Header>'
    edit(bundle / TAPE, "<Table_Binary>", header + "<Table_Binary>")
    assert codes(check(bundle)) == {DEFINITION}


def test_a_member_may_be_listed_only_once(bundle):
    rewrite(bundle / INVENTORY, 2 * (bundle / INVENTORY).read_bytes())
    edit(bundle / "data/collection_data.xml", "<records>1", "<records>2")
    assert codes(check(bundle)) == {"inventory.duplicate_lidvid"}


@pytest.mark.parametrize(
    ("gone", "code"),
    [("bundle_small.xml", "bundle.missing_label"), ("data/collection_data.xml", "integrity.member_not_found")],
)
def test_an_unfinished_bundle_fails(bundle, gone, code):
    (bundle / gone).unlink()
    assert codes(check(bundle)) == {code}


def test_an_empty_folder_fails(tmp_path):
    assert codes(check(tmp_path)) == {"bundle.missing_label"}


def test_a_file_without_a_label_is_reported(bundle):
    (bundle / "data/stray.dat").write_bytes(b"x")
    assert [(f.code, f.file) for f in check(bundle).findings] == [("file.not_referenced_in_label", "data/stray.dat")]


def test_two_labels_may_share_neither_a_lidvid_nor_a_file(bundle):
    shutil.copy(bundle / TAPE, bundle / "data/twin.xml")
    assert codes(check(bundle)) == {"label.duplicate_identifier"}
    edit(bundle / "data/twin.xml", "data:tape<", "data:twin<")
    assert codes(check(bundle)) == {"label.file_in_two_labels"}


def test_a_reference_into_the_bundle_must_resolve(bundle):
    cited = tag("Reference_List", reference("urn:nasa:pds:small:document:lost", "data_to_document"))
    edit(bundle / TAPE, "<File_Area", cited + "<File_Area")
    assert codes(check(bundle), "warning") == {"integrity.reference_not_found"}


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("my notes.txt", "file.name_has_invalid_characters"),
        ("_notes.txt", "file.name_has_invalid_characters"),
        ("notes", "file.name_has_invalid_characters"),
        ("aux.txt", "file.unallowed_name"),
        ("NOTES.xml", "file.unallowed_name"),
    ],
)
def test_file_names(bundle, name, code):
    (bundle / "document/notes.txt").rename(bundle / "document" / name)
    edit(bundle / "document/notes.xml", ">notes.txt<", f">{name}<")
    assert codes(check(bundle)) == {code}


@pytest.mark.parametrize(
    ("name", "code"), [("my.data", "directory.name_has_invalid_characters"), ("core", "directory.unallowed_name")]
)
def test_folder_names(bundle, name, code):
    (bundle / "data").rename(bundle / name)
    assert codes(check(bundle)) == {code}


@pytest.mark.parametrize("way", ["parent", "absolute", "link"])
def test_no_name_leads_out_of_the_bundle(bundle, way):
    notes = bundle / "document/notes.txt"
    moved = notes.rename(bundle.parent / "notes.txt")
    if way == "link":
        notes.symlink_to(moved)
    else:
        folder = tag("directory_path_name", "../../" if way == "parent" else moved.parent)
        edit(bundle / "document/notes.xml", "<document_standard_id>", folder + "<document_standard_id>")
    report = check(bundle)
    assert codes(report) == {"label.file_outside_bundle"}
    assert not any(name.endswith("notes.txt") for name in report.checksums)


def test_a_pipe_in_place_of_a_file_is_not_opened(bundle):
    (bundle / "document/notes.txt").unlink()
    os.mkfifo(bundle / "document/notes.txt")
    assert codes(check(bundle)) == {"label.missing_file"}

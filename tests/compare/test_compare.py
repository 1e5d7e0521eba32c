import json
import shutil
import struct

import pytest

from dsn2pds.compare.bundles import compare_bundles
from dsn2pds.errors import InputError
from validation.small_bundle import (
    CRLF,
    alter,
    area,
    binary,
    delimited,
    dsn2pds,
    edit,
    field,
    group,
    pdf,
    rewrite,
    samples_of,
    table,
    tags,
    write_browse,
    write_bundle_label,
    write_document,
    write_product,
)


@pytest.fixture
def other(bundle, tmp_path):
    return shutil.copytree(bundle, tmp_path / "other")


def compare(a, b):
    return compare_bundles(a, b, cores=1)


def found(a, b):
    return [(d.kind, d.record, d.field) for d in compare(a, b).differences]


def two_tables(tmp_path, first, second):
    """Bundles of one product, each with a file of this content and description."""
    for side, (content, *described) in zip("ab", (first, second), strict=True):
        content = content.encode() if isinstance(content, str) else content
        write_product(tmp_path / side / "data", area(tmp_path / side / "data/x.tab", content, *described))
        write_bundle_label(tmp_path / side, "data")
    return tmp_path / "a", tmp_path / "b"


def test_the_command_finds_and_locates_one_changed_sample(bundle, other):
    assert dsn2pds("compare", bundle, other).returncode == 0
    samples = other / "data/tape.tab"
    samples.write_bytes(samples.read_bytes()[:-8] + b"    999\n")  # The label keeps its old MD5.
    result = dsn2pds("compare", bundle, other, "--json")
    [difference] = json.loads(result.stdout)["differences"]
    assert (result.returncode, difference["file"], difference["record"]) == (1, "data/tape.tab", 12)
    assert (difference["field"], difference["a"], difference["b"]) == ("sample", str(samples_of(6)[7]), "999")


def test_a_changed_bit_field_is_located(bundle, other):
    content = bytearray((other / "data/tape.odr").read_bytes())
    content[2 * 20 + 7] ^= 1
    rewrite(other / "data/tape.odr", bytes(content))
    assert found(bundle, other) == [("value", 3, "trim")]


def test_wording_versions_binary_names_and_line_endings_do_not_count(bundle, other):
    (other / "data/tape.odr").rename(other / "data/tapex.dat")
    for old, new in [("tape.odr", "tapex.dat"), ("A simulated", "Another"), (">1.0<", ">2.3<"), (">trim<", ">TRIM!<")]:
        edit(other / "data/tape.xml", old, new, -1)
    alter(other / "data/collection_data.csv", "::1.0", "::2.3")
    alter(other / "data/tape.txt", "\r\n", "\n", -1)
    alter(other / "document/notes.txt", "\r\n", "\r", -1)
    comparison = compare(bundle, other)
    assert (comparison.differences, comparison.notes, comparison.products) == ([], [], 5)


def test_bundles_with_other_ids_are_paired_by_the_rest(bundle, other):
    for path in (*other.rglob("*.xml"), *other.rglob("*.csv")):
        edit(path, "pds:small", "pds:large", -1)
    comparison = compare(bundle, other)
    assert (comparison.differences, comparison.products) == ([], 5)
    assert "bundle ids differ" in comparison.notes[0]


def test_missing_products_and_members_are_named(bundle, other):
    shutil.rmtree(other / "document")
    write_bundle_label(other, "data")
    assert [kind for kind, *_ in found(bundle, other)] == ["missing_product", "missing_product", "member"]
    assert {d.message for d in compare(other, bundle).differences[:2]} == {"only in B"}


def test_a_changed_document_is_located(bundle, other):
    alter(other / "document/notes.txt", "Second", "Third")
    assert found(bundle, other) == [("text", 2, None)]


@pytest.mark.parametrize("change", ["cut", "gone"])
def test_a_table_that_cannot_be_read_is_never_equal(bundle, other, change):
    samples = other / "data/tape.tab"
    samples.unlink() if change == "gone" else samples.write_bytes(samples.read_bytes()[:-45])
    assert ("unreadable", None, None) in found(bundle, other)


FIXED = (
    "  1  1.50  7  8\n  2 -0.25  9 10\n",
    table(
        2,
        16,
        field("n", "ASCII_Integer", 1, 3),
        field("Sky frequency", "ASCII_Real", 4, 6),
        group(2, 10, 6, field("s", "ASCII_Integer", 1, 3)),
    ),
)
AS_CSV = table(2, None, *(delimited(name, "ASCII_Real") for name in ("SKY_FREQUENCY", "n", "s1", "s2")), ending=CRLF)


def test_widths_order_form_and_grouping_do_not_count(tmp_path):
    comparison = compare(*two_tables(tmp_path, FIXED, ('1.5,1,7,8\r\n"-2.5e-1",02,9,10.0\r\n', AS_CSV)))
    assert comparison.differences == []
    assert "1 field paired by position" in comparison.notes[0]


def test_a_difference_is_found_through_another_layout(tmp_path):
    assert found(*two_tables(tmp_path, FIXED, ("1.5,1,7,8\r\n-0.25,2,10,9\r\n", AS_CSV))) == [("value", 2, "s")] * 2


def test_columns_and_records_without_a_partner_are_reported(tmp_path):
    fewer = "1,1.5\n", table(1, None, delimited("n", "ASCII_Integer"), delimited("sky-frequency", "ASCII_Real"))
    assert found(*two_tables(tmp_path, FIXED, fewer)) == [("record_count", None, None), ("unpaired_column", None, "s")]


def cell(text, data_type="ASCII_Real", **more):
    return text + "\n", table(1, len(text) + 1, field("x", data_type, 1, len(text), **more))


def stored(content, data_type, **more):
    return content, table(1, len(content), binary("x", data_type, 1, len(content), **more))


def missing(constant):
    return {"Special_Constants": tags(missing_constant=constant)}


@pytest.mark.parametrize(
    ("a", "b", "equal"),
    [
        (cell("1677721599999999.999999"), cell("1677721599999999.9999990"), True),
        (cell("1677721599999999.999999"), cell("1677721599999999.999998"), False),
        (cell("0"), cell(" "), False),
        (cell("  "), cell(" "), True),
        (cell("1.5"), cell("15", scaling_factor=0.1), True),
        (cell("15"), cell("15", scaling_factor=0.1), False),
        (cell("-999", **missing(-999)), cell("-1.0", **missing(-1)), True),
        (cell("-999", **missing(-999)), cell("-1.0"), False),
        (cell("1979-064T16:03:00.020", "ASCII_Date_Time_DOY"), cell("1979-03-05T16:03:00.02Z", "ASCII_String"), True),
        (
            cell("1979-064T16:03:00.020", "ASCII_Date_Time_DOY"),
            cell("1979-064T16:03:00.021", "ASCII_Date_Time_DOY"),
            False,
        ),
        (cell("SIMU  ", "ASCII_String"), cell(" SIMU", "ASCII_String"), True),
        (cell("01", "ASCII_String"), cell("1", "ASCII_String"), False),
        (cell("fF", "ASCII_Numeric_Base16"), cell("255"), True),
        (stored(b"\1\0", "SignedLSB2"), stored(b"\0\1", "SignedMSB2"), True),
        (stored(b"\1\0", "SignedLSB2"), stored(b"\1\0", "SignedMSB2"), False),
        (stored(struct.pack(">d", 0.1), "IEEE754MSBDouble"), cell("0.1"), True),
        (stored(struct.pack(">d", float("nan")), "IEEE754MSBDouble"), cell("0.1"), False),
    ],
)
def test_values_compare_by_what_they_mean(tmp_path, a, b, equal):
    assert found(*two_tables(tmp_path, a, b)) == ([] if equal else [("value", 1, "x")])


def test_binary_bytes_outside_every_field_count(tmp_path):
    described = table(1, 2, binary("x", "UnsignedByte", 1, 1))
    assert found(*two_tables(tmp_path, (b"\1\0", described), (b"\1\7", described))) == [("bytes", None, None)]


def test_blocks_of_different_sizes_stay_aligned(tmp_path):
    numbers = [n % 1000 for n in range(300_000)]
    fixed = "".join(f"{n:4}\n" for n in numbers), table(len(numbers), 5, field("n", "ASCII_Integer", 1, 4))
    numbers[-2] += 1
    csv = "".join(f"{n}\n" for n in numbers), table(len(numbers), None, delimited("n", "ASCII_Integer"))
    [difference] = compare(*two_tables(tmp_path, fixed, csv)).differences
    assert (difference.record, difference.count) == (299_999, 1)


def test_plots_that_differ_are_not_compared_and_not_different(bundle, other):
    write_browse(bundle, pdf())
    write_browse(other, pdf(b"0 g 20 20 50 50 re f"))
    comparison = compare(bundle, other)
    assert (comparison.exit_code, [entry.file for entry in comparison.not_compared]) == (0, ["browse/plot.pdf"])


def test_pdf_documents_compare_by_their_pages(bundle, other):
    write_document(bundle, "guide.pdf", pdf(), "PDF/A")
    write_document(other, "guide.pdf", pdf(title="Another title"), "PDF/A")
    assert found(bundle, other) == []
    write_document(other, "guide.pdf", pdf(b"0 g 20 20 50 50 re f"), "PDF/A")
    assert found(bundle, other) == [("bytes", None, None)]


def test_a_folder_that_is_no_bundle_is_refused(bundle):
    with pytest.raises(InputError, match="no bundle label"):
        compare(bundle, bundle / "data")

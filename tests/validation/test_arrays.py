"""Arrays and images."""

import hashlib
import io
import struct

import numpy as np
import pytest
from PIL import Image

from validation.small_bundle import area, check, codes, tag, tags, write_document, write_product

STATISTICS, SCALED = "array.value_out_of_min_max_range", "array.value_out_of_scaled_min_max_range"
VALID_RANGE, DEFINITION = "array.value_out_of_special_constant_min_max_range", "label.invalid_object_definition"
FLOAT, NULL = "IEEE754MSBSingle", bytes.fromhex("ff7ffffb")


def checked(folder, content, data_type, *shape, special=None, scaling=None, axes=None, **statistics):
    described = tag(
        "Array",
        tags(offset=0, axes=axes or len(shape)),
        tag("Element_Array", tags(data_type=data_type, **scaling or {})),
        *(tag("Axis_Array", tags(elements=size, sequence_number=n)) for n, size in enumerate(shape, 1)),
        tag("Special_Constants", tags(**special or {})),
        tag("Object_Statistics", tags(**statistics)),
    )
    return check(write_product(folder, area(folder / "x.dat", content, described)))


def found(report):
    return [(finding.severity, finding.code) for finding in report.findings]


@pytest.mark.parametrize(
    ("data_type", "dtype"),
    [("SignedByte", "i1"), ("UnsignedLSB2", "<u2"), ("SignedMSB4", ">i4"), ("UnsignedMSB8", ">u8"), (FLOAT, ">f4")],
)
def test_values_must_lie_within_their_statistics(tmp_path, data_type, dtype):
    content = np.array([[2, 3, 4], [9, 1, 8]], dtype).tobytes()
    assert checked(tmp_path, content, data_type, 2, 3, minimum=1, maximum=9).findings == []
    below, above = checked(tmp_path, content, data_type, 2, 3, minimum=2, maximum=4).findings
    assert (below.code, below.count, below.message.endswith("element (2, 2)")) == (STATISTICS, 1, True)
    assert (above.severity, above.count, float(above.value)) == ("error", 2, 9)


def test_a_fault_is_placed_in_an_array_of_several_blocks(tmp_path):
    values = np.zeros((3, 1000, 1000), "<i2")
    values[2, 998, 4] = 7
    [finding] = checked(tmp_path, values.tobytes(), "SignedLSB2", 3, 1000, 1000, maximum=0).findings
    assert finding.message.endswith("element (3, 999, 5)")


@pytest.mark.parametrize("constant", ["0xFF7FFFFB", "16#FF7FFFFB#", "FF7FFFFB", "4286578683", "-3.4028227e+38"])
def test_special_constants_are_exempt_however_they_are_written(tmp_path, constant):
    content = NULL + struct.pack(">2f", 1, float("nan"))
    special = {"missing_constant": constant, "valid_minimum": "FF7FFFFA"}
    assert checked(tmp_path, content, FLOAT, 3, special=special, minimum=1, maximum=1).findings == []
    assert codes(checked(tmp_path, content, FLOAT, 3, minimum=1)) == {STATISTICS}


def test_a_value_outside_the_valid_range_is_a_warning(tmp_path):
    special = {"valid_maximum": 254, "valid_minimum": 3, "low_instrument_saturation": 2}
    assert found(checked(tmp_path, bytes([2, 3, 255]), "UnsignedByte", 3, special=special)) == [
        ("warning", VALID_RANGE)
    ]


@pytest.mark.parametrize(
    ("value", "maximum", "holds"),
    [(0.1, "0.1", True), (1.2345674, "1.234567", True), (1.234569, "1.234567", False), (3.04, "3.0", False)],
)
def test_statistics_may_be_rounded_but_not_wrong(tmp_path, value, maximum, holds):
    assert (checked(tmp_path, struct.pack(">f", value), FLOAT, 1, maximum=maximum).findings == []) == holds


def test_scaled_statistics_are_of_the_scaled_values(tmp_path):
    array = tmp_path, bytes([1, 3]), "UnsignedByte", 2
    scaling = {"scaling_factor": -0.1, "value_offset": 0}
    statistics = {"minimum": 1, "maximum": 3, "maximum_scaled_value": -0.1}
    assert checked(*array, scaling=scaling, minimum_scaled_value=-0.3, **statistics).findings == []
    assert codes(checked(*array, scaling=scaling, minimum_scaled_value=-0.2, **statistics)) == {SCALED}


def test_the_bit_mask_is_applied_first(tmp_path):
    assert checked(tmp_path, b"\xf3", "UnsignedByte", 1, bit_mask="00001111", maximum=3).findings == []


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (bytes(11), [("error", DEFINITION)]),
        (bytes(12), []),
        (bytes(2880), []),
        (bytes(12) + b"\1\2", [("warning", "data.not_described")]),
    ],
    ids=["short", "exact", "padded", "long"],
)
def test_the_file_must_hold_the_array(tmp_path, content, expected):
    report = checked(tmp_path, content, "SignedMSB2", 2, 3, maximum=0)
    assert found(report) == expected and [entry.check for entry in report.not_checked] == ["schemas"]


def test_each_axis_must_be_described(tmp_path):
    assert codes(checked(tmp_path, bytes(4), "SignedByte", 4, axes=2)) == {DEFINITION}


def test_the_checksum_of_an_array_is_of_its_own_bytes(tmp_path):
    array = tmp_path, b"ab\0\0", "SignedByte", 2
    assert checked(*array, md5_checksum=hashlib.md5(b"ab").hexdigest()).findings == []
    assert found(checked(*array, md5_checksum="0" * 32)) == [("warning", "array.checksum_mismatch")]


def test_bounds_of_complex_values_are_not_checked(tmp_path):
    assert checked(tmp_path, bytes(8), "ComplexMSB8", 1, maximum=1).not_checked[-1].check == "array values"


def picture(kind, **options):
    stream = io.BytesIO()
    Image.fromarray(np.random.default_rng(0).integers(0, 256, (24, 24), "u1")).save(stream, kind, **options)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("PNG", picture("PNG")),
        ("JPEG", picture("JPEG")),
        ("JPEG", picture("JPEG", progressive=True)),
        ("JPEG", picture("JPEG", exif=b"Exif\0\0" + picture("JPEG"))),
    ],
    ids=["png", "jpeg", "progressive", "with a thumbnail"],
)
def test_an_image_cut_short_anywhere_fails(tmp_path, kind, content):
    def judged(part):
        return found(check(write_document(tmp_path, f"a.{kind.lower()}", part, kind)))

    code = f"file.not_{kind.lower()}_compliant"
    assert judged(content) == []
    assert judged(content + b"\0\0") == [("warning", code)]
    after_a_thumbnail = min(content.find(b"\xff\xd9") + 2, len(content) - 1)
    for length in {*range(0, len(content), 53), after_a_thumbnail, len(content) - 1}:
        assert judged(content[:length]) == [("error", code)], length


def test_a_png_with_a_changed_byte_fails(tmp_path):
    content = bytearray(picture("PNG"))
    content[100] ^= 1
    assert "CRC" in check(write_document(tmp_path, "a.png", bytes(content), "PNG")).findings[0].message


def test_an_image_must_be_of_the_kind_claimed(tmp_path):
    assert codes(check(write_document(tmp_path, "a.png", picture("GIF"), "PNG"))) == {"file.not_png_compliant"}
    assert found(check(write_document(tmp_path, "a.gif", picture("PNG"), "GIF"))) == [("warning", "file.wrong_format")]

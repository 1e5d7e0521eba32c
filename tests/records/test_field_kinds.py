"""Each kind of field in both byte orders: its bytes, its label, and the formula of its column."""

import hashlib
import struct
from decimal import Decimal

import numpy as np
import pytest
from lxml import etree

from dsn2pds.files import Written
from dsn2pds.pds4.binary_objects import table_binary
from dsn2pds.pds4.file_objects import file_area
from dsn2pds.records.columns import BinaryTable, Table, column_of, values_of
from dsn2pds.records.layout import Field, Layout, Repeat
from dsn2pds.tables.ascii import format_rows
from dsn2pds.tables.description import describe_table
from dsn2pds.validation import validate
from support import read_with_pds4_tools
from validation import small_bundle

FIELDS = {
    Field("label", 32, "Text.", "text", constant=b"RDEF"): b"RDEF",
    Field("word", 16, "A word.", constant=0x1234): 0x1234,
    Field("high", 3, "Bits."): 5,
    Field("low", 5, "Bits.", "signed"): -2,
    Field("odd", 24, "Three bytes.", "signed", scale="0.5"): -70_000,
    Field("long", 64, "Eight bytes."): 2**64 - 1,
    Field("fine", 64, "Eight bytes.", scale="0.001"): 2**64 - 3,
    Field("debt", 64, "Eight bytes.", "signed"): -(2**62) - 1,
    Field("digits", 56, "Digits.", "bcd", "Hz", "0.000001"): 45796589477760,
    Field("double", 64, "A double.", "float", scale="1e-3"): 1234.5,
    Field("single", 32, "A single.", "float"): -0.375,
}
both_orders = pytest.mark.parametrize("order", ["big", "little"])


def layout_in(order):
    return Layout(*FIELDS, Repeat("samples", 2, "Samples.", (Field("sample", 16, "One.", "signed"),)), order=order)


def record_in(order):
    def whole(value, nbytes):
        return value.to_bytes(nbytes, order, signed=value < 0)

    numbers = [(0x1234, 2), (0b101_11110, 1), (-70_000, 3), (2**64 - 1, 8), (2**64 - 3, 8), (-(2**62) - 1, 8)]
    tail = struct.pack((">" if order == "big" else "<") + "dfhh", 1234.5, -0.375, -300, 7)
    data = b"RDEF" + b"".join(whole(*number) for number in numbers) + whole(0x45796589477760, 7) + tail
    return np.frombuffer(data, np.uint8)[None]


@both_orders
def test_fields_are_read_and_written_as_python_packs_them(order):
    layout, record = layout_in(order), record_in(order)
    values = {field.name: value for field, value in FIELDS.items()}
    assert {name: column.item() for name, column in layout.decode(record).items()} == values
    assert layout.repeated(record, "sample").tolist() == [[-300, 7]]
    assert layout.encode(~record, values | {"sample": [-300, 7]}).tobytes() == record.tobytes()
    assert layout.constants_hold(np.vstack([record, ~record, layout.blank(1)])).tolist() == [True, False, True]


def test_decimal_digits_may_begin_with_a_short_one_and_may_be_faulty():
    layout = Layout(Field("flags", 6, ""), Field("day", 10, "", "bcd"), Field("rest", 48, ""))
    records = np.zeros((3, 8), np.uint8)
    records[:, :2] = [[0xFF, 0x66], [0, 0x99], [0, 0x1A]]
    assert layout.decode(records)["day"].tolist() == [366, 99, 20]
    assert layout.digits_hold(records, ["flags", "day"]).tolist() == [True, True, False]
    with pytest.raises(ValueError, match="day"):
        layout.encode(records, {"day": 400})


def test_a_little_endian_field_of_odd_bits_cannot_cross_bytes():
    with pytest.raises(ValueError, match="day is little-endian"):
        Layout(Field("day", 9, ""), Field("rest", 55, ""), order="little")


def write_product(folder, order, change=lambda text: text):
    layout, record = layout_in(order), record_in(order)
    fields = layout.fields.values()
    table = Table("values", "Values", "Values.", tuple(map(column_of, fields)), 1, source="Source: records.")
    text = change(format_rows(table, values_of(fields, layout.decode(record))).tobytes())
    (folder / "a.tab").write_bytes(text)
    described = describe_table(table, Written("a.tab", len(text), hashlib.md5(text).hexdigest()))
    binary = table_binary(BinaryTable("records", "Records", "Records.", layout, 0, 1))
    areas = [
        small_bundle.area(folder / "a.dat", record.tobytes(), etree.tostring(binary).decode()),
        etree.tostring(file_area(described)).decode(),
    ]
    lid = "urn:nasa:pds:bundle:data:a"
    small_bundle.write_label(folder / "a.xml", "Observational", lid, small_bundle.OBSERVATION, *areas)
    return folder / "a.xml"


@both_orders
def test_the_label_is_valid_and_an_independent_reader_finds_the_values(order, tmp_path, schemas):
    label = write_product(tmp_path, order)
    assert validate(label, schemas=schemas, skip_context=True).findings == []
    binary = read_with_pds4_tools(label)["records"]
    assert [binary[name][0] for name in ("word", "long", "debt", "single")] == [0x1234, 2**64 - 1, -(2**62) - 1, -0.375]
    assert binary["sample"].tolist() == [[-300, 7]]
    cells = [Decimal(cell) for cell in (tmp_path / "a.tab").read_text().split(",")[4:10]]
    assert cells == [
        *(-35_000, 2**64 - 1, Decimal("18446744073709551.613"), -(2**62) - 1),
        *(Decimal("45796589.477760"), pytest.approx(Decimal("1.2345"))),
    ]


@both_orders
def test_the_formulas_of_fields_in_pieces_are_checked(order, tmp_path, schemas):
    label = write_product(tmp_path, order, lambda text: text.replace(b"589.4", b"589.5").replace(b"-35000", b"-35001"))
    found = str(validate(label, schemas=schemas, skip_context=True).findings)
    assert "'digits'" in found
    assert "'odd'" in found

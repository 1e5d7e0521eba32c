"""Describing an archived binary: a format's field table as a PDS4 Table_Binary.

The same field table drives the decoder, so the label cannot disagree with it. Every bit of a record is declared, spares
included, as NASA's validator otherwise reports overlaps. A field is declared in one of three ways:

- as a Field_Binary, if PDS4 has a data type for it;
- as a Field_Bit among Packed_Data_Fields, if it has none (a flag of 3 bits, BCD digits);
- as a Group_Field_Binary, if it repeats.
"""

import copy
import functools
from collections.abc import Iterator
from dataclasses import replace

from dsn2pds.label_xml import Element, in_bytes, leaf, node
from dsn2pds.records.columns import BinaryTable
from dsn2pds.records.layout import WORD_BITS, Field, Layout, Repeat

_NAN_BY_WIDTH = {32: "0x7FFFFFFF", 64: "0x7FFFFFFFFFFFFFFF"}


def table_binary(table: BinaryTable, odd_text: frozenset[str] = frozenset()) -> Element:
    """The Table_Binary that describes `table`.

    `odd_text` names the text fields that hold something other than ASCII somewhere in this file. They are declared as
    bits or bytes, since ASCII_String would be false of them.
    """
    return node(
        "Table_Binary",
        leaf("name", table.title),
        leaf("local_identifier", table.key),
        in_bytes("offset", table.offset),
        leaf("records", table.records),
        leaf("description", table.description),
        copy.deepcopy(_record(table.layout, odd_text)),
    )


def field_and_group_counts(children: list[Element]) -> list[Element]:
    """The `fields` and `groups` elements with which a record or a group announces its children."""
    groups = sum("}Group_" in child.tag for child in children)
    return [leaf("fields", len(children) - groups), leaf("groups", groups)]


@functools.lru_cache(64)
def _record(layout: Layout, odd_text: frozenset[str]) -> Element:
    """The Record_Binary of a layout. Many labels share it, so the caller copies it."""
    children = list(_fields_and_groups(layout, odd_text))
    return node("Record_Binary", *field_and_group_counts(children), in_bytes("record_length", layout.nbytes), *children)


def _fields_and_groups(layout: Layout, odd_text: frozenset[str]) -> Iterator[Element]:
    """The children of a record or a group, in the order of their bytes.

    Fields for which PDS4 has no type are gathered until they end on a byte boundary, and are then declared together:
    fields of 3, 9 and 4 bits become one Field_Binary of 2 bytes, with three Field_Bits.
    """

    def location(item: Field | Repeat) -> int:
        return layout.start_bit[item.name] // 8 + 1

    gathered: list[Field] = []
    for item in layout.items:
        if isinstance(item, Repeat):
            yield _group(item, location(item))
        elif item.name in odd_text and item.bits > max(WORD_BITS):  # too long for a Field_Bit
            yield _group(_as_bytes(item), location(item))
        elif not gathered and _has_a_pds4_type(item) and item.name not in odd_text:
            yield _field(item, location(item))
        else:
            gathered.append(item)
            ends_on_a_byte = (layout.start_bit[item.name] + item.bits) % 8 == 0
            if ends_on_a_byte:
                yield _packed_fields(gathered, location(gathered[0]))
                gathered = []


def _has_a_pds4_type(field: Field) -> bool:
    return field.kind == "text" or (field.bits in WORD_BITS and field.kind != "bcd")


def _as_bytes(text: Field) -> Repeat:
    """A text field as so many single bytes."""
    byte = Field(f"{text.name}_byte", 8, "A byte of the text, which is not always ASCII.")
    return Repeat(text.name, text.bits // 8, text.description, (byte,))


def _group(repeat: Repeat, location: int) -> Element:
    """The Group_Field_Binary of fields that repeat. Like every location in PDS4, `location` counts bytes from 1."""
    children = list(_fields_and_groups(Layout(*repeat.fields), odd_text=frozenset()))
    return node(
        "Group_Field_Binary",
        leaf("name", repeat.name),
        leaf("repetitions", repeat.count),
        *field_and_group_counts(children),
        leaf("description", repeat.description),
        in_bytes("group_location", location),
        in_bytes("group_length", repeat.bits // 8),
        *children,
    )


def _field(field: Field, location: int) -> Element:
    """The Field_Binary of a field that has a PDS4 data type."""
    constants = None
    if field.kind == "float":
        constants = node("Special_Constants", leaf("missing_constant", _NAN_BY_WIDTH[field.bits]))
    return node(
        "Field_Binary",
        leaf("name", field.name),
        in_bytes("field_location", location),
        leaf("data_type", _data_type(field)),
        in_bytes("field_length", field.bits // 8),
        *_unit_scale_and_description(field),
        constants,
    )


def _data_type(field: Field) -> str:
    """PDS4's name for a field's type, such as SignedMSB4."""
    if field.kind == "text":
        return "ASCII_String"
    order = "LSB" if field.is_swapped else "MSB"
    if field.kind == "float":
        precision = "Single" if field.bits == 32 else "Double"
        return f"IEEE754{order}{precision}"
    sign = "Signed" if field.kind == "signed" else "Unsigned"
    return f"{sign}Byte" if field.bits == 8 else f"{sign}{order}{field.bits // 8}"


def _unit_scale_and_description(field: Field) -> list[Element]:
    scaling = leaf("scaling_factor", field.scale) if field.scale != "1" else None
    return [leaf("unit", field.unit), scaling, leaf("description", field.description)]


def _packed_fields(fields: list[Field], location: int) -> Element:
    """One Field_Binary that holds `fields`, which together fill whole bytes, as Field_Bits."""
    bit_fields = []
    bits_before = 0
    for whole in fields:
        for field in _as_bit_fields(whole):
            bit_fields.append(_bit_field(field, bits_before))
            bits_before += field.bits
    return node(
        "Field_Binary",
        leaf("name", f"packed_{fields[0].name}"),
        in_bytes("field_location", location),
        leaf("data_type", "UnsignedBitString"),
        in_bytes("field_length", bits_before // 8),
        leaf("description", "Holds the bit fields below. Bits count from 1 at the most significant."),
        node("Packed_Data_Fields", leaf("bit_fields", len(bit_fields)), *bit_fields),
    )


def _bit_field(field: Field, bits_before: int) -> Element:
    return node(
        "Field_Bit",
        leaf("name", field.name),
        leaf("start_bit_location", bits_before + 1),
        leaf("stop_bit_location", bits_before + field.bits),
        leaf("data_type", "SignedBitString" if field.kind == "signed" else "UnsignedBitString"),
        *_unit_scale_and_description(field),
    )


def _as_bit_fields(field: Field) -> list[Field]:
    """The field itself; or its pieces, such as BCD digits, if a Field_Bit cannot hold it as one number.

    The whole then has no element of its own, so its description, scale and unit go with the first piece.
    """
    if not field.pieces:
        return [field]
    first, *others = (piece for _, piece in field.pieces)
    scale = "" if field.scale == "1" else f" Its scaling factor is {field.scale}."
    unit = f" Its unit is {field.unit}." if field.unit else ""
    description = f"{first.description} {field.name}: {field.description}{scale}{unit}"
    return [replace(first, description=description), *others]

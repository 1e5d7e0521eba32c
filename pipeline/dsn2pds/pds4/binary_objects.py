"""A field table as a Table_Binary, with every bit declared."""

import copy
import functools
from collections.abc import Iterator
from dataclasses import replace

from dsn2pds.label_xml import Element, in_bytes, leaf, node
from dsn2pds.records.columns import BinaryTable
from dsn2pds.records.layout import WORD_BITS, Field, Layout, Repeat

_NAN = {32: "0x7FFFFFFF", 64: "0x7FFFFFFFFFFFFFFF"}


def table_binary(table: BinaryTable, odd_text: frozenset[str] = frozenset()) -> Element:
    """`odd_text` names text fields that hold other bytes somewhere in this file, and so are declared as bits."""
    return node(
        "Table_Binary",
        leaf("name", table.title),
        leaf("local_identifier", table.key),
        in_bytes("offset", table.offset),
        leaf("records", table.records),
        leaf("description", table.description),
        copy.deepcopy(_record(table.layout, odd_text)),
    )


@functools.lru_cache(64)
def _record(layout: Layout, odd_text: frozenset[str]) -> Element:
    members = list(_members(layout, odd_text))
    return node("Record_Binary", *counts(members), in_bytes("record_length", layout.nbytes), *members)


def counts(members: list[Element]) -> list[Element]:
    groups = sum("}Group_" in member.tag for member in members)
    return [leaf("fields", len(members) - groups), leaf("groups", groups)]


def _members(layout: Layout, odd_text: frozenset[str]) -> Iterator[Element]:
    """Fields for which PDS4 has no type are gathered up to the next byte boundary."""
    packed: list[Field] = []
    for item in layout.items:
        start = layout.start_bit[item.name]
        if isinstance(item, Repeat):
            yield _group(item, start // 8 + 1)
        elif item.name in odd_text and item.bits > max(WORD_BITS):
            byte = Field(f"{item.name}_byte", 8, "A byte of the text, which is not always ASCII.")
            yield _group(Repeat(item.name, item.bits // 8, item.description, (byte,)), start // 8 + 1)
        elif not packed and _has_a_type(item) and item.name not in odd_text:
            yield _field(item, start // 8 + 1)
        else:
            packed.append(item)
            if (start + item.bits) % 8 == 0:
                yield _container(packed, layout.start_bit[packed[0].name] // 8 + 1)
                packed = []


def _has_a_type(field: Field) -> bool:
    return field.kind == "text" or (field.bits in WORD_BITS and field.kind != "bcd")


def _group(repeat: Repeat, location: int) -> Element:
    members = list(_members(Layout(*repeat.fields), frozenset()))
    return node(
        "Group_Field_Binary",
        leaf("name", repeat.name),
        leaf("repetitions", repeat.count),
        *counts(members),
        leaf("description", repeat.description),
        in_bytes("group_location", location),
        in_bytes("group_length", repeat.bits // 8),
        *members,
    )


def _meaning(field: Field) -> list[Element]:
    scaling = leaf("scaling_factor", field.scale) if field.scale != "1" else None
    return [leaf("unit", field.unit), scaling, leaf("description", field.description)]


def _field(field: Field, location: int) -> Element:
    order = "LSB" if field.is_swapped else "MSB"
    size = "Byte" if field.bits == 8 else f"{order}{field.bits // 8}"
    data_type = {
        "unsigned": f"Unsigned{size}",
        "signed": f"Signed{size}",
        "float": f"IEEE754{order}Single" if field.bits == 32 else f"IEEE754{order}Double",
        "text": "ASCII_String",
    }[field.kind]
    return node(
        "Field_Binary",
        leaf("name", field.name),
        in_bytes("field_location", location),
        leaf("data_type", data_type),
        in_bytes("field_length", field.bits // 8),
        *_meaning(field),
        node("Special_Constants", leaf("missing_constant", _NAN[field.bits])) if field.kind == "float" else None,
    )


def _as_declared(field: Field) -> list[Field]:
    """The field, or else its pieces, of which the first tells what they mean together."""
    if not field.pieces:
        return [field]
    first, *others = (piece for _, piece in field.pieces)
    scale = "" if field.scale == "1" else f" Its scaling factor is {field.scale}."
    unit = f" Its unit is {field.unit}." if field.unit else ""
    return [replace(first, description=f"{first.description} {field.name}: {field.description}{scale}{unit}"), *others]


def _container(fields: list[Field], location: int) -> Element:
    bits, end = [], 0
    for field in (piece for whole in fields for piece in _as_declared(whole)):
        bits.append(
            node(
                "Field_Bit",
                leaf("name", field.name),
                leaf("start_bit_location", end + 1),
                leaf("stop_bit_location", end + field.bits),
                leaf("data_type", "SignedBitString" if field.kind == "signed" else "UnsignedBitString"),
                *_meaning(field),
            )
        )
        end += field.bits
    return node(
        "Field_Binary",
        leaf("name", f"packed_{fields[0].name}"),
        in_bytes("field_location", location),
        leaf("data_type", "UnsignedBitString"),
        in_bytes("field_length", end // 8),
        leaf("description", "Holds the bit fields below. Bits count from 1 at the most significant."),
        node("Packed_Data_Fields", leaf("bit_fields", len(bits)), *bits),
    )

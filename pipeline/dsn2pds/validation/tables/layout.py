"""A table as its label describes it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from dsn2pds.validation.label import PDS, Attributes, Element, local_name
from dsn2pds.validation.report import plural

Kind = Literal["Character", "Binary", "Delimited"]
MAX_RECORD_BYTES = 16 * 2**20
MAX_DELIMITED_FIELDS = 2**20

RECORD_DELIMITERS = {"carriage-return line-feed": b"\r\n", "line-feed": b"\n"}
FIELD_DELIMITERS = {"comma": b",", "horizontal tab": b"\t", "semicolon": b";", "vertical bar": b"|"}
NUMPY_TYPES = {
    "SignedByte": "i1",
    "UnsignedByte": "u1",
    **{
        name.format(order): sign + code
        for order, sign in (("MSB", ">"), ("LSB", "<"))
        for name, code in [
            *((f"Signed{{}}{size}", f"i{size}") for size in (2, 4, 8)),
            *((f"Unsigned{{}}{size}", f"u{size}") for size in (2, 4, 8)),
            *((f"Complex{{}}{size}", f"c{size}") for size in (8, 16)),
            ("IEEE754{}Single", "f4"),
            ("IEEE754{}Double", "f8"),
        ]
    },
}
INTEGER_TYPES = ("ASCII_Integer", "ASCII_NonNegative_Integer")
DECIMAL_TYPES = (*INTEGER_TYPES, "ASCII_Real")
RADIX = {"ASCII_Numeric_Base2": 2, "ASCII_Numeric_Base8": 8, "ASCII_Numeric_Base16": 16}


def size_of(data_type: str) -> int:
    return int(NUMPY_TYPES[data_type].lstrip("<>")[1:])


@dataclass(frozen=True, eq=False)
class Field:
    """One field with all its repetitions. In a delimited table, places count fields instead of bytes."""

    name: str
    data_type: str
    offset: int
    length: int
    repeats: tuple[tuple[int, int], ...]
    """Repetitions and stride of each group around the field, the outermost first."""
    bits: tuple[int, int] | None
    """Of a bit string, its first bit from 0, and its width."""
    label: Attributes
    special: Attributes

    @property
    def count(self) -> int:
        return math.prod(repetitions for repetitions, _ in self.repeats)

    @property
    def is_text(self) -> bool:
        return self.data_type.startswith(("ASCII_", "UTF8_"))

    @property
    def constants(self) -> list[str]:
        return [value for name, value in self.special.items() if not name.startswith("valid_")]

    def offsets(self) -> NDArray[np.int_]:
        """Of each repetition."""
        offsets = np.array([self.offset])
        for repetitions, stride in self.repeats:
            offsets = (offsets[:, None] + stride * np.arange(repetitions)).ravel()
        return offsets


@dataclass(frozen=True, eq=False)
class Table:
    kind: Kind
    label: Attributes
    record: Element
    offset: int
    records: int
    record_length: int
    """Bytes in a record; in a delimited table, fields."""
    record_delimiter: bytes
    field_delimiter: bytes
    fields: list[Field]

    @property
    def name(self) -> str:
        return self.label["name"] or self.label["local_identifier"] or f"Table_{self.kind}"

    @property
    def length(self) -> int | None:
        """Bytes in the table, if the label tells."""
        if self.kind == "Delimited":
            return self.label.optional_number("object_length")
        return self.records * self.record_length


def record_of(element: Element) -> Element | None:
    """Inventories and manifests are tables too, so a table is known by its record and not by its class."""
    return next(element.iterchildren(*(f"{PDS}Record_{kind}" for kind in ("Character", "Binary", "Delimited"))), None)


def members_of(element: Element) -> list[Element]:
    kinds = ("Character", "Binary", "Delimited")
    return list(element.iterchildren(*(f"{PDS}{group}Field_{kind}" for group in ("", "Group_") for kind in kinds)))


def is_group(member: Element) -> bool:
    return local_name(member).startswith("Group_")


def read_table(element: Element) -> Table | None:
    """None if the object is no table. Raises LabelError if its fields cannot be found in a record."""
    record = record_of(element)
    if record is None:
        return None
    label = Attributes(element)
    kind: Kind = local_name(record).removeprefix("Record_")  # type: ignore[assignment]
    if kind == "Delimited":
        fields, length = _delimited_fields(record)
    else:
        length = Attributes(record).number("record_length", 1)
        if length > MAX_RECORD_BYTES:
            raise label.fault(f"a record of {length} bytes is past the limit of {MAX_RECORD_BYTES >> 20} MiB")
        fields = list(_fixed_fields(record, length, kind))
    ending = b"" if kind == "Binary" else _delimiter(label, "record_delimiter", RECORD_DELIMITERS)
    separator = _delimiter(label, "field_delimiter", FIELD_DELIMITERS) if kind == "Delimited" else b""
    if kind == "Character" and length < len(ending):
        raise label.fault("record_length leaves no room for the record delimiter")
    return Table(
        kind, label, record, label.number("offset"), label.number("records"), length, ending, separator, fields
    )


def bit_span(bit: Attributes) -> tuple[int, int]:
    """First and last bit, from 1. Early Information Models name them without `_location`."""
    start, stop = (name if name in bit else name[:-9] for name in ("start_bit_location", "stop_bit_location"))
    first = bit.number(start, 1)
    return first, bit.number(stop, first)


def byte_span(member: Attributes) -> tuple[int, int]:
    """First and last byte of a field or a group, from 1."""
    prefix = "group" if "repetitions" in member else "field"
    first = member.number(f"{prefix}_location", 1)
    return first, first + member.number(f"{prefix}_length", 1) - 1


def _delimiter(label: Attributes, name: str, known: dict[str, bytes]) -> bytes:
    spelling = label[name].lower().replace("carriage_return line_feed", "carriage-return line-feed").replace("_", " ")
    if spelling not in known:
        raise label.fault(f"{name} must be one of: {', '.join(key.title() for key in known)}")
    return known[spelling]


def _field(label: Attributes, offset: int, length: int, bits: tuple[int, int] | None = None) -> Field:
    return Field(label["name"], label["data_type"], offset, length, (), bits, label, label.inside("Special_Constants"))


def _repeated(fields: list[Field], offset: int, repetitions: int, stride: int) -> Iterator[Field]:
    for field in fields:
        if len(field.repeats) >= 16:
            raise field.label.fault("groups are nested deeper than the limit of 16")
        yield replace(field, offset=offset + field.offset, repeats=((repetitions, stride), *field.repeats))


def _fixed_fields(parent: Element, room: int, kind: Kind) -> Iterator[Field]:
    for member in members_of(parent):
        label = Attributes(member)
        first, last = byte_span(label)
        length = last - first + 1
        if last > room:
            container = "one repetition of its group" if is_group(parent) else "the record"
            raise label.fault(f"'{label['name']}' ends at byte {last}, but {container} has {plural(room, 'byte')}")
        if is_group(member):
            repetitions = label.number("repetitions", 1)
            if length % repetitions:
                raise label.fault(f"group_length {length} is not a multiple of its {repetitions} repetitions")
            stride = length // repetitions
            yield from _repeated(list(_fixed_fields(member, stride, kind)), first - 1, repetitions, stride)
        elif kind == "Binary":
            yield from _binary_fields(label, first - 1, length)
        else:
            yield _text_field(label, first - 1, length)


def _text_field(label: Attributes, offset: int, length: int) -> Field:
    field = _field(label, offset, length)
    if not field.is_text:
        raise label.fault(f"'{field.name}' has the data_type '{field.data_type}', which this kind of table cannot hold")
    return field


def _binary_fields(label: Attributes, offset: int, length: int) -> Iterator[Field]:
    packed = label.inside("Packed_Data_Fields").element
    if packed is not None:
        for bit in map(Attributes, packed.iterchildren(PDS + "Field_Bit")):
            first, last = bit_span(bit)
            if last > 8 * length:
                raise bit.fault(f"'{bit['name']}' ends at bit {last}, but its field has {8 * length} bits")
            yield _field(bit, offset, length, (first - 1, last - first + 1))
    elif label["data_type"].endswith("BitString"):
        yield _field(label, offset, length, (0, 8 * length))
    elif label["data_type"] in NUMPY_TYPES:
        if size_of(label["data_type"]) != length:
            raise label.fault(f"'{label['name']}' has {plural(length, 'byte')}, unlike {label['data_type']}")
        yield _field(label, offset, length)
    else:
        yield _text_field(label, offset, length)


def _delimited_fields(parent: Element) -> tuple[list[Field], int]:
    fields: list[Field] = []
    place = 0
    for member in members_of(parent):
        label = Attributes(member)
        if is_group(member):
            inner, stride = _delimited_fields(member)
            repetitions = label.number("repetitions", 1)
            fields += _repeated(inner, place, repetitions, stride)
            place += repetitions * stride
        else:
            fields.append(_text_field(label, place, 1))
            place += 1
        if place > MAX_DELIMITED_FIELDS:
            raise label.fault(f"a record has more fields than the limit of {MAX_DELIMITED_FIELDS}")
    return fields, place

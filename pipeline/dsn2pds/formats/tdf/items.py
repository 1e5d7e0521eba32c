"""A TDF layout, whose fields the specifications know by item number."""

from dataclasses import replace
from typing import Literal

from dsn2pds.records.layout import Field, Layout, Repeat

Item = tuple[int, str, str, str]
"""Number, packing (i12 is 12 bits unsigned, s18 signed), name and meaning."""

RECORD_NBYTES = 288
WORD_BITS = 36


class ItemLayout(Layout):
    def __init__(self, items: list[Item], *rest: Field | Repeat) -> None:
        fields = []
        self.names: dict[int, str] = {}
        for number, packing, name, meaning in items:
            kind: Literal["signed", "unsigned"] = "signed" if packing[0] == "s" else "unsigned"
            fields.append(Field(name, int(packing[1:]), f"Item {number}. {meaning}", kind))
            self.names.setdefault(number, name)
        super().__init__(*fields, *rest)
        if self.nbytes != RECORD_NBYTES:
            raise ValueError(f"a TDF layout must have {RECORD_NBYTES} bytes, not {self.nbytes}")

    def scaled(self, number: int, scale: str) -> Field:
        """An item as one data type reads it."""
        return replace(self.fields[self.names[number]], scale=scale)


def time_items(first: int, prefix: str, what: str, minute_bits: int = 12) -> list[Item]:
    parts = [
        ("i12", "year", "Year less 1900"),
        ("i16", "day", "Day of year"),
        ("i8", "hour", "Hour"),
        (f"i{minute_bits}", "minute", "Minute"),
        ("i8", "second", "Second"),
    ]
    return [
        (first + n, packing, prefix + name, f"{text} of {what} (UTC).") for n, (packing, name, text) in enumerate(parts)
    ]


def reserved(number: int, bits: int) -> Item:
    return number, f"i{bits}", f"reserved_{number}", "Reserved or not used."


def raw_words(first: int) -> list[Field]:
    return [Field(f"word_{n}", WORD_BITS, f"36-bit word {n} of the record, not interpreted.") for n in range(first, 65)]

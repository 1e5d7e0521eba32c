"""What the rules for PDF/A say of a file, and reading its objects without trusting their types."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import pikepdf

PdfObject: TypeAlias = Any
"""pikepdf gives its own objects, Python's numbers and booleans, or None."""


class Remark(NamedTuple):
    text: str
    is_breach: bool


Remarks: TypeAlias = Iterator[Remark]


def breach(clause: str, text: str) -> Remark:
    return Remark(f"{text} (ISO 19005-1, {clause})", True)


def doubt(text: str) -> Remark:
    """Something that may be legal, and keeps the file from passing until veraPDF has judged it."""
    return Remark(text, False)


def entry(holder: PdfObject, *keys: str) -> PdfObject:
    """The value at the end of a path of keys, or None if it breaks off."""
    for key in keys:
        holder = holder.get(key) if isinstance(holder, pikepdf.Dictionary | pikepdf.Stream) else None
    return holder


def items(value: PdfObject) -> list[PdfObject]:
    """Many entries hold either one object or an array of them."""
    return list(value) if isinstance(value, pikepdf.Array) else [] if value is None else [value]


def name_of(value: PdfObject) -> str:
    return value.unparse().decode("latin-1")[1:] if isinstance(value, pikepdf.Name) else ""


def number(value: PdfObject, default: float) -> float:
    return float(value) if isinstance(value, int | Decimal) else default

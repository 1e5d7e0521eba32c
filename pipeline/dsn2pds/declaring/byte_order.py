"""Fitting a label's fields to a field table, which has one byte order and counts bits as they lie in the record.

A label gives each field its own order, and a bit column of a little-endian word may lie in pieces. A field that the
table's order cannot describe is cut into its bytes, each with a scale, which the YAML joins again under `sums`.
"""

from dataclasses import dataclass, replace
from decimal import Decimal, localcontext

from dsn2pds.declaring.model import LabelField, Remarks
from dsn2pds.formats.declared.record_layout import crosses_bytes_unevenly
from dsn2pds.records.layout import ByteOrder


@dataclass(frozen=True)
class _BytePiece:
    """The bits of a field that lie in one byte."""

    start_bit: int
    bits: int
    bits_below: int
    """How many less significant bits the field has."""


def choose_order(fields: list[LabelField]) -> ByteOrder:
    """The order that describes more of the fields whole; big-endian, if neither does."""
    fit_big = sum(_fits(field, "big") for field in fields)
    fit_little = sum(_fits(field, "little") for field in fields)
    return "little" if fit_little > fit_big else "big"


def in_order(field: LabelField, order: ByteOrder, remarks: Remarks) -> list[LabelField]:
    """A field at its true place in the record; or its parts, the most significant first."""
    pieces = _pieces(field)
    if field.type == "spare" and field.little_endian_word and crosses_bytes_unevenly(field.start_bit, field.bits):
        # Its pieces lie apart, and become spare with all else that is not described.
        return []
    if _fits(field, order):
        return [replace(field, start_bit=min(piece.start_bit for piece in pieces), little_endian_word=None)]
    if field.type not in ("signed", "unsigned"):
        remarks.add(field.where, f"{field.name} has another byte order than the other fields; it is drafted as spare")
        return in_order(replace(field, type="spare"), order, remarks)
    endings = ["high", "low"] if len(pieces) == 2 else [f"part_{number + 1}" for number in range(len(pieces))]
    return [
        replace(
            field,
            name=f"{field.name}_{ending}",
            start_bit=piece.start_bit,
            bits=piece.bits,
            type=field.type if piece is pieces[0] else "unsigned",
            scale=_times_power_of_two(field.scale, piece.bits_below),
            little_endian_word=None,
            part_of=field.name,
        )
        for piece, ending in zip(pieces, endings, strict=True)
    ]


def _fits(field: LabelField, order: ByteOrder) -> bool:
    """True if one row of a table in this order describes the field."""
    if field.type in ("text", "spare") or len(_pieces(field)) == 1:
        return True
    if order == "big":
        return field.little_endian_word is None
    return field.little_endian_word is not None and field.start_bit % 8 == 0 and field.bits % 8 == 0


def _pieces(field: LabelField) -> list[_BytePiece]:
    """Where a field's bits lie in the record, the most significant first."""
    if field.type in ("text", "spare") and not field.little_endian_word:
        return [_BytePiece(field.start_bit, field.bits, 0)]
    pieces = []
    for byte in range(field.start_bit // 8, -(-field.stop_bit // 8)):
        start = max(field.start_bit, 8 * byte)
        stop = min(field.stop_bit, 8 * byte + 8)
        pieces.append(_BytePiece(8 * _true_byte(field, byte) + start % 8, stop - start, field.stop_bit - stop))
    return pieces


def _true_byte(field: LabelField, byte: int) -> int:
    """Where a byte lies that was counted with a little-endian word's bytes reversed."""
    if field.little_endian_word is None:
        return byte
    bits_before, word_bits = field.little_endian_word
    first = (field.start_bit - bits_before) // 8
    last = first + word_bits // 8 - 1
    return last - (byte - first)


def _times_power_of_two(scale: str, power: int) -> str:
    with localcontext(prec=100):
        return f"{(Decimal(scale) * 2**power).normalize():f}"

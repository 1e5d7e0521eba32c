"""Reading the values in a declaration, as people and spreadsheets write them.

A function here raises ValueError with the cause alone. Its caller adds the file and the line.
"""

import difflib
import keyword
import re
from collections.abc import Collection
from decimal import Decimal, Inexact, localcontext

from anyascii import anyascii

from dsn2pds.records.layout import Field

LONGEST_NAME = 100
_RESERVED_NAMES = ("record_number", "time", "fabricated", "doubtful", "record", "row")
"""The columns that we add to a table, and the words of a label's formulas."""
_MOST_SCALE_DIGITS = 40
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?"
_SCALE = re.compile(rf"(?P<number>{_NUMBER})(?:(?P<operator>/|\^|\*\*)\(?(?P<operand>{_NUMBER})\)?)?")


def plain_word(text: str) -> str:
    """The text in lower-case ASCII with underscores: "POCA Rate (Hz/s)" gives poca_rate_hz_s."""
    return re.sub("[^a-z0-9]+", "_", anyascii(text).lower()).strip("_")


def field_name(text: str) -> str:
    """The name under which a field appears in tables and labels.

    It must be able to stand in a label's formula, and beside our own columns. So "20 counter" gives field_20_counter,
    and "time" gives field_time.
    """
    name = plain_word(text)
    if not 0 < len(name) <= LONGEST_NAME:
        raise ValueError(f"a field needs a name of 1 to {LONGEST_NAME} letters or digits, not {text!r}")
    needs_prefix = name[0].isdigit() or keyword.iskeyword(name) or name in _RESERVED_NAMES
    return f"field_{name}" if needs_prefix else name


def hint(word: str, known: Collection[str]) -> str:
    """Words to add to a message if a known word is close to this one; else nothing."""
    near = difflib.get_close_matches(word, known, 1)
    return f" (is {near[0]!r} meant?)" if near else ""


def is_whole_number(text: str) -> bool:
    """True if `whole_number` can read the text."""
    try:
        whole_number(text)
    except ValueError:
        return False
    return True


def whole_number(text: str) -> int:
    """The integer that a text such as 2045, 2,045, 2045.0 or 0x7FD plainly stands for."""
    plain = anyascii(text).strip().lower()
    if re.fullmatch("0x[0-9a-f]{1,16}|0o[0-7]{1,22}|0b[01]{1,64}", plain):
        return int(plain, 0)
    has_thousands_marks = re.fullmatch(r"[+-]?[1-9]\d{0,2}(?:[,'_ ]\d{3}){1,6}", plain)
    if has_thousands_marks:
        return int(re.sub("[,'_ ]", "", plain))
    if whole := re.fullmatch(r"([+-]?\d{1,20})(?:[.,]00?)?", plain):
        return int(whole[1])
    raise ValueError(f"{text!r} is not plainly a whole number; write digits only, or 0x and hexadecimal digits")


def scale(text: str) -> str:
    """A scale such as 1e-6, 1/256 or 2^-8, written out as a plain decimal.

    One that no decimal gives exactly, such as 1/3, is refused, as tables print exact values.
    """
    plain = anyascii(text).lower().replace(" ", "")
    if re.match(r"[+-]?[1-9]\d{0,2},\d{3}(?!\d)", plain):
        raise ValueError(f"the comma in the scale {text!r} may mark thousands or a fraction; write it without")
    parts = _SCALE.fullmatch(plain.replace(",", "."))
    if not parts:
        raise ValueError(f"the scale {text!r} is not a number such as 0.001, 1e-6, 1/256 or 2^-8")
    try:
        with localcontext(prec=_MOST_SCALE_DIGITS) as context:
            context.traps[Inexact] = True
            number = Decimal(parts["number"])
            operand = Decimal(parts["operand"] or 1)
            value = (number / operand if parts["operator"] == "/" else number**operand).normalize()
    except ArithmeticError:
        raise ValueError(f"the scale {text!r} is not an exact decimal; write out as many digits as you need") from None
    if not value or len(written := format(value, "f")) > _MOST_SCALE_DIGITS:
        raise ValueError(f"the scale {text!r} is zero, or has more than {_MOST_SCALE_DIGITS} digits")
    return written


def stored_value(field: Field, text: str) -> int | bytes:
    """The value, before any scale, that a field holds where a declaration writes this text."""
    if field.kind == "float":
        raise ValueError(f"{field.name} is a float, which cannot be matched exactly; use a whole number or text")
    if field.kind == "text":
        return _stored_text(field, text)
    value = whole_number(text)
    shows_bits = text.strip().lower().startswith(("0x", "0o", "0b"))
    if shows_bits and value < 1 << field.bits:
        value = _value_of_bits(field, value)
    lowest, highest = field.writable_limits
    if not lowest <= value <= highest:
        raise ValueError(f"{text} does not fit {field.name}, which holds {lowest} to {highest}")
    return value


def value_text(value: object) -> str:
    """A stored value as a message or a label shows it, with text in quotes."""
    return repr(value.decode("latin-1")) if isinstance(value, bytes) else str(value)


def _stored_text(field: Field, text: str) -> bytes:
    """The text, padded with blanks to the field's length."""
    nbytes = field.bits // 8
    if not (text.isascii() and text.isprintable()) or len(text) > nbytes:
        raise ValueError(f"{text!r} is not ASCII text that fits the {nbytes} bytes of {field.name}")
    return text.ljust(nbytes).encode()


def _value_of_bits(field: Field, bits: int) -> int:
    """What a field means by a pattern of bits: 0xFF is -1 in a signed byte, and 0x42 is 42 in BCD."""
    if field.kind == "signed" and bits > field.writable_limits[1]:
        return bits - (1 << field.bits)
    if field.kind == "bcd":
        return whole_number(f"{bits:x}")
    return bits

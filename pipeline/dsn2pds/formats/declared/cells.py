"""The values in a declaration, as people and spreadsheets write them. Each function raises ValueError."""

import difflib
import keyword
import re
from collections.abc import Collection
from decimal import Decimal, Inexact, localcontext

from anyascii import anyascii

from dsn2pds.records.layout import Field

# Columns of our own tables, and words of a label's formulas.
_TAKEN = ("record_number", "time", "fabricated", "doubtful", "record", "row")
_LONGEST_NAME = 100
_MOST_SCALE_DIGITS = 40
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?"
_SCALE = re.compile(rf"({_NUMBER})(?:(/|\^|\*\*)\(?({_NUMBER})\)?)?")


def plain_word(text: str) -> str:
    return re.sub("[^a-z0-9]+", "_", anyascii(text).lower()).strip("_")


def field_name(text: str) -> str:
    """A name that can stand in a label's formula, and beside our own columns."""
    name = plain_word(text)
    if not 0 < len(name) <= _LONGEST_NAME:
        raise ValueError(f"a field needs a name of 1 to {_LONGEST_NAME} letters or digits, not {text!r}")
    return f"field_{name}" if name[0].isdigit() or keyword.iskeyword(name) or name in _TAKEN else name


def hint(word: str, known: Collection[str]) -> str:
    near = difflib.get_close_matches(word, known, 1)
    return f" (is {near[0]!r} meant?)" if near else ""


def is_whole_number(text: str) -> bool:
    try:
        whole_number(text)
    except ValueError:
        return False
    return True


def whole_number(text: str) -> int:
    plain = anyascii(text).strip().lower()
    if re.fullmatch("0x[0-9a-f]{1,16}|0o[0-7]{1,22}|0b[01]{1,64}", plain):
        return int(plain, 0)
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}(?:[,'_ ]\d{3}){1,6}", plain):
        return int(re.sub("[,'_ ]", "", plain))
    if whole := re.fullmatch(r"([+-]?\d{1,20})(?:[.,]00?)?", plain):
        return int(whole[1])
    raise ValueError(f"{text!r} is not plainly a whole number; write digits only, or 0x and hexadecimal digits")


def scale(text: str) -> str:
    """As a plain decimal."""
    plain = anyascii(text).lower().replace(" ", "")
    if re.match(r"[+-]?[1-9]\d{0,2},\d{3}(?!\d)", plain):
        raise ValueError(f"the comma in the scale {text!r} may mark thousands or a fraction; write it without")
    if not (parts := _SCALE.fullmatch(plain.replace(",", "."))):
        raise ValueError(f"the scale {text!r} is not a number such as 0.001, 1e-6, 1/256 or 2^-8")
    try:
        with localcontext(prec=_MOST_SCALE_DIGITS) as context:
            context.traps[Inexact] = True
            value, other = Decimal(parts[1]), Decimal(parts[3] or 1)
            value = (value / other if parts[2] == "/" else value**other).normalize()
    except ArithmeticError:
        raise ValueError(f"the scale {text!r} is not an exact decimal; write out as many digits as you need") from None
    if not value or len(written := format(value, "f")) > _MOST_SCALE_DIGITS:
        raise ValueError(f"the scale {text!r} is zero, or has more than {_MOST_SCALE_DIGITS} digits")
    return written


def stored_value(field: Field, text: str) -> int | bytes:
    """A value that the field can hold, before any scale."""
    if field.kind == "float":
        raise ValueError(f"{field.name} is a float, which cannot be matched exactly; use a whole number or text")
    if field.kind == "text":
        if not (text.isascii() and text.isprintable()) or len(text) > field.bits // 8:
            raise ValueError(f"{text!r} is not ASCII text that fits the {field.bits // 8} bytes of {field.name}")
        return text.ljust(field.bits // 8).encode()
    value, (lowest, highest) = whole_number(text), field.writable_limits
    if text.strip().lower().startswith(("0x", "0o", "0b")) and value < 1 << field.bits:
        # These show the field's bits.
        if field.kind == "signed" and value > highest:
            value -= 1 << field.bits
        elif field.kind == "bcd":
            value = whole_number(f"{value:x}")
    if not lowest <= value <= highest:
        raise ValueError(f"{text} does not fit {field.name}, which holds {lowest} to {highest}")
    return value

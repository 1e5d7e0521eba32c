"""Numbers in binary-coded decimal (BCD), which labels give digit by digit, put together again.

PDS4 has no type for BCD, and PDS3 labels seldom use theirs. Both say it in a description instead.
"""

import itertools
import re
from dataclasses import replace

from dsn2pds.declaring.model import LabelField, Remarks

_SAYS_BCD = re.compile(r"binary[- ]coded[- ]decimal|\bBCD\b", re.IGNORECASE)
_DIGIT_NUMBER = re.compile(r"_?(bcd_)?digit_?(\d+)$")
_MOST_BITS = 64


def with_digits_joined(fields: list[LabelField], remarks: Remarks) -> list[LabelField]:
    """The fields, with each row of BCD digits as one field of the type bcd.

    A row is a small group or column that holds nothing but digits, or neighbours named NAME_digit_1, NAME_digit_2 and
    so on. The first digit is taken as the most significant.
    """
    result = []
    for name, members in itertools.groupby(fields, _number_name):
        digits = list(members)
        number = _joined(name, digits) if name else None
        if number:
            remarks.add(number.where, f"the BCD digits of {name} are drafted as one number; give it its scale")
        result += [number] if number else digits
    return result


def _number_name(field: LabelField) -> str:
    """The name of the number of which a field is a digit, or a pair of digits; nothing if it is none."""
    is_called_bcd = _SAYS_BCD.search(f"{field.description} {field.parent_description}") and field.type == "unsigned"
    if not (field.type == "bcd" or is_called_bcd) or field.bits not in (4, 8) or field.little_endian_word:
        return ""
    if field.repetitions:
        is_in_a_packed_byte = field.repetitions[-1].stride_bits > field.bits
        return field.parent if is_in_a_packed_byte or (field.parent and "digit" in field.name) else field.name
    if _DIGIT_NUMBER.search(field.name):
        return _DIGIT_NUMBER.sub("", field.name) or field.parent
    return ""


def _joined(name: str, digits: list[LabelField]) -> LabelField | None:
    """The digits as one field; None unless they lie end to end, in the order of their numbers, and are few enough."""
    first = digits[0]
    numbers = [int(found[2]) for each in digits if (found := _DIGIT_NUMBER.search(each.name))]
    lie_end_to_end = all(before.stop_bit == each.start_bit for before, each in itertools.pairwise(digits))
    if not lie_end_to_end or numbers != sorted(set(numbers)) or len({each.repetitions for each in digits}) > 1:
        return None
    bits = digits[-1].stop_bit - first.start_bit
    for repetition in reversed(first.repetitions):
        if repetition.stride_bits != bits:
            return None
        bits *= repetition.count
    if first.start_bit % 8 + bits > _MOST_BITS or bits == first.bits:
        return None
    description = first.description if name == first.name else first.parent_description
    return replace(first, name=name, bits=bits, type="bcd", repetitions=(), description=description.strip())

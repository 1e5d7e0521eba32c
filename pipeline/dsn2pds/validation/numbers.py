"""The numbers that a label gives as special constants and bounds, as binary data would store them."""

import re
from collections.abc import Iterable

import numpy as np

from dsn2pds.validation.tables.decimals import Array, Mask


def bit_pattern(text: str) -> int | None:
    """A constant may be given as 0xFF7FFFFB, as 16#FF7FFFFB# or, in the Information Model's own lists, as FF7FFFFB."""
    if re.fullmatch(r"(?=.*[A-DF])(?:[0-9A-F]{8}){1,2}", text):
        return int(text, 16)
    match = re.fullmatch(r"(?:0[xX]|(2|8|16)#)([0-9A-Fa-f]{1,64})#?", text)
    try:
        return int(match[2], int(match[1] or 16)) if match else None
    except ValueError:
        return None


def parse_number(text: str) -> int | float | None:
    if (pattern := bit_pattern(text)) is not None:
        return pattern
    try:
        return int(text) if re.fullmatch(r"[+-]?[0-9]{1,40}", text) else float(text)
    except ValueError:
        return None


def stored_number(text: str, dtype: np.dtype[np.generic]) -> int | float | np.generic | None:
    """A constant or a bound as a field or an array would store it."""
    pattern, number = bit_pattern(text), parse_number(text)
    if pattern is not None and dtype.kind in "iuf" and pattern < 256**dtype.itemsize:
        return np.array([pattern], f"u{dtype.itemsize}").view(dtype)[0]
    if number is not None and dtype.kind == "f":
        with np.errstate(over="ignore"):
            return np.array([float(number)]).astype(dtype)[0]
    return number


def is_ordinary(values: Array, constants: Iterable[str]) -> Mask:
    """Which values, in the machine's byte order, are none of the special constants."""
    ordinary = np.ones(len(values), bool)
    for constant in constants:
        if (number := stored_number(constant, values.dtype)) is not None:
            ordinary &= values != number
        if values.dtype.kind == "f" and re.fullmatch(r"[1-9][0-9]{9,19}", constant):
            ordinary &= values.view(f"u{values.dtype.itemsize}") != int(constant)  # A bit pattern, in decimal.
    return ordinary

"""Which text each character data type allows (SR 5A, 5B)."""

import re

import numpy as np

from dsn2pds.validation.tables.cells import BLANKS, NUMBER, Cells
from dsn2pds.validation.tables.decimals import Mask
from dsn2pds.validation.tables.times import TIME_SHAPES, parse_times

_LID = r"urn(?::[a-z0-9._-]++){3,5}"
_VID = r"[0-9]++\.[0-9]++"
_FOLDER = r"[A-Za-z0-9](?:[\w-]*[A-Za-z0-9])?"
_FILE = r"[A-Za-z0-9][\w.-]*\.[\w-]*[A-Za-z0-9]"
_PATTERNS = {
    name: re.compile(pattern.encode())
    for name, pattern in {
        "ASCII_AnyURI": r"(?:[\w.~:/?#\[\]@!$&'()*+,;=-]|%[0-9A-Fa-f]{2})++",
        "ASCII_BibCode": r"[0-9]{4}[A-Za-z0-9.&]{5}[A-Za-z0-9.]{9}[A-Z.]",
        "ASCII_Boolean": r"true|false|1|0",
        "ASCII_DOI": r"10\.[!-.0-~]++/[!-~]++",
        "ASCII_Directory_Path_Name": rf"(?=.{{1,255}}$)/?{_FOLDER}(?:/{_FOLDER})*+/?",
        "ASCII_File_Name": rf"(?=.{{1,255}}$){_FILE}",
        "ASCII_File_Specification_Name": rf"(?=.{{1,511}}$)/?(?:{_FOLDER}/)*+{_FILE}",
        "ASCII_LID": rf"(?=.{{1,255}}$){_LID}",
        "ASCII_LIDVID": rf"(?=.{{1,255}}$){_LID}::{_VID}",
        "ASCII_LIDVID_LID": rf"(?=.{{1,255}}$){_LID}(?:::{_VID})?",
        "ASCII_MD5_Checksum": r"[0-9A-Fa-f]{32}",
        "ASCII_Numeric_Base2": r"[01]{1,255}",
        "ASCII_Numeric_Base8": r"[0-7]{1,255}",
        "ASCII_Numeric_Base16": r"[0-9A-Fa-f]{1,255}",
        "ASCII_VID": rf"{_VID}(?:\.[0-9]++){{0,2}}",
    }.items()
}
_INTEGERS = {
    "ASCII_Integer": (re.compile(rb"\s*+[+-]?9++\s*+"), -(2**63), 2**63 - 1),
    "ASCII_NonNegative_Integer": (re.compile(rb"\s*+\+?9++\s*+"), 0, 2**64 - 1),
}


def is_blank(cells: Cells) -> Mask:
    return cells.where_shape(lambda shape: not shape.strip(BLANKS))


def conforms(cells: Cells, data_type: str) -> Mask:
    if data_type in _INTEGERS:
        return _is_integer(cells, data_type)
    if data_type == "ASCII_Real":
        may_overflow = any(len(shape) > 300 or re.search(rb"[eE]", shape) for shape in cells.shapes)
        return np.isfinite(cells.doubles) if may_overflow else cells.where_shape(NUMBER.fullmatch)
    if data_type in TIME_SHAPES:
        return parse_times(cells, data_type).valid
    if data_type in _PATTERNS:
        return cells.where_text(_PATTERNS[data_type].fullmatch)
    is_ascii = cells.matrix.max(axis=1) < 128
    return cells.where_shape(_is_utf8) if data_type.startswith("UTF8_") and not is_ascii.all() else is_ascii


def _is_integer(cells: Cells, data_type: str) -> Mask:
    pattern, lowest, highest = _INTEGERS[data_type]
    good = cells.where_shape(pattern.fullmatch)
    if any(shape.count(b"9") > 18 for shape in cells.shapes):
        numbers, valid = cells.decimals
        whole = numbers.floor()
        good &= valid & (whole >= lowest) & (whole <= highest)
    return good


def _is_utf8(text: bytes) -> bool:
    try:
        text.decode()
    except UnicodeDecodeError:
        return False
    return True

"""The 32-bit words of a SIMH tape image, as "SIMH Magtape Representation and Handling" defines them.

A word's top four bits are its class. Most classes give the length of a record; two are markers, which stand alone.
"""

import numpy as np

from dsn2pds.records.source import Reader

WORD_NBYTES = 4
GOOD_DATA, BAD_DATA = 0, 8
"""Records of the other classes are private or descriptive, and were never on the tape."""
ERROR_BIT = 1 << 31
END_OF_MEDIUM = 0xFFFFFFFF
_ERASE_GAP = 0xFFFFFFFE
_HALF_GAP = 0xFFFEFFFF
"""The 2 bytes that are left of a gap word which a record has overwritten, and half of the next gap word."""
_CLASS_SHIFT = 28
_MARKER_CLASSES = (0x7, 0xF)
_RUN_NBYTES = 1 << 13


def word_class(word: int) -> int:
    return word >> _CLASS_SHIFT


def record_nbytes(word: int) -> int:
    """-1 for a marker."""
    return -1 if word_class(word) in _MARKER_CLASSES else word % (1 << _CLASS_SHIFT)


def is_gap(word: int) -> bool:
    return word in (_ERASE_GAP, _HALF_GAP)


def after_markers(reader: Reader, position: int) -> int:
    """Past the erase gaps and private markers that are here. They do not end a file, as a tape mark does."""
    while len(data := reader.read(position, WORD_NBYTES)) == WORD_NBYTES:
        word = int.from_bytes(data, "little")
        if word_class(word) not in _MARKER_CLASSES or word == END_OF_MEDIUM:
            break
        if word == _HALF_GAP:
            position += WORD_NBYTES // 2
            continue
        data = reader.read(position, _RUN_NBYTES)
        words = np.frombuffer(data, "<u4", len(data) // WORD_NBYTES)
        position += WORD_NBYTES * int(np.append(words == word, False).argmin())
    return position

"""The bytes that a tape copy may have put between the blocks of a TDF file."""

import numpy as np

from dsn2pds.formats.tdf.items import RECORD_NBYTES
from dsn2pds.records.arrays import stretches
from dsn2pds.records.model import Blocking
from dsn2pds.times import Integers

RECORDS_A_BLOCK = 28
BLOCK_NBYTES = RECORDS_A_BLOCK * RECORD_NBYTES
LENGTH_WORD = BLOCK_NBYTES.to_bytes(2)
PLAIN, PREFIXED, SUFFIXED = (Blocking(RECORDS_A_BLOCK, *extra) for extra in ((0, 0), (2, 0), (0, 1)))
DESCRIPTIONS = {PLAIN: "", PREFIXED: "2 bytes before each 8064", SUFFIXED: "1 byte after each 8064"}


def detect(head: bytes, nbytes: int, certain: Integers) -> Blocking:
    """By the bytes between the first `certain` records, which slips do not hide; or else by the file's size."""
    gaps = np.diff(certain) - RECORD_NBYTES
    votes = {
        PLAIN: sum((stop - start) // RECORDS_A_BLOCK for start, stop in stretches(gaps) if not gaps[start]),
        PREFIXED: sum(head[offset - 2 : offset] == LENGTH_WORD for offset in certain[1:][gaps == 2].tolist()),
        # One stray byte is as likely a slip, unless the file's size agrees.
        SUFFIXED: int((gaps == 1).sum()) - 1,
    }
    if max(votes.values()) > 0:
        return max(votes, key=votes.__getitem__)
    if head.startswith(LENGTH_WORD):
        return PREFIXED
    is_suffixed = nbytes % (BLOCK_NBYTES + 1) == 0 or (certain[certain > BLOCK_NBYTES][:1] % RECORD_NBYTES == 1).any()
    return SUFFIXED if is_suffixed and nbytes and not (certain[certain < BLOCK_NBYTES] % RECORD_NBYTES).any() else PLAIN

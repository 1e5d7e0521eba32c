"""The verdicts on a window's records, and the reasons that all formats share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds.records.arrays import Mask

ZEROED = "zeroed bytes"
READ_TWICE = "a block read twice"
SLIPPED = "cut short, or bytes slipped"
NOISE = "impossible values"
LONG_ZEROS_NBYTES = 256
"""Half the smallest disk sector, so that a zeroed one leaves as many in some record."""
SIGNATURE_NBYTES = 12
"""Within these, every known format has its marker or its time."""
LONG_ZEROS = f"{LONG_ZEROS_NBYTES} or more zero bytes in a row among the samples"
ZEROED_NBYTES = 64
"""More than the spare bytes at a record's end, which a slip could push out of it."""
_STRAY_BYTES_BEFORE = "stray bytes precede; if they slipped into the record, its earlier samples are wrong"


@dataclass
class Verdicts:
    reasons: dict[str, Mask]
    """A record has the first reason that is found against it."""
    lost: Mask
    doubts: dict[str, list[int]]
    """The rows of records that are kept, by reason."""

    def condemn(self, rows: Any, reason: str) -> None:
        chosen = np.zeros(len(self.lost), bool)
        chosen[rows] = True
        if (chosen := chosen & ~self.lost).any():
            self.reasons[reason] = self.reasons.get(reason, False) | chosen
            self.lost |= chosen

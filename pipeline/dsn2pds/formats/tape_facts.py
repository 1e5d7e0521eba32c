"""What the survey learns of a tape, and how time tags are set against each other."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds.records.evidence import Mask
from dsn2pds.records.model import Facts
from dsn2pds.times import DAY, Integers

ANCHORS_AN_END = 3
"""Enough for two to outvote a third."""
LEAST_ZEROED_NBYTES = 256
"""So many zeros in a row, among samples that vary, are damage."""
_TAG_TOLERANCE_NS = 2000
"""Two tags that are each cut to a microsecond."""

Anchor = dict[str, Any]
"""The stored value of each field of a record, and its `slot`."""


@dataclass
class TapeFacts(Facts):
    anchors: list[Anchor]
    """The first and the last few records with a sound time tag, in order."""
    placed: bool = True
    """Whether any record gives its own slot."""
    disputed: bool = False
    """Whether its records gave places of which no two agree, so that the one kept is a guess."""
    identity: int = 0
    simulated: bool = False
    """Whether any record bears the simulator's mark."""


def at_the_ends(items: list[Any]) -> list[Any]:
    return items[:ANCHORS_AN_END] + items[ANCHORS_AN_END:][-ANCHORS_AN_END:]


def keep_pace(slots: Integers, clocks: Integers, record_ns: float) -> Mask:
    """The time tags that lie as far from one of their near neighbours as their slots say. Clocks may pass New Year."""
    agreed, tolerance_ns = np.zeros(len(slots), bool), float(_TAG_TOLERANCE_NS)
    # One wrong tag spoils two steps, so five are needed to see how much the sound ones jitter.
    if len(slots) > 5:
        tolerance_ns = max(tolerance_ns, 10 * float(np.median(np.abs(np.diff(clocks) - np.diff(slots) * record_ns))))
    for reach in (1, 2):
        late = clocks[reach:] - clocks[:-reach] - (slots[reach:] - slots[:-reach]) * record_ns
        agree = np.any([np.abs(late + days * DAY) <= tolerance_ns for days in (0, 365, 366)], axis=0)
        agreed[reach:] |= agree
        agreed[:-reach] |= agree
    return agreed

"""RSC-11-6 time tags, which have no year, and which of them may date a tape."""

from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.rsc116.fields import DIGIT_FIELDS, SAMPLES_A_RECORD, TAG_DIGITS
from dsn2pds.formats.tape_facts import Anchor, TapeFacts, keep_pace
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Contents
from dsn2pds.times import SECOND, Integers


def tag_instants(stored: Columns, year: Any) -> Integers:
    day, hour, minute, second = _tag_parts(stored)
    decimal = np.all([np.asarray(stored[digit.name]) <= 9 for digit in DIGIT_FIELDS], axis=0)
    instants = times.instant(year, day, hour, minute, second * SECOND + stored["microsecond"] * 1000)
    return np.where(decimal & (stored["microsecond"] < 1_000_000), instants, times.NO_TIME)


def tag_clock(stored: Columns) -> Any:
    """Nanoseconds from New Year."""
    day, hour, minute, second = _tag_parts(stored)
    return ((((day - 1) * 24 + hour) * 60 + minute) * 60 + second) * SECOND + stored["microsecond"] * 1000


def tag_text(anchor: Anchor) -> str:
    return "day {:03d} {:02d}:{:02d}:{:02d}".format(*_tag_parts(anchor))


def _tag_parts(stored: Columns) -> list[Any]:
    return [sum(stored[f"bcd_{part}_{weight}"] * weight for weight in weights) for part, weights in TAG_DIGITS.items()]


def dating_anchors(contents: Contents) -> list[Anchor]:
    """The anchors, less any that two others outvote at the configured sample rate."""
    anchors, rate = TapeFacts.of(contents).anchors, contents.settings.get("sample_rate")
    if not rate:
        return anchors
    slots, clocks = np.array([(each["slot"], tag_clock(each)) for each in anchors]).T
    agreed = keep_pace(slots, clocks, SAMPLES_A_RECORD * SECOND / rate)
    return anchors if agreed.mean() <= 0.5 else [anchors[index] for index in np.flatnonzero(agreed)]


def dated_instants(stored: Columns, contents: Contents) -> Integers:
    """A day far below the tape's first belongs to the next year."""
    day, first_day = _tag_parts(stored)[0], _tag_parts(dating_anchors(contents)[0])[0]
    return tag_instants(stored, (contents.settings["year"] or 0) + (day < first_day - 300))


def slot_instants(slots: Any, anchor: Anchor, contents: Contents) -> Any:
    elapsed = (slots - anchor["slot"]) * SAMPLES_A_RECORD * SECOND // contents.settings["sample_rate"]
    return int(dated_instants(anchor, contents)) + elapsed

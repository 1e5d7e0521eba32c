"""Which time tags date a tape, and in which year they lie."""

from fractions import Fraction

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tape import TapeFacts, TapeFormat
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.arrays import Mask
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Contents
from dsn2pds.times import NO_TIME, SECOND, Calendar, Integers

_TAG_TOLERANCE_NS = 2000
"""Two tags that are each cut to a microsecond."""
_STAND_IN_YEARS = (2001, 2004, 2005, 2012, 2015, 2016)
"""One of each kind: with and without a day 366, and with no leap second, one in June and one in December."""


def tags_of(tape: TapeFormat, stored: Columns, calendar: Calendar) -> Integers:
    """Where nothing tells the year, in that kind of year in which the tags run most steadily."""
    if tape.holds_year or calendar.year or calendar.start:
        return tape.tags(stored, calendar)

    def unsteadiness(tags: Integers) -> tuple[int, int]:
        tags = tags[np.broadcast_to(tape.has_tag(stored), tags.shape)]
        return int((tags == NO_TIME).sum()), int(np.abs(np.diff(tags[tags != NO_TIME], 2)).sum() // (SECOND // 2))

    return min((tape.tags(stored, Calendar(year)) for year in _STAND_IN_YEARS), key=unsteadiness)


def stray_tags(slots: Integers, tags: Integers, length: Fraction | None, step_ns: Fraction) -> Mask:
    """Of records that their numbers place: the tags that do not keep the pace that most others keep.

    `step_ns` is what the tags are cut to, if they are not exact.
    """
    if len(tags) < 3:
        return np.zeros(len(tags), bool)
    # With few tags the pace itself is in doubt, and the configured one is the better guide.
    pace = float(length) if length and (len(tags) < 4 or step_ns) else float(np.median(np.diff(tags) / np.diff(slots)))
    late = (tags - tags[0]) - (slots - slots[0]) * pace
    # One wrong tag spoils two steps, so five are needed to see how much the sound ones jitter.
    jitter = float(np.median(np.abs(np.diff(late)))) if len(tags) > 5 else 0
    cut = min(float(step_ns), pace)
    steady = np.zeros(len(tags), bool)
    for reach in (1, 2):
        agree = np.abs(late[reach:] - late[:-reach]) <= max(_TAG_TOLERANCE_NS, 10 * jitter, cut)
        steady[reach:] |= agree
        steady[:-reach] |= agree
    if pace <= 0 or steady.mean() <= 0.5:
        return np.zeros(len(tags), bool)
    # No record is missing that the numbers do not show, so a clock that steps by a record or more was wrong.
    steps, least = np.diff(late[steady], prepend=late[steady][0]), max(pace / 2, cut)
    steady[steady] = np.abs(np.cumsum(np.where(np.abs(steps) < least, 0, steps))) < least
    return ~steady


def date_tape(tape: TapeFormat, contents: Contents) -> None:
    """The year that the archivist gives is that of the first record, though the first valid tag may lie in the next."""
    anchors, year = TapeFacts.of(contents).anchors, contents.settings.get("year")
    calendars = [Calendar(year), Calendar(year + 1)] if year else [Calendar(start=contents.settings.get("start"))]
    for contents.calendar in calendars:
        tape.tags(anchors[0], contents.calendar)
        if not (year and tape.is_dated(contents)) or times.split(tape.span(contents)[0])[0] >= year:
            break
    if tape.number_field and tape.holds_time and tape.is_dated(contents):
        first, last = (int(tape.tags(anchor, contents.calendar)) for anchor in (anchors[0], anchors[-1]))
        length = float(tape.record_ns(anchors[0], contents.settings) or 0)
        expected = (anchors[-1]["slot"] - anchors[0]["slot"]) * length
        if abs(last - first - expected) > length + expected / 1000:
            text = (
                f"the first and last valid time tags are {(last - first) / SECOND:.3f} s apart, but the configured "
                f"sample rate makes it {expected / SECOND:.3f} s; one of them is wrong"
            )
            contents.notes.append(Notice(Kind.RECORDING, "", text))

"""In which year a tape's time tags lie, where its records do not tell."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.tape import TapeFacts, TapeFormat
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.model import Contents
from dsn2pds.restore.tape_records import TapeRecords
from dsn2pds.times import NO_TIME, SECOND, Calendar, Integers

_STAND_IN_YEARS = (2001, 2004, 2005, 2012, 2015, 2016)
"""One of each kind: with and without a day 366, and with no leap second, one in June and one in December."""


def tag_instants(tape: TapeFormat, records: TapeRecords, settings: Mapping[str, Any]) -> Integers:
    """Return the instants of the records' tags.

    If neither the records nor the settings tell the year, as when `init` first looks, it is that kind of year in which
    the tags run most steadily. Midnight at New Year, or a leap second, then makes no fault.
    """
    calendar = Calendar(settings.get("year"), start=settings.get("start"))
    if tape.holds_year or calendar.year or calendar.start:
        return tape.tags(records.stored, calendar)

    def unsteadiness(instants: Integers) -> tuple[int, int]:
        tags = instants[records.has_tag]
        changes_of_pace = np.abs(np.diff(tags[tags != NO_TIME], 2))
        return int((tags == NO_TIME).sum()), int(changes_of_pace.sum() // (SECOND // 2))

    return min((tape.tags(records.stored, Calendar(year)) for year in _STAND_IN_YEARS), key=unsteadiness)


def date_tape(tape: TapeFormat, contents: Contents, path: str = "") -> None:
    """Give a tape's contents their calendar, and a note if the configured sample rate does not fit the tags.

    A tape that no record can date is refused, under the name `path`.
    """
    if not TapeFacts.of(contents).dating_records:
        cure = f"If the year is wrong, give the right one as `year` (in a config, formats.{tape.name}.year)."
        raise InputError(f"{path}: no record has a usable time tag. {cure}")
    contents.calendar = _calendar(tape, contents, contents.settings.get("year"))
    year = contents.calendar.year
    # The archivist gives the year of the first record, but the first valid tag may lie just after New Year.
    if year and tape.is_dated(contents) and times.split(tape.span(contents)[0])[0] < year:
        contents.calendar = _calendar(tape, contents, year + 1)
    if tape.number_field and tape.holds_time and tape.is_dated(contents):
        contents.notes += _wrong_pace(tape, contents)


def _calendar(tape: TapeFormat, contents: Contents, year: int | None) -> Calendar:
    """Return a calendar in which the first dating record lies in `year`, if one is given."""
    calendar = Calendar(year) if year else Calendar(start=contents.settings.get("start"))
    # A calendar takes its first day from the first tag that it is asked about.
    tape.tags(dict(tape.first_dating_record(contents)), calendar)
    return calendar


def _wrong_pace(tape: TapeFormat, contents: Contents) -> list[Notice]:
    """Return a note if the tags at the tape's ends disagree with its counter, by a record and a thousandth or more."""
    dating_records = TapeFacts.of(contents).dating_records
    first, last = dating_records[0], dating_records[-1]
    first_tag = int(tape.tags(first.fields, contents.calendar))
    by_tags = int(tape.tags(last.fields, contents.calendar)) - first_tag
    by_rate = int(tape.slot_instants(last.slot, contents)) - first_tag
    length = float(tape.record_ns(first.fields, contents.settings) or 0)
    if abs(by_tags - by_rate) <= length + (last.slot - first.slot) * length / 1000:
        return []
    text = (
        f"the first and last valid time tags are {by_tags / SECOND:.3f} s apart, but the configured "
        f"sample rate makes it {by_rate / SECOND:.3f} s; one of them is wrong"
    )
    return [Notice(Kind.RECORDING, "", text)]

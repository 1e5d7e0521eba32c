"""Counting a file's readable records by series, and the two doubts that only the whole file can raise.

A record is doubted if no other has its station, band or spacecraft, or if it is the file's first or last in time and
lies apart from the rest. Either would otherwise name or date the product. Only a few numbers are kept of each series,
so memory does not grow with the file.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple, get_args

import numpy as np

from dsn2pds.records.arrays import Mask
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import (
    ANNOUNCED_START,
    ANNOUNCED_STOP,
    APART_IN_TIME,
    INTERVAL_NS,
    Doubt,
    Naming,
    Series,
    named_by,
)
from dsn2pds.records.scan_rules import RecordType
from dsn2pds.records.verdicts import ReadableRecords
from dsn2pds.times import DAY, NO_TIME

_KEPT_AT_EACH_END = 3
"""Judging the record at one end of a file takes its step to the second, and that from the second to the third."""


class _Dated(NamedTuple):
    """A record's time and number. These sort by time."""

    instant: int
    number: int


@dataclass
class _SeriesCount:
    """A `Series` while it is being counted."""

    record_type: RecordType
    values: dict[str, int]
    first_number: int
    first_offset: int
    records: int = 0
    sound: int = 0
    ends: list[_Dated] = field(default_factory=list)
    """The earliest few and the latest few of its sound records, in order of time."""

    def as_series(self) -> Series:
        """Return the finished count."""
        return Series(
            kind=self.record_type.name,
            values=self.values,
            first=self.first_number,
            offset=self.first_offset,
            records=self.records,
            sound=self.sound,
            start=self.ends[0].instant if self.ends else None,
            stop=self.ends[-1].instant if self.ends else None,
        )

    def is_off_beat_at_end(self, at_start: bool) -> bool:
        """Return True if the series keeps its interval, but for the step to its earliest record, or to its latest."""
        interval = self.values.get(INTERVAL_NS)
        inward = self.ends if at_start else self.ends[::-1]
        if not interval or len(inward) < _KEPT_AT_EACH_END:
            return False
        outer_step = abs(inward[1].instant - inward[0].instant)
        inner_step = abs(inward[2].instant - inward[1].instant)
        return inner_step == interval and outer_step % interval != 0


class Tally:
    """The counts of one file's series."""

    def __init__(self) -> None:
        self._counts: dict[tuple[str, int], _SeriesCount] = {}

    def add(self, record_type: RecordType, series: Columns, records: ReadableRecords, is_sound: Mask) -> None:
        """Count some records of one type. `series` is their `Description.series`."""
        order = np.argsort(records.series_key, kind="stable")
        series_edges = np.flatnonzero(np.diff(records.series_key[order])) + 1
        for rows in np.split(order, series_edges):
            first = rows[0]
            key = (record_type.name, int(records.series_key[first]))
            if key not in self._counts:
                values = {name: int(column[first]) for name, column in series.items()}
                self._counts[key] = _SeriesCount(
                    record_type, values, int(records.number[first]), int(records.offset[first])
                )
            count = self._counts[key]
            sound_rows = rows[is_sound[rows]]
            count.records += len(rows)
            count.sound += len(sound_rows)

            timed_rows = sound_rows[records.time[sound_rows] != NO_TIME]
            by_time = np.argsort(records.time[timed_rows], kind="stable")
            end_rows = timed_rows[by_time[_places_at_the_ends(len(by_time))]]
            new_ends = map(_Dated, records.time[end_rows].tolist(), records.number[end_rows].tolist())
            ends = sorted([*count.ends, *new_ends])
            count.ends = [ends[place] for place in _places_at_the_ends(len(ends))]

    def finish(self) -> tuple[list[Series], list[Doubt]]:
        """Return the file's series, and the doubts that they raise. A doubted record no longer counts as sound."""
        doubts = []
        for naming in get_args(Naming):
            doubts += self._doubt_lone_records(naming)
        doubts += self._doubt_end_record(at_start=True)
        doubts += self._doubt_end_record(at_start=False)
        return [count.as_series() for count in self._counts.values()], doubts

    def _doubt_lone_records(self, naming: Naming) -> list[Doubt]:
        """Doubt each record whose station, band or spacecraft no other has, if some other does recur.

        For example, among 500 records of DSS-63, a single one of DSS-61 is doubted. Two of DSS-61 are not.
        """
        records_by_value = Counter[int]()
        for count in self._counts.values():
            for value in named_by(count.values, naming):
                records_by_value[value] += count.records
        if max(records_by_value.values(), default=0) < 2:
            return []
        doubts = []
        for count in self._counts.values():
            # A header may announce a station or a band that gave no data.
            if count.record_type.role != "data" and naming != "spacecraft":
                continue
            for value in sorted(named_by(count.values, naming)):
                if records_by_value[value] == 1:
                    # A band's code differs from format to format, and would tell a reader nothing.
                    shown = "" if naming == "band" else f" ({value})"
                    doubts.append(Doubt(count.first_number, 1, f"no other record has its {naming}{shown}"))
                    count.sound = 0
                    count.ends = []
        return doubts

    def _doubt_end_record(self, at_start: bool) -> list[Doubt]:
        """Doubt the file's earliest record, or its latest, if its time lies apart from the others'.

        That is so if it is far from them, off their interval, or outside the span that a header announces. The check
        of time order cannot catch these, as such a record is in order wherever its tag puts it.

        For example, of records at 10:00:00.4, 10:01:00, 10:02:00 and so on, with an interval of 60 s, the first is
        doubted. One at 09:58:00 would not be.
        """
        dating = [count for count in self._counts.values() if count.record_type.dates_product]
        count_of = {dated: count for count in dating for dated in count.ends}
        inward = sorted(count_of, reverse=not at_start)
        if len(inward) < _KEPT_AT_EACH_END:
            return []
        end, second, third = inward[:_KEPT_AT_EACH_END]
        count = count_of[end]
        step = abs(second.instant - end.instant)
        next_step = abs(third.instant - second.instant)
        span_of_others = abs(inward[-1].instant - second.instant)

        is_far = step > max(DAY, span_of_others)
        is_off_beat = step > 0 and count.is_off_beat_at_end(at_start)
        is_unannounced = step > next_step and self._is_announced(second) and not self._is_announced(end)
        if not (is_far or is_off_beat or is_unannounced):
            return []
        count.ends.remove(end)
        count.sound -= 1
        return [Doubt(end.number, 1, APART_IN_TIME)]

    def _is_announced(self, record: _Dated) -> bool:
        """Return True if a record's time lies within a span that one of the file's headers announces."""
        headers = [count.values for count in self._counts.values() if ANNOUNCED_START in count.values]
        return any(header[ANNOUNCED_START] <= record.instant <= header[ANNOUNCED_STOP] for header in headers)


def _places_at_the_ends(count: int) -> list[int]:
    """Return the first few and the last few indices of a list of this length, each once."""
    places = range(count)
    return sorted({*places[:_KEPT_AT_EACH_END], *places[-_KEPT_AT_EACH_END:]})

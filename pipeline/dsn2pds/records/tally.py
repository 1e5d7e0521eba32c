"""Counting a file's records by series, in memory that does not grow with the file; and the doubts that this raises."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dsn2pds.records.arrays import Mask
from dsn2pds.records.declaration import RecordType
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import APART_IN_TIME, Doubt, Series
from dsn2pds.times import DAY, NO_TIME, Integers

_KEPT_AN_END = 3
_NAMES = ("station", "band", "spacecraft")


class _Dated(NamedTuple):
    instant: int
    number: int


@dataclass
class _Count:
    record_type: RecordType
    values: dict[str, int]
    first_number: int
    first_offset: int
    records: int = 0
    sound: int = 0
    ends: list[_Dated] = field(default_factory=list)
    """The earliest and the latest few of its sound records, by time."""

    def named(self, what: str) -> set[int]:
        return {value for name, value in self.values.items() if name.startswith(what) and value > 0}


class Tally:
    def __init__(self) -> None:
        self._counts: dict[tuple[str, int], _Count] = {}

    def add(self, record_type: RecordType, series: Columns, keys: Integers, records: Columns, sound: Mask) -> None:
        """`keys` tell the series apart, and `records` has their `number`, `offset` and `time`."""
        order = np.argsort(keys, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            first = rows[0]
            key = record_type.name, int(keys[first])
            if key not in self._counts:
                values = {name: int(column[first]) for name, column in series.items()}
                number, offset = int(records["number"][first]), int(records["offset"][first])
                self._counts[key] = _Count(record_type, values, number, offset)
            count = self._counts[key]
            count.records += len(rows)
            rows = rows[sound[rows]]
            count.sound += len(rows)
            rows = rows[records["time"][rows] != NO_TIME]
            rows = rows[np.argsort(records["time"][rows], kind="stable")[_at_the_ends(len(rows))]]
            dated = map(_Dated, records["time"][rows].tolist(), records["number"][rows].tolist())
            ends = sorted([*count.ends, *dated])
            count.ends = [ends[place] for place in _at_the_ends(len(ends))]

    def finish(self) -> tuple[list[Series], list[Doubt]]:
        doubts = [doubt for what in _NAMES for doubt in self._lone(what)] + self._false_end(1) + self._false_end(-1)
        series = [
            Series(
                each.record_type.name,
                each.values,
                each.first_number,
                each.first_offset,
                each.records,
                each.sound,
                *((each.ends[0].instant, each.ends[-1].instant) if each.ends else (None, None)),
            )
            for each in self._counts.values()
        ]
        return series, doubts

    def _lone(self, what: str) -> list[Doubt]:
        holders = Counter[int]()
        for each in self._counts.values():
            holders.update(dict.fromkeys(each.named(what), each.records))
        if max(holders.values(), default=0) < 2:
            return []
        doubts = []
        # A header may announce a station that gave no data.
        for each in (each for each in self._counts.values() if each.record_type.role == "data" or what == "spacecraft"):
            for value in sorted(value for value in each.named(what) if holders[value] == 1):
                shown = "" if what == "band" else f" ({value})"
                doubts.append(Doubt(each.first_number, 1, f"no other record has its {what}{shown}"))
                each.sound, each.ends = 0, []
        return doubts

    def _false_end(self, direction: int) -> list[Doubt]:
        """The earliest record, or the latest, is in order wherever its tag puts it. So more is asked of it."""
        dating = [each for each in self._counts.values() if each.record_type.dates_product]
        inward = sorted(((dated, each) for each in dating for dated in each.ends), key=lambda pair: pair[0])
        if len(inward) < _KEPT_AN_END:
            return []
        (end, own), (second, _), (third, _) = inward[::direction][:_KEPT_AN_END]
        step, next_step = abs(second.instant - end.instant), abs(third.instant - second.instant)
        is_far = step > max(DAY, abs(inward[::direction][-1][0].instant - second.instant))
        own_steps = np.abs(np.diff([each.instant for each in own.ends[::direction][:_KEPT_AN_END]])).tolist()
        interval = own.values.get("interval_ns")
        is_off_beat = step > 0 and interval and own_steps[1:] == [interval] and own_steps[0] % interval
        is_unannounced = step > next_step and self._is_announced(second.instant) > self._is_announced(end.instant)
        if not (is_far or is_off_beat or is_unannounced):
            return []
        own.ends.remove(end)
        own.sound -= 1
        return [Doubt(end.number, 1, APART_IN_TIME)]

    def _is_announced(self, instant: int) -> bool:
        spans = (each.values for each in self._counts.values() if "announced_start" in each.values)
        return any(each["announced_start"] <= instant <= each["announced_stop"] for each in spans)


def _at_the_ends(count: int) -> list[int]:
    return sorted({*range(count)[:_KEPT_AN_END], *range(count)[-_KEPT_AN_END:]})

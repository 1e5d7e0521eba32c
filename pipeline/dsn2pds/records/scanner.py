"""The one scanner, which every format's files go through. Start reading this package here.

`scan` reads a file a few megabytes at a time, and takes each such *window* through four steps:

1. `locating` finds where its records lie.
2. `unreadable` condemns those that no working station could have written.
3. `accounting` numbers the others, and enters every byte as part of a run, of structure or of damage.
4. The format describes the readable records. `order` and `tally` doubt those that do not fit in with the rest.

All that the scanner knows of a format is its `ScanRules`. The result is a `Scan`.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.accounting import Account
from dsn2pds.records.arrays import Mask, combined, rows_where
from dsn2pds.records.locating import ScanWindow, has_header, read_window
from dsn2pds.records.model import (
    IMPOSSIBLE_TIME,
    MOST_STRETCHES,
    OUT_OF_ORDER,
    TAPE_HEADER,
    Contents,
    Doubt,
    ListedRecords,
    Structure,
    doubts_of,
)
from dsn2pds.records.order import out_of_order
from dsn2pds.records.repeats import Repeats
from dsn2pds.records.scan_rules import Classes, Description, RecordType, ScanRules
from dsn2pds.records.source import Source, keep_freed_blocks
from dsn2pds.records.tally import Tally
from dsn2pds.records.unreadable import judge_window
from dsn2pds.records.verdicts import ReadableRecords, Verdicts
from dsn2pds.times import NO_TIME
from dsn2pds.wording import counted

_RECORDS_LOOKED_BACK = 4096
"""So many records of earlier windows are kept, of each type, to judge the time order of the next."""
_WORD_NBYTES = 4


@dataclass
class Scan:
    """What the scanner found in a file. Only `contents` outlives the survey."""

    contents: Contents
    listed: dict[str, ListedRecords]
    """The records of which the format asked to keep values, by the name of their type."""


def scan(rules: ScanRules, source: Source, leading: Structure | None = None) -> Scan:
    """Locate and judge all the records of a file, and account for every byte.

    `leading` is what is known to lie before the first record, such as an attached label.
    """
    keep_freed_blocks()
    before_records = [leading] if leading else []
    start = leading.nbytes if leading else 0
    if has_header(rules, source, start):
        before_records.append(Structure(start, rules.header_nbytes, TAPE_HEADER))
    scanner = _Scanner(rules, source, before_records)
    first_offset = sum(each.nbytes for each in before_records) + rules.blocking.before
    window = read_window(rules, source, first_offset)
    scanner.take(window)
    while not window.is_last:
        window = _window_after(window, rules, source)
        scanner.take(window)
    return scanner.finish()


def _window_after(window: ScanWindow, rules: ScanRules, source: Source) -> ScanWindow:
    """Read the window that begins with the first record which this one only looked ahead at."""
    located = window.located
    if not window.looks_ahead:
        # A record may begin within the last bytes, where its head had no room.
        return read_window(rules, source, window.base + len(window.data) - rules.head_nbytes)
    row = window.lookahead_row
    base = window.base + int(located.start[row])
    return read_window(rules, source, base, int(located.slot[row]), bool(located.is_filler[row]))


class _Scanner:
    """Holds what one window of a file must hand on to the next."""

    def __init__(self, rules: ScanRules, source: Source, before_records: list[Structure]) -> None:
        self._rules = rules
        self._source = source
        self._account = Account(rules, source)
        self._repeats = Repeats(rules, source)
        self._tally = Tally()
        self._doubts: list[Doubt] = []
        self._listed: dict[str, list[ListedRecords]] = defaultdict(list)
        self._previous_type: int | None = None
        self._previous_group = 0
        self._recent: dict[str, ReadableRecords] = {}
        """The latest records that have a time, by the name of their type."""
        self._how_last_is_cut = ""
        self._account.note_structure(before_records)

    def take(self, window: ScanWindow) -> None:
        """Judge a window's records, and enter all but those that it only looks ahead at."""
        rules = self._rules
        structure = _structure_in(window, rules)
        classes = rules.classify(window.heads, window.located, self._previous_type)
        verdicts = judge_window(rules, self._source, window, classes, self._repeats.copies_in(window), structure)
        readable = self._readable_records(window, classes, verdicts)

        self._account.note_structure(structure)
        self._account.note_reasons(_reasons_by_offset(window, verdicts))
        count = int(np.searchsorted(readable.row, window.lookahead_row))
        readable.number[:count] = self._account.add(readable.select(slice(count)))
        self._require_few_stretches()
        if not count:
            return

        readable.group = self._previous_group + np.cumsum(self._opens_group(readable))
        self._previous_group = int(readable.group[count - 1])
        self._previous_type = int(readable.type[count - 1])
        for type_index in np.flatnonzero(np.bincount(readable.type[:count])).tolist():
            of_type = readable.select(rows_where(readable.type == type_index))
            self._take_type(rules.types[type_index], of_type, window, verdicts)

    def finish(self) -> Scan:
        """Return the result, once the last window has been taken."""
        contents = self._account.finish()
        self._require_few_stretches()
        if self._how_last_is_cut:
            last = contents.runs[-1].last
            contents.notes.append(Notice(Kind.DAMAGE, "", f"record {last} {self._how_last_is_cut}", ((last, last),)))
        contents.series, doubts_of_tally = self._tally.finish()
        contents.doubts = sorted(self._doubts + doubts_of_tally, key=lambda doubt: doubt.first)
        return Scan(contents, {name: ListedRecords.joined(parts) for name, parts in self._listed.items()})

    def _readable_records(self, window: ScanWindow, classes: Classes, verdicts: Verdicts) -> ReadableRecords:
        """Return the window's records that are not condemned."""
        located = window.located
        records = ReadableRecords(
            row=np.arange(len(located)),
            offset=window.base + located.start,
            nbytes=located.nbytes.copy(),
            slot=located.slot,
            type=classes.type,
        )
        if window.is_last and self._rules.keeps_cut_record and len(records) and not verdicts.is_unreadable[-1]:
            self._shorten_cut_record(records, verdicts)
        if verdicts.is_unreadable.any():
            return records.select(~verdicts.is_unreadable)
        return records

    def _shorten_cut_record(self, records: ReadableRecords, verdicts: Verdicts) -> None:
        """If the file ends within its last record, keep its whole words; or condemn it, if no sample is left."""
        stated_nbytes = int(records.nbytes[-1])
        remaining_nbytes = self._source.size() - int(records.offset[-1])
        if remaining_nbytes >= stated_nbytes:
            return
        kept_nbytes = remaining_nbytes // _WORD_NBYTES * _WORD_NBYTES
        if kept_nbytes <= self._rules.head_nbytes:
            verdicts.condemn(-1, "cut short within its header")
        else:
            records.nbytes[-1] = kept_nbytes
            self._how_last_is_cut = f"is cut short: {kept_nbytes:,} of its {stated_nbytes:,} bytes remain"

    def _opens_group(self, records: ReadableRecords) -> Mask:
        """Return the records after which time order begins anew: those that are not data, unless types take turns."""
        if self._rules.types_interleave:
            return np.zeros(len(records), bool)
        is_data = np.array([each.role == "data" for each in self._rules.types])
        return np.asarray(~is_data[records.type])

    def _take_type(
        self, record_type: RecordType, records: ReadableRecords, window: ScanWindow, verdicts: Verdicts
    ) -> None:
        """Have the format describe a window's readable records of one type; then doubt, count and list them."""
        rows = records.row
        are_consecutive = rows[-1] - rows[0] + 1 == len(rows)
        heads = window.heads[rows[0] : rows[-1] + 1] if are_consecutive else window.heads[rows]
        described = self._rules.describe(record_type, heads)
        records.time = np.full(len(records), NO_TIME) if described.time is None else described.time
        if described.series:
            records.series_key = combined(described.series.values())

        entered = slice(np.searchsorted(rows, window.lookahead_row))
        is_sound = np.ones(len(records), bool)
        for reason, is_doubtful in self._doubts_by_reason(record_type, records, described, verdicts, entered).items():
            if is_doubtful.any():
                self._doubts += doubts_of(records.number[entered][is_doubtful[entered]], reason)
                is_sound &= ~is_doubtful
        self._tally.add(record_type, described.series, records.select(entered), is_sound[entered])
        if described.listed:
            chosen = records.select(described.listed_rows)
            listed = ListedRecords(chosen.number, chosen.offset, chosen.nbytes, chosen.time, described.listed)
            self._listed[record_type.name].append(listed.select(chosen.row < window.lookahead_row))

    def _doubts_by_reason(
        self,
        record_type: RecordType,
        records: ReadableRecords,
        described: Description,
        verdicts: Verdicts,
        entered: slice,
    ) -> dict[str, Mask]:
        """Return the doubts that damage nearby, the format itself and the records' times raise."""
        doubts = {reason: np.isin(records.row, rows) for reason, rows in verdicts.doubtful_rows_by_reason.items()}
        doubts |= described.doubts
        # Records of samples come at a steady pace, by which their format judges times better than their order could.
        if described.time is not None and not self._rules.samples:
            doubts[IMPOSSIBLE_TIME] = doubts.get(IMPOSSIBLE_TIME, False) | (described.time == NO_TIME)
            if record_type.role == "data":
                doubts[OUT_OF_ORDER] = self._out_of_order(record_type.name, records, entered)
        return doubts

    def _out_of_order(self, type_name: str, records: ReadableRecords, entered: slice) -> Mask:
        """Return which of a window's records of one type are out of order, among themselves and the latest before."""
        has_time = records.time != NO_TIME
        timed_rows = rows_where(has_time)
        compared = records.select(timed_rows)
        earlier_count = 0
        if type_name in self._recent:
            earlier_count = len(self._recent[type_name])
            compared = ReadableRecords.joined([self._recent[type_name], compared])
        # Those that were only looked ahead at will come again with the next window.
        stop = earlier_count + int(np.count_nonzero(has_time[entered]))
        self._recent[type_name] = compared.select(np.arange(max(stop - _RECORDS_LOOKED_BACK, 0), stop))
        result = np.zeros(len(records), bool)
        result[timed_rows] = out_of_order(compared.time, compared.group, compared.series_key)[earlier_count:]
        return result

    def _require_few_stretches(self) -> None:
        """Refuse a file that is archived as it is, and falls into more pieces than its label could describe."""
        if self._rules.is_restored:
            return
        contents = self._account.contents
        headers = {each.name for each in self._rules.types if each.role == "header"}
        groups = sum(run.kind not in headers for run in contents.runs)
        if max(groups, len(contents.damage)) > MOST_STRETCHES:
            raise InputError(
                f"{self._source.path}: by byte {contents.runs[-1].offset:,} it falls into {counted(groups, 'group')} "
                f"and {counted(len(contents.damage), 'damaged place')}, more than the {MOST_STRETCHES:,} "
                "that one label can describe. Look for a better copy or, if it is sound, split a copy of it."
            )


def _structure_in(window: ScanWindow, rules: ScanRules) -> list[Structure]:
    """Return the wrappers and filler that lie before a window's first record, and after those that it enters."""
    located = window.located
    next_starts = np.append(located.start, len(window.data))
    structure = _wrappers_between(0, int(next_starts[0]), window, rules)
    has_bytes_after = located.slips.copy()
    has_bytes_after[-1:] = not window.looks_ahead
    stops = located.stop
    for row in np.flatnonzero(has_bytes_after[: window.lookahead_row]).tolist():
        start = int(stops[row])
        stop = int(next_starts[row + 1])
        if not (located.is_filler[row] or located.closes_file[row]):
            structure += _wrappers_between(start, stop, window, rules)
        elif start < stop:
            structure.append(Structure(window.base + start, stop - start, "filler"))
    return structure


def _wrappers_between(start: int, stop: int, window: ScanWindow, rules: ScanRules) -> list[Structure]:
    """Return what the format recognises at the beginning of some bytes of a window that hold no record."""
    wrappers = []
    while start < stop:
        nbytes, name = rules.structure(window.data[start:stop])
        if not nbytes:
            break
        wrappers.append(Structure(window.base + start, nbytes, name))
        start += nbytes
    return wrappers


def _reasons_by_offset(window: ScanWindow, verdicts: Verdicts) -> list[tuple[int, str]]:
    """Return the file offset and the reason of each stretch of unreadable records that the window enters."""
    reasons = []
    for reason, is_condemned in verdicts.unreadable_by_reason.items():
        opens_stretch = is_condemned & ~np.append(False, is_condemned[:-1])
        rows = np.flatnonzero(opens_stretch[: window.lookahead_row])
        reasons += [(window.base + start, reason) for start in window.located.start[rows].tolist()]
    return reasons

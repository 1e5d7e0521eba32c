"""The one scanner: it locates a file's records, gives each its verdict, and accounts for every byte."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.accounting import Account
from dsn2pds.records.arrays import Mask, combined, concatenated, rows_where, select
from dsn2pds.records.declaration import Declaration, RecordType
from dsn2pds.records.layout import Columns
from dsn2pds.records.locating import Window, read_window
from dsn2pds.records.model import IMPOSSIBLE_TIME, MOST_STRETCHES, OUT_OF_ORDER, Contents, Doubt, Structure, doubts_of
from dsn2pds.records.order import out_of_order
from dsn2pds.records.repeats import Repeats
from dsn2pds.records.source import Source, keep_freed_blocks
from dsn2pds.records.tally import Tally
from dsn2pds.records.unreadable import judge
from dsn2pds.records.verdicts import Verdicts
from dsn2pds.times import NO_TIME
from dsn2pds.wording import counted

_RECORDS_LOOKED_BACK = 4096
_WORD_NBYTES = 4
_LISTED_OF_ALL = ("number", "offset", "nbytes", "time", "row")


@dataclass
class Scan:
    contents: Contents
    listed: dict[str, Columns]
    """By type: each `Description.listed`, with the records' `number`, `offset`, `nbytes` and `time`."""


def scan(declared: Declaration, source: Source, leading: Structure | None = None) -> Scan:
    """`leading` is what lies before the first record, such as an attached label."""
    keep_freed_blocks()
    scanner = _Scanner(declared, source, leading)
    base, slot, in_filler = (leading.nbytes if leading else 0) + declared.blocking.before, 0, False
    while True:
        window = read_window(declared, source, base, slot, in_filler)
        scanner.take(window)
        if window.is_last:
            return scanner.finish()
        if window.settled:
            start, slot, in_filler = (window.found[name][window.settled].item() for name in ("start", "slot", "filler"))
            base += start
        else:
            base += len(window.data) - declared.head_nbytes


class _Scanner:
    def __init__(self, declared: Declaration, source: Source, leading: Structure | None) -> None:
        self._declared, self._source = declared, source
        self._account, self._repeats, self._tally = Account(declared, source), Repeats(declared, source), Tally()
        self._account.note([], [leading] if leading else [])
        self._doubts: list[Doubt] = []
        self._listed: dict[str, list[Columns]] = defaultdict(list)
        self._previous_type: int | None = None
        self._group, self._cut_short = 0, ""
        self._recent: dict[str, Columns] = {}
        self._is_data = np.array([each.role == "data" for each in declared.types])

    def take(self, window: Window) -> None:
        declared, found = self._declared, window.found
        structure = self._structure(window)
        classes = declared.classify(window.heads, found, self._previous_type)
        verdicts = judge(declared, self._source, window, classes, self._repeats.copies_in(window), structure)
        records = {"offset": window.base + found["start"], "nbytes": found["nbytes"].copy(), "slot": found["slot"]}
        records |= {"type": classes["type"], "row": np.arange(len(verdicts.lost))}
        if window.is_last:
            self._cut_last_record(records, verdicts)
        reasons = [
            (offset, reason)
            for reason, rows in verdicts.reasons.items()
            for offset in _firsts(records["offset"][: window.settled], rows[: window.settled])
        ]
        self._account.note(reasons, structure)
        records = select(records, ~verdicts.lost) if verdicts.lost.any() else records
        settled = int(np.searchsorted(records["row"], window.settled))
        records["number"] = np.zeros(len(records["row"]), np.int64)
        records["number"][:settled] = self._account.add(select(records, slice(settled)))
        records["group"] = self._group + np.cumsum(~self._is_data[records["type"]] & (not declared.types_interleave))
        self._require_few_stretches()
        if settled:
            self._previous_type, self._group = int(records["type"][settled - 1]), int(records["group"][settled - 1])
            for number in np.flatnonzero(np.bincount(records["type"][:settled])).tolist():
                of_type = select(records, rows_where(records["type"] == number))
                self._describe(declared.types[number], window, of_type, verdicts)

    def finish(self) -> Scan:
        contents = self._account.finish()
        self._require_few_stretches()
        if self._cut_short:
            last = contents.runs[-1].last
            contents.notes.append(Notice(Kind.DAMAGE, "", f"record {last} {self._cut_short}", ((last, last),)))
        contents.series, doubts = self._tally.finish()
        contents.doubts = sorted(self._doubts + doubts, key=lambda each: each.first)
        return Scan(contents, {name: concatenated(blocks) for name, blocks in self._listed.items()})

    def _structure(self, window: Window) -> list[Structure]:
        """What the format knows the bytes between records to be."""
        found, result = window.found, []
        stops = found["start"] + found["nbytes"]
        following = np.append(found["start"], len(window.data))
        last = np.arange(len(stops)) == len(stops) - 1
        for row in [-1, *np.flatnonzero(np.where(last, window.is_last, found["slips"])).tolist()]:
            start, stop = int(stops[row]) if row >= 0 else 0, int(following[row + 1])
            closed = row >= 0 and (found["filler"][row] or ("closes" in found and found["closes"][row]))
            while start < stop and row < window.settled + window.is_last:
                nbytes, name = (stop - start, "filler") if closed else self._declared.structure(window.data[start:stop])
                if not nbytes:
                    break
                result.append(Structure(window.base + start, nbytes, name))
                start += nbytes
        return result

    def _cut_last_record(self, records: Columns, verdicts: Verdicts) -> None:
        if not (self._declared.keeps_cut_record and len(verdicts.lost)) or verdicts.lost[-1]:
            return
        whole, rest = int(records["nbytes"][-1]), self._source.size() - int(records["offset"][-1])
        if rest < whole:
            records["nbytes"][-1] = rest // _WORD_NBYTES * _WORD_NBYTES
            if records["nbytes"][-1] <= self._declared.head_nbytes:
                verdicts.condemn(-1, "cut short within its header")
            else:
                self._cut_short = f"is cut short: {records['nbytes'][-1]:,} of its {whole:,} bytes remain"

    def _describe(self, record_type: RecordType, window: Window, records: Columns, verdicts: Verdicts) -> None:
        rows = records["row"]
        heads = window.heads[rows[0] : rows[-1] + 1] if rows[-1] - rows[0] < len(rows) else window.heads[rows]
        described, settled = self._declared.describe(record_type, heads), slice(np.searchsorted(rows, window.settled))
        records["time"] = np.full(len(rows), NO_TIME) if described.time is None else described.time
        records["key"] = combined(described.series.values()) if described.series else np.zeros(len(rows), np.int64)
        doubts = {reason: np.isin(rows, chosen) for reason, chosen in verdicts.doubts.items()} | described.doubts
        if described.time is not None and not self._declared.samples:
            doubts[IMPOSSIBLE_TIME] = doubts.get(IMPOSSIBLE_TIME, False) | (described.time == NO_TIME)
            if record_type.role == "data":
                doubts[OUT_OF_ORDER] = self._out_of_order(record_type.name, records, settled)
        sound = np.ones(len(rows), bool)
        for reason, doubtful in doubts.items():
            if doubtful.any():
                self._doubts += doubts_of(records["number"][settled][doubtful[settled]], reason)
                sound &= ~doubtful
        done = select(records, settled)
        self._tally.add(record_type, described.series, done["key"], done, sound[settled])
        if described.listed:
            listed = select({name: records[name] for name in _LISTED_OF_ALL}, described.listed_rows)
            self._listed[record_type.name].append(select(listed | described.listed, listed["row"] < window.settled))

    def _out_of_order(self, name: str, records: Columns, settled: slice) -> Mask:
        timed = rows_where(records["time"] != NO_TIME)
        own = select({key: records[key] for key in ("time", "group", "key")}, timed)
        known = concatenated([self._recent[name], own]) if name in self._recent else own
        earlier = len(known["time"]) - len(own["time"])
        stop = earlier + int(np.count_nonzero(records["time"][settled] != NO_TIME))
        self._recent[name] = select(known, np.arange(max(stop - _RECORDS_LOOKED_BACK, 0), stop))
        result = np.zeros(len(records["time"]), bool)
        result[timed] = out_of_order(known["time"], known["group"], known["key"])[earlier:]
        return result

    def _require_few_stretches(self) -> None:
        contents = self._account.contents
        headers = {each.name for each in self._declared.types if each.role == "header"}
        groups = sum(run.kind not in headers for run in contents.runs)
        if not self._declared.is_restored and max(groups, len(contents.damage)) > MOST_STRETCHES:
            raise InputError(
                f"{self._source.path}: by byte {contents.runs[-1].offset:,} it falls into {counted(groups, 'group')} "
                f"and {counted(len(contents.damage), 'damaged place')}, more than the {MOST_STRETCHES:,} "
                "that one label can describe. Look for a better copy or, if it is sound, split a copy of it."
            )


def _firsts(offsets: np.ndarray, chosen: Mask) -> list[int]:
    return list(offsets[chosen & ~np.append(False, chosen[:-1])[: len(chosen)]].tolist())

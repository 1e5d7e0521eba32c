"""The readable records of a tape's files, as columns: what every step of a restoration works on.

Only a few fields of each record are kept. The steps that need a record's bytes fetch them through `PartReader`.
"""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dsn2pds.formats.tape import FINGERPRINTS, IS_FABRICATED, ScannedPart, TapeFormat
from dsn2pds.records.arrays import ColumnSet, Mask, concatenated
from dsn2pds.records.blocks import blocks_of_runs
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.model import Blocking, Condition, Contents
from dsn2pds.records.source import Source
from dsn2pds.restore.recording import Part
from dsn2pds.times import Integers


@dataclass
class TapeRecords(ColumnSet):
    """Readable records, in some order. A *row* is an index into these columns."""

    offset: Integers
    """Where the record begins in its file."""
    number: Integers
    """Its number in its file, from 1. Unreadable records have numbers too."""
    part: Integers
    """The index of its file among the tape's parts."""
    header: NDArray[Any]
    """Its `survey_fields`, as a structured array."""
    fingerprints: Integers
    has_tag: Mask
    is_flagged: Mask
    """Whether it is flagged bad, or is fabricated: either way, its tag is no evidence."""
    is_fabricated: Mask
    """Whether an earlier restoration made it."""
    is_foreign: Mask
    """Whether it names another spacecraft, antenna or the like than the rest of its file."""
    is_doubted: Mask
    """Whether the scanner doubts it, for some other reason than its time or number."""
    unreadable_before: NDArray[np.float64]
    unreadable_after: NDArray[np.float64]
    """How many records' worth of unreadable bytes lie on each side of it in its file. Copies do not count."""

    @property
    def stored(self) -> Columns:
        """The `survey_fields`, by name."""
        return {name: self.header[name] for name in self.header.dtype.names or ()}

    @property
    def is_good(self) -> Mask:
        """Whether a replacement may be modelled on the record."""
        return np.asarray(~self.is_flagged & ~self.is_foreign)

    @property
    def continues_part(self) -> Mask:
        """Whether each record is of the same file as the one before."""
        return np.append(False, self.part[1:] == self.part[:-1])

    def condition(self, row: int) -> Condition:
        """Return the condition of the run that holds this row."""
        if self.is_fabricated[row]:
            return Condition.FABRICATED
        if self.is_flagged[row]:
            return Condition.FLAGGED_BAD
        return Condition.FOREIGN if self.is_foreign[row] else Condition.GOOD


def records_of_part(tape: TapeFormat, part: int, scanned: ScannedPart, columns: Columns) -> TapeRecords:
    """Return the records of one file, given what the scanner found and their `TapeFormat.survey_columns`."""
    length = tape.layout.nbytes
    counts = [run.count for run in scanned.runs]
    within_run = np.arange(sum(counts)) - np.repeat(np.cumsum(counts) - counts, counts)
    offsets = np.repeat([run.offset for run in scanned.runs], counts) + within_run * length
    numbers = np.repeat([run.first for run in scanned.runs], counts) + within_run
    stored = {name: columns[name] for name in tape.survey_fields}
    header = np.empty(len(offsets), [(name, column.dtype) for name, column in stored.items()])
    for name, column in stored.items():
        header[name] = column

    unreadable = np.zeros(len(offsets) + 1)
    for damage in scanned.damage:
        if not damage.is_copy:
            unreadable[np.searchsorted(offsets, damage.offset)] += damage.nbytes / length
    return TapeRecords(
        offset=offsets,
        number=numbers,
        part=np.full(len(offsets), part),
        header=header,
        fingerprints=columns[FINGERPRINTS],
        has_tag=tape.has_tag(stored),
        is_flagged=tape.is_flagged_bad(stored) | columns[IS_FABRICATED],
        is_fabricated=columns[IS_FABRICATED],
        is_foreign=np.repeat([run.condition == Condition.FOREIGN for run in scanned.runs], counts),
        is_doubted=Contents(0, [], doubts=scanned.doubts).is_doubtful(numbers),
        unreadable_before=unreadable[:-1],
        unreadable_after=unreadable[1:],
    )


class PartReader:
    """Reads records from a tape's files. Use it in a `with`, which closes those that it opened."""

    def __init__(self, tape: TapeFormat, parts: Sequence[Part | Source]) -> None:
        self._tape = tape
        self._parts = list(parts)
        self._opened = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    def source(self, part: int) -> Source:
        """Return the bytes of one part, which is opened when it is first asked for."""
        found = self._parts[part]
        if isinstance(found, Part):
            found = self._parts[part] = self._opened.enter_context(found.open())
        return found

    def survey(self, part: int, scanned: ScannedPart) -> TapeRecords:
        """Read the records that the scanner found in one part."""
        runs = [replace(run, slot=0) for run in scanned.runs]
        blocks = blocks_of_runs(self.source(part), runs, Blocking())
        # A column may be a view of its block, which must not stay in memory.
        columns = [{k: v.copy() for k, v in self._tape.survey_columns(each.records).items()} for each in blocks]
        return records_of_part(self._tape, part, scanned, concatenated(columns))

    def record(self, records: TapeRecords, row: int) -> Records:
        """Return the bytes of one record, as a block of one."""
        return self.source(int(records.part[row])).records(int(records.offset[row]), 1, self._tape.layout.nbytes)

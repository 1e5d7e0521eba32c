"""Which row of the index speaks of which recording.

A recording belongs to the row that lists its start, as names get changed and reused. But its row may be needed to find
that start, by giving the year. So a file is first read with a row that names it (`RowFinder.rows_naming`), and
`RowFinder.match` then decides by the starts.
"""

import datetime as dt
import functools
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from dsn2pds import times
from dsn2pds.config.index import Listing, tape_id
from dsn2pds.formats import all_formats
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.raw_files import SurveyedFile
from dsn2pds.survey.tape_parts import TapeNames

_SECONDS_A_DAY = 86_400


class RowFinder:
    """The rows of an index, to be looked up by name and by start."""

    def __init__(self, index: Sequence[Listing], merge_parts: bool) -> None:
        self.index = index
        self.tape_names = TapeNames(index, merge_parts)
        self._by_name: dict[str, list[Listing]] = defaultdict(list)
        # By the time of day alone, as a row may give a year that has since been corrected.
        self._by_second_of_day: dict[int, list[Listing]] = defaultdict(list)
        for row in index:
            for name in dict.fromkeys([row.tape, tape_id(row.tape)]):
                self._by_name[name].append(row)
            if row.start is not None:
                self._by_second_of_day[_second_of_day(row.start)].append(row)

    def name_of(self, file: SurveyedFile) -> str:
        """Return the name of the recording that a file would be, or be a part of. Only tapes come in parts."""
        if file.format and not isinstance(all_formats()[file.format], TapeFormat):
            return file.name
        return self.tape_names.tape_of(file) or file.name

    def rows_naming(self, file: SurveyedFile) -> list[Listing]:
        """Return the row that lists a file under `files`; or else the rows that have its name, exact ones first."""
        if row := self.tape_names.row_of(file.path):
            return [row]
        name = self.name_of(file)
        rows = self._by_name.get(name) or self._by_name.get(file.name, [])
        return sorted(rows, key=lambda row: row.tape not in (name, file.name))

    def match(self, recordings: Sequence[Recording]) -> dict[str, Listing]:
        """Return the row of each recording that has one, by the recording's key. No row is given twice.

        The surest rule goes first. So where an S-band and an X-band tape start together, each takes the row of its own
        name, and only a tape with no such row takes one by its start alone.
        """
        rules: tuple[Callable[[Recording], list[Listing]], ...] = (
            self._by_files_and_start,
            self._by_name_and_start,
            self._by_start,
            self._by_name_despite_doubts,
        )
        matched: dict[str, Listing] = {}
        taken: set[Listing] = set()
        for rule in rules:
            for recording in recordings:
                if recording.key in matched:
                    continue
                if row := next((row for row in rule(recording) if row not in taken), None):
                    matched[recording.key] = row
                    taken.add(row)
        return matched

    def _by_files_and_start(self, recording: Recording) -> list[Listing]:
        row = self.tape_names.row_of(recording.parts[0].path)
        return [row] if row and allows_start(row, recording) else []

    def _by_name_and_start(self, recording: Recording) -> list[Listing]:
        rows = [row for row in self._by_name.get(recording.tape, []) if allows_start(row, recording)]
        return sorted(rows, key=lambda row: (row.start is None, row.tape != recording.tape))

    def _by_start(self, recording: Recording) -> list[Listing]:
        start = recording.observation.start
        if start is None:
            return []
        # A listed start may have been rounded up to the next second.
        seconds = [_second_of_day(start), _second_of_day(start + times.SECOND)]
        rows = [row for second in seconds for row in self._by_second_of_day.get(second, [])]
        fitting = [row for row in rows if allows_start(row, recording)]
        return sorted(fitting, key=lambda row: not row.starts_at(start))

    def _by_name_despite_doubts(self, recording: Recording) -> list[Listing]:
        """Whether a doubtful record dates a product has changed between releases, so such a start may be listed."""
        return self._by_name.get(recording.tape, []) if recording.contents.doubts else []


def allows_start(row: Listing, recording: Recording) -> bool:
    """Return whether a row's start is the recording's, or cannot be compared with it.

    Where the archivist gave the year, the row's own year does not count. `init` lists a tape whose records say 1997 as
    starting in 1997; once `year` is 1998, that row is still the tape's.
    """
    start = recording.observation.start
    if row.start is None or start is None or row.starts_at(start):
        return True
    year = recording.contents.settings.get("year")
    return year is not None and any(each.starts_at(start) for each in in_year(row, year))


def in_year(row: Listing, year: int) -> list[Listing]:
    """Return the row with its start moved to another year: to the same day of the year, and to the same date.

    The two differ by a day after February, if just one of the years is a leap year. Most formats count the days of the
    year, but a declared one may hold the month.
    """
    if row.start is None:
        return [row]
    return [replace(row, start=start) for start in _moved_to(year, row.start)] or [row]


@functools.lru_cache(maxsize=1 << 16)  # Each renamed tape is offered every row that names no file.
def _moved_to(year: int, instant: int) -> tuple[int, ...]:
    own_year, day, hour, minute, nanosecond = (int(part) for part in times.split(instant))
    date = dt.date(own_year, 1, 1) + dt.timedelta(day - 1)
    day_of_that_date = dt.date(year, date.month, 1).timetuple().tm_yday + date.day - 1
    moved = (int(times.instant(year, each, hour, minute, nanosecond)) for each in (day, day_of_that_date))
    return tuple(each for each in dict.fromkeys(moved) if each != times.NO_TIME)


def _second_of_day(instant: int) -> int:
    _, _, hour, minute, nanosecond = (int(part) for part in times.split(instant))
    return (hour * 3600 + minute * 60 + nanosecond // times.SECOND) % _SECONDS_A_DAY

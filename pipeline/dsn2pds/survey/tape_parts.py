"""Which files are parts of one tape: those that a row of the index lists, or else those that differ by a letter."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePath

from dsn2pds.config.index import Listing, tape_id
from dsn2pds.records.source import matches, plain_name
from dsn2pds.survey.raw_files import SurveyedFile


@dataclass(frozen=True)
class _ListedFile:
    """One name in a row's `files`."""

    pattern: str
    row: Listing
    position: int
    """Within that cell."""
    order: int
    """Of the row, within the index."""


class TapeNames:
    def __init__(self, index: Iterable[Listing], by_part_letter: bool) -> None:
        self._by_part_letter = by_part_letter
        # An index may name thousands of files, so only its shell patterns are tried against every path.
        self._patterns: list[_ListedFile] = []
        self._by_first_word: dict[str, list[_ListedFile]] = defaultdict(list)
        for order, row in enumerate(index):
            for position, pattern in enumerate(row.files):
                listed = _ListedFile(pattern, row, position, order)
                if re.search(r"[*?\[]", pattern):
                    self._patterns.append(listed)
                else:
                    self._by_first_word[_first_word(pattern)].append(listed)

    def tape_of(self, file: SurveyedFile) -> str | None:
        """Return the name of the tape that a file is a part of.

        It is None for a file that stands alone: one that has no part letter, and that the index gives to no tape.
        """
        if row := self.row_of(file.path):
            return row.tape
        name = tape_id(file.name)
        return name if self._by_part_letter and name != file.name else None

    def row_of(self, path: str) -> Listing | None:
        """Return the row whose `files` name this one. Two rows are two tapes, even under one name."""
        listed = self._listing_of(path)
        return listed.row if listed else None

    def position_of(self, file: SurveyedFile) -> int:
        """Return where a file stands among the `files` of its row, which suggest the order of a tape's parts."""
        listed = self._listing_of(file.path)
        return listed.position if listed else 0

    def _listing_of(self, path: str) -> _ListedFile | None:
        """Of the names that fit, the one with the most folders wins: b/T1A before T1A. Then the first one does."""
        candidates = self._by_first_word.get(_first_word(path), []) + self._patterns
        fitting = [each for each in candidates if matches(path, [each.pattern])]
        return min(fitting, key=lambda each: (-each.pattern.count("/"), each.order, each.position), default=None)


def _first_word(path: str) -> str:
    """Return what every form of a file's name begins with: VC139A, for b/vc139a.odr.gz and VC139A;1 alike."""
    return re.split(r"[.;]", plain_name(PurePath(path).name))[0].strip()

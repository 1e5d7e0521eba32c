"""Which files are parts of one tape."""

from collections.abc import Sequence
from dataclasses import dataclass

from dsn2pds.config.index import Listing, tape_id
from dsn2pds.records.source import matches
from dsn2pds.survey.raw_files import RawFile


@dataclass(frozen=True)
class TapeNames:
    index: Sequence[Listing]
    by_part_letter: bool

    def tape_of(self, file: RawFile) -> str | None:
        """None for a file that stands alone: it has no part letter, and the index gives it to no tape."""
        if listing := self.row_of(file.path):
            return listing.tape
        return tape_id(file.name) if self.by_part_letter and tape_id(file.name) != file.name else None

    def row_of(self, path: str) -> Listing | None:
        """Two rows are two tapes, even under one name. The row that gives most of the file's folders has it."""
        named = [(name.count("/"), each) for each in self.index for name in each.files if matches(path, [name])]
        return max(named, key=lambda pair: pair[0])[1] if named else None

    def place_of(self, file: RawFile) -> int:
        """Among the `files` of its row of the index. That orders the parts whose records do not place them."""
        places = (n for each in self.index for n, name in enumerate(each.files) if matches(file.path, [name]))
        return next(places, 0)

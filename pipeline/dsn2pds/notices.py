"""What a user is told of the input, short of a refusal. Later code goes by a notice's kind, never by its words."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from dsn2pds.wording import numbered, stretches_text


class Kind(StrEnum):
    """Each value is the heading under which the summary and the report list such notices, in this order."""

    CHANGED_BY_HAND = "Changed by hand"
    RELEASE = "Against the earlier release"
    PDS3_LABEL = "PDS3 labels"
    NOT_ARCHIVED = "Files that are not archived"
    DOUBTFUL = "Doubtful records"
    DAMAGE = "Damage"
    UNDECODED = "Records that are not decoded"
    RECORDING = "Notes on recordings"
    CONTAINER = "Containers"
    UNLISTED = "Tapes that the index does not list"
    INDEX = "Tape index"
    OVERLAP = "Overlaps"
    COMPANION = "Companion files"
    CALIBRATION = "Calibrations"
    COVERAGE = "Calibration coverage"
    CONFIG = "Config, citation and context"
    SUPPLIED = "Supplied products"


@dataclass(frozen=True)
class Notice:
    kind: Kind
    file: str
    """A path or a tape's name; empty if `text` is about no one file, or names its own."""
    text: str
    records: tuple[tuple[int, int], ...] = ()
    """The first and last number of each stretch of records that it is about."""

    def __str__(self) -> str:
        return f"{self.file}: {self.text}" if self.file else self.text


def about_records(kind: Kind, numbers: Iterable[int], text: str) -> Notice:
    """`numbers` rise."""
    groups = [list(group) for _, group in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return about_stretches(kind, [(group[0][1], group[-1][1]) for group in groups], text)


def about_stretches(kind: Kind, stretches: list[tuple[int, int]], text: str) -> Notice:
    return Notice(kind, "", f"{numbered('record', stretches_text(stretches))}: {text}", tuple(stretches))


def notices(kind: Kind, texts: list[str] | tuple[str, ...], file: str = "") -> list[Notice]:
    return [Notice(kind, file, text) for text in texts]

"""What a user is told of the input, short of a refusal. Later code goes by a notice's kind, never by its words."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from dsn2pds.wording import consecutive, numbered, stretches_text


class Kind(StrEnum):
    """Each value is the heading under which the summary and the report list such notices, in this order."""

    CHANGED_BY_HAND = "Changed by hand"
    RELEASE = "Against the earlier release"
    CLOCK = "Gaps and clock faults"
    PDS3_LABEL = "PDS3 labels"
    NOT_ARCHIVED = "Files that are not archived"
    DOUBTFUL = "Doubtful records"
    DAMAGE = "Damage"
    UNDECODED = "Records that are not decoded"
    RECORDING = "Notes on recordings"
    CONTAINER = "Containers"
    UNLISTED = "Recordings that the index does not list"
    INDEX = "Differences from the index"
    OVERLAP = "Overlaps"
    COMPANION = "Companion files"
    CALIBRATION = "Calibrations"
    COVERAGE = "Calibration coverage"
    CONFIG = "Config, citation and context"
    SUPPLIED = "Supplied products"


@dataclass(frozen=True)
class Notice:
    """One warning."""

    kind: Kind
    file: str
    """A path or a tape's name; empty if `text` is about no one file, or names its own."""
    text: str
    records: tuple[tuple[int, int], ...] = ()
    """The first and last number of each stretch of records that it is about."""
    advice: str = ""
    """What the user can do about it. A label gives the text alone."""

    def __str__(self) -> str:
        """Return the whole message. `file` is left out if the text opens with it, or with T1A for T1."""
        text = f"{self.text}. {self.advice}" if self.advice else self.text
        if not self.file or re.match(rf"{re.escape(self.file)}\w*: ", text):
            return text
        return f"{self.file}: {text}"


def about_records(kind: Kind, numbers: Iterable[int], text: str) -> Notice:
    """Return a notice that opens with these rising record numbers, as in "records 3, 7-9: ..."."""
    return about_stretches(kind, consecutive(numbers), text)


def about_stretches(kind: Kind, stretches: list[tuple[int, int]], text: str) -> Notice:
    """Return a notice that opens with these records, given as pairs of a first and a last number."""
    return Notice(kind, "", f"{numbered('record', stretches_text(stretches))}: {text}", tuple(stretches))


def notices(kind: Kind, texts: list[str] | tuple[str, ...], file: str = "") -> list[Notice]:
    """Return a notice of one kind for each text."""
    return [Notice(kind, file, text) for text in texts]

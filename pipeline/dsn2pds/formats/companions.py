"""What a format provides if some of its recordings are completed by a text file, such as an RSR's tuning."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from dsn2pds.formats.interface import Format
from dsn2pds.records.model import Block, Contents

Reading = TypeVar("Reading")
"""What a format makes of a companion's bytes."""


@dataclass(frozen=True)
class Candidate(Generic[Reading]):
    name: str
    reading: Reading


@dataclass
class Pairing(Generic[Reading]):
    contents: Contents
    """The recording's, with what its companions add."""
    proved: list[Candidate[Reading]] = field(default_factory=list)
    objections: list[str] = field(default_factory=list)
    """Why candidates that looked likely were refused."""


class TakesCompanions(ABC, Generic[Reading]):
    @abstractmethod
    def lacks(self, contents: Contents) -> str | None:
        """What is unknown of this recording without a companion, as a clause; None if it needs none."""

    @abstractmethod
    def read_companion(self, data: bytes) -> Reading | None:
        """None if these bytes cannot be read as a companion."""

    @abstractmethod
    def pair(self, contents: Contents, candidates: list[Candidate[Reading]]) -> Pairing[Reading]:
        """Choose by what the recording itself holds. Of candidates that are equally good, take the first."""

    @abstractmethod
    def describe_companion(self, contents: Contents, name: str) -> str:
        """Sentences for the label, on a file that is archived with this recording, proved or not."""

    @abstractmethod
    def completed_sky_frequency(self, block: Block, contents: Contents, seconds_after: float) -> Any:
        """As `Format.sky_frequency`, with what the proved companions add."""


def sky_frequency(found: Format, block: Block, contents: Contents, band: str, seconds_after: float = 0.0) -> Any:
    """For each record of any format, the sky frequency that was recorded as 0 Hz; NaN where nothing tells."""
    if isinstance(found, TakesCompanions):
        return found.completed_sky_frequency(block, contents, seconds_after)
    return found.sky_frequency(block, band, seconds_after)

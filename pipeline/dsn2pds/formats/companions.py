"""What a format provides if some of its recordings are completed by a text file, such as an RSR's tuning."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from dsn2pds.records.model import Contents

Reading = TypeVar("Reading")
"""What a format makes of a companion's bytes."""


@dataclass(frozen=True)
class CompanionCandidate(Generic[Reading]):
    name: str
    reading: Reading


@dataclass
class CompanionPairing(Generic[Reading]):
    contents: Contents
    """The recording's, with what its companions add."""
    proved: list[CompanionCandidate[Reading]] = field(default_factory=list)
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
    def pair(self, contents: Contents, candidates: list[CompanionCandidate[Reading]]) -> CompanionPairing[Reading]:
        """Choose by what the recording itself holds. Of candidates that are equally good, take the first."""

    @abstractmethod
    def describe_companion(self, contents: Contents, name: str) -> str:
        """Sentences for the label, on a file that is archived with this recording, proved or not."""

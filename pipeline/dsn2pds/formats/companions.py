"""What a format provides if some of its recordings are completed by a text file, called a companion.

Today that is an RSR recording in MRO mode, whose tuning between whole seconds is in a DLF file. The survey offers the
format each text file that it finds (survey/companions.py), and the format chooses by content, never by name.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from dsn2pds.records.model import Contents

Reading = TypeVar("Reading")
"""What a format makes of a companion's bytes."""


@dataclass(frozen=True)
class CompanionCandidate(Generic[Reading]):
    """A file that can be read as a companion, though it is not yet known whose."""

    name: str
    reading: Reading


@dataclass
class CompanionPairing(Generic[Reading]):
    """The outcome of looking for one recording's companions."""

    contents: Contents
    """The recording's, with what its companions add."""
    proved: list[CompanionCandidate[Reading]] = field(default_factory=list)
    """The candidates that agree with the recording's own values."""
    objections: list[str] = field(default_factory=list)
    """Why candidates that looked likely were refused."""


class TakesCompanions(ABC, Generic[Reading]):
    """A second base class, beside `Format`, for a format that has companions."""

    @abstractmethod
    def lacks(self, contents: Contents) -> str | None:
        """Return what is unknown of this recording without a companion, as a clause; None if it needs none."""

    @abstractmethod
    def read_companion(self, data: bytes) -> Reading | None:
        """Return what a file says as a companion; None if it cannot be read as one."""

    @abstractmethod
    def pair(self, contents: Contents, candidates: list[CompanionCandidate[Reading]]) -> CompanionPairing[Reading]:
        """Return the candidates that a recording's own values prove to be its. Of equally good ones, take the first."""

    @abstractmethod
    def describe_companion(self, contents: Contents, name: str) -> str:
        """Return the label's sentences on a file that is archived with this recording, whether it is proved or not."""

"""What the survey learns of an RSR file, and what its DLF adds."""

from dataclasses import dataclass, field
from typing import Literal

from dsn2pds.formats.iq_records import IqFacts
from dsn2pds.formats.rsr.dlf import Curve

BANDS = {"S": "S", "X": "X", "K": "Ka"}


@dataclass(frozen=True)
class WholeSeconds:
    """The tuning that records in MRO mode state, once for each second."""

    instants: list[int] = field(default_factory=list)
    """In the time of the predictions, which the operator may have shifted."""
    tuned_hz: list[float] = field(default_factory=list)
    offset_hz: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class ProvedCurve:
    curve: Curve
    file: str
    seconds: int
    """How many whole seconds of the recording it accounts for."""


@dataclass
class RsrFacts(IqFacts):
    mode: Literal["nominal", "WVSR", "MRO"]
    whole_seconds: WholeSeconds
    curves: list[ProvedCurve] = field(default_factory=list)

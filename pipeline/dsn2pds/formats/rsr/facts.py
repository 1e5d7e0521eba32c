"""What the survey learns of an RSR file, and what its DLF adds."""

from dataclasses import dataclass, field
from typing import Literal

from dsn2pds import times
from dsn2pds.formats.rsr.dlf import Curve
from dsn2pds.formats.rsr.fields import HEADER
from dsn2pds.records.model import Facts, Run

WHOLE, CUT_SHORT = "whole", "cut short"
_BANDS = {ord("S"): "S", ord("X"): "X", ord("K"): "Ka"}


def band_name(code: int) -> str:
    return _BANDS.get(code, "U")


@dataclass(frozen=True)
class Shape:
    """What all records of a file share."""

    record_nbytes: int
    bits: int
    rate: int

    def samples_in(self, nbytes: int) -> int:
        return (nbytes - HEADER.nbytes) * 4 // self.bits

    def duration_ns(self, nbytes: int) -> int:
        return self.samples_in(nbytes) * times.SECOND // self.rate

    @property
    def record_ns(self) -> int:
        return max(self.duration_ns(self.record_nbytes), 1)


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
class RsrFacts(Facts):
    shape: Shape
    last_nbytes: int
    """The length of the last record, which may be cut short."""
    start: int
    stop: int
    end: int
    gaps: list[tuple[int, int]]
    spacecraft: int
    antennas: list[int]
    band: str
    receiver_id: int
    subchannel: int
    mode: Literal["nominal", "WVSR", "MRO"]
    simulated: bool
    blank: bool
    """Whether every sample of the file is stored as zero."""
    whole_seconds: WholeSeconds
    curves: list[ProvedCurve] = field(default_factory=list)

    def record_nbytes(self, run: Run) -> int:
        return self.shape.record_nbytes if run.kind == WHOLE else self.last_nbytes

    def samples_a_record(self, run: Run) -> int:
        return self.shape.samples_in(self.record_nbytes(run))

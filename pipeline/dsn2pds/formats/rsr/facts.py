"""What the survey learns of an RSR file, and what its DLF adds."""

from dataclasses import dataclass, field
from typing import Any, Literal

from dsn2pds import times
from dsn2pds.formats.rsr.dlf import Curve
from dsn2pds.formats.rsr.fields import HEADER
from dsn2pds.formats.sample_stream import Span
from dsn2pds.records.model import Contents, Facts, Run

SAMPLES, OTHER_SHAPE = "samples", "other shape"
_BANDS = {ord("S"): "S", ord("X"): "X", ord("K"): "Ka"}


def band_name(code: int) -> str:
    return _BANDS.get(code, "U")


@dataclass(frozen=True)
class Shape:
    """What all records of a file share."""

    record_nbytes: int
    bits: int
    rate: int

    def samples_in(self, nbytes: Any) -> Any:
        return (nbytes - HEADER.nbytes) * 4 // self.bits

    @property
    def record_ns(self) -> int:
        return max(int(self.samples_in(self.record_nbytes)) * times.SECOND // self.rate, 1)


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
    span: Span
    spacecraft: int
    antennas: list[int]
    band: str
    receiver_id: int
    subchannel: int
    mode: Literal["nominal", "WVSR", "MRO"]
    simulated: bool
    whole_seconds: WholeSeconds
    curves: list[ProvedCurve] = field(default_factory=list)

    def samples_a_record(self, run: Run) -> int:
        return int(self.shape.samples_in(run.record_nbytes))


def sample_runs(contents: Contents) -> list[Run]:
    return [run for run in contents.runs if run.kind == SAMPLES]

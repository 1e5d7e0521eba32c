"""What the survey keeps of a TDF file."""

from dataclasses import dataclass

from dsn2pds.formats.tdf.framing import Framing
from dsn2pds.records.model import Facts, Run


@dataclass(frozen=True)
class Ramps:
    """A column for each thing that a ramp's own record cannot tell."""

    numbers: list[int]
    ends: list[int]
    interrupted: list[bool]


@dataclass
class TdfFacts(Facts):
    framing: Framing
    early_file: bool
    stretches: list[Run]
    """Records of one kind that follow one another."""
    rows: dict[str, int]
    """By table."""
    outliers: list[int]
    """The numbers of records that their witnesses contradict. They give no measurement."""
    ramps: Ramps
    spacecraft: int
    stations: list[int]
    bands: list[str]
    start: int | None
    stop: int | None
    measured_until: int | None
    created: int | None
    sources: list[str]
    simulated: bool

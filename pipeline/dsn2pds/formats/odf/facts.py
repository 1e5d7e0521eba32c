"""What the survey learns of an ODF."""

from dataclasses import dataclass, field

from dsn2pds.formats.odf.clock import Clock
from dsn2pds.records.model import Facts


@dataclass
class OdfFacts(Facts):
    clock: Clock = field(default_factory=Clock)
    spacecraft: list[int] = field(default_factory=list)
    """The commonest first."""
    stations: list[int] = field(default_factory=list)
    bands: list[str] = field(default_factory=list)
    data_types: list[int] = field(default_factory=list)
    start: int | None = None
    stop: int | None = None
    created: int | None = None
    writer: str = ""
    simulated: bool = False
    odd_identifier: bool = False
    """Whether its last caption holds bytes that are no plain text."""
    in_time_order: bool = True
    doubtful: list[int] = field(default_factory=list)
    """The numbers of the records that the rest of the file contradicts."""
    group_titles: list[str] = field(default_factory=list)
    """For each run, what it holds."""

"""What a job makes of one supplied or measured product, for its label."""

from dataclasses import dataclass, field

from dsn2pds.tables.description import FileDescription

STAND_IN = "SIMULATED STAND-IN"
MAX_NBYTES = 50_000_000
"""Texts, tables and pointing files are held in memory whole."""
MAX_TABLE_LINES = 1_000_000
ENCODING_REMEDY = "Save it as UTF-8, or name its code page in the product's `encoding` in the config."


def is_stand_in(data: bytes) -> bool:
    return STAND_IN.encode() in data


@dataclass
class SuppliedProduct:
    id: str
    title: str
    origin: str
    """How the files came to be, for the label."""
    files: list[FileDescription] = field(default_factory=list)
    pointing_record_nbytes: int = 0
    """Above 0 for an antenna pointing binary whose layout was confirmed."""
    simulated: bool = False
    start: int | None = None
    stop: int | None = None
    related: list[str] = field(default_factory=list)
    """Products of the bundle that this one was made from, as collection:id."""
    spacecraft: list[int] = field(default_factory=list)
    antennas: list[int] = field(default_factory=list)

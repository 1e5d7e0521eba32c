"""What is learnt while a file is written, and is needed later by a label or the report."""

from dataclasses import dataclass, field
from typing import Any

from dsn2pds.ancillary.model import SuppliedProduct
from dsn2pds.files import Written
from dsn2pds.pds4.bundle import Member
from dsn2pds.quality.passes import Pass
from dsn2pds.tables.description import FileDescription


@dataclass
class FileFacts:
    """Labels take their checksums from here, so that a file changed by hand never gets a fresh one."""

    written: list[Written]
    content: str = ""
    """A digest of the raw files and settings that the files were made from."""
    version: str = ""
    odd_text: list[str] = field(default_factory=list)
    """A table's columns in which a character was replaced."""
    signal: dict[str, Any] = field(default_factory=dict)
    """What a plot shows, in brief, as report.json has it."""
    panels: list[str] = field(default_factory=list)
    """The titles of the panels that a tracking file's plot has."""
    passes: list[Pass] = field(default_factory=list)
    """Found while a tracking file's plot is drawn."""
    thumbnail: str = ""
    """Of a plot, for the review page."""
    supplied: list[SuppliedProduct] = field(default_factory=list)
    companion: FileDescription | None = None
    member: Member | None = None
    """Of a label."""

"""What a job learns while it writes a file, and a label or the report needs later.

Each job runs alone, perhaps on another machine, so it saves its facts beside the report, and later jobs read them.
"""

from dataclasses import dataclass, field
from typing import Any

from dsn2pds.ancillary.model import SuppliedProduct
from dsn2pds.files import Written
from dsn2pds.pds4.model import WrittenLabel
from dsn2pds.quality.passes import Pass
from dsn2pds.tables.description import FileDescription


@dataclass
class FileFacts:
    """The facts of one job. Each kind of job fills in only the fields that apply to it.

    Labels take their checksums from here and not from the disk, so that a file changed by hand never gets a fresh one.
    """

    written: list[Written]
    content: str = ""
    """A digest of the raw files and settings that the files were made from."""
    version: str = ""
    """Of the program that wrote them."""
    odd_text: list[str] = field(default_factory=list)
    """A table's columns in which a character was replaced."""
    signal: dict[str, Any] = field(default_factory=dict)
    """What a plot shows, in brief, as report.json has it."""
    panels: list[str] = field(default_factory=list)
    """The titles of the panels that a tracking file's plot has."""
    passes: list[Pass] = field(default_factory=list)
    """A tracking file's passes, which are found while its plot is drawn."""
    thumbnail: str = ""
    """A small picture of a plot, for the review page."""
    supplied: list[SuppliedProduct] = field(default_factory=list)
    """The descriptions of a supplied, measured or generated product, and of any twin."""
    companion: FileDescription | None = None
    """The description of a recording's companion file."""
    member: WrittenLabel | None = None
    """What a label's collection or bundle needs to know of it."""

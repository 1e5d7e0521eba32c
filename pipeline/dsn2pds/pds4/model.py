"""A label before and after it is written: its draft, and what its collection then needs to know of it."""

from dataclasses import dataclass, field
from typing import Any

from dsn2pds.config.authors import Author
from dsn2pds.label_xml import Element
from dsn2pds.pds4.context import ObservationCoverage
from dsn2pds.releases.versions import Change


@dataclass(kw_only=True)
class Draft:
    """The content of a label, before it is put into its template and given a version."""

    template: str
    """The template's file name, such as observational.xml."""
    collection: str = ""
    """Empty for the bundle."""
    id: str = ""
    """The product's id; empty for a collection or the bundle."""
    title: str
    description: str
    origin: str = ""
    """Sentences that say what the product was made from, and how."""
    comment: str = ""
    """The archivist's remark. It is kept out of `origin`, which later releases read."""
    coverage: ObservationCoverage | None = None
    """None for a product that is no observation, such as a document."""
    simulated: bool = False
    authors: list[Author] = field(default_factory=list)
    """The product's own authors, if they are not the bundle's."""
    values: dict[str, Any] = field(default_factory=dict)
    """The template's variables, beyond those that every label has."""
    columns: dict[str, str] = field(default_factory=dict)
    """The cells of the product's row of the index, by column. A template can insert each by its name."""
    inserts: dict[str, list[Element]] = field(default_factory=dict)
    """By name, the elements that replace each of the template's `<?insert name?>` instructions."""


@dataclass(frozen=True)
class WrittenLabel:
    """What a collection or the bundle needs to know of a label that has been written."""

    lid: str
    version: str
    title: str
    path: str
    """Of the label, within the bundle."""
    change: Change
    """How it differs from the earlier release's."""
    coverage: ObservationCoverage | None
    simulated: bool
    why: str = ""
    """Why it has a new version, if it has."""

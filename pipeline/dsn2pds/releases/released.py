"""One product, collection or bundle as it was last released: all that a later release needs to know of it."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class CitedContext:
    """A spacecraft or a station, as a released label names it."""

    name: str
    lid: str
    """Empty if it had no context product."""


@dataclass(frozen=True)
class Released:
    """What a released label says; or, once it is withdrawn, what the bundle's history remembers of it."""

    lid: str
    """Only the product id, for a withdrawal of which no more is known."""
    version: str
    """Empty if it was withdrawn before any release held it. `3.n` if no more is known than that it was below 4.0."""
    files: dict[str, str] = field(default_factory=dict)
    """The MD5 of each file, by name. A recording's binary is first."""
    raw_files: dict[str, str] = field(default_factory=dict)
    """The name of each file that it was made from, by MD5."""
    start: str = ""
    stop: str = ""
    path: str = ""
    """The path of its label; empty once it is withdrawn."""
    md5: str = ""
    """The MD5 of its label."""
    reason: str = ""
    """Why it was withdrawn."""
    news: str = ""
    """For the bundle alone: its readme's last section, with the note and the reasons of this version."""

    # Whose data they are. The history does not remember these of a withdrawn product.
    spacecraft: tuple[CitedContext, ...] = ()
    stations: tuple[CitedContext, ...] = ()
    """The antennas, and any facilities, such as the complex of a calibration."""
    record_nbytes: int = 0
    """The length of a record of its first binary table."""

    @property
    def id(self) -> str:
        return self.lid.rpartition(":")[2]

    @property
    def parent(self) -> str:
        """The LID of a product's collection, or of a collection's bundle."""
        return self.lid.rpartition(":")[0]

    @property
    def collection(self) -> str:
        """The id of a product's collection."""
        return self.parent.rpartition(":")[2]

    @property
    def first_file_md5(self) -> str:
        """The MD5 of a recording's binary, or of a calibration's text."""
        return next(iter(self.files.values()), "")

    @property
    def is_version_known(self) -> bool:
        return not self.version.endswith(".n")

    @property
    def last_version_text(self) -> str:
        """How the history and the readme give the version of a withdrawn product."""
        if not self.version:
            return "never released"
        if self.is_version_known:
            return f"last at version {self.version}"
        return f"last at version {self.version} or before"

    def first_file_text(self) -> str:
        """Return a collection's inventory or a bundle's readme; "" if it is not there."""
        path = Path(self.path).parent / next(iter(self.files), "")
        return path.read_text("utf-8", "replace") if path.is_file() else ""

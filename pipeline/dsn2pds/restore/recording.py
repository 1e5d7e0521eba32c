"""The plan of one archived binary: which bytes of which files it is made of, and what is fabricated."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from dsn2pds.containers import file_on_disk
from dsn2pds.containers.layers import Layer, Stream
from dsn2pds.formats import all_formats, declared_format, users_declaration
from dsn2pds.formats.declared.declaration import DeclarationText
from dsn2pds.formats.interface import Format
from dsn2pds.notices import Notice
from dsn2pds.records.model import Contents, Observation
from dsn2pds.records.source import Source


@dataclass(frozen=True)
class Part:
    path: str
    name: str
    nbytes: int
    md5: str
    layers: tuple[Layer, ...] = ()
    """What was undone to come at the content, which `nbytes` and `md5` describe."""

    @property
    def file(self) -> str:
        """The file on disk that holds it; `path` may name a member of a container."""
        return str(file_on_disk(self.path)) if self.layers else self.path

    def open(self) -> Source:
        return Source(Path(self.path), reader=Stream.of(Path(self.file), self.layers).reader)


@dataclass(frozen=True)
class Place:
    part: int
    offset: int
    slot: int


@dataclass(frozen=True)
class Piece:
    """Records copied from `start` on; or, given `after`, fabricated between the good records `start` and `after`."""

    slot: int
    count: int
    start: Place
    after: Place | None = None


@dataclass(frozen=True)
class Replacement:
    first: int
    count: int
    slot: int
    reason: str
    inherited: bool = False
    """Already flagged in the raw file."""
    by_tags_alone: bool = False
    """Whether only the tags or numbers within one part show the loss, so that a faulty clock might have made it."""


@dataclass(frozen=True)
class Extent:
    """Bytes of a part that are not copied into the archive."""

    part: int
    offset: int
    nbytes: int
    reason: str


@dataclass
class Recording:
    format_name: str
    tape: str
    parts: list[Part]
    contents: Contents
    observation: Observation = field(default_factory=lambda: Observation(0, [], [], None, None, False))
    pieces: list[Piece] = field(default_factory=list)
    verbatim: int | None = 0
    """The part that is archived byte for byte, if one is."""
    replacements: list[Replacement] = field(default_factory=list)
    set_aside: list[Extent] = field(default_factory=list)
    overlaps: list[Extent] = field(default_factory=list)
    companions: list[Part] = field(default_factory=list)
    scanned: Contents | None = None
    """What the raw file holds, if the binary has its records regrouped."""
    declaration: DeclarationText | None = None
    """Of a user's format. It goes with the recording to workers and nodes, and a change to it redoes the product."""

    def __post_init__(self) -> None:
        self.declaration = self.declaration or users_declaration(self.format_name)

    @property
    def key(self) -> str:
        """What tells it from every other recording of a build: a raw file is a part of one recording alone."""
        return self.parts[0].path

    @property
    def count_is_certain(self) -> bool:
        """Whether `init` may write its count of records into the index, where a build takes that count for a fact."""
        return not any(each.by_tags_alone for each in self.replacements)

    def archived_nbytes(self, part: int) -> int:
        """Return how many bytes of the part with this index are in the binary."""
        left_out = [each for each in self.set_aside + self.overlaps if each.part == part]
        return self.parts[part].nbytes - sum(each.nbytes for each in left_out)

    def with_unreadable_part(self, part: Part, reason: str) -> "Recording":
        """Return the recording with one more part, all of which is set aside."""
        whole_file = Extent(len(self.parts), 0, part.nbytes, reason)
        return replace(self, parts=[*self.parts, part], set_aside=[*self.set_aside, whole_file])

    @property
    def format(self) -> Format:
        return declared_format(self.declaration) if self.declaration else all_formats()[self.format_name]

    @property
    def notes(self) -> list[Notice]:
        return self.contents.notes + self.observation.notes

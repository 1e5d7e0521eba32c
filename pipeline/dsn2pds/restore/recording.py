"""The plan of one archived binary: which bytes of which raw files it is made of, and what is fabricated.

The survey makes a `Recording` for each tape, and for each raw file of any other format. It is plain data, which goes
to every worker and into the digests that tell what is out of date. reading.py carries it out.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path

from dsn2pds.containers import file_on_disk
from dsn2pds.containers.layers import Layer, Stream
from dsn2pds.formats import all_formats, declared_format, users_declaration
from dsn2pds.formats.declared.declaration import DeclarationText
from dsn2pds.formats.interface import Format
from dsn2pds.notices import Notice
from dsn2pds.records.model import Contents
from dsn2pds.records.observation import Observation
from dsn2pds.records.source import Source


@dataclass(frozen=True)
class Part:
    """One raw file of a recording, or one member of a container."""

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
        """Return its content, with its layers undone."""
        return Source(Path(self.path), reader=Stream.of(Path(self.file), self.layers).reader)


@dataclass(frozen=True)
class RawAddress:
    """Where some bytes begin in a recording's raw files."""

    part: int
    """An index into `Recording.parts`."""
    offset: int


@dataclass(frozen=True)
class Neighbour:
    """A good record on one side of a gap, on which the replacements are modelled."""

    address: RawAddress
    slot: int


@dataclass(frozen=True)
class Copied:
    """The source of a run of a restored tape that is copied, unchanged, from one place in a raw file."""

    address: RawAddress


@dataclass(frozen=True)
class Fabricated:
    """The source of a run of replacement records."""

    before: Neighbour
    after: Neighbour


@dataclass(frozen=True)
class Replacement:
    """Replacement records in a row, as labels and the report list them."""

    first: int
    """The first one's number in the binary, from 1."""
    count: int
    slot: int
    reason: str
    inherited: bool = False
    """Whether an earlier restoration made them, so that they are in the raw file already."""


@dataclass(frozen=True)
class LeftOut:
    """Bytes of a part that are not copied into the archive."""

    part: int
    offset: int
    nbytes: int
    reason: str


@dataclass(frozen=True)
class ClockLine:
    """Records of a restored tape, from `first` to `last`, whose tags or numbers have one level."""

    first: int
    last: int
    level: float
    """In records, from the level that dates the tape."""
    is_doubtful: bool


@dataclass(frozen=True)
class ClockTrace:
    """A tape's clock against its record numbers, for the report to draw."""

    tags: list[ClockLine]
    counter: list[ClockLine]
    edges: list[tuple[int, str]]
    """The first record that each part gives, with the part's name."""
    unfilled: list[tuple[int, int]]
    """The record after each gap that is not filled, with how many the gap lacks."""
    pauses: list[tuple[int, float]]
    """The record after each pause, with its length in seconds."""


@dataclass
class Recording:
    """One product's binary, and how it is made."""

    format_name: str
    tape: str
    """The tape's id, or the raw file's name."""
    parts: list[Part]
    contents: Contents
    """What the binary holds."""
    observation: Observation = field(default_factory=lambda: Observation(0, [], [], None, None, False))
    sources: list[Copied | Fabricated] = field(default_factory=list)
    """Of a tape: where each of `contents.runs` comes from."""
    verbatim: int | None = 0
    """The part that is archived byte for byte, if one is."""
    replacements: list[Replacement] = field(default_factory=list)
    set_aside: list[LeftOut] = field(default_factory=list)
    """Bytes that are unreadable, or are no records. They are kept beside the report."""
    overlaps: list[LeftOut] = field(default_factory=list)
    """Records that another part gives, in the very same bytes."""
    companions: list[Part] = field(default_factory=list)
    scanned: Contents | None = None
    """What the raw file holds, if the binary has its records regrouped."""
    declaration: DeclarationText | None = None
    """Of a user's format. It goes with the recording to workers and nodes, and a change to it redoes the product."""
    tape_header: RawAddress | None = None
    """Where the header lies that precedes a tape's first record in the binary, if it has one."""
    count_is_certain: bool = True
    """Whether `init` may write its count of records into the index, where a build takes that count for a fact."""
    clock: ClockTrace | None = None
    """Of a tape that has a gap or a doubt."""

    def __post_init__(self) -> None:
        self.declaration = self.declaration or users_declaration(self.format_name)

    @property
    def key(self) -> str:
        """What tells it from every other recording of a build: a raw file is a part of one recording alone."""
        return self.parts[0].path

    @property
    def format(self) -> Format:
        return declared_format(self.declaration) if self.declaration else all_formats()[self.format_name]

    @property
    def notes(self) -> list[Notice]:
        """What a reader should know of it, apart from its damage and doubts."""
        return self.contents.notes + self.observation.notes

    def archived_nbytes(self, part: int) -> int:
        """Return how many bytes of the part with this index are in the binary."""
        left_out = [each for each in self.set_aside + self.overlaps if each.part == part]
        return self.parts[part].nbytes - sum(each.nbytes for each in left_out)

    def with_unreadable_part(self, part: Part, reason: str) -> "Recording":
        """Return the recording with one more part, all of which is set aside."""
        whole_file = LeftOut(len(self.parts), 0, part.nbytes, reason)
        return replace(self, parts=[*self.parts, part], set_aside=[*self.set_aside, whole_file])

"""What an archive holds, before any member is opened."""

from dataclasses import dataclass, field

from dsn2pds.containers.layers import ArchiveMember, Compressed

NOT_FOLLOWED = "a link or a special file in an archive, which is not followed"


@dataclass(frozen=True)
class Entry:
    member: ArchiveMember
    compressed: Compressed | None = None
    error: str = ""
    passed_over: str = ""


@dataclass
class ArchiveListing:
    entries: list[Entry] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    """Damage outside the members."""
    notes: list[str] = field(default_factory=list)

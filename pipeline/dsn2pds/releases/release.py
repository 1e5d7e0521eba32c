"""What the labels of a release must say of it, as the config and the earlier release decide it."""

from dataclasses import dataclass, field

from dsn2pds.releases.released import Released

_COLONS_OF_A_COLLECTION = "urn:nasa:pds:bundle:collection".count(":")


@dataclass
class Withdrawn:
    """A product that one of the config's withdrawals hits."""

    named: str
    """As the config has it."""
    product: Released
    paths: list[str] = field(default_factory=list)
    """Its files in the input folders, if they are still there."""


@dataclass
class Release:
    withdrawals: list[Withdrawn] = field(default_factory=list)
    absent: dict[str, Released] = field(default_factory=dict)
    """By LID, all that this release or any before it withdrew, even if it comes back now."""
    on_record: set[str] = field(default_factory=set)
    """The text of each withdrawal that the bundle's history already holds."""
    reasons: dict[str, list[str]] = field(default_factory=dict)
    """By LID, those of the corrections that no earlier release has given."""
    note: str = ""
    """Empty if an earlier release has given it."""
    is_upgrade: bool = False
    """Whether the earlier release was made with other software than this version of dsn2pds."""

    def withdrawal_of(self, lid: str) -> Released | None:
        """What is known of the versions that a LID had before its withdrawal, if it may have had any."""
        found = self.absent.get(lid) or self.absent.get(lid.rpartition(":")[2])
        if found is None and lid.count(":") == _COLONS_OF_A_COLLECTION:
            # It may have been emptied by a withdrawal of which only the id is known.
            found = next((each for each in self.absent.values() if not each.is_version_known), None)
        return found if found and found.version else None

    def about(self, lid: str) -> tuple[object, ...]:
        """All that one product's label takes from here."""
        return self.withdrawal_of(lid), self.reasons.get(lid), self.is_upgrade


def correction_text(lid: str, reason: str) -> str:
    """A later release looks for this in the bundle's history, so as not to give the reason again."""
    return f'Correction of {lid}: "{reason}"'


def note_text(note: str) -> str:
    return f'Note: "{note}"'

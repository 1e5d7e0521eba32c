"""What the labels of a new release must say of it, as the config and the earlier release decide.

`plan/release_checks.py` makes the `Release`, and it reaches each job that writes a label as a part of the plan.
"""

from dataclasses import dataclass, field

from dsn2pds.releases.released import Released

_COLONS_OF_A_COLLECTION = "urn:nasa:pds:bundle:collection".count(":")


@dataclass(frozen=True)
class Withdrawn:
    """A product that one of the config's withdrawals hits."""

    named: str
    """The name that the config gives it."""
    product: Released
    paths: list[str] = field(default_factory=list)
    """Its files in the input folders, if they are still there."""


@dataclass
class Release:
    withdrawals: list[Withdrawn] = field(default_factory=list)
    absent: dict[str, Released] = field(default_factory=dict)
    """By LID, all that this release or any before it withdrew, even if it comes back now."""
    on_record: set[str] = field(default_factory=set)
    """The line of each withdrawal that the bundle's history already holds."""
    reasons: dict[str, list[str]] = field(default_factory=dict)
    """By LID, the reasons of the corrections that no earlier release has given."""
    note: str = ""
    """The config's release note; empty if an earlier release has given it."""
    is_upgrade: bool = False
    """Whether the earlier release was made with other software than this version of dsn2pds."""

    def withdrawal_of(self, lid: str) -> Released | None:
        """Return what is known of the versions that a LID had before its withdrawal, if it may have had any.

        Releases before 0.3.0 recorded only the id of what they withdrew. Such a record stands for that id in every
        collection, and for any collection that it may have left empty.
        """
        found = self.absent.get(lid) or self.absent.get(lid.rpartition(":")[2])
        if found is None and lid.count(":") == _COLONS_OF_A_COLLECTION:
            found = next((each for each in self.absent.values() if not each.is_version_known), None)
        return found if found and found.version else None

    def about(self, lid: str) -> tuple[object, ...]:
        """Return all that one product's label takes from here, so that the workflow can tell when to write it again."""
        return self.withdrawal_of(lid), self.reasons.get(lid), self.is_upgrade

"""What the new version of a collection or the bundle says of its members, and what the readme says of the release.

`versions.py` compares one label with its predecessor. This module supplies what only the whole release can tell: which
members came, went or changed, and the archivist's reasons.
"""

import re
import textwrap
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace

from dsn2pds.releases.entries import NEWS_HEADING, correction_text, withdrawal_text
from dsn2pds.releases.release import Release
from dsn2pds.releases.released import Released
from dsn2pds.releases.versions import Change, as_sentence
from dsn2pds.wording import listed

_HEADINGS = ("Added", "Restored", "New major versions", "New minor versions", "Withdrawn")
_MOST_NAMED = 30
_README_WIDTH = 78


@dataclass(frozen=True)
class ReadmeEntry:
    """A withdrawn product, as the readme lists it."""

    product: str
    reason: str


@dataclass
class History:
    """The new release beside the earlier one. In its methods, `changes` gives the step of each label by its LID."""

    earlier: dict[str, Released]
    release: Release

    def of_members(self, parent: str, changes: dict[str, Change]) -> tuple[Change, str]:
        """Return the step that a collection or the bundle takes for its members, and the sentences that name them.

        `changes` are those of its present members.
        """
        gone = self._gone(parent, changes)
        members: dict[str, list[str]] = {heading: [] for heading in _HEADINGS}
        for lid, change in changes.items():
            if change:
                members[self._heading_of(lid, change)].append(lid)
        members["Withdrawn"] = gone
        text = " ".join(f"{heading}: {_ids(lids)}." for heading, lids in members.items() if lids)
        step = Change.MAJOR if gone else max(changes.values(), default=Change.NONE)
        return step, text

    def to_remember(self, bundle: str, changes: dict[str, Change]) -> list[str]:
        """Return the lines that end the description of the bundle's new version, for later releases to read.

        They record each correction, and each withdrawal that is not yet on record. `changes` are those of all the
        bundle's collections and products.
        """
        corrections = [correction_text(lid, reason) for lid, reason in self._corrected(changes)]
        absent = [each for lid, each in self.release.absent.items() if lid not in changes]
        emptied_collections = [replace(self.earlier[lid], files={}, start="") for lid in self._gone(bundle, changes)]
        withdrawals = {withdrawal_text(each) for each in (*absent, *emptied_collections)}
        return [*corrections, *sorted(withdrawals - self.release.on_record)]

    def news(self, changes: dict[str, Change]) -> str:
        """Return the readme's last section, with the note and the reasons. The next version does not repeat it."""
        items = [self.release.note] if self.release.note else []
        items += [f"{lid}: {reason}" for lid, reason in self._corrected(changes)]
        if not items:
            return ""
        filled = (textwrap.fill(item, _README_WIDTH, break_long_words=False, break_on_hyphens=False) for item in items)
        return NEWS_HEADING + "".join(f"\n{item}\n" for item in filled)

    def withdrawn(self, present: Container[str]) -> list[ReadmeEntry]:
        """Return the readme's list of withdrawn products. `present` holds the LIDs of this release.

        It has those that the config names now, and those that were once released and have not come back. Plots and
        collections, which went with them, have no reason of their own and are not listed.
        """
        named = {each.product.lid for each in self.release.withdrawals}
        entries = []
        for lid, each in sorted(self.release.absent.items()):
            was_released = bool(each.version and each.parent)
            if lid in named or (each.reason and was_released and lid not in present):
                entries.append(ReadmeEntry(lid, f"{as_sentence(each.reason)} ({each.last_version_text.capitalize()}.)"))
        return entries

    def _heading_of(self, lid: str, change: Change) -> str:
        if lid in self.earlier:
            return "New major versions" if change == Change.MAJOR else "New minor versions"
        is_restored = lid in self.release.absent and self.release.withdrawal_of(lid)
        return "Restored" if is_restored else "Added"

    def _corrected(self, changes: dict[str, Change]) -> list[tuple[str, str]]:
        """Return each new reason with its LID. A product that did not change has no new version to give it for."""
        reasons = self.release.reasons
        return [(lid, reason) for lid in sorted(reasons) if changes.get(lid) for reason in reasons[lid]]

    def _gone(self, parent: str, present: Iterable[str]) -> list[str]:
        """Return the members that a collection or the bundle had in the earlier release, and has no longer."""
        return sorted({lid for lid, each in self.earlier.items() if each.parent == parent}.difference(present))


def secondary_changes(earlier: Released, secondary: list[str]) -> str:
    """Return sentences that name the secondary members which a collection has gained or lost; "" if there are none."""
    before = set(re.findall(r"(?m)^ *S *, *(urn(?::[\w.-]+)+)", earlier.first_file_text()))
    members = {"added": sorted(set(secondary) - before), "removed": sorted(before.difference(secondary))}
    return " ".join(f"Secondary members {verb}: {listed(lids)}." for verb, lids in members.items() if lids)


def earlier_news(bundle: Released | None) -> str:
    """Return the last section of the earlier release's readme; "" if it had none, or there is no earlier release."""
    return bundle.news if bundle else ""


def _ids(lids: list[str]) -> str:
    ids = [lid.rpartition(":")[2] for lid in lids[:_MOST_NAMED]]
    if unnamed := len(lids) - len(ids):
        ids.append(f"{unnamed:,} more")
    return listed(ids)

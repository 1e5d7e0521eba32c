"""What a collection's or the bundle's new version says of its members, and what the readme says of the release."""

import re
import textwrap
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace

from dsn2pds.releases.release import Release, correction_text
from dsn2pds.releases.released import Released, withdrawal_text
from dsn2pds.releases.versions import Change, as_sentence
from dsn2pds.wording import listed

_NEWS_HEADING = "\n\nCHANGES IN THIS VERSION\n"
_MOST_NAMED = 30
_README_WIDTH = 78


@dataclass(frozen=True)
class ReadmeEntry:
    product: str
    reason: str


@dataclass
class History:
    earlier: dict[str, Released]
    release: Release

    def of_members(self, parent: str, changes: dict[str, Change]) -> tuple[Change, str]:
        """`changes` are those of its present members, by LID."""
        gone = self._gone(parent, changes)
        new = [lid for lid in changes if lid not in self.earlier]
        kinds = {
            "Added": [lid for lid in new if lid not in self.release.absent or not self.release.withdrawal_of(lid)],
            "Restored": [lid for lid in new if lid in self.release.absent and self.release.withdrawal_of(lid)],
            "New major versions": [lid for lid in changes if changes[lid] == Change.MAJOR and lid in self.earlier],
            "New minor versions": [lid for lid in changes if changes[lid] == Change.MINOR],
            "Withdrawn": gone,
        }
        text = " ".join(f"{kind}: {_ids(lids)}." for kind, lids in kinds.items() if lids)
        return (Change.MAJOR if gone else max(changes.values(), default=Change.NONE)), text

    def to_remember(self, bundle: str, changes: dict[str, Change]) -> list[str]:
        """The lines that end the description of the bundle's new version. `changes` are those of all within it."""
        release = self.release
        absent = [each for lid, each in release.absent.items() if lid not in changes]
        absent += [replace(self.earlier[lid], files={}, start="") for lid in self._gone(bundle, changes)]
        withdrawals = {withdrawal_text(each) for each in absent} - release.on_record
        return [*(correction_text(lid, reason) for lid, reason in self._corrected(changes)), *sorted(withdrawals)]

    def news(self, changes: dict[str, Change]) -> str:
        """The readme's last section, which the next version does not repeat."""
        items = [self.release.note] if self.release.note else []
        items += [f"{lid}: {reason}" for lid, reason in self._corrected(changes)]
        filled = (textwrap.fill(item, _README_WIDTH, break_long_words=False, break_on_hyphens=False) for item in items)
        return _NEWS_HEADING + "".join(f"\n{item}\n" for item in filled) if items else ""

    def withdrawn(self, present: Container[str]) -> list[ReadmeEntry]:
        named = {each.product.lid for each in self.release.withdrawals}
        return [
            ReadmeEntry(lid, f"{as_sentence(each.reason)} ({each.last_version_text.capitalize()}.)")
            for lid, each in sorted(self.release.absent.items())
            if lid in named or (each.reason and each.version and each.parent and lid not in present)
        ]

    def _corrected(self, changes: dict[str, Change]) -> list[tuple[str, str]]:
        reasons = self.release.reasons
        return [(lid, reason) for lid in sorted(reasons) if changes.get(lid) for reason in reasons[lid]]

    def _gone(self, parent: str, present: Iterable[str]) -> list[str]:
        return sorted({lid for lid, each in self.earlier.items() if each.parent == parent}.difference(present))


def secondary_changes(earlier: Released, secondary: list[str]) -> str:
    before = set(re.findall(r"(?m)^ *S *, *(urn(?::[\w.-]+)+)", earlier.first_file_text()))
    kinds = {"added": sorted(set(secondary) - before), "removed": sorted(before.difference(secondary))}
    return " ".join(f"Secondary members {kind}: {listed(lids)}." for kind, lids in kinds.items() if lids)


def earlier_news(bundle: Released | None) -> str:
    return "".join(bundle.first_file_text().partition(_NEWS_HEADING)[1:]) if bundle else ""


def _ids(lids: list[str]) -> str:
    more = [f"{len(lids) - _MOST_NAMED:,} more"] if lids[_MOST_NAMED:] else []
    return listed([*(lid.rpartition(":")[2] for lid in lids[:_MOST_NAMED]), *more])

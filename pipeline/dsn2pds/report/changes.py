"""What a release has new, changed and withdrawn, for the report and for a dry run."""

from collections.abc import Iterable
from typing import Any

from dsn2pds import __version__
from dsn2pds.notices import Kind, Notice
from dsn2pds.pds4.model import WrittenLabel
from dsn2pds.plan.model import BundlePlan
from dsn2pds.releases.versions import upgrade_sentence
from dsn2pds.wording import listed


def changes(plan: BundlePlan, members: Iterable[WrittenLabel | None]) -> list[dict[str, Any]]:
    """Return report.json's list of changes; none for a first release. `members` are the labels that were written."""
    if not plan.earlier:
        return []
    found = [change_of(plan, each.lid, each.version, each.why) for each in members if each is not None and each.change]
    found += [
        {"lid": lid, "change": "withdrawn", "version": None, "earlier_version": each.version, "why": each.reason}
        for lid, each in plan.release.absent.items()
        if lid in plan.earlier
    ]
    order = ["new", "restored", "changed", "withdrawn"]
    return sorted(found, key=lambda each: (order.index(each["change"]), each["lid"]))


def change_of(plan: BundlePlan, lid: str, version: str, why: str) -> dict[str, Any]:
    """Return the entry of that list for a label that has a new version."""
    before = plan.earlier.get(lid) or plan.release.withdrawal_of(lid)
    earlier = before.version if before and before.is_version_known else None
    if lid in plan.earlier:
        kind = "changed"
    elif earlier:
        kind = "restored"
    else:
        kind = "new"
    return {"lid": lid, "change": kind, "version": version, "earlier_version": earlier, "why": why}


def change_lines(found: list[dict[str, Any]], bundle_lid: str) -> dict[str, list[str]]:
    """Return a line for each new, restored or changed label, by heading. Withdrawals have `withdrawal_lines`.

    After an upgrade each label's history names the new dsn2pds. Here that is said once, above the changed labels.
    """
    sections: dict[str, list[str]] = {}
    names_the_upgrade = False
    for each in found:
        if each["change"] == "withdrawn":
            continue
        line = "the bundle" if each["lid"] == bundle_lid else each["lid"].removeprefix(f"{bundle_lid}:")
        if each["version"]:
            line += f", version {each['version']}"
        if each["change"] != "new":
            why = each["why"].removesuffix(upgrade_sentence(has_raw_files=True)).removesuffix(upgrade_sentence())
            names_the_upgrade |= why != each["why"]
            line += f": {why.strip()}"
        sections.setdefault(f"{each['change'].capitalize()} in this release", []).append(line)
    if names_the_upgrade:
        upgrade = f"dsn2pds {__version__} did not make the earlier release, so files may differ where raw data do not."
        sections["Changed in this release"].insert(0, upgrade)
    return sections


def withdrawals(plan: BundlePlan) -> list[dict[str, Any]]:
    """Return report.json's list of what the config's withdrawals hit."""
    return [
        {
            "product": each.named,
            "reason": each.product.reason,
            "lid": each.product.lid,
            "version": each.product.version or None,
            "raw_files": each.paths or [*each.product.raw_files.values()] or [*each.product.files],
        }
        for each in plan.release.withdrawals
    ]


def withdrawal_lines(found: list[dict[str, Any]]) -> list[str]:
    """Return a line for each entry of that list."""
    return [
        f"{each['lid']}, from {listed(each['raw_files']) or 'a file that is not on record'}: {each['reason']}"
        for each in found
    ]


def unused_corrections(plan: BundlePlan, members: Iterable[WrittenLabel | None]) -> list[Notice]:
    """Warn of each new correction whose product has not changed."""
    unchanged = {each.lid for each in members if each is not None and not each.change}
    return [
        Notice(Kind.RELEASE, "", f"corrections: {lid} has not changed, so its reason goes nowhere. Check the id.")
        for lid in plan.release.reasons
        if lid in unchanged
    ]

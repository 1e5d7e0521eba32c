"""What a release has new, changed and withdrawn, for the report and for a dry run."""

from collections.abc import Iterable
from typing import Any

from dsn2pds.notices import Kind, Notice
from dsn2pds.pds4.model import WrittenLabel
from dsn2pds.plan.model import BundlePlan
from dsn2pds.wording import listed


def changes(plan: BundlePlan, members: Iterable[WrittenLabel | None]) -> list[dict[str, Any]]:
    """Against the earlier release; none for a first one. `members` are the labels that were written."""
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
    before = plan.earlier.get(lid) or plan.release.withdrawal_of(lid)
    kind = "changed" if lid in plan.earlier else "restored" if before and before.is_version_known else "new"
    earlier = before.version if before and before.is_version_known else None
    return {"lid": lid, "change": kind, "version": version, "earlier_version": earlier, "why": why}


def change_lines(found: list[dict[str, Any]], bundle_lid: str) -> dict[str, list[str]]:
    """By heading. Withdrawals have `withdrawal_lines`."""
    sections: dict[str, list[str]] = {}
    for each in found:
        if each["change"] != "withdrawn":
            name = each["lid"].removeprefix(f"{bundle_lid}:").replace(bundle_lid, "the bundle")
            why = "" if each["change"] == "new" else f": {each['why']}"
            heading = f"{each['change'].capitalize()} in this release"
            version = f", version {each['version']}" if each["version"] else ""
            sections.setdefault(heading, []).append(f"{name}{version}{why}")
    return sections


def withdrawals(plan: BundlePlan) -> list[dict[str, Any]]:
    """What the config's withdrawals hit."""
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
    return [
        f"{each['lid']}, from {listed(each['raw_files']) or 'a file that is not on record'}: {each['reason']}"
        for each in found
    ]


def unused_corrections(plan: BundlePlan, members: Iterable[WrittenLabel | None]) -> list[Notice]:
    unchanged = {each.lid for each in members if each is not None and not each.change}
    return [
        Notice(Kind.RELEASE, "", f"corrections: {lid} has not changed, so its reason goes nowhere. Check the id.")
        for lid in plan.release.reasons
        if lid in unchanged
    ]

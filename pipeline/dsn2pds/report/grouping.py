"""Warnings by kind, so that a hundred of one do not hide the one of another."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from dsn2pds.notices import Kind

_MOST_OF_A_KIND = 8


@dataclass(frozen=True)
class WarningGroup:
    title: str
    warnings: list[str]


def group_warnings(report: dict[str, Any]) -> list[WarningGroup]:
    """Return the report's warnings under their headings, in the order of `Kind`."""
    by_kind = defaultdict(list)
    for warning, notice in zip(report["warnings"], report["notices"], strict=True):
        by_kind[Kind[notice["kind"].upper()]].append(warning)
    return [WarningGroup(kind.value, by_kind[kind]) for kind in Kind if kind in by_kind]


def warning_lines(report: dict[str, Any]) -> list[str]:
    """Return the summary's section of warnings, which has the first few of each kind."""
    lines = []
    for group in group_warnings(report):
        lines.append(f"  {group.title} ({len(group.warnings):,}):")
        lines += [f"    {warning}" for warning in group.warnings[:_MOST_OF_A_KIND]]
        if more := group.warnings[_MOST_OF_A_KIND:]:
            lines.append(f"    and {len(more):,} more like these, in the report")
    return ["Warnings:", *lines] if lines else []

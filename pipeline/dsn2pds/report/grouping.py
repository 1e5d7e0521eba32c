"""Warnings by kind, so that a hundred of one do not hide the one of another."""

import re
from collections import defaultdict
from dataclasses import dataclass

# A warning is of the first kind whose pattern it holds.
_KINDS = {
    "Changed by hand": r"was changed by hand",
    "PDS3 labels": r"PDS3 label|as PDS3|The data are trusted",
    "Files that are not archived": r"passed over|not archived|says to ignore|is left out",
    "Doubtful records": r"outlier|doubtful|contradict",
    "Damage": r"damaged|unreadable|stray byte|zeroed|read twice|slipped|cut short|set aside|archived without",
    "Records that are not decoded": r"raw words|is not known",
    "Tape index": r"tape index|the index",
    "Overlaps": r"overlap by",
    "Companion files": r"pairing|\bDLF\b",
    "Citation and context": r"author|editor|licen[cs]e|ORCID|DOI|context|target",
    "Supplied products": r"column|heading|\btable\b|PDF|plain bytes|its angles",
}
_OTHER = "Other"
# Words with a digit or a path's punctuation in them, and names in capitals: what differs within a kind.
_PARTICULARS = re.compile(r"[^\sa-z]\S*|[a-z]+[\d/_.]\S+")
_MOST_ALIKE = 3


@dataclass(frozen=True)
class WarningGroup:
    title: str
    warnings: list[str]


def group_warnings(warnings: list[str]) -> list[WarningGroup]:
    by_title = defaultdict(list)
    for warning in warnings:
        # A file's name says nothing of the kind.
        words = re.sub(r"^\S+: ", "", warning)
        by_title[next((title for title, pattern in _KINDS.items() if re.search(pattern, words)), _OTHER)].append(
            warning
        )
    return [WarningGroup(title, by_title[title]) for title in (*_KINDS, _OTHER) if title in by_title]


def warning_lines(warnings: list[str]) -> list[str]:
    """The terminal summary's section: under each kind, the first few of each wording."""
    lines = ["Warnings:"] if warnings else []
    for group in group_warnings(warnings):
        lines.append(f"  {group.title} ({len(group.warnings):,}):")
        alike = defaultdict(list)
        for warning in group.warnings:
            alike[tuple(_PARTICULARS.sub("", warning).split())].append(warning)
        for each in alike.values():
            shown = each if len(each) <= _MOST_ALIKE + 2 else each[:_MOST_ALIKE]
            lines += [f"    {warning}" for warning in shown]
            lines += [f"    and {len(each) - len(shown):,} more like these, in the report"] * (shown != each)
    return lines

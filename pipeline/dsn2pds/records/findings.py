"""A file's damage and doubts in words, for warnings, the report and the API's `problems`."""

from collections import defaultdict

from dsn2pds.notices import Kind, Notice, about_stretches
from dsn2pds.records.model import Contents, Damage
from dsn2pds.wording import counted, numbered, span


def findings(contents: Contents) -> list[Notice]:
    """Return all that there is to tell of a file: its damage, then its doubts, then its other notes."""
    return [*map(damage_notice, contents.damage), *doubt_notices(contents), *contents.notes]


def damage_notice(damage: Damage) -> Notice:
    """Return a notice such as "record 28 (5,052 bytes from byte 136,512): cut short, or bytes slipped"."""
    where_and_why = f"({counted(damage.nbytes, 'byte')} from byte {damage.offset:,}): {damage.reason}"
    if not damage.count:
        place = "at the end of the file" if damage.ends_file else f"before record {damage.first}"
        return Notice(Kind.DAMAGE, "", f"{place} {where_and_why}")
    text = f"{numbered('record', span(damage.first, damage.count))} {where_and_why}"
    last = damage.first + damage.count - 1
    return Notice(Kind.DAMAGE, "", text, ((damage.first, last),))


def doubt_notices(contents: Contents) -> list[Notice]:
    """Return a notice for each reason of doubt, which lists all the records that it applies to."""
    stretches_by_reason: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for doubt in sorted(contents.doubts, key=lambda each: each.first):
        stretches = stretches_by_reason[doubt.reason]
        first = doubt.first
        last = doubt.first + doubt.count - 1
        # The edge of a window may have parted one stretch into two doubts.
        if stretches and first <= stretches[-1][1] + 1:
            first, _ = stretches.pop()
        stretches.append((first, last))
    return [
        about_stretches(Kind.DOUBTFUL, stretches, f"doubtful, but kept unchanged: {reason}")
        for reason, stretches in stretches_by_reason.items()
    ]

"""A file's verdicts, as notices."""

from collections import defaultdict

from dsn2pds.notices import Kind, Notice, about_stretches
from dsn2pds.records.model import Contents, Damage
from dsn2pds.wording import counted, numbered, span


def findings(contents: Contents) -> list[Notice]:
    return [*map(damage_notice, contents.damage), *doubt_notices(contents), *contents.notes]


def damage_notice(damage: Damage) -> Notice:
    which = numbered("record", span(damage.first, damage.count)) if damage.count else f"before record {damage.first}"
    text = f"{which} ({counted(damage.nbytes, 'byte')} from byte {damage.offset:,}): {damage.reason}"
    return Notice(Kind.DAMAGE, "", text, ((damage.first, damage.first + damage.count - 1),) if damage.count else ())


def doubt_notices(contents: Contents) -> list[Notice]:
    """One for each reason."""
    by_reason: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for each in sorted(contents.doubts, key=lambda each: each.first):
        stretches = by_reason[each.reason]
        first = stretches.pop()[0] if stretches and stretches[-1][1] + 1 >= each.first else each.first
        stretches.append((first, each.first + each.count - 1))
    return [
        about_stretches(Kind.DOUBTFUL, stretches, f"doubtful, but kept unchanged: {reason}")
        for reason, stretches in by_reason.items()
    ]

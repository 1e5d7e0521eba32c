"""What the readme says of the recordings as a whole: their tables, replacement records, gaps and duplicates.

The last three follow sections 5.1.1 and 5.1.3 of the SIS. Each is a variable of `bundle_readme.txt`.
"""

from dataclasses import dataclass
from typing import Any

from dsn2pds import times
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.pds4.provenance import replaced_records
from dsn2pds.plan.model import BundlePlan, RecordingProduct
from dsn2pds.survey.gaps import find_gaps


@dataclass(frozen=True)
class ListedGap:
    """A span of time in which one receiver's tapes hold no data."""

    start: str
    stop: str
    seconds: str
    earlier_tape: str
    """The tape that ends at `start`."""
    later_tape: str
    """The tape that begins at `stop`. It is the same tape, if the gap lies within one."""


@dataclass(frozen=True)
class ListedDuplicate:
    """Data that came more than once, and are archived once."""

    product: str
    original: str
    """The tape or file that was archived."""
    copies: list[str]


def facts_of_recordings(plan: BundlePlan) -> dict[str, Any]:
    """The readme's variables that describe the recordings."""
    products = plan.recordings
    return {
        "recordings": len(products),
        "with_tables": sum(map(has_tables, products)),
        "repaired": [(each.names.product, which) for each in products if (which := replaced_records(each.recording))],
        "gaps": _gaps(products),
        "duplicates": [
            ListedDuplicate(each.names.product, each.recording.tape, each.duplicates)
            for each in products
            if each.duplicates
        ],
    }


def has_tables(product: RecordingProduct) -> bool:
    """Whether a recording has an ASCII table. A TNF of VLBI records alone, for one, has none."""
    return bool(product.names.tables)


def _gaps(products: list[RecordingProduct]) -> list[ListedGap]:
    """The gaps between and within tapes. Other files hold a pass each, and the time between passes is no gap."""
    tapes = [each.recording for each in products if isinstance(each.recording.format, TapeFormat)]
    gaps, _ = find_gaps(tapes)
    return [
        ListedGap(
            start=times.ordinal_text(gap.start),
            stop=times.ordinal_text(gap.stop),
            seconds=f"{gap.seconds:.3f}".rstrip("0").rstrip("."),
            earlier_tape=gap.after,
            later_tape=gap.before,
        )
        for gap in gaps
    ]

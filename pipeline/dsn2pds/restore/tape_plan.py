"""Planning the restoration of one tape."""

from collections.abc import Sequence
from typing import Any

from dsn2pds.config.index import Listing
from dsn2pds.config.model import Restore
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.records.model import Contents
from dsn2pds.restore.merge import merge
from dsn2pds.restore.recording import Part, Recording


def plan_tape(
    tape: TapeFormat,
    name: str,
    parts: list[Part],
    scans: list[Contents],
    settings: dict[str, Any],
    restore: Restore,
    rows: Sequence[Listing] = (),
) -> Recording:
    """Return the plan of a tape's binary. `rows` are the rows of the index that may be this tape's."""
    return merge(tape, name, parts, scans, settings, restore.max_gap_records, rows)

"""When each uplink ramp ends: at the next of the same station and band."""

from dataclasses import dataclass

import numpy as np

from dsn2pds.formats.tdf import kinds
from dsn2pds.records.model import ListedRecords
from dsn2pds.records.scanner import Scan
from dsn2pds.times import NO_TIME


@dataclass(frozen=True)
class Ramps:
    """A column for each thing that a ramp's own record cannot tell."""

    numbers: list[int]
    ends: list[int]
    interrupted: list[bool]


def ramps_of(scan: Scan) -> Ramps:
    """A doubtful ramp ends no other, and has no end. Any record that is doubtful, damaged or raw may be a ramp."""
    contents, found = scan.contents, {kind: scan.listed[kind] for kind in ("format8", "format4") if kind in scan.listed}
    if not found:
        return Ramps([], [], [])
    if older := found.get("format4"):
        older.fields["uplink_band"][kinds.band_names(older.fields["uplink_band"], "format4", uplink=True) == b"S"] = 1
    ramps = ListedRecords.joined(list(found.values()))
    ramps = ramps.select(np.argsort(ramps.number))
    numbers, uplink = ramps.number, ramps.fields["station"] << 8 | ramps.fields["uplink_band"]
    order = np.lexsort((ramps.time, uplink))
    order = order[~contents.is_doubtful(numbers[order])]
    followed = uplink[order[1:]] == uplink[order[:-1]]
    this, following = order[:-1][followed], order[1:][followed]
    ends, interrupted = np.full(len(numbers), NO_TIME), np.zeros(len(numbers), bool)
    ends[this] = ramps.time[following]
    unused = [each.first for each in contents.damage] + [each.first for each in contents.doubts]
    unused += [run.first for run in contents.runs if run.kind == "other"]
    lost = np.asarray(np.searchsorted(sorted(unused), numbers, "right"))
    interrupted[this] = lost[this] != lost[following]
    return Ramps(numbers.tolist(), ends.tolist(), interrupted.tolist())

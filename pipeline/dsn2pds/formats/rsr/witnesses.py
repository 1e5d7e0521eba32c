"""Judging RSR records by each other: who recorded them, and when."""

from pathlib import Path

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.rsr.facts import Shape
from dsn2pds.records import evidence
from dsn2pds.records.evidence import LONGEST_STRAY_RUN, Mask
from dsn2pds.records.finder import commonest
from dsn2pds.records.layout import Columns
from dsn2pds.times import SECOND

TAG_TOLERANCE_NS = 1000
"""Time tags are accurate to 100 ns (SIS 2.5), and tables give them to the microsecond."""
_COUNTER_WRAP = 1 << 16
_LONGEST_UNCOUNTED_GAP_NS = 10 * SECOND
_STREAM = {"spacecraft": "spacecraft", "band": "downlink band", "receiver_id": "receiver", "subchannel": "sub-channel"}
IDENTITY = _STREAM | {"antenna": "antenna"}


def strangers(found: Columns, name: str) -> Mask:
    """Records with a rare value of a field. Two in a row from another stream are each other's witnesses."""
    values = found[name]
    same = (values[1:] == values[:-1]) & (name in _STREAM)
    shared = np.append(same, False) | np.append(False, same)
    return evidence.rare(values, max(LONGEST_STRAY_RUN, len(values) // 100)) & ~shared


def require_one_stream(found: Columns, path: Path) -> None:
    changed = np.any([found[name] != found[name][:1] for name in _STREAM], axis=0)
    if not changed.any():
        return
    row = int(changed.argmax())

    def shown(name: str, place: int) -> str:
        return ascii(chr(found[name][place])) if name == "band" else str(found[name][place])

    changes = ", and ".join(
        f"the {called} changes from {shown(name, 0)} to {shown(name, row)}"
        for name, called in _STREAM.items()
        if found[name][row] != found[name][0]
    )
    cure = "split a copy of the file there" if changed[row:].all() else "copy each one's records to a file of its own"
    raise InputError(
        f"{path}: at byte {found['offset'][row]:,} {changes}. One product holds one spacecraft, band and channel: "
        f"{cure}."
    )


def mistimed(found: Columns, shape: Shape) -> Mask:
    """Records whose time tag no record near them bears out, by its place in the file or by its sequence number."""
    instants = found["instant"]
    counted, placed = np.zeros((2, len(instants)), bool)
    for apart in range(1, LONGEST_STRAY_RUN + 1):
        elapsed = instants[apart:] - instants[:-apart]
        numbers = (found["sequence_number"][apart:] - found["sequence_number"][:-apart]) % _COUNTER_WRAP
        places = np.rint((found["offset"][apart:] - found["offset"][:-apart]) / shape.record_nbytes)
        for borne_out, steps in ((counted, numbers), (placed, places)):
            agree = (steps > 0) & (np.abs(elapsed - steps.astype(float) * shape.record_ns) <= TAG_TOLERANCE_NS)
            borne_out[apart:] |= agree
            borne_out[:-apart] |= agree
    result = ~(counted | placed)
    if 2 * counted.sum() <= len(instants):
        result &= _mistimed_without_counter(found, shape) if 2 * placed.sum() > len(instants) else False
    rest = np.flatnonzero(~result)
    leap = max(_LONGEST_UNCOUNTED_GAP_NS, 2 * shape.record_ns)
    result[rest] = evidence.time_outliers(instants[rest], leap=leap, vouched=(counted | placed)[rest])
    return result


def _mistimed_without_counter(found: Columns, shape: Shape) -> Mask:
    """Where sequence numbers do not count, doubt a tag that is off the records' beat, or between two that agree."""
    beat = (found["instant"] - commonest(found["instant"] % shape.record_ns) + TAG_TOLERANCE_NS) % shape.record_ns
    places = np.rint((found["offset"] - found["offset"][0]) / shape.record_nbytes).astype(np.int64)
    between = evidence.lone(found["instant"] - places * shape.record_ns, TAG_TOLERANCE_NS)
    between[[0, -1]] = False
    return np.logical_or(beat > 2 * TAG_TOLERANCE_NS, between)


def misnumbered(found: Columns, shape: Shape) -> Mask:
    """Records whose sequence number alone is out of step."""
    steps = np.rint((found["instant"] - found["instant"][0]) / shape.record_ns).astype(np.int64)
    drift = (found["sequence_number"] - steps) % _COUNTER_WRAP
    # The counter may restart at any time.
    restarts = np.append(False, found["sequence_number"][1:] == 0)
    return evidence.lone(drift) & ~(restarts | np.roll(restarts, -1))

"""The records of a window that no working station could have written, and why."""

from collections import defaultdict

import numpy as np

from dsn2pds.records.arrays import Mask, found_in
from dsn2pds.records.breaks import judge_breaks
from dsn2pds.records.declaration import Declaration
from dsn2pds.records.layout import Columns
from dsn2pds.records.locating import Window
from dsn2pds.records.model import Structure
from dsn2pds.records.source import MARKED_UNREADABLE, Source
from dsn2pds.records.verdicts import (
    NOISE,
    READ_TWICE,
    Verdicts,
)
from dsn2pds.records.zeroed import Zeros


def judge(
    declared: Declaration,
    source: Source,
    window: Window,
    classes: Columns,
    repeats: tuple[Mask, Mask],
    structure: list[Structure],
) -> Verdicts:
    """`repeats` are the first and the second copies of records that were read twice."""
    found, (originals, copies) = window.found, repeats
    verdicts = Verdicts({}, np.zeros(len(found["start"]), bool), defaultdict(list))
    marked = source.is_unreadable(window.base + found["start"], found["nbytes"])
    verdicts.condemn(marked & ~found["filler"], MARKED_UNREADABLE)
    verdicts.condemn(copies, READ_TWICE)
    broken = (classes["fault"] > 0) | _noise(found, (classes["fault"] > 0) | ~classes.get("possible", np.True_))
    # A window ends anywhere, so its last record seems to slip. That one is judged in the next.
    slips = found["slips"] if window.is_last else found["slips"][:-1]
    if broken.any() or slips.any() or declared.samples:
        Zeros(declared, window, classes, verdicts).judge(broken, structure)
    for number in np.unique(classes["fault"][broken]).tolist():
        verdicts.condemn(broken & (classes["fault"] == number), declared.faults[number - 1] if number else NOISE)
    stops = window.base + found["start"] + found["nbytes"]
    before_structure = found_in(stops, np.array([each.offset for each in structure]))
    judge_breaks(declared, window, verdicts, broken, originals | before_structure)
    return verdicts


def _noise(found: Columns, impossible: Mask) -> Mask:
    """Between two evident records, where most are impossible, the rest pass only by chance."""
    unsure = ~found["evident"] & ~found["filler"]
    if not (impossible & unsure).any():
        return np.zeros(len(unsure), bool)
    stretch = np.cumsum(~unsure)
    count, against = (np.bincount(stretch, weights)[stretch] for weights in (unsure, impossible & unsure))
    return np.asarray(unsure & (count > 1) & (2 * against > count))

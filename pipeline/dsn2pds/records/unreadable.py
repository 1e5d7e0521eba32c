"""The scanner's second step: which of a window's records no working station could have written, and why.

`judge_window` applies the rules in order. The two that take more explaining have modules of their own: `zeroed` and
`breaks`. Either may only doubt a record, where it has no proof against it.

To *condemn* a record is to give it the verdict unreadable. A record is *broken* if it fails its format's own checks, or
lies in noise. Every broken record is condemned, but so are others that only their surroundings show to be spoilt.
"""

import numpy as np

from dsn2pds.records.arrays import Mask, found_in
from dsn2pds.records.breaks import judge_breaks
from dsn2pds.records.locating import ScanWindow
from dsn2pds.records.model import Structure
from dsn2pds.records.repeats import Readings
from dsn2pds.records.scan_rules import Classes, Located, ScanRules
from dsn2pds.records.source import MARKED_UNREADABLE, Source
from dsn2pds.records.verdicts import NOISE, READ_TWICE, Verdicts
from dsn2pds.records.zeroed import doubt_zeroed_ends, judge_zeros


def judge_window(
    rules: ScanRules,
    source: Source,
    window: ScanWindow,
    classes: Classes,
    readings: Readings,
    structure: list[Structure],
) -> Verdicts:
    """Return the verdicts on a window's records. A record gets the reason of the first rule that condemns it.

    `readings` tells of the blocks that were read twice. `structure` is what the format knows to lie between the
    window's records.
    """
    located = window.located
    is_broken = (classes.fault > 0) | _is_noise(located, classes)
    verdicts = Verdicts(len(located))

    is_marked = source.is_unreadable(window.base + located.start, located.nbytes)
    verdicts.condemn(is_marked & ~located.is_filler, MARKED_UNREADABLE)
    verdicts.condemn(readings.is_copy, READ_TWICE)
    # Zeros come before the format's own faults, as they are the cause of those that they made.
    judge_zeros(rules, window, classes, verdicts, is_broken, structure)
    for fault in np.unique(classes.fault[is_broken]).tolist():
        reason = rules.faults[fault - 1] if fault else NOISE
        verdicts.condemn(is_broken & (classes.fault == fault), reason)

    # A record is known to be complete if its copy shows that, or if a wrapper begins just where it ends.
    ends_at_structure = found_in(window.base + located.stop, np.array([each.offset for each in structure]))
    is_known_whole = readings.is_shown_whole | ends_at_structure
    judge_breaks(rules, window, verdicts, is_broken, readings.is_copy, is_known_whole)
    doubt_zeroed_ends(rules, window, classes, verdicts)
    return verdicts


def _is_noise(located: Located, classes: Classes) -> Mask:
    """Return the places that lie in noise: two or more between certain records, of which most are impossible.

    The others among them then pass the format's checks only by chance. For example, if five places lie between two
    certain records and three of them are faulty or implausible, all five are noise.
    """
    is_uncertain = ~located.is_certain & ~located.is_filler
    is_impossible = is_uncertain & ((classes.fault > 0) | classes.is_implausible)
    if not is_impossible.any():
        return np.zeros(len(located), bool)
    stretch = np.cumsum(~is_uncertain)
    uncertain_count = np.bincount(stretch, is_uncertain)[stretch]
    impossible_count = np.bincount(stretch, is_impossible)[stretch]
    return np.asarray(is_uncertain & (uncertain_count > 1) & (2 * impossible_count > uncertain_count))

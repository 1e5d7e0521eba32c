"""The rule for records of samples that name another spacecraft, receiver or the like than the rest of their file.

One product holds one recording. A few such records among the others have faulty headers, and are doubted. Several at
an end of the file, or very many, are another recording, and the file must be split.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from dsn2pds.records.arrays import Mask, commonest
from dsn2pds.records.model import Doubt, ListedRecords, doubts_of
from dsn2pds.times import Integers
from dsn2pds.wording import listed

_MOST_VALUES_SHOWN = 3


@dataclass
class ForeignRecords:
    """The records of a file that differ from most in what a recording keeps to."""

    is_foreign: Mask
    doubts: list[Doubt] = field(default_factory=list)
    refusal: str = ""
    """Why the file cannot be one product, and what to do, if some of them are another recording."""


def find_foreign_records(records: ListedRecords, identity: Mapping[str, str], is_considered: Mask) -> ForeignRecords:
    """Compare the records that are considered, in each of the fields that stay the same all through a recording.

    `identity` names those columns of `records.fields`, each with what a message calls it. For example, with the
    spacecraft 31 31 32 31 31, the third record is doubted. With 31 31 31 32 32, the file is refused as well.
    """
    result = ForeignRecords(np.zeros(len(records), bool))
    rows = np.flatnonzero(is_considered)
    if not len(rows):
        return result
    for name, called in identity.items():
        values = records.fields[name][rows]
        usual = commonest(values)
        differs = values != usual
        if not differs.any():
            continue
        result.is_foreign[rows[differs]] = True
        reason = f"its {called} is {_shown(values[differs])}, where the other records have {usual!a}"
        result.doubts += doubts_of(records.number[rows[differs]], reason)
        is_rival = values == commonest(values[differs])
        if not result.refusal and _is_another_recording(is_rival, usual_count=int((~differs).sum())):
            of_either = is_rival | ~differs
            result.refusal = _refusal(called, values[of_either], records.offset[rows[of_either]])
    return result


def _shown(values: np.ndarray) -> str:
    """Return the first few of the distinct values, in words."""
    distinct = [ascii(value) for value in np.unique(values).tolist()]
    if len(distinct) > _MOST_VALUES_SHOWN:
        return listed([*distinct[:_MOST_VALUES_SHOWN], "more"])
    return listed(distinct)


def _is_another_recording(is_rival: Mask, usual_count: int) -> bool:
    """Return True if two or more records with one other value open or close the file, or are half the usual ones."""
    count = int(is_rival.sum())
    is_at_an_end = is_rival[:2].all() or is_rival[-2:].all()
    return count > 1 and bool(is_at_an_end or 2 * count >= usual_count)


def _refusal(called: str, values: np.ndarray, offsets: Integers) -> str:
    """Return where the records of two recordings first change over, and how the user can part them."""
    change = int((values != values[0]).argmax())
    changes_once = (values[change:] == values[change]).all()
    cure = "split a copy of the file there" if changes_once else "copy each one's records to a file of its own"
    return (
        f"at byte {offsets[change]:,} the {called} changes from {values[0].item()!a} to {values[change].item()!a}, "
        f"so the file holds another recording too. One product holds one: {cure}"
    )

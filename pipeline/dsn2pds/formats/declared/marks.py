"""The declared records that we make, as replacements or as simulated data, and how they are known again."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsn2pds.formats.declared.cells import value_text
from dsn2pds.formats.declared.meaning import LEAST_SAMPLES, Meaning
from dsn2pds.formats.declared.receivers import DeclaredReceiver
from dsn2pds.records.layout import Columns, Records
from dsn2pds.wording import listed

# A layout need have no spare field, so the mark is in the low four bits of the first samples of a simulated record.
_SIMULATED = np.array([int(digit, 16) for digit in b"SIMULATE".hex()[:LEAST_SAMPLES]], np.uint8)


def is_replacement(meaning: Meaning, records: Records) -> NDArray[np.bool_]:
    """Which records have both the mark of a replacement, and nothing but the fill for samples."""
    found = meaning.layout.holds(records, meaning.mark)
    for receiver in meaning.receivers:
        found[found] = (receiver.samples(meaning.layout, records[found]) == meaning.fill).all(axis=1)
    return found


def replacements(meaning: Meaning, neighbour: Records, steps: Any, instants: Any) -> Records:
    """Replacement records for the slots so many `steps` after a real record, whose other fields they copy.

    Where a record can say that its tag is not valid, a replacement says so. Otherwise it is tagged with its instant.
    """
    layout = meaning.layout
    clock = meaning.clock
    changes: Columns = {field.name: meaning.fill for each in meaning.receivers for field in each.fields}
    if clock.valid:
        changes |= {name: layout.fields[name].constant or 0 for name in clock.names} | clock.not_valid
    elif clock.names:
        changes |= clock.stored(instants, example=layout.decode(neighbour, clock.names))
    if meaning.counter:
        changes |= meaning.counter.after(layout.decode(neighbour), steps)
    return layout.encode(neighbour.repeat(len(steps), axis=0), changes | meaning.mark)


def replacement_rule(meaning: Meaning) -> str:
    """The sentences that tell a label's reader how to know a replacement record."""
    signs = [f"{name} {value_text(value)}" for name, value in meaning.mark.items()]
    signs.append(f"all samples {meaning.fill}")
    if meaning.clock.valid:
        signs.append("no valid time")
    elif meaning.clock.names:
        signs.append("the time tag of its place")
    return (
        f"A replacement record has {listed(signs)}. It holds no data; its other fields repeat the record before. "
        "This convention is this archive's own, and no part of the original format."
    )


def is_simulated(meaning: Meaning, records: Records) -> NDArray[np.bool_]:
    """Which records bear the simulator's mark."""
    receiver = marked_receiver(meaning)
    columns = [meaning.layout.repeated(records, field.name)[:, :LEAST_SAMPLES] for field in receiver.fields]
    first = np.stack(columns, axis=2).reshape(len(records), columns[0].shape[1] * len(columns))[:, :LEAST_SAMPLES]
    return np.asarray((first & 15 == _SIMULATED).all(axis=1))


def mark_as_simulated(samples: Any) -> None:
    """Put the simulator's mark into the samples of the `marked_receiver`."""
    samples[:, :LEAST_SAMPLES] = samples[:, :LEAST_SAMPLES] >> 4 << 4 | _SIMULATED


def marked_receiver(meaning: Meaning) -> DeclaredReceiver:
    """The receiver whose samples bear the simulator's mark: the first of those with most samples."""
    return max(meaning.receivers, key=lambda each: each.samples_a_record)

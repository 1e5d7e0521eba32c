"""The declared records that we make, as replacements or as simulated data, and how they are known again."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsn2pds.formats.declared.cells import value_text
from dsn2pds.formats.declared.meaning import Meaning, ReplacementForm
from dsn2pds.formats.declared.receivers import DeclaredReceiver
from dsn2pds.records.layout import Columns, Records
from dsn2pds.wording import listed

_SIMULATED = b"SIMULATE"
"""A layout need have no spare field, so a simulated record has this mark in the low bits of its first samples."""


def is_replacement(meaning: Meaning, records: Records) -> NDArray[np.bool_]:
    """Which records have both the mark of a replacement, and nothing but the fill for samples."""
    if meaning.replacement is None:
        return np.zeros(len(records), bool)
    found = meaning.layout.holds(records, meaning.replacement.mark)
    for receiver in meaning.receivers:
        samples = receiver.samples(meaning.layout, records[found])
        found[found] = (samples == meaning.replacement.fill).all(axis=1)
    return found


def replacements(meaning: Meaning, form: ReplacementForm, neighbour: Records, steps: Any, instants: Any) -> Records:
    """Replacement records for the slots so many `steps` after a real record, whose other fields they copy.

    Where a record can say that its tag is not valid, a replacement says so. Otherwise it is tagged with its instant.
    """
    layout = meaning.layout
    clock = meaning.clock
    changes: Columns = {}
    if clock.valid:
        changes |= {name: layout.fields[name].constant or 0 for name in clock.names} | clock.not_valid
    elif clock.names:
        changes |= clock.stored(instants, example=layout.decode(neighbour, clock.names))
    if meaning.counter:
        changes |= meaning.counter.after(layout.decode(neighbour), steps)
    records = layout.encode(neighbour.repeat(len(steps), axis=0), changes | form.mark)
    for receiver in meaning.receivers:
        receiver.write(layout, records, form.fill)
    return records


def replacement_rule(meaning: Meaning) -> str:
    """The sentences that tell a label's reader how to know a replacement record; nothing if the format has none."""
    if meaning.replacement is None:
        return ""
    signs = [f"{name} {value_text(value)}" for name, value in meaning.replacement.mark.items()]
    signs.append(f"all samples {meaning.replacement.fill}")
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
    receiver = marked_receiver(meaning.receivers)
    first_samples = receiver.samples(meaning.layout, records, most=marked_samples(receiver))
    low_bits = first_samples & ((1 << _marked_bits(receiver)) - 1)
    return np.asarray((low_bits == _mark(receiver)).all(axis=1))


def mark_as_simulated(receiver: DeclaredReceiver, samples: Any) -> None:
    """Put the simulator's mark into the samples of the `marked_receiver`."""
    bits = _marked_bits(receiver)
    first_samples = samples[:, : marked_samples(receiver)]
    first_samples[:] = first_samples >> bits << bits | _mark(receiver)


def marked_receiver(receivers: list[DeclaredReceiver]) -> DeclaredReceiver:
    """The receiver whose samples bear the simulator's mark: the first of those with most samples."""
    return max(receivers, key=lambda each: each.samples_a_record)


def marked_samples(receiver: DeclaredReceiver) -> int:
    """How many of a record's samples the mark takes: 16, or more if they have fewer than 4 bits."""
    return 8 * len(_SIMULATED) // _marked_bits(receiver)


def _marked_bits(receiver: DeclaredReceiver) -> int:
    """How many low bits of a sample the mark takes."""
    return next(bits for bits in (4, 2, 1) if bits <= receiver.sample.bits)


def _mark(receiver: DeclaredReceiver) -> Any:
    """The low bits of each marked sample."""
    bits = np.unpackbits(np.frombuffer(_SIMULATED, np.uint8)).reshape(marked_samples(receiver), -1)
    return np.packbits(bits, axis=1)[:, 0] >> (8 - bits.shape[1])

"""The declared records that we make, replaced or simulated, and how they are known again."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsn2pds.formats.declared.meaning import LEAST_SAMPLES, Meaning
from dsn2pds.formats.declared.receivers import DeclaredReceiver
from dsn2pds.records.layout import Columns, Records
from dsn2pds.wording import listed

# A layout need have no spare field, so the mark is in the low four bits of the first samples of a simulated record.
_SIMULATED = np.array([int(digit, 16) for digit in b"SIMULATE".hex()[:LEAST_SAMPLES]], np.uint8)


def is_replacement(meaning: Meaning, records: Records) -> NDArray[np.bool_]:
    found = meaning.layout.holds(records, meaning.mark)
    for receiver in meaning.receivers:
        found[found] = (receiver.samples(meaning.layout, records[found]) == meaning.fill).all(axis=1)
    return found


def replacements(meaning: Meaning, neighbour: Records, steps: Any, instants: Any) -> Records:
    """Copies of a real record, for the places so many `steps` after it."""
    layout, clock = meaning.layout, meaning.clock
    changes: Columns = {field.name: meaning.fill for each in meaning.receivers for field in each.fields}
    if clock.valid:
        changes |= {name: layout.fields[name].constant or 0 for name in clock.names} | clock.not_valid
    elif clock.names:
        changes |= clock.stored(instants, layout.decode(neighbour, clock.names))
    if meaning.counter:
        changes |= meaning.counter.after(layout.decode(neighbour), steps)
    return layout.encode(neighbour.repeat(len(steps), axis=0), changes | meaning.mark)


def replacement_rule(meaning: Meaning) -> str:
    marks = [f"{name} {value_text(value)}" for name, value in meaning.mark.items()]
    clock = meaning.clock
    time = ["no valid time"] if clock.valid else ["the time tag of its place"] if clock.names else []
    return (
        f"A replacement record has {listed([*marks, f'all samples {meaning.fill}', *time])}. It holds no data; its "
        "other fields repeat the record before. This convention is this archive's own, and no part of the original "
        "format."
    )


def value_text(value: Any) -> str:
    return repr(value.decode("latin-1")) if isinstance(value, bytes) else str(value)


def is_simulated(meaning: Meaning, records: Records) -> NDArray[np.bool_]:
    receiver = marked_receiver(meaning)
    columns = [meaning.layout.repeated(records, field.name)[:, :LEAST_SAMPLES] for field in receiver.fields]
    first = np.stack(columns, axis=2).reshape(len(records), columns[0].shape[1] * len(columns))[:, :LEAST_SAMPLES]
    return np.asarray((first & 15 == _SIMULATED).all(axis=1))


def mark_as_simulated(samples: Any) -> None:
    """`samples` are the marked receiver's."""
    samples[:, :LEAST_SAMPLES] = samples[:, :LEAST_SAMPLES] >> 4 << 4 | _SIMULATED


def marked_receiver(meaning: Meaning) -> DeclaredReceiver:
    return max(meaning.receivers, key=lambda each: each.samples_a_record)

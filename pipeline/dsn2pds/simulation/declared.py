"""Simulated records of a declared tape format."""

from fractions import Fraction
from typing import Any

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.declared import marks
from dsn2pds.formats.declared.clock import RecordClock
from dsn2pds.formats.declared.given import FromField, Given
from dsn2pds.formats.declared.meaning import Meaning
from dsn2pds.formats.declared.receivers import DeclaredReceiver
from dsn2pds.records.layout import Columns, Records
from dsn2pds.simulation.signal import random_source
from dsn2pds.simulation.tapes import Tape
from dsn2pds.times import SECOND, Integers

_GREATEST_GAIN = 16
_RECORDS_A_SECOND = 20
"""Where the records tell their rate, so that the simulator may choose it."""


def declared_records(meaning: Meaning, settings: dict[str, Any], tape: Tape, slots: Integers) -> Records:
    """The records for these slots, which count from 0 at the tape's start.

    Fields to which the declaration gives no meaning are zero or blank.
    """
    layout = meaning.layout
    seconds = _record_seconds(meaning, settings)
    record_ns = seconds * SECOND
    instants = tape.start + slots * record_ns.numerator // record_ns.denominator
    values: Columns = {name: b" " * (field.bits // 8) for name, field in layout.fields.items() if field.kind == "text"}
    values |= _set_up(meaning, tape, seconds) | _tags(meaning.clock, instants, record_ns)
    if meaning.counter:
        values |= meaning.counter.after({meaning.counter.field.name: max(meaning.counter.first, 1)}, slots)
    try:
        records = layout.encode(layout.blank(len(slots)), values | meaning.required | layout.constants)
    except ValueError as error:
        cure = "Change the config's simulation settings, or the declaration."
        raise InputError(f"a {meaning.title} tape cannot be simulated: {error}. {cure}") from error
    noise = random_source(meaning.title, tape.start, int(slots[0]))
    for number, receiver in enumerate(meaning.receivers):
        rate = float(receiver.samples_a_record / seconds)
        carrier_hz = rate / (5 + number)
        signal = tape.downlink.real_samples(instants, receiver.samples_a_record, rate, carrier_hz, 1, 0, noise)
        samples = _digitised(signal, receiver, noise)
        if receiver is marks.marked_receiver(meaning.receivers):
            marks.mark_as_simulated(receiver, samples)
        receiver.write(layout, records, samples)
    return records


def _set_up(meaning: Meaning, tape: Tape, record_seconds: Fraction) -> Columns:
    """The values of any fields that tell the spacecraft, the sample rates and the antennas."""
    given: list[tuple[Given, Fraction | int]] = [(meaning.spacecraft, tape.spacecraft)]
    given += [(rate, count / record_seconds) for rate, count in meaning.rates]
    # Receivers whose antennas are in different fields get neighbouring numbers.
    antennas = dict.fromkeys(each.antenna for each in meaning.receivers if isinstance(each.antenna, FromField))
    given += [(antenna, tape.antenna + number) for number, antenna in enumerate(antennas)]
    return {each.field.name: round(value / each.weight) for each, value in given if isinstance(each, FromField)}


def _tags(clock: RecordClock, instants: Integers, record_ns: Fraction) -> Columns:
    """The values of the time tags' fields. A tag that is coarser than a record is valid in the first that has it."""
    if not clock.names:
        return {}
    values = clock.stored(instants) | clock.valid
    if clock.step_ns > record_ns:
        is_first = (instants % int(clock.step_ns)) < int(record_ns)
        values |= {name: np.where(is_first, clock.valid[name], value) for name, value in clock.not_valid.items()}
    return values


def _digitised(signal: Any, receiver: DeclaredReceiver, noise: np.random.Generator) -> Any:
    """A signal that suits 8 bits, as this receiver's samples. Each of their bits varies."""
    lowest, highest = receiver.limits
    levels = highest - lowest + 1
    if levels > 256:
        gain = min(levels // 256, _GREATEST_GAIN)
        signal = signal * gain + noise.integers(0, gain, signal.shape, np.uint8)
    elif levels < 256:
        signal = np.floor(signal * levels / 128)
    return (signal + lowest + levels // 2).clip(lowest, highest).astype(np.int32)


def _record_seconds(meaning: Meaning, settings: dict[str, Any]) -> Fraction:
    """How long a record lasts: by a rate that is declared or configured, or else by one that a field can hold."""
    for rate, count in meaning.rates:
        if not isinstance(rate, FromField):
            return Fraction(count, rate.value({}, settings) or count * _RECORDS_A_SECOND)
    rate, count = meaning.rates[0]
    assert isinstance(rate, FromField)
    stored: Any = rate.field.constant or meaning.required.get(rate.field.name)
    if not stored:
        stored = max(round(count * _RECORDS_A_SECOND / rate.weight), 1)
        stored = min(stored, rate.field.writable_limits[1])
    return count / (stored * rate.weight)

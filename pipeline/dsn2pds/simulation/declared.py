"""Simulated records of a declared tape format."""

from fractions import Fraction
from typing import Any

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.declared import marks
from dsn2pds.formats.declared.given import FromField, Given
from dsn2pds.formats.declared.meaning import Meaning
from dsn2pds.records.layout import Columns, Records
from dsn2pds.simulation.signal import random_source
from dsn2pds.simulation.tapes import Tape
from dsn2pds.times import SECOND, Integers

_RECORDS_A_SECOND = 20
"""Where the records tell their rate, so that the simulator may choose it."""


def declared_records(meaning: Meaning, settings: dict[str, Any], tape: Tape, slots: Integers) -> Records:
    """Fields to which the declaration gives no meaning are zero or blank. `slots` count from 0 at the tape's start."""
    layout, clock, seconds = meaning.layout, meaning.clock, _record_seconds(meaning, settings)
    record_ns = seconds * SECOND
    instants = tape.start + slots * record_ns.numerator // record_ns.denominator
    values: Columns = {name: b" " * (field.bits // 8) for name, field in layout.fields.items() if field.kind == "text"}
    given: list[tuple[Given, Fraction | int]] = [
        (meaning.spacecraft, tape.spacecraft),
        *((rate, count / seconds) for rate, count in meaning.rates),
    ]
    # Receivers whose antennas are in different fields get neighbouring numbers.
    antennas = dict.fromkeys(each.antenna for each in meaning.receivers if isinstance(each.antenna, FromField))
    given += [(antenna, tape.antenna + number) for number, antenna in enumerate(antennas)]
    values |= {each.field.name: round(value / each.weight) for each, value in given if isinstance(each, FromField)}
    if clock.names:
        values |= clock.stored(instants) | clock.valid
    if clock.valid and clock.step_ns > record_ns:
        # A coarse tag is valid in the first record that has it.
        is_first = (instants % int(clock.step_ns)) < record_ns.numerator // record_ns.denominator
        values |= {name: np.where(is_first, clock.valid[name], value) for name, value in clock.not_valid.items()}
    if meaning.counter:
        values |= meaning.counter.after({meaning.counter.field.name: max(meaning.counter.first, 1)}, slots)
    noise = random_source(meaning.title, tape.start, int(slots[0]))
    for number, receiver in enumerate(meaning.receivers):
        count, (lowest, highest) = receiver.samples_a_record, receiver.limits
        rate, gain = float(count / seconds), (highest - lowest + 1) // 256
        signal = tape.downlink.real_samples(instants, count, rate, rate / (5 + number), 1, 0, noise)
        samples = (signal * min(gain, 16) + (lowest + highest + 1) // 2).clip(lowest, highest).astype(np.int32)
        if receiver is marks.marked_receiver(meaning):
            marks.mark_as_simulated(samples)
        values |= receiver.stored(samples)
    try:
        return layout.encode(layout.blank(len(slots)), values | meaning.required | layout.constants)
    except ValueError as error:
        cure = "Change the config's simulation settings, or the declaration."
        raise InputError(f"a {meaning.title} tape cannot be simulated: {error}. {cure}") from error


def _record_seconds(meaning: Meaning, settings: dict[str, Any]) -> Fraction:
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

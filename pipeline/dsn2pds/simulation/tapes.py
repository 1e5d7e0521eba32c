"""Simulated records of the open-loop tape formats."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats import rsc116
from dsn2pds.formats.redr import fields, timing
from dsn2pds.records.layout import Records
from dsn2pds.simulation.signal import Downlink, random_source
from dsn2pds.times import SECOND, Integers

REDR_RATE = 10_000
_RECORDED_HZ = 2200
_MILLION = 1_000_000


@dataclass(frozen=True)
class Tape:
    """What a simulated tape records, and how its receiver is tuned."""

    start: int
    spacecraft: int
    antenna: int
    downlink: Downlink
    oscillator_hz: float = 41_500_000.0
    sample_rate: int = 300_000
    """Of an RSC-11-6 tape."""
    sweep_hz_per_s: float = 0.1045
    """How fast a REDR receiver's oscillator is swept, from `oscillator_hz` at the downlink's origin."""
    sky_hz: float | None = None
    sky_hz_per_s: float | None = None
    """The true S-band carrier at that origin, apart from its wander. By default the receiver follows it."""


def _as_received(tape: Tape) -> tuple[Downlink, float]:
    """The downlink and its first S-band frequency, after the swept receiver has taken its own frequency away."""
    multiplier, offset = fields.RECEIVER["S"]
    first = _RECORDED_HZ if tape.sky_hz is None else tape.sky_hz - (multiplier * tape.oscillator_hz + offset)
    drift = 0.0 if tape.sky_hz_per_s is None else tape.sky_hz_per_s - multiplier * tape.sweep_hz_per_s
    return replace(tape.downlink, drift_hz_per_s=drift), first


def redr_records(tape: Tape, slots: Integers) -> Records:
    """Return the REDR records of these slots, which count from 0 at the tape's start."""
    instants = tape.start + slots * timing.record_ns(REDR_RATE)
    seconds = instants // SECOND - tape.downlink.origin // SECOND
    # In the units that the records store: millionths of a hertz, and hundred-thousandths of a hertz a second.
    base = round(tape.oscillator_hz * _MILLION)
    sweep_rate = round(tape.sweep_hz_per_s * 100_000)
    downlink, first_hz = _as_received(tape)
    count = (base - fields.COUNTER_OFFSET_HZ * _MILLION) * seconds.astype(object) + sweep_rate * 5 * seconds**2
    noise = random_source("redr", tape.start, int(slots[0]))
    s_band, x_band = (
        downlink.real_samples(instants, 200 * n, REDR_RATE * n, first_hz, multiplier, mean, noise).clip(-128, 127)
        for n, multiplier, mean in ((1, 1.0, -8.5), (3, 11 / 3, -10.9))
    )
    opening = timing.tag_fields(np.array(tape.start))
    opening["second"] = opening["second"] // 100
    values: dict[str, Any] = {
        **timing.tag_fields(instants),
        **{f"{prefix}_{name}": value for prefix in ("creation", "start") for name, value in opening.items()},
        **fields.COMMANDED_FREQUENCY.split(base + sweep_rate * 10 * seconds),
        **fields.SYNTHESIZER_COUNT.split((count % (fields.COUNT_ROLLOVER * _MILLION)).astype(np.int64)),
        **fields.RAMP_START_FREQUENCY.split(base),
        **dict.fromkeys(("ad2_receiver", "ad3_receiver", "ad4_receiver", "receiver1_band"), 1),
        **dict.fromkeys(("poca_ready", "synthesizer_power", "synthesizer_lock", "poca_track", "poca_sweep"), 1),
        **{"receiver2_band": 2, "receiver1_filter": 6, "receiver2_filter": 6, "sweep_rate": sweep_rate},
        **{"sample_rate": REDR_RATE, "time_offset": SECOND // (20 * REDR_RATE) + 460, "predict_set": fields.SIMULATED},
        **{"spacecraft": tape.spacecraft, "antenna": tape.antenna, "s_sample": s_band},
        **{f"x_sample_{n + 1}": x_band[:, n::3] for n in range(3)},
    }
    return fields.LAYOUT.encode(fields.LAYOUT.blank(len(slots)), values)


def rsc116_records(tape: Tape, slots: Integers) -> Records:
    """Return the RSC-11-6 records of these slots. The first record of each second has a valid time tag."""
    instants = tape.start + slots * rsc116.SAMPLES_A_RECORD * SECOND // tape.sample_rate
    tagged = slots * rsc116.SAMPLES_A_RECORD % tape.sample_rate < rsc116.SAMPLES_A_RECORD
    _, day, hour, minute, nanosecond = times.split(instants)
    parts = {"day": day, "hour": hour, "minute": minute, "second": nanosecond // SECOND}
    noise = random_source("rsc116", tape.start, int(slots[0]))
    samples = tape.downlink.real_samples(
        instants, rsc116.SAMPLES_A_RECORD, tape.sample_rate, tape.sample_rate / 5, 1, 120, noise
    )
    values = {
        f"bcd_{name}_{weight}": part // weight % 10 * tagged
        for name, part in parts.items()
        for weight in (100, 10, 1)[name != "day" :]
    }
    values |= {"microsecond": nanosecond % SECOND // 1000 * tagged, "time_tag_valid": tagged, "tape_record": slots + 1}
    values |= {"spacecraft": tape.spacecraft, "source_station": tape.antenna, "tape_number": 1, "continuity": 1}
    values |= {"unused_3": rsc116.SIMULATED, "sample": samples.clip(0, 255)}
    return rsc116.LAYOUT.encode(rsc116.LAYOUT.blank(len(slots)), values)


RECORD_MAKERS = {"redr": redr_records, "rsc116": rsc116_records}

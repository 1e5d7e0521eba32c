"""The OLR field table, and the packing of its samples."""

import functools
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.iq_format import sample_field
from dsn2pds.records.layout import Columns, Field, Layout, Records, Repeat, words
from dsn2pds.times import Calendar, Integers

SIMULATED = int.from_bytes(b"SIMU", "little")
BANDS = {1: "S", 2: "X", 3: "Ka", 4: "Ku", 5: "L"}
_BAND_CODES = "0: unknown; " + "; ".join(f"{code}: {band}" for code, band in BANDS.items())
COEFFICIENTS = [f"channel_phase_polynomial_coefficient{power}" for power in range(4)]


def _double(name: str, unit: str, description: str) -> Field:
    return Field(name, 64, description, "float", unit)


def _coefficient(power: int, unit: str) -> Field:
    description = f"c{power}, the coefficient of t**{power} in the channel's phase, for t since time_tag_second_of_day."
    if power:
        description += " NaN in millisecond-predict mode."
    return _double(COEFFICIENTS[power], unit, description)


HEADER = Layout(
    Field("record_label", 32, "RDEF.", "text", constant=b"RDEF"),
    Field("record_length", 32, "Length of the record, which holds one second.", unit="byte"),
    Field("record_version_id", 16, "Version of the record's layout: 1."),
    Field("station_id", 16, "Number of the receiving antenna (DSS)."),
    Field("spacecraft_id", 16, "The DSN's number for the spacecraft."),
    Field("sample_size", 16, "Bits in each I and each Q: 1, 2, 4, 8 or 16.", unit="bit"),
    Field("sample_rate", 32, "Complex samples a second.", unit="Hz"),
    Field("validity_flag", 16, "The receiver's validity code. 0: no error. For the others, see 0222-Science."),
    Field(
        "agency_flag", 16, "0: not used; 1: ESA; 2: JAXA; 3: NASA. Bytes 133 to 172 are as named here only for NASA."
    ),
    _double("rf_to_if_downconv", "Hz", "Fixed down-conversion from RF to IF."),
    _double("if_to_channel_downconv", "Hz", "Fixed down-conversion from IF to the channel."),
    Field("time_tag_year", 16, "Year of the time tag (UTC)."),
    Field("time_tag_doy", 16, "Day of year of the time tag."),
    Field("time_tag_second_of_day", 32, "Whole second of day of the time tag.", unit="s"),
    _double("timetag_picoseconds_of_the_second", "ps", "Time from that second to the first sample."),
    _double("channel_accumulated_phase", "cycle", "Whole turns accumulated by the channel's phase polynomial."),
    *(_coefficient(power, unit) for power, unit in enumerate(["cycle", "cycle/s", "cycle/s**2", "cycle/s**3"])),
    *words("empty_fields1", 9, 32, "Spare word {}. The text SIMU in the first marks a simulated record."),
    Field("predict_pass_number", 16, "Pass number in the predictions."),
    Field("uplink_band", 8, f"Uplink band. {_BAND_CODES}."),
    Field("downlink_band", 8, f"Downlink band. {_BAND_CODES}."),
    Field("track_mode", 8, "1, 2 or 3 for one-, two- or three-way tracking; 4 for a relay."),
    Field("uplink_dss_id", 8, "Transmitting antenna; 0 for none."),
    Field("olr_id", 8, "Receiver: 31 to 38 for OLR1 to OLR8."),
    Field("olr_software_version", 8, "Version of the receiver's software."),
    Field("channel_power_calibration_factor", 32, "Turns dB of full scale into dBm.", "float", "dB"),
    _double("total_frequency_offset", "Hz", "The channel's centre less the predicted frequency."),
    Field("channel_number", 8, "Channel of the receiver, 0 to 127."),
    *words("empty_fields2", 19, 8, "Spare byte {}."),
    Field("end_label", 32, "-99999.", "signed", constant=-99_999),
    order="little",
)
TIME_TAG = ("time_tag_year", "time_tag_doy", "time_tag_second_of_day", "timetag_picoseconds_of_the_second")


def _first_sample_ns(stored: Columns) -> Integers:
    """After the whole second; -1 if that is no time within it."""
    picoseconds = stored["timetag_picoseconds_of_the_second"]
    return np.rint(np.where((picoseconds >= 0) & (picoseconds < 1e12), picoseconds / 1000, -1)).astype(np.int64)


def tag_instants(stored: Columns, calendar: Calendar) -> Integers:
    """Of each record's first sample."""
    year, day, second, _ = (stored[name] for name in TIME_TAG)
    whole = times.instant_in_day(calendar.years(year, day), day, second * times.SECOND)
    delay = _first_sample_ns(stored)
    return np.where((whole == times.NO_TIME) | (delay < 0), times.NO_TIME, whole + delay)


def sky_frequency(records: Records, seconds_after: Any) -> Any:
    """Of 0 Hz in the samples, so long after each record's first sample."""
    stored = HEADER.decode(records, [TIME_TAG[-1], "rf_to_if_downconv", "if_to_channel_downconv", *COEFFICIENTS])
    _, c1, c2, c3 = (stored[name] for name in COEFFICIENTS)
    with np.errstate(all="ignore"):
        t = stored[TIME_TAG[-1]] / 1e12 + seconds_after
        return stored["rf_to_if_downconv"] + stored["if_to_channel_downconv"] + (c1 + 2 * c2 * t + 3 * c3 * t**2)


@functools.cache
def record_layout(bits: int, word_count: int) -> Layout:
    """In a little-endian word the earliest sample has the lowest bits, I below Q. A label counts from a byte's top."""
    in_time_order = [sample_field(part, n, bits) for n in range(1, 16 // bits + 1) for part in "IQ"]
    a_byte = max(8 // bits, 1)
    samples = [field for at in range(0, len(in_time_order), a_byte) for field in in_time_order[at : at + a_byte][::-1]]
    area = Repeat("words", word_count, "32-bit words of samples, in time order.", tuple(samples))
    return Layout(*HEADER.items, area, order="little")


@functools.cache
def _byte_values(bits: int) -> Any:
    """For each byte, its values in time order."""
    stored = np.arange(256)[:, None] >> np.arange(0, 8, bits) & (1 << bits) - 1
    return (2 * (stored - (stored >> bits - 1 << bits)) + 1).astype(np.float32)


def unpack_samples(data: Records, bits: int) -> Any:
    """Complex samples, with a row for each row of sample bytes."""
    if bits == 16:
        parts = 2 * data.view("<i2").astype(np.float32) + 1
    else:
        parts = _byte_values(bits).take(data, axis=0).reshape(len(data), -1)
    return parts.view(np.complex64)


def pack_samples(samples: Any, bits: int) -> Records:
    """The reverse of `unpack_samples`, for odd whole values."""
    stored = samples.view(np.float32).astype(np.int32) >> 1 & (1 << bits) - 1
    in_words = stored.astype(np.uint32).reshape(len(samples), -1, 32 // bits) << np.arange(0, 32, bits, dtype=np.uint32)
    return np.asarray(in_words.sum(axis=2).astype("<u4").view(np.uint8))

"""The RSR field table (DSN 820-013, 0159-Science), and the packing of samples into 32-bit words."""

import functools
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.iq_format import sample_field
from dsn2pds.records.layout import Columns, Field, Layout, Records, Repeat, words
from dsn2pds.times import Calendar, Integers

SIMULATED = int.from_bytes(b"SIMU")
_WHEN = {1: "start", 2: "middle", 3: "end"}
_OR_NAN = "; NaN in MRO mode"


def _double(name: str, unit: str, description: str) -> Field:
    return Field(name, 64, description, "float", unit)


def _points(name: str, what: str) -> list[Field]:
    return [
        _double(f"{name}_{n}", "Hz", f"{what} at the {when} of the second. 0 from a WVSR{_OR_NAN if n > 1 else ''}.")
        for n, when in _WHEN.items()
    ]


def _coefficients(name: str, what: str, units: tuple[str, ...]) -> list[Field]:
    return [
        _double(
            f"{name}_{power + 1}",
            unit,
            f"Coefficient of u**{power} in the sub-channel's {what} polynomial, where u is the time since the "
            f"integer second{_OR_NAN if power > 0 else ''}.",
        )
        for power, unit in enumerate(units)
    ]


HEADER = Layout(
    Field("control_authority", 32, "Control authority of the SFDU label: NJPL.", "text"),
    Field("label_version", 8, "Version of the SFDU label: 2.", "text"),
    Field("label_class", 8, "Class of the SFDU label: I.", "text"),
    Field("label_reserved", 16, "Reserved: the characters 00 (12336) from an RSR, and 0 from a WVSR."),
    Field("data_description", 32, "Identifier of the data description: C997.", "text"),
    Field("sfdu_length_high", 32, "Length of the record less 20: high 32 bits.", constant=0),
    Field("sfdu_length", 32, "Length of the record less 20: low 32 bits.", unit="byte"),
    Field("aggregation_type", 16, "Type of the header aggregation CHDO: 1.", constant=1),
    Field("aggregation_length", 16, "Length of the header aggregation CHDO: 232.", unit="byte", constant=232),
    Field("primary_type", 16, "Type of the primary header CHDO: 2.", constant=2),
    Field("primary_length", 16, "Length of the primary header CHDO: 4.", unit="byte", constant=4),
    Field("major_class", 8, "Major data class: 21 for radio science."),
    Field("minor_class", 8, "Minor data class. 4: RSR. 5: WVSR."),
    Field("mission_id", 8, "Mission identifier; 255 when not used."),
    Field("format_code", 8, "Format code: 0."),
    Field("secondary_type", 16, "Type of the secondary header CHDO: 104.", constant=104),
    Field("secondary_length", 16, "Length of the secondary header CHDO: 220.", unit="byte", constant=220),
    Field("originator", 8, "Who made the record. 48: the DSN. 123: a WVSR."),
    Field("last_modifier", 8, "Who last changed the record. 48: the DSN. 123: a WVSR."),
    Field("software_id", 16, "Version of the receiver's software."),
    Field("sequence_number", 16, "Record sequence number. It wraps at 65536, may restart, and need not start at 0."),
    Field("complex_id", 8, "Signal processing center. 10: Goldstone. 40: Canberra. 60: Madrid. 21: test facility."),
    Field("antenna", 8, "Number of the receiving DSN antenna (DSS)."),
    Field("receiver_id", 8, "Receiver. 1: RSR 1A. 2: 1B. 3: 2A, and so on; above 6 for a WVSR."),
    Field("subchannel", 8, "Sub-channel of the receiver, from 1."),
    Field("secondary_reserved", 8, "Reserved."),
    Field("spacecraft", 8, "The DSN's number for the spacecraft."),
    Field("pass_number", 16, "Pass number in the predictions."),
    Field("uplink_band", 8, "Uplink band: S, X, or K for Ka.", "text"),
    Field("downlink_band", 8, "Downlink band: S, X, or K for Ka.", "text"),
    Field("tracking_mode", 8, "1, 2 or 3 for one-, two- or three-way tracking."),
    Field("uplink_antenna", 8, "Transmitting antenna; meaningful only in three-way tracking."),
    Field("gain_px_no", 8, "Expected ratio of signal power to noise density, which set the gain.", "signed", "dB-Hz"),
    Field("gain_if_bandwidth", 8, "Expected IF bandwidth, which set the gain.", unit="MHz"),
    Field("frequency_override_flag", 8, "0: tuned by the predictions. Otherwise: by frequency_override."),
    Field("attenuation", 8, "Attenuation before the digitizer.", unit="dB", scale="0.5"),
    Field("adc_rms", 8, "Root mean square of the digitizer's 8-bit samples.", unit="DN"),
    Field("adc_peak", 8, "Peak of the digitizer's 8-bit samples.", unit="DN"),
    Field("adc_year", 16, "Year when adc_rms and adc_peak were measured; 0 from a WVSR."),
    Field("adc_day", 16, "Day of year of that measurement; 0 from a WVSR."),
    Field("adc_second", 32, "Second of day of that measurement.", unit="s"),
    Field("bits_per_sample", 8, "Bits in each I and each Q: 1, 2, 4, 8 or 16.", unit="bit"),
    Field("data_error_count", 8, "Hardware errors during the record. Above 0, its samples may be corrupt."),
    Field("sample_rate", 16, "Complex samples a second.", unit="Hz", scale="1000"),
    Field("ddc_lo", 16, "Local oscillator of the digital down-converter.", unit="MHz"),
    Field("rf_to_if_lo", 16, "Local oscillator of the RF-to-IF down-converter.", unit="MHz"),
    Field("year", 16, "Year of the first sample (UTC)."),
    Field("day", 16, "Day of year of the first sample."),
    _double("second_of_day", "s", "Second of day of the first sample."),
    _double("predicts_time_shift", "s", "Time shift applied to the predictions."),
    _double("frequency_override", "Hz", "Frequency used in place of the predictions; see frequency_override_flag."),
    _double("predicts_frequency_rate", "Hz/s", "Frequency rate added to the predictions."),
    _double("predicts_frequency_offset", "Hz", "Frequency offset added to the predictions."),
    _double("subchannel_frequency_offset", "Hz", "Frequency offset added to this sub-channel."),
    *_points("rf_point", "Predicted sky frequency"),
    *_points("subchannel_point", "Sub-channel frequency"),
    *_coefficients("frequency_coefficient", "frequency", ("Hz", "Hz/s", "Hz/s**2")),
    _double("accumulated_phase", "cycle", "Whole turns accumulated by the sub-channel's phase polynomial."),
    *_coefficients("phase_coefficient", "phase", ("cycle", "cycle/s", "cycle/s**2", "cycle/s**3")),
    Field("gain_multiplier", 32, "Adjustment of the filter gain. Spare before 2004; 0 from a WVSR.", "float"),
    *words("reserved", 3, 32, "Reserved word {}. The text SIMU in the first marks a simulated record."),
    Field("data_type", 16, "Type of the data CHDO: 10.", constant=10),
    Field("data_length", 16, "Length of the samples that follow.", unit="byte"),
)
TEXT_CONSTANTS = {"control_authority": b"NJPL", "label_version": b"2", "label_class": b"I", "data_description": b"C997"}
TIME_TAG = ("year", "day", "second_of_day")


def tag_instants(stored: Columns, calendar: Calendar) -> Integers:
    """The SIS allows second 86400 on any day. Where that is no leap second, it is the next day's first."""
    seconds = stored["second_of_day"]
    midnight = times.instant(calendar.years(stored["year"], stored["day"]), stored["day"])
    possible = (seconds >= 0) & (seconds < 86_401) & (midnight != times.NO_TIME)
    elapsed = np.rint(np.where(possible, seconds, 0) * times.SECOND).astype(np.int64)
    return np.where(possible, midnight + elapsed, times.NO_TIME)


@functools.cache
def record_layout(bits: int, word_count: int) -> Layout:
    """Q is in the high half of a word and I in the low; in each, the earliest sample is least significant."""
    samples = tuple(sample_field(part, n, bits) for part in "QI" for n in range(16 // bits, 0, -1))
    return Layout(*HEADER.items, Repeat("words", word_count, "32-bit words of samples, in time order.", samples))


@functools.cache
def _half_word_values(bits: int) -> Any:
    """For each 16-bit half word, its sample values in time order."""
    stored = np.arange(1 << 16)[:, None] >> np.arange(0, 16, bits) & (1 << bits) - 1
    return (2 * (stored - (stored >> bits - 1 << bits)) + 1).astype(np.float32)


def unpack_samples(data: Records, bits: int) -> Any:
    """Complex samples, with a row for each row of sample bytes."""
    samples = np.empty((len(data), data.shape[1] * 4 // bits), np.complex64)
    for part, half in ((samples.imag, 0), (samples.real, 1)):
        if bits == 16:
            part[...] = data.view(">i2")[:, half::2]
        else:
            part[...] = _half_word_values(bits).take(data.view(">u2")[:, half::2], axis=0).reshape(samples.shape)
    if bits == 16:
        parts = samples.view(np.float32)
        parts *= 2
        parts += 1
    return samples


def pack_samples(samples: Any, bits: int) -> Records:
    """The reverse of `unpack_samples`, for odd whole values."""
    halves = np.empty((len(samples), samples.shape[1] * bits // 16, 2), ">u2")
    for part, half in ((samples.imag, 0), (samples.real, 1)):
        stored = (part.astype(np.int32) >> 1 & (1 << bits) - 1).reshape(len(samples), -1, 16 // bits)
        halves[:, :, half] = (stored << np.arange(0, 16, bits)).sum(axis=2)
    return halves.reshape(len(samples), -1).view(np.uint8)

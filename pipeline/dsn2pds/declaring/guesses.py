"""What a label cannot say, offered by the fields' names: the counter, the spacecraft, the receivers and the constants.

Where the data file is at hand, it bears each guess out or rules it out.
"""

import re
from dataclasses import dataclass

from dsn2pds.declaring import evidence
from dsn2pds.declaring.evidence import FirstRecords
from dsn2pds.declaring.model import LabelField
from dsn2pds.declaring.rows import DraftTable
from dsn2pds.declaring.samples import SampleEntry
from dsn2pds.declaring.time_guess import TimeGuess, guess_time, tag_seconds
from dsn2pds.formats.declared.lookup import RATE_UNITS

_COUNTER = r"(rec|record|frame|block|sequence|seq)_?(number|num|no|nr|count|counter|index|id)$|^(count|counter|record)$"
_SPACECRAFT = r"spacecraft|space_craft|^s_?c(_?id|_number|_no)?$|scft"
_ANTENNA = r"antenna|station|(^|_)(dss|fea)($|_)"
_NOT_THE_ANTENNA = r"secondary|uplink|transmit|config|(^|_)rf|complex|flag|mode|status|azimuth|elevation"
_RATE = r"sampl\w*_(rate|frequency)|samples_per_sec|^s?rate$|(adc|a_d|converter)_rate"
_LENGTH = r"(record|block|frame|rec)_?(length|len|size|words|bytes)|^(length|words)$|word_count"
_SYNC = r"sync(?!\w*(status|lock|flag|error))|magic|marker|signature|(format|record)_(id|type|code)$"
_MODE = r"mode|conversion|resolution|(eight|twelve|8|12)_bit|select|signal_to|bits_per"
_TUNING = r"poca\w*freq|(commanded|oscillator|synthesizer|tuning|lo)_freq"
_BANDS = ("s", "x", "ka", "ku")
_RATE_TOLERANCE = 0.05


@dataclass(frozen=True)
class ReceiverGuess:
    """A likely entry of `receivers`."""

    samples: list[SampleEntry]
    band: str
    """Empty unless the fields' names tell it."""

    @property
    def samples_a_record(self) -> int:
        return sum(entry.turns for entry in self.samples)


@dataclass(frozen=True)
class Guesses:
    """The likely settings. A name is empty where no field is likely."""

    counter: str
    spacecraft: str
    antenna: str
    time: TimeGuess
    receivers: list[ReceiverGuess]
    sample_rate: str
    """The first receiver's."""
    measured_rate: float | None
    """That rate, as the data file's time tags show it."""
    tuning_field: str
    constants: dict[str, int | bytes]
    """Those that go into the field table."""
    modes: dict[str, int | bytes]
    """Steady fields that seem to tell the recorder's mode."""
    other_steady: dict[str, int | bytes]


def guess(table: DraftTable, records: FirstRecords | None) -> Guesses:
    """The likely settings for a field table, and for the first records of its file if there are any."""
    whole = [each for each in table.quantities if each.name not in table.sums]
    integers = [each for each in whole if each.is_integer]
    time = guess_time(table.quantities)
    time_names = {each.name for members in time.fields.values() for each in members}
    counter = _counter([each for each in integers if each.name not in time_names], records)
    spacecraft = _steady_number(_named(integers, _SPACECRAFT, "time|clock|event"), records)
    receivers = _receivers(table.samples)
    measured_rate = _measured_rate(table, time, receivers, records)
    steady = _steady_values([each for each in whole if each.name not in time_names | {counter}], records)
    constants = _constants(whole, steady, spacecraft) if records else _length_as_constant(whole, table.nbytes)
    modes = {name: value for name, value in steady.items() if re.search(_MODE, name) and name not in constants}
    return Guesses(
        counter=counter,
        spacecraft=spacecraft,
        antenna=_steady_number(_named(integers, _ANTENNA, _NOT_THE_ANTENNA), records),
        time=time,
        receivers=receivers,
        sample_rate=_sample_rate(_named(whole, _RATE), receivers, measured_rate, records),
        measured_rate=measured_rate,
        tuning_field=next((each.name for each in _named(table.quantities, _TUNING)), ""),
        constants=constants,
        modes=modes,
        other_steady={name: value for name, value in steady.items() if value and name not in constants | modes},
    )


def _named(fields: list[LabelField], pattern: str, unless: str = "^$") -> list[LabelField]:
    """The numbers whose names fit one pattern and not the other."""
    numbers = (each for each in fields if each.type != "text")
    return [each for each in numbers if re.search(pattern, each.name) and not re.search(unless, each.name)]


def _counter(fields: list[LabelField], records: FirstRecords | None) -> str:
    """The first field that is named as a counter; or, with records at hand, the likeliest that does count them."""
    unscaled = [each for each in fields if each.scale == "1" and each.bits > 1]
    named = _named(unscaled, _COUNTER, "tape|file")
    if records and records.count > 1:
        named = [each for each in [*named, *unscaled] if records.counts_records(each.name)]
    return named[0].name if named else ""


def _steady_number(fields: list[LabelField], records: FirstRecords | None) -> str:
    """The first of these fields that, in any records at hand, has one value that can be a DSN number."""
    for each in fields:
        if records is None or records.steady_value(each.name) in range(1, 256):
            return each.name
    return ""


def _receivers(groups: list[list[SampleEntry]]) -> list[ReceiverGuess]:
    """A receiver for each group of turns; or one for each band, if the names of all its fields tell a band."""
    receivers = []
    for entries in groups:
        bands = [_band_in(entry.high.name) for entry in entries]
        if not all(bands):
            bands = [""] * len(entries)
        for band in dict.fromkeys(bands):
            own = [entry for entry, its_band in zip(entries, bands, strict=True) if its_band == band]
            receivers.append(ReceiverGuess(own, band))
    return receivers


def _band_in(name: str) -> str:
    """The band in a name such as x_band_sample or s_sample; nothing if it tells none."""
    found = re.search(rf"(?:^|_)({'|'.join(_BANDS)})_?(?:band|sample)", name)
    return found[1] if found else ""


def _measured_rate(
    table: DraftTable, time: TimeGuess, receivers: list[ReceiverGuess], records: FirstRecords | None
) -> float | None:
    """The first receiver's samples a second, by the time tags of the records at hand."""
    if not (records and receivers and time.fields):
        return None
    parts = {name: [row.field for row in table.rows if row.field.part_of == name] for name in table.sums}
    seconds = evidence.record_seconds(tag_seconds(time, records, parts))
    return receivers[0].samples_a_record / seconds if seconds else None


def _sample_rate(
    fields: list[LabelField], receivers: list[ReceiverGuess], measured: float | None, records: FirstRecords | None
) -> str:
    """The first receiver's `sample_rate`: a field times a number, a number, or nothing.

    A field usually gives the rate of one converter. The time tags show how many converters take turns on the receiver;
    without them, that is taken to be the number of its fields.
    """
    if not receivers:
        return ""
    if measured is None or records is None:
        return _times(len(receivers[0].samples), fields[0].name) if fields else ""
    for each in fields:
        rate = float(records.values(each.name)[0]) * float(each.scale) * RATE_UNITS.get(each.unit.lower(), 1)
        multiple = measured / rate if rate > 0 else 0
        if round(multiple) and abs(multiple / round(multiple) - 1) < _RATE_TOLERANCE:
            return _times(round(multiple), each.name)
    return str(round(measured)) if abs(measured - round(measured)) < 1e-6 * measured else ""


def _times(multiple: int, name: str) -> str:
    return name if multiple == 1 else f"{multiple} * {name}"


def _steady_values(fields: list[LabelField], records: FirstRecords | None) -> dict[str, int | bytes]:
    """The value of each field that does not change in the records at hand, and that a declaration can write."""
    steady = {}
    for each in fields:
        value = records.steady_value(each.name) if records else None
        if isinstance(value, bytes) and not (len(value) == each.bits // 8 and re.fullmatch(b"[!-~][ -~]*", value)):
            continue
        # A BCD digit above 9 would be read as another number.
        if value is not None and (each.type != "bcd" or len(str(value)) <= each.bits // 4):
            steady[each.name] = value
    return steady


def _constants(fields: list[LabelField], steady: dict[str, int | bytes], spacecraft: str) -> dict[str, int | bytes]:
    """The steady values that are likely to hold on every tape of the format, and not only on this one.

    Those are a record's length and its sync words. Failing these, the spacecraft's number serves, or else the widest
    steady field. A year or an antenna would shut other tapes out, and a zero marks nothing.
    """
    marking = [each for each in fields if steady.get(each.name)]
    chosen = [each for each in marking if re.search(f"{_LENGTH}|{_SYNC}", each.name)]
    chosen = chosen or [each for each in marking if each.name == spacecraft]
    chosen = chosen or sorted(marking, key=lambda each: -each.bits)[:1]
    return {each.name: steady[each.name] for each in chosen}


def _length_as_constant(fields: list[LabelField], record_nbytes: int) -> dict[str, int | bytes]:
    """With no records at hand: the record's length, if a field holds it and its unit says in what."""
    for each in _named(fields, _LENGTH):
        unit_nbytes = {"byte": 1, "word": 2}.get(each.unit.lower().removesuffix("s"))
        if unit_nbytes and each.type == "unsigned" and record_nbytes // unit_nbytes < 1 << each.bits:
            return {each.name: record_nbytes // unit_nbytes}
    return {}

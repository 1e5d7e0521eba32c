"""A tape format made from a declaration.

`DeclaredTape` answers from the declaration's `Meaning` what a built-in tape format answers in code. So a declared tape
is scanned, restored, tabulated and plotted as any other is. `TapeFormat` and `Format` say what each method is for.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.declared import digits, marks, recognition, tables
from dsn2pds.formats.declared.cells import value_text
from dsn2pds.formats.declared.declaration import DeclarationText
from dsn2pds.formats.declared.given import FromField, settings_model
from dsn2pds.formats.declared.meaning import Meaning
from dsn2pds.formats.declared.receivers import DeclaredReceiver, named_receivers
from dsn2pds.formats.samples import sample_rows
from dsn2pds.formats.tape import TapeFacts, TapeFormat
from dsn2pds.records import columns
from dsn2pds.records.arrays import Mask
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.model import Block, Contents
from dsn2pds.records.observation import Band, Observation, Receiver
from dsn2pds.times import NO_TIME, SECOND, Calendar, Integers
from dsn2pds.wording import listed


class DeclaredTape(TapeFormat):
    """The format that a declaration describes, whether a user's or one that is shipped."""

    collection = "data"
    extension = "odr"
    scan_settings = ("year", "start", "sample_rate")

    def __init__(self, declaration: DeclarationText, is_shipped: bool = False) -> None:
        meaning = declaration.meaning()
        self.declaration = declaration
        self.meaning = meaning
        self._clock = meaning.clock
        self.name = declaration.name
        self.title = meaning.title
        self.layout = meaning.layout
        self.skip_if_unconfigured = is_shipped
        self.settings = settings_model(meaning.settings, meaning.clock.has_year)
        self.header_nbytes = meaning.header_nbytes
        self.has_replacement = meaning.replacement is not None
        self.replacement_rule = marks.replacement_rule(meaning)
        self.first_sample_rule = meaning.first_sample.rule
        self.faults = tuple(f"wrong constant in {name}" for name in self.layout.constants)
        self.has_weak_marker = recognition.has_weak_marker(self.layout)
        self.holds_year = meaning.clock.has_year
        self.holds_time = bool(meaning.clock.names)
        self.tag_step_ns = meaning.clock.step_ns
        self.number_field = meaning.counter.field.name if meaning.counter else None
        steady = _steady_fields(meaning)
        self.identity = {name: name for name in steady if self.layout.fields[name].is_integer}
        surveyed = [*steady, *meaning.clock.names, *meaning.clock.valid, self.number_field]
        self.survey_fields = tuple(dict.fromkeys(filter(None, surveyed)))

    @property
    def number_modulus(self) -> int:
        return self.meaning.counter.modulus if self.meaning.counter else 1

    @property
    def sample_bytes(self) -> slice:
        return self.meaning.sample_bytes

    def recognises(self, head: bytes) -> bool:
        return recognition.holds_records(self.meaning, self.default_scan_rules, head)

    def record_starts(self, data: bytes) -> Integers:
        """The offsets, in some bytes, at which this format's constants hold and the time is possible."""
        return recognition.record_starts(self.default_scan_rules, data)

    def meets_requirements(self, head: bytes) -> bool:
        """True if most records in a file's first bytes have the values under `requires`."""
        return recognition.meets_requirements(self.meaning, self.default_scan_rules, head)

    def fault(self, records: Records) -> Any:
        """For each record, the number (from 1) of the first constant that it breaks; 0 if it breaks none."""
        stored = self.layout.decode(records, self.layout.constants)
        broken = [stored[name] != constant for name, constant in self.layout.constants.items()]
        return np.select(broken, range(1, len(broken) + 1))

    def tags(self, stored: Columns, calendar: Calendar) -> Integers:
        return self._clock.instants(stored, calendar)

    def has_tag(self, stored: Columns) -> Any:
        return self._clock.has_own_tag(stored)

    def record_ns(self, stored: Mapping[str, Any], settings: Mapping[str, Any]) -> Fraction | None:
        given_rate, samples_a_record = self.meaning.rates[0]
        rate = given_rate.value(stored, settings)
        return Fraction(samples_a_record * SECOND, rate) if rate and rate > 0 else None

    def is_simulated(self, records: Records) -> Any:
        return marks.is_simulated(self.meaning, records)

    def doubts(self, records: Records) -> dict[str, Mask]:
        layout = self.layout
        doubts = {}
        if form := self.meaning.replacement:
            reason = f"it has a replacement's mark, but its samples are not all {form.fill}"
            doubts[reason] = layout.holds(records, form.mark)
        # A tag that is not valid may hold anything.
        has_valid_tag = layout.holds(records, self._clock.valid)
        doubts["a digit of its time is above 9"] = has_valid_tag & ~layout.digits_hold(records, self._clock.names)
        for field in self.meaning.shown:
            if digits.bcd_parts(field) and field.name not in self._clock.names:
                reason = f"a digit of {field.name} is above 9, so that value is missing"
                doubts[reason] = ~layout.digits_hold(records, [field.name])
        is_real = ~self.fabricated(records)
        return {reason: is_real & applies for reason, applies in doubts.items()}

    def fabricated(self, records: Records) -> Mask:
        return marks.is_replacement(self.meaning, records)

    def fabricate(self, slots: Integers, before: Block, after: Block, contents: Contents) -> Records:
        form = self.meaning.replacement
        assert form, "a format with no replacement record is never asked for one"
        instants = self.slot_instants(slots, contents)
        return marks.replacements(self.meaning, form, before.records, slots - before.slots, instants)

    def is_dated(self, contents: Contents) -> bool:
        if self._clock.has_day:
            return super().is_dated(contents)
        return bool(contents.calendar.start and self.record_ns(self.first_dating_record(contents), contents.settings))

    def require_dated(self, contents: Contents) -> None:
        """Refuse to give times while the config has not given a setting that they need."""
        if not self.is_dated(contents) and (needed := _open_settings(contents)):
            raise InputError(
                f"{self.title} records do not tell their {listed(needed)}, without which they have no times"
            )
        super().require_dated(contents)

    def observe(self, contents: Contents) -> Observation:
        first = self.first_dating_record(contents)
        self._check_requirements(first)
        self._check_rates(first, contents.settings)
        receivers = self._receivers(contents)
        polarizations = {each.polarization for each in receivers.values()}
        seen = Observation(
            spacecraft=self.meaning.spacecraft.value(first, contents.settings) or 0,
            antennas=sorted({each.antenna for each in receivers.values() if each.antenna}),
            bands=list(dict.fromkeys(each.band for each in receivers.values())),
            start=None,
            stop=None,
            simulated=TapeFacts.of(contents).simulated,
            polarization="m" if len(polarizations) > 1 else polarizations.pop(),
            receivers=receivers,
        )
        if self.is_dated(contents):
            seen.start, seen.stop = map(int, self.span(contents))
            seen.gaps = self.gaps(contents)
            seen.record_ns = int(self.record_ns(first, contents.settings) or 0)
        return seen

    def tables(self, contents: Contents) -> list[columns.Table]:
        header = tables.header_table(self.meaning, contents)
        return [header, *tables.sample_tables(self.meaning, contents.records, self._receivers(contents))]

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        if key != tables.HEADERS:
            return sample_rows(block, self.samples(block, contents, key.removesuffix("_samples")))
        stored = self.layout.decode(block.records)
        return {
            "record_number": block.numbers,
            "time": self._time_column(block, stored, contents),
            "fabricated": self.fabricated(block.records).astype(int),
        } | tables.header_values(self.meaning, block.records, stored)

    def bands(self, contents: Contents) -> list[Band]:
        length = self.record_ns(self.first_dating_record(contents), contents.settings)
        return [
            Band(name, round(receiver.samples_a_record * SECOND / length) if length else 0, *receiver.limits)
            for name, receiver in zip(self._receivers(contents), self.meaning.receivers, strict=True)
        ]

    def samples(self, block: Block, contents: Contents, band: str) -> Any:
        return self._receiver(contents, band).samples(self.layout, block.records)

    def sample_delay_ns(self, block: Block, contents: Contents) -> Any:
        record_ns = self.record_ns(self.first_dating_record(contents), contents.settings)
        return self.meaning.first_sample.nanoseconds(self.layout, block.records, record_ns or Fraction(0))

    def sky_frequency(self, block: Block, contents: Contents, band: str, seconds_after: float = 0.0) -> Any:
        """A declared tuning has no sweep, so `seconds_after` changes nothing. A replacement record has no tuning."""
        tuning = self._receiver(contents, band).tuning
        if tuning is None:
            return super().sky_frequency(block, contents, band, seconds_after)
        return np.where(self.fabricated(block.records), np.nan, tuning.sky_frequency(self.layout, block.records))

    def tuning_formulas(self, contents: Contents) -> dict[str, str]:
        """By the name of each receiver that has a tuning, the sky frequency of a recorded frequency f."""
        pairs = zip(self._receivers(contents), self.meaning.receivers, strict=True)
        return {name: receiver.tuning.formula for name, receiver in pairs if receiver.tuning}

    def _receiver(self, contents: Contents, name: str) -> DeclaredReceiver:
        """The receiver that has this name in a recording, in any case."""
        index = [each.lower() for each in self._receivers(contents)].index(name.lower())
        return self.meaning.receivers[index]

    def _receivers(self, contents: Contents) -> dict[str, Receiver]:
        """This recording's receivers by name, in the declaration's order."""
        return named_receivers(self.meaning.receivers, self.first_dating_record(contents), contents.settings)

    def _time_column(self, block: Block, stored: Columns, contents: Contents) -> Integers:
        """The values of the .hdr's `time`: NO_TIME where a tag is not valid, or no date is known."""
        has_date = self.holds_year or self.is_dated(contents) or (self._clock.has_day and contents.calendar.year)
        if not has_date:
            return np.full(len(block.records), NO_TIME)
        if not self.holds_time:
            return self.instants(block, contents)
        usable = self._clock.is_valid(stored) & self.layout.digits_hold(block.records, self._clock.names)
        return np.where(usable, self.tags(stored, contents.calendar), NO_TIME)

    def _check_requirements(self, first: Mapping[str, Any]) -> None:
        """Refuse a tape whose first sound record lacks a value that is under `requires`."""
        for name, value in self.meaning.required.items():
            if first[name] != (value.decode() if isinstance(value, bytes) else value):
                raise InputError(
                    f"{name} is {first[name]}, but {self.title} requires {value_text(value)}. Such a tape needs "
                    "a declaration of its own."
                )

    def _check_rates(self, first: Mapping[str, Any], settings: Mapping[str, Any]) -> None:
        """Refuse a tape that has no sample rate, or whose receivers would fill one record in different times."""
        rates = [(rate, rate.value(first, settings), count) for rate, count in self.meaning.rates]
        for rate, value, _ in rates:
            if isinstance(rate, FromField) and value <= 0:
                raise InputError(f"{rate.field.name} gives no sample rate; check sample_rate in the declaration")
        if len({Fraction(value, count) for _, value, count in rates if value}) > 1:
            shown = listed(f"{count} samples at {value} a second" for _, value, count in rates)
            raise InputError(f"{shown} cannot share a record; check each sample_rate in the declaration")


def _steady_fields(meaning: Meaning) -> list[str]:
    """The fields that stay the same all through a tape: its spacecraft, antennas, rates and `requires`."""
    given = [meaning.spacecraft]
    given += [each.antenna for each in meaning.receivers]
    given += [rate for rate, _ in meaning.rates]
    return [*(each.field.name for each in given if isinstance(each, FromField)), *meaning.required]


def _open_settings(contents: Contents) -> list[str]:
    """The settings that a record's time needs, and that the config has not given."""
    return [name for name in DeclaredTape.scan_settings if name in contents.settings and not contents.settings[name]]

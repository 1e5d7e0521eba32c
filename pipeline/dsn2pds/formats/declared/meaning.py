"""What a declaration's settings say of the fields in its table, or why they make no sense."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import pydantic

from dsn2pds.formats.declared import cells, model
from dsn2pds.formats.declared.clock import HOUR, MINUTE, Clock, Counter, Terms
from dsn2pds.formats.declared.field_table import Row
from dsn2pds.formats.declared.receivers import SETTINGS, DeclaredReceiver, FromField, FromSetting, Given
from dsn2pds.records.exact import Joined
from dsn2pds.records.layout import Field, Layout, Repeat
from dsn2pds.times import SECOND
from dsn2pds.user_input.problems import dotted, line_of, refusal
from dsn2pds.user_input.yaml_source import Location

LEAST_SAMPLES = 16
_TIME_KEYS = {"hour": HOUR, "minute": MINUTE, "second": SECOND, "millisecond": 10**6, "microsecond": 1000}
_TIME_KEYS["nanosecond"] = 1
_TIME_UNITS = _TIME_KEYS | {"h": HOUR, "min": MINUTE, "s": SECOND, "sec": SECOND, "ms": 10**6, "us": 1000, "ns": 1}
_TIME_UNITS |= {"cs": 10**7, "centisecond": 10**7, "msec": 10**6, "usec": 1000}
_RATE_UNITS = {"khz": 1000, "ksps": 1000, "mhz": 10**6, "msps": 10**6}
_LEFT_TO_THE_CONFIG = "config"
Values = dict[str, int | bytes]


@dataclass(frozen=True)
class Meaning:
    title: str
    description: str
    layout: Layout
    shown: list[Field]
    """The fields that the table of headers holds."""
    sums: list[Joined]
    spacecraft: Given
    counter: Counter | None
    clock: Clock
    receivers: list[DeclaredReceiver]
    rates: list[tuple[Given, int]]
    """Sample rates, each with the samples a record that it is for. The first says how long a record lasts."""
    required: Values
    mark: Values
    fill: int
    settings: list[FromSetting]

    @property
    def sample_bytes(self) -> slice:
        """From the first sample to the last."""
        fields = {field for each in self.receivers for field in each.fields}
        groups = [item for item in self.layout.items if isinstance(item, Repeat) and fields.intersection(item.fields)]
        starts = self.layout.start_bit
        return slice(starts[groups[0].name] // 8, (starts[groups[-1].name] + groups[-1].bits) // 8)


class Interpreter:
    def __init__(self, path: Path, lines: dict[Location, int], rows: list[Row], layout: Layout) -> None:
        self._path, self._lines, self._layout = path, lines, layout
        self._rows = {row.field.name: row for row in rows}
        self._settings: list[FromSetting] = []
        self._roles: dict[str, Location] = {}
        self._sums: dict[str, list[Field]] = {}

    def meaning(self, form: model.Form) -> Meaning:
        with self._at("record_bytes"):
            if cells.whole_number(form.record_bytes) != self._layout.nbytes:
                raise ValueError(
                    f"is {form.record_bytes}, but the fields end after {self._layout.nbytes} bytes. Declare every bit."
                )
        with self._at("fields"):
            if not self._layout.constants:
                raise ValueError(
                    "no field has a constant, so a record cannot be told from other bytes. Give one to a sync word, "
                    "a record length, the spacecraft's number or any other field that never changes."
                )
        sums = [self._sum(name, parts) for name, parts in form.sums.items()]
        clock = self._clock(form.time)
        spacecraft = self._given("spacecraft", form.spacecraft, ("spacecraft",))
        counter = self._counter(form.number, clock)
        receivers = self._receivers(form.receivers)
        rates = self._rates(form.receivers, receivers)
        required = self._values(form.requires, "requires")
        mark, fill = self._replacement(form.replacement, receivers, clock)
        shown = [self._layout.fields[name] for name in self._layout.fields if self._is_shown(name)]
        return Meaning(
            form.title,
            " ".join((form.description or "").split()),
            self._layout,
            shown,
            sums,
            spacecraft,
            counter,
            clock,
            receivers,
            rates,
            required,
            mark,
            fill,
            self._settings,
        )

    @contextlib.contextmanager
    def _at(self, *place: str | int) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            cause = error.errors()[0]["msg"] if isinstance(error, pydantic.ValidationError) else error
            raise refusal(self._path, [(line_of(place, self._lines), f"{dotted(place)}: {cause}")]) from None

    def _is_shown(self, name: str) -> bool:
        return name in self._rows and (not self._rows[name].is_spare or name in self._roles)

    def _row(self, text: str) -> Row:
        name = cells.field_name(text)
        if name not in self._rows:
            raise ValueError(f"the field table has no field {text!r}{cells.hint(name, self._rows)}")
        return self._rows[name]

    def _field(self, text: str) -> Field:
        declared = self._row(text).field
        field = self._layout.fields.get(declared.name)
        if field is None or field.bits != declared.bits:
            raise ValueError(f"{declared.name} is repeated or spare; this needs a field of its own, such as unsigned")
        return field

    def _number(self, text: str, place: Location) -> Field:
        field = self._field(text)
        if field.kind == "text":
            raise ValueError(f"{field.name} is text, but this needs a number")
        self._roles.setdefault(field.name, place)
        return field

    def _values(self, given: dict[str, str], *place: str) -> Values:
        values: Values = {}
        for name, text in given.items():
            with self._at(*place, name):
                field = self._field(name)
                values[field.name] = cells.stored_value(field, text)
        return values

    def _sum(self, given: str, names: list[str]) -> Joined:
        with self._at("sums", given):
            name, parts = cells.field_name(given), [self._field(each) for each in names]
            taken = [part for each in (*self._sums.values(), parts) for part in each]
            if name in self._rows or name in self._sums:
                raise ValueError("is the name of a field already; choose another")
            if not parts or not all(part.is_integer for part in parts) or len(set(taken)) < len(taken):
                raise ValueError("needs whole-number fields, and each may be in one sum only, once")
            if len(units := {part.unit for part in parts if part.unit}) > 1:
                raise ValueError("its parts have different units; give them one, and scales to match")
        self._sums[name] = parts
        return Joined(name, tuple(parts), "The sum of its parts, each times its scale.", next(iter(units), None))

    def _setting(self, kind: str, text: str | None, suffix: str = "") -> FromSetting:
        default = None
        if text and text.lower() != _LEFT_TO_THE_CONFIG:
            value = cells.whole_number(text) if cells.is_whole_number(text) else text.lower()
            default = pydantic.TypeAdapter(SETTINGS[kind][0]).validate_python(value)
        self._settings.append(FromSetting(kind, kind + suffix, default))
        return self._settings[-1]

    def _given(self, kind: str, text: str | None, place: Location, suffix: str = "") -> Given:
        """A field, perhaps times a number; a value; or nothing, which leaves it to the config."""
        with self._at(*place):
            if kind in ("band", "polarization") or not _names_a_field(text):
                return self._setting(kind, text, suffix)
            factors = sorted(re.split(r"\s*\*\s*", str(text), maxsplit=1), key=cells.is_whole_number)
            field, times = self._number(factors[0], place), cells.whole_number([*factors, "1"][1])
            weight = Fraction(field.factor) * times * _RATE_UNITS.get((field.unit or "").lower(), 1)
            if weight <= 0:
                raise ValueError("needs a positive factor")
            return FromField(field, weight)

    def _clock(self, time: model.Time) -> Clock:
        terms = {key: self._terms(key, getattr(time, key)) for key in ("year", "month", "day", *_TIME_KEYS)}
        year, month, day, hour, minute, *seconds = terms.values()
        second = tuple(term for each in seconds for term in each)
        clock = Clock(year, month, day, hour, minute, second, time.epoch, self._values(time.valid, "time", "valid"))
        with self._at("time"):
            if fixed := [name for name in clock.valid if name in self._layout.constants]:
                raise ValueError(f"{fixed[0]} has a constant, so it cannot tell whether a time is valid")
            if len(set(clock.names)) < len(clock.names):
                raise ValueError("names one field twice")
            if (clock.names or clock.valid or clock.epoch) and not second:
                raise ValueError("needs `second`: of the minute, of the day, or since the epoch")
            if time.epoch and (time.year or month):
                raise ValueError("counts from an epoch, so it can have no year or month")
            if (time.year or month) and not day:
                raise ValueError("has a year or a month, but no field for the day")
        with self._at("time", "year"):
            if not clock.has_day:
                self._setting("start", None)
            elif not clock.has_year:
                self._setting("year", next(iter(time.year), None))
        return clock

    def _terms(self, key: str, names: list[str]) -> Terms:
        with self._at("time", key):
            if key == "year" and len(names) == 1 and not _names_a_field(names[0]):
                return ()
            parts = [self._sums.get(cells.field_name(name)) for name in names]
            each = [[part.name for part in sum_] if sum_ else [name] for name, sum_ in zip(names, parts, strict=True)]
            fields = [self._number(name, ("time", key)) for group in each for name in group]
            return tuple((field, _weight(key, field)) for field in fields)

    def _counter(self, number: model.Number | None, clock: Clock) -> Counter | None:
        with self._at("number"):
            if number is None:
                if not clock.second:
                    raise ValueError("a record needs a number or a time, or lost records could not be found")
                return None
            field = self._number(number.field, ("number",))
            if not field.is_integer or field.scale != "1" or field.constant is not None or field.name in clock.names:
                raise ValueError(f"{field.name} must be a whole number with no scale, constant or part in the time")
            first, last = (
                limit if text is None else int(cells.stored_value(field, text))
                for text, limit in zip((number.first, number.last), field.writable_limits, strict=True)
            )
            if first >= last:
                raise ValueError("`first` must be below `last`")
        return Counter(field, first, last)

    def _receivers(self, forms: list[model.ReceiverSection]) -> list[DeclaredReceiver]:
        receivers = []
        for index, form in enumerate(forms):
            with self._at("receivers", index, "samples"):
                fields, count = self._sample_fields(form.samples, ("receivers", index))
            suffix = f"_{index + 1}" if forms[1:] else ""
            antenna, band, polarization = (
                self._given(key, getattr(form, key), ("receivers", index, key), suffix)
                for key in ("antenna", "band", "polarization")
            )
            receivers.append(DeclaredReceiver(fields, count, antenna, band, polarization))
        with self._at("receivers"):
            for name, row in self._rows.items():
                if row.repeat > 1 and not row.is_spare and name not in self._roles:
                    raise ValueError(f"none takes the repeated field {name}. Add it to one, or give it the type spare.")
            if max(each.samples_a_record for each in receivers) < LEAST_SAMPLES:
                raise ValueError(f"one of them needs at least {LEAST_SAMPLES} samples a record")
        return receivers

    def _sample_fields(self, names: list[str], place: Location) -> tuple[tuple[Field, ...], int]:
        rows = [self._row(name) for name in names]
        for row in rows:
            name = row.field.name
            if row.repeat == 1 or row.is_spare:
                raise ValueError(f"{name} is spare or not repeated. Give the number of samples under `repeat`.")
            if row.field.bits not in (8, 16) or row.field.kind not in ("signed", "unsigned") or row.field.scale != "1":
                raise ValueError(f"{name} must be signed or unsigned, of 8 or 16 bits, and with no scale")
            if name in self._roles:
                raise ValueError(f"{name} is already taken by {dotted(self._roles[name])}")
            self._roles[name] = place
        groups = [item for item in self._layout.items if isinstance(item, Repeat)]
        held = [{field.name: field for field in group.fields} for group in groups]
        group = next((each for each in held if all(row.field.name in each for row in rows)), None)
        if group is None or len({row.field.limits for row in rows}) > 1:
            raise ValueError("a receiver's fields must be interleaved with one another, and alike in type and bits")
        return tuple(group[row.field.name] for row in rows), rows[0].repeat * len(rows)

    def _rates(self, forms: list[model.ReceiverSection], receivers: list[DeclaredReceiver]) -> list[tuple[Given, int]]:
        """All receivers fill a record in the same time, so one rate gives the others."""
        given = [index for index, form in enumerate(forms) if (form.sample_rate or "").lower() not in ("", "config")]
        rates: list[tuple[Given, int]] = []
        for index in given or [0]:
            place, count = ("receivers", index, "sample_rate"), receivers[index].samples_a_record
            rate = self._given("sample_rate", forms[index].sample_rate, place)
            if rates and isinstance(rate, FromSetting):
                self._settings.pop()
                first, first_count = rates[0]
                if isinstance(first, FromSetting):
                    with self._at(*place):
                        if rate.default * first_count != first.default * count:
                            raise ValueError(
                                f"{count} samples at {rate.default} a second do not last as long as receiver "
                                f"{given[0] + 1}'s {first_count} at {first.default}, but they share a record"
                            )
                    continue
            rates.append((rate, count))
        return rates

    def _replacement(
        self, form: model.Replacement | None, receivers: list[DeclaredReceiver], clock: Clock
    ) -> tuple[Values, int]:
        with self._at("replacement"):
            if form is None:
                raise ValueError(
                    "is missing, so there is no way to mark a replacement for a lost record. Give `fill`, its "
                    "samples' value, and `mark`, a field and a value that no real record has."
                )
        mark = self._values(form.mark, "replacement", "mark")
        for name, value in mark.items():
            with self._at("replacement", "mark", name):
                if self._layout.fields[name].constant is not None or name in self._roles:
                    role = dotted(self._roles[name]) if name in self._roles else "its constant"
                    raise ValueError(f"{name} is needed for {role}, so it cannot mark a replacement; use a spare field")
                if clock.valid.get(name) == value:
                    raise ValueError("is what every record with a valid time has, so it cannot mark a replacement")
            self._roles[name] = ("replacement", "mark")
        with self._at("replacement", "fill"):
            fills = [cells.stored_value(each.fields[0], form.fill) for each in receivers]
            if len(set(fills)) > 1:
                raise ValueError("means different values to different receivers; write it in decimal")
        return mark, int(fills[0])


def _names_a_field(text: str | None) -> bool:
    return text is not None and text.lower() != _LEFT_TO_THE_CONFIG and not re.fullmatch(r"[-+\d.,'_ ]+", text)


def _weight(key: str, field: Field) -> Fraction:
    """A field's own unit of time counts before that of the key which names it."""
    weight, unit = Fraction(field.factor), cells.plain_word(field.unit or "")
    if weight < 0 or (key not in _TIME_KEYS and (weight.denominator != 1 or not field.is_integer)):
        raise ValueError(f"{field.name} must be a whole number with a positive scale")
    if key not in _TIME_KEYS:
        return weight
    own_ns = _TIME_UNITS.get(unit) or _TIME_UNITS.get(unit.removesuffix("s"))
    if not own_ns and weight < 1 and _TIME_KEYS[key] < SECOND:
        raise ValueError(f"{field.name} has a scale, but no unit to say whether that gives seconds or {key}s")
    return weight * (own_ns or _TIME_KEYS[key])

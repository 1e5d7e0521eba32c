"""Interpreting a declaration's `time` and `number`, which tell where a record belongs and when it was taken."""

from fractions import Fraction

from dsn2pds.formats.declared import cells
from dsn2pds.formats.declared.clock import HOUR, MINUTE, RecordClock, RecordCounter, Terms
from dsn2pds.formats.declared.first_sample import FirstSampleOffset
from dsn2pds.formats.declared.formulas import read_terms
from dsn2pds.formats.declared.lookup import FieldLookup, names_a_field
from dsn2pds.formats.declared.model import CounterSection, TimeSection
from dsn2pds.formats.declared.receivers import DeclaredReceiver
from dsn2pds.records.layout import Field
from dsn2pds.times import SECOND

NS_OF_KEY = {
    "hour": HOUR,
    "minute": MINUTE,
    "second": SECOND,
    "millisecond": 10**6,
    "microsecond": 1000,
    "nanosecond": 1,
}
"""The keys of `time` that give the time of day, and how long the unit of each is."""
_NS_OF_UNIT = NS_OF_KEY | {
    "h": HOUR,
    "min": MINUTE,
    **dict.fromkeys(("s", "sec"), SECOND),
    **dict.fromkeys(("cs", "centisecond"), 10**7),
    **dict.fromkeys(("ms", "msec"), 10**6),
    **dict.fromkeys(("us", "usec"), 1000),
    "ns": 1,
}
_LONGEST_OFFSET_NS = 24 * HOUR
_MOST_RECORDS_OF_OFFSET = 10**6


def unit_ns(unit: str | None) -> int | None:
    """The nanoseconds in a unit such as ms or SECONDS; None if it is no unit of time that we know."""
    word = cells.plain_word(unit or "")
    return _NS_OF_UNIT.get(word) or _NS_OF_UNIT.get(word.removesuffix("s"))


def read_clock(time: TimeSection, fields: FieldLookup) -> RecordClock:
    """The fields of the time tag. A year or a date that the records lack becomes a setting."""
    terms = {key: _terms(key, getattr(time, key), fields) for key in ("year", "month", "day", *NS_OF_KEY)}
    clock = RecordClock(
        year=terms["year"],
        month=terms["month"],
        day=terms["day"],
        hour=terms["hour"],
        minute=terms["minute"],
        second=terms["second"] + terms["millisecond"] + terms["microsecond"] + terms["nanosecond"],
        epoch=time.epoch,
        valid=fields.values(time.valid, "time", "valid"),
    )
    with fields.at("time"):
        _check_the_fields(clock, fields)
        _check_the_parts(clock, names_year_or_month=bool(time.year or time.month))
    with fields.at("time", "year"):
        if not clock.has_day:
            fields.setting("start", None)
        elif not clock.has_year:
            fields.setting("year", time.year[0] if time.year else None)
    return clock


def _check_the_fields(clock: RecordClock, fields: FieldLookup) -> None:
    """Refuse a field that cannot play the part that it is given in the tag."""
    for name in clock.valid:
        if name in fields.layout.constants:
            raise ValueError(f"{name} has a constant, so it cannot tell whether a time is valid")
    if len(set(clock.names)) < len(clock.names):
        raise ValueError("names one field twice")


def _check_the_parts(clock: RecordClock, names_year_or_month: bool) -> None:
    """Refuse parts that together give no time, such as a month with no day."""
    if (clock.names or clock.valid or clock.epoch) and not clock.second:
        raise ValueError("needs `second`: of the minute, of the day, or since the epoch")
    if names_year_or_month and clock.epoch:
        raise ValueError("counts from an epoch, so it can have no year or month")
    if names_year_or_month and not clock.day:
        raise ValueError("has a year or a month, but no field for the day")


def _terms(key: str, names: list[str], fields: FieldLookup) -> Terms:
    """The fields under one key of `time`, with their weights. A year that is given as a number has none."""
    if key == "year" and len(names) == 1 and not names_a_field(names[0]):
        return ()
    with fields.at("time", key):
        parts = [part for name in names for part in fields.parts(name, ("time", key))]
        return tuple((part, _weight(key, part)) for part in parts)


def _weight(key: str, field: Field) -> Fraction:
    """What one step of the field is worth: years, months or days in the date, and else nanoseconds.

    A field's own unit of time counts before that of the key, so a field in ms may stand under `second`.
    """
    scale = Fraction(field.factor)
    is_of_date = key not in NS_OF_KEY
    is_whole = field.is_integer and scale.denominator == 1
    if scale < 0 or (is_of_date and not is_whole):
        raise ValueError(f"{field.name} must be a whole number with a positive scale")
    if is_of_date:
        return scale
    if own_ns := unit_ns(field.unit):
        return scale * own_ns
    if scale < 1 and NS_OF_KEY[key] < SECOND:
        raise ValueError(f"{field.name} has a scale, but no unit to say whether that gives seconds or {key}s")
    return scale * NS_OF_KEY[key]


def read_counter(number: CounterSection | None, clock: RecordClock, fields: FieldLookup) -> RecordCounter | None:
    """The field that counts the records; None if only their time tags place them."""
    with fields.at("number"):
        if number is None:
            if not clock.second:
                raise ValueError("a record needs a number or a time, or lost records could not be found")
            return None
        field = fields.number(number.field, ("number",))
        if not field.is_integer or field.scale != "1" or field.constant is not None or field.name in clock.names:
            raise ValueError(f"{field.name} must be a whole number with no scale, constant or part in the time")
        first, last = field.writable_limits
        if number.first is not None:
            first = int(cells.stored_value(field, number.first))
        if number.last is not None:
            last = int(cells.stored_value(field, number.last))
        if first >= last:
            raise ValueError("`first` must be below `last`")
    return RecordCounter(field, first, last)


def read_first_sample(text: str | None, receivers: list[DeclaredReceiver], fields: FieldLookup) -> FirstSampleOffset:
    """The time from a record's tag to its first sample, from a sum such as `1 s + 1 turn + time_offset`."""
    place = ("time", "first_sample_offset")
    fixed_ns = Fraction(0)
    intervals = []
    from_fields = []
    with fields.at(*place):
        for term in read_terms(text or ""):
            if term.field_name:
                field = fields.number(term.field_name, place)
                from_fields.append((field, term.number * _own_unit_ns(field)))
            elif ns := unit_ns(term.unit):
                fixed_ns += term.number * ns
            elif term.number:
                unit = term.unit.removesuffix("s")
                intervals.append((term.number, unit, _intervals_a_record(unit, receivers)))
        offset = FirstSampleOffset(fixed_ns, tuple(intervals), tuple(from_fields))
        if abs(fixed_ns) > _LONGEST_OFFSET_NS or abs(offset.share_of_record) > _MOST_RECORDS_OF_OFFSET:
            raise ValueError("is too long for the time between a record's tag and its first sample")
    return offset


def _own_unit_ns(field: Field) -> int:
    """The nanoseconds in the unit of a field that holds a delay."""
    if not field.is_integer or not (ns := unit_ns(field.unit)):
        raise ValueError(f"{field.name} must be a whole number with a unit of time in the field table, such as ns")
    return ns


def _intervals_a_record(unit: str, receivers: list[DeclaredReceiver]) -> int:
    """How many turns, or how many samples, fill a record."""
    if unit not in ("turn", "sample"):
        raise ValueError("each number needs one of the units s, ms, us, ns, turns and samples, as in -2 turns")
    counts = {each.turns_a_record if unit == "turn" else each.samples_a_record for each in receivers}
    if len(counts) > 1:
        raise ValueError(f"the receivers differ in their {unit}s a record, so a {unit} is no one length of time")
    return counts.pop()

"""Which of a label's fields are likely to make up the time tag, by their names, units and descriptions."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from dsn2pds.declaring.evidence import FirstRecords
from dsn2pds.declaring.model import LabelField
from dsn2pds.formats.declared.interpret_time import NS_OF_KEY, unit_ns
from dsn2pds.times import SECOND

_WORDS_OF_KEY = {
    "nanosecond": "nanoseconds?|nsecs?|ns",
    "microsecond": "microseconds?|usecs?|us",
    "millisecond": "milliseconds?|millisecs?|msecs?|millis|ms",
    "second": "seconds?|secs?|sod|centiseconds?",
    "minute": "minutes?|mins?",
    "hour": "hours?|hrs?",
    "day": "days?|doy",
    "month": "months?",
    "year": "years?|yr",
}
"""The finest first: "seconds of day" are seconds, and "day of year" is a day."""
_TIME_TAG = re.compile(r"(^|_)(time|timetag|tag|utc|ert)($|_)")
_OTHER_TIME = re.compile(
    "creat|stop|(^|_)end|offset|delay|(^|_)rate|valid|origin|flag|status|update|poca|predict|duration|interval|period"
    "|length|per_|digit|since_last|(^|_)(min|max)_[a-z]"
)
_OTHER_TIME_COLUMN = re.compile("creat|stop|offset|poca|predict")
"""A column of such a name may have bit columns that are plainly called DAYS or SECONDS."""
_FEWEST_BITS = 4
"""Anything narrower is a flag."""
_MOST_BITS_APART = 128
_SET_NUMBERS = {"second": 1, "third": 2, "fourth": 3, "fifth": 4}
_TAGGED_SET = re.compile(rf"\b({'|'.join(_SET_NUMBERS)}) (?:\w+ )?(?:set|turn|group)\b", re.IGNORECASE)
_EPOCH = re.compile(r"\b(?:since|from|past|after)\b[^.]{0,40}?(?:1 jan\w*|jan\w* 1),? (\d{4})", re.IGNORECASE)


@dataclass(frozen=True)
class TimeGuess:
    """The likely settings under `time`."""

    fields: dict[str, list[LabelField]] = field(default_factory=dict)
    """By key, from the year down."""
    valid_flag: str = ""
    epoch_year: str = ""
    turns_before_tag: int = 0
    """If a description says that the tag is that of a later set of samples than the first."""


def guess_time(quantities: list[LabelField]) -> TimeGuess:
    """The likely fields of the tag, and what their descriptions say of it. Empty if no field gives the seconds."""
    fields = _tag_fields(quantities)
    if not fields:
        return TimeGuess()
    descriptions = " ".join(each.description for members in fields.values() for each in members)
    epoch = _EPOCH.search(descriptions) if fields.keys().isdisjoint({"year", "month"}) else None
    tagged_set = _TAGGED_SET.search(descriptions)
    flags = (each for each in quantities if each.bits == 1 and re.search("time.*(?<!in)valid|^valid.*time", each.name))
    return TimeGuess(
        {key: fields[key] for key in reversed(_WORDS_OF_KEY) if key in fields},
        valid_flag=next((each.name for each in flags), ""),
        epoch_year=epoch[1] if epoch else "",
        turns_before_tag=_SET_NUMBERS[tagged_set[1].lower()] if tagged_set else 0,
    )


def _tag_fields(quantities: list[LabelField]) -> dict[str, list[LabelField]]:
    """The first field for each key of `time`, and any for its fraction.

    The parts of the time of day must lie near the first field that gives seconds. A date is often kept elsewhere.
    """
    candidates = [(key, each) for each in quantities if (key := _key_of(each))]
    seconds = [each for key, each in candidates if key in NS_OF_KEY and NS_OF_KEY[key] <= SECOND]
    fields: dict[str, list[LabelField]] = {}
    for key, each in candidates if seconds else []:
        is_near = abs(each.start_bit - seconds[0].start_bit) <= _MOST_BITS_APART
        if (is_near or key not in NS_OF_KEY) and (key not in fields or "frac" in each.name):
            fields.setdefault(key, []).append(each)
    if "day" not in fields:
        fields.pop("year", None)
        fields.pop("month", None)
    return fields


def _key_of(quantity: LabelField) -> str | None:
    """The key of `time` under which a field would stand; None if it is no likely part of the tag."""
    is_of_another_time = _OTHER_TIME.search(quantity.name) or _OTHER_TIME_COLUMN.search(quantity.parent)
    if quantity.type == "text" or quantity.bits < _FEWEST_BITS or is_of_another_time:
        return None
    if key := _first_key(quantity.name, "(?:^|_)({})(?:$|_)"):
        is_whole = quantity.is_integer and Fraction(quantity.scale).denominator == 1
        return key if key in NS_OF_KEY or is_whole else None
    if not _TIME_TAG.search(quantity.name):
        return None
    if own_ns := unit_ns(quantity.unit):
        return next((key for key, ns in NS_OF_KEY.items() if ns == own_ns), "second")
    return _first_key(quantity.description.lower(), r"\b({})\b", ("millisecond", "microsecond", "second"))


def _first_key(text: str, pattern: str, keys: tuple[str, ...] = tuple(_WORDS_OF_KEY)) -> str | None:
    """The first key for which the text has one of its words, in this pattern."""
    return next((key for key in keys if re.search(pattern.format(_WORDS_OF_KEY[key]), text)), None)


def tag_seconds(guess: TimeGuess, records: FirstRecords, parts: dict[str, list[LabelField]]) -> Any:
    """The time of day of each record, in seconds. `parts` gives those of the fields that were cut."""
    seconds: Any = 0.0
    for key in guess.fields.keys() & NS_OF_KEY.keys():
        for each in (part for whole in guess.fields[key] for part in parts.get(whole.name, [whole])):
            unit_seconds = (unit_ns(each.unit) or NS_OF_KEY[key]) / SECOND
            seconds = seconds + records.values(each.name) * float(each.scale) * unit_seconds
    return seconds

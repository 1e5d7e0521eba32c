"""The form of a declaration's YAML file: its keys, and the shorter ways in which their values may be written.

Values stay text here. What they mean is checked against the field table, in interpret.py.
"""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from dsn2pds.user_input.values import Date, Name, Section, Text

MOST_RECEIVERS = 4
LONGEST_TITLE = 40


def _split_names(value: Any) -> Any:
    """`a, b` and `a + b` stand for the list [a, b]."""
    return re.split("[,+]", value) if isinstance(value, str) else value


def _set_to_one(value: Any) -> Any:
    """`flag` stands for {flag: 1}."""
    return {value: "1"} if isinstance(value, str) else value


def _byte_order(value: Any) -> Any:
    """`Big-endian` stands for big."""
    return re.sub("[-_ ]*endian$", "", value.strip().lower()) if isinstance(value, str) else value


def _counter_by_name(value: Any) -> Any:
    """`count` stands for {field: count}."""
    return {"field": value} if isinstance(value, str) else value


def _one_as_a_list(value: Any) -> Any:
    """One entry stands for a list of it."""
    return [value] if isinstance(value, dict) else value


Names = Annotated[list[Name], BeforeValidator(_split_names)]
Values = Annotated[dict[str, str], BeforeValidator(_set_to_one)]
"""A stored value for each of some fields."""


class TimeSection(Section):
    """`time`: the fields of the time tag. Those under one key are added up."""

    epoch: Date | None = None
    year: Names = Field([])
    month: Names = Field([])
    day: Names = Field([])
    hour: Names = Field([])
    minute: Names = Field([])
    second: Names = Field([])
    millisecond: Names = Field([])
    microsecond: Names = Field([])
    nanosecond: Names = Field([])
    valid: Values = Field({})
    first_sample_offset: Name | None = None


class CounterSection(Section):
    """`number`: the field that counts the records, and its limits if they are not the field's own."""

    field: Name
    first: str | None = None
    last: str | None = None


class SampleSection(Section):
    """An entry of `samples`: the field that holds a sample's high bits or all of them, and any with its low bits."""

    high: Name
    low: Name | None = None


def _sample_entries(value: Any) -> Any:
    """`a, b` stands for [{high: a}, {high: b}], and one entry for a list of it."""
    entries = _one_as_a_list(_split_names(value))
    if not isinstance(entries, list):
        return entries
    return [{"high": each} if isinstance(each, str) else each for each in entries]


class ReceiverSection(Section):
    """An entry of `receivers`. What it leaves out, the config must give."""

    samples: Annotated[list[SampleSection], BeforeValidator(_sample_entries)] = Field(min_length=1)
    antenna: Name | None = None
    band: Name | None = None
    polarization: Name | None = None
    sample_rate: Name | None = None
    tuning: Name | None = None


class ReplacementSection(Section):
    """`replacement`: the samples of a replacement record, and the fields that flag it."""

    fill: str
    mark: Values = Field(min_length=1)


class DeclarationForm(Section):
    """The whole file."""

    title: Annotated[Name, Field(max_length=LONGEST_TITLE)]
    description: Text | None = None
    fields: Annotated[str, Field(min_length=1)]
    byte_order: Annotated[Literal["big", "little"], BeforeValidator(_byte_order)] = "big"
    record_bytes: str
    header_bytes: str = "0"
    spacecraft: Name | None = None
    number: Annotated[CounterSection | None, BeforeValidator(_counter_by_name)] = None
    time: TimeSection = Field(default_factory=lambda: TimeSection())
    receivers: Annotated[list[ReceiverSection], BeforeValidator(_one_as_a_list)] = Field(
        min_length=1, max_length=MOST_RECEIVERS
    )
    sums: dict[str, Names] = Field({})
    requires: Values = Field({})
    replacement: ReplacementSection | None = None

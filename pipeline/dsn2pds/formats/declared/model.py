"""The form of a declaration's YAML file. What its names mean is checked against the field table, in meaning.py."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from dsn2pds.user_input.values import Date, Name, Section, Text

MOST_RECEIVERS = 4


def _as_list(value: Any) -> Any:
    return re.split("[,+]", value) if isinstance(value, str) else value


def _set_to_one(value: Any) -> Any:
    return {value: "1"} if isinstance(value, str) else value


def _byte_order(value: Any) -> Any:
    return re.sub("[-_ ]*endian$", "", value.strip().lower()) if isinstance(value, str) else value


Names = Annotated[list[Name], BeforeValidator(_as_list)]
Values = Annotated[dict[str, str], BeforeValidator(_set_to_one)]
"""A stored value for each of some fields. A name alone stands for the value 1."""


class Time(Section):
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


class Number(Section):
    field: Name
    first: str | None = None
    last: str | None = None


class ReceiverSection(Section):
    samples: Names = Field(min_length=1)
    antenna: Name | None = None
    band: Name | None = None
    polarization: Name | None = None
    sample_rate: Name | None = None


class Replacement(Section):
    fill: str
    mark: Values = Field(min_length=1)


class Form(Section):
    title: Annotated[Name, Field(max_length=40)]
    description: Text | None = None
    fields: Annotated[str, Field(min_length=1)]
    byte_order: Annotated[Literal["big", "little"], BeforeValidator(_byte_order)] = "big"
    record_bytes: str
    spacecraft: Name | None = None
    number: Annotated[Number | None, BeforeValidator(lambda v: {"field": v} if isinstance(v, str) else v)] = None
    time: Time = Field(default_factory=lambda: Time())
    receivers: Annotated[list[ReceiverSection], BeforeValidator(lambda v: [v] if isinstance(v, dict) else v)] = Field(
        min_length=1, max_length=MOST_RECEIVERS
    )
    sums: dict[str, Names] = Field({})
    requires: Values = Field({})
    replacement: Replacement | None = None

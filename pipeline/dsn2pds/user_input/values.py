"""The kinds of value that settings take."""

import datetime as dt
import re
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    WithJsonSchema,
    model_validator,
)

from dsn2pds import times
from dsn2pds.user_input.dates import parse_time, parse_utc

SIS_NAME_LENGTH = 27
"""The most characters that the SIS allows a file's name, its extension aside."""
LONGEST_NAME = 200
"""PDS4 allows a file's name and a whole LID 255 characters. This leaves room for the rest of either."""
ID_CHARACTERS = "[a-z0-9][a-z0-9._-]*"
"""What PDS4 allows in one field of a LID (Standards Reference 6D.2)."""


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def matching(pattern: str, rule: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f"{text!r} must be {rule}")
        return text

    return AfterValidator(check)


def _time(value: Any) -> Any:
    return parse_utc(value) if isinstance(value, str) else value


def _time_text(moment: dt.datetime) -> str:
    return moment.isoformat().replace(":59:59", ":59:60") if moment.fold else moment.isoformat()


def _as_list(value: Any) -> Any:
    return [part for part in value.split(";") if part.strip()] if isinstance(value, str) else value


LOWER = BeforeValidator(_lower)
LISTED = BeforeValidator(_as_list)
_AS_TEXT = WithJsonSchema({"type": "string"})
_NOT_RESERVED = matching("(?!bundle|collection|readme).*", "a name that PDS4 does not reserve")
Id = Annotated[
    str,
    Field(max_length=LONGEST_NAME),
    LOWER,
    matching(ID_CHARACTERS, "made of a-z, 0-9, _, - and ., and begin with a letter or digit"),
    _NOT_RESERVED,
]
NameLength = Annotated[int, Field(ge=SIS_NAME_LENGTH, le=LONGEST_NAME)]
Lid = Annotated[str, LOWER, matching("urn(:[a-z0-9._-]+){3,5}", "a logical identifier, urn:..., with no version")]
FileName = Annotated[
    str, LOWER, matching(r"[a-z0-9][a-z0-9_]{0,26}\.(?!xml|lblx)[a-z0-9]{1,4}", "like name_1.txt"), _NOT_RESERVED
]
Name = Annotated[str, AfterValidator(lambda text: " ".join(text.split())), Field(min_length=1, max_length=200)]
TITLED = BeforeValidator(lambda value: value.strip().title() if isinstance(value, str) else value)
Text = Annotated[str, Field(min_length=1, max_length=3500)]
Time = Annotated[dt.datetime, BeforeValidator(_time), PlainSerializer(_time_text, when_used="json"), _AS_TEXT]
Date = Annotated[dt.date, BeforeValidator(lambda v: parse_time(v).date() if isinstance(v, str) else v), _AS_TEXT]
Count = Annotated[int, Field(ge=1, le=10**7)]
Doi = Annotated[str, matching(r"10\.[!-~]+/[!-~]+", "a DOI such as 10.1000/182")]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True, defer_build=True)


class Window(Section):
    start: Time
    stop: Time

    @property
    def instants(self) -> tuple[int, int]:
        """The start and the stop, as the `times` module counts them."""
        return times.from_datetime(self.start), times.from_datetime(self.stop)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if times.from_datetime(self.stop) <= times.from_datetime(self.start):
            raise ValueError("stop must be later than start")
        return self

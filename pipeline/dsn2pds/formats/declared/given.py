"""Facts of a recording that come either from a field of its records, or from the declaration or the config.

The spacecraft, an antenna and a sample rate may come from either. A band, a polarization, and a year or a start that
the records lack are always settings.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any, Literal

import pydantic

from dsn2pds.formats.interface import CorrectedYear, Settings
from dsn2pds.formats.polarization import ALSO_RCP_AND_LCP
from dsn2pds.records.layout import Field
from dsn2pds.user_input.dates import parse_time


def _time_text(given: Any) -> str:
    """A date and time in one plain form, however the config wrote it."""
    return parse_time(str(given)).isoformat().replace("T", " ")


SETTINGS: dict[str, tuple[Any, str]] = {
    "year": (Annotated[int, pydantic.Field(ge=1960, le=2100)], "Year in which the tape begins."),
    "start": (Annotated[str, pydantic.BeforeValidator(_time_text)], "Date and time (UTC) of the first record."),
    "spacecraft": (Annotated[int, pydantic.Field(ge=0, le=65_535)], "The DSN's number for the spacecraft."),
    "antenna": (Annotated[int, pydantic.Field(ge=1, le=255)], "Number of the receiving antenna (DSS)."),
    "band": (Literal["l", "s", "c", "x", "ku", "ka"], "L, S, C, X, Ku or Ka."),
    "polarization": (
        Annotated[Literal["r", "l", "u"], ALSO_RCP_AND_LCP],
        "R or L (also RCP or LCP): right or left circular. U: unknown.",
    ),
    "sample_rate": (Annotated[int, pydantic.Field(ge=1, le=10**9)], "Samples a second."),
}
"""The type and the description of all that a config may have to supply."""


@dataclass(frozen=True)
class FromField:
    """A whole number that the records hold: a field's stored value times a weight."""

    field: Field
    weight: Fraction

    def value(self, stored: Mapping[str, Any], settings: Mapping[str, Any]) -> Any:
        """The number in one record; 0 if the field is a float that holds none."""
        value = stored[self.field.name]
        return round(Fraction(value) * self.weight) if math.isfinite(value) else 0


@dataclass(frozen=True)
class FromSetting:
    """A value that the declaration gives, or leaves to the config. The config's wins."""

    kind: str
    """A key of SETTINGS."""
    name: str
    """Its name in the config: the kind, with the receiver's number if there are several."""
    default: Any
    """What the declaration says; None if it leaves this to the config."""

    def value(self, stored: Mapping[str, Any], settings: Mapping[str, Any]) -> Any:
        """The value for a recording with these settings; None if nothing gives it."""
        return settings.get(self.name, self.default)


Given = FromField | FromSetting


def settings_model(wanted: list[FromSetting], holds_year: bool) -> type[Settings]:
    """The model of what a config may say about a declared format."""

    def for_each_receiver(given: dict[str, Any]) -> dict[str, Any]:
        """With several receivers, `antenna` sets each of antenna_1, antenna_2 and so on that is not set itself."""
        kind_of_shared = {each.name: each.kind for each in wanted if each.kind != each.name and each.kind in given}
        shared = {name: given[kind] for name, kind in kind_of_shared.items()}
        others = {key: value for key, value in given.items() if key not in kind_of_shared.values()}
        return shared | others

    fields: dict[str, Any] = {"year": (CorrectedYear, None)} if holds_year else {}
    for each in wanted:
        annotation, description = SETTINGS[each.kind]
        fields[each.name] = (annotation | None, pydantic.Field(each.default, description=description))
    validators: dict[str, Any] = {"for_each_receiver": pydantic.model_validator(mode="before")(for_each_receiver)}
    return pydantic.create_model("DeclaredSettings", __base__=Settings, __validators__=validators, **fields)

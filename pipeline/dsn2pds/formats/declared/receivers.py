"""The receivers of a declared tape, and what the records, the declaration or the config say of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Annotated, Any, Literal

import numpy as np
import pydantic

from dsn2pds.formats.interface import CorrectedYear, Settings
from dsn2pds.formats.polarization import ALSO_RCP_AND_LCP
from dsn2pds.records.layout import Columns, Field, Layout, Records
from dsn2pds.records.model import Receiver
from dsn2pds.user_input.dates import parse_time

SETTINGS: dict[str, tuple[Any, str]] = {
    "year": (Annotated[int, pydantic.Field(ge=1960, le=2100)], "Year in which the tape begins."),
    "start": (
        Annotated[str, pydantic.BeforeValidator(lambda given: parse_time(str(given)).isoformat().replace("T", " "))],
        "Date and time (UTC) of the first record.",
    ),
    "spacecraft": (Annotated[int, pydantic.Field(ge=0, le=65_535)], "The DSN's number for the spacecraft."),
    "antenna": (Annotated[int, pydantic.Field(ge=1, le=255)], "Number of the receiving antenna (DSS)."),
    "band": (Literal["l", "s", "c", "x", "ku", "ka"], "L, S, C, X, Ku or Ka."),
    "polarization": (
        Annotated[Literal["r", "l", "u"], ALSO_RCP_AND_LCP],
        "R or L (also RCP or LCP): right or left circular. U: unknown.",
    ),
    "sample_rate": (Annotated[int, pydantic.Field(ge=1, le=10**9)], "Samples a second."),
}
"""The type and description of all that a config may have to supply."""


@dataclass(frozen=True)
class FromField:
    field: Field
    weight: Fraction

    def value(self, stored: Mapping[str, Any], settings: Mapping[str, Any]) -> Any:
        value = stored[self.field.name]
        return round(Fraction(value) * self.weight) if math.isfinite(value) else 0


@dataclass(frozen=True)
class FromSetting:
    kind: str
    """A key of SETTINGS."""
    name: str
    default: Any
    """What the declaration says; None if it leaves this to the config."""

    def value(self, stored: Mapping[str, Any], settings: Mapping[str, Any]) -> Any:
        return settings.get(self.name, self.default)


Given = FromField | FromSetting


@dataclass(frozen=True)
class DeclaredReceiver:
    fields: tuple[Field, ...]
    """Those that hold its samples, in time order within one turn of their group."""
    samples_a_record: int
    antenna: Given
    band: Given
    polarization: Given

    @property
    def limits(self) -> tuple[int, int]:
        return self.fields[0].limits

    def samples(self, layout: Layout, records: Records) -> Any:
        columns = [layout.repeated(records, field.name) for field in self.fields]
        stacked = np.stack(columns, axis=2, dtype=columns[0].dtype.newbyteorder("="))
        return stacked.reshape(len(records), self.samples_a_record)

    def stored(self, samples: Any) -> Columns:
        return {field.name: samples[:, turn :: len(self.fields)] for turn, field in enumerate(self.fields)}


def settings_model(wanted: list[FromSetting], holds_year: bool) -> type[Settings]:
    """With several receivers, `antenna` sets each of antenna_1, antenna_2 and so on that is not set itself."""

    def spread(given: dict[str, Any]) -> dict[str, Any]:
        shared = {each.name: each.kind for each in wanted if each.kind != each.name and each.kind in given}
        rest = {key: value for key, value in given.items() if key not in shared.values()}
        return {name: given[kind] for name, kind in shared.items()} | rest

    fields: dict[str, Any] = {"year": (CorrectedYear, None)} if holds_year else {}
    for each in wanted:
        kind, description = SETTINGS[each.kind]
        fields[each.name] = kind | None, pydantic.Field(each.default, description=description)
    validators: dict[str, Any] = {"spread": pydantic.model_validator(mode="before")(spread)}
    return pydantic.create_model("DeclaredSettings", __base__=Settings, __validators__=validators, **fields)


def named_receivers(
    receivers: list[DeclaredReceiver], stored: Mapping[str, Any], settings: Mapping[str, Any]
) -> dict[str, Receiver]:
    """Each is named by its band if that tells it from the others, and else also by antenna and polarization: X43R."""
    found = [
        Receiver(
            each.antenna.value(stored, settings) or 0,
            (each.band.value(stored, settings) or "u").title(),
            each.polarization.value(stored, settings) or "u",
        )
        for each in receivers
    ]
    if len({each.band[0] for each in found}) == len(found):
        return {each.band: each for each in found}
    names = [f"{each.band[0]}{each.antenna:02d}{each.polarization}".upper() for each in found]
    named = {}
    for number, (name, receiver) in enumerate(zip(names, found, strict=True), 1):
        channel = f"_{number}" if names.count(name) > 1 else ""
        named[name + channel] = replace(receiver, channel=channel)
    return named

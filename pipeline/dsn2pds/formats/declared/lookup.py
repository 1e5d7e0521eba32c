"""Finding the fields that a declaration's settings name, and refusing a faulty setting with its line.

The modules that interpret the settings share one `FieldLookup`, which remembers what each field is already used for.
"""

import contextlib
import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import pydantic

from dsn2pds.formats.declared import cells
from dsn2pds.formats.declared.field_table import FieldRow
from dsn2pds.formats.declared.given import SETTINGS, FromField, FromSetting, Given
from dsn2pds.formats.declared.meaning import StoredValues
from dsn2pds.records.exact import Joined
from dsn2pds.records.layout import Field, Layout
from dsn2pds.user_input.problems import dotted, line_of, refusal
from dsn2pds.user_input.yaml_source import Location

RATE_UNITS = {"khz": 1000, "ksps": 1000, "mhz": 10**6, "msps": 10**6}
"""The units of a rate that are not samples a second."""


class FieldLookup:
    """The field table, as the settings see it. Its methods raise ValueError, which `at` turns into a refusal."""

    def __init__(self, path: Path, lines: dict[Location, int], rows: list[FieldRow], layout: Layout) -> None:
        self._path = path
        self._lines = lines
        self.layout = layout
        self.rows = {row.field.name: row for row in rows}
        self.roles: dict[str, Location] = {}
        """For each field that is in use, the setting that first named it."""
        self.sums: dict[str, Joined] = {}
        self.settings: list[FromSetting] = []
        """All that the config may give."""

    @contextlib.contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        """Turn a ValueError into a refusal that names this setting and its line."""
        try:
            yield
        except ValueError as error:
            cause = error.errors()[0]["msg"] if isinstance(error, pydantic.ValidationError) else error
            raise refusal(self._path, [(line_of(place, self._lines), f"{dotted(place)}: {cause}")]) from None

    def row(self, text: str) -> FieldRow:
        """The row of the field that a setting names."""
        name = cells.field_name(text)
        if name not in self.rows:
            raise ValueError(f"the field table has no field {text!r}{cells.hint(name, self.rows)}")
        return self.rows[name]

    def field(self, text: str) -> Field:
        """The named field, which must have one value in a record."""
        declared = self.row(text).field
        field = self.layout.fields.get(declared.name)
        if field is None or field.bits != declared.bits:
            raise ValueError(f"{declared.name} is repeated or spare; this needs a field of its own, such as unsigned")
        return field

    def number(self, text: str, place: Location) -> Field:
        """The named field, which must be a number. It is noted as in use by the setting at `place`."""
        field = self.field(text)
        if field.kind == "text":
            raise ValueError(f"{field.name} is text, but this needs a number")
        self.roles.setdefault(field.name, place)
        return field

    def parts(self, text: str, place: Location) -> list[Field]:
        """The parts of the named sum; or, if it names no sum, the one field that `number` gives."""
        joined = self.sums.get(cells.field_name(text))
        names = [part.name for part in joined.parts] if joined else [text]
        return [self.number(name, place) for name in names]

    def quantity(self, text: str, place: Location) -> Joined:
        """The named sum; or the named field, as a sum of one part."""
        parts = self.parts(text, place)
        return self.sums.get(cells.field_name(text)) or Joined(parts[0].name, (parts[0],), parts[0].description)

    def values(self, given: dict[str, str], *place: str) -> StoredValues:
        """The stored values that a setting such as `requires` gives to fields."""
        values: StoredValues = {}
        for name, text in given.items():
            with self.at(*place, name):
                field = self.field(name)
                values[field.name] = cells.stored_value(field, text)
        return values

    def setting(self, kind: str, text: str | None, suffix: str = "") -> FromSetting:
        """Add a setting that the config may give. `text` is the declaration's own value for it, if it has one."""
        default = None
        if text and not is_left_to_the_config(text):
            value = cells.whole_number(text) if cells.is_whole_number(text) else text.lower()
            annotation, _ = SETTINGS[kind]
            default = pydantic.TypeAdapter(annotation).validate_python(value)
        setting = FromSetting(kind, kind + suffix, default)
        self.settings.append(setting)
        return setting

    def given(self, kind: str, text: str | None, place: Location, suffix: str = "") -> Given:
        """Read a setting that may be a field (`rate`), a field times a number (`4 * rate`), a value, or absent."""
        with self.at(*place):
            if kind in ("band", "polarization") or not names_a_field(text):
                return self.setting(kind, text, suffix)
            name, *numbers = sorted(re.split(r"\s*\*\s*", str(text), maxsplit=1), key=cells.is_whole_number)
            field = self.number(name, place)
            multiplier = cells.whole_number(numbers[0]) if numbers else 1
            unit = RATE_UNITS.get((field.unit or "").lower(), 1)
            weight = Fraction(field.factor) * multiplier * unit
            if weight <= 0:
                raise ValueError("needs a positive factor")
            return FromField(field, weight)


def is_left_to_the_config(text: str | None) -> bool:
    """True if a setting is absent, or is the word `config`."""
    return not text or text.lower() == "config"


def names_a_field(text: str | None) -> bool:
    """True unless a setting is a number, or is left to the config."""
    return not is_left_to_the_config(text) and not re.fullmatch(r"[-+\d.,'_ ]+", str(text))

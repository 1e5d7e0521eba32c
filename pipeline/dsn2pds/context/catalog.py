"""The shipped catalog of context products: spacecraft by DSN number, antennas by number and date, usual targets."""

import datetime as dt
import functools
import re

from dsn2pds import resources, times
from dsn2pds.context.model import Antenna, Component, Context, Investigation, Network, Spacecraft, Target
from dsn2pds.user_input import yaml_source
from dsn2pds.user_input.values import Section

_WORD_IN_CAPITALS = re.compile(r"(?<![\w(])(?![IVX]+\b)[A-Z]{2,}\b")
"""Not a Roman numeral, an acronym in brackets, or part of a designation such as 2014 MU69."""


class Mission(Section):
    """A spacecraft, the mission that it flew, and the years in which its DSN number was its own."""

    spacecraft: Spacecraft
    investigation: Investigation
    first_year: int
    last_year: int = times.LAST_YEAR
    short_name: str | None = None
    """What titles call the spacecraft, where its registered name is a whole phrase."""
    also_called: tuple[str, ...] = ()

    @property
    def spacecraft_names(self) -> list[str]:
        """Every name by which a config may call the spacecraft."""
        return [
            name for name in (self.spacecraft.name, self.short_name, self.spacecraft.code, *self.also_called) if name
        ]


class Catalog(Section):
    network: Network
    media_target: Target
    media_investigation: Investigation
    media_instrument: Component
    complexes: list[Antenna]
    unknown_target: Target
    targets: list[Target]
    unknown_investigation: Investigation
    missions: list[Mission]
    antennas: list[Antenna]
    published_bundles: list[str]


@functools.cache
def catalog() -> Catalog:
    path = resources.CONFIGS / "catalog" / "context.yaml"
    return Catalog.model_validate(yaml_source.parse(path, path.read_text("utf-8"))[0])


def find_mission(number: int, moment: int | None) -> Mission | None:
    """Numbers are reused, so a mission counts only in its own years."""
    year = None if moment is None else _date(moment).year
    flying = (each for each in catalog().missions if year is None or each.first_year <= year <= each.last_year)
    return next((mission for mission in flying if mission.spacecraft.number == number), None)


def name_for_titles(component: Component) -> str:
    """The name of a spacecraft or a target as it should stand in a title, which is not in capitals.

    PDS3 wrote every name so, and many are registered in no other form. MAGELLAN becomes Magellan, and SOLAR WIND
    becomes Solar Wind. One word that is a spacecraft's whole name may be an acronym, as MESSENGER is, so only the
    catalog changes it.
    """
    name = component.name
    if isinstance(component, Spacecraft):
        for mission in catalog().missions:
            if mission.spacecraft.name.casefold() == name.casefold():
                return mission.short_name or mission.spacecraft.name
        if " " not in name:
            return name
    return _WORD_IN_CAPITALS.sub(_as_a_word, name) if name.isupper() else name


def _as_a_word(capitals: re.Match[str]) -> str:
    word = capitals[0]
    return word.lower() if word in ("AND", "OF", "FOR") else word.capitalize()


def find_antenna(context: Context | None, number: int, moment: int | None) -> Antenna:
    """The config has the last word. An antenna that nobody lists is named, with no context product."""
    day = None if moment is None else _date(moment)
    for antenna in [*(context.antennas if context else []), *catalog().antennas, *catalog().complexes]:
        dated = day is not None and (antenna.since or day) <= day < (antenna.until or dt.date.max)
        if antenna.number == number and (dated or not (antenna.since or antenna.until)):
            return antenna
    return Antenna(number=number, name=f"DSS-{number}")


def _date(moment: int) -> dt.date:
    return dt.date.fromisoformat(times.calendar_text(moment)[:10])

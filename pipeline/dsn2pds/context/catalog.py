"""The shipped catalog of context products: spacecraft by DSN number, antennas by number and date, usual targets."""

import datetime as dt
import functools

from dsn2pds import resources, times
from dsn2pds.context.model import Antenna, Component, Context, Investigation, Network, Spacecraft, Target
from dsn2pds.user_input import yaml_source
from dsn2pds.user_input.values import Section


class Mission(Section):
    spacecraft: Spacecraft
    investigation: Investigation
    first_year: int
    last_year: int = times.LAST_YEAR


class Catalog(Section):
    network: Network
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

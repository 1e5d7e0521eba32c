"""Product ids and file names: lower case, a-z 0-9 _, and a base of at most 27 characters."""

import itertools
import re
from collections.abc import Container
from dataclasses import dataclass

from anyascii import anyascii

from dsn2pds import times
from dsn2pds.config.model import Config
from dsn2pds.context.model import Spacecraft
from dsn2pds.errors import InputError
from dsn2pds.restore.recording import Recording

LONGEST_BASE = 27
_TIME_LETTERS = "tabcdefghijkmnpqrsuvwxyz"
_RESERVED = ("bundle", "collection", "readme")


@dataclass
class Names:
    product: str
    binary: str
    companions: list[str]
    tables: dict[str, str]
    legends: dict[str, str]
    plots: dict[str, str]
    """By band; a tracking file's one plot has the key ""."""

    @property
    def data_files(self) -> list[str]:
        return [self.binary, *self.companions, *self.tables.values(), *self.legends.values()]


def spacecraft_of(recording: Recording, config: Config) -> Spacecraft:
    number = recording.observation.spacecraft
    for spacecraft in config.context.spacecraft:
        if spacecraft.number == number:
            return spacecraft
    raise InputError(
        f"{recording.parts[0].path}: its records are from spacecraft {number}, which context.spacecraft in the config "
        "does not list. Add it there, or move the file away."
    )


def safe_base(name: str) -> str:
    return re.sub("[^a-z0-9]+", "_", anyascii(name).lower()).strip("_")


def product_id(pattern: str, code: str, recording: Recording, band: str | None = None, letter: str = "t") -> str:
    """Several antennas are `mm`, and several bands `m`."""
    seen = recording.observation
    moment = seen.created if seen.start is None else seen.start
    bands = [band] if band else seen.bands
    return pattern.format(
        spacecraft=code,
        antenna="mm" if seen.antennas[1:] else f"{(seen.antennas or [0])[0]:02d}",
        band="m" if bands[1:] else (bands or ["u"])[0][0].lower(),
        polarization=seen.polarization,
        time=("0000000t000000" if moment is None else times.id_text(moment)).replace("t", letter),
        channel=seen.channel,
        tape=safe_base(recording.tape),
    )


def name_files(recording: Recording, config: Config, taken: set[str], taken_ids: Container[str] = ()) -> Names:
    """`taken` holds the names already given to binaries, and gains this recording's.

    If the id is among `taken_ids`, another letter stands for the t in its time.
    """
    found, code = recording.format, spacecraft_of(recording, config).code
    tables, pattern = found.tables(recording.contents), config.product_id
    if any(len(product_id(pattern, code, recording, table.band) + table.suffix) > LONGEST_BASE for table in tables):
        # A station's number of three digits must not cost the product; the label names the station.
        pattern = pattern.replace("{antenna}", "uu") if max(recording.observation.antennas or [0]) > 99 else pattern
    free = (each for each in _TIME_LETTERS if product_id(pattern, code, recording, None, each) not in taken_ids)
    letter = next(free, "t")

    def base(band: str | None = None, suffix: str = "") -> str:
        name = product_id(pattern, code, recording, band, letter) + suffix
        if not _allowed(name):
            raise InputError(
                f"{recording.parts[0].path}: would be archived as {name!r} ({len(name)} characters), but a name has at "
                f"most {LONGEST_BASE} and begins with no _ or reserved word. Change product_id or the "
                "spacecraft's code."
            )
        return name

    def own_name(name: str, extension: str) -> str:
        """The raw file's name where PDS4 allows it and it is free; else the product's."""
        numbered = (f"{base()[: LONGEST_BASE - 6]}_{n}" for n in itertools.count(2))
        choices = itertools.chain([safe_base(name), base()], numbered)
        chosen = next(
            f"{each}.{extension}" for each in choices if _allowed(each) and f"{each}.{extension}" not in taken
        )
        taken.add(chosen)
        return chosen

    binary = f"{recording.tape}x" if recording.verbatim is None else recording.parts[recording.verbatim].name
    bands = [band.name for band in found.bands(recording.contents)]
    return Names(
        base(),
        own_name(binary, found.extension),
        [own_name(part.name, str(found.companion_extension)) for part in recording.companions],
        {table.key: f"{base(table.band, table.suffix)}.{table.extension}" for table in tables},
        {table.key: f"{base(table.band, table.suffix)}.txt" for table in tables if table.has_legend},
        {band: f"{base(band)}.pdf" for band in bands or [""]},
    )


def _allowed(base: str) -> bool:
    return 0 < len(base) <= LONGEST_BASE and not base.startswith((*_RESERVED, "_"))

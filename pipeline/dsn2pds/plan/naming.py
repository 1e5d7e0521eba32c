"""Product ids and file names: lower case, a-z 0-9 _, and a base of at most 27 characters."""

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from anyascii import anyascii

from dsn2pds import times
from dsn2pds.config.model import Config
from dsn2pds.config.supplied_names import is_prohibited
from dsn2pds.context.model import Spacecraft
from dsn2pds.errors import InputError
from dsn2pds.records.model import Observation
from dsn2pds.releases.released import Released
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.unconfigured_formats import NEW_FORMATS

BROWSE = "browse"
LONGEST_BASE = 27
BY_TAPE_NAME = "{tape}_{band}"
_TIME_LETTERS = "tabcdefghijkmnpqrsuvwxyz"
_COMPLEXES = {"10": range(10, 30), "40": range(30, 50), "60": range(50, 70)}
_RESERVED = ("bundle", "collection", "readme")

Base = Callable[[str | None], str]
"""The start of a product's file names, for one band or for None."""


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

    @property
    def made_from_id(self) -> list[str]:
        return [f"{self.product}.xml", *self.tables.values(), *self.legends.values(), *self.plots.values()]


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
    """Several bands are `m`."""
    seen = recording.observation.of(band)
    moment = seen.created if seen.start is None else seen.start
    return pattern.format(
        spacecraft=code,
        antenna=_antenna(seen),
        band="m" if seen.bands[1:] else (seen.bands or ["u"])[0][0].lower(),
        polarization=seen.polarization,
        time=("0000000t000000" if moment is None else times.id_text(moment)).replace("t", letter),
        channel=seen.channel,
        tape=safe_base(recording.tape),
    )


def _antenna(seen: Observation) -> str:
    """Several are `mm`; but on one tape they are their complex, as in the Uranus restoration from Canberra."""
    if not seen.antennas[1:]:
        return f"{(seen.antennas or [0])[0]:02d}"
    shared = (name for name, numbers in _COMPLEXES.items() if all(each in numbers for each in seen.antennas))
    return next(shared, "mm") if seen.receivers else "mm"


def rivals_for_ids(pattern: str, codes: dict[int, str], recordings: list[Recording]) -> dict[str, list[Recording]]:
    """By id, the recordings that `pattern` would give the same one; none unless BY_TAPE_NAME would part them all.

    `codes` are the spacecraft's, by number. Files of the newer formats are always parted by a letter.
    """
    by_id = defaultdict(list)
    for each in recordings:
        if each.format_name not in NEW_FORMATS and each.observation.spacecraft in codes:
            by_id[product_id(pattern, codes[each.observation.spacecraft], each)].append(each)
    rivals = {name: group for name, group in by_id.items() if group[1:]}
    if not rivals or any(len({safe_base(each.tape) for each in group}) < len(group) for group in rivals.values()):
        return {}
    fit = not any(_first_not_allowed(_derived(each, _base(BY_TAPE_NAME, "", each))) for each in recordings)
    return rivals if fit else {}


def name_files(recording: Recording, config: Config, taken: set[str]) -> Names:
    """A new product's names. `taken` holds the names of other products' files and labels, and gains these.

    If the id is not free, another letter stands for the t in its time; an id with no time gets a number.
    """
    for base in _choices(recording, config):
        names = _derived(recording, base)
        if name := _first_not_allowed(names):
            raise InputError(
                f"{recording.parts[0].path}: would be archived as {name!r} ({len(name)} characters), but a name has at "
                f"most {LONGEST_BASE} and begins with no _ or reserved word. Change product_id or the "
                "spacecraft's code."
            )
        if taken.isdisjoint(names.made_from_id):
            break
    return _with_own_names(names, recording, taken, {})


def keep_names(recording: Recording, config: Config, taken: set[str], data: Released, plots: Iterable[str]) -> Names:
    """A released product's names, whatever the config and the raw files would now make them."""
    usual = next(_choices(recording, config))
    plots, receivers = list(plots), list(recording.observation.receivers)
    # The names of its plots show where the band's letter stands in its id.
    stems = [stem for name in plots if len(stem := name.rpartition(".")[0]) == len(data.id)]
    places = {place for stem in stems for place, letter in enumerate(stem) if letter != data.id[place]}

    def base(band: str | None) -> str:
        if band is None or (not places and usual(band) == usual(None)):
            return data.id
        if receivers[1:]:
            return Path(plots[receivers.index(band)]).stem if len(plots) == len(receivers) else usual(band)
        letter = band[0].lower()
        if places:
            return "".join(letter if place in places else each for place, each in enumerate(data.id))
        return usual(band) if usual(None) == data.id else f"{data.id}_{letter}"

    return _with_own_names(_derived(recording, base), recording, taken, data.files)


def kept_file_names(files: dict[str, str], released: dict[str, str]) -> dict[str, str]:
    """The released name of each of a product's files that has one. Both arguments give MD5s by name."""
    kept = {name: name for name in files if name in released}
    rules: list[Callable[[str, str], bool]] = [
        lambda name, old: files[name] == released[old],
        lambda name, old: name.rpartition(".")[2] == old.rpartition(".")[2],
    ]
    for fits in rules:
        for name, old in itertools.product(files, released):
            if name not in kept and old not in kept.values() and fits(name, old):
                kept[name] = old
    return kept


def _choices(recording: Recording, config: Config) -> Iterator[Base]:
    pattern, code = config.product_id, spacecraft_of(recording, config).code
    too_long = _first_not_allowed(_derived(recording, _base(pattern, code, recording)))
    if too_long and max(recording.observation.antennas, default=0) > 99:
        # A station's number of three digits must not cost the product; the label names the station.
        pattern = pattern.replace("{antenna}", "uu")
    for letter in _TIME_LETTERS if "{time}" in pattern else "t":
        yield _base(pattern, code, recording, letter)
    for number in itertools.count(2):
        yield _base(f"{pattern}_{number}", code, recording)


def _base(pattern: str, code: str, recording: Recording, letter: str = "t") -> Base:
    receivers = list(recording.observation.receivers)

    def base(band: str | None) -> str:
        name = product_id(pattern, code, recording, band, letter)
        # The pattern may leave out what tells a tape's receivers apart.
        namesakes = [each for each in receivers if product_id(pattern, code, recording, each, letter) == name]
        return f"{name}_{receivers.index(band) + 1}" if band and namesakes[1:] else name

    return base


def _derived(recording: Recording, base: Base) -> Names:
    """All but the names of the binary and its companions."""
    tables = recording.format.tables(recording.contents)
    bands = [band.name for band in recording.format.bands(recording.contents)]
    return Names(
        base(None),
        "",
        [],
        {table.key: f"{base(table.band)}{table.suffix}.{table.extension}" for table in tables},
        {table.key: f"{base(table.band)}{table.suffix}.txt" for table in tables if table.has_legend},
        {band: f"{base(band or None)}.pdf" for band in bands or [""]},
    )


def _with_own_names(names: Names, recording: Recording, taken: set[str], released: dict[str, str]) -> Names:
    """The binary and its companions keep their released names; else they take their raw files' if those will do."""
    found = recording.format
    taken.update(names.made_from_id)

    def own_name(name: str, extension: str) -> str:
        numbered = (f"{names.product[: LONGEST_BASE - 6]}_{n}" for n in itertools.count(2))
        choices = itertools.chain([safe_base(name), names.product], numbered)
        chosen = next(
            f"{each}.{extension}"
            for each in choices
            if _allowed(each, extension) and f"{each}.{extension}" not in taken
        )
        taken.add(chosen)
        return chosen

    is_merged = recording.verbatim is None and not found.is_regrouped
    binary = f"{recording.tape}x" if is_merged else recording.parts[recording.verbatim or 0].name
    kept_binary = next((name for name in released if name.endswith(f".{found.extension}")), None)
    names.binary = kept_binary or own_name(binary, found.extension)
    extension = str(found.companion_extension)
    kept = kept_file_names(
        {f"{part.path}.{extension}": part.md5 for part in recording.companions},
        {name: md5 for name, md5 in released.items() if name.endswith(f".{extension}")},
    )
    names.companions = [
        kept.get(f"{part.path}.{extension}") or own_name(part.name, extension) for part in recording.companions
    ]
    return names


def _first_not_allowed(names: Names) -> str | None:
    parted = (name.rpartition(".") for name in names.made_from_id)
    return next((base for base, _, extension in parted if not _allowed(base, extension)), None)


def _allowed(base: str, extension: str) -> bool:
    fits = 0 < len(base) <= LONGEST_BASE and not base.startswith((*_RESERVED, "_"))
    return fits and not is_prohibited(f"{base}.{extension}")

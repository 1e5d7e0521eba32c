"""The id of a new recording's product, and the names of its files.

The config's `product_id` pattern gives the id, unless the recording's row of the index does. The label, the tables and
the plots are named after the id, and the binary after its raw file. A product that has been released keeps the names
that it had: see `kept_names.py`.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from dsn2pds import times
from dsn2pds.config.index import Listing
from dsn2pds.config.model import Config
from dsn2pds.config.supplied_names import is_prohibited, name_problem, own_base, safe_base
from dsn2pds.context.model import Spacecraft
from dsn2pds.errors import InputError
from dsn2pds.records.observation import Observation
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.unconfigured_formats import NEW_FORMATS
from dsn2pds.user_input.values import SIS_NAME_LENGTH

BROWSE = "browse"
OWN_NAME = "{tape}"
"""The pattern by which a migration keeps the names that its files had."""
BY_TAPE_NAME = "{tape}_{band}"
# The letters that may stand between the day and the hour in an id. An l or an o would be read as a digit.
_TIME_LETTERS = "tabcdefghijkmnpqrsuvwxyz"
_ANTENNAS_BY_COMPLEX = {"10": range(10, 30), "40": range(30, 50), "60": range(50, 70)}

BaseOfBand = Callable[[str | None], str]
"""Gives the base name of one band's tables and plot. For None it gives the product's id."""


class NameRefused(InputError):
    """A recording cannot have the name that the config or the index gives it."""


@dataclass
class Names:
    """A recording's product id, and the names of its files."""

    product: str
    binary: str
    companions: list[str]
    tables: dict[str, str]
    """By the table's key."""
    legends: dict[str, str]
    """The texts that name a table's fields, by the table's key."""
    plots: dict[str, str]
    """By band. A tracking file's one plot has the key ""."""

    @property
    def data_files(self) -> list[str]:
        """The files that the data label describes, with the binary first."""
        return [self.binary, *self.companions, *self.tables.values(), *self.legends.values()]

    @property
    def made_from_id(self) -> list[str]:
        """The label and the files that are named after the id."""
        return [f"{self.product}.xml", *self.tables.values(), *self.legends.values(), *self.plots.values()]


def spacecraft_of(recording: Recording, config: Config) -> Spacecraft:
    """Return the config's entry for a recording's spacecraft, or refuse the recording."""
    number = recording.observation.spacecraft
    for spacecraft in config.context.spacecraft:
        if spacecraft.number == number:
            return spacecraft
    raise InputError(
        f"{recording.parts[0].path}: its records are from spacecraft {number}, which context.spacecraft in the config "
        "does not list. Add it there, or move the file away."
    )


def base_of_raw_file(name: str, config: Config) -> str:
    """Return the base name that a raw file's name gives. It keeps hyphens and dots if ids are the files' own names."""
    return own_base(name) if config.product_id == OWN_NAME else safe_base(name)


def product_id(pattern: str, code: str, recording: Recording, band: str | None = None, letter: str = "t") -> str:
    """Fill in an id pattern, for the whole recording or for one of its bands.

    `code` is the spacecraft's, and `letter` stands between the day and the hour of the time.
    """
    seen = recording.observation.of(band)
    instant = seen.created if seen.start is None else seen.start
    time = "0000000t000000" if instant is None else times.id_text(instant)
    return pattern.format(
        spacecraft=code,
        antenna=antenna_in_id(seen),
        band=_band_in_id(seen),
        polarization=seen.polarization,
        time=time.replace("t", letter),
        channel=seen.channel,
        tape=safe_base(recording.tape),
    )


def _band_in_id(seen: Observation) -> str:
    """Return the band's initial; m for several bands, and u if the band is unknown."""
    if len(seen.bands) > 1:
        return "m"
    return seen.bands[0][0].lower() if seen.bands else "u"


def antenna_in_id(seen: Observation) -> str:
    """Return the antenna's number; 00 for none, and mm for several.

    Several antennas of one complex on one tape give that complex, as in the Uranus restoration from Canberra.
    """
    if not seen.antennas:
        return "00"
    if len(seen.antennas) == 1:
        return f"{seen.antennas[0]:02d}"
    if seen.receivers:
        for name, numbers in _ANTENNAS_BY_COMPLEX.items():
            if all(each in numbers for each in seen.antennas):
                return name
    return "mm"


def rivals_for_ids(pattern: str, codes: dict[int, str], recordings: list[Recording]) -> dict[str, list[Recording]]:
    """Return, by id, the recordings to which `pattern` would give the same one. `codes` are by spacecraft number.

    The cure for such rivals is the pattern `BY_TAPE_NAME`. So none are returned if it would not part them all, or
    would make a name that is not allowed. Files of the newer formats are never rivals: a letter parts them.
    """
    by_id = defaultdict(list)
    for each in recordings:
        if each.format_name not in NEW_FORMATS and each.observation.spacecraft in codes:
            by_id[product_id(pattern, codes[each.observation.spacecraft], each)].append(each)
    rivals = {name: group for name, group in by_id.items() if len(group) > 1}
    if not rivals or not all(map(_have_different_names, rivals.values())):
        return {}
    by_tape_name = (names_from_id(each, _base_of_band(BY_TAPE_NAME, "", each)) for each in recordings)
    return {} if any(_first_problem(names, SIS_NAME_LENGTH) for names in by_tape_name) else rivals


def _have_different_names(recordings: list[Recording]) -> bool:
    return len({safe_base(each.tape) for each in recordings}) == len(recordings)


def name_files(recording: Recording, config: Config, taken: set[str]) -> Names:
    """Return a new product's names. `taken` holds the names of other products' files and labels, and gains these."""
    for base in id_choices(recording, config):
        names = names_from_id(recording, base)
        if problem := _first_problem(names, config.max_name_length):
            raise NameRefused(
                f"{recording.parts[0].path}: would be archived as {problem}. Change product_id or the spacecraft's "
                "code, or give it an `id` in the index."
            )
        if taken.isdisjoint(names.made_from_id):
            break
    return with_raw_file_names(names, recording, config, taken)


def name_files_by_index(recording: Recording, row: Listing, config: Config, taken: set[str]) -> Names:
    """Return the names of a new product whose row of the index gives its id. `taken` gains them.

    The archivist has chosen this id, so it is refused if it is taken, and never changed.
    """
    code = spacecraft_of(recording, config).code
    names = names_from_id(recording, _base_of_band(row.settings.id, code, recording))
    if problem := _first_problem(names, config.max_name_length):
        raise NameRefused(f"{row.cell('id')}: {recording.tape} would be archived as {problem}.")
    if clash := next((name for name in names.made_from_id if name in taken), None):
        raise NameRefused(
            f"{row.cell('id')}: {recording.tape} cannot be {names.product}, as {clash} belongs to another product of "
            "this release or an earlier one. An id is never given to other data: choose another."
        )
    return with_raw_file_names(names, recording, config, taken)


def id_choices(recording: Recording, config: Config) -> Iterator[BaseOfBand]:
    """Yield the ids that a new product may take, best first and without end.

    After vg1_63mr_1979064t160300 come ...064a160300, ...064b160300 and so on. When the letters run out, or if the
    pattern has no time, the id gains _2, _3 and so on.
    """
    pattern = own_base(recording.tape) if config.product_id == OWN_NAME else config.product_id
    code = spacecraft_of(recording, config).code
    usual = names_from_id(recording, _base_of_band(pattern, code, recording))
    if max(recording.observation.antennas, default=0) > 99 and _first_problem(usual, config.max_name_length):
        # A station's number of three digits must not cost the product; the label names the station.
        pattern = pattern.replace("{antenna}", "uu")
    for letter in _TIME_LETTERS if "{time}" in pattern else "t":
        yield _base_of_band(pattern, code, recording, letter)
    for number in itertools.count(2):
        yield _base_of_band(f"{pattern}_{number}", code, recording)


def _base_of_band(pattern: str, code: str, recording: Recording, letter: str = "t") -> BaseOfBand:
    """Return what gives each band's base name by a pattern.

    What the pattern does not tell apart is added at the end: the band's initial, and then the receiver's number. With
    the id vc139, the two bands' tables are vc139_s.tab and vc139_x.tab.
    """
    receivers = list(recording.observation.receivers)
    lacks_band = len(recording.observation.bands) > 1 and "{band}" not in pattern

    def filled_in(band: str | None) -> str:
        return product_id(pattern + "_{band}" if band and lacks_band else pattern, code, recording, band, letter)

    def base(band: str | None) -> str:
        name = filled_in(band)
        namesakes = [each for each in receivers if filled_in(each) == name]
        if band and len(namesakes) > 1:
            return f"{name}_{receivers.index(band) + 1}"
        return name

    return base


def names_from_id(recording: Recording, base: BaseOfBand) -> Names:
    """Return the names that are made from the id. Those of the binary and its companions are left empty."""
    tables = recording.format.tables(recording.contents)
    bands = [band.name for band in recording.format.bands(recording.contents)]
    return Names(
        product=base(None),
        binary="",
        companions=[],
        tables={table.key: f"{base(table.band)}{table.suffix}.{table.extension}" for table in tables},
        legends={table.key: f"{base(table.band)}{table.suffix}.txt" for table in tables if table.has_legend},
        plots={band: f"{base(band or None)}.pdf" for band in bands or [""]},
    )


def with_raw_file_names(
    names: Names,
    recording: Recording,
    config: Config,
    taken: set[str],
    kept_binary: str | None = None,
    kept_companions: Mapping[str, str] | None = None,
) -> Names:
    """Return `names` with those of the binary and its companions filled in, and add them all to `taken`.

    Each is named after its raw file, unless it keeps a released name. `kept_companions` is by the raw file's path.
    """
    found = recording.format
    taken.update(names.made_from_id)
    binary = kept_binary or _free_file_name(_name_of_binary(recording), found.extension, names.product, config, taken)
    companions = [
        (kept_companions or {}).get(part.path)
        or _free_file_name(part.name, str(found.companion_extension), names.product, config, taken)
        for part in recording.companions
    ]
    return replace(names, binary=binary, companions=companions)


def _name_of_binary(recording: Recording) -> str:
    """Return the raw file's name; for a tape that was merged or repaired, the tape's name and an x, as in the SIS."""
    if recording.verbatim is None and not recording.format.is_regrouped:
        return f"{recording.tape}x"
    return recording.parts[recording.verbatim or 0].name


def _free_file_name(raw_name: str, extension: str, product: str, config: Config, taken: set[str]) -> str:
    """Return the raw file's name if it is allowed and free, and else one made from the id. `taken` gains it."""
    room_for_a_number = 6
    numbered = (f"{product[: config.max_name_length - room_for_a_number]}_{number}" for number in itertools.count(2))
    own = f"{base_of_raw_file(raw_name, config)}.{extension}"
    if own not in taken and not name_problem(own, config.max_name_length):
        name = own
    else:
        from_id = (f"{base}.{extension}" for base in itertools.chain([product], numbered))
        name = next(each for each in from_id if each not in taken and not is_prohibited(each))
    taken.add(name)
    return name


def _first_problem(names: Names, max_length: int) -> str | None:
    """Return the first name made from the id that may not be used, followed by the cause."""
    for name in names.made_from_id:
        if problem := name_problem(name, max_length):
            return f"{name}, which {problem}"
    return None

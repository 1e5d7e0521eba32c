"""The names of a released product, which it keeps whatever the config and its raw files would now make them.

Users and the PDS node know a product's files by these names. `naming.py` names the products that are new.
"""

import itertools
from collections.abc import Callable

from dsn2pds.config.model import Config
from dsn2pds.plan.naming import BaseOfBand, Names, id_choices, names_from_id, with_raw_file_names
from dsn2pds.releases.released import Released
from dsn2pds.restore.recording import Recording


def keep_names(recording: Recording, config: Config, taken: set[str], data: Released, plots: list[str]) -> Names:
    """Return the names of a recording that stands for the released product `data`. `taken` gains them.

    `plots` are the names of the released plots.
    """
    found = recording.format
    usual = next(id_choices(recording, config))
    names = names_from_id(recording, _released_base(recording, data.id, plots, usual))
    binary = next((name for name in data.files if name.endswith(f".{found.extension}")), None)
    return with_raw_file_names(names, recording, config, taken, binary, _kept_companions(recording, data))


def _released_base(recording: Recording, product_id: str, plots: list[str], usual: BaseOfBand) -> BaseOfBand:
    """Return what gives each band's base name as the released product had it.

    The pattern that made the id may have changed since, so the names of the plots have to show it. Beside the id
    vg1_63mr_1979064t160300, a plot vg1_63sr_1979064t160300.pdf shows that the seventh character is the band's.
    `usual` gives the names that the recording would get as a newcomer.
    """
    receivers = list(recording.observation.receivers)
    plot_bases = [name.rpartition(".")[0] for name in plots]
    band_positions = {
        position
        for plot_base in plot_bases
        if len(plot_base) == len(product_id)
        for position, character in enumerate(plot_base)
        if character != product_id[position]
    }

    def base(band: str | None) -> str:
        if band is None:
            return product_id
        is_the_only_band = usual(band) == usual(None)
        if is_the_only_band and not band_positions:
            return product_id
        if len(receivers) > 1:
            has_a_plot_each = len(plots) == len(receivers)
            return plot_bases[receivers.index(band)] if has_a_plot_each else usual(band)
        initial = band[0].lower()
        if band_positions:
            return "".join(initial if position in band_positions else each for position, each in enumerate(product_id))
        if usual(None) == product_id:
            return usual(band)
        return f"{product_id}_{initial}"

    return base


def _kept_companions(recording: Recording, data: Released) -> dict[str, str]:
    """Return the released name of each of a recording's companions that has one, by the path of its raw file."""
    ending = f".{recording.format.companion_extension}"
    released = {name: md5 for name, md5 in data.files.items() if name.endswith(ending)}
    kept = kept_file_names({part.path + ending: part.md5 for part in recording.companions}, released)
    return {name.removesuffix(ending): released_name for name, released_name in kept.items()}


def kept_file_names(files: dict[str, str], released: dict[str, str]) -> dict[str, str]:
    """Return the released name of each of a product's files that has one. Both arguments give MD5s by name.

    A file takes the place of the released file with its name; failing that, with its bytes; failing that, with its
    extension.
    """

    def same_bytes(name: str, released_name: str) -> bool:
        return files[name] == released[released_name]

    def same_extension(name: str, released_name: str) -> bool:
        return name.rpartition(".")[2] == released_name.rpartition(".")[2]

    kept = {name: name for name in files if name in released}
    rules: list[Callable[[str, str], bool]] = [same_bytes, same_extension]
    for fits in rules:
        for name, released_name in itertools.product(files, released):
            if name not in kept and released_name not in kept.values() and fits(name, released_name):
                kept[name] = released_name
    return kept

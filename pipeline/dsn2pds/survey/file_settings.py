"""The settings with which one raw file is read: its format's, from the config, and over them those of its row."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from dsn2pds import times
from dsn2pds.config.index import Listing
from dsn2pds.config.loading import format_settings
from dsn2pds.config.model import Config
from dsn2pds.errors import InputError
from dsn2pds.formats.interface import Format
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.observation import Observation
from dsn2pds.restore.recording import Recording
from dsn2pds.wording import listed


def settings_for(found: Format, path: str, config: Config, row: Listing | None) -> dict[str, Any]:
    """Return the settings for one file. A cell that the format cannot take is refused with its line and column.

    A cell for which the format has no setting is left to `observe_with_row`.
    """
    settings = format_settings(config, found.name, path)
    if row is None:
        return settings
    for column, value in row.settings.format_settings.items():
        names = _settings_named_by(column, found)
        given = {settings[name] for name in names if settings.get(name) is not None}
        if len(given) > 1:
            raise InputError(
                f"{row.cell(column)}: the receivers of {path} differ in their {column} ({listed(sorted(given))}), "
                f"so one cell cannot give it. Empty the cell, and set {listed(names)} under formats.{found.name}."
            )
        try:
            settings = found.settings.model_validate(settings | dict.fromkeys(names, value)).model_dump()
        except ValidationError as error:
            cause = error.errors()[0]["msg"].replace("Input should be", "it must be")
            raise InputError(f"{row.cell(column)}: is {value}, but for {found.title} records {cause}") from error
    return settings


def observe_with_row(recording: Recording, row: Listing) -> Observation:
    """Return a recording's observation, given the cells of its row for which the format has no setting.

    `antenna` overrules the records. Any other such cell must say what the records do, as it can change nothing.
    """
    cells = row.settings.format_settings
    for column, value in cells.items():
        if column != "antenna" and not _settings_named_by(column, recording.format):
            _check_against_records(recording, row, column, value)
    if "antenna" in cells:
        return _with_antenna(recording, row, int(cells["antenna"]))
    return recording.observation


def _settings_named_by(column: str, found: Format) -> list[str]:
    """A declared tape of several receivers has `band_1`, `band_2` and so on in place of `band`."""
    return [name for name in found.settings.model_fields if name.rstrip("0123456789").removesuffix("_") == column]


def _check_against_records(recording: Recording, row: Listing, column: str, value: int | str) -> None:
    told = _told_by_records(recording)[column]
    if told == {value}:
        return
    cause = f"its records give {listed(sorted(str(each).upper() for each in told))}" if told else "it has none"
    raise InputError(
        f"{row.cell(column)}: is {str(value).upper()}, but the {column} of {recording.parts[0].path} cannot be set: "
        f"{cause}, and {recording.format.title} has no such setting. Empty the cell."
    )


def _told_by_records(recording: Recording) -> Mapping[str, set[Any]]:
    seen = recording.observation
    return {
        "year": set() if seen.start is None else {int(times.split(seen.start)[0])},
        "band": {band.lower() for band in seen.bands},
        "polarization": {seen.polarization},
        "sample_rate": {band.rate for band in recording.format.bands(recording.contents)},
    }


def _with_antenna(recording: Recording, row: Listing, antenna: int) -> Observation:
    """Return the observation with the archivist's antenna, and a note for the label if the records give another."""
    seen = recording.observation
    if seen.antennas == [antenna]:
        return seen
    recorded = listed(f"DSS-{number}" for number in seen.antennas)
    if len(seen.antennas) > 1:
        raise InputError(
            f"{row.cell('antenna')}: {recording.parts[0].path} holds records of several stations ({recorded}), "
            "so one antenna cannot stand for them. Empty the cell."
        )
    notes = list(seen.notes)
    if recorded:
        text = (
            f"the archivist gave DSS-{antenna} as the antenna, in place of {recorded} in the records. The label "
            "follows the archivist; the records' bytes, and the tables made from them, are unchanged"
        )
        notes.append(Notice(Kind.RECORDING, "", text))
    receivers = {name: replace(receiver, antenna=antenna) for name, receiver in seen.receivers.items()}
    return replace(seen, antennas=[antenna], receivers=receivers, notes=notes)

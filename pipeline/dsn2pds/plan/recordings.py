"""A product for each recording that the survey found, under its released id or a new one."""

import re
from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dsn2pds.config.index import Listing
from dsn2pds.config.model import Config
from dsn2pds.config.supplied_names import safe_base
from dsn2pds.errors import InputError
from dsn2pds.formats import all_formats
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.plan.candidates import time_text
from dsn2pds.plan.identities import Identities
from dsn2pds.plan.kept_names import keep_names
from dsn2pds.plan.matching import Matches
from dsn2pds.plan.model import RecordingProduct
from dsn2pds.plan.naming import (
    BROWSE,
    BY_TAPE_NAME,
    OWN_NAME,
    NameRefused,
    Names,
    name_files,
    name_files_by_index,
    rivals_for_ids,
)
from dsn2pds.releases.released import Released
from dsn2pds.restore.recording import Recording
from dsn2pds.restore.set_aside import SetAside, set_aside_files
from dsn2pds.survey.fates import Failure
from dsn2pds.survey.model import Survey
from dsn2pds.survey.unconfigured_formats import naming_turn
from dsn2pds.user_input.values import ID_CHARACTERS
from dsn2pds.wording import listed


@dataclass(frozen=True)
class NamedRecordings:
    products: list[RecordingProduct]
    """In the order of the survey's recordings."""
    failures: list[Failure]
    """Recordings that the config does not provide for. Each stops only itself."""
    refusals: list[str]
    """Names that the archivist chose, and that cannot be used. They stop the build."""
    warnings: list[Notice]


def name_recordings(identities: Identities, survey: Survey, matches: Matches) -> NamedRecordings:
    """Give each recording its id and the names of its files."""
    config = identities.config
    by_index = [each for each in survey.recordings if survey.settings_of(each).id]
    without_id = [each for each in survey.recordings if not survey.settings_of(each).id]
    by_pattern, failures = _without_rivals(identities, without_id)

    namer = _RecordingNamer(identities, survey, matches)
    # A name need only be free in the folders of recordings and plots. The archivist's own ids come first.
    namer.taken = _names_in_use(identities, {BROWSE, *(each.collection for each in all_formats().values())})
    for recording in by_index:
        namer.add(recording)
    if config.product_id != OWN_NAME:
        # Ids from a pattern have always avoided the names of every collection, and a rebuild must give the same ones.
        namer.taken |= _names_in_use(identities)
    for recording in sorted(by_pattern, key=lambda each: naming_turn(each.format_name)):
        namer.add(recording)

    products = [namer.products[each.key] for each in survey.recordings if each.key in namer.products]
    return NamedRecordings(products, failures + namer.failures, namer.refusals, _ids_not_taken(survey, products))


class _RecordingNamer:
    """Names one recording after another, so that each gets names that are still free."""

    def __init__(self, identities: Identities, survey: Survey, matches: Matches) -> None:
        self._identities = identities
        self._survey = survey
        self._matches = matches
        self._copies = copies_by_original(survey)
        self.taken: set[str] = set()
        self.products: dict[str, RecordingProduct] = {}
        """By the recording's key."""
        self.failures: list[Failure] = []
        self.refusals: list[str] = []

    def add(self, recording: Recording) -> None:
        """Note a recording's product, or why it can have none."""
        released = self._matches.released.get(recording.key)
        try:
            product = self._released_product(recording, released) if released else self._new_product(recording)
        except InputError as error:
            # A failure lets a file of a newer format be passed over, for the sake of configs that are older than its
            # format. Those have neither ids in their index nor a pattern that lacks the band.
            is_chosen = self._survey.settings_of(recording).id or "{band}" not in self._identities.config.product_id
            if isinstance(error, NameRefused) and is_chosen:
                self.refusals.append(str(error))
            else:
                self.failures.append(Failure(recording.tape, str(error), [part.path for part in recording.parts]))
        else:
            self.products[recording.key] = product

    def _new_product(self, recording: Recording) -> RecordingProduct:
        config = self._identities.config
        row = self._survey.row_of(recording)
        if row and row.settings.id:
            return self._product(recording, name_files_by_index(recording, row, config, self.taken))
        return self._product(recording, name_files(recording, config, self.taken))

    def _released_product(self, recording: Recording, released: Released) -> RecordingProduct:
        plots = self._identities.plots_of(released)
        released_plots = plots.files if plots else {}
        names = keep_names(recording, self._identities.config, self.taken, released, list(released_plots))
        md5 = self._matches.candidates[recording.key].md5
        return replace(
            self._product(recording, names),
            md5=md5,
            is_as_released=released.files.get(names.binary) == md5 and _has_released_times(recording, released),
            released_plots=released_plots,
        )

    def _product(self, recording: Recording, names: Names) -> RecordingProduct:
        copies = self._copies[recording.key]
        under_other_names = [copy for copy in copies if copy.tape != recording.tape]
        return RecordingProduct(
            recording,
            names,
            credit=self._survey.credit_of(recording),
            row=self._survey.settings_of(recording),
            duplicates=[copy.tape for copy in under_other_names],
            duplicate_files=[Path(part.path).name for copy in under_other_names for part in copy.parts],
            set_aside=_set_aside_by_name(names.product, [recording, *copies]),
        )


def bad_ids(index: Sequence[Listing]) -> list[str]:
    """Refuse each `id` of the index that no product could have, even if its file is not at hand."""
    return [
        f"{row.cell('id')}: {row.settings.id!r} must be made of a-z, 0-9, _, - and ., and begin with a letter or digit"
        for row in index
        if row.settings.id and not re.fullmatch(ID_CHARACTERS, row.settings.id)
    ]


def _ids_not_taken(survey: Survey, products: list[RecordingProduct]) -> list[Notice]:
    """Warn of each released product whose row of the index now gives another id."""
    warnings = []
    for product in products:
        row = survey.row_of(product.recording)
        if row and row.settings.id not in ("", product.key.id):
            warnings.append(
                f"{row.cell('id')}: {product.title} was released as {product.key.id} and keeps that id, so "
                f"{row.settings.id} is not used."
            )
    return notices(Kind.RELEASE, warnings)


def copies_by_original(survey: Survey) -> dict[str, list[Recording]]:
    """Return the recordings that repeat each archived one, by its key. Any other key gives an empty list."""
    copies = defaultdict(list)
    for copy, original in survey.duplicates:
        copies[original.key].append(copy)
    return copies


def _names_in_use(identities: Identities, collections: Container[str] | None = None) -> set[str]:
    """Return the names of supplied files, and all that were ever released; of these collections alone, if given."""
    names_by_collection = defaultdict(set)
    for entry in identities.config.ancillary_products:
        names_by_collection[entry.collection].update(entry.archive_names)
    for product in identities.known.values():
        names_by_collection[product.collection].update([f"{product.id}.xml", *product.files])
    chosen = (names for name, names in names_by_collection.items() if collections is None or name in collections)
    return set().union(*chosen)


def _without_rivals(identities: Identities, recordings: list[Recording]) -> tuple[list[Recording], list[Failure]]:
    failures = [] if identities.known else _rivals(identities.config, recordings)
    refused = {path for failure in failures for path in failure.paths}
    return [each for each in recordings if each.key not in refused], failures


def _rivals(config: Config, recordings: list[Recording]) -> list[Failure]:
    """Refuse recordings that would share an id.

    This is for a first release, which can still choose a better pattern: an id that names the tape says more than a
    letter in its time does.
    """
    codes = {each.number: each.code for each in config.context.spacecraft}
    failures = []
    for name, rivals in rivals_for_ids(config.product_id, codes, recordings).items():
        paths = [part.path for each in rivals for part in each.parts]
        message = (
            f"{listed(paths)}: {listed(each.tape for each in rivals)} hold different data, but would all be product "
            f'{name}. Remove the wrong one, or set product_id: "{BY_TAPE_NAME}" in the config.'
        )
        failures.append(Failure(name, message, paths))
    return failures


def _set_aside_by_name(product_id: str, readings: list[Recording]) -> dict[str, SetAside]:
    """Return the bytes that are in no binary, each under a name that tells their product, raw file and offset."""
    # File systems allow a name 255 characters, and the workflow's own files add to this one.
    room = 60 if len(product_id) < 140 else 0
    files = (file for recording in readings for file in set_aside_files(recording))
    return {
        f"{product_id}_{number}_{safe_base(file.part.name)[:room]}_at_{file.offset}.bin": file
        for number, file in enumerate(files, 1)
    }


def _has_released_times(recording: Recording, released: Released) -> bool:
    """Return whether a recording starts and stops as it did. The year and the sample rate can move unchanged bytes."""
    seen = recording.observation
    # The first dsn2pds ended a recording at its last time tag, and not at the end of its last record.
    same_stop = not seen.record_ns or released.stop in (time_text(seen.end), time_text(seen.stop))
    return released.start == time_text(seen.start) and same_stop

"""A product for each recording that the survey found, under its released id or a new one."""

from collections import defaultdict
from dataclasses import dataclass, replace

from dsn2pds.config.model import Config
from dsn2pds.errors import InputError
from dsn2pds.plan.candidates import time_text
from dsn2pds.plan.identities import Identities
from dsn2pds.plan.kept_names import keep_names
from dsn2pds.plan.matching import Matches
from dsn2pds.plan.model import RecordingProduct
from dsn2pds.plan.naming import BY_TAPE_NAME, Names, name_files, rivals_for_ids, safe_base
from dsn2pds.releases.released import Released
from dsn2pds.restore.recording import Recording
from dsn2pds.restore.set_aside import SetAside, set_aside_files
from dsn2pds.survey.model import Failure, Survey
from dsn2pds.survey.unconfigured_formats import naming_turn
from dsn2pds.wording import listed


@dataclass(frozen=True)
class NamedRecordings:
    products: list[RecordingProduct]
    """In the order of the survey's recordings."""
    failures: list[Failure]
    """The recordings that could not be named."""


def name_recordings(identities: Identities, survey: Survey, matches: Matches) -> NamedRecordings:
    """Give each recording its id and the names of its files."""
    config = identities.config
    copies = copies_by_original(survey)
    taken = _names_in_use(identities)
    failures = [] if identities.known else _rivals(config, survey.recordings)
    refused = {path for failure in failures for path in failure.paths}

    products = {}
    for recording in sorted(survey.recordings, key=lambda each: naming_turn(each.format_name)):
        if recording.key in refused:
            continue
        released = matches.released.get(recording.key)
        plots = identities.plots_of(released) if released else None
        released_plots = plots.files if plots else {}
        try:
            if released:
                names = keep_names(recording, config, taken, released, list(released_plots))
            else:
                names = name_files(recording, config, taken)
        except InputError as error:
            failures.append(Failure(recording.tape, str(error), [part.path for part in recording.parts]))
            continue
        product = _product(survey, recording, names, copies[recording.key])
        if released:
            product = replace(product, md5=matches.candidates[recording.key].md5, released_plots=released_plots)
            product = replace(product, is_as_released=_is_as_released(product, released))
        products[recording.key] = product
    return NamedRecordings([products[each.key] for each in survey.recordings if each.key in products], failures)


def copies_by_original(survey: Survey) -> dict[str, list[Recording]]:
    """Return the recordings that repeat each archived one, by its key. Any other key gives an empty list."""
    copies = defaultdict(list)
    for copy, original in survey.duplicates:
        copies[original.key].append(copy)
    return copies


def _names_in_use(identities: Identities) -> set[str]:
    """Return the file names that no new recording may take: those of supplied files, and all that were released."""
    taken = {name for entry in identities.config.ancillary_products for name in entry.archive_names}
    for product in identities.known.values():
        taken.add(f"{product.id}.xml")
        taken.update(product.files)
    return taken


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


def _product(survey: Survey, recording: Recording, names: Names, copies: list[Recording]) -> RecordingProduct:
    return RecordingProduct(
        recording,
        names,
        credit=survey.credit_of(recording),
        row=survey.settings_of(recording),
        duplicates=[copy.tape for copy in copies if copy.tape != recording.tape],
        set_aside=_set_aside_by_name(names.product, [recording, *copies]),
    )


def _set_aside_by_name(product_id: str, readings: list[Recording]) -> dict[str, SetAside]:
    """Return the bytes that are in no binary, each under a name that tells their product, raw file and offset."""
    files = (file for recording in readings for file in set_aside_files(recording))
    return {
        f"{product_id}_{number}_{safe_base(file.part.name)[:60]}_at_{file.offset}.bin": file
        for number, file in enumerate(files, 1)
    }


def _is_as_released(product: RecordingProduct, released: Released) -> bool:
    """Return whether the binary and its times are those that were released.

    The times are compared too, as settings such as the year and the sample rate move them while the bytes stay.
    """
    seen = product.recording.observation
    same_start = released.start == time_text(seen.start)
    # The first dsn2pds ended a recording at its last time tag, and not at the end of its last record.
    same_stop = not seen.record_ns or released.stop in (time_text(seen.end), time_text(seen.stop))
    return same_start and same_stop and released.files.get(product.names.binary) == product.md5

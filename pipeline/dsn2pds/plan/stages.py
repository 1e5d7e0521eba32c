"""The stages that lead from the input files to the plan of a bundle, in their order.

Each stage returns its result, and changes nothing that it was given. What is wrong is gathered as far as it can be, so
that the user sees it all at once: `refusals.py` then says whether the build may start.
"""

from dataclasses import dataclass
from pathlib import Path

from dsn2pds.ancillary.calibration import CalibrationProduct, calibrations_to_archive
from dsn2pds.config.context_check import ContextFaults, check_context
from dsn2pds.config.loading import LoadedConfig
from dsn2pds.errors import InputError
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.plan import release_checks
from dsn2pds.plan.calibrations import name_calibrations
from dsn2pds.plan.candidates import candidate_of_calibration, candidate_of_recording
from dsn2pds.plan.generated import generated_products
from dsn2pds.plan.identities import Identities
from dsn2pds.plan.input_files import InputFiles, divide_files
from dsn2pds.plan.matching import Matches, match_released
from dsn2pds.plan.model import BundlePlan, RecordingProduct
from dsn2pds.plan.overlaps import tracking_overlaps
from dsn2pds.plan.patterns import expand_patterns
from dsn2pds.plan.recordings import bad_ids, copies_by_original, name_recordings
from dsn2pds.plan.supplied import CheckFiles, SuppliedProducts, plan_supplied
from dsn2pds.plan.withdrawals import find_withdrawals
from dsn2pds.releases.earlier_release import EarlierRelease
from dsn2pds.survey import index_check
from dsn2pds.survey.model import Survey
from dsn2pds.survey.raw_files import SurveyedFile
from dsn2pds.survey.sorting import sort_files, with_failures


@dataclass(frozen=True)
class Planned:
    """A plan, with all that was found to be wrong while it was made."""

    plan: BundlePlan
    files: InputFiles
    survey: Survey
    """The survey, in which the recordings that could not be named are now failures."""
    supplied: SuppliedProducts
    warnings: list[Notice]
    bad_names: list[str]
    """Refusals of ids that the archivist chose, or that a file's own name gives."""
    unregistered: list[str]
    """Refusals of context products that NASA has not registered."""
    early_date: list[str]
    """The refusal of a release date before the earlier release's."""
    lost_lids: list[str]
    """The lines of refusals because a released product would vanish, or its LID would leave its data."""


def plan_bundle(
    loaded: LoadedConfig,
    surveyed: list[SurveyedFile],
    raw_folder: Path,
    ancillary_folder: Path,
    earlier: EarlierRelease,
    check_files: CheckFiles,
) -> Planned:
    """Decide which products the bundle has. `surveyed` are the files of both folders. Nothing is written."""
    if refusals := bad_ids(loaded.index or ()):
        raise InputError(*refusals)

    # 1. The supplied products take their files, and the survey sorts out the rest.
    expanded = expand_patterns(Identities(loaded.config, earlier), surveyed, raw_folder, ancillary_folder, check_files)
    config = expanded.config
    files = divide_files(surveyed, config, raw_folder, ancillary_folder)
    folder = files.supplied
    survey = sort_files(files.unclaimed, config, loaded.index or ())

    # 2. Raw data are matched to released products, and only then is anything named.
    identities = Identities(config, earlier)
    calibrations = calibrations_to_archive(survey, config)
    matches = _match(identities, survey, calibrations)
    named = name_recordings(identities, survey, matches)
    named_calibrations = name_calibrations(identities, calibrations, matches)
    survey = with_failures(survey, named.failures)

    # 3. What the config withdraws is left out, and is not missed.
    unfound_rows, surprises = ([], []) if loaded.index is None else index_check.check_index(loaded.index, survey)
    withdrawals = find_withdrawals(identities, matches, [*named.products, *named_calibrations], folder, unfound_rows)
    recordings = [each for each in named.products if each.key.lid_in(config) not in withdrawals.hits]
    calibration_products = [each for each in named_calibrations if each.key.lid_in(config) not in withdrawals.hits]

    # 4. The other products are added. Some of them are made from the recordings that remain.
    supplied = plan_supplied(identities, folder, recordings, withdrawals.hits, check_files)
    generated = generated_products(config, recordings, earlier.labels)
    missing_tapes = [index_check.describe_missing(row, survey) for row in withdrawals.missing_rows]
    plan = BundlePlan(
        loaded.config,
        recordings,
        ancillary=[*supplied.products, *calibration_products, *generated],
        earlier=earlier.labels,
        templates=str(loaded.templates) if loaded.templates else None,
        missing=[*missing_tapes, *supplied.missing, *expanded.missing],
        stamps={file.file: file.stamp for file in (*files.raw, *folder.files)},
        context_products=[str(loaded.added_context_products)] if loaded.added_context_products else [],
        refused=bool(survey.failures),
        release=release_checks.plan_release(identities, withdrawals),
        other_index_columns=list(loaded.other_index_columns),
    )

    # 5. The whole is checked against NASA's context products and the earlier release.
    context = _check_context(loaded, recordings)
    moved, replaced = release_checks.check_supplied(plan, identities, supplied.md5s)
    of_release = [
        *release_checks.corrections_of_nothing(identities),
        *release_checks.lost_dois(plan, earlier),
        *release_checks.unexplained_changes(plan, matches),
        *replaced,
    ]
    warnings = [
        *notices(Kind.CONFIG, loaded.warnings + context.warnings),
        *survey.warnings,
        *surprises,
        *named.warnings,
        *expanded.warnings,
        *supplied.warnings,
        *withdrawals.warnings,
        *notices(Kind.RELEASE, of_release),
        *tracking_overlaps(recordings),
    ]
    return Planned(
        plan,
        files,
        survey,
        supplied,
        warnings,
        bad_names=[*named.refusals, *expanded.refusals],
        unregistered=context.refusals,
        early_date=[f"{loaded.path}: {text}" for text in release_checks.refuse_earlier_date(plan, earlier)],
        lost_lids=[*matches.refusals, *moved, *release_checks.refuse_vanishing(plan, identities, matches)],
    )


def _match(identities: Identities, survey: Survey, calibrations: list[CalibrationProduct]) -> Matches:
    config = identities.config
    if not identities.known and not config.withdrawn:
        # Nothing needs the candidates, and a repaired tape would have to be read through for its checksum.
        return Matches()
    copies = copies_by_original(survey)
    candidates = [candidate_of_recording(config, each, copies[each.key]) for each in survey.recordings]
    candidates += [candidate_of_calibration(config, each) for each in calibrations]
    return match_released(identities, candidates)


def _check_context(loaded: LoadedConfig, recordings: list[RecordingProduct]) -> ContextFaults:
    observations = [each.recording.observation for each in recordings]
    spacecraft = {each.spacecraft for each in observations}
    antennas = {antenna for each in observations for antenna in each.antennas}
    return check_context(loaded, spacecraft, antennas)

"""The survey, and everything else that is checked before any job starts."""

from dataclasses import dataclass
from pathlib import Path

from dsn2pds import validation
from dsn2pds.ancillary.calibration import plan_calibrations
from dsn2pds.ancillary.checking import Checked
from dsn2pds.ancillary.finding import Wanted
from dsn2pds.config.context_check import check_context
from dsn2pds.config.index import tape_id
from dsn2pds.config.loading import LoadedConfig
from dsn2pds.errors import InputError
from dsn2pds.formats import all_formats
from dsn2pds.notices import Kind, notices
from dsn2pds.plan import release_checks
from dsn2pds.plan.identities import Identities
from dsn2pds.plan.model import BundlePlan
from dsn2pds.plan.overlaps import tracking_overlaps
from dsn2pds.plan.withdrawals import Withdrawals
from dsn2pds.releases.earlier_release import EarlierRelease, read_release
from dsn2pds.report.outcome import Inputs
from dsn2pds.survey import index_check
from dsn2pds.survey.label_check import check_labels
from dsn2pds.survey.model import Survey
from dsn2pds.survey.raw_files import Progress, RawFile, list_files, survey_files, with_settings
from dsn2pds.survey.recordings import collect
from dsn2pds.survey.unconfigured_formats import skip_unconfigured_formats
from dsn2pds.wording import listed
from dsn2pds.workflow import storage
from dsn2pds.workflow.folders import Folders, refuse_inputs_inside
from dsn2pds.workflow.products import AncillaryList, calibration_products, recording_products

_MOST_CAUSES = 5


@dataclass(frozen=True)
class Request:
    config: Path
    raw: Path
    out: Path
    ancillary: Path | None = None
    previous: Path | None = None
    partial: bool = False
    validate: bool = True
    cores: int = 1
    dry_run: bool = False
    force: bool = False


@dataclass
class _Known:
    """What an earlier survey found. It stands for files that have not changed."""

    version: str
    files: list[RawFile]
    checks: dict[str, Checked]


def make_plan(
    request: Request, loaded: LoadedConfig, folders: Folders, progress: Progress
) -> tuple[BundlePlan, Inputs]:
    config, cache = loaded.config, folders.work / "survey.json"
    earlier = read_release(request.previous, config.bundle.lid) if request.previous else EarlierRelease()
    version = storage.program_version() + validation.fingerprint() + storage.digest_of(loaded.declarations)
    known = storage.load(cache, _Known)
    known = known if known and known.version == version else _Known(version, [], {})
    listed_tapes = {name for each in loaded.index or [] for name in (each.tape, tape_id(each.tape))}
    inputs, unclaimed = _survey(request, loaded, folders, known.files, listed_tapes, progress)
    survey, surveyed = inputs.survey, [*inputs.raw_files, *inputs.supplied_files]

    # Once before products are named, and again for those that could not be.
    survey = skip_unconfigured_formats(survey, unclaimed, listed_tapes, config.formats)
    credits = check_labels(unclaimed, survey)
    calibrations = plan_calibrations(unclaimed, config, survey, credits)
    identities = Identities(config, earlier)
    identities.match(survey, calibrations)
    named, calibrated = recording_products(identities, survey, credits), calibration_products(identities, calibrations)
    survey = inputs.survey = skip_unconfigured_formats(survey, unclaimed, listed_tapes, config.formats)
    withdrawals = Withdrawals(identities, [*named, *calibrated])
    recordings = [each for each in named if not withdrawals.take_out(each)]
    absent, surprises = index_check.check_index(loaded.index, survey) if loaded.index is not None else ([], [])
    seen = [each.recording.observation for each in recordings]
    context = check_context(loaded, {each.spacecraft for each in seen}, {a for each in seen for a in each.antennas})
    inputs.warnings += notices(Kind.CONFIG, loaded.warnings + context.warnings) + survey.warnings + surprises
    if not request.validate:
        inputs.warnings += notices(Kind.CONFIG, context.refusals)
    ancillary = AncillaryList(identities, known.checks)
    ancillary.add_all(inputs, recordings, calibrated, withdrawals)
    if not request.dry_run:
        storage.save(cache, _Known(version, surveyed, ancillary.checks), folders.scratch)

    missing = [index_check.describe_missing(each, survey) for each in withdrawals.still_missing(absent)]
    missing += ancillary.missing
    templates, stamps = str(loaded.templates) if loaded.templates else None, {f.file: f.stamp for f in surveyed}
    plan = BundlePlan(config, recordings, ancillary.products, earlier.labels, templates, missing, stamps)
    plan.context_products = [str(loaded.added_context_products)] if loaded.added_context_products else []
    plan.release, warnings = release_checks.plan_release(plan, identities, withdrawals)
    lost, replaced = release_checks.check_lids(plan, identities, ancillary.md5s)
    inputs.warnings += warnings + replaced + tracking_overlaps(recordings)
    refusals = [*context.refusals] if request.validate else []
    if lacking := _gaps_in_input(request, plan):
        # Why files were passed over may be why they are missed, as with a faulty declaration.
        refusals += [str(each) for each in survey.warnings if each.kind == Kind.NOT_ARCHIVED][:_MOST_CAUSES]
    refusals += _open_settings(loaded, survey) + lacking
    refusals += [f"{loaded.path}: {text}" for text in release_checks.refuse_earlier_date(plan, earlier)]
    # A bad tape stops only itself, and supplied files then fail beside it; alone, they stop the build before any job.
    refusals += [] if survey.failures or ancillary.faults else lost
    stop = bool(refusals or (ancillary.faults and not survey.failures))
    survey.failures += ancillary.faults
    if stop:
        raise InputError("\n".join([*(failure.message for failure in survey.failures), *refusals]))
    plan.refused = bool(survey.failures)
    return plan, inputs


def _survey(
    request: Request,
    loaded: LoadedConfig,
    folders: Folders,
    known: list[RawFile],
    listed_tapes: set[str],
    progress: Progress,
) -> tuple[Inputs, list[RawFile]]:
    """Also gives the raw files that the config does not name as ancillary."""
    config, root = loaded.config, request.ancillary or request.raw
    wanted, raw_paths = Wanted(config.ancillary_products), list_files(request.raw)
    supplied_paths = [path for path in list_files(root) if wanted.may_be_in(path)] if request.ancillary else []
    paths = list(dict.fromkeys([*raw_paths, *supplied_paths]))
    refuse_inputs_inside(folders, [*paths, loaded.path])
    surveyed = with_settings(survey_files(paths, {file.path: file for file in known}, request.cores, progress), config)
    supplied = {file.path: file for file in surveyed if file.path in wanted and Path(file.path).is_relative_to(root)}
    raw_files = [file for file in surveyed if file.path not in supplied and Path(file.path).is_relative_to(request.raw)]
    # A file with an ancillary product's name is never a tape, even where --ancillary points elsewhere.
    tapes = [file for file in raw_files if file.path not in wanted and file.file not in wanted]
    survey = collect(tapes, config.restore, config, listed_tapes, loaded.index or ())
    return Inputs(request.raw, root, raw_files, list(supplied.values()), survey, loaded.placeholders), tapes


def _open_settings(loaded: LoadedConfig, survey: Survey) -> list[str]:
    """One message for the config, not one for each of a thousand tapes."""
    refusals = []
    for name, tapes in survey.open_settings.items():
        settings = listed(dict.fromkeys(setting for each in tapes.values() for setting in each))
        names = list(tapes)
        shown = listed([*names[:3], *([f"{len(names) - 3:,} more"] if names[3:] else [])])
        refusals.append(
            f"{loaded.path}: {all_formats()[name].title} records ({shown}) do not tell their {settings}. "
            f"Fill in what is missing under formats.{name}."
        )
    return refusals


def _gaps_in_input(request: Request, plan: BundlePlan) -> list[str]:
    if plan.missing and not request.partial:
        return [
            f"{request.config} lists these, but they were not found:",
            *(f"  {item}" for item in plan.missing),
            "Add them under --raw or --ancillary, or pass --partial to build without them.",
        ]
    return (
        []
        if plan.recordings or any(each.calibration for each in plan.ancillary)
        else [f"{request.raw}: holds no raw file that can be archived"]
    )

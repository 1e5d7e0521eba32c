"""Everything that is checked and decided before any job starts."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from dsn2pds import times, validation
from dsn2pds.config.loading import LoadedConfig
from dsn2pds.errors import InputError
from dsn2pds.files import stamp
from dsn2pds.formats import all_formats
from dsn2pds.pds4.bundle import CONTEXT, bundle_label_name, inventory_names
from dsn2pds.pds4.templates import README, Templates
from dsn2pds.pds4.versions import read_release
from dsn2pds.restore import expectation
from dsn2pds.restore.collect import collect
from dsn2pds.restore.holdings import Holdings, tape_id
from dsn2pds.restore.survey import Progress, RawFile, list_files, survey
from dsn2pds.wording import listed
from dsn2pds.workflow import orders, storage
from dsn2pds.workflow.folders import Folders, refuse_inputs_inside
from dsn2pds.workflow.plan import Plan, RecordingOrder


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
class Planned:
    """The plan, and what only the report needs besides."""

    plan: Plan
    holdings: Holdings
    raw_files: list[RawFile]
    supplied_files: list[RawFile]
    withdrawn: list[RecordingOrder] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def make_plan(request: Request, loaded: LoadedConfig, folders: Folders, progress: Progress) -> Planned:
    config, index = loaded.config, loaded.index
    templates = Templates(loaded.templates)
    earlier = read_release(request.previous, config.bundle.lid) if request.previous else {}
    raw_files, supplied_files = _survey(request, loaded, folders, progress)
    # A file with an ancillary product's name is never a tape, even where --ancillary points elsewhere.
    wanted = orders.wanted_names(config)
    holdings = collect(
        [file for file in raw_files if Path(file.path).name.lower() not in wanted],
        config.restore,
        config,
        {name for each in index or [] for name in (each.tape, tape_id(each.tape))},
    )
    _refuse_open_settings(loaded, holdings)
    absent, warnings = expectation.check_index(index, holdings) if index is not None else ([], [])

    everything = orders.recording_orders(config, holdings, earlier)
    recordings = [order for order in everything if not orders.is_withdrawn(config, order.names.product)]
    ancillary, not_supplied = orders.ancillary_orders(config, supplied_files, recordings)
    missing = [
        expectation.describe_missing(each, holdings) for each in absent if not _was_withdrawn(loaded, each.start)
    ]
    plan = Plan(recordings, ancillary, config=config, earlier=earlier, missing=missing + not_supplied)
    plan.templates, plan.failed = str(loaded.templates) if loaded.templates else None, bool(holdings.failures)
    _refuse_gaps_in_input(request, plan, holdings)
    _refuse_clashes(plan, folders)
    if not plan.failed:
        refuse_vanishing(plan, [lid for order in plan.orders for lid in order.lids()])

    stamps = {file.path: file.stamp for file in [*raw_files, *supplied_files]}
    for order in recordings:
        order.stamps = {part.path: stamps[part.path] for part in [*order.recording.parts, *order.recording.companions]}
    for extra in ancillary:
        paths = [*extra.sources.values(), *(part.path for each in extra.recordings.values() for part in each.parts)]
        extra.stamps = {path: stamps[path] for path in paths}
    described = (
        [(order.fingerprint, order.duplicates) for order in recordings],
        [order.fingerprint for order in ancillary],
    )
    released = {lid: each.md5 for lid, each in earlier.items()}
    plan.labels_fingerprint = storage.fingerprint(
        config, templates.digest, described, released, plan.missing, plan.failed
    )
    schemas = validation.schema_folder(None)
    plan.validation_fingerprint = storage.fingerprint(
        [(str(path), stamp(path)) for path in sorted(schemas.rglob("*.*"))]
    )
    withdrawn = [order for order in everything if orders.is_withdrawn(config, order.names.product)]
    return Planned(plan, holdings, raw_files, supplied_files, withdrawn, loaded.warnings + holdings.warnings + warnings)


def label_paths(plan: Plan, folders: Folders) -> list[Path]:
    """The bundle label comes first."""
    products = [lid.split(":") for order in plan.orders for lid in order.lids()]
    names = [bundle_label_name(plan.config), README, *(f"{collection}/{name}.xml" for collection, name in products)]
    names += [
        name
        for collection in sorted({CONTEXT, *(each[0] for each in products)})
        for name in inventory_names(collection)
    ]
    return [folders.bundle / name for name in names]


def refuse_vanishing(plan: Plan, products: list[str]) -> None:
    root = f"{plan.config.bundle.lid}:"
    released = {
        lid.removeprefix(root) for lid in plan.earlier if ":" in lid.removeprefix(root) and lid.startswith(root)
    }
    if vanishing := sorted(name for name in released - set(products) if not orders.is_withdrawn(plan.config, name)):
        raise InputError(
            "these products of the earlier release would vanish:\n"
            + "".join(f"  {root}{name}\n" for name in vanishing)
            + "Supply their files, or list each under `withdrawn` in the config, with a reason."
        )


def _survey(
    request: Request, loaded: LoadedConfig, folders: Folders, progress: Progress
) -> tuple[list[RawFile], list[RawFile]]:
    wanted, raw_paths = orders.wanted_names(loaded.config), list_files(request.raw)
    candidates = list_files(request.ancillary) if request.ancillary else raw_paths
    supplied_paths = [path for path in candidates if path.name.lower() in wanted]
    raw_paths = [path for path in raw_paths if path not in supplied_paths]
    refuse_inputs_inside(folders, [*raw_paths, *supplied_paths, loaded.path])
    cache, version = folders.work / "survey.json", storage.fingerprint()
    known = (storage.load_if_sound(cache, dict[str, list[RawFile]]) or {}).get(version, [])
    surveyed = survey([*raw_paths, *supplied_paths], {file.path: file for file in known}, request.cores, progress)
    if surveyed != known and not request.dry_run:
        storage.save(cache, {version: surveyed}, folders.scratch)
    return surveyed[: len(raw_paths)], surveyed[len(raw_paths) :]


def _was_withdrawn(loaded: LoadedConfig, start: int | None) -> bool:
    return start is not None and any(times.id_text(start) in each.product for each in loaded.config.withdrawn)


def _refuse_open_settings(loaded: LoadedConfig, holdings: Holdings) -> None:
    """One message for the config, not one for each of a thousand tapes."""
    for name, tapes in holdings.open_settings.items():
        settings = listed(dict.fromkeys(setting for each in tapes.values() for setting in each))
        names = list(tapes)
        shown = listed([*names[:3], *([f"{len(names) - 3:,} more"] if names[3:] else [])])
        raise InputError(
            f"{loaded.path}: {all_formats()[name].title} records ({shown}) do not tell their {settings}. "
            f"Fill in what is missing under formats.{name}."
        )


def _refuse_gaps_in_input(request: Request, plan: Plan, holdings: Holdings) -> None:
    failures = "".join(f"{failure.message}\n" for failure in holdings.failures)
    if plan.missing and not request.partial:
        raise InputError(
            f"{failures}{request.config} lists these, but they were not found:\n"
            + "".join(f"  {item}\n" for item in plan.missing)
            + "Add them under --raw or --ancillary, or pass --partial to build without them."
        )
    if not plan.recordings:
        raise InputError(f"{failures}{request.raw}: holds no raw file that can be archived")


def _refuse_clashes(plan: Plan, folders: Folders) -> None:
    paths = Counter([*label_paths(plan, folders), *(path for order in plan.orders for path in order.paths(folders))])
    if twice := [folders.relative(path) for path, count in paths.items() if count > 1]:
        raise InputError(
            f"two products would both write {twice[0]}. Change product_id, or an ancillary product's name."
        )

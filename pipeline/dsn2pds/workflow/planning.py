"""From a build's request to its plan: all that is done before any job starts.

The deciding is in `survey/` and `plan/`. This module gives them the files, and keeps what was learnt of each file from
one build to the next, so that unchanged files are not read again.
"""

from dataclasses import dataclass, replace
from pathlib import Path

from dsn2pds import validation
from dsn2pds.ancillary.checking import Checked, PdfVerdict, check
from dsn2pds.ancillary.finding import SuppliedFile, Wanted
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.loading import LoadedConfig
from dsn2pds.notices import Kind, notices
from dsn2pds.pds4.recordings import plot_titles
from dsn2pds.plan.model import BundlePlan
from dsn2pds.plan.refusals import require_buildable
from dsn2pds.plan.stages import plan_bundle
from dsn2pds.releases.earlier_release import EarlierRelease, read_release
from dsn2pds.report.outcome import Inputs
from dsn2pds.survey.raw_files import Progress, SurveyedFile, list_files, survey_files
from dsn2pds.survey.sorting import with_failures
from dsn2pds.workflow import storage
from dsn2pds.workflow.folders import Folders, refuse_inputs_inside


@dataclass(frozen=True)
class Request:
    """What the user asks of a build, on the command line or through Snakemake's --config."""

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
    """What the last build learnt of its input. It stands for the files that have not changed since."""

    version: str
    """A digest of the program that read them."""
    files: list[SurveyedFile]
    checks: dict[str, Checked]
    """The checks of supplied products, by a digest of the entry and its files."""


def make_plan(
    request: Request, loaded: LoadedConfig, folders: Folders, progress: Progress
) -> tuple[BundlePlan, Inputs]:
    """Return the plan of the bundle, and what the report must say of the input. Raise if the build may not start."""
    earlier = read_release(request.previous, loaded.config.bundle.lid) if request.previous else EarlierRelease()
    cache = folders.work / "survey.json"
    known = _load_known(cache, loaded)

    surveyed = _read_files(request, loaded, folders, known.files, progress)
    checks = _RememberedChecks(known.checks)
    planned = plan_bundle(loaded, surveyed, request.raw, request.ancillary or request.raw, earlier, checks.check)

    # The survey reads a file again if the config or the index gives settings that bear on its records.
    read_again = {file.path: file for file in planned.survey.files}
    raw_files = [read_again.get(file.path, file) for file in planned.files.raw]
    supplied = planned.files.supplied
    if not request.dry_run:
        storage.save(cache, _Known(known.version, [*raw_files, *supplied.files], checks.used), folders.scratch)

    require_buildable(planned, request.config, request.raw, partial=request.partial, validate=request.validate)
    inputs = Inputs(
        raw=request.raw,
        ancillary=supplied.root,
        raw_files=raw_files,
        supplied_files=supplied.files,
        survey=with_failures(planned.survey, planned.supplied.faults),
        placeholders=loaded.placeholders,
        # With --no-validate, a context product that is not registered is only warned of.
        warnings=planned.warnings + notices(Kind.CONFIG, planned.unregistered),
        inferred=planned.supplied.inferred,
    )
    return _with_plot_titles(planned.plan), inputs


def _load_known(cache: Path, loaded: LoadedConfig) -> _Known:
    """Return what the last build learnt; nothing, if another program or another declaration read the files."""
    version = storage.program_version() + validation.fingerprint() + storage.digest_of(loaded.declarations)
    known = storage.load(cache, _Known)
    return known if known and known.version == version else _Known(version, [], {})


def _read_files(
    request: Request, loaded: LoadedConfig, folders: Folders, known: list[SurveyedFile], progress: Progress
) -> list[SurveyedFile]:
    """Survey every file of the raw folder, and those of the ancillary folder that a supplied product may need."""
    paths = list_files(request.raw)
    if request.ancillary:
        wanted = Wanted(loaded.config.ancillary_products)
        paths = list(dict.fromkeys([*paths, *filter(wanted.may_be_in, list_files(request.ancillary))]))
    refuse_inputs_inside(folders, [*paths, loaded.path])
    return survey_files(paths, {file.path: file for file in known}, request.cores, progress)


class _RememberedChecks:
    """Checks a supplied product's files, unless the last build checked the same entry with the same files."""

    def __init__(self, earlier: dict[str, Checked]) -> None:
        self._earlier = earlier
        self.used: dict[str, Checked] = {}

    def check(self, entry: Ancillary, files: list[SuppliedFile]) -> Checked:
        key = storage.digest_of(entry, [file.identity for file in files])
        if key not in self.used:
            self.used[key] = self._earlier.get(key) or check(entry, files, _judge_pdf)
        return self.used[key]


def _judge_pdf(path: Path) -> PdfVerdict:
    from dsn2pds.validation.pdfa import check_pdf  # slow to import, and seldom needed

    return check_pdf(path)


def _with_plot_titles(plan: BundlePlan) -> BundlePlan:
    """Return the plan with its plots' titles. They are worded as labels are, and `plan/` cannot import `pds4/`."""
    recordings = [replace(each, plot_titles=plot_titles(plan.config, each)) for each in plan.recordings]
    return replace(plan, recordings=recordings)

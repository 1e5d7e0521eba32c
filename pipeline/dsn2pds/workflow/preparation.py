"""All that the leading process does before the first job: lock the output folder, plan the bundle, check the folder."""

import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path

from dsn2pds.config.loading import load_config
from dsn2pds.containers import shared_unpacking
from dsn2pds.files import write_file
from dsn2pds.formats import including
from dsn2pds.notices import Kind, notices
from dsn2pds.releases.earlier_release import history_of
from dsn2pds.survey.raw_files import Progress
from dsn2pds.workflow.folders import Folders, refuse_overlap
from dsn2pds.workflow.outputs import Outputs
from dsn2pds.workflow.planning import Request, make_plan
from dsn2pds.workflow.safeguards import disk_space, ledger, locking, release_history
from dsn2pds.workflow.safeguards.audit import Audit
from dsn2pds.workflow.saved_plan import save_plan

# Folders that release 0.1 kept in .work/, and that nothing reads now.
_STATE_OF_FIRST_RELEASE = ("receipts", "run")


class PreparedBuild:
    """A build whose input has been surveyed and found fit. Nothing in the bundle changes until `begin`.

    Making one raises InputError if the input is refused. The lock and the temporary folders are put on `resources`,
    which the caller closes when the report has been written.
    """

    def __init__(self, request: Request, progress: Progress, resources: ExitStack) -> None:
        self.request = request
        self.progress = progress
        self.loaded = load_config(request.config)
        self.folders = Folders(request.out, self.loaded.config.bundle.id)
        input_folders = {"--raw": request.raw, "--ancillary": request.ancillary, "--previous": request.previous}
        refuse_overlap(self.folders, input_folders)
        ledger.refuse_foreign_folders(self.folders)

        self.workdir = self.folders.out
        """Where Snakemake runs, and keeps its `.snakemake` folder."""
        if not request.dry_run:
            self._take_output_folder(resources)
        elif not self.folders.work.is_dir():
            self.workdir = self._stand_in_for_output_folder(resources)

        with including(self.loaded.declarations):
            self.plan, self.inputs = make_plan(request, self.loaded, self.folders, progress)
        self.outputs = Outputs(self.plan, self.folders)
        ledger.refuse_foreign_files(self.folders, self.outputs.paths)

        progress("Looking at the output folder", 0, 1)
        self.audit = Audit(self.outputs, request.cores)
        self.inputs.warnings += notices(Kind.CHANGED_BY_HAND, self.audit.messages)
        if not request.dry_run:
            save_plan(self.plan, self.folders)

    def require_safe_to_make(self, due: set[str]) -> int:
        """Return about how many bytes the outputs in `due` take. Refuse to lose a history, or to fill the disk."""
        if not self.request.force:
            earlier = self.plan.earlier.get(self.plan.config.bundle.lid)
            earlier_version = history_of(Path(earlier.path))[-1] if earlier else None
            release_history.refuse_to_lose(self.folders, earlier_version)
        nbytes = sum(self.outputs[name].nbytes for name in due)
        if due:
            replaced = [path for name in due for path in self.outputs[name].paths]
            removed = ledger.read_ledger(self.folders) - self.outputs.paths
            needed = nbytes + disk_space.report_nbytes(len(self.outputs))
            disk_space.require_space(self.folders, needed, freed_paths=[*replaced, *removed])
        return nbytes

    def begin(self, due: set[str]) -> None:
        """Make way for the first job. `due` names the outputs that Snakemake is about to make."""
        self.require_safe_to_make(due)
        if not due:
            return
        changes_the_bundle = any(self.outputs.files(name)[0].is_relative_to(self.folders.bundle) for name in due)
        if changes_the_bundle:
            self._mark_bundle_unfinished()
        ledger.clear_way(self.folders, self.outputs.paths)
        disk_space.reserve_for_report(self.folders, len(self.outputs))

    def _take_output_folder(self, resources: ExitStack) -> None:
        """Lock the folder, and clear away what a killed run may have left in it."""
        folders = self.folders
        resources.enter_context(locking.lead(folders))
        for name in (folders.scratch.name, *_STATE_OF_FIRST_RELEASE):
            shutil.rmtree(folders.work / name, ignore_errors=True)
        folders.scratch.mkdir(exist_ok=True)
        resources.callback(shutil.rmtree, folders.scratch, ignore_errors=True)
        resources.enter_context(shared_unpacking(folders.work / "unpacked"))

    def _stand_in_for_output_folder(self, resources: ExitStack) -> Path:
        """Return a temporary folder for a dry run, so that Snakemake leaves nothing where nothing was built."""
        folder = Path(resources.enter_context(tempfile.TemporaryDirectory()))
        # The plan is an input of every job, so Snakemake must find a file of that name.
        write_file(folder / self.folders.relative(self.folders.plan), b"", folder)
        return folder

    def _mark_bundle_unfinished(self) -> None:
        """Remove the bundle's label and verdict, so that nobody can take the folder for a finished bundle."""
        release_history.remember(self.folders)
        self.folders.bundle_label.unlink(missing_ok=True)
        self.folders.verdict.unlink(missing_ok=True)
        self.audit.facts.pop(self.folders.bundle_label.name, None)

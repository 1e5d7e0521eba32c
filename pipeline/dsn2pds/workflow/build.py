"""One build, from the lock to the report. Every way in goes through it."""

import contextlib
import itertools
import json
import os
import shutil
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from dsn2pds import validation
from dsn2pds.config.loading import load_config
from dsn2pds.containers import shared_unpacking
from dsn2pds.context.registry import SAVED_BY_THE_BUILD
from dsn2pds.files import OutputFile, write_file
from dsn2pds.formats import including
from dsn2pds.notices import Kind, notices
from dsn2pds.pds4.passes import passes_csv
from dsn2pds.pds4.templates import locate
from dsn2pds.releases.earlier_release import history_of
from dsn2pds.report.contents import make_report, without_local_paths
from dsn2pds.report.outcome import BuildOutcome, JobFailure
from dsn2pds.report.page import review_page
from dsn2pds.survey.raw_files import Progress
from dsn2pds.workflow import folders as output
from dsn2pds.workflow import locking, storage
from dsn2pds.workflow.audit import Audit
from dsn2pds.workflow.outputs import Outputs
from dsn2pds.workflow.planning import Request, make_plan
from dsn2pds.workflow.saved_plan import save_plan

_STATE_OF_FIRST_RELEASE = ("receipts", "run")
# Held back while jobs run, so that a report can be written after they have filled the disk.
_REPORT_NBYTES, _REPORT_NBYTES_AN_OUTPUT = 500_000, 2_500


class Build:
    """Surveys and checks the input. Nothing in the bundle changes until `begin`."""

    def __init__(self, request: Request, progress: Progress, resources: ExitStack) -> None:
        self.request, self.progress, self._loaded = request, progress, load_config(request.config)
        self.folders = folders = output.Folders(request.out, self._loaded.config.bundle.id)
        given = {"--raw": request.raw, "--ancillary": request.ancillary, "--previous": request.previous}
        output.refuse_overlap(folders, given)
        output.refuse_foreign_folders(folders)
        self.workdir = folders.out
        if not request.dry_run:
            resources.enter_context(locking.lead(folders))
            for name in (folders.scratch.name, *_STATE_OF_FIRST_RELEASE):
                shutil.rmtree(folders.work / name, ignore_errors=True)
            folders.scratch.mkdir(exist_ok=True)
            resources.callback(shutil.rmtree, folders.scratch, ignore_errors=True)
            resources.enter_context(shared_unpacking(folders.work / "unpacked"))
        elif not folders.work.is_dir():  # so that Snakemake leaves nothing where nothing was built
            self.workdir = Path(resources.enter_context(tempfile.TemporaryDirectory()))
            write_file(self.workdir / folders.relative(folders.plan), b"", self.workdir)
        with including(self._loaded.declarations):
            self.plan, self.inputs = make_plan(request, self._loaded, folders, progress)
        self.outputs = Outputs(self.plan, folders)
        output.refuse_foreign_files(folders, self.outputs.paths)
        progress("Looking at the output folder", 0, 1)
        self.audit = Audit(self.outputs, request.cores)
        self.inputs.warnings += notices(Kind.CHANGED_BY_HAND, self.audit.messages)
        self._reserve = folders.scratch / "room_for_the_report"
        self._reserve_nbytes = _REPORT_NBYTES + _REPORT_NBYTES_AN_OUTPUT * len(self.outputs)
        if not request.dry_run:
            save_plan(self.plan, folders)

    def require_room_for(self, due: set[str]) -> int:
        """Refuses a run that would lose a release's history or fill the disk. Gives the size of what is due."""
        if not self.request.force:
            earlier = self.plan.earlier.get(self.plan.config.bundle.lid)
            output.refuse_lost_history(self.folders, history_of(Path(earlier.path))[-1] if earlier else None)
        needed = sum(self.outputs[name].nbytes for name in due)
        if due:
            replaced = [path for name in due for path in self.outputs[name].paths]
            gone = output.read_ledger(self.folders) - self.outputs.paths
            output.require_space(self.folders, needed + self._reserve_nbytes, [*replaced, *gone])
        return needed

    def begin(self, due: set[str]) -> None:
        """Before the first job. `due` are the outputs that are to be made."""
        self.require_room_for(due)
        if not due:
            return
        if any(self.outputs.files(name)[0].is_relative_to(self.folders.bundle) for name in due):
            output.remove_bundle_label(self.folders)
            self.audit.facts.pop(self.folders.bundle_label.name, None)
        output.clear_way(self.folders, self.outputs.paths)
        with contextlib.suppress(OSError), self._reserve.open("wb") as file:
            for _ in range(self._reserve_nbytes // _REPORT_NBYTES):
                file.write(os.urandom(_REPORT_NBYTES))  # a file system might compress zeros away

    def report(self, made: set[str], due: set[str], failures: list[JobFailure]) -> dict[str, Any]:
        outputs, folders = self.outputs, self.folders
        self._reserve.unlink(missing_ok=True)
        self.audit.take_in(made, due)
        current = {n: f for n, f in self.audit.facts.items() if outputs[n].is_label or f.content == outputs[n].content}
        products = (outputs[name].product for name in made if not outputs[name].is_label)
        verdicts = (
            storage.load(path, dict[str, Any]) for path in (folders.verdict, folders.scratch / folders.verdict.name)
        )
        rebuilt = sorted({str(each.key) for each in products if each})
        run = BuildOutcome(current, failures, rebuilt, next(filter(None, verdicts), None))
        if folders.bundle_label.is_file():
            (folders.work / "history.json").unlink(missing_ok=True)
        return make_report(self.plan, self.inputs, run if self.request.validate else replace(run, verdict=None))

    def write_report(self, report: dict[str, Any]) -> None:
        folders, request = self.folders, self.request
        local = [request.raw, request.ancillary, request.previous, request.out, request.config.parent]
        report = without_local_paths(report, [*filter(None, local), validation.schema_folder(None)])
        declared = folders.report / SAVED_BY_THE_BUILD  # for `validate` and `package`
        if self._loaded.added_context_products:
            write_file(declared, self._loaded.added_context_products.read_bytes(), folders.scratch)
        else:
            declared.unlink(missing_ok=True)
        pictures = {name: facts.thumbnail for name, facts in self.audit.facts.items() if facts.thumbnail}
        with OutputFile(folders.report / "report.json", folders.scratch, keep_same=True) as file:
            pieces = json.JSONEncoder(indent=1).iterencode(report)  # all at once, they would take ten times the file
            while text := "".join(itertools.islice(pieces, 10_000)):
                file.write(text.encode())
            file.write(b"\n")
        write_file(folders.report / "passes.csv", passes_csv(report["passes"]), folders.scratch)
        with OutputFile(folders.report / "index.html", folders.scratch, keep_same=True) as page:
            for piece in review_page(report, locate(self._loaded.templates, "report.html"), pictures):
                page.write(piece.encode(errors="replace"))

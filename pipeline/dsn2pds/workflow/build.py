"""One build, from the lock to the report. `dsn2pds build` and plain `snakemake` both go through it."""

import json
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from dsn2pds.config.loading import load_config
from dsn2pds.files import write_file
from dsn2pds.pds4.templates import locate
from dsn2pds.report.page import review_page
from dsn2pds.restore.survey import Progress
from dsn2pds.workflow import locking
from dsn2pds.workflow.folders import Folders, refuse_overlap
from dsn2pds.workflow.planning import Request, make_plan
from dsn2pds.workflow.report import make_report
from dsn2pds.workflow.scheduling import make_schedule, save_run


class Build:
    """Plans the build and lays out its run. Nothing in the bundle changes until Snakemake starts the jobs."""

    def __init__(self, request: Request, progress: Progress, resources: ExitStack) -> None:
        self.request, self._loaded = request, load_config(request.config)
        self.folders = folders = Folders(request.out, self._loaded.config.bundle.id)
        refuse_overlap(
            folders, {"--raw": request.raw, "--ancillary": request.ancillary, "--previous": request.previous}
        )
        if request.dry_run:
            self.run_folder = Path(resources.enter_context(tempfile.TemporaryDirectory()))
        else:
            resources.enter_context(locking.lead(folders))
            self.run_folder = folders.run
            for folder in (folders.run, folders.scratch):
                shutil.rmtree(folder, ignore_errors=True)
        self.planned = make_plan(request, self._loaded, folders, progress)
        self.schedule = make_schedule(self.planned.plan, request, folders)
        save_run(self.schedule, self.planned.plan, self.run_folder)

    def report(self) -> dict[str, Any]:
        return make_report(self.request, self._loaded, self.planned, self.schedule)

    def write_report(self, report: dict[str, Any]) -> None:
        folders = self.folders
        page = review_page(report, locate(self._loaded.templates, "report.html"))
        write_file(folders.report / "report.json", (json.dumps(report, indent=1) + "\n").encode(), folders.scratch)
        write_file(folders.report / "index.html", page.encode(errors="replace"), folders.scratch)

"""What the Snakefile sees of a build."""

import atexit
import os
import shlex
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dsn2pds.errors import InputError
from dsn2pds.workflow import locking
from dsn2pds.workflow.folders import Folders, clear_way
from dsn2pds.workflow.schedule import Schedule

if TYPE_CHECKING:
    from dsn2pds.workflow.build import Build

PREPARED = "prepared"
STARTED = "started"
_OPTIONS = ("raw", "out", "ancillary", "previous", "partial", "validate")


class Run:
    def __init__(self, folder: Path, build: "Build | None" = None) -> None:
        """`build` is given when Snakemake leads the build itself, and so has to report on it."""
        self.folder, self._build = folder, build
        self.schedule = Schedule.load(folder)
        # Braces are doubled because Snakemake formats the command.
        python = shlex.quote(sys.executable).replace("{", "{{").replace("}", "}}")
        job = f"OPENBLAS_NUM_THREADS=1 {python} -P -m dsn2pds.workflow.job"
        self.command = job + " {rule} {wildcards.name} {threads} > {log} 2>&1"
        self.logs = "logs" if folder.name != "run" else "../../logs"

    def minutes(self, rule: str) -> Any:
        return lambda wildcards: self.schedule.minutes(rule, wildcards.name)

    def start(self) -> None:
        if self.schedule.outdated:
            clear_way(self.schedule.folders, self.schedule.planned, self.schedule.outdated)
        (self.folder / STARTED).touch()

    def finish(self) -> None:
        if self._build:
            from dsn2pds.report.summary import summary

            report = self._build.report()
            self._build.write_report(report)
            print(summary(report, self._build.folders.bundle, self._build.folders.report))


def open_run(config: dict[str, Any], workflow: Any) -> Run:
    if config.get(PREPARED):
        locking.follow_leader()
        return Run(Path.cwd())
    try:
        return _plan_run(config, workflow)
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)


def _plan_run(config: dict[str, Any], workflow: Any) -> Run:
    from dsn2pds.config.loading import load_config
    from dsn2pds.workflow.build import Build
    from dsn2pds.workflow.planning import Request

    files, given = workflow.config_settings.configfiles, workflow.config_settings.config
    if len(files) != 1 or not {"raw", "out"} <= config.keys():
        raise InputError("run as: snakemake --configfile CONFIG.yaml --config raw=DIR out=DIR")
    if unknown := sorted(given.keys() - _OPTIONS):
        raise InputError(f"--config takes only {', '.join(_OPTIONS)}; put {unknown[0]} in the config file")
    paths = {name: Path(str(config[name])).absolute() for name in _OPTIONS[:4] if config.get(name) is not None}
    if not workflow.is_main_process:
        return Run(Folders(paths["out"], load_config(Path(files[0])).config.bundle.id).run)

    def flag(name: str, default: bool) -> bool:
        return str(config.get(name, default)).lower() in ("true", "yes", "1")

    request = Request(
        Path(files[0]).absolute(),
        paths["raw"],
        paths["out"],
        paths.get("ancillary"),
        paths.get("previous"),
        partial=flag("partial", False),
        validate=flag("validate", True),
        cores=int(workflow.resource_settings.cores or os.cpu_count() or 1),
        dry_run=bool(workflow.output_settings.dryrun),
        force=bool(workflow.dag_settings and workflow.dag_settings.forceall),
    )
    resources = ExitStack()
    atexit.register(resources.close)
    build = Build(request, lambda *_: None, resources)
    run = Run(build.run_folder, build)
    if not run.schedule.jobs and not request.dry_run:
        run.finish()  # Snakemake calls no handler when it has nothing to do.
    return run

"""The ways into a build: `dsn2pds build`, plain `snakemake`, a module of another workflow, and a job's own process."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from snakemake.cli import args_to_api
from snakemake.common.configfile import load_configfile

from dsn2pds.config.loading import find_config, load_config
from dsn2pds.config.model import Config
from dsn2pds.errors import InputError
from dsn2pds.report.summary import summary
from dsn2pds.workflow.build import Build
from dsn2pds.workflow.engine import Engine
from dsn2pds.workflow.execution import Execution
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.options import only_looks
from dsn2pds.workflow.outputs import NOT_PLAIN, Outputs
from dsn2pds.workflow.planning import Request
from dsn2pds.workflow.saved_plan import RUNS_VARIABLE, wait_for_plan

_PATHS, _FLAGS = ("raw", "out", "ancillary", "previous"), {"partial": False, "validate": True, "force": False}
_USAGE = (
    "run as `snakemake --configfile CONFIG.yaml --config raw=DIR out=DIR`, or give the module "
    '`config: {"configfile": "CONFIG.yaml", "raw": "DIR", "out": "DIR"}`'
)


class Refusal(SystemExit):
    """Ends Snakemake with exit code 2, and with no traceback."""

    def __init__(self, error: Exception) -> None:
        print(f"error: {error}", file=sys.stderr)
        super().__init__(2)
        self.error = error


@dataclass
class Launch:
    """A build that `dsn2pds build` has surveyed, and on which it will report."""

    build: Build
    resources: ExitStack
    execution: Execution | None = None
    """From when Snakemake has read the Snakefile."""

    def run_snakemake(self, parser: Any, options: Any) -> bool:
        options.directory = self.build.workdir
        # Paths are not passed on: a cluster job starts in the output folder, and needs only the name.
        options.config = [f"report={self.build.folders.report.name}"]
        _launches.append(self)
        try:
            return bool(args_to_api(options, parser))
        except Refusal as refusal:
            raise refusal.error from None
        finally:
            _launches.clear()

    def attach(self, engine: Engine) -> Execution:
        self.execution = Execution(self.build.outputs, self.build, self.resources, engine)
        engine.listen(partial(_follow, self.execution), lambda: None)
        return self.execution


_launches: list[Launch] = []
# A module's Snakefile is read again for each `use rule`.
_open: dict[tuple[Path, Path], Execution] = {}


def attach(workflow: Any, config: Mapping[str, Any]) -> Execution:
    """`config` is the Snakefile's own, which for a module is not the workflow's."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault(RUNS_VARIABLE, "")
    engine = Engine(workflow)
    with _refusing():
        if _launches:
            return _launches[0].attach(engine)
        if not engine.leads and not engine.is_guest and "report" in config:
            return _join(engine, Folders(Path.cwd(), config["report"].removesuffix("_report")), "")
        request, home = _read_request(engine, config)
        key = (request.config, request.out)
        if key not in _open and engine.leads:
            _open[key] = _lead(engine, request, home)
        elif key not in _open:
            _open[key] = _join(engine, Folders(request.out, load_config(request.config).config.bundle.id), home)
        return _open[key]


def _lead(engine: Engine, request: Request, home: str) -> Execution:
    with ExitStack() as opening:
        build = Build(request, lambda *_: None, opening)
        resources = opening.pop_all()
    execution = Execution(build.outputs, build, resources, engine, home)

    def close() -> None:
        with resources, _refusing():
            _open.pop((request.config, request.out))
            if report := execution.report():
                build.write_report(report)
                text = summary(report, build.folders.bundle, build.folders.report)
                print(text, file=sys.stdout if engine.is_plain_run else sys.stderr)

    engine.listen(partial(_follow, execution), close)
    for message in build.audit.messages:
        print(message, file=sys.stderr)
    return execution


def _join(engine: Engine, folders: Folders, home: str) -> Execution:
    resources = ExitStack()
    execution = Execution(Outputs(wait_for_plan(folders), folders), None, resources, engine, home)
    engine.listen(execution.follow, resources.close)
    return execution


def _follow(execution: Execution, record: Any) -> None:
    with _refusing():
        execution.follow(record)


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        raise Refusal(error) from None


def _read_request(engine: Engine, config: Mapping[str, Any]) -> tuple[Request, str]:
    """Also gives what is to stand before each path in the rules."""
    paths = {name: engine.as_typed(name, config[name]) for name in _PATHS if config.get(name) is not None}
    if not {"raw", "out"} <= paths.keys():
        raise InputError(_USAGE)
    known = ["configfile", *_PATHS, *_FLAGS]
    if not engine.is_guest and (unknown := sorted(engine.command_line_config.keys() - known)):
        raise InputError(f"--config takes only {', '.join(known)}; put {unknown[0]} in the config file")
    home = ""
    if not engine.may_change_folder:
        out = os.path.normpath(paths["out"])
        if NOT_PLAIN.search(out):
            raise InputError(f"{out}: Snakemake cannot take this path in a rule. Choose another output folder.")
        home = "" if out == "." else f"{out}/"
        paths["out"] = engine.with_prefix(home)
    settings: dict[str, Any] = {name: Path(path).absolute() for name, path in paths.items()}
    settings |= {name: str(config.get(name, usual)).lower() in ("true", "yes", "1") for name, usual in _FLAGS.items()}
    dry_run = engine.is_dry_run or only_looks(sys.argv[1:])
    return Request(_config_file(engine, config), dry_run=dry_run, cores=engine.cores, **settings), home


def _config_file(engine: Engine, config: Mapping[str, Any]) -> Path:
    """We read the file ourselves, as its index and templates lie beside it, and errors must name their line."""
    if config.get("configfile"):
        return find_config(str(config["configfile"]))
    if not engine.is_guest and len(engine.configfiles) == 1:
        return engine.configfiles[0].absolute()
    read = {path.absolute(): load_configfile(path) for path in engine.configfiles}
    ours = [path for path, settings in read.items() if "bundle" in settings]
    if len(ours) != 1:
        raise InputError(_USAGE)
    for name in Config.model_fields:
        if name in config and config[name] != read[ours[0]].get(name):
            raise InputError(f"{ours[0]}: the workflow's config has another `{name}`. Set it in this file alone.")
    return ours[0]

"""Starting a build: from `dsn2pds build`, from plain `snakemake`, or on a cluster's node."""

import atexit
import os
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NoReturn

from dsn2pds import resources
from dsn2pds.config.loading import load_config
from dsn2pds.errors import InputError
from dsn2pds.pds4.plan import BundlePlan
from dsn2pds.report.summary import summary
from dsn2pds.workflow import storage
from dsn2pds.workflow.build import Build
from dsn2pds.workflow.execution import Execution
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.outputs import Outputs
from dsn2pds.workflow.planning import Request

_PATHS, _FLAGS = ("raw", "out", "ancillary", "previous"), {"partial": False, "validate": True, "force": False}
_ONLY_LOOKING = ("--dag", "--rulegraph", "--filegraph", "--d3dag", "--summary", "-S", "--detailed-summary", "-D")
_ONLY_LOOKING += ("--lint", "--list", "-l", "--lt", "--lc", "--li", "--lp", "--lu", "--print-compilation")  # type: ignore[assignment]
FORMER_RULES = {
    "archive_recordings": ["restore_tape", "set_aside", "write_table", "draw_plot"],
    "write_labels": ["label_product", "write_collection", "label_bundle"],
}
_CORES_A_CLUSTER_JOB = 4
_launched: list[Execution] = []


def only_looks(words: list[str]) -> bool:
    """Whether these Snakemake options ask a question, which needs no lock and no output folder."""
    return any(word.partition("=")[0] in _ONLY_LOOKING or word.startswith("--list-") for word in words)


def is_plain_run(workflow: Any) -> bool:
    """If not, standard output is Snakemake's alone."""
    chosen = workflow.dag_settings
    return not (chosen.targets or chosen.forcerun or chosen.until or workflow.resource_settings.overwrite_resources)


def parse_options(words: list[str], cores: int) -> tuple[Any, Any]:
    """Snakemake's parser, and its reading of what the user gave after `--`."""
    from snakemake.cli import parse_args

    words = [
        p for word in words for p in (word.split("=", 1) if word.startswith(("--profile=", "--executor=")) else [word])
    ]
    words = [name for word in words for name in FORMER_RULES.get(word, [word])]
    pairs, slurm = list(zip(["", *words], words, strict=False)), str(resources.PROFILES / "slurm")
    ours = ["--snakefile", str(resources.SNAKEFILE), "--workflow-profile", str(resources.PROFILES / "default")]
    if ("--profile", "slurm") in pairs and not Path("slurm").is_dir():
        words[pairs.index(("--profile", "slurm"))] = slurm
    elif {("--executor", "slurm"), ("-e", "slurm")} & set(pairs) and "--profile" not in words:
        ours += ["--profile", slurm]
    on_cluster = any("slurm" in word for before, word in pairs if before in ("--profile", "--executor", "-e"))
    ours += ["--local-cores", str(cores), "--cores", str(_CORES_A_CLUSTER_JOB if on_cluster else cores)]
    return parse_args([*ours, *words])


def run_snakemake(execution: Execution, parser: Any, options: Any) -> bool:
    """Runs Snakemake in this process, on a build that has been surveyed."""
    from snakemake.cli import args_to_api

    if execution.build:
        options.directory = execution.build.workdir
    # Paths are not passed on: a cluster job starts in the output folder, and needs only the name.
    options.config = [f"report={execution.outputs.folders.report.name}"]
    _launched[:] = [execution]
    return bool(args_to_api(options, parser))


def attach(workflow: Any) -> Execution:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        execution = _launched[0] if _launched else _lead(workflow) if workflow.is_main_process else _join(workflow)
    except (InputError, OSError) as error:
        _refuse(error)
    execution.workflow = workflow
    # Settings for the rules of the first release hold for those that replaced them; its times were for whole batches.
    given = workflow.resource_settings._parsed_overwrite_resources
    for former in FORMER_RULES.keys() & given.keys():
        kept = type(given[former])({key: value for key, value in given[former].items() if key != "runtime"})
        given |= {name: given.get(name, kept) for name in FORMER_RULES[former]}
    return execution


def _lead(workflow: Any) -> Execution:
    config, files = workflow.config, workflow.config_settings.configfiles
    if len(files) != 1 or not {"raw", "out"} <= config.keys() or workflow.overwrite_workdir:
        raise InputError("run as: snakemake --configfile CONFIG.yaml --config raw=DIR out=DIR (and no --directory)")
    if unknown := sorted(workflow.config_settings.config.keys() - {*_PATHS, *_FLAGS}):
        raise InputError(f"--config takes only {', '.join([*_PATHS, *_FLAGS])}; put {unknown[0]} in the config file")
    settings: dict[str, Any] = {name: _path(workflow, name) for name in _PATHS if config.get(name) is not None}
    settings |= {name: str(config.get(name, usual)).lower() in ("true", "yes", "1") for name, usual in _FLAGS.items()}
    settings["cores"] = int(workflow.resource_settings.cores or os.cpu_count() or 1)
    request = Request(Path(files[0]), dry_run=workflow.output_settings.dryrun or only_looks(sys.argv[1:]), **settings)
    stack = ExitStack()
    atexit.register(stack.close)
    build = Build(request, lambda *_: None, stack)
    execution = Execution(build.outputs, build, stack, workflow)

    def check() -> None:
        try:
            build.require_room_for(set(execution.due().values()) - {""})
        except InputError as error:
            _refuse(error)

    def tell(report: dict[str, Any]) -> None:
        build.write_report(report)
        text = summary(report, build.folders.bundle, build.folders.report)
        print(text, file=sys.stdout if is_plain_run(workflow) else sys.stderr)

    execution.on_start, execution.on_finish = check, tell
    # Snakemake calls no handler when it has nothing to do.
    stack.callback(
        lambda: execution.finish() if execution.started or (workflow.scheduler and not len(workflow.dag)) else None
    )
    print(*build.audit.messages, sep="\n", end="\n" * bool(build.audit.changed), file=sys.stderr)
    return execution


def _join(workflow: Any) -> Execution:
    if report := workflow.config.get("report"):
        folders = Folders(Path.cwd(), report.removesuffix("_report"))
    else:
        folders = Folders(_path(workflow, "out"), load_config(workflow.config_settings.configfiles[0]).config.bundle.id)
    if (plan := storage.load(folders.work / "plan.json", BundlePlan)) is None:
        raise InputError(f"{folders.work}: this node cannot read the build's plan. All nodes must share that folder.")
    stack = ExitStack()
    atexit.register(stack.close)
    return Execution(Outputs(plan, folders), None, stack)


def _path(workflow: Any, name: str) -> Path:
    """As it was typed: Snakemake would read `out=1e3` as a number, and `raw=a: b` as a mapping."""
    typed = (word.partition("=") for word in workflow.config_settings.config_args or [])
    return Path(next((value for key, _, value in typed if key == name), str(workflow.config[name]))).absolute()


def _refuse(error: Exception) -> NoReturn:
    print(f"error: {error}", file=sys.stderr)
    sys.exit(2)

"""`dsn2pds demo`: simulate config/demo.yaml, build it as `dsn2pds build` would, and read it with pds4-tools."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from dsn2pds.cli.options import Cores, all_cores
from dsn2pds.cli.progress import progress_bar
from dsn2pds.cli.simulate import simulate
from dsn2pds.cli.validate import read_with_pds4_tools

_BUNDLE_ID = "dsn2pds_demo"


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="Where to put it all.")] = Path("dsn2pds_demo"),
    cores: Cores = None,
) -> None:
    """Simulate a small damaged campaign, build it, validate it, and read it with pds4-tools."""
    from dsn2pds.resources import CONFIGS
    from dsn2pds.workflow.planning import Request
    from dsn2pds.workflow.start.from_command import run_build

    config = CONFIGS / "demo.yaml"
    out = out.absolute()
    simulate(str(config), out / "raw")
    request = Request(config, out / "raw", out, cores=cores or all_cores())
    exit_code = run_build(request, [], cores, progress_bar)
    if exit_code == 0:
        exit_code = _read_as_its_users_will((out / _BUNDLE_ID).resolve(), cores)
    raise typer.Exit(exit_code)


def _read_as_its_users_will(bundle: Path, cores: int | None) -> int:
    """Do what --pds4-tools adds to `dsn2pds validate`, whose other checks the build has run. Return the exit code."""
    from dsn2pds.validation.report import Report

    report = Report(labels=sorted(label.relative_to(bundle).as_posix() for label in bundle.rglob("*.xml")))
    verdict = read_with_pds4_tools(report, bundle, cores)
    for line in (*report.findings, *report.not_checked):
        print(line)
    print(f"{verdict} (as with `dsn2pds validate --pds4-tools`).")
    return 1 if report.errors else 0

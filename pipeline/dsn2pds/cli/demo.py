"""`dsn2pds demo`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from dsn2pds.cli.options import Cores, all_cores
from dsn2pds.cli.simulate import simulate


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="Where to put it all.")] = Path("dsn2pds_demo"),
    cores: Cores = None,
) -> None:
    """Simulate a small damaged campaign, build it and validate it."""
    from dsn2pds.cli.progress import progress_bar
    from dsn2pds.resources import CONFIGS
    from dsn2pds.workflow.planning import Request
    from dsn2pds.workflow.start.from_command import run_build

    config = CONFIGS / "demo.yaml"
    raw = out.absolute() / "raw"
    simulate(str(config), raw)
    request = Request(config, raw, out.absolute(), cores=cores or all_cores())
    raise typer.Exit(run_build(request, [], cores, progress_bar))

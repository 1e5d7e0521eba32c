"""Options that several commands share."""

import os
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

ConfigName = Annotated[str, Argument(metavar="CONFIG", help="A YAML file, or the name of a shipped config.")]
Cores = Annotated[int | None, Option(min=1, help="How many processor cores to use.  [default: all]")]
Declarations = Annotated[
    list[Path] | None, Option(metavar="FORMAT.yaml", help="Declares a tape format of your own. May be repeated.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the report as JSON.")]
Schemas = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The folder of NASA's schemas. Default: DSN2PDS_SCHEMAS, else the user's cache."),
]


def all_cores() -> int:
    """Return how many cores this process may use, which under Slurm is fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

"""The options of `dsn2pds build`. The build itself starts in workflow/start/from_command.py."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from dsn2pds.cli.options import ConfigName, Cores, all_cores


def build(
    config: ConfigName,
    raw: Annotated[Path, Option(metavar="DIR", help="The raw files; subfolders are searched too.")],
    out: Annotated[Path, Option(metavar="DIR", help="Where the bundle and its report go.")],
    snakemake: Annotated[
        list[str] | None, Argument(metavar="[-- SNAKEMAKE OPTIONS]", help="Passed to Snakemake.")
    ] = None,
    ancillary: Annotated[Path | None, Option(metavar="DIR", help="The supplied products.  [default: --raw]")] = None,
    partial: Annotated[bool, Option("--partial", help="Build even if listed tapes or files are missing.")] = False,
    previous: Annotated[Path | None, Option(metavar="BUNDLE", help="The earlier release, to decide versions.")] = None,
    cores: Cores = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Check everything and show the jobs, but change nothing.")
    ] = False,
    no_validate: Annotated[bool, Option("--no-validate", help="Skip the closing validation.")] = False,
    force: Annotated[
        bool, Option("--force", help="Rebuild a later release without its --previous, and so lose its history.")
    ] = False,
) -> None:
    """Build a PDS4 bundle, redoing only what has changed."""
    from dsn2pds.cli.progress import progress_bar
    from dsn2pds.config.loading import find_config
    from dsn2pds.workflow.planning import Request
    from dsn2pds.workflow.start.from_command import run_build

    request = Request(
        find_config(config),
        raw.absolute(),
        out.absolute(),
        ancillary.absolute() if ancillary else None,
        previous.absolute() if previous else None,
        partial=partial,
        validate=not no_validate,
        cores=cores or all_cores(),
        dry_run=dry_run,
        force=force,
    )
    raise typer.Exit(run_build(request, snakemake or [], cores, progress_bar))

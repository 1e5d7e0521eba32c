"""Commands that start from raw files."""

import os
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

ConfigName = Annotated[str, Argument(metavar="CONFIG", help="A YAML file, or the name of a shipped config.")]
Cores = Annotated[int | None, Option(min=1, help="How many processor cores to use.  [default: all]")]


def register(app: typer.Typer) -> None:
    for command in (demo, init, build, inspect, simulate):
        app.command()(command)


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="Where to put it all.")] = Path("dsn2pds_demo"),
    cores: Cores = None,
) -> None:
    """Simulate a small damaged campaign, build it and validate it."""
    from dsn2pds.cli.running import run_build
    from dsn2pds.resources import CONFIGS
    from dsn2pds.workflow.planning import Request

    config, raw = CONFIGS / "demo.yaml", out.absolute() / "raw"
    simulate(str(config), raw)
    raise typer.Exit(run_build(Request(config, raw, out.absolute(), cores=cores or all_cores()), []))


def init(
    raw: Annotated[Path, Argument(metavar="RAW_DIR", help="The folder of raw files.")],
    out: Annotated[Path, Option(metavar="CONFIG.yaml", help="The config to write. The tape index goes beside it.")],
    bundle_id: Annotated[str | None, Option(metavar="ID", help="By default, made from the spacecraft's name.")] = None,
    force: Annotated[bool, Option("--force", help="Replace the config and index if they exist.")] = False,
) -> None:
    """Survey raw files, and write a config and a tape index for them."""
    from dsn2pds.cli.progress import progress_bar
    from dsn2pds.workflow.initialise import initialise

    with progress_bar() as progress:
        text = initialise(raw, out, bundle_id, force, all_cores(), progress)
    print(text)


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
) -> None:
    """Build a PDS4 bundle, redoing only what has changed."""
    from dsn2pds.cli.running import run_build
    from dsn2pds.config.loading import find_config
    from dsn2pds.workflow.planning import Request

    options = snakemake or []
    request = Request(
        find_config(config),
        raw.absolute(),
        out.absolute(),
        ancillary.absolute() if ancillary else None,
        previous.absolute() if previous else None,
        partial=partial,
        validate=not no_validate,
        cores=cores or all_cores(),
        dry_run=dry_run or bool({"-n", "--dry-run", "--dryrun"} & set(options)),
        force=bool({"-F", "--forceall"} & set(options)),
    )
    raise typer.Exit(run_build(request, options))


def inspect(
    file: Annotated[Path, Argument(help="A raw file in any known format.")],
    record: Annotated[int | None, Option(metavar="N", min=1, help="List every field of this record, from 1.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
) -> None:
    """Summarise a raw file, or list the fields of one record."""
    from dsn2pds.cli import inspection

    print(inspection.show(file, record, as_json))


def simulate(
    config: ConfigName,
    out: Annotated[Path, Option(metavar="DIR", help="Where the simulated files go.")],
    records: Annotated[int | None, Option(metavar="N", min=1, help="Cut every tape to at most N records.")] = None,
) -> None:
    """Write simulated raw and ancillary files for a config."""
    from dsn2pds.cli.progress import progress_bar
    from dsn2pds.config.loading import find_config, load_config
    from dsn2pds.simulation.campaign import simulate_campaign
    from dsn2pds.wording import counted, size_text

    with progress_bar() as progress:
        written = simulate_campaign(load_config(find_config(config)), out, records, all_cores(), progress)
    print(f"Simulated {counted(len(written), 'file')} ({size_text(sum(each.nbytes for each in written))}) in {out}")

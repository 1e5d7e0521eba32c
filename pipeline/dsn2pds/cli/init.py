"""`dsn2pds init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dsn2pds.cli.options import all_cores
from dsn2pds.errors import InputError


def init(
    raw: Annotated[Path, Argument(metavar="RAW_DIR", help="The folder of raw files.")],
    out: Annotated[Path, Option(metavar="CONFIG.yaml", help="The config to write. The tape index goes beside it.")],
    bundle_id: Annotated[str | None, Option(metavar="ID", help="By default, made from the spacecraft's name.")] = None,
    ancillary: Annotated[
        Path | None, Option(metavar="DIR", help="Supplied files; each table among them gets an entry.")
    ] = None,
    update: Annotated[
        bool, Option("--update", help="Add new files to the config and index, and keep what is in them.")
    ] = False,
    force: Annotated[bool, Option("--force", help="Replace the config and index if they exist.")] = False,
) -> None:
    """Survey raw files, and write a config and a tape index for them."""
    from dsn2pds.cli.progress import progress_bar
    from dsn2pds.drafting.draft import initialise
    from dsn2pds.drafting.update import update as update_config

    if update and force:
        raise InputError("--update keeps the config and --force replaces it; give only one of them")
    with progress_bar() as progress:
        if update:
            text = update_config(raw, out, bundle_id, all_cores(), progress, ancillary)
        else:
            text = initialise(raw, out, bundle_id, force, all_cores(), progress, ancillary)
    print(text)

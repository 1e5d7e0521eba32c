"""`dsn2pds init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dsn2pds.cli.options import Declarations, all_cores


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
    declaration: Declarations = None,
) -> None:
    """Survey raw files, and write a config and a tape index for them."""
    from dsn2pds.cli.progress import progress_bar
    from dsn2pds.drafting.draft import initialise
    from dsn2pds.drafting.request import InitRequest
    from dsn2pds.drafting.update import update as update_config

    with progress_bar() as progress:
        request = InitRequest(raw, out, progress, bundle_id, ancillary, declaration or (), force, all_cores())
        text = update_config(request) if update else initialise(request)
    print(text)

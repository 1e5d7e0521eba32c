"""`dsn2pds init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dsn2pds.cli.options import all_cores


def init(
    raw: Annotated[Path, Argument(metavar="RAW_DIR", help="The folder of raw files.")],
    out: Annotated[Path, Option(metavar="CONFIG.yaml", help="The config to write. The tape index goes beside it.")],
    bundle_id: Annotated[str | None, Option(metavar="ID", help="By default, made from the spacecraft's name.")] = None,
    force: Annotated[bool, Option("--force", help="Replace the config and index if they exist.")] = False,
) -> None:
    """Survey raw files, and write a config and a tape index for them."""
    from dsn2pds.cli.progress import progress_bar
    from dsn2pds.drafting.draft import initialise

    with progress_bar() as progress:
        text = initialise(raw, out, bundle_id, force, all_cores(), progress)
    print(text)

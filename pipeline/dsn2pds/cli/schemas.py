"""`dsn2pds schemas`."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_MODEL_VERSIONS = ["1.16.0.0", "1.24.0.0"]

schemas = typer.Typer(help="Get NASA's schemas.", no_args_is_help=True, rich_markup_mode=None)


@schemas.command()
def fetch(
    folder: Annotated[
        Path | None,
        typer.Option("--schemas", metavar="DIR", help="Where to. Default: DSN2PDS_SCHEMAS, else the user's cache."),
    ] = None,
    versions: Annotated[
        list[str] | None,
        typer.Option(
            "--model",
            metavar="VERSION",
            help=f"An Information Model version; may be repeated. Default: {' and '.join(DEFAULT_MODEL_VERSIONS)}.",
        ),
    ] = None,
    labels: Annotated[
        Path | None, typer.Option("--for", metavar="PATH", help="Get the schemas that this label or bundle names.")
    ] = None,
    mirror: Annotated[
        str | None, typer.Option(metavar="URL", help="Download from a served schema folder instead of from NASA.")
    ] = None,
) -> None:
    """Download NASA's schemas and list of context products."""
    from dsn2pds.validation import fetch, schema_folder

    names = fetch.files_named_in(labels) if labels else []
    for version in versions or ([] if labels else DEFAULT_MODEL_VERSIONS):
        names += fetch.core_files(version)
    folder = schema_folder(folder)
    not_nasas = fetch.unfetchable_in(labels, folder) if labels else []
    for path in fetch.fetch(folder, names, mirror, not_nasas):
        print(path)

"""Commands that get what validation needs: NASA's schemas, and the outside tools."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from dsn2pds.errors import InputError

DEFAULT_MODEL_VERSIONS = ["1.16.0.0", "1.24.0.0"]

Schemas = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The folder of NASA's schemas. Default: DSN2PDS_SCHEMAS, else the user's cache."),
]

schemas = typer.Typer(help="Get NASA's schemas.", no_args_is_help=True, rich_markup_mode=None)
tools = typer.Typer(help="Get NASA's validate and veraPDF.", no_args_is_help=True, rich_markup_mode=None)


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
    for path in fetch.fetch(schema_folder(folder), names, mirror):
        print(path)


@tools.command()
def install(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[TOOL]...", help="validate or verapdf. Default: both.")
    ] = None,
) -> None:
    """Install the tools of `validate --nasa` through Maven, into DSN2PDS_TOOLS or the user's cache.

    Exits with 1 if one of them could not be installed.
    """
    from dsn2pds.validation.report import printable
    from dsn2pds.validation.tools.install import install
    from dsn2pds.validation.tools.java import TOOLS, VALIDATE, ToolError

    if unknown := [name for name in names or [] if name.lower() not in TOOLS]:
        raise InputError(f"there is no tool '{unknown[0]}'; choose from {' and '.join(TOOLS)}")
    failed = False
    for tool in (TOOLS[name.lower()] for name in names or TOOLS):
        try:
            if not tool.is_installed:
                print(f"Installing {tool.title} {tool.version} ...", flush=True)
                install(tool)
            print(f"{tool.title} {tool.version} is installed in {tool.folder}")
        except ToolError as error:
            failed = True
            print(printable(f"error: {tool.title} was not installed: {error}"), file=sys.stderr)
            if tool is VALIDATE:
                print(
                    "A copy from NASA works too: put its `validate` on the PATH or in DSN2PDS_VALIDATE.",
                    file=sys.stderr,
                )
    raise typer.Exit(1 if failed else 0)

"""`dsn2pds tools`."""

import sys
from typing import Annotated

import typer

from dsn2pds.errors import InputError

tools = typer.Typer(help="Get NASA's validate and veraPDF.", no_args_is_help=True, rich_markup_mode=None)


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
    from dsn2pds.validation.tools.java import TOOLS, VALIDATE, VALIDATE_RELEASE, ToolError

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
                print(f"NASA's own release is at {VALIDATE_RELEASE}", file=sys.stderr)
                print("Unpack it, and put its bin/validate on the PATH or in DSN2PDS_VALIDATE.", file=sys.stderr)
    raise typer.Exit(1 if failed else 0)

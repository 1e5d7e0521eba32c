"""The command line. Commands import their work when called, so that starting up stays quick."""

import gc
import os
import sys
from typing import Annotated

import typer

from dsn2pds import __version__
from dsn2pds.cli import build, compare, declare, demo, init, inspect, package, schemas, simulate, tools, validate
from dsn2pds.errors import InputError
from dsn2pds.wording import terminal_line, terminal_text

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in (demo.demo, init.init, build.build, inspect.inspect, declare.declare, simulate.simulate):
    app.command()(_command)
for _check in (validate.validate, compare.compare, package.package):
    app.command()(_check)
app.add_typer(schemas.schemas, name="schemas")
app.add_typer(tools.tools, name="tools")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"dsn2pds {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Turn raw Deep Space Network radio science files into PDS4 archive bundles."""


def main() -> None:
    # Work is spread over processes; BLAS threads would only compete with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # At its default the collector takes a sixth of the start, walking modules that will never be freed.
    gc.set_threshold(20_000)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="dsn2pds")
    except InputError as error:
        print(f"error: {terminal_text(error.lines)}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(terminal_line(f"error: {place}{error.strerror or error}"), file=sys.stderr)
        sys.exit(2)
    finally:
        gc.freeze()  # nor need it walk them on the way out

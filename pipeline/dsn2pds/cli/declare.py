"""`dsn2pds declare`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dsn2pds.cli.inspect import print_warning
from dsn2pds.wording import terminal_text


def declare(
    label: Annotated[Path, Argument(metavar="LABEL", help="The PDS3 or PDS4 label of one tape.")],
    out: Annotated[
        Path, Option(metavar="NAME.yaml", help="The declaration to write. Its field table, NAME.csv, goes beside it.")
    ],
    table: Annotated[
        str | None, Option(metavar="NAME", help="The name or number of the label's table.  [default: the largest]")
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace the two files if they exist.")] = False,
) -> None:
    """Draft the declaration of a tape format from a label."""
    from dsn2pds.declaring import draft

    drafted = draft.declare(label, out, table, force)
    for warning in drafted.warnings:
        print_warning(warning)
    print(terminal_text(drafted.lines))

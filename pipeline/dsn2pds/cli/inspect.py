"""`dsn2pds inspect`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from dsn2pds.cli.options import Declarations
from dsn2pds.wording import terminal_line


def print_warning(text: str) -> None:
    """Tell the user of something that does not stop the command."""
    print(terminal_line(f"warning: {text}"), file=sys.stderr, flush=True)


def inspect(
    files: Annotated[list[Path], Argument(help="Raw files, containers, calibrations, PDS3 labels or tables.")],
    record: Annotated[int | None, Option(metavar="N", min=1, help="List every field of this record, from 1.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON: an object, or a list if there are several.")] = False,
    declaration: Declarations = None,
) -> None:
    """Say what each file is and holds, or list the fields of one record."""
    from dsn2pds.formats import including
    from dsn2pds.formats.declared.declaration import read_declaration
    from dsn2pds.report import inspection

    found: list[inspection.Inspection] = []
    with including(read_declaration(path, warn=print_warning) for path in declaration or []):
        for each in inspection.inspect_files(files, record):
            if each.error:
                print(f"error: {each.error}", file=sys.stderr, flush=True)
            elif not as_json:
                print(f"\n{each.text}" if found else each.text, flush=True)
            found.append(each)
    if as_json and found[1:]:
        print(inspection.json_text([each.facts for each in found]))
    elif as_json and not found[0].error:
        print(inspection.json_text(found[0].facts))
    if any(each.error for each in found):
        raise Exit(2)

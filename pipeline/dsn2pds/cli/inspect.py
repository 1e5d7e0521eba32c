"""`dsn2pds inspect`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def inspect(
    file: Annotated[Path, Argument(help="A raw file in any known format.")],
    record: Annotated[int | None, Option(metavar="N", min=1, help="List every field of this record, from 1.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
) -> None:
    """Summarise a raw file, or list the fields of one record."""
    from dsn2pds.report import inspection

    print(inspection.show(file, record, as_json))

"""`dsn2pds compare`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from dsn2pds.cli.options import Cores, Json
from dsn2pds.cli.progress import counting_bar


def compare(
    a: Annotated[Path, typer.Argument(help="The folder of one bundle.")],
    b: Annotated[Path, typer.Argument(help="The folder of the other.")],
    as_json: Json = False,
    cores: Cores = None,
) -> None:
    """Say whether two bundles hold the same products and values.

    Exits with 0 if they do, and 1 if they do not.
    """
    from dsn2pds.compare.bundles import compare_bundles

    with counting_bar("Comparing") as progress:
        comparison = compare_bundles(a, b, cores=cores, progress=progress)
    print(json.dumps(comparison.to_dict(), indent=2) if as_json else "\n".join(comparison.lines()))
    raise typer.Exit(comparison.exit_code)

"""`dsn2pds package`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from dsn2pds.cli.options import Cores, Schemas
from dsn2pds.cli.progress import counting_bar


def package(
    bundle: Annotated[Path, typer.Argument(help="The folder of the bundle.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the delivery.")],
    since: Annotated[
        Path | None, typer.Option(metavar="BUNDLE", help="Pack only what is new or changed since this release.")
    ] = None,
    schemas: Schemas = None,
    cores: Cores = None,
) -> None:
    """Validate a bundle, then write its .tar.gz, checksum file and transfer manifest for a PDS node."""
    from dsn2pds.delivery.package import InvalidBundle, plan_delivery, write_delivery
    from dsn2pds.validation.report import printable

    try:
        with counting_bar("Validating") as progress:
            delivery = plan_delivery(bundle, out, since=since, schemas=schemas, cores=cores, progress=progress)
    except InvalidBundle as refusal:
        print(*refusal.report.lines(), printable(f"error: {refusal}"), sep="\n", file=sys.stderr)
        raise typer.Exit(1) from refusal
    for warning in delivery.warnings:
        print(printable(warning), file=sys.stderr)
    if not delivery.files and not delivery.removed:
        print(printable(f"Nothing is new or changed since {since}, so nothing was written."))
        return
    with counting_bar("Packing") as progress:
        written = write_delivery(delivery, cores=cores, progress=progress)
    print(f"Packed {len(delivery.files)} files of {len(delivery.labels)} products:")
    for path in written:
        print(printable(f"  {path}"))

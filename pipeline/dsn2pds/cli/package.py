"""`dsn2pds package`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from dsn2pds.cli.options import Cores, Schemas
from dsn2pds.cli.progress import counting_bar
from dsn2pds.wording import counted


def package(
    bundle: Annotated[Path, typer.Argument(help="The folder of the bundle, or a build's OUT that holds one.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the delivery.")],
    since: Annotated[
        Path | None, typer.Option(metavar="BUNDLE", help="Pack only what is new or changed since this release.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite an earlier delivery that has other bytes.")] = False,
    context_products: Annotated[
        list[Path] | None,
        typer.Option(
            "--add-context-products",
            metavar="FILE",
            help="Context products that await registration.  [default: those that the bundle was built with]",
        ),
    ] = None,
    schemas: Schemas = None,
    cores: Cores = None,
) -> None:
    """Validate a bundle, then write its .tar.gz, checksum file and transfer manifest for a PDS node."""
    from dsn2pds.delivery.package import InvalidBundle, plan_delivery, write_delivery
    from dsn2pds.validation.report import printable

    try:
        with counting_bar("Validating") as progress:
            delivery = plan_delivery(
                bundle,
                out,
                since=since,
                schemas=schemas,
                context_products=context_products or (),
                cores=cores,
                progress=progress,
            )
    except InvalidBundle as refusal:
        print(*refusal.report.lines(), printable(f"error: {refusal}"), sep="\n", file=sys.stderr)
        raise typer.Exit(1) from refusal
    for warning in delivery.warnings:
        print(printable(warning), file=sys.stderr)
    if not delivery.files and not delivery.removed:
        print(printable(f"Nothing is new or changed since {since}, so nothing was written."))
        return
    with counting_bar("Packing") as progress:
        written = write_delivery(delivery, force=force, cores=cores, progress=progress)
    print(f"Packed {counted(len(delivery.files), 'file')} of {counted(len(delivery.labels), 'product')}:")
    for path in written:
        print(printable(f"  {path}"))
    for line in delivery.instructions():
        print(printable(line))

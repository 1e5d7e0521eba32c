"""Commands that work on a finished bundle."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from dsn2pds.cli import checking_setup

Json = Annotated[bool, typer.Option("--json", help="Print the report as JSON.")]
Cores = Annotated[int | None, typer.Option(min=1, metavar="N", help="Processes to use. Default: all cores.")]


def register(app: typer.Typer) -> None:
    """Add these commands to the program."""
    for command in (validate, compare, package):
        app.command()(command)
    app.add_typer(checking_setup.schemas, name="schemas")
    app.add_typer(checking_setup.tools, name="tools")


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function that takes the work done and the work in all. The bar shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    # Without a refresh thread, which a forked worker must not inherit.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)


def validate(
    path: Annotated[Path, typer.Argument(help="A label, to check that product alone, or the folder of a bundle.")],
    as_json: Json = False,
    skip_content: Annotated[bool, typer.Option("--skip-content", help="Do not read the data files.")] = False,
    skip_context: Annotated[bool, typer.Option("--skip-context", help="Do not look up context products.")] = False,
    schemas: checking_setup.Schemas = None,
    nasa: Annotated[bool, typer.Option("--nasa", help="Also run NASA's validate and veraPDF.")] = False,
    checksums: Annotated[Path | None, typer.Option(metavar="FILE", help="A checksum manifest to verify.")] = None,
    cores: Cores = None,
) -> None:
    """Check a PDS4 bundle or product.

    Exits with 0 if it passes, 1 if it has errors, and 3 if it has none but some check could not run.
    """
    from dsn2pds import validation

    with progress_bar("Validating") as progress:
        report = validation.validate(
            path,
            schemas=schemas,
            skip_content=skip_content,
            skip_context=skip_context,
            cores=cores,
            checksums=checksums,
            progress=progress,
        )
    skipped = {"the data files": skip_content, "context products": skip_context}
    notes = [f"skipped as asked: {what}" for what, is_skipped in skipped.items() if is_skipped]
    if nasa:
        from dsn2pds.validation.tools.merge import add_outside_verdicts
        from dsn2pds.validation.tools.nasa import Request

        request = Request(path, validation.schema_folder(schemas), skip_content, skip_context, checksums)
        notes += add_outside_verdicts(report, request)
    print(json.dumps(report.to_dict(), indent=2) if as_json else "\n".join([*notes, *report.lines()]))
    raise typer.Exit(report.exit_code)


def compare(
    a: Annotated[Path, typer.Argument(help="The folder of one bundle.")],
    b: Annotated[Path, typer.Argument(help="The folder of the other.")],
    as_json: Json = False,
    cores: Cores = None,
) -> None:
    """Say whether two bundles hold the same products and values.

    Exits with 0 if they do, and 1 if they do not.
    """
    from dsn2pds.release.compare import compare_bundles

    with progress_bar("Comparing") as progress:
        comparison = compare_bundles(a, b, cores=cores, progress=progress)
    print(json.dumps(comparison.to_dict(), indent=2) if as_json else "\n".join(comparison.lines()))
    raise typer.Exit(comparison.exit_code)


def package(
    bundle: Annotated[Path, typer.Argument(help="The folder of the bundle.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the delivery.")],
    since: Annotated[
        Path | None, typer.Option(metavar="BUNDLE", help="Pack only what is new or changed since this release.")
    ] = None,
    schemas: checking_setup.Schemas = None,
    cores: Cores = None,
) -> None:
    """Validate a bundle, then write its .tar.gz, checksum file and transfer manifest for a PDS node."""
    from dsn2pds.release.delivery import InvalidBundle, plan_delivery, write_delivery
    from dsn2pds.validation.report import printable

    try:
        with progress_bar("Validating") as progress:
            delivery = plan_delivery(bundle, out, since=since, schemas=schemas, cores=cores, progress=progress)
    except InvalidBundle as refusal:
        print(*refusal.report.lines(), printable(f"error: {refusal}"), sep="\n", file=sys.stderr)
        raise typer.Exit(1) from refusal
    for warning in delivery.warnings:
        print(printable(warning), file=sys.stderr)
    if not delivery.files and not delivery.removed:
        print(printable(f"Nothing is new or changed since {since}, so nothing was written."))
        return
    with progress_bar("Packing") as progress:
        written = write_delivery(delivery, cores=cores, progress=progress)
    print(f"Packed {len(delivery.files)} files of {len(delivery.labels)} products:")
    for path in written:
        print(printable(f"  {path}"))

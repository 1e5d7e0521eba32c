"""`dsn2pds validate`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dsn2pds.cli.options import Cores, Json, Schemas
from dsn2pds.cli.progress import counting_bar, progress_bar

if TYPE_CHECKING:
    from dsn2pds.validation.report import Report


def validate(
    path: Annotated[Path, typer.Argument(help="A label, or the folder of a bundle or a collection, or a build's OUT.")],
    members: Annotated[
        bool, typer.Option("--members", help="With a bundle or collection label, also check all that it lists.")
    ] = False,
    as_json: Json = False,
    skip_content: Annotated[bool, typer.Option("--skip-content", help="Do not read the data files.")] = False,
    skip_context: Annotated[bool, typer.Option("--skip-context", help="Do not look up context products.")] = False,
    context_products: Annotated[
        list[Path] | None,
        typer.Option(
            "--add-context-products", metavar="FILE", help="Context products that await registration, in NASA's form."
        ),
    ] = None,
    schemas: Schemas = None,
    nasa: Annotated[bool, typer.Option("--nasa", help="Also run NASA's validate and veraPDF.")] = False,
    pds4_tools: Annotated[
        bool, typer.Option("--pds4-tools", help="Also open every product with pds4-tools, as its users will.")
    ] = False,
    checksums: Annotated[Path | None, typer.Option(metavar="FILE", help="A checksum manifest to verify.")] = None,
    cores: Cores = None,
) -> None:
    """Check a PDS4 bundle, collection or product.

    Exits with 0 if it passes, 1 if it has errors, and 3 if it has none but some check could not run.
    """
    from dsn2pds import validation
    from dsn2pds.context.registry import declared_lists
    from dsn2pds.validation.folders import surroundings
    from dsn2pds.validation.run import root_of

    path = validation.find_bundle(path)
    declared = declared_lists(surroundings(root_of(path)), context_products or [])
    with counting_bar("Validating") as progress:
        report = validation.validate(
            path,
            schemas=schemas,
            members=members,
            skip_content=skip_content,
            skip_context=skip_context,
            context_products=declared,
            cores=cores,
            checksums=checksums,
            progress=progress,
        )
    skipped = {"the data files": skip_content, "context products": skip_context}
    notes = [f"skipped as asked: {what}" for what, is_skipped in skipped.items() if is_skipped]
    if declared and not context_products:
        notes.append(f"context products that await registration are taken from {declared[0]}")
    if pds4_tools:
        notes.append(read_with_pds4_tools(report, root_of(path), cores, skip_content))
    if nasa:
        from dsn2pds.validation.tools.merge import add_outside_verdicts
        from dsn2pds.validation.tools.nasa import NasaRequest

        folder = validation.schema_folder(schemas)
        request = NasaRequest(path, folder, skip_content, skip_context, checksums, members, declared)
        notes += add_outside_verdicts(report, request)
    print(json.dumps(report.to_dict(), indent=2) if as_json else "\n".join([*notes, *report.lines()]))
    raise typer.Exit(report.exit_code)


def read_with_pds4_tools(report: "Report", root: Path, cores: int | None, skip_content: bool = False) -> str:
    """Add what pds4-tools makes of the report's products to the report, showing progress. Return a line on it."""
    from dsn2pds.validation.tools.pds4_reader import add_pds4_tools_verdict

    with progress_bar() as show:
        return add_pds4_tools_verdict(
            report, root, cores, skip_content, lambda done, total: show("Reading with pds4-tools", done, total)
        )

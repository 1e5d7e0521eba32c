"""One validation from start to end: each product, then the bundle as a whole."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.registry import read_declared, schema_folder
from dsn2pds.validation.checksums import check_manifest, read_manifest
from dsn2pds.validation.context import check_context
from dsn2pds.validation.files import leads_outside, list_files, looks_like_label
from dsn2pds.validation.folders import find_bundle
from dsn2pds.validation.membership import check_bundle
from dsn2pds.validation.names import check_names
from dsn2pds.validation.report import Log, Report
from dsn2pds.validation.saved import SavedResults
from dsn2pds.validation.summary import Options, Summary

Progress = Callable[[int, int], None]


def root_of(path: Path) -> Path:
    """The folder that the paths in a report start from."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder; give a PDS4 label or the folder of a bundle")
    return (path if path.is_dir() else path.parent).resolve()


def save_product_check(bundle: Path, label: Path | str, result: Path, *, schemas: Path | None = None) -> None:
    """Check one label, given by its path in the bundle, and save the result for `validate(bundle, saved=...)`.

    Only that product's files need exist. Its faults are part of the result, and raise nothing.
    """
    options = Options(bundle.resolve(), schema_folder(schemas).absolute(), skip_content=False, whole_bundle=True)
    results = SavedResults(options)
    results.save(_check_products([Path(label).as_posix()], options, 1, None)[0], result)


def validate(
    path: Path | str,
    *,
    schemas: Path | None = None,
    skip_content: bool = False,
    skip_context: bool = False,
    context_products: Sequence[Path] = (),
    cores: int | None = None,
    saved: Iterable[Path] = (),
    cache: Path | None = None,
    checksums: Path | None = None,
    progress: Progress | None = None,
) -> Report:
    """Check one label's product, or the bundle in a folder.

    `context_products` are lists of those that await registration. `saved` are results of `save_product_check`; a
    product that has none, or has changed since, is checked now. `checksums` is a checksum manifest to verify.
    `progress` is told the number of labels done and the number in all.
    """
    path = find_bundle(Path(path))
    options = Options(root_of(path), schema_folder(schemas).absolute(), skip_content, path.is_dir())
    declared = read_declared(context_products)
    manifest = read_manifest(checksums, options.root) if checksums else None
    files = list_files(options.root) if options.whole_bundle else []
    labels = [name for name in files if looks_like_label(options.root, name)] if options.whole_bundle else [path.name]
    results = _still_valid(list(saved), options)
    stale = [label for label in labels if label not in results]
    results |= {summary.label: summary for summary in _check_products(stale, options, cores, progress)}
    products = _without_data_files([results[label] for label in labels])

    report, log = Report(len(products)), Log()
    report.checksums = {name: md5 for product in products for name, md5 in product.checksums.items()}
    described = sorted({name for product in products for name in (product.label, *product.files)})
    check_names(described, log)
    if options.whole_bundle:
        check_bundle(products, files, log)
        for name in sorted(set(files).difference(described)):
            if leads_outside(options.root, name):
                log.about(name).error("label.file_outside_bundle", "this link leads out of the bundle")
    report.extend((f for p in products for f in p.findings), (entry for p in products for entry in p.not_checked))
    if not skip_context and not _lacks_everything(options.schemas, report):
        check_context(products, options.schemas, declared, log)
    if manifest:
        check_manifest(manifest, options.root, files or described, report.checksums, options.whole_bundle, log)
    report.extend(log.findings, log.not_checked)
    return report


def _lacks_everything(schemas: Path, report: Report) -> bool:
    """With an empty schema folder the report already has the one entry that says so."""
    return not (schemas.is_dir() and any(schemas.iterdir())) and any(e.check == "schemas" for e in report.not_checked)


def _still_valid(saved: list[Path], options: Options) -> dict[str, Summary]:
    summaries = map(SavedResults(options).load, saved) if saved else []
    return {summary.label: summary for summary in summaries if summary}


def _check_products(labels: list[str], options: Options, cores: int | None, progress: Progress | None) -> list[Summary]:
    if not labels:
        return []
    # Spares a run with nothing to do its slow imports.
    from dsn2pds.validation.product import check_product
    from dsn2pds.validation.workers import in_processes

    summaries = []
    for summary in in_processes(partial(check_product, options=options), labels, cores):
        summaries.append(summary)
        if progress:
            progress(len(summaries), len(labels))
    return summaries


def _without_data_files(products: list[Summary]) -> list[Summary]:
    """A label that another label describes, such as an example in a document, is data and not a product."""
    data = {name for product in products for name in product.files if name != product.label}
    listed = {member.identifier.partition("::")[0] for product in products for member in product.members}
    return [product for product in products if product.label not in data or product.lid in listed]

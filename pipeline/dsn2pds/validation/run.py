"""One validation from start to end: each product, then the bundle as a whole."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.validation.cache import ResultCache
from dsn2pds.validation.checksums import check_manifest, read_manifest
from dsn2pds.validation.context import check_context
from dsn2pds.validation.files import leads_outside, list_files, looks_like_label
from dsn2pds.validation.membership import check_bundle
from dsn2pds.validation.names import check_names
from dsn2pds.validation.report import Log, Report
from dsn2pds.validation.summary import Options, Summary
from dsn2pds.validation.workers import in_processes

Progress = Callable[[int, int], None]


def root_of(path: Path) -> Path:
    """The folder that the paths in a report start from."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder; give a PDS4 label or the folder of a bundle")
    return (path if path.is_dir() else path.parent).resolve()


def run(
    path: Path,
    schemas: Path,
    skip_content: bool,
    skip_context: bool,
    cores: int | None,
    cache: Path | None,
    checksums: Path | None,
    progress: Progress | None,
) -> Report:
    options = Options(root_of(path), schemas.absolute(), skip_content, path.is_dir())
    manifest = read_manifest(checksums, options.root) if checksums else None
    files = list_files(options.root) if options.whole_bundle else []
    labels = [name for name in files if looks_like_label(options.root, name)] if options.whole_bundle else [path.name]
    products = _without_data_files(_check_products(labels, options, cores, cache, progress))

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
        check_context(products, options.schemas, log)
    if manifest:
        check_manifest(manifest, options.root, files or described, report.checksums, options.whole_bundle, log)
    report.extend(log.findings, log.not_checked)
    return report


def _lacks_everything(schemas: Path, report: Report) -> bool:
    """With an empty schema folder the report already has the one entry that says so."""
    return not (schemas.is_dir() and any(schemas.iterdir())) and any(e.check == "schemas" for e in report.not_checked)


def _check_products(
    labels: list[str], options: Options, cores: int | None, cache_file: Path | None, progress: Progress | None
) -> list[Summary]:
    cache = ResultCache(cache_file, options) if cache_file else None
    results = cache.still_valid() if cache else {}
    if stale := [label for label in labels if label not in results]:
        from dsn2pds.validation.product import check_product  # Spares a run with nothing to do its slow imports.

        for done, summary in enumerate(in_processes(partial(check_product, options=options), stale, cores), 1):
            results[summary.label] = summary
            if progress:
                progress(done, len(stale))
    products = [results[label] for label in labels]
    if cache and stale:
        cache.keep(products)
    return products


def _without_data_files(products: list[Summary]) -> list[Summary]:
    """A label that another label describes, such as an example in a document, is data and not a product."""
    data = {name for product in products for name in product.files if name != product.label}
    listed = {member.identifier.partition("::")[0] for product in products for member in product.members}
    return [product for product in products if product.label not in data or product.lid in listed]

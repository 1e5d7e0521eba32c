"""One validation from start to end: each product, then the bundle or collection as a whole."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath

from dsn2pds.context.registry import read_declared, schema_folder
from dsn2pds.errors import InputError
from dsn2pds.validation import checksums as manifests
from dsn2pds.validation import membership
from dsn2pds.validation.context import check_context
from dsn2pds.validation.files import BUNDLE, COLLECTION, class_of_label, is_folder, is_litter, leads_outside, list_files
from dsn2pds.validation.folders import classes_on_top, find_bundle
from dsn2pds.validation.names import check_names
from dsn2pds.validation.report import Log, Report, plural
from dsn2pds.validation.saved import SavedResults
from dsn2pds.validation.summary import Options, Scope, Summary

Progress = Callable[[int, int], None]


def root_of(path: Path) -> Path:
    """The folder that the paths in a report start from."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder; give a PDS4 label, or the folder of a bundle or collection")
    return (path if path.is_dir() else path.parent).resolve()


def scope_of(path: Path, members: bool) -> Scope:
    if path.is_dir():
        on_top = classes_on_top(path)
        return "collection" if COLLECTION in on_top and BUNDLE not in on_top else "bundle"
    product_class = class_of_label(path.resolve().parent, path.resolve().name) if members else None
    return "bundle" if product_class == BUNDLE else "collection" if product_class == COLLECTION else "label"


def save_product_check(bundle: Path, label: Path | str, result: Path, *, schemas: Path | None = None) -> None:
    """Check one label, given by its path in the bundle, and save the result for `validate(bundle, saved=...)`.

    Only that product's files need exist. Its faults are part of the result, and raise nothing.
    """
    options = Options(bundle.resolve(), schema_folder(schemas).absolute(), skip_content=False, scope="bundle")
    results = SavedResults(options)
    results.save(_Checker(options, cores=1).check([Path(label).as_posix()])[0], result)


def validate(
    path: Path | str,
    *,
    schemas: Path | None = None,
    members: bool = False,
    skip_content: bool = False,
    skip_context: bool = False,
    context_products: Sequence[Path] = (),
    cores: int | None = None,
    saved: Iterable[Path] = (),
    checksums: Path | None = None,
    progress: Progress | None = None,
) -> Report:
    """Check one label's product, with `members` all that it lists too; or the bundle or collection in a folder.

    `context_products` are lists of those that await registration. `saved` are results of `save_product_check`; a
    product that has none, or has changed since, is checked now. `checksums` is a checksum manifest to verify.
    `progress` is told the number of labels done and the number in all.
    """
    path = find_bundle(Path(path))
    options = Options(root_of(path), schema_folder(schemas).absolute(), skip_content, scope_of(path, members))
    declared = read_declared(context_products)
    entries = manifests.read_entries(checksums) if checksums else None
    files = [] if options.scope == "label" else list_files(options.root)
    checker, report, log = _Checker(options, cores, progress), Report(), Log()
    checker.reuse(list(saved))
    if path.is_dir():
        products = _check_folder(files, checker, log)
    elif options.scope == "label":
        products = _check_lone_label(path.name, checker, report)
    else:
        products = _check_with_members(path.name, files, checker, report, log)

    report.products = len(products)
    report.labels = [product.label for product in products]
    report.checksums = {name: md5 for product in products for name, md5 in product.checksums.items()}
    report.extend((f for p in products for f in p.findings), (entry for p in products for entry in p.not_checked))
    check_names(_described(products), log)
    if not skip_context and not _lacks_everything(options.schemas, report):
        check_context(products, options.schemas, declared, log)
    if entries is not None:
        _check_manifest(entries, _described(products), files if path.is_dir() else None, options, report, log)
    report.extend(log.findings, log.not_checked)
    return report


@dataclass
class _Checker:
    options: Options
    cores: int | None
    progress: Progress | None = None
    _results: dict[str, Summary] = field(default_factory=dict)

    def reuse(self, saved: list[Path]) -> None:
        summaries = map(SavedResults(self.options).load, saved) if saved else []
        self._results |= {summary.label: summary for summary in summaries if summary}

    def check(self, labels: list[str]) -> list[Summary]:
        if new := [label for label in labels if label not in self._results]:
            self._check_now(new)
        return [self._results[label] for label in labels]

    def _check_now(self, labels: list[str]) -> None:
        # Spares a run with nothing to do its slow imports.
        from dsn2pds.validation.documents import report_pdfs
        from dsn2pds.validation.product import check_product
        from dsn2pds.validation.workers import in_processes

        total = len(self._results) + len(labels)
        for summary in in_processes(partial(check_product, options=self.options), labels, self.cores):
            self._results[summary.label] = summary
            if self.progress:
                self.progress(len(self._results), total)
        report_pdfs([self._results[label] for label in labels], self.options.root)


def _labels_among(files: list[str], root: Path) -> list[str]:
    return [name for name in files if class_of_label(root, name)]


def _described(products: list[Summary]) -> list[str]:
    return sorted({name for product in products for name in (product.label, *product.files)})


def _check_folder(files: list[str], checker: _Checker, log: Log) -> list[Summary]:
    root = checker.options.root
    products = _without_data_files(checker.check(_labels_among(files, root)))
    is_collection = checker.options.scope == "collection"
    heads = membership.collections_on_top(products) if is_collection else membership.bundle_on_top(products, log)
    membership.check_members_of(heads, products, log)
    membership.check_strays(files, _described(products), root, log)
    return products


def _check_lone_label(label: str, checker: _Checker, report: Report) -> list[Summary]:
    products = checker.check([label])
    if products[0].product_class in (BUNDLE, COLLECTION):
        report.left_out = "its members were not checked (add --members)"
    return products


def _check_with_members(label: str, files: list[str], checker: _Checker, report: Report, log: Log) -> list[Summary]:
    from dsn2pds.validation.following import LabelIndex

    root = checker.options.root
    labels = _labels_among(files, root)
    index, wave = LabelIndex(root, labels), [label]
    found: dict[str, Summary] = {}
    while wave:
        found |= {summary.label: summary for summary in checker.check(wave)}
        listed = (name for parent in wave for member in found[parent].members for name in index.find(member.identifier))
        wave = sorted(set(listed) - set(found))
    products = list(found.values())
    membership.check_members_of(products[:1], products, log)
    membership.check_strays(files, index.described, root, log)
    if others := len(set(labels).difference(_described(products))):
        report.left_out = (
            f"{plural(others, 'label')} that it does not list {'was' if others == 1 else 'were'} not checked"
        )
    return products


def _check_manifest(
    entries: dict[PurePosixPath, str],
    described: list[str],
    folder_files: list[str] | None,
    options: Options,
    report: Report,
    log: Log,
) -> None:
    """`folder_files` are all the files of a folder that is checked as a whole."""
    root, files = options.root, folder_files or []
    manifest = manifests.place_manifest(entries, root, {*described, *files})
    # pds-deep-archive lists only what labels describe, so a stray file need not be there.
    strays = [name for name in files if name in manifest.checksums and not is_litter(name)]
    names = [name for name in sorted({*described, *strays}) if not leads_outside(root, name)]
    manifests.check_listed(manifest, root, names, report.checksums, log)
    if folder_files is not None:
        # A collection may be checked against the manifest of its whole bundle.
        elsewhere = manifest.elsewhere if options.scope == "bundle" else []
        manifests.check_nothing_is_lost([*manifest.checksums, *elsewhere], files, log)


def _lacks_everything(schemas: Path, report: Report) -> bool:
    """With an empty schema folder the report already has the one entry that says so."""
    return not (is_folder(schemas) and any(schemas.iterdir())) and any(e.check == "schemas" for e in report.not_checked)


def _without_data_files(products: list[Summary]) -> list[Summary]:
    """A label that another label describes, such as an example in a document, is data and not a product."""
    data = {name for product in products for name in product.files if name != product.label}
    listed = {member.identifier.partition("::")[0] for product in products for member in product.members}
    return [product for product in products if product.label not in data or product.lid in listed]

"""What can be known of a supplied product before any job runs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from dsn2pds.ancillary.archiving import Archiver, Piece
from dsn2pds.ancillary.data_types import column_faults
from dsn2pds.ancillary.finding import SuppliedFile
from dsn2pds.ancillary.reading import on_disk
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.errors import InputError
from dsn2pds.files import Written, new_md5


class PdfVerdict(Protocol):
    @property
    def verdict(self) -> str: ...
    @property
    def message(self) -> str: ...


@dataclass
class Checked:
    """Depends only on the entry and on each file's `identity`. Files go by their original names."""

    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    inferred: list[str] = field(default_factory=list)
    """Lines for the user: each table's records, and its fields' names, types and units."""
    products: dict[str, list[str]] = field(default_factory=dict)
    """By product id, the files that `archive` will write. Complete only if there is no fault."""
    md5s: dict[str, str] = field(default_factory=dict)
    """Of each of those files."""


def check(entry: Ancillary, files: list[SuppliedFile], judge_pdf: Callable[[Path], PdfVerdict]) -> Checked:
    """Goes through the job itself, writing nothing, so that the two cannot disagree."""
    archiver = Archiver(entry, _discard)
    checked = Checked(column_faults(entry), archiver.warnings, archiver.inferred)
    if checked.faults:
        return checked
    for group in [[file] for file in files] if entry.kind == "document" else [files]:
        try:
            for product in archiver.archive(group):
                checked.products.setdefault(product.id, []).extend(each.file.name for each in product.files)
                checked.md5s |= {each.file.name: each.file.md5 for each in product.files}
            if group[0].name.endswith(".pdf"):
                checked.warnings += _require_pdfa(group[0], judge_pdf)
        except InputError as error:
            checked.faults.append(str(error))
    return checked


def _discard(name: str, pieces: Iterable[Piece]) -> Written:
    md5 = new_md5()
    for piece in pieces:
        md5.update(piece)
    return Written(name, 0, md5.hexdigest())


def _require_pdfa(file: SuppliedFile, judge_pdf: Callable[[Path], PdfVerdict]) -> list[str]:
    with on_disk(file.path) as path:
        result = judge_pdf(path)
    message = f"{file.original}: {result.message.removeprefix('it ').replace(str(path), file.original)}."
    if result.verdict == "fail":
        raise InputError(f"{message} Or supply another edition in its place.")
    return [] if result.verdict == "pass" else [message]

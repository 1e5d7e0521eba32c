"""How a file would be read as a supplied table."""

import codecs
import re
from dataclasses import dataclass, field
from pathlib import Path

from dsn2pds.ancillary.reading import read_whole
from dsn2pds.ancillary.table_label import EXTENSIONS, read_sidecar
from dsn2pds.ancillary.table_reader import kinds
from dsn2pds.ancillary.table_reader.dialect import Dialect
from dsn2pds.ancillary.table_reader.model import DELIMITERS
from dsn2pds.ancillary.table_reader.reader import read_table
from dsn2pds.ancillary.table_reader.summary import layout_of
from dsn2pds.ancillary.table_reader.workbook import is_workbook
from dsn2pds.config.ancillary import TableSettings
from dsn2pds.containers import read_file
from dsn2pds.errors import InputError
from dsn2pds.tables.description import FieldDescription

_HEAD_NBYTES = 1 << 16


@dataclass
class TablePreview:
    layout: str
    """Such as "separated by commas" or "fixed width"."""
    records: int
    heading: list[str]
    fields: list[FieldDescription]
    rows: list[list[str]]
    """The records asked for, as they would be archived."""
    changes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def preview_table(path: Path, first: int = 1, count: int = 5) -> TablePreview | None:
    """None for what is no table, such as prose or a binary. Raises InputError for a table that would be refused."""
    if not _seems_a_table(path, read_file(path, _HEAD_NBYTES)):
        return None
    beside = {each.name.lower(): each for each in path.parent.iterdir()} if path.is_file() else {}
    label = next(filter(None, (beside.get(path.stem.lower() + extension) for extension in EXTENSIONS)), None)
    warnings, sidecar = [], None
    try:
        sidecar = read_sidecar(label) if label else None
    except InputError as error:
        warnings.append(f"{error}. It is passed over here; a build needs `columns` in its place.")
    table = read_table(str(path), read_whole(str(path), str(path)), TableSettings(), sidecar)
    rows = zip(*(each.all()[first - 1 : first - 1 + count] for each in table.columns), strict=True)
    changes, warnings = table.notes.changes + table.notes.rewrites, warnings + table.notes.warnings
    return TablePreview(
        layout_of(table), len(table.rows), table.heading, table.fields, list(map(list, rows)), changes, warnings
    )


def _seems_a_table(path: Path, head: bytes) -> bool:
    if is_workbook(head):
        return path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods")
    text = head.decode(
        "utf-16" if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig", "replace"
    )
    if (
        re.search("[\x00-\x08]", text)
        or not text.strip()
        or text.lstrip().startswith(("<", "{", "%PDF", "PDS_VERSION"))
    ):
        return False
    if path.suffix.lower() in (".csv", ".tsv", ".tab"):
        return True
    lines = [line[:5000] for line in text.splitlines()]
    sample = kinds.sample_of(lines, kinds.comment_marks(lines))
    if len(sample) < 2:
        return False
    records = kinds.likely_records(sample)
    cells = [cell for line in records for cell in re.split(r"[\s,;|]+", line.strip())]
    parted = any(
        len(widths := Dialect(mark).widths(sample)) == 1 and 1 not in widths and f"{mark} " not in text
        for mark in DELIMITERS.values()
    )
    return parted or (3 * kinds.count_values(cells) >= len(cells) and 4 * len(records) >= len(sample))

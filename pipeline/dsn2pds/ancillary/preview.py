"""How a file would be read as a supplied table, and the settings that say so."""

import codecs
import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dsn2pds.ancillary.labelled_tables import LabelledTable, read_tables
from dsn2pds.ancillary.reading import read_whole
from dsn2pds.ancillary.table_label import (
    EXTENSIONS,
    STRUCTURE_EXTENSION,
    find_structures,
    has_attached_label,
    read_sidecar,
)
from dsn2pds.ancillary.table_reader.delimited import Dialect
from dsn2pds.ancillary.table_reader.guessing import kinds
from dsn2pds.ancillary.table_reader.guessing.dialect import find_comments
from dsn2pds.ancillary.table_reader.model import DELIMITERS, SuppliedTable
from dsn2pds.ancillary.table_reader.reader import read_table
from dsn2pds.ancillary.table_reader.workbook import is_workbook
from dsn2pds.config.ancillary import TableSettings
from dsn2pds.containers import read_file
from dsn2pds.errors import InputError

_HEAD_NBYTES = 1 << 16


@dataclass
class Preview:
    tables: list[LabelledTable]
    label: str | None
    """The path of the label that lays them out: the file's own, if it is attached."""
    settings: dict[str, Any]
    """As they would stand in a config. A table that has a label needs none."""


def settings_of(table: SuppliedTable) -> dict[str, Any]:
    """With these, a table is read as it was without them. A column in doubt gets no type, so it is warned of again."""
    found = table.settings.model_dump(exclude_none=True, exclude={"columns"})
    columns = []
    for number, each in enumerate(table.fields):
        start, width = table.places[number] if table.places else (None, None)
        data_type = None if number in table.notes.in_doubt else each.data_type
        column = {"name": each.name, "data_type": data_type, "unit": each.unit, "start": start, "width": width}
        columns.append({key: value for key, value in column.items() if value})
    return found | {"columns": columns}


def preview_table(path: Path, members: Sequence[str] = ()) -> Preview | None:
    """None for what is no table, such as prose or a binary. Raises InputError for a table that would be refused.

    `members` are the paths inside any tar or zip, where a label may lie.
    """
    if path.suffix.lower() in (*EXTENSIONS, STRUCTURE_EXTENSION):
        return None
    head = read_file(path, _HEAD_NBYTES)
    beside = [*map(Path, members), *(path.parent.iterdir() if path.is_file() else [])]
    by_name = {each.name.lower(): each for each in beside if each.parent == path.parent and each != path}
    label = next(filter(None, (by_name.get(path.stem.lower() + extension) for extension in EXTENSIONS)), None)
    label = label or (path if has_attached_label(head) else None)
    sidecar, warnings = None, []
    try:
        if label and not is_workbook(head):
            sidecar = read_sidecar(label, path.name, find_structures(str(label), members))
    except InputError as error:
        warnings.append(f"{error}. It is passed over here; a build needs `columns` in its place.")
    if not sidecar and not _seems_a_table(path, head):
        return None
    data = read_whole(str(path), str(path))
    tables = read_tables(str(path), data, TableSettings(), sidecar)
    tables[0].notes.warnings[:0] = warnings
    return Preview(tables, str(label), {}) if sidecar else Preview(tables, None, _sure_settings(tables[0], data))


def _sure_settings(table: SuppliedTable, data: bytes) -> dict[str, Any]:
    """No setting tells which words make a column where spaces part them unevenly, and `columns` may shift them."""
    settings = settings_of(table)
    if table.settings.delimiter != "space" or table.places:
        return settings
    with contextlib.suppress(InputError):
        if list(read_table("", data, TableSettings(**settings)).rows) == list(table.rows):
            return settings
    return {name: value for name, value in settings.items() if name != "columns"}


def _seems_a_table(path: Path, head: bytes) -> bool:
    if is_workbook(head):
        return path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods")
    text = head.decode(
        "utf-16" if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig", "replace"
    )
    if (
        re.search("[\x00-\x08]", text)
        or not text.strip()
        or text.lstrip().startswith(("<", "{", "%PDF", "PDS_VERSION", "CCSD"))
    ):
        return False
    if path.suffix.lower() in (".csv", ".tsv", ".tab"):
        return True
    lines = [line[:5000] for line in text.splitlines()]
    sample = kinds.sample_of(lines, ("#", find_comments(lines)))
    if len(sample) < 2:
        return False
    records = kinds.likely_records(sample)
    cells = [cell for line in records for cell in re.split(r"[\s,;|]+", line.strip())]
    parted = any(
        len(widths := Dialect(mark).widths(sample)) == 1 and 1 not in widths and f"{mark} " not in text
        for mark in DELIMITERS.values()
    )
    return parted or (3 * kinds.count_values(cells) >= len(cells) and 4 * len(records) >= len(sample))

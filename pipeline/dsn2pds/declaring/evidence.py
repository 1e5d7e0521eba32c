"""What the data file beside a label shows of its fields: which never change, which count, and how fast time runs."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dsn2pds.containers import read_file
from dsn2pds.declaring.model import LabelRecord
from dsn2pds.formats.declared import cells
from dsn2pds.records.layout import Columns, Layout
from dsn2pds.records.source import HEAD_NBYTES

_NBYTES_READ = 8 * HEAD_NBYTES
_TEXT_SUFFIXES = (".lbl", ".lblx", ".xml", ".fmt", ".txt", ".tab", ".hdr", ".csv", ".yaml", ".yml", ".pdf", ".md5")
_STEADY_SHARE = 0.9
"""A field is steady if so many of the records agree, as a few may be damaged."""


@dataclass(frozen=True)
class FirstRecords:
    """The first records of a data file, decoded by the drafted field table."""

    path: Path
    head: bytes
    """The file's first bytes."""
    count: int
    stored: Columns

    def values(self, name: str) -> Any:
        """A field's stored values; None if it is not one that was decoded."""
        return self.stored.get(cells.field_name(name))

    def steady_value(self, name: str) -> int | bytes | None:
        """The value that nearly every record has in a field; None if there is none."""
        values = self.values(name)
        if values is None or values.dtype.kind == "f":
            return None
        distinct, counts = np.unique(values, return_counts=True)
        commonest: int | bytes = distinct[counts.argmax()].item()
        return commonest if counts.max() >= _STEADY_SHARE * self.count else None

    def counts_records(self, name: str) -> bool:
        """True if a field rises by one from each record to the next, more often than not."""
        values = self.values(name)
        return values is not None and values.dtype.kind in "iu" and 2 * (np.diff(values) == 1).sum() > self.count - 1


def find_data_file(label: Path, record: LabelRecord, is_attached: bool) -> Path | None:
    """The file that a label describes, if it lies beside it: in any case of letters, and perhaps compressed.

    Files are often renamed together with their labels. So failing the name in the label, it is the one file of the
    label's own stem that is no text.
    """
    if is_attached and not record.file_name:
        return label
    folder = (label.parent / record.file_name).parent if record.file_name else label.parent
    if not folder.is_dir():
        return None
    by_name = {_plain_name(path): path for path in sorted(folder.iterdir(), reverse=True) if path.is_file()}
    if named := by_name.get(_plain_name(Path(record.file_name))):
        return named
    stem = _plain_name(label).stem
    namesakes = [path for name, path in by_name.items() if name.stem == stem and name.suffix not in _TEXT_SUFFIXES]
    return namesakes[0] if len(namesakes) == 1 and namesakes[0] != label else None


def _plain_name(path: Path) -> Path:
    """A file's name in lower case, without a CD's version or the suffix of its compression."""
    return Path(re.sub(r"(;1)?(\.(gz|bz2|xz))?$", "", path.name.lower(), count=1))


def read_first_records(path: Path, offset: int, layout: Layout) -> FirstRecords | None:
    """The records from `offset` on, up to some megabytes of them; None if the file does not hold one."""
    data = read_file(path, _NBYTES_READ)
    count = (len(data) - offset) // layout.nbytes
    if count < 1 or layout.nbytes < 8:
        return None
    records = np.frombuffer(data, np.uint8, count * layout.nbytes, offset).reshape(count, layout.nbytes)
    return FirstRecords(path, data[:HEAD_NBYTES], count, layout.decode(records))


def record_seconds(tag_seconds: Any) -> float | None:
    """How long a record lasts, by the time tags of records in a row; None if they do not show it.

    Only the records at which the tag changes count, so tags may be coarser than a record. The median leaves out gaps.
    """
    changes = np.flatnonzero(np.diff(tag_seconds)) + 1
    if len(changes) < 2:
        return None
    seconds = float(np.median(np.diff(tag_seconds[changes]) / np.diff(changes)))
    return seconds if seconds > 0 else None

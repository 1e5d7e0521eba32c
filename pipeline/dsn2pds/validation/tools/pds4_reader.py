"""Opens products with pds4-tools, as the archive's users will, and holds what it reads against their labels.

That library keeps about 100 bytes for each cell while it reads a table. So a large table of fixed width is given to it
some records at a time, each piece under a copy of the table's own description.
"""

import contextlib
import io
import math
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree.ElementTree import Element

from dsn2pds.validation.files import is_plain_file, leads_outside
from dsn2pds.validation.label import LabelError, read_label
from dsn2pds.validation.report import Finding, Log, Report, plural, shorten
from dsn2pds.validation.workers import in_processes, usable_cores

UNREADABLE = "pds4_tools.unreadable"
WRONG_SHAPE = "pds4_tools.shape_mismatch"
CELLS_IN_A_PIECE = 1_000_000
_MOST_PROCESSES = 8
"""Each takes under 200 MB."""
Shape = tuple[int, ...]


def add_pds4_tools_verdict(
    report: Report, root: Path, cores: int | None, skip_content: bool, progress: Callable[[int, int], None]
) -> str:
    """Add a finding for each object that pds4-tools cannot read, or reads in another shape. Return a line on the run.

    `progress` is told the bytes read and the bytes in all.
    """
    import pds4_tools

    sizes = {label: nbytes for label in report.labels if (nbytes := _size_if_safe(root, label)) is not None}
    read = partial(_read_product, root=root, skip_content=skip_content)
    findings: list[Finding] = []
    done = 0
    processes = min(usable_cores(cores), _MOST_PROCESSES)
    for found, nbytes in zip(in_processes(read, list(sizes), processes), sizes.values(), strict=True):
        findings += found
        done += nbytes
        progress(done, sum(sizes.values()))
    log = Log()
    for label in report.labels:
        if label not in sizes:
            log.about(label).cannot_check(
                "pds4-tools", "the label cannot be read, or a file that it names is not there"
            )
    report.extend(findings, log.not_checked)
    opened = f"opened {plural(len(sizes), 'label')}" if skip_content else f"read {plural(len(sizes), 'product')}"
    return f"pds4-tools {pds4_tools.__version__} {opened} and found {plural(len(findings), 'fault')}"


def _size_if_safe(root: Path, label: str) -> int | None:
    """Return the bytes of a label and its files; None unless all are plain files in the bundle, and the XML is sound.

    pds4-tools would follow a label anywhere, and expand its entities.
    """
    try:
        areas = read_label(root / label).file_areas
    except LabelError:
        return None
    names = [label, *(str(PurePosixPath(label).parent / area.name) for area in areas)]
    if any(leads_outside(root, name) or not is_plain_file(root / name) for name in names):
        return None
    return sum((root / name).stat().st_size for name in names)


def _read_product(label: str, root: Path, skip_content: bool) -> list[Finding]:
    """Return the faults of one product."""
    import pds4_tools

    log = Log(label)
    with _kept_quiet(), _faults_logged(log, "the label"):
        structures = pds4_tools.read(str(root / label), quiet=True, lazy_load=True)
        for structure in [] if skip_content else structures:
            file = PurePosixPath(label).parent / Path(structure.parent_filename).name
            with _faults_logged(log.about(str(file)), f"'{structure.id}'"):
                _check_shapes(structure, log.about(str(file)))
    return log.findings


@contextlib.contextmanager
def _kept_quiet() -> Iterator[None]:
    """Keep the library's remarks out of our output, and undo its taking over of uncaught exceptions."""
    hook = sys.excepthook
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            yield
    finally:
        sys.excepthook = hook


@contextlib.contextmanager
def _faults_logged(log: Log, subject: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # noqa: BLE001 (whatever it raises is what a user would meet)
        cause = shorten(" ".join(f"{type(error).__name__}: {error}".split()), 300)
        log.error(UNREADABLE, f"pds4-tools cannot read {subject}: {cause}")


def _check_shapes(structure: Any, log: Log) -> None:
    """Read one header, array or table, and log where its shape is not the label's."""
    if structure.is_table():
        for piece in _pieces(structure):
            if not _table_has_its_shape(piece, log):
                return
        return
    element = structure.label.getroot()
    if structure.is_header():
        expected: Shape = (_number(element, "object_length"),)
        found = (len(structure.data),)
    else:
        axes = sorted(element.iterfind("Axis_Array"), key=lambda axis: _number(axis, "sequence_number"))
        expected = tuple(_number(axis, "elements") for axis in axes)
        found = structure.data.shape
    if found != expected:
        log.error(WRONG_SHAPE, f"pds4-tools reads '{structure.id}' with the shape {found}; its label gives {expected}")


def _pieces(table: Any) -> Iterator[Any]:
    """Yield the table, or runs of its records, each as a table that has yet to be read.

    Each is a new object, so that its values are freed before the next is read.
    """
    element = table.label.getroot()
    records = _number(element, "records")
    record = _record_of(element)
    cells = sum(math.prod(repetitions) for _, repetitions in _fields(record, ()))
    step = max(CELLS_IN_A_PIECE // max(cells, 1), 1) if table.meta_data.is_fixed_width() else max(records, 1)
    for first in range(0, max(records, 1), step):
        description = table.label.copy()
        if records > step:
            offset = _number(element, "offset") + first * _number(record, "record_length")
            description.getroot().find("offset").text = str(offset)
            description.getroot().find("records").text = str(min(step, records - first))
        piece = type(table).from_file(table.parent_filename, description, table.full_label, lazy_load=True)
        piece.id = table.id
        yield piece


def _table_has_its_shape(table: Any, log: Log) -> bool:
    """Read a table, and return whether each field has a value for each record and repetition. If not, log it."""
    element = table.label.getroot()
    records = _number(element, "records")
    expected = list(_fields(_record_of(element), ()))
    # It makes up a field for each Uniformly_Sampled axis, and puts those first.
    found = table.fields[len(element.findall("Uniformly_Sampled")) :]
    if len(found) != len(expected):
        counts = f"{plural(len(found), 'field')} in '{table.id}'; its label gives {len(expected)}"
        log.error(WRONG_SHAPE, f"pds4-tools reads {counts}")
        return False
    for values, (name, repetitions) in zip(found, expected, strict=True):
        if values.shape != (records, *repetitions):
            shapes = f"the shape {values.shape}; its label gives {(records, *repetitions)}"
            log.error(WRONG_SHAPE, f"pds4-tools reads this field of '{table.id}' with {shapes}", field=name)
            return False
    return True


def _record_of(table: Element) -> Element:
    return next(child for child in table if child.tag.startswith("Record_"))


def _fields(parent: Element, repetitions: Shape) -> Iterator[tuple[str, Shape]]:
    """Yield each field's name, with the repetitions of the groups around it. pds4-tools leaves bit fields packed."""
    for child in parent:
        if child.tag.startswith("Group_Field_"):
            yield from _fields(child, (*repetitions, _number(child, "repetitions")))
        elif child.tag.startswith("Field_"):
            yield child.findtext("name", ""), repetitions


def _number(element: Element, name: str) -> int:
    return int(element.findtext(name, ""))

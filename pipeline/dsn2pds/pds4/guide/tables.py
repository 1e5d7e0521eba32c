"""Writing the product index and the table of passes as PDS4 delimited tables, with their fields for the label."""

import csv
import io
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from anyascii import anyascii

from dsn2pds import times
from dsn2pds.files import write_file
from dsn2pds.pds4.model import WrittenLabel
from dsn2pds.pds4.passes import passes_csv
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, Product
from dsn2pds.plan.naming import BROWSE
from dsn2pds.quality.table import COLUMNS, METHOD
from dsn2pds.tables.description import CRLF, FieldDescription, FileDescription
from dsn2pds.user_input.spreadsheet import as_text_cell
from dsn2pds.wording import printable

Row = Mapping[str, object]
"""The values of one row of the product index, by the names of its fields."""

_TEXT = "ASCII_String"
_TIME = "ASCII_Date_Time_YMD_UTC"
_INTEGER = "ASCII_Integer"
_INDEX_FIELDS = [
    FieldDescription(name, data_type, description=description)
    for name, data_type, description in (
        ("lid", "ASCII_LID", "The product's logical identifier. Its collection's inventory gives its version."),
        ("label", _TEXT, "The path of its label, from the top of the bundle."),
        ("title", _TEXT, "Its title."),
        ("format", _TEXT, "The format of a data product's records."),
        ("start", _TIME, "When its data begin (UTC)."),
        ("stop", _TIME, "When its data end (UTC)."),
        ("spacecraft", _TEXT, "DSN numbers of the spacecraft that it is for."),
        ("stations", _TEXT, "DSN numbers of its antennas; for a calibration, of its complexes."),
        ("bands", _TEXT, "A data product's bands."),
        ("records", _INTEGER, "How many records a data product has."),
        ("replacement_records", _INTEGER, "How many of those were fabricated for the archive, and hold no data."),
        ("files", _TEXT, "Its files, which lie beside its label."),
        ("pds3_sources", _TEXT, "The PDS3 products that it was made from, as DATA_SET_ID:PRODUCT_ID."),
        ("targets", _TEXT, "The targets that its label names."),
        ("phase", _TEXT, "The mission phase of a data product, where the archivist gave it."),
        ("comment", _TEXT, "The archivist's comment on a data product."),
    )
]
_DATA_TYPES = {"text": _TEXT, "time": _TIME, "integer": _INTEGER, "real": "ASCII_Real"}
_PASS_FIELDS = [
    FieldDescription(each.name, _DATA_TYPES[each.kind], description=each.description, unit=each.unit)
    for each in COLUMNS
]
# PDS DSV 1 has no way to write a quote within a value, and NASA's validate takes a backslash for an escape.
_UNWRITABLE = str.maketrans('"\\', "'/")


def write_index(plan: BundlePlan, members: Mapping[str, WrittenLabel], path: Path, scratch: Path) -> FileDescription:
    """Write product_index.csv, in the order of the labels' paths. `members` are the labels, by those paths."""
    rows = sorted((row for each in plan.products for row in _index_rows(plan, each, members)), key=_label_of)
    about = "Semicolons part the items of a list. A value that does not apply, or is not known, is empty."
    about += " Text that a spreadsheet would take for a formula has an apostrophe put before it."
    names = [field.name for field in _INDEX_FIELDS]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(names)
    writer.writerows([_cell(row.get(name)) for name in names] for row in rows)
    return _write(text.getvalue().encode(), _INDEX_FIELDS, about, path, scratch)


def write_passes(rows: list[dict[str, Any]], path: Path, scratch: Path) -> FileDescription:
    """Write the bundle's passes.csv, which has the same bytes as the report's."""
    return _write(passes_csv(rows), _PASS_FIELDS, METHOD, path, scratch)


def _label_of(row: Row) -> str:
    return str(row["label"])


def _index_rows(plan: BundlePlan, product: Product, members: Mapping[str, WrittenLabel]) -> Iterator[Row]:
    """Yield a row for each label of a product. A recording has two: that of its data, and that of its plots."""
    for label, files in product.labels.items():
        row = {"lid": plan.lid_of(label), "label": label, "files": [PurePosixPath(file).name for file in files]}
        if isinstance(product, AncillaryProduct) and product.generated:
            yield {**row, "title": product.entry.title}
        else:
            yield {**row, **_from_label(members[label]), **_from_raw_files(product, label)}


def _from_label(member: WrittenLabel) -> Row:
    """Return the cells that repeat a label. That of a document has no times, spacecraft or stations."""
    coverage = member.coverage
    if coverage is None:
        return {"title": member.title}
    return {
        "title": member.title,
        "start": None if coverage.start is None else times.calendar_text(coverage.start),
        "stop": None if coverage.stop is None else times.calendar_text(coverage.stop),
        "spacecraft": sorted(coverage.spacecraft),
        "stations": sorted({number for number, _, _ in coverage.antennas}),
        "targets": sorted({target.name for target in coverage.targets}),
    }


def _from_raw_files(product: Product, label: str) -> Row:
    """Return the cells that come from the survey of a product's raw files."""
    if isinstance(product, AncillaryProduct):
        found = product.calibration
        return {"pds3_sources": found.credit.sources} if found else {}
    if label.startswith(f"{BROWSE}/"):
        return {}
    recording = product.recording
    return {
        "format": recording.format.title,
        "bands": recording.observation.bands,
        "records": recording.contents.records,
        "replacement_records": sum(each.count for each in recording.replacements),
        "pds3_sources": product.credit.sources,
        "phase": product.row.phase,
        "comment": product.row.comment,
    }


def _write(data: bytes, fields: list[FieldDescription], about: str, path: Path, scratch: Path) -> FileDescription:
    """Write a table, and return its description. `data` is a line of names, and then a line for each record."""
    heading, *records = data.splitlines(keepends=True)
    return FileDescription(
        write_file(path, data, scratch),
        "delimited",
        description=about,
        key=path.stem,
        line_ending=CRLF,
        header_nbytes=len(heading),
        records=len(records),
        fields=fields,
    )


def _cell(value: object) -> str:
    """Return a value as one line of ASCII text that a PDS4 delimited table can hold."""
    if value is None:
        return ""
    if isinstance(value, list):
        # Some spreadsheets split a row at its semicolons, so each item is guarded.
        return ";".join(map(_cell, value))
    if isinstance(value, int):
        return str(value)
    one_line = " ".join(anyascii(printable(str(value))).translate(_UNWRITABLE).split())
    return as_text_cell(one_line)

"""Checks one label and the files that it describes."""

import os
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from dsn2pds.validation.arrays import check_array
from dsn2pds.validation.datafile import DataFile
from dsn2pds.validation.documents import check_document, check_text_object
from dsn2pds.validation.files import LABEL_SUFFIXES, beside, is_plain_file, leads_outside, stamp
from dsn2pds.validation.folders import surroundings
from dsn2pds.validation.inventory import bundle_members, check_members, inventory_members
from dsn2pds.validation.label import FileArea, Label, LabelError, read_label
from dsn2pds.validation.names import check_reserved_name
from dsn2pds.validation.objects import DataObject, check_extents, check_overlaps, check_remainder, described_objects
from dsn2pds.validation.references import check_local_identifiers, check_time_span, check_unwrapped, references_of
from dsn2pds.validation.report import Log, Severity, plural
from dsn2pds.validation.schemas import check_against_schemas
from dsn2pds.validation.summary import Options, Summary
from dsn2pds.validation.tables.blocks import records_present
from dsn2pds.validation.tables.content import check_table
from dsn2pds.validation.tables.definitions import DEFINITION
from dsn2pds.validation.tables.layout import Table
from dsn2pds.validation.tables.notation import source_claim
from dsn2pds.validation.tables.relations import INVALID, KeyedRelation, Relation, StreamRelation
from dsn2pds.validation.tables.sources import Source

MAX_OPEN_FILES = 64


def check_product(name: str, options: Options) -> Summary:
    summary, log = Summary(name, stamps={name: stamp(options.root / name)}), Log(name)
    try:
        label = read_label(options.root / name)
    except LabelError as error:
        log.error("label.unreadable", str(error))
    else:
        _check_label(label, summary, options, log)
        with ExitStack() as open_files:
            _FileChecks(label, summary, options, log, open_files).run()
        check_members(summary.members, bool(summary.inventory), log.about(summary.inventory or name))
    summary.findings, summary.not_checked = log.findings, log.not_checked
    return summary


def _check_label(label: Label, summary: Summary, options: Options, log: Log) -> None:
    summary.product_class, summary.lid, summary.version = label.product_class, label.lid, label.version
    summary.model_version = label.model_version
    summary.references, summary.members = references_of(label), bundle_members(label)
    if not (label.lid and label.version) and label.product_class.startswith("Product_"):
        log.error("label.missing_identifier", "the label has no logical_identifier or no version_id")
    if not label.path.name.lower().endswith(LABEL_SUFFIXES):
        log.error("label.bad_extension", "the name of a label must end in .xml or .lblx")
    check_reserved_name(label.path.name, label.product_class, log)
    check_against_schemas(label, options.schemas, log)
    check_local_identifiers(label, log)
    check_unwrapped(label, log)
    check_time_span(label, log)


@dataclass
class _FileChecks:
    label: Label
    summary: Summary
    options: Options
    log: Log
    open_files: ExitStack

    def __post_init__(self) -> None:
        self._open: dict[str, DataFile] = {}
        self._tables: dict[Path, dict[str, tuple[FileArea, Table]]] = {}
        self._objects = [(area, described_objects(area, self.log)) for area in self.label.file_areas]

    def run(self) -> None:
        for area, objects in self._objects:
            name = self._locate(area, self.summary.label)
            if name:
                self.summary.files.append(name)
            try:
                if name and self._exists(name) and self._wanted(area):
                    self._check_file(area, objects, name)
            except OSError as error:
                self.log.about(name or "").error("file.unreadable", f"it cannot be read: {error.strerror or error}")
                self.summary.stamps[self.summary.label] = []  # The fault may pass, so do not keep this result.
            except LabelError as error:
                self.log.error(DEFINITION, str(error))
            check_overlaps(objects, self.log)
            if len(self._open) > MAX_OPEN_FILES:
                self.open_files.close()
                self._open.clear()

    def _wanted(self, area: FileArea) -> bool:
        """A bundle cannot be checked without its inventories."""
        return not self.options.skip_content or (self.options.scope != "label" and area.kind == "File_Area_Inventory")

    def _locate(self, area: FileArea, label: str) -> str | None:
        name = beside(label, area.name)
        self.summary.stamps.setdefault(name, stamp(self.options.root / name))
        if "/" in area.file["file_name"] or not area.file["file_name"]:
            self.log.error("file.name_has_invalid_characters", "file_name must be a name alone", value=area.name)
        elif self._leads_outside(name):
            self.log.error("label.file_outside_bundle", "the path leads out of the label's bundle", value=area.name)
        else:
            if ".." in area.name.split("/"):
                message = "directory_path_name should lead only to folders below the label (SR 6C.2.4)"
                self.log.warning("label.directory_not_below", message, value=area.name)
            return name
        return None

    def _leads_outside(self, name: str) -> bool:
        root = self.options.root
        if self.options.scope == "bundle" or not name.startswith("../") or "\0" in name:
            return leads_outside(root, name)
        top = surroundings(root)
        return leads_outside(top, os.path.relpath(root / name, top))

    def _exists(self, name: str) -> bool:
        if is_plain_file(self.options.root / name):
            return True
        severity: Severity = "warning" if self.options.skip_content else "error"
        self.log.about(name).add(
            severity, "label.missing_file", f"{self.summary.label} names this file, but it is missing"
        )
        return False

    def _file(self, name: str) -> DataFile:
        if name not in self._open:
            self._open[name] = self.open_files.enter_context(DataFile(self.options.root / name, checksum=True))
        return self._open[name]

    def _check_file(self, area: FileArea, objects: list[DataObject], name: str) -> None:
        file, log = self._file(name), self.log.about(name)
        size = area.file.optional_number("file_size")
        if size is not None and size != file.size:
            log.error("label.filesize_mismatch", f"it has {plural(file.size, 'byte')}; its label says {size}")
        check_extents(objects, file, log)
        for described, following in zip_longest(objects, objects[1:]):
            self._check_object(described, following.offset if following else file.size, file, log)
        if objects and len(objects) == len(area.objects):
            check_remainder(area, objects[-1], file, log)
        check_document(area, file, self.summary, log)
        md5 = self.summary.checksums[name] = file.md5()
        if area.file["md5_checksum"].lower() not in ("", md5):
            log.error("label.checksum_mismatch", f"its MD5 is {md5}; its label says {area.file['md5_checksum']}")

    def _check_object(self, described: DataObject, next_offset: int, file: DataFile, log: Log) -> None:
        if described.table:
            end = check_table(described.table, file, described.end, self._relation(described.table, log), log)
            described.end = max(end, described.end or 0)
            if described.kind == "Inventory":
                self.summary.inventory, self.summary.members = log.file, inventory_members(described.table, file)
        elif described.array:
            check_array(described.array, described.name, described.offset, file, log)
        else:
            check_text_object(described.label, file, described.offset, described.end or next_offset, log)

    def _relation(self, table: Table, log: Log) -> Relation | None:
        claim = source_claim(table)
        if claim is None:
            return None
        name, tables = beside(self.summary.label, claim.label) if claim.label else self.summary.label, None
        try:
            label = self._other_label(name) if claim.label else self.label
            tables = {identifier: binary for identifier, (_, binary) in self._binary_tables(label).items()}
            if not claim.is_meant(tables):
                return None
            sources = [self._source(label, name, identifier) for identifier in claim.identifiers]
            return KeyedRelation(table, sources, log, claim.key) if claim.key else StreamRelation(table, sources, log)
        except LabelError as error:
            if claim.is_meant(tables):
                log.error(INVALID, f"'{table.name}' cannot be compared with its source: {error}")
            return None

    def _other_label(self, name: str) -> Label:
        self.summary.stamps.setdefault(name, stamp(self.options.root / name))
        if leads_outside(self.options.root, name):
            raise LabelError(f"{name} leads out of the bundle")
        try:
            return read_label(self.options.root / name)
        except LabelError as error:
            raise LabelError(f"{name}: {error}") from error

    def _source(self, label: Label, label_name: str, identifier: str) -> Source:
        area, table = self._binary_tables(label).get(identifier, (None, None))
        if area is None or table is None:
            raise LabelError(f"{label_name} has no usable Table_Binary with the local_identifier '{identifier}'")
        name = self._locate(area, label_name)
        if name is None or not is_plain_file(self.options.root / name):
            raise LabelError(f"{area.name} is missing")
        if records_present(table, self._file(name)) < table.records:
            raise LabelError(f"{area.name} is cut short")
        return Source(table, self._file(name))

    def _binary_tables(self, label: Label) -> dict[str, tuple[FileArea, Table]]:
        if label.path not in self._tables:
            areas = (
                self._objects if label is self.label else [(a, described_objects(a, Log())) for a in label.file_areas]
            )
            self._tables[label.path] = {
                described.label["local_identifier"]: (area, described.table)
                for area, objects in areas
                for described in objects
                if described.table and described.table.kind == "Binary"
            }
        return self._tables[label.path]

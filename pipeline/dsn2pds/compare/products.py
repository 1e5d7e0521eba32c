"""Compares two products that have the same LID."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath

from dsn2pds.compare.files import Span, first_different_byte, first_different_line, same_pages
from dsn2pds.compare.pairing import Pairing, placement, plain
from dsn2pds.compare.results import Outcome
from dsn2pds.compare.tables import StoredTable, compare_tables, framing
from dsn2pds.validation.datafile import DataFile
from dsn2pds.validation.files import beside, is_plain_file, leads_outside
from dsn2pds.validation.inventory import bundle_members, inventory_members
from dsn2pds.validation.label import FileArea, Label, LabelError, read_label
from dsn2pds.validation.objects import DataObject, read_object


@dataclass(frozen=True)
class Side:
    root: Path
    label: str
    bundle_lid: str


@dataclass(frozen=True, eq=False)
class _File:
    area: FileArea
    name: str
    path: Path
    objects: list[DataObject]

    @property
    def tables(self) -> list[StoredTable]:
        return [StoredTable(found.table, self.name, self.path) for found in self.objects if found.table]

    @property
    def is_text(self) -> bool:
        claims = [self.area.standard, *(found.kind + found.label["parsing_standard_id"] for found in self.objects)]
        return any("Text" in claim or "HTML" in claim for claim in claims) or _suffix(self.name) == ".txt"

    def span(self, described: DataObject) -> Span:
        later = [other.offset for other in self.objects if other.offset > described.offset]
        return described.offset, described.end or min(later, default=None)


def within_bundle(identifier: str, bundle_lid: str) -> str:
    """A LID less its version, and less its start if that is the bundle's own."""
    lid = identifier.partition("::")[0]
    return lid.removeprefix(bundle_lid) if f"{lid}:".startswith(f"{bundle_lid}:") else lid


def compare_product(sides: tuple[Side, Side]) -> Outcome:
    outcome = Outcome("")
    try:
        labels = [read_label(side.root / side.label) for side in sides]
        outcome.product = labels[0].lid
        files = [_files(sides[0], labels[0], "A", outcome), _files(sides[1], labels[1], "B", outcome)]
        if labels[0].product_class != labels[1].product_class:
            classes = {"a": labels[0].product_class, "b": labels[1].product_class}
            outcome.differ("product_class", sides[0].label, "the product class differs", **classes)
        if labels[0].product_class in ("Product_Bundle", "Product_Collection"):
            _compare_members(sides, labels, files, outcome)
        else:
            _compare_files(files[0], files[1], labels[0].product_class == "Product_Browse", outcome)
    except LabelError as error:
        outcome.differ("unreadable", sides[0].label, f"one of the two labels cannot be used: {error}")
    return outcome


def _files(side: Side, label: Label, side_name: str, outcome: Outcome) -> list[_File]:
    files = []
    for area in label.file_areas:
        name = beside(side.label, area.name)
        if leads_outside(side.root, name) or not is_plain_file(side.root / name):
            outcome.differ("unreadable", name, f"its label names it, but it is not in {side_name}")
        else:
            files.append(_File(area, name, side.root / name, [read_object(element) for element in area.objects]))
    return files


def _compare_members(sides: tuple[Side, Side], labels: list[Label], files: list[list[_File]], outcome: Outcome) -> None:
    a, b = (_members(*of_one_side) for of_one_side in zip(sides, labels, files, strict=True))
    for name, side, own, other in (("A", sides[0], a, b), ("B", sides[1], b, a)):
        for key in (key for key in own if key not in other):
            outcome.differ("member", side.label, f"only {name} lists {own[key]}")
    readmes = [[file.path for file in of_one_side if not file.tables] for of_one_side in files]
    if len(readmes[0]) != len(readmes[1]) or any(map(first_different_line, *readmes)):
        outcome.notes.append(f"{sides[0].label}: the readme differs; like a label's wording, it does not count")


def _members(side: Side, label: Label, files: list[_File]) -> dict[tuple[str, str], str]:
    members = bundle_members(label)
    for stored in (stored for file in files for stored in file.tables):
        with DataFile(stored.path) as data:
            members += inventory_members(stored.table, data)
    return {(m.status, within_bundle(m.identifier, side.bundle_lid)): f"{m.status},{m.identifier}" for m in members}


def _base(name: str) -> str:
    return PurePosixPath(name).name.lower()


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def _compare_files(a: list[_File], b: list[_File], is_browse: bool, outcome: Outcome) -> None:
    _compare_table_files([file for file in a if file.tables], [file for file in b if file.tables], outcome)
    others = Pairing([file for file in a if not file.tables], [file for file in b if not file.tables])
    others.by(lambda f: _base(f.name), lambda f: _suffix(f.name), lambda f: (f.is_text, f.area.is_pdf))
    for side, file in others.unpaired():
        outcome.differ("unpaired_file", file.name, f"this file of {side} could not be paired")
    for in_a, in_b in others.pairs:
        _compare_whole(in_a, in_b, is_browse, outcome)


def _compare_whole(a: _File, b: _File, is_browse: bool, outcome: Outcome) -> None:
    byte = first_different_byte(a.path, b.path)
    if byte is None or (a.area.is_pdf and same_pages(a.path, b.path)):
        return
    if a.is_text and b.is_text:
        if line := first_different_line(a.path, b.path):
            outcome.differ("text", a.name, f"the text differs, first in line {line}", record=line)
    elif is_browse:
        outcome.cannot_compare(a.name, "the two plots are not the same drawing, and a drawing has no values to compare")
    else:
        outcome.differ(
            "bytes", a.name, "the pages differ" if a.area.is_pdf else f"the files differ, first at byte {byte}"
        )


def _compare_table_files(a: list[_File], b: list[_File], outcome: Outcome) -> None:
    tables = Pairing([t for file in a for t in file.tables], [t for file in b for t in file.tables]).by(
        lambda t: (_base(t.name), plain(t.table.name)),
        lambda t: _base(t.name),
        lambda t: plain(t.table.label["name"]),
        lambda t: (t.table.kind == "Binary", sum(field.count for field in t.table.fields)),
        lambda t: (t.table.kind == "Binary", _suffix(t.name)),
    )
    for side, stored in tables.unpaired():
        outcome.differ("unpaired_table", stored.name, f"the table '{stored.table.name}' of {side} could not be paired")
    first_difference = cache(first_different_byte)
    for in_a, in_b in tables.pairs:
        compare_tables(in_a, in_b, first_difference(in_a.path, in_b.path) is None, outcome)
    files = {file.path: file for file in a}, {file.path: file for file in b}
    for path_a, path_b in dict.fromkeys((in_a.path, in_b.path) for in_a, in_b in tables.pairs):
        if byte := first_difference(path_a, path_b):
            _compare_beside_tables(files[0][path_a], files[1][path_b], byte, outcome)


def _compare_beside_tables(a: _File, b: _File, first_byte: int, outcome: Outcome) -> None:
    """What two files that are not identical hold besides their tables."""
    others = Pairing(*([found for found in file.objects if not found.table] for file in (a, b))).by(lambda o: o.kind)
    changed = [found for _, found in others.unpaired()]
    for in_a, in_b in others.pairs:
        compare = first_different_line if in_a.kind in ("Header", "Stream_Text") else first_different_byte
        if compare(a.path, b.path, a.span(in_a), b.span(in_b)):
            changed.append(in_a)
    for found in changed:
        if found.kind == "Header" and not _binary_layout(a):
            outcome.notes.append(f"{a.name}: the headings above the table differ; like wording, they do not count")
        else:
            outcome.differ("bytes", a.name, f"{found.name} differs")
    reported = any(difference.file in (a.name, b.name) for difference in outcome.differences)
    if _binary_layout(a) and not reported:
        if _binary_layout(a) == _binary_layout(b):
            outcome.differ("bytes", a.name, f"the fields are equal, but the files differ, first at byte {first_byte}")
        else:
            outcome.notes.append(f"{a.name}: the layouts differ, so bytes that no field describes were not compared")


def _binary_layout(file: _File) -> list[object]:
    tables = [stored.table for stored in file.tables if stored.table.kind == "Binary"]
    return [(framing(table), [placement(field) for field in table.fields]) for table in tables]

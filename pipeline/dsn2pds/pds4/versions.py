"""Versions, decided by comparing each label's content with that in the earlier release."""

import copy
import enum
import re
from dataclasses import dataclass, field
from pathlib import Path

from lxml import etree

from dsn2pds.errors import InputError
from dsn2pds.files import digest
from dsn2pds.pds4 import xml
from dsn2pds.pds4.xml import Element, find, leaf, node

_VERSION = "Identification_Area/version_id"
_HISTORY = "Identification_Area/Modification_History"
# What a release stamps on a label, as against what the label says.
_STAMPS = (_VERSION, _HISTORY, "Identification_Area/Citation_Information/publication_year")
_MAX_LABEL_NBYTES = 128 << 20


class Change(enum.IntEnum):
    NONE = 0
    MINOR = 1
    MAJOR = 2


@dataclass(frozen=True)
class Released:
    """A label of the earlier release."""

    path: str
    md5: str
    files: dict[str, str] = field(default_factory=dict)
    """The MD5 that it states for each file."""


@dataclass(frozen=True)
class Versioned:
    version: str
    change: Change
    unchanged_label: bytes | None = None


def read_release(folder: Path, bundle_lid: str) -> dict[str, Released]:
    """Every label of a finished bundle, by LID."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    release = {}
    for path in sorted(path for pattern in ("[!.]*.xml", "[!.]*.lblx") for path in folder.rglob(pattern)):
        root, data = _read_label(path)
        if (lid := _text(root, "Identification_Area/logical_identifier")) and f"{lid}:".startswith(f"{bundle_lid}:"):
            if lid in release or not re.fullmatch(r"\d+\.\d+", _text(root, _VERSION)):
                raise InputError(f"{path}: its LID occurs twice in the earlier release, or its version is not M.n")
            release[lid] = Released(str(path), digest(data), _stated_files(root))
    if bundle_lid not in release:
        raise InputError(
            f"{folder}: holds no bundle label for {bundle_lid}, so it is not an earlier release of this bundle"
        )
    return release


def history_of(label: Path) -> list[str]:
    """The versions that a label has had, the present one last; none if it cannot be read."""
    try:
        root = _read_label(label)[0]
    except (InputError, OSError):
        return []
    found = root.iterfind(f"{_HISTORY}/Modification_Detail/version_id", {None: xml.NAMESPACE})
    versions = {(each.text or "").strip() for each in found} | {_text(root, _VERSION)}
    return sorted((each for each in versions if re.fullmatch(r"\d+\.\d+", each)), key=version_order)


def version_order(version: str) -> list[int]:
    return [int(part) for part in version.split(".")]


def stamp_version(
    root: Element,
    earlier: Released | None,
    date: str,
    origin: str,
    change: Change | None = None,
    fixed_date: bool = True,
) -> Versioned:
    """Sets the label's version and history.

    `change` is that of a collection's or bundle's members; a product's own is told by its files. A document's
    publication date is content only if it is `fixed_date`, and not simply the release date.
    """
    version, details, what = "1.0", [], f"First version. {origin}"
    if earlier is None:
        change = Change.MAJOR
    else:
        old, data = _read_label(Path(earlier.path))
        if not fixed_date and (published := find(root, "Document/publication_date")) is not None:
            published.text = _text(old, "Document/publication_date") or published.text
        if _content(root) == _content(old):
            return Versioned(_text(old, _VERSION), Change.NONE, data)
        change, what = _what_changed(root, earlier, change, origin)
        major, minor = map(int, _text(old, _VERSION).split("."))
        version = f"{major + 1}.0" if change == Change.MAJOR else f"{major}.{minor + 1}"
        details = list(old.iterfind(f"{_HISTORY}/Modification_Detail", {None: xml.NAMESPACE}))
    latest = node(
        "Modification_Detail",
        leaf("modification_date", date),
        leaf("version_id", version),
        leaf("description", what.strip()),
    )
    root.find(_VERSION, {None: xml.NAMESPACE}).text = version
    root.find(_HISTORY, {None: xml.NAMESPACE})[:] = [*details, latest]
    return Versioned(version, change)


def _what_changed(root: Element, earlier: Released, members: Change | None, origin: str) -> tuple[Change, str]:
    if members:
        return (
            members,
            "Members were added, withdrawn or given new data."
            if members == Change.MAJOR
            else "Labels of members changed.",
        )
    stated = _stated_files(root)
    if members is not None or sorted(stated.values()) == sorted(earlier.files.values()):
        return Change.MINOR, "The description changed; the data did not."
    changed = [name for name, md5 in stated.items() if earlier.files.get(name) != md5]
    removed = [name for name in earlier.files if name not in stated]
    lists = [
        f"{what}: {', '.join(names)}."
        for what, names in (("New or changed files", changed), ("Removed", removed))
        if names
    ]
    return Change.MAJOR, " ".join([*lists, origin])


def _read_label(path: Path) -> tuple[Element, bytes]:
    if path.stat().st_size > _MAX_LABEL_NBYTES:
        raise InputError(f"{path}: is larger than the limit of {_MAX_LABEL_NBYTES:,} bytes for a label")
    data = path.read_bytes()
    try:
        return xml.parse(data), data
    except etree.XMLSyntaxError as error:
        raise InputError(f"{path}: this label of the earlier release cannot be read: {error}") from error


def _text(element: Element, path: str) -> str:
    return element.findtext(path, "", {None: xml.NAMESPACE}).strip()


def _stated_files(root: Element) -> dict[str, str]:
    files = root.iter(xml.tag("File"), xml.tag("Document_File"))
    return {_text(each, "file_name"): _text(each, "md5_checksum").lower() for each in files}


def _content(root: Element) -> list[object]:
    root = copy.deepcopy(root)
    for path in _STAMPS:
        if (stamp := find(root, path)) is not None:
            stamp.getparent().remove(stamp)
    return [(each.tag, len(each), sorted(each.attrib.items()), (each.text or "").split()) for each in root.iter("{*}*")]

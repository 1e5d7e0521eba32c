"""Versions, decided by comparing each label's content with that in the earlier release."""

import copy
import enum
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from lxml import etree

from dsn2pds import __version__, label_xml
from dsn2pds.label_xml import Element, find, leaf, node
from dsn2pds.releases.earlier_release import DETAILS, HISTORY, VERSION, read_label, summarise, text_at, version_order
from dsn2pds.releases.released import Released
from dsn2pds.wording import listed

# What a release stamps on a label, as against what the label says.
_STAMPS = (VERSION, HISTORY, "Identification_Area/Citation_Information/publication_year")
# Their children are named one by one.
_AREAS = ("Identification_Area", "Citation_Information", "Observation_Area", "Context_Area", "Document")
_PLAIN_NAMES = {"Primary_Result_Summary": "Primary_Result_Summary (purpose and provenance)"}


class Change(enum.IntEnum):
    NONE = 0
    MINOR = 1
    MAJOR = 2


@dataclass
class Circumstances:
    """What a label's history needs to know, beyond the label itself."""

    date: str
    earlier: Released | None = None
    withdrawn: Released | None = None
    """What it was before a withdrawal."""
    reasons: list[str] = field(default_factory=list)
    origin: str = ""
    members: Change | None = None
    """Of a collection or the bundle; a product's own change is told by its files."""
    members_text: str = ""
    closing: list[str] | None = None
    """For the bundle alone: the lines that end the description of a new version, after one that names dsn2pds."""
    is_upgrade: bool = False
    has_own_date: bool = True
    """A document's publication date is content only if it is not simply the release date."""


@dataclass(frozen=True)
class Versioned:
    version: str
    change: Change
    why: str = ""
    unchanged_label: bytes | None = None


def stamp_version(root: Element, given: Circumstances) -> Versioned:
    """Sets the label's version and history."""
    details: list[Element] = []
    if given.earlier is None:
        change, (version, what) = Change.MAJOR, _first_version(given.withdrawn)
        sentences = [what, given.origin]
    else:
        old, data = read_label(Path(given.earlier.path))
        if not given.has_own_date and (published := find(root, "Document/publication_date")) is not None:
            published.text = text_at(old, "Document/publication_date") or published.text
        if _content(_without_stamps(root)) == _content(_without_stamps(old)):
            return Versioned(given.earlier.version, Change.NONE, "", data)
        change, sentences = _what_changed(root, old, given.earlier, given)
        major, minor = version_order(given.earlier.version)
        version = f"{major + 1}.0" if change == Change.MAJOR else f"{major}.{minor + 1}"
        details = old.findall(DETAILS, {None: label_xml.NAMESPACE})
    why = " ".join(filter(None, [*map(as_sentence, given.reasons), *sentences]))
    lines = [why] if given.closing is None else [why, f"Made with dsn2pds {__version__}.", *given.closing]
    latest = node(
        "Modification_Detail",
        leaf("modification_date", given.date),
        leaf("version_id", version),
        leaf(
            "description",
            "\n".join(lines),
        ),
    )
    root.find(VERSION, {None: label_xml.NAMESPACE}).text = version
    root.find(HISTORY, {None: label_xml.NAMESPACE})[:] = [*details, latest]
    return Versioned(version, change, why.removesuffix(given.origin).strip())


def as_sentence(text: str) -> str:
    return text if text.rstrip("\"')").endswith((".", "!", "?")) else f"{text}."


def _first_version(withdrawn: Released | None) -> tuple[str, str]:
    if withdrawn is None:
        return "1.0", "First version."
    version = f"{int(withdrawn.version.partition('.')[0]) + 1}.0"
    if withdrawn.is_version_known:
        return version, f"Restored, after its withdrawal at version {withdrawn.version}."
    return version, "An earlier release may have withdrawn this LID, at a version that it did not record."


def _what_changed(root: Element, old: Element, earlier: Released, given: Circumstances) -> tuple[Change, list[str]]:
    now = summarise(root)
    changed = [name for name, md5 in now.files.items() if earlier.files.get(name) != md5]
    removed = [name for name in earlier.files if name not in now.files]
    parts = _changed_parts(root, old, {*changed, *removed})
    upgrade = f"dsn2pds {__version__}, which did not make the earlier release"
    if given.members:
        sentences = [given.members_text, _naming("Changed in the label", parts)]
        return given.members, [*sentences, f"Written by {upgrade}." if given.is_upgrade else ""]
    has_new_data = given.members is None and sorted(now.files.values()) != sorted(earlier.files.values())
    sentences = [
        *(
            f"The raw file {earlier.raw_files[md5]} is now called {name}."
            for md5, name in now.raw_files.items()
            if earlier.raw_files.get(md5, name) != name
        ),
        _naming("New or changed files", changed),
        _naming("Removed", removed),
        _naming("Changed in the label", parts),
        "" if has_new_data else "The data did not change.",
    ]
    if given.is_upgrade and now.raw_files.keys() == earlier.raw_files.keys():
        sentences.append(f"Made from the same raw data by {upgrade}." if now.raw_files else f"Written by {upgrade}.")
    return (Change.MAJOR, [*sentences, given.origin]) if has_new_data else (Change.MINOR, sentences)


def _naming(what: str, names: list[str]) -> str:
    return f"{what}: {listed(names)}." if names else ""


def _changed_parts(root: Element, old: Element, changed_files: set[str]) -> list[str]:
    """Leaves out the descriptions of `changed_files`, which follow from the files."""
    now, before = _parts(_without_stamps(root), changed_files), _parts(_without_stamps(old), changed_files)
    names = [name for name in now | before if now.get(name) != before.get(name)]
    return names + (["the schemas that it names"] if dict(root.attrib) != dict(old.attrib) else [])


def _parts(area: Element, skipped_files: set[str]) -> dict[str, list[object]]:
    parts: dict[str, list[object]] = defaultdict(list)
    for child in area.iterfind("{*}*"):
        name, file = etree.QName(child).localname, text_at(child, "*/file_name")
        if name in _AREAS:
            inner = _parts(child, skipped_files)
        elif file:
            inner = {} if file in skipped_files else {f"the description of {file}": _content(child)}
        elif name == "description":
            inner = {f"the description in {etree.QName(area).localname}": _content(child)}
        else:
            inner = {} if name == "Bundle_Member_Entry" else {_PLAIN_NAMES.get(name, name): _content(child)}
        for key, content in inner.items():
            parts[key] += content
    return parts


def _without_stamps(root: Element) -> Element:
    root = copy.deepcopy(root)
    for path in _STAMPS:
        if (stamp := find(root, path)) is not None:
            stamp.getparent().remove(stamp)
    return root


def _content(root: Element) -> list[object]:
    return [(each.tag, len(each), sorted(each.attrib.items()), (each.text or "").split()) for each in root.iter("{*}*")]

"""The version of a label, and the entry of its history that says why it has a new one.

A label is compared with its predecessor by content. If they agree, the released bytes are kept. A product whose files
changed takes a major step, from 1.9 to 2.0, and one whose label alone changed a minor step, from 1.9 to 1.10. A
collection or the bundle takes the largest step of its members.
"""

import copy
import enum
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from lxml import etree

from dsn2pds import __version__, label_xml
from dsn2pds.label_xml import Element, find, leaf, node
from dsn2pds.records.source import plain_name
from dsn2pds.releases.earlier_release import DETAILS, HISTORY, VERSION, read_label, summarise, text_at, version_order
from dsn2pds.releases.entries import program_text
from dsn2pds.releases.released import Released
from dsn2pds.wording import listed

# What a release stamps on a label, as against what the label says.
_STAMPS = (VERSION, HISTORY, "Identification_Area/Citation_Information/publication_year")
# A change within one of these is named by the child that changed, as the area's own name would say too little.
_AREAS = ("Identification_Area", "Citation_Information", "Observation_Area", "Context_Area", "Document")
_PLAIN_NAMES = {"Primary_Result_Summary": "Primary_Result_Summary (purpose and provenance)"}


class Change(enum.IntEnum):
    """The step from a label's last version to its new one. A first version counts as a major step."""

    NONE = 0
    MINOR = 1
    MAJOR = 2


@dataclass
class Circumstances:
    """What a label's history needs to know, beyond the label itself."""

    date: str
    earlier: Released | None = None
    """Its predecessor in the earlier release."""
    withdrawn: Released | None = None
    """What it was before a withdrawal."""
    reasons: list[str] = field(default_factory=list)
    """The archivist's own words."""
    origin: str = ""
    """How its files came to be. The history repeats this for each major version."""
    members: Change | None = None
    """The largest step among the members of a collection or the bundle; None for a product."""
    members_text: str = ""
    closing: list[str] | None = None
    """For the bundle alone: the lines that end the description of a new version, after one that names dsn2pds."""
    is_upgrade: bool = False
    has_own_date: bool = True
    """Whether a document has a publication date of its own. One that is simply the release date is no content."""


@dataclass(frozen=True)
class Versioned:
    version: str
    change: Change
    why: str = ""
    """What the history says of this version, less the origin."""
    unchanged_label: bytes | None = None
    """The released label, if it still stands."""


def stamp_version(root: Element, given: Circumstances) -> Versioned:
    """Set a label's version and history, and return what was decided. A label that has not changed is not stamped."""
    if given.earlier is None:
        version, opening = _first_version(given.withdrawn)
        return _stamp(root, given, Versioned(version, Change.MAJOR), [opening, given.origin], earlier_details=[])

    old, old_bytes = read_label(Path(given.earlier.path))
    if not given.has_own_date and (published := find(root, "Document/publication_date")) is not None:
        published.text = text_at(old, "Document/publication_date") or published.text
    if _content(_without_stamps(root)) == _content(_without_stamps(old)) and _dictionaries(root) == _dictionaries(old):
        return Versioned(given.earlier.version, Change.NONE, unchanged_label=old_bytes)

    change, sentences = _what_changed(root, old, given.earlier, given)
    step = Versioned(next_version(given.earlier.version, change), change)
    return _stamp(root, given, step, sentences, earlier_details=old.findall(DETAILS, {None: label_xml.NAMESPACE}))


def next_version(version: str, change: Change) -> str:
    """Return the version that follows another by a major or a minor step."""
    major, minor = version_order(version)
    return f"{major + 1}.0" if change == Change.MAJOR else f"{major}.{minor + 1}"


def as_sentence(text: str) -> str:
    """Return the archivist's words with a full stop, unless they already end as a sentence does."""
    return text if text.rstrip("\"')").endswith((".", "!", "?")) else f"{text}."


def _stamp(
    root: Element, given: Circumstances, step: Versioned, sentences: list[str], earlier_details: list[Element]
) -> Versioned:
    why = " ".join(filter(None, [*map(as_sentence, given.reasons), *sentences]))
    lines = [why] if given.closing is None else [why, program_text(__version__), *given.closing]
    latest = node(
        "Modification_Detail",
        leaf("modification_date", given.date),
        leaf("version_id", step.version),
        leaf("description", "\n".join(lines)),
    )
    root.find(VERSION, {None: label_xml.NAMESPACE}).text = step.version
    root.find(HISTORY, {None: label_xml.NAMESPACE})[:] = [*earlier_details, latest]
    return Versioned(step.version, step.change, why.removesuffix(given.origin).strip())


def _first_version(withdrawn: Released | None) -> tuple[str, str]:
    """Return the version of a label that the earlier release lacks, and the sentence that its history opens with."""
    if withdrawn is None:
        return "1.0", "First version."
    last_major = int(withdrawn.version.partition(".")[0])
    version = f"{last_major + 1}.0"
    if withdrawn.is_version_known:
        return version, f"Restored, after its withdrawal at version {withdrawn.version}."
    return version, "An earlier release may have withdrawn this LID, at a version that it did not record."


def _what_changed(root: Element, old: Element, earlier: Released, given: Circumstances) -> tuple[Change, list[str]]:
    """Return the step that a changed label takes, and the sentences that name what changed."""
    now = summarise(root)
    changed = [name for name, md5 in now.files.items() if earlier.files.get(name) != md5]
    removed = [name for name in earlier.files if name not in now.files]
    in_the_label = _naming("Changed in the label", _changed_parts(root, old, {*changed, *removed}))
    if given.members:
        return given.members, [given.members_text, in_the_label, upgrade_sentence() if given.is_upgrade else ""]

    # A bundle's readme and a collection's inventory are no data, and a file that is only renamed is no new data.
    is_product = given.members is None
    has_new_data = is_product and sorted(now.files.values()) != sorted(earlier.files.values())
    sentences = [
        *_renamed_raw_files(earlier, now),
        _naming("New or changed files", changed),
        _naming("Removed", removed),
        in_the_label,
        "" if has_new_data else "The data did not change.",
    ]
    if given.is_upgrade and now.raw_files.keys() == earlier.raw_files.keys():
        sentences.append(upgrade_sentence(has_raw_files=bool(now.raw_files)))
    if has_new_data:
        return Change.MAJOR, [*sentences, given.origin]
    return Change.MINOR, sentences


def upgrade_sentence(has_raw_files: bool = False) -> str:
    """Return what a history says when the change may be due to a newer dsn2pds alone."""
    opening = "Made from the same raw data by" if has_raw_files else "Written by"
    return f"{opening} dsn2pds {__version__}, which did not make the earlier release."


def _renamed_raw_files(earlier: Released, now: Released) -> list[str]:
    """Name each raw file that has another name. Labels up to dsn2pds 0.3.0 gave VC139A for vc139a.dat."""
    return [
        f"The raw file {earlier.raw_files[md5]} is now called {name}."
        for md5, name in now.raw_files.items()
        if earlier.raw_files.get(md5, name) not in (name, plain_name(name))
    ]


def _naming(what: str, names: list[str]) -> str:
    return f"{what}: {listed(names)}." if names else ""


def _changed_parts(root: Element, old: Element, changed_files: set[str]) -> list[str]:
    """Name the parts of a label that differ, but for the descriptions of `changed_files`, which follow from those."""
    now = _parts(_without_stamps(root), changed_files)
    before = _parts(_without_stamps(old), changed_files)
    names = [name for name in now | before if now.get(name) != before.get(name)]
    if dict(root.attrib) != dict(old.attrib) or _dictionaries(root) != _dictionaries(old):
        names.append("the schemas that it names")
    return names


def _parts(area: Element, skipped_files: set[str]) -> dict[str, list[object]]:
    """Return the content of each part of an area, by the name that a history gives that part."""
    parts: dict[str, list[object]] = defaultdict(list)
    for child in area.iterfind("{*}*"):
        element_name = etree.QName(child).localname
        file_name = text_at(child, "*/file_name")
        if element_name in _AREAS:
            for name, content in _parts(child, skipped_files).items():
                parts[name] += content
        elif file_name:
            if file_name not in skipped_files:
                parts[f"the description of {file_name}"] += _content(child)
        elif element_name == "description":
            parts[f"the description in {etree.QName(area).localname}"] += _content(child)
        elif element_name != "Bundle_Member_Entry":  # the members have sentences of their own
            parts[_PLAIN_NAMES.get(element_name, element_name)] += _content(child)
    return parts


def _dictionaries(root: Element) -> set[str]:
    """Return the addresses in a label's xml-model lines, less the core's, which a new label gets only when saved."""
    addresses = (each.get("href") or "" for each in root.itersiblings(etree.ProcessingInstruction, preceding=True))
    return {address for address in addresses if address and "PDS4_PDS_" not in address}


def _without_stamps(root: Element) -> Element:
    root = copy.deepcopy(root)
    for path in _STAMPS:
        if (stamp := find(root, path)) is not None:
            stamp.getparent().remove(stamp)
    return root


def _content(root: Element) -> list[object]:
    """Return all that an element says, in a form that ignores white space and the order of attributes."""
    return [(each.tag, len(each), sorted(each.attrib.items()), (each.text or "").split()) for each in root.iter("{*}*")]

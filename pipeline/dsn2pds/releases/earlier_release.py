"""Reading the earlier release: our own bundle, or a node's copy that also holds superseded versions."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from lxml import etree

from dsn2pds import label_xml
from dsn2pds.errors import InputError
from dsn2pds.files import digest
from dsn2pds.label_xml import Element
from dsn2pds.releases.released import Released, raw_files_in, withdrawals_in

VERSION = "Identification_Area/version_id"
HISTORY = "Identification_Area/Modification_History"
DETAILS = f"{HISTORY}/Modification_Detail"
_MAX_LABEL_NBYTES = 128 << 20
_PROGRAM = re.compile(r"Made with dsn2pds (\d[\w.+]*\w)")


@dataclass
class EarlierRelease:
    """Empty for a first release."""

    labels: dict[str, Released] = field(default_factory=dict)
    """By LID, the latest version of the bundle, its collections and their members."""
    withdrawn: dict[str, Released] = field(default_factory=dict)
    """By LID, whatever it or a release before it withdrew, unless that has come back."""
    history: str = ""
    """The descriptions of all the bundle's versions, as one line."""
    date: str = ""
    dois: dict[str, str] = field(default_factory=dict)
    """The LID that each is the DOI of."""

    @property
    def program(self) -> str:
        """The version of dsn2pds that made it; empty before 0.3.0."""
        return "".join(_PROGRAM.findall(self.history)[-1:])


def read_release(folder: Path, bundle_lid: str) -> EarlierRelease:
    latest = _latest_labels(folder, bundle_lid)
    if bundle_lid not in latest:
        raise InputError(
            f"{folder}: holds no bundle label for {bundle_lid}, so it is not an earlier release of this bundle"
        )
    bundle, (root, _) = latest[bundle_lid], read_label(Path(latest[bundle_lid].label.path))
    members = _with_members(bundle, latest)
    details = sorted(
        root.iterfind(DETAILS, {None: label_xml.NAMESPACE}), key=lambda each: _order_of(each, "version_id")
    )
    descriptions = [text_at(each, "description") for each in details]
    release = EarlierRelease(
        labels={lid: each.label for lid, each in latest.items() if lid in members},
        history=" ".join(descriptions),
        date=max((text_at(each, "modification_date")[:10] for each in details), default=""),
        dois={each.doi: lid for lid, each in latest.items() if each.doi and lid in members},
    )
    withdrawn = [] if release.program else _withdrawn_in_readme(bundle.label)
    withdrawn += [replace(each.label, path="", md5="") for each in latest.values()]
    withdrawn += [each for text in descriptions for each in withdrawals_in(text)]
    release.withdrawn = {each.lid: each for each in withdrawn if each.lid not in members}
    return release


def history_of(label: Path) -> list[str]:
    """The versions that a label has had, the present one last; none if it cannot be read."""
    try:
        root = read_label(label)[0]
    except (InputError, OSError):
        return []
    found = root.iterfind(f"{DETAILS}/version_id", {None: label_xml.NAMESPACE})
    versions = {(each.text or "").strip() for each in found} | {text_at(root, VERSION)}
    return sorted(filter(_is_version, versions), key=version_order)


def version_order(version: str) -> list[int]:
    return [int(part) for part in version.split(".")]


def read_label(path: Path) -> tuple[Element, bytes]:
    if path.stat().st_size > _MAX_LABEL_NBYTES:
        raise InputError(f"{path}: is larger than the limit of {_MAX_LABEL_NBYTES:,} bytes for a label")
    data = path.read_bytes()
    try:
        return label_xml.parse(data), data
    except etree.XMLSyntaxError as error:
        raise InputError(f"{path}: this label of the earlier release cannot be read: {error}") from error


def text_at(element: Element, path: str) -> str:
    return " ".join(element.findtext(path, "", {None: label_xml.NAMESPACE}).split())


def summarise(root: Element) -> Released:
    files = root.iter(label_xml.tag("File"), label_xml.tag("Document_File"))
    # An archivist's own template may leave the origin out of the label's body; its history always has it.
    origins = [text_at(root, "Observation_Area/Primary_Result_Summary/description")]
    if label_xml.find(root, "Observation_Area") is not None:
        origins += [text_at(each, "description") for each in root.findall(DETAILS, {None: label_xml.NAMESPACE})[::-1]]
    return Released(
        text_at(root, "Identification_Area/logical_identifier"),
        text_at(root, VERSION),
        {text_at(each, "file_name"): text_at(each, "md5_checksum").lower() for each in files},
        next(filter(None, map(raw_files_in, origins)), {}),
        text_at(root, "*/Time_Coordinates/start_date_time"),
        text_at(root, "*/Time_Coordinates/stop_date_time"),
    )


@dataclass
class _Found:
    label: Released
    doi: str
    collections: list[str]
    """The LIDs that a bundle label lists."""


def _latest_labels(folder: Path, bundle_lid: str) -> dict[str, _Found]:
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    paths = [path for pattern in ("[!.]*.xml", "[!.]*.lblx") for path in folder.rglob(pattern)]
    versions: dict[str, list[_Found]] = defaultdict(list)
    for path in sorted(paths, key=lambda path: (len(path.parts), path)):
        root, data = read_label(path)
        label = replace(summarise(root), path=str(path), md5=digest(data))
        if f"{label.lid}:".startswith(f"{bundle_lid}:"):
            if not _is_version(label.version):
                raise InputError(f"{path}: its version, {label.version!r}, is not of the form 1.0")
            entries = root.iterfind(label_xml.tag("Bundle_Member_Entry"))
            named = [text_at(each, "lidvid_reference") or text_at(each, "lid_reference") for each in entries]
            doi = text_at(root, "Identification_Area/Citation_Information/doi")
            versions[label.lid].append(_Found(label, doi, [each.partition("::")[0] for each in named]))
    latest = {lid: max(found, key=lambda each: version_order(each.label.version)) for lid, found in versions.items()}
    for other in (each.label for found in versions.values() for each in found):
        chosen = latest[other.lid].label
        if other.version == chosen.version and other.md5 != chosen.md5:
            raise InputError(
                f"{chosen.path} and {other.path}: are both {other.lid}::{other.version}, but differ. Keep only the one "
                "that was released."
            )
    return latest


def _with_members(bundle: _Found, latest: dict[str, _Found]) -> set[str]:
    members = {bundle.label.lid, *bundle.collections}
    for lid in bundle.collections:
        if not lid.startswith(f"{bundle.label.lid}:"):
            continue
        inventory = latest[lid].label.first_file_text() if lid in latest else ""
        if not inventory:
            raise InputError(
                f"{Path(bundle.label.path).parent}: lacks the label or the inventory of {lid}. The earlier release "
                "must be whole."
            )
        members.update(re.findall(r"urn(?::[\w.-]+)+", inventory))
    if lacking := sorted(lid for lid in members - latest.keys() if lid.startswith(f"{bundle.label.lid}:")):
        raise InputError(
            f"{Path(bundle.label.path).parent}: has no label for {lacking[0]}, which its inventory lists. The earlier "
            "release must be whole, not a delivery made with --since."
        )
    return members


def _withdrawn_in_readme(bundle: Released) -> list[Released]:
    """Before 0.3.0 only the readme named them, and with no version. The bundle's own version bounds theirs."""
    section = bundle.first_file_text().partition("\nWITHDRAWN PRODUCTS\n")[2].partition("\n\n\n")[0]
    major = version_order(bundle.version)[0] - 1
    # Those releases withdrew an id from every collection. A long LID was wrapped.
    names = re.findall(r"^(\S+?):(?: |$)", re.sub(r"(?m)^(\S{74})\n +", r"\1", section), re.MULTILINE)
    return [Released(name.partition("::")[0].rpartition(":")[2], f"{major}.n" if major else "") for name in names]


def _is_version(text: str) -> bool:
    return bool(re.fullmatch(r"\d{1,9}\.\d{1,9}", text))


def _order_of(element: Element, path: str) -> list[int]:
    version = text_at(element, path)
    return version_order(version) if _is_version(version) else []

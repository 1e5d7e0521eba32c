"""Reading the earlier release, which is the bundle given with --previous.

It may be our own output, or a PDS node's copy, which also holds superseded versions and withdrawn products. Its labels
and its history are read here, once, into typed values. All that follows works from those.
"""

import functools
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from lxml import etree

from dsn2pds import label_xml
from dsn2pds.errors import InputError
from dsn2pds.files import digest
from dsn2pds.label_xml import Element
from dsn2pds.releases.entries import NEWS_HEADING, HistoryEntry, read_entry
from dsn2pds.releases.origins import raw_files_in_history, raw_files_in_origin
from dsn2pds.releases.released import CitedContext, Released

VERSION = "Identification_Area/version_id"
HISTORY = "Identification_Area/Modification_History"
DETAILS = f"{HISTORY}/Modification_Detail"
_PDS4 = {None: label_xml.NAMESPACE}
_MAX_LABEL_NBYTES = 128 << 20


@dataclass(frozen=True)
class EarlierRelease:
    """What was released before. For a first release, all of it is empty."""

    labels: dict[str, Released] = field(default_factory=dict)
    """By LID, the latest version of the bundle, its collections and their members."""
    withdrawn: dict[str, Released] = field(default_factory=dict)
    """By LID, whatever it or a release before it withdrew, unless that has come back."""
    history: list[HistoryEntry] = field(default_factory=list)
    """An entry for each version of the bundle, oldest first."""
    date: str = ""
    dois: dict[str, str] = field(default_factory=dict)
    """The LID that each DOI belongs to."""

    @property
    def program(self) -> str:
        """The version of dsn2pds that made it; empty before 0.3.0, and for other software."""
        return self.history[-1].program if self.history else ""

    @functools.cached_property
    def corrections(self) -> set[tuple[str, str]]:
        """The LID and the reason of every correction that has been released."""
        return {correction for entry in self.history for correction in entry.corrections}


@dataclass(frozen=True)
class _LabelOnDisk:
    label: Released
    doi: str
    collections: list[str]
    """The LIDs that a bundle label lists."""


def read_release(folder: Path, bundle_lid: str) -> EarlierRelease:
    """Return the release in a folder, or refuse it if it is not a whole release of this bundle."""
    latest = _latest_labels(folder, bundle_lid)
    if bundle_lid not in latest:
        raise InputError(
            f"{folder}: holds no bundle label for {bundle_lid}, so it is not an earlier release of this bundle"
        )
    bundle = latest[bundle_lid].label
    members = _with_members(latest[bundle_lid], latest)
    root, _ = read_label(Path(bundle.path))
    details = _details_in_order(root)
    history = [read_entry(each.findtext("description", "", _PDS4)) for each in details]

    current = {lid: each for lid, each in latest.items() if lid in members}
    labels = {lid: each.label for lid, each in current.items()}
    labels[bundle_lid] = replace(bundle, news=_news_in_readme(bundle, history))
    return EarlierRelease(
        labels=labels,
        withdrawn={each.lid: each for each in _once_held(bundle, latest, history) if each.lid not in members},
        history=history,
        date=max((text_at(each, "modification_date")[: len("2000-01-01")] for each in details), default=""),
        dois={each.doi: lid for lid, each in current.items() if each.doi},
    )


def history_of(label: Path) -> list[str]:
    """Return the versions that a label has had, the present one last; none if it cannot be read."""
    try:
        root, _ = read_label(label)
    except (InputError, OSError):
        return []
    versions = {text_at(each, "version_id") for each in root.iterfind(DETAILS, _PDS4)} | {text_at(root, VERSION)}
    return sorted(filter(_is_version, versions), key=version_order)


def version_order(version: str) -> list[int]:
    """Return what sorts versions as PDS does, with 1.10 after 1.9."""
    return [int(part) for part in version.split(".")]


def read_label(path: Path) -> tuple[Element, bytes]:
    """Return a label's root element and its bytes."""
    if path.stat().st_size > _MAX_LABEL_NBYTES:
        raise InputError(f"{path}: is larger than the limit of {_MAX_LABEL_NBYTES:,} bytes for a label")
    data = path.read_bytes()
    try:
        return label_xml.parse(data), data
    except etree.XMLSyntaxError as error:
        raise InputError(f"{path}: this label of the earlier release cannot be read: {error}") from error


def text_at(element: Element, path: str) -> str:
    """Return the text of the first element at a path, as one line; "" if there is none."""
    return " ".join(element.findtext(path, "", _PDS4).split())


def summarise(root: Element) -> Released:
    """Return what a later release needs to know of a label."""
    files = root.iter(label_xml.tag("File"), label_xml.tag("Document_File"))
    spacecraft, stations = _observing_system(root)
    record_length = text_at(root, "File_Area_Observational/Table_Binary/Record_Binary/record_length")
    return Released(
        lid=text_at(root, "Identification_Area/logical_identifier"),
        version=text_at(root, VERSION),
        files={text_at(each, "file_name"): text_at(each, "md5_checksum").lower() for each in files},
        raw_files=_raw_files(root),
        start=text_at(root, "*/Time_Coordinates/start_date_time"),
        stop=text_at(root, "*/Time_Coordinates/stop_date_time"),
        spacecraft=spacecraft,
        stations=stations,
        record_nbytes=int(record_length) if re.fullmatch(r"[0-9]{1,12}", record_length) else 0,
    )


def _raw_files(root: Element) -> dict[str, str]:
    """Return the names of the raw files that a product was made from, by MD5."""
    if label_xml.find(root, "Observation_Area") is None:
        return {}
    if found := raw_files_in_origin(text_at(root, "Observation_Area/Primary_Result_Summary/description")):
        return found
    # An archivist's own template may leave the origin out of the label's body. Each major version's history has it.
    majors = [each for each in _details_in_order(root) if text_at(each, "version_id").endswith(".0")]
    return raw_files_in_history(text_at(majors[-1], "description")) if majors else {}


def _observing_system(root: Element) -> tuple[tuple[CitedContext, ...], tuple[CitedContext, ...]]:
    """Return the spacecraft and the stations that an observational product's label names."""
    spacecraft = []
    stations = []
    for component in root.iterfind("Observation_Area/Observing_System/Observing_System_Component", _PDS4):
        cited = CitedContext(text_at(component, "name"), text_at(component, "Internal_Reference/lid_reference"))
        kind = text_at(component, "type")
        if kind == "Telescope" or text_at(component, "Internal_Reference/reference_type") == "is_facility":
            stations.append(cited)
        elif kind in ("Host", "Spacecraft"):
            spacecraft.append(cited)
    return tuple(spacecraft), tuple(stations)


def _details_in_order(root: Element) -> list[Element]:
    """Return the elements of a label's history, oldest first. Other software may write the newest first."""

    def order(detail: Element) -> list[int]:
        version = text_at(detail, "version_id")
        return version_order(version) if _is_version(version) else []

    return sorted(root.iterfind(DETAILS, _PDS4), key=order)


def _latest_labels(folder: Path, bundle_lid: str) -> dict[str, _LabelOnDisk]:
    """Return, by LID, the latest version of each label of the bundle that lies anywhere under a folder."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    paths = [path for pattern in ("[!.]*.xml", "[!.]*.lblx") for path in folder.rglob(pattern)]
    versions: dict[str, list[_LabelOnDisk]] = defaultdict(list)
    # Of two copies of a label, the one that is nearer the top is taken: the other lies among superseded files.
    for path in sorted(paths, key=lambda path: (len(path.parts), path)):
        found = _label_on_disk(path)
        if not f"{found.label.lid}:".startswith(f"{bundle_lid}:"):
            continue
        if not _is_version(found.label.version):
            raise InputError(f"{path}: its version, {found.label.version!r}, is not of the form 1.0")
        versions[found.label.lid].append(found)
    return {lid: _latest_of(found) for lid, found in versions.items()}


def _label_on_disk(path: Path) -> _LabelOnDisk:
    root, data = read_label(path)
    entries = root.iterfind(label_xml.tag("Bundle_Member_Entry"))
    references = [text_at(each, "lidvid_reference") or text_at(each, "lid_reference") for each in entries]
    return _LabelOnDisk(
        label=replace(summarise(root), path=str(path), md5=digest(data)),
        doi=text_at(root, "Identification_Area/Citation_Information/doi"),
        collections=[each.partition("::")[0] for each in references],
    )


def _latest_of(versions: list[_LabelOnDisk]) -> _LabelOnDisk:
    """Return the latest of one LID's labels, or refuse them if two differ and both claim to be it."""
    latest = max(versions, key=lambda each: version_order(each.label.version))
    for other in (each.label for each in versions):
        if other.version == latest.label.version and other.md5 != latest.label.md5:
            raise InputError(
                f"{latest.label.path} and {other.path}: are both {other.lid}::{other.version}, but differ. Keep only "
                "the one that was released."
            )
    return latest


def _with_members(bundle: _LabelOnDisk, latest: dict[str, _LabelOnDisk]) -> set[str]:
    """Return the LIDs of the bundle, its collections and all that their inventories list. Each must have its label."""
    folder = Path(bundle.label.path).parent
    ours = f"{bundle.label.lid}:"
    members = {bundle.label.lid, *bundle.collections}
    for lid in bundle.collections:
        if not lid.startswith(ours):
            continue
        inventory = latest[lid].label.first_file_text() if lid in latest else ""
        if not inventory:
            raise InputError(f"{folder}: lacks the label or the inventory of {lid}. The earlier release must be whole.")
        members.update(re.findall(r"urn(?::[\w.-]+)+", inventory))
    if lacking := sorted(lid for lid in members - latest.keys() if lid.startswith(ours)):
        raise InputError(
            f"{folder}: has no label for {lacking[0]}, which its inventory lists. The earlier release must be whole, "
            "not a delivery made with --since."
        )
    return members


def _once_held(bundle: Released, latest: dict[str, _LabelOnDisk], history: list[HistoryEntry]) -> list[Released]:
    """Return every record of a product that the bundle has held. Of several for one LID, the best comes last.

    The sources are the readme of an old release, the labels that a node's copy still holds, and the history.
    """
    records = [] if any(entry.program for entry in history) else _withdrawn_in_readme(bundle)
    records += [replace(each.label, path="", md5="") for each in latest.values()]
    return records + [product for entry in history for product in entry.withdrawals]


def _news_in_readme(bundle: Released, history: list[HistoryEntry]) -> str:
    """Return the readme's last section, if the latest version had a note or a correction to put there."""
    if not history or not (history[-1].note or history[-1].corrections):
        return ""
    _, heading, news = bundle.first_file_text().rpartition(NEWS_HEADING)
    return heading + news if heading else ""


def _withdrawn_in_readme(bundle: Released) -> list[Released]:
    """Return what a release before 0.3.0 withdrew.

    Only its readme named those products, by id and with no version. A withdrawal is a major step of the bundle, so in
    a bundle of version 4.0 they were last at version 3.n or before.
    """
    section = bundle.first_file_text().partition("\nWITHDRAWN PRODUCTS\n")[2].partition("\n\n\n")[0]
    with_long_lids_joined = re.sub(r"(?m)^(\S{74})\n +", r"\1", section)
    names = re.findall(r"^(\S+?):(?: |$)", with_long_lids_joined, re.MULTILINE)
    last_major = version_order(bundle.version)[0] - 1
    version = f"{last_major}.n" if last_major else ""
    return [Released(name.partition("::")[0].rpartition(":")[2], version) for name in names]


def _is_version(text: str) -> bool:
    return bool(re.fullmatch(r"\d{1,9}\.\d{1,9}", text))

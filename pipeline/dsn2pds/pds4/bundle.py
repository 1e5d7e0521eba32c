"""Writing labels: of products, then of collections, and last of the bundle."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from dsn2pds.config.model import Config
from dsn2pds.files import write_file
from dsn2pds.formats import all_formats
from dsn2pds.pds4 import templates
from dsn2pds.pds4.context import Coverage, author_inserts, authors_note, combined, context_area, context_lids
from dsn2pds.pds4.file_objects import file_area, file_element
from dsn2pds.pds4.products import BROWSE, Draft
from dsn2pds.pds4.provenance import SIMULATED_NOTICE
from dsn2pds.pds4.templates import README, Templates
from dsn2pds.pds4.versions import Change, Released, stamp_version
from dsn2pds.pds4.xml import Element, leaf, node
from dsn2pds.tables.description import CRLF, FileDescription
from dsn2pds.wording import counted, listed

CONTEXT, DOCUMENT = "context", "document"
_PARTIAL_NOTICE = "PARTIAL BUNDLE: some of its listed tapes or ancillary files were not at hand. The readme names them."
_USUAL_COLLECTIONS = {
    BROWSE: ("Browse", "Plots that show at a glance what each data product holds, and any tables of the signal."),
    CONTEXT: ("Context", "References to the mission, spacecraft, antennas and targets, which are described elsewhere."),
    DOCUMENT: ("Document", "Documents for using the data."),
    "geometry": ("Geometry", "Trajectory and antenna pointing."),
    "calib": ("Calibration", "Calibration data."),
    "data": ("Data", "Raw radio science data, in binary and as ASCII tables."),
}


@dataclass(frozen=True)
class Member:
    lid: str
    version: str
    title: str
    path: str
    change: Change
    coverage: Coverage | None
    simulated: bool


def collection_kind(config: Config, name: str) -> tuple[str, str]:
    """A collection's type and description: from the config, else by its name."""
    usual = (
        kind
        for start, kind in _USUAL_COLLECTIONS.items()
        if name.startswith(start) and (start != CONTEXT or name == start)
    )
    kind, description = next(usual, ("Miscellaneous", "Ancillary products."))
    own = [found for found in all_formats().values() if found.collection == name]
    if len(own) == 1:
        description = f"Raw {own[0].title} {own[0].content}, in binary and as ASCII tables."
    given = config.collections.get(name)
    return (given and given.type) or kind, (given and given.description) or description


def bundle_label_name(config: Config) -> str:
    return f"bundle_{config.bundle.id}.xml"


def inventory_names(collection: str) -> tuple[str, str]:
    return f"{collection}/collection_{collection}.csv", f"{collection}/collection_{collection}.xml"


class LabelWriter:
    def __init__(
        self, config: Config, folder: Path, scratch: Path, skeletons: Templates, earlier: dict[str, Released]
    ) -> None:
        self._config, self._folder, self._scratch = config, folder, scratch
        self._templates, self._earlier = skeletons, earlier
        self.members: dict[str, list[Member]] = defaultdict(list)
        self.labelled: list[Member] = []

    def add_product(self, draft: Draft) -> None:
        lid = f"{self._config.bundle.lid}:{draft.collection}:{draft.id}"
        self.members[draft.collection].append(self._write(draft, lid, f"{draft.collection}/{draft.id}.xml"))

    def close(self, missing: list[str], repaired: list[tuple[str, str]]) -> None:
        """Writes the collections, the readme and last the bundle label, which says that the bundle is whole."""
        config, bundle = self._config, self._config.bundle
        everything = [member for members in self.members.values() for member in members]
        coverage, simulated = (
            combined([m.coverage for m in everything if m.coverage]),
            any(m.simulated for m in everything),
        )
        secondary = {CONTEXT: context_lids(config.context, coverage), DOCUMENT: sorted(set(bundle.documents))}
        names = sorted({*self.members, CONTEXT})
        collections = [self._collection(name, secondary.get(name, [])) for name in names]

        notices = [SIMULATED_NOTICE] * simulated + [_PARTIAL_NOTICE] * bool(missing)
        overview = [
            {"name": name, "description": collection_kind(config, name)[1], "count": self._count(name, secondary)}
            for name in names
        ]
        values = {"bundle": bundle, "notices": notices, "collections": overview, "withdrawn": config.withdrawn}
        text = self._templates.text(README, values | {"missing": missing, "repaired": repaired})
        readme = write_file(self._folder / README, text.replace("\n", "\r\n").encode(), self._scratch)
        standard = "7-Bit ASCII Text" if text.isascii() else "UTF-8 Text"
        described = FileDescription(readme, "text", "Overview of the bundle", standard=standard, line_ending=CRLF)

        description = f"{_PARTIAL_NOTICE} {bundle.description}" if missing else bundle.description
        draft = Draft("bundle.xml", "", "", bundle.title, description, simulated=simulated)
        cited = [
            node("External_Reference", leaf("doi", work.doi), leaf("reference_text", work.text))
            for work in bundle.references
        ]
        draft.inserts = {
            "context": [context_area(config.context, coverage, "bundle")],
            "references": [node("Reference_List", *cited)] if cited else [],
            "files": [file_area(described, "File_Area_Text")],
            "members": [self._entry(name, member) for name, member in zip(names, collections, strict=True)],
        }
        self._write(draft, bundle.lid, bundle_label_name(config), self._members_change(bundle.lid, collections))

    def _count(self, name: str, secondary: dict[str, list[str]]) -> str:
        counts = [(len(self.members[name]), "product"), (len(secondary.get(name, [])), "secondary member")]
        return listed(counted(count, noun) for count, noun in counts if count)

    def _collection(self, name: str, secondary: list[str]) -> Member:
        config, members = self._config, sorted(self.members[name], key=lambda member: member.lid)
        lid, (kind, description) = f"{config.bundle.lid}:{name}", collection_kind(config, name)
        rows = [f"P,{member.lid}::{member.version}" for member in members] + [f"S,{each}" for each in secondary]
        inventory_name, label_name = inventory_names(name)
        inventory = write_file(
            self._folder / inventory_name, "".join(f"{row}\r\n" for row in rows).encode(), self._scratch
        )
        coverages = [member.coverage for member in members if member.coverage]
        draft = Draft("collection.xml", name, "", f"{config.bundle.title}: {name} collection", description)
        draft.simulated, draft.values = (
            any(member.simulated for member in members),
            {"type": kind, "members": len(rows)},
        )
        draft.inserts = {
            "context": [context_area(config.context, combined(coverages), "collection")] if coverages else [],
            "files": [file_element(inventory)],
        }
        change, earlier = self._members_change(lid, members), self._earlier.get(lid)
        if not change and earlier and inventory.md5 not in earlier.files.values():
            change = Change.MAJOR  # other secondary members
        return self._write(draft, lid, label_name, change)

    def _members_change(self, parent: str, members: list[Member]) -> Change:
        earlier = {lid for lid in self._earlier if lid.rpartition(":")[0] == parent}
        if earlier - {member.lid for member in members}:
            return Change.MAJOR
        return max((member.change for member in members), default=Change.NONE)

    def _entry(self, name: str, collection: Member) -> Element:
        return node(
            "Bundle_Member_Entry",
            leaf("lidvid_reference", f"{collection.lid}::{collection.version}"),
            leaf("member_status", "Primary"),
            leaf("reference_type", f"bundle_has_{collection_kind(self._config, name)[0].lower()}_collection"),
        )

    def _write(self, draft: Draft, lid: str, path: str, members: Change | None = None) -> Member:
        bundle = self._config.bundle
        description = f"{SIMULATED_NOTICE} {draft.description}" if draft.simulated else draft.description
        authors = draft.authors or bundle.authors
        description += authors_note(authors, bundle.information_model)
        values = {
            "bundle": bundle,
            "lid": lid,
            "title": draft.title,
            "description": description,
            "origin": draft.origin,
        }
        inserts = author_inserts(authors, bundle.information_model) | draft.inserts
        root = self._templates.label(draft.template, values | draft.values, inserts)
        templates.name_schemas(root, bundle.information_model)
        dated = bool(draft.values.get("publication_date"))
        stamped = stamp_version(
            root, self._earlier.get(lid), bundle.release_date.isoformat(), draft.origin, members, dated
        )
        label = stamped.unchanged_label or templates.serialize(root, bundle.information_model)
        write_file(self._folder / path, label, self._scratch)
        member = Member(lid, stamped.version, draft.title, path, stamped.change, draft.coverage, draft.simulated)
        self.labelled.append(member)
        return member

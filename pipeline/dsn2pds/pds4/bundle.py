"""Writing labels: of products, then of collections, and last of the bundle."""

from dataclasses import dataclass, field
from pathlib import Path

from dsn2pds.config.model import Config
from dsn2pds.files import Written, digest, write_file
from dsn2pds.formats import all_formats
from dsn2pds.label_xml import Element, leaf, node
from dsn2pds.pds4 import templates
from dsn2pds.pds4.citation import cited_label, credited
from dsn2pds.pds4.context import Coverage, combined, context_area, context_lids
from dsn2pds.pds4.file_objects import file_area, file_element
from dsn2pds.pds4.products import Draft
from dsn2pds.pds4.provenance import SIMULATED_NOTICE
from dsn2pds.pds4.templates import README, Templates
from dsn2pds.plan.naming import BROWSE
from dsn2pds.releases.history import History, earlier_news, secondary_changes
from dsn2pds.releases.release import Release, note_text
from dsn2pds.releases.released import Released
from dsn2pds.releases.versions import Change, Circumstances, Versioned, stamp_version
from dsn2pds.tables.description import CRLF, FileDescription
from dsn2pds.wording import counted, listed

CONTEXT, DOCUMENT = "context", "document"
_PARTIAL_NOTICE = "PARTIAL BUNDLE: some of its listed tapes or ancillary files were not at hand. The readme names them."
_USUAL_COLLECTIONS = {
    BROWSE: ("Browse", "Plots that show at a glance what each data product holds, and any tables of the signal."),
    CONTEXT: ("Context", "References to the mission, spacecraft, antennas and targets, which are described elsewhere."),
    DOCUMENT: ("Document", "Documents for using the data."),
    "geometry": ("Geometry", "Trajectory and antenna pointing."),
    "calib_ion": ("Calibration", "The DSN's calibrations of the Earth's ionosphere (TRK-2-23)."),
    "calib_tro": ("Calibration", "The DSN's calibrations of the Earth's troposphere (TRK-2-23)."),
    "calib_wea": ("Calibration", "Weather at the DSN's complexes (TRK-2-24)."),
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
    why: str = ""
    """Why it has a new version, if it has."""


def collection_kind(config: Config, name: str) -> tuple[str, str]:
    """A collection's type and description: from the config, else by its name."""
    usual = (
        kind
        for start, kind in _USUAL_COLLECTIONS.items()
        if name == start or (name.startswith(start) and start != CONTEXT and "_" not in start)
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


@dataclass
class LabelWriter:
    config: Config
    folder: Path
    scratch: Path
    templates: Templates
    earlier: dict[str, Released]
    release: Release = field(default_factory=Release)
    written: list[Written] = field(default_factory=list)

    def product(self, draft: Draft) -> Member:
        lid = f"{self.config.bundle.lid}:{draft.collection}:{draft.id}"
        label = self._label(draft, lid, self._circumstances(lid, draft))
        return self._save_label(label, lid, f"{draft.collection}/{draft.id}.xml", draft)

    def collection(self, name: str, products: list[Member]) -> Member:
        """`products` are its members; for the context collection, all those of the bundle."""
        config, members = self.config, _members_of(name, products)
        lid, (kind, description) = f"{config.bundle.lid}:{name}", collection_kind(config, name)
        rows = [f"P,{member.lid}::{member.version}" for member in members]
        secondary = self._secondary(name, products)
        rows += [f"S,{each}" for each in secondary]
        inventory_name, label_name = inventory_names(name)
        inventory = self._save(inventory_name, "".join(f"{row}\r\n" for row in rows).encode())
        coverages = [member.coverage for member in members if member.coverage]
        draft = Draft("collection.xml", name, "", f"{config.bundle.title}: {name} collection", description)
        draft.simulated = any(member.simulated for member in members or products)
        draft.values = {"type": kind, "members": len(rows)}
        draft.inserts = {
            "context": [context_area(config.context, combined(coverages), "collection")] if coverages else [],
            "files": [file_element(inventory)],
        }
        given = self._circumstances(lid, draft, members)
        if given.earlier and (text := secondary_changes(given.earlier, secondary)):
            given.members, given.members_text = Change.MAJOR, f"{given.members_text} {text}".strip()
        return self._save_label(self._label(draft, lid, given), lid, label_name, draft)

    def bundle(
        self,
        collections: dict[str, Member],
        products: list[Member],
        missing: list[str],
        repaired: list[tuple[str, str]],
    ) -> Member:
        """Writes the readme and then the bundle label, which says that the bundle is whole."""
        simulated = any(each.simulated for each in products)
        config, bundle = self.config, credited(self.config.bundle, simulated)
        notices = [text for text, holds in ((SIMULATED_NOTICE, simulated), (_PARTIAL_NOTICE, missing)) if holds]
        overview = [
            {"name": name, "description": collection_kind(config, name)[1], "count": self._count(name, products)}
            for name in collections
        ]
        changes, history = {each.lid: each.change for each in (*collections.values(), *products)}, self._history
        values = {
            "bundle": bundle,
            "notices": notices,
            "collections": overview,
            "withdrawn": history.withdrawn(changes),
            "archive_guide": config.archive_guide,
            "missing": missing,
            "repaired": repaired,
        }
        text = self.templates.text(README, values)

        description = f"{_PARTIAL_NOTICE} {bundle.description}" if missing else bundle.description
        draft = Draft("bundle.xml", "", "", bundle.title, description, simulated=simulated)
        cited = [
            node("External_Reference", leaf("doi", work.doi), leaf("reference_text", work.text))
            for work in bundle.references
        ]
        given = self._circumstances(bundle.lid, draft, list(collections.values()))
        given.reasons = [note_text(self.release.note)] if self.release.note else []
        given.closing = history.to_remember(bundle.lid, changes)
        draft.inserts = {
            "context": [context_area(config.context, _coverage(products), "bundle")],
            "references": [node("Reference_List", *cited)] if cited else [],
            "members": [self._entry(name, member) for name, member in collections.items()],
        }

        def label_with(readme: str) -> tuple[Versioned, bytes]:
            data = _readme_bytes(readme)
            standard = "7-Bit ASCII Text" if readme.isascii() else "UTF-8 Text"
            file = Written(README, len(data), digest(data))
            described = FileDescription(file, "text", "Overview of the bundle", standard=standard, line_ending=CRLF)
            draft.inserts["files"] = [file_area(described, "File_Area_Text")]
            return self._label(draft, bundle.lid, given)

        # The earlier readme's news stay for as long as its version does.
        readme = text + earlier_news(given.earlier)
        if self.release.note or (label := label_with(readme))[0].change:
            readme = text + history.news(changes)
            label = label_with(readme)
        self._save(README, _readme_bytes(readme))
        return self._save_label(label, bundle.lid, bundle_label_name(config), draft)

    @property
    def _history(self) -> History:
        return History(self.earlier, self.release)

    def _secondary(self, name: str, products: list[Member]) -> list[str]:
        if name == CONTEXT:
            return context_lids(self.config.context, _coverage(products))
        return sorted(set(self.config.bundle.documents)) if name == DOCUMENT else []

    def _count(self, name: str, products: list[Member]) -> str:
        counts = {"product": len(_members_of(name, products)), "secondary member": len(self._secondary(name, products))}
        return listed(counted(count, noun) for noun, count in counts.items() if count)

    def _save(self, path: str, data: bytes) -> Written:
        self.written.append(write_file(self.folder / path, data, self.scratch))
        return self.written[-1]

    def _circumstances(self, lid: str, draft: Draft, members: list[Member] | None = None) -> Circumstances:
        given = Circumstances(
            self.config.bundle.release_date.isoformat(),
            self.earlier.get(lid),
            self.release.withdrawal_of(lid),
            self.release.reasons.get(lid, []),
            draft.origin,
            is_upgrade=self.release.is_upgrade,
            has_own_date=bool(draft.values.get("publication_date")),
        )
        if members is not None:
            given.members, given.members_text = self._history.of_members(lid, {m.lid: m.change for m in members})
        return given

    def _entry(self, name: str, collection: Member) -> Element:
        return node(
            "Bundle_Member_Entry",
            leaf("lidvid_reference", f"{collection.lid}::{collection.version}"),
            leaf("member_status", "Primary"),
            leaf("reference_type", f"bundle_has_{collection_kind(self.config, name)[0].lower()}_collection"),
        )

    def _label(self, draft: Draft, lid: str, given: Circumstances) -> tuple[Versioned, bytes]:
        bundle = self.config.bundle
        description = f"{SIMULATED_NOTICE} {draft.description}" if draft.simulated else draft.description
        values = {"lid": lid, "title": draft.title, "description": description, "origin": draft.origin}
        root = cited_label(self.templates, draft, bundle, values)
        templates.name_schemas(root, bundle.information_model)
        stamped = stamp_version(root, given)
        return stamped, stamped.unchanged_label or templates.serialize(root, bundle.information_model)

    def _save_label(self, label: tuple[Versioned, bytes], lid: str, path: str, draft: Draft) -> Member:
        stamped, data = label
        self._save(path, data)
        return Member(
            lid, stamped.version, draft.title, path, stamped.change, draft.coverage, draft.simulated, stamped.why
        )


def _readme_bytes(text: str) -> bytes:
    return text.replace("\n", "\r\n").encode()


def _members_of(collection: str, products: list[Member]) -> list[Member]:
    return sorted((each for each in products if each.path.startswith(f"{collection}/")), key=lambda each: each.lid)


def _coverage(products: list[Member]) -> Coverage:
    return combined([each.coverage for each in products if each.coverage])

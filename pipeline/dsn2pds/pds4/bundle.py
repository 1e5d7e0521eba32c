"""Writing labels: of products, then of collections with their inventories, and last of the bundle with its readme.

Each label is filled from its template, and is then compared with the earlier release's, which decides its version. A
label whose content has not changed keeps the bytes that were released.
"""

from dataclasses import dataclass, field
from pathlib import Path

from dsn2pds.config.bundle import SecondaryCollection
from dsn2pds.config.information_models import LONGEST_SHORT_STRING
from dsn2pds.config.model import Config
from dsn2pds.config.supplied_names import folder_of
from dsn2pds.files import Written, digest, write_file
from dsn2pds.label_xml import Element, leaf, node, tag
from dsn2pds.pds4 import templates
from dsn2pds.pds4.citation import cited_label, credited
from dsn2pds.pds4.collection_kinds import CONTEXT, DOCUMENT, collection_kind, collection_type
from dsn2pds.pds4.comments import add_comment
from dsn2pds.pds4.context import ObservationCoverage, combined, context_area, context_lids
from dsn2pds.pds4.file_objects import file_area, file_element
from dsn2pds.pds4.model import Draft, WrittenLabel
from dsn2pds.pds4.provenance import SIMULATED_NOTICE
from dsn2pds.pds4.readme import facts_of_recordings
from dsn2pds.pds4.references import documents_archived_elsewhere, reference_list
from dsn2pds.pds4.templates import README, Templates
from dsn2pds.plan.model import BundlePlan, ProductKey
from dsn2pds.releases.earlier_release import read_label, text_at
from dsn2pds.releases.entries import note_text
from dsn2pds.releases.history import History, earlier_news, secondary_changes
from dsn2pds.releases.released import Released
from dsn2pds.releases.versions import Change, Circumstances, Versioned, stamp_version
from dsn2pds.tables.description import CRLF, FileDescription
from dsn2pds.wording import counted, listed

_PARTIAL_NOTICE = "PARTIAL BUNDLE: some of its listed tapes or ancillary files were not at hand. The readme names them."


@dataclass(frozen=True)
class _FinishedLabel:
    """A label with its version, ready to be saved."""

    versioned: Versioned
    data: bytes


def bundle_label_name(config: Config) -> str:
    return f"bundle_{config.bundle.id}.xml"


def inventory_names(collection: str) -> tuple[str, str]:
    """The paths, within the bundle, of a collection's inventory and of its label."""
    folder = folder_of(collection)
    return f"{folder}/collection_{folder}.csv", f"{folder}/collection_{folder}.xml"


@dataclass
class LabelWriter:
    """Writes labels into the bundle at `folder`, and keeps a list of the files that it has written."""

    plan: BundlePlan
    folder: Path
    scratch: Path
    """Where a file lies until it is whole."""
    templates: Templates
    written: list[Written] = field(default_factory=list)

    def product(self, draft: Draft) -> WrittenLabel:
        """Writes a product's label."""
        lid = f"{self.plan.config.bundle.lid}:{draft.collection}:{draft.id}"
        label = self._finish(draft, lid, self._circumstances(lid, draft))
        return self._save_label(label, lid, ProductKey(draft.collection, draft.id).label, draft)

    def collection(self, folder: str, products: list[WrittenLabel]) -> WrittenLabel:
        """Writes the inventory and the label of the collection in one of the bundle's folders.

        `products` are its members. For the context collection they are all those of the bundle, whose context it lists.
        """
        name = self.plan.collection_in(folder)
        lid = f"{self.plan.config.bundle.lid}:{name}"
        inventory_path, label_path = inventory_names(name)
        primary = _members_of(name, products)
        secondary = self._secondary_members(name, products)
        rows = [f"P,{each.lid}::{each.version}" for each in primary] + [f"S,{each}" for each in secondary]
        inventory = self._save(inventory_path, "".join(f"{row}\r\n" for row in rows).encode())

        draft = self._collection_draft(name, primary, inventory, len(rows))
        draft.simulated = any(each.simulated for each in primary or products)
        circumstances = self._circumstances(lid, draft, primary)
        if circumstances.earlier:
            _note_secondary_changes(circumstances, secondary_changes(circumstances.earlier, secondary))
        return self._save_label(self._finish(draft, lid, circumstances), lid, label_path, draft)

    def bundle(self, by_folder: dict[str, WrittenLabel], products: list[WrittenLabel]) -> WrittenLabel:
        """Writes the readme, and then the bundle's label, whose presence says that the bundle is whole.

        `by_folder` holds the label of each collection.
        """
        collections = {self.plan.collection_in(folder): label for folder, label in by_folder.items()}
        lid = self.plan.config.bundle.lid
        changes = {each.lid: each.change for each in (*collections.values(), *products)}
        draft = self._bundle_draft(collections, products)
        circumstances = self._circumstances(lid, draft, list(collections.values()))
        circumstances.reasons = [note_text(self.plan.release.note)] if self.plan.release.note else []
        circumstances.closing = self._history.to_remember(lid, changes)
        if circumstances.earlier:
            news = _secondary_collection_changes(circumstances.earlier, self.plan.config)
            _note_secondary_changes(circumstances, news)

        def label_with(readme: str) -> _FinishedLabel:
            draft.inserts["files"] = [_readme_area(readme)]
            return self._finish(draft, lid, circumstances)

        text = self._readme_text(list(collections), products, changes)
        # The earlier readme's news stay for as long as its version does, so the label is first tried with them.
        readme = text + earlier_news(circumstances.earlier)
        label = label_with(readme)
        if self.plan.release.note or label.versioned.change:
            readme = text + self._history.news(changes)
            label = label_with(readme)
        self._save(README, _readme_bytes(readme))
        return self._save_label(label, lid, bundle_label_name(self.plan.config), draft)

    @property
    def _history(self) -> History:
        return History(self.plan.earlier, self.plan.release)

    def _collection_draft(self, name: str, primary: list[WrittenLabel], inventory: Written, rows: int) -> Draft:
        kind, description = collection_kind(self.plan, name)
        has_observations = any(each.coverage for each in primary)
        context = [context_area(self.plan.config.context, _coverage(primary), "collection")] if has_observations else []
        return Draft(
            template="collection.xml",
            collection=name,
            title=f"{self.plan.config.bundle.title}: {name} collection"[:LONGEST_SHORT_STRING],
            description=description,
            values={"type": kind, "members": rows},
            inserts={"context": context, "files": [file_element(inventory)]},
        )

    def _bundle_draft(self, collections: dict[str, WrittenLabel], products: list[WrittenLabel]) -> Draft:
        """The draft of the bundle's label, but for the description of its readme."""
        bundle = self.plan.config.bundle
        cited = [
            node("External_Reference", leaf("doi", work.doi), leaf("reference_text", work.text))
            for work in bundle.references
        ]
        return Draft(
            template="bundle.xml",
            title=bundle.title,
            description=f"{_PARTIAL_NOTICE} {bundle.description}" if self.plan.missing else bundle.description,
            simulated=any(each.simulated for each in products),
            inserts={
                "context": [context_area(self.plan.config.context, _coverage(products), "bundle")],
                "references": reference_list(cited),
                "members": [
                    *(self._member_entry(name, member) for name, member in collections.items()),
                    *map(_secondary_entry, bundle.secondary_collections),
                ],
            },
        )

    def _readme_text(self, collections: list[str], products: list[WrittenLabel], changes: dict[str, Change]) -> str:
        """The readme, but for its last section, which gives the news of a release. `changes` are by LID."""
        config = self.plan.config
        is_simulated = any(each.simulated for each in products)
        values = {
            "bundle": credited(config.bundle, is_simulated),
            "notices": _notices(is_simulated, is_partial=bool(self.plan.missing)),
            "collections": [self._overview(name, products) for name in collections],
            "withdrawn": self._history.withdrawn(changes),
            "archive_guide": config.archive_guide,
            "missing": self.plan.missing,
            **facts_of_recordings(self.plan),
        }
        return self.templates.text(README, values)

    def _member_entry(self, name: str, collection: WrittenLabel) -> Element:
        kind = collection_type(self.plan.config, name)
        return node(
            "Bundle_Member_Entry",
            leaf("lidvid_reference", f"{collection.lid}::{collection.version}"),
            leaf("member_status", "Primary"),
            leaf("reference_type", f"bundle_has_{kind.lower()}_collection"),
        )

    def _secondary_members(self, name: str, products: list[WrittenLabel]) -> list[str]:
        """The LIDs of the products that a collection lists, but that are archived elsewhere."""
        if name == CONTEXT:
            return context_lids(self.plan.config.context, _coverage(products))
        if name == DOCUMENT:
            return documents_archived_elsewhere(self.plan)
        return []

    def _overview(self, name: str, products: list[WrittenLabel]) -> dict[str, str]:
        """What the readme says of a collection. Its count is like "3 products and 1 secondary member"."""
        _, description = collection_kind(self.plan, name)
        counts = {
            "product": len(_members_of(name, products)),
            "secondary member": len(self._secondary_members(name, products)),
        }
        count = listed(counted(count, noun) for noun, count in counts.items() if count)
        return {"name": name, "description": description, "count": count}

    def _circumstances(self, lid: str, draft: Draft, members: list[WrittenLabel] | None = None) -> Circumstances:
        """What a label's history needs to know. `members` are given for a collection or the bundle."""
        circumstances = Circumstances(
            date=self.plan.config.bundle.release_date.isoformat(),
            earlier=self.plan.earlier.get(lid),
            withdrawn=self.plan.release.withdrawal_of(lid),
            reasons=self.plan.release.reasons.get(lid, []),
            origin=draft.origin,
            is_upgrade=self.plan.release.is_upgrade,
            has_own_date=bool(draft.values.get("publication_date")),
        )
        if members is not None:
            changes = {each.lid: each.change for each in members}
            circumstances.members, circumstances.members_text = self._history.of_members(lid, changes)
        return circumstances

    def _finish(self, draft: Draft, lid: str, circumstances: Circumstances) -> _FinishedLabel:
        """Fills a draft's template, and gives the label its version and history."""
        bundle = self.plan.config.bundle
        description = f"{SIMULATED_NOTICE} {draft.description}" if draft.simulated else draft.description
        values = {
            **draft.columns,  # first, so that a column called `title` does not replace the label's
            "columns": draft.columns,
            "lid": lid,
            "title": draft.title,
            "description": description,
            "origin": draft.origin,
        }
        root = cited_label(self.templates, draft, bundle, values)
        add_comment(root, draft.comment)
        templates.name_schemas(root, bundle.label_model)
        versioned = stamp_version(root, circumstances)
        data = versioned.unchanged_label or templates.serialize(root, bundle.label_model)
        return _FinishedLabel(versioned, data)

    def _save_label(self, label: _FinishedLabel, lid: str, path: str, draft: Draft) -> WrittenLabel:
        self._save(path, label.data)
        return WrittenLabel(
            lid=lid,
            version=label.versioned.version,
            title=draft.title,
            path=path,
            change=label.versioned.change,
            coverage=draft.coverage,
            simulated=draft.simulated,
            why=label.versioned.why,
        )

    def _save(self, path: str, data: bytes) -> Written:
        written = write_file(self.folder / path, data, self.scratch)
        self.written.append(written)
        return written


def _secondary_entry(collection: SecondaryCollection) -> Element:
    """The Bundle_Member_Entry of another bundle's collection. It is cited by LID, as its owner may add to it."""
    kind = collection.pds4_type.lower().replace(" ", "_")
    return node(
        "Bundle_Member_Entry",
        leaf("lid_reference", collection.lid),
        leaf("member_status", "Secondary"),
        leaf("reference_type", f"bundle_has_{kind}_collection"),
    )


def _secondary_collection_changes(earlier: Released, config: Config) -> str:
    """Sentences that name the secondary collections added or removed since the `earlier` label of the bundle."""
    label, _ = read_label(Path(earlier.path))
    before = {
        (text_at(entry, "lid_reference") or text_at(entry, "lidvid_reference")).partition("::")[0]
        for entry in label.iterfind(tag("Bundle_Member_Entry"))
        if text_at(entry, "member_status") == "Secondary"
    }
    now = {each.lid for each in config.bundle.secondary_collections}
    changes = {"added": now - before, "removed": before - now}
    return " ".join(f"Secondary collections {how}: {listed(sorted(lids))}." for how, lids in changes.items() if lids)


def _note_secondary_changes(circumstances: Circumstances, sentences: str) -> None:
    """Makes any change of secondary members a major version, as one of primary members is."""
    if sentences:
        circumstances.members = Change.MAJOR
        circumstances.members_text = f"{circumstances.members_text} {sentences}".strip()


def _notices(is_simulated: bool, is_partial: bool) -> list[str]:
    """The warnings with which the readme opens."""
    notices = {SIMULATED_NOTICE: is_simulated, _PARTIAL_NOTICE: is_partial}
    return [text for text, holds in notices.items() if holds]


def _readme_bytes(text: str) -> bytes:
    return text.replace("\n", "\r\n").encode()


def _readme_area(readme: str) -> Element:
    """The file area that would describe this readme, which need not have been saved."""
    data = _readme_bytes(readme)
    standard = "7-Bit ASCII Text" if readme.isascii() else "UTF-8 Text"
    file = Written(README, len(data), digest(data))
    described = FileDescription(file, "text", "Overview of the bundle", standard=standard, line_ending=CRLF)
    return file_area(described, "File_Area_Text")


def _members_of(collection: str, products: list[WrittenLabel]) -> list[WrittenLabel]:
    """Those of `products` that are in a collection, in the order of its inventory."""
    folder = f"{folder_of(collection)}/"
    return sorted((each for each in products if each.path.startswith(folder)), key=lambda each: each.lid)


def _coverage(products: list[WrittenLabel]) -> ObservationCoverage:
    return combined([each.coverage for each in products if each.coverage])

"""Entries of `ancillary_products` for the tables among supplied files, with the settings that were guessed."""

import itertools
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dsn2pds.ancillary.archiving import better_name
from dsn2pds.ancillary.finding import Wanted
from dsn2pds.ancillary.preview import Preview, preview_table
from dsn2pds.ancillary.table_reader.summary import inferred_lines
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.model import PLACEHOLDER
from dsn2pds.config.supplied_names import archive_names, is_archival, is_prohibited
from dsn2pds.errors import InputError
from dsn2pds.plan.naming import LONGEST_BASE, safe_base
from dsn2pds.survey.raw_files import RawFile
from dsn2pds.user_input.yaml_source import settings_yaml
from dsn2pds.wording import printable

_COLLECTION = "miscellaneous"


@dataclass
class TableEntries:
    text: str = ""
    """Items of a YAML list, indented by two. That of a table which a build would refuse is commented out."""
    notes: list[str] = field(default_factory=list)
    """For the user: how each table was read, and what is in doubt."""
    paths: list[str] = field(default_factory=list)
    """Of the tables that have an entry in force."""


def draft_table_entries(
    files: list[RawFile], folder: Path, taken_ids: Iterable[str] = (), known: Iterable[Ancillary] = ()
) -> TableEntries:
    """`files` are the surveyed ones under `folder`. Those of the `known` entries are passed over."""
    known = list(known)
    drafted, wanted, members = TableEntries(), Wanted(known), [file.path for file in files if file.path != file.file]
    taken = {*taken_ids, *(name.partition(".")[0] for each in known for name in (each.id, *each.archive_names))}
    for file in files:
        is_other = file.format or file.identity or file.members or not file.md5
        if is_other or file.path in wanted or Path(file.path).name.startswith((".", "~$")):
            continue
        try:
            preview = preview_table(Path(file.path), members)
            notes = [text for table in preview.tables for text in table.notes.warnings] if preview else []
        except InputError as error:
            preview, notes = None, [f"{error} Until then its entry is commented out."]
        if not preview and not notes:
            continue
        name = Path(file.path).relative_to(folder).as_posix()
        has_namesake = sum(each.path.lower().endswith(f"/{name.lower()}") for each in files) > 1
        entry = _entry(f"./{name}" if has_namesake else name, _free_id(name, taken), preview)
        item = "- " + textwrap.indent(settings_yaml(entry), "  ").lstrip()
        remarks = [printable(" ".join(text.replace(file.path, name).split())) for text in notes]
        comments = "".join(f"# {line}\n" for text in remarks for line in textwrap.wrap(text, 116))
        drafted.text += textwrap.indent(comments + (item if preview else textwrap.indent(item, "# ")), "  ") + "\n"
        if preview:
            drafted.paths.append(file.path)
            drafted.notes += [
                line.replace(file.path, name) for table in preview.tables for line in inferred_lines(table)
            ]
        drafted.notes += remarks
    return drafted


def _free_id(name: str, taken: set[str]) -> str:
    stem = safe_base(Path(name).stem)
    numbered = (f"{base[: LONGEST_BASE - 4]}_{n}" for n in itertools.count(2) for base in (stem, "table"))
    choices = itertools.chain(
        [stem[:LONGEST_BASE], f"table_{stem}"[:LONGEST_BASE]] if stem not in taken else [], numbered
    )
    allowed = (each for each in choices if is_archival(f"{each}.tab") and not is_prohibited(f"{each}.xml"))
    taken.add(chosen := next(each for each in allowed if each not in taken))
    return chosen


def _entry(name: str, product_id: str, preview: Preview | None) -> dict[str, Any]:
    stated = preview.tables[0].description[:3000] if preview and not preview.tables[1:] else ""
    entry = {
        "id": product_id,
        "collection": _COLLECTION,
        "kind": "table",
        "files": [name],
        "title": " ".join(printable(Path(name).stem).replace("_", " ").split())[:200] or product_id,
        "description": stated or f"{PLACEHOLDER}: say what the table holds, and where it came from.",
    }
    # The file is named as its product is, so that no two clash; and by the kind of table that it holds.
    (derived,) = archive_names([name], "table", product_id, None)
    chosen = f"{product_id}.{derived.rpartition('.')[2]}"
    chosen = (preview and better_name(chosen, preview.tables)) or chosen
    if chosen != derived:
        entry["archive_name"] = chosen
    return entry | (preview.settings if preview else {})

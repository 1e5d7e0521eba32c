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
from dsn2pds.config.supplied_names import archive_names, is_archival, is_prohibited, safe_base
from dsn2pds.errors import InputError
from dsn2pds.survey.raw_files import SurveyedFile
from dsn2pds.user_input.values import SIS_NAME_LENGTH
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
    files: list[SurveyedFile], folder: Path, taken_ids: Iterable[str] = (), known: Iterable[Ancillary] = ()
) -> TableEntries:
    """Return an entry for each table among `files`, the surveyed ones under `folder`, that no `known` entry has."""
    known = list(known)
    wanted = Wanted(known)
    taken = {*taken_ids, *(name for entry in known for name in _names_in_use(entry))}
    members = [file.path for file in files if file.path != file.file]
    drafted = TableEntries()
    for file in files:
        if not _may_be_a_table(file) or file.path in wanted:
            continue
        preview, notes = _preview(file, members)
        if not preview and not notes:
            continue
        name = Path(file.path).relative_to(folder).as_posix()
        product_id = _free_id(name, taken)
        taken.add(product_id)
        entry = _entry(_unmistakable(name, files), product_id, preview)
        remarks = [printable(" ".join(text.replace(file.path, name).split())) for text in notes]
        drafted.text += _list_item(entry, remarks, is_in_force=preview is not None)
        if preview:
            drafted.paths.append(file.path)
            drafted.notes += _how_it_was_read(preview, file.path, name)
        drafted.notes += remarks
    return drafted


def _names_in_use(entry: Ancillary) -> list[str]:
    return [*entry.ids, *(name.rpartition(".")[0] for name in entry.archive_names)]


def _may_be_a_table(file: SurveyedFile) -> bool:
    """A name that begins with ~$ is that of a spreadsheet's lock file."""
    is_something_else = file.format or file.identity or file.members or not file.md5
    return not is_something_else and not Path(file.path).name.startswith((".", "~$"))


def _preview(file: SurveyedFile, members: list[str]) -> tuple[Preview | None, list[str]]:
    """Return how a file reads as a table, and the doubts on that. A table that a build would refuse has only doubts."""
    try:
        preview = preview_table(Path(file.path), members)
    except InputError as error:
        return None, [f"{error} Until then its entry is commented out."]
    return preview, [text for table in preview.tables for text in table.notes.warnings] if preview else []


def _how_it_was_read(preview: Preview, path: str, name: str) -> list[str]:
    return [line.replace(path, name) for table in preview.tables for line in inferred_lines(table)]


def _unmistakable(name: str, files: list[SurveyedFile]) -> str:
    """Return a path within the folder, with ./ before it if a deeper file's path ends in the same way."""
    has_namesake = sum(each.path.lower().endswith(f"/{name.lower()}") for each in files) > 1
    return f"./{name}" if has_namesake else name


def _list_item(entry: dict[str, Any], remarks: list[str], *, is_in_force: bool) -> str:
    """Return an entry as an item of `ancillary_products`, under its remarks as comments."""
    item = "- " + textwrap.indent(settings_yaml(entry), "  ").lstrip()
    if not is_in_force:
        item = textwrap.indent(item, "# ")
    comments = "".join(f"# {line}\n" for text in remarks for line in textwrap.wrap(text, 116))
    return textwrap.indent(comments + item, "  ") + "\n"


def _free_id(name: str, taken: set[str]) -> str:
    """Return an id that PDS4 allows and that is not taken: the file's stem, or else that with a prefix or a number."""
    stem = safe_base(Path(name).stem)
    plain = [] if stem in taken else [stem[:SIS_NAME_LENGTH], f"table_{stem}"[:SIS_NAME_LENGTH]]
    numbered = (f"{base[: SIS_NAME_LENGTH - 4]}_{n}" for n in itertools.count(2) for base in (stem, "table"))
    return next(
        each
        for each in itertools.chain(plain, numbered)
        if is_archival(f"{each}.tab") and not is_prohibited(f"{each}.xml") and each not in taken
    )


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

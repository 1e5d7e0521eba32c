"""Adding the spacecraft, missions, targets and antennas of new files to a config."""

from collections.abc import Sequence
from typing import Any

from dsn2pds.context.catalog import catalog, find_antenna
from dsn2pds.context.model import Context, Investigation, Target
from dsn2pds.context.names import same_name
from dsn2pds.drafting.config_editor import ConfigEditor
from dsn2pds.restore.recording import Recording
from dsn2pds.user_input.values import Section


def add_context(editor: ConfigEditor, given: Context, found: Context, recordings: list[Recording]) -> list[str]:
    """`found` is what a draft would say of the new files alone, which are `recordings`. Gives what was added."""
    known = [each.number for each in given.spacecraft]
    added = []
    codes = {each.code for each in given.spacecraft}
    for craft in found.spacecraft:
        if craft.number not in known:
            code = f"s{craft.number % 1000}" if craft.code in codes else craft.code
            editor.append(("context", "spacecraft"), {"number": craft.number} | _settings(craft) | {"code": code})
            added.append(f"spacecraft {craft.name}")
    in_new_files = [each.number for each in found.spacecraft]
    added += _add_entries(editor, "investigations", given.investigations, found.investigations, known, in_new_files)
    added += _add_entries(editor, "targets", given.targets, found.targets, known, in_new_files)
    seen = [each.observation for each in recordings if each.observation.start is not None]
    in_use = (find_antenna(given, number, each.start) for each in seen for number in each.antennas)
    for _, antenna in sorted({(each.number, each.name): each for each in in_use}.items()):
        if antenna not in given.antennas:
            editor.append(("context", "antennas"), {"number": antenna.number} | _settings(antenna))
            added.append(f"antenna {antenna.name}")
    return added


def _add_entries(
    editor: ConfigEditor,
    key: str,
    given: Sequence[Investigation | Target],
    found: Sequence[Investigation | Target],
    known: list[int],
    in_new_files: list[int],
) -> list[str]:
    """An entry with no `spacecraft` goes with all, so a new spacecraft must be kept out of the others' entries."""
    newcomers = [number for number in in_new_files if number not in known]
    placeholders = (catalog().unknown_target.lid, catalog().unknown_investigation.lid)
    new = []
    for entry in found:
        numbers = entry.spacecraft or in_new_files
        # The archivist's choice of mission stands, and a placeholder is no news.
        if entry.lid in placeholders or isinstance(entry, Investigation):
            numbers = [number for number in numbers if number in newcomers]
        if numbers:
            new.append(entry.model_copy(update={"spacecraft": numbers}))
    added = [entry for entry in new if not any(_is_same(entry, each) for each in given)]
    # A spacecraft that gains a second target has each product's PDS3 label choose between them.
    several = {number for entry in added if key == "targets" for number in entry.spacecraft if number in known}
    for position, each in enumerate(given):
        place, own = ("context", key, position), each.spacecraft or known
        gained = [n for entry in new if _is_same(entry, each) for n in entry.spacecraft if n not in own]
        if each.spacecraft:
            for number in gained:
                editor.append((*place, "spacecraft"), number)
        elif known and set(newcomers) - set(gained):
            editor.set((*place, "spacecraft"), [*known, *gained])
        if several.intersection(own):
            editor.set((*place, "by_label"), True)
    for entry in added:
        settings = _settings(entry) | ({"by_label": True} if several.intersection(entry.spacecraft) else {})
        if set(entry.spacecraft) == {*known, *newcomers}:
            del settings["spacecraft"]
        editor.append(("context", key), settings)
    return [f"{'target' if key == 'targets' else 'mission'} {entry.name}" for entry in added]


def _is_same(one: Investigation | Target, other: Investigation | Target) -> bool:
    return one.lid == other.lid if one.lid and other.lid else same_name(one.name, other.name)


def _settings(entry: Section) -> dict[str, Any]:
    return entry.model_dump(mode="json", exclude_defaults=True)

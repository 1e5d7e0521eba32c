"""Adding the spacecraft, missions, targets and antennas of new files to a config, without changing any older product.

An entry of `context` goes with every product unless it says otherwise. To add Mercury to a config that has Venus would
retitle each product "Venus and Mercury". So whatever is added is fenced in:

- A new spacecraft is marked `only_if_named`, which keeps it from the products that name no spacecraft.
- Its missions and targets list it under `spacecraft`, and the older ones are made to list the older spacecraft.
- A new target of an older spacecraft is marked `only_if_named`, so that only a row or a PDS3 label can choose it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from dsn2pds.context.catalog import catalog
from dsn2pds.context.model import Context, Investigation, Spacecraft, Target
from dsn2pds.context.names import same_name
from dsn2pds.drafting.config_editor import ConfigEditor
from dsn2pds.drafting.context import antennas_in_use
from dsn2pds.drafting.first_look import FirstLook
from dsn2pds.restore.recording import Recording
from dsn2pds.user_input.values import Section

_Entry = Investigation | Target
T = TypeVar("T", Investigation, Target)


@dataclass
class ContextUpdate:
    targets: list[Target]
    """All that the config now has."""
    added: list[str] = field(default_factory=list)
    """For the user, as are the `notes`."""
    notes: list[str] = field(default_factory=list)


def add_context(editor: ConfigEditor, look: FirstLook, found: Context, new: list[Recording]) -> ContextUpdate:
    """Add to the config what it lacks of `found`, which is the context that a draft would give the new files alone."""
    given = look.config.context
    known = [each.number for each in given.spacecraft]
    in_new_files = [each.number for each in found.spacecraft]
    newcomers = [number for number in in_new_files if number not in known]
    update = ContextUpdate(list(given.targets))
    update.added += _add_spacecraft(editor, given, [each for each in found.spacecraft if each.number in newcomers])

    # The archivist's choice of mission for an older spacecraft stands.
    missions = _for_spacecraft(found.investigations, in_new_files, newcomers)
    missions = _add_for_newcomers(editor, "investigations", given.investigations, missions, known, newcomers)
    targets = _for_spacecraft(found.targets, in_new_files, newcomers)
    targets = _add_for_newcomers(editor, "targets", given.targets, targets, known, newcomers)
    update.targets += targets
    update.added += [f"mission {each.name}" for each in missions] + [f"target {each.name}" for each in targets]
    for target in _for_spacecraft(found.targets, in_new_files, known):
        _add_further_target(editor, look, target, update)

    for antenna in antennas_in_use(new, given):
        if antenna not in given.antennas:
            editor.append(("context", "antennas"), {"number": antenna.number} | _settings(antenna))
            update.added.append(f"antenna {antenna.name}")
    return update


def _add_spacecraft(editor: ConfigEditor, given: Context, newcomers: list[Spacecraft]) -> list[str]:
    codes = {each.code for each in given.spacecraft}
    for craft in newcomers:
        code = f"s{craft.number % 1000}" if craft.code in codes else craft.code
        entry = craft.model_copy(update={"code": code, "only_if_named": bool(given.spacecraft)})
        editor.append(("context", "spacecraft"), {"number": craft.number} | _settings(entry))
    return [f"spacecraft {craft.name}" for craft in newcomers]


def _for_spacecraft(entries: Sequence[T], in_new_files: list[int], wanted: list[int]) -> list[T]:
    """Return the entries that go with some of the `wanted` spacecraft, each listing just those."""
    chosen = []
    for entry in entries:
        if numbers := [number for number in entry.spacecraft or in_new_files if number in wanted]:
            chosen.append(entry.model_copy(update={"spacecraft": numbers}))
    return chosen


def _add_for_newcomers(
    editor: ConfigEditor, key: str, given: Sequence[T], found: list[T], known: list[int], newcomers: list[int]
) -> list[T]:
    """Give the new spacecraft their missions or targets, and keep them out of the others. Return the entries added."""
    for position, entry in enumerate(given):
        place = ("context", key, position, "spacecraft")
        sharing: list[int] = [number for each in found if _is_same(each, entry) for number in each.spacecraft]
        if entry.spacecraft:
            for number in sharing:
                editor.append(place, number)
        elif known and set(newcomers) - set(sharing):
            editor.set(place, [*known, *sharing])
    added = [each for each in found if not any(_is_same(each, entry) for entry in given)]
    for each in added:
        editor.append(("context", key), _settings(each))
    return added


def _add_further_target(editor: ConfigEditor, look: FirstLook, target: Target, update: ContextUpdate) -> None:
    """Add a target that the label of a new file names, for a spacecraft that has products already."""
    same = [each for each in update.targets if _is_same(each, target)]
    goes_with_them = any(not each.spacecraft or set(target.spacecraft) <= set(each.spacecraft) for each in same)
    # A row can choose any target, but a PDS3 label only one that goes with its spacecraft.
    if target.lid == catalog().unknown_target.lid or goes_with_them or (same and look.config.index_settings):
        return
    if older := _older_recording_labelled(look, target):
        update.notes.append(
            f"New files' labels name the target {target.name}. It was not added, as that would also change the product "
            f"of {older.tape}, whose label names it too. Add it yourself, and give each file's `target` in the index."
        )
        return
    entry = target.model_copy(update={"only_if_named": True, "by_label": False})
    has_other_spacecraft = {each.number for each in look.config.context.spacecraft} != set(entry.spacecraft)
    editor.append(("context", "targets"), _settings(entry, leave_out=set() if has_other_spacecraft else {"spacecraft"}))
    update.targets.append(entry)
    update.added.append(f"target {target.name}")


def _older_recording_labelled(look: FirstLook, target: Target) -> Recording | None:
    """Return a recording that has a product already, and that would take this target from its PDS3 label."""
    survey = look.survey
    for each in survey.recordings:
        is_named = any(same_name(name, target.name) for name in survey.credit_of(each).targets)
        if is_named and not look.is_new(each) and not survey.settings_of(each).targets:
            return each
    return None


def _is_same(one: _Entry, other: _Entry) -> bool:
    return one.lid == other.lid if one.lid and other.lid else same_name(one.name, other.name)


def _settings(entry: Section, leave_out: set[str] | None = None) -> dict[str, Any]:
    return entry.model_dump(mode="json", exclude_defaults=True, exclude=leave_out)

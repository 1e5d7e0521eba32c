"""Completing the `context` section of a config as it is read: whatever is given by name is looked up.

A name is sought in the shipped catalog, in NASA's list of registered context products, and among those that the config
declares. `targets` does this for targets, and this module for spacecraft and missions:

    spacecraft: [Lucy]              becomes number 49, code lucy, its LID and its radio instrument
    investigations: [GRAIL]         becomes the mission's registered name, its type and its LID

What the config gives is never overruled, but that a name takes its registered spelling, as validators accept no other.
A name that is not found is no error here, since a new mission may await registration. `config/context_check.py` warns.
"""

from collections.abc import Iterator
from typing import Any, get_args

from dsn2pds.context import names
from dsn2pds.context.catalog import Mission, catalog
from dsn2pds.context.model import InvestigationType
from dsn2pds.context.registry import ContextList, ContextProduct, registered_products
from dsn2pds.context.targets import complete_targets, entries_as_mappings
from dsn2pds.user_input.yaml_source import Location


def complete_context(context: dict[str, Any], declared: ContextList) -> Iterator[tuple[Location, str]]:
    """Fills in what the plain data of a config's `context` leave out. Yields the place and cause of each failure.

    `declared` are the context products that await registration.
    """
    yield from complete_targets(context, declared)
    for number, entry in _named_without_lid(context, "spacecraft"):
        _complete_spacecraft(entry, declared)
        if entry.keys() <= {"name", "lid"}:
            cause = f"the catalog has no spacecraft called {entry['name']!r}. Give its DSN `number` and a `code` too"
            yield ("context", "spacecraft", number), cause
    for _, entry in _named_without_lid(context, "investigations"):
        _complete_investigation(entry, declared)


def _named_without_lid(context: dict[str, Any], section: str) -> list[tuple[int, dict[str, Any]]]:
    """The entries of a section that are to be looked up, each with its place. Malformed ones are left to the model."""
    return [
        (number, entry)
        for number, entry in enumerate(entries_as_mappings(context, section))
        if isinstance(entry, dict) and isinstance(entry.get("name"), str) and not entry.get("lid")
    ]


def _complete_spacecraft(entry: dict[str, Any], declared: ContextList) -> None:
    missions = [each for each in catalog().missions if _is_one_of(entry["name"], each.spacecraft_names)]
    if not missions and (product := _only_product(entry["name"], "instrument_host", declared)):
        entry |= {"name": _spelling(entry["name"], product), "lid": product.lid}
        missions = [each for each in catalog().missions if each.spacecraft.lid == product.lid]
    if missions:
        known = missions[0].spacecraft.model_dump(exclude_defaults=True)
        entry |= {key: value for key, value in known.items() if not entry.get(key)}
        entry["name"] = _kept_or(entry["name"], known["name"])


def _complete_investigation(entry: dict[str, Any], declared: ContextList) -> None:
    """A mission may also be called by its spacecraft's name, as Clementine is.

    PDS4 allows no investigation without a LID, so one that is not found cites the catalog's placeholder.
    """
    name = entry["name"]
    if product := _only_product(name, "investigation", declared):
        entry |= {"name": _spelling(name, product), "lid": product.lid}
        if types := [each.title() for each in product.types if each.title() in get_args(InvestigationType)]:
            entry.setdefault("type", types[0])
    elif mission := _catalog_mission(name):
        entry |= {"name": _kept_or(name, mission.investigation.name), "lid": mission.investigation.lid}
    else:
        entry["lid"] = catalog().unknown_investigation.lid


def _catalog_mission(name: str) -> Mission | None:
    for mission in catalog().missions:
        if _is_one_of(name, [mission.investigation.name, *mission.spacecraft_names]):
            return mission
    return None


def _only_product(name: str, kind: str, declared: ContextList) -> ContextProduct | None:
    """The registered or declared product of this kind that the name stands for, if it stands for just one."""
    found = names.find_named(name, names.of_kind(kind, declared | registered_products()))
    return found[0] if len(found) == 1 else None


def _is_one_of(name: str, known: list[str]) -> bool:
    return any(names.same_name(name, each) for each in known)


def _spelling(name: str, product: ContextProduct) -> str:
    return _kept_or(name, names.registered_spelling(name, product))


def _kept_or(given: str, registered: str) -> str:
    """The registered name, unless the config's differs from it only by not being in capitals."""
    is_better = registered.isupper() and not given.islower() and given.strip().casefold() == registered.casefold()
    return given if is_better else registered

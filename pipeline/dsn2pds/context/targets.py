"""Completing a target that is given by its name alone."""

import typing
from collections.abc import Iterator
from typing import Any

from dsn2pds.context import names
from dsn2pds.context.catalog import catalog
from dsn2pds.context.model import Target, TargetType
from dsn2pds.context.registry import ContextList, ContextProduct, registered_products, why_not_registered
from dsn2pds.user_input.yaml_source import Location
from dsn2pds.wording import listed


class TargetList:
    """The targets that NASA has registered, or without its list those of the shipped catalog."""

    def __init__(self, registered: ContextList, declared: ContextList | None = None) -> None:
        self._is_whole = bool(registered)
        self._products = (declared or {}) | (registered or _shipped())

    def find(self, name: str, kind: str = "") -> Target:
        """Raises LookupError with the cause."""
        choices = [each for each in names.of_kind("target", self._products) if _type_of(each, kind)]
        found = names.find_named(name, choices)
        if found[1:]:
            lids = listed(each.lid for each in found[:5])
            raise LookupError(f"{name!r} fits several registered targets: {lids}. Give its `type` or its `lid`")
        if found:
            return _as_target(found[0], name, kind)
        if not self._is_whole:
            raise LookupError(f"{name!r} cannot be looked up without NASA's list. Run `dsn2pds schemas fetch`")
        near = names.similar_names(name, choices)
        hint = f" Did you mean {' or '.join(map(repr, near))}?" if near else ""
        raise LookupError(f"no registered target is called {name!r}.{hint} One that is not registered needs its `type`")

    def with_lid(self, lid: str, name: str) -> Target:
        product = self._products.get(lid)
        if product and _type_of(product):
            return _as_target(product, name or lid.rpartition(".")[2])
        unknown = self._is_whole and not product
        raise LookupError(why_not_registered(lid, self._products, name) if unknown else "give its `name` and `type`")


def _shipped() -> ContextList:
    targets = [*catalog().targets, catalog().unknown_target]
    return {str(each.lid): ContextProduct(str(each.lid), "", [each.name], [each.type]) for each in targets}


def _type_of(product: ContextProduct, wanted: str = "") -> str:
    types = (each.title() for each in product.types)
    return next((each for each in types if each in typing.get_args(TargetType) and wanted.title() in ("", each)), "")


def _as_target(product: ContextProduct, name: str, kind: str = "") -> Target:
    values = {"name": names.registered_spelling(name, product), "type": _type_of(product, kind), "lid": product.lid}
    return Target.model_validate(values)


def complete_targets(context: dict[str, Any], declared: ContextList) -> Iterator[tuple[Location, str]]:
    """Fills in, in a config's plain data, what its targets leave out. Yields the place and cause of each failure."""
    entries = entries_as_mappings(context, "targets")
    wanting = [(number, entry) for number, entry in enumerate(entries) if _wants_completing(entry)]
    if not wanting:
        return
    targets = TargetList(registered_products(), declared)
    for number, entry in wanting:
        name, kind, lid = (entry.get(key, "").strip() for key in ("name", "type", "lid"))
        try:
            found = targets.with_lid(lid.lower(), name) if lid else targets.find(name, kind)
        except LookupError as error:
            # A name and a type are a whole target, which needs no context product.
            if not (name and kind):
                yield ("context", "targets", number), str(error)
            continue
        entry |= {"name": found.name, "type": kind or found.type, "lid": found.lid}


def entries_as_mappings(context: dict[str, Any], section: str) -> list[Any]:
    """The entries of one section of a config's plain `context`, in which each bare name has become `{name: ...}`.

    One text may hold several names, parted by semicolons. A section that is no list is left for the model to refuse.
    """
    given = context.get(section)
    if isinstance(given, str):
        given = [name for name in given.split(";") if name.strip()]
    if not isinstance(given, list):
        return []
    entries = [{"name": each} if isinstance(each, str) else each for each in given]
    context[section] = entries
    return entries


def _wants_completing(entry: Any) -> bool:
    """Whether an entry has a name or a LID to look up, and lacks one of name, LID and type."""
    given = [entry.get(key, "") for key in ("name", "lid", "type")] if isinstance(entry, dict) else [None]
    return all(isinstance(each, str) for each in given) and any(given[:2]) and not all(given)

"""Checks references to context products against NASA's list of the registered ones."""

import re
from pathlib import Path

from dsn2pds.context.registry import (
    CONTEXT_LIST,
    ContextList,
    ContextProduct,
    look_up,
    read_context_list,
    why_not_registered,
)
from dsn2pds.validation.report import Log, shorten
from dsn2pds.validation.summary import Reference, Summary

NOT_FOUND = "label.context_ref_not_found"
_TO_CONTEXT = re.compile(
    r"is_.*|.*_to_(target|investigation|instrument|instrument_host|facility|telescope|airborne|laboratory|observatory"
    r"|other|context)"
)


def check_context(products: list[Summary], folder: Path, declared: ContextList, log: Log) -> None:
    cited = [
        (product.label, r)
        for product in products
        for r in product.references
        if _TO_CONTEXT.fullmatch(r.reference_type)
    ]
    listed = [
        (p.inventory, m) for p in products for m in p.members if m.status == "S" and ":pds:context:" in m.identifier
    ]
    if not cited and not listed:
        return
    try:
        registered = read_context_list((folder / CONTEXT_LIST).read_bytes())
    except (OSError, ValueError) as error:
        cause = "is missing" if isinstance(error, FileNotFoundError) else f"cannot be used ({error})"
        log.cannot_check("context products", f"{folder / CONTEXT_LIST} {cause}; run `dsn2pds schemas fetch`")
        return
    lookup = _Lookup(registered, declared, log)
    for label, reference in cited:
        if product := lookup.find(reference.identifier, label):
            _check_name_and_type(reference, product, log.about(label))
        else:
            log.about(label).error(NOT_FOUND, lookup.explain(reference.identifier, reference.name))
    for inventory, member in listed:
        if inventory and not lookup.find(member.identifier, inventory):
            log.about(inventory).warning(NOT_FOUND, lookup.explain(member.identifier), record=member.record)


class _Lookup:
    def __init__(self, registered: ContextList, declared: ContextList, log: Log) -> None:
        self._registered, self._declared, self._log = registered, declared, log
        self._awaited: set[str] = set()
        self._explained: dict[str, str] = {}

    def find(self, identifier: str, file: str) -> ContextProduct | None:
        """Warns once of each product that is only declared."""
        if product := look_up(identifier, self._registered):
            return product
        product = look_up(identifier, self._declared)
        if product and product.lid not in self._awaited:
            self._awaited.add(product.lid)
            message = f"{identifier} is declared, but awaits registration; ask your PDS node to register it"
            self._log.about(file).warning("label.context_ref_awaits_registration", message)
        return product

    def explain(self, identifier: str, name: str = "") -> str:
        if identifier not in self._explained:
            self._explained[identifier] = why_not_registered(identifier, self._registered, name) + (
                "; if it awaits registration, declare it with --add-context-products, or in a config with "
                "context.add_context_products"
            )
        return self._explained[identifier]


def _check_name_and_type(reference: Reference, product: ContextProduct, log: Log) -> None:
    claims = [("name", reference.name, product.names)]
    # The type of a component is its role, such as Host, and not the type of the product.
    if reference.holder != "Observing_System_Component":
        claims.append(("type", reference.type, product.types))
    for attribute, value, allowed in claims:
        if value and allowed and allowed != ["N/A"] and value.casefold() not in map(str.casefold, allowed):
            message = f"the {attribute} of {reference.identifier} is registered as {shorten(' or '.join(allowed), 300)}"
            log.warning("label.context_ref_mismatch", message, value=value)

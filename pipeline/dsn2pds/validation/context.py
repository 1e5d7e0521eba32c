"""Checks references to context products against NASA's list of the registered ones."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from dsn2pds.validation.files import version_order
from dsn2pds.validation.report import Log, shorten
from dsn2pds.validation.summary import Reference, Summary

CONTEXT_LIST = "registered_context_products.json"
_TO_CONTEXT = re.compile(
    r"is_.*|.*_to_(target|investigation|instrument|instrument_host|facility|telescope|airborne|laboratory|observatory"
    r"|other|context)"
)


@dataclass(frozen=True)
class Registered:
    version: str
    names: list[str]
    types: list[str]


def read_context_list(text: bytes) -> dict[str, Registered]:
    """The latest version of each product, by LID. Raises ValueError if the text is not such a list."""
    try:
        entries = sorted(json.loads(text)["Product_Context"], key=lambda e: version_order(e["lidvid"].split("::")[-1]))
        return {
            entry["lidvid"].partition("::")[0]: Registered(
                entry["lidvid"].partition("::")[2], _as_list(entry.get("name")), _as_list(entry.get("type"))
            )
            for entry in entries
        }
    except (KeyError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError("it is not a list of context products") from error


def _as_list(value: object) -> list[str]:
    return [" ".join(str(item).split()) for item in (value if isinstance(value, list) else [value]) if item]


def check_context(products: list[Summary], folder: Path, log: Log) -> None:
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
    for label, reference in cited:
        if entry := _look_up(reference.identifier, registered):
            _check_name_and_type(reference, entry, log.about(label))
        else:
            log.about(label).error(
                "label.context_ref_not_found", f"{reference.identifier} is not a registered context product"
            )
    for inventory, member in listed:
        if inventory and not _look_up(member.identifier, registered):
            message = f"{member.identifier} is not a registered context product"
            log.about(inventory).warning("label.context_ref_not_found", message, record=member.record)


def _look_up(identifier: str, registered: dict[str, Registered]) -> Registered | None:
    lid, _, version = identifier.partition("::")
    entry = registered.get(lid)
    return entry if entry and version_order(version) <= version_order(entry.version) else None


def _check_name_and_type(reference: Reference, entry: Registered, log: Log) -> None:
    claims = [("name", reference.name, entry.names)]
    # The type of a component is its role, such as Host, and not the type of the product.
    if reference.holder != "Observing_System_Component":
        claims.append(("type", reference.type, entry.types))
    for attribute, value, allowed in claims:
        if value and allowed and allowed != ["N/A"] and value.casefold() not in map(str.casefold, allowed):
            message = f"the {attribute} of {reference.identifier} is registered as {shorten(' or '.join(allowed), 300)}"
            log.warning("label.context_ref_mismatch", message, value=value)

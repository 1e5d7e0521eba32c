"""NASA's list of registered context products, and the user's own lists of those that await registration."""

import difflib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.validation.files import version_order

CONTEXT_LIST = "registered_context_products.json"
FORM = '{"Product_Context": [{"name": ["..."], "type": ["..."], "lidvid": "urn:nasa:pds:context:...::1.0"}]}'
MOST_SUGGESTIONS = 3


@dataclass(frozen=True)
class ContextProduct:
    lid: str
    version: str
    names: list[str]
    types: list[str]


ContextList = dict[str, ContextProduct]
"""The latest version of each product, by LID."""


def read_context_list(text: bytes) -> ContextList:
    """Raises ValueError if the text is not such a list."""
    try:
        entries = json.loads(text)["Product_Context"]
        products = [_product(entry, number) for number, entry in enumerate(entries, 1)]
    except (KeyError, TypeError, RecursionError) as error:
        raise ValueError("it is not a list of context products") from error
    return {product.lid: product for product in sorted(products, key=lambda each: version_order(each.version))}


def _product(entry: object, number: int) -> ContextProduct:
    if not isinstance(entry, dict) or not isinstance(entry.get("lidvid"), str):
        raise ValueError(f"entry {number} has no lidvid")
    lid, _, version = entry["lidvid"].strip().partition("::")
    return ContextProduct(lid, version, _as_list(entry.get("name")), _as_list(entry.get("type")))


def _as_list(value: object) -> list[str]:
    return [" ".join(str(item).split()) for item in (value if isinstance(value, list) else [value]) if item]


def read_declared(files: Iterable[Path]) -> ContextList:
    """The products in files of the form that `--add-context-products` takes."""
    declared: ContextList = {}
    for file in files:
        try:
            declared |= read_context_list(file.read_bytes())
        except OSError as error:
            raise InputError(f"{file}: the list of context products cannot be read: {error.strerror}") from error
        except ValueError as error:
            raise InputError(f"{file}: {error}; a list of context products has the form {FORM}") from error
    return declared


def look_up(identifier: str, products: ContextList) -> ContextProduct | None:
    lid, _, version = identifier.partition("::")
    product = products.get(lid)
    return product if product and version_order(version) <= version_order(product.version or "1.0") else None


def nearest(identifier: str, registered: ContextList, name: str = "") -> list[str]:
    """The registered LIDs that were most likely meant, the best first."""
    return difflib.get_close_matches(identifier.partition("::")[0], registered, MOST_SUGGESTIONS, 0.85)

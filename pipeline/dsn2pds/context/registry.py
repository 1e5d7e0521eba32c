"""NASA's list of registered context products: where it is kept, what it holds, and what is near an unknown LID."""

import difflib
import functools
import json
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.wording import listed

CONTEXT_LIST = "registered_context_products.json"
SAVED_BY_THE_BUILD = "added_context_products.json"
"""In the report folder, a copy of the list that the config names."""
FORM = '{"Product_Context": [{"name": ["..."], "type": ["..."], "lidvid": "urn:nasa:pds:context:...::1.0"}]}'
MOST_SUGGESTIONS = 3
LEAST_LIKENESS = 0.65


@dataclass(frozen=True)
class ContextProduct:
    lid: str
    version: str
    names: list[str]
    types: list[str]


ContextList = dict[str, ContextProduct]
"""The latest version of each product, by LID."""


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("dsn2pds")


def schema_folder(explicit: Path | None) -> Path:
    """Where NASA's schemas and this list are: the folder given, else DSN2PDS_SCHEMAS, else the user's cache."""
    return Path(explicit or os.environ.get("DSN2PDS_SCHEMAS") or cache_folder() / "pds4").expanduser()


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(int(part) for part in re.findall(r"[0-9]{1,18}", version))


def read_context_list(text: bytes) -> ContextList:
    """Raises ValueError if the text is not such a list."""
    return dict(_parsed(text))


@functools.lru_cache(2)  # a build asks for NASA's list several times
def _parsed(text: bytes) -> ContextList:
    try:
        entries = json.loads(text)["Product_Context"]
        products = [_product(entry, number) for number, entry in enumerate(entries, 1)]
    except (KeyError, TypeError, RecursionError) as error:
        raise ValueError("it is not a list of context products") from error
    return {product.lid: product for product in sorted(products, key=lambda each: _numbers(each.version))}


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


def declared_lists(bundle: Path, given: Sequence[Path]) -> list[Path]:
    """Those given, else the one that the bundle was built with."""
    saved = Path(f"{bundle.resolve()}_report", SAVED_BY_THE_BUILD)
    return list(given) or ([saved] if saved.is_file() else [])


def declared_file(lists: Sequence[Path]) -> str:
    """The lists as one, in the form that NASA's validate takes; empty if they declare nothing."""
    products = [
        {"name": list(each.names), "type": list(each.types), "lidvid": f"{lid}::{each.version or '1.0'}"}
        for lid, each in sorted(read_declared(lists).items())
    ]
    return json.dumps({"Product_Context": products}, indent=2) + "\n" if products else ""


def look_up(identifier: str, products: ContextList) -> ContextProduct | None:
    lid, _, version = identifier.partition("::")
    product = products.get(lid)
    return product if product and _numbers(version) <= _numbers(product.version or "1.0") else None


def kind_of(lid: str) -> str:
    """target, investigation, instrument_host and so on."""
    return lid.partition(":context:")[2].partition(":")[0]


def nearest(identifier: str, registered: ContextList, name: str = "") -> list[str]:
    """The registered LIDs that were most likely meant, the best first. `name` is the one that the label gives."""
    lid = identifier.partition("::")[0].lower()
    # A product that took over a LID lists it among its names.
    if successors := sorted(each.lid for each in registered.values() if lid in each.names and each.lid != lid):
        return successors[:MOST_SUGGESTIONS]
    own = lid.rpartition(":")[2][:255]
    words, spelling = set(re.split("[._-]", own)), difflib.SequenceMatcher(b=own)

    def likeness(product: ContextProduct) -> float:
        spelling.set_seq1(other := product.lid.rpartition(":")[2])
        other_words = set(re.split("[._-]", other))
        if words <= other_words:  # Such as rss.vg1 for vg1.rss.
            score = 1 + len(words) / len(other_words) / 2
        else:
            score = spelling.ratio() if spelling.quick_ratio() > LEAST_LIKENESS else 0
        has_the_name = name.casefold() in map(str.casefold, product.names)
        return score + 0.7 * has_the_name - 0.3 * (kind_of(product.lid) != kind_of(lid))

    ranked = sorted((-likeness(product), product.lid) for product in registered.values())[:MOST_SUGGESTIONS]
    return [each for score, each in ranked if -score > max(LEAST_LIKENESS, -ranked[0][0] - 0.1)]


def why_not_registered(identifier: str, registered: ContextList, name: str = "") -> str:
    message = f"{identifier} is not a registered context product"
    if product := registered.get(identifier.partition("::")[0]):
        return f"{message}; its latest version is {product.version}"
    if lids := nearest(identifier, registered, name):
        return f"{message}; the nearest {'is' if len(lids) == 1 else 'are'} {listed(lids)}"
    return message


def registered_products() -> ContextList:
    """Empty if the list is not at hand, which validation reports."""
    try:
        return read_context_list((schema_folder(None) / CONTEXT_LIST).read_bytes())
    except (OSError, ValueError):
        return {}

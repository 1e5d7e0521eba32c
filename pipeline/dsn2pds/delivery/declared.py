"""Context products that await registration: the node needs their list to check a delivery."""

import json
from collections.abc import Sequence
from pathlib import Path

from dsn2pds.registry import read_declared

SAVED_BY_THE_BUILD = "added_context_products.json"
"""In the report folder, a copy of the list that the config names."""


def declared_lists(bundle: Path, given: Sequence[Path]) -> list[Path]:
    """Those given, else the one that the bundle was built with."""
    saved = Path(f"{bundle.resolve()}_report", SAVED_BY_THE_BUILD)
    return list(given) or [saved] * saved.is_file()


def declared_file(lists: Sequence[Path]) -> str:
    """The lists as one, in the form that NASA's validate takes; empty if they declare nothing."""
    products = [
        {"name": list(each.names), "type": list(each.types), "lidvid": f"{lid}::{each.version or '1.0'}"}
        for lid, each in sorted(read_declared(lists).items())
    ]
    return json.dumps({"Product_Context": products}, indent=2) + "\n" if products else ""

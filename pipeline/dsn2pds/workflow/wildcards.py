"""The Snakefile's wildcard constraints, which say which rule makes which file."""

import re
from collections.abc import Iterable

from dsn2pds.formats import all_formats
from dsn2pds.plan.naming import BROWSE
from dsn2pds.workflow.outputs import Outputs


def wildcard_constraints(outputs: Outputs) -> dict[str, str]:
    """Return a regular expression for each wildcard."""
    formats = all_formats().values()
    data = f"{_any_of(each.collection for each in formats)}/[^/]+"
    extensions = [name for each in formats for name in (each.extension, each.companion_extension) if name]

    def made_by(rule: str) -> str:
        return _any_of(name for name, output in outputs.items() if output.rule == rule)

    return {
        "binary": rf"{data}\.{_any_of(extensions)}",
        "table": rf"(?![^/]+/collection_){data}\.(?!xml)[a-z]+",
        "plot": rf"{BROWSE}/[^/]+\.pdf",
        "supplied": made_by("archive_ancillary"),
        "generated": made_by("write_guide"),
        "signal": made_by("measure_signal"),
        "product": "[^/]+/(?!collection_)[^/]+",
        "collection": "[^/.]+",
        "kept": "[^/]+",
    }


def _any_of(names: Iterable[str]) -> str:
    return f"(?:{'|'.join(map(re.escape, sorted(set(names)))) or '(?!)'})"

"""Keeps one product's result until its files, the schemas, the tools or this code change."""

import hashlib
import json
import os
from dataclasses import asdict
from functools import cache
from pathlib import Path

from dsn2pds.context.registry import schema_folder
from dsn2pds.validation.files import stamp
from dsn2pds.validation.summary import Options, Summary
from dsn2pds.validation.tools.java import VERAPDF

LIBRARIES = ("elementpath", "lxml", "numpy", "pikepdf")


def fingerprint(schemas: Path | None = None) -> str:
    """Changes whenever the same bundle might get another verdict. It reads no schema, so it is cheap."""
    folder = schema_folder(schemas).absolute()
    rules = [
        (str(path), stamp(path))
        for place, _, names in sorted(os.walk(folder, followlinks=True))
        for path in (Path(place, name) for name in sorted(names))
        if path.suffix in (".xsd", ".sch", ".json")
    ]
    return hashlib.sha256(repr((_code_digest(), rules, VERAPDF.can_run)).encode()).hexdigest()


@cache
def _code_digest() -> str:
    from importlib.metadata import version

    code = [path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))]
    return hashlib.sha256(repr((code, [version(name) for name in LIBRARIES])).encode()).hexdigest()


class SavedResults:
    """Make it before checking, so that a change of the schemas meanwhile is seen."""

    def __init__(self, options: Options) -> None:
        self._root, self._key = options.root, f"{fingerprint(options.schemas)} {options}"

    def save(self, summary: Summary, file: Path) -> None:
        file.parent.mkdir(parents=True, exist_ok=True)
        draft = file.with_name(f"{file.name}.{os.getpid()}.part")
        draft.write_text(json.dumps({"key": self._key, "product": asdict(summary)}))
        draft.replace(file)

    def load(self, file: Path) -> Summary | None:
        """None unless the result still holds."""
        try:
            kept = json.loads(file.read_bytes())
            summary = Summary.from_dict(kept["product"])
            unchanged = all(stamp(self._root / name) == old for name, old in summary.stamps.items())
            return summary if kept["key"] == self._key and summary.stamps and unchanged else None
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None  # A missing or damaged result only costs time.

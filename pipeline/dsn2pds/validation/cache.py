"""Keeps each product's result until its files, the schemas or this code change."""

import hashlib
import json
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from dsn2pds.validation.summary import Options, Summary


def stamp(path: Path) -> list[int]:
    """The change time cannot be set back, so it betrays an edit that keeps the size and the modification time."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return []
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


class ResultCache:
    def __init__(self, file: Path, options: Options) -> None:
        self.file, self.root = file, options.root
        code = [path.read_text("utf-8") for path in sorted(Path(__file__).parent.rglob("*.py"))]
        libraries = [version(name) for name in ("elementpath", "lxml", "numpy", "pikepdf")]
        rules = [
            (str(path), stamp(path)) for path in sorted(options.schemas.rglob("*")) if path.suffix in (".xsd", ".sch")
        ]
        self.key = hashlib.sha256(repr((code, libraries, rules, options)).encode()).hexdigest()

    def still_valid(self) -> dict[str, Summary]:
        try:
            kept = json.loads(self.file.read_bytes())
            summaries = map(Summary.from_dict, kept["products"] if kept["key"] == self.key else [])
            return {summary.label: summary for summary in summaries if self._is_current(summary)}
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return {}  # A missing or damaged cache only costs time.

    def _is_current(self, summary: Summary) -> bool:
        return bool(summary.stamps) and all(stamp(self.root / name) == old for name, old in summary.stamps.items())

    def keep(self, summaries: list[Summary]) -> None:
        self.file.parent.mkdir(parents=True, exist_ok=True)
        draft = self.file.with_name(self.file.name + ".part")
        draft.write_text(json.dumps({"key": self.key, "products": [asdict(summary) for summary in summaries]}))
        draft.replace(self.file)

"""Finds the labels that a bundle or a collection lists, among all those in its folder."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from dsn2pds.validation.files import beside, version_order
from dsn2pds.validation.label import LabelError, read_label


class _Entry(NamedTuple):
    label: str
    version: str


class LabelIndex:
    def __init__(self, root: Path, labels: list[str]) -> None:
        self._versions: dict[str, list[_Entry]] = defaultdict(list)
        self.described = set(labels)
        """The labels, and the files that they describe."""
        for name in labels:
            try:
                label = read_label(root / name)
                self._versions[label.lid].append(_Entry(name, label.version))
                self.described.update(beside(name, area.name) for area in label.file_areas)
            except LabelError:
                lid, version = _identity_in_broken_label(root / name)
                self._versions[lid].append(_Entry(name, version))

    def find(self, identifier: str) -> list[str]:
        """A LID stands for its latest version. There are several labels only if they claim the same LIDVID."""
        lid, _, version = identifier.partition("::")
        entries = self._versions.get(lid, []) if lid else []
        wanted = version or max((entry.version for entry in entries), key=version_order, default="")
        return [entry.label for entry in entries if entry.version == wanted]


def _identity_in_broken_label(path: Path) -> tuple[str, str]:
    """So that a member is reported as broken, and not only as missing."""
    try:
        with path.open("rb") as stream:
            text = stream.read(2**16).decode("latin-1")
    except OSError:
        text = ""
    lid, version = (re.search(rf"{name}>\s*([^<\s]+)", text) for name in ("logical_identifier", "version_id"))
    return lid[1] if lid else "", version[1] if version else ""

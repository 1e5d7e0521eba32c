"""Verifies a checksum manifest, as md5sum, pds-deep-archive or a delivery has it (DPH 13.1.2)."""

import codecs
import os
import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from dsn2pds.errors import InputError
from dsn2pds.validation.files import is_litter, is_plain_file, md5_of
from dsn2pds.validation.report import Log

MAX_LINE_BYTES = 8192
_FORMS = (
    re.compile(rb"(?P<escaped>\\?)(?P<md5>[0-9A-Fa-f]{32})(?: \*|[ \t]+)(?P<name>[^\0]+)"),
    re.compile(rb"(?P<escaped>\\?)MD5 ?\((?P<name>[^\0]+)\) ?= (?P<md5>[0-9A-Fa-f]{32})"),
)
_ESCAPES = {b"\\\\": b"\\", b"\\n": b"\n", b"\\r": b"\r"}


class Manifest(NamedTuple):
    checksums: dict[str, str]
    """By path in the folder that is checked."""
    top: str
    """What stands for that folder at the start of the manifest's own paths, if anything."""
    elsewhere: list[str]
    """The paths that do not start so."""


def read_entries(path: Path) -> dict[PurePosixPath, str]:
    entries: dict[PurePosixPath, str] = {}
    if not is_plain_file(path):
        raise InputError(f"{path}: no such checksum file")
    with path.open("rb") as stream:
        for number, line in enumerate(iter(lambda: stream.readline(MAX_LINE_BYTES), b""), 1):
            text = line.removeprefix(codecs.BOM_UTF8).rstrip()
            if not text or text.startswith(b"#"):
                continue
            if not (match := _FORMS[0].fullmatch(text) or _FORMS[1].fullmatch(text)):
                raise InputError(f"{path}: line {number}: expected 32 hexadecimal digits, blanks or a tab, and a path")
            spelt = re.sub(rb"\\[\\nr]", lambda m: _ESCAPES[m[0]], match["name"]) if match["escaped"] else match["name"]
            # No PDS name has a backslash, so it is the separator of Windows.
            name, md5 = PurePosixPath(os.fsdecode(spelt).replace("\\", "/")), match["md5"].decode().lower()
            if entries.setdefault(name, md5) != md5:
                raise InputError(f"{path}: line {number}: {name} is listed twice, with different checksums")
    return entries


def place_manifest(entries: dict[PurePosixPath, str], root: Path, files: Collection[str]) -> Manifest:
    """Its paths may start in the folder or anywhere above, and the folder may have been renamed since."""
    known = set(files)
    tops = Counter(
        name.parts[:depth]
        for name in entries
        for depth in range(len(name.parts))
        if "/".join(name.parts[depth:]) in known
    )

    def merit(top: tuple[str, ...]) -> tuple[int, bool, int]:
        return tops[top], not top or root.parts[-len(top) :] == top, -len(top)

    top = PurePosixPath(*max(tops, key=merit, default=()))
    inside = {name: md5 for name, md5 in entries.items() if name.is_relative_to(top)}
    checksums = {str(name.relative_to(top)): md5 for name, md5 in inside.items()}
    return Manifest(checksums, str(top) if top.parts else "", [str(name) for name in entries if name not in inside])


def check_listed(manifest: Manifest, root: Path, files: list[str], known: dict[str, str], log: Log) -> None:
    """Each of `files` must be in the manifest. `known` holds the checksums already computed."""
    for name in files:
        if name not in manifest.checksums:
            log.about(name).error("manifest.missing_checksum", "the checksum manifest does not list this file")
        elif is_plain_file(root / name):
            md5 = known.get(name) or md5_of(root / name)
            if md5 != manifest.checksums[name]:
                message = f"its MD5 is {md5}; the checksum manifest says {manifest.checksums[name]}"
                log.about(name).error("manifest.checksum_mismatch", message)


def check_nothing_is_lost(listed: Collection[str], files: list[str], log: Log) -> None:
    for name in sorted(set(listed) - set(files)):
        if not is_litter(name):
            log.about(name).error("manifest.missing_file", "the checksum manifest lists this file, but it is missing")

"""Verifies a checksum manifest, as it comes with a delivery (DPH 13.1.2)."""

import os
import re
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from dsn2pds.errors import InputError
from dsn2pds.validation.files import is_plain_file, leads_outside, md5_of
from dsn2pds.validation.report import Log

MAX_LINE_BYTES = 8192
_LINE = re.compile(rb"([0-9A-Fa-f]{32}) [ *]([^\0\r\n]+)\r?\n?")


class Manifest(NamedTuple):
    checksums: dict[str, str]
    """By path in the bundle."""
    top: str
    """The name for the bundle's folder with which the manifest's own paths start, if they do."""


def read_manifest(path: Path, root: Path) -> Manifest:
    """Its paths may start in the bundle's folder, or with a name for that folder."""
    entries: dict[PurePosixPath, str] = {}
    if not is_plain_file(path):
        raise InputError(f"{path}: no such checksum file")
    with path.open("rb") as stream:
        for number, line in enumerate(iter(lambda: stream.readline(MAX_LINE_BYTES), b""), 1):
            if not line.strip():
                continue
            if not (match := _LINE.fullmatch(line)):
                raise InputError(f"{path}: line {number}: expected 32 hexadecimal digits, two spaces and a path")
            name, md5 = PurePosixPath(os.fsdecode(match[2])), match[1].decode().lower()
            if entries.setdefault(name, md5) != md5:
                raise InputError(f"{path}: line {number}: {name} is listed twice, with different checksums")
    tops = {name.parts[0] if len(name.parts) > 1 else "" for name in entries}
    if (
        len(tops) == 1
        and (top := tops.pop()) not in ("", "/", "..")
        and (top == root.name or not (root / top).exists())
    ):
        return Manifest({str(name.relative_to(top)): md5 for name, md5 in entries.items()}, top)
    return Manifest({str(name): md5 for name, md5 in entries.items()}, "")


def check_manifest(
    manifest: Manifest, root: Path, files: list[str], known: dict[str, str], whole: bool, log: Log
) -> None:
    """`known` holds the checksums already computed. With `whole`, the manifest may list nothing but `files`."""
    for name in files:
        if name not in manifest.checksums:
            log.about(name).error("manifest.missing_checksum", "the checksum manifest does not list this file")
        elif not leads_outside(root, name) and is_plain_file(root / name):
            md5 = known.get(name) or md5_of(root / name)
            if md5 != manifest.checksums[name]:
                message = f"its MD5 is {md5}; the checksum manifest says {manifest.checksums[name]}"
                log.about(name).error("manifest.checksum_mismatch", message)
    for name in sorted(set(manifest.checksums) - set(files)) if whole else []:
        log.about(name).error(
            "manifest.missing_file", "the checksum manifest lists this file, but it is not in the bundle"
        )

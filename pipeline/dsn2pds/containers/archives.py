"""Which files are archives, and safe paths for their members. Nothing is ever written under a member's name."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import PurePosixPath

from dsn2pds.containers import tar_files, zip_files
from dsn2pds.containers.layers import Stream
from dsn2pds.containers.listing import ArchiveListing
from dsn2pds.wording import printable

_LONGEST_NAME = 1024
# Their members may be stored unchanged, and would be taken for one damaged recording.
_UNREAD_KINDS = {
    "a 7-Zip archive": (0, rb"7z\xbc\xaf\x27\x1c"),
    "a RAR archive": (0, rb"Rar!\x1a\x07"),
    "a cpio archive": (0, rb"07070[127][0-9A-Fa-f]{40}|(?s:\xc7\x71.{18}[^\0]\0.{4}[ -~]+\0)"),
    "an ar archive": (0, rb"!<arch>\n"),
    "an ISO 9660 disc image": (0x8001, rb"CD001\x01"),
    "compressed with compress": (0, rb"\x1f\x9d[\x89-\x90]"),
    "compressed with Zstandard": (0, rb"\x28\xb5\x2f\xfd"),
    "compressed with LZ4": (0, rb"\x04\x22\x4d\x18"),
}
_UNREAD = {kind: (offset, re.compile(pattern)) for kind, (offset, pattern) in _UNREAD_KINDS.items()}


def is_archive(head: bytes) -> bool:
    return zip_files.opens_as_zip(head) or tar_files.is_header(head)


def unread_kind(head: bytes) -> str | None:
    """A kind of container that is known, but not read."""
    return next((kind for kind, (offset, pattern) in _UNREAD.items() if pattern.match(head, offset)), None)


def list_members(stream: Stream, head: bytes) -> ArchiveListing | None:
    """None for what is not an archive."""
    if tar_files.is_tar(stream, head):
        return _with_safe_names(tar_files.list_members(stream))
    listing = zip_files.list_members(stream, head)
    return _with_safe_names(listing) if listing else None


def _with_safe_names(listing: ArchiveListing) -> ArchiveListing:
    """Each member gets a path of its own, inside the archive's."""
    names = [_inside(entry.member.name) for entry in listing.entries]
    folders = {str(parent) for name in names for parent in PurePosixPath(name).parents}
    taken = folders | set(names)
    uses = Counter[str]()
    entries = []
    for entry, name in zip(listing.entries, names, strict=True):
        uses[name] += 1
        if uses[name] > 1 or name in folders:
            while (folder := f"({uses[name]})") in taken:
                uses[name] += 1
            name = f"{folder}/{name}"
        if ".." in re.split(r"[/\\]", entry.member.name):
            listing.notes.append(f"the name {printable(entry.member.name)} would lead outside it; read as {name}")
        entries.append(replace(entry, member=replace(entry.member, name=name)))
    return replace(listing, entries=entries)


def _inside(name: str) -> str:
    steps = re.split(r"[/\\]", printable(name[-_LONGEST_NAME:]))
    return "/".join(step for step in steps if step not in ("", ".", "..")) or "unnamed"

"""Listing the members of tar and zip files. Nothing is ever written under a member's name."""

import re
import struct
import tarfile
import zipfile
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from stat import S_ISLNK

from dsn2pds.containers import limits
from dsn2pds.containers.layers import Compressed, Member, Stream
from dsn2pds.containers.readers import AsFile, RangeReader, chunks_of
from dsn2pds.wording import printable

_LONGEST_NAME = 1024
_TAR_NAME = re.compile(r"\.(tar(\.(gz|bz2|xz))?|t[gx]z|tbz2?)$", re.IGNORECASE)
_ZIP_METHODS = {0: "stored", 8: "deflate", 12: "bzip2", 14: "lzma"}
_ZIP_HEADER = struct.Struct("<4s22xHH")
# Office, OpenDocument, Java and EPUB files are zip files too, but each is one document.
_DOCUMENT_MEMBERS = {"[Content_Types].xml", "mimetype", "META-INF/MANIFEST.MF"}
_NOT_FOLLOWED = "a link or a special file in an archive, which is not followed"
# What tarfile and zipfile have been seen to raise on damaged headers.
_FAULTS = (
    *(tarfile.TarError, zipfile.BadZipFile, struct.error, NotImplementedError, RecursionError),
    *(OSError, EOFError, ValueError, OverflowError, IndexError),
)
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


@dataclass(frozen=True)
class Entry:
    member: Member
    compressed: Compressed | None = None
    error: str = ""
    passed_over: str = ""


@dataclass
class Listing:
    entries: list[Entry] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    """Damage outside the members."""
    notes: list[str] = field(default_factory=list)


def is_archive(head: bytes) -> bool:
    return _is_zip(head) or _is_tar(head)


def unread_kind(head: bytes) -> str | None:
    """A kind of container that is known, but not read."""
    return next((kind for kind, (offset, pattern) in _UNREAD.items() if pattern.match(head, offset)), None)


def list_members(stream: Stream, head: bytes) -> Listing | None:
    """None for what is not an archive."""
    # An archive whose start is damaged still shows by its end, and must not be taken for one recording.
    nbytes = stream.reader.nbytes
    end = stream.reader.read(max(nbytes - 1024, 0), 1024)
    if _is_tar(head) or (end == bytes(1024) and nbytes % 512 == 0 and _TAR_NAME.search(stream.path.name)):
        return _with_safe_names(_list_tar(stream))
    listing = _list_zip(stream) if _is_zip(head) or end[-22:].startswith(b"PK\5\6\0\0\0\0") else None
    return listing and _with_safe_names(listing)


def _is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _is_tar(head: bytes) -> bool:
    if head[257:262] == b"ustar":
        return True
    # The oldest kind has only its checksum to show.
    digits = re.fullmatch(rb" *([0-7]+)[ \0]*", head[148:156])
    return bool(digits and len(head) >= 512 and int(digits[1], 8) == sum(head[:148] + b" " * 8 + head[156:512]))


def _list_tar(stream: Stream) -> Listing:
    listing, archive, end = Listing(), f"the tar file {printable(stream.path.name)}", 0
    try:
        # With ignore_zeros, tarfile reads on past an end mark, but also past a damaged header without a word.
        with tarfile.open(fileobj=AsFile(stream.reader), mode="r:", ignore_zeros=True, encoding="utf-8") as tar:
            for count, info in enumerate(tar, 1):
                if count > limits.MOST_MEMBERS:
                    raise limits.too_many(stream.path)
                if info.size < 0 or tar.offset <= end:
                    raise ValueError("a member's size is negative")
                listing.faults += _outside_members(stream, end, info.offset)
                end = tar.offset
                if not info.isdir():
                    listing.entries.append(_tar_entry(info, archive, stream.reader.nbytes))
    except _FAULTS as error:
        listing.faults.append(f"cannot be read past byte {min(end, stream.reader.nbytes):,} (tar: {error})")
        return listing
    if end == stream.reader.nbytes:
        listing.notes.append("the tar file has no end mark, so later members may have been cut off")
    listing.faults += _outside_members(stream, end, stream.reader.nbytes)
    return listing


def _tar_entry(info: tarfile.TarInfo, archive: str, archive_nbytes: int) -> Entry:
    if info.issym() or info.islnk() or info.isdev():
        return Entry(Member(info.name, archive, info.offset_data, 0), passed_over=_NOT_FOLLOWED)
    stored: list[tuple[int, int]] | None = info.sparse  # type: ignore[assignment]
    pieces = () if stored is None else (*(piece for piece in stored if piece[1] > 0), (info.size, 0))
    nbytes = sum(size for _, size in pieces) if pieces else info.size
    left = max(min(nbytes, archive_nbytes - info.offset_data), 0)
    member = Member(info.name, archive, info.offset_data, left, pieces)
    if left < nbytes:
        return Entry(member, error=f"is cut short at byte {left:,} of {nbytes:,}. Copy the tar file again.")
    return Entry(member) if info.isreg() else Entry(member, passed_over="not a plain file of its tar file")


def _outside_members(stream: Stream, start: int, stop: int) -> list[str]:
    gap = RangeReader(stream.reader, start, stop - start)
    is_comment = _is_tar(header := gap.read(0, 512)) and header[156:157] == tarfile.XGLTYPE
    if is_comment or not any(chunk.strip(b"\0") for chunk in chunks_of(gap)):
        return []
    return [f"the {gap.nbytes:,} bytes from byte {start:,} belong to no member, as a tar header is damaged"]


def _list_zip(stream: Stream) -> Listing | None:
    try:
        with zipfile.ZipFile(AsFile(stream.reader)) as opened:
            infos = opened.infolist()
            directory = opened.start_dir
    except _FAULTS as error:
        return Listing(faults=[f"cannot be read (zip: {error})"])
    if any(info.filename in _DOCUMENT_MEMBERS for info in infos):
        return None
    if len(infos) > limits.MOST_MEMBERS:
        raise limits.too_many(stream.path)
    listing, end = Listing(), 0
    for info in sorted(infos, key=lambda each: each.header_offset):
        entry = _zip_entry(info, stream)
        if not entry.error:
            listing.faults += _unlisted(end, info.header_offset)
            end = entry.member.offset + entry.member.nbytes
        if info.file_size or entry.error or not info.filename.endswith("/"):
            listing.entries.append(entry)
    listing.faults += _unlisted(end, directory)
    if any(entry.error for entry in listing.entries):
        listing.faults = []
    return listing


def _unlisted(start: int, stop: int) -> list[str]:
    """zipfile does not notice a directory that has lost entries. At most 24 bytes describe a member after its data."""
    if stop < start:
        return [f"two members share the bytes from byte {max(stop, 0):,}"]
    return [f"the {stop - start:,} bytes from byte {start:,} are not in the zip file's directory"] * (stop - start > 24)


def _zip_entry(info: zipfile.ZipInfo, stream: Stream) -> Entry:
    member = Member(info.filename, f"the zip file {printable(stream.path.name)}", 0, 0)
    header = stream.reader.read(info.header_offset, _ZIP_HEADER.size) if info.header_offset >= 0 else b""
    if len(header) < _ZIP_HEADER.size or not _is_zip(header):
        return Entry(member, error="its header in the zip file is damaged. Copy that again.")
    offset = info.header_offset + _ZIP_HEADER.size + sum(_ZIP_HEADER.unpack(header)[1:])
    member = replace(member, offset=offset, nbytes=max(min(info.compress_size, stream.reader.nbytes - offset), 0))
    if S_ISLNK(info.external_attr >> 16):
        return Entry(member, passed_over=_NOT_FOLLOWED)
    if info.flag_bits & 1:
        return Entry(member, error="is encrypted. Unpack the zip file first.")
    if info.compress_type not in _ZIP_METHODS:
        return Entry(member, error=f"is packed by zip method {info.compress_type}, which is not read. Unpack it first.")
    method = _ZIP_METHODS[info.compress_type] if member.nbytes else "stored"
    return Entry(member, Compressed(method, nbytes=info.file_size, crc=info.CRC))


def _with_safe_names(listing: Listing) -> Listing:
    """Each member gets a path of its own, inside the archive's."""
    names = [_inside(entry.member.name) for entry in listing.entries]
    folders = {str(parent) for name in names for parent in PurePosixPath(name).parents}
    taken, uses, entries = folders | set(names), Counter[str](), []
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

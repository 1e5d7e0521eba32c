"""Listing the members of a zip file. Section numbers are those of PKWARE's APPNOTE."""

import os
import re
import struct
import zipfile
from dataclasses import dataclass, replace
from stat import S_ISLNK

from dsn2pds.containers import limits
from dsn2pds.containers.layers import ArchiveMember, Compressed, Stream, not_read
from dsn2pds.containers.listing import NOT_FOLLOWED, ArchiveListing, Entry
from dsn2pds.containers.readers import AsFile, RangeReader, is_zero
from dsn2pds.errors import InputError
from dsn2pds.records.source import Reader
from dsn2pds.wording import printable

_MEMBER_MARK = b"PK\3\4"
_END_MARK = b"PK\5\6"
_ZIP64_LOCATOR_MARK = b"PK\6\7"
# A split zip opens with the first of these; one that proved to need only one piece, with either (8.5.3, 8.5.4).
_SPLIT_MARK = b"PK\7\x08"
_UNSPLIT_MARK = b"PK00"
_OPENINGS = (_MEMBER_MARK, _END_MARK, _SPLIT_MARK + _MEMBER_MARK, _UNSPLIT_MARK + _MEMBER_MARK)
_MEMBER_HEADER = struct.Struct("<4s22xHH")
_END_RECORD = struct.Struct("<4xH14xH")
_ZIP64_LOCATOR = struct.Struct("<4s12xI")
_LONGEST_COMMENT = 0xFFFF
_LONGEST_DESCRIPTOR = 24
"""What may describe a member after its data."""
_METHODS = {0: "stored", 8: "deflate", 12: "bzip2", 14: "lzma"}
# Office, OpenDocument, Java and EPUB files are zip files too, but each is one document.
_DOCUMENT_MEMBERS = {"[Content_Types].xml", "mimetype", "META-INF/MANIFEST.MF"}
# What zipfile has been seen to raise on damaged headers.
_FAULTS = (zipfile.BadZipFile, struct.error, NotImplementedError, OSError, EOFError, ValueError, OverflowError)


@dataclass(frozen=True)
class _End:
    """What a zip file's last record tells."""

    pieces: int
    stop: int
    """Where its comment ends."""


def opens_as_zip(head: bytes) -> bool:
    return head.startswith(_OPENINGS)


def list_members(stream: Stream, head: bytes) -> ArchiveListing | None:
    """None for what is no zip file, or is one document. A zip file is defined by its end, whatever comes before."""
    end = _find_end(stream.reader)
    rest = RangeReader(stream.reader, end.stop if end else 0, stream.reader.nbytes)
    if end and not opens_as_zip(head) and (end.stop > stream.reader.nbytes or not is_zero(rest)):
        end = None
    _refuse_a_piece(stream, head, end)
    if not end and not opens_as_zip(head):
        return None
    try:
        with zipfile.ZipFile(AsFile(stream.reader)) as opened:
            infos = opened.infolist()
            directory = opened.start_dir
    except _FAULTS as error:
        return ArchiveListing(faults=[f"cannot be read (zip: {error})"])
    if any(info.filename in _DOCUMENT_MEMBERS for info in infos):
        return None
    if len(infos) > limits.MOST_MEMBERS:
        raise limits.too_many(stream.path)
    listing = _listing(stream, head, sorted(infos, key=lambda info: info.header_offset), directory)
    if end and not is_zero(rest):
        listing.notes.append(not_read("follows its end", end.stop, rest.nbytes))
    return listing


def _find_end(reader: Reader) -> _End | None:
    most_nbytes = _ZIP64_LOCATOR.size + _END_RECORD.size + _LONGEST_COMMENT
    start = max(reader.nbytes - most_nbytes, 0)
    tail = reader.read(start, most_nbytes)
    at = tail.rfind(_END_MARK, 0, max(len(tail) - _END_RECORD.size + len(_END_MARK), 0))
    if at < 0:
        return None
    last_piece, comment_nbytes = _END_RECORD.unpack_from(tail, at)
    pieces = last_piece + 1
    if at >= _ZIP64_LOCATOR.size:
        mark, zip64_pieces = _ZIP64_LOCATOR.unpack_from(tail, at - _ZIP64_LOCATOR.size)
        if mark == _ZIP64_LOCATOR_MARK:
            pieces = zip64_pieces
    return _End(pieces, start + at + _END_RECORD.size + comment_nbytes)


def _refuse_a_piece(stream: Stream, head: bytes, end: _End | None) -> None:
    """A piece from the middle has no mark of its own, so there the name must tell."""
    path = stream.path
    if re.search(r"\.zip\.\d{3}$", path.name, re.IGNORECASE) and not (end and opens_as_zip(head)):
        cure = "Join the pieces in order with `cat`"
    elif end.pieces > 1 if end else (head.startswith(_SPLIT_MARK + _MEMBER_MARK) or _is_named_as_piece(stream)):
        cure = f"Join the pieces with `zip -s 0 {printable(path.stem)}.zip --out whole.zip`"
    else:
        return
    raise InputError(f"{path}: is one piece of a split zip file. {cure}, and put the result in their place.")


def _is_named_as_piece(stream: Stream) -> bool:
    """NAME.z01, NAME.z02 and so on lie beside NAME.zip. In an archive, where that cannot be asked, the name will do."""
    if not re.fullmatch(r"\.z\d{2,}", stream.path.suffix, re.IGNORECASE):
        return False
    last_pieces = [stream.path.with_suffix(suffix) for suffix in (".zip", ".ZIP")]
    return stream.path != stream.file or any(map(os.path.isfile, last_pieces))


def _listing(stream: Stream, head: bytes, infos: list[zipfile.ZipInfo], directory: int) -> ArchiveListing:
    listing = ArchiveListing()
    # A prefix that opens like a member is one that the directory has lost.
    end = max(infos[0].header_offset, 0) if infos and not opens_as_zip(head) else 0
    if end:
        listing.notes.append(not_read("comes before its first member", 0, end))
    for info in infos:
        entry = _entry(info, stream)
        if not entry.error:
            listing.faults += _faults_between(end, info.header_offset)
            end = entry.member.offset + entry.member.nbytes
        if info.file_size or entry.error or not info.filename.endswith("/"):
            listing.entries.append(entry)
    listing.faults += _faults_between(end, directory)
    if any(entry.error for entry in listing.entries):
        listing.faults = []
    return listing


def _faults_between(start: int, stop: int) -> list[str]:
    """zipfile does not notice a directory that has lost entries."""
    if stop < start:
        return [f"two members share the bytes from byte {max(stop, 0):,}"]
    if stop - start > _LONGEST_DESCRIPTOR:
        return [f"the {stop - start:,} bytes from byte {start:,} are not in the zip file's directory"]
    return []


def _entry(info: zipfile.ZipInfo, stream: Stream) -> Entry:
    member = ArchiveMember(info.filename, f"the zip file {printable(stream.path.name)}", 0, 0)
    header = stream.reader.read(info.header_offset, _MEMBER_HEADER.size) if info.header_offset >= 0 else b""
    if len(header) < _MEMBER_HEADER.size or not header.startswith(_MEMBER_MARK):
        return Entry(member, error="its header in the zip file is damaged. Copy that again.")
    _, name_nbytes, extra_nbytes = _MEMBER_HEADER.unpack(header)
    offset = info.header_offset + _MEMBER_HEADER.size + name_nbytes + extra_nbytes
    member = replace(member, offset=offset, nbytes=max(min(info.compress_size, stream.reader.nbytes - offset), 0))
    if S_ISLNK(info.external_attr >> 16):
        return Entry(member, passed_over=NOT_FOLLOWED)
    if info.flag_bits & 1:
        return Entry(member, error="is encrypted. Unpack the zip file first.")
    if info.compress_type not in _METHODS:
        return Entry(member, error=f"is packed by zip method {info.compress_type}, which is not read. Unpack it first.")
    method = _METHODS[info.compress_type] if member.nbytes else "stored"
    return Entry(member, Compressed(method, nbytes=info.file_size, crc=info.CRC))

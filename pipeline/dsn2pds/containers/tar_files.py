"""Listing the members of a tar file."""

import re
import struct
import tarfile
from collections.abc import Iterator

from dsn2pds.containers import limits
from dsn2pds.containers.layers import ArchiveMember, Stream, not_read
from dsn2pds.containers.listing import NOT_FOLLOWED, ArchiveListing, Entry
from dsn2pds.containers.readers import AsFile, RangeReader, is_zero
from dsn2pds.records.source import Reader
from dsn2pds.wording import printable

_END_MARK = bytes(2 * tarfile.BLOCKSIZE)
_TAR_NAME = re.compile(r"\.(tar(\.(gz|bz2|xz))?|t[gx]z|tbz2?)$", re.IGNORECASE)
# What tarfile has been seen to raise on damaged headers.
_FAULTS = (tarfile.TarError, struct.error, RecursionError, OSError, EOFError, ValueError, OverflowError, IndexError)


def is_header(block: bytes) -> bool:
    if block[257:262] == b"ustar":
        return True
    # The oldest kind has only its checksum to show.
    digits = re.fullmatch(rb" *([0-7]+)[ \0]*", block[148:156])
    if not digits or len(block) < tarfile.BLOCKSIZE:
        return False
    return int(digits[1], 8) == sum(block[:148] + b" " * 8 + block[156 : tarfile.BLOCKSIZE])


def is_tar(stream: Stream, head: bytes) -> bool:
    """One whose start is damaged still shows by its name and its end, and must not be taken for one recording."""
    if is_header(head):
        return True
    nbytes = stream.reader.nbytes
    if not _TAR_NAME.search(stream.path.name) or nbytes % tarfile.BLOCKSIZE:
        return False
    return _is_end_mark(stream.reader, max(nbytes - len(_END_MARK), 0))


def list_members(stream: Stream) -> ArchiveListing:
    """Past the end mark, only whole members that follow straight on count, as when two tar files were joined."""
    reader = stream.reader
    listing = ArchiveListing()
    end = 0
    is_past_end_mark = False
    next_name = ""
    try:
        for info, member_end in _headers(stream):
            entry = _entry(info, stream)
            faults = _faults_between(reader, end, info.offset)
            if is_past_end_mark and (faults or entry.error):
                next_name = info.name
                break
            listing.faults += faults
            if not info.isdir():
                listing.entries.append(entry)
            end = member_end
            is_past_end_mark = is_past_end_mark or _is_end_mark(reader, end)
    except _FAULTS as error:
        if not is_past_end_mark:
            listing.faults.append(f"cannot be read past byte {min(end, reader.nbytes):,} (tar: {error})")
            return listing
    if is_past_end_mark:
        listing.notes += _leftovers(reader, end, next_name)
    elif end == reader.nbytes:
        listing.notes.append("the tar file has no end mark, so later members may have been cut off")
    else:
        listing.faults += _faults_between(reader, end, reader.nbytes)
    return listing


def _headers(stream: Stream) -> Iterator[tuple[tarfile.TarInfo, int]]:
    """Each with the offset at which its member ends."""
    end = 0
    # With ignore_zeros, tarfile reads on past an end mark, but also past a damaged header without a word.
    with tarfile.open(fileobj=AsFile(stream.reader), mode="r:", ignore_zeros=True, encoding="utf-8") as tar:
        for count, info in enumerate(tar, 1):
            if count > limits.MOST_MEMBERS:
                raise limits.too_many(stream.path)
            if info.size < 0 or tar.offset <= end:
                raise ValueError("a member's size is negative")
            end = tar.offset
            yield info, end


def _entry(info: tarfile.TarInfo, stream: Stream) -> Entry:
    archive = f"the tar file {printable(stream.path.name)}"
    if info.issym() or info.islnk() or info.isdev():
        return Entry(ArchiveMember(info.name, archive, info.offset_data, 0), passed_over=NOT_FOLLOWED)
    stored: list[tuple[int, int]] | None = info.sparse  # type: ignore[assignment]
    pieces = () if stored is None else (*(piece for piece in stored if piece[1] > 0), (info.size, 0))
    nbytes = sum(size for _, size in pieces) if pieces else info.size
    left = max(min(nbytes, stream.reader.nbytes - info.offset_data), 0)
    member = ArchiveMember(info.name, archive, info.offset_data, left, pieces)
    if left < nbytes:
        return Entry(member, error=f"is cut short at byte {left:,} of {nbytes:,}. Copy the tar file again.")
    return Entry(member) if info.isreg() else Entry(member, passed_over="not a plain file of its tar file")


def _is_end_mark(reader: Reader, offset: int) -> bool:
    return reader.read(offset, len(_END_MARK)) == _END_MARK


def _faults_between(reader: Reader, start: int, stop: int) -> list[str]:
    gap = RangeReader(reader, start, stop - start)
    header = gap.read(0, tarfile.BLOCKSIZE)
    is_comment = is_header(header) and header[156:157] == tarfile.XGLTYPE
    if is_comment or is_zero(gap):
        return []
    return [f"the {gap.nbytes:,} bytes from byte {start:,} belong to no member, as a tar header is damaged"]


def _leftovers(reader: Reader, end: int, next_name: str) -> list[str]:
    start = end + len(_END_MARK) if _is_end_mark(reader, end) else end
    rest = RangeReader(reader, start, reader.nbytes)
    if is_zero(rest):
        return []
    note = not_read("follows its end mark", start, rest.nbytes)
    if next_name:
        # Two zeroed blocks in place of a header look just like an end mark.
        note += f". It has a header for {printable(next_name)}; if that is wanted, unpack with `tar --ignore-zeros`"
    return [note]

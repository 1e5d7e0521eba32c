"""Everything that one file on disk holds, found layer by layer.

For each stream, in this order: compression is undone; an archive's members are walked in turn; a tape image that proves
itself is split into its files; and what is left is read as it stands, or with a framing that `detect_framing` finds.
"""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from dsn2pds.containers import archives, limits, unpacking
from dsn2pds.containers.layers import Framed, Stream, framings
from dsn2pds.containers.listing import ArchiveListing, Entry
from dsn2pds.errors import InputError
from dsn2pds.formats import identity, recognise_at_once
from dsn2pds.records.source import HEAD_NBYTES, plain_name
from dsn2pds.survey import detect_framing
from dsn2pds.survey.stream_contents import StreamFinding, find

_TAPE_FILES_TRIED = 200
T = TypeVar("T")
MapMembers = Callable[[Callable[[Entry], list[T]], list[Entry]], Iterable[list[T]]]
"""`map`, or a thread pool's."""


@dataclass(frozen=True)
class Walk(Generic[T]):
    """A walk through files. `keep` takes what is wanted from each finding, whose unpacked bytes can then be let go."""

    keep: Callable[[StreamFinding], T]
    map_members: MapMembers[T] = map

    def through(self, stream: Stream) -> list[T]:
        """Return what is kept of a stream, and then of whatever it holds."""
        try:
            return self._open(stream, 0)
        except limits.LimitError as error:
            return [self._kept(StreamFinding(stream, error=str(error), is_unopened=True))]

    def _kept(self, finding: StreamFinding) -> T:
        """A recording carries the notes on its framing. For any other file they become warnings."""
        if finding.format:
            return self.keep(finding)
        stream = finding.stream
        notes = [f"{stream.path}: {note}" for layer in framings(stream.layers) for note in layer.notes]
        return self.keep(replace(finding, warnings=(*finding.warnings, *notes)))

    def _open(self, packed: Stream, depth: int) -> list[T]:
        """Walk a stream that lies in `depth` containers. An error stops only it, but a limit stops the whole file."""
        try:
            stream = unpacking.without_compression(packed)
            head = stream.reader.read(0, unpacking.SIGNATURE_NBYTES)
            if listing := archives.list_members(stream, head):
                return self._archive(stream, listing, depth)
            if kind := archives.unread_kind(head):
                reason = f"{kind}, which is not read"
                warning = f"{stream.path}: is {reason}. If it holds raw data, unpack it first."
                return [self._kept(StreamFinding(stream, passed_over=reason, warnings=(warning,)))]
            return self._tape(stream, depth) or self._files(stream, _read(stream, head), depth)
        except limits.LimitError:
            raise
        except InputError as error:
            return [self._kept(StreamFinding(packed, error=str(error), is_unopened=True))]

    def _archive(self, stream: Stream, listing: ArchiveListing, depth: int) -> list[T]:
        _enter(stream, len(listing.entries), depth)
        # Only the outermost archive shares out its members: a task that waited for others could block their pool.
        inner = replace(self, map_members=map)
        results = self.map_members(lambda entry: inner._member(stream, entry, depth + 1), listing.entries)
        members = [each for result in results for each in result]
        finding = StreamFinding(
            stream,
            error=f"{stream.path}: {'; '.join(listing.faults[:5])}. Copy it again." if listing.faults else None,
            passed_over="" if members or listing.faults else "an empty archive",
            warnings=tuple(f"{stream.path}: {note}" for note in listing.notes),
            members=len(members),
            member_nbytes=min(sum(entry.member.nbytes for entry in listing.entries), stream.reader.nbytes),
        )
        return [self._kept(finding), *members]

    def _member(self, archive: Stream, entry: Entry, depth: int) -> list[T]:
        try:
            stream = unpacking.open_member(archive, entry)
        except limits.LimitError:
            raise
        except InputError as error:
            stored = archive.inside(replace(entry.member, pieces=()))
            message = None if entry.passed_over else str(error)
            return [self._kept(StreamFinding(stored, error=message, passed_over=entry.passed_over, is_unopened=True))]
        return self._open(stream, depth)

    def _tape(self, stream: Stream, depth: int) -> list[T]:
        """Walk a tape image whose framing proves itself; return nothing for any other stream.

        Framing is only undone for raw data: a supplied Fortran file, say, is archived as it is.
        """
        style = unpacking.sure_style(stream.reader)
        try:
            files = unpacking.tape_files(stream, style) if style else []
        except InputError:
            if find(stream).format:  # Broken framing around raw data is an error, and around anything else is none.
                raise
            return []
        findings = map(_read_tape_file, files)
        first = list(itertools.islice(findings, _TAPE_FILES_TRIED))
        if not any(each.format or _is_packed(each.stream) for each in first):
            return []
        return self._files(stream, [*first, *findings], depth)

    def _files(self, image: Stream, findings: list[StreamFinding], depth: int) -> list[T]:
        """Keep the files that were found in a stream. An image of one file is no container, but just that file."""
        if findings[0].stream is image:
            return [self._kept(findings[0])]
        is_single = len(findings) == 1
        recordings = sum(bool(each.format) for each in findings)
        # The framing of one recording is no further level of nesting.
        _enter(image, len(findings), depth - 1 if is_single and recordings else depth)
        takes_image_name = not is_single and recordings == 1
        members = []
        for each in findings:
            if each.format:
                members.append(self._kept(_named_as(image, each) if takes_image_name else each))
            elif _is_packed(each.stream):
                members += self._open(each.stream, depth + 1)
            else:
                members.append(self._kept(replace(each, identity=_identify(each.stream))))
        if is_single:
            return members
        return [self._kept(StreamFinding(image, members=len(members), member_nbytes=image.reader.nbytes)), *members]


def _read(stream: Stream, head: bytes) -> list[StreamFinding]:
    """Return the files in a stream that is neither an archive nor plainly a tape image. A text has no framing."""
    found = recognise_at_once(head)
    if not found and (known := _identify(stream)):
        return [StreamFinding(stream, identity=known)]
    plain = find(stream, found)
    is_text = not plain.format and b"\0" not in head
    return [plain] if is_text else detect_framing.best_reading(plain)


def _read_tape_file(stream: Stream) -> StreamFinding:
    """A compressed file or an archive on a tape is opened later, once the image is known to be one."""
    return StreamFinding(stream) if _is_packed(stream) else detect_framing.best_unframed(find(stream))


def _identify(stream: Stream) -> identity.Identity | None:
    head = stream.reader.read(0, HEAD_NBYTES)
    return identity.identify(str(stream.path), head, lambda: stream.reader.read(0, stream.reader.nbytes))


def _is_packed(stream: Stream) -> bool:
    return unpacking.is_packed(stream.reader.read(0, 512))


def _enter(container: Stream, count: int, depth: int) -> None:
    """Count a container and its members against the limits that keep a hostile file from filling the memory."""
    if depth >= limits.MOST_NESTING:
        raise InputError(f"{container.path}: lies inside {limits.MOST_NESTING} containers already. Unpack them first.")
    if container.allowance:
        container.allowance.take_members(count)


def _named_as(image: Stream, only: StreamFinding) -> StreamFinding:
    """Return an image's only recording under the image's name. The other files are tape labels or the like."""
    name = plain_name(image.path.name)
    layers = only.stream.layers
    renamed = [
        replace(each, name=name) if isinstance(each, Framed) and each.name else each
        for each in layers[len(image.layers) :]
    ]
    return replace(only, stream=replace(only.stream, path=image.path / name, layers=(*image.layers, *renamed)))

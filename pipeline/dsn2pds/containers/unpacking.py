"""Opening what any file may be packed in, whatever its format: compression, archives and tape images."""

from dataclasses import replace
from pathlib import Path

from dsn2pds.containers import archives, compression, limits, tape_images
from dsn2pds.containers.layers import Compressed, Framed, Stream, not_read
from dsn2pds.containers.listing import Entry
from dsn2pds.containers.readers import Blocks, MemoryReader
from dsn2pds.errors import InputError
from dsn2pds.records.source import Reader, plain_name

SIGNATURE_NBYTES = 1 << 16
_compressed_ends: dict[str, int] = {}
"""Of the streams that proved to have bytes after their end, as only decompressing the whole can show that."""


def is_packed(head: bytes) -> bool:
    return bool(compression.method_of(head)) or archives.is_archive(head)


def without_compression(stream: Stream) -> Stream:
    while method := compression.method_of(stream.reader.read(0, compression.SIGNATURE_NBYTES)):
        if sum(isinstance(layer, Compressed) for layer in stream.layers) >= limits.MOST_COMPRESSIONS:
            raise InputError(f"{stream.path}: is compressed over {limits.MOST_COMPRESSIONS} times. Unpack it first.")
        layer = Compressed(method, _holds_files(stream.reader, method, stream.path))
        try:
            stream = _without_leftovers(stream, method).inside(layer)
        except compression.LeftoversError as leftovers:
            _compressed_ends[stream.key] = leftovers.offset
            stream = _without_leftovers(stream, method).inside(layer)
    return stream


def _without_leftovers(packed: Stream, method: str) -> Stream:
    """They count as framing, and so are set aside."""
    if (end := _compressed_ends.get(packed.key)) is None:
        return packed
    nbytes = packed.reader.nbytes
    where = f"follows the end of its {method} stream"
    note = not_read(where, end, nbytes - end)
    return packed.inside(Framed(f"what {where}", (Blocks.one(0, end),), 0, nbytes, notes=(note,)))


def open_member(archive: Stream, entry: Entry) -> Stream:
    if entry.error or entry.passed_over:
        raise InputError(f"{archive.path / entry.member.name}: {entry.error or f'is {entry.passed_over}'}")
    stream = archive.inside(entry.member)
    if packed := entry.compressed:
        holds_files = packed.method != "stored" and _holds_files(stream.reader, packed.method, stream.path)
        stream = stream.inside(replace(packed, holds_files=holds_files))
        stream.require_declared_content()
    return stream


def sure_style(reader: Reader) -> tape_images.Style | None:
    """The framing that a file opens with, if it is of a kind that does not fit by chance."""
    return next((style for style in tape_images.SURE_STYLES if tape_images.opens_with(reader, style)), None)


def tape_files(stream: Stream, style: tape_images.Style, *, is_a_guess: bool = False) -> list[Stream]:
    """An image's only file keeps the image's path. Several are named for it: VC201_1, VC201_2 and so on."""
    try:
        image = tape_images.split(stream.reader, style, is_a_guess=is_a_guess)
    except tape_images.TooIrregularError as error:
        raise InputError(f"{stream.path}: {error}. Take its files out of it first.") from error
    streams = []
    for number, file in enumerate(image.files, 1):
        name = ""
        title = image.title
        if len(image.files) > 1:
            name = f"{plain_name(stream.path.name).replace('.', '_')}_{number}"
            title = f"file {number} of {len(image.files)}; {image.title}"
        layer = Framed(title, tuple(file.blocks), file.start, file.stop, name, tuple(file.notes))
        streams.append(stream.inside(layer, file.unreadable))
    return streams


def _holds_files(packed: Reader, method: str, path: Path) -> bool:
    head = b""
    try:
        for chunk in compression.decompressed(packed, method, path):
            if len(head := head + chunk) >= SIGNATURE_NBYTES:
                break
    except InputError:
        pass  # met again, and reported, when the whole is unpacked
    return is_packed(head) or bool(sure_style(MemoryReader(head)))

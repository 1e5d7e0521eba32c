"""Framing and byte order that no signature shows: each is tried, and undone only if the file then reads better."""

from collections.abc import Iterator

from dsn2pds.errors import InputError
from dsn2pds.formats import recognise
from dsn2pds.formats.kit.interface import HEAD_NBYTES
from dsn2pds.restore.containers import lengths
from dsn2pds.restore.containers.finding import Finding, find
from dsn2pds.restore.containers.layers import Stream, Swapped
from dsn2pds.restore.containers.padding import without_padding
from dsn2pds.restore.containers.unpacking import tape_files

_WORD_SIZES = (2, 4)


def best_reading(plain: Finding) -> list[Finding]:
    """One finding for each file that the stream proves to hold. A sound file costs no trial."""
    if not plain.lost_nbytes:
        return [plain]
    best = [best_unframed(plain)]
    for findings in _by_lengths(plain):
        # Of two equal readings, that by lengths knows of tape marks and read errors.
        if _loss(findings) < _loss(best) or (_loss(findings) == _loss(best) and best[0] is not plain):
            best = findings
            if not any(each.format and each.lost_nbytes for each in best):
                break
    return best


def best_unframed(plain: Finding) -> Finding:
    """With the bytes in their best order, and without padding."""
    best = min([plain, *map(find, _swapped(plain))], key=lambda each: _loss([each]))
    unpadded = without_padding(best) if best.format and best.lost_nbytes else None
    return unpadded if unpadded and _loss([unpadded]) < _loss([best]) else best


def _loss(findings: list[Finding]) -> tuple[bool, bool, int]:
    return (
        not any(each.format for each in findings),
        not any(each.contents for each in findings),
        sum(each.lost_nbytes for each in findings),
    )


def _swapped(plain: Finding) -> list[Stream]:
    mostly_lost = plain.lost_nbytes > plain.stream.reader.nbytes / 2
    return [plain.stream.inside(Swapped(size)) for size in _WORD_SIZES if mostly_lost]


def _by_lengths(plain: Finding) -> Iterator[list[Finding]]:
    for stream in [plain.stream, *_swapped(plain)]:
        for style in (*lengths.SURE_STYLES, *lengths.OTHER_STYLES):
            fits = lengths.holds_early if style == lengths.SIMH else lengths.opens_with
            if not fits(stream.reader, style) or _is_a_formats_own(stream, style):
                continue
            try:
                findings = [best_unframed(find(each)) for each in tape_files(stream, style)]
            except InputError:
                continue
            if any(each.format for each in findings):
                yield findings


def _is_a_formats_own(stream: Stream, style: lengths.Style) -> bool:
    head = stream.reader.read(0, HEAD_NBYTES)
    found = recognise(head)
    prefixes = [before for before, _, _ in found.own_framings if len(before) == style.overhead] if found else []
    return head.startswith(tuple(prefixes))

"""Framing and byte order that no signature shows: each is tried, and undone only if the file then reads better.

A tape may have been copied with a length word before each block, with its bytes swapped, or with its blocks padded
(`padded_blocks`). To the scanner all of these are damage. So only a file that reads with damage is tried in other ways,
and the way that loses the fewest bytes is taken.
"""

import itertools
import math
from collections.abc import Iterator

from dsn2pds.containers import tape_images
from dsn2pds.containers.layers import Stream, Swapped, framings
from dsn2pds.containers.unpacking import SIGNATURE_NBYTES, tape_files
from dsn2pds.errors import InputError
from dsn2pds.formats import all_formats, recognise_at_once
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.survey.padded_blocks import without_padding
from dsn2pds.survey.stream_contents import StreamFinding, find

_WORD_SIZES = (2, 4)
_FILES_TRIED = 4
_BREAKS_COUNTED = 8


def best_reading(plain: StreamFinding) -> list[StreamFinding]:
    """Return a finding for each file that a stream proves to hold. `plain` is the stream as it stands."""
    if not plain.lost_nbytes:
        return [plain]
    framed_readings = []
    for style, findings in _by_length_words(plain):
        is_flawless = not any(each.format and _flaws(each) for each in findings)
        if style in tape_images.SURE_STYLES or is_flawless:
            return findings
        framed_readings.append(findings)
    # Of equal readings the first stands. One by length words knows of tape marks and read errors, so it comes before
    # any other change, but not before leaving the file alone.
    unframed = best_unframed(plain)
    readings = [[plain], *framed_readings] if unframed is plain else [*framed_readings, [unframed]]
    return min(readings, key=_loss)


def best_unframed(plain: StreamFinding) -> StreamFinding:
    """Return a stream as it reads with its bytes in their best order, and without any padding."""
    swapped = [each for each in map(_find_at_once, _swapped(plain)) if _is_clearly_better(each, plain)]
    best = min(swapped, key=lambda each: (not _opens_well(each), _loss([each])), default=plain)
    unpadded = without_padding(best) if best.format and best.lost_nbytes else None
    return unpadded if unpadded and _loss([unpadded]) < _loss([best]) else best


def _opens_well(finding: StreamFinding) -> bool:
    """Return whether a stream has records, and does not begin with damage."""
    if not finding.contents:
        return False
    return not finding.contents.damage or finding.contents.damage[0].offset > 0


def _is_clearly_better(swapped: StreamFinding, plain: StreamFinding) -> bool:
    """Return whether swapping bytes gains more than chance could.

    Records without a marker can be found by chance in bytes of the wrong order, though hardly at their start.
    """
    if not plain.format:
        return bool(swapped.error) or swapped.lost_nbytes < plain.lost_nbytes / 2 or _opens_well(swapped)
    is_nearly_whole = swapped.lost_nbytes < min(plain.lost_nbytes / 5, plain.stream.reader.nbytes / 20)
    return is_nearly_whole or (_opens_well(swapped) and not _opens_well(plain))


def _loss(findings: list[StreamFinding]) -> tuple[bool, float]:
    """Return a key that is less for a better reading: one in a known format, and then one with fewer flaws.

    All readings that are refused count alike.
    """
    is_unknown = not any(each.format for each in findings)
    is_readable = any(each.contents for each in findings)
    return is_unknown, sum(map(_flaws, findings)) if is_readable else math.inf


def _flaws(finding: StreamFinding) -> int:
    """Return the bytes that a reading loses, with penalties for what else speaks against it."""
    flaws = finding.lost_nbytes + sum(len(layer.notes) for layer in framings(finding.stream.layers))
    if finding.contents and finding.contents.damage:
        flaws += sum(each.count for each in finding.contents.doubts)
        if isinstance(finding.format, TapeFormat):
            # The first breaks cost a record each, as framing that is left in can hide a slip.
            flaws += min(len(finding.contents.damage), _BREAKS_COUNTED) * finding.format.layout.nbytes
    return flaws


def _find_at_once(stream: Stream) -> StreamFinding:
    """As `find`, if the stream's first bytes show its format. A guess is not worth a search past damage."""
    found = recognise_at_once(stream.reader.read(0, SIGNATURE_NBYTES))
    return find(stream, found) if found else StreamFinding(stream)


def _swapped(plain: StreamFinding) -> list[Stream]:
    """Return the stream with its bytes swapped in each way; or nothing, if it plainly has the right order."""
    if _opens_well(plain) and plain.lost_nbytes <= plain.stream.reader.nbytes / 2:
        return []
    return [plain.stream.inside(Swapped(size)) for size in _WORD_SIZES]


def _by_length_words(plain: StreamFinding) -> Iterator[tuple[tape_images.Style, list[StreamFinding]]]:
    """Yield each style of length words in which the stream holds raw data; first those that prove themselves."""
    streams = [plain.stream, *_swapped(plain)]
    for styles in (tape_images.SURE_STYLES, tape_images.OTHER_STYLES):
        for stream, style in itertools.product(streams, styles):
            if findings := _files_in_style(stream, style, is_swapped=stream is not plain.stream):
                yield style, findings


def _files_in_style(stream: Stream, style: tape_images.Style, *, is_swapped: bool) -> list[StreamFinding]:
    """Return the files of a stream that is taken for a tape image in this style; none if it does not read so."""
    if not tape_images.fits_early(stream.reader, style):
        return []
    own_prefix = _own_prefix(stream)
    if len(own_prefix) == style.overhead:
        return []
    try:
        files = tape_files(stream, style, is_a_guess=True)
    except InputError:
        return []
    findings = [best_unframed(_find_at_once(each)) for each in files[:_FILES_TRIED]]
    if not any(each.format for each in findings):
        return []
    # Two guesses at once, of the byte order and of the style, need a sound beginning to bear them out.
    if is_swapped and style not in tape_images.SURE_STYLES and not any(map(_opens_well, findings)):
        return []
    # Where the format's own framing would explain the first bytes, only one flawless file outweighs that.
    if own_prefix and (len(files) > 1 or _flaws(findings[0])):
        return []
    return findings + [best_unframed(find(each)) for each in files[_FILES_TRIED:]]


def _own_prefix(stream: Stream) -> bytes:
    """Return the bytes before the first block, if the file's format describes that framing itself."""
    head = stream.reader.read(0, SIGNATURE_NBYTES)
    for found in all_formats().values():
        for prefix, _, _ in found.own_framings:
            if prefix and head.startswith(prefix) and found.recognises(head):
                return prefix
    return b""

"""Framing and byte order that no signature shows: each is tried, and undone only if the file then reads better."""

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
from dsn2pds.survey.stream_contents import Finding, find

_WORD_SIZES = (2, 4)
_FILES_TRIED = 4
_BREAKS_COUNTED = 8


def best_reading(plain: Finding) -> list[Finding]:
    """One finding for each file that the stream proves to hold. A sound file costs no trial."""
    if not plain.lost_nbytes:
        return [plain]
    # Of equal readings the first stands, and one by lengths knows of tape marks and read errors.
    readings = []
    for style, findings in _by_lengths(plain):
        if style in tape_images.SURE_STYLES or not any(each.format and _flaws(each) for each in findings):
            return findings
        readings.append(findings)
    unframed = best_unframed(plain)
    return min([[plain], *readings] if unframed is plain else [*readings, [unframed]], key=_loss)


def best_unframed(plain: Finding) -> Finding:
    """With the bytes in their best order, and without padding."""
    swapped = [each for each in map(_find_at_once, _swapped(plain)) if _is_clearly_better(each, plain)]
    best = min(swapped, key=lambda each: (not _opens_well(each), _loss([each])), default=plain)
    unpadded = without_padding(best) if best.format and best.lost_nbytes else None
    return unpadded if unpadded and _loss([unpadded]) < _loss([best]) else best


def _opens_well(finding: Finding) -> bool:
    return bool(finding.contents and all(each.offset for each in finding.contents.damage[:1]))


def _is_clearly_better(swapped: Finding, plain: Finding) -> bool:
    """Records without a marker can be found by chance in bytes of the wrong order, though hardly at their start."""
    if not plain.format:
        return bool(swapped.error) or swapped.lost_nbytes < plain.lost_nbytes / 2 or _opens_well(swapped)
    nearly_whole = swapped.lost_nbytes < min(plain.lost_nbytes / 5, plain.stream.reader.nbytes / 20)
    return nearly_whole or (_opens_well(swapped) and not _opens_well(plain))


def _loss(findings: list[Finding]) -> tuple[bool, float]:
    """Whether no format is known, and then how many bytes are lost; all refusals count alike."""
    readable = any(each.contents for each in findings)
    return not any(each.format for each in findings), sum(map(_flaws, findings)) if readable else math.inf


def _flaws(finding: Finding) -> int:
    """The first breaks in a tape cost a record each, as framing that is left in can hide a slip."""
    found, damage = finding.format, finding.contents.damage if finding.contents else []
    doubted = min(len(damage), _BREAKS_COUNTED) * found.layout.nbytes if isinstance(found, TapeFormat) else 0
    doubted += sum(each.count for each in finding.contents.doubts) if finding.contents and damage else 0
    return finding.lost_nbytes + doubted + sum(len(layer.notes) for layer in framings(finding.stream.layers))


def _find_at_once(stream: Stream) -> Finding:
    """A guess is not worth the search past a damaged beginning."""
    found = recognise_at_once(stream.reader.read(0, SIGNATURE_NBYTES))
    return find(stream, found) if found else Finding(stream)


def _swapped(plain: Finding) -> list[Stream]:
    in_doubt = not _opens_well(plain) or plain.lost_nbytes > plain.stream.reader.nbytes / 2
    return [plain.stream.inside(Swapped(size)) for size in _WORD_SIZES if in_doubt]


def _by_lengths(plain: Finding) -> Iterator[tuple[tape_images.Style, list[Finding]]]:
    streams = [plain.stream, *_swapped(plain)]
    groups = (tape_images.SURE_STYLES, tape_images.OTHER_STYLES)
    for stream, style in (pair for styles in groups for pair in itertools.product(streams, styles)):
        if not tape_images.fits_early(stream.reader, style) or len(own := _own_prefix(stream)) == style.overhead:
            continue
        try:
            files = tape_files(stream, style, is_a_guess=True)
        except InputError:
            continue
        findings = [best_unframed(_find_at_once(each)) for each in files[:_FILES_TRIED]]
        in_order = stream is plain.stream or style in tape_images.SURE_STYLES or any(map(_opens_well, findings))
        if in_order and any(each.format for each in findings) and not (own and (files[1:] or _flaws(findings[0]))):
            yield style, findings + [best_unframed(find(each)) for each in files[_FILES_TRIED:]]


def _own_prefix(stream: Stream) -> bytes:
    """The length before the first block, if the file's format describes that framing itself."""
    head = stream.reader.read(0, SIGNATURE_NBYTES)
    owners = ((found, before) for found in all_formats().values() for before, _, _ in found.own_framings if before)
    return next((before for found, before in owners if head.startswith(before) and found.recognises(head)), b"")

"""What became of every byte of every input file, for report.json and the report's page.

The survey's `Fate` of a file says whether it was to be archived. For those that were, the plan says in which product,
and the build's outcome whether that product was made.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dsn2pds.containers import layers
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, RecordingProduct
from dsn2pds.report.outcome import BuildOutcome, Inputs
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.fates import FateKind
from dsn2pds.survey.model import Survey
from dsn2pds.survey.raw_files import SurveyedFile
from dsn2pds.wording import counted


@dataclass(frozen=True)
class _Use:
    """What a build did with one file. Any of its bytes that are not counted here are unused."""

    fate: str
    """The report's word for it."""
    detail: str
    product: str | None = None
    archived_nbytes: int = 0
    duplicate_nbytes: int = 0
    set_aside_nbytes: int = 0


_Uses = Iterator[tuple[str, _Use]]
"""By path."""


def account_for_inputs(plan: BundlePlan, inputs: Inputs, outcome: BuildOutcome) -> list[dict[str, Any]]:
    """Return an entry for each input file, whose four counts of bytes add up to its size.

    A container's size leaves out its members, which have entries of their own.
    """
    copies = defaultdict(list)
    for copy, original in inputs.survey.duplicates:
        copies[original.key].append(copy)
    uses = dict(_of_unplanned_files(inputs.survey))
    for withdrawal in plan.release.withdrawals:
        uses |= dict.fromkeys(withdrawal.paths, _Use("withdrawn", withdrawal.product.reason, withdrawal.product.id))
    set_aside = defaultdict(list)
    for product in plan.recordings:
        uses.update(_of_recording(product, copies[product.recording.key], outcome))
        for path, stretch in _set_aside(product, outcome):
            set_aside[path].append(stretch)
    for ancillary in plan.ancillary:
        uses.update(_of_ancillary(ancillary, outcome))

    entries = [_entry(file, inputs.raw, uses.get(file.path), set_aside[file.path]) for file in inputs.raw_files]
    entries += [_entry(file, inputs.ancillary, uses.get(file.path), [], whole=True) for file in inputs.supplied_files]
    return entries


def _of_unplanned_files(survey: Survey) -> _Uses:
    for path, fate in survey.fates.items():
        if fate.kind == FateKind.FAILED:
            yield path, _Use("failed", fate.reason)
        elif fate.is_left_out:
            yield path, _Use("passed over", fate.reason)


def _of_recording(product: RecordingProduct, copies: list[Recording], outcome: BuildOutcome) -> _Uses:
    recording = product.recording
    names = product.names
    if not outcome.is_made(product):
        failed = _Use("failed", outcome.error_of(product), names.product)
        yield from ((part.path, failed) for each in (recording, *copies) for part in each.parts)
        return
    for each in (recording, *copies):
        for index, part in enumerate(each.parts):
            yield part.path, _of_part(each, index, product)
    for part, name in zip(recording.companions, names.companions, strict=True):
        yield part.path, _Use("archived", f"as {name}", names.product, archived_nbytes=part.nbytes)


def _of_part(recording: Recording, index: int, product: RecordingProduct) -> _Use:
    """Return the use of one part of a product's recording, or of a copy of it."""
    archived = recording.archived_nbytes(index)
    duplicate = sum(each.nbytes for each in recording.overlaps if each.part == index)
    if recording.key != product.recording.key:
        duplicate += archived
        archived = 0
    set_aside = sum(each.nbytes for each in recording.set_aside if each.part == index)
    set_aside += layers.framing_nbytes(recording.parts[index].layers)
    if archived:
        fate = "archived"
        detail = f"in {product.names.binary}"
    elif duplicate:
        fate = "duplicate"
        detail = f"equal to records in {product.names.binary}"
    else:
        fate = "set aside"
        reasons = dict.fromkeys(each.reason for each in recording.set_aside if each.part == index)
        detail = "; ".join(reasons) or "no readable record"
    return _Use(fate, detail, product.names.product, archived, duplicate, set_aside)


def _set_aside(product: RecordingProduct, outcome: BuildOutcome) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each stretch of bytes that was written beside the report, with the path of the file that it came from."""
    if not outcome.is_made(product):
        return
    for name, each in product.set_aside.items():
        stretch = {"offset": each.offset, "bytes": each.nbytes, "reason": each.reason, "file": f"set_aside/{name}"}
        yield each.part.path, stretch


def _of_ancillary(product: AncillaryProduct, outcome: BuildOutcome) -> _Uses:
    entry = product.entry
    archived_names = {name for files in product.files.values() for name in files}
    for file in product.supplied:
        if not outcome.is_made(product):
            yield file.path, _Use("failed", outcome.error_of(product), entry.id)
        elif file.name in archived_names and (file.name != entry.twin_name or outcome.is_as_supplied(product)):
            yield file.path, _Use("archived", f"as {entry.collection}/{file.name}", entry.id, file.nbytes)
        else:
            yield file.path, _Use("passed over", "used only if the binary cannot be converted", entry.id)
        for path in filter(None, [file.label, *file.structures]):
            yield path, _Use("read", f"for the columns of {file.name}", entry.id)


def _entry(
    file: SurveyedFile, folder: Path, use: _Use | None, set_aside: list[dict[str, Any]], *, whole: bool = False
) -> dict[str, Any]:
    """Return a file's entry in report.json. A supplied file is used `whole`, even if it is a container."""
    framing = layers.framing_nbytes(file.layers)
    nbytes = file.nbytes + framing - (0 if whole else file.member_nbytes)
    use = use or _without_a_use(file)
    return {
        "path": Path(file.path).relative_to(folder).as_posix(),
        "bytes": nbytes,
        "md5": file.found_md5 or file.md5 or None,
        "format": file.format,
        "undone": layers.undone(file.layers) or None,
        "framing_bytes": framing,
        "fate": use.fate,
        "detail": use.detail,
        "product": use.product,
        "archived_bytes": use.archived_nbytes,
        "duplicate_bytes": use.duplicate_nbytes,
        "set_aside_bytes": use.set_aside_nbytes,
        "unused_bytes": nbytes - use.archived_nbytes - use.duplicate_nbytes - use.set_aside_nbytes,
        "set_aside": set_aside,
    }


def _without_a_use(file: SurveyedFile) -> _Use:
    if not file.members:
        return _Use("passed over", "not needed")
    holds = f"holds {counted(file.members, 'file')}, listed apart; these bytes are its own headers and padding"
    return _Use("unpacked", holds)

"""What became of every byte of every input file."""

from collections import Counter
from pathlib import Path
from typing import Any

from dsn2pds.containers import layers
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.plan.model import BundlePlan
from dsn2pds.report.outcome import BuildOutcome, Inputs
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.raw_files import RawFile
from dsn2pds.wording import counted

_TALLIES = ("archived_bytes", "duplicate_bytes", "set_aside_bytes", "unused_bytes")


def account_for_inputs(plan: BundlePlan, inputs: Inputs, run: BuildOutcome) -> list[dict[str, Any]]:
    """An entry's four tallies add up to its size. A container's size leaves out its members, which have entries."""
    entries = {file.path: _entry(file, inputs.raw) for file in inputs.raw_files}
    entries |= {file.path: _entry(file, inputs.ancillary, whole=True) for file in inputs.supplied_files}

    def settle(path: str, fate: str, detail: str, product: str | None = None, **tallies: int) -> None:
        entry = entries[path]
        entry |= {"fate": fate, "detail": detail, "product": product, **dict.fromkeys(_TALLIES, 0), **tallies}
        entry["unused_bytes"] = entry["bytes"] - sum(tallies.values())

    for path, reason in inputs.survey.passed_over.items():
        settle(path, "passed over", reason)
    for failure in inputs.survey.failures:
        for path in failure.paths:
            settle(path, "failed", failure.message)
    copies: dict[int, list[Recording]] = {}
    for copy, original in inputs.survey.duplicates:
        copies.setdefault(id(original), []).append(copy)

    for withdrawal in plan.release.withdrawals:
        for path in withdrawal.paths:
            settle(path, "withdrawn", withdrawal.product.reason, withdrawal.product.id)
    for made in plan.recordings:
        product, recording = made.names.product, made.recording
        if not run.is_made(made):
            for part in (part for each in [recording, *copies.get(id(recording), [])] for part in each.parts):
                settle(part.path, "failed", run.error_of(made), product)
            continue
        for each in [recording, *copies.get(id(recording), [])]:
            for part, (used, repeated, aside) in zip(each.parts, _uses(each), strict=True):
                archived, duplicate = (used, repeated) if each is recording else (0, used + repeated)
                fate = "archived" if archived else "duplicate" if duplicate else "set aside"
                detail = {
                    "archived": f"in {made.names.binary}",
                    "duplicate": f"equal to records in {made.names.binary}",
                }
                tallies = {"archived_bytes": archived, "duplicate_bytes": duplicate, "set_aside_bytes": aside}
                settle(part.path, fate, detail.get(fate, "no readable record"), product, **tallies)
        for part, name in zip(recording.companions, made.names.companions, strict=True):
            settle(part.path, "archived", f"as {name}", product, archived_bytes=part.nbytes)
        for name, extent in made.set_aside.items():
            where = {
                "offset": extent.offset,
                "bytes": extent.nbytes,
                "reason": extent.reason,
                "file": f"set_aside/{name}",
            }
            entries[extent.part.path]["set_aside"].append(where)

    for extra in plan.ancillary:
        entry, names = extra.entry, {name for files in extra.files.values() for name in files}
        for file in extra.supplied:
            if not run.is_made(extra):
                settle(file.path, "failed", run.error_of(extra), entry.id)
            elif file.name in names and (file.name != entry.twin_name or run.is_as_supplied(extra)):
                settle(
                    file.path, "archived", f"as {entry.collection}/{file.name}", entry.id, archived_bytes=file.nbytes
                )
            else:
                settle(file.path, "passed over", "used only if the binary cannot be converted", entry.id)
            if file.label:
                settle(file.label, "read", f"for the columns of {file.name}", entry.id)
            # A volume's LABEL folder may lie outside what was surveyed.
            for path in entries.keys() & set(file.structures):
                settle(path, "read", f"for the columns of {file.name}", entry.id)
    return list(entries.values())


def _entry(file: RawFile, folder: Path, *, whole: bool = False) -> dict[str, Any]:
    """A supplied file is used `whole`, even if it is a container."""
    framing = layers.framing_nbytes(file.layers)
    nbytes = file.nbytes + framing - (0 if whole else file.member_nbytes)
    holds = f"holds {counted(file.members, 'file')}, listed apart; these bytes are its own headers and padding"
    return {
        "path": Path(file.path).relative_to(folder).as_posix(),
        "bytes": nbytes,
        "md5": file.found_md5 or file.md5 or None,
        "format": file.format,
        "undone": layers.undone(file.layers) or None,
        "framing_bytes": framing,
        "fate": "unpacked" if file.members else "passed over",
        "detail": holds if file.members else "not needed",
        "product": None,
        **dict.fromkeys(_TALLIES, 0),
        "unused_bytes": nbytes,
        "set_aside": [],
    }


def _uses(recording: Recording) -> list[tuple[int, int, int]]:
    """For each part: the bytes in the binary, those equal to others in it, and those set aside."""
    aside = Counter({index: layers.framing_nbytes(part.layers) for index, part in enumerate(recording.parts)})
    if not isinstance(found := recording.format, TapeFormat):
        left_out = sum(extent.nbytes for extent in recording.set_aside)
        return [(recording.parts[0].nbytes - left_out, 0, aside[0] + left_out)]
    used, repeated = Counter[int](), Counter[int]()
    for piece in recording.pieces:
        used[piece.start.part] += 0 if piece.after else piece.count * found.layout.nbytes
    for tally, extents in ((repeated, recording.overlaps), (aside, recording.set_aside)):
        for extent in extents:
            tally[extent.part] += extent.nbytes
    return [(used[part], repeated[part], aside[part]) for part in range(len(recording.parts))]

"""What became of every byte of every input file."""

from collections import Counter
from pathlib import Path
from typing import Any

from dsn2pds.formats.kit.interface import TapeFormat
from dsn2pds.restore.recording import Recording
from dsn2pds.restore.survey import RawFile
from dsn2pds.workflow.plan import Receipt
from dsn2pds.workflow.planning import Planned, Request

_TALLIES = ("archived_bytes", "duplicate_bytes", "set_aside_bytes", "unused_bytes")


def account_for_inputs(request: Request, planned: Planned, receipts: dict[str, Receipt | None]) -> list[dict[str, Any]]:
    """A file's four tallies add up to its size."""
    entries = {file.path: _entry(file, request.raw) for file in planned.raw_files}
    entries |= {file.path: _entry(file, request.ancillary or request.raw) for file in planned.supplied_files}

    def settle(path: str, fate: str, detail: str, product: str | None = None, **tallies: int) -> None:
        entries[path] |= {"fate": fate, "detail": detail, "product": product, **tallies}
        entries[path]["unused_bytes"] = 0 if tallies else entries[path]["bytes"]

    for path, reason in planned.holdings.passed_over.items():
        settle(path, "passed over", reason)
    for failure in planned.holdings.failures:
        for path in failure.paths:
            settle(path, "failed", failure.message)
    copies: dict[int, list[Recording]] = {}
    for copy, original in planned.holdings.duplicates:
        copies.setdefault(id(original), []).append(copy)

    for order in [*planned.plan.recordings, *planned.withdrawn]:
        product, receipt, recording = order.names.product, receipts.get(order.key), order.recording
        if order.key not in receipts or not receipt or receipt.error:
            fate = "failed" if order.key in receipts else "withdrawn"
            for part in (part for each in [recording, *copies.get(id(recording), [])] for part in each.parts):
                settle(part.path, fate, (receipt and receipt.error) or "", product)
            continue
        for each in [recording, *copies.get(id(recording), [])]:
            for part, (used, repeated, aside) in zip(each.parts, _uses(each), strict=True):
                archived, duplicate = (used, repeated) if each is recording else (0, used + repeated)
                fate = "archived" if archived else "duplicate" if duplicate else "set aside"
                detail = {
                    "archived": f"in {order.names.binary}",
                    "duplicate": f"equal to records in {order.names.binary}",
                }
                tallies = {"archived_bytes": archived, "duplicate_bytes": duplicate, "set_aside_bytes": aside}
                settle(part.path, fate, detail.get(fate, "no readable record"), product, **tallies)
        for part, name in zip(recording.companions, order.names.companions, strict=True):
            settle(part.path, "archived", f"as {name}", product, archived_bytes=part.nbytes)
        for extent in order.set_aside:
            where = {
                "offset": extent.offset,
                "bytes": extent.nbytes,
                "reason": extent.reason,
                "file": f"set_aside/{extent.name}",
            }
            entries[extent.part.path]["set_aside"].append(where)

    for extra in planned.plan.ancillary:
        receipt = receipts[extra.key]
        archived_names = {file.file.name for product in (receipt.supplied if receipt else []) for file in product.files}
        for name, path in extra.sources.items():
            if name not in archived_names:
                settle(path, "failed", (receipt and receipt.error) or "", extra.entry.id)
            elif name in extra.entry.files:
                settle(
                    path,
                    "archived",
                    f"as {extra.entry.collection}/{name}",
                    extra.entry.id,
                    archived_bytes=entries[path]["bytes"],
                )
            else:
                settle(path, "passed over", "used only if the binary cannot be converted", extra.entry.id)
        for name, path in extra.labels.items():
            settle(path, "read", f"for the columns of {name}", extra.entry.id)
    return list(entries.values())


def _entry(file: RawFile, folder: Path) -> dict[str, Any]:
    return {
        "path": Path(file.path).relative_to(folder).as_posix(),
        "bytes": file.nbytes,
        "md5": file.md5 or None,
        "format": file.format,
        "fate": "passed over",
        "detail": "not needed",
        "product": None,
        **dict.fromkeys(_TALLIES, 0),
        "unused_bytes": file.nbytes,
        "set_aside": [],
    }


def _uses(recording: Recording) -> list[tuple[int, int, int]]:
    """For each part: the bytes in the binary, those equal to others in it, and those set aside."""
    if not isinstance(found := recording.format, TapeFormat):
        return [(recording.parts[0].nbytes, 0, 0)]
    used, repeated, aside = Counter[int](), Counter[int](), Counter[int]()
    for piece in recording.pieces:
        used[piece.start.part] += 0 if piece.after else piece.count * found.layout.nbytes
    for tally, extents in ((repeated, recording.overlaps), (aside, recording.set_aside)):
        for extent in extents:
            tally[extent.part] += extent.nbytes
    return [(used[part], repeated[part], aside[part]) for part in range(len(recording.parts))]

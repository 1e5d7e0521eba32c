"""Writing the files of one ancillary product, whether supplied or measured."""

from pathlib import Path

from dsn2pds.ancillary.model import SuppliedProduct
from dsn2pds.ancillary.supplied import Archiver
from dsn2pds.browse import signal_table
from dsn2pds.errors import InputError
from dsn2pds.files import OutputFile
from dsn2pds.tables.ascii import format_in_pieces
from dsn2pds.tables.description import describe_table
from dsn2pds.times import SECOND
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.orders import window_of
from dsn2pds.workflow.plan import AncillaryOrder, Receipt


def archive_ancillary(order: AncillaryOrder, folders: Folders) -> Receipt:
    folder = folders.bundle / order.entry.collection
    if order.recordings:
        return Receipt(order.fingerprint, supplied=[_measured(order, folder, folders.scratch)])
    archiver = Archiver(order.entry, order.sources, order.labels, folder, folders.scratch)
    for name, path in order.sources.items():
        if name.endswith(".pdf"):
            archiver.warnings += _require_pdfa(Path(path))
    return Receipt(order.fingerprint, supplied=archiver.archive(), warnings=archiver.warnings)


def _require_pdfa(path: Path) -> list[str]:
    from dsn2pds.validation.pdfa import check_pdf  # slow to import, and seldom needed

    result = check_pdf(path)
    reasons = "; ".join(result.reasons[:3])
    if result.verdict == "fail":
        raise InputError(f"{path}: is not PDF/A-1 ({reasons}). Convert it, or supply another edition in its place.")
    return (
        [] if result.verdict == "pass" else [f"{path}: claims to be PDF/A, which only veraPDF can confirm ({reasons})"]
    )


def _measured(order: AncillaryOrder, folder: Path, scratch: Path) -> SuppliedProduct:
    entry, recordings = order.entry, list(order.recordings.values())
    seconds = signal_table.seconds_of(recordings, *window_of(entry))
    table = signal_table.describe(recordings, seconds)
    with OutputFile(folder / entry.files[0], scratch) as output:
        for text in format_in_pieces(table, signal_table.measure(recordings, seconds)):
            output.write(text)
    seen = [each.observation for each in recordings]
    return SuppliedProduct(
        entry.id,
        entry.title,
        "Measured from the recordings in this bundle; not the published table. The table's "
        "description gives the method.",
        [describe_table(table, output.written)],
        simulated=any(each.simulated for each in seen),
        start=seconds[0] * SECOND,
        stop=seconds[-1] * SECOND,
        related=list(order.recordings),
        spacecraft=sorted({each.spacecraft for each in seen}),
        antennas=sorted({antenna for each in seen for antenna in each.antennas}),
    )

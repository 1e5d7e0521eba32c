"""The steps that write data files and plots. Each is given its file's path in the bundle, and returns its facts."""

import tempfile
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, cast

from dsn2pds.ancillary.archiving import archive
from dsn2pds.ancillary.calibration import archive_calibration
from dsn2pds.browse import signal_table
from dsn2pds.files import OutputFile, Written
from dsn2pds.formats.binary_text import non_ascii_fields
from dsn2pds.pds4.ancillary import measured_product
from dsn2pds.pds4.companions import describe_companion
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.plan.model import AncillaryProduct, RecordingProduct
from dsn2pds.plan.naming import BROWSE
from dsn2pds.records.model import Block
from dsn2pds.records.source import Source
from dsn2pds.report.thumbnails import thumbnail
from dsn2pds.restore.reading import read_archived, read_binary, read_bytes
from dsn2pds.tables import ascii, page_cache
from dsn2pds.tables.description import describe_table
from dsn2pds.workflow.outputs import Outputs
from dsn2pds.workflow.safeguards.audit import require_as_written


def restore_tape(outputs: Outputs, name: str) -> FileFacts:
    """Write a recording's archived binary by the survey's plan for it, or copy one of its companion files."""
    product = _recording_product(outputs, name)
    if name == product.binary:
        return _write_binary(outputs, product)
    return _copy_companion(outputs, product, name)


def set_aside(outputs: Outputs, name: str) -> FileFacts:
    """Copy raw bytes that are in no binary to a file beside the report. `name` is that file's."""
    kept = _recording_product(outputs, name).set_aside[name]
    return FileFacts([_write(outputs, name, kept.read())])


def write_table(outputs: Outputs, name: str) -> FileFacts:
    """Write an ASCII table from the archived binary, or the legend that names a table's fields."""
    product = _recording_product(outputs, name)
    recording = product.recording
    file_name = Path(name).name
    table = next(
        table
        for table in recording.format.tables(recording.contents)
        if file_name in (product.names.tables[table.key], product.names.legends.get(table.key))
    )
    if file_name != product.names.tables[table.key]:
        return FileFacts([_write(outputs, name, [ascii.legend(table)])])

    odd_text: set[str] = set()

    def pieces() -> Iterator[Any]:
        read_blocks = partial(_read_archived, outputs, product)
        for values in recording.format.table_rows(read_blocks, recording.contents, table.key):
            odd_text.update(ascii.odd_text_columns(table, values))
            yield from ascii.format_in_pieces(table, values)

    written = _write(outputs, name, pieces())
    if written.nbytes != table.rows * table.row_nbytes:
        raise RuntimeError(f"{file_name} does not have the {table.rows} rows that its label would state")
    page_cache.keep_only_latest(outputs.files(name)[0], written.nbytes)
    return FileFacts([written], odd_text=sorted(odd_text))


def draw_plot(outputs: Outputs, name: str) -> FileFacts:
    """Draw the browse page of one band or of a tracking file, or keep the earlier release's page of the same data."""
    from dsn2pds.pds4.plots import draw  # slow to import

    plan = outputs.plan
    product = _recording_product(outputs, name)
    band = next(band for band, file in product.names.plots.items() if name == f"{BROWSE}/{file}")
    released_label = plan.earlier.get(plan.lid_of(f"{BROWSE}/{product.names.product}"))
    released_plot = Path(released_label.path).with_name(Path(name).name) if released_label else None
    binary_md5 = require_as_written(outputs, product.binary).md5

    plot = draw(product, band, _read_archived(outputs, product), binary_md5, released_plot)
    written = _write(outputs, name, [plot.pdf])
    picture = thumbnail(plot.pdf)
    return FileFacts([written], signal=plot.signal, passes=plot.passes, panels=plot.panels, thumbnail=picture)


def prepare_to_draw() -> None:
    """Load matplotlib and make this process's kept figure, ahead of its first `draw_plot`."""
    from dsn2pds.browse import signal_page  # slow to import

    signal_page.prepare()


def archive_ancillary(outputs: Outputs, name: str) -> FileFacts:
    """Write one file of a supplied product or a calibration.

    A product's files are converted together, so each job converts them all in a temporary folder and keeps its own.
    """
    product = cast(AncillaryProduct, outputs[name].product)
    (path,) = outputs.files(name)
    scratch = outputs.folders.scratch
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        if product.calibration:
            supplied = [archive_calibration(product.calibration, Path(folder), scratch)]
        else:
            supplied = archive(product.entry, product.supplied, Path(folder), scratch)
        Path(folder, path.name).replace(path)
    all_written = [description.file for each in supplied for description in each.files]
    return FileFacts([written for written in all_written if written.name == path.name], supplied=supplied)


def measure_signal(outputs: Outputs, name: str) -> FileFacts:
    """Write a table of the carrier in each second of a window, measured in the binaries that cover it."""
    product = cast(AncillaryProduct, outputs[name].product)
    sources = [_recording_product(outputs, binary) for binary in product.measured_from]
    recordings = [source.recording for source in sources]
    source_of = {source.recording.key: source for source in sources}

    seconds = signal_table.seconds_of(recordings, *product.window)
    table = signal_table.describe(recordings, seconds)
    values = signal_table.measure(recordings, seconds, lambda each: _read_archived(outputs, source_of[each.key]))
    written = _write(outputs, name, ascii.format_in_pieces(table, values))

    related = {f"{source.collection}:{source.names.product}": source.recording for source in sources}
    measured = measured_product(product.entry, describe_table(table, written), seconds, related)
    return FileFacts([written], supplied=[measured])


def _write_binary(outputs: Outputs, product: RecordingProduct) -> FileFacts:
    recording = product.recording
    # The survey has summed a file that is copied whole.
    known_md5 = "" if recording.verbatim is None else recording.parts[recording.verbatim].md5
    facts = FileFacts([_write(outputs, product.binary, read_binary(recording), known_md5)])
    if recording.format.is_regrouped:
        # Text that is not ASCII is usually noticed as a table is written, but most of a TNF's fields are in no table.
        with Source(outputs.files(product.binary)[0]) as binary:
            facts.odd_text = non_ascii_fields(recording.format.binary_tables(recording.contents), binary)
    return facts


def _copy_companion(outputs: Outputs, product: RecordingProduct, name: str) -> FileFacts:
    part = product.recording.companions[product.names.companions.index(Path(name).name)]
    written = _write(outputs, name, read_bytes(part))
    description = describe_companion(product.recording, part, outputs.files(name)[0], written)
    return FileFacts([written], companion=description)


def _recording_product(outputs: Outputs, name: str) -> RecordingProduct:
    return cast(RecordingProduct, outputs[name].product)


def _read_archived(outputs: Outputs, product: RecordingProduct) -> Iterator[Block]:
    """Return the records of the binary as it lies in the bundle, so that tables and plots show what was archived."""
    require_as_written(outputs, product.binary)
    return read_archived(product.recording, outputs.files(product.binary)[0])


def _write(outputs: Outputs, name: str, pieces: Iterable[Any], known_md5: str = "") -> Written:
    with OutputFile(outputs.files(name)[0], outputs.folders.scratch, known_md5=known_md5) as output:
        for piece in pieces:
            output.write(piece)
    return output.written

"""The steps that write data files and plots. `name` is the file's path in the bundle."""

import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, cast

from dsn2pds.ancillary.archiving import archive
from dsn2pds.ancillary.calibration import archive_calibration
from dsn2pds.browse import signal_table
from dsn2pds.files import OutputFile, Written
from dsn2pds.formats.binary_text import non_ascii_fields
from dsn2pds.pds4.companions import describe_companion
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.products import measured_product
from dsn2pds.plan.model import AncillaryProduct, RecordingProduct
from dsn2pds.plan.naming import BROWSE
from dsn2pds.records.model import Block
from dsn2pds.records.source import Source
from dsn2pds.report.thumbnails import thumbnail
from dsn2pds.restore.reading import read_archived, read_binary, read_bytes
from dsn2pds.tables import ascii, page_cache
from dsn2pds.tables.description import describe_table
from dsn2pds.workflow.safeguards.audit import require_as_written
from dsn2pds.workflow.outputs import Outputs


def restore_tape(outputs: Outputs, name: str) -> FileFacts:
    product = cast(RecordingProduct, outputs[name].product)
    if name == product.binary:
        verbatim = product.recording.verbatim
        known_md5 = "" if verbatim is None else product.recording.parts[verbatim].md5
        facts = FileFacts([_write(outputs, name, read_binary(product.recording), known_md5)])
        if (found := product.recording.format).is_regrouped:
            # Most of its fields are in no ASCII table, whose writing would show this.
            with Source(outputs.files(name)[0]) as binary:
                facts.odd_text = non_ascii_fields(found.binary_tables(product.recording.contents), binary)
        return facts
    part = product.recording.companions[product.names.companions.index(Path(name).name)]
    written = _write(outputs, name, read_bytes(part))
    return FileFacts([written], companion=describe_companion(product.recording, part, outputs.files(name)[0], written))


def set_aside(outputs: Outputs, name: str) -> FileFacts:
    return FileFacts([_write(outputs, name, cast(RecordingProduct, outputs[name].product).set_aside[name].read())])


def write_table(outputs: Outputs, name: str) -> FileFacts:
    product, file = cast(RecordingProduct, outputs[name].product), Path(name).name
    found, contents, names = product.recording.format, product.recording.contents, product.names
    table = next(t for t in found.tables(contents) if file in (names.tables[t.key], names.legends.get(t.key)))
    if file != names.tables[table.key]:
        return FileFacts([_write(outputs, name, [ascii.legend(table)])])
    odd_text: set[str] = set()

    def pieces() -> Iterator[Any]:
        for values in found.table_rows(lambda: _archived(outputs, product), contents, table.key):
            odd_text.update(ascii.odd_text_columns(table, values))
            yield from ascii.format_in_pieces(table, values)

    written = _write(outputs, name, pieces())
    if written.nbytes != table.rows * table.row_nbytes:
        raise RuntimeError(f"{file} does not have the {table.rows} rows that its label would state")
    page_cache.keep_only_latest(outputs.files(name)[0], written.nbytes)
    return FileFacts([written], odd_text=sorted(odd_text))


def draw_plot(outputs: Outputs, name: str) -> FileFacts:
    from dsn2pds.pds4.plots import draw

    plan, product = outputs.plan, cast(RecordingProduct, outputs[name].product)
    band = next(band for band, file in product.names.plots.items() if name == f"{BROWSE}/{file}")
    released = plan.earlier.get(plan.lid_of(f"{BROWSE}/{product.names.product}"))
    earlier = Path(released.path).with_name(Path(name).name) if released else None
    md5 = require_as_written(outputs, product.binary).md5
    plot = draw(product, band, _archived(outputs, product), md5, earlier)
    written, picture = _write(outputs, name, [plot.pdf]), thumbnail(plot.pdf)
    return FileFacts([written], signal=plot.signal, passes=plot.passes, panels=plot.panels, thumbnail=picture)


def archive_ancillary(outputs: Outputs, name: str) -> FileFacts:
    product, (path,) = cast(AncillaryProduct, outputs[name].product), outputs.files(name)
    with tempfile.TemporaryDirectory(dir=outputs.folders.scratch) as folder:
        if product.calibration:
            supplied = [archive_calibration(product.calibration, Path(folder), outputs.folders.scratch)]
        else:
            supplied = archive(product.entry, product.supplied, Path(folder), outputs.folders.scratch)
        Path(folder, path.name).replace(path)
    return FileFacts([f.file for each in supplied for f in each.files if f.file.name == path.name], supplied=supplied)


def measure_signal(outputs: Outputs, name: str) -> FileFacts:
    product = cast(AncillaryProduct, outputs[name].product)
    sources = [cast(RecordingProduct, outputs[binary].product) for binary in product.measured_from]
    recordings, by_recording = [each.recording for each in sources], {id(each.recording): each for each in sources}
    seconds = signal_table.seconds_of(recordings, *product.window)
    table = signal_table.describe(recordings, seconds)
    values = signal_table.measure(recordings, seconds, lambda each: _archived(outputs, by_recording[id(each)]))
    written = _write(outputs, name, ascii.format_in_pieces(table, values))
    related = {f"{each.collection}:{each.names.product}": each.recording for each in sources}
    return FileFacts(
        [written], supplied=[measured_product(product.entry, describe_table(table, written), seconds, related)]
    )


def _archived(outputs: Outputs, product: RecordingProduct) -> Iterator[Block]:
    require_as_written(outputs, product.binary)
    return read_archived(product.recording, outputs.files(product.binary)[0])


def _write(outputs: Outputs, name: str, pieces: Iterable[Any], known_md5: str = "") -> Written:
    with OutputFile(outputs.files(name)[0], outputs.folders.scratch, known_md5=known_md5) as output:
        for piece in pieces:
            output.write(piece)
    return output.written

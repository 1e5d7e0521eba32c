"""Writing the files of one recording: its binary, its tables and its plots."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

from dsn2pds.browse import signal_page, tracking_page
from dsn2pds.browse.page import Caption
from dsn2pds.browse.statistics import SignalStatistics
from dsn2pds.files import OutputFile, Written, digest, write_file
from dsn2pds.formats.kit.model import Block
from dsn2pds.pds4 import provenance
from dsn2pds.pds4.products import BROWSE, RecordingFiles
from dsn2pds.restore.reading import read_binary, read_blocks, read_bytes
from dsn2pds.restore.recording import Part
from dsn2pds.tables import ascii
from dsn2pds.tables.description import CRLF, LF, FileDescription, describe_bytes
from dsn2pds.workflow import storage
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.plan import Receipt, RecordingOrder

# Raise this when plots come to show something else; a later release then redraws them.
_PLOT_EDITION = 1


class RecordingArchiver:
    def __init__(self, order: RecordingOrder, folders: Folders) -> None:
        self._order, self._folders, self._recording = order, folders, order.recording
        self._format, self._contents = order.recording.format, order.recording.contents
        self._folder = folders.bundle / self._format.collection
        self._made = RecordingFiles({})
        seen = order.recording.observation
        start, duration = seen.start or 0, (seen.stop or 0) - (seen.start or 0) + seen.record_ns
        self._statistics = {
            band.name: SignalStatistics(band, start, duration, seen.record_ns)
            for band in self._format.bands(self._contents)
        }
        self._points = tracking_page.TrackingPoints()

    def archive(self) -> Receipt:
        names = self._order.names
        self._note(self._copy(read_binary(self._recording), self._folder / names.binary))
        for part, name in zip(self._recording.companions, names.companions, strict=True):
            self._made.companions.append(self._companion(part, name))
        for each in self._order.set_aside:
            self._copy(read_bytes(each.part, each.offset, each.nbytes), self._folders.set_aside / each.name)
        self._write_tables()
        for band, name in names.plots.items():
            self._note(write_file(self._folders.bundle / BROWSE / name, self._plot(band, name), self._folders.scratch))
        signal = {band: statistics.overview() for band, statistics in self._statistics.items()}
        return Receipt(self._order.fingerprint, recording=self._made, details={"signal": signal})

    def _note(self, file: Written) -> None:
        self._made.files[file.name] = file

    def _copy(self, chunks: Any, path: Path) -> Written:
        with OutputFile(path, self._folders.scratch) as output:
            for chunk in chunks:
                output.write(chunk)
        return output.written

    def _companion(self, part: Part, name: str) -> FileDescription:
        file = self._copy(read_bytes(part), self._folder / name)
        title = f"{str(self._format.companion_extension).upper()} file"
        about = f"The file {part.name}, found beside the recording and archived byte for byte. It is not interpreted."
        data = (self._folder / name).read_bytes() if part.nbytes < 1 << 26 else b""
        for ending, called in ((b"\r\n", CRLF), (b"\n", LF)):
            if (
                data.endswith(ending)
                and data.isascii()
                and data.replace(ending, b"").replace(b"\t", b"").decode().isprintable()
            ):
                return FileDescription(file, "text", title, about, line_ending=called)
        return describe_bytes(file, title, about)

    def _write_tables(self) -> None:
        """One pass over the records feeds every table and the statistics."""
        names, tables = self._order.names, self._format.tables(self._contents)
        odd_text = set()
        with ExitStack() as stack:
            outputs = [
                stack.enter_context(OutputFile(self._folder / names.tables[t.key], self._folders.scratch))
                for t in tables
            ]
            for block in read_blocks(self._recording):
                for table, output in zip(tables, outputs, strict=True):
                    values = self._format.rows(block, self._contents, table.key)
                    for text in ascii.format_in_pieces(table, values):
                        output.write(text)
                    odd_text |= ascii.odd_text_columns(table, values)
                self._observe(block)
        self._made.odd_text = sorted(odd_text)
        for table, output in zip(tables, outputs, strict=True):
            if output.written.nbytes != table.rows * table.row_nbytes:
                raise RuntimeError(
                    f"{output.written.name} does not have the {table.rows} rows that its label would state"
                )
            self._note(output.written)
            if table.has_legend:
                self._note(
                    write_file(self._folder / names.legends[table.key], ascii.legend(table), self._folders.scratch)
                )

    def _observe(self, block: Block) -> None:
        if self._statistics:
            instants, fabricated = self._format.instants(block, self._contents), self._format.fabricated(block.records)
            for band, statistics in self._statistics.items():
                statistics.add(instants, self._format.samples(block, self._contents, band), fabricated)
        for panel, points in self._format.points(block, self._contents):
            self._points.add(panel, points)

    def _plot(self, band: str, name: str) -> bytes:
        order, seen = self._order, self._recording.observation
        title, lines = order.plot_titles[band], provenance.caption_lines(self._recording, order.names.product)
        shown = [
            _PLOT_EDITION,
            self._made.files[order.names.binary].md5,
            self._format.bands(self._contents),
            title,
            lines,
        ]
        content_id = digest(storage.to_json(shown))
        # Another version of matplotlib draws the same plot in other bytes, which is no reason for a new version.
        earlier = Path(order.earlier_plots.get(name, ""))
        if earlier.is_file() and content_id.encode() in (data := earlier.read_bytes()):
            return data
        caption = Caption(title, lines, provenance.SIMULATED_NOTICE * seen.simulated, content_id)
        if band:
            return signal_page.draw(self._statistics[band], caption)
        return tracking_page.draw(self._points, self._format.panels, seen.start, caption)

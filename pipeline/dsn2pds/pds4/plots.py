"""The plot of a browse product: drawn anew, or taken from the earlier release if it shows the same."""

import html
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dsn2pds.browse import signal_page
from dsn2pds.browse.page import Caption
from dsn2pds.browse.statistics import SignalStatistics
from dsn2pds.files import digest
from dsn2pds.pds4 import provenance
from dsn2pds.plan.model import RecordingProduct
from dsn2pds.quality.passes import Pass
from dsn2pds.records.model import Block


@dataclass
class Plot:
    pdf: bytes
    signal: dict[str, Any]
    passes: list[Pass] = field(default_factory=list)
    panels: list[str] = field(default_factory=list)


def draw(product: RecordingProduct, band: str, blocks: Iterator[Block], md5: str, earlier: Path | None) -> Plot:
    """`md5` is that of the binary. A tracking file's one plot has the band ""."""
    recording, title = product.recording, product.plot_titles[band]
    found, contents, seen = recording.format, recording.contents, recording.observation
    lines = provenance.caption_lines(recording, product.names.product)
    notice = provenance.SIMULATED_NOTICE if seen.simulated else ""
    caption, kept = Caption(title, lines, notice, md5), _released_plot(product, title, earlier)
    if not band:
        from dsn2pds.browse import tracking_page  # matplotlib is slow to import, and tapes do not need it

        points = tracking_page.TrackingPoints()
        points.gather(found, contents, blocks)
        pdf = kept or tracking_page.draw(points, found.panels, seen.start, caption)
        return Plot(pdf, {}, points.passes, [panel.title for panel in points.shown(found.panels)])
    start, duration = seen.start or 0, (seen.stop or 0) - (seen.start or 0) + seen.record_ns
    stream = next(each for each in found.bands(contents) if each.name == band)
    statistics = SignalStatistics(stream, start, duration, seen.record_ns)
    for block in blocks:
        samples = found.samples(block, contents, band)
        statistics.add(found.instants(block, contents), samples, found.fabricated(block.records))
    return Plot(kept or signal_page.draw(statistics, caption), statistics.overview())


def _released_plot(product: RecordingProduct, title: str, earlier: Path | None) -> bytes:
    """Other software draws the same plot in other bytes, which is no reason for a new version."""
    if earlier is None or not product.is_as_released or not earlier.is_file():
        return b""
    pdf = earlier.read_bytes()
    # Every release has put the title in the metadata, as plain XML.
    has_same_title = f">{html.escape(title, quote=False)}</rdf:li>".encode() in pdf
    return pdf if has_same_title and digest(pdf) == product.released_plots.get(earlier.name) else b""

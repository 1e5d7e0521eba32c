"""The file of a browse product: a plot that is drawn anew, or copied from the earlier release if it shows the same.

`browse/` does the drawing. This module gives it the caption, which agrees with the label, and feeds it the records.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dsn2pds.browse import signal_page
from dsn2pds.browse.page import Caption
from dsn2pds.browse.statistics import SignalStatistics
from dsn2pds.context.catalog import catalog
from dsn2pds.files import digest
from dsn2pds.pds4 import provenance
from dsn2pds.plan.model import RecordingProduct
from dsn2pds.quality.passes import Pass
from dsn2pds.records.model import Block
from dsn2pds.restore.recording import Recording


@dataclass
class Plot:
    """A PDF, and what was learnt from the records on the way."""

    pdf: bytes
    signal: dict[str, Any]
    """The statistics of a band of samples, for the report."""
    passes: list[Pass] = field(default_factory=list)
    panels: list[str] = field(default_factory=list)
    """The titles of the panels on a tracking file's page."""


def draw(product: RecordingProduct, band: str, blocks: Iterator[Block], md5: str, earlier: Path | None) -> Plot:
    """The plot of one band of a recording; or, for the band "", the one plot of a tracking file.

    `blocks` are the records of the archived binary, and `md5` is its checksum. `earlier` is where the earlier release
    would have this plot. The records are read even if that is copied, as the report needs what they show.
    """
    recording = product.recording
    title = product.plot_titles[band]
    lines = provenance.caption_lines(recording, product.names.product)
    notice = provenance.SIMULATED_NOTICE if recording.observation.simulated else ""
    caption = Caption(title, lines, notice, md5)
    released = released_plot(product, title, earlier)
    if band:
        return _signal_plot(recording, band, blocks, caption, released)
    return _tracking_plot(product, blocks, caption, released)


def _signal_plot(recording: Recording, band: str, blocks: Iterator[Block], caption: Caption, released: bytes) -> Plot:
    file_format = recording.format
    contents = recording.contents
    seen = recording.observation
    start = seen.start or 0
    duration = (seen.stop or 0) - start + seen.record_ns
    stream = next(each for each in file_format.bands(contents) if each.name == band)
    statistics = SignalStatistics(stream, start, duration, seen.record_ns)
    for block in blocks:
        samples = file_format.samples(block, contents, band)
        statistics.add(file_format.instants(block, contents), samples, file_format.fabricated(block.records))
    return Plot(released or signal_page.draw(statistics, caption), statistics.overview())


def _tracking_plot(product: RecordingProduct, blocks: Iterator[Block], caption: Caption, released: bytes) -> Plot:
    from dsn2pds.browse import tracking_page  # tapes do not need it

    recording = product.recording
    antenna = product.row.format_settings.get("antenna")
    panels = recording.format.panels
    points = tracking_page.TrackingPoints(int(antenna) if antenna else None)
    points.gather(recording.format, recording.contents, blocks)
    pdf = released or tracking_page.draw(points, panels, recording.observation.start, caption)
    return Plot(pdf, signal={}, passes=points.passes, panels=[panel.title for panel in points.shown(panels)])


def released_plot(product: RecordingProduct, title: str, earlier: Path | None) -> bytes:
    """The earlier release's plot, if it is intact and has the same data and title; otherwise no bytes.

    Other software draws the same plot in other bytes, which is no reason for a new version.
    """
    if earlier is None or not product.is_as_released or not earlier.is_file():
        return b""
    pdf = earlier.read_bytes()
    # Every release has put the title in the metadata, as plain XML.
    texts = re.findall(rb">([^<>]+)</rdf:li>", pdf)
    has_same_title = any(_meaning(html.unescape(each.decode("utf-8", "replace"))) == _meaning(title) for each in texts)
    is_intact = digest(pdf) == product.released_plots.get(earlier.name)
    return pdf if has_same_title and is_intact else b""


def _meaning(title: str) -> str:
    """A title, less our own changes of wording: capitals, a spacecraft's short name, and "orbit data" for an ODF."""
    title = title.casefold().replace(" orbit data", " tracking data")
    for mission in catalog().missions:
        if mission.short_name:
            title = title.replace(mission.spacecraft.name.casefold(), mission.short_name.casefold())
    return title

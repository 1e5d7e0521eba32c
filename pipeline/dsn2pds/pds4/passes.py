"""The passes of a whole bundle, and how far its calibrations cover them.

A tracking file's passes are found while its browse plot is drawn, so that the file is read once for both. They are kept
in the facts of that plot. This module gathers them into passes.csv, which the report and the archive guide share.
"""

import csv
import io
from collections.abc import Mapping
from typing import Any

from dsn2pds import times
from dsn2pds.formats.calibration.contents import Calibration
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, RecordingProduct
from dsn2pds.plan.naming import BROWSE
from dsn2pds.quality.coverage import MEDIA, CalibrationCoverage
from dsn2pds.quality.passes import Pass
from dsn2pds.quality.table import COLUMNS, link_rows
from dsn2pds.user_input.spreadsheet import as_text_cell


def sources(plan: BundlePlan) -> list[str]:
    """Return the paths in the bundle of the plots whose facts hold the passes."""
    plots = (_tracking_plot(product) for product in plan.recordings)
    return [plot for plot in plots if plot]


def passes_of(product: RecordingProduct, facts: Mapping[str, FileFacts]) -> list[Pass]:
    """Return a product's passes. A recording of samples has none, and nor has a file whose plot was not drawn.

    Where the archivist's index overrules the antenna in the records, the passes are that antenna's.
    """
    plot = _tracking_plot(product)
    found = facts[plot].passes if plot in facts else []
    antenna = product.row.format_settings.get("antenna")
    return [each.at_station(int(antenna)) for each in found] if antenna else found


def calibrations_in(product: AncillaryProduct) -> list[Calibration]:
    """Return the calibrations that a product holds, whether found among the raw files or listed in the config."""
    if product.calibration:
        return [product.calibration.calibration]
    return [file.calibration for file in product.supplied if file.calibration]


def calibrations_of(plan: BundlePlan) -> list[tuple[str, Calibration]]:
    """Return every calibration of the bundle, each with the id of its product."""
    return [(product.entry.id, each) for product in plan.ancillary for each in calibrations_in(product)]


def pass_rows(plan: BundlePlan, facts: Mapping[str, FileFacts]) -> list[dict[str, Any]]:
    """Return the rows of passes.csv, by the names of COLUMNS. Times are text, and None is an empty cell."""
    coverage = CalibrationCoverage(calibration for _, calibration in calibrations_of(plan))
    rows = []
    for product in plan.recordings:
        spacecraft = product.recording.observation.spacecraft
        for number, tracked in enumerate(passes_of(product, facts), 1):
            shares = {name: round(coverage.share(medium, tracked, spacecraft), 3) for medium, name in MEDIA.items()}
            for row in link_rows(number, tracked):
                ends = {end: times.calendar_text(row[end]) for end in ("start", "stop")}
                rows.append({"product": product.names.product} | row | ends | shares)
    return rows


def passes_csv(rows: list[dict[str, Any]]) -> bytes:
    """Return passes.csv: a line of column names, and then the rows of `pass_rows`."""
    text = io.StringIO()
    writer = csv.DictWriter(text, [column.name for column in COLUMNS])
    writer.writeheader()
    writer.writerows(row | {"product": as_text_cell(row["product"])} for row in rows)
    return text.getvalue().encode()


def _tracking_plot(product: RecordingProduct) -> str:
    """Return the path in the bundle of a tracking file's plot; empty for a recording of samples."""
    # Plots are named by the band of their samples, and a tracking file has no samples.
    name = product.names.plots.get("")
    return f"{BROWSE}/{name}" if name else ""

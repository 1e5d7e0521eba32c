"""A bundle's passes, and its table of them. They are found while the tracking plots are drawn."""

import csv
import io
from collections.abc import Mapping
from typing import Any

from dsn2pds import times
from dsn2pds.formats.calibration.contents import Calibration
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, RecordingProduct
from dsn2pds.plan.naming import BROWSE
from dsn2pds.quality.coverage import MEDIA, Coverage
from dsn2pds.quality.passes import Pass
from dsn2pds.quality.table import COLUMNS, link_rows


def sources(plan: BundlePlan) -> list[str]:
    """The files whose facts hold the passes."""
    return [name for product in plan.recordings if (name := _tracking_plot(product))]


def passes_of(product: RecordingProduct, facts: Mapping[str, FileFacts]) -> list[Pass]:
    return facts[name].passes if (name := _tracking_plot(product)) in facts else []


def calibrations_in(product: AncillaryProduct) -> list[Calibration]:
    """Whether it was found among the raw files, or is listed in the config."""
    if product.calibration:
        return [product.calibration.calibration]
    return [file.calibration for file in product.supplied if file.calibration]


def calibrations_of(plan: BundlePlan) -> list[tuple[str, Calibration]]:
    """Each with the id of its product."""
    return [(product.entry.id, each) for product in plan.ancillary for each in calibrations_in(product)]


def pass_rows(plan: BundlePlan, facts: Mapping[str, FileFacts]) -> list[dict[str, Any]]:
    """The values of COLUMNS. Times are text, and None is an empty cell."""
    coverage, rows = Coverage(calibration for _, calibration in calibrations_of(plan)), []
    for product in plan.recordings:
        spacecraft = product.recording.observation.spacecraft
        for number, tracked in enumerate(passes_of(product, facts), 1):
            shares = {name: round(coverage.share(medium, tracked, spacecraft), 3) for medium, name in MEDIA.items()}
            for row in link_rows(number, tracked):
                ends = {end: times.calendar_text(row[end]) for end in ("start", "stop")}
                rows.append({"product": product.names.product} | row | ends | shares)
    return rows


def passes_csv(rows: list[dict[str, Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, [column.name for column in COLUMNS])
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def _tracking_plot(product: RecordingProduct) -> str:
    return f"{BROWSE}/{product.names.plots['']}" if "" in product.names.plots else ""

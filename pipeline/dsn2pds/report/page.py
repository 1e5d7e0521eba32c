"""The review report: one HTML page, made from report.json's content, that needs no network and no other file."""

from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from dsn2pds.errors import InputError
from dsn2pds.report import charts, thumbnails
from dsn2pds.report.grouping import group_warnings
from dsn2pds.wording import counted, size_text, spans


def review_page(report: dict[str, Any], template: Path, pictures: dict[str, str] | None = None) -> str:
    """`pictures` are those of `plot_pictures`."""
    environment = SandboxedEnvironment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(spans=spans, size=size_text, counted=counted, thousands="{:,}".format)
    try:
        return environment.from_string(template.read_text("utf-8")).render(
            report,
            periods=charts.periods(report),
            plot={"left": charts.LEFT, "right": charts.LEFT + charts.WIDTH, "height": charts.PLOT_HEIGHT},
            warning_groups=group_warnings(report["warnings"]),
            thumbnails=pictures or {},
        )
    except (jinja2.TemplateError, UnicodeError) as error:
        raise InputError(f"{template}: the template cannot be used: {error}") from error


def plot_pictures(report: dict[str, Any], bundle_folder: Path, cache: Path) -> dict[str, str]:
    """The thumbnail of each plot in the report, by the plot's path in the bundle."""
    plots = (path for product in report["products"] for path in product.get("plots", {}).values())
    return thumbnails.thumbnails(plots, bundle_folder, cache)

"""The review report: one HTML page, made from report.json's content, that needs no network and no other file."""

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from dsn2pds.errors import InputError
from dsn2pds.report import charts, clock_chart
from dsn2pds.report.grouping import group_warnings
from dsn2pds.wording import counted, size_text, spans


def review_page(report: dict[str, Any], template: Path, pictures: dict[str, str] | None = None) -> Iterator[str]:
    """Yield the page in pieces, as it may be large. `pictures` are thumbnails, by their plots' paths in the bundle."""
    try:
        yield from _compiled(template.read_text("utf-8")).generate(
            report,
            periods=charts.periods(report),
            plot={"left": charts.LEFT, "right": charts.LEFT + charts.WIDTH, "height": charts.PLOT_HEIGHT},
            clocks=clock_chart.clock_charts(report),
            clock_height=clock_chart.HEIGHT,
            warning_groups=group_warnings(report),
            thumbnails=pictures or {},
        )
    except (jinja2.TemplateError, UnicodeError) as error:
        raise InputError(f"{template}: the template cannot be used: {error}") from error


@functools.lru_cache(2)
def _compiled(text: str) -> jinja2.Template:
    environment = SandboxedEnvironment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(spans=spans, size=size_text, counted=counted, thousands="{:,}".format)
    return environment.from_string(text)

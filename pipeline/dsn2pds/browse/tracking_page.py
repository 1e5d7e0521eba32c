"""The browse page of a tracking file: each quantity against time, by station."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from dsn2pds import times
from dsn2pds.browse import font, page
from dsn2pds.browse.page import ALERT, Caption
from dsn2pds.formats.kit.layout import Columns
from dsn2pds.formats.kit.model import Panel

_MOST_POINTS = 3000
_COLOURS = ("#1f3b73", "#c2571a", "#1b7f5c", "#8e3b8e", "#8a7100", "#2a8fbd", "#555555", "#c1121f")
_MARKERS = "os^Dv"
_TIME_UNITS = (("days", 86_400), ("h", 3600), ("min", 60))


class TrackingPoints:
    """Keeps an even selection of each station's points, so that neither memory nor the PDF grows with the file."""

    def __init__(self) -> None:
        self.series: dict[tuple[str, int], tuple[Any, Any]] = {}
        self.stride: dict[tuple[str, int], int] = {}

    def add(self, panel: str, points: Columns) -> None:
        for station in np.unique(points["station"]).tolist():
            key, chosen = (panel, station), points["station"] == station
            stride = self.stride.get(key, 1)
            old = self.series.get(key, (np.empty(0, np.int64), np.empty(0)))
            when, value = (
                np.append(o, points[n][chosen][::stride]) for o, n in zip(old, ("time", "value"), strict=True)
            )
            while len(when) > _MOST_POINTS:
                when, value, stride = when[::2], value[::2], stride * 2
            self.series[key], self.stride[key] = (when, value), stride


def draw(points: TrackingPoints, panels: tuple[Panel, ...], start: int | None, caption: Caption) -> bytes:
    with page.page_style():
        figure = page.new_figure()
        figure.text(0.1, 0.955, font.drawable(textwrap.shorten(caption.title, 100)), size=13)
        figure.text(0.1, 0.928, font.drawable(caption.warning), color=ALERT)
        summary = ".  ".join(f"{name}: {value}" for name, value in caption.lines) + "."
        figure.text(0.1, 0.085, font.drawable(textwrap.fill(summary, 160, max_lines=4)), size=8, va="top")
        spacing = {"left": 0.1, "right": 0.88, "top": 0.885, "bottom": 0.15, "hspace": 0.32}
        rows = figure.subplots(len(panels), 1, sharex=True, squeeze=False, gridspec_kw=spacing)[:, 0]
        stations = sorted({station for _, station in points.series})
        styles: dict[int, Any] = {
            station: {"color": _COLOURS[n % len(_COLOURS)], "marker": _MARKERS[n % len(_MARKERS)], "linestyle": ""}
            for n, station in enumerate(stations)
        }
        longest = max((int(when.max()) - (start or 0) for when, _ in points.series.values()), default=0)
        unit, seconds = next((each for each in _TIME_UNITS if longest > 3 * each[1] * times.SECOND), ("s", 1))
        for axes, panel in zip(rows, panels, strict=True):
            _draw_panel(axes, panel, points, styles, start or 0, seconds)
        origin = "start" if start is None else f"{times.ordinal_text(start)[:17]} UTC"
        rows[-1].set_xlabel(f"Time from {origin} ({unit})")
        if stations:
            handles = [
                Line2D([], [], label=f"DSS-{station}", markersize=5, **styles[station]) for station in stations[:30]
            ]
            figure.legend(handles=handles, loc="upper left", bbox_to_anchor=(0.885, 0.895), frameon=False)
        return page.archival_pdf(figure, caption.title, caption.content_id)


def _draw_panel(
    axes: Axes, panel: Panel, points: TrackingPoints, styles: dict[int, Any], start: int, seconds: int
) -> None:
    stations = [station for station in styles if (panel.key, station) in points.series]
    for station in stations:
        when, value = points.series[panel.key, station]
        size = 4 if len(when) < 60 else 1.2
        axes.plot((when - start) / times.SECOND / seconds, value, markersize=size, markeredgewidth=0, **styles[station])
    stride = max((points.stride[panel.key, station] for station in stations), default=1)
    axes.set_title(panel.title + (f" (as few as 1 point in {stride} shown)" if stride > 1 else ""))
    axes.set_ylabel(textwrap.fill(panel.axis, 16))
    axes.grid(True)
    if not stations:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "The file holds no such values", transform=axes.transAxes, ha="center", va="center")

"""The browse page of a tracking file: each quantity that it holds against time, by station and band."""

import itertools
import textwrap
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import TICKUP
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from dsn2pds import times
from dsn2pds.browse import font, page
from dsn2pds.browse.page import ALERT, GREY, RULE, Caption
from dsn2pds.formats.doppler import DopplerData
from dsn2pds.formats.interface import Format
from dsn2pds.quality.noise import FINEST_HZ
from dsn2pds.quality.passes import NEW_REFERENCE, OUTLIERS, SCATTER, Pass, find_passes
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Block, Contents
from dsn2pds.records.observation import Panel
from dsn2pds.times import Integers
from dsn2pds.wording import counted

NOISE = Panel(SCATTER, "Doppler noise and outliers", "Differences (Hz)")
_MOST_GROUPS = 800
_NOISE_AXIS = (0.1, 2000)
"""From the least noise times the one, to the greatest times the other. A larger value is drawn at the top."""
_MOST_IN_LEGEND = 36
_MOST_PANELS_IN_A_COLUMN = 5
_LARGEST_IN_FULL = 1e8
_FEWEST_TO_TRIM = 20
_COLOURS = ("#1f3b73", "#c2571a", "#1b7f5c", "#8e3b8e", "#8a7100", "#2a8fbd", "#555555", "#c1121f")
_MARKERS = "os^Dv"
_TIME_UNITS = (("days", 86_400), ("h", 3600), ("min", 60))
_LEFT, _RIGHT, _LINE = 0.12, 0.86, 0.018
_FOOTER_COLUMNS = ((0.04, 0.135, 36), (0.37, 0.465, 36), (0.68, 0.775, 36))
"""Where each column's names and values begin, and how many characters a value's line holds."""
_MARKS: dict[str, tuple[str, dict[str, Any]]] = {
    SCATTER: ("Noise of a link", {"color": "black", "linewidth": 1.2}),
    OUTLIERS: ("Outlier", {"color": ALERT, "marker": "o", "markersize": 5, "fillstyle": "none", "linestyle": ""}),
    NEW_REFERENCE: ("New reference\nfrequency", {"color": "black", "marker": TICKUP, "markersize": 8, "linestyle": ""}),
}

TimeAxis = Callable[[Any], Any]
"""From instants to the time axis."""


class PlottedLink(NamedTuple):
    """The points that share a colour and a marker."""

    station: int
    band: str
    source: str = ""
    """Of VLBI points: quasar or spacecraft."""

    @property
    def label(self) -> str:
        return f"DSS-{self.station} {self.band}".strip() + (f"\n{self.source}" if self.source else "")


@dataclass
class ThinnedPoints:
    """The first, lowest and highest of every `stride` points: the PDF stays small, and no wild point is lost."""

    places: Integers = field(default_factory=lambda: np.empty(0, np.int64))
    instants: Integers = field(default_factory=lambda: np.empty(0, np.int64))
    values: Any = field(default_factory=lambda: np.empty(0))
    stride: int = 1
    total: int = 0

    @property
    def even_sample(self) -> Any:
        return self.values[self.places % self.stride == 0]

    def add(self, instants: Integers, values: Any) -> None:
        places = np.append(self.places, self.total + np.arange(len(values)))
        self.total += len(values)
        instants, values = np.append(self.instants, instants), np.append(self.values, values)
        while self.total > _MOST_GROUPS * self.stride:
            self.stride *= 2
        kept = places % self.stride == 0
        firsts = np.flatnonzero(kept)
        for extreme in (np.minimum, np.maximum):
            reached = np.flatnonzero(values == extreme.reduceat(values, firsts)[places // self.stride])
            kept[reached[np.searchsorted(reached, firsts)]] = True
        self.places, self.instants, self.values = places[kept], instants[kept], values[kept]


class TrackingPoints:
    """The points of one file, by panel and link. `antenna` is the archivist's, where it overrules the records'."""

    def __init__(self, antenna: int | None = None) -> None:
        self._antenna = antenna
        self.panels: dict[str, dict[PlottedLink, ThinnedPoints]] = {}
        self.passes: list[Pass] = []

    def gather(self, found: Format, contents: Contents, blocks: Iterable[Block]) -> None:
        """One reading of the file gives both its points and its passes."""

        def doppler() -> Iterator[DopplerData]:
            for block in blocks:
                for panel, columns in found.points(block, contents):
                    self.add(panel, columns)
                yield from found.doppler(block, contents)

        self.passes = find_passes(doppler(), self.add)

    def shown(self, panels: tuple[Panel, ...]) -> list[Panel]:
        """Those of a format's panels that have points, and the noise under the first, which shows the Doppler."""
        shown = [panel for panel in panels if panel.key in self.panels]
        if NOISE.key in self.panels:
            shown.insert(1, NOISE)
        return shown

    def add(self, panel: str, points: Columns) -> None:
        """The columns are those of `Format.points`."""
        stations, usable = points["station"], np.isfinite(points["value"]) & (points["time"] != times.NO_TIME)
        bands = np.broadcast_to(points.get("band", b""), len(stations))
        sources = np.broadcast_to(points.get("source", b""), len(stations))
        for station in np.unique(stations[usable]).tolist():
            here = usable & (stations == station)
            for band, source in itertools.product(np.unique(bands[here]).tolist(), np.unique(sources[here]).tolist()):
                chosen = here & (bands == band) & (sources == source)
                if chosen.any():
                    link = PlottedLink(self._antenna or station, band.decode(), source.decode())
                    series = self.panels.setdefault(panel, {}).setdefault(link, ThinnedPoints())
                    series.add(points["time"][chosen], points["value"][chosen])

    def is_outlier(self, link: PlottedLink, instants: Integers) -> Any:
        """Return which of a link's instants are those of a Doppler point that was flagged as an outlier."""
        outliers = self.panels.get(OUTLIERS, {}).get(link)
        return np.isin(instants, outliers.instants if outliers else [])


def draw(points: TrackingPoints, panels: tuple[Panel, ...], start: int | None, caption: Caption) -> bytes:
    """Panels without points are left out."""
    with page.page_style():
        figure = page.new_figure()
        figure.text(0.04, 0.955, font.drawable(textwrap.shorten(caption.title, 105)), size=13)
        figure.text(0.04, 0.928, font.drawable(caption.warning), color=ALERT)
        footer_top = _draw_footer(figure, caption.lines)
        if shown := points.shown(panels):
            _draw_panels(figure, points, shown, start, footer_top + 0.07)
        else:
            figure.text(0.5, 0.55, "The file holds no tracking measurement to plot.", size=12, ha="center")
        return page.archival_pdf(figure, caption.title, caption.content_id)


def _draw_footer(figure: Figure, lines: list[tuple[str, str]]) -> float:
    """A name and its value to a line, in columns. Gives the height of its top."""
    each = max(-(-len(lines) // len(_FOOTER_COLUMNS)), 1)
    columns = [
        [
            ("" if number else name, text)
            for name, value in lines[place * each : (place + 1) * each]
            for number, text in enumerate(textwrap.wrap(value, width, max_lines=3))
        ]
        for place, (_, _, width) in enumerate(_FOOTER_COLUMNS)
    ]
    top = 0.035 + _LINE * max(map(len, columns))
    figure.add_artist(Line2D([0.04, 0.96], [top, top], color=RULE))
    for (name_x, value_x, _), column in zip(_FOOTER_COLUMNS, columns, strict=True):
        for row, (name, text) in enumerate(column, 1):
            figure.text(name_x, top - _LINE * row, font.drawable(name), size=8, color=GREY)
            figure.text(value_x, top - _LINE * row, font.drawable(text), size=8)
    return top


def _draw_panels(figure: Figure, points: TrackingPoints, panels: list[Panel], start: int | None, bottom: float) -> None:
    links = sorted({link for panel in panels for link in points.panels[panel.key]})
    # Eight colours and five markers have no common factor, so forty links all look different.
    styles: dict[PlottedLink, Any] = {
        link: {"color": colour, "marker": marker, "linestyle": "", "markeredgewidth": 0}
        for link, colour, marker in zip(links, itertools.cycle(_COLOURS), itertools.cycle(_MARKERS), strict=False)
    }
    clock, time_label = _time_axis(points, panels, start)
    across = 1 if len(panels) <= _MOST_PANELS_IN_A_COLUMN else 2
    down = -(-len(panels) // across)
    grid = figure.add_gridspec(
        down, across, left=_LEFT, right=_RIGHT, top=0.885, bottom=bottom, hspace=0.34, wspace=0.36
    )
    for place, panel in enumerate(panels):
        axes = figure.add_subplot(grid[place % down, place // down], sharex=figure.axes[0] if place else None)
        if panel is NOISE:
            base, remarks = "", _plot_noise(axes, points, clock, styles)
        else:
            base, remarks = _plot(axes, points, panel, clock, styles)
            axes.yaxis.set_major_locator(MaxNLocator(8 if down < 3 else 4, steps=[1, 2, 5, 10]))
        if place == 0:
            _mark_new_references(axes, points, clock)
        _annotate(axes, panel, base, remarks, down, across)
        if place % down == down - 1 or place == len(panels) - 1:
            axes.set_xlabel(time_label)
        else:
            axes.tick_params(labelbottom=False)
    _draw_legend(figure, points, panels, styles)


def _time_axis(points: TrackingPoints, panels: list[Panel], start: int | None) -> tuple[TimeAxis, str]:
    """Return what takes instants to the time axis, in a unit that suits their span, and the axis's label."""
    instants = np.concatenate([series.instants for panel in panels for series in points.panels[panel.key].values()])
    origin = (int(instants.min()) if start is None else start) // times.SECOND * times.SECOND
    longest = int(np.abs(instants - origin).max())
    unit, seconds = next((each for each in _TIME_UNITS if longest > 3 * each[1] * times.SECOND), ("s", 1))

    def clock(instants: Any) -> Any:
        return (instants - origin) / times.SECOND / seconds

    return clock, f"Time from {times.ordinal_text(origin)[:17]} UTC ({unit})"


def _draw_legend(figure: Figure, points: TrackingPoints, panels: list[Panel], styles: dict[PlottedLink, Any]) -> None:
    """Name each link, and each kind of mark that the page has."""
    links = list(styles)
    handles = [Line2D([], [], label=link.label, markersize=5, **styles[link]) for link in links[:_MOST_IN_LEGEND]]
    if more := len(links[_MOST_IN_LEGEND:]):
        handles.append(Line2D([], [], label=f"and {more} more", linestyle=""))
    for key, (label, style) in _MARKS.items():
        if key in points.panels and (key != OUTLIERS or NOISE in panels):
            handles.append(Line2D([], [], label=label, **style))
    figure.legend(handles=handles, loc="upper left", bbox_to_anchor=(_RIGHT, 0.895), frameon=False, fontsize=8)


def _plot_noise(axes: Axes, points: TrackingPoints, clock: TimeAxis, styles: dict[PlottedLink, Any]) -> list[str]:
    """The size of each difference, the noise of each link and the outliers. Gives remarks on them."""
    judged = [link for each in points.passes for link in each.links if link.noise]
    levels = [max(link.noise.hertz, FINEST_HZ) for link in judged if link.noise]
    floor, ceiling = min(levels) * _NOISE_AXIS[0], max(levels) * _NOISE_AXIS[1]
    axes.set_yscale("log")
    axes.set_ylim(floor, ceiling)
    for link, each in sorted(points.panels[SCATTER].items()):
        seen = each.values >= floor
        sizes = np.minimum(each.values[seen], ceiling)
        axes.plot(clock(each.instants[seen]), sizes, markersize=_dot_size(each), clip_on=False, **styles[link])
    ends = [(clock(link.start), clock(link.stop), np.nan) for link in judged]
    axes.plot(np.ravel(ends), np.repeat(levels, 3), **_MARKS[SCATTER][1])
    for each in points.panels.get(OUTLIERS, {}).values():
        axes.plot(clock(each.instants), np.minimum(each.values, ceiling), clip_on=False, **_MARKS[OUTLIERS][1])
    axes.yaxis.set_major_locator(LogLocator(numticks=7))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
    links = [link for each in points.passes for link in each.links]
    remarks = [counted(sum(link.outliers for link in links), "outlier")]
    if wildest := [link.wildest[0] for link in links if link.wildest]:
        hertz, record = max(wildest)
        size = f"{hertz:,.0f}" if hertz >= 100 else f"{hertz:.2g}"
        remarks.append(f"the largest, record {record}, is {size} Hz off")
    return remarks


def _mark_new_references(axes: Axes, points: TrackingPoints, clock: TimeAxis) -> None:
    style: dict[str, Any] = _MARKS[NEW_REFERENCE][1] | {"transform": axes.get_xaxis_transform()}
    for each in points.panels.get(NEW_REFERENCE, {}).values():
        axes.plot(clock(each.instants), np.zeros(len(each.instants)), scaley=False, **style)


def _dot_size(series: ThinnedPoints) -> float:
    return 4.5 if series.total < 60 else 2.5 if series.total < 400 else 1.3


def _plot(
    axes: Axes, points: TrackingPoints, panel: Panel, clock: TimeAxis, styles: dict[PlottedLink, Any]
) -> tuple[str, list[str]]:
    """Draw one panel's points. Return any number taken from all values, and remarks on what is not shown."""
    series = dict(sorted(points.panels[panel.key].items()))
    values = np.concatenate([each.values for each in series.values()])
    sample = np.concatenate([each.even_sample for each in series.values()])
    is_outlier = np.concatenate([points.is_outlier(link, each.instants) for link, each in series.items()])
    low, high = _limits(values, sample, is_outlier)
    usual_low, usual_high = _bulk(sample, reach=0.5)
    on_scale = values[(values >= low) & (values <= high)]
    base = _scale(axes, on_scale)
    for link, each in series.items():
        places, size = clock(each.instants), _dot_size(each)
        above, below = each.values > high, each.values < low
        inside = ~above & ~below
        axes.plot(places[inside], each.values[inside] - float(base or 0), markersize=size, **styles[link])
        if (apart := inside & ((each.values < usual_low) | (each.values > usual_high))).any():
            axes.plot(places[apart], each.values[apart] - float(base or 0), markersize=4.5, **styles[link])
        for beyond, edge, marker in ((above, 1, "^"), (below, 0, "v")):
            if beyond.any():
                style = styles[link] | {"marker": marker, "transform": axes.get_xaxis_transform(), "clip_on": False}
                axes.plot(places[beyond], np.full(beyond.sum(), edge), markersize=5, scaley=False, **style)
    total, remarks = sum(each.total for each in series.values()), []
    if len(values) < total:
        remarks.append(f"{len(values):,} of {total:,} points, extremes kept")
    if len(on_scale) < len(values):
        remarks.append(f"{counted(len(values) - len(on_scale), 'point')} off the scale")
    return base, remarks


def _limits(values: Any, sample: Any, is_outlier: Any) -> tuple[float, float]:
    """Return the range of the values that set a panel's scale. Others are marked at its edge.

    Neither a flagged outlier nor a value far outside the bulk may set it, as one would flatten all the rest.
    """
    low, high = _bulk(sample, reach=5)
    in_bulk = (values >= low) & (values <= high)
    ordinary = values[in_bulk & ~is_outlier]
    return (ordinary.min(), ordinary.max()) if len(ordinary) else (low, high)


def _bulk(values: Any, reach: float) -> tuple[float, float]:
    """The range of all but a few wild values, widened on each side by `reach` times itself."""
    if len(values) < _FEWEST_TO_TRIM:
        return -np.inf, np.inf
    few = len(values) // 50 + 1
    low, high = np.sort(values)[[few, -few - 1]]
    return (low - reach * (high - low), high + reach * (high - low)) if low < high else (-np.inf, np.inf)


def _annotate(axes: Axes, panel: Panel, base: str, remarks: list[str], down: int, across: int) -> None:
    axes.set_title(f"{panel.title}, less {base}" if base else panel.title, size=10 if across == 1 else 8.5)
    if across == 1:
        axes.set_title("; ".join(remarks), loc="right", size=8, color=GREY)
    elif remarks:
        backing = {"color": "white", "pad": 1}
        axes.text(0.99, 0.96, "; ".join(remarks), transform=axes.transAxes, ha="right", va="top", size=6, bbox=backing)
    axes.set_ylabel(textwrap.fill(panel.axis, 60 // down + 4), size=9 if across == 1 else 8)
    axes.tick_params(labelsize=9 if across == 1 else 7)
    axes.grid(True)


def _scale(axes: Axes, values: Any) -> str:
    """Keep the ticks short. Gives, as text, any round number to take from huge values that hardly change."""
    largest, spread, base = float(np.abs(values).max()), float(np.ptp(values)), ""
    if largest >= _LARGEST_IN_FULL and 0 < spread < largest / 1000:
        base = f"{values.min():.{int(np.log10(largest / spread))}e}"
        largest = float(np.abs(values - float(base)).max())
    # A power of ten above the axis would run into the title.
    if largest and not 1e-4 < largest < _LARGEST_IN_FULL:
        digits = min(int(np.log10(max(largest / (spread or largest), 1))) + 2, 8)
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:.{digits}e}" if value else "0")
    return base

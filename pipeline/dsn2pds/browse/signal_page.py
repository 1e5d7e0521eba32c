"""The four-panel browse page of one band: histogram, spectra, power and summary.

A bundle has such a page for each band of each tape, and making matplotlib's axes costs as much as drawing them. So a
process makes one figure, and gives it each page's data in turn. Each panel is a class: `__init__` makes its artists,
and `show` sets everything about them that can differ between pages, so that no page depends on the one before.
"""

import functools
import math
import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from dsn2pds.browse import font, page
from dsn2pds.browse.page import ALERT, GREY, INK, Caption
from dsn2pds.browse.statistics import SignalStatistics


class Box(NamedTuple):
    """A place on the page, in points from its lower left corner."""

    left: float
    bottom: float
    right: float
    top: float


HISTOGRAM_BOX = Box(59, 337, 356, 539)
POWER_BOX = Box(59, 52, 356, 266)
SPECTRA_BOX = Box(432, 254, 737, 539)
_PAGE_WIDTH, _PAGE_HEIGHT = (72 * inches for inches in page.PAGE_INCHES)


def draw(statistics: SignalStatistics, caption: Caption) -> bytes:
    """Return the page as PDF/A-1b."""
    with page.page_style():
        kept = _kept_page()
        kept.show(statistics, caption)
        return page.archival_pdf(kept.figure, caption.title, caption.content_id)


def prepare() -> None:
    """Make this process's figure now, so that workers which are forked from it need not."""
    with page.page_style():
        _kept_page()


@functools.cache
def _kept_page() -> "_SignalPage":
    return _SignalPage()


class _SignalPage:
    def __init__(self) -> None:
        self.figure = page.new_figure()
        # These are drawn first, so that they come first for whoever reads the page's text.
        self._title = _add_text(self.figure, HISTOGRAM_BOX.left, 584, size=13, zorder=-1)
        self._warning = _add_text(self.figure, HISTOGRAM_BOX.left, 568, color=ALERT, zorder=-1)
        self._plots = (_HistogramPanel(self.figure), _PowerPanel(self.figure), _SpectraPanel(self.figure))
        self._summary = _SummaryPanel(self.figure)

    def show(self, statistics: SignalStatistics, caption: Caption) -> None:
        self._title.set_text(_one_line(textwrap.shorten(caption.title, 100)))
        self._warning.set_text(_one_line(caption.warning))
        for plot in self._plots:
            plot.show(statistics)
        self._summary.show(statistics, caption)


class _HistogramPanel:
    """The share of the samples that has each value."""

    _MOST_VALUES_UNBINNED = 256
    _BINS = 128

    def __init__(self, figure: Figure) -> None:
        self._axes = _add_axes(figure, HISTOGRAM_BOX, "Sample value (DN)", "Share of samples (%)")
        self._axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
        (self._steps,) = self._axes.plot([], [], color=INK, drawstyle="steps-mid")

    def show(self, statistics: SignalStatistics) -> None:
        band = statistics.band
        counts, first, width = self._binned(statistics.histogram)
        # An empty bin on each side brings the line down to the axis.
        shares = np.pad(100 * counts / max(counts.sum(), 1), 1)
        middles = first + np.arange(-1, len(counts) + 1) * width + (width - 1) / 2
        values = band.lowest + band.step * middles
        self._steps.set_data(values, shares)
        self._axes.set_xlim(values[0], values[-1])
        self._axes.set_ylim(0, 1.08 * shares.max() or 1)
        title = "Histogram of I and Q values" if band.is_complex else "Histogram of sample values"
        if width > 1:
            title += f", in bins of {width * band.step} DN"
        self._axes.set_title(title)

    def _binned(self, counts: Any) -> tuple[Any, int, int]:
        """Return the bins' counts, the first value's place, and how many values a bin holds.

        Samples of more than 8 bits get wider bins, over the range that they use.
        """
        used = np.flatnonzero(counts)
        if len(counts) <= self._MOST_VALUES_UNBINNED or not len(used):
            return counts, 0, 1
        in_range = counts[used[0] : used[-1] + 1]
        width = math.ceil(len(in_range) / self._BINS)
        return np.add.reduceat(in_range, np.arange(0, len(in_range), width)), int(used[0]), width


class _PowerPanel:
    """Mean power against time, with a red mark at each replacement record."""

    _FEWEST_WITHOUT_DOTS = 30
    _MULTIPLES = ("", "thousand ", "million ", "billion ")

    def __init__(self, figure: Figure) -> None:
        self._axes = axes = _add_axes(figure, POWER_BOX, "Time from start (s)", "")
        axes.grid(True)
        # The marks are placed across by time, and upwards by their share of the panel's height.
        mark: dict[str, Any] = {"color": ALERT, "transform": axes.get_xaxis_transform()}
        (self._mark_lines,) = axes.plot([], [], linewidth=0.7, **mark)
        (self._mark_feet,) = axes.plot([], [], linestyle="", marker="^", markersize=7, markeredgewidth=0, **mark)
        (self._curve,) = axes.plot([], [], color=INK)
        (self._dots,) = axes.plot([], [], color=INK, linestyle="", marker="o", markersize=3.5, markeredgewidth=0)
        self._key = _add_text(figure, POWER_BOX.right, 10, size=8, color=ALERT, ha="right")

    def show(self, statistics: SignalStatistics) -> None:
        seconds, power = statistics.power()
        highest = float(np.nan_to_num(power).max())
        thousands = min(int(math.log10(max(highest / 10, 1))) // 3, len(self._MULTIPLES) - 1)
        unit = 1000**thousands
        self._curve.set_data(seconds, power / unit)
        dotted = self._needs_a_dot(np.isfinite(power))
        self._dots.set_data(seconds[dotted], power[dotted] / unit)
        self._mark_replacements(statistics)
        # The margins keep a mark at either end clear of the frame.
        self._axes.set_xlim(-0.025 * statistics.seconds, 1.025 * statistics.seconds)
        self._axes.set_ylim(0, 1.12 * highest / unit or 1)
        averaged = min(statistics.power_seconds, statistics.seconds)
        self._axes.set_title(f"Mean power over {averaged:g} s, after removing the mean")
        self._axes.set_ylabel(f"Power ({self._MULTIPLES[thousands]}DN\u00b2)")

    def _needs_a_dot(self, present: Any) -> Any:
        """Return every point if there are few, and else those with no neighbour, which make no line."""
        if len(present) < self._FEWEST_WITHOUT_DOTS:
            return present
        has_neighbour = np.convolve(present, [1, 0, 1])[1:-1] > 0
        return present & ~has_neighbour

    def _mark_replacements(self, statistics: SignalStatistics) -> None:
        # Marks within a thousandth of the panel's width would be drawn on top of one another.
        shares = np.unique(np.round(np.array(statistics.fabricated_seconds) / statistics.seconds, 3))
        seconds = shares * statistics.seconds
        self._mark_lines.set_data(np.repeat(seconds, 3), np.tile([0, 1, np.nan], len(seconds)))
        self._mark_feet.set_data(seconds, np.full(len(seconds), 0.016))
        self._key.set_text("Red marks: replacement records, left out of all statistics" if len(seconds) else "")


class _SpectraPanel:
    """Power spectra, each drawn at the height of its time; or a single spectrum on an axis of power density."""

    _DEEPEST_DB = -25
    _LOWEST_RATE_IN_KILOHERTZ = 2000

    def __init__(self, figure: Figure) -> None:
        self._axes = axes = _add_axes(figure, SPECTRA_BOX, "", "")
        (self._traces,) = axes.plot([], [], color=INK)
        self._remark = axes.text(0.5, 0.5, "", ha="center", transform=axes.transAxes)
        # A short scale beside the right edge, on axes of its own that show nothing else.
        self._scale = figure.add_axes(_share_of_page(SPECTRA_BOX))
        self._scale.patch.set_visible(False)
        self._scale.xaxis.set_visible(False)
        self._scale.yaxis.tick_right()
        self._scale.yaxis.set_label_position("right")
        self._scale.set_ylabel("Power above a trace's median (dB)")
        self._scale.spines[["left", "top", "bottom"]].set_visible(False)
        self._scale.spines["right"].set_position(("outward", 4))

    def show(self, statistics: SignalStatistics) -> None:
        starts, hertz, spectra = statistics.spectra()
        present = np.nan_to_num(spectra).max(axis=1) > 0
        decibels = 10 * np.log10(np.maximum(spectra[present] * statistics.to_density, 1e-18))
        medians = np.median(decibels, axis=1, keepdims=True)
        above_median = np.maximum(decibels - medians, self._DEEPEST_DB)
        step = min(statistics.spectrum_seconds, statistics.seconds)
        is_stack = len(decibels) > 1
        if is_stack:
            heights = self._show_stack(above_median, starts[present] + step / 2, step, len(starts))
        else:
            heights = self._show_single(above_median + medians, starts[present], step)
        self._scale.set_visible(is_stack)
        self._axes.grid(len(decibels) == 1)
        self._remark.set_text("" if len(decibels) else "No spectrum: no samples vary")

        unit, unit_hertz = ("kHz", 1000) if statistics.band.rate >= self._LOWEST_RATE_IN_KILOHERTZ else ("Hz", 1)
        self._axes.set_xlabel(f"Frequency ({unit})")
        self._axes.set_xlim(hertz[0] / unit_hertz, statistics.band.rate / 2 / unit_hertz)
        # One line draws all the traces: a NaN after each lifts the pen.
        across = np.tile(np.append(hertz / unit_hertz, np.nan), len(heights))
        up = np.pad(heights, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
        self._traces.set_data(across, up)
        self._traces.set_linewidth(0.45 if is_stack else 0.7)

    def _show_single(self, decibels: Any, starts: Any, step: float) -> Any:
        """Set the axes up for one spectrum or none, and return its heights."""
        later_start = "".join(f", from {start:g} s" for start in starts if start)
        self._axes.set_title(f"Power spectrum over {step:g} s{later_start}")
        self._axes.set_ylabel("Power density (dB above 1 DN\u00b2/Hz)")
        self._axes.set_ylim((decibels.min() - 3, decibels.max() + 3) if decibels.size else (0, 1))
        return decibels

    def _show_stack(self, decibels: Any, middles: Any, step: float, intervals: int) -> Any:
        """Set up an axis of time and a scale of dB that rises from the lowest trace. Return the heights, in seconds."""
        top_db = 10 * math.ceil(decibels.max(initial=1) / 10)
        seconds_a_db = step * steps_a_decibel(decibels, top_db, intervals)
        heights = middles[:, None] + decibels * seconds_a_db
        scale_top = middles[0] + top_db * seconds_a_db
        limits = (min(heights.min(), 0), 1.02 * max(heights.max(), intervals * step, scale_top))
        self._axes.set_title(f"Power spectra over {step:g} s each")
        self._axes.set_ylabel("Time from start (s)")
        self._axes.set_ylim(limits)
        self._show_scale(top_db, middles[0], seconds_a_db, limits)
        return heights

    def _show_scale(self, top_db: int, zero: float, seconds_a_db: float, limits: tuple[float, float]) -> None:
        """Draw the scale from 0 dB, at the time `zero`, to `top_db`."""
        low_db, high_db = ((limit - zero) / seconds_a_db for limit in limits)
        points_a_db = (SPECTRA_BOX.top - SPECTRA_BOX.bottom) / (high_db - low_db)
        # Its numbers are 9 points high, and must not touch.
        spacing = 5 if top_db == 10 else 10 * math.ceil(top_db / 50)
        if spacing * points_a_db < 9:
            spacing = min(10 * math.ceil(0.9 / points_a_db), top_db)
        levels = np.arange(0, top_db + 1, spacing)
        self._scale.set_yticks(levels)
        self._scale.set_ylim(low_db, high_db)
        self._scale.spines["right"].set_bounds(0, levels[-1])
        middle = (levels[-1] / 2 - low_db) / (high_db - low_db)
        self._scale.yaxis.set_label_coords(1 + 31 / (SPECTRA_BOX.right - SPECTRA_BOX.left), max(middle, 0.25))


def steps_a_decibel(decibels: Any, top_db: int, intervals: int) -> float:
    """Return the height of 1 dB in a stack of spectra, as a share of the step from one trace to the next.

    The strongest peak should span about a fifth of the panel, and most of a step at least. But the noise of a trace
    must not run into that of the next, as it would on a slow tape, whose spectra are the means of few transforms.
    """
    to_show_the_peak = max(intervals / 4.5, 0.9) / top_db
    # For normal noise, the median difference of two neighbours is 0.95 deviations. Six deviations hold nearly all.
    noise_db = 6 * float(np.median(np.abs(np.diff(decibels, axis=1)))) / 0.95
    return min(to_show_the_peak, 1 / noise_db) if noise_db else to_show_the_peak


class _SummaryPanel:
    """The caption's lines and what was measured, a name and its value to a row."""

    _TOP = 198
    _LEADING = 10.8
    _ROWS = 18

    def __init__(self, figure: Figure) -> None:
        baselines = [self._TOP - row * self._LEADING for row in range(self._ROWS)]
        self._names = [_add_text(figure, SPECTRA_BOX.left, y, size=8.5, color=GREY) for y in baselines]
        self._values = [_add_text(figure, SPECTRA_BOX.left + 95, y, size=8.5) for y in baselines]

    def show(self, statistics: SignalStatistics, caption: Caption) -> None:
        rows = [
            (name if number == 0 else "", line)
            for name, value in [*caption.lines, *_measured(statistics)]
            for number, line in enumerate(textwrap.wrap(value, 50, max_lines=2))
        ]
        rows += [("", "")] * (self._ROWS - len(rows))
        for name_text, value_text, (name, value) in zip(self._names, self._values, rows, strict=False):
            name_text.set_text(_one_line(name))
            value_text.set_text(_one_line(value))


def _measured(statistics: SignalStatistics) -> list[tuple[str, str]]:
    """Return the summary's rows that come from the samples."""
    band = statistics.band
    mean = statistics.mean
    kind = "complex" if band.is_complex else "real"
    means = f"I {mean.real:.2f}, Q {mean.imag:.2f}" if band.is_complex else f"{mean.real:.3f}"
    return [
        ("Samples", f"{statistics.sample_count:,} {kind}, at {band.rate:,} a second"),
        ("Mean; deviation", f"{means} DN; {statistics.deviation:.2f} DN" if statistics.sample_count else "no data"),
    ]


def _add_axes(figure: Figure, box: Box, x_label: str, y_label: str) -> Axes:
    """Add a panel with round ticks. Its labels have fixed places, which saves measuring the ticks' text."""
    axes = figure.add_axes(_share_of_page(box), xlabel=x_label, ylabel=y_label)
    axes.xaxis.set_label_coords(0.5, -21 / (box.top - box.bottom))
    axes.yaxis.set_label_coords(-40 / (box.right - box.left), 0.5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_minor_locator(NullLocator())
    return axes


def _add_text(figure: Figure, x: float, y: float, **style: Any) -> Any:
    """Add an empty line of text, whose baseline passes through a place given in points."""
    return figure.text(x / _PAGE_WIDTH, y / _PAGE_HEIGHT, "", **style)


def _share_of_page(box: Box) -> tuple[float, float, float, float]:
    """Return a box as matplotlib takes it: left, bottom, width and height, as shares of the page."""
    width = box.right - box.left
    height = box.top - box.bottom
    return box.left / _PAGE_WIDTH, box.bottom / _PAGE_HEIGHT, width / _PAGE_WIDTH, height / _PAGE_HEIGHT


def _one_line(text: str) -> str:
    return font.drawable(text.replace("\n", " "))

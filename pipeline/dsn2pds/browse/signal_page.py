"""The four-panel browse page of one band: histogram, spectra, power and summary."""

import functools
import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from dsn2pds.browse import font, page
from dsn2pds.browse.page import ALERT, INK, Caption
from dsn2pds.browse.statistics import SignalStatistics

_SUMMARY_LINES = 18
_SPECTRA_BOX = (0.545, 0.415, 0.385, 0.465)


def draw(statistics: SignalStatistics, caption: Caption) -> bytes:
    with page.page_style():
        sheet = _sheet()
        sheet.show(statistics, caption)
        return page.archival_pdf(sheet.figure, caption.title, caption.content_id)


@functools.cache
def _sheet() -> "SignalSheet":
    # Making axes costs as much as drawing them, so one figure serves every page. `show` sets all that varies.
    return SignalSheet()


class SignalSheet:
    def __init__(self) -> None:
        self.figure = figure = page.new_figure()
        self._title = figure.text(0.075, 0.955, "", size=13)
        self._warning = figure.text(0.075, 0.928, "", color=ALERT)
        self._histogram, self._bars = self._panel(
            (0.075, 0.55, 0.375, 0.33), "Sample value (DN)", "Share of samples (%)"
        )
        self._power, self._curve = self._panel((0.075, 0.085, 0.375, 0.35), "Time from start (s)", "Power (DN\u00b2)")
        self._spectra, self._traces = self._panel(_SPECTRA_BOX, "Frequency (kHz)", "")
        self._scale = self._decibel_scale()
        self._no_spectrum = figure.text(0.74, 0.65, "No spectrum: no samples vary", ha="center")
        self._bars.set_drawstyle("steps-mid")
        self._power.grid(True)
        transform = self._power.get_xaxis_transform()
        (self._marks,) = self._power.plot([], [], color=ALERT, linewidth=0.7, transform=transform, zorder=1.8)
        self._marks.set(marker="^", markersize=6, markevery=3)
        self._key = figure.text(0.45, 0.02, "", color=ALERT, ha="right", size=8)
        self._names = figure.text(0.545, 0.335, "", va="top", color="#555555", size=8.5, linespacing=1.35)
        self._values = figure.text(0.665, 0.335, "", va="top", size=8.5, linespacing=1.35)

    def _panel(self, box: tuple[float, float, float, float], x_label: str, y_label: str) -> tuple[Axes, Any]:
        axes = self.figure.add_axes(box, xlabel=x_label, ylabel=y_label)
        # Fixed places spare matplotlib from measuring every tick label a second time.
        axes.xaxis.set_label_coords(0.5, -0.034 / box[3])
        axes.yaxis.set_label_coords(-0.05 / box[2], 0.5)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        return axes, axes.plot([], [], color=INK)[0]

    def _decibel_scale(self) -> Axes:
        scale = self.figure.add_axes(_SPECTRA_BOX, ylabel="Power above a trace's median (dB)")
        for hidden in (scale.patch, scale.xaxis, scale.spines[["left", "top", "bottom"]]):
            hidden.set_visible(False)
        scale.spines["right"].set_position(("outward", 4))
        scale.yaxis.tick_right()
        scale.yaxis.set_label_position("right")
        return scale

    def show(self, statistics: SignalStatistics, caption: Caption) -> None:
        self._title.set_text(font.drawable(textwrap.shorten(caption.title, 100)))
        self._warning.set_text(font.drawable(caption.warning))
        self._show_histogram(statistics)
        self._show_power(statistics)
        self._show_spectra(statistics)
        rows = [
            (name if number == 0 else "", line)
            for name, value in [*caption.lines, *_measured(statistics)]
            for number, line in enumerate(textwrap.wrap(value, 50, max_lines=2))
        ][:_SUMMARY_LINES]
        self._names.set_text("\n".join(name for name, _ in rows))
        self._values.set_text(font.drawable("\n".join(value for _, value in rows)))

    def _show_histogram(self, statistics: SignalStatistics) -> None:
        band, counts = statistics.band, statistics.histogram
        first, width = 0, 1
        if len(counts) > 256:
            used = np.flatnonzero(counts)
            first, width = used[0], math.ceil((used[-1] - used[0] + 1) / 128)
            counts = np.add.reduceat(counts[first : used[-1] + 1], np.arange(0, used[-1] + 1 - first, width))
        shares = np.pad(100 * counts / max(counts.sum(), 1), 1)
        values = band.lowest + band.step * (first + np.arange(-1, len(counts) + 1) * width + (width - 1) / 2)
        self._bars.set_data(values, shares)
        what = "I and Q values" if band.is_complex else "sample values"
        title = f"Histogram of {what}" + (f", in bins of {width * band.step} DN" if width > 1 else "")
        _frame(self._histogram, title, (values[0], values[-1]), (0, 1.08 * shares.max() or 1))

    def _show_power(self, statistics: SignalStatistics) -> None:
        times, power = statistics.power()
        thousands = min(int(math.log10(max(np.nan_to_num(power).max() / 10, 1))) // 3, 3)
        power = power / 1000**thousands
        self._power.set_ylabel(f"Power ({('', 'thousand ', 'million ', 'billion ')[thousands]}DN\u00b2)")
        self._curve.set_data(times, power)
        lonely = np.isfinite(power) & ~np.convolve(np.isfinite(power), [1, 0, 1])[1:-1].astype(bool)
        self._curve.set(marker="o" if lonely.any() or len(power) < 30 else "", markersize=2.5)
        marked = (
            np.unique(np.round(np.array(statistics.fabricated_seconds) / statistics.seconds, 3)) * statistics.seconds
        )
        self._marks.set_data(np.repeat(marked, 3), np.tile([0.02, 1, np.nan], len(marked)))
        self._key.set_text("Red marks: replacement records, left out of all statistics" if len(marked) else "")
        title = f"Mean power over {min(statistics.power_seconds, statistics.seconds):g} s, after removing the mean"
        # The margins keep a mark at either end clear of the frame.
        span = (-0.025 * statistics.seconds, 1.025 * statistics.seconds)
        _frame(self._power, title, span, (0, 1.12 * np.nan_to_num(power).max() or 1))

    def _show_spectra(self, statistics: SignalStatistics) -> None:
        starts, frequencies, spectra = statistics.spectra()
        present = np.nan_to_num(spectra).max(axis=1) > 0
        decibels = 10 * np.log10(np.maximum(spectra[present] * statistics.to_density, 1e-18))
        medians = np.median(decibels, axis=1, keepdims=True)
        decibels = np.maximum(decibels - medians, -25)
        step = min(statistics.spectrum_seconds, statistics.seconds)
        self._scale.set_visible(len(decibels) > 1)
        self._traces.set_linewidth(0.45 if len(decibels) > 1 else 0.7)
        self._spectra.grid(len(decibels) == 1)
        self._no_spectrum.set_visible(not len(decibels))
        if len(decibels) > 1:
            title, y_label = f"Power spectra over {step:g} s each", "Time from start (s)"
            heights, limits = self._stack(decibels, starts[present] + step / 2, step, len(starts))
        else:
            title, y_label = f"Power spectrum over {step:g} s", "Power density (dB above 1 DN\u00b2/Hz)"
            title += "".join(f", from {start:g} s" for start in starts[present] if start)
            heights = decibels + medians
            limits = (heights.min() - 3, heights.max() + 3) if heights.size else (0, 1)
        self._traces.set_data(
            np.tile(np.append(frequencies / 1000, np.nan), len(heights)),
            np.pad(heights, ((0, 0), (0, 1)), constant_values=np.nan).ravel(),
        )
        self._spectra.set_ylabel(y_label)
        _frame(self._spectra, title, (frequencies[0] / 1000, statistics.band.rate / 2000), limits)

    def _stack(self, decibels: Any, middles: Any, step: float, count: int) -> tuple[Any, tuple[float, float]]:
        """The traces' heights in seconds, and the panel's limits. The dB scale rises from the lowest trace."""
        # The strongest peak spans about a fifth of the panel, and at least a step.
        top_db = 10 * math.ceil(decibels.max(initial=1) / 10)
        seconds_a_db = step * max(count / 4.5, 0.9) / top_db
        heights = middles[:, None] + decibels * seconds_a_db
        top = max(heights.max(), count * step, middles[0] + top_db * seconds_a_db)
        limits = (min(heights.min(), 0), 1.02 * top)
        low, high = ((limit - middles[0]) / seconds_a_db for limit in limits)
        self._scale.set_yticks(range(0, top_db + 1, 5 if top_db == 10 else 10 * math.ceil(top_db / 50)))
        self._scale.set_ylim(low, high)
        self._scale.spines["right"].set_bounds(0, top_db)
        self._scale.yaxis.set_label_coords(1.095, max((top_db / 2 - low) / (high - low), 0.25))
        return heights, limits


def _frame(axes: Axes, title: str, x_limits: tuple[float, float], y_limits: tuple[float, float]) -> None:
    axes.set_title(title)
    axes.set_xlim(x_limits)
    axes.set_ylim(y_limits)


def _measured(statistics: SignalStatistics) -> list[tuple[str, str]]:
    band, mean = statistics.band, statistics.mean
    kind = "complex" if band.is_complex else "real"
    means = f"I {mean.real:.2f}, Q {mean.imag:.2f}" if band.is_complex else f"{mean.real:.3f}"
    return [
        ("Samples", f"{statistics.sample_count:,} {kind}, at {band.rate:,} a second"),
        ("Mean; deviation", f"{means} DN; {statistics.deviation:.2f} DN" if statistics.sample_count else "no data"),
    ]

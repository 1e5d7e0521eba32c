"""The four-panel browse page of one band: histogram, spectra, power and summary."""

import math
import textwrap
from typing import Any

import numpy as np

from dsn2pds.browse.axes import Axes
from dsn2pds.browse.page import ALERT, INK, Caption
from dsn2pds.browse.sheet import Box, Sheet
from dsn2pds.browse.statistics import SignalStatistics

HISTOGRAM_BOX, POWER_BOX, SPECTRA_BOX = Box(59, 337, 356, 539), Box(59, 52, 356, 266), Box(432, 254, 737, 539)
_SUMMARY_TOP, _SUMMARY_LEADING, _SUMMARY_LINES = 198, 10.8, 18
_FEWEST_WITHOUT_DOTS = 30


def draw(statistics: SignalStatistics, caption: Caption) -> bytes:
    sheet = Sheet()
    sheet.text(HISTOGRAM_BOX.left, 584, textwrap.shorten(caption.title, 100), size=13)
    sheet.text(HISTOGRAM_BOX.left, 568, caption.warning, colour=ALERT)
    _draw_histogram(sheet, statistics)
    _draw_power(sheet, statistics)
    _draw_spectra(sheet, statistics)
    _draw_summary(sheet, [*caption.lines, *_measured(statistics)])
    return sheet.archival_pdf(caption.title, caption.content_id)


def _draw_histogram(sheet: Sheet, statistics: SignalStatistics) -> None:
    band, counts = statistics.band, statistics.histogram
    first, width = 0, 1
    if len(counts) > 256 and len(used := np.flatnonzero(counts)):
        first, width = used[0], math.ceil((used[-1] - used[0] + 1) / 128)
        counts = np.add.reduceat(counts[first : used[-1] + 1], np.arange(0, used[-1] + 1 - first, width))
    shares = np.pad(100 * counts / max(counts.sum(), 1), 1)
    values = band.lowest + band.step * (first + np.arange(-1, len(counts) + 1) * width + (width - 1) / 2)
    title = "Histogram of I and Q values" if band.is_complex else "Histogram of sample values"
    if width > 1:
        title += f", in bins of {width * band.step} DN"
    axes = Axes(sheet, HISTOGRAM_BOX, (values[0], values[-1]), (0, 1.08 * shares.max() or 1))
    edges = (values[:-1] + values[1:]) / 2
    axes.curve(np.repeat(edges, 2), np.repeat(shares, 2)[1:-1])
    axes.frame(title, "Sample value (DN)", "Share of samples (%)")


def _draw_power(sheet: Sheet, statistics: SignalStatistics) -> None:
    times, power = statistics.power()
    thousands = min(int(math.log10(max(np.nan_to_num(power).max() / 10, 1))) // 3, 3)
    power, present = power / 1000**thousands, np.isfinite(power)
    # The margins keep a mark at either end clear of the frame.
    span = (-0.025 * statistics.seconds, 1.025 * statistics.seconds)
    axes = Axes(sheet, POWER_BOX, span, (0, 1.12 * np.nan_to_num(power).max() or 1))
    axes.grid()
    _mark_replacements(sheet, axes, statistics)
    axes.curve(times, power)
    # A point with no neighbour makes no line.
    has_neighbour = np.convolve(present, [1, 0, 1])[1:-1] > 0
    dotted = present if len(power) < _FEWEST_WITHOUT_DOTS else present & ~has_neighbour
    sheet.dots(axes.across(times[dotted]), axes.up(power[dotted]), INK, diameter=3.5)
    axes.frame(
        f"Mean power over {min(statistics.power_seconds, statistics.seconds):g} s, after removing the mean",
        "Time from start (s)",
        f"Power ({('', 'thousand ', 'million ', 'billion ')[thousands]}DN\u00b2)",
    )


def _mark_replacements(sheet: Sheet, axes: Axes, statistics: SignalStatistics) -> None:
    if not statistics.fabricated_seconds:
        return
    shares = np.unique(np.round(np.array(statistics.fabricated_seconds) / statistics.seconds, 3))
    places, box = axes.across(shares * statistics.seconds)[:, None], axes.box
    sheet.lines(places, np.array([box.bottom, box.top]), ALERT, width=0.7)
    sheet.polygons(places + np.array([-3.5, 0, 3.5]), box.bottom + np.array([0, 8, 0]), ALERT)
    key = "Red marks: replacement records, left out of all statistics"
    sheet.text(box.right, 10, key, size=8, colour=ALERT, align="right")


def _draw_spectra(sheet: Sheet, statistics: SignalStatistics) -> None:
    starts, frequencies, spectra = statistics.spectra()
    present = np.nan_to_num(spectra).max(axis=1) > 0
    decibels = 10 * np.log10(np.maximum(spectra[present] * statistics.to_density, 1e-18))
    medians = np.median(decibels, axis=1, keepdims=True)
    decibels = np.maximum(decibels - medians, -25)
    step = min(statistics.spectrum_seconds, statistics.seconds)
    kilohertz, span = frequencies / 1000, (frequencies[0] / 1000, statistics.band.rate / 2000)
    if len(decibels) > 1:
        axes, heights = _stack(sheet, span, decibels, starts[present] + step / 2, step, len(starts))
        axes.curve(kilohertz, heights, width=0.45)
        axes.frame(f"Power spectra over {step:g} s each", "Frequency (kHz)", "Time from start (s)")
        return
    heights, title = decibels + medians, f"Power spectrum over {step:g} s"
    title += "".join(f", from {start:g} s" for start in starts[present] if start)
    axes = Axes(sheet, SPECTRA_BOX, span, (heights.min() - 3, heights.max() + 3) if heights.size else (0, 1))
    if heights.size:
        axes.grid()
        axes.curve(kilohertz, heights, width=0.7)
    else:
        sheet.text(*SPECTRA_BOX.centre, "No spectrum: no samples vary", align="centre")
    axes.frame(title, "Frequency (kHz)", "Power density (dB above 1 DN\u00b2/Hz)")


def _stack(
    sheet: Sheet, span: tuple[float, float], decibels: Any, middles: Any, step: float, count: int
) -> tuple[Axes, Any]:
    """Axes of time, with a dB scale that rises from the lowest trace; and the traces' heights in seconds."""
    # The strongest peak spans about a fifth of the panel, and at least a step.
    top_db = 10 * math.ceil(decibels.max(initial=1) / 10)
    seconds_a_db = step * max(count / 4.5, 0.9) / top_db
    heights = middles[:, None] + decibels * seconds_a_db
    top = max(heights.max(), count * step, middles[0] + top_db * seconds_a_db)
    axes = Axes(sheet, SPECTRA_BOX, span, (min(heights.min(), 0), 1.02 * top))
    levels = np.arange(0, top_db + 1, 5 if top_db == 10 else 10 * math.ceil(top_db / 50))
    axes.second_scale(middles[0] + levels * seconds_a_db, levels, "Power above a trace's median (dB)")
    return axes, heights


def _draw_summary(sheet: Sheet, lines: list[tuple[str, str]]) -> None:
    rows = [
        (name if number == 0 else "", line)
        for name, value in lines
        for number, line in enumerate(textwrap.wrap(value, 50, max_lines=2))
    ]
    for row, (name, value) in enumerate(rows[:_SUMMARY_LINES]):
        baseline = _SUMMARY_TOP - row * _SUMMARY_LEADING
        sheet.text(SPECTRA_BOX.left, baseline, name, size=8.5, colour="#555555")
        sheet.text(SPECTRA_BOX.left + 95, baseline, value, size=8.5)


def _measured(statistics: SignalStatistics) -> list[tuple[str, str]]:
    band, mean = statistics.band, statistics.mean
    kind = "complex" if band.is_complex else "real"
    means = f"I {mean.real:.2f}, Q {mean.imag:.2f}" if band.is_complex else f"{mean.real:.3f}"
    return [
        ("Samples", f"{statistics.sample_count:,} {kind}, at {band.rate:,} a second"),
        ("Mean; deviation", f"{means} DN; {statistics.deviation:.2f} DN" if statistics.sample_count else "no data"),
    ]

"""The signal page, as drawn from simulated samples whose powers are known."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from dsn2pds.browse import page, signal_page
from dsn2pds.browse.page import Caption
from dsn2pds.browse.statistics import SignalStatistics
from dsn2pds.records.model import Band
from support import pdf_text

RATE, RECORD_NS, DEVIATION = 10_000, 20_000_000, 14
CAPTION = Caption("Simulated", [], "", "0")


def statistics_of(seconds, replaced=(), amplitude=20, deviation=DEVIATION):
    """The tone lies at the middle of a bin."""
    index = np.arange(seconds * 50)
    tone = amplitude * np.cos(2 * np.pi * np.arange(seconds * RATE) / 4)
    samples = np.rint(tone + np.random.default_rng(1).normal(0, deviation, len(tone))).astype(np.int8)
    statistics = SignalStatistics(Band("S", RATE, -128, 127), 0, seconds * 10**9, RECORD_NS)
    statistics.add(index * RECORD_NS, samples.reshape(-1, 200), np.isin(index, replaced))
    return statistics


def shown(statistics):
    with page.page_style():
        sheet = signal_page.SignalSheet()
        sheet.show(statistics, CAPTION)
    return sheet.figure


def axes_labelled(figure, words):
    (axes,) = (each for each in figure.axes if each.get_visible() and words in each.get_ylabel())
    return axes


def test_a_single_spectrum_has_an_axis_of_power_density():
    heights = axes_labelled(shown(statistics_of(6)), "(dB above 1 DN²/Hz)").lines[0].get_ydata()
    assert np.nanmedian(heights) == pytest.approx(10 * np.log10(DEVIATION**2 / (RATE / 2)), abs=0.2)


def test_a_peak_read_off_the_decibel_scale_is_the_true_one():
    figure = shown(statistics_of(40))
    stack, scale = axes_labelled(figure, "Time from start"), axes_labelled(figure, "(dB)")
    peak = stack.transData.transform((2.5, stack.lines[0].get_ydata()[:513].max()))
    noise_in_a_bin = DEVIATION**2 / (RATE / 2) * 1.5 * RATE / 1024  # a Hann window is 1.5 bins wide
    assert scale.transData.inverted().transform(peak)[1] == pytest.approx(10 * np.log10(200 / noise_in_a_bin), abs=0.3)
    assert scale.get_yticks().tolist() == [0, 10, 20, 30]


@pytest.mark.parametrize("record", [1, 9998])
def test_a_replacement_at_either_end_stands_clear_of_the_frame(record):
    figure = shown(statistics_of(200, [record]))
    canvas = FigureCanvasAgg(figure)
    with page.page_style():
        canvas.draw()
    box, pixels = axes_labelled(figure, "Power (DN").bbox, np.asarray(canvas.buffer_rgba())[::-1].astype(int)
    inside = pixels[int(box.y0) + 2 : int(box.y1) - 2, int(box.x0) + 4 : int(box.x1) - 4]
    assert (inside[..., 0] - inside[..., 2] > 50).any(axis=1).mean() > 0.9


def test_samples_that_do_not_vary_are_said_to_have_no_spectrum(tmp_path):
    (tmp_path / "page.pdf").write_bytes(signal_page.draw(statistics_of(1, amplitude=0, deviation=0), CAPTION))
    assert "No spectrum" in pdf_text(tmp_path / "page.pdf")


def test_a_page_does_not_depend_on_the_pages_before_it():
    pages = [statistics_of(1), statistics_of(30, [3]), statistics_of(1, amplitude=0, deviation=0), statistics_of(90)]
    forward = [signal_page.draw(each, CAPTION) for each in pages]
    assert [signal_page.draw(each, CAPTION) for each in pages[::-1]] == forward[::-1]

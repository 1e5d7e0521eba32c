"""The signal page, as drawn from simulated samples whose powers are known."""

import re

import numpy as np
import pypdfium2
import pytest

from dsn2pds.browse import font, page, signal_page
from dsn2pds.browse.page import Caption
from dsn2pds.browse.signal_page import HISTOGRAM_BOX, POWER_BOX, SPECTRA_BOX, Box
from dsn2pds.browse.statistics import SignalStatistics
from dsn2pds.records.observation import Band
from dsn2pds.validation.pdfa import built_in_verdict, check_pdf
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


def words_of(pdf):
    """Each piece of text with its box, as PDFium finds them."""
    text = pypdfium2.PdfDocument(pdf)[0].get_textpage()
    found = re.finditer(r"\S+", text.get_text_range())
    boxes = {each: np.array([text.get_charbox(n) for n in range(*each.span())]) for each in found}
    return [(each[0], Box(*box[:, :2].min(axis=0), *box[:, 2:].max(axis=0))) for each, box in boxes.items()]


def centre(box):
    return (box.left + box.right) / 2, (box.bottom + box.top) / 2


def scale(pdf, region, vertical=True):
    """The numbers printed in a region, and a function that reads a place off them."""
    numbers = [
        (centre(box)[vertical], float(word))
        for word, box in words_of(pdf)
        if re.fullmatch(r"-?[\d.]+", word)
        and region.left < centre(box)[0] < region.right
        and region.bottom < centre(box)[1] < region.top
    ]
    places, values = np.transpose(numbers)
    return values.tolist(), np.poly1d(np.polyfit(places, values, 1))


def left_of(box):
    return Box(box.left - 35, box.bottom - 4, box.left, box.top + 4)


def below(box):
    return Box(box.left - 4, box.bottom - 16, box.right + 4, box.bottom - 4)


def pixels_of(pdf):
    """Red, green and blue, from the bottom row up, at four pixels a point."""
    return np.asarray(pypdfium2.PdfDocument(pdf)[0].render(scale=4).to_pil().convert("RGB"))[::-1].astype(int)


def ink_in(pdf, box):
    """Where the curves are, in points."""
    pixels = pixels_of(pdf)
    y, x = (np.array(np.nonzero(pixels[..., 2] - pixels[..., 0] > 40)) + 0.5) / 4
    inside = (box.left < x) & (x < box.right) & (box.bottom < y) & (y < box.top)
    return x[inside], y[inside]


def test_a_single_spectrum_has_an_axis_of_power_density():
    pdf = signal_page.draw(statistics_of(6), CAPTION)
    (x, y), (_, decibels) = ink_in(pdf, SPECTRA_BOX), scale(pdf, left_of(SPECTRA_BOX))
    assert decibels(np.median(y)) == pytest.approx(10 * np.log10(DEVIATION**2 / (RATE / 2)), abs=0.3)
    assert scale(pdf, below(SPECTRA_BOX), vertical=False)[1](x[y.argmax()]) == pytest.approx(2.5, abs=0.02)


def test_a_peak_read_off_the_decibel_scale_is_the_true_one():
    pdf = signal_page.draw(statistics_of(40), CAPTION)
    _, seconds = scale(pdf, left_of(SPECTRA_BOX))
    levels, decibels = scale(pdf, Box(SPECTRA_BOX.right, SPECTRA_BOX.bottom, SPECTRA_BOX.right + 25, SPECTRA_BOX.top))
    # The scale starts at the first trace, and the highest peak is on that of 30 s later.
    peak = ink_in(pdf, SPECTRA_BOX)[1].max() - 30 / seconds.coefficients[0]
    noise_in_a_bin = DEVIATION**2 / (RATE / 2) * 1.5 * RATE / 1024  # a Hann window is 1.5 bins wide
    assert decibels(peak) == pytest.approx(10 * np.log10(200 / noise_in_a_bin), abs=0.3)
    assert levels == [0, 10, 20, 30]


def test_the_histogram_and_the_power_read_as_those_of_the_noise():
    pdf = signal_page.draw(statistics_of(40, amplitude=0), CAPTION)
    highest_share = scale(pdf, left_of(HISTOGRAM_BOX))[1](ink_in(pdf, HISTOGRAM_BOX)[1].max())
    assert highest_share == pytest.approx(100 / (DEVIATION * np.sqrt(2 * np.pi)), rel=0.03)
    power = scale(pdf, left_of(POWER_BOX))[1](np.median(ink_in(pdf, POWER_BOX)[1]))
    assert power == pytest.approx(DEVIATION**2, rel=0.01)


def test_the_power_is_not_joined_across_a_gap_and_a_lone_second_is_seen():
    pdf = signal_page.draw(statistics_of(40, [*range(500, 1000), *range(1050, 1500)]), CAPTION)
    seconds = scale(pdf, below(POWER_BOX), vertical=False)[1](ink_in(pdf, POWER_BOX)[0])
    assert set(seconds.astype(int).tolist()) == {*range(10), 20, *range(30, 40)}


@pytest.mark.parametrize("record", [1, 9998])
def test_a_replacement_at_either_end_stands_clear_of_the_frame(record):
    left, bottom, right, top = (4 * edge for edge in POWER_BOX)
    pixels = pixels_of(signal_page.draw(statistics_of(200, [record]), CAPTION))
    inside = pixels[bottom + 8 : top - 8, left + 12 : right - 12]
    assert (inside[..., 0] - inside[..., 2] > 50).any(axis=1).mean() > 0.9


@pytest.mark.parametrize("amplitude", [0, 20])
def test_the_spectra_of_a_slow_tape_do_not_run_into_one_another(amplitude):
    """Away from the tone, a vertical line crosses as many separate traces as there are spectra."""
    tone = amplitude * np.cos(2 * np.pi * np.arange(80_000) / 4)
    samples = np.rint(tone + np.random.default_rng(3).normal(0, DEVIATION, len(tone))).astype(np.int8)
    statistics = SignalStatistics(Band("S", 200, -128, 127), 0, 400 * 10**9, 10**9)
    statistics.add(np.arange(400) * 10**9, samples.reshape(400, -1), np.zeros(400, bool))
    left, bottom, _, top = (4 * edge for edge in SPECTRA_BOX)
    pixels = pixels_of(signal_page.draw(statistics, CAPTION))[bottom:top, left + 50 : left + 450]
    ink = (pixels[..., 2] - pixels[..., 0] > 20).astype(int)
    assert ((np.diff(ink, axis=0) == 1).sum(axis=0) == 40).mean() > 0.9


def test_any_caption_stays_text_and_the_page_stays_pdfa(tmp_path):
    caption = Caption("\u0141\u00f3d\u017a (ET) \\ \u6728", [("Source", "a) Tj\nb")], "two\nlines", "0")
    (tmp_path / "page.pdf").write_bytes(pdf := signal_page.draw(statistics_of(1), caption))
    assert " ".join(word for word, _ in words_of(pdf)).startswith("\u0141\u00f3d\u017a (ET) \\ ? two lines")
    assert check_pdf(tmp_path / "page.pdf").verdict == "pass"


def test_every_character_of_the_font_passes_as_pdfa_without_verapdf(tmp_path):
    with page.page_style():
        figure = page.new_figure()
        figure.text(0, 0.5, "".join(map(chr, sorted(font.CHARACTERS))), size=3)
        (tmp_path / "page.pdf").write_bytes(page.archival_pdf(figure, "Simulated", "0"))
    assert built_in_verdict(tmp_path / "page.pdf").verdict == "pass"


def test_samples_that_do_not_vary_are_said_to_have_no_spectrum(tmp_path):
    (tmp_path / "page.pdf").write_bytes(signal_page.draw(statistics_of(1, amplitude=0, deviation=0), CAPTION))
    assert "No spectrum" in pdf_text(tmp_path / "page.pdf")


def test_a_page_does_not_depend_on_the_pages_before_it():
    pages = [statistics_of(1), statistics_of(30, [3]), statistics_of(1, amplitude=0, deviation=0), statistics_of(90)]
    forward = [signal_page.draw(each, CAPTION) for each in pages]
    assert [signal_page.draw(each, CAPTION) for each in pages[::-1]] == forward[::-1]
    for each, expected in zip(pages, forward, strict=True):
        signal_page._kept_page.cache_clear()
        assert signal_page.draw(each, CAPTION) == expected


@pytest.mark.parametrize(
    ("dtype", "lowest", "highest", "mean"),
    [
        ("i1", -128, 127, -9),
        ("u1", 0, 255, 140),
        ("u1", 0, 63, 30),
        (">u2", 0, 65535, 60000),
        ("<i2", -32768, 32767, 5),
        ("<u2", 0, 4095, 2000),
        ("<i2", -2048, 2047, -3),
    ],
)
def test_statistics_of_each_kind_of_sample_are_those_of_numpy(dtype, lowest, highest, mean):
    samples = np.rint(np.random.default_rng(2).normal(mean, 3, (100, 199))).astype(dtype)
    statistics = SignalStatistics(Band("X", 9950, lowest, highest), 0, 100 * RECORD_NS, RECORD_NS)
    for index in np.split(np.arange(100), [33]):
        statistics.add(index * RECORD_NS, samples[index], np.zeros(len(index), bool))
    assert (statistics.mean, statistics.deviation) == pytest.approx((samples.mean(), samples.std()), rel=1e-5)
    assert statistics.power()[1].mean() == pytest.approx(samples.var(), rel=1e-5)
    assert statistics.histogram.tolist() == np.histogram(samples, np.arange(lowest, highest + 2))[0].tolist()

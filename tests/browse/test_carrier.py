"""The carrier estimator and the plot statistics, on simulated tones whose parameters are known."""

import numpy as np
import pytest

from dsn2pds import measure_carrier
from dsn2pds.browse.statistics import SignalStatistics
from dsn2pds.records.observation import Band

DEVIATION = 20


def tones(rate, snr_db_hz, drift, count=60):
    """Each row is one second of a tone in 8-bit noise, with its frequency at mid-second and its power."""
    random = np.random.default_rng(7)
    power = 10 ** (snr_db_hz / 10) * DEVIATION**2 / (rate / 2)
    frequency, t = random.uniform(0.1, 0.4, (count, 1)) * rate, np.arange(rate) / rate - 0.5
    phase = 2 * np.pi * (frequency * t + drift * t**2 / 2 + random.random((count, 1)))
    samples = np.sqrt(2 * power) * np.cos(phase) + random.normal(-9, DEVIATION, (count, rate))
    return np.rint(samples).clip(-128, 127).astype(np.int8), frequency[:, 0], 10 * np.log10(power)


@pytest.mark.parametrize("rate", [10_000, 30_000])
@pytest.mark.parametrize("drift", [0, 10, -10, 37])
def test_a_tone_at_35_db_hz(rate, drift):
    samples, frequency, power_db = tones(rate, 35, drift)
    carrier = measure_carrier(samples, rate)
    assert np.sqrt(np.mean((carrier.frequency_hz - frequency) ** 2)) < 0.02
    assert np.abs(carrier.power_db - power_db).max() < 0.5
    assert carrier.snr_db_hz.mean() == pytest.approx(35, abs=0.3)
    assert carrier.drift_hz_per_s == pytest.approx(drift, abs=0.3)


def test_a_weak_tone_is_still_found():
    samples, frequency, _ = tones(10_000, 19, 0)
    assert measure_carrier(samples, 10_000).frequency_hz == pytest.approx(frequency, abs=0.25)


def test_noise_alone_gives_no_carrier():
    noise = np.random.default_rng(3).normal(-9, DEVIATION, (600, 10_000))
    filtered = noise + np.roll(noise, 1, axis=1)
    for samples in (noise, filtered, np.zeros((2, 10_000)), np.full((2, 10_000), 127)):
        assert np.isnan(measure_carrier(samples, 10_000).frequency_hz).all()


def test_complex_samples_have_a_signed_frequency():
    carrier = measure_carrier(100 * np.exp(-2j * np.pi * 312.3 * np.arange(2000) / 2000), 2000)
    assert (carrier.frequency_hz, carrier.power_db) == (pytest.approx(-312.3, abs=0.005), pytest.approx(40, abs=0.05))


def test_statistics_equal_numpy_and_leave_replacements_out():
    samples = tones(10_000, 45, 0, 1)[0].repeat(25, axis=0).reshape(-1, 200)
    fabricated = np.arange(len(samples)) % 400 == 7
    statistics = SignalStatistics(Band("S", 10_000, -128, 127), 0, 25 * 10**9, 20_000_000)
    for block in np.array_split(np.arange(len(samples)), 7):
        statistics.add(block * 20_000_000, np.where(fabricated[block, None], 0, samples[block]), fabricated[block])
    real = samples[~fabricated].astype(float)
    assert statistics.histogram.tolist() == np.histogram(real, np.arange(-128, 129))[0].tolist()
    assert statistics.power()[1][0] == pytest.approx(((real[:49] - real.mean()) ** 2).mean())
    assert statistics.fabricated_seconds == pytest.approx([0.14, 8.14, 16.14, 24.14])
    starts, frequencies, spectra = statistics.spectra()
    assert starts.tolist() == [0, 10, 20]
    assert frequencies[spectra.argmax(axis=1)] == pytest.approx(tones(10_000, 45, 0, 1)[1][0], abs=10)


def test_complex_spectra_are_two_sided():
    statistics = SignalStatistics(Band("X", 2000, -255, 255, 2, True), 0, 10**9, 10**9)
    statistics.add(
        np.array([0]),
        (99 * np.exp(-2j * np.pi * 500 * np.arange(2000) / 2000)).astype(np.complex64)[None],
        np.array([False]),
    )
    _, frequencies, spectra = statistics.spectra()
    assert (frequencies[0], frequencies[spectra[0].argmax()]) == (-1000, -500)

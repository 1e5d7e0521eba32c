"""Finding a carrier in noise: the maximum-likelihood fit of a tone whose frequency drifts steadily."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

MOST_DRIFT_HZ_PER_S = 50
DETECTION_RATIO = 30
"""Least ratio of the tone's energy to the noise density. Noise passes it in under one interval in a million."""
_BAND_BINS = 128
_NOISE_BINS = 512
_DRIFT_STEP = 3.0  # midway between two steps, a tone loses 0.6 dB until it is refined
_REFINEMENTS = 4


@dataclass(frozen=True)
class Carrier:
    """Each is NaN where no carrier was found. The frequency is that at the middle of the interval."""

    frequency_hz: Any
    drift_hz_per_s: Any
    power_db: Any
    """Mean square of the carrier, in dB above 1 DN squared."""
    snr_db_hz: Any


def measure_carrier(samples: Any, sample_rate: float) -> Carrier:
    """Fit one carrier to real or complex samples, or to each row of them. Meant for intervals of about a second."""
    samples = np.asarray(samples)
    count, shape = samples.shape[-1], samples.shape[:-1]
    if count < 16:
        return Carrier(*np.full((4, *shape), np.nan))
    seconds, is_complex = count / sample_rate, np.iscomplexobj(samples)
    spectrum = _spectrum(samples.reshape(-1, count), is_complex)
    peak = (spectrum.real**2 + spectrum.imag**2).argmax(axis=1)
    # The bins around the peak, transformed back, are the signal at a far lower rate, where fitting is cheap.
    narrow = np.fft.ifft(np.fft.ifftshift(_around(spectrum, peak, _BAND_BINS), axes=1), norm="forward")
    most_drift = min(MOST_DRIFT_HZ_PER_S * seconds**2, _BAND_BINS / 2)
    cycles, drift, amplitude = _refine(narrow, *_search(narrow, most_drift), fit_drift=most_drift >= 1)
    with np.errstate(all="ignore"):
        ratio = amplitude**2 / _noise_in_a_bin(spectrum, peak)
        results = (
            (peak - is_complex * (count // 2) + cycles) / seconds,
            drift / seconds**2,
            10 * np.log10(amplitude**2 * (1 if is_complex else 2)),
            10 * np.log10(np.minimum(ratio, 1e15) / seconds),
        )
    # Below a millionth of the samples' size, a tone is only the rounding of the transform.
    size = np.abs(samples.reshape(-1, count)[:, :16].astype(np.complex64)).max(axis=1)
    found = (ratio > DETECTION_RATIO) & (amplitude > 1e-6 * size)
    return Carrier(*(np.where(found, each, np.nan).reshape(shape)[()] for each in results))


def _spectrum(rows: Any, is_complex: bool) -> Any:
    if is_complex:
        return np.fft.fftshift(np.fft.fft(rows.astype(np.complex64), norm="forward"), axes=1)
    # Only a scaled transform stays in single precision.
    spectrum = np.fft.rfft(rows.astype(np.float32), norm="forward")
    spectrum[:, 0] = 0  # the mean
    return spectrum


def _around(spectrum: Any, peak: Any, width: int, outside: float = 0) -> Any:
    places = peak[:, None] + np.arange(-width // 2, width // 2)
    inside = (places >= 0) & (places < spectrum.shape[1])
    return np.where(inside, np.take_along_axis(spectrum, places * inside, axis=1), np.complex64(outside))


def _noise_in_a_bin(spectrum: Any, peak: Any) -> Any:
    near = _around(spectrum, peak, _NOISE_BINS + 2, np.nan)
    if spectrum.shape[1] > _NOISE_BINS:
        near[:, (_NOISE_BINS - _BAND_BINS) // 2 : (_NOISE_BINS + _BAND_BINS) // 2] = np.nan  # where a tone may drift
    # A Hann window, applied to the transform, keeps a strong tone's skirts out. It passes 3/8 of the noise.
    power = np.sort(np.abs(near[:, 1:-1] / 2 - (near[:, :-2] + near[:, 2:]) / 4) ** 2, axis=1)
    median = power[np.arange(len(power)), np.isfinite(power).sum(axis=1) // 2]
    return median / np.log(2) / (3 / 8)


_TIMES = np.arange(_BAND_BINS) / _BAND_BINS - 0.5


@functools.lru_cache(8)
def _chirps(steps: int) -> tuple[Any, Any]:
    drifts = np.arange(-steps, steps + 1) * _DRIFT_STEP
    return drifts, np.exp(-1j * np.pi * drifts[:, None] * _TIMES**2).astype(np.complex64)


def _search(narrow: Any, most_drift: float) -> tuple[Any, Any]:
    """The best frequency and drift on a grid, in cycles an interval and that per interval."""
    drifts, chirps = _chirps(round(most_drift / _DRIFT_STEP))
    # Where numpy pads rows itself, it transforms them one by one and takes twice as long.
    padded = np.zeros((len(narrow), len(chirps), 2 * _BAND_BINS), np.complex64)
    np.multiply(narrow[:, None, :], chirps, out=padded[..., :_BAND_BINS])
    trials = np.fft.fft(padded, norm="forward")
    best = (trials.real**2 + trials.imag**2).reshape(len(narrow), -1).argmax(axis=1)
    drift, half_cycles = np.divmod(best, 2 * _BAND_BINS)
    return (half_cycles / 2 + _BAND_BINS / 2) % _BAND_BINS - _BAND_BINS / 2, drifts[drift]


def _turns(cycles: Any) -> Any:
    """exp(2 pi i cycles), which numpy gives several times faster as a single-precision cosine and sine."""
    angle = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1).view(np.complex64)[..., 0]


@functools.cache
def _least_squares(fit_drift: bool) -> Any:
    """What takes phases to the best offset, frequency and drift."""
    curvature = np.pi * _TIMES**2 if fit_drift else np.zeros(_BAND_BINS)
    return np.linalg.pinv(np.stack([np.ones(_BAND_BINS), 2 * np.pi * _TIMES, curvature], axis=1))


def _refine(narrow: Any, cycles: Any, drift: Any, fit_drift: bool) -> tuple[Any, Any, Any]:
    """Gauss-Newton steps on the phase that the model leaves over."""
    for step in range(_REFINEMENTS + 1):
        stopped = narrow * _turns(cycles[:, None] * _TIMES + drift[:, None] * _TIMES**2 / 2).conj()
        amplitude = stopped.mean(axis=1)
        if step < _REFINEMENTS:
            phase = (stopped / np.where(amplitude == 0, 1, amplitude)[:, None]).imag
            change = np.clip(np.einsum("kt,nt->kn", _least_squares(fit_drift), phase), -1, 1)
            cycles, drift = cycles + change[1], drift + change[2]
    return cycles, drift, np.abs(amplitude)

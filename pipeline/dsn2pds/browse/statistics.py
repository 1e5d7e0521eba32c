"""What a browse plot shows of one band, gathered block by block in bounded memory."""

import functools
import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

from dsn2pds.records.arrays import stretches
from dsn2pds.records.observation import Band
from dsn2pds.times import SECOND, Integers

_LONGEST_SEGMENT = 1024
_SHORTEST_SEGMENT = 32
_FEWEST_SEGMENTS = 15
_SPECTRUM_SECONDS = 10
_MOST_SPECTRA = 40
_MOST_POWER_POINTS = 20_000


class SignalStatistics:
    """Replacement records are counted, and otherwise left out. Long recordings get longer averages."""

    def __init__(self, band: Band, start: int, duration_ns: int, record_ns: int) -> None:
        self.band, self._start, self._record_ns = band, start, record_ns
        self.seconds = duration_ns / SECOND
        self.power_seconds = math.ceil(self.seconds / _MOST_POWER_POINTS)
        self.spectrum_seconds = _SPECTRUM_SECONDS * math.ceil(self.seconds / _SPECTRUM_SECONDS / _MOST_SPECTRA)
        self.segment = _segment_length(band.rate * self.spectrum_seconds)
        """How many samples go into one Fourier transform."""
        self.histogram = np.zeros((band.highest - band.lowest) // band.step + 1, np.int64)
        self.fabricated_seconds: list[float] = []
        points, spectra = (math.ceil(self.seconds / each) for each in (self.power_seconds, self.spectrum_seconds))
        self._counts, self._squares, self._sums = np.zeros(points), np.zeros(points), np.zeros(points, complex)
        self._level = 0
        """Taken from each sample before it is summed or squared."""
        self._spectra = np.zeros((spectra, self.segment if band.is_complex else self.segment // 2 + 1))
        self._segments = np.zeros(spectra)
        self._rest: Any = np.empty(0, np.float32)
        self._rest_spectrum = 0
        self._next_instant = start

    def add(self, instants: Integers, samples: Any, fabricated: Any) -> None:
        if fabricated.any():
            self.fabricated_seconds += ((instants[fabricated] - self._start) / SECOND).tolist()
            instants, samples = instants[~fabricated], samples[~fabricated]
        if not len(samples):
            return
        self._count_values(samples)
        if self.band.is_complex:
            values = samples
        else:
            # Single precision would lose the noise of 16-bit samples beside a large mean.
            if not self.sample_count:
                self._level = int(samples[0].mean())
            values = samples.astype(np.float32)
            values -= self._level
        parts = values.view(np.float32)
        point = self._bins(instants, self.power_seconds, len(self._counts))
        # With any other type than the totals', `at` takes a path that is many times slower.
        np.add.at(self._counts, point, float(values.shape[1]))
        np.add.at(self._sums, point, np.einsum("ij->i", values).astype(complex))
        np.add.at(self._squares, point, np.vecdot(parts, parts).astype(float))
        # A spectrum is never taken across a gap, which would smear the carrier.
        jumps = np.abs(np.diff(instants, prepend=self._next_instant - self._record_ns) - self._record_ns)
        broken = jumps > self._record_ns // 2
        spectrum = self._bins(instants, self.spectrum_seconds, len(self._segments))
        for first, stop in stretches(np.cumsum(broken), spectrum):
            if broken[first] or spectrum[first] != self._rest_spectrum:
                self._use_rest()
            self._add_segments(values[first:stop].ravel(), int(spectrum[first]))
        self._next_instant = int(instants[-1]) + self._record_ns

    @property
    def sample_count(self) -> int:
        return int(self._counts.sum())

    @property
    def mean(self) -> complex:
        return self._level + self._mean_from_level

    @property
    def _mean_from_level(self) -> complex:
        return complex(self._sums.sum() / max(self.sample_count, 1))

    @property
    def deviation(self) -> float:
        return math.sqrt(max(self._squares.sum() / max(self.sample_count, 1) - abs(self._mean_from_level) ** 2, 0))

    @property
    def to_density(self) -> float:
        """What `spectra` are multiplied by to give DN squared a hertz; real samples have one side only."""
        return (1 if self.band.is_complex else 2) / self.band.rate

    def power(self) -> tuple[Any, Any]:
        """Mid times in seconds, and mean squares after removing the mean of the whole recording; NaN with no data."""
        mean = self._mean_from_level
        squares = self._squares - 2 * (self._sums * mean.conjugate()).real + self._counts * abs(mean) ** 2
        power = np.maximum(squares, 0) / np.where(self._counts, self._counts, np.nan)
        return self._middles(len(power), self.power_seconds), power

    def spectra(self) -> tuple[Any, Any, Any]:
        """Start times in seconds, frequencies, and power spectra; a row of NaN where there are no data."""
        self._use_rest()
        spectra = self._spectra / np.where(self._segments, self._segments, np.nan)[:, None]
        starts = np.arange(len(spectra)) * self.spectrum_seconds
        if self.band.is_complex:
            return (
                starts,
                np.fft.fftshift(np.fft.fftfreq(self.segment, 1 / self.band.rate)),
                np.fft.fftshift(spectra, axes=1),
            )
        return starts, np.fft.rfftfreq(self.segment, 1 / self.band.rate), spectra

    def overview(self) -> dict[str, list[float | None]]:
        """For each spectrum: its mid time, the mean power in dB, and the frequency of a clear peak."""
        starts, frequencies, spectra = self.spectra()
        times, power = self.power()
        present = np.isfinite(power)
        spectrum = np.minimum(times // self.spectrum_seconds, len(starts) - 1).astype(int)[present]
        total, count = (np.bincount(spectrum, weights, len(starts)) for weights in (power[present], None))
        peak, rows = np.nan_to_num(spectra).argmax(axis=1), np.arange(len(starts))
        around = sliding_window_view(np.pad(spectra, ((0, 0), (20, 20)), "reflect"), 41, axis=1)[rows, peak]
        segments = np.maximum(self._segments, 1)
        clear = spectra[rows, peak] > np.median(around, axis=1) * (1 + 8 / np.sqrt(segments) + 10 / segments)
        with np.errstate(all="ignore"):
            columns = {
                "seconds": self._middles(len(starts), self.spectrum_seconds),
                "power_db": 10 * np.log10(total / count),
                "frequency_hz": np.where(clear, frequencies[peak], np.nan),
            }
        return {
            name: [round(v, 2) if math.isfinite(v) else None for v in each.tolist()] for name, each in columns.items()
        }

    def _middles(self, count: int, width: int) -> Any:
        edges = np.minimum(np.arange(count + 1) * width, self.seconds)
        return (edges[:-1] + edges[1:]) / 2

    def _bins(self, instants: Integers, seconds: int, count: int) -> Integers:
        return np.clip((instants - self._start) // (seconds * SECOND), 0, count - 1)

    def _count_values(self, samples: Any) -> None:
        if samples.dtype.itemsize == 1:
            # Pillow counts bytes four times as fast as `bincount`, which first widens each to 64 bits.
            counts = np.array(Image.fromarray(samples.view(np.uint8)).histogram())
            self.histogram += counts[np.arange(self.band.lowest, self.band.highest + 1, self.band.step)]
        elif samples.dtype.itemsize == 2:
            # Counted by their bit patterns, so that no pass over the samples is needed to shift them.
            counts = np.bincount(samples.astype(np.uint16, copy=False).ravel(), minlength=1 << 16)
            self.histogram += counts[np.arange(self.band.lowest, self.band.highest + 1, self.band.step)]
        else:
            parts = samples.view(np.float32) if self.band.is_complex else samples
            places = (parts.ravel().astype(np.intp) - self.band.lowest) // self.band.step
            self.histogram += np.bincount(places, minlength=len(self.histogram))

    def _add_segments(self, values: Any, spectrum: int) -> None:
        values = np.concatenate([self._rest, values]) if len(self._rest) else values
        whole = len(values) // self.segment * self.segment
        self._transform(values[:whole].reshape(-1, self.segment), spectrum)
        self._rest, self._rest_spectrum = values[whole:], spectrum

    def _use_rest(self) -> None:
        """Samples too few for a segment count only when their interval has nothing better."""
        if len(self._rest) > 2 and not self._segments[self._rest_spectrum]:
            self._transform(self._rest[None], self._rest_spectrum)
        self._rest = self._rest[:0]

    def _transform(self, segments: Any, spectrum: int) -> None:
        if not len(segments):
            return
        window = _window(segments.shape[1], self.segment)
        if self.band.is_complex:
            transformed = np.fft.fft(segments * window, self.segment, norm="ortho")
        else:
            centred = segments - np.einsum("ij->i", segments)[:, None] / np.float32(segments.shape[1])
            centred *= window
            # Only a scaled transform stays in single precision.
            transformed = np.fft.rfft(centred, self.segment, norm="ortho")
        parts = transformed.view(np.float32)
        self._spectra[spectrum] += np.einsum("ij,ij->j", parts, parts).reshape(-1, 2).sum(axis=1)
        self._segments[spectrum] += len(segments)


def _segment_length(samples_a_spectrum: int) -> int:
    """Return the length of a transform: 1,024 samples, or fewer if a spectrum would then be the mean of too few.

    At 200 samples a second, 10 s hold a single segment of 1,024, whose spectrum is mostly scatter. They hold 15 of 128.
    """
    length = _LONGEST_SEGMENT
    while length > _SHORTEST_SEGMENT and samples_a_spectrum < _FEWEST_SEGMENTS * length:
        length //= 2
    return length


@functools.lru_cache(8)
def _window(length: int, padded_length: int) -> Any:
    """Return a Hann window, scaled so that it leaves the power of noise in a transform of `padded_length` as it is."""
    window = np.hanning(length + 2)[1:-1]
    return (window * math.sqrt(padded_length / (window**2).sum())).astype(np.float32)

"""A simulated downlink: a drifting carrier in noise, which fades out and in around an occultation."""

import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds.times import SECOND

_WANDER_SECONDS = 900.0
_LONGEST_FADE_SECONDS = 120.0


def random_source(*keys: object) -> np.random.Generator:
    """The same keys give the same numbers."""
    return np.random.default_rng(zlib.crc32(repr(keys).encode()))


@dataclass(frozen=True)
class Downlink:
    origin: int
    occultation: tuple[int, int] | None = None
    drift_hz_per_s: float = 0.0
    """How fast the carrier leaves the frequency that the receiver is tuned to."""
    wander_hz: float = 300.0

    def carrier(
        self, instants: Any, count: int, rate: float, frequency: float, multiplier: float = 1.0
    ) -> tuple[Any, Any]:
        """The amplitude (0 to 1) in each record that starts at these instants, and the phase of each sample."""
        starts = (instants - self.origin) / SECOND
        turning = 2 * np.pi / _WANDER_SECONDS

        def cycles(seconds: Any) -> Any:
            steady = (frequency + self.drift_hz_per_s * seconds / 2) * seconds
            return multiplier * (steady - self.wander_hz / turning * np.cos(turning * seconds))

        # Within a record the frequency is all but constant, so the phase is a straight line.
        step = (cycles(starts + count / rate) - cycles(starts)) / count
        phase = ((cycles(starts) % 1)[:, None] + step[:, None] * np.arange(count)) * (2 * np.pi)
        return self._amplitude(instants)[:, None].astype(np.float32), phase.astype(np.float32)

    def real_samples(
        self,
        instants: Any,
        count: int,
        rate: float,
        frequency: float,
        multiplier: float,
        mean: float,
        noise: np.random.Generator,
    ) -> Any:
        amplitude, phase = self.carrier(instants, count, rate, frequency, multiplier)
        return np.rint(22 * amplitude * np.cos(phase) + 14 * noise.standard_normal(phase.shape, np.float32) + mean)

    def _amplitude(self, instants: Any) -> Any:
        if self.occultation is None:
            return np.ones(len(instants))
        start, stop = self.occultation
        outside = np.maximum(start - instants, instants - stop) / SECOND
        return np.sin(np.clip(outside / min(_LONGEST_FADE_SECONDS, (stop - start) / SECOND / 2), 0, 1) * np.pi / 2) ** 2

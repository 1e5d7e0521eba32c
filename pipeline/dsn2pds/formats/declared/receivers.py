"""The receivers of a declared tape: where their samples lie, and what they are called in a product."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsn2pds.formats.declared.given import Given
from dsn2pds.formats.declared.sample_bits import SampleFields, sample_type
from dsn2pds.formats.declared.tuning import DeclaredTuning
from dsn2pds.records.layout import Field, Layout, Records
from dsn2pds.records.observation import Receiver


@dataclass(frozen=True)
class DeclaredReceiver:
    """One stream of samples in a tape's records."""

    high: SampleFields
    """The fields that hold its samples; or their high bits, if the low ones lie elsewhere."""
    low: SampleFields | None
    turns_a_record: int
    """The `repeat` of its rows in the field table."""
    antenna: Given
    band: Given
    polarization: Given
    tuning: DeclaredTuning | None

    @property
    def samples_a_record(self) -> int:
        return self.high.count

    @property
    def parts(self) -> list[SampleFields]:
        return [self.high, self.low] if self.low else [self.high]

    @property
    def sample(self) -> Field:
        """A whole sample, as if it were one field."""
        return replace(self.high.fields[0], bits=sum(part.bits for part in self.parts))

    @property
    def limits(self) -> tuple[int, int]:
        """The lowest and the highest value of a sample."""
        return self.sample.limits

    def samples(self, layout: Layout, records: Records, most: int | None = None) -> Any:
        """Its samples in time order, with a row for each record: all, or only the first `most`."""
        samples = self.high.read(layout, records, most)
        if self.low:
            samples = samples.astype(sample_type(self.sample.bits, self.high.is_signed))
            samples <<= self.low.bits
            np.bitwise_or(samples, self.low.read(layout, records, most), out=samples, casting="unsafe")
        return samples

    def write(self, layout: Layout, records: Records, samples: Any) -> None:
        """Store its samples in the records: an array such as `samples` gives, or one value for all."""
        samples = np.broadcast_to(samples, (len(records), self.samples_a_record))
        if self.low:
            self.low.write(layout, records, samples)
            samples = samples >> self.low.bits
        self.high.write(layout, records, samples)

    def observed(self, stored: Mapping[str, Any], settings: Mapping[str, Any]) -> Receiver:
        """Its antenna, band and polarization, by one record and the config. 0 and U stand for what neither tells."""
        return Receiver(
            self.antenna.value(stored, settings) or 0,
            (self.band.value(stored, settings) or "u").title(),
            self.polarization.value(stored, settings) or "u",
        )


def named_receivers(
    receivers: list[DeclaredReceiver], stored: Mapping[str, Any], settings: Mapping[str, Any]
) -> dict[str, Receiver]:
    """The receivers in their order, under names that tell them apart.

    Those are their bands if that is enough (S and X); else they add the antenna and the polarization (X42R and X43R);
    and else also the receiver's number (X43R_1 and X43R_2).
    """
    observed = [each.observed(stored, settings) for each in receivers]
    # A file's name has room for only one letter of the band, so Ka and Ku do not tell two receivers apart.
    if len({each.band[0] for each in observed}) == len(observed):
        return {each.band: each for each in observed}
    names = [f"{each.band[0]}{each.antenna:02d}{each.polarization}".upper() for each in observed]
    named = {}
    for number, (name, receiver) in enumerate(zip(names, observed, strict=True), 1):
        channel = f"_{number}" if names.count(name) > 1 else ""
        named[name + channel] = replace(receiver, channel=channel)
    return named

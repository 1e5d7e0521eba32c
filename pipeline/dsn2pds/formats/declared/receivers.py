"""The receivers of a declared tape: where their samples lie, and what they are called in a product."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsn2pds.formats.declared.given import Given
from dsn2pds.records.layout import Columns, Field, Layout, Records
from dsn2pds.records.model import Receiver


@dataclass(frozen=True)
class DeclaredReceiver:
    """One stream of samples in a tape's records."""

    fields: tuple[Field, ...]
    """Those that hold its samples, in time order within one turn of their group."""
    samples_a_record: int
    antenna: Given
    band: Given
    polarization: Given

    @property
    def limits(self) -> tuple[int, int]:
        """The lowest and the highest value of a sample."""
        return self.fields[0].limits

    def samples(self, layout: Layout, records: Records) -> Any:
        """Its samples in time order, with a row for each record."""
        columns = [layout.repeated(records, field.name) for field in self.fields]
        stacked = np.stack(columns, axis=2, dtype=columns[0].dtype.newbyteorder("="))
        return stacked.reshape(len(records), self.samples_a_record)

    def stored(self, samples: Any) -> Columns:
        """The values of its fields in records that have these samples."""
        return {field.name: samples[:, place :: len(self.fields)] for place, field in enumerate(self.fields)}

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

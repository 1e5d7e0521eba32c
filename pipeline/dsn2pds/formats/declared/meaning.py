"""What a declaration says of a record, once its settings have been checked against its field table."""

from dataclasses import dataclass

from dsn2pds.formats.declared.clock import RecordClock, RecordCounter
from dsn2pds.formats.declared.given import FromSetting, Given
from dsn2pds.formats.declared.receivers import DeclaredReceiver
from dsn2pds.records.exact import Joined
from dsn2pds.records.layout import Field, Layout, Repeat

LEAST_SAMPLES = 16
"""One receiver needs so many samples a record, which can carry the mark of a simulated record."""
StoredValues = dict[str, int | bytes]
"""A value for each of some fields, before any scale."""


@dataclass(frozen=True)
class Meaning:
    """A record's layout, and the part that each of its fields plays."""

    title: str
    description: str
    layout: Layout
    shown: list[Field]
    """The fields that the table of headers holds."""
    sums: list[Joined]
    spacecraft: Given
    counter: RecordCounter | None
    clock: RecordClock
    receivers: list[DeclaredReceiver]
    rates: list[tuple[Given, int]]
    """Sample rates, each with the samples a record that it is for. The first says how long a record lasts."""
    required: StoredValues
    """A tape whose records have other values is not one that this declaration describes."""
    mark: StoredValues
    """The values that flag a replacement record."""
    fill: int
    """Every sample of a replacement record."""
    settings: list[FromSetting]
    """All that the config may or must give."""

    @property
    def sample_bytes(self) -> slice:
        """The bytes of a record from its first sample to its last."""
        fields = {field for each in self.receivers for field in each.fields}
        groups = [item for item in self.layout.items if isinstance(item, Repeat) and fields.intersection(item.fields)]
        start_bit = self.layout.start_bit[groups[0].name]
        stop_bit = self.layout.start_bit[groups[-1].name] + groups[-1].bits
        return slice(start_bit // 8, stop_bit // 8)

"""What a declaration says of a record, once its settings have been checked against its field table."""

from dataclasses import dataclass

from dsn2pds.formats.declared.clock import RecordClock, RecordCounter
from dsn2pds.formats.declared.first_sample import FirstSampleOffset
from dsn2pds.formats.declared.given import FromSetting, Given
from dsn2pds.formats.declared.receivers import DeclaredReceiver
from dsn2pds.records.exact import Joined
from dsn2pds.records.layout import Field, Layout

StoredValues = dict[str, int | bytes]
"""A value for each of some fields, before any scale."""


@dataclass(frozen=True)
class ReplacementForm:
    """What a replacement record looks like."""

    mark: StoredValues
    """The values that flag it."""
    fill: int
    """The value of each of its samples."""


@dataclass(frozen=True)
class Meaning:
    """A record's layout, and the part that each of its fields plays."""

    title: str
    description: str
    layout: Layout
    header_nbytes: int
    """The length of the header before a tape's first record; 0 if it has none."""
    shown: list[Field]
    """The fields that the table of headers holds."""
    sums: list[Joined]
    spacecraft: Given
    counter: RecordCounter | None
    clock: RecordClock
    first_sample: FirstSampleOffset
    receivers: list[DeclaredReceiver]
    rates: list[tuple[Given, int]]
    """Sample rates, each with the samples a record that it is for. The first says how long a record lasts."""
    required: StoredValues
    """A tape whose records have other values is not one that this declaration describes."""
    replacement: ReplacementForm | None
    """None if the format has no replacement record, so that nothing can be fabricated."""
    settings: list[FromSetting]
    """All that the config may or must give."""

    @property
    def sample_bytes(self) -> slice:
        """The bytes of a record from its first sample to its last."""
        groups = [part.group for each in self.receivers for part in each.parts]
        start_bit = min(self.layout.start_bit[group.name] for group in groups)
        stop_bit = max(self.layout.start_bit[group.name] + group.bits for group in groups)
        return slice(start_bit // 8, stop_bit // 8)

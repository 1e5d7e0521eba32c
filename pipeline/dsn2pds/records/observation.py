"""What a recording observed, as its format describes it to the plan, the labels and the plots.

`Observation` says who recorded what and when, and names the product. It is saved as JSON with the plan, so it holds no
arrays. A `Band` is one stream of samples, and a `Panel` is one plotted quantity of a tracking file.
"""

from dataclasses import dataclass, field, replace

from dsn2pds.notices import Notice


@dataclass(frozen=True)
class Receiver:
    """One of the receivers whose samples share a tape's records. The fields are as in `Observation`."""

    antenna: int
    band: str
    polarization: str
    channel: str = ""


@dataclass
class Observation:
    """Who recorded what, and when. Times are instants (see `dsn2pds.times`), and None when unknown."""

    spacecraft: int
    """The DSN's number for it."""
    antennas: list[int]
    """Their DSS numbers."""
    bands: list[str]
    start: int | None
    stop: int | None
    """The time tags of the first record and of the last."""
    simulated: bool
    polarization: str = "u"
    """`r` or `l` for right or left circular, `u` for unknown, and `m` if the receivers differ."""
    channel: str = ""
    """Tells apart recordings that share everything else; at most three characters."""
    record_ns: int = 0
    """How long a record lasts; 0 if records do not cover time continuously."""
    created: int | None = None
    """When the file says that it was written."""
    details: dict[str, str] = field(default_factory=dict)
    """More that a reader may want to know, as texts under their headings."""
    gaps: list[tuple[int, int]] = field(default_factory=list)
    """The start and stop of each time within the recording that no record covers."""
    notes: list[Notice] = field(default_factory=list)
    measured_until: int | None = None
    """When the last measurement ends, if that is after `stop`."""
    receivers: dict[str, Receiver] = field(default_factory=dict)
    """By the name of their `Band`. It is filled only where receivers may differ in more than their band."""

    def of(self, band: str | None) -> "Observation":
        """Return what the `Band` of this name observed; or the whole observation, for no name."""
        if not band:
            return self
        receiver = self.receivers.get(band)
        if receiver is None:
            return replace(self, bands=[band])
        return replace(
            self,
            antennas=[receiver.antenna],
            bands=[receiver.band],
            polarization=receiver.polarization,
            channel=receiver.channel,
        )

    @property
    def end(self) -> int | None:
        """The last instant that the data cover."""
        return self.stop if self.measured_until is None else self.measured_until


@dataclass(frozen=True)
class Band:
    """One stream of samples in a recording."""

    name: str
    rate: int
    """Samples a second."""
    lowest: int
    highest: int
    step: int = 1
    """A sample can have the values from `lowest` to `highest`, in steps of this size."""
    is_complex: bool = False


@dataclass(frozen=True)
class Panel:
    """One quantity that the browse page of a tracking file plots against time, by station and band."""

    key: str
    """What `Format.points` calls it."""
    title: str
    axis: str
    """The label of the vertical axis."""

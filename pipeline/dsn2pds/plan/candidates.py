"""A recording or calibration as the matching sees it, before it has an id: its checksums, names and start.

`matching.py` holds these against the products of the earlier release.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from dsn2pds import times
from dsn2pds.ancillary.calibration import CalibrationProduct, archived_text
from dsn2pds.config.index import tape_id
from dsn2pds.config.model import Config
from dsn2pds.config.supplied_names import safe_base
from dsn2pds.files import digest
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.plan.naming import antenna_in_id
from dsn2pds.records.source import plain_name
from dsn2pds.releases.released import Released
from dsn2pds.restore.reading import restored_md5
from dsn2pds.restore.recording import Recording
from dsn2pds.wording import printable


@dataclass(frozen=True)
class Candidate:
    """Raw data that may stand for a released product."""

    collection_lid: str
    md5: str
    """The MD5 of the file that would be archived."""
    raw_files: dict[str, str]
    """The name of each raw file, by its MD5."""
    paths: list[str]
    """The paths of its raw files, then those of their copies."""
    start: str
    """As a label would give it."""
    other_names: list[str]
    """The tape's name, and those of its copies."""
    spacecraft: list[int]
    antennas: list[int]
    antenna_in_id: str = ""
    """What `{antenna}` stands for in a recording's id. It is empty for a calibration, whose id follows no pattern."""
    record_nbytes: int = 0
    """The length of a tape's records; 0 for any other file."""

    @property
    def key(self) -> str:
        """The path of its first raw file, which is also a recording's key."""
        return self.paths[0]

    @property
    def names(self) -> set[str]:
        """Every name that it goes by, in comparable form."""
        return comparable_names([*self.raw_files.values(), *self.other_names])

    def has_name_and_start_of(self, product: Released) -> bool:
        """Return whether it would go into a product's collection, starts in the same second and shares a name."""
        if self.collection_lid != product.parent or to_the_second(self.start) != to_the_second(product.start):
            return False
        return not self.names.isdisjoint(names_of(product))


def candidate_of_recording(config: Config, recording: Recording, copies: list[Recording]) -> Candidate:
    """Return the candidate for a recording. This reads a repaired tape through, for its checksum."""
    readings = [recording, *copies]
    seen = recording.observation
    return Candidate(
        collection_lid=f"{config.bundle.lid}:{recording.format.collection}",
        md5=restored_md5(recording),
        raw_files={part.md5: printable(part.name) for part in recording.parts},
        paths=[part.path for each in readings for part in each.parts],
        start=time_text(seen.start),
        other_names=[each.tape for each in readings],
        spacecraft=[seen.spacecraft],
        antennas=seen.antennas,
        antenna_in_id=antenna_in_id(seen),
        record_nbytes=_length_of_tape_records(recording),
    )


def _length_of_tape_records(recording: Recording) -> int:
    if not isinstance(recording.format, TapeFormat):
        return 0
    return recording.format.binary_tables(recording.contents)[0].layout.nbytes


def candidate_of_calibration(config: Config, product: CalibrationProduct) -> Candidate:
    """Return the candidate for a media calibration or a weather file."""
    source = product.source
    text, _ = archived_text(source)
    return Candidate(
        collection_lid=f"{config.bundle.lid}:{product.entry.collection}",
        md5=digest(text),
        raw_files={source.md5: printable(Path(source.path).name)},
        paths=[source.path, *product.copies],
        start=time_text(product.calibration.start),
        other_names=[Path(path).name for path in product.copies],
        spacecraft=product.spacecraft,
        antennas=product.calibration.sites,
    )


def names_of(product: Released) -> set[str]:
    """Return the names of a released product's raw files, in comparable form.

    A bundle that others made does not record them. There the binary's name stands in, with and without the x that
    marks a merged tape.
    """
    if product.raw_files:
        names = product.raw_files.values()
        return comparable_names([*names, *map(plain_name, names)])
    binary = next(iter(product.files), "").rpartition(".")[0]
    return comparable_names([binary.upper(), binary.removesuffix("x").upper()])


def comparable_names(names: Iterable[str]) -> set[str]:
    """Return each name with and without its part letter, free of case and punctuation: T1A gives t1a and t1."""
    return {safe_base(form) or form for name in names for form in (name, tape_id(name))}


def time_text(instant: int | None) -> str:
    """Return a time as a label gives it; "" if it is unknown."""
    return "" if instant is None else times.calendar_text(instant)


def to_the_second(time: str) -> str:
    """Return a label's time without its fraction of a second."""
    return time[: len("1979-03-05T16:03:00")]

"""What a raw folder holds, once its files are sorted out."""

from collections import defaultdict
from dataclasses import dataclass, field

from dsn2pds.config.index import Listing
from dsn2pds.config.index_settings import RowSettings
from dsn2pds.notices import Notice
from dsn2pds.restore.recording import Part, Recording
from dsn2pds.survey.credit import Credit, credit_for
from dsn2pds.survey.raw_files import RawFile


@dataclass(frozen=True)
class Failure:
    name: str
    message: str
    paths: list[str]


@dataclass
class Survey:
    recordings: list[Recording] = field(default_factory=list)
    duplicates: list[tuple[Recording, Recording]] = field(default_factory=list)
    """Each copy, with the recording that is archived in its place."""
    failures: list[Failure] = field(default_factory=list)
    passed_over: dict[str, str] = field(default_factory=dict)
    ignored: set[str] = field(default_factory=set)
    """Those of `passed_over` that the config says to ignore."""
    pds3_labels: set[str] = field(default_factory=set)
    """Those of `passed_over` that are the label of another file."""
    warnings: list[Notice] = field(default_factory=list)
    files: list[RawFile] = field(default_factory=list)
    credits: dict[str, Credit] = field(default_factory=dict)
    rows: dict[str, Listing] = field(default_factory=dict)
    listed_tapes: set[str] = field(default_factory=set)
    configured: list[str] = field(default_factory=list)

    def row_of(self, recording: Recording) -> Listing | None:
        """Return the recording's row of the index, if it has one."""
        return self.rows.get(recording.parts[0].path)

    def settings_of(self, recording: Recording) -> RowSettings:
        """Return what the index's optional columns say of a recording."""
        row = self.row_of(recording)
        return row.settings if row else RowSettings()

    def credit_of(self, recording: Recording) -> Credit:
        """Return what a recording takes from the PDS3 labels of its parts."""
        return credit_for(recording, self.credits)

    @property
    def open_settings(self) -> dict[str, dict[str, list[str]]]:
        """By format and tape, what neither the records nor the config tell."""
        found: dict[str, dict[str, list[str]]] = defaultdict(dict)
        for each in self.recordings:
            if names := [name for name, value in each.contents.settings.items() if value is None]:
                found[each.format_name][each.tape] = names
        return found


def part_of(file: RawFile) -> Part:
    return Part(file.path, file.name, file.nbytes, file.md5, file.layers)

"""The result of the survey: what a raw folder holds, and the fate of each file in it."""

import functools
from collections import defaultdict
from dataclasses import dataclass

from dsn2pds.config.index import Listing
from dsn2pds.config.index_settings import RowSettings
from dsn2pds.notices import Notice
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.calibrations import CalibrationFile
from dsn2pds.survey.credit import Credit, credit_for
from dsn2pds.survey.fates import Failure, Fate
from dsn2pds.survey.raw_files import SurveyedFile


@dataclass(frozen=True)
class Survey:
    """`sorting.sort_files` makes it. Later stages read it, and never change it."""

    files: list[SurveyedFile]
    """As they were scanned with the settings of the config and the index."""
    fates: dict[str, Fate]
    """Of each file, by its path."""
    recordings: list[Recording]
    """In the order of their starts."""
    duplicates: list[tuple[Recording, Recording]]
    """Each copy, with the recording that is archived in its place."""
    calibrations: list[CalibrationFile]
    failures: list[Failure]
    warnings: list[Notice]
    credits: dict[str, Credit]
    """What each file that has a PDS3 label takes from it, by the file's path."""
    rows: dict[str, Listing]
    """The row of the index that each recording or copy was matched to, by the recording's key."""
    missing_rows: list[Listing]
    """The rows for which no file was found."""
    optional_paths: frozenset[str]
    """The files that are passed over, and not refused, if they cannot be archived."""

    @property
    def with_copies(self) -> list[Recording]:
        """The recordings, and then their copies."""
        return [*self.recordings, *(copy for copy, _ in self.duplicates)]

    @property
    def passed_over(self) -> dict[str, str]:
        """Why each file that is left out is, by its path."""
        return {path: fate.reason for path, fate in self.fates.items() if fate.is_left_out}

    @property
    def open_settings(self) -> dict[str, dict[str, list[str]]]:
        """By format and tape, the settings that neither the records, the index nor the config tell."""
        found: dict[str, dict[str, list[str]]] = defaultdict(dict)
        for recording in self.recordings:
            if names := open_settings_of(recording):
                found[recording.format_name][recording.tape] = names
        return found

    def row_of(self, recording: Recording) -> Listing | None:
        """Return the recording's row of the index; or else that of a copy, as the index may list only the copy."""
        return self.rows.get(recording.key) or self._rows_of_copies.get(recording.key)

    @functools.cached_property
    def _rows_of_copies(self) -> dict[str, Listing]:
        return {original.key: self.rows[copy.key] for copy, original in self.duplicates if copy.key in self.rows}

    def settings_of(self, recording: Recording) -> RowSettings:
        """Return what the index's optional columns say of a recording."""
        row = self.row_of(recording)
        return row.settings if row else RowSettings()

    def credit_of(self, recording: Recording) -> Credit:
        """Return what a recording takes from the PDS3 labels of its parts."""
        return credit_for(recording, self.credits)


def open_settings_of(recording: Recording) -> list[str]:
    """Return the names of the settings that a recording needs, and that nothing has given."""
    return [name for name, value in recording.contents.settings.items() if value is None]

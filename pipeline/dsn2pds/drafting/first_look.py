"""Sorting out a raw folder for `init`, which may guess where a build may not, as a person reads the result."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dsn2pds.config.index import Listing, tape_id
from dsn2pds.config.model import Config, Restore
from dsn2pds.formats import all_formats
from dsn2pds.formats.calibration.contents import Calibration
from dsn2pds.notices import Kind, notices
from dsn2pds.records.source import matches
from dsn2pds.survey.label_check import Credit, check_labels
from dsn2pds.survey.model import Survey
from dsn2pds.survey.raw_files import RawFile, with_settings
from dsn2pds.survey.recordings import collect, find_gaps
from dsn2pds.wording import printable

# A leap year, so that every day number is possible.
_STAND_IN_YEAR = 2000


@dataclass
class FirstLook:
    """With no config, as before a first draft, settings that the records lack stay open."""

    raw: Path
    files: list[RawFile]
    given: Config | None = None
    index: list[Listing] = field(default_factory=list)
    restore: Restore = field(init=False)
    survey: Survey = field(init=False)
    credits: dict[str, Credit] = field(init=False)
    calibrations: dict[str, Calibration] = field(init=False)
    """By path."""
    parted: set[str] = field(default_factory=set)
    """The paths of tapes' parts that only the index's `files` can tell from a namesake's."""

    def __post_init__(self) -> None:
        self._config = self.given or _only()
        self.files, self.restore = with_settings(self.files, self._config), self._config.restore
        self.survey = self._collect()
        if self.given is None:
            self._try_parts_as_tapes()
        self._part_namesakes()
        self._take_in_undated_tapes()
        self.credits, self.calibrations = check_labels(self.files, self.survey), {}
        for file in self.files:
            calibration = file.identity and file.identity.calibration
            if calibration and not matches(file.path, self._config.ignore):
                self.calibrations[file.path] = calibration
                self.survey.passed_over.pop(file.path, None)
                self.survey.warnings += notices(Kind.CALIBRATION, calibration.notes, file.path)

    def relative(self, path: str) -> str:
        return printable(Path(path).relative_to(self.raw).as_posix())

    @property
    def wrong_years(self) -> dict[str, list[str]]:
        """By format, the files whose records hold a year, but no possible one."""
        found: dict[str, list[str]] = defaultdict(list)
        for each in self.survey.recordings + [copy for copy, _ in self.survey.duplicates]:
            if each.contents.settings.get("year", 0) is None and "year" not in needed_settings(each.format_name):
                found[each.format_name] += [self.relative(part.path) for part in each.parts]
        return found

    def _collect(self, restore: Restore | None = None, rows: list[Listing] | None = None) -> Survey:
        index = [*self.index, *(rows or [])]
        names = {name for each in index for name in (each.tape, tape_id(each.tape))}
        # A build passes over a new format whose settings the config lacks; here they are to be asked for.
        config = self._config.model_copy(
            update={"formats": {name: {} for name in all_formats()} | self._config.formats}
        )
        return collect(self.files, restore or self.restore, config, names, index)

    def _try_parts_as_tapes(self) -> None:
        """Names that look like parts of a tape may be separate tapes, which shows when none of them will merge."""
        merged, restore = self.survey, Restore(merge_parts=False)
        if any(each.paths[1:] for each in merged.failures) and not any(each.parts[1:] for each in merged.recordings):
            apart = self._collect(restore)
            names_repeat = any(_has_namesakes(each.paths) for each in merged.failures)
            if not names_repeat and not find_gaps(apart.recordings)[1] and len(apart.failures) < len(merged.failures):
                self.survey, self.restore = apart, restore

    def _part_namesakes(self) -> None:
        """Files of one name in several folders are several tapes, unless they join with nothing missing."""
        groups = [(each.name, each.paths) for each in self.survey.failures]
        groups += [
            (each.tape, [part.path for part in each.parts]) for each in self.survey.recordings if each.replacements
        ]
        md5s, rows = {file.path: file.md5 for file in self.files}, []
        for name, paths in groups:
            if _has_namesakes(list({md5s[path]: path for path in paths}.values())):
                for folder in dict.fromkeys(Path(path).parent for path in paths):
                    own = tuple(self.relative(path) for path in paths if Path(path).parent == folder)
                    rows.append(Listing(name, None, None, files=own))
                self.parted.update(paths)
        if rows:
            self.survey, self.index = self._collect(rows=rows), [*self.index, *rows]

    def _take_in_undated_tapes(self) -> None:
        """A tape with a wrong year cannot be restored without one, but a stand-in shows whose it is."""
        undated = {f.path: f for f in self.files if f.contents and f.contents.settings.get("year", 0) is None}
        for failure in [each for each in self.survey.failures if each.paths and undated.keys() >= set(each.paths)]:
            parts = [undated[path] for path in failure.paths]
            config = _only(formats={str(parts[0].format): {"year": _STAND_IN_YEAR}})
            for recording in collect(parts, self.restore, config, set(), self.index).recordings:
                recording.observation = replace(recording.observation, start=None, stop=None, measured_until=None)
                recording.contents.settings["year"] = None
                recording.contents.notes = []
                self.survey.recordings.append(recording)
                self.survey.failures = [each for each in self.survey.failures if each is not failure]


def needed_settings(format_name: str) -> list[str]:
    """Those that no record of a format tells, and that have no default."""
    return [name for name, value in all_formats()[format_name].settings().model_dump().items() if value is None]


def _only(**settings: Any) -> Config:
    """A config for the survey alone, which asks nothing of the bundle or its context."""
    return Config.model_construct(**settings)


def _has_namesakes(paths: list[str]) -> bool:
    return len({Path(path).name.lower() for path in paths}) < len(paths)

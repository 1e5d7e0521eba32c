"""From raw files to recordings: the parts of a tape are grouped, matched to their row of the index, and restored.

Restoring here only plans the archived binary. No byte of it is written until the build's jobs run.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dsn2pds import times
from dsn2pds.config.index import Listing
from dsn2pds.config.model import Config
from dsn2pds.errors import InputError
from dsn2pds.formats import all_formats
from dsn2pds.formats.interface import Format
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.records.model import Contents
from dsn2pds.records.observation import Observation
from dsn2pds.restore.reading import restored_md5
from dsn2pds.restore.recording import Recording
from dsn2pds.restore.regrouping import regroup
from dsn2pds.restore.tape_plan import plan_tape
from dsn2pds.survey.file_settings import observe_with_row, settings_for
from dsn2pds.survey.raw_files import SurveyedFile, part_of, scanned_with
from dsn2pds.survey.row_matching import RowFinder, allows_start, in_year
from dsn2pds.wording import listed, natural_order


@dataclass(frozen=True)
class FileGroup:
    """The files of one recording: the parts of a tape, or a single file of any other format."""

    name: str
    format: Format
    files: list[SurveyedFile]

    @property
    def paths(self) -> list[str]:
        return [file.path for file in self.files]


@dataclass(frozen=True)
class Assembly:
    """What came of reading a group of files with one row of the index: a recording, or else a refusal."""

    group: FileGroup
    row: Listing | None
    recording: Recording | None = None
    refusal: str = ""
    is_listed: bool = True
    """False if `row` is that of other files with the same bytes."""
    without_lost: Recording | None = None
    """The tape as it is without its row's `lost`, where that cell has moved it off the row's start."""


def with_named_settings(files: Iterable[SurveyedFile], config: Config, finder: RowFinder) -> list[SurveyedFile]:
    """Return the files as scanned with their settings, by the first row that names each."""
    scanned = []
    for file in files:
        if not (file.format and file.contents):
            scanned.append(file)
            continue
        row = next(iter(finder.rows_naming(file)), None)
        try:
            scanned.append(scanned_with(file, settings_for(all_formats()[file.format], file.path, config, row)))
        except InputError:
            scanned.append(file)  # The bad cell is refused when the file is assembled.
    return scanned


def assemble_recordings(readable: Iterable[SurveyedFile], config: Config, finder: RowFinder) -> list[Assembly]:
    """Return a recording or a refusal for each group of files, made with the row of the index that is its own.

    Each group is first read with a row that has its name. That gives its start, by which the rows are then matched. The
    few groups whose row turns out to be another, or none, are read again.
    """
    groups = _groups(readable, finder)
    named_rows = {row for group in groups for row in finder.rows_naming(group.files[0])}
    spare_rows = [row for row in finder.index if row not in named_rows]
    trials = [_first_trial(group, config, finder, spare_rows) for group in groups]
    rows = _matched_rows(trials, finder)
    rows_by_content = {_content(trial.group): row for trial, row in zip(trials, rows, strict=True) if row}
    assemblies = []
    for trial, row in zip(trials, rows, strict=True):
        if row:
            assemblies.append(trial if row == trial.row else _assemble(trial.group, row, config))
        elif row_of_original := rows_by_content.get(_content(trial.group)):
            # Read with other settings, a copy would pass for another recording.
            assemblies.append(replace(_assemble(trial.group, row_of_original, config), is_listed=False))
        else:
            assemblies.append(_without_a_row(trial, config) if finder.index else trial)
    return assemblies


def drop_duplicates(recordings: Iterable[Recording]) -> tuple[list[Recording], list[tuple[Recording, Recording]]]:
    """Return the distinct recordings by their starts, and each copy with its original, which has the first name."""

    def likeness(recording: Recording) -> tuple[str, int, int]:
        return recording.format_name, recording.observation.start or 0, recording.contents.nbytes

    distinct: list[Recording] = []
    duplicates = []
    ordered = sorted(recordings, key=lambda each: (likeness(each), natural_order(each.tape)))
    for _, group in itertools.groupby(ordered, likeness):
        alike = list(group)
        originals: dict[str, Recording] = {}
        for recording in alike:
            # The checksum of a repaired tape costs a reading of it, so it is taken only where there is a rival.
            md5 = restored_md5(recording) if len(alike) > 1 else ""
            if md5 in originals:
                duplicates.append((recording, originals[md5]))
            else:
                originals[md5] = recording
        distinct += originals.values()
    return sorted(distinct, key=_by_start_and_name), duplicates


def _by_start_and_name(recording: Recording) -> tuple[int, list[str]]:
    return recording.observation.start or 0, natural_order(recording.tape)


def _groups(readable: Iterable[SurveyedFile], finder: RowFinder) -> list[FileGroup]:
    names = finder.tape_names
    files: dict[tuple[str, Listing | str], list[SurveyedFile]] = defaultdict(list)
    for file in readable:
        format_name = str(file.format)
        if isinstance(all_formats()[format_name], TapeFormat):
            files[format_name, names.row_of(file.path) or names.tape_of(file) or file.path].append(file)
        else:
            files[format_name, file.path].append(file)
    return [
        FileGroup(finder.name_of(parts[0]), all_formats()[format_name], sorted(parts, key=names.position_of))
        for (format_name, _), parts in files.items()
    ]


def _content(group: FileGroup) -> tuple[str, ...]:
    return tuple(file.md5 for file in group.files)


def _first_trial(group: FileGroup, config: Config, finder: RowFinder, spare_rows: list[Listing]) -> Assembly:
    """Read a group with each row of its name, until one fits its start. If none does, return the first attempt.

    A tape that no row names may have been renamed. It is offered the `spare_rows`, which name no file, as one of them
    may tell which of its tags to believe, or settle a gap that would otherwise refuse it.
    """
    attempts = []
    for row in finder.rows_naming(group.files[0]):
        attempt = _allowing_for_lost(_assemble(group, row, config), [row], config)
        if attempt.without_lost or (attempt.recording and allows_start(row, attempt.recording)):
            return attempt
        attempts.append(attempt)
    if attempts:
        return attempts[0]
    offered = [row for row in spare_rows if row.start is not None]
    return _allowing_for_lost(_assemble(group, None, config, offered), offered, config)


def _allowing_for_lost(trial: Assembly, rows: list[Listing], config: Config) -> Assembly:
    """Return the trial with what shows a row to be its own, if that row's `lost` has moved the tape's start.

    Say that a tape's first three tags are 2 s early. `init` lists it by the others, from 16:03:00. If the archivist
    then says that the three are right and 100 records are lost after them, it starts at 16:02:58, but is the same tape.
    """
    with_lost = [row for row in rows if row.settings.lost is not None]
    if not trial.recording or not with_lost or any(allows_start(row, trial.recording) for row in rows):
        return trial
    undecided = [replace(row, settings=replace(row.settings, lost=None)) for row in with_lost]
    plain = _assemble(trial.group, undecided[0] if trial.row else None, config, undecided).recording
    if plain and any(allows_start(row, plain) for row in with_lost):
        return replace(trial, without_lost=plain)
    return trial


def _matched_rows(trials: list[Assembly], finder: RowFinder) -> list[Listing | None]:
    """Return the row that is each trial's by its start."""
    recordings = [trial.without_lost or trial.recording for trial in trials]
    matched = finder.match(sorted(filter(None, recordings), key=_by_start_and_name))
    return [matched.get(recording.key) if recording else None for recording in recordings]


def _without_a_row(trial: Assembly, config: Config) -> Assembly:
    """Read a group that no row lists. A row that has its name but another start must not decide anything of it."""
    if not trial.recording:
        return trial
    unlisted = _assemble(trial.group, None, config)
    start = trial.recording.observation.start
    is_undated = unlisted.recording is None or unlisted.recording.observation.start is None
    if trial.row and trial.row.settings.format_settings and start is not None and is_undated:
        refusal = (
            f"{trial.row.cell('start')}: with the settings of this row, {listed(trial.group.paths)} starts at "
            f"{times.ordinal_text(start)}. Correct the start or empty it; or give that file a row of its own."
        )
        return Assembly(trial.group, trial.row, refusal=refusal)
    return unlisted


def _assemble(group: FileGroup, row: Listing | None, config: Config, spare_rows: Sequence[Listing] = ()) -> Assembly:
    try:
        recording = _planned(group, row, config, spare_rows)
        recording.observation = _observed(recording, group)
        if row:
            recording.observation = observe_with_row(recording, row)
    except InputError as error:
        return Assembly(group, row, refusal=str(error))
    return Assembly(group, row, recording)


def _planned(group: FileGroup, row: Listing | None, config: Config, spare_rows: Sequence[Listing]) -> Recording:
    """Return the plan of a group's archived binary."""
    found = group.format
    scans = [_scan(file, settings_for(found, file.path, config, row)) for file in group.files]
    settings = settings_for(found, group.paths[0], config, row)
    parts = [part_of(file) for file in group.files]
    if isinstance(found, TapeFormat):
        rows = [row] if row else spare_rows
        if year := settings.get("year"):
            rows = [moved for each in rows for moved in in_year(each, year)]
        return plan_tape(found, group.name, parts, scans, settings, config.restore, rows)
    if row and row.settings.lost:
        raise InputError(
            f"{row.cell('lost')}: {group.paths[0]} is archived as it is, as all {found.title} files are. "
            "Only a tape's records are replaced. Empty the cell."
        )
    contents = replace(scans[0], settings=scans[0].settings | settings)
    recording = Recording(found.name, group.name, parts, contents)
    return regroup(recording) if found.is_regrouped else recording


def _scan(file: SurveyedFile, settings: dict[str, Any]) -> Contents:
    scanned = scanned_with(file, settings)
    if scanned.contents is None:
        raise InputError(str(scanned.error))
    return scanned.contents


def _observed(recording: Recording, group: FileGroup) -> Observation:
    try:
        return group.format.observe(recording.contents)
    except InputError as error:
        raise InputError(f"{listed(group.paths)}: {error}") from error

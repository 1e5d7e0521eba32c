"""From surveyed files to recordings: parts grouped into tapes, duplicates dropped, and gaps between tapes found."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dsn2pds import times
from dsn2pds.config.index import Listing
from dsn2pds.config.loading import format_settings
from dsn2pds.config.model import Config, Restore
from dsn2pds.errors import InputError
from dsn2pds.formats import all_formats
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.records.source import matches
from dsn2pds.restore.merge import merge
from dsn2pds.restore.reading import restored_md5
from dsn2pds.restore.recording import Recording
from dsn2pds.restore.regrouping import regroup
from dsn2pds.survey.companions import attach_companions
from dsn2pds.survey.model import Failure, Survey, part_of
from dsn2pds.survey.raw_files import RawFile, with_settings
from dsn2pds.survey.tape_parts import TapeNames
from dsn2pds.survey.unread_files import sort_unread_files
from dsn2pds.wording import listed, natural_order


@dataclass(frozen=True)
class Gap:
    start: int
    stop: int
    after: str
    before: str

    @property
    def seconds(self) -> float:
        return (self.stop - self.start) / times.SECOND


def collect(
    surveyed: list[RawFile],
    restore: Restore,
    config: Config | None,
    listed_tapes: set[str],
    index: Sequence[Listing] = (),
) -> Survey:
    """With no config, as for a first look at a folder, settings that the records lack stay open."""
    survey, names = Survey(), TapeNames([each for each in index if each.files], restore.merge_parts)
    groups: dict[tuple[str, Listing | str], list[RawFile]] = defaultdict(list)
    unread = []
    for file in with_settings(surveyed, config):
        if config and _is_ignored(file, config.ignore):
            survey.passed_over[file.path] = "ignored by the config"
            survey.ignored.add(file.path)
            if file.format:
                ignored = "holds raw data, but the config says to ignore it"
                survey.warnings.append(Notice(Kind.NOT_ARCHIVED, file.path, ignored))
        elif file.members or file.passed_over:
            _note_container(file, survey)
        elif file.format and file.contents and isinstance(all_formats()[file.format], TapeFormat):
            groups[file.format, names.row_of(file.path) or names.tape_of(file) or file.path].append(file)
        elif file.format and file.contents:
            groups[file.format, file.path].append(file)
        else:
            survey.warnings += notices(Kind.CONTAINER, file.warnings)
            unread.append(file)
    for group in groups.values():
        found = all_formats()[str(group[0].format)]
        name = (isinstance(found, TapeFormat) and names.tape_of(group[0])) or group[0].name
        try:
            survey.recordings.append(_recording(name, sorted(group, key=names.place_of), config, restore, index))
        except InputError as error:
            survey.failures.append(Failure(name, str(error), [file.path for file in group]))
    _drop_duplicates(survey)
    sort_unread_files(attach_companions(unread, survey), survey, listed_tapes, names)
    return survey


def find_gaps(recordings: list[Recording]) -> tuple[list[Gap], list[Notice]]:
    """The gaps in and between recordings of one receiver, and a warning for each overlap."""
    gaps, warnings = [], []
    receivers: dict[str, list[tuple[int, int, int, str]]] = defaultdict(list)
    for each in recordings:
        seen = each.observation
        gaps += [Gap(start, stop, each.tape, each.tape) for start, stop in seen.gaps]
        if seen.record_ns and seen.start is not None and seen.stop is not None:
            key = repr((each.format_name, seen.spacecraft, seen.antennas, seen.bands, seen.polarization, seen.channel))
            receivers[key].append((seen.start, seen.stop + seen.record_ns, seen.record_ns // 2, each.tape))
    for first, *others in map(sorted, receivers.values()):
        _, end, slack, previous = first
        for start, stop, _, tape in others:
            if start - end > slack:
                gaps.append(Gap(end, start, previous, tape))
            elif end - start > slack:
                seconds = (min(end, stop) - start) / times.SECOND
                warnings.append(Notice(Kind.OVERLAP, "", f"{previous} and {tape} overlap by {seconds:g} s"))
            if stop > end:
                end, previous = stop, tape
    return sorted(gaps, key=lambda gap: gap.start), warnings


def _is_ignored(file: RawFile, patterns: Sequence[str]) -> bool:
    """To ignore a container is to ignore all that it holds."""
    inside = Path(file.path).relative_to(file.file).parents if patterns and file.layers else ()
    return any(matches(path, patterns) for path in (file.path, *(str(file.file / each) for each in inside)))


def _note_container(file: RawFile, survey: Survey) -> None:
    survey.warnings += notices(Kind.NOT_ARCHIVED if file.passed_over else Kind.CONTAINER, file.warnings)
    if file.error:
        survey.failures.append(Failure(file.name, file.error, [file.path]))
    elif file.passed_over:
        survey.passed_over[file.path] = file.passed_over


def _recording(
    name: str, group: list[RawFile], config: Config | None, restore: Restore, index: Sequence[Listing]
) -> Recording:
    found, paths = all_formats()[str(group[0].format)], listed(file.path for file in group)
    settings = format_settings(config, found.name, group[0].path)
    if config and found.skip_if_unconfigured and found.name not in config.formats and None in settings.values():
        needed = listed(key for key, value in settings.items() if value is None)
        raise InputError(
            f"{paths}: {found.title} records do not tell their {needed}; give it under formats.{found.name}"
        )
    parts, scans = [part_of(file) for file in group], [file.contents for file in group if file.contents]
    if isinstance(found, TapeFormat):
        recording = merge(found, name, parts, scans, settings, restore.max_gap_records, index)
    else:
        contents = replace(scans[0], settings=scans[0].settings | settings)
        recording = Recording(found.name, name, parts, contents)
        if found.is_regrouped:
            recording = regroup(recording)
    try:
        recording.observation = found.observe(recording.contents)
    except InputError as error:
        raise InputError(f"{paths}: {error}") from error
    return recording


def _drop_duplicates(survey: Survey) -> None:
    def likeness(recording: Recording) -> tuple[str, int, int]:
        return recording.format_name, recording.observation.start or 0, recording.contents.nbytes

    kept = []
    ordered = sorted(survey.recordings, key=lambda each: (likeness(each), natural_order(each.tape)))
    for _, alike in itertools.groupby(ordered, likeness):
        group = list(alike)
        originals: dict[str, Recording] = {}
        for recording in group:
            original = originals.setdefault(restored_md5(recording) if group[1:] else "", recording)
            if original is recording:
                kept.append(recording)
            else:
                survey.duplicates.append((recording, original))
    survey.recordings = sorted(kept, key=lambda each: (each.observation.start or 0, natural_order(each.tape)))

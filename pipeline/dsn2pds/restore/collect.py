"""From surveyed files to recordings: parts grouped into tapes, duplicates dropped, and gaps between tapes found."""

import itertools
import os
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from dsn2pds import files, times
from dsn2pds.config.loading import format_settings
from dsn2pds.config.model import Config, Restore
from dsn2pds.errors import InputError
from dsn2pds.formats import all_formats
from dsn2pds.formats.kit.interface import TapeFormat
from dsn2pds.formats.kit.source import matches
from dsn2pds.restore.merge import merge
from dsn2pds.restore.reading import read_binary
from dsn2pds.restore.recording import Extent, Part, Recording
from dsn2pds.restore.survey import RawFile
from dsn2pds.wording import listed, natural_order

_NEVER_RAW = {"txt", "xml", "lbl", "lblx", "tab", "hdr", "csv", "pdf", "md5", "md", "log", "yaml", "json", "html"}
_NEVER_RAW |= {"png", "jpg", "jpeg", "gif", "tif", "tiff", "doc", "docx", "xls", "xlsx", "db", "ini"}
_TAPE_LIKE = re.compile(r"[A-Z]{2}\d{3,5}[A-Z]?")


@dataclass(frozen=True)
class Failure:
    name: str
    message: str
    paths: list[str]


@dataclass(frozen=True)
class Gap:
    start: int
    stop: int
    after: str
    before: str

    @property
    def seconds(self) -> float:
        return (self.stop - self.start) / times.SECOND


@dataclass
class Holdings:
    recordings: list[Recording] = field(default_factory=list)
    duplicates: list[tuple[Recording, Recording]] = field(default_factory=list)
    """Each copy, with the recording that is archived in its place."""
    failures: list[Failure] = field(default_factory=list)
    passed_over: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def open_settings(self) -> dict[str, dict[str, list[str]]]:
        """By format and tape, what neither the records nor the config tell."""
        found: dict[str, dict[str, list[str]]] = defaultdict(dict)
        for each in self.recordings:
            if names := [name for name, value in each.contents.settings.items() if value is None]:
                found[each.format_name][each.tape] = names
        return found


def collect(surveyed: list[RawFile], restore: Restore, config: Config | None, listed_tapes: set[str]) -> Holdings:
    """With no config, as for a first look at a folder, settings that the records lack stay open."""
    holdings = Holdings()
    groups: dict[tuple[str, str], list[RawFile]] = defaultdict(list)
    unread = []
    for file in surveyed:
        if config and matches(file.path, config.ignore):
            holdings.passed_over[file.path] = "ignored by the config"
            if file.format:
                holdings.warnings.append(f"{file.path}: holds raw data, but the config says to ignore it")
        elif file.format and file.contents and isinstance(all_formats()[file.format], TapeFormat):
            groups[file.format, tape_id(file.name) if restore.merge_parts else file.path].append(file)
        elif file.format and file.contents:
            groups[file.format, file.path].append(file)
        else:
            unread.append(file)
    for group in groups.values():
        found = all_formats()[str(group[0].format)]
        name = tape_id(group[0].name) if isinstance(found, TapeFormat) and restore.merge_parts else group[0].name
        try:
            holdings.recordings.append(_recording(name, group, config, restore))
        except InputError as error:
            holdings.failures.append(Failure(name, str(error), [file.path for file in group]))
    _drop_duplicates(holdings)
    _sort_out(_attach_companions(unread, holdings), holdings, listed_tapes)
    return holdings


def tape_id(name: str) -> str:
    return re.sub(r"(?<=\d)[A-Z]$", "", name)


def find_gaps(recordings: list[Recording]) -> tuple[list[Gap], list[str]]:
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
                warnings.append(f"{previous} and {tape} overlap by {(min(end, stop) - start) / times.SECOND:g} s")
            if stop > end:
                end, previous = stop, tape
    return sorted(gaps, key=lambda gap: gap.start), warnings


def _part(file: RawFile) -> Part:
    return Part(file.path, file.name, file.nbytes, file.md5)


def _recording(name: str, group: list[RawFile], config: Config | None, restore: Restore) -> Recording:
    found, paths = all_formats()[str(group[0].format)], listed(file.path for file in group)
    settings = format_settings(config, found.name, group[0].path)
    parts, scans = [_part(file) for file in group], [file.contents for file in group if file.contents]
    if isinstance(found, TapeFormat):
        recording = merge(found, name, parts, scans, settings, restore.max_gap_records)
    else:
        recording = Recording(found.name, name, parts, replace(scans[0], settings=settings))
    try:
        recording.observation = found.observe(recording.contents)
    except InputError as error:
        raise InputError(f"{paths}: {error}") from error
    return recording


def _drop_duplicates(holdings: Holdings) -> None:
    def likeness(recording: Recording) -> tuple[str, int, int]:
        return recording.format_name, recording.observation.start or 0, recording.contents.nbytes

    kept = []
    ordered = sorted(holdings.recordings, key=lambda each: (likeness(each), natural_order(each.tape)))
    for _, alike in itertools.groupby(ordered, likeness):
        group = list(alike)
        originals: dict[str, Recording] = {}
        for recording in group:
            original = originals.setdefault(_restored_md5(recording) if group[1:] else "", recording)
            if original is recording:
                kept.append(recording)
            else:
                holdings.duplicates.append((recording, original))
    holdings.recordings = sorted(kept, key=lambda each: (each.observation.start or 0, natural_order(each.tape)))


def _restored_md5(recording: Recording) -> str:
    if recording.verbatim is not None:
        return recording.parts[recording.verbatim].md5
    md5 = files.new_md5()
    for data in read_binary(recording):
        md5.update(data)
    return md5.hexdigest()


def _attach_companions(unread: list[RawFile], holdings: Holdings) -> list[RawFile]:
    """Gives a recording the files of its companion kind in its folder whose names are most like its own."""
    taken = set()
    for recording in holdings.recordings:
        if not recording.format.takes_companion(recording.contents):
            continue
        own, extension = recording.parts[0], recording.format.companion_extension
        beside = [
            f for f in unread if f.extension == extension and f.nbytes and Path(f.path).parent == Path(own.path).parent
        ]
        shared = [len(os.path.commonprefix([f"{file.name}.", f"{own.name}."])) for file in beside]  # noqa: RUF071
        recording.companions = [_part(file) for file, n in zip(beside, shared, strict=True) if n == max(shared)]
        taken |= {part.path for part in recording.companions}
        if not beside:
            holdings.warnings.append(f"{own.path}: its tuning is in a .{extension} file, but none is beside it")
    return [file for file in unread if file.path not in taken]


def _sort_out(unread: list[RawFile], holdings: Holdings, listed_tapes: set[str]) -> None:
    """An unreadable file is a lost part of a tape, a failed tape, or a stray, as its name suggests."""
    everything = holdings.recordings + [copy for copy, _ in holdings.duplicates]
    tapes = {each.tape: each for each in everything if isinstance(each.format, TapeFormat)}
    raw_extensions = {name for found in all_formats().values() for name in (found.extension, found.name)}
    not_raw = _NEVER_RAW | {found.companion_extension for found in all_formats().values()}
    titles = listed(found.title for found in all_formats().values())
    for file in unread:
        cause = f"holds no readable record in a known format ({titles})" if file.nbytes else "is empty"
        message, tape = file.error or f"{file.path}: {cause}", tape_id(file.name)
        named_as_raw = (
            {tape, file.name} & listed_tapes or file.extension in raw_extensions or _TAPE_LIKE.fullmatch(file.name)
        )
        if not file.format and (file.extension in not_raw or Path(file.path).name.startswith(".")):
            holdings.passed_over[file.path] = "not a raw data file"
        elif tape in tapes and file.md5 and not file.error:
            recording = tapes[tape]
            recording.set_aside.append(Extent(len(recording.parts), 0, file.nbytes, f"the whole file {cause}"))
            recording.parts.append(_part(file))
            holdings.warnings.append(f"{message}; tape {tape} is archived without it")
        elif file.error or named_as_raw:
            advice = "Replace it, move it away, or list it under `ignore` in the config."
            holdings.failures.append(Failure(tape, f"{message.removesuffix('.')}. {advice}", [file.path]))
        else:
            holdings.passed_over[file.path] = "not a raw data file" if file.is_text else cause
            if not file.is_text:
                holdings.warnings.append(f"{message}; passed over")

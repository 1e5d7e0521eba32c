"""Pairing a recording with the text files that complete it, such as an RSR with the DLF file that holds its tuning.

The recording's own values decide, never a name: its format compares them with each candidate (`formats/companions.py`).
`attach_companions` does this for a whole raw folder, and `complete` for one file that is being looked at.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dsn2pds.containers import read_file
from dsn2pds.errors import InputError
from dsn2pds.formats.companions import CompanionCandidate, CompanionPairing, TakesCompanions
from dsn2pds.formats.interface import Format
from dsn2pds.notices import Kind, Notice
from dsn2pds.restore.recording import Part, Recording
from dsn2pds.survey.fates import Decisions, FateKind
from dsn2pds.survey.opening import OpenedFile
from dsn2pds.survey.raw_files import SurveyedFile, file_name_of, part_of, survey_members
from dsn2pds.wording import counted

MAX_COMPANION_NBYTES = 1 << 25
_HEAD_NBYTES = 1 << 15
_MOST_OBJECTIONS = 3


@dataclass
class _CompanionFiles:
    """The files that might be companions in one format, by path."""

    readable: dict[str, CompanionCandidate[Any]] = field(default_factory=dict)
    unreadable: list[str] = field(default_factory=list)
    """Named as companions are, but not read as one."""

    def proved_by(self, pairing: CompanionPairing[Any]) -> list[str]:
        """Return the paths of the files that a pairing proved to belong to its recording."""
        return [path for path, each in self.readable.items() if any(each is proved for proved in pairing.proved)]


def attach_companions(recordings: list[Recording], unread: list[SurveyedFile]) -> tuple[list[Recording], Decisions]:
    """Return the recordings with their companions, from anywhere in the raw folder, and the fates of such files."""
    # In the order of their checksums, so that names decide nothing even between equals.
    by_checksum = sorted(unread, key=lambda file: file.md5)
    files = {file.path: file for file in by_checksum if file.nbytes and not (file.error or file.format)}
    by_format: dict[str, _CompanionFiles] = {}
    completed = []
    decisions = Decisions()
    for recording in recordings:
        found = recording.format
        if not isinstance(found, TakesCompanions) or not (lack := found.lacks(recording.contents)):
            completed.append(recording)
            continue
        if found.name not in by_format:
            by_format[found.name] = _companion_files(list(files), found)
        candidates = by_format[found.name]
        pairing = found.pair(recording.contents, list(candidates.readable.values()))
        paths = candidates.proved_by(pairing)
        if not paths:
            paths = _unproved(candidates.unreadable, recording.key)
            decisions.warnings.append(Notice(Kind.COMPANION, recording.key, _none_agrees(lack, pairing, found)))
            decisions.warnings += [Notice(Kind.COMPANION, path, _kept_unproved(recording)) for path in paths]
        companions = [part_of(files[path]) for path in paths]
        completed.append(replace(recording, contents=pairing.contents, companions=companions))
        decisions.give(paths, FateKind.COMPANION)
    unused = _pass_over_unused(by_format.values(), files, taken=set(decisions.fates))
    return completed, Decisions.joined([decisions, unused])


def _companion_files(paths: list[str], found: Format) -> _CompanionFiles:
    candidates = _CompanionFiles()
    for path in paths:
        name = Path(path).name.lower()
        is_named_as_one = f".{found.companion_extension}" in Path(name).suffixes and not name.startswith(".")
        reading = _read(path, found, is_named_as_one)
        if reading is not None:
            candidates.readable[path] = CompanionCandidate(file_name_of(path), reading)
        elif is_named_as_one:
            candidates.unreadable.append(path)
    return candidates


def _read(path: str, found: Format, is_named_as_one: bool) -> Any:
    """Return what the format makes of a file as a companion, or None.

    A file of another name is read whole only if its beginning shows it to be a companion.
    """
    if not isinstance(found, TakesCompanions):
        return None
    try:
        if not is_named_as_one and found.read_companion(read_file(path, _HEAD_NBYTES)) is None:
            return None
        data = read_file(path, MAX_COMPANION_NBYTES + 1)
    except InputError:
        return None
    return found.read_companion(data) if len(data) <= MAX_COMPANION_NBYTES else None


def _none_agrees(lack: str, pairing: CompanionPairing[Any], found: Format) -> str:
    objections = pairing.objections[:_MOST_OBJECTIONS]
    if more := len(pairing.objections) - len(objections):
        objections.append(f"and so for {counted(more, 'more file')}")
    kind = str(found.companion_extension).upper()
    why = f" ({'; '.join(objections)})" if objections else ""
    return f"{lack}. No {kind} file was found that agrees with its own values{why}"


def _unproved(unreadable: list[str], recording_path: str) -> list[str]:
    """Return the unreadable companions to keep with a recording: the only one there is, or else those beside it."""
    if len(unreadable) == 1:
        return unreadable
    return sorted(path for path in unreadable if Path(path).parent == Path(recording_path).parent)


def _kept_unproved(recording: Recording) -> str:
    kind = str(recording.format.companion_extension).upper()
    return f"cannot be read as a {kind} file; it is kept with {recording.tape}, but its pairing is unproved"


def _pass_over_unused(
    by_format: Iterable[_CompanionFiles], files: dict[str, SurveyedFile], taken: set[str]
) -> Decisions:
    archived_md5s = {files[path].md5 for path in taken}
    decisions = Decisions()
    for candidates in by_format:
        for path in sorted({*candidates.readable, *candidates.unreadable} - taken):
            if files[path].md5 in archived_md5s:
                reason = "a copy of a file that is archived with its recording"
            elif path in candidates.readable:
                reason = "holds tuning that no recording here is proved to need"
            else:
                reason = "cannot be read as tuning"
            decisions.pass_over(path, reason, f"{reason}; passed over")
    return decisions


def describe_companion(recording: Recording, part: Part) -> str:
    """Return what the label says of one of a recording's companions."""
    found = recording.format
    if not isinstance(found, TakesCompanions):
        raise TypeError(f"{found.title} recordings have no companions")
    return found.describe_companion(recording.contents, file_name_of(part.path))


def complete(opened: OpenedFile, place: Path | None = None) -> list[Path]:
    """Add to an opened file what its companions tell, and return their paths.

    `place` is the file or folder in which to look. By default that is the opened file's container and folder.
    """
    found = opened.format
    if place is not None and not place.exists():
        raise InputError(f"{place}: no such file or folder")
    if not isinstance(found, TakesCompanions) or not (lack := found.lacks(opened.contents)):
        return []
    candidates = _companion_files(_files_at(place) if place else _files_near(opened), found)
    pairing = found.pair(opened.contents, list(candidates.readable.values()))
    opened.contents = pairing.contents
    if not pairing.proved and (place or candidates.readable or candidates.unreadable):
        unread = [f"{Path(path).name} cannot be read, so its pairing is unproved" for path in candidates.unreadable]
        note = _none_agrees(lack, replace(pairing, objections=pairing.objections + unread), found)
        opened.contents = replace(opened.contents, notes=[*opened.contents.notes, Notice(Kind.COMPANION, "", note)])
    return [Path(path) for path in candidates.proved_by(pairing)]


def _files_near(opened: OpenedFile) -> list[str]:
    members = survey_members(opened.file) if opened.path != opened.file else []
    return [each.path for each in members if not (each.format or each.members)] + _files_at(opened.file.parent)


def _files_at(place: Path) -> list[str]:
    try:
        paths = sorted(place.iterdir()) if place.is_dir() else [place]
        return [str(path) for path in paths if path.is_file()]
    except OSError:
        return []

"""Pairing a recording with the text files that complete it. The recording's own values decide, never a name."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dsn2pds.containers import read_file
from dsn2pds.errors import InputError
from dsn2pds.formats.companions import CompanionCandidate, CompanionPairing, TakesCompanions
from dsn2pds.formats.interface import Format
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.source import plain_name
from dsn2pds.restore.recording import Part, Recording
from dsn2pds.survey.model import Survey, part_of
from dsn2pds.survey.opening import OpenedFile
from dsn2pds.survey.raw_files import RawFile, survey_members
from dsn2pds.wording import counted

MAX_COMPANION_NBYTES = 1 << 25
_HEAD_NBYTES = 1 << 15
_MOST_OBJECTIONS = 3


@dataclass
class _Shelf:
    """The files that might be companions in one format, by path."""

    readable: dict[str, CompanionCandidate[Any]] = field(default_factory=dict)
    unreadable: list[str] = field(default_factory=list)
    """Named as companions are, but not read as one."""


def _shelve(paths: list[str], found: Format) -> _Shelf:
    shelf = _Shelf()
    for path in paths:
        name = Path(path).name.lower()
        named = f".{found.companion_extension}" in Path(name).suffixes and not name.startswith(".")
        if (reading := _read(path, found, named)) is not None:
            shelf.readable[path] = CompanionCandidate(plain_name(path), reading)
        elif named:
            shelf.unreadable.append(path)
    return shelf


def _read(path: str, found: Format, named: bool) -> Any:
    """A file of another name is read whole only if its beginning shows it to be a companion."""
    if not isinstance(found, TakesCompanions):
        return None
    try:
        if not named and found.read_companion(read_file(path, _HEAD_NBYTES)) is None:
            return None
        data = read_file(path, MAX_COMPANION_NBYTES + 1)
    except InputError:
        return None
    return found.read_companion(data) if len(data) <= MAX_COMPANION_NBYTES else None


def _proved_paths(shelf: _Shelf, pairing: CompanionPairing[Any]) -> list[str]:
    return [path for path, each in shelf.readable.items() if any(each is proved for proved in pairing.proved)]


def _none_agrees(lack: str, pairing: CompanionPairing[Any], found: Format) -> str:
    objections = pairing.objections[:_MOST_OBJECTIONS]
    if more := len(pairing.objections) - len(objections):
        objections.append(f"and so for {counted(more, 'more file')}")
    kind = str(found.companion_extension).upper()
    why = f" ({'; '.join(objections)})" if objections else ""
    return f"{lack}. No {kind} file was found that agrees with its own values{why}"


def attach_companions(unread: list[RawFile], survey: Survey) -> list[RawFile]:
    """Gives each recording its companions from anywhere in the raw folder, and returns the files left over."""
    # In the order of their checksums, so that names decide nothing even between equals.
    files = {f.path: f for f in sorted(unread, key=lambda f: f.md5) if f.nbytes and not (f.error or f.format)}
    shelves: dict[str, _Shelf] = {}
    for recording in survey.recordings:
        found = recording.format
        if isinstance(found, TakesCompanions) and (lack := found.lacks(recording.contents)):
            if found.name not in shelves:
                shelves[found.name] = _shelve(list(files), found)
            pairing = found.pair(recording.contents, list(shelves[found.name].readable.values()))
            recording.contents, own = pairing.contents, recording.parts[0].path
            if not (paths := _proved_paths(shelves[found.name], pairing)):
                survey.warnings.append(Notice(Kind.COMPANION, own, _none_agrees(lack, pairing, found)))
                paths = _unproved(shelves[found.name].unreadable, own)
                unproved = (
                    f"cannot be read as a {str(found.companion_extension).upper()} file; it is kept with "
                    f"{recording.tape}, but its pairing is unproved"
                )
                survey.warnings += [Notice(Kind.COMPANION, path, unproved) for path in paths]
            recording.companions = [part_of(files[path]) for path in paths]
    taken = {part.path: part.md5 for recording in survey.recordings for part in recording.companions}
    for shelf in shelves.values():
        for path in sorted({*shelf.readable, *shelf.unreadable} - taken.keys()):
            survey.passed_over[path] = why = _why_unused(path in shelf.readable, files[path].md5 in taken.values())
            survey.warnings.append(Notice(Kind.NOT_ARCHIVED, path, f"{why}; passed over"))
    return [file for file in unread if file.path not in taken and file.path not in survey.passed_over]


def _unproved(unreadable: list[str], recording_path: str) -> list[str]:
    """With nothing to choose by, those in the recording's folder are kept, or else the only one there is."""
    beside = [path for path in unreadable if Path(path).parent == Path(recording_path).parent]
    return sorted(beside if unreadable[1:] else unreadable)


def _why_unused(readable: bool, is_copy: bool) -> str:
    if is_copy:
        return "a copy of a file that is archived with its recording"
    return "holds tuning that no recording here is proved to need" if readable else "cannot be read as tuning"


def describe_companion(recording: Recording, part: Part) -> str:
    """What the label says of one of a recording's companions."""
    found = recording.format
    if not isinstance(found, TakesCompanions):
        raise TypeError(f"{found.title} recordings have no companions")
    return found.describe_companion(recording.contents, part.name)


def complete(opened: OpenedFile, place: Path | None = None) -> list[Path]:
    """Adds to one file what its companions tell, and lists them. `place` is a file or folder; by default its folder."""
    found = opened.format
    if place is not None and not place.exists():
        raise InputError(f"{place}: no such file or folder")
    if not isinstance(found, TakesCompanions) or not (lack := found.lacks(opened.contents)):
        return []
    shelf = _shelve(_files_at(place) if place else _files_near(opened), found)
    pairing = found.pair(opened.contents, list(shelf.readable.values()))
    opened.contents = pairing.contents
    if not pairing.proved and (place or shelf.readable or shelf.unreadable):
        unread = [f"{Path(path).name} cannot be read, so its pairing is unproved" for path in shelf.unreadable]
        note = _none_agrees(lack, replace(pairing, objections=pairing.objections + unread), found)
        opened.contents = replace(opened.contents, notes=[*opened.contents.notes, Notice(Kind.COMPANION, "", note)])
    return list(map(Path, _proved_paths(shelf, pairing)))


def _files_near(opened: OpenedFile) -> list[str]:
    members = survey_members(opened.file) if opened.path != opened.file else []
    return [each.path for each in members if not (each.format or each.members)] + _files_at(opened.file.parent)


def _files_at(place: Path) -> list[str]:
    try:
        return [str(path) for path in (sorted(place.iterdir()) if place.is_dir() else [place]) if path.is_file()]
    except OSError:
        return []

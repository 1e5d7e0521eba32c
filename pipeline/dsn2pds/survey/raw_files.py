"""Looking at every file under a folder, each by itself: its checksum, its format and what it holds.

This is the part of the survey that reads the disk, and so the part that takes time. A build keeps its results, and
the next build looks only at the files that have changed. `sorting` then decides what becomes of them.
"""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dsn2pds import files
from dsn2pds.containers import file_on_disk
from dsn2pds.containers.layers import Layer, Stream
from dsn2pds.containers.paths import open_file
from dsn2pds.containers.readers import chunks_of
from dsn2pds.errors import InputError
from dsn2pds.formats import all_formats, same_formats
from dsn2pds.formats.identity import Identity
from dsn2pds.records.model import Contents
from dsn2pds.records.source import HEAD_NBYTES, Reader, keep_freed_blocks, plain_name
from dsn2pds.restore.recording import Part
from dsn2pds.survey.scanning import scan_settings
from dsn2pds.survey.stream_contents import StreamFinding, find_again
from dsn2pds.survey.walk import MapMembers, Walk
from dsn2pds.wording import natural_order, printable

Progress = Callable[[str, int, int], None]
"""Takes a stage, how much of it is done, and how much there is."""

_MOST_THREADS = 6
"""Each holds some tens of megabytes."""


@dataclass(frozen=True)
class SurveyedFile:
    """A file, or a member of a container. Size and checksum are those of the content, once its `layers` are undone."""

    path: str
    stamp: str
    """Changes when the file on disk does."""
    nbytes: int = 0
    md5: str = ""
    format: str | None = None
    contents: Contents | None = None
    """What the scanner found. None if the file is in no known format, or was refused with an `error`."""
    error: str | None = None
    is_text: bool = False
    identity: Identity | None = None
    """What it is, if it is known but holds no records: a calibration or a PDS3 label, for example."""
    layers: tuple[Layer, ...] = ()
    found_md5: str = ""
    """With its framing and byte order as they were found, if either was undone."""
    members: int = 0
    """For a container, how many of the files after it in a survey lie inside it, at any depth."""
    member_nbytes: int = 0
    passed_over: str = ""
    """Why a link, or a container of a kind that is not read, is of no use."""
    warnings: tuple[str, ...] = ()

    @property
    def file(self) -> str:
        """The file on disk that holds it; `path` may name a member of a container."""
        return str(file_on_disk(self.path)) if self.layers else self.path

    @property
    def name(self) -> str:
        """The name by which the index knows it: VC139A, for vc139a.odr."""
        return plain_name(self.path)

    @property
    def file_name(self) -> str:
        return file_name_of(self.path)

    @property
    def extension(self) -> str:
        return extension_of(self.path)


def file_name_of(path: str) -> str:
    """Return a file's exact name, with its case and extension, in a form that a label can hold."""
    return printable(Path(path).name)


def extension_of(path: str) -> str:
    """Return `odr` for VC139A.ODR, also if it is compressed or has the version that a CD-ROM adds: VC139A.ODR;1."""
    name = re.sub(r"(;\d+|\.gz|\.bz2|\.xz)+$", "", path.lower())
    return Path(name).suffix.removeprefix(".")


def part_of(file: SurveyedFile) -> Part:
    """Return what a recording keeps of one of its files, which is enough to open it again."""
    return Part(file.path, file.name, file.nbytes, file.md5, file.layers)


def list_files(folder: Path) -> list[Path]:
    """Return every file below a folder, through links too, in the natural order of their names."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be listed: {error.strerror}")

    found = []
    visited = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        real_parent = os.path.realpath(parent)
        if real_parent in visited:  # A link has led back, or to a folder that was reached another way.
            folders.clear()
            continue
        visited.add(real_parent)
        folders.sort()
        found += [Path(parent, name) for name in names]
    return sorted(found, key=lambda path: (natural_order(path.name), str(path)))


def survey_files(
    paths: list[Path], known: Mapping[str, SurveyedFile], cores: int, progress: Progress
) -> list[SurveyedFile]:
    """Return what each file is. A container is followed by its members.

    `known` holds earlier results by path, which stand for the files that have not changed since.
    """
    earlier: dict[str, list[SurveyedFile]] = defaultdict(list)
    for each in known.values():
        earlier[each.file].append(each)

    def look(path: Path) -> list[SurveyedFile]:
        results = earlier.get(str(path), [])
        return results if _still_holds(results, path) else survey_members(path, member_pool.map)

    keep_freed_blocks()
    # Threads are enough, as reading, summing and numpy all release the interpreter's lock.
    threads = min(cores, _MOST_THREADS)
    pool = ThreadPoolExecutor(threads, initializer=same_formats())
    member_pool = ThreadPoolExecutor(threads, initializer=same_formats())
    try:
        surveyed = []
        results_by_file = pool.map(look, paths)
        for done, path in enumerate(paths):
            progress(f"Surveying {path.name}", done, len(paths))
            surveyed += next(results_by_file)
        if paths:
            progress(f"Surveying {paths[-1].name}", len(paths), len(paths))
        return surveyed
    finally:
        member_pool.shutdown(wait=False, cancel_futures=True)
        pool.shutdown(cancel_futures=True)


def survey_file(path: Path) -> SurveyedFile:
    """Return what one file is. For a container, that is only what is said of the container itself."""
    return survey_members(path)[0]


def survey_members(path: Path, map_members: MapMembers[SurveyedFile] = map) -> list[SurveyedFile]:
    """Return what a file is, and then whatever it holds."""
    if not path.is_file():
        return [SurveyedFile(str(path), "", error=f"{path}: is not a regular file, or is a link that leads nowhere")]
    stamp = files.stamp(path)
    try:
        return Walk(lambda finding: _raw_file(finding, stamp), map_members).through(open_file(path))
    except InputError as error:
        return [SurveyedFile(str(path), stamp, error=str(error))]


def scanned_with(file: SurveyedFile, settings: Mapping[str, Any]) -> SurveyedFile:
    """Return a file as it is scanned with these settings.

    It is read again only if one that bears on its verdicts, such as the year, differs from those of its last scan.
    """
    if not file.format or not file.contents:
        return file
    found = all_formats()[file.format]
    if scan_settings(found, settings) == scan_settings(found, file.contents.settings):
        return file
    finding = find_again(Stream.of(Path(file.file), file.layers), found, file.contents, settings)
    contents, error = _contents_or_error(finding)
    return replace(file, contents=contents, error=error)


def _still_holds(results: list[SurveyedFile], path: Path) -> bool:
    """Return whether the earlier results for a file and its members are whole, and the file is unchanged.

    An error is never trusted, as its cause may have passed: a disk that was not mounted, say.
    """
    if not results or results[0].path != str(path) or len(results) != results[0].members + 1:
        return False
    return path.is_file() and results[0].stamp == files.stamp(path) and not any(each.error for each in results)


def _raw_file(finding: StreamFinding, stamp: str) -> SurveyedFile:
    stream = finding.stream
    head = b"" if finding.format or finding.is_unopened else stream.reader.read(0, HEAD_NBYTES)
    contents, error = _contents_or_error(finding)
    return SurveyedFile(
        path=str(stream.path),
        stamp=stamp,
        nbytes=stream.reader.nbytes,
        md5=_md5(stream.reader),
        format=finding.format.name if finding.format else None,
        contents=contents,
        error=error,
        is_text=bool(head) and b"\0" not in head,
        identity=finding.identity,
        layers=stream.layers,
        found_md5=_md5(stream.as_found) if stream.as_found else "",
        members=finding.members,
        member_nbytes=finding.member_nbytes,
        passed_over=finding.passed_over,
        warnings=finding.warnings,
    )


def _contents_or_error(finding: StreamFinding) -> tuple[Contents | None, str | None]:
    """A file that cannot be one product can still be inspected, but for a build its refusal is an error."""
    if finding.contents and finding.contents.refusal:
        return None, f"{finding.stream.path}: {finding.contents.refusal}."
    return finding.contents, finding.error


def _md5(reader: Reader) -> str:
    md5 = files.new_md5()
    for chunk in chunks_of(reader):
        md5.update(chunk)
    return str(md5.hexdigest())

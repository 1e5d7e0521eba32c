"""Looking at every file under a folder once: its checksum, its format and what it holds."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dsn2pds import files
from dsn2pds.config.loading import format_settings
from dsn2pds.config.model import Config
from dsn2pds.containers import file_on_disk
from dsn2pds.containers.layers import Layer, Stream
from dsn2pds.containers.paths import open_file
from dsn2pds.containers.readers import chunks_of
from dsn2pds.errors import InputError
from dsn2pds.formats import all_formats, same_formats
from dsn2pds.formats.identity import Identity
from dsn2pds.records.model import Contents
from dsn2pds.records.source import HEAD_NBYTES, Reader, keep_freed_blocks, plain_name
from dsn2pds.survey.scanning import scan_settings
from dsn2pds.survey.stream_contents import Finding, find_again
from dsn2pds.survey.walk import MapMembers, Walk
from dsn2pds.wording import natural_order

Progress = Callable[[str, int, int], None]
"""Takes a stage, how much of it is done, and how much there is."""


@dataclass(frozen=True)
class RawFile:
    """A file, or a member of a container. Size and checksum are those of the content, once its `layers` are undone."""

    path: str
    stamp: str
    nbytes: int = 0
    md5: str = ""
    format: str | None = None
    contents: Contents | None = None
    error: str | None = None
    is_text: bool = False
    identity: Identity | None = None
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
        return plain_name(self.path)

    @property
    def extension(self) -> str:
        return Path(re.sub(r"(\.(gz|bz2|xz))+$", "", self.path.lower())).suffix.removeprefix(".")


def list_files(folder: Path) -> list[Path]:
    """Every file below a folder, through links too."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be listed: {error.strerror}")

    found, visited = [], set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(parent)) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders.sort()
        found += [Path(parent, name) for name in names]
    return sorted(found, key=lambda path: (natural_order(path.name), str(path)))


def survey_files(paths: list[Path], known: Mapping[str, RawFile], cores: int, progress: Progress) -> list[RawFile]:
    """A container is followed by its members. `known` holds earlier results, for files that have not changed."""
    earlier: dict[str, list[RawFile]] = defaultdict(list)
    for each in known.values():
        earlier[each.file].append(each)

    def look(path: Path) -> list[RawFile]:
        group = earlier.get(str(path), [])
        whole = group and group[0].path == str(path) and len(group) == group[0].members + 1
        if whole and path.is_file() and group[0].stamp == files.stamp(path) and not any(each.error for each in group):
            return group
        return survey_members(path, member_pool.map)

    keep_freed_blocks()
    # Reading, summing and numpy all release the interpreter's lock. Each thread holds some tens of megabytes.
    pool, member_pool = (ThreadPoolExecutor(min(cores, 6), initializer=same_formats()) for _ in range(2))
    try:
        results, groups = [], pool.map(look, paths)
        for done, path in enumerate(paths):
            progress(f"Surveying {path.name}", done, len(paths))
            results += next(groups)
        if paths:
            progress(f"Surveying {paths[-1].name}", len(paths), len(paths))
        return results
    finally:
        member_pool.shutdown(wait=False, cancel_futures=True)
        pool.shutdown(cancel_futures=True)


def with_settings(surveyed: list[RawFile], config: Config | None) -> list[RawFile]:
    """Scans again each file for which the config has a setting, such as its year, that the last scan did not."""

    def current(file: RawFile) -> RawFile:
        if not file.format or not file.contents:
            return file
        found = all_formats()[file.format]
        settings = format_settings(config, found.name, file.path) if config and found.name in config.formats else {}
        if scan_settings(found, settings) == scan_settings(found, file.contents.settings):
            return file
        return replace(
            file, **_verdict(find_again(Stream.of(Path(file.file), file.layers), found, file.contents, settings))
        )

    return [current(file) for file in surveyed]


def survey_file(path: Path) -> RawFile:
    """For a container, only what is said of the container itself."""
    return survey_members(path)[0]


def survey_members(path: Path, map_members: MapMembers[RawFile] = map) -> list[RawFile]:
    """The file, and then whatever it holds."""
    if not path.is_file():
        return [RawFile(str(path), "", error=f"{path}: is not a regular file, or is a link that leads nowhere")]
    stamp = files.stamp(path)
    try:
        return Walk(lambda finding: _raw_file(finding, stamp), map_members).through(open_file(path))
    except InputError as error:
        return [RawFile(str(path), stamp, error=str(error))]


def _raw_file(finding: Finding, stamp: str) -> RawFile:
    stream = finding.stream
    head = b"" if finding.format or finding.is_unopened else stream.reader.read(0, HEAD_NBYTES)
    return RawFile(
        str(stream.path),
        stamp,
        stream.reader.nbytes,
        _md5(stream.reader),
        finding.format.name if finding.format else None,
        **_verdict(finding),
        is_text=bool(head) and b"\0" not in head,
        identity=finding.identity,
        layers=stream.layers,
        found_md5=_md5(stream.as_found) if stream.as_found else "",
        members=finding.members,
        member_nbytes=finding.member_nbytes,
        passed_over=finding.passed_over,
        warnings=finding.warnings,
    )


def _verdict(finding: Finding) -> dict[str, Any]:
    if finding.contents and finding.contents.refusal:
        return {"contents": None, "error": f"{finding.stream.path}: {finding.contents.refusal}."}
    return {"contents": finding.contents, "error": finding.error}


def _md5(reader: Reader) -> str:
    md5 = files.new_md5()
    for chunk in chunks_of(reader):
        md5.update(chunk)
    return str(md5.hexdigest())

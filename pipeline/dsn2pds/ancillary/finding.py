"""Finding the files of a supplied product, by the names that the config gives them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from dsn2pds.ancillary import table_label
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.containers import read_file
from dsn2pds.files import digest
from dsn2pds.formats.calibration.contents import Calibration
from dsn2pds.survey.raw_files import SurveyedFile
from dsn2pds.wording import listed, printable

_PACKED = re.compile(r"\.(zip|tgz|tar(\.\w+)?)$", re.IGNORECASE)

PathParts = tuple[str, ...]
"""The folders and the name in a path, in a form that ignores letter case."""


@dataclass(frozen=True)
class SuppliedFile:
    name: str
    """In the bundle."""
    original: str
    """As its owner named it, with any folders that the config gives."""
    path: str
    nbytes: int = 0
    md5: str = ""
    label: str | None = None
    """The path of a PDS3 or PDS4 label beside a table."""
    label_md5: str = ""
    """Of that label and its structure files."""
    calibration: Calibration | None = field(default=None, compare=False)
    """What it covers, if its text is that of a media calibration or a weather file."""
    structures: tuple[str, ...] = ()
    """The paths of the ^STRUCTURE files that its PDS3 label names."""

    @property
    def identity(self) -> tuple[str, str, str, str]:
        """All that a check or a job depends on, wherever the file lies."""
        return self.name, self.original, self.md5, self.label_md5


@dataclass
class Found:
    files: list[SuppliedFile] = field(default_factory=list)
    """Empty, with no fault, if the product was not supplied."""
    faults: list[str] = field(default_factory=list)


class Wanted:
    """`path in Wanted(entries)` tells whether a supplied product might use that file."""

    def __init__(self, entries: Iterable[Ancillary]) -> None:
        entries = list(entries)
        self._has_tables = any(entry.kind == "table" for entry in entries)
        self._patterns = [entry.each.removeprefix("./") for entry in entries if entry.each]
        self._has_table_patterns = any(entry.each and entry.kind == "table" for entry in entries)
        self._endings = {ending for entry in entries for ending in _endings_sought(entry)}

    def may_be_in(self, path: Path) -> bool:
        """Return whether a file must be read to find the supplied files.

        That is one which is wanted; a tar or zip, in which a wanted one could lie; and any label, if a pattern is to
        find tables.
        """
        if path in self or (self._has_table_patterns and is_table_label(path.name)):
            return True
        return bool(self._endings or self._patterns) and is_packed(path.name)

    def __contains__(self, path: str | Path) -> bool:
        parts = _parts(str(path))
        if self._has_tables and parts[-1].endswith(table_label.STRUCTURE_EXTENSION):
            return True
        return not self._endings.isdisjoint(_endings(parts)) or any(fits(str(path), each) for each in self._patterns)


class SuppliedFolder:
    """The surveyed files that supplied products may use, and the folder that was searched for them.

    The files are indexed by the ends of their paths, so that a thousand entries need not each look at all of them.
    """

    def __init__(self, files: list[SurveyedFile], root: Path) -> None:
        self.files = files
        self.root = root
        self._structures = [file for file in files if file.path.lower().endswith(table_label.STRUCTURE_EXTENSION)]
        self._by_ending: dict[PathParts, list[SurveyedFile]] = defaultdict(list)
        for file in files:
            for ending in _endings(_parts(file.path)):
                self._by_ending[ending].append(file)

    def find(self, entry: Ancillary) -> Found:
        """Return the files of one entry."""
        near = [file for ending in _endings_sought(entry) for file in self._by_ending.get(ending, ())]
        return find_files(entry, {file.path: file for file in (*near, *self._structures)}.values(), self.root)


def fits(path: str, pattern: str) -> bool:
    """Return whether an entry's `each` fits a path, in any letter case.

    `*.sff` fits by the name alone, and `sff/*` whatever lies below a folder sff. `./sff/*` fits only a `path` that
    begins so.
    """
    path = "/".join(_parts(path))
    pattern = unicodedata.normalize("NFC", pattern).casefold().replace("**/", "")
    if pattern.startswith("./"):
        pattern = pattern.removeprefix("./")
        return fnmatchcase(path, pattern) and ("/" in pattern or "/" not in path)
    if "/" in pattern:
        return fnmatchcase(f"/{path}", f"*/{pattern}")
    return fnmatchcase(path.rpartition("/")[2], pattern)


def is_packed(name: str) -> bool:
    """Return whether a file is named as a tar or a zip."""
    return bool(_PACKED.search(name))


def is_table_label(name: str) -> bool:
    """Return whether a file is named as a PDS3 or PDS4 label."""
    return name.lower().endswith(table_label.EXTENSIONS)


def find_files(entry: Ancillary, surveyed: Iterable[SurveyedFile], root: Path) -> Found:
    """Return an entry's files, from among those of the folder `root`."""
    files = list(surveyed)
    found = Found()
    for name, given in _sought(entry).items():
        matches = _files_named(given, files, root)
        if unreadable := [file.error or f"{file.path}: cannot be read" for file in matches if not file.md5]:
            found.faults += unreadable
        elif len({file.md5 for file in matches}) > 1:
            found.faults.append(
                f"{listed(file.path for file in matches)}: have one name but differ. Keep only the right one, or give "
                f"its folder in the `files` of {entry.id} (./ for the top one)."
            )
        elif matches:
            is_table = entry.kind == "table" or name == entry.twin_name
            file = _supplied(name, given, matches[0])
            found.files.append(_with_label(file, files) if is_table else file)
    # A twin's table is of no use without the binary that it belongs to.
    if all(file.name == entry.twin_name for file in found.files):
        found.files = []
    return found


def _files_named(given: str, files: list[SurveyedFile], root: Path) -> list[SurveyedFile]:
    """Return the files whose paths end in a name. A name with folders means the file just there, if there is one."""
    ending = _parts(given)
    matches = [file for file in files if _parts(file.path)[-len(ending) :] == ending]
    if "/" not in given:
        return matches
    just_there = [file for file in matches if _parts(file.path) == _parts(str(root / given))]
    return just_there if just_there or given.startswith("./") else matches


def _supplied(name: str, given: str, file: SurveyedFile) -> SuppliedFile:
    as_spelt = "/".join(PurePosixPath(file.path).parts[-len(_parts(given)) :])
    original = name if given == name else printable(as_spelt)
    calibration = file.identity.calibration if file.identity else None
    return SuppliedFile(name, original, file.path, file.nbytes, file.md5, calibration=calibration)


def _with_label(table: SuppliedFile, files: list[SurveyedFile]) -> SuppliedFile:
    """Return a table with the label that lies beside it, if any, and the structure files that its label names."""
    others = {_parts(file.path): file for file in files if file.path != table.path}
    beside = (others.get(_parts(name)) for name in _label_names(table.path))
    label = next(filter(None, beside), None)
    structures = table_label.find_structures(label.path if label else table.path, [file.path for file in files])
    md5s = [label.md5 if label else "", *(digest(read_file(path)) for path in structures)]
    return replace(table, label=label.path if label else None, label_md5="".join(md5s), structures=tuple(structures))


def _endings_sought(entry: Ancillary) -> list[PathParts]:
    """Return how the paths of an entry's files end, and those of any labels beside them."""
    return [_parts(name) for given in _sought(entry).values() for name in (given, *_label_names(given))]


def _endings(parts: PathParts) -> list[PathParts]:
    return [parts[first:] for first in range(len(parts))]


def _sought(entry: Ancillary) -> dict[str, str]:
    """Return the names that the config gives an entry's files, by their names in the bundle."""
    twin = {entry.twin_name: entry.twin_name} if entry.twin_name else {}
    return dict(zip(entry.archive_names, entry.files, strict=True)) | twin


def _label_names(name: str) -> list[str]:
    return [str(PurePosixPath(name).with_suffix(extension)) for extension in table_label.EXTENSIONS]


def _parts(path: str) -> PathParts:
    return PurePosixPath(unicodedata.normalize("NFC", path).casefold()).parts

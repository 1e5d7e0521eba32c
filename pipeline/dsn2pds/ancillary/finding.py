"""Finding the files of a supplied product, by the names that the config gives them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from dsn2pds.ancillary import table_label
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.containers import read_file
from dsn2pds.files import digest
from dsn2pds.formats.calibration.contents import Calibration
from dsn2pds.survey.raw_files import RawFile
from dsn2pds.wording import listed, printable

_PACKED = re.compile(r"\.(zip|tgz|tar(\.\w+)?)$", re.IGNORECASE)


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
        self._by_name, self._has_tables = defaultdict(list), False
        for entry in entries:
            self._has_tables |= entry.kind == "table"
            for given in _sought(entry).values():
                for each in (given, *_label_names(given)):
                    self._by_name[_parts(each)[-1]].append(_parts(each))

    def may_be_in(self, path: Path) -> bool:
        """Whether a file is wanted, or is named as a tar or zip, in which a wanted one could lie."""
        return path in self or bool(self._by_name and _PACKED.search(path.name))

    def __contains__(self, path: str | Path) -> bool:
        parts = _parts(str(path))
        if self._has_tables and parts[-1].endswith(table_label.STRUCTURE_EXTENSION):
            return True
        return any(parts[-len(ending) :] == ending for ending in self._by_name.get(parts[-1], ()))


class SuppliedFolder:
    """The surveyed files that supplied products may use, and the folder that was searched for them."""

    def __init__(self, files: list[RawFile], root: Path) -> None:
        self.files = files
        self.root = root

    def find(self, entry: Ancillary) -> Found:
        """Return the files of one entry."""
        return find_files(entry, self.files, self.root)


def find_files(entry: Ancillary, surveyed: Iterable[RawFile], root: Path) -> Found:
    """`root` is the folder that was searched. A name with folders means the file just there, if there is one."""
    files, found = [(_parts(file.path), file) for file in surveyed], Found()
    for name, given in _sought(entry).items():
        ending, place = _parts(given), _parts(str(root / given))
        matches = [file for parts, file in files if parts[-len(ending) :] == ending]
        exact = [file for file in matches if "/" in given and _parts(file.path) == place]
        matches = exact if exact or given.startswith("./") else matches
        if unreadable := [file.error or f"{file.path}: cannot be read" for file in matches if not file.md5]:
            found.faults += unreadable
        elif len({file.md5 for file in matches}) > 1:
            found.faults.append(
                f"{listed(file.path for file in matches)}: have one name but differ. Keep only the right one, or give "
                f"its folder in the `files` of {entry.id} (./ for the top one)."
            )
        elif matches:
            is_table = entry.kind == "table" or name == entry.twin_name
            found.files.append(_supplied(name, given, matches[0], files if is_table else []))
    if all(file.name == entry.twin_name for file in found.files):
        found.files = []
    return found


def _supplied(name: str, given: str, file: RawFile, others: list[tuple[tuple[str, ...], RawFile]]) -> SuppliedFile:
    beside = (each for label in _label_names(file.path) for parts, each in others if parts == _parts(label))
    label = next((each for each in beside if each is not file), None)
    original = name if given == name else printable("/".join(PurePosixPath(file.path).parts[-len(_parts(given)) :]))
    label_path, label_md5 = (label.path, label.md5) if label else (None, "")
    structures = (
        table_label.find_structures(label_path or file.path, [each.path for _, each in others]) if others else []
    )
    label_md5 += "".join(digest(read_file(path)) for path in structures)
    calibration = file.identity.calibration if file.identity else None
    return SuppliedFile(
        name, original, file.path, file.nbytes, file.md5, label_path, label_md5, calibration, tuple(structures)
    )


def _sought(entry: Ancillary) -> dict[str, str]:
    """The given names, by their names in the bundle."""
    twin = {entry.twin_name: entry.twin_name} if entry.twin_name else {}
    return dict(zip(entry.archive_names, entry.files, strict=True)) | twin


def _label_names(name: str) -> list[str]:
    return [str(PurePosixPath(name).with_suffix(extension)) for extension in table_label.EXTENSIONS]


def _parts(path: str) -> tuple[str, ...]:
    return PurePosixPath(unicodedata.normalize("NFC", path).casefold()).parts

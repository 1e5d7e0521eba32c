"""Finds the files of a bundle, without leaving it."""

import hashlib
import os
import posixpath
import re
from pathlib import Path, PurePosixPath

BUNDLE, COLLECTION = "Product_Bundle", "Product_Collection"
LABEL_SUFFIXES = (".xml", ".lblx")
_COMMENT = re.compile(rb"<!--.*?(?:-->|\Z)", re.DOTALL)
_LABEL_START = re.compile(rb"<(?:\w{1,30}:)?(Product_\w+|Ingest_LDD)[\s>]")


def list_files(root: Path) -> list[str]:
    """Everything but folders under `root`, as sorted relative paths. Links to folders are listed, not followed."""
    found, pending = [], [""]
    while pending:
        folder = pending.pop()
        with os.scandir(root / folder) as entries:
            for entry in entries:
                if entry.is_dir(follow_symlinks=False):
                    pending.append(f"{folder}{entry.name}/")
                else:
                    found.append(folder + entry.name)
    return sorted(found)


def beside(label: str, name: str) -> str:
    """The path in the bundle of a file that a label names."""
    return posixpath.normpath(PurePosixPath(label).parent / name)


def leads_outside(root: Path, name: str) -> bool:
    """Whether a path, or a link on the way, leaves `root`, which must be resolved already."""
    if name.startswith("/") or "\0" in name or ".." in re.split(r"[/\\]", name):
        return True
    return not Path(os.path.realpath(root / name)).is_relative_to(root)


def is_plain_file(path: Path) -> bool:
    """False also for a pipe or a device, whose reading might never end, and for a name the system refuses."""
    try:
        return path.is_file()
    except OSError:
        return False


def is_folder(path: Path) -> bool:
    """False also below a folder that is closed to the user, as their home may be on a cluster."""
    try:
        return path.is_dir()
    except OSError:
        return False


def is_litter(name: str) -> bool:
    """Whether it is a file that a desktop leaves behind."""
    last = PurePosixPath(name).name
    return last.startswith("._") or last.lower() in (".ds_store", "thumbs.db", "desktop.ini")


def class_of_label(root: Path, name: str) -> str | None:
    """Tells a label, even a broken one, from other XML, without parsing it."""
    if not name.lower().endswith(LABEL_SUFFIXES) or is_litter(name):
        return None
    if leads_outside(root, name) or not is_plain_file(root / name):
        return None
    try:
        with (root / name).open("rb") as stream:
            start = _LABEL_START.search(_COMMENT.sub(b"", stream.read(2**16)))
    except OSError:
        return "unreadable"  # It counts as a label, so that the failure is reported.
    return start[1].decode() if start else None


def looks_like_label(root: Path, name: str) -> bool:
    return class_of_label(root, name) is not None


def stamp(path: Path) -> list[int]:
    """The change time cannot be set back, so it betrays an edit that keeps the size and the modification time."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return []
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def md5_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, lambda: hashlib.md5(usedforsecurity=False)).hexdigest()


def version_order(version: str) -> tuple[int, ...]:
    """Versions are pairs of integers: 1.10 follows 1.9 (SR 6D.3)."""
    return tuple(int(part) for part in re.findall(r"[0-9]{1,18}", version))

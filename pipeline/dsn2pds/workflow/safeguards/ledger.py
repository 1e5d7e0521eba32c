"""The ledger, which lists the files that builds in an output folder have written.

A build replaces or deletes only what the ledger lists. If it finds anybody else's file in its way, it stops.
"""

import contextlib
import os
import shutil
from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.files import is_litter
from dsn2pds.workflow import storage
from dsn2pds.workflow.folders import Folders

_MOST_NAMED = 5


def read_ledger(folders: Folders) -> set[str]:
    """Return the listed paths, from the output folder. One that leads outside our own folders is not believed."""
    own_folders = (f"{folders.bundle.name}/", f"{folders.report.name}/set_aside/")
    listed = storage.load(folders.ledger, list[str]) or []
    return {path for path in listed if path.startswith(own_folders) and ".." not in path.split("/")}


def refuse_foreign_folders(folders: Folders) -> None:
    """Refuse a bundle that has no ledger, and a report folder that no build made."""
    if folders.bundle_label.is_file() and not folders.ledger.is_file():
        raise InputError(
            f"{folders.bundle}: holds a bundle, but its report folder {folders.report.name}, which lists the files "
            "that a build may replace, was deleted, moved or not copied whole. Put that folder back, delete the "
            "bundle, or choose another output folder."
        )
    if not folders.work.is_dir() and any(not is_litter(path.name) for path in folders.report.glob("*")):
        raise InputError(
            f"{folders.report}: holds files that dsn2pds did not write. Move them, or choose another output folder."
        )


def refuse_foreign_files(folders: Folders, planned: set[str]) -> None:
    """Refuse any unlisted file in the bundle, or in a place where the build means to write."""
    listed = read_ledger(folders)
    in_the_way = {path for path in planned - listed if os.path.lexists(folders.out / path)}
    foreign = sorted((_files_in_bundle(folders) - listed) | in_the_way)
    if foreign:
        named = ", ".join(foreign[:_MOST_NAMED])
        if len(foreign) > _MOST_NAMED:
            named += f" and {len(foreign) - _MOST_NAMED:,} more"
        raise InputError(
            f"{folders.out}: holds {named}, which no build in this folder wrote. A bundle holds "
            "only its own files, and others are never touched: move them, or choose another output folder."
        )


def clear_way(folders: Folders, planned: set[str]) -> None:
    """Enter the planned files in the ledger, and remove those of products that are gone.

    Old and new files are listed together until the old ones are removed, so this is safe to repeat after a crash.
    """
    listed = read_ledger(folders)
    gone = [folders.out / path for path in listed - planned]
    storage.save(folders.ledger, sorted(listed | planned), folders.scratch)
    for path in gone:
        path.unlink(missing_ok=True)
    for folder in {path.parent for path in gone} - {folders.bundle}:
        _remove_if_empty(folder)
    storage.save(folders.ledger, sorted(planned), folders.scratch)


def _files_in_bundle(folders: Folders) -> set[str]:
    """Return the paths of the bundle's files. A link to a folder counts as a file, and a desktop's litter as none."""
    found: set[str] = set()
    for parent, subfolders, names in os.walk(folders.bundle):
        folder = folders.relative(Path(parent))
        links = [name for name in subfolders if Path(parent, name).is_symlink()]
        found.update(f"{folder}/{name}" for name in [*names, *links] if not is_litter(name))
    return found


def _remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):  # it may be gone already
        if all(is_litter(path.name) for path in folder.iterdir()):
            shutil.rmtree(folder)

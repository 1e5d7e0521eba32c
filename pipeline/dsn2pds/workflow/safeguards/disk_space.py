"""Making sure that a build fits on the disk, and that its report can be written even if the disk fills all the same."""

import contextlib
import os
import shutil
from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.wording import size_text
from dsn2pds.workflow.folders import Folders

# Room for the logs and the file system's own overhead.
_SPARE_NBYTES = 2_000_000
_LEAST_REPORT_NBYTES = 500_000
_REPORT_NBYTES_AN_OUTPUT = 2_500


def require_space(folders: Folders, nbytes: int, freed_paths: list[str]) -> None:
    """Refuse to write `nbytes` if they will not fit. The files of `freed_paths` will be replaced or removed."""
    freed_files = (folders.out / path for path in freed_paths)
    needed = nbytes + _SPARE_NBYTES - sum(file.stat().st_size for file in freed_files if file.is_file())
    nearest_folder = next(folder for folder in (folders.report, *folders.report.parents) if folder.exists())
    free = shutil.disk_usage(nearest_folder).free
    if needed > free:
        raise InputError(
            f"{folders.out}: too little disk space. The build needs {size_text(needed)}, and {size_text(free)} is free."
        )


def report_nbytes(output_count: int) -> int:
    """Return about how much room the report needs."""
    return _LEAST_REPORT_NBYTES + _REPORT_NBYTES_AN_OUTPUT * output_count


def reserve_for_report(folders: Folders, output_count: int) -> None:
    """Hold back room for the report while the jobs run, by filling a file of its size."""
    with contextlib.suppress(OSError), _reserve(folders).open("wb") as file:
        for _ in range(report_nbytes(output_count) // _LEAST_REPORT_NBYTES):
            file.write(os.urandom(_LEAST_REPORT_NBYTES))  # a file system might compress zeros away


def release_reserve(folders: Folders) -> None:
    """Give back the room that was held for the report."""
    _reserve(folders).unlink(missing_ok=True)


def _reserve(folders: Folders) -> Path:
    return folders.scratch / "room_for_the_report"

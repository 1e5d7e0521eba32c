"""Where a build keeps things, and which files under the output folder are its own."""

import contextlib
import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.files import write_file
from dsn2pds.wording import size_text

_LITTER = {".DS_Store", "Thumbs.db"}
# Room for the report, the logs and the file system's own overhead.
_SPARE_NBYTES = 2_000_000


@dataclass(frozen=True)
class Folders:
    out: Path
    bundle_id: str

    @property
    def bundle(self) -> Path:
        return self.out / self.bundle_id

    @property
    def report(self) -> Path:
        return self.out / f"{self.bundle_id}_report"

    @property
    def logs(self) -> Path:
        return self.report / "logs"

    @property
    def set_aside(self) -> Path:
        return self.report / "set_aside"

    @property
    def work(self) -> Path:
        return self.report / ".work"

    @property
    def scratch(self) -> Path:
        return self.work / "scratch"

    @property
    def run(self) -> Path:
        """Snakemake's working folder, made anew for each run."""
        return self.work / "run"

    @property
    def ledger(self) -> Path:
        """Lists every file that a build here may have written. No other file is ever replaced or deleted."""
        return self.work / "ledger.json"

    def relative(self, path: Path) -> str:
        return path.relative_to(self.out).as_posix()


def refuse_overlap(folders: Folders, inputs: dict[str, Path | None]) -> None:
    for option, folder in inputs.items():
        if folder and not folder.is_dir():
            raise InputError(f"{folder}: no such folder ({option})")
        for ours in (folders.bundle.resolve(), folders.report.resolve()):
            if folder and (ours.is_relative_to(folder.resolve()) or folder.resolve().is_relative_to(ours)):
                raise InputError(
                    f"{ours}: overlaps {folder} ({option}), which a build must not change. Choose "
                    "another output folder."
                )
    if folders.report.is_dir() and not folders.work.is_dir() and any(folders.report.iterdir()):
        raise InputError(
            f"{folders.report}: holds files that dsn2pds did not write. Move them, or choose another output folder."
        )


def refuse_inputs_inside(folders: Folders, paths: list[Path]) -> None:
    ours = (folders.bundle.resolve(), folders.report.resolve())
    for path in paths:
        if any(map(path.resolve().is_relative_to, ours)):
            raise InputError(
                f"{path}: is an input, but lies in the output folder, as {path.resolve()}. Choose "
                "another output folder."
            )


def read_ledger(folders: Folders) -> set[str]:
    try:
        listed = json.loads(folders.ledger.read_bytes())
    except (FileNotFoundError, ValueError):
        return set()
    homes = (f"{folders.relative(folders.bundle)}/", f"{folders.relative(folders.set_aside)}/")
    return {path for path in listed if path.startswith(homes) and ".." not in path.split("/")}


def refuse_foreign_files(folders: Folders, owned: set[str], planned: set[str]) -> None:
    found = []
    for parent, subfolders, names in os.walk(folders.bundle):
        links = [name for name in subfolders if Path(parent, name).is_symlink()]
        found += [folders.relative(Path(parent, name)) for name in [*names, *links] if name not in _LITTER]
    found += [path for path in planned - owned if os.path.lexists(folders.out / path)]
    if foreign := sorted(set(found) - owned):
        more = f" and {len(foreign) - 5:,} more" if foreign[5:] else ""
        raise InputError(
            f"{folders.out}: holds {', '.join(foreign[:5])}{more}, which no build in this folder wrote. A bundle holds "
            "only its own files, and others are never touched: move them, or choose another output folder."
        )


def require_space(folders: Folders, needed: int, freed: int) -> None:
    existing = next(folder for folder in (folders.report, *folders.report.parents) if folder.exists())
    needed, free = needed + _SPARE_NBYTES - freed, shutil.disk_usage(existing).free
    if needed > free:
        raise InputError(
            f"{folders.out}: too little disk space. The build needs {size_text(needed)}, and {size_text(free)} is free."
        )


def clear_way(folders: Folders, planned: list[str], outdated: list[str]) -> None:
    """Claims the planned files, then removes the outdated ones in order. Safe to repeat after a crash at any point."""

    def claim(paths: set[str]) -> None:
        write_file(folders.ledger, json.dumps(sorted(paths)).encode(), folders.scratch)

    claim(read_ledger(folders) | set(planned))
    for path in outdated:
        (folders.out / path).unlink(missing_ok=True)
    for parent in {(folders.out / path).parent for path in outdated} - {folders.bundle}:
        with contextlib.suppress(OSError):  # not empty
            parent.rmdir()
    claim(set(planned))

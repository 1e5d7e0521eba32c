"""Where a build keeps things, and which files under the output folder are its own."""

import contextlib
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.files import is_litter
from dsn2pds.releases.earlier_release import history_of, version_order
from dsn2pds.wording import size_text
from dsn2pds.workflow import storage

# Room for the logs and the file system's own overhead.
_SPARE_NBYTES = 2_000_000


@dataclass(frozen=True)
class Folders:
    out: Path
    bundle_id: str

    @property
    def bundle(self) -> Path:
        return self.out / self.bundle_id

    @property
    def bundle_label(self) -> Path:
        return self.bundle / f"bundle_{self.bundle_id}.xml"

    @property
    def report(self) -> Path:
        return self.out / f"{self.bundle_id}_report"

    @property
    def work(self) -> Path:
        return self.report / ".work"

    @property
    def scratch(self) -> Path:
        """Emptied at the start of each run."""
        return self.work / "scratch"

    @property
    def ledger(self) -> Path:
        """Lists every file that a build here may have written. No other file is ever replaced or deleted."""
        return self.work / "ledger.json"

    @property
    def facts(self) -> Path:
        return self.work / "facts"

    @property
    def plan(self) -> Path:
        return self.work / "plan.json"

    @property
    def verdict(self) -> Path:
        return self.report / "validation.json"

    @property
    def validator(self) -> Path:
        """Holds a digest of the schemas, tools and code that gave the verdict."""
        return self.work / "validator.json"

    def relative(self, path: Path) -> str:
        return path.relative_to(self.out).as_posix()


def refuse_overlap(folders: Folders, inputs: dict[str, Path | None]) -> None:
    for option, folder in inputs.items():
        if folder and not folder.is_dir():
            raise InputError(f"{folder}: {'is a file, not a' if folder.exists() else 'no such'} folder ({option})")
        for ours in (folders.bundle.resolve(), folders.report.resolve()):
            if folder and (ours.is_relative_to(folder.resolve()) or folder.resolve().is_relative_to(ours)):
                raise InputError(
                    f"{ours}: overlaps {folder} ({option}), which a build must not change. Choose "
                    "another output folder."
                )


def refuse_inputs_inside(folders: Folders, paths: list[Path]) -> None:
    ours = (folders.bundle.resolve(), folders.report.resolve())
    for path in paths:
        if any(map(path.resolve().is_relative_to, ours)):
            raise InputError(
                f"{path}: is an input, but lies in the output folder, as {path.resolve()}. Choose "
                "another output folder."
            )


def refuse_foreign_folders(folders: Folders) -> None:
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


def read_ledger(folders: Folders) -> set[str]:
    homes = (f"{folders.bundle.name}/", f"{folders.report.name}/set_aside/")
    listed = storage.load(folders.ledger, list[str]) or []
    return {path for path in listed if path.startswith(homes) and ".." not in path.split("/")}


def refuse_foreign_files(folders: Folders, planned: set[str]) -> None:
    found, owned = [], read_ledger(folders)
    for parent, subfolders, names in os.walk(folders.bundle):
        home = folders.relative(Path(parent))
        links = [name for name in subfolders if Path(parent, name).is_symlink()]
        found += [f"{home}/{name}" for name in [*names, *links] if not is_litter(name)]
    found += [path for path in planned - owned if os.path.lexists(folders.out / path)]
    if foreign := sorted(set(found) - owned):
        more = f" and {len(foreign) - 5:,} more" if foreign[5:] else ""
        raise InputError(
            f"{folders.out}: holds {', '.join(foreign[:5])}{more}, which no build in this folder wrote. A bundle holds "
            "only its own files, and others are never touched: move them, or choose another output folder."
        )


def refuse_lost_history(folders: Folders, previous: str | None) -> None:
    """`previous` is the version of the earlier release that this build is given."""
    history = history_of(folders.bundle_label) or storage.load(folders.work / "history.json", list[str]) or []
    if history and history != ["1.0"]:
        needed = history[-2:][0]
        if previous is None or version_order(previous) < version_order(needed):
            if previous:
                outcome = f"against version {previous} would erase part of its history"
            else:
                outcome = "with no --previous would drop it to 1.0 and erase its history"
            raise InputError(
                f"{folders.bundle}: is version {history[-1]}, and a build {outcome}. Pass --previous with the folder "
                f"of version {needed}, or pass --force to build it so all the same."
            )


def require_space(folders: Folders, needed: int, replaced: list[str]) -> None:
    existing = next(folder for folder in (folders.report, *folders.report.parents) if folder.exists())
    freed = sum(path.stat().st_size for name in replaced if (path := folders.out / name).is_file())
    needed, free = needed + _SPARE_NBYTES - freed, shutil.disk_usage(existing).free
    if needed > free:
        raise InputError(
            f"{folders.out}: too little disk space. The build needs {size_text(needed)}, and {size_text(free)} is free."
        )


def remove_bundle_label(folders: Folders) -> None:
    """From here on, nobody can take the folder for a finished bundle."""
    if history := history_of(folders.bundle_label):
        storage.save(folders.work / "history.json", history, folders.scratch)
    folders.bundle_label.unlink(missing_ok=True)
    folders.verdict.unlink(missing_ok=True)


def clear_way(folders: Folders, planned: set[str]) -> None:
    """Claims the planned files, and removes those of products that are gone. Safe to repeat after a crash."""
    owned = read_ledger(folders)
    storage.save(folders.ledger, sorted(owned | planned), folders.scratch)
    for path in owned - planned:
        (folders.out / path).unlink(missing_ok=True)
    for parent in {(folders.out / path).parent for path in owned - planned} - {folders.bundle}:
        with contextlib.suppress(OSError):  # holds other files
            if all(is_litter(path.name) for path in parent.iterdir()):
                shutil.rmtree(parent)
    storage.save(folders.ledger, sorted(planned), folders.scratch)

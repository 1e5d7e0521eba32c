"""Where a build keeps things under its output folder, and the checks that none of its inputs lies there."""

from dataclasses import dataclass
from pathlib import Path

from dsn2pds.errors import InputError


@dataclass(frozen=True)
class Folders:
    """The paths of one bundle's build. Several bundles may share the folder `out`."""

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
        """The build's own state. All of it can be made again, except the ledger."""
        return self.report / ".work"

    @property
    def scratch(self) -> Path:
        """Where files are written until they are whole. It is emptied at the start of each run."""
        return self.work / "scratch"

    @property
    def ledger(self) -> Path:
        """The list of every file that a build here may have written. No other file is ever replaced or deleted."""
        return self.work / "ledger.json"

    @property
    def facts(self) -> Path:
        """Where each job leaves what it learnt while writing its file, such as the checksum."""
        return self.work / "facts"

    @property
    def plan(self) -> Path:
        """The bundle's plan, saved for jobs that run in a process of their own."""
        return self.work / "plan.json"

    @property
    def verdict(self) -> Path:
        """The result of a validation that found no error."""
        return self.report / "validation.json"

    @property
    def failed_verdict(self) -> Path:
        """The result of a validation that found errors. Snakemake would delete it, were it the failed job's output."""
        return self.scratch / self.verdict.name

    @property
    def validator(self) -> Path:
        """A digest of the schemas, tools and code that gave the verdict."""
        return self.work / "validator.json"

    def relative(self, path: Path) -> str:
        """Return a path as seen from the output folder, which is how rules and the ledger name files."""
        return path.relative_to(self.out).as_posix()


def refuse_overlap(folders: Folders, inputs: dict[str, Path | None]) -> None:
    """Refuse an input folder that is absent, lies in the bundle or its report, or holds them.

    `inputs` gives each folder by the option that named it, or None if the option was not given.
    """
    for option, folder in inputs.items():
        if folder is None:
            continue
        if not folder.is_dir():
            fault = "is a file, not a folder" if folder.exists() else "no such folder"
            raise InputError(f"{folder}: {fault} ({option})")
        theirs = folder.resolve()
        for ours in (folders.bundle.resolve(), folders.report.resolve()):
            if ours.is_relative_to(theirs) or theirs.is_relative_to(ours):
                raise InputError(
                    f"{ours}: overlaps {folder} ({option}), which a build must not change. Choose "
                    "another output folder."
                )


def refuse_inputs_inside(folders: Folders, paths: list[Path]) -> None:
    """Refuse an input file that lies in the bundle or its report, as it may through a symbolic link."""
    ours = (folders.bundle.resolve(), folders.report.resolve())
    for path in paths:
        real_path = path.resolve()
        if any(real_path.is_relative_to(folder) for folder in ours):
            raise InputError(
                f"{path}: is an input, but lies in the output folder, as {real_path}. Choose another output folder."
            )

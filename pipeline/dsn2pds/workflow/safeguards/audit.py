"""Finding the files of a bundle that are no longer as a job wrote them.

Snakemake goes by times, and would take an edited file for a fresh one. So before a run each file is held against the
checksum in its facts. To keep that cheap, a file is read only if its *stamp* (its size and times) differs from the
one that it had when it was last found intact.
"""

import contextlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from dsn2pds import files
from dsn2pds.errors import InputError
from dsn2pds.files import Written
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.workflow import storage
from dsn2pds.workflow.outputs import Outputs

_TO_CHANGE_A_LABEL = " To change a label or the readme, change the config, or copy its template and set `templates`."


class _FileToRead(NamedTuple):
    """A file whose stamp has moved, so that only its checksum can tell whether it was edited."""

    output_name: str
    path: str
    written_md5: str


class Audit:
    """The state of every output at the start of a run. Outputs are known by name, and files by their paths in OUT."""

    def __init__(self, outputs: Outputs, cores: int) -> None:
        self._outputs = outputs
        self._stamps_file = outputs.folders.work / "stamps.json"
        self._intact_stamps: dict[str, str] = {}
        self.facts: dict[str, FileFacts] = {}
        """Of each output that is as its job wrote it."""
        self.changed: dict[str, str] = {}
        """The name of the output of each file that was edited."""
        self.unrecorded: set[str] = set()
        """Outputs that have lost a file, or the facts about it."""

        self._find_edits(self._look_at_stamps(), cores)
        # Snakemake would not miss a file while all that is made from it is in place.
        sources = {source for name in self.facts for source in outputs[name].inputs}
        self.unrecorded |= sources - self.facts.keys()

    @property
    def messages(self) -> list[str]:
        """A warning for each file that was edited."""
        messages = []
        for path, name in self.changed.items():
            message = f"{path}: was changed by hand, and is made again from the raw files."
            if self._outputs[name].is_label:
                message += _TO_CHANGE_A_LABEL
            messages.append(message)
        return messages

    def record_run(self, made: set[str], due: set[str]) -> None:
        """Take in the new facts after a run, and save the stamps. Of the outputs in `due`, only `made` were made."""
        for name in due:
            self.facts.pop(name, None)
        for name in made:
            if facts := self._outputs.facts(name):
                self.facts[name] = facts
                self._note_intact_files(name)
        with contextlib.suppress(OSError):  # on a full disk, the next run reads the files instead
            storage.save(self._stamps_file, self._intact_stamps, self._outputs.folders.scratch)

    def _look_at_stamps(self) -> list[_FileToRead]:
        """Load the facts of each output whose files are all there, and return the files that must be read."""
        saved_stamps = storage.load(self._stamps_file, dict[str, str]) or {}
        to_read = []
        for name, output in self._outputs.items():
            facts = self._outputs.facts(name)
            stamps = [_stamp_or_empty(file) for file in self._outputs.files(name)]
            if facts and all(stamps):
                self.facts[name] = facts
                for path, stamp, written in zip(output.paths, stamps, facts.written, strict=True):
                    self._intact_stamps[path] = stamp
                    if saved_stamps.get(path) != stamp:
                        to_read.append(_FileToRead(name, path, written.md5))
            elif facts or any(stamps):
                self.unrecorded.add(name)
        return to_read

    def _find_edits(self, to_read: list[_FileToRead], cores: int) -> None:
        with ThreadPoolExecutor(cores) as pool:
            md5s = list(pool.map(files.file_digest, (self._outputs.folders.out / file.path for file in to_read)))
        for file, md5 in zip(to_read, md5s, strict=True):
            if md5 != file.written_md5:
                self.changed[file.path] = file.output_name
                del self._intact_stamps[file.path]
                self.facts.pop(file.output_name, None)

    def _note_intact_files(self, name: str) -> None:
        for path, file in zip(self._outputs[name].paths, self._outputs.files(name), strict=True):
            if _is_untouched_since_its_job(file, self._outputs.facts_path(name)):
                self._intact_stamps[path] = _stamp_or_empty(file)


def require_as_written(outputs: Outputs, name: str) -> Written:
    """Return the size and checksum of an output that a job is about to read. Refuse it if it was edited in this run."""
    facts = outputs.facts(name)
    (file,) = outputs.files(name)
    if facts:
        written = facts.written[0]
        if _is_untouched_since_its_job(file, outputs.facts_path(name)) or files.file_digest(file) == written.md5:
            return written
    raise InputError(f"{file}: was changed while the build was running. Build again.")


def _is_untouched_since_its_job(file: Path, facts_file: Path) -> bool:
    """True if the file is no newer than its facts. As a job ends, Snakemake touches its outputs, the facts last."""
    with contextlib.suppress(FileNotFoundError):
        return file.stat().st_ctime_ns <= facts_file.stat().st_mtime_ns
    return False


def _stamp_or_empty(file: Path) -> str:
    with contextlib.suppress(FileNotFoundError, NotADirectoryError):
        return files.stamp(file)
    return ""

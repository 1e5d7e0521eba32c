"""Which of our files are no longer as a job wrote them. Snakemake would take an edited file for a fresh one."""

import contextlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from dsn2pds import files
from dsn2pds.errors import InputError
from dsn2pds.files import Written
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.workflow import storage
from dsn2pds.workflow.outputs import Outputs

_TO_CHANGE_A_LABEL = " To change a label or the readme, change the config, or copy its template and set `templates`."


class Audit:
    """A file is read only if its size or times differ from when it was last known to be sound."""

    def __init__(self, outputs: Outputs, cores: int) -> None:
        self._outputs, self._path = outputs, outputs.folders.work / "stamps.json"
        known = storage.load(self._path, dict[str, str]) or {}
        self._sound: dict[str, str] = {}
        self.facts: dict[str, FileFacts] = {}
        self.unrecorded: set[str] = set()
        """Outputs that have lost a file, or the facts about it."""
        doubtful = []
        for name, output in outputs.items():
            facts, stamps = outputs.facts(name), [_stamp(path) for path in outputs.files(name)]
            if facts and all(stamps):
                self.facts[name] = facts
                for path, stamp, written in zip(output.paths, stamps, facts.written, strict=True):
                    self._sound[path] = stamp
                    if known.get(path) != stamp:
                        doubtful.append((name, path, written.md5))
            elif facts or any(stamps):
                self.unrecorded.add(name)
        with ThreadPoolExecutor(cores) as pool:
            sums = pool.map(files.file_digest, (outputs.folders.out / path for _, path, _ in doubtful))
            self.changed = {path: name for (name, path, md5), now in zip(doubtful, sums, strict=True) if now != md5}
        for path, name in self.changed.items():
            del self._sound[path]
            self.facts.pop(name, None)
        # Snakemake would not miss a file while all that is made from it is in place.
        self.unrecorded |= {each for name in self.facts for each in outputs[name].inputs if each not in self.facts}

    @property
    def messages(self) -> list[str]:
        messages = []
        for path, name in self.changed.items():
            message = f"{path}: was changed by hand, and is made again from the raw files."
            if self._outputs[name].is_label:
                message += _TO_CHANGE_A_LABEL
            messages.append(message)
        return messages

    def take_in(self, made: set[str], due: set[str]) -> None:
        """After a run, in which the jobs of `made` finished and those of the rest of `due` did not."""
        for name in due:
            self.facts.pop(name, None)
        for name in made:
            if facts := self._outputs.facts(name):
                self.facts[name] = facts
                for path, file in zip(self._outputs[name].paths, self._outputs.files(name), strict=True):
                    if _is_untouched(file, self._outputs.facts_path(name)):
                        self._sound[path] = _stamp(file)
        with contextlib.suppress(OSError):  # on a full disk, the next run reads the files instead
            storage.save(self._path, self._sound, self._outputs.folders.scratch)


def require_as_written(outputs: Outputs, name: str) -> Written:
    """For a job that reads another's file, which might have been edited since the run began."""
    facts, (path,) = outputs.facts(name), outputs.files(name)
    if facts and (_is_untouched(path, outputs.facts_path(name)) or files.file_digest(path) == facts.written[0].md5):
        return facts.written[0]
    raise InputError(f"{path}: was changed while the build was running. Build again.")


def _is_untouched(path: Path, facts: Path) -> bool:
    """As a job ends, Snakemake touches its outputs in order, and the facts come last."""
    with contextlib.suppress(FileNotFoundError):
        return path.stat().st_ctime_ns <= facts.stat().st_mtime_ns
    return False


def _stamp(path: Path) -> str:
    with contextlib.suppress(FileNotFoundError, NotADirectoryError):
        return files.stamp(path)
    return ""

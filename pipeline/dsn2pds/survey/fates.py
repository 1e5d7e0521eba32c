"""What becomes of a raw file.

Each stage of `sorting.sort_files` takes some of the files that have no fate yet, and returns its `Decisions` on them.
So a fate is decided in one place, and whatever comes later only reads it.
"""

from collections.abc import Iterable, Set
from dataclasses import dataclass, field
from enum import StrEnum

from dsn2pds.notices import Kind, Notice


class FateKind(StrEnum):
    PART = "a recording, or a part of one"
    COPY = "a copy of a recording that is archived from other files"
    COMPANION = "archived with a recording"
    CALIBRATION = "a calibration, which is archived as it is"
    CONTAINER = "a container, whose members have fates of their own"
    CALIBRATION_COPY = "a copy of a calibration"
    PDS3_LABEL = "the PDS3 label of another file"
    IGNORED = "ignored by the config"
    PASSED_OVER = "passed over"
    FAILED = "refused, so that the bundle cannot be whole"


_LEFT_OUT = (FateKind.CALIBRATION_COPY, FateKind.PDS3_LABEL, FateKind.IGNORED, FateKind.PASSED_OVER)


@dataclass(frozen=True)
class Fate:
    kind: FateKind
    reason: str = ""
    """Why the file is left out or refused."""

    @property
    def is_left_out(self) -> bool:
        """Whether the bundle is whole without the file, which the report then lists as passed over."""
        return self.kind in _LEFT_OUT


@dataclass(frozen=True)
class Failure:
    """A refusal that stops one product, and lets the others be built."""

    name: str
    message: str
    paths: list[str]


@dataclass
class Decisions:
    """The fates that one stage gave, by path, and what the user is to be told of them."""

    fates: dict[str, Fate] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)

    @classmethod
    def joined(cls, stages: Iterable["Decisions"]) -> "Decisions":
        """Return the decisions of several stages as one."""
        joined = cls()
        for stage in stages:
            joined.fates |= stage.fates
            joined.warnings += stage.warnings
            joined.failures += stage.failures
        return joined

    def give(self, paths: Iterable[str], kind: FateKind, reason: str = "") -> None:
        """Give one fate to each of these files."""
        self.fates |= dict.fromkeys(paths, Fate(kind, reason))

    def pass_over(self, path: str, reason: str, warning: str = "") -> None:
        """Leave a file out, with a warning if it may be one that the user wanted."""
        self.give([path], FateKind.PASSED_OVER, reason)
        if warning:
            self.warnings.append(Notice(Kind.NOT_ARCHIVED, path, warning))

    def refuse(self, failure: Failure, optional_paths: Set[str] = frozenset()) -> None:
        """Refuse some files; or, if all of them are optional, pass them over with the same message as a warning.

        `unconfigured_formats.optional_files` says which files are optional, and why.
        """
        if failure.paths and optional_paths >= set(failure.paths):
            for path in failure.paths:
                self.pass_over(path, failure.message.removeprefix(f"{path}: "))
            warning = f"{failure.message.removesuffix('.')}. It is passed over."
            self.warnings.append(Notice(Kind.NOT_ARCHIVED, "", warning))
        else:
            self.give(failure.paths, FateKind.FAILED, failure.message)
            self.failures.append(failure)

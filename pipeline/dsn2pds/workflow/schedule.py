"""Which jobs a run needs. Content decides what is out of date, not file times, so Snakemake is given only that."""

import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from dsn2pds.workflow.folders import Folders

RECORDINGS, SUPPLIED, MEASURED = "archive_recordings", "archive_ancillary", "measure_signal"
LABELS_RULE, VALIDATION_RULE = "write_labels", "validate_bundle"
FILE_NAME = "schedule.json"
# A slow shared disk, at a tenth of a local one's speed.
_NBYTES_A_MINUTE = 1_000_000_000


@dataclass
class Job:
    rule: str
    name: str
    keys: list[str]
    nbytes: int


@dataclass
class Schedule:
    """All that the Snakefile needs, and light enough to load without numpy."""

    out: str
    bundle_id: str
    jobs: list[Job] = field(default_factory=list)
    planned: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)

    @property
    def folders(self) -> Folders:
        return Folders(Path(self.out), self.bundle_id)

    def outputs(self, *rules: str) -> list[str]:
        return [f"done/{job.rule}/{job.name}" for job in self.jobs if job.rule in rules or not rules]

    def minutes(self, rule: str, name: str) -> int:
        job = next(job for job in self.jobs if (job.rule, job.name) == (rule, name))
        return 10 + math.ceil(job.nbytes / _NBYTES_A_MINUTE + len(job.keys) / 20)

    def save(self, folder: Path) -> None:
        (folder / FILE_NAME).write_text(json.dumps(asdict(self)))

    @classmethod
    def load(cls, folder: Path) -> Self:
        saved = json.loads((folder / FILE_NAME).read_text())
        return cls(**saved | {"jobs": [Job(**job) for job in saved["jobs"]]})


def orders_path(folder: Path, rule: str, name: str) -> Path:
    return folder / "orders" / f"{rule}.{name}.json"

"""Running Snakemake for `dsn2pds build`, and following its progress."""

import contextlib
import signal
import subprocess
import sys
import threading
from collections import deque
from pathlib import Path
from typing import IO

import psutil

from dsn2pds import resources
from dsn2pds.restore.survey import Progress
from dsn2pds.workflow import schedule as rules
from dsn2pds.workflow.build import Build
from dsn2pds.workflow.snakefile import PREPARED

_GRACE_SECONDS = 20


def snakemake_command(build: Build, extra: list[str]) -> list[str]:
    command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(resources.SNAKEFILE)]
    command += ["--workflow-profile", str(resources.PROFILES / "default"), "--directory", str(build.run_folder)]
    extra = [
        part
        for word in extra
        for part in (word.split("=", 1) if word.startswith(("--profile=", "--executor=")) else [word])
    ]
    pairs = list(zip(["", *extra], extra, strict=False))
    if ("--profile", "slurm") in pairs and not Path("slurm").is_dir():
        extra[pairs.index(("--profile", "slurm"))] = str(resources.PROFILES / "slurm")
    elif {("--executor", "slurm"), ("-e", "slurm")} & set(pairs) and "--profile" not in extra:
        command += ["--profile", str(resources.PROFILES / "slurm")]
    on_cluster = any("slurm" in word for word in extra)
    command += ["--config", f"{PREPARED}=1", "--local-cores" if on_cluster else "--cores", str(build.request.cores)]
    return command + ["--dry-run"] * build.request.dry_run + extra


def run_snakemake(build: Build, extra: list[str], progress: Progress) -> tuple[int, str]:
    """Its exit code, and the end of what it printed; the whole is in the log."""
    lines: deque[str] = deque(maxlen=5000)
    log = build.run_folder / "snakemake.log" if build.request.dry_run else build.folders.logs / "snakemake.log"
    log.parent.mkdir(exist_ok=True)
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    process = subprocess.Popen(snakemake_command(build, extra), **pipes)  # type: ignore[call-overload]
    reader = threading.Thread(target=_keep_output, args=(process.stdout, log, lines), daemon=True)
    reader.start()
    try:
        while process.poll() is None:
            _show_progress(build, progress)
            reader.join(0.2)
    except KeyboardInterrupt:
        _interrupt(process)
        raise
    reader.join(1)
    return process.returncode, "".join(lines)


def _keep_output(stream: IO[bytes], log: Path, lines: deque[str]) -> None:
    # With the disk full the log fails, and the output is then most needed.
    with contextlib.suppress(OSError), log.open("wb", buffering=0) as file:
        for line in stream:
            lines.append(line.decode(errors="replace"))
            file.write(line)
    lines.extend(line.decode(errors="replace") for line in stream)


def _show_progress(build: Build, progress: Progress) -> None:
    closing = (rules.LABELS_RULE, rules.VALIDATION_RULE)
    products = sum(len(job.keys) for job in build.schedule.jobs if job.rule not in closing)
    finished = sum(1 for _ in (build.run_folder / "finished").iterdir())
    steps = build.schedule.outputs(*closing)
    left = [step for step in steps if not (build.run_folder / step).exists()]
    stage = "Archiving" if finished < products else "Labelling" if left and closing[0] in left[0] else "Validating"
    if left:
        progress(stage, finished + len(steps) - len(left), products + len(steps))


def _interrupt(process: "subprocess.Popen[bytes]") -> None:
    """Snakemake gets time to cancel cluster jobs."""
    with contextlib.suppress(psutil.NoSuchProcess):
        for each in [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                each.send_signal(signal.SIGINT)
    try:
        process.wait(_GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()

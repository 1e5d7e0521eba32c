"""Builds a full-size simulated Voyager bundle on two cores, in turns with an earlier commit and with the floor.

    python benchmarks/build_speed.py [--work DIR] [--repeats N] [--config NAME] [--against COMMIT]

Needs 11 GB of disk, or 15 GB for voyager2_jupiter. The floor is `cp -r` of the bundle, then `md5sum` of the copy in two
processes. It runs twice in a row, as a first copy also pays for reading the disk and for fresh memory. The best run of
each kind is kept. It fails unless both commits give the same data files.
"""

import argparse
import compileall
import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from dsn2pds.resources import ROOT
from measuring import DSN2PDS, Measurement, measure, use_two_cores

MD5_IN_TWO = 'find "$1" -type f -print0 | xargs -0 -P 2 -n 16 md5sum'
SNAKEMAKE = (sys.executable, "-m", "snakemake", "--cores", 2, "--quiet", "all", "--workflow-profile", "none")


def time_floor(bundle: Path, copy: Path) -> float:
    seconds = measure("cp", "-r", bundle, copy).seconds + measure("sh", "-c", MD5_IN_TWO, "sh", copy).seconds
    shutil.rmtree(copy)
    return seconds


def data_checksums(bundle: Path) -> dict[str, str]:
    """Of the binaries and the tables, signal tables included: all but labels, inventories, plots and documents."""
    sums = {}
    for path in bundle.glob("*/*"):
        is_document = path.parent.name == "document" or path.suffix == ".pdf"
        if not (is_document or path.suffix == ".xml" or path.name.startswith("collection_")):
            with path.open("rb") as file:
                sums[str(path.relative_to(bundle))] = hashlib.file_digest(file, "md5").hexdigest()
    return sums


def check_out(commit: str, folder: Path) -> tuple[str, ...]:
    """The command that runs that commit's dsn2pds."""
    folder.mkdir()
    files = subprocess.run(["git", "-C", ROOT, "archive", commit], check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=files, check=True)
    compileall.compile_dir(folder / "pipeline", quiet=1)
    return ("env", f"PYTHONPATH={folder / 'pipeline'}", *DSN2PDS)


def seconds_by_rule(logs: Path) -> Counter[str]:
    seconds = Counter[str]()
    for log in logs.glob("*/**/*.log"):
        seconds[log.relative_to(logs).parts[0]] += float(re.findall(r"\(([\d.]+) s\)$", log.read_text())[-1])
    return seconds


def show(title: str, text: str) -> None:
    print(f"{title:<20} {text}")


def show_builds(title: str, runs: list[Measurement], floor: float) -> float:
    """Gives the best time."""
    best, each = min(runs, key=lambda run: run.seconds), ", ".join(f"{run.seconds:.1f}" for run in runs)
    show(title, f"{best.seconds:.1f} s = {best.seconds / floor:.2f} x floor  (runs: {each})")
    show("  processor time", f"{best.user_seconds:.1f} s user, {best.system_seconds:.1f} s system")
    show("  largest process", f"{max(run.peak_mb for run in runs):.0f} MB")
    return best.seconds


def show_idle_build(work: Path, command: tuple[object, ...]) -> None:
    (work / "Snakefile").write_text("rule all:\n    input: 'Snakefile'\n")
    empty_run = (*SNAKEMAKE, "-s", work / "Snakefile", "-d", work)
    empty, idle = (min(measure(*each).seconds for _ in range(3)) for each in (empty_run, command))
    show("nothing to do", f"{idle:.2f} s = {idle / empty:.2f} x an empty Snakemake run ({empty:.2f} s)")


def run(work: Path, name: str, repeats: int, against: str) -> None:
    raw, out = work / "raw", work / "out"
    bundle = out / f"{name.replace('_', '_rss_')}_raw"
    arguments = ("build", name, "--raw", raw, "--out", out, "--no-validate", "--cores", 2)
    measure(*DSN2PDS, "simulate", name, "--out", raw)
    earlier_program = check_out(against, work / "earlier")

    def build(program: tuple[str, ...]) -> Measurement:
        shutil.rmtree(out, ignore_errors=True)
        return measure(*program, *arguments)

    builds, earlier_builds, floors, expected = [], [], [], {}
    for _ in range(repeats):
        earlier_builds.append(build(earlier_program))
        expected = expected or data_checksums(bundle)
        builds.append(build(DSN2PDS))
        floors += [time_floor(bundle, work / "copy") for _ in range(2)]

    show("bundle", f"{sum(path.stat().st_size for path in bundle.rglob('*.*')) / 1e9:.2f} GB, simulated")
    show("floor", f"{min(floors):.1f} s  (runs: {', '.join(f'{seconds:.1f}' for seconds in floors)})")
    earlier = show_builds(f"build at {against}", earlier_builds, min(floors))
    ours = show_builds("build", builds, min(floors))
    rules = seconds_by_rule(Path(f"{bundle}_report/logs"))
    show("  in jobs, last run", ", ".join(f"{rule} {seconds:.1f} s" for rule, seconds in rules.most_common()))
    show(f"build over {against}", f"{ours / earlier:.2f}")
    show_idle_build(work, (*DSN2PDS, *arguments))
    if differing := sorted({file for file, _ in expected.items() ^ data_checksums(bundle).items()}):
        sys.exit(f"these data files differ from those of {against}: {', '.join(differing)}")
    show("data files", f"{len(expected)}, the same from both")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--work", type=Path, help="A folder on the disk to measure. By default, the temporary folder.")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--config", choices=["voyager1_jupiter", "voyager2_jupiter"], default="voyager1_jupiter")
    parser.add_argument("--against", metavar="COMMIT", default="2d86cbb", help="By default, the last release.")
    given = parser.parse_args()
    use_two_cores()
    with tempfile.TemporaryDirectory(dir=given.work) as folder:
        run(Path(folder).absolute(), given.config, given.repeats, given.against)

"""Builds a full-size simulated Voyager bundle on two cores, and times it against copying and checksumming it.

    python benchmarks/build_speed.py [--work DIR] [--repeats N] [--config NAME] [--against COMMIT]

Needs 11 GB of disk, or 13 GB for voyager2_jupiter. The floor is `cp -r` of the bundle, then `md5sum` of the copy in two
processes. It runs twice in a row, as a first copy also pays for getting fresh memory from the kernel. The best run of
each kind is kept. With --against, that commit's build is timed too, and must give the same data files, as must plain
`snakemake`.
"""

import argparse
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from dsn2pds.resources import CONFIGS, ROOT, SNAKEFILE
from measuring import DSN2PDS, Measurement, measure, use_two_cores

MD5_IN_TWO = 'find "$1" -type f -print0 | xargs -0 -P 2 -n 16 md5sum'
SNAKEMAKE = (sys.executable, "-m", "snakemake", "--cores", 2, "--quiet", "all")


def time_floor(bundle: Path, copy: Path) -> float:
    seconds = measure("cp", "-r", bundle, copy).seconds + measure("sh", "-c", MD5_IN_TWO, "sh", copy).seconds
    shutil.rmtree(copy)
    return seconds


def data_checksums(bundle: Path) -> dict[str, str]:
    sums = {}
    for path in bundle.glob("data/*"):
        if path.suffix != ".xml":
            with path.open("rb") as file:
                sums[path.name] = hashlib.file_digest(file, "md5").hexdigest()
    return sums


def check_out(commit: str, folder: Path) -> tuple[str, ...]:
    """The command that runs that commit's dsn2pds."""
    folder.mkdir()
    files = subprocess.run(["git", "-C", ROOT, "archive", commit], check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=files, check=True)
    return ("env", f"PYTHONPATH={folder / 'pipeline'}", *DSN2PDS)


def seconds_by_rule(logs: Path) -> Counter[str]:
    seconds = Counter[str]()
    for log in logs.glob("*/**/*.log"):
        seconds[log.relative_to(logs).parts[0]] += float(re.findall(r"\(([\d.]+) s\)$", log.read_text())[-1])
    return seconds


def show(title: str, runs: list[float], floor: float) -> None:
    each = ", ".join(f"{seconds:.1f}" for seconds in runs)
    print(f"{title:<20} {min(runs):.1f} s = {min(runs) / floor:.2f} x floor  (runs: {each})")


def run(work: Path, name: str, repeats: int, against: str | None) -> None:
    raw, out = work / "raw", work / "out"
    bundle = out / f"{name.replace('_', '_rss_')}_raw"
    arguments = ("build", name, "--raw", raw, "--out", out, "--no-validate", "--cores", 2)
    measure(*DSN2PDS, "simulate", name, "--out", raw)
    other = check_out(against, work / "other") if against else None

    def fresh(*command: object) -> Measurement:
        shutil.rmtree(out, ignore_errors=True)
        return measure(*command)

    builds, others, floors, expected = [], [], [], {}
    for _ in range(repeats):
        if other:
            others.append(fresh(*other, *arguments).seconds)
            expected = expected or data_checksums(bundle)
        builds.append(fresh(*DSN2PDS, *arguments))
        floors += [time_floor(bundle, work / "copy") for _ in range(2)]
    rules, size = seconds_by_rule(Path(f"{bundle}_report/logs")), sum(p.stat().st_size for p in bundle.rglob("*.*"))
    (work / "Snakefile").write_text("rule all:\n    input: 'Snakefile'\n")
    empty_run = (*SNAKEMAKE, "-s", work / "Snakefile", "-d", work)
    empty, idle = (min(measure(*command).seconds for _ in range(5)) for command in (empty_run, (*DSN2PDS, *arguments)))

    floor, best = min(floors), min(each.seconds for each in builds)
    print(f"{'bundle':<20} {size / 1e9:.2f} GB, simulated")
    show("floor", floors, floor)
    show("build", [each.seconds for each in builds], floor)
    print(f"{'largest process':<20} {max(each.peak_mb for each in builds):.0f} MB")
    print(f"{'in jobs, last build':<20} {', '.join(f'{rule} {s:.1f} s' for rule, s in rules.most_common())}")
    print(f"{'nothing to do':<20} {idle:.2f} s = {idle / empty:.2f} x an empty Snakemake run ({empty:.2f} s)")
    if other:
        show(f"build at {against}", others, floor)
        print(f"{'ours over that':<20} {best / min(others):.2f}")
        ours = data_checksums(bundle)
        os.chdir(work)
        settings = (f"raw={raw}", f"out={out}", "validate=false")
        fresh(*SNAKEMAKE, "-s", SNAKEFILE, "--configfile", CONFIGS / f"{name}.yaml", "--config", *settings)
        if not expected == ours == data_checksums(bundle):
            sys.exit(f"the data files differ from those of {against}")
        print(f"{'data files':<20} {len(ours)}, the same from {against}, from this build and from plain snakemake")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--work", type=Path, help="A folder on the disk to measure. By default, the temporary folder.")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--config", choices=["voyager1_jupiter", "voyager2_jupiter"], default="voyager1_jupiter")
    parser.add_argument("--against", metavar="COMMIT", help="Also build with this commit of the project.")
    given = parser.parse_args()
    use_two_cores()
    with tempfile.TemporaryDirectory(dir=given.work) as folder:
        run(Path(folder).absolute(), given.config, given.repeats, given.against)

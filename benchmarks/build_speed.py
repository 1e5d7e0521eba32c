"""Builds the full-size simulated Voyager 1 bundle on two cores, and times it against the speed of the disk.

    python benchmarks/build_speed.py [--work DIR] [--repeats N]

Needs 11 GB of disk. The floor is `cp -r` of the bundle, then `md5sum` of the copy in two processes. Build and floor
run in turns, and the median of each is kept.
"""

import argparse
import shutil
import statistics
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import dsn2pds
from measuring import DSN2PDS, best_time, measure, use_two_cores

MD5_IN_TWO = 'find "$1" -type f -print0 | xargs -0 -P 2 -n 16 md5sum'


def write_with_savetxt(binary: Path, folder: Path) -> None:
    """The plain way to write a tape's three tables. It makes no checksum, plot or label."""
    tape = dsn2pds.read(binary)
    count = len(tape.header["time"])
    for band in tape.bands:
        samples = tape.samples(band).reshape(-1, 20)
        record, row = np.divmod(np.arange(len(samples)), len(samples) // count)
        np.savetxt(
            folder / f"{binary.stem}{band}.tab", np.column_stack([record + 1, 20 * row, samples]), "%8d%8d" + "%7d" * 20
        )
    np.savetxt(folder / f"{binary.stem}.hdr", np.rec.fromarrays(list(tape.header.values())), "%s", ",")


def time_baseline(bundle: Path, folder: Path) -> float:
    folder.mkdir()
    binaries = sorted(bundle.glob("data/*.odr"))
    with ProcessPoolExecutor(2) as pool:
        seconds = best_time(lambda: list(pool.map(write_with_savetxt, binaries, [folder] * len(binaries))), 1)
    ours = bundle / "data" / "vg1j_63xr_1979064t160300.tab"
    if (folder / "vc134aX.tab").read_bytes() != ours.read_bytes():
        sys.exit("the baseline wrote another table than the build did")
    return seconds


def run(work: Path, repeats: int) -> None:
    raw, out, copy = work / "raw", work / "out", work / "copy"
    bundle = out / "voyager1_rss_jupiter_raw"
    build = (*DSN2PDS, "build", "voyager1_jupiter", "--raw", raw, "--out", out, "--no-validate", "--cores", 2)
    measure(*DSN2PDS, "simulate", "voyager1_jupiter", "--out", raw)
    builds, floors = [], []
    for _ in range(repeats):
        shutil.rmtree(out, ignore_errors=True)
        builds.append(measure(*build))
        floors.append(measure("cp", "-r", bundle, copy).seconds + measure("sh", "-c", MD5_IN_TWO, "sh", copy).seconds)
        shutil.rmtree(copy)
    (work / "Snakefile").write_text("rule all:\n    input: 'Snakefile'\n")
    empty_run = (
        sys.executable,
        "-m",
        "snakemake",
        "-s",
        work / "Snakefile",
        "-d",
        work,
        "-c",
        2,
        "--quiet",
        "all",
        "--workflow-profile",
        "none",
    )
    empty, idle = (min(measure(*command).seconds for _ in range(5)) for command in (empty_run, build))
    baseline = time_baseline(bundle, copy)

    floor, built = statistics.median(floors), statistics.median(each.seconds for each in builds)
    size = sum(path.stat().st_size for path in bundle.rglob("*") if path.is_file())
    print(f"bundle               {size / 1e9:.2f} GB, simulated")
    print(f"floor                {floor:.1f} s  (runs: {', '.join(f'{each:.1f}' for each in floors)})")
    print(
        f"build                {built:.1f} s = {built / floor:.2f} x floor  (runs: "
        f"{', '.join(f'{b.seconds:.1f}' for b in builds)})"
    )
    print(f"largest process      {max(each.peak_mb for each in builds):.0f} MB")
    print(f"savetxt, tables only {baseline:.1f} s = {baseline / floor:.1f} x floor")
    print(f"nothing to do        {idle:.2f} s = {idle / empty:.2f} x an empty Snakemake run ({empty:.2f} s)")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--work", type=Path, help="A folder on the disk to measure. By default, the temporary folder.")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    use_two_cores()
    with tempfile.TemporaryDirectory(dir=arguments.work) as folder:
        run(Path(folder), arguments.repeats)

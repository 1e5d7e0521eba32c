"""Builds a simulated tape of 12-bit samples in two parts, in turns with one of as many 8-bit samples, on two cores.

    python benchmarks/twelve_bits.py [--work DIR] [--repeats N] [--megabytes N]

Needs 1 GB of disk. Both layouts have a header of 166 bytes and 250 turns of four converters, as RSC-11-11 does. The
best run of each is kept. It fails if the 12-bit build takes over 1.5 times as long, or a process of it over 400 MB.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import yaml

from measuring import DSN2PDS, Measurement, measure, use_two_cores

MOST_RATIO, MOST_MB = 1.5, 400
TURNS, HEADER_NBYTES, CONVERTERS = 250, 166, range(4)
HEADER_FIELDS = """\
name,bit_offset,bits,type,repeat,constant
sync,0,32,text,,SYNC
count,32,32
year,64,7
day,71,9
ms,80,32
rate,112,16
rest,128,1200,spare
"""


def record_nbytes(bits: int) -> int:
    return HEADER_NBYTES + TURNS * len(CONVERTERS) * bits // 8


def write_declaration(folder: Path, bits: int) -> None:
    """A 12-bit turn has the four low nibbles, and then the four high bytes."""
    low_bits = bits - 8
    first_low = 8 * HEADER_NBYTES
    first_high = first_low + low_bits * len(CONVERTERS)
    rows = [f"high_{n},{first_high + 8 * n},8,,{TURNS}\n" for n in CONVERTERS]
    rows += [f"low_{n},{first_low + low_bits * n},{low_bits},,{TURNS}\n" for n in CONVERTERS if low_bits]
    samples = [{"high": f"high_{n}", "low": f"low_{n}"} if low_bits else f"high_{n}" for n in CONVERTERS]
    settings = {
        "title": f"{bits}-bit tape",
        "fields": "own.csv",
        "record_bytes": record_nbytes(bits),
        "spacecraft": 31,
        "number": "count",
        "time": {"year": "year", "day": "day", "millisecond": "ms"},
        "receivers": {"samples": samples, "antenna": 43, "band": "x", "polarization": "r", "sample_rate": "4 * rate"},
    }
    (folder / "own.csv").write_text(HEADER_FIELDS + "".join(rows))
    (folder / "own.yaml").write_text(yaml.safe_dump(settings))


def simulate(folder: Path, bits: int, records: int) -> None:
    """Write a declaration, a config and one simulated tape."""
    folder.mkdir()
    write_declaration(folder, bits)
    tape = {"name": "t01.odr", "format": "own", "start": "1999-243T10:00:00", "spacecraft": 31, "antenna": 43}
    about = {"title": "Benchmark", "description": "A simulated tape.", "authors": ["dsn2pds"]}
    config = {
        "format_version": 1,
        "bundle": {"id": "benchmark", "release_date": "2026-01-01", **about},
        "context": {
            "investigations": [{"name": "Voyager", "type": "Mission"}],
            "targets": ["Jupiter"],
            "spacecraft": [{"number": 31, "code": "vg1", "name": "Voyager 1"}],
        },
        "formats": {"own": {"declaration": "own.yaml"}},
        "simulation": {"other_files": [tape | {"records": records}]},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    measure(*DSN2PDS, "simulate", folder / "config.yaml", "--out", folder / "raw")


def build(folder: Path, *options: str) -> Measurement:
    arguments = ("--raw", folder / "raw", "--out", folder / "out", "--cores", 2, *options)
    measured = measure(*DSN2PDS, "build", folder / "config.yaml", *arguments)
    shutil.rmtree(folder / "out")
    return measured


def compare(work: Path, title: str, repeats: int, *options: str) -> bool:
    """Build both tapes in turns, print the figures, and say whether they are within the limits."""
    runs: dict[int, list[Measurement]] = {8: [], 12: []}
    for _ in range(repeats):
        for bits, measured in runs.items():
            measured.append(build(work / str(bits), *options))
    best = {bits: min(measured, key=lambda run: run.seconds) for bits, measured in runs.items()}
    peak_mb = {bits: max(run.peak_mb for run in measured) for bits, measured in runs.items()}
    ratio = best[12].seconds / best[8].seconds
    print(title)
    for bits, run in best.items():
        processor = run.user_seconds + run.system_seconds
        print(f"  {bits:2} bits: {run.seconds:.1f} s, {processor:.1f} s of processor time, {peak_mb[bits]:.0f} MB")
    print(f"  12 bits over 8: {ratio:.2f}")
    return ratio <= MOST_RATIO and peak_mb[12] < MOST_MB


def run(work: Path, megabytes: int, repeats: int) -> None:
    records = megabytes * 10**6 // record_nbytes(12)
    for bits in (8, 12):
        simulate(work / str(bits), bits, records)
    print(f"{records:,} simulated records of {TURNS * len(CONVERTERS):,} samples; {megabytes} MB at 12 bits")
    passed = [compare(work, "build", repeats), compare(work, "build --no-validate", repeats, "--no-validate")]
    if not all(passed):
        sys.exit(f"12 bits took more than {MOST_RATIO} times as long as 8, or more than {MOST_MB} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--work", type=Path, help="A folder on the disk to measure. By default, the temporary folder.")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--megabytes", type=int, default=100, help="The size of the 12-bit tape.")
    given = parser.parse_args()
    use_two_cores()
    with tempfile.TemporaryDirectory(dir=given.work) as folder:
        run(Path(folder).absolute(), given.megabytes, given.repeats)

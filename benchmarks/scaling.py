"""Time and memory of builds, validation included, as simulated tapes grow longer and more numerous.

    python benchmarks/scaling.py [--work DIR]

Needs 11 GB of disk, for a 1 GB RSR file with its I/Q table.
"""

import argparse
import datetime as dt
import shutil
import tempfile
from pathlib import Path

import yaml

from dsn2pds.resources import CONFIGS
from measuring import DSN2PDS, Measurement, measure, use_two_cores

START = dt.datetime(1979, 3, 5)


def build(work: Path, tapes: int, records: int, rsr_records: int = 0) -> Measurement:
    config = yaml.load((CONFIGS / "demo.yaml").read_text(), yaml.BaseLoader)
    rsr = [each | {"records": rsr_records} for each in config["simulation"]["other_files"] if each["format"] == "rsr"]
    config |= {"ancillary_products": [], "simulation": {"antenna": 63, "other_files": rsr if rsr_records else []}}
    starts = (START + dt.timedelta(seconds=n * records / 50) for n in range(tapes))
    work.mkdir()
    rows = "".join(f"SM{n:04d},{start.isoformat()},{records}\n" for n, start in enumerate(starts))
    (work / config["tape_index"]).write_text(f"tape,start,records\n{rows}")
    return simulate_and_build(work, config)


def build_saturn(work: Path, tapes: int) -> Measurement:
    """Each tape has the 6,000 records, or 100 s, of a real one at X band."""
    config = yaml.load((CONFIGS / "voyager1_saturn.yaml").read_text(), yaml.BaseLoader)
    example = config["simulation"]["other_files"][0] | {"records": 6000}
    starts = (dt.datetime(1980, 11, 13) + dt.timedelta(seconds=100 * n) for n in range(tapes))
    config["simulation"]["other_files"] = [
        example | {"name": f"sim{n:03d}.odr", "start": start.isoformat()} for n, start in enumerate(starts)
    ]
    work.mkdir()
    return simulate_and_build(work, config)


def simulate_and_build(work: Path, config: dict) -> Measurement:
    (work / "config.yaml").write_text(yaml.safe_dump(config))
    measure(*DSN2PDS, "simulate", work / "config.yaml", "--out", work / "raw")
    result = measure(*DSN2PDS, "build", work / "config.yaml", "--raw", work / "raw", "--out", work / "out")
    shutil.rmtree(work)
    return result


def show_series(title: str, results: dict[int, Measurement]) -> None:
    """With linear growth, each further unit costs the same over the second step as over the first."""
    print(title)
    for size, result in results.items():
        print(f"  {size:>7,}: {result.seconds:6.1f} s, largest process {result.peak_mb:.0f} MB")
    (a, first), (b, second), (c, third) = ((size, result.seconds) for size, result in results.items())
    print(f"  cost of a unit, second step over first: {(third - second) / (c - b) / ((second - first) / (b - a)):.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--work", type=Path, help="Where to work. By default, the temporary folder.")
    use_two_cores()
    with tempfile.TemporaryDirectory(dir=parser.parse_args().work) as folder:
        trial = Path(folder, "trial")
        show_series("One REDR tape, by records", {n: build(trial, 1, n) for n in (10_000, 100_000, 200_000)})
        show_series("Tapes of 50 records, by number", {n: build(trial, n, 50) for n in (10, 250, 1000)})
        large = build(trial, 0, 0, rsr_records=122_000)
        print(f"A 1 GB RSR file, with its I/Q table: {large.seconds:.0f} s, largest process {large.peak_mb:.0f} MB")
        few, more = (each.user_seconds + each.system_seconds for each in (build_saturn(trial, n) for n in (2, 12)))
        print(f"One more Saturn tape: {(more - few) / 10:.1f} s of processor time")

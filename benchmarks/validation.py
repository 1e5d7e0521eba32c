"""Times `dsn2pds validate` on a bundle against md5sum of the same files, and against NASA's validate if installed.

    python benchmarks/validation.py BUNDLE [--schemas DIR] [--cores N] [--repeats N]

Both use the same number of processes. They run in turns, after one run that fills the page cache, and the best time
of each is kept. Start-up is included.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path

from dsn2pds.validation import find_bundle, schema_folder
from dsn2pds.validation.tools.java import ToolError
from dsn2pds.validation.tools.nasa import NasaRequest, run_validate
from dsn2pds.validation.workers import usable_cores


def time_md5sum(files: list[Path], cores: int) -> float:
    by_size = sorted(files, key=lambda path: path.stat().st_size)
    shares = [by_size[core::cores] for core in range(min(cores, len(files)))]
    start = time.perf_counter()
    processes = [subprocess.Popen(["md5sum", "--", *share], stdout=subprocess.DEVNULL) for share in shares]
    if any([process.wait() for process in processes]):  # noqa: C419 (wait for all of them)
        sys.exit("md5sum failed")
    return time.perf_counter() - start


def time_validate(bundle: Path, schemas: Path, cores: int) -> tuple[float, float, int]:
    """Seconds, the peak megabytes of its largest process, and the number of products."""
    options = ["--json", "--schemas", str(schemas), "--cores", str(cores)]
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "dsn2pds", "validate", bundle, *options], stdout=subprocess.PIPE)
    assert process.stdout
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit("the bundle must pass every check, or the time would not be that of a whole validation")
    return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), json.loads(output)["products"]


def time_nasa(bundle: Path, schemas: Path, products: int) -> float:
    start = time.perf_counter()
    if run_validate(NasaRequest(bundle, schemas)).products != products:
        raise ToolError("it did not check every product")
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("bundle", type=Path)
    parser.add_argument("--schemas", type=Path)
    parser.add_argument("--cores", type=int)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    bundle, schemas, cores = (
        find_bundle(arguments.bundle),
        schema_folder(arguments.schemas),
        usable_cores(arguments.cores),
    )

    files = [path for path in bundle.rglob("*") if path.is_file()]
    time_md5sum(files, cores)
    runs = [(time_md5sum(files, cores), *time_validate(bundle, schemas, cores)) for _ in range(arguments.repeats)]
    floors, times, peaks, products = zip(*runs, strict=True)
    gigabytes = sum(path.stat().st_size for path in files) / 1e9
    print(f"bundle            {products[0]} products, {len(files)} files, {gigabytes:.2f} GB; {cores} processes")
    print(f"md5sum            {min(floors):.2f} s")
    print(f"dsn2pds validate  {min(times):.2f} s = {min(times) / min(floors):.2f} x md5sum")
    print(f"peak memory       {max(peaks):.0f} MB in its largest process")
    try:
        nasa = time_nasa(bundle, schemas, products[0])
        print(f"NASA validate     {nasa:.2f} s = {nasa / min(times):.1f} x dsn2pds validate")
    except ToolError as error:
        print(f"NASA validate     not measured: {error}")


if __name__ == "__main__":
    main()

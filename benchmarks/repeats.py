"""Whether the search for repeated records grows in step with a tape's length, and the memory of a long restoration.

    python benchmarks/repeats.py [--work DIR]

Simulated REDR tapes of 50,000, 100,000 and 200,000 records are each surveyed and planned, in a process of their own.
Each is tried sound, with one sample pattern in all its records, and in two parts that overlap by a tenth. It fails if
four times the records take more than six times the processor time, or any run needs 400 MB. Needs 400 MB of disk.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from dsn2pds import times
from dsn2pds.config.model import Config
from dsn2pds.formats.redr import timing
from dsn2pds.formats.redr.fields import LAYOUT
from dsn2pds.simulation.signal import Downlink
from dsn2pds.simulation.tapes import REDR_RATE, Tape, redr_records
from dsn2pds.survey.raw_files import list_files, survey_file
from dsn2pds.survey.sorting import sort_files

LENGTHS = (50_000, 100_000, 200_000)
KINDS = ("sound", "equal samples", "overlapping parts")
MOST_GROWTH = 6
MOST_MB = 400
START = int(times.instant(1979, 64, 16))
RECORDS_A_BLOCK = 5000


def write_part(path: Path, first: int, stop: int, has_equal_samples: bool) -> None:
    """Write these slots of a tape. Its samples are plain noise, which is far quicker to make than a carrier."""
    model = redr_records(Tape(START, 31, 63, Downlink(START)), np.arange(1))
    with path.open("wb") as file:
        for start in range(first, stop, RECORDS_A_BLOCK):
            slots = np.arange(start, start + RECORDS_A_BLOCK)
            tags = timing.tag_fields(START + slots * timing.record_ns(REDR_RATE))
            records = LAYOUT.encode(model.repeat(len(slots), axis=0), tags)
            if not has_equal_samples:
                noise = np.random.default_rng(start).integers(-25, 25, (len(slots), 800), np.int8)
                LAYOUT.area(records, "samples")[:, ::2] = noise.view(np.uint8)
            file.write(records.tobytes())


def write_tape(folder: Path, kind: str, length: int) -> None:
    if kind == "overlapping parts":
        write_part(folder / "SM001A", 0, length * 6 // 10, has_equal_samples=False)
        write_part(folder / "SM001B", length // 2, length, has_equal_samples=False)
    else:
        write_part(folder / "SM001A", 0, length, has_equal_samples=kind == "equal samples")


def plan_and_print(folder: Path) -> None:
    """Print the processor seconds, the peak megabytes and the records of the one tape in a folder."""
    began = time.process_time()
    survey = sort_files(
        [survey_file(path) for path in list_files(folder)], Config.model_construct(), (), for_draft=True
    )
    seconds = time.process_time() - began
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    print(seconds, peak_mb, survey.recordings[0].contents.records)


def measure_tape(work: Path | None, kind: str, length: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory(dir=work) as folder:
        write_tape(Path(folder), kind, length)
        printed = subprocess.run([sys.executable, __file__, "--plan", folder], check=True, capture_output=True).stdout
    seconds, peak_mb, records = map(float, printed.split())
    if records != length:
        sys.exit(f"{kind}: {records:.0f} records were planned, not {length}")
    return seconds, peak_mb


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--work", type=Path)
    parser.add_argument("--plan", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.plan:
        plan_and_print(arguments.plan)
        return 0
    is_met = True
    for kind in KINDS:
        seconds, peaks = zip(*(measure_tape(arguments.work, kind, length) for length in LENGTHS), strict=True)
        growth = seconds[-1] / seconds[0]
        figures = ", ".join(f"{each:.2f}" for each in seconds)
        print(f"{kind}: {figures} s; {growth:.1f} times as long for 4 times the records; at most {max(peaks):.0f} MB")
        is_met &= growth <= MOST_GROWTH and max(peaks) < MOST_MB
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())

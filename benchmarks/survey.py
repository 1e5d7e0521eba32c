"""Times the survey of sound simulated files and of a compressed tar's members, and finds a long ODF's memory.

python benchmarks/survey.py [PIPELINE]

PIPELINE is the `pipeline` folder of another version, whose survey is then timed too. All times are processor times.
"""

import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import dsn2pds
from dsn2pds import files, times
from dsn2pds.formats import recognise
from dsn2pds.records.source import BLOCK_NBYTES, HEAD_NBYTES, Source, keep_freed_blocks
from dsn2pds.restore.reading import read_bytes
from dsn2pds.simulation.odf import odf_file
from dsn2pds.simulation.rsr import SimulatedReceiver, rsr_records
from dsn2pds.simulation.signal import Downlink
from dsn2pds.simulation.tapes import RECORD_MAKERS, Tape
from dsn2pds.simulation.tdf import tdf_file
from dsn2pds.survey.raw_files import part_of, survey_file, survey_members
from dsn2pds.survey.scanning import scan_file
from measuring import measure

START = int(times.instant(1980, 2))
TAPE = Tape(START, 31, 63, Downlink(START))
REPEATS = 5
SOUND_FILES = {
    "REDR": lambda: RECORD_MAKERS["redr"](TAPE, np.arange(20_000)),
    "REDR, short": lambda: RECORD_MAKERS["redr"](TAPE, np.arange(100)),
    "RSC-11-6": lambda: RECORD_MAKERS["rsc116"](
        Tape(START, 31, 63, Downlink(START), sample_rate=50_000), np.arange(5000)
    ),
    "RSR": lambda: rsr_records(SimulatedReceiver(START, 82, 25), np.arange(4000)),
    "TDF": lambda: tdf_file(START, 50_000, 82, 25),
    "ODF": lambda: odf_file(START, 50_000, 82, 25),
}
IN_A_FRESH_PROCESS = f"""
import pathlib, sys, time, timeit
try:
    from dsn2pds.survey.raw_files import survey_files
except ImportError:  # release 0.2
    from dsn2pds.restore.survey import survey as survey_files
look = lambda: survey_files([pathlib.Path(sys.argv[1])], {{}}, 1, lambda *_: None)
print(min(timeit.repeat(look, timer=time.process_time, number=1, repeat={REPEATS})) if look()[0].format else 0)
"""


def seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def without_containers(path: Path) -> None:
    """The least that a survey must do: recognise, sum and scan."""
    with Source(path) as source:
        found, md5 = recognise(source.read(0, HEAD_NBYTES)), files.new_md5()
        for offset in range(0, source.size(), BLOCK_NBYTES):
            md5.update(source.read(offset, BLOCK_NBYTES))
        if found:
            scan_file(found, source)


def seconds_in(pipeline: Path, path: Path) -> float:
    command = [sys.executable, "-c", IN_A_FRESH_PROCESS, str(path)]
    return float(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(pipeline)}, cwd=path.parent))


def time_survey(name: str, path: Path, other: Path | None) -> None:
    path.write_bytes(SOUND_FILES[name]().tobytes())
    pairs = [(seconds(lambda: survey_file(path)), seconds(lambda: without_containers(path))) for _ in range(REPEATS)]
    ours, least = np.min(pairs, axis=0)
    line = f"{name:12} {path.stat().st_size / 1e6:5.1f} MB {ours * 1e3:6.1f} ms: "
    line += f"{ours / least:.2f} x that without containers"
    if other and seconds_in(other, path):
        turns = [[seconds_in(each, path) for each in (Path(dsn2pds.__file__).parents[1], other)] for _ in range(3)]
        line += f", {np.divide(*np.min(turns, axis=0)):.2f} x the other's"
    print(line)


def time_members(folder: Path, count: int) -> float:
    """Surveys a tar.gz file, and reads its members in the worst order."""
    path, member = folder / f"{count}.tar.gz", folder / "member"
    member.write_bytes(SOUND_FILES["REDR, short"]().tobytes())
    with tarfile.open(path, "w:gz", compresslevel=1) as archive:
        for number in range(count):
            archive.add(member, f"VC{number}A")
    return seconds(lambda: [list(read_bytes(part_of(file))) for file in survey_members(path)[:0:-1]]) / count


def peak_mb_of_an_odf(path: Path, records: int) -> float:
    # Written by another process, as a child would start with this one's peak.
    write = f"from dsn2pds.simulation.odf import odf_file; odf_file({START}, {records}, 82, 25).tofile({str(path)!r})"
    subprocess.run([sys.executable, "-c", write], check=True)
    return measure(sys.executable, "-m", "dsn2pds", "inspect", path).peak_mb


def main() -> None:
    keep_freed_blocks()
    with tempfile.TemporaryDirectory() as folder:
        short, long = (peak_mb_of_an_odf(Path(folder, "raw"), records) for records in (800_000, 4_000_000))
        records = Path(folder, "raw").stat().st_size // 36
        print(f"An ODF of {records:,} records: {long:.0f} MB, {long / short:.2f} x a fifth of it")
        for name in SOUND_FILES:
            time_survey(name, Path(folder, "raw"), Path(sys.argv[1]).absolute() if sys.argv[1:] else None)
        few, many = (time_members(Path(folder), count) for count in (50, 500))
        print(f"A member of a tar.gz file: {few * 1e3:.1f} ms among 50, and {many / few:.2f} x that among 500")


if __name__ == "__main__":
    main()

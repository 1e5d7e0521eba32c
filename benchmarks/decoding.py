"""Times the decoders, each against its yardstick: TDF, TNF and RSR on simulated files, and ODF on a real one.

python benchmarks/decoding.py [ODF]

ODF must have its PDS3 label beside it. The default is the Cassini file among the outside reference files.
"""

import functools
import os
import sys
import tempfile
from pathlib import Path

import numpy as np

import dsn2pds
from dsn2pds import times
from dsn2pds.formats.tdf.format8 import LAYOUT
from dsn2pds.simulation.rsr import SimulatedReceiver, rsr_records
from dsn2pds.simulation.tdf import tdf_file
from dsn2pds.simulation.tnf import tnf_file
from measuring import DSN2PDS, best_time, measure

START = int(times.instant(2001, 2))
OUTSIDE = Path(os.environ.get("DSN2PDS_OUTSIDE") or Path(__file__).parents[2] / "shared" / "outside")
CASSINI_ODF = OUTSIDE / "real_files" / "cassini_2005" / "s15digs2005_283_0900x25mv1.odf"
TDF_RECORDS = 100_000
TNF_RECORDS, TNF_RECORDS_BUILT = 400_000, 2_000_000
PYTRK234_RECORDS_A_SECOND = 32_000
"""Measured once on two cores. JPL's reader is not on PyPI, so it is not run here."""
RSR_SAMPLES = 32_000_000


def time_tdf(path: Path) -> None:
    records = tdf_file(START, TDF_RECORDS, 82, 25)
    path.write_bytes(records.tobytes())
    plain = best_time(lambda: np.fromfile(path, ">u2").astype(np.int64)) / len(records)
    decoding = best_time(lambda: LAYOUT.decode(records)) / len(records)
    whole = best_time(lambda: dsn2pds.read(path).table("format8")) / len(records)
    print(f"TDF, all 150 items: reading a record into 144 integers takes {plain * 1e6:.2f} us")
    print(f"  the decoder              {decoding * 1e6:.2f} us: {decoding / plain:.1f} x that")
    print(f"  read(), with the survey  {whole * 1e6:.2f} us: {whole / plain:.1f} x that")


def time_odf(path: Path) -> None:
    import pdr

    count = len(dsn2pds.read(path).table("orbit_data")["time"])
    turns = [
        (
            best_time(lambda: pdr.read(path.with_suffix(".lbl"))["ODF3C_TABLE"], 1),
            best_time(lambda: dsn2pds.read(path).table("orbit_data")),
        )
        for _ in range(5)
    ]
    theirs, ours = np.min(turns, axis=0)
    print(f"ODF, {count:,} orbit data records: pdr {pdr.__version__} reads {count / theirs:,.0f} a second")
    print(f"  read(), with the survey  {count / ours:,.0f} a second: {theirs / ours:.0f} x its speed")


def time_tnf(path: Path) -> None:
    with path.open("wb") as file:
        file.writelines(tnf_file(START, TNF_RECORDS, 82, 25, data_types=[16]))
    ours = TNF_RECORDS / best_time(lambda: dsn2pds.read(path).table("type16"))
    print(f"TNF, {TNF_RECORDS:,} records of type 16: read(), with the survey, {ours:,.0f} a second")
    print(f"  {ours / PYTRK234_RECORDS_A_SECOND:.0f} x the {PYTRK234_RECORDS_A_SECOND:,} a second of PyTrk234")


def build_large_tnf(folder: Path) -> None:
    (folder / "raw").mkdir()
    with (folder / "raw" / "simulated.234").open("wb") as file:
        file.writelines(tnf_file(START, TNF_RECORDS_BUILT, 82, 25))
    measure(*DSN2PDS, "init", folder / "raw", "--out", folder / "tnf.yaml")
    built = measure(*DSN2PDS, "build", folder / "tnf.yaml", "--raw", folder / "raw", "--out", folder / "out")
    seconds = built.user_seconds + built.system_seconds
    print(f"TNF, {TNF_RECORDS_BUILT:,} interleaved records: built in {built.peak_mb:.0f} MB and {seconds:.0f} s of CPU")


def time_rsr(path: Path, bits: int) -> None:
    receiver = SimulatedReceiver(START, 82, 25, bits, sample_rate=16_000, records_a_second=2)
    with path.open("wb") as file:
        for slots in np.arange(RSR_SAMPLES // 8000).reshape(-1, 100):
            file.write(rsr_records(receiver, slots).tobytes())
    ours = best_time(lambda: dsn2pds.read(path).samples())
    # The file's bytes as an array of as many complex64 values as it has samples.
    plain = best_time(functools.partial(read_as_complex, path, bits))
    print(
        f"RSR, {bits:2} bits: {ours * 1e9 / RSR_SAMPLES:.1f} ns a sample = {ours / plain:.1f} x "
        "reading it into complex64"
    )


def read_as_complex(path: Path, bits: int) -> object:
    stored = np.fromfile(path, ">i4" if bits == 16 else ">i2" if bits == 8 else "i1")
    return (
        stored[:, None].repeat(max(4 // bits, 1), axis=1).astype(np.complex64)
        if bits < 4
        else stored.astype(np.complex64)
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        build_large_tnf(Path(folder))  # first, as a child's peak counts what this process holds
    odf = Path(sys.argv[1]) if sys.argv[1:] else CASSINI_ODF
    if odf.is_file():
        time_odf(odf)
    else:
        print(f"ODF: not timed, as there is no {odf}; name one, or set DSN2PDS_OUTSIDE")
    with tempfile.TemporaryDirectory() as folder:
        time_tdf(Path(folder, "simulated.tdf"))
        time_tnf(Path(folder, "simulated.234"))
        for width in (16, 8, 4, 2, 1):
            time_rsr(Path(folder, "simulated.rsr"), width)

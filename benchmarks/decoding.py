"""Times the TDF and RSR decoders on simulated files, each against its yardstick.

python benchmarks/decoding.py
"""

import functools
import tempfile
from pathlib import Path

import bitstring
import numpy as np

import dsn2pds
from dsn2pds import times
from dsn2pds.formats.tdf.format8 import LAYOUT
from dsn2pds.simulation.rsr import Receiver, rsr_records
from dsn2pds.simulation.tdf import tdf_file
from measuring import best_time

START = int(times.instant(2001, 2))
TDF_RECORDS, BITSTRING_RECORDS = 100_000, 5000
RSR_SAMPLES = 32_000_000


def time_tdf(path: Path) -> None:
    records = tdf_file(START, TDF_RECORDS, 82, 25)
    path.write_bytes(records.tobytes())
    form = ",".join(f"{'int' if field.kind == 'signed' else 'uint'}:{field.bits}" for field in LAYOUT.fields.values())
    some = [record.tobytes() for record in records[2 : 2 + BITSTRING_RECORDS]]
    theirs = best_time(lambda: [bitstring.Bits(record).unpack(form) for record in some], 3) / len(some)
    decoding = best_time(lambda: LAYOUT.decode(records)) / len(records)
    whole = best_time(lambda: dsn2pds.read(path).table("format8")) / len(records)
    print(f"TDF, all 150 items: bitstring {bitstring.__version__} takes {theirs * 1e6:.0f} us a record")
    print(f"  the decoder              {decoding * 1e6:.2f} us: {theirs / decoding:.0f} x its speed")
    print(f"  read(), with the survey  {whole * 1e6:.2f} us: {theirs / whole:.0f} x its speed")


def time_rsr(path: Path, bits: int) -> None:
    receiver = Receiver(START, 82, 25, bits, sample_rate=16_000, records_a_second=2)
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
        time_tdf(Path(folder, "simulated.tdf"))
        for width in (16, 8, 4, 2, 1):
            time_rsr(Path(folder, "simulated.rsr"), width)

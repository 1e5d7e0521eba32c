"""Prints a digest of all that the API reads in the raw files of a release's archive. It runs under any release."""

import hashlib
import json
import sys
from pathlib import Path

import dsn2pds

SETTINGS = {
    "VC001A.gz": {},
    "sm901.odr": {"year": 1979, "antenna": 43, "band": "s", "polarization": "r", "sample_rate": 50_000},
    "orbit.odf": {},
    "tdf01330_records1-4.tdf": {},
    "5336021a_first704.rsr": {},
    "sm902.odr": {"year": 1979},
    "navigation.tnf": {},
    "open_loop.olr": {},
    "own01.dat": {"year": 1979, "declaration": "mytape.yaml"},
}


def digest(array):
    # d1e8c6f left the padding on text, so that no comparison matched it. That wrong result is no promise.
    values = [each.strip(" ") if isinstance(each, str) else each for each in array.tolist()]
    return f"{array.dtype.kind} {len(array)} {hashlib.md5(repr(values).encode()).hexdigest()[:8]}"


def api_values(raw):
    values = {}
    for name, settings in SETTINGS.items():
        if not (raw / name).exists():
            continue
        declaration = {"declaration": raw.parent / settings["declaration"]} if "declaration" in settings else {}
        file = dsn2pds.read(raw / name, **settings | declaration)
        values[name] = [file.format, file.undone, file.dlf_files, file.bands, bool(file.problems)]
        for table in file.tables:
            for exact in (False, True):
                for column, array in file.table(table, exact=exact).items():
                    values[f"{name} {table} {column} {exact=}"] = digest(array)
        for band in file.bands:
            values[f"{name} {band} sample_rate"] = file.sample_rate(band)
            for method in ("samples", "sample_times", "sky_frequency"):
                values[f"{name} {band} {method}"] = digest(getattr(file, method)(band))
    return values


if __name__ == "__main__":
    print(json.dumps(api_values(Path(sys.argv[1])), indent=0))

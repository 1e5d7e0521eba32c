"""Declarations, and simulated tapes for them that are packed without the program's own encoder."""

import datetime as dt
import struct

import numpy as np
import yaml

from dsn2pds.config.model import Config
from dsn2pds.formats import including
from dsn2pds.formats.declared.declaration import read_declaration
from dsn2pds.survey.raw_files import survey_file
from dsn2pds.survey.sorting import sort_files
from support import small_config, write_files

# Four receivers of 16 bits on two antennas, little-endian, with the header after the samples.
FOUR_FIELDS = """\
name,byte_offset,bits,type,repeat,scale,unit,constant
s_42,0,16,signed,33
x_42_a,2,16,signed,33
x_43_a,4,16,signed,33
s_43,6,16,signed,33
x_42_b,8,16,signed,33
x_43_b,10,16,signed,33
sync,396,32,text,,,,TAPE
count,400,8
year,401,8,bcd
day,402,16,bcd
hour,404,8,bcd
minute,405,8,bcd
second,406,16,bcd,,0.01,s
spacecraft,408,16
gain,410,32,float,,,dB
flag,414,8
rest,415,40,spare
"""
FOUR = {
    "title": "Four receivers",
    "byte_order": "little",
    "record_bytes": 420,
    "spacecraft": "spacecraft",
    "number": "count",
    "time": {name: name for name in ("year", "day", "hour", "minute", "second")},
    "receivers": [
        {"samples": "s_42", "antenna": 42, "band": "S", "polarization": "RCP", "sample_rate": 330},
        {"samples": ["x_42_a", "x_42_b"], "antenna": 42, "band": "X", "polarization": "r", "sample_rate": 660},
        {"samples": "s_43", "antenna": 43, "band": "S", "polarization": "r"},
        {"samples": ["x_43_a", "x_43_b"], "antenna": 43, "band": "X", "polarization": "r"},
    ],
    "replacement": {"fill": -1, "mark": {"flag": 9}},
}
FOUR_NBYTES = 420
START = dt.datetime(1986, 1, 24, 23, 59, 50)


def declare(folder, settings, fields, name="own"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.csv").write_text(fields)
    (folder / f"{name}.yaml").write_text(yaml.safe_dump({"fields": f"{name}.csv", **settings}, sort_keys=False))
    return folder / f"{name}.yaml"


def bcd(number):
    return int(str(number), 16)


def four_samples(slot):
    return np.random.default_rng(slot).integers(-30_000, 30_000, (33, 6)).astype("<i2")


def four_record(slot, start=START, replaced=False, milliseconds=100):
    """Ten a second. The count passes 255 at slot 56."""
    at = start + dt.timedelta(milliseconds=milliseconds * slot)
    tag = (at.year % 100, at.timetuple().tm_yday, at.hour, at.minute, at.second * 100 + at.microsecond // 10_000)
    header = struct.pack("<4sBBHBBHHfB5x", b"TAPE", (200 + slot) % 256, *map(bcd, tag), 31, 1.5, 9 if replaced else 0)
    return (b"\xff" * 396 if replaced else four_samples(slot).tobytes()) + header


def four_tape(slots, start=START):
    return b"".join(four_record(slot, start) for slot in slots)


# One receiver, with room for a number and for times of many kinds. A declaration picks among them.
CLOCKS_FIELDS = """\
name,bit_offset,bits,type,repeat,scale,unit,constant
sync,0,16,,,,,0xEB90
valid,16,1
mark,17,7
count,24,16,bcd
year,40,16
month,56,8
date,64,8
day,72,16
whole_seconds,88,32
fraction,120,16,,,,ms
seconds,136,64,float
since_1950,200,32
rate,232,16,,,0.5,kHz
sample,248,8,,250
"""
CLOCKS_NBYTES = 281


def clocks(**changes):
    receiver = {"samples": "sample", "antenna": 63, "band": "x", "polarization": "l", "sample_rate": "rate"}
    usual = {"title": "Clocks", "record_bytes": 281, "spacecraft": 31, "receivers": [receiver]}
    return usual | {"replacement": {"fill": 128, "mark": "mark"}} | changes


def clocks_record(slot, start=START, milliseconds=250):
    """Four a second, of which the first is flagged valid. The count goes from 9999 to 1 at slot 10."""
    at = start + dt.timedelta(milliseconds=milliseconds * slot)
    seconds = (at - at.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()
    header = struct.pack(
        ">HBHHBBHIHdIH",
        *(0xEB90, 0 if at.microsecond else 128, bcd((9989 + slot) % 9999 + 1)),
        *(at.year, at.month, at.day, at.timetuple().tm_yday, int(seconds), at.microsecond // 1000, seconds),
        *(int((at - dt.datetime(1950, 1, 1)).total_seconds()), 2),
    )
    return header + np.random.default_rng(slot).integers(60, 200, 250, np.uint8).tobytes()


def clocks_tape(slots, start=START):
    return b"".join(clocks_record(slot, start) for slot in slots)


def surveyed(folder, settings, fields, files, **given):
    """The one recording that these files make."""
    declaration = read_declaration(declare(folder, settings, fields))
    config = Config.model_validate(small_config(formats={"own": given}))
    write_files(folder, files)
    with including([declaration]):
        survey = sort_files([survey_file(folder / name) for name in files], config, for_draft=True)
    assert (survey.failures, len(survey.recordings)) == ([], 1)
    return survey.recordings[0]


def parkes_record(slot, signals=0):
    """RSC-11-9P, with a valid time in every twentieth record."""
    opening = (1 if slot % 20 else 0x81, 20, slot + 1, 2045, 32, 43, 24 << 23 | 84101 + slot // 20, b"SIMU")
    header = struct.pack(">BBHHBBI4s12xHB25x", *opening, 20_000, signals)
    return header + np.random.default_rng(slot).integers(90, 170, 4000, np.uint8).tobytes() + bytes(34)

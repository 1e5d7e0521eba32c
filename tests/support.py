"""Shared by the tests: running the program, and making small inputs without its own encoder."""

import datetime as dt
import hashlib
import json
import random
import struct
import sys
from pathlib import Path

import yaml
from lxml import etree

from dsn2pds.resources import CONFIGS
from warm_parent import run_module

SAMPLES = Path(__file__).parent / "samples"
REAL_RECORD = (SAMPLES / "vc134_record1.odr").read_bytes()
RECORD_NBYTES = 1692
START = dt.datetime(1979, 3, 5, 16, 3)
PROGRAM = [sys.executable, "-m", "dsn2pds"]
NAMESPACE = {None: "http://pds.nasa.gov/pds4/pds/v1"}


def run(*arguments, status=0, **options):
    """Runs dsn2pds as a user would, and gives all that it printed."""
    done = run_module("dsn2pds", *arguments, **options)
    output = done.stdout + done.stderr
    assert "Traceback" not in output
    assert done.returncode in (status if isinstance(status, tuple) else (status,)), output
    return output


def binary_digits(data):
    return "".join(f"{byte:08b}" for byte in data)


def integer_of(digits, signed):
    return int(digits, 2) - (2 ** len(digits) if signed and digits[0] == "1" else 0)


def two_part(millionths):
    return b"".join(part.to_bytes(3) for part in divmod(millionths, 10_000_000))


def redr_record(slot, start=START, flag=0, frequency=None, count=None):
    """The real record, with a simulated time tag and samples, put together by the byte numbers of the format note."""
    when = start + dt.timedelta(milliseconds=20 * slot)
    record = bytearray(REAL_RECORD)
    tag = (
        when.year % 100,
        when.timetuple().tm_yday,
        when.hour,
        when.minute,
        when.second * 100 + when.microsecond // 10_000,
    )
    record[:8] = struct.pack(">BHBBHB", *tag, flag)
    record[12:1612:2] = random.Random(when.isoformat()).randbytes(800)
    record[1688:] = b"SIMU"
    for offset, value in ((1618, frequency), (1624, count)):
        if value is not None:
            record[offset : offset + 6] = two_part(value)
    return bytes(record)


def redr_tape(slots, start=START):
    return b"".join(redr_record(slot, start) for slot in (range(slots) if isinstance(slots, int) else slots))


def later(seconds):
    return START + dt.timedelta(seconds=seconds)


def split_records(data, nbytes=RECORD_NBYTES):
    return [data[start : start + nbytes] for start in range(0, len(data), nbytes)]


def write_files(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder


def small_config(bundle=None, **settings):
    """Voyager 1's settings, under another bundle id and with no index or ancillary products."""
    config = yaml.load((CONFIGS / "voyager1_jupiter.yaml").read_text(), yaml.BaseLoader)
    for key in ("tape_index", "index_settings", "ancillary_products", "simulation"):
        del config[key]
    config["bundle"] |= {"id": "trial", **(bundle or {})}
    return config | settings


class Project:
    """A raw folder, a config and an output folder."""

    def __init__(self, folder, files, **settings):
        self.folder, self.raw, self.out, self.config = folder, folder / "raw", folder / "out", folder / "my.yaml"
        self.raw.mkdir(parents=True, exist_ok=True)
        write_files(self.raw, files)
        self.configure(**settings)

    def configure(self, **settings):
        self.config.write_text(yaml.safe_dump(small_config(**settings), allow_unicode=True), "utf-8")

    def arguments(self, *more):
        return ["build", str(self.config), "--raw", str(self.raw), "--out", str(self.out), *map(str, more)]

    def build(self, *more, status=0, validate=False):
        return run(*self.arguments(*([] if validate else ["--no-validate"]), *more), status=status)

    @property
    def bundle(self):
        return self.out / "trial"

    @property
    def report(self):
        return read_report(self.bundle)


def read_report(bundle):
    return json.loads((bundle.with_name(f"{bundle.name}_report") / "report.json").read_text())


def checksums(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): hashlib.md5(path.read_bytes()).hexdigest() for path in files}


def modified(folder):
    return {
        path.relative_to(folder).as_posix(): path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()
    }


def label_texts(path, name):
    return [each.text for each in etree.parse(path).iterfind(f".//{name}", NAMESPACE)]


def assert_valid(bundle, schemas):
    """No error, no warning and nothing unchecked."""
    report = json.loads(run("validate", bundle, "--json", "--schemas", schemas))
    assert (report["verdict"], report["findings"]) == ("pass", [])


def read_with_pds4_tools(label):
    """The tables of a label, by their local identifiers, as an independent reader sees them."""
    import pds4_tools

    structures = pds4_tools.read(str(label), quiet=True, lazy_load=False)
    return {each.id: each for each in structures if each.is_table()}


def pdf_text(path):
    import pikepdf

    with pikepdf.open(path) as pdf:
        shown = (operands[0] for operands, _ in pikepdf.parse_content_stream(pdf.pages[0], "TJ"))
        lines = (b"".join(bytes(part) for part in parts if isinstance(part, pikepdf.String)) for parts in shown)
        return "\n".join(line.decode("utf-16-be") for line in lines)

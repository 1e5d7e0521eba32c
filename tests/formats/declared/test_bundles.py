"""Declared tapes as a user builds them."""

import csv
import json
from decimal import Decimal

import numpy as np
import pytest
import yaml

import dsn2pds
from declared_tapes import FOUR, FOUR_FIELDS, bcd, declare, four_samples, four_tape, parkes_record
from rsc116_records import SETTINGS, rsc116_tape
from support import (
    Project,
    assert_valid,
    label_texts,
    read_with_pds4_tools,
    redr_tape,
    run,
    write_files,
)

OWN = {"own": {"declaration": "own.yaml"}}


def test_four_receivers_from_init_to_a_changed_declaration(tmp_path, schemas):
    project = Project(tmp_path, {"T01A": four_tape(range(20)), "T01B": four_tape(range(23, 70))})
    receivers = [{key: value for key, value in each.items() if key != "polarization"} for each in FOUR["receivers"]]
    path = declare(tmp_path / "formats", FOUR | {"receivers": receivers}, FOUR_FIELDS)
    assert "polarization_1" in run("init", project.raw, "--out", project.config, "--declaration", path, "--force")
    config = yaml.safe_load(project.config.read_text())
    assert config["formats"]["own"] == {"declaration": "formats/own.yaml"} | {f"polarization_{n}": None for n in "1234"}

    project.configure(formats={"own": {"declaration": "formats/own.yaml", "polarization": "rcp"}})
    project.build("--cores", 1)
    assert_valid(project.bundle, schemas)
    tables = read_with_pds4_tools(project.bundle / "data" / "vg1j_40mr_1986024t235950.xml")
    stored = np.concatenate([four_samples(slot) for slot in range(70)])
    stored[20 * 33 : 23 * 33] = -1
    assert tables["x43r_samples"]["sample"].ravel().tolist() == stored[:, [2, 5]].ravel().tolist()
    assert tables["records"]["s_43"].ravel().tolist() == stored[:, 3].tolist()
    assert np.flatnonzero(tables["headers"]["fabricated"]).tolist() == [20, 21, 22]
    names = [f"vg1j_{receiver}r_1986024t235950" for receiver in ("42s", "42x", "43s", "43x")]
    assert sorted(each.stem for each in project.bundle.glob("data/*.tab")) == names
    assert sorted(each.stem for each in project.bundle.glob("browse/*.pdf")) == names

    path.with_suffix(".csv").write_text(FOUR_FIELDS.replace("float,,,dB", "float,,2,dB"))
    project.build("--cores", 1, "--", "trial/data/vg1j_40mr_1986024t235950.hdr")
    assert "3.0000000000000000E+00" in next(project.bundle.glob("data/*.hdr")).read_text()
    path.with_suffix(".csv").write_text(FOUR_FIELDS.replace("TAPE", "REEL"))
    assert "is 'TAPE', not the constant 'REEL'" in project.build(status=2)


def test_a_declared_tape_is_simulated_and_called_so(tmp_path):
    declare(tmp_path, FOUR, FOUR_FIELDS)
    (tmp_path / "index.csv").write_text("tape,start,records\nT01,1986-024T12:00:00,300\n")
    simulation = {"format": "own", "lost_records": {"T01": [7]}}
    project = Project(tmp_path, {}, formats=OWN, tape_index="index.csv", simulation=simulation)
    for _ in range(2):
        run("simulate", project.config, "--out", project.raw)
    facts = json.loads(run("inspect", project.raw / "T01B", "--json", "--declaration", tmp_path / "own.yaml"))
    assert (facts["simulated"], facts["records"], facts["start"]) == (True, 293, "1986-024T12:00:00.700")
    assert (facts["antennas"], facts["problems"]) == ([42, 43], [])


REDR_FIELDS = """\
name,byte_offset,bytes,type,repeat,scale,constant
year,0,1
day,1,2
hour,3,1
minute,4,1
second,5,2,,,0.01
flag,7,1
rate,8,4,,,,10000
s,12,1,signed,200
pad_0,13,1,spare,200
x_1,14,1,signed,200
pad_1,15,1,spare,200
x_2,16,1,signed,200
pad_2,17,1,spare,200
x_3,18,1,signed,200
pad_3,19,1,spare,200
trailer,1612,80,spare
"""
REDR = {
    "title": "REDR",
    "record_bytes": 1692,
    "spacecraft": 31,
    "time": {name: name for name in ("year", "day", "hour", "minute", "second")},
    "receivers": [
        {"samples": "s", "antenna": 63, "band": "s", "polarization": "r", "sample_rate": "rate"},
        {"samples": "x_1, x_2, x_3", "antenna": 63, "band": "x", "polarization": "r"},
    ],
    "replacement": {"fill": 0, "mark": {"flag": 2}},
}
RSC116_FIELDS = """\
name,bit_offset,bits,type,repeat,scale,constant
valid,0,1
flags,1,15,spare
count,16,16
length,32,16,,,,2528
spacecraft,48,8
other,56,24,spare
day,80,12,bcd
hour,92,8,bcd
minute,100,8,bcd
second,108,8,bcd
microsecond,116,20
more,136,200,spare
mark,336,16
rest,352,96,spare
sample,448,8,,5000
"""
RSC116 = {
    "title": "RSC-11-6",
    "record_bytes": 5056,
    "spacecraft": "spacecraft",
    "number": "count",
    "time": {name: name for name in ("day", "hour", "minute", "second", "microsecond", "valid")},
    "receivers": {"samples": "sample"},
    "replacement": {"fill": 127, "mark": {"mark": "0x0101"}},
}


def test_declaring_the_built_in_tapes_gives_their_sample_tables(tmp_path):
    files = {"T01A": redr_tape([0, 1, 2, 4, 5]), "T02A": rsc116_tape([*range(8), *range(10, 14)])}
    built_in = Project(tmp_path / "built_in", files, formats={"redr": {"polarization": "r"}, "rsc116": SETTINGS})
    formats = {"one": {"declaration": "one.yaml"}, "two": {"declaration": "two.yaml", **SETTINGS}}
    declared = Project(tmp_path / "declared", files, formats=formats)
    declare(declared.folder, REDR, REDR_FIELDS, "one")
    declare(declared.folder, RSC116, RSC116_FIELDS, "two")
    tables = []
    for project in (built_in, declared):
        project.build("--cores", 1)
        tables.append({path.name: path.read_bytes() for path in project.bundle.glob("data/*.tab")})
    assert len(tables[0]) == 3
    assert tables[0] == tables[1]
    assert all("fabricated" in path.read_text() for path in declared.bundle.glob("data/*.txt"))


def test_an_older_config_passes_over_a_parkes_tape_and_init_asks_for_its_year(tmp_path):
    project = Project(tmp_path, {"T01A": redr_tape(3), "UL0001": b"".join(map(parkes_record, range(3)))})
    assert "give it under formats.rsc119p" in " ".join(project.build("--cores", 1).split())
    assert len(list(project.bundle.glob("data/*.odr"))) == 1
    assert "before you build: under formats.rsc119p" in run("init", project.raw, "--out", tmp_path / "new.yaml")


def test_a_tape_of_four_signals_is_not_taken_for_a_parkes_tape(tmp_path):
    (tmp_path / "t").write_bytes(b"".join(parkes_record(slot, signals=0b00011011) for slot in range(3)))
    assert "signal_to_adc_2 is 1, but RSC-11-9P requires 0" in run("inspect", tmp_path / "t", status=2)


def test_a_parkes_replacement_has_samples_of_127_no_time_and_our_mark(tmp_path):
    write_files(tmp_path / "raw", {"UL0001": b"".join(map(parkes_record, [*range(20), 21, 22]))})
    run("build", "voyager2_uranus_parkes", "--raw", tmp_path / "raw", "--out", tmp_path, "--cores", 1, "--no-validate")
    data = tmp_path / "voyager2_rss_uranus_49xr_raw" / "data"
    record = (data / "ul0001x.odr").read_bytes()[20 * 4090 : 21 * 4090]
    assert (record[0] >> 7, record[2:4], record[46:48], record[56:4056]) == (0, b"\0\x15", b"\1\0", b"\x7f" * 4000)
    assert "convention is this archive's own" in " ".join(label_texts(next(data.glob("vg2u*.xml")), "description"))


# The widths of the author's columns 2 to 45 in the record, in bits; a negative one stands for bits that he leaves out.
_WIDTHS = [1, 1, 1, 1, 4, 8, 16, 16, 8, 8, 9, -6, 17, 32, *[1] * 8, 56, -8, 24, 16, 2, 2, 2, 2, 8, 48, 48, 4, 4, 4, 4]
_WIDTHS += [16, 16, 8, -8, 16, 1, 3, 1, 1, 2, -8]
_LEFT_OUT = ("time", "fabricated", "zeroes_1", "zeroes_2", "replacement_mark", "counter_20_value_2")


def header_of(row):
    # The author prints the rate 1e5 too large, which makes it the mantissa's digits.
    rate = bcd(abs(int(Decimal(row[23])))) << 4 | ("-" not in row[23])
    special = {13: int.from_bytes(row[13].encode()), 22: int(row[22].replace(".", ""), 16), 23: rate}
    values = iter(special[n] if n in special else int(Decimal(row[n])) for n in range(1, 45))
    bits = "".join(f"{next(values):0{width}b}" if width > 0 else "0" * -width for width in _WIDTHS)
    return int(bits, 2).to_bytes(56)


@pytest.fixture(scope="module")
def authors_rows(outside):
    with (outside / "uranus_product" / "vg2u_49xr_1986024t232141.hdr").open() as stream:
        return list(csv.reader(stream))


def test_the_headers_of_a_whole_real_tape_equal_the_authors(tmp_path, authors_rows):
    samples = np.random.default_rng(0).integers(90, 170, (len(authors_rows), 4034), np.uint8)
    tape = b"".join(header_of(row) + each.tobytes() for row, each in zip(authors_rows, samples, strict=True))
    write_files(tmp_path / "raw", {"UL0323.DAT": tape})
    product = "voyager2_rss_uranus_49xr_raw/data/vg2u_49xr_1986024t232141"
    arguments = ["--raw", tmp_path / "raw", "--out", tmp_path, "--cores", 1, "--", f"{product}.hdr", f"{product}.txt"]
    run("build", "voyager2_uranus_parkes", *arguments)
    names = (tmp_path / f"{product}.txt").read_text().splitlines()[0].split(",")
    lines = (tmp_path / f"{product}.hdr").read_text().splitlines()
    for line, theirs in zip(lines, authors_rows, strict=True):
        ours = {name: cell for name, cell in zip(names, line.split(","), strict=True) if name not in _LEFT_OUT}
        exponent, sign = int(ours.pop("poca_rate_exponent")), 2 * int(ours.pop("poca_rate_sign")) - 1
        ours["poca_rate_mantissa"] = sign * Decimal(ours["poca_rate_mantissa"]).scaleb(exponent + 5)
        for name in ("cumulative_phase_counter_1", "cumulative_phase_counter_2"):
            ours[name] = 256 * Decimal(ours[name])
        assert ours.pop("predict_set_id") == theirs[13]
        assert list(map(Decimal, ours.values()))[:44] == list(map(Decimal, theirs[:13] + theirs[14:]))
    opened = dsn2pds.read(tmp_path / "raw" / "UL0323.DAT", year=1986)
    assert (opened.problems, opened.sample_rate(), opened.header["poca_frequency"][0]) == ([], 80_000, 45796589.47776)
    assert opened.header["time"][-20] == np.datetime64("1986-01-24T23:28:20")

"""The real REDR record, against the format notes and their errata."""

import gzip
import json
from decimal import Decimal

import numpy as np
import pytest

import dsn2pds
from support import REAL_RECORD, SAMPLES, redr_record, redr_tape, run

REAL = SAMPLES / "vc134_record1.odr"


def test_header_and_trailer():
    header = {name: column[0] for name, column in dsn2pds.read(REAL).table("headers", exact=True).items()}
    expected = {"time": np.datetime64("1979-03-05T16:03:00"), "validity_flag": 0, "sample_rate": 10000}
    expected |= {f"ad{n + 1}_receiver": value for n, value in enumerate((0, 1, 1, 1))}
    expected |= {f"receiver{n + 1}_band": value for n, value in enumerate((1, 2, 0, 0))}
    expected |= {f"receiver{n + 1}_filter": value for n, value in enumerate((6, 6, 0, 0))}
    expected |= dict.fromkeys(("commanded_frequency", "ramp_start_frequency"), Decimal("41556571.224500"))
    expected |= {"synthesizer_count": Decimal("102408777.242187"), "sweep_rate": Decimal("0.10450")}
    expected |= {"time_offset": 5460, "sample_size": 8, "spacecraft": 31, "antenna": 63, "predict_set": "VG13"}
    for prefix, parts in (("creation", (79, 114, 17, 22, 42)), ("start", (79, 64, 16, 3, 0)), ("stop", (0,) * 5)):
        expected |= {
            f"{prefix}_{n}": v for n, v in zip(("year", "day", "hour", "minute", "second"), parts, strict=True)
        }
    # 0x75 is the pattern that Table 2 marks as expected.
    expected |= dict.fromkeys(("poca_sweep", "poca_track", "synthesizer_lock", "synthesizer_power", "poca_ready"), 1)
    expected |= dict.fromkeys(("poca_acquisition", "poca_limit_enable", "poca_manual"), 0)
    assert {name: header[name] for name in expected} == expected


def test_samples():
    tape = dsn2pds.read(REAL)
    s_band, x_band = tape.samples("S"), tape.samples("x")
    assert s_band[:5].tolist() == [-36, -2, 13, -17, -36]
    assert x_band[:12].tolist() == [-36, -16, 2, -48, -39, -10, -20, -59, -33, -8, -11, -28]
    assert (len(s_band), s_band.mean(), len(x_band), x_band.mean()) == (200, -8.455, 600, -10.86)


def test_sample_times_are_late_by_a_second_an_interval_and_the_offset():
    tape = dsn2pds.read(REAL)
    first = np.datetime64("1979-03-05T16:03:01.000105460")
    assert (tape.sample_times("S")[[0, 199]] - first).astype(int).tolist() == [0, 19_900_000]
    assert (tape.sample_times("X")[:4] - first).astype(int).tolist() == [0, 33_333, 66_667, 100_000]


def test_sky_frequencies_of_the_two_carriers_are_as_3_to_11():
    tape = dsn2pds.read(REAL)
    s_band, x_band = tape.sky_frequency("S", 2186.7)[0], tape.sky_frequency("X", 8011.9)[0]
    assert s_band == pytest.approx(48 * 41556571.2245 + 3e8 + 2186.7, abs=1e-4)
    assert x_band * 3 / 11 == pytest.approx(s_band, abs=3)


def test_the_estimator_finds_both_real_carriers():
    tape = dsn2pds.read(REAL)
    for band, expected in (("S", 2186.7), ("X", 8011.9)):
        assert dsn2pds.measure_carrier(tape.samples(band), tape.sample_rate(band)).frequency_hz == pytest.approx(
            expected, abs=5
        )


def test_reading_fabricates_nothing_and_names_the_damage(tmp_path):
    (tmp_path / "t").write_bytes(gzip.compress(redr_tape(2) + bytes(1692) + redr_record(3)))
    tape = dsn2pds.read(tmp_path / "t")
    assert tape.header["record_number"].tolist() == [1, 2, 4]
    assert len(tape.problems) == 1 and tape.problems[0].startswith("record 3 ")


def test_inspect():
    summary = json.loads(run("inspect", REAL, "--json"))
    assert (summary["format"], summary["records"], summary["start"]) == ("REDR", 1, "1979-064T16:03:00.000")
    text = run("inspect", REAL, "--record", 1)
    assert "41556571.224500 Hz" in text and "S-band samples: -36 -2 13 -17 -36" in text
    record = json.loads(run("inspect", REAL, "--record", 1, "--json"), parse_float=Decimal)
    assert record["tables"]["headers"]["synthesizer_count"]["value"] == Decimal("102408777.242187")
    assert "has no record 2" in run("inspect", REAL, "--record", 2, status=2)


@pytest.mark.parametrize(
    ("data", "cause"), [(b"", "is empty"), (b"hello", "no readable"), (REAL_RECORD[:-1], "no readable")]
)
def test_what_is_not_a_tape_is_refused_by_name(tmp_path, data, cause):
    (tmp_path / "VC001A").write_bytes(data)
    with pytest.raises(dsn2pds.InputError, match=f"VC001A.*{cause}"):
        dsn2pds.read(tmp_path / "VC001A")


def test_the_public_api_is_what_the_docs_promise():
    assert sorted(dsn2pds.__all__) == ["Carrier", "InputError", "RawFile", "SNAKEFILE", "measure_carrier", "read"]
    members = {name for name in vars(dsn2pds.RawFile) if not name.startswith("_")}
    documented = (SAMPLES.parents[1] / "docs" / "api.md").read_text()
    assert len(members) >= 10 and all(f"`{name}" in documented for name in members)

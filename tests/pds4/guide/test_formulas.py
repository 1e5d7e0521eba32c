"""Each formula of the guide is read from its text, and worked on a real or independently packed file."""

import math
import re
from fractions import Fraction

import numpy as np
import pytest

import dsn2pds
import tdf_records
import tnf_packing
from dsn2pds import resources
from dsn2pds.formats.odf.fields import REFERENCE_FREQUENCY
from dsn2pds.formats.tdf.quantities import QUANTITIES
from olr_packing import olr_records
from support import SAMPLES
from volume_files import TRO

LIGHT = 299_792_458
NEAR = "real_files/near_1998/8338339a_odf.dat"
BANDS = {1: "S", 2: "X", 3: "Ka"}


def section(name):
    return (resources.TEMPLATES / "archive_guide" / f"{name}.txt").read_text()


def worked(expression, **values):
    """The value of an expression in the guide's notation."""
    expression = " ".join(expression.split()).replace(" x ", " * ").replace("sky frequency", "sky_frequency")
    expression = expression.replace(" GHz", "e9").replace(" MHz", "e6")
    expression = expression.replace("sign of B", "sign(B)").replace("|B|", "abs(B)")
    return eval(expression, {"sign": np.sign}, values)


def follow(name, opening, which=0, **values):
    """Work out a displayed formula, which is found by what stands before its equals sign."""
    pattern = rf"^    .*?{opening} += (.*(?:\n +\+ .*)*)"
    return worked(re.findall(pattern, section(name), re.MULTILINE)[which], **values)


def ratio(name, row, band):
    """Look M up in a section's table."""
    cells = re.search(rf"^    .*{row}.*? +(\S+) +(\S+) +(\S+)$", section(name), re.MULTILINE)
    return float(Fraction(cells[band]))


def row_of(table, place=0):
    return {name: column[place] for name, column in table.items()}


def read(tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    return dsn2pds.read(tmp_path / "file")


def test_the_two_carriers_of_a_real_redr_record_are_as_11_to_3():
    header = row_of(dsn2pds.read(SAMPLES / "vc134_record1.odr").header)
    poca = follow("redr", "POCA", **header, u=0)
    # The carriers were fitted to this record's samples, each to about 2 Hz.
    s_band = follow("redr", "at S band", POCA=poca, f=2186.7)
    x_band = follow("redr", "at X band", POCA=poca, f=8011.9)
    assert s_band == pytest.approx(2295e6, abs=1e6)
    assert x_band == pytest.approx(s_band * 11 / 3, abs=10)
    assert follow("redr", "POCA", **header, u=0.5) == pytest.approx(41556571.2245 + 0.05225, abs=1e-6)
    assert follow("redr", "delay", **header) == pytest.approx(1.00010546, abs=1e-12)


def test_the_tuning_of_a_real_rsr_record_meets_its_three_predicted_points():
    header = row_of(dsn2pds.read(SAMPLES / "5336021a_first704.rsr").header)
    terms = {f"F{n}": header[f"frequency_coefficient_{n}"] for n in (1, 2, 3)}
    for n, u in enumerate((0, 0.5, 1), 1):
        tuning = follow("rsr", "tuning", **header, **terms, u=u)
        sky = follow("rsr", "sky frequency", tuning=tuning, f=-10)
        assert sky == pytest.approx(header[f"rf_point_{n}"] - 10, abs=1e-4)


def test_the_tuning_of_an_olr_has_the_mean_that_another_reader_gives(tmp_path):
    header = row_of(read(tmp_path, b"".join(olr_records(2))).header)
    terms = {f"c{n}": header[f"channel_phase_polynomial_coefficient{n}"] for n in (1, 2, 3)}
    first, middle, last = (follow("olr", "tuning", **header, **terms, t=t) for t in (0, 0.5, 1))
    assert (first + 4 * middle + last) / 6 == pytest.approx(8400001234.374023, abs=1e-5)


def odf_velocity(row, uplink=None):
    """The velocity of a Doppler row in m/s, with the uplink that the guide gives for a station with no ramps."""
    if row["data_type"] == 11:
        m = ratio("odf", "One-way", row["downlink_band"])
        return follow("odf", "velocity", 0, **row, c=LIGHT, M=m, sky_frequency=follow("odf", "frequency", **row, M=m))
    m = ratio("odf", f"exciter_band {BANDS[row['exciter_band']]}", row["downlink_band"])
    r = ratio("odf", f"exciter_band {BANDS[row['uplink_band']]}", row["downlink_band"])
    uplink = uplink or follow("odf", "uplink", 1, **row, M=m, R=r)
    sky = follow("odf", "frequency", **row, M=m)
    return follow("odf", "velocity", 1, c=LIGHT, R=r, uplink=uplink, sky_frequency=sky)


def odf_uplink(ramps, row):
    in_force = (ramps["start_seconds"] <= row["time_seconds"]) & (row["time_seconds"] < ramps["end_seconds"])
    (place,) = np.flatnonzero(in_force & (ramps["station"] == row["transmitting_station"]))
    ramp = row_of(ramps, place)
    return follow("odf", "uplink", 0, **ramp | {"start_time": ramp["start_seconds"]}, t=row["time_seconds"])


def test_nears_velocity_is_the_rate_of_its_range_though_its_exciter_is_in_another_band(outside):
    odf = dsn2pds.read(outside / NEAR)
    rows = odf.table("orbit_data")
    first, second = (row_of(rows, place) for place in np.flatnonzero(rows["data_type"] == 37)[:2])
    doppler = np.flatnonzero(rows["data_type"] == 12)
    middle = (first["time_seconds"] + second["time_seconds"]) / 2
    row = row_of(rows, doppler[np.abs(rows["time_seconds"][doppler] - middle).argmin()])
    assert (row["exciter_band"], row["uplink_band"]) == (1, 2)
    uplink = odf_uplink(odf.table("ramps"), row)

    words = " ".join(section("odf").split())
    modulus = worked(re.search(r"modulo (\S+ \+ n\))", words)[1], n=int(first["channel_or_component"]))
    unit = worked(re.search(r"or ([^,]*?) cycles of an X-band", words)[1]) / uplink
    gained = (second["observable"] - first["observable"]) % modulus
    by_range = LIGHT / 2 * gained * unit / (second["time_seconds"] - first["time_seconds"])
    assert odf_velocity(row, uplink) == pytest.approx(by_range, abs=1)
    assert 11_000 < by_range < 13_000


def test_with_no_ramps_the_reference_is_taken_to_the_uplinks_band(outside):
    row = row_of(dsn2pds.read(outside / NEAR).table("orbit_data"))
    # An observable of 190 Hz in 8.44 GHz, there and back.
    assert row["record_number"] == 6 and odf_velocity(row) == pytest.approx(3.379, abs=0.001)
    # The label and the guide both give the factor from S to X band. The station's ramps are within 0.01% of the result.
    for text in (REFERENCE_FREQUENCY.description, " ".join(section("odf").split())):
        factor = worked(re.search(r"(\S+) (?:times as much at X|from S to X)", text)[1])
        assert row["reference_frequency"] * factor == pytest.approx(7_182_245_776, rel=1e-4)


def test_messengers_one_way_and_two_way_velocities_agree(outside):
    odf = dsn2pds.read(outside / "real_files/messenger/mess_rs_09121_121_odf.dat")
    rows = odf.table("orbit_data")
    last_one_way = row_of(rows, np.flatnonzero(rows["data_type"] == 11)[-1])
    first_two_way = row_of(rows, np.flatnonzero(rows["data_type"] == 12)[0])
    two_way = odf_velocity(first_two_way, odf_uplink(odf.table("ramps"), first_two_way))
    assert two_way > 15_000 and odf_velocity(last_one_way) == pytest.approx(two_way, abs=150)


def format4_doppler(station, receiver, uplink_band):
    """Two X-band counts 10 s apart, from an oscillator at 21,874,240 Hz and with a bias of 1 MHz."""
    items = {(165, 8): station, (173, 8): 2, (181, 4): 2, (185, 8): 2, (224, 4): 1, (253, 36): 1000}
    items |= {(613, 36): 218_742_400, (1441, 3): uplink_band, (1455, 4): receiver}
    counts = [{(121, 8): 0, (325, 36): 5000}, {(121, 8): 10, (289, 36): 990, (325, 36): 1_323_452}]
    return tdf_records.blocked([tdf_records.older(64, 93, items | each) for each in counts])


@pytest.mark.parametrize(
    ("station", "receiver", "uplink_band", "hertz"),
    [
        (15, 3, 2, 8_425_876_108),
        (65, 3, 2, 8_425_876_108),
        (15, 5, 2, 8_459_260_333),
        (14, 3, 2, 8_459_260_333),
        (15, 3, 1, 8_361_710_299),
    ],
)
def test_the_sky_frequency_of_a_tdf_with_an_oscillators_reference(tmp_path, station, receiver, uplink_band, hertz):
    tdf = read(tmp_path, format4_doppler(station, receiver, uplink_band))
    first, second = (row_of(tdf.table("format4_doppler"), place) for place in (0, 1))
    words = " ".join(section("tdf").split())
    *antennas, exempt = map(int, re.search(r"holds at DSS-(\d+), (\d+) and (\d+), unless \D+(\d)", words).groups())
    items = tdf.table("format4")
    (its_type,) = items[re.search(r"read its column (\w+)", words)[1]][items["record_number"] == first["record_number"]]

    case = f"{BANDS[uplink_band]} band"
    if case == "X band" and station in antennas and its_type != exempt:
        case += ", special case"
    uplink = follow("tdf", f"{case} +uplink", f=first["reference_frequency"])
    m = ratio("tdf", f"an {BANDS[uplink_band]}-band uplink", first["downlink_band"])
    counts = {"count1": first["count"], "count2": second["count"], "t1": 0, "t2": 10}
    doppler = follow("tdf", "Doppler", B=first["doppler_bias"], **counts)
    assert follow("tdf", "sky frequency", M=m, reference_frequency=uplink, Doppler=doppler) == pytest.approx(
        hertz, abs=1
    )


def test_the_tdfs_label_gives_the_same_uplink_and_range_units_as_the_guide():
    label = {each.name: each.description for each in QUANTITIES["format4"].range}
    replaced = worked(re.search(r"replace f by (.*)\.$", label["reference_frequency"])[1], f=21_874_240)
    uplink = worked(re.search(r"or (32 .*?) at X", label["reference_frequency"])[1], f=replaced)
    assert uplink == follow("tdf", "special case +uplink", f=21_874_240)
    for text in (label["range"], " ".join(section("tdf").split())):
        cycles = [worked(each) for each in re.findall(r"((?:2 x )?[\d/]+) cycles of", text)]
        assert cycles == pytest.approx([2, 6.7783, 6.8182], abs=1e-4)


def test_the_doppler_of_a_real_tdf_record():
    rows = dsn2pds.read(SAMPLES / "tdf01330_records1-4.tdf").table("format8_doppler")
    counts = {"count1": rows["count"][0], "count2": rows["count"][9], "t1": 0, "t2": 0.9}
    doppler = follow("tdf", "Doppler", B=rows["doppler_bias"][0], **counts)
    m = ratio("tdf", "Near 2.1 GHz", rows["downlink_band"][0])
    sky = follow("tdf", "sky frequency", M=m, reference_frequency=rows["reference_frequency"][0], Doppler=doppler)
    # The note on unpacking prints the counts 1643981981.475 and 1644883793.894, and the reference 2117095776.
    assert sky == pytest.approx(2117095776 * 880 / 221 - (901812.419 / 0.9 - 1e6), abs=0.01)


def test_the_frequencies_ramps_and_range_unit_of_a_tnf(tmp_path):
    hertz = tnf_packing.X_HZ + Fraction(1, 4)
    records = [
        tnf_packing.ramp(100, 7.1e9, 0.5),
        tnf_packing.sequential_range(100),
        tnf_packing.carrier(100, [float(hertz)]),
        tnf_packing.total_phase(101, [hertz * 101, hertz * 102]),
    ]
    tnf = read(tmp_path, b"".join(records))
    assert follow("tnf", "Type 16 +sky frequency", **row_of(tnf.table("type16"))) == hertz

    stored = tnf.table("type17")
    parts = {"high": "hi", "low": "lo", "fraction": "frac"}
    phase1, phase2 = (
        follow(
            "tnf",
            "phase",
            **{word: Fraction(int(stored[f"total_cnt_phs_obs_{end}"][n])) for word, end in parts.items()},
        )
        for n in (0, 1)
    )
    assert follow("tnf", "Type 17 +sky frequency", phase1=phase1, phase2=phase2, t1=101, t2=102) == hertz
    assert follow("tnf", "uplink", **row_of(tnf.table("ramps")) | {"time": 100}, t=110) == 7.1e9 + 5
    # An X-band range unit is 2 x 749/221 cycles, as the real ODFs bear out.
    assert follow("tnf", "range unit", **row_of(tnf.table("range"))) == pytest.approx(2 * 749 / 221 / 7.1e9)


def series_at(command, moment):
    """A calibration command's value, by the guide's first terms and the rule that their dots imply."""
    seconds = {"T": moment, "S": command["start"], "E": command["stop"]}
    seconds = {name: (each - command["start"]) / np.timedelta64(1, "s") for name, each in seconds.items()}
    text = section("adjust_commands")
    power_argument, angle = re.findall(r"where X = ([^,\n]*)", text)
    if command["series"] == "NRMPOW":
        assert "C0 + C1 x X + C2 x X**2 + ..." in text
        return np.polynomial.polynomial.polyval(worked(power_argument, **seconds), command["coefficients"])
    period, a0, a1, b1 = command["coefficients"]
    x = worked(angle.replace("2 pi", "2 x pi"), **seconds, P=period, pi=math.pi)
    terms = re.search(r"(A0 \+ A1 .*?) \+ A2", text)[1].replace("cos X", "x cos(X)").replace("sin X", "x sin(X)")
    return worked(terms, A0=a0, A1=a1, B1=b1, X=x, cos=math.cos, sin=math.sin)


def test_each_real_troposphere_polynomial_ends_where_the_next_begins(outside):
    table = dsn2pds.read(outside / "real_files/cassini_2005/s15dimd2005_274_2005_294.tro").table("calibrations")
    chosen = (table["series"] == "NRMPOW") & (table["model"] == "wet") & (table["site"] == 10)
    commands = [row_of(table, place) for place in np.flatnonzero(chosen)]
    ends = np.array([series_at(each, each["stop"]) for each in commands[:-1]])
    starts = np.array([series_at(each, each["start"]) for each in commands[1:]])
    assert np.ptp(ends) > 0.05 and np.median(np.abs(ends - starts)) < 0.003


def test_a_seasonal_model_through_its_year(tmp_path):
    command = row_of(read(tmp_path, TRO.encode()).table("calibrations"))
    quarters = [command["start"] + np.timedelta64(7_889_400 * n, "s") for n in range(3)]
    assert [series_at(command, each) for each in quarters] == pytest.approx([0.05, 0.05, 0.11])


def test_the_ionosphere_at_x_band():
    assert follow("ion", "delay", value=121, f=2295e6 * 11 / 3) == pytest.approx(9)


def in_prose(name, pattern, **values):
    """Work out a formula that stands within a sentence."""
    return worked(re.search(pattern, " ".join(section(name).split()))[1], **values)


def test_an_oscillators_frequency_in_an_odf_gives_the_uplink_of_a_dsn_channel():
    # The uplinks that turn around to 2295 and 8415 MHz are 2,113,312,500 and 7,162,312,500 Hz.
    s_band = in_prose("odf", r"the uplink is (.*?) at S band", f=22_013_671.875)
    x_band = in_prose("odf", r"at S band, and (.*?) at X band", f=20_697_265.625)
    assert s_band * ratio("odf", "exciter_band S", 1) == pytest.approx(2295e6, abs=1)
    assert x_band * ratio("odf", "exciter_band X", 2) == pytest.approx(8415e6, abs=1)


def test_a_tdf_ramp_reaches_the_start_of_the_next(tmp_path):
    # Items 120 to 125: -0.5 Hz/s from 7,175,000,000 Hz, and 100 s later a ramp from 50 Hz lower.
    rate = {(1809, 32): 0, (1841, 32): -500_000}
    frequencies = {0: (7_175_000, 0), 100: (7_174_999, 950_000_000)}
    records = [
        tdf_records.packed(tdf_records.tag(second) | rate | {(1877, 32): high, (1913, 32): low}, tdf_records.RAMP)
        for second, (high, low) in frequencies.items()
    ]
    ramps = read(tmp_path, tdf_records.blocked(records)).table("format8_ramps")
    text = re.search(r"During a ramp, the frequency is (.*?) since", " ".join(section("tdf").split()))[1]
    reached = worked(text.replace("the seconds", "seconds"), **row_of(ramps), seconds=100)
    assert reached == ramps["start_frequency"][1] == 7_174_999_950


def test_the_troposphere_at_6_degrees_is_about_ten_times_the_zeniths_as_trk_2_23_says():
    text = re.search(r"is about (.*?) times as large", section("tro"))[1]
    assert worked(text, sin=math.sin, elevation=math.radians(6)) == pytest.approx(10, abs=0.5)

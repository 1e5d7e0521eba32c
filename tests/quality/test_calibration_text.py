"""What calibrations cover, and their tables in the API."""

import datetime as dt
import gzip

import numpy as np
import pytest

import dsn2pds
from dsn2pds import times
from dsn2pds.ancillary.calibration import archive_calibration
from dsn2pds.formats.identity import identify
from dsn2pds.quality.coverage import CalibrationCoverage
from dsn2pds.quality.passes import Pass
from volume_files import ION, TRO, WEATHER, Sorted, identify_file

UNDATED = "ADJUST(ALL) BY CONST( 0.0094947) MODEL(DRY NUPART) DSN(012).\n"


def command(start="08:00", stop="16:00", site="C10", model="CHPART", source="SCID(31)", types="DOPRNG", month="03"):
    limits = f"FROM(79/{month}/05,{start}:00.001)TO(79/{month}/05,{stop})"
    return f"ADJUST({types})BY NRMPOW(1.0,0.5)MODEL({model}){limits}DSN({site}){source}.\n"


def readings(*clocks, site=10):
    lines = "".join(f" {clock}      -3.0     16.0     905.0        4.9          27\n" for clock in clocks)
    return f"DATE: 790305 DOY: 064 DSS {site}\n{lines}"


def calibration(text):
    return identify("a", text.encode(), text.encode).calibration


@pytest.mark.parametrize(
    ("medium", "texts", "share"),
    [
        ("ion", [command()], 1),
        ("ion", [command(stop="11:00")], 0.25),
        ("ion", [command(stop="12:00"), command(start="12:00")], 1),
        ("ion", [command(stop="11:00") + command(start="13:00")], 0.5),
        ("ion", [command(month="04")], 0),
        ("ion", [command(site="C40")], 0),
        ("ion", [command(site="14")], 1),
        ("ion", [command(site="15")], 0),
        ("ion", [command(source="SCID(32)") + command(site="C60")], 0),
        ("ion", [command(source="")], 1),
        ("ion", [command(source="QUASAR(31)")], 0),
        ("ion", [command(types="VLBI")], 0),
        ("tro", [command()], 0),
        ("tro", [command() * 2 + command(model="WET NUPART", stop="12:00")], 0.5),
        ("tro", [TRO], 1),
        ("tro", [UNDATED.replace("012", "014")], 1),
        ("tro", [UNDATED], 0),
        ("wea", [readings("0930", "1000", "1030", "1100", "1300", "1330", "1400")], 0.5),
        ("wea", [readings("1000", "1100", "1200"), readings("1230", "1330", "1430")], 1),
        ("wea", [readings("1000", "1100", site=40)], 0),
    ],
)
def test_the_share_of_a_pass_from_10_to_14_at_goldstone(medium, texts, share):
    tracked = Pass(14, *(times.from_datetime(dt.datetime(1979, 3, 5, hour)) for hour in (10, 14)))
    assert CalibrationCoverage(map(calibration, texts)).share(medium, tracked, 31) == pytest.approx(share, abs=1e-6)


def test_commands_need_no_time_limits(tmp_path):
    found = Sorted(tmp_path / "raw", {"a name that is far too long for any product.csp": UNDATED * 2})
    (product,) = found.calibrations
    made = archive_calibration(product, tmp_path / "out", tmp_path)
    assert (product.entry.collection, product.calibration.entries, found.warnings) == ("calib_tro", 2, "")
    assert (made.start, made.stop, made.antennas) == (None, None, [10])


def test_a_misspelt_time_limit_does_not_make_a_command_endless():
    found = calibration(command(month="04") * 2 + command().replace("TO(", "TP("))
    assert found.entries == 2 and "1 command could not be read" in found.notes[0]


def test_a_calibration_is_read_to_its_end(tmp_path):
    comments = ("#" + "x" * 9_999 + "\n") * 5_100
    (tmp_path / "long.ion").write_text(command() + comments + command(month="11"))
    assert times.calendar_text(identify_file(tmp_path / "long.ion").calibration.stop) == "1979-11-05T16:00:00.000Z"


def test_commands_as_a_table(tmp_path):
    (tmp_path / "a.gz").write_bytes(
        gzip.compress((ION + UNDATED.replace("CONST( 0.0094947", "DCONST(9.5D-3")).encode())
    )
    file = dsn2pds.read(tmp_path / "a.gz")
    assert isinstance(file, dsn2pds.RawFile) and "gzip" in file.undone and "mixes" in file.problems[0]
    assert (file.format, file.tables, file.bands, file.dlf_files) == ("ion", ["calibrations"], [], [])
    table = {name: values.tolist() for name, values in file.table("calibrations").items()}
    assert table["coefficients"] == [[1.5, -0.25, 0.125], [0.001234, 0, 0], [0.0095, 0, 0]]
    assert (table["site"], table["spacecraft"], table["quasar"]) == ([40, 14, 12], [31, 0, 0], [0, 7, 0])
    assert (table["model"][1:], table["series"]) == (["ionosphere", "dry"], ["NRMPOW", "CONST", "CONST"])
    assert file.table("calibrations")["start"].astype("datetime64[ms]").astype(str).tolist() == [
        "1979-03-05T03:01:00.001",
        "1979-03-06T01:02:03.500",
        "NaT",
    ]
    with pytest.raises(ValueError, match="no samples"):
        file.samples()
    with pytest.raises(KeyError, match="it has calibrations"):
        file.table("weather")


def test_a_weather_value_that_is_left_out_moves_no_other(tmp_path):
    (tmp_path / "a").write_text(WEATHER.replace("17.0", "    "))
    table = dsn2pds.read(tmp_path / "a").table("weather")
    np.testing.assert_array_equal(table["temperature"], [16, np.nan])
    assert (table["pressure"].tolist(), table["relative_humidity"].tolist()) == ([905, 905.5], [27, 27])
    assert table["time"][1] == np.datetime64("2068-12-31T23:59")


def test_real_calibrations_as_tables(outside):
    troposphere = dsn2pds.read(outside / "real_files/cassini_2005/s15dimd2005_274_2005_294.tro").table("calibrations")
    assert len(troposphere["start"]) == 252 and troposphere["model"][:2].tolist() == ["wet", "dry"]
    assert troposphere["coefficients"][0, [0, 8]].tolist() == [-0.0352, 0.033]
    weather = dsn2pds.read(outside / "real_files/dss60_weather_excerpt.txt").table("weather")
    assert [values[-1] for values in weather.values()][1:] == [60, 4.5, 6.6, 935.9, 8.5, 86]

"""`dsn2pds inspect` on several files, and on files that are no recordings."""

import datetime as dt
import json
import zipfile

import pytest
from typer.testing import CliRunner

from dsn2pds.cli import app
from dsn2pds.simulation.calibration import simulate_calibrations
from odf_records import doppler, odf
from support import later, redr_tape, write_files

DAY = dt.datetime(2001, 1, 2)


@pytest.fixture
def inspect(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = "time,temp\n1979-03-05T16:00:00,11.5\n1979-03-05T16:10:00,11.7\n"
    write_files(tmp_path, {"VC001A": redr_tape([0, 1, 3, 4]), "a.odf": odf(doppler(5)), "t.csv": table, "in/x": b"\0"})

    def inspect(*arguments, status=0):
        result = CliRunner().invoke(app, ["inspect", *map(str, arguments)], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return json.loads(result.stdout) if "--json" in arguments else result.output

    return inspect


def test_one_file_gives_an_object_and_several_a_list(inspect):
    one = inspect("VC001A", "--json")
    assert one["gaps"] == ["1 record missing or unreadable before record 3"] and "undone" not in one
    assert inspect("VC001A", "a.odf", "--json") == [one, inspect("a.odf", "--json")]


def test_a_refused_file_does_not_stop_the_others(inspect):
    text = inspect("in", "nothing", "in/x", "a.odf", status=2)
    assert "in: is a folder" in text and "nothing: no such file" in text and "in/x: holds no readable record" in text
    assert "2007-155T10:00:40.000" in text
    assert ["error" in each for each in inspect("in", "a.odf", "--json", status=2)] == [True, False]


def test_a_table_is_previewed(inspect):
    assert inspect("t.csv").splitlines()[-1].split() == ["1979-03-05T16:10:00", "11.7"]
    table = inspect("t.csv", "--json", "--record", 2)
    assert [field["name"] for field in table["fields"]] == ["time", "temp"] and table["rows"][0][1] == "11.7"
    assert "a table of 2 records" in inspect("t.csv", "--record", 3, status=2)


def test_calibrations_are_named(inspect, tmp_path):
    files = simulate_calibrations(82, 25, DAY, DAY)
    write_files(tmp_path, files)
    for found, word in zip(inspect(*files, "--json"), ("ionosphere", "troposphere", "weather"), strict=True):
        assert word in found["format"] and found["time_span"].startswith("2001-002")


def test_a_tnf_and_its_label_are_named(inspect, outside):
    tnf, label = inspect(*sorted((outside / "real_files" / "messenger").glob("*_234.*")), "--json")
    assert (tnf["format"], tnf["records"], tnf["antennas"]) == ("TNF", 12, [15, 63])
    assert (label["format"], label["target"]) == ("a PDS3 label", "MERCURY")


def test_each_recording_of_a_container(inspect):
    with zipfile.ZipFile("all.zip", "w") as archive:
        archive.writestr("VC002A", redr_tape(3, later(60)))
        archive.write("a.odf")
    found = inspect("all.zip", "--json")
    assert {each["file"]: each["format"] for each in found} == {"all.zip/VC002A": "REDR", "all.zip/a.odf": "ODF"}
    assert all("zip" in each["undone"] for each in found)
    assert "Name one of them" in inspect("all.zip", "--record", 1, status=2)
    assert "receiving_station" in inspect("all.zip/a.odf", "--record", 6)

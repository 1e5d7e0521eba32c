"""Spacecraft and missions: the catalog, looking them up by name, and the warnings of one that has no LID."""

import datetime as dt

import pytest
import yaml

from dsn2pds import times
from dsn2pds.config.context_check import check_context
from dsn2pds.config.loading import load_config
from dsn2pds.context.catalog import catalog, find_mission, name_for_titles
from dsn2pds.context.model import Component, Spacecraft
from dsn2pds.errors import InputError
from releasing import tape
from support import run, small_config

ROOT = "urn:nasa:pds:context:"


def load(folder, **context):
    config = small_config()
    config["context"] |= context
    (folder / "my.yaml").write_text(yaml.safe_dump(config))
    return load_config(folder / "my.yaml")


@pytest.mark.parametrize(
    ("number", "year", "host"),
    [
        (12, 1980, "pvo"),
        (40, 1994, "clem1"),
        (49, 2025, "lucy"),
        (64, 2019, "orex"),
        (85, 2010, "lro"),
        (135, 2022, "dart"),
        (159, 2025, "clipper"),
        (177, 2012, "grail-a"),
        (181, 2012, "grail-b"),
        (189, 2019, "insight"),
        (255, 2024, "psyche"),
    ],
)
def test_a_dsn_number_is_known_in_its_own_years(number, year, host):
    mission = find_mission(number, times.from_datetime(dt.datetime(year, 3, 1)))
    assert mission.spacecraft.lid == f"{ROOT}instrument_host:spacecraft.{host}"
    assert find_mission(number, times.from_datetime(dt.datetime(1970, 3, 1))) is None


@pytest.mark.parametrize("has_list", [True, False])
def test_each_name_of_the_catalog_finds_its_own_spacecraft_and_mission(tmp_path, monkeypatch, schemas, has_list):
    if not has_list:
        monkeypatch.setenv("DSN2PDS_SCHEMAS", str(tmp_path / "nowhere"))
    named = [(name.lower(), mission) for mission in catalog().missions for name in mission.spacecraft_names]
    missions = [each.investigation for each in catalog().missions]
    names = {"spacecraft": [name for name, _ in named], "investigations": [each.name for each in missions]}
    context = load(tmp_path, **names).config.context
    assert context.spacecraft == [mission.spacecraft for _, mission in named]
    assert [each.lid for each in context.investigations] == [each.lid for each in missions]


def test_a_spacecraft_outside_the_catalog_is_found_in_nasas_list(tmp_path, schemas):
    given = {"number": 254, "code": "mer2", "name": "Mars Exploration Rover 2"}
    loaded = load(tmp_path, spacecraft=[given], investigations=["MER", "DSN Media Calibration"])
    (craft,), (mission, other) = loaded.config.context.spacecraft, loaded.config.context.investigations
    assert (craft.number, craft.name, craft.lid) == (254, given["name"], f"{ROOT}instrument_host:spacecraft.mer2")
    assert (mission.lid, other.type) == (f"{ROOT}investigation:mission.mars_exploration_rover", "Other Investigation")
    assert not [each for each in check_context(loaded, {254}, set()).warnings if "no LID" in each]
    with pytest.raises(InputError, match=r"\A[^\n]*spacecraft\[1\]: [^\n]*Give its DSN `number`[^\n]*\Z"):
        load(tmp_path, spacecraft=[given["name"]])


def test_what_has_no_lid_is_warned_of_by_build_and_by_package(release, schemas, tmp_path):
    unknown = {"spacecraft": [{"number": 31, "code": "vg1", "name": "Voyajer 1"}], "investigations": ["Nemo"]}
    built = release({"VC001A": tape(0)}, context=small_config()["context"] | unknown)
    warnings = "\n".join(check_context(load(tmp_path, **unknown), {31}, {63}).warnings)
    assert "the spacecraft 'Voyajer 1' has no LID, so labels only name it. Did you mean 'VOYAGER 1'" in warnings
    assert "the mission 'Nemo' has no LID of its own" in warnings
    said = " ".join(run("package", built.bundle, "--out", tmp_path / "delivery").split())
    assert "the spacecraft 'Voyajer 1' has no LID" in said and "the mission 'Nemo' has no LID" in said


def test_calibrations_alone_need_no_mission(tmp_path):
    assert check_context(load(tmp_path, investigations=["Nemo"]), set(), set()).warnings == []


@pytest.mark.parametrize(
    ("name", "is_spacecraft", "in_titles"),
    [
        ("NEAR EARTH ASTEROID RENDEZVOUS", True, "Near Earth Asteroid Rendezvous"),
        ("MAGELLAN", True, "Magellan"),
        ("MESSENGER", True, "MESSENGER"),
        ("LADEE", True, "LADEE"),
        ("MARS EXPLORATION ROVER 1", True, "Mars Exploration Rover 1"),
        ("Double Asteroid Redirection Test (DART) Spacecraft", True, "DART"),
        ("DIONE", False, "Dione"),
        ("2014 MU69", False, "2014 MU69"),
        ("67P/CHURYUMOV-GERASIMENKO", False, "67P/Churyumov-Gerasimenko"),
    ],
)
def test_names_in_titles(name, is_spacecraft, in_titles):
    entry = Spacecraft(name=name, number=1, code="a") if is_spacecraft else Component(name=name)
    assert name_for_titles(entry) == in_titles

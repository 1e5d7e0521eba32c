"""Whole folders through `init`, `build`, `validate` and `package`."""

import hashlib
import json
import re
import shutil

import pytest

from support import Project, assert_valid, label_texts, redr_tape, run
from volume_files import ION, TNF, TRO, WEATHER

CONTEXT = "urn:nasa:pds:context:"


def restore(raw, folder, schemas):
    """What docs/new-restoration.md has a user do. Gives the bundle, and what `init` and `build` printed."""
    config = folder / "my.yaml"
    said = run("init", raw, "--out", config, "--bundle-id", "trial")
    text = config.read_text().replace('"EDIT ME"', '"Doe, Jane"')
    config.write_text(re.sub('"EDIT ME: say[^"]*"', '"Tracking data and their calibrations."', text))
    said += run("build", config, "--raw", raw, "--out", folder / "out")
    bundle = folder / "out" / "trial"
    assert_valid(bundle, schemas)
    assert "warning" not in run("package", bundle, "--out", folder / "delivery").lower().replace("0 warnings", "")
    return bundle, said


def cited(label):
    return {lid.removeprefix(CONTEXT) for lid in label_texts(label, "lid_reference")}


def words(label):
    return " ".join(label.read_text().split())


def labels(bundle, collection):
    return sorted(path for path in (bundle / collection).glob("*.xml") if not path.name.startswith("collection"))


def md5s(paths):
    return {hashlib.md5(path.read_bytes()).hexdigest() for path in paths}


def test_cassini(outside, schemas, tmp_path):
    raw = outside / "real_files" / "cassini_2005"
    bundle, said = restore(raw, tmp_path, schemas)
    (odf,), (ion,), (tro,) = (labels(bundle, name) for name in ("data_odf", "calib_ion", "calib_tro"))
    assert md5s(path for path in raw.iterdir() if path.suffix != ".lbl") <= md5s(bundle.glob("*/*"))
    assert {"target:satellite.saturn.dione", "investigation:mission.cassini-huygens", "instrument:rss.co"} <= cited(odf)
    assert "product S15DIGS2005_283_0900X25MV1.ODF of data set CO-SSA-RSS-1-DIGR1-V1.0" in words(odf)
    assert "product S15DIMD2005_274_2005_305.ION of data set" in words(ion)
    assert {"facility:observatory.madrid", "instrument:dsn.media", "instrument_host:spacecraft.co"} <= cited(ion)
    # The label that this volume has for its troposphere file is that of another month's.
    assert label_texts(tro, "start_date_time") == ["2005-10-01T06:00:00.001Z"]
    assert "written for another file" in words(tro)
    assert set(re.findall(r"(\w+\.lbl): disagrees", said)) == {"s15dimd2005_274_2005_294.lbl"}


@pytest.mark.parametrize(
    ("folder", "target", "host", "data_set", "products"),
    [
        ("messenger", "planet.mercury", "mess", "MESS-V/H-RSS-1-EDR-RAWDATA-V1.0", 2),
        ("mro_2017", "planet.mars", "mro", "MRO-M-RSS-1-MAGR-V1.0", 1),
        ("near_1998", "asteroid.433_eros", "near", "NEAR-A-RSS-1/5-EROS/FLYBY-V1.0", 1),
    ],
)
def test_the_other_missions(outside, schemas, tmp_path, folder, target, host, data_set, products):
    bundle, said = restore(outside / "real_files" / folder, tmp_path, schemas)
    made = labels(bundle, "data_odf")
    assert len(made) == products and data_set in words(made[0])
    assert {f"target:{target}", f"instrument_host:spacecraft.{host}"} <= cited(made[0])
    assert "disagrees" not in said and "Damage" not in said
    assert len(list(bundle.glob("data_tnf/*.tnf"))) == (folder == "messenger")


def test_two_missions_and_their_weather_in_one_zip(outside, schemas, tmp_path):
    for name in ("near_1998", "messenger"):
        shutil.copytree(outside / "real_files" / name, tmp_path / "volume" / name)
    shutil.copy(outside / "real_files" / "dss60_weather_excerpt.txt", tmp_path / "volume")
    shutil.make_archive(tmp_path / "raw" / "volume", "zip", tmp_path / "volume")
    bundle, _ = restore(tmp_path / "raw", tmp_path, schemas)
    targets = [label_texts(label, "Target_Identification/name") for label in labels(bundle, "data_odf")]
    assert targets == [["Mercury"], ["Mercury"], ["Eros"]]
    assert "NEAR-A-RSS" in words(labels(bundle, "data_odf")[-1]) and len(labels(bundle, "calib_wea")) == 1


def test_weather_alone(outside, schemas, tmp_path):
    (tmp_path / "raw").mkdir()
    shutil.copy(outside / "real_files" / "dss60_weather_excerpt.txt", tmp_path / "raw")
    bundle, _ = restore(tmp_path / "raw", tmp_path, schemas)
    (label,) = labels(bundle, "calib_wea")
    assert md5s([label.with_suffix(".wea")]) == md5s((tmp_path / "raw").iterdir())
    assert label_texts(label, "stop_date_time") == ["2012-01-01T23:59:00.000Z"]
    assert {"facility:observatory.madrid", "target:planet.earth"} <= cited(label)


def test_an_existing_config_keeps_building(outside, schemas, tmp_path):
    near = (outside / "real_files" / "near_1998" / "8338339a_odf.dat").read_bytes()
    files = {"vc001a.dat": redr_tape(100), "near.odf": near, "junk.odf": bytes(range(256)), "a.234": TNF}
    files |= {"mine.ion": ION, "other.ion": ION.replace("SCID(31)", "SCID(82)"), "a.tro": TRO, "listed.txt": WEATHER}
    entry = {"id": "weather", "collection": "calib", "kind": "text", "files": "listed.txt", "title": "W"}
    project = Project(tmp_path, files, ancillary_products=[entry | {"description": "As before."}])
    project.build()
    assert_valid(project.bundle, schemas)
    fates = {each["path"]: each["fate"] for each in project.report["inputs"]}
    passed_over = ["a.234", "junk.odf", "near.odf", "other.ion"]
    assert sorted(name for name, fate in fates.items() if fate != "archived") == passed_over
    assert all(name in json.dumps(project.report["warnings"]) for name in passed_over)
    assert sorted(path.name for path in project.bundle.glob("calib*")) == ["calib", "calib_ion", "calib_tro"]


def test_a_misspelt_lid_is_refused_by_a_dry_run(schemas, tmp_path):
    project = Project(tmp_path, {"vc001a.dat": redr_tape(100)})
    project.config.write_text(project.config.read_text().replace("planet.jupiter", "planet.jupitr"))
    assert f"the nearest is {CONTEXT}target:planet.jupiter" in project.build("--dry-run", status=2, validate=True)
    assert "planet.jupitr" in project.build("--dry-run")

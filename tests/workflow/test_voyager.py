"""Both simulated encounters against the SIS. Tapes are shortened, but keep all of their damage."""

import csv
import shutil

import pytest

from dsn2pds.resources import CONFIGS
from support import SAMPLES, assert_valid, checksums, label_texts, read_report, run

pytestmark = pytest.mark.xdist_group("voyager")
LISTED = list(csv.DictReader((SAMPLES / "voyager_jupiter_products.csv").read_text().splitlines()))
OTHERS = {
    1: {"geometry": "vg1_traj_egr vg1_traj_ing vh008a vh008b", "document": "mission sis_vgj_rs vg1j_hga"},
    2: {"geometry": "vg2_traj_egr vg2_traj_ing vu001a vu001b", "document": "mission sis_vgj_rs"},
}


def build(folder, number):
    shutil.copy(CONFIGS / f"voyager{number}_jupiter.yaml", folder / "config.yaml")
    rows = list(csv.reader((CONFIGS / f"voyager{number}_jupiter_tapes.csv").read_text().splitlines()))
    for row in rows[1:]:
        row[2] = row[2] if row[0] in ("VC139", "VC146", "VC149", "VC169", "VC170") else 60
    with (folder / f"voyager{number}_jupiter_tapes.csv").open("w") as index:
        csv.writer(index).writerows(rows)
    run("simulate", folder / "config.yaml", "--out", folder / "raw")
    run(
        "build",
        folder / "config.yaml",
        "--raw",
        folder / "raw",
        "--ancillary",
        folder / "raw/ancillary",
        "--out",
        folder,
        "--no-validate",
    )
    return folder / f"voyager{number}_rss_jupiter_raw"


@pytest.fixture(scope="module")
def bundles(tmp_path_factory):
    return {number: build(tmp_path_factory.mktemp(f"voyager{number}"), number) for number in (1, 2)}


def members(bundle, collection, status):
    rows = (bundle / collection / f"collection_{collection}.csv").read_bytes().decode().split("\r\n")
    return [row[2:] for row in rows if row.startswith(status)]


@pytest.mark.parametrize("number", [1, 2])
def test_collections_counts_and_lids(bundles, number):
    bundle, ids = bundles[number], [row["product_id"] for row in LISTED if row["product_id"][2] == str(number)]
    expected = {name: text.split() for name, text in OTHERS[number].items()} | {
        "calib_freq": ["vgr_uso"],
        "context": [],
    }
    expected |= {"data": ids, "browse": [f"vg{number}_radio_egr", f"vg{number}_radio_ing", *ids]}
    assert len(ids) == (54, 41)[number - 1] and {path.name for path in bundle.iterdir() if path.is_dir()} == set(
        expected
    )
    for collection, products in expected.items():
        assert members(bundle, collection, "P") == [
            f"urn:nasa:pds:{bundle.name}:{collection}:{each}::1.0" for each in products
        ]
    assert (len(members(bundle, "document", "S")), len(members(bundle, "context", "S"))) == (3, 7)
    assert read_report(bundle)["warnings"] == []


@pytest.mark.parametrize("number", [1, 2])
def test_they_are_valid(bundles, number, schemas):
    assert_valid(bundles[number], schemas)


def test_the_damage_that_the_sis_describes(bundles):
    bundle, report = bundles[1], read_report(bundles[1])
    for row in (row for row in LISTED if row["replacement_records"]):
        flags = (bundle / "data" / f"{row['tape'].lower()}x.odr").read_bytes()[7::1692]
        expected = [int(number) for number in row["replacement_records"].split()]
        assert [n for n, flag in enumerate(flags, 1) if flag == 2] == expected and len(flags) == 10000
        assert [
            n for each in report["replacements"] if each["tape"] == row["tape"] for n in each["records"]
        ] == expected
    assert {each["path"]: each["bytes"] // 1692 for each in report["inputs"] if "139" in each["path"]} == {
        "VC139A": 68,
        "VC139B": 9930,
    }
    assert [(each["tape"], each["duplicate_of"]) for each in report["duplicates"]] == [
        (f"VC15{n}", "VC149") for n in range(4)
    ]
    assert [each["seconds"] for each in report["gaps"] if each["after"] == "VC149"] == [971.04]
    assert [(bundle / "data" / f"vg1j_63{band}r_1979064t161940.tab").stat().st_size for band in "sx"] == [
        15_700_000,
        47_100_000,
    ]
    label = (bundle / "data" / "vg1j_63mr_1979064t161940.xml").read_text()
    assert all(text in label for text in ("Replacement records 69-70", "VC139A", "VC139B", "SIMULATED DATA"))


def test_measured_signal_tables_mark_what_is_missing(bundles):
    label = bundles[1] / "browse" / "vg1_radio_ing.xml"
    rows = {row[0][9:]: row for row in csv.reader(label.with_suffix(".tab").read_text().splitlines())}
    missing = label_texts(label, "missing_constant")[0]
    # Before the occultation; with records 69 and 70 fabricated; and behind the planet.
    assert [rows[time][4] == missing for time in ("16:19:40", "16:19:41", "16:43:30")] == [False, True, True]
    assert float(rows["16:19:40"][9]) == pytest.approx(float(rows["16:19:40"][4]) * 11 / 3, abs=0.05)
    assert "not the published tables" in label.read_text()


def test_regeneration_from_the_bundle_itself(bundles, tmp_path):
    published = bundles[1]
    before = checksums(published)
    run(
        "build",
        "voyager1_jupiter",
        "--raw",
        published / "data",
        "--ancillary",
        published,
        "--out",
        tmp_path,
        "--no-validate",
    )
    again = tmp_path / published.name
    run("compare", published, again, status=0)
    after = checksums(again)
    assert after.keys() == before.keys() and checksums(published) == before
    differing = [name for name in after if after[name] != before[name] and not name.endswith(".xml")]
    assert differing == ["bundle_readme.txt"]
    # The bundle holds each duplicate's data once, so as raw input it has no duplicates to list.
    sections = (published / "bundle_readme.txt").read_text().split("\n\n\n")
    others = [section for section in sections if not section.startswith("DUPLICATES")]
    assert (again / "bundle_readme.txt").read_text().split("\n\n\n") == others
    assert read_report(again)["replacements"][0]["records"] == [69, 70]
    assert "not the published tables" in (again / "browse" / "vg1_radio_ing.xml").read_text()
    assert all("SIMULATED DATA" in path.read_text() for path in again.glob("geometry/*.xml"))

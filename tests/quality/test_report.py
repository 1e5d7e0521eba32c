"""A bundle of simulated passes and calibrations, as its reviewer meets it."""

import csv

import pytest

from dsn2pds.report import charts
from odf_records import odf, orbit
from support import Project, label_texts
from volume_files import WEATHER

# From 2007-06-04T10:00:40: Madrid for four hours but for twenty minutes, and after an hour's silence Goldstone.
MINUTES = [(63, n) for n in range(241) if not 100 <= n < 120] + [(14, n) for n in range(301, 422)]
COMMAND = "ADJUST(ALL)BY CONST(1.0)MODEL({})FROM(07/{}/04,00:00)TO(07/{}/04,{})DSN(C{}){}.\n"
MINUTES.insert(50, (63, 900_000))
FILES = {
    "a.odf": odf([orbit(60 * n, station=station) for station, n in MINUTES]),
    "june.ion": COMMAND.format("CHPART", "06", "06", "12:00:40", 60, "SCID(31)"),
    "july.ion": COMMAND.format("CHPART", "07", "07", "23:00", 10, "SCID(31)"),
    "june.tro": "".join(COMMAND.format("WET NUPART", "06", "06", "23:00", site, "") for site in (10, 60)),
    "stray.txt": WEATHER,
}
LISTED = {
    "id": "wet",
    "collection": "calib_tro",
    "kind": "text",
    "files": ["june.tro"],
    "title": "T",
    "description": "D",
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("passes"), FILES, ancillary_products=[LISTED])
    project.build("--cores", 1)
    return project


def test_the_table_of_passes(project):
    with (project.out / "trial_report/passes.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    names = ("station", "start", "points", "gap_s", "ionosphere", "troposphere", "weather")
    assert [[row[name] for name in names] for row in rows] == [
        ["63", "2007-06-04T10:00:40.000Z", "221", "1200.0", "0.5", "1.0", "0.0"],
        ["14", "2007-06-04T15:01:40.000Z", "121", "0.0", "0.0", "1.0", "0.0"],
    ]
    assert (project.bundle / "data_odf" / f"{rows[0]['product']}.xml").is_file()


def test_uncovered_passes_and_stray_calibrations_are_warned_of(project):
    ionosphere, weather, july, stray = (n["text"] for n in project.report["notices"] if n["kind"] == "coverage")
    assert "DSS-63 from 2007-155T10:00 (50% covered) and DSS-14 from 2007-155T15:01 (0% covered)" in ionosphere
    assert "weather calibrations fall short for 2 of 2 passes" in weather
    assert "july covers none of the data" in july
    assert "stray covers none" in stray and "stretches the bundle's time span on to 2068-12-31" in stray


def test_the_timeline_is_true_by_station(project):
    assert [gap["seconds"] for gap in project.report["gaps"]] == [1200, 3600]
    (period,) = charts.periods(project.report)
    minutes = {
        lane: [(mark["kind"], pytest.approx(mark["width"] / charts.WIDTH * 421, abs=0.7)) for mark in marks]
        for lane, marks in period.lanes.items()
    }
    assert minutes["ODF DSS-63"] == [("gap silence", 20), ("data", 100), ("data", 121)]
    assert minutes["Madrid ionosphere"] == [("calibration", 120), ("gap uncovered", 120)]
    assert minutes["Goldstone ionosphere"] == minutes["Goldstone weather"] == [("gap uncovered", 120)]
    assert minutes["Goldstone troposphere"] == [("calibration", 421)]


def test_a_record_with_a_wild_time_is_a_doubt_and_makes_no_pass(project):
    (product,) = (each for each in project.report["products"] if "doubts" in each)
    assert [(each["first"], each["last"]) for each in product["doubts"]] == [(56, 56)]
    assert (product["doubtful_records"], len(product["passes"])) == (1, 2)


def test_the_browse_label_lists_only_the_panels_that_the_page_has(project):
    (label,) = (path for path in project.bundle.glob("browse/*.xml") if "collection" not in path.name)
    text = " ".join(label_texts(label, "description")).lower()
    assert "doppler noise and outliers" in text and "vlbi" not in text and "one-way" not in text

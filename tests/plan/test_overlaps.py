"""Two products whose records overlap in time on one link are warned of. All inputs are simulated."""

import pytest

from dsn2pds.config.loading import load_config
from dsn2pds.notices import Kind
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.planning import Request, make_plan
from odf_records import odf, orbit, ramps
from support import Project

HOUR = 3600


def points(first, count=5, **items):
    return [orbit(first + 60 * n, **items) for n in range(count)]


def overlaps(folder, first, second):
    project = Project(folder, {"a": odf(first, ramps(3)), "b": odf(second, ramps(3))})
    request = Request(project.config, project.raw, project.out, dry_run=True)
    _, inputs = make_plan(request, load_config(project.config), Folders(project.out, "trial"), lambda *_: None)
    return [each.text for each in inputs.warnings if each.kind == Kind.OVERLAP]


def test_two_files_of_one_pass(tmp_path):
    (warning,) = overlaps(tmp_path, points(0), points(150))
    assert "overlap on DSS-63 at X-band, from 2007-06-04T10:03:10.000Z to 2007-06-04T10:04:40.000Z" in warning


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (points(0), points(300)),
        (points(0), points(0, station=43)),
        (points(0), points(0, band=1)),
        (points(0) + points(4 * HOUR), points(2 * HOUR)),
        (points(0) + points(HOUR, station=14), points(0, station=14) + points(HOUR)),
    ],
    ids=["only ramps", "another station", "another band", "between two passes", "stations that take turns"],
)
def test_what_is_no_overlap(tmp_path, first, second):
    assert overlaps(tmp_path, first, second) == []

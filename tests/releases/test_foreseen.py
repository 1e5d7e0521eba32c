"""A dry run gives the versions that the build then gives, or says that it cannot be sure. Inputs are simulated."""

import re

import dsn2pds
from releasing import tape, tape_id
from rsc116_records import SETTINGS, rsc116_tape

CHANGED = "Changed in this release"
ONE = tape_id(0)


def versions(built):
    """What the dry run says of each changed product's version, by collection."""
    found = (re.match(r"(\w+):\S+, version (.*?): ", line) for line in built.foreseen[CHANGED])
    return dict(each.groups() for each in found if each)


def test_a_new_title_is_foreseen_to_redraw_the_plots(release):
    release({"T1": tape(0)})
    second = release({"T1": tape(0)}, formats={"redr": {"polarization": "l"}})
    assert versions(second) == {"browse": "2.0", "data": "1.1"}
    assert (second.version(f"browse/{ONE}"), second.version(f"data/{ONE}")) == ("2.0", "1.1")


def test_the_same_binary_at_other_times_is_marked(release):
    release({"T1": rsc116_tape(range(3))}, formats={"rsc116": SETTINGS})
    second = release({"T1": rsc116_tape(range(3))}, formats={"rsc116": SETTINGS | {"year": 1981}})
    assert versions(second) == {"browse": "2.0", "data": "1.1 or 2.0 (not certain until its files are written)"}


def test_after_an_upgrade_versions_are_marked_and_the_upgrade_is_said_once(release):
    files = {"T1": tape(0), "T2": tape(10), "T3": tape(20)}
    label = release(files).bundle / "bundle_trial.xml"
    label.write_text(label.read_text().replace(f"dsn2pds {dsn2pds.__version__}", "dsn2pds 0.0.1"))
    second = release({"T1": tape(0, 1), "U2": tape(10), "U3": tape(20)})
    lines = second.foreseen[CHANGED]
    assert (
        sum(f"data:{tape_id(each)}, version 1.1 or 2.0 (not certain" in line for each in (10, 20) for line in lines)
        == 2
    )
    assert any(f"data:{ONE}, version 2.0: " in line for line in lines)
    assert str(second.foreseen).count("did not make the earlier release") == 1
    assert "did not make the earlier release" in second.history(f"data/{tape_id(10)}")[-1]

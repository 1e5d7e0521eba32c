"""What `package --since` packs and warns of. All inputs are simulated."""

import shutil
import subprocess

from dsn2pds.delivery.package import plan_delivery
from releasing import tape, tape_id
from support import checksums, run


def delivery(new, old, folder):
    return plan_delivery(new, folder / "delivery", since=old, cores=1)


def test_a_label_comes_with_its_inventory_and_a_skipped_release_is_warned_of(release, tmp_path):
    first = release({"T1": tape(0)})
    second = release({"T1": tape(0)}, collections={"data": {"description": "Reworded."}})
    assert second.files["data/collection_data.csv"] == first.files["data/collection_data.csv"]
    packed = delivery(second.bundle, first.bundle, tmp_path)
    assert [name for name in packed.files if "/" in name] == ["data/collection_data.csv", "data/collection_data.xml"]
    assert not any("skips" in each for each in packed.warnings)
    third = release({"T1": tape(0), "T2": tape(10)})
    assert "from version 1.0 to 2.0, and skips 1.1" in delivery(third.bundle, first.bundle, tmp_path).warnings[-1]


def test_what_a_node_has_superseded_is_not_listed_for_removal(release, tmp_path):
    first, second = release({"T1": tape(0)}), release({"T1": tape(0, 1)})
    node = shutil.copytree(second.bundle, tmp_path / "node")
    (node / "data/SUPERSEDED/v1_0").mkdir(parents=True)
    shutil.copy(first.bundle / f"data/{tape_id(0)}.xml", node / "data/SUPERSEDED/v1_0")
    third = release({"T1": tape(0, 1), "T2": tape(10)})
    theirs, ours = (delivery(third.bundle, each, tmp_path) for each in (node, second.bundle))
    assert (theirs.files, theirs.removed) == (ours.files, [])


def test_the_receivers_commands_delete_what_the_release_no_longer_has(release, tmp_path):
    first = release({"T1": tape(0), "T2": tape(10)})
    second = release({"T1": tape(0)}, withdrawn=[{"product": tape_id(10), "reason": "A test tape."}])
    node = tmp_path / "delivery"
    said = run("package", second.bundle, "--since", first.bundle, "--out", node, "--cores", 1)
    assert "delete the 9 files that trial_v2.0_since_v1.0_removed.txt lists" in said
    shutil.copytree(first.bundle, node / "trial")
    commands = [line for line in said.splitlines() if line.startswith(("  while ", "  md5sum "))]
    subprocess.run(["sh", "-ec", "\n".join(["tar -xzf *.tar.gz", *commands])], cwd=node, check=True)
    assert checksums(node / "trial") == second.files

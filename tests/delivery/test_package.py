import json
import os
import shutil
import subprocess

import pytest

from dsn2pds.delivery.package import InvalidBundle, plan_delivery, write_delivery
from dsn2pds.errors import InputError
from support import REAL_RECORD, Project
from validation.small_bundle import LID, NO_SCHEMAS, alter, check, codes, dsn2pds, edit, write_document


def plan(bundle, out, **options):
    return plan_delivery(bundle, out, schemas=NO_SCHEMAS, cores=1, **options)


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def unpack(out, name, folder):
    folder.mkdir(exist_ok=True)
    subprocess.run(["tar", "xzf", out / f"{name}.tar.gz"], cwd=folder, check=True)
    subprocess.run(["md5sum", "--quiet", "--strict", "-c", out / f"{name}.md5"], cwd=folder, check=True)


def test_the_package_unpacks_to_the_bundle(bundle, tmp_path):
    before, out = contents(bundle), tmp_path / "out"
    assert dsn2pds("package", bundle, "--out", out).returncode == 0
    assert sorted(contents(out)) == ["small_v1.0.md5", "small_v1.0.tar.gz", "small_v1.0_transfer_manifest.txt"]
    unpack(out, "small_v1.0", tmp_path / "node")
    assert contents(tmp_path / "node/small") == contents(bundle) == before
    assert codes(check(tmp_path / "node/small", checksums=out / "small_v1.0.md5")) == set()
    rows = (out / "small_v1.0_transfer_manifest.txt").read_text().splitlines()
    assert (len(rows), len(set(map(len, rows)))) == (5, 1)
    assert [f"{LID}:data:tape::1.0", "small/data/tape.xml"] in [row.split() for row in rows]


def test_the_same_bundle_gives_the_same_bytes(bundle, tmp_path):
    write_document(bundle, "long.txt", b"".join(b"%9d\r\n" % n for n in range(1_000_000)), "7-Bit ASCII Text")
    copy = shutil.copytree(bundle, tmp_path / "renamed")
    os.utime(copy / "readme.txt", (1, 1))
    (copy / "readme.txt").chmod(0o600)
    write_delivery(plan(bundle, tmp_path / "one"), cores=1)
    write_delivery(plan(copy, tmp_path / "two"), cores=3)
    assert contents(tmp_path / "one") == contents(tmp_path / "two")
    unpack(tmp_path / "two", "small_v1.0", tmp_path / "node")


def test_progress_reaches_the_whole_size(bundle, tmp_path):
    steps = []
    write_delivery(plan(bundle, tmp_path / "out"), progress=lambda *step: steps.append(step))
    assert steps[-1] == (sum(map(len, contents(bundle).values())),) * 2


def test_a_bundle_with_errors_is_refused(bundle, tmp_path):
    edit(bundle / "readme.txt", "A", "a")
    result = dsn2pds("package", bundle, "--out", tmp_path / "out")
    assert (result.returncode, "label.checksum_mismatch" in result.stderr) == (1, True)
    assert not (tmp_path / "out").exists()


def test_an_unfinished_bundle_is_refused(bundle, tmp_path):
    (bundle / "bundle_small.xml").unlink()
    with pytest.raises(InvalidBundle):
        plan(bundle, tmp_path / "out")


@pytest.mark.parametrize(("change", "name"), [(edit, "data/tape.xml"), (alter, "readme.txt")])
def test_a_placeholder_is_refused(bundle, tmp_path, change, name):
    change(bundle / name, "A simulated", "EDIT\r\n ME")
    with pytest.raises(InputError, match=f"{name}, line .*EDIT ME"):
        plan(bundle, tmp_path / "out")


@pytest.mark.parametrize(("mark", "word"), [("PARTIAL\n BUNDLE:", "partial"), ("SIMULATED DATA:", "simulated")])
def test_partial_and_simulated_bundles_are_warned_of(bundle, tmp_path, mark, word):
    assert word not in " ".join(plan(bundle, tmp_path / "out").warnings)
    edit(bundle / "bundle_small.xml", "Written by", mark)
    assert word in plan(bundle, tmp_path / "out").warnings[-1]


def test_a_file_without_a_label_is_left_out_with_a_warning(bundle, tmp_path):
    (bundle / ".DS_Store").touch()
    delivery = plan(bundle, tmp_path / "out")
    assert ".DS_Store" not in delivery.files
    assert ".DS_Store is left out" in delivery.warnings[-1]


def test_nothing_is_written_inside_the_bundle(bundle, tmp_path):
    (tmp_path / "link").symlink_to(bundle)
    for out in (bundle, bundle / "new/out", tmp_path / "link/out"):
        with pytest.raises(InputError, match="inside the bundle"):
            plan(bundle, out)


def test_a_failure_midway_leaves_the_earlier_delivery_alone(bundle, tmp_path):
    delivery = plan(bundle, tmp_path / "out")
    write_delivery(delivery)
    before = contents(tmp_path / "out")
    edit(bundle / "readme.txt", "A", "a")
    with pytest.raises(InputError, match="changed after it was validated"):
        write_delivery(delivery)
    assert contents(tmp_path / "out") == before


@pytest.fixture
def release(bundle, tmp_path):
    """A second release, in which the notes are corrected and have another file name."""
    new = shutil.copytree(bundle, tmp_path / "new")
    (new / "document/notes.txt").rename(new / "document/notes2.txt")
    edit(new / "document/notes.xml", "notes.txt", "notes2.txt")
    alter(new / "document/notes2.txt", "First", "Best")
    alter(new / "document/collection_document.csv", "::1.0", "::2.0")
    edit(new / "bundle_small.xml", "document::1.0", "document::2.0")
    for label in ("document/notes.xml", "document/collection_document.xml", "bundle_small.xml"):
        edit(new / label, "<version_id>1.0", "<version_id>2.0")
    return new


def test_a_delta_laid_over_the_old_release_gives_the_new_one(bundle, release, tmp_path):
    delivery, name = plan(release, tmp_path / "out", since=bundle), "small_v2.0_since_v1.0"
    write_delivery(delivery)
    assert not any(file.startswith("data/") for file in delivery.files)
    assert sorted(delivery.labels.values()) == [f"{LID}::2.0", f"{LID}:document::2.0", f"{LID}:document:notes::2.0"]
    unpack(tmp_path / "out", name, tmp_path)
    for removed in (tmp_path / f"out/{name}_removed.txt").read_text().splitlines():
        (tmp_path / removed).unlink()
    assert contents(bundle) == contents(release)


def test_an_empty_delta_is_not_written(bundle, tmp_path):
    result = dsn2pds("package", bundle, "--out", tmp_path / "out", "--since", bundle)
    assert (result.returncode, "Nothing is new" in result.stdout, (tmp_path / "out").exists()) == (0, True, False)


@pytest.mark.parametrize("side", ["label", "old file"])
def test_a_lidvid_whose_bytes_changed_is_refused(bundle, release, tmp_path, side):
    edit(
        *(
            (release / "data/tape.xml", "A sim", "One sim")
            if side == "label"
            else (bundle / "data/tape.txt", "i3", "i4")
        )
    )
    with pytest.raises(InputError, match=f"(?s)may never change.*{LID}:data:tape::1.0"):
        plan(release, tmp_path / "out", since=bundle)


def test_releases_in_the_wrong_order_are_refused(bundle, release, tmp_path):
    with pytest.raises(InputError, match="later release"):
        plan(bundle, tmp_path / "out", since=release)


def test_an_earlier_delivery_is_overwritten_only_by_force(bundle, tmp_path):
    out = tmp_path / "out"
    write_delivery(plan(bundle, out))
    write_delivery(plan(bundle, out))
    before = contents(out)
    alter(bundle / "readme.txt", "A", "a")
    result = dsn2pds("package", bundle, "--out", out)
    assert result.returncode == 2 and "--previous" in result.stderr and "--force" in result.stderr
    assert contents(out) == before
    assert dsn2pds("package", bundle, "--out", out, "--force").returncode == 0
    unpack(out, "small_v1.0", tmp_path / "node")
    assert contents(tmp_path / "node/small") == contents(bundle)


def test_a_package_with_other_bytes_is_kept_though_its_checksum_file_is_gone(bundle, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/small_v1.0.tar.gz").write_bytes(b"sent")
    with pytest.raises(InputError, match="earlier delivery"):
        write_delivery(plan(bundle, tmp_path / "out"))
    assert contents(tmp_path / "out") == {"small_v1.0.tar.gz": b"sent"}


def test_the_one_bundle_in_a_folder_is_found_and_nasas_command_is_printed(bundle, tmp_path):
    printed = dsn2pds("package", bundle.parent, "--out", tmp_path / "out").stdout
    assert 'validate -R pds4.bundle -t small/bundle_small.xml -M small_v1.0.md5 -B "$PWD"\n' in printed


def test_nasas_command_for_a_delta_has_no_checksum_file(bundle, release, tmp_path):
    assert "-M" not in plan(release, tmp_path / "out", since=bundle).nasa_command()


def test_the_placeholder_target_is_warned_of(bundle, tmp_path):
    assert "placeholder" not in str(plan(bundle, tmp_path / "out").warnings)
    edit(bundle / "data/tape.xml", "planet.jupiter", "calibrator.unk")
    assert "placeholder target Unknown" in plan(bundle, tmp_path / "out").warnings[-1]


@pytest.mark.parametrize("saved", [False, True])
def test_a_declared_context_product_is_delivered(bundle, tmp_path, schemas, saved):
    lid = "urn:nasa:pds:context:target:planet.vulcan"
    edit(bundle / "data/tape.xml", "urn:nasa:pds:context:target:planet.jupiter", lid)
    with pytest.raises(InvalidBundle):
        plan_delivery(bundle, tmp_path / "out", schemas=schemas, cores=1)
    declared = {"Product_Context": [{"name": ["Jupiter"], "type": ["Planet"], "lidvid": f"{lid}::1.0"}]}
    file = tmp_path / ("small_report/added_context_products.json" if saved else "mine.json")
    file.parent.mkdir(exist_ok=True)
    file.write_text(json.dumps(declared))
    flags = [] if saved else ["--add-context-products", file]
    result = dsn2pds("package", bundle, "--out", tmp_path / "out", "--schemas", schemas, *flags)
    assert result.returncode == 0 and "awaits_registration" in result.stderr
    assert "--add-context-products small_v1.0_context_products.json" in result.stdout
    assert json.loads((tmp_path / "out/small_v1.0_context_products.json").read_text()) == declared


def test_a_regenerated_voyager_bundle_is_warned_of_until_it_follows_the_published_one(tmp_path):
    name = "voyager1_rss_jupiter_raw"
    project = Project(tmp_path, {"VC134A": REAL_RECORD}, bundle={"id": name})
    project.build()
    assert f"PDS already holds urn:nasa:pds:{name}::1.0" in str(plan(project.out, tmp_path / "sent").warnings)
    published = shutil.copytree(project.out / name, tmp_path / "published")
    project.configure(bundle={"id": name, "title": "Regenerated"})
    project.build("--previous", published)
    assert "already holds" not in str(plan(project.out, tmp_path / "sent").warnings)

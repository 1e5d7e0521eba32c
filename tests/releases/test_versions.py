"""Versions from content, release after release. All tapes are simulated."""

import shutil
import subprocess

import pytest

from support import Project, checksums, label_texts, later, redr_tape, run, write_files

pytestmark = pytest.mark.xdist_group("releases")
ONE, TWO, THREE = (f"vg1j_63mr_1979064t1603{second}" for second in ("00", "10", "20"))
TAPES = {"VC001A": redr_tape(60), "VC002A": redr_tape([*range(30), *range(31, 60)], later(10)), "guide.txt": "A guide."}
GUIDE = {
    "id": "guide",
    "collection": "document",
    "kind": "document",
    "files": ["guide.txt"],
    "title": "Guide",
    "description": "First.",
}


def release(folder, files, previous, year, status=0, guide=None, bundle=None, **settings):
    bundle = {"release_date": f"{year}-01-01", **(bundle or {})}
    project = Project(folder, files, bundle=bundle, ancillary_products=[GUIDE | (guide or {})], **settings)
    before = previous and checksums(previous)
    output = project.build(*(["--previous", previous] if previous else []), status=status, validate=True)
    assert before == (previous and checksums(previous))
    if status:
        return output
    assert project.report["validation"]["findings"] == []
    return project.bundle


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return release(tmp_path_factory.mktemp("first"), TAPES, None, 2020)


def new_versions(bundle, previous):
    """The version of each label whose bytes differ from the earlier release's."""
    old = checksums(previous)
    changed = (name for name, md5 in checksums(bundle).items() if name.endswith(".xml") and old.get(name) != md5)
    return {
        name.removesuffix(".xml"): label_texts(bundle / name, "Identification_Area/version_id")[0] for name in changed
    }


def test_no_change_gives_the_same_bytes_though_the_date_moved(tmp_path, first):
    assert checksums(release(tmp_path, TAPES, first, 2031)) == checksums(first)


def test_three_releases_in_a_row(tmp_path, first):
    added = TAPES | {"VC003A": redr_tape(60, later(20))}
    second = release(tmp_path / "2", added, first, 2021)
    parents = ("data/collection_data", "browse/collection_browse", "bundle_trial")
    assert new_versions(second, first) == {f"data/{THREE}": "1.0", f"browse/{THREE}": "1.0"} | dict.fromkeys(
        parents, "2.0"
    )

    third = release(tmp_path / "3", added | {"VC002A": redr_tape(60, later(10))}, second, 2022)
    assert new_versions(third, second) == {f"data/{TWO}": "2.0", f"browse/{TWO}": "2.0"} | dict.fromkeys(parents, "3.0")
    assert label_texts(third / "bundle_trial.xml", "modification_date") == ["2020-01-01", "2021-01-01", "2022-01-01"]
    assert label_texts(third / "data" / f"{TWO}.xml", "Modification_Detail/version_id") == ["1.0", "2.0"]
    assert f"{TWO}::2.0" in (third / "data" / "collection_data.csv").read_text()


def test_a_changed_description_is_a_minor_version_and_1_9_is_followed_by_1_10(tmp_path, first):
    second = release(tmp_path / "2", TAPES, first, 2021, guide={"description": "Second."})
    assert new_versions(second, first) == dict.fromkeys(
        ("document/guide", "document/collection_document", "bundle_trial"), "1.1"
    )
    label = second / "document" / "guide.xml"
    label.write_text(label.read_text().replace("<version_id>1.1<", "<version_id>1.9<"))
    third = release(tmp_path / "3", TAPES, second, 2022, guide={"description": "Third."})
    assert new_versions(third, second)["document/guide"] == "1.10"


def test_a_plot_drawn_by_other_software_is_kept_if_it_shows_the_same(tmp_path, first):
    earlier = shutil.copytree(first, tmp_path / "earlier")
    plot, label = earlier / "browse" / "vg1j_63sr_1979064t160300.pdf", earlier / "browse" / f"{ONE}.xml"
    old = checksums(earlier)[f"browse/{plot.name}"]
    plot.write_bytes(plot.read_bytes().replace(b'W5M0MpCehiHzreSzNTczkc9d"?>\n', b'W5M0MpCehiHzreSzNTczkc9d"?> '))
    label.write_text(label.read_text().replace(old, checksums(earlier)[f"browse/{plot.name}"]))
    assert checksums(release(tmp_path / "2", TAPES, earlier, 2021)) == checksums(earlier) != checksums(first)


def test_a_product_vanishes_only_if_withdrawn(tmp_path, first):
    fewer = {name: data for name, data in TAPES.items() if name != "VC002A"}
    assert f"urn:nasa:pds:trial:data:{TWO}" in release(tmp_path / "a", fewer, first, 2021, status=2)
    second = release(tmp_path / "b", TAPES, first, 2021, withdrawn=[{"product": TWO, "reason": "A wrong antenna."}])
    assert [name for name in checksums(second) if "160310" in name] == []
    assert new_versions(second, first)["data/collection_data"] == "2.0"
    assert "A wrong antenna." in (second / "bundle_readme.txt").read_text()


def test_a_later_release_is_not_rebuilt_without_its_history(tmp_path, first):
    added = TAPES | {"VC003A": redr_tape(60, later(20))}
    second = release(tmp_path / "2", added, first, 2021)
    third = release(tmp_path / "3", added | {"VC002A": redr_tape(60, later(10))}, second, 2022)
    before, project = checksums(third), Project(tmp_path / "3", {}, ancillary_products=[GUIDE])
    for options in ([], ["--dry-run"], ["--previous", first]):
        output = project.build(*options, status=2)
        assert (
            "is version 3.0" in output and "--previous with the folder of version 2.0" in output and "--force" in output
        )
    assert checksums(third) == before

    project.build("--previous", second, "--", "--forcerun", "restore_tape", "--until", "restore_tape")
    assert not (third / "bundle_trial.xml").exists() and "is version 3.0" in project.build(status=2)
    project.build("--force")
    assert label_texts(third / "bundle_trial.xml", "Modification_Detail/version_id") == ["1.0"]
    project.build()


def test_the_earlier_release_cannot_be_the_output(first):
    project = Project(first.parents[1] / "again", TAPES)
    assert "overlaps" in run(
        "build", project.config, "--raw", project.raw, "--out", first.parent, "--previous", first, status=2
    )


def test_a_delta_laid_over_the_old_release_gives_the_new_one(tmp_path, first):
    second = release(tmp_path / "2", TAPES | {"VC003A": redr_tape(60, later(20))}, first, 2021)
    run("package", second, "--since", first, "--out", tmp_path / "delivery")
    shutil.copytree(first, write_files(tmp_path / "node", {}) / "trial")
    subprocess.run(["tar", "-xzf", next((tmp_path / "delivery").glob("*.tar.gz"))], cwd=tmp_path / "node", check=True)
    assert checksums(tmp_path / "node" / "trial") == checksums(second)

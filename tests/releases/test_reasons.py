"""Every new version says why, and the archivist sees it first. All inputs are simulated, but for two real records."""

import tarfile
from pathlib import Path

import pytest

import dsn2pds
from dsn2pds.errors import InputError
from releasing import LID, build, document, tape, tape_id
from support import Project, checksums, label_texts

ONE, TWO = f"data/{tape_id(0)}", f"data/{tape_id(10)}"
REASON = "The tape was read again <slowly> & whole"


def test_a_reason_and_a_note_are_given_once(release):
    release({"T1": tape(0)})
    said = {"corrections": [{"product": tape_id(0), "reason": REASON}], "bundle": {"release_note": "For the review"}}
    second = release({"T1": tape(0, 1)}, **said)
    assert second.history(ONE)[-1].startswith(f"{REASON}. New or changed files: t1.odr")
    assert second.readme.count(REASON) == second.readme.count("For the review") == 1
    assert "For the review" in second.history("bundle_trial")[-1]
    assert release({"T1": tape(0, 1)}, **said).files == second.files
    last = release({"T1": tape(0, 2)}, **said)
    assert [REASON in each for each in last.history(ONE)] == [False, True, False]
    for text in (last.readme, last.history("bundle_trial")[-1]):
        assert REASON not in text and "For the review" not in text


def test_a_note_alone_is_a_minor_version_of_the_bundle(release):
    release({"T1": tape(0)})
    assert release({"T1": tape(0)}, {"release_note": "Reviewed."}).version("bundle_trial") == "1.1"


def test_a_correction_that_has_no_effect_is_warned_of(release):
    first = release({"T1": tape(0)})
    second = release({"T1": tape(0)}, corrections=[{"product": name, "reason": REASON} for name in (tape_id(0), "x")])
    assert second.files == first.files
    assert "x is no product" in second.warnings[0] and "has not changed" in second.foreseen["Corrections"][0]


def test_with_no_reason_the_history_names_what_changed(release):
    files = {"T1": tape(0), "T2": tape(10), "notes.txt": "Notes."}
    release(files, ancillary_products=[document("notes")])
    second = release(files | {"T2": tape(10, 1), "T3": tape(20)}, ancillary_products=[document("notes", title="New")])
    assert (
        second.history("document/notes")[-1]
        == "Changed in the label: title and document_name. The data did not change."
    )
    assert second.history(TWO)[-1].startswith("New or changed files: t2.odr and vg1j_63sr_1979064t160310.tab.")
    assert second.history("data/collection_data")[-1].startswith(
        f"Added: {tape_id(20)}. New major versions: {tape_id(10)}."
    )
    assert second.history("bundle_trial")[-1].startswith(
        "New major versions: browse and data. New minor versions: document."
    )
    assert "dsn2pds" not in second.history(TWO)[-1]


def test_a_secondary_member_that_comes_beside_a_minor_change_is_named_and_major(release):
    files = {"T1": tape(0), "notes.txt": "Notes."}
    release(files, ancillary_products=[document("notes")])
    second = release(files, {"documents": ["urn:nasa:pds:a:b:c"]}, ancillary_products=[document("notes", title="New")])
    why = second.history("document/collection_document")[-1]
    assert why.startswith("New minor versions: notes. Secondary members added: urn:nasa:pds:a:b:c.")
    assert second.version("document/collection_document") == "2.0"


def test_an_earlier_date_is_refused_and_a_lost_doi_is_warned_of(release):
    release({"T1": tape(0)}, {"doi": "10.1000/182", "release_date": "2030-06-01"})
    with pytest.raises(InputError, match="release_date is 2030-05-31, before that of the earlier release, 2030-06-01"):
        release({"T1": tape(0)}, {"release_date": "2030-05-31"})
    assert release({"T1": tape(0)}, {"doi": "10.1000/182", "release_date": "2030-06-01"}).warnings == []
    assert "had the DOI 10.1000/182" in release({"T1": tape(0)}).warnings[0]


def test_a_dry_run_and_the_report_list_what_is_new_changed_and_withdrawn(release, tmp_path):
    files = {"T1": tape(0), "T2": tape(10), "T4": tape(30), "notes.txt": "Notes."}
    first = release(files, ancillary_products=[document("notes")])
    project = Project(
        tmp_path / "second",
        files | {"T1": tape(0, 1), "T3": tape(20)},
        bundle={"release_date": "2040-01-01"},
        ancillary_products=[document("notes", description="Other.")],
        corrections=[{"product": tape_id(0), "reason": REASON}],
        withdrawn=[{"product": tape_id(10), "reason": "A test tape."}],
    )
    for options in (["--dry-run"], []):
        said = project.build("--previous", first.bundle, *options, validate=True)
        assert f"New in this release:\n  browse:{tape_id(20)}, version 1.0\n  data:{tape_id(20)}, version 1.0\n" in said
        assert f"data:{tape_id(0)}, version 2.0: {REASON}." in said and "document:notes, version 1.1" in said
        assert f"Withdrawn:\n  {LID}:data:{tape_id(10)}, from {project.raw / 'T2'}: A test tape." in said
        assert f"{tape_id(30)}, version" not in said
    found = {each["lid"].removeprefix(f"{LID}:"): each["change"] for each in project.report["changes"]}
    assert [found[f"data:{tape_id(second)}"] for second in (0, 10, 20)] == ["changed", "withdrawn", "new"]
    assert project.report["validation"]["findings"] == []
    assert "read again &lt;slowly&gt;" in (project.out / "trial_report" / "index.html").read_text()


def stored(name, folder):
    """A project whose output is in a new folder, and the bundle that the release `name` made."""
    project = Project(folder, {})
    with tarfile.open(Path(__file__).parents[1] / "compatibility" / f"{name}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    previous, project.out = project.bundle, folder / "next"
    return project, previous


@pytest.mark.parametrize("name", ["a24ed0e", "d1e8c6f"])
def test_an_upgrade_keeps_names_and_plots_and_says_what_it_changed(tmp_path, name):
    project, previous = stored(name, tmp_path)
    (project.raw / "tdf01330_records1-4.tdf").rename(project.raw / "renamed")
    before, built = checksums(previous), build(project, previous)
    assert built.files.keys() >= before.keys()
    kept = {name: md5 for name, md5 in before.items() if name.endswith((".pdf", ".odr", ".tdf", ".rsr", ".odf"))}
    assert kept.items() <= built.files.items()
    labels = [path for path in built.bundle.glob("data*/*.xml") if not path.name.startswith("collection")]
    assert len(labels) > 3
    for label in labels:
        why = label_texts(label, "Modification_Detail/description")[-1]
        assert f"from the same raw data by dsn2pds {dsn2pds.__version__}" in why


def test_what_d1e8c6f_withdrew_comes_back_at_a_version_that_it_never_had(tmp_path):
    project, previous = stored("d1e8c6f", tmp_path)
    second = build(project, previous)
    assert "memo: It was a draft." in second.readme and not any("memo" in each for each in second.warnings)
    memo = "  - {id: memo, collection: document, kind: text, files: [memo.txt], title: Memo, description: A memo.}\n"
    project.config.write_text(project.config.read_text().partition("withdrawn:")[0] + memo)
    (project.raw / "memo.txt").write_text("Another memo.")
    project.out = tmp_path / "third"
    assert build(project, second.bundle).version("document/memo") == "2.0"

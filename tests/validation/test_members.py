"""What a path stands for: one label, a label with its members, a collection or a bundle."""

import json
import shutil

import pytest

from validation.small_bundle import LID, alter, check, codes, dsn2pds, edit, tag, write_collection, write_document


def found(report):
    return [(finding.code, finding.file) for finding in report.findings]


def test_a_folder_with_a_collection_label_is_that_collection(bundle):
    report = check(bundle / "data")
    assert (report.products, report.findings) == (2, [])
    (bundle / "data/tape.xml").unlink()
    assert codes(check(bundle / "data")) == {"integrity.member_not_found"}


def test_a_collection_warns_of_what_it_does_not_list(bundle):
    write_document(bundle, "other.txt", b"Text\r\n", "7-Bit ASCII Text")
    (bundle / "document/stray.txt").touch()
    expected = [("integrity.unreferenced_member", "other.xml"), ("file.not_referenced_in_label", "stray.txt")]
    assert found(check(bundle / "document")) == expected


@pytest.mark.parametrize(("label", "products"), [("bundle_small.xml", 5), ("data/collection_data.xml", 2)])
def test_members_are_followed_only_when_asked_and_the_verdict_says_so(bundle, label, products):
    whole = check(bundle / label, members=True)
    assert (whole.products, whole.findings, whole.left_out) == (products, [], "")
    (bundle / "data/tape.tab").unlink()
    assert codes(check(bundle / label, members=True)) == {"label.missing_file"}
    alone = check(bundle / label)
    assert alone.findings == [] and "members were not checked" in alone.summary()


def test_the_command_takes_members(bundle, schemas):
    (bundle / "data/tape.xml").unlink()
    alone = dsn2pds("validate", bundle / "bundle_small.xml", "--schemas", schemas, "--json")
    assert alone.returncode == 0 and "members were not checked" in json.loads(alone.stdout)["left_out"]
    assert dsn2pds("validate", bundle / "bundle_small.xml", "--schemas", schemas, "--members").returncode == 1


def test_members_picks_one_of_several_versions(bundle):
    folder = bundle / "document"
    shutil.copytree(folder, bundle / "document_v1")
    write_document(bundle, "errata.txt", b"None.\r\n", "7-Bit ASCII Text")
    write_collection(bundle, "document", "errata")
    for name in ("notes.xml", "notes.txt"):
        (folder / name).unlink()
    shutil.copy(bundle / "bundle_small.xml", bundle / "bundle_small_v2.xml")
    for label in (folder / "collection_document.xml", bundle / "bundle_small_v2.xml"):
        edit(label, "<version_id>1.0", "<version_id>2.0")
    edit(bundle / "bundle_small_v2.xml", "document::1.0", "document::2.0")
    edit(folder / "errata.txt", "None", "Some")
    first, second = (check(bundle / name, members=True) for name in ("bundle_small.xml", "bundle_small_v2.xml"))
    assert (first.products, first.findings) == (5, []) and "3 labels that it does not list" in first.summary()
    assert (second.products, found(second)) == (5, [("label.checksum_mismatch", "document/errata.txt")])


def test_a_member_listed_by_lid_is_found_and_a_broken_one_is_named(bundle):
    edit(bundle / "bundle_small.xml", f"<lidvid_reference>{LID}:data::1.0</lidvid", f"<lid_reference>{LID}:data</lid")
    edit(bundle / "data/tape.xml", "</Product_Observational>", "")
    assert ("label.unreadable", "data/tape.xml") in found(check(bundle / "bundle_small.xml", members=True))


def test_a_collection_that_lists_itself_does_not_loop(bundle):
    alter(bundle / "data/collection_data.csv", ":data:tape::", ":data::")
    assert "integrity.wrong_member_class" in codes(check(bundle / "data/collection_data.xml", members=True))


def test_mixed_model_versions_give_one_warning(bundle):
    edit(bundle / "data/tape.xml", "1.16.0.0", "1.15.0.0")
    [finding] = check(bundle).findings
    assert finding.severity == "warning" and "1.15.0.0 in data/tape.xml" in finding.message


def lead_to(bundle, path):
    (bundle / "document" / path).mkdir(parents=True, exist_ok=True)
    (bundle / "document/notes.txt").rename(bundle / "document" / path / "notes.txt")
    edit(bundle / "document/notes.xml", "<document_st", tag("directory_path_name", path) + "<document_st")


@pytest.mark.parametrize("target", ["document/notes.xml", "document", "."])
def test_a_label_may_lead_to_a_sibling_folder(bundle, target):
    lead_to(bundle, "../texts/")
    if target != ".":
        (bundle / "bundle_small.xml").unlink()
    assert [(f.severity, f.code) for f in check(bundle / target).findings] == [("warning", "label.directory_not_below")]
    edit(bundle / "texts/notes.txt", "First", "Worst")
    assert codes(check(bundle / target)) == {"label.checksum_mismatch"}


def test_a_lone_label_may_not_lead_out_of_its_bundle(bundle):
    lead_to(bundle, "../../private/")
    report = check(bundle / "document/notes.xml")
    assert (codes(report), report.checksums) == ({"label.file_outside_bundle"}, {})


def test_what_a_desktop_leaves_behind_is_only_a_warning(bundle):
    shutil.copy(bundle / "data/tape.xml", bundle / "data/._tape.xml")
    (bundle / ".DS_Store").touch()
    report = check(bundle)
    assert (report.products, report.errors, report.warnings) == (5, 0, 2)

"""Ids with all that PDS4 allows, a migration's own names, and the index's `id`. All inputs are simulated."""

import pytest

from dsn2pds.errors import InputError
from odf_records import doppler, odf
from releasing import LID, document, tape, tape_id
from support import Project, checksums, run
from volume_files import ION

LONG = "a_name_from_pds3_that_is_too_long_for_the_sis"


def index_with_ids(**ids):
    return {"index": "".join(f"{name},,,,{each}\n" for name, each in ids.items()), "columns": ",id"}


def named(built, folder):
    return sorted(
        name.partition("/")[2] for name in built.files if name.startswith(f"{folder}/") and "collection_" not in name
    )


def test_ids_with_dots_and_hyphens_go_through_two_releases(release):
    settings = {"product_id": "vg.{band}-{tape}", "ancillary_products": [document("sis.v1-2", "SIS 1.2.txt")]}
    files = {"T1": tape(0), "SIS 1.2.txt": "Text."}
    first = release(files, **settings)
    assert named(first, "data") == ["t1.odr", "vg.m-t1.hdr", "vg.m-t1.txt", "vg.m-t1.xml", "vg.s-t1.tab", "vg.x-t1.tab"]
    assert named(first, "document") == ["sis.v1-2.xml", "sis_1_2.txt"]
    assert release(files, **settings).files == first.files
    third = release({"T1": tape(0)}, withdrawn=[{"product": "sis.v1-2", "reason": "Wrong."}])
    assert named(third, "data") == named(first, "data") and f"{LID}:document:sis.v1-2: Wrong." in third.readme


def test_a_migration_keeps_its_files_names(release):
    built = release({"VC-1.DAT": tape(0), "A.B-C.ODF": odf(doppler(3)), "X-1.ION": ION}, product_id="{tape}")
    assert named(built, "data") == ["vc-1.hdr", "vc-1.odr", "vc-1.txt", "vc-1.xml", "vc-1_s.tab", "vc-1_x.tab"]
    assert {"a.b-c.odf", "a.b-c.xml"} < set(named(built, "data_odf"))
    assert named(built, "calib_ion") == ["x-1.ion", "x-1.xml"]
    assert release({"VC-1.DAT": tape(0), "A.B-C.ODF": odf(doppler(3)), "X-1.ION": ION}).files == built.files


def test_a_pattern_of_an_earlier_release_gives_the_names_that_it_did(release):
    built = release({"VC-1.DAT": tape(0), "X-1.ION": ION}, product_id="{tape}_{band}")
    assert {"data/vc_1.odr", "data/vc_1_m.xml", "data/vc_1_s.tab", "calib_ion/x_1.ion"} < built.files.keys()


def test_a_long_name_needs_the_setting_and_stays_without_it(release):
    files = {f"{LONG}.odf": odf(doppler(3)), f"{LONG}.ion": ION, "T1": tape(0)}
    with pytest.raises(InputError, match=f"{LONG}.xml, which has 45 characters.*at most 27.*max_name_length"):
        release(files, product_id="{tape}")
    built = release(files, product_id="{tape}", max_name_length=60)
    assert {f"data_odf/{LONG}.odf", f"data_odf/{LONG}.xml", f"calib_ion/{LONG}.ion"} < built.files.keys()
    assert release(files, product_id="{tape}").files == built.files


def test_a_supplied_products_long_id_needs_the_setting(release):
    files, entries = {"T1": tape(0), f"{LONG}.txt": "Text."}, [document(LONG)]
    with pytest.raises(InputError, match=r"line \d+: ancillary_products\[1\].*max_name_length"):
        release(files, ancillary_products=entries)
    built = release(files, ancillary_products=entries, max_name_length=45)
    assert named(built, "document") == [f"{LONG}.txt", f"{LONG}.xml"]


def test_a_lid_that_pds4_would_find_too_long_is_refused(release):
    entry = document("a" * 200, "a.txt", collection="b" * 40)
    with pytest.raises(InputError, match="has 260 characters, but a LID may have"):
        release({"T1": tape(0), "a.txt": "Text."}, ancillary_products=[entry], max_name_length=200)


def test_two_collections_cannot_share_a_folder(release):
    with pytest.raises(InputError, match=r"calib\.ion and calib_ion would share the folder"):
        release({"x.ion": ION, "a.txt": "Text."}, ancillary_products=[document("a", collection="calib.ion")])


def test_the_index_gives_an_id_and_a_released_product_keeps_its_own(release):
    files = {"T1": tape(0), "T2": tape(10)}
    first = release(files, **index_with_ids(T1="Pass-1.a", T2=""))
    assert {
        "data/pass-1.a.xml",
        "data/pass-1.a_s.tab",
        "browse/pass-1.a_x.pdf",
        f"data/{tape_id(10)}.xml",
    } < first.files.keys()
    second = release(files, **index_with_ids(T1="other", T2="pass-1.a"))
    assert second.files == first.files
    assert "line 2, column id: T1 was released as pass-1.a and keeps that id" in second.warnings[0]


def test_an_id_from_the_pattern_gives_way_to_one_from_the_index(release):
    built = release({"T1": tape(0), "T2": tape(10)}, **index_with_ids(T1="", T2=tape_id(0)))
    assert "raw file T2" in built.history(f"data/{tape_id(0)}")[0]
    assert "raw file T1" in built.history(f"data/{tape_id(0, 'a')}")[0]


@pytest.mark.parametrize(
    ("second_id", "cause"),
    [("one", "belongs to another product"), ("a b", "must be made of"), ("bundle1", "reserves"), (LONG, "at most 27")],
)
def test_a_bad_id_is_refused_with_its_cell(release, second_id, cause):
    with pytest.raises(InputError, match=f"tapes.csv, line 3, column id: .*{cause}"):
        release({"T1": tape(0), "T2": tape(10)}, **index_with_ids(T1="one", T2=second_id))


def test_the_index_cannot_give_a_withdrawn_id_to_other_data(release):
    release({"T1": tape(0), "T9": tape(50)}, **index_with_ids(T1="one", T9=""))
    release({"T9": tape(50)}, withdrawn=[{"product": "one", "reason": "Wrong."}])
    with pytest.raises(InputError, match="T2 cannot be one"):
        release({"T2": tape(10), "T9": tape(50)}, **index_with_ids(T2="one", T9=""))


def test_a_bundle_and_a_collection_with_dots_are_built_validated_delivered_and_compared(tmp_path):
    entries = [document("sis.v1", "sis.txt", collection="document.trk-2-18")]
    settings = {"bundle": {"id": "lucy.rss"}, "ancillary_products": entries}
    project = Project(tmp_path, {"T1": tape(0), "sis.txt": "Text."}, **settings)
    project.build(validate=True)
    first = project.out / "lucy.rss"
    inventory = first / "document_trk-2-18/collection_document_trk-2-18.csv"
    assert inventory.read_text().strip() == "P,urn:nasa:pds:lucy.rss:document.trk-2-18:sis.v1::1.0"
    project.out = tmp_path / "second"
    project.build("--previous", first)
    assert checksums(project.out / "lucy.rss") == checksums(first)
    run("compare", first, project.out / "lucy.rss")
    assert "lucy.rss_v1.0.tar.gz" in run("package", project.out, "--out", tmp_path / "delivery", "--cores", 1)

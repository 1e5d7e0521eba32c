"""The guide, the index and the table of passes, in built bundles."""

import csv
import hashlib
import re
import shutil

import pytest

import dsn2pds
from dsn2pds.config.model import Config
from dsn2pds.plan.generated import generated_products
from odf_records import doppler, odf, orbit, ramps
from support import (
    Project,
    assert_valid,
    checksums,
    label_texts,
    read_with_pds4_tools,
    redr_tape,
    small_config,
    write_files,
)
from volume_files import ION, pds3_label

GUIDE = "document/archive_guide.txt"
FILES = {
    "vc001a.dat": redr_tape([*range(40), *range(42, 100)]),
    "vc001a.lbl": pds3_label(DSN_STATION_NUMBER=14, FILE_RECORDS=98),
    "track.odf": odf([*doppler(60), orbit(3600, (-300_000, 0)), *doppler(120)[61:]], ramps(3)),
    "march.ion": ION,
}
TAPE, TRACKING = "vg1j_63mr_1979064t160300", "vg1j_63xu_2007155t100040"


def built(folder, files=FILES, *flags, **settings):
    project = Project(folder, files, **{"archive_guide": True} | settings)
    project.build("--cores", 1, *flags)
    return project.bundle


def words_of(bundle):
    return " ".join((bundle / GUIDE).read_text().split())


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    return built(tmp_path_factory.mktemp("guided"))


def test_it_is_valid_in_model_1_16(bundle, schemas):
    assert_valid(bundle, schemas)


def test_the_guide_covers_what_the_bundle_holds_and_no_more(bundle):
    data, words = (bundle / GUIDE).read_bytes(), words_of(bundle)
    assert data.isascii() and data.count(b"\n") == data.count(b"\r\n") and max(map(len, data.splitlines())) <= 80
    for said in ("48 x POCA", "TRK-2-18", "dsn.trk-2-18:2000-06-15", "TRK-2-23", f"version {dsn2pds.__version__}"):
        assert said in words
    assert not re.search("TDF|TNF|RSR|OLR|RSC-11|TRK-2-24|zenith", words)


def test_the_guide_lists_repairs_and_doubts(bundle):
    listed = words_of(bundle).partition(f"data/{TAPE} ")[2]
    assert "Replacement records 41-42" in listed and "its DSN_STATION_NUMBER is 14" in listed
    assert "Its Doppler has 1 outlier; see document/passes.csv. The largest in each link: record 66." in listed


def test_the_worked_example(bundle):
    # The result was worked out apart, in exact fractions.
    assert "880/749 x 7177004669.452 - (-382738.663803100) = 8432644566.591 Hz" in words_of(bundle)


def test_a_data_label_cites_guide_format_plots_and_source(bundle):
    label = bundle / f"data/{TAPE}.xml"
    cited = label_texts(label, "Reference_List/Internal_Reference/lid_reference")
    assert len(set(cited)) == len(cited) and set(cited) >= {
        "urn:nasa:pds:trial:document:archive_guide",
        "urn:nasa:pds:radiosci.documentation:dsn.redr:2021-07-31",
        f"urn:nasa:pds:trial:browse:{TAPE}",
    }
    assert label_texts(label, "external_source_product_identifier") == ["VG1-J-RSS-1-TRIAL-V1.0:VC001A.DAT"]


def test_a_browse_label_lists_only_its_panels(bundle):
    (about,) = label_texts(bundle / f"browse/{TRACKING}.xml", "Encoded_Image/description")
    assert "Doppler" in about and "Ramps" in about and not re.search("VLBI|angles|[Rr]ange|One-way", about)


def test_the_index_names_every_product_and_file(bundle):
    index = read_with_pds4_tools(bundle / "document/product_index.xml")["product_index"]
    named = {*index["label"]}
    for label, files, lid in zip(index["label"], index["files"], index["lid"], strict=True):
        named |= {f"{label.partition('/')[0]}/{name}" for name in files.split(";")}
        assert label_texts(bundle / label, "logical_identifier") == [lid]
    assert named == {name for name in checksums(bundle) if "/" in name and "/collection_" not in name}


def test_the_table_of_passes_is_the_reports(bundle):
    assert (bundle / "document/passes.csv").read_bytes() == (bundle.parent / "trial_report/passes.csv").read_bytes()
    passes = read_with_pds4_tools(bundle / "document/passes.xml")["passes"]
    assert (passes["product"].tolist(), passes["points"].tolist()) == ([TRACKING], [120])


def test_another_version_of_the_software_changes_nothing_by_itself(bundle, tmp_path):
    earlier = shutil.copytree(bundle, tmp_path / "earlier")
    guide, label = earlier / GUIDE, earlier / "document/archive_guide.xml"
    ours, theirs, md5 = (
        f"version {dsn2pds.__version__}",
        "version " + "9.9.9",
        checksums(earlier)[GUIDE],
    )
    guide.write_bytes(guide.read_bytes().replace(ours.encode(), theirs.encode()))
    label.write_text(label.read_text().replace(ours, theirs).replace(md5, hashlib.md5(guide.read_bytes()).hexdigest()))
    later = {"release_date": "2030-01-01"}
    assert checksums(built(tmp_path / "same", FILES, "--previous", earlier, bundle=later)) == checksums(earlier)
    changed = built(tmp_path / "more", FILES | {"april.ion": ION.replace("/03/", "/04/")}, "--previous", earlier)
    assert ours in words_of(changed)


def test_notes_give_the_guide_a_version_and_no_other_product(bundle, tmp_path):
    write_files(tmp_path, {"mine/archive_guide/notes.txt": "Tapes of {{ spacecraft[0].name }}, found in Málaga.\r\n"})
    second = built(tmp_path, FILES, "--previous", bundle, templates="mine")
    assert words_of(second).endswith("Tapes of Voyager 1, found in Málaga.")
    assert label_texts(second / "document/archive_guide.xml", "document_standard_id") == ["UTF-8 Text"]
    changed = {name for name, _ in checksums(second).items() - checksums(bundle).items()}
    parents = {"bundle_trial.xml", "document/collection_document.csv", "document/collection_document.xml"}
    assert changed - {"bundle_readme.txt"} == {GUIDE, "document/archive_guide.xml", *parents}


def test_the_table_of_passes_outlives_the_last_tracking_file(bundle, tmp_path):
    withdrawn = [{"product": TRACKING, "reason": "Wrong."}]
    second = built(tmp_path, FILES, "--previous", bundle, withdrawn=withdrawn)
    assert len((second / "document/passes.csv").read_text().splitlines()) == 1 and "ODF" not in words_of(second)


def test_the_guide_cannot_be_both_made_and_withdrawn():
    settings = small_config(archive_guide=True, withdrawn=[{"product": "document:archive_guide", "reason": "No."}])
    with pytest.raises(dsn2pds.InputError, match="Set that to false"):
        generated_products(Config.model_validate(settings), [], set())


def test_a_partial_bundle_without_doppler_and_with_awkward_text_is_valid_in_model_1_24(tmp_path, schemas):
    memo = {"id": "memo", "collection": "document", "kind": "document", "description": "A memo."}
    products = [
        memo | {"files": ["memo.txt"], "title": 'Ünder "quotes", {{ braces }} and \\'},
        memo | {"id": "lost", "files": ["lost.txt"], "title": "Lost"},
    ]
    files = {"track.odf": odf(doppler(5, data_type=37)), "memo.txt": "Words.\n"}
    bundle = built(tmp_path, files, "--partial", ancillary_products=products, bundle={"information_model": "1.24"})
    assert_valid(bundle, schemas)
    assert "{{ braces }}" in words_of(bundle) and re.search("PARTIAL.* document/lost.txt", words_of(bundle))
    titles = [row["title"] for row in csv.DictReader((bundle / "document/product_index.csv").read_text().splitlines())]
    assert "Under 'quotes', {{ braces }} and /" in titles


def test_a_config_without_the_setting_has_no_guide_to_cite(tmp_path):
    project = Project(tmp_path, {"vc001a.dat": redr_tape(3)})
    project.build("--cores", 1)
    assert not (project.bundle / "document").exists()
    assert "archive_guide" not in (project.bundle / f"data/{TAPE}.xml").read_text()

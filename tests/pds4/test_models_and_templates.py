"""Labels in each Information Model, with another dictionary, and with members from other bundles."""

import re
from pathlib import Path

import pytest
import yaml

from dsn2pds import resources, validation
from dsn2pds.config.information_models import VERSIONS, InformationModel
from dsn2pds.config.loading import load_config
from dsn2pds.errors import InputError
from dsn2pds.pds4.templates import Templates, guide_digest
from releasing import document, tape, tape_id
from support import label_texts, small_config, write_files
from volume_files import TRO

MANUAL = (Path(__file__).parents[2] / "docs" / "labels.md").read_text()
OBSERVATIONAL = (resources.TEMPLATES / "observational.xml").read_text()
TROPOSPHERE = "urn:nasa:pds:jpl.dsn.mmm:tro"
SPICE = {"lid": "urn:nasa:pds:vg1.spice:spice_kernels", "type": "spice kernel", "description": "The trajectory."}
CITATION = {
    "authors": [{"family_name": "Müller", "given_name": "José", "orcid": "0000-0002-1825-0097"}, "Example Team"],
    "editors": ["Roe, R."],
    "funding": [
        {"source": "NASA", "year": 2024},
        {"source": "ESA"},
        {"source": "Example Foundation"},
        {"source": "NSF", "text": "Many thanks. " * 25},
    ],
    "license": "CC0-1.0",
    "doi": "10.1000/182",
}


def assert_passes(bundle):
    report = validation.validate(bundle, cores=1).to_dict()
    assert (report["verdict"], report["findings"]) == ("pass", [])


def loaded(folder, **bundle):
    (folder / "my.yaml").write_text(yaml.safe_dump(small_config(bundle)))
    return load_config(folder / "my.yaml")


@pytest.mark.parametrize(
    ("version", "sources", "has_license", "has_orcid"),
    [
        ("1.16", [], False, False),
        ("1.18", [], False, False),
        ("1.19", [], False, False),
        ("1.20", ["NASA"], False, False),
        ("1.21", ["NASA"], True, False),
        ("1.22", ["NASA"], True, True),
        ("1.23", ["NASA"], True, True),
        ("1.24", ["NASA", "ESA", "NSF"], True, True),
        ("1.26", ["NASA", "ESA", "Example Foundation", "NSF"], True, True),
    ],
)
def test_each_model_builds_and_validates(release, schemas, version, sources, has_license, has_orcid):
    bundle = CITATION | {"information_model": version, "secondary_collections": [TROPOSPHERE, SPICE]}
    built = release({"VC001A": tape(0), "a.tro": TRO}, bundle=bundle, archive_guide=True)
    assert_passes(built.bundle)
    label = built.bundle / "bundle_trial.xml"
    assert label_texts(label, "information_model_version") == [f"{version}.0.0"]
    assert label_texts(label, "funding_source") == sources
    assert bool(label_texts(label, "License_Information")) == has_license
    assert bool(label_texts(label, "person_orcid")) == has_orcid
    assert all(word in label.read_text() for word in ("Müller", "1825", "ESA", "Foundation", "Many thanks", "CC0"))


def test_every_model_whose_schemas_are_at_hand_has_their_name(schemas):
    at_hand = {path.stem.removeprefix("PDS4_PDS_") for path in (schemas / "pds" / "v1").glob("*_1[G-Z]00.xsd")}
    assert [each for each in VERSIONS if InformationModel(each).schema_code not in at_hand] == ["1.17", "1.25"]


@pytest.mark.parametrize(("written", "read"), [("1.20", "1.20"), ("1.19.0.0", "1.19")])
def test_a_model_as_people_write_it(tmp_path, written, read):
    path = loaded(tmp_path, information_model="1.16").path
    path.write_text(path.read_text().replace("'1.16'", written))
    assert load_config(path).config.bundle.information_model == read


@pytest.mark.parametrize(
    ("bundle", "words"),
    [
        ({"information_model": "1.15"}, "must be a model from 1.16 to 1.26"),
        ({"secondary_collections": ["urn:nasa:pds:jpl.dsn.mmm"]}, "must be a collection's LID"),
        ({"secondary_collections": [f"{TROPOSPHERE}::1.0"]}, "with no version"),
        ({"secondary_collections": ["urn:nasa:pds:trial:data"]}, "only for the collections of other bundles"),
        ({"secondary_collections": [TROPOSPHERE, TROPOSPHERE.upper()]}, "twice"),
    ],
)
def test_a_bad_setting_is_refused_with_its_line(tmp_path, bundle, words):
    with pytest.raises(InputError, match=rf"line \d+: .*{words}"):
        loaded(tmp_path, **bundle)


def test_secondary_collections_are_members_and_adding_one_is_a_major_version(release):
    release({"VC001A": tape(0)}, bundle={"secondary_collections": TROPOSPHERE})
    built = release({"VC001A": tape(0)}, bundle={"secondary_collections": [TROPOSPHERE, SPICE]})
    label = built.bundle / "bundle_trial.xml"
    assert label_texts(label, "Bundle_Member_Entry/lid_reference") == [TROPOSPHERE, SPICE["lid"]]
    assert label_texts(label, "member_status")[-3:] == ["Primary", "Secondary", "Secondary"]
    kinds = label_texts(label, "Bundle_Member_Entry/reference_type")[-2:]
    assert kinds == ["bundle_has_calibration_collection", "bundle_has_spice_kernel_collection"]
    assert f"{TROPOSPHERE} {SPICE['lid']} The trajectory." in built.readme
    assert (built.version("bundle_trial"), built.version(f"data/{tape_id(0)}")) == ("2.0", "1.0")
    assert f"Secondary collections added: {SPICE['lid']}." in built.history("bundle_trial")[-1]


@pytest.mark.parametrize(
    ("has_guide", "cited"), [(True, ["dsn.redr:2021-07-31", "dsn.trk-2-23:2000-05-31"]), (False, [])]
)
def test_cited_documents_are_secondary_members_where_there_is_a_guide(release, has_guide, cited):
    files = {"VC001A": tape(0), "a.tro": TRO, "memo.txt": "A memo.\n"}
    built = release(files, bundle={"documents": []}, archive_guide=has_guide, ancillary_products=[document("memo")])
    rows = (built.bundle / "document" / "collection_document.csv").read_text().split()
    assert [row for row in rows if row[0] == "S"] == [f"S,urn:nasa:pds:radiosci.documentation:{each}" for each in cited]


def test_the_manuals_mission_area(release, schemas, tmp_path):
    opening, area = re.findall(r"(?s)```xml\n(.*?)```", MANUAL)
    template = re.sub("<Product_Observational [^>]*>", opening.strip(), OBSERVATIONAL)
    template = template.replace("</Observation_Area>", f"{area}</Observation_Area>")
    index = re.findall(r"(?s)```csv\n(.*?)```", MANUAL)[0]
    write_files(tmp_path, {"own/observational.xml": template, "index.csv": index})
    built = release(
        {"VC134A": tape(0), "a.tro": TRO},
        bundle={"information_model": "1.19"},
        templates=str(tmp_path / "own"),
        tape_index=str(tmp_path / "index.csv"),
        index_settings=True,
    )
    assert_passes(built.bundle)
    label = (built.bundle / "data" / f"{tape_id(0)}.xml").read_text()
    assert "<msn:mission_phase_name>Jupiter encounter</msn:mission_phase_name>" in label
    assert re.findall(r'<\?xml-model href="\S*/(\S+)"', label) == ["PDS4_PDS_1J00.sch", "PDS4_MSN_1J00_1300.sch"]
    assert "Mission_Area" not in next((built.bundle / "calib_tro").glob("a*.xml")).read_text()


def test_the_config_decides_the_model_whatever_a_template_names(release, tmp_path):
    core = "https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1B00"
    opening = f'<?xml-model href="{core}.sch"?><Product_Observational xsi:schemaLocation="{{}} {core}.xsd" '
    template = OBSERVATIONAL.replace("<Product_Observational ", opening.format("http://pds.nasa.gov/pds4/pds/v1"))
    write_files(tmp_path, {"own/observational.xml": template})
    built = release({"VC001A": tape(0)}, templates=str(tmp_path / "own"))
    label = (built.bundle / "data" / f"{tape_id(0)}.xml").read_text()
    assert re.findall(r"PDS4_PDS_[\w.]+", label) == ["PDS4_PDS_1G00.sch", "PDS4_PDS_1G00.xsd"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{{ orbit }}", "'orbit' is undefined"),
        ("{{ title + 1 }}", "can only concatenate"),
        ("{% include 'more.txt' %}", "no loader"),
        ("<?insert?>", "line 9: can insert only"),
    ],
)
def test_a_fault_in_a_template_names_it(release, tmp_path, text, words):
    write_files(tmp_path, {"own/observational.xml": OBSERVATIONAL.replace("{{ title }}", text)})
    with pytest.raises(InputError, match=rf"own/observational.xml.*{words}"):
        release({"VC001A": tape(0)}, templates=str(tmp_path / "own"))


@pytest.mark.parametrize("include", ["'parts/one.inc'", "'parts/' ~ 'one.inc'"])
def test_an_included_file_is_in_the_digest_of_what_includes_it(tmp_path, include):
    files = {"parts/one.inc": "{% include 'two.txt' %}", "two.txt": "Old."}
    write_files(tmp_path, files | {"bundle_readme.txt": f"{{% include {include} %}}"})
    labels, guide = Templates(tmp_path).digest, guide_digest(tmp_path)
    (tmp_path / "two.txt").write_text("New.")
    assert Templates(tmp_path).digest != labels and guide_digest(tmp_path) == guide

import pytest
import yaml

from dsn2pds import resources
from dsn2pds.config.citation_notes import citation_warnings, names_as_read
from dsn2pds.config.loading import format_settings, load_config
from dsn2pds.errors import InputError
from support import REAL_RECORD, Project, assert_valid, label_texts, redr_tape, small_config

# ORCID's own example of a sound identifier.
ORCID = "0000-0002-1825-0097"
FULL = {
    "authors": [
        {"family_name": "Müller", "given_name": "José", "orcid": ORCID, "affiliation": "Uni <Köln> & Co"},
        {"organization": "University of Somewhere, North", "rorid": "027k65916"},
        "Carberry, J. S.",
    ],
    "editors": ["Roe, R.", "Example Node"],
    "keywords": ["radio occultation", "Io & Europa"],
    "funding": [{"source": "nasa", "award": "X-1", "year": 2024}, "A grant from the Example Foundation"],
    "licence": "CC0-1.0",
    "doi": "https://doi.org/10.1000/182",
    "references": [{"text": "A paper.", "doi": "doi:10.1000/183"}, "Another."],
}


def loaded(folder, bundle, **settings):
    (folder / "my.yaml").write_text(yaml.safe_dump(small_config(bundle, **settings)))
    return load_config(folder / "my.yaml").config


def test_everything_has_its_place_in_model_1_24(tmp_path, schemas):
    project = Project(tmp_path, {"VC001A": redr_tape(3)}, bundle=FULL | {"information_model": "1.24"})
    output = " ".join(project.build().split())
    assert "José Müller (person, family name Müller)" in output and "bundle.funding[2]" in output
    assert_valid(project.bundle, schemas)
    for label in project.bundle.rglob("*.xml"):
        assert label_texts(label, "List_Author/Person/sequence_number") == ["1", "3"]
        assert label_texts(label, "List_Author/Organization/organization_name") == ["University of Somewhere, North"]
        assert label_texts(label, "person_orcid") == [f"https://orcid.org/{ORCID}"]
        assert label_texts(label, "Affiliation/organization_name") == ["Uni <Koln> & Co"]
        assert label_texts(label, "List_Editor/Person/family_name") == ["Roe"]
        assert label_texts(label, "keyword") == FULL["keywords"]
        assert label_texts(label, "funding_acknowledgement_text") == ["Funded by nasa (X-1, 2024)."]
        assert label_texts(label, "License_Information/name") == ["CC0-1.0"]
        description = label_texts(label, "Citation_Information/description")[0]
        assert "Müller, José (Uni <Köln> & Co" in description and "Example Foundation" in description
    assert label_texts(project.bundle / "bundle_trial.xml", "doi") == ["10.1000/182", "10.1000/183"]


def test_model_1_16_with_a_users_template(tmp_path, schemas):
    (tmp_path / "own").mkdir()
    template = (resources.TEMPLATES / "bundle.xml").read_text()
    own = "<keyword>by {{ bundle.authors | join('/') }}</keyword><description>{{ description }}"
    (tmp_path / "own/bundle.xml").write_text(template.replace("<description>{{ description }}", own))
    project = Project(tmp_path, {"VC001A": redr_tape(3)}, bundle=FULL, templates="own")
    assert "model 1.16 has no place for ORCIDs" in " ".join(project.build().split())
    assert_valid(project.bundle, schemas)
    label = project.bundle / "bundle_trial.xml"
    assert label_texts(label, "author_list") == ["Müller, José; University of Somewhere, North; Carberry, J. S."]
    assert label_texts(label, "editor_list") == ["Roe, R.; Example Node"]
    assert label_texts(label, "keyword")[0] == "by Müller, José/University of Somewhere, North/Carberry, J. S."
    assert all(word in label_texts(label, "Citation_Information/description")[0] for word in (ORCID, "X-1", "CC0"))


@pytest.mark.parametrize("simulated", [True, False])
def test_only_real_data_are_credited_to_the_team(tmp_path, simulated):
    project = Project(tmp_path, {"VC001A": redr_tape(3) if simulated else REAL_RECORD})
    project.build()
    for path in [*project.bundle.rglob("*.xml"), project.bundle / "bundle_readme.txt"]:
        assert ("Voyager Radio Science Team" in path.read_text()) != simulated, path


@pytest.mark.parametrize(
    ("authors", "words"),
    [
        (["Simpson", "Richard A."], 'two organizations; quote a person: "Simpson, Richard A."'),
        (["van Allen", "J.A."], "two organizations"),
        (["Müller", "José"], "two organizations"),
        (["Richard Simpson"], "is read as an organization"),
        (["R. A. Simpson"], "is read as an organization"),
        (["University of California, Berkeley"], "is read as a person"),
        (["Roe, R., Doe, J."], "is read as one person"),
        (["Roe, R. and Doe"], "is read as one person"),
        (["Roe, R.", {"family_name": "Roe", "given_name": "R."}], "is listed 2 times"),
        ([{"family_name": "Roe", "given_name": "R.", "orcid": "0000-0002-1825-0098"}], "check digit"),
    ],
)
def test_a_likely_slip_is_warned_of(tmp_path, authors, words):
    (warning,) = citation_warnings(loaded(tmp_path, {"authors": authors, "information_model": "1.24"}))
    assert warning.startswith("bundle.authors: ") and words in warning


def test_sound_names_give_no_warning(tmp_path):
    authors = ["King, M. L., Jr.", "NASA", "JPL", "Voyager Radio Science Team", "Caltech", {"organization": "Blue Sky"}]
    authors += [{"family_name": "Roe", "given_name": "R.", "orcid": "https://orcid.org/0000-0002-1694-233x"}]
    config = loaded(tmp_path, {"authors": authors, "information_model": "1.24"})
    assert citation_warnings(config) == []
    assert names_as_read(config)[0].startswith("bundle.authors: M. L., Jr. King (person, family name King); NASA (org")


@pytest.mark.parametrize(
    ("author", "words"),
    [
        ({"family_name": "Roe"}, r"authors\[1\]: needs both family_name and given_name"),
        ({"family": "Roe", "given_name": "R."}, "did you mean 'family_name'"),
        ({"organization": "A", "orcid": ORCID}, "either a person or an organization"),
        ({"family_name": "Roe", "given_name": "R.", "orcid": "1825"}, r"authors\[1\].orcid: '1825' must be like"),
        (["Roe", "R."], r"authors\[1\]: should hold keys and values"),
    ],
)
def test_a_bad_author_is_refused_once_with_its_line(tmp_path, author, words):
    with pytest.raises(InputError, match=rf"\A[^\n]*line \d+: [^\n]*{words}[^\n]*\Z"):
        loaded(tmp_path, {"authors": [author]})


@pytest.mark.parametrize("doi", ["10.1000/a<b", "DOI: 10.1000/a<b", "http://dx.doi.org/10.1000%2Fa%3Cb"])
def test_each_form_of_doi(tmp_path, doi):
    assert loaded(tmp_path, {"doi": doi}).bundle.doi == "10.1000/a<b"


@pytest.mark.parametrize("name", ["rsr", "redr", "rsc116"])
def test_polarization_by_its_usual_name(tmp_path, name):
    for given, read in (("RCP", "r"), ("lcp", "l")):
        config = loaded(tmp_path, {}, formats={name: {"polarization": given}})
        assert format_settings(config, name, "a")["polarization"] == read

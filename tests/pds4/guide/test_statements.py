"""What the guide says of a bundle follows from what that bundle holds."""

import csv
import datetime as dt
import re

import pytest
import yaml

import dsn2pds
import odf_records
import tdf_records
from dsn2pds.pds4.format_documents import revisions_for
from dsn2pds.pds4.guide.terms import terms_in
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.opening import open_raw
from dsn2pds.user_input.spreadsheet import as_text_cell
from support import Project, redr_tape, write_files
from tnf_packing import carrier, tnf_pass
from twelve_bit_tapes import TWELVE_FIELDS, twelve, twelve_tape
from volume_files import TRO

CORRECTION = "ADJUST(ALL)BY CONST(0.0150)MODEL(DRY NUPART)FROM(12/01/21,00:00)TO(12/01/22,00:00)DSN(C40).\n"
SPICE = "urn:nasa:pds:voyager.spice:spice_kernels"


def built(folder, files, **settings):
    project = Project(folder, files, archive_guide=True, **settings)
    project.build("--cores", 1)
    return project.bundle


def guide_of(bundle):
    return (bundle / "document/archive_guide.txt").read_text()


def words_of(bundle):
    return " ".join(guide_of(bundle).split())


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture(scope="module")
def tracking(tmp_path_factory):
    """A TNF that the index moves to Usuda, and a troposphere whose seasonal model is for another complex."""
    folder = tmp_path_factory.mktemp("tracking")
    index = 'tape,start,records,antenna,phase,comment\nTRACK,2012-021T00:01:40,,48,-Cruise,"=SUM(1), a test pass"\n'
    write_files(folder, {"index.csv": index})
    files = {"track.tnf": b"".join(tnf_pass(50)), "seasons.tro": TRO, "january.tro": CORRECTION}
    bundle = {"secondary_collections": [{"lid": SPICE, "description": "The trajectory."}]}
    return built(folder, files, tape_index="index.csv", index_settings=True, bundle=bundle)


def test_a_bundle_of_tapes_hears_nothing_of_tracking(tmp_path):
    words = words_of(built(tmp_path, {"vc001a.dat": redr_tape(5)}))
    assert not re.search(r"(?i)Doppler|ramp|uplink|closed.loop|\bKa\b|ionosphere|troposphere|weather|doubtful", words)
    assert "No record was repaired, and none is in doubt." in words and "replacement" not in words.lower()
    assert "Open loop An open-loop" in words and "DSS-63 at Madrid, Spain" in words


def test_the_seasonal_model_is_said_to_be_absent_where_it_is(tracking):
    words = words_of(tracking)
    assert "For Goldstone (DSCC 10), the TRIG commands are the DSN's seasonal model" in words
    assert re.search(r"For Canberra \(DSCC 40\), the commands are only corrections.*?absent.*?jpl.dsn.mmm:tro", words)
    assert "NRMPOW" not in words


def test_a_tnf_is_said_to_be_untried_and_only_its_own_types_are_explained(tracking):
    words = words_of(tracking)
    assert "Doppler, ramps and range has met no real record" in words
    assert "17 Total-count phase" in words and "dor_obs" not in words and "DRVID" not in words


def test_the_index_speaks_in_the_guide_the_product_index_and_the_passes(tracking):
    assert "DSS-48 at Usuda, Japan" in words_of(tracking)
    assert "No record was repaired." in words_of(tracking)
    assert "The archivist's comment: =SUM(1), a test pass" in words_of(tracking)
    (row,) = (each for each in rows_of(tracking / "document/product_index.csv") if each["format"])
    assert (row["phase"], row["comment"]) == ("'-Cruise", "'=SUM(1), a test pass")
    assert row["targets"] == "Jupiter" and "Targets: Jupiter Phases: -Cruise" in words_of(tracking)
    assert {(each["station"], each["transmitter"]) for each in rows_of(tracking / "document/passes.csv")} == {
        ("48", "48")
    }


def test_a_secondary_collection_is_pointed_to_and_not_said_to_be_missing(tracking):
    assert f"{SPICE} The trajectory." in words_of(tracking) and "is of geometry" not in words_of(tracking)


def test_a_declared_format_gives_its_own_tuning_even_under_one_of_our_names(tmp_path):
    declaration = twelve(receiver={"tuning": "48 * poca + 300e6"}, fields="redr.csv")
    write_files(tmp_path, {"redr.yaml": yaml.safe_dump(declaration), "redr.csv": TWELVE_FIELDS})
    bundle = built(tmp_path, {"t1.dat": twelve_tape(range(20))}, formats={"redr": {"declaration": "redr.yaml"}})
    formula = re.search(r"sky frequency at X = (.*)", guide_of(bundle))[1]
    assert eval(formula.replace(" x ", " * ").replace(" Hz", ""), {"poca": 41_500_000, "f": 7}) == 2_292_000_007
    assert not re.search("dsn.redr|1692|no whole real file", guide_of(bundle))


def test_every_acronym_in_the_guide_to_all_formats_is_spelt_out(demo_bundle):
    guide = guide_of(demo_bundle)
    terms = set(re.findall(r"^(\S+)  ", guide.partition("\nTERMS\n")[2].partition("\n\n\n")[0], re.MULTILINE))
    without_headings = re.sub(r"^.*\n=+$", "", guide.partition("\n")[2], flags=re.MULTILINE)
    commands = {"ADJUST", "FROM", "TO", "CONST", "NRMPOW", "TRIG", "SCID"}
    written_in_capitals = {"SIMULATED", "DATA", "YY", "MM", "DD", "HH"}
    used = set(re.findall(r"\b[A-Z]{2,}\d?\b", without_headings))
    assert used - commands - written_in_capitals - terms == set()


def test_a_term_brings_in_those_that_explain_it():
    assert [each.name for each in terms_in("Made by NAIF.", [])] == ["NAIF", "PDS"]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-2+3", "@SUM(A1)", " \t=1"])
def test_text_that_would_run_as_a_formula_is_guarded(text):
    assert (as_text_cell(text), as_text_cell(f"a{text}")) == (f"'{text}", f"a{text}")


def odf_of_1998(format_id):
    start = int((dt.datetime(1998, 6, 1) - odf_records.EPOCH).total_seconds()) - odf_records.START
    return odf_records.odf([odf_records.orbit(start + 60 * n, (n, 0), format_id=format_id) for n in range(20)])


@pytest.mark.parametrize(
    ("data", "revisions"),
    [
        (tdf_records.blocked([tdf_records.older(64, 97)] * 2), ["dsn.trk-2-25:1988-10-15"]),
        (tdf_records.blocked([tdf_records.older(64, 87)] * 2), ["dsn.trk-2-25:1986-01-21"]),
        (tdf_records.blocked([tdf_records.older(16, 86)] * 2), ["dsn.trk-2-25:1977-05-19"]),
        (tdf_records.blocked(tdf_records.one_pass(5)), ["dsn.trk-2-25:1996-07-31"]),
        (odf_of_1998(1), ["dsn.trk-2-18:1988-10-15"]),
        (odf_of_1998(2), ["dsn.trk-2-18:1996-08-15"]),
        (carrier(100, day=(2022, 21)), ["dsn.trk-2-34:2021-06-03"]),
    ],
    ids=["format 4 of 1997", "format 4 of 1987", "early", "format 8", "old ODF", "ODF", "TNF"],
)
def test_the_document_of_the_files_own_layout_is_cited(tmp_path, data, revisions):
    (tmp_path / "file").write_bytes(data)
    name = dsn2pds.read(tmp_path / "file").format
    opened = open_raw(tmp_path / "file", {})
    recording = Recording(name, "file", [], opened.contents, opened.format.observe(opened.contents))
    assert revisions_for(recording) == [f"urn:nasa:pds:radiosci.documentation:{each}" for each in revisions]

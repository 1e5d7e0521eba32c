"""What labels and the readme say of each product is made from its own facts."""

import datetime as dt
import gzip
import re

import pytest
import yaml

from dsn2pds import resources, validation
from releasing import LID, document, tape, tape_id
from support import SAMPLES, START, Project, label_texts, later, redr_tape, small_config, write_files
from twelve_bit_tapes import TWELVE_FIELDS, TWELVE_NBYTES, twelve, twelve_tape
from volume_files import ION, WEATHER

CONTEXT = "urn:nasa:pds:context:"
TARGETS = [{"name": name, "type": "Satellite"} for name in ("Io", "Europa", "Callisto")]


def with_index(folder, text, **settings):
    write_files(folder, {"index.csv": text})
    return {"tape_index": str(folder / "index.csv"), "index_settings": True} | settings


def context_with(**changes):

    return small_config()["context"] | changes


def test_each_recording_has_its_own_row(release, schemas, tmp_path):
    index = (
        "tape,start,target,purpose,phase,comment,polarization\n"
        'VC001,,Io,Checkout,Cruise,"Noisy <after> 16:03 & {{ lid }}",L\n'
        "VC002,,Europa;Io,,,Müller's tape,\n"
    )
    settings = with_index(tmp_path, index, context=context_with(targets=TARGETS))
    built = release({"VC001A": tape(0), "VC002A": tape(1)}, **settings)
    first = built.bundle / "data" / f"{tape_id(0).replace('mr', 'ml')}.xml"
    second = built.bundle / "data" / f"{tape_id(1)}.xml"
    assert label_texts(first, "Target_Identification/name") == ["Io"]
    assert " LCP Io open-loop" in label_texts(first, "title")[0]
    assert " Europa and Io " in label_texts(built.bundle / "browse" / second.name, "title")[0]
    assert (label_texts(first, "purpose"), label_texts(second, "purpose")) == (["Checkout"], ["Science"])
    assert label_texts(first, "Citation_Information/description")[0].endswith(" Mission phase: Cruise.")
    assert label_texts(first, "Observation_Area/comment") == ["Noisy <after> 16:03 & {{ lid }}"]
    assert "index gives this recording's polarization as LCP." in first.read_text()
    assert label_texts(second, "Observation_Area/comment") == ["Muller's tape"] and "Müller's" in second.read_text()
    for label in ("data/collection_data.xml", "bundle_trial.xml"):
        assert label_texts(built.bundle / label, "Target_Identification/name") == ["Io", "Europa"]
        assert label_texts(built.bundle / label, "purpose") == ["Science", "Checkout"]
    assert "callisto" not in (built.bundle / "context" / "collection_context.csv").read_text()
    assert validation.validate(built.bundle, cores=1).findings == []


def test_a_template_inserts_any_column(release, tmp_path):
    keywords = "".join(f"<keyword>{{{{ {each} }}}}</keyword>" for each in ("orbit_number", "columns['title']"))
    template = (resources.TEMPLATES / "observational.xml").read_text()
    write_files(
        tmp_path, {"own/observational.xml": template.replace("</publication_year>", f"</publication_year>{keywords}")}
    )
    settings = with_index(
        tmp_path, "tape,start,Orbit number,Title\nVC001,,7 < 8,Mine\n", templates=str(tmp_path / "own")
    )
    built = release({"VC001A": tape(0), "VC002A": tape(1)}, **settings)
    listed, unlisted = (built.bundle / "data" / f"{tape_id(second)}.xml" for second in (0, 1))
    assert (label_texts(listed, "keyword"), label_texts(unlisted, "keyword")) == (["7 < 8", "Mine"], [])
    assert label_texts(listed, "title")[0].startswith("Simulated Voyager 1")


def test_calibrations_are_about_the_earths_air(release, schemas):
    """As Dawn's labels have it."""
    built = release({"VC001A": tape(0), "a.ion": ION, "w.txt": WEATHER})
    for folder, hosts in (("calib_wea", []), ("calib_ion", [f"{CONTEXT}instrument_host:spacecraft.vg1"])):
        for label in (built.bundle / folder).glob("*.xml"):
            assert label_texts(label, "purpose") == ["Calibration"]
            assert label_texts(label, "Target_Identification/name") == ["Earth"]
            investigations = label_texts(label, "Investigation_Area//lid_reference")
            assert investigations == [f"{CONTEXT}investigation:other_investigation.media.dsn"]
            system = label_texts(label, "Observing_System//lid_reference")
            assert [lid for lid in system if ":instrument" in lid] == [*hosts, f"{CONTEXT}instrument:dsn.media"]
    assert label_texts(built.bundle / "data" / f"{tape_id(0)}.xml", "Target_Identification/name") == ["Jupiter"]
    assert label_texts(built.bundle / "bundle_trial.xml", "Target_Identification/name") == ["Jupiter", "Earth"]
    assert validation.validate(built.bundle, cores=1).findings == []


@pytest.mark.parametrize(("band", "rate"), [("S", 10_000), ("X", 30_000)])
def test_a_rows_time_follows_from_its_label(release, band, rate):
    """The SIS gives the rates. The tape lacks its 4th and 5th records, and nothing is fabricated."""
    slots = [0, 1, 2, 5, 6, 7]
    parts = {"VC001A": redr_tape(slots[:3]), "VC001B": redr_tape(slots[3:])}
    label = release(parts, restore={"fill_gaps": False}).bundle / "data" / f"{tape_id(0)}.xml"
    (text,) = (each for each in label_texts(label, "Table_Character/description") if f"band is {band}," in each)
    assert f"the polarization is right circular (RCP). There are {rate} samples a second." in text
    assert "add the length of every gap" in text and "later, by 1 s + 1 / sample_rate + time_offset" in text
    formula = re.search(r"is at (.*?) seconds after this label's start_date_time", text)[1].replace(" x ", " * ")
    start = dt.datetime.fromisoformat(label_texts(label, "start_date_time")[0])
    origin = label_texts(label, "Primary_Result_Summary/description")[0]
    gap_start, gap_stop = map(dt.datetime.fromisoformat, re.search(r"No data from (\S+) to (\S+Z)", origin).groups())

    table = label.with_name(label.name.replace("mr_", f"{band.lower()}r_")).with_suffix(".tab")
    for row in table.read_text().splitlines():
        record, first_sample = map(int, row.split()[:2])
        seconds = eval(formula, {"record_number": record, "first_sample": first_sample})
        found = start + dt.timedelta(seconds=seconds)
        found += gap_stop - gap_start if found >= gap_start else dt.timedelta(0)
        tagged = START + dt.timedelta(seconds=0.02 * slots[record - 1] + first_sample / rate)
        assert abs(found.replace(tzinfo=None) - tagged) <= dt.timedelta(microseconds=1)


def test_raw_files_are_named_exactly_and_the_readme_lists_gaps_and_duplicates(release):
    files = {
        "vc001a.Dat": redr_tape(2),
        "vc001b.ODR.gz": gzip.compress(redr_tape([2, 3])),
        "Vc002a.odr": redr_tape(2, later(10)),
        "vc003a.odr": redr_tape(2, later(10)),
    }
    built = release(files)
    split, copied = ((built.bundle / "data" / f"{tape_id(second)}.xml").read_text() for second in (0, 10))
    assert "raw files vc001a.Dat (3384 bytes, MD5" in split and "vc001b.ODR.gz was decompressed" in split
    assert "The binary is Vc002a.odr, byte for byte." in copied and "The same data are in vc003a.odr" in copied
    assert f"{tape_id(10)}: archived from VC002; the same data are in VC003" in built.readme
    assert "1979-064T16:03:00.080 to 1979-064T16:03:10.000 9.92 s, between VC001 and VC002" in built.readme
    assert "Each recording also has ASCII tables" in built.readme


@pytest.mark.parametrize(("filler", "standard"), [(b" ", "7-Bit ASCII Text"), (b"\0", "Pre-PDS3")])
def test_a_tapes_header_is_described_and_what_is_left_out_is_accounted_for(schemas, tmp_path, filler, standard):
    """Both parts open with the header, and both hold records 3 and 4."""
    declaration = yaml.safe_dump(twelve(header_bytes=32, fields="twelve.csv"))
    write_files(tmp_path, {"twelve.yaml": declaration, "twelve.csv": TWELVE_FIELDS})
    header = b"SIMULATED RECORDER".ljust(32, filler)
    parts = {"T1A": header + twelve_tape(range(4)), "T1B": header + twelve_tape(range(2, 8))}
    built = Project(tmp_path, parts, formats={"twelve": {"declaration": "twelve.yaml"}})
    built.build()
    (label,) = built.bundle.glob("data*/vg1j_43xr*.xml")
    assert [label_texts(label, f"Header/{name}") for name in ("offset", "object_length")] == [["0"], ["32"]]
    assert label_texts(label, "Header/parsing_standard_id") == [standard]
    assert label_texts(label, "Table_Binary/offset") == ["32"]
    origin = label_texts(label, "Primary_Result_Summary/description")[0]
    assert "Left out as no record: tape header, 32 bytes from offset 0 of T1B." in origin and "unreadable" not in origin
    assert f"The files overlap by {2 * TWELVE_NBYTES} bytes" in origin
    assert validation.validate(built.bundle, cores=1).findings == []


@pytest.mark.parametrize("has_table", [True, False])
def test_an_rsrs_samples_are_described_only_if_they_are_tabulated(release, has_table):
    """The format note gives this record 2,000 samples a second, at X band."""
    files = {"a.rsr": next(SAMPLES.glob("5336021a*.rsr")).read_bytes()}
    built = release(files, context=context_with(spacecraft=["Mars Express"]), formats={"rsr": {"iq_table": has_table}})
    text = next(built.bundle.glob("data_rsr/mex*.xml")).read_text()
    facts = "The band is X, and the polarization is not known. There are 2000 complex samples a second."
    assert (f"{facts} A row's time is sample / 2000 seconds after" in text) == has_table
    assert ("with their headers as an ASCII table" in text) != has_table


def test_a_real_tnf_keeps_its_wrapper_and_no_table_is_claimed(release, outside):
    raw = outside / "real_files" / "messenger" / "151161600sc236dss15ddor_234.dat"
    spacecraft = {"number": 236, "code": "mess", "name": "MESSENGER"}
    built = release({raw.name: raw.read_bytes()}, context=context_with(spacecraft=[spacecraft]), formats={"tnf": {}})
    (label,) = (built.bundle / "data_tnf").glob("mess*.xml")
    lines = label_texts(label, "File/comment")[0].splitlines()
    assert {"FILE_NAME = 151161600SC236DSS15DDOR.234", "STOP_TIME = 2015-116T23:40:59", "MISSION_ID = 24"} < set(lines)
    assert "ASCII table" not in built.readme + label.read_text()
    assert "GAPS" not in built.readme and "DUPLICATES" not in built.readme


def test_a_title_is_not_in_capitals(release):
    spacecraft = {"number": 31, "code": "vg1", "name": "VOYAGER 1"}
    context = context_with(spacecraft=[spacecraft], targets=["SOLAR WIND"])
    label = release({"VC001A": tape(0)}, context=context).bundle / "data" / f"{tape_id(0)}.xml"
    assert label_texts(label, "title")[0].startswith("Simulated Voyager 1 DSS-63 S/X-band RCP Solar Wind open-loop")


def test_ids_with_dots_and_hyphens_reach_every_label(release, schemas):
    memo = document("a.b-c", "memo.txt", collection="dsn.trk-2-18")
    built = release({"VC001A": tape(0), "memo.txt": "A memo.\n"}, ancillary_products=[memo])
    inventory = built.bundle / "dsn_trk-2-18" / "collection_dsn_trk-2-18.csv"
    assert inventory.read_text().split() == [f"P,{LID}:dsn.trk-2-18:a.b-c::1.0"]
    assert f"{LID}:dsn.trk-2-18::1.0" in label_texts(built.bundle / "bundle_trial.xml", "lidvid_reference")
    assert "dsn.trk-2-18 (1 product)" in built.readme
    assert validation.validate(built.bundle, cores=1).findings == []

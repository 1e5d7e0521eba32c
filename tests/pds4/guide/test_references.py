"""What labels cite."""

import datetime as dt

import pytest

from dsn2pds import label_xml, resources, times
from dsn2pds.pds4 import references
from dsn2pds.pds4.format_documents import FORMAT_DOCUMENTS
from dsn2pds.pds4.templates import Templates
from support import redr_tape
from volume_files import Sorted, pds3_label


@pytest.mark.parametrize(
    ("name", "day", "ending"),
    [
        ("odf", "1998-12-04", "dsn.trk-2-18:1996-08-15"),
        ("odf", "2008-02-28", "dsn.trk-2-18:2000-06-15"),
        ("odf", "2008-02-29", "dsn.trk-2-18:2008-02-29"),
        ("tnf", "2015-04-26", "dsn.trk-2-34:2013-11-07"),
        ("tdf", "1990-01-22", "dsn.trk-2-25:1988-10-15"),
        ("rsr", "2005-12-02", "dsn.0159-science:2001-02-28"),
        ("redr", "1979-03-05", "dsn.redr:2021-07-31"),
        ("rsc119p", "1986-01-24", "dsn.rsc-11-9p:1982-03-01"),
        ("tro", "1972-01-01", "dsn.trk-2-23:2000-05-31"),
    ],
)
def test_the_revision_in_force_is_cited(name, day, ending):
    start = times.from_datetime(dt.datetime.fromisoformat(day))
    assert FORMAT_DOCUMENTS[name].lid(start) == f"urn:nasa:pds:radiosci.documentation:{ending}"


@pytest.mark.parametrize(
    ("changes", "sources"),
    [
        ({}, ["VG1-J-RSS-1-TRIAL-V1.0:VC001A.DAT"]),
        ({"PRODUCT_ID": None}, ["VG1-J-RSS-1-TRIAL-V1.0:VC001A.DAT"]),
        ({"DATA_SET_ID": '{"A-V1.0", "B-V1.0"}'}, ["A-V1.0:VC001A.DAT", "B-V1.0:VC001A.DAT"]),
        ({"PRODUCT_ID": None, "DATA_SET_ID": None}, []),
        ({"FILE_NAME": '"OTHER.DAT"', "START_TIME": "1980-001T00:00:00", "STOP_TIME": "1980-001T01:00:00"}, []),
    ],
)
def test_a_pds3_source_is_named_only_by_its_own_label(tmp_path, changes, sources):
    (credit,) = Sorted(tmp_path, {"vc001a.dat": redr_tape(100), "vc001a.lbl": pds3_label(**changes)}).credits.values()
    assert sorted(credit.sources) == sources


def test_a_source_is_cited_only_as_the_schema_allows():
    (source,) = references.pds3_sources(["SET:É1", "SET:" + "X" * 252], "raw")
    assert [each.text for each in source.iter(label_xml.tag("external_source_product_identifier"))] == ["SET:E1"]
    assert references.pds3_sources(["X" * 256], "raw") == []


def test_a_templates_own_references_join_ours_in_the_schemas_order(tmp_path):
    own = "<External_Reference><reference_text>A paper</reference_text></External_Reference>"
    shipped = (resources.TEMPLATES / "browse.xml").read_text()
    (tmp_path / "browse.xml").write_text(
        shipped.replace("<?insert ref", f"<Reference_List>{own}</Reference_List><?insert ref")
    )
    ours = references.reference_list([*references.pds3_sources(["A:B"], "raw"), label_xml.reference("urn:a:b:c", "x")])
    values = dict.fromkeys(["lid", "title", "description"], "text")
    values["bundle"] = {"information_model": "1.24", "release_date": dt.date(2020, 1, 1)}
    inserts = {name: [] for name in ("author_list", "List_Author", "times", "files")}
    label = Templates(tmp_path).label("browse.xml", values, inserts | {"references": ours})
    (merged,) = label.findall(label_xml.tag("Reference_List"))
    kinds = ["Internal_Reference", "External_Reference", "Source_Product_External"]
    assert [each.tag for each in merged] == [label_xml.tag(kind) for kind in kinds]

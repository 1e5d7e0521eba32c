"""The entries that `init` drafts for supplied tables."""

from pathlib import Path

from pydantic import TypeAdapter

from dsn2pds.ancillary.checking import check
from dsn2pds.ancillary.finding import find_files
from dsn2pds.config.ancillary import AncillaryProducts
from dsn2pds.drafting.table_entries import draft_table_entries
from dsn2pds.survey.raw_files import list_files, survey_files
from dsn2pds.user_input.yaml_source import parse
from support import redr_tape, write_files

FILES = {
    "Weather log.csv": "Report\n\ntime;Temp (C);null\n15/03/1979 16:00;11,5;0.5-100\n",
    "aux.tab": "a,b\n1,2\n",
    "old/aux.tab": " 1  2.5\n10 -1.0\n",
    "catalog.dat": "641.25\n",
    "catalog.lbl": "OBJECT = TABLE\nOBJECT = COLUMN\nNAME = DAY\nSTART_BYTE = 1\nBYTES = 6\nEND_OBJECT\nEND_OBJECT\n",
    "total.csv": "a,b\n1,2\n3,4\nTotal,6\n",
    "notes.txt": "Voyager 1 passed Jupiter in 1979, as planned.\nIts signal was lost, and found again.\n",
    "VC1": redr_tape(2),
}


def test_each_table_gets_an_entry_that_builds(tmp_path):
    surveyed = survey_files(list_files(write_files(tmp_path, FILES)), {}, 1, lambda *_: None)
    drafted = draft_table_entries(surveyed, tmp_path)
    data = parse(Path("c.yaml"), f"entries:\n{drafted.text}")[0]["entries"]
    entries = {each.files[0]: each for each in TypeAdapter(AncillaryProducts).validate_python(data)}
    assert {name: each.archive_names[0] for name, each in entries.items()} == {
        "./aux.tab": "table_aux.csv",
        "catalog.dat": "table_catalog.dat",
        "old/aux.tab": "aux_2.tab",
        "Weather log.csv": "weather_log.csv",
    }
    weather = entries["Weather log.csv"]
    assert (weather.heading_lines, weather.delimiter, entries["catalog.dat"].columns) == (3, "semicolon", [])
    assert [(each.name, each.data_type, each.unit) for each in weather.columns] == [
        ("time", "ASCII_Date_Time_YMD", None),
        ("Temp (C)", "ASCII_Real", "C"),
        ("null", None, None),
    ]
    checks = [check(each, find_files(each, surveyed, tmp_path).files, None) for each in entries.values()]
    assert not any(each.faults for each in checks)
    assert ["may be a range" in text for each in checks for text in each.warnings] == [True]
    assert "# - id: total" in drafted.text and any("`footer_lines: 1`" in note for note in drafted.notes)

    again = draft_table_entries(surveyed, tmp_path, known=entries.values())
    assert not again.paths and "weather" not in again.text

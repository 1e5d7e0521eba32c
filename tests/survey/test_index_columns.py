"""The index's optional columns: how their cells are read, and how they reach a recording. All inputs are simulated."""

import csv
import io
import struct

import pytest
import yaml

from dsn2pds import InputError, times
from dsn2pds.config.index import Listing, index_text, read_index
from dsn2pds.config.index_settings import RowSettings
from dsn2pds.config.loading import load_config
from dsn2pds.survey.index_check import check_index
from dsn2pds.survey.raw_files import list_files, survey_files
from dsn2pds.survey.sorting import sort_files
from odf_records import doppler, odf, orbit
from rsc116_records import SETTINGS, rsc116_tape
from rsr_records import rsr_records
from support import later, redr_tape, small_config, split_records, write_files
from tdf_records import FILE_ID, doppler_at
from volume_files import pds3_label

START = "1979-03-05T16:03:00"
TDF = FILE_ID + b"".join(map(doppler_at, range(3)))
RSR = b"".join(rsr_records(3))


def loaded(folder, index, **settings):
    config = small_config(**{"tape_index": "tapes.csv", "index_settings": True} | settings)
    write_files(folder, {"my.yaml": yaml.safe_dump(config), "tapes.csv": index})
    return load_config(folder / "my.yaml")


def cell(folder, column, text):
    """The settings of a row that has just this cell."""
    output = io.StringIO()
    csv.writer(output).writerows([["tape", "start", column], ["T1", "", text]])
    return loaded(folder, output.getvalue()).index[0].settings


def sort(folder, files, index, **settings):
    given = loaded(folder, index, **settings)
    surveyed = survey_files(list_files(write_files(folder / "raw", files)), {}, 1, lambda *_: None)
    survey = sort_files(surveyed, given.config, given.index)
    missing, warnings = check_index(given.index, survey)
    return survey, missing, [each.text for each in warnings]


def only(folder, files, index, **settings):
    """The one recording, which must be the index's with no surprise."""
    survey, missing, warnings = sort(folder, files, index, **settings)
    assert (survey.failures, missing, warnings) == ([], [], [])
    (recording,) = survey.recordings
    return recording


def year_of(recording):
    return int(times.split(recording.observation.start)[0])


@pytest.mark.parametrize(
    ("column", "text", "expected"),
    [
        ("Year", "1980.0", RowSettings({"year": 1980})),
        ("antenna", "DSS-43", RowSettings({"antenna": 43})),
        ("band", "X band", RowSettings({"band": "x"})),
        ("polarization", "LCP", RowSettings({"polarization": "l"})),
        ("Sample rate", "300,000", RowSettings({"sample_rate": 300_000})),
        ("lost", "276; 69 - 70", RowSettings(lost=((69, 70), (276, 276)))),
        ("lost", "69;70", RowSettings(lost=((69, 70),))),
        ("lost", "None", RowSettings(lost=())),
        ("lost", "", RowSettings()),
        ("id", "Pass-7", RowSettings(id="pass-7")),
        ("target", "JUPITER;", RowSettings(targets=("Jupiter",))),
        ("purpose", "observation geometry", RowSettings(purpose="Observation Geometry")),
        ("comment", 'Noisy, "very".\nTwice.', RowSettings(comment='Noisy, "very". Twice.')),
        ("Orbit number", "0012", RowSettings(other_columns={"orbit_number": "0012"})),
    ],
)
def test_a_cell_is_read_as_people_write_it(tmp_path, column, text, expected):
    assert cell(tmp_path, column, text) == expected


@pytest.mark.parametrize(
    ("column", "text", "cause"),
    [
        ("year", "80", "four digits"),
        ("antenna", "14;43", "one antenna"),
        ("band", "S/X", "one band"),
        ("polarization", "linear", "RCP"),
        ("sample_rate", "300.000", "digits only"),
        ("lost", "1,234", "69-70;276"),
        ("lost", "02-Jan", "format the column as text"),
        ("lost", "70-69", "count upward"),
        ("lost", "0", "from 1"),
        ("lost", "5-9;7", "record 7 twice"),
        ("target", "Io", "not among the config's targets"),
        ("purpose", "Sciense", "did you mean 'Science'"),
        ("comment", "#REF!", "broken formula"),
        ("phase", "x" * 256, "255"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_cell_is_refused_with_its_line_and_column(tmp_path, column, text, cause):
    with pytest.raises(InputError, match=f"tapes.csv, line 2, column {column}: .*{cause}"):
        cell(tmp_path, column, text)


def test_all_bad_cells_are_told_at_once_each_with_the_line_where_its_row_begins(tmp_path):
    with pytest.raises(InputError) as refusal:
        loaded(tmp_path, 'Title\ntape,start,comment,year\nT1,,"two\nlines",x\n\nT2,,,y\n')
    assert [line.partition("csv, ")[2][:19] for line in refusal.value.lines] == [
        "line 3, column year",
        "line 6, column year",
    ]


@pytest.mark.parametrize(
    "index",
    ["tape;start;lost;note\nT1;;69-70;276;\n", "tape,start,comment,note\nT1,,Noisy, and short,mine\n"],
    ids=["lost", "comment"],
)
def test_a_cell_that_a_bare_delimiter_has_split_is_refused(tmp_path, index):
    with pytest.raises(InputError, match=r"line 2: has 5 cells.*double quotes"):
        loaded(tmp_path, index)


def test_without_the_setting_the_columns_do_not_count_and_a_warning_says_so(tmp_path):
    given = loaded(tmp_path, "tape,start,year,lost,shelf\nT1,,last year,,7\n", index_settings=False)
    assert given.index[0].settings == RowSettings()
    assert given.warnings == [
        "tapes.csv: the column year does not count, as the config does not have `index_settings: true`"
    ]


def test_a_misspelt_heading_is_warned_of(tmp_path):
    (warning,) = loaded(tmp_path, "tape,start,polarisation,shelf\nT1,,R,7\n").warnings
    assert "If 'polarization' is meant" in warning


def test_no_cell_that_we_write_begins_a_formula_and_each_reads_back(tmp_path):
    settings = RowSettings({"year": 1980}, ((3, 4),), phase="+1", comment="=cmd|x", other_columns={"mine": "'@a"})
    rows = [Listing("-T1", None, 4, "@note", ("=a.odr;1", "b.odr;1", "c"), settings)]
    text = index_text(rows)
    assert not any(each.startswith(tuple("=+-@")) for row in csv.reader(io.StringIO(text)) for each in row)
    assert read_index(write_files(tmp_path, {"i.csv": text}) / "i.csv", print, with_settings=True) == rows


def test_cells_win_over_the_config_and_empty_ones_leave_it_be(tmp_path):
    files = {"VJ1": rsc116_tape(range(3)), "VJ2": rsc116_tape(range(3), 46)}
    index = "tape,start,band,sample_rate,antenna,polarization,year\nVJ1,,S,100000,43,L,1981\nVJ2,,,,,,\n"
    overrides = [{"files": "vj1", "band": "x", "antenna": 14}]
    survey, _, _ = sort(tmp_path, files, index, formats={"rsc116": SETTINGS | {"overrides": overrides}})
    settings = {each.tape: each.contents.settings for each in survey.recordings}
    assert settings["VJ1"] == {"year": 1981, "antenna": 43, "band": "s", "polarization": "l", "sample_rate": 100_000}
    assert settings["VJ2"] == SETTINGS


@pytest.mark.parametrize(
    ("data", "recorded"),
    [(redr_tape(3), 63), (RSR, 65), (TDF, 25), (odf(doppler(3)), 63)],
    ids=["redr", "rsr", "tdf", "odf"],
)
def test_antenna_overrules_the_records_of_any_format_and_a_note_says_so(tmp_path, data, recorded):
    recording = only(tmp_path, {"T1": data}, "tape,start,antenna\nT1,,49\n")
    assert recording.observation.antennas == [49]
    assert any(f"DSS-49 as the antenna, in place of DSS-{recorded}" in note.text for note in recording.notes)
    assert only(tmp_path, {"T1": data}, f"tape,start,antenna\nT1,,{recorded}\n").notes == []


@pytest.mark.parametrize(
    ("data", "column", "text", "cause"),
    [
        (odf([orbit(n, station=14 if n < 3 else 43) for n in range(6)]), "antenna", "14", "several stations"),
        (odf(doppler(3)), "year", "1961", "ODF has no such setting"),
        (odf(doppler(3)), "lost", "2", "archived as it is"),
        (RSR, "band", "S", "its records give X"),
        (RSR, "sample_rate", "5", "its records give 1000"),
        (rsc116_tape(range(3)), "band", "Ka", "'s' or 'x'"),
    ],
    ids=["stations", "year", "lost", "band", "rate", "no such band"],
)
def test_a_cell_that_a_file_cannot_take_refuses_that_file(tmp_path, data, column, text, cause):
    index = f"tape,start,{column}\nT0,,\nT1,,{text}\n"
    survey, missing, _ = sort(tmp_path, {"T0": redr_tape(3), "T1": data}, index, formats={"rsc116": SETTINGS})
    (failure,) = survey.failures
    assert f"line 3, column {column}: " in failure.message and cause in failure.message
    assert [each.tape for each in survey.recordings] == ["T0"] and missing == []


def test_a_cell_that_only_repeats_the_records_is_taken(tmp_path):
    recording = only(tmp_path, {"T1": RSR}, "tape,start,band,sample_rate,lost\nT1,,X,1000,none\n")
    assert recording.observation.bands == ["X"]


@pytest.mark.parametrize("name", ["T1", "RENAMED"])
@pytest.mark.parametrize("listed_start", [START, "1980-064T16:03:00"], ids=["as recorded", "corrected"])
def test_a_year_corrected_in_the_config_leaves_a_tape_its_row(tmp_path, name, listed_start):
    index = f"tape,start,phase\nT1,{listed_start},Cruise\n"
    survey, missing, _ = sort(tmp_path, {name: redr_tape(3)}, index, formats={"redr": {"year": 1980}})
    (recording,) = survey.recordings
    assert (year_of(recording), survey.settings_of(recording).phase, missing) == (1980, "Cruise", [])


@pytest.mark.parametrize("data", [redr_tape(3), RSR, TDF], ids=["redr", "rsr", "tdf"])
def test_a_year_corrected_in_the_index_leaves_a_file_its_row(tmp_path, data):
    start = times.calendar_text(only(tmp_path, {"T1": data}, "tape,start\nT1,\n").observation.start)[:19]
    assert year_of(only(tmp_path, {"T1": data}, f"tape,start,year\nT1,{start},2004\n")) == 2004


def test_an_impossible_year_is_mended_by_its_cell(tmp_path):
    data = b"".join(each[:76] + struct.pack(">H", 1905) + each[78:] for each in split_records(RSR, 2260))
    assert year_of(only(tmp_path, {"T1": data}, "tape,start,year\nT1,,2005\n")) == 2005


def test_rows_go_by_starts_where_names_were_swapped(tmp_path):
    files = {"T1": redr_tape(3, later(60)), "T2": redr_tape(3)}
    survey, missing, _ = sort(tmp_path, files, f"tape,start,antenna\nT1,{START},14\nT2,1979-064T16:04:00,43\n")
    assert {each.tape: each.observation.antennas for each in survey.recordings} == {"T1": [43], "T2": [14]}
    assert missing == []


def test_a_row_of_the_same_name_and_another_start_decides_nothing(tmp_path):
    survey, missing, _ = sort(tmp_path, {"T1": redr_tape(3, later(60))}, f"tape,start,antenna\nT1,{START},14\n")
    assert survey.recordings[0].observation.antennas == [63] and [row.tape for row in missing] == ["T1"]


@pytest.mark.parametrize("copy", ["A_COPY", "Z_COPY"])
def test_an_unlisted_copy_is_read_as_its_original_is(tmp_path, copy):
    files = dict.fromkeys(["T1", copy], redr_tape(3))
    survey, missing, warnings = sort(tmp_path, files, f"tape,start,year,comment\nT1,{START},1980,Noisy.\n")
    (recording,) = survey.recordings
    assert (year_of(recording), survey.settings_of(recording).comment) == (1980, "Noisy.")
    assert (missing, warnings) == ([], [])


def test_a_copys_own_cells_are_not_lost_in_silence(tmp_path):
    files = dict.fromkeys(["T1", "T2"], redr_tape(3))
    _, _, warnings = sort(tmp_path, files, "tape,start,comment\nT1,,\nT2,,Noisy.\n")
    assert warnings == ["T2 is a copy of T1, whose row counts for both. The comment of line 3 of the index is not used"]


def test_shortened_simulations_share_one_warning(tmp_path):
    files = {f"VJ{n}": rsc116_tape(range(3), 40 + n) for n in range(3)} | {"T1": TDF}
    index = "tape,start,records\nVJ0,,6000\nVJ1,,6000\nVJ2,,2\nT1,,9\n"
    assert sort(tmp_path, files, index, formats={"rsc116": SETTINGS})[2] == [
        "2 simulated recordings are shorter than the index lists, as after `simulate --records`: VJ0 to VJ1",
        "VJ2 has 3 records; the index lists 2",
        "T1 has 4 records; the index lists 9",
    ]


def test_a_label_that_differs_from_the_archivist_is_not_said_to_differ_from_the_records(tmp_path):
    files = {"VC001A.DAT": redr_tape(100), "VC001A.LBL": pds3_label()}
    survey, _, _ = sort(tmp_path, files, "tape,start,year,antenna\nVC001,,1980,43\n")
    (doubt,) = survey.credit_of(survey.recordings[0]).doubts
    assert "DSN_STATION_NUMBER is 63, but the archivist gave station 43" in doubt
    assert "with the archivist's year the data start at 1980-064" in doubt


def test_files_that_were_scanned_with_their_rows_are_not_read_again(tmp_path):
    index = "tape,start,year,sample_rate\nVJ1,,1981,100000\n"
    first, _, _ = sort(tmp_path, {"VJ1": rsc116_tape(range(3))}, index, formats={"rsc116": SETTINGS})
    (tmp_path / "raw" / "VJ1").unlink()
    given = load_config(tmp_path / "my.yaml")
    assert sort_files(first.files, given.config, given.index).recordings == first.recordings


@pytest.mark.parametrize(
    ("name", "lost", "restore", "replaced"),
    [
        ("T1", "", {}, [(4, 2)]),
        ("T1", "none", {}, []),
        ("T1", "2", {}, [(2, 1)]),
        ("RENAMED", "2", {}, [(2, 1)]),
        ("RENAMED", "none", {"max_gap_records": 1}, []),
        ("T1", "", {"fill_gaps": False}, []),
    ],
)
def test_lost_and_fill_gaps_reach_the_restoring(tmp_path, name, lost, restore, replaced):
    files = {name: redr_tape([0, 1, 2, 5, 6, 7])}
    survey, missing, _ = sort(tmp_path, files, f"tape,start,lost\nT1,{START},{lost}\n", restore=restore)
    assert (survey.failures, missing) == ([], [])
    assert [(each.first, each.count) for each in survey.recordings[0].replacements] == replaced


@pytest.mark.parametrize("name", ["T1", "RENAMED"])
def test_a_lost_that_moves_the_start_leaves_a_tape_its_row(tmp_path, name):
    files = {name: redr_tape(3, later(-2)) + redr_tape(range(3, 40))}
    survey, missing, warnings = sort(tmp_path, files, f"tape,start,lost\nT1,{START},4-103\n")
    (recording,) = survey.recordings
    assert [(each.first, each.count) for each in recording.replacements] == [(4, 100)] and missing == []
    assert warnings[-1].endswith("starts at 1979-064T16:02:58, given its `lost`; the index lists 1979-064T16:03:00")

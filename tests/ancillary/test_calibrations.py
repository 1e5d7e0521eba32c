"""Ionosphere, troposphere and weather files, and the files that are known only by sight."""

import datetime as dt
import gzip
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsn2pds import times
from dsn2pds.ancillary.calibration import archive_calibration
from dsn2pds.formats.identity import identify
from dsn2pds.simulation.calibration import simulate_calibrations
from volume_files import ION, TNF, TRO, WEATHER, Sorted, identify_file, pds3_label


def identity(data, name="file"):
    data = data.encode() if isinstance(data, str) else data
    return identify(name, data, lambda: data)


def told(calibration):
    span = (times.calendar_text(end) for end in (calibration.start, calibration.stop))
    return calibration.medium, *span, calibration.sites, calibration.spacecraft, calibration.entries, calibration.notes


def archived(tmp_path, data):
    (product,) = Sorted(tmp_path / "raw", {"a.dat": data}).calibrations
    made = archive_calibration(product, tmp_path / "out", tmp_path)
    return made, (tmp_path / "out" / product.entry.files[0]).read_bytes()


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "   \r\r\n"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (ION, ("ion", "1979-03-05T03:01:00.001Z", "1979-03-06T01:02:03.500Z", [10, 40], [31], 2, [])),
        (TRO, ("tro", "1972-01-01T00:00:00.000Z", "2048-01-01T00:00:00.000Z", [10], [], 1, [])),
        (WEATHER, ("wea", "2068-12-31T00:30:00.000Z", "2068-12-31T23:59:00.000Z", [10], [], 2, [])),
    ],
    ids=["ion", "tro", "wea"],
)
def test_span_sites_and_spacecraft_are_read_from_the_text(text, expected, ending):
    assert told(identity(text.replace("\n", ending)).calibration) == expected


def test_real_calibrations(outside):
    def read(name):
        return told(identify_file(outside / "real_files" / name).calibration)

    # The ionosphere's span is also that of its PDS3 label; the counts are those of grep.
    ion = ("ion", "2005-10-01T01:21:00.000Z", "2005-11-01T13:34:00.000Z", [10, 40, 60], [82], 94, [])
    tro = ("tro", "2005-10-01T06:00:00.001Z", "2005-10-26T00:00:00.000Z", [10, 40, 60], [], 252, [])
    weather = ("wea", "2012-01-01T00:00:00.000Z", "2012-01-01T23:59:00.000Z", [60], [], 49, [])
    assert read("cassini_2005/s15dimd2005_274_2005_305.ion") == ion
    assert read("cassini_2005/s15dimd2005_274_2005_294.tro") == tro
    assert read("dss60_weather_excerpt.txt") == weather


def test_the_specifications_are_not_taken_for_their_examples(outside):
    documents = sorted((outside / "documents").glob("trk_2_2*"))
    assert [identify_file(path) for path in documents] == [None, None]


@pytest.mark.parametrize(
    ("text", "entries", "note"),
    [
        (ION + ION[:120], 2, "1 command could not be read"),
        (ION + "ADJ", 2, "1 command could not be read"),
        (ION.replace("79/03/06", "79/13/06"), 1, "1 command could not be read"),
        (ION + TRO, 3, "mixes ionosphere (2) and troposphere (1)"),
        (WEATHER.replace(" 2359", " 2379"), 1, "1 line could not be read"),
        (WEATHER + WEATHER.replace("681231", "081230"), 2, "2 lines could not be read or dated"),
    ],
)
def test_what_cannot_be_read_is_told_to_the_user_and_in_the_label(tmp_path, text, entries, note):
    found = Sorted(tmp_path, {"a": text})
    assert found.calibrations[0].calibration.entries == entries
    assert note in found.warnings
    assert note in archive_calibration(found.calibrations[0], tmp_path / "out", tmp_path).origin


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_the_text_is_archived_byte_for_byte(tmp_path, ending):
    data = ION.replace("\n", ending).encode()
    product, written = archived(tmp_path, gzip.compress(data))
    assert written == data
    assert product.files[0].line_ending == ("Line-Feed" if ending == "\n" else "Carriage-Return Line-Feed")
    assert (product.spacecraft, product.antennas, product.simulated) == ([31], [10, 40], False)


def test_a_text_that_pds4_cannot_describe_is_mended_and_says_so(tmp_path):
    product, written = archived(tmp_path, b"# M\xfcller\r\n" + TRO.encode() + bytes(30))
    assert written == f"# Müller\n{TRO}".replace("\n", "\r\n").encode()
    assert all(words in product.origin for words in ("30 bytes of padding", "Latin-1", "CRLF"))


def test_names_copies_and_what_the_config_cannot_describe(tmp_path):
    files = {
        "a/ATC79MAR.CSP": TRO,
        "b/ATC79MAR.CSP": TRO.replace("C10", "C60"),
        "c/copy.txt": TRO,
        "the weather of the last day of the year.txt": WEATHER,
        "other.ion": ION.replace("SCID(31)", "SCID(32)"),
        "skip.ion": ION,
    }
    found = Sorted(tmp_path, files, ignore=["skip*"])
    assert [f"{each.entry.collection}/{each.entry.files[0]}" for each in found.calibrations] == [
        "calib_tro/atc79mar.tro",
        "calib_tro/tro_60_1972001_2048001.tro",
        "calib_wea/wea_10_2068366_2068366.wea",
    ]
    assert [Path(path).name for path in found.calibrations[0].copies] == ["copy.txt"]
    assert set(found.passed_over) == {"c/copy.txt", "other.ion", "skip.ion"}
    assert "other.ion: is a calibration for spacecraft 32, which context.spacecraft does not list" in found.warnings
    assert not found.survey.failures


def test_a_label_at_the_top_of_a_calibration_is_credited(tmp_path):
    label = pds3_label(FILE_NAME=None, START_TIME="1979-064T03:01", STOP_TIME=None, DSN_STATION_NUMBER="{14, 43}")
    found = Sorted(tmp_path, {"a.ion": label + ION})
    assert "VG1-J-RSS-1-TRIAL-V1.0" in found.calibrations[0].credit.sentence
    assert (found.warnings, found.passed_over) == ("", {})


def test_simulated_calibrations_say_so(tmp_path):
    files = simulate_calibrations(31, 63, dt.datetime(1979, 3, 5, 23), dt.datetime(1979, 3, 6, 1))
    found = Sorted(tmp_path / "raw", files)
    made = [archive_calibration(each, tmp_path / "out", tmp_path) for each in found.calibrations]
    assert [each.entry.collection for each in found.calibrations] == ["calib_ion", "calib_tro", "calib_wea"]
    assert [(each.simulated, each.antennas) for each in made] == [(True, [60])] * 3
    assert found.warnings == ""


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (TNF, "TNF"),
        (b"RDEF" + (176).to_bytes(4, "little") + bytes(168), "RDEF"),
        (b"CCSDS_TDM_VERS = 1.0\n", "TDM"),
        (b"DAF/SPK " + bytes(1016), "SPICE"),
    ],
)
def test_a_known_file_is_named_with_what_to_do_whatever_it_is_called(tmp_path, data, name):
    found = Sorted(tmp_path, {"ab1234.tdf": data})
    assert name in found.passed_over["ab1234.tdf"]
    assert name in found.warnings and "ancillary_products" in found.warnings
    assert not found.survey.failures


@pytest.mark.parametrize("mark", [b"NJPL2I00C997", b"NJPL2I00C9X7"])
def test_a_ruined_rsr_is_a_failure_and_not_another_kind(tmp_path, mark):
    assert len(Sorted(tmp_path, {"a.rsr": mark + bytes(500)}).survey.failures) == 1


@given(st.sampled_from([ION, TRO, WEATHER, pds3_label()]), st.data())
def test_no_slip_in_a_text_raises(text, data):
    for _ in range(3):
        start = data.draw(st.integers(0, len(text)))
        text = text[:start] + data.draw(st.text("\"'(){}<>=,/*#^.09\n\0é²", max_size=3)) + text[start + 2 :]
    found = identity(text, "a.lbl")
    assert found is None or all(found.facts().values())

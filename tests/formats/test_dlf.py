"""RSR in MRO mode. No real DLF is at hand: these are simulated, after the columns in the SIS."""

import gzip
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dsn2pds
from dsn2pds.config.model import Config
from dsn2pds.formats.rsr.dlf import read_dlf
from dsn2pds.survey.raw_files import survey_file
from dsn2pds.survey.sorting import sort_files
from mro_records import ROWS, START, dlf, dlf_rows, mro_recording, true_hz
from support import SAMPLES, assert_valid, label_texts, read_report, read_with_pds4_tools, run, write_files

RECORDING = mro_recording()
UNRELATED = dlf(error=lambda t: 5000)


def opened(folder, recording=RECORDING, **others):
    return dsn2pds.read(write_files(folder, {"i070174a.rsr": recording} | others) / "i070174a.rsr")


def assert_true_between_seconds(file, a_second=1, added=lambda t: 0):
    for after in (0, 0.001, 0.344, 0.5, 0.999):
        found = file.sky_frequency(seconds_after=after)
        moments = np.arange(len(found)) / a_second + after
        assert found == pytest.approx([true_hz(t) + added(t) for t in moments], abs=0.002, rel=0)


def collected(folder, files):
    write_files(folder, files)
    survey = sort_files([survey_file(folder / name) for name in files], Config.model_construct(), for_draft=True)
    paired = {each.tape: [part.name for part in each.companions] for each in survey.recordings}
    return paired, "\n".join(map(str, survey.warnings))


@pytest.mark.parametrize(
    "form",
    [
        *("%H:%M:%S.%f", "%Y-%jT%H:%M:%S.%f", "%Y-%m-%dT%H:%M:%S.%fZ", "%Y-%m-%d %H:%M:%S.%f", "%y/%j %H:%M:%S.%f"),
        *("%Y %j %H:%M:%S.%f", "%j/%H:%M:%S.%f", "%Y:%j:%H:%M:%S.%f", "%d-%b-%Y %H:%M:%S.%f", "  %H:%M:%S.%f,\t"),
    ],
)
def test_the_frequency_between_seconds_with_each_form_of_time(tmp_path, form):
    file = opened(tmp_path, any_name=dlf(when=lambda moment: moment.strftime(form)))
    assert_true_between_seconds(file)
    assert (file.problems, file.dlf_files) == ([], [tmp_path / "any_name"])


def test_fortran_exponents_compression_and_several_records_a_second(tmp_path):
    text = dlf().replace("E+", "D+").replace("E-", "d-")
    assert_true_between_seconds(opened(tmp_path, mro_recording(a_second=4), a=gzip.compress(text.encode())), 4)


def test_a_dlf_in_the_same_archive(tmp_path):
    write_files(tmp_path / "in", {"rsr/a.rsr": RECORDING, "dlf/b.dlf": dlf()})
    assert_true_between_seconds(dsn2pds.read(shutil.make_archive(tmp_path / "pass", "gztar", tmp_path / "in")))


def test_the_real_record_takes_a_dlf_through_its_own_value(tmp_path):
    write_files(tmp_path, {"x.dlf": dlf()})
    for place in (tmp_path, tmp_path / "x.dlf"):
        assert_true_between_seconds(dsn2pds.read(SAMPLES / "i070174a_first704.rsr", dlf=place))
    with pytest.raises(dsn2pds.InputError, match="no such file"):
        dsn2pds.read(SAMPLES / "i070174a_first704.rsr", dlf=tmp_path / "y.dlf")


@pytest.mark.parametrize("start", [86_390, 5])
def test_midnight_passes_without_dates(tmp_path, start):
    blocks = dlf(start=start, error=lambda t: 900) + dlf(start=start)
    assert_true_between_seconds(opened(tmp_path, mro_recording(start=start), a=blocks))


def test_the_block_is_chosen_for_each_second(tmp_path):
    def one_way(t):
        return 700 * (t >= 20)

    blocks = dlf_rows(error=lambda t: -3) + dlf_rows() + dlf_rows(error=lambda t: 700)
    assert_true_between_seconds(opened(tmp_path, mro_recording(error=one_way), a=blocks), added=one_way)


def test_the_operators_offset_rate_and_time_shift(tmp_path):
    file = opened(tmp_path, mro_recording(offset=250.0, rate=2.0, shift=3600.0), a=dlf(start=START - 3600))
    assert_true_between_seconds(file, added=lambda t: 250 + 2 * t)


@pytest.mark.parametrize(
    "text",
    [
        dlf(error=lambda t: 0.01),
        dlf(error=lambda t: t / 100),
        dlf(error=lambda t: 2 * (t > 20)),
        dlf(start=START + 1),
        dlf(start=START + 86_400, when=lambda moment: f"{moment:%Y-%jT%H:%M:%S.%f}"),
        dlf(rows=ROWS[::2]),
    ],
    ids=["10 mHz off", "crosses", "agrees at first", "a second late", "another day", "a row lost"],
)
def test_a_curve_that_disagrees_is_not_used(tmp_path, text):
    file = opened(tmp_path, **{"i070174a.dlf": text})
    assert np.isnan(file.sky_frequency(seconds_after=0.5)).all() and file.tables == ["headers"]
    assert "No DLF file was found that agrees" in file.problems[0]


def test_seconds_that_are_not_borne_out_stay_unknown(tmp_path):
    file = opened(tmp_path, mro_recording(70, error=lambda t: 64 * (t == 5)), a=dlf(rows=ROWS[:3]))
    assert np.flatnonzero(np.isnan(file.sky_frequency(seconds_after=0.5))).tolist() == [5, *range(61, 70)]
    assert "9 whole seconds, the first at 2018-03-11T17:27:06" in file.problems[0]


def test_pairing_is_by_values_and_never_by_name(tmp_path):
    files = {"a1.rsr": RECORDING, "b1.rsr": mro_recording(start=START + 500), "a1.dlf": UNRELATED, "b1.dlf": "?"}
    files |= {"dlf/b2.txt": dlf(), "dlf/a2.dlf": dlf(start=START + 500), "readme.txt": "Hello"}
    paired, warnings = collected(tmp_path, files)
    assert paired == {"A1": ["B2"], "B1": ["A2"]}
    assert [line.split(": ")[0] for line in warnings.splitlines()] == [f"{tmp_path}/{n}1.dlf" for n in "ab"]


def test_a_recording_may_need_two_files(tmp_path):
    files = {"a.rsr": RECORDING, "b.dlf": dlf(rows=ROWS[:2]), "c.dlf": dlf(rows=ROWS[1:])}
    paired, warnings = collected(tmp_path, files)
    assert (sorted(paired["A"]), warnings) == (["B", "C"], "")


def test_an_unreadable_dlf_is_kept_with_a_warning_and_an_unrelated_one_is_not(tmp_path):
    paired, warnings = collected(tmp_path, {"a.rsr": RECORDING, "a.dlf": UNRELATED, "z.dlf": b"\0\1"})
    assert paired == {"A": ["Z"]}
    assert "its pairing is unproved" in warnings and "a.dlf differs from it by up to 5,000.000 Hz" in warnings


@given(place=st.integers(0, len(dlf())), cut=st.integers(0, 9), text=st.text("0123456789:-+.ED \n/", max_size=12))
def test_a_changed_dlf_is_read_without_a_crash(place, cut, text):
    start = 1_520_789_248 * 10**9
    for block in read_dlf((dlf()[:place] + text + dlf()[place + cut :]).encode()):
        for curve in block.curves(start, start + 10**10):
            assert np.isfinite(curve.at(np.array(curve.instants))).all()


def test_the_archived_product(tmp_path, schemas):
    files = {"a.rsr": mro_recording(20), "z.dlf": dlf(), "b.rsr": mro_recording(3, start=100), "a.dlf": UNRELATED}
    write_files(tmp_path / "raw", files)
    run("init", tmp_path / "raw", "--out", tmp_path / "my.yaml", "--bundle-id", "mro")
    run("build", tmp_path / "my.yaml", "--raw", tmp_path / "raw", "--out", tmp_path, "--no-validate")
    assert_valid(tmp_path / "mro", schemas)
    alone, paired = sorted((tmp_path / "mro" / "data_rsr").glob("mex_*.xml"))
    table = read_with_pds4_tools(paired)["predictions"]
    assert table["time"][125] == "2018-070T17:27:13.500000"
    truth = [true_hz(n / 10) for n in range(200)]
    assert table["predicted_sky_frequency"].tolist() == pytest.approx(truth, abs=0.002, rel=0)
    assert label_texts(paired, "stop_date_time") == ["2018-03-11T17:27:21.000Z"]
    assert [path.name for path in paired.parent.glob("*.dlf")] == ["z.dlf"]
    assert_true_between_seconds(dsn2pds.read(paired.parent / "a.rsr"))
    words = {path: " ".join(path.read_text().split()) for path in (alone, paired)}
    assert all("in MRO mode, so" in text and "less the sub-channel's" not in text for text in words.values())
    assert "at 20 whole seconds" in words[paired] and "between seconds is unknown" in words[alone]
    assert "only at whole seconds" in str(read_report(tmp_path / "mro")["warnings"])

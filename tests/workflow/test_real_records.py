"""Bundles from the few real records at hand, read back by pds4-tools."""

import numpy as np
import pytest

from dsn2pds.validation.pdfa import check_pdf
from support import REAL_RECORD, SAMPLES, assert_valid, label_texts, pdf_text, read_with_pds4_tools, run, write_files

PRODUCT = "vg1j_63mr_1979064t160300"


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    folder = write_files(tmp_path_factory.mktemp("real"), {"raw/VC134A": REAL_RECORD})
    arguments = ("build", "voyager1_jupiter", "--raw", folder / "raw", "--out", folder / "out")
    refusal = run(*arguments, status=2)
    assert all(name in refusal for name in ("VC193", "VC188", "vgr_uso.txt", "--partial")) and "VC134" not in refusal
    assert "has 1 record; the index lists 10,000" in run(*arguments, "--partial")
    return folder / "out" / "voyager1_rss_jupiter_raw"


def test_the_six_files(bundle):
    names = {
        "vc134a.odr",
        f"{PRODUCT}.hdr",
        f"{PRODUCT}.txt",
        f"{PRODUCT}.xml",
        "collection_data.csv",
        "collection_data.xml",
    }
    names |= {PRODUCT.replace("mr", f"{band}r") + ".tab" for band in "sx"}
    assert {path.name for path in (bundle / "data").iterdir()} == names
    assert (bundle / "data" / "vc134a.odr").read_bytes() == REAL_RECORD
    assert {path.name for path in bundle.iterdir() if path.is_dir()} == {"data", "browse", "context"}
    readme = (bundle / "bundle_readme.txt").read_text()
    assert "PARTIAL BUNDLE" in readme and "SIMULATED" not in readme


def test_layouts_of_the_text_files(bundle):
    rows = (bundle / "data" / "vg1j_63sr_1979064t160300.tab").read_bytes().splitlines(keepends=True)
    assert {len(row) for row in rows} == {157} and len(rows) == 10
    assert rows[0].startswith(b"       1       0    -36     -2     13") and rows[9].startswith(b"       1     180")
    header = (bundle / "data" / f"{PRODUCT}.hdr").read_text()
    assert header.startswith("    1,1979-064T16:03:00.000,0,")
    names, formats = (line.split(",") for line in (bundle / "data" / f"{PRODUCT}.txt").read_text().splitlines())
    assert formats[:3] == ["i5", "a21", "i1"] and formats[names.index("commanded_frequency")] == "f16.6"
    assert [int(form[1:].split(".")[0]) for form in formats] == [len(cell) for cell in header.rstrip("\n").split(",")]


def test_pds4_tools_reads_the_same_samples_from_binary_and_text(bundle):
    tables = read_with_pds4_tools(bundle / "data" / f"{PRODUCT}.xml")
    binary, stored = tables["records"], np.frombuffer(REAL_RECORD[12:1612:2], np.int8).reshape(200, 4)
    assert (
        binary["s_sample"].ravel().tolist() == tables["s_samples"]["sample"].ravel().tolist() == stored[:, 0].tolist()
    )
    x_band = np.stack([binary[f"x_sample_{n}"][0] for n in (1, 2, 3)], axis=1)
    assert x_band.ravel().tolist() == tables["x_samples"]["sample"].ravel().tolist() == stored[:, 1:].ravel().tolist()
    header = tables["headers"]
    assert (header["commanded_frequency"][0], header["synthesizer_count"][0]) == (41556571.2245, 102408777.242187)
    assert header["sweep_rate"][0] == 0.1045 == pytest.approx(binary["sweep_rate"][0])


def test_one_record_makes_plots_and_a_signal_row(bundle):
    plot = bundle / "browse" / "vg1j_63sr_1979064t160300.pdf"
    assert check_pdf(plot).verdict == "pass" and "-8.455 DN" in pdf_text(plot) and "SIMULATED" not in pdf_text(plot)
    signal = read_with_pds4_tools(bundle / "browse" / "vg1_radio_ing.xml")["carrier"]
    assert (signal["s_recorded_frequency"][0], signal["x_recorded_frequency"][0]) == pytest.approx(
        (2186.7, 8011.9), abs=5
    )
    assert signal["s_sky_frequency"][0] == pytest.approx(48 * 41556571.2245 + 3e8 + 2186.7, abs=5)
    assert signal["s_duration"][0] == 0.02


def test_it_is_valid(bundle, schemas):
    assert_valid(bundle, schemas)


def test_real_tdf_and_rsr_records_go_through_init_and_build(tmp_path, outside, schemas):
    files = [*SAMPLES.glob("*.tdf"), *SAMPLES.glob("*.rsr"), outside / "magellan_0022078a_first308.tdf"]
    write_files(tmp_path / "raw", {path.name: path.read_bytes() for path in files} | {"i070135a.dlf": "simulated\r\n"})
    run("init", tmp_path / "raw", "--out", tmp_path / "my.yaml", "--bundle-id", "mixed")
    run("build", tmp_path / "my.yaml", "--raw", tmp_path / "raw", "--out", tmp_path)
    bundle = tmp_path / "mixed"
    assert_valid(bundle, schemas)
    assert max(len(path.stem) for path in bundle.rglob("*.*")) <= 27
    labels = {path.stem: path for path in bundle.glob("data_*/*.xml") if "collection" not in path.name}
    tables = {name: read_with_pds4_tools(path) for name, path in labels.items()}
    assert len(tables) == 7

    doppler = tables["co_25xu_2001330t050438"]["format8_doppler"]
    assert (doppler["count"][0], doppler["reference_frequency"][0], doppler["signal_strength"][0]) == (
        1643981981.475,
        2117095776,
        -147.5,
    )
    assert label_texts(labels["co_45xu_2001330t152020"], "Investigation_Area/name") == ["Cassini-Huygens"]
    nominal = tables["mex_65xu_2005336t021000_41"]
    assert [nominal["headers"][f"rf_point_{n}"][0] for n in (1, 2, 3)] == [
        8.4201142498473577e09,
        8.4201142572190418e09,
        8.4201142645913763e09,
    ]
    assert nominal["samples"]["i"].tolist() == (2 * nominal["records_1"]["i_1"][0].astype(int) + 1).tolist()
    mro = labels["mex_43xu_2018070t172701_41"]
    assert (
        "i070135a.dlf" in label_texts(mro, "file_name")
        and (bundle / "data_rsr" / "i070135a.dlf").read_bytes() == b"simulated\r\n"
    )
    assert tables[mro.stem]["headers"]["rf_point_2"][0] == float(
        label_texts(mro, "Field_Character/Special_Constants/missing_constant")[0]
    )

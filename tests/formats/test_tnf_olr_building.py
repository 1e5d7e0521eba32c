"""TNF and OLR files in a bundle, as an independent reader sees them."""

from fractions import Fraction

import numpy as np
import pytest

import dsn2pds
from olr_packing import olr_records
from support import Project, assert_valid, label_texts, pdf_text, read_with_pds4_tools, redr_tape, run
from tnf_packing import END, WRAPPER, X_HZ, carrier, ramp, regrouped, tnf_pass, tnf_record, total_phase

PHASE = 10**16 + Fraction(3, 2**32)
UNDECODED = tnf_record(1, 110, nbytes=370)
RECORDS = [
    *(tnf_record(number, 99) for number in range(16) if number not in (9, 10)),
    tnf_record(10, 99, [(150, "12s", b"not ASCII \xff")]),
    ramp(99, cycles=PHASE),
    *tnf_pass(20),
    carrier(120, [X_HZ + 1.5, X_HZ + 2.5, X_HZ + 3.5]),
    total_phase(120, [X_HZ * second + second**2 for second in (120, 121)]),
    total_phase(122, [X_HZ * 122 + 122**2]),
]
WIDTHS = [1, 2, 4, 8, 16]
FILES = {
    "pass.234": b"".join([WRAPPER, *RECORDS[:30], UNDECODED, *RECORDS[30:], END]),
    **{f"w{bits}.dat": b"".join(olr_records(3, 400, bits=bits, channel=bits)) for bits in WIDTHS},
}
pytestmark = pytest.mark.xdist_group("tnf and olr")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("new"), FILES)
    project.configure(
        formats={"tnf": {"ascii_types": [*range(10), *range(11, 18)]}},
        product_id="{spacecraft}_{antenna}{band}{polarization}_{time}{channel}",
    )
    project.build("--cores", 1)
    return project


@pytest.fixture(scope="module")
def tnf_tables(built):
    return read_with_pds4_tools(built.bundle / "data_tnf" / "vg1_25xu_2012021t000139.xml")


def test_the_bundle_is_valid(built, schemas):
    assert_valid(built.bundle, schemas)


def test_every_byte_of_a_tnf_is_archived_or_set_aside(built):
    assert (built.bundle / "data_tnf" / "pass_234.tnf").read_bytes() == regrouped(RECORDS) + UNDECODED
    (entry,) = (each for each in built.report["inputs"] if each["path"] == "pass.234")
    assert (entry["set_aside_bytes"], entry["unused_bytes"]) == (len(WRAPPER + END), 0)
    assert [(built.out / "trial_report" / each["file"]).read_bytes() for each in entry["set_aside"]] == [WRAPPER, END]
    said = " ".join(label_texts(built.bundle / "data_tnf" / "vg1_25xu_2012021t000139.xml", "description"))
    assert "regrouped by ascending data type" in said and "1 record of a label, data type or length" in said


def test_each_type_is_a_binary_table(tnf_tables):
    for number in range(18):
        assert set(tnf_tables[f"records_type{number:02d}"]["format_code"]) == {number}
    assert tnf_tables["records_type16_3"]["rcv_carr_obs"].tolist() == [[-X_HZ - 1.5, -X_HZ - 2.5, -X_HZ - 3.5]]
    assert bytes(tnf_tables["undecoded_370"]["byte"][0].tolist()) == UNDECODED


def test_the_ascii_tables_of_a_tnf(built, tnf_tables):
    table = tnf_tables["doppler"]
    by_phase = np.asarray(table["format_code"]) == 17
    order = np.argsort(np.asarray(table["time"])[by_phase])
    assert np.asarray(table["sky_frequency"])[by_phase][order][1:].tolist() == [
        X_HZ + 2 * n - 1 for n in range(101, 123)
    ]
    assert (len(tnf_tables["ramps"]["time"]), len(tnf_tables["range"]["time"])) == (3, 5)
    first_ramp = next(built.bundle.glob("data_tnf/*_09.tab")).read_text().splitlines()[0]
    assert Fraction(first_ramp.rpartition(",")[2]) == PHASE


def test_the_browse_page_of_a_tnf(built):
    text = pdf_text(built.bundle / "browse" / "vg1_25xu_2012021t000139.pdf")
    assert "sky frequency, X band" in text and "Uplink frequency" in text and "DSS-25" in text


@pytest.mark.parametrize("bits", WIDTHS)
def test_an_olr_file_of_each_width(bits, built):
    assert (built.bundle / "data_olr" / f"w{bits}.olr").read_bytes() == FILES[f"w{bits}.dat"]
    tables = read_with_pds4_tools(
        built.bundle / "data_olr" / f"vg1_43xu_2019200t021000_0{np.base_repr(bits, 36).lower()}.xml"
    )
    samples = dsn2pds.read(built.raw / f"w{bits}.dat").samples()
    assert (np.asarray(tables["samples"]["i"]) + 1j * np.asarray(tables["samples"]["q"]) == samples).all()
    assert tables["records_1"]["sample_size"].tolist() == tables["headers"]["sample_size"].tolist() == [bits] * 3
    if bits >= 8:
        assert 2 * int(tables["records_1"]["q_1"][0][0]) + 1 == samples[0].imag


def test_an_existing_config_keeps_building(tmp_path):
    other_mission = b"".join(carrier(n, spacecraft=99) for n in range(3))
    supplied = {"id": "kept", "collection": "data_tnf", "kind": "binary", "files": ["kept.234"], "title": "A TNF"}
    files = {
        "VC001A": redr_tape(5),
        "kept.234": FILES["pass.234"],
        "other.234": other_mission,
        "other.dat": b"".join(olr_records(2, spacecraft=99)),
        "two.olr": b"".join(olr_records(3) + olr_records(3, first=7803, channel=6)),
        "cut.olr": olr_records(1)[0][:170],
        "old.tnf": UNDECODED,
        "wrong_year.tnf": b"".join(carrier(n, day=(1905, 1)) for n in range(3)),
        "message.xml": '<?xml version="1.0"?>\n<!-- a pass -->\n<tdm xmlns="urn:x" id="CCSDS_TDM_VERS" version="1.0"/>',
    }
    project = Project(tmp_path, files, ancillary_products=[supplied | {"description": "As it came."}])
    project.build("--cores", 1)
    fates = {each["path"]: each["fate"] for each in project.report["inputs"]}
    assert fates == dict.fromkeys(files, "passed over") | {"VC001A": "archived", "kept.234": "archived"}
    assert (project.bundle / "data_tnf" / "kept.234").read_bytes() == FILES["pass.234"]
    warned = " ".join(project.report["warnings"])
    assert all(name in warned for name in list(files)[2:]) and "CCSDS Tracking Data Message" in warned


def test_the_real_file_goes_from_init_to_a_package(outside, schemas, tmp_path):
    real = {path.name: path.read_bytes() for path in outside.glob("real_files/messenger/*_234.*")}
    project = Project(tmp_path, real)
    project.config.unlink()
    run("init", project.raw, "--out", project.config, "--bundle-id", "trial")
    project.config.write_text(project.config.read_text().replace("EDIT ME", "Doe"))
    project.build("--cores", 1)
    assert_valid(project.bundle, schemas)
    run("package", project.bundle, "--out", tmp_path / "delivery")
    (binary,) = project.bundle.glob("data_tnf/*.tnf")
    assert binary.read_bytes() == real["151161600sc236dss15ddor_234.dat"][-12 * 224 :]
    table = read_with_pds4_tools(project.bundle / "data_tnf" / "mess_mmxu_2015116t173649.xml")["records_type10"]
    assert (table["dor_obs"][0], set(table["dl_dss_id_2"])) == (2907087.3185, {63})

"""What users stored with commits a24ed0e, d1e8c6f and 2d86cbb, or wrote against them, still works.

The script make_COMMIT.sh tells how each release made its archive.
"""

import inspect
import json
import runpy
import tarfile
from decimal import Decimal
from pathlib import Path

import pytest
from typer.testing import CliRunner

import dsn2pds
from dsn2pds.cli import app
from support import SAMPLES, Project, checksums, label_texts, read_report, run

HERE = Path(__file__).parent
DATA_FILES = (".odr", ".tdf", ".odf", ".tnf", ".rsr", ".olr", ".tab", ".hdr", ".txt", ".ion", ".tro", ".wea")
FLAGS = {
    "demo": "--out --cores",
    "init": "--out --bundle-id --force --ancillary --declaration --update",
    "build": "--raw --out --ancillary --partial --previous --cores --dry-run --no-validate --force",
    "inspect": "--record --json --declaration",
    "simulate": "--out --records",
    "validate": "--json --skip-content --skip-context --schemas --nasa --checksums --cores --members "
    "--add-context-products",
    "compare": "--json --cores",
    "package": "--out --since --schemas --cores --force --add-context-products",
    "schemas fetch": "--schemas --model --for --mirror",
    "tools install": "",
}


def unpack(release, folder):
    project = Project(folder, {})
    with tarfile.open(HERE / f"{release}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return project


@pytest.fixture
def a24ed0e(tmp_path):
    return unpack("a24ed0e", tmp_path)


@pytest.fixture
def d1e8c6f(tmp_path):
    """Its output folder holds version 2.0, which withdrew a memo; first/ holds 1.0. It has its own templates."""
    return unpack("d1e8c6f", tmp_path)


@pytest.fixture
def release_3(tmp_path):
    """Commit 2d86cbb's. As d1e8c6f's, with a correction, the guide, a declaration, and other columns in its index."""
    return unpack("2d86cbb", tmp_path)


def data_files(bundle):
    wanted = (*DATA_FILES, "drift.csv")
    prose = ("bundle_readme.txt", "archive_guide.txt")
    return {name: md5 for name, md5 in checksums(bundle).items() if name.endswith(wanted) and not name.endswith(prose)}


def lids(bundle):
    return {lid for label in bundle.rglob("*.xml") for lid in label_texts(label, "logical_identifier")}


def keys_of(value, place=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, place)}
    items = value.items() if isinstance(value, dict) else ()
    return {key for name, item in items for key in (f"{place}.{name}", *keys_of(item, f"{place}.{name}"))}


def test_the_config_of_a24ed0e_rebuilds_its_output_folder_in_place(a24ed0e):
    stored = a24ed0e
    names, before, report = checksums(stored.bundle).keys(), data_files(stored.bundle), stored.report
    (stored.bundle / "data" / "vc001a.odr").write_bytes(b"changed since")
    old_rules = ["archive_recordings:mem_mb=777", "archive_recordings:runtime=99", "write_labels:mem_mb=888"]
    stored.build("--", "--set-resources", *old_rules, validate=True)
    assert len(before) > 20 and before.items() <= data_files(stored.bundle).items()
    assert names <= checksums(stored.bundle).keys()
    assert stored.report["validation"]["errors"] == 0 and stored.report["format_version"] == 1
    assert keys_of(report) <= keys_of(stored.report)
    log = (stored.out / "trial_report" / "logs" / "snakemake.log").read_text()
    given = "\n".join(line for line in log.splitlines() if line.lstrip().startswith("resources:"))
    assert "mem_mb=777" in given and "mem_mb=888" in given and "runtime=99" not in given
    assert not (stored.out / "trial_report" / ".work" / "receipts").exists()


def test_the_bundle_of_a24ed0e_validates_packs_and_serves_as_the_earlier_release(a24ed0e, tmp_path):
    stored = a24ed0e
    assert json.loads(run("validate", stored.bundle, "--json", status=(0, 3)))["errors"] == 0
    run("build", stored.config, "--raw", stored.raw, "--out", tmp_path / "next", "--previous", stored.bundle)
    second = tmp_path / "next" / "trial"
    assert read_report(second)["validation"]["errors"] == 0
    versions = {each["id"]: each["version"] for each in read_report(second)["products"]}
    assert {version[:2] for name, version in versions.items() if name.startswith(("vg1", "guide", "drift"))} == {"1."}
    assert label_texts(second / "bundle_trial.xml", "Modification_Detail/version_id") == ["1.0", "2.0"]
    run("package", second, "--since", stored.bundle, "--out", tmp_path / "delivery")
    assert list((tmp_path / "delivery").glob("*.tar.gz"))


def test_the_config_and_templates_of_d1e8c6f_rebuild_its_output_folder_in_place(d1e8c6f):
    stored, first = d1e8c6f, d1e8c6f.folder / "first" / "trial"
    names, before, report = checksums(stored.bundle).keys(), data_files(stored.bundle), stored.report
    assert "is version 2.0" in stored.build(status=2)
    (stored.bundle / "data" / "vc001a.odr").write_bytes(b"changed since")
    assert "vc001a.odr: was changed by hand" in stored.build("--previous", first, validate=True)
    assert len(before) > 30 and before.items() <= data_files(stored.bundle).items()
    assert names <= checksums(stored.bundle).keys()
    assert stored.report["validation"]["errors"] == 0 and stored.report["format_version"] == 1
    assert keys_of(report) <= keys_of(stored.report)
    assert label_texts(stored.bundle / "bundle_trial.xml", "Modification_Detail/version_id") == ["1.0", "2.0"]


def test_the_bundle_of_d1e8c6f_validates_packs_and_serves_as_the_earlier_release(d1e8c6f, tmp_path):
    stored, third = d1e8c6f, tmp_path / "next" / "trial"
    assert json.loads(run("validate", stored.bundle, "--json", status=(0, 3)))["errors"] == 0
    run("package", stored.bundle, "--since", tmp_path / "first" / "trial", "--out", tmp_path / "second delivery")
    assert list((tmp_path / "second delivery").glob("*.tar.gz"))

    stored.config.write_text(stored.config.read_text().replace("templates: templates", ""))
    stored.config.write_text(stored.config.read_text().replace("2026-02-01", "2026-03-01"))
    run("build", stored.config, "--raw", stored.raw, "--out", third.parent, "--previous", stored.bundle)
    assert read_report(third)["validation"]["errors"] == 0
    assert data_files(stored.bundle).items() <= data_files(third).items()
    versions = {each["label"]: each["version"] for each in read_report(third)["products"]}
    assert {versions[each["label"]][:2] for each in stored.report["products"]} == {"1."}
    assert label_texts(third / "bundle_trial.xml", "Modification_Detail/version_id")[:2] == ["1.0", "2.0"]
    run("package", third, "--since", stored.bundle, "--out", tmp_path / "third delivery")


def test_the_api_reads_what_that_of_d1e8c6f_read(d1e8c6f):
    then = json.loads((d1e8c6f.folder / "api_values.json").read_text())
    now = runpy.run_path(HERE / "api_values.py")["api_values"](d1e8c6f.raw)
    assert len(then) > 500 and {key: now.get(key) for key in then} == then
    assert dsn2pds.read(d1e8c6f.raw / "5336021a_first704.rsr", dlf=d1e8c6f.raw).dlf_files == []


def test_the_config_declaration_and_templates_of_2d86cbb_rebuild_its_output_folder_in_place(release_3):
    stored = release_3
    names, before, identifiers = checksums(stored.bundle).keys(), data_files(stored.bundle), lids(stored.bundle)
    report = stored.report
    (stored.bundle / "data" / "own01x.odr").write_bytes(b"changed since")
    said = stored.build("--previous", stored.folder / "first" / "trial", validate=True)
    assert "own01x.odr: was changed by hand" in said
    assert "index_settings" in said, "its index has a column `band`, which does not count"
    assert len(before) > 45 and before == data_files(stored.bundle)
    assert (names, identifiers) == (checksums(stored.bundle).keys(), lids(stored.bundle))
    assert stored.report["validation"]["errors"] == 0 and stored.report["format_version"] == 1
    assert keys_of(report) <= keys_of(stored.report)
    assert label_texts(stored.bundle / "bundle_trial.xml", "Modification_Detail/version_id") == ["1.0", "2.0"]


def test_the_bundle_of_2d86cbb_validates_packs_and_serves_as_the_earlier_release(release_3, tmp_path):
    stored, third = release_3, tmp_path / "next" / "trial"
    run("package", stored.bundle, "--since", tmp_path / "first" / "trial", "--out", tmp_path / "second delivery")
    assert list((tmp_path / "second delivery").glob("*.tar.gz"))

    config = stored.config.read_text().replace("templates: templates", "").replace("2026-02-01", "2026-03-01")
    stored.config.write_text(config)
    run("build", stored.config, "--raw", stored.raw, "--out", third.parent, "--previous", stored.bundle)
    assert read_report(third)["validation"]["errors"] == 0
    assert (data_files(stored.bundle), lids(stored.bundle)) == (data_files(third), lids(third))
    plots = {
        name: md5 for name, md5 in checksums(stored.bundle).items() if name.startswith("browse/vg1") and ".pdf" in name
    }
    assert len(plots) > 4 and plots.items() <= checksums(third).items()
    versions = {each["label"]: each["version"] for each in read_report(third)["products"]}
    recordings = [each["label"] for each in stored.report["products"] if each["label"].startswith("data")]
    assert {versions[label][:2] for label in recordings} == {"1."}
    history = " ".join(label_texts(third / "calib_freq" / "drift.xml", "Modification_Detail/description"))
    assert history.count("A digit was mistyped") == 1


def test_the_api_reads_what_that_of_2d86cbb_read(release_3):
    then = json.loads((release_3.folder / "api_values.json").read_text())
    now = runpy.run_path(HERE / "api_values.py")["api_values"](release_3.raw)
    assert len(then) > 2000 and {key: now.get(key) for key in then} == then


@pytest.mark.parametrize("command", FLAGS)
def test_their_flags(command):
    words = CliRunner().invoke(app, [*command.split(), "--help"]).output.replace(",", " ").split()
    assert [flag for flag in FLAGS[command].split() if flag not in words] == []


def test_the_api_of_a24ed0e():
    assert {"Carrier", "InputError", "RawFile", "measure_carrier", "read"} <= set(dsn2pds.__all__)
    tape = dsn2pds.read(path=SAMPLES / "vc134_record1.odr")
    assert (tape.format, tape.problems, list(tape.tables), list(tape.bands)) == ("redr", [], ["headers"], ["S", "X"])
    assert tape.header["commanded_frequency"].tolist() == [41556571.2245] and tape.sample_rate(band="S") == 10_000
    assert tape.samples(band="S")[:5].tolist() == [-36, -2, 13, -17, -36]
    assert str(tape.sample_times(band="S")[0]) == "1979-03-05T16:03:01.000105460"
    carrier = dsn2pds.measure_carrier(samples=tape.samples("X"), sample_rate=30_000)
    assert carrier.frequency_hz == pytest.approx(8011.9, abs=5) and carrier.drift_hz_per_s == 0
    assert carrier.snr_db_hz > carrier.power_db > 0
    assert list(inspect.signature(tape.sky_frequency).parameters)[:3] == ["band", "recorded_hz", "seconds_after"]
    doppler = dsn2pds.read(SAMPLES / "tdf01330_records1-4.tdf").table(name="format8_doppler", exact=True)
    assert doppler["count"][0] == Decimal("1643981981.475000")
    with pytest.raises(dsn2pds.InputError, match="nowhere"):
        dsn2pds.read("nowhere")

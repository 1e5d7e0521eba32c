"""What users stored with commit a24ed0e, or wrote against it, still works. make_fixture.sh tells how it made these."""

import inspect
import json
import tarfile
from decimal import Decimal
from pathlib import Path

import pytest

import dsn2pds
from support import SAMPLES, Project, checksums, label_texts, read_report, run

DATA_FILES = (".odr", ".tdf", ".rsr", ".tab", ".hdr", ".txt")
FLAGS = {
    "demo": "--out --cores",
    "init": "--out --bundle-id --force",
    "build": "--raw --out --ancillary --partial --previous --cores --dry-run --no-validate",
    "inspect": "--record --json",
    "simulate": "--out --records",
    "validate": "--json --skip-content --skip-context --schemas --nasa --checksums --cores",
    "compare": "--json --cores",
    "package": "--out --since --schemas --cores",
    "schemas fetch": "--schemas --model --for --mirror",
    "tools install": "",
}


@pytest.fixture
def stored(tmp_path):
    project = Project(tmp_path, {})
    with tarfile.open(Path(__file__).with_name("format_1.tar.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    return project


def data_files(bundle):
    wanted = (*DATA_FILES, "drift.csv")
    return {name: md5 for name, md5 in checksums(bundle).items() if name.endswith(wanted) and "readme" not in name}


def keys_of(value, place=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, place)}
    items = value.items() if isinstance(value, dict) else ()
    return {key for name, item in items for key in (f"{place}.{name}", *keys_of(item, f"{place}.{name}"))}


def test_its_config_rebuilds_its_output_folder_in_place(stored):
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


def test_its_bundle_validates_packs_and_serves_as_the_earlier_release(stored, tmp_path):
    assert json.loads(run("validate", stored.bundle, "--json", status=(0, 3)))["errors"] == 0
    run("build", stored.config, "--raw", stored.raw, "--out", tmp_path / "next", "--previous", stored.bundle)
    second = tmp_path / "next" / "trial"
    assert read_report(second)["validation"]["errors"] == 0
    versions = {each["id"]: each["version"] for each in read_report(second)["products"]}
    assert {version[:2] for name, version in versions.items() if name.startswith(("vg1", "guide", "drift"))} == {"1."}
    assert label_texts(second / "bundle_trial.xml", "Modification_Detail/version_id") == ["1.0", "2.0"]
    run("package", second, "--since", stored.bundle, "--out", tmp_path / "delivery")
    assert list((tmp_path / "delivery").glob("*.tar.gz"))


@pytest.mark.parametrize("command", FLAGS)
def test_its_flags(command):
    words = run(*command.split(), "--help").replace(",", " ").split()
    assert [flag for flag in FLAGS[command].split() if flag not in words] == []


def test_its_api():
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

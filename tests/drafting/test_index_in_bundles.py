"""From `init` to the labels: what the index says of each file, and what `init --update` must leave alone."""

import csv
import re

import pytest

from odf_records import doppler, file_label, odf, orbit
from rsc116_records import rsc116_tape
from support import assert_valid, checksums, label_texts, read_report, run, write_files
from volume_files import TRO, pds3_label


def fill_index(path, cells_of):
    """Add cells to each row, as an archivist would in a spreadsheet."""
    rows = [row | cells_of(row) for row in csv.DictReader(path.read_text().splitlines())]
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(column for row in rows for column in row)))
        writer.writeheader()
        writer.writerows(rows)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def build(folder, raw, *more):
    return run("build", folder / "my.yaml", "--raw", raw, "--out", folder / "out", "--no-validate", *more)


def words(label):
    return " ".join(label.read_text().split())


def data_labels(bundle):
    return sorted(path for path in bundle.glob("data*/*.xml") if not path.name.startswith("collection"))


def test_the_real_messenger_folder_as_its_node_asks_for_it(outside, schemas, tmp_path):
    raw = outside / "real_files" / "messenger"
    run("init", raw, "--out", tmp_path / "my.yaml", "--bundle-id", "mess-rs-raw")
    edit(tmp_path / "my.yaml", 'information_model: "1.24"', 'information_model: "1.26"')
    edit(tmp_path / "my.yaml", "  targets:  # a name alone is enough\n", "  targets:\n    - Venus\n")
    # The file of the second Venus flyby has no PDS3 label.
    fill_index(
        tmp_path / "my_tapes.csv", lambda row: {} if row["phase"] else {"target": "Venus", "phase": "VENUS 2 FLYBY"}
    )
    build(tmp_path, raw)
    bundle = tmp_path / "out" / "mess-rs-raw"
    assert_valid(bundle, schemas)
    expected = [("Venus", "VENUS 2 FLYBY"), ("Mercury", "MERCURY 3 CRUISE"), ("Mercury", "MERCURY ORBIT YEAR 5")]
    by_start = sorted(data_labels(bundle), key=lambda label: label_texts(label, "start_date_time"))
    for label, (target, phase) in zip(by_start, expected, strict=True):
        assert label_texts(label, "Target_Identification/name") == [target] and phase in words(label)
        assert label_texts(label, "information_model_version") == ["1.26.0.0"]
        assert label_texts(label, "logical_identifier")[0].startswith("urn:nasa:pds:mess-rs-raw:data_")


def test_simulated_rsc116_tapes_take_their_settings_from_the_index_alone(tmp_path):
    # Two tapes start together, as the recordings of two receivers do.
    minutes = {"C1": 45, "C2": 45, "C3": 46}
    rates = {"C1": ("X", 300_000), "C2": ("S", 100_000), "C3": ("S", 100_000)}
    raw = write_files(
        tmp_path / "raw", {name: rsc116_tape(range(2 + n), minutes[name]) for n, name in enumerate(minutes)}
    )
    run("init", raw, "--out", tmp_path / "my.yaml", "--bundle-id", "trial")
    common = {"year": 1980, "antenna": 63, "polarization": "RCP"}
    fill_index(
        tmp_path / "my_tapes.csv",
        lambda row: common | dict(zip(("band", "sample_rate"), rates[row["tape"]], strict=True)),
    )
    build(tmp_path, raw)
    bundle = tmp_path / "out" / "trial"
    stops = {label.stem: label_texts(label, "stop_date_time")[0][11:] for label in data_labels(bundle)}
    # A record has 5,000 samples, and a tape's label stops at the time of its last record.
    assert stops == {
        "vg1_63xr_1980318t044500": "04:45:00.016666Z",
        "vg1_63sr_1980318t044500": "04:45:00.100Z",
        "vg1_63sr_1980318t044600": "04:46:00.150Z",
    }
    assert read_report(bundle)["warnings"] == []


def labelled(name, target, data):
    keywords = {"FILE_NAME": f'"{name}.odf"', "START_TIME": None, "STOP_TIME": None, "FILE_RECORDS": None}
    return {f"{name}.odf": data, f"{name}.lbl": pds3_label(TARGET_NAME=target, INSTRUMENT_HOST_NAME=None, **keywords)}


@pytest.mark.parametrize("index_settings", ["true", "false"])
def test_update_changes_no_existing_product(tmp_path, index_settings):
    """The older products are a labelled and an unlabelled recording, a calibration and a supplied table."""
    files = labelled("a", "VENUS", odf(doppler(3))) | {"b.odf": odf([orbit(5000 + n) for n in range(3)]), "c.tro": TRO}
    raw = write_files(tmp_path / "raw", files | {"drift.csv": "day,offset\n1,0.25\n2,0.5\n"})
    config = tmp_path / "my.yaml"
    run("init", raw, "--out", config, "--bundle-id", "trial", "--ancillary", raw)
    edit(config, "index_settings: true", f"index_settings: {index_settings}")
    edit(config, "archive_guide: true", "archive_guide: false")
    build(tmp_path, raw)
    bundle = tmp_path / "out" / "trial"
    before = {name: md5 for name, md5 in checksums(bundle).items() if not re.search("bundle_|collection_", name)}

    write_files(raw, labelled("d", "MERCURY", odf([orbit(9000 + n) for n in range(3)])))
    write_files(raw, labelled("e", "SATURN", odf(doppler(3, spacecraft=82), label=file_label(82))))
    run("init", raw, "--out", config, "--update")
    build(tmp_path, raw)
    after = checksums(bundle)
    assert [name for name in before if after[name] != before[name]] == []
    new = [label for label in data_labels(bundle) if label.relative_to(bundle).as_posix() not in before]
    assert [label_texts(label, "Target_Identification/name") for label in new] == [["Saturn"], ["Mercury"]]

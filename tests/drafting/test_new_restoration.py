"""From a folder of unknown, simulated files to a bundle, with init and build."""

import gzip
import os
import shutil

import numpy as np
import pytest

from dsn2pds.resources import ROOT
from rsc116_records import rsc116_tape
from rsr_records import packed_words, rsr_record
from support import (
    assert_valid,
    checksums,
    label_texts,
    later,
    read_report,
    read_with_pds4_tools,
    redr_record,
    redr_tape,
    run,
    write_files,
)
from tdf_records import DOPPLER, FILE_ID, RAMP, RANGE, TRANSPONDER, doppler_at, file_id_1977, framed, older, packed


def init(folder, files):
    return run("init", write_files(folder / "raw", files), "--out", folder / "my.yaml", "--bundle-id", "mine")


def build(folder, status=0):
    return run("build", folder / "my.yaml", "--raw", folder / "raw", "--out", folder / "out", status=status)


def edit(folder, replacements):
    text = (folder / "my.yaml").read_text()
    for old, new in replacements.items():
        assert old in text
        text = text.replace(old, new)
    (folder / "my.yaml").write_text(text)


def test_redr_tapes_with_unfamiliar_names(tmp_path, schemas):
    odd = redr_record(2, later(50), flag=1)
    files = {"Bobine é 1a.bin": redr_tape(20), "Bobine é 1b.bin.gz": gzip.compress(redr_tape(range(22, 40)))}
    files |= {
        "box/collection <2>": redr_tape(2, later(50)) + b"\xff" * 7 + odd[7:1688] + b'\xff,\0"',
        "box/copy": redr_tape(9, later(99)),
    }
    found = init(tmp_path, files | {"=copy of it": files["box/copy"], "XY123A": b"", "notes.txt": "hello"})
    expected = [
        "REDR (3 products)",
        "Voyager 1",
        "DSS-63 64-m",
        "1979-064T16:03:00.000 to",
        "record 21-22",
        "the same as",
        "49.2 s",
        "XY123A: is empty",
    ]
    assert [text for text in expected if text not in found] == []
    assert "exists" in run("init", tmp_path / "raw", "--out", tmp_path / "my.yaml", status=2)

    output = build(tmp_path)
    assert all(
        f": {key}" in output for key in ("bundle.description", "bundle.authors[1]", "context.targets[1].description")
    )
    bundle = tmp_path / "out" / "mine"
    assert_valid(bundle, schemas)
    assert read_report(bundle)["warnings"] == [] and (bundle / "data" / "bobine_e_1x.odr").exists()
    assert label_texts(bundle / "bundle_mine.xml", "information_model_version") == ["1.24.0.0"]
    assert len(read_with_pds4_tools(bundle / "data" / "vg1_63mu_1979064t160350.xml")) == 4
    assert "EDIT ME" in run("package", bundle, "--out", tmp_path / "delivery", status=2)

    label = bundle / "bundle_mine.xml"
    edit(tmp_path, {'- "EDIT ME"': '- "Núñez & <Co>, Zoë"'})
    build(tmp_path)
    assert_valid(bundle, schemas)
    # The 1.24 schema allows only ASCII in a name.
    assert label_texts(label, "family_name") == ["Nunez & <Co>"]
    assert label_texts(label, "Citation_Information/description")[0].endswith("Núñez & <Co>, Zoë")
    edit(tmp_path, {'model: "1.24"': 'model: "1.16"'})
    build(tmp_path)
    assert_valid(bundle, schemas)
    assert label_texts(label, "author_list") == ["Núñez & <Co>, Zoë"]


def test_a_config_and_index_saved_on_windows_give_the_same_bundle(tmp_path):
    init(tmp_path, {"T001A": redr_tape(5)})
    edit(tmp_path, {'- "EDIT ME"': "- Müller, José"})
    build(tmp_path)
    expected = checksums(tmp_path / "out" / "mine")
    shutil.rmtree(tmp_path / "out")
    config, index = tmp_path / "my.yaml", tmp_path / "my_tapes.csv"
    config.write_bytes(config.read_text().replace("\n", "\r\n").encode("cp1252"))
    index.write_bytes(
        ("My tapes\n" + index.read_text().replace(",", "\t").lower().replace("03-05", "064")).encode("utf-16")
    )
    build(tmp_path)
    assert checksums(tmp_path / "out" / "mine") == expected


def test_file_names_that_are_not_text(tmp_path, schemas):
    legacy = os.fsdecode("bobine é 1a".encode("cp1252"))
    init(
        tmp_path,
        {
            f"{legacy}/{legacy}": redr_tape([0, 1, 2, 4, 5, 6]),
            "two\nlines\x07": redr_tape(5, later(9)),
            f"{legacy}.txt": "stray",
        },
    )
    build(tmp_path)
    assert_valid(tmp_path / "out" / "mine", schemas)
    # The one warning is of the gap, which only the time tags show.
    (warning,) = read_report(tmp_path / "out" / "mine")["warnings"]
    assert "lost = 4" in warning


def test_names_that_only_look_like_parts(tmp_path):
    init(tmp_path, {"run1a": redr_tape(5), "run1b": redr_tape(5, later(600))})
    assert "merge_parts: false" in (tmp_path / "my.yaml").read_text()
    assert "data 2" in build(tmp_path)


def test_tdf_files(tmp_path, schemas):
    def passes(hour):
        return [
            FILE_ID,
            TRANSPONDER,
            *(packed({(101, 8): hour}, record) for record in (RAMP, *map(doppler_at, range(90)), RANGE)),
        ]

    station_45 = packed({(145, 10): 45, (155, 8): 1, (101, 8): 9}, DOPPLER)
    damaged = [
        *passes(4),
        packed({(101, 8): 77}, DOPPLER),
        b"\x55" * 288,
        doppler_at(3)[:99],
        *passes(5)[2:],
        *[station_45] * 2,  # one alone would be doubtful
        b"end",
    ]
    files = {
        "one": framed(passes(1) * 2, b"\x1f\x80"),
        "two": framed(passes(2), after=b"\0"),
        "three": framed(passes(3)[:84], after=b"\0")[:-1],
    }
    files |= {"four": b"".join(damaged), "early": file_id_1977() + packed({(37, 36): 31}) + older(16, 79)}
    files["both"] = b"".join(older(64, 101, {(181, 4): n, (129, 28): 82}) for n in (1, 5, 6)) + DOPPLER
    init(tmp_path, files)
    output = build(tmp_path)
    bundle = tmp_path / "out" / "mine"
    assert_valid(bundle, schemas)
    assert "record 95: doubtful, but kept unchanged: its time is impossible" in output
    assert {name: (bundle / "data_tdf" / f"{name}.tdf").read_bytes() for name in files} == files
    label = bundle / "data_tdf" / "co_mmmu_2001330t040438.xml"
    # The last record is a high-rate one, whose tenth count comes 0.9 s after its tag.
    assert label_texts(label, "stop_date_time") == ["2001-11-26T09:04:39.900Z"]
    assert [name[:6] for name in label_texts(label, "Observing_System_Component/name")[-2:]] == ["DSS-25", "DSS-45"]
    assert all(read_with_pds4_tools(path) for path in bundle.glob("data_tdf/*_*u_*.xml"))


def test_rsr_files_of_every_width(tmp_path, schemas):
    files, expected = {}, {}
    for bits in (1, 2, 4, 8, 16):
        pairs = np.random.default_rng(bits).integers(-(2 ** (bits - 1)), 2 ** (bits - 1), (2000, 2)).tolist()
        data, expected[bits] = packed_words(pairs, bits), [2 * q + 1 for _, q in pairs]
        files[f"w{bits}.rsr"] = b"".join(
            rsr_record(data, 60 * bits + n / 2, bits, 4, errors=n == 1) for n in (0, 1, 2, 5)
        )
    files["w8.rsr"] = files["w8.rsr"][:5000] + files["w8.rsr"][5010:]
    files["unknown craft.rsr"] = rsr_record(bytes(400))[:47] + b"\xc8" + rsr_record(bytes(400))[48:]
    init(tmp_path, files)
    edit(tmp_path, {"    iq_table: true": "    overrides: [{files: w2, iq_table: no}]\n    iq_table: true"})
    output = build(tmp_path)
    bundle = tmp_path / "out" / "mine"
    assert_valid(bundle, schemas)
    assert "1 data error" in output and "1 s from 2005-12-02T00:01:01.500Z" in output
    for bits, q_values in expected.items():
        tables = read_with_pds4_tools(bundle / "data_rsr" / f"mex_65xu_2005336t00{bits:02d}00_41.xml")
        assert "samples" not in tables if bits == 2 else tables["samples"]["q"][:2000].tolist() == q_values


def test_rsc116_tapes_once_their_settings_are_given(tmp_path, schemas):
    found = init(
        tmp_path,
        {
            "VJ6001A": rsc116_tape(range(12)),
            "VJ6001B": rsc116_tape(range(14, 25)),
            "VJ6002": rsc116_tape(range(25), 46),
        },
    )
    needed = "year, antenna, band, polarization and sample_rate"
    assert needed in found and needed in build(tmp_path, status=2)
    given = {"year": 1980, "antenna": 63, "band": "X", "polarization": "R", "sample_rate": 50000}
    edit(tmp_path, {f" {key}:  #": f" {key}: {value}  #" for key, value in given.items()})
    build(tmp_path)
    bundle = tmp_path / "out" / "mine"
    assert_valid(bundle, schemas)
    tables = read_with_pds4_tools(bundle / "data" / "vg1_63xr_1980318t044500.xml")
    assert np.flatnonzero(tables["headers"]["fabricated"]).tolist() == [12, 13]
    assert tables["x_samples"]["sample"].ravel().tolist() == tables["records"]["sample"].ravel().tolist()
    assert read_report(bundle)["warnings"] == []
    edit(tmp_path, {"50000": "300000"})
    assert "one of them is wrong" in build(tmp_path)


@pytest.mark.parametrize("word", ["voyager", "jupiter"])
def test_no_mission_is_named_outside_the_configs(word):
    sources = [*(ROOT / "pipeline").rglob("*.py"), *(ROOT / "templates").rglob("*.*"), ROOT / "Snakefile"]
    assert [path.name for path in sources if word in path.read_text().lower()] == []

"""Supplied files through a whole build. The table and its entry are the manual's example."""

import io
import zipfile

import pds4_tools
import yaml

from dsn2pds.resources import ROOT
from support import Project, assert_valid, label_texts, redr_tape, write_files

BLOCKS = (ROOT / "docs" / "supplied.md").read_text().split("```")[1::2]
EXAMPLES = [block for block in BLOCKS if not block.startswith("sh")]
GUIDE = yaml.safe_load(EXAMPLES[0].removeprefix("yaml"))["ancillary_products"][0]
TABLE, (WEATHER,) = EXAMPLES[1].lstrip(), yaml.safe_load(EXAMPLES[2].removeprefix("yaml"))
GAPS = {key: value for key, value in WEATHER.items() if key != "footer_lines"} | {
    "id": "gaps",
    "files": ["gaps.txt"],
    "columns": [],
}


def test_a_dry_run_lists_every_fault(tmp_path):
    files = {"VC1": redr_tape(range(3)), "User Guide.pdf": "%PDF-1.4", "gaps.txt": "a;b\n1;2\n3;4\nTotal;6\n"}
    said = Project(tmp_path, files, ancillary_products=[GUIDE, WEATHER, GAPS]).build("--dry-run", status=2)
    assert "User Guide.pdf: is not PDF/A-1" in said and "`footer_lines: 1`" in said and "weather log.csv" in said


def test_the_products_are_valid_and_read_back(tmp_path, schemas):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as package:
        package.writestr("docs/guide-v2.md", "# Guide\n")
    supplied = {"all.zip": packed.getvalue(), "Weather Log.csv": TABLE, "gaps.txt": "n  range\n1\n2  0.15D+01\n"}
    write_files(tmp_path / "supplied", supplied)
    project = Project(tmp_path, {"VC1": redr_tape(range(3))}, ancillary_products=[GUIDE, WEATHER, GAPS])
    said = project.build("--ancillary", tmp_path / "supplied")
    assert "2 records of 3 fields" in said and "temperature (ASCII_Real, degC)" in said
    assert_valid(project.bundle, schemas)
    assert (project.bundle / "document" / "guide_v2.txt").read_bytes() == b"# Guide\r\n"

    labels = [project.bundle / "calib_wea" / f"{name}.xml" for name in ("weather", "gaps")]
    weather, gaps = (pds4_tools.read(str(label), quiet=True)[-1] for label in labels)
    assert weather.data.tolist() == [("1979-03-05T16:00:00", 11.5, "063"), ("1979-03-05T16:10:00", -99, "063")]
    assert str(gaps["range"].tolist()) == "[nan, 1.5]"
    prose = " ".join(label_texts(labels[0], "description"))
    assert '"Weather Log.csv"' in prose and "decimal commas became points" in prose and "Mittel;11,5;" in prose

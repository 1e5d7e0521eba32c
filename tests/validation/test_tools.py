"""The wrappers of the outside tools. veraPDF is the real one; NASA's validate and Maven are stand-ins."""

import json
import os
import sys
from pathlib import Path

import pytest
from lxml import etree

from dsn2pds.validation.report import Log
from dsn2pds.validation.tools.java import VALIDATE, VERAPDF
from dsn2pds.validation.tools.merge import add_outside_verdicts
from dsn2pds.validation.tools.nasa import NasaRequest, validate_command
from dsn2pds.validation.tools.nasa_report import read_report
from dsn2pds.validation.tools.verapdf import run_verapdf
from validation.small_bundle import check, codes, dsn2pds, make_transparent, pdf, write_browse, write_bundle

needs_verapdf = pytest.mark.skipif(not VERAPDF.is_installed, reason="needs `dsn2pds tools install verapdf`")

STAND_IN_VALIDATE = """
import json, shutil, sys
from pathlib import Path
here = Path(__file__).parent
(here / "arguments.json").write_text(json.dumps(sys.argv[1:]))
shutil.copy(sys.argv[sys.argv.index("-C") + 1], here / "catalog.xml")
for flag, word in zip(sys.argv, sys.argv[1:]):
    if flag in ("-t", "-M", "-B", "--add-context-products"):
        assert Path(word).exists() and " " not in word and "," not in word, word
    if flag in ("-M", "--add-context-products"):
        shutil.copy(word, here / flag.lstrip("-"))
if not (here / "answer.json").exists():
    sys.exit("java.lang.OutOfMemoryError")
folder = str(Path(sys.argv[sys.argv.index("-t") + 1]).parent)
Path(sys.argv[sys.argv.index("-r") + 1]).write_text((here / "answer.json").read_text().replace("/BUNDLE", folder))
sys.exit(json.loads((here / "answer.json").read_text())["summary"]["totalErrors"] > 0)
"""
STAND_IN_MAVEN = """
import os, re, sys, tarfile
from pathlib import Path
out = Path(next(word for word in sys.argv if word.startswith("-DoutputDirectory=")).partition("=")[2])
offered = os.environ["OFFERED"].split()
if "dependency:copy" in sys.argv:
    if "distribution" not in offered:
        sys.exit(1)
    with tarfile.open(out / "validate-4.2.0-bin.tar.gz", "w:gz") as tar:
        tar.addfile(tarfile.TarInfo("validate-4.2.0/lib/validate-4.2.0.jar"))
else:
    pom = Path("pom.xml").read_text()
    name, version = re.search("<dependency>.*?<artifactId>(.*?)<.*?<version>(.*?)<", pom).groups()
    if name not in offered:
        print("[ERROR] Failed to execute goal on project tools: Could not resolve for project dsn2pds:tools:pom:1")
        print("[ERROR] Failed to collect dependencies at " + "a:b:jar:1 -> " * 80)
        print(f"[ERROR] Could not find artifact {name} -> [Help 1]")
        sys.exit(1)
    out.mkdir()
    (out / f"{name}-{version}.jar").touch()
"""


def program(path, code):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!{sys.executable}\n{code}")
    path.chmod(0o755)
    return path


@pytest.fixture
def bare(tmp_path, monkeypatch):
    """A machine with no tools, and the one folder on its PATH."""
    monkeypatch.setenv("DSN2PDS_TOOLS", str(tmp_path / "tools"))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    for name in ("DSN2PDS_VALIDATE", "JAVA_HOME"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path / "bin"


@pytest.fixture
def stand_in(bare):
    return program(bare / "validate", STAND_IN_VALIDATE).parent


def answer(stand_in, bundle, skip=0, errors=0, **sections):
    labels = sorted(bundle.rglob("*.xml"))[skip:]
    results = [
        {"status": "PASS", "label": f"file:/BUNDLE/{label.relative_to(bundle)}", "messages": []} for label in labels
    ]
    results[-1] |= sections
    report = {"productLevelValidationResults": results, "summary": {"totalErrors": errors, "totalWarnings": 0}}
    (stand_in / "answer.json").write_text(json.dumps(report))


def merged(bundle, schemas, **options):
    report = check(bundle, schemas=schemas)
    add_outside_verdicts(report, NasaRequest(bundle, schemas, **options))
    return report


def flags_given(stand_in):
    words = json.loads((stand_in / "arguments.json").read_text())
    return dict(zip(words[::2], words[1::2], strict=True))


def test_validate_is_run_offline_on_the_bundle_label(bundle, schemas, stand_in, tmp_path):
    answer(stand_in, bundle)
    (tmp_path / "small.md5").write_text(f"{'0' * 32}  small/readme.txt\n")
    assert merged(bundle, schemas, checksums=tmp_path / "small.md5").exit_code == 0
    flags = flags_given(stand_in)
    assert (flags["-R"], flags["-s"], Path(flags["-t"])) == ("pds4.bundle", "json", bundle / "bundle_small.xml")
    assert (Path(flags["-M"]), Path(flags["-B"])) == (tmp_path / "small.md5", tmp_path)
    rewrites = {
        (r.get("uriStartString"), r.get("rewritePrefix")) for r in etree.parse(stand_in / "catalog.xml").getroot()
    }
    assert {(f"{scheme}://pds.nasa.gov/pds4", schemas.as_uri()) for scheme in ("http", "https")} <= rewrites


def test_its_findings_are_merged(bundle, schemas, stand_in):
    fault = {"severity": "ERROR", "type": "error.table.bad", "record": 7, "field": 2, "message": "Bad value"}
    remark = {"severity": "WARNING", "type": "warning.label.odd", "line": 4, "message": "Odd"}
    contents = [{"dataFile": f"file:{bundle}/data/tape.tab", "messages": [fault]}]
    answer(stand_in, bundle, errors=1, messages=[remark], dataContents=contents)
    found = [(f.severity, f.code, f.file, f.record) for f in merged(bundle, schemas).findings]
    assert found == [
        ("error", "nasa.table.bad", "data/tape.tab", 7),
        ("warning", "nasa.label.odd", "document/notes.xml", None),
    ]


@pytest.mark.parametrize("place", ["my bundles/small", "small, second try"])
def test_a_path_with_a_space_or_a_comma_reaches_it_by_a_link(tmp_path, schemas, stand_in, place):
    bundle = write_bundle(tmp_path / place)
    answer(stand_in, bundle, messages=[{"severity": "WARNING", "type": "warning.odd", "message": "Odd"}])
    (tmp_path / "a, b.tab").write_text(f"{'0' * 32}\treadme.txt\r\n")
    report = merged(bundle, schemas, checksums=tmp_path / "a, b.tab")
    assert ([(f.code, f.file) for f in report.findings], report.not_checked) == (
        [("nasa.odd", "document/notes.xml")],
        [],
    )
    assert (stand_in / "M").read_text() == f"{'0' * 32}  readme.txt\n"
    assert Path(flags_given(stand_in)["-B"]) == Path(flags_given(stand_in)["-t"]).parent


def test_a_collection_and_declared_context_products_are_passed_on(bundle, schemas, stand_in, tmp_path):
    declared = {"Product_Context": [{"name": ["X"], "type": ["Comet"], "lidvid": "urn:nasa:pds:context:target:x::1.0"}]}
    (tmp_path / "new.json").write_text(json.dumps(declared))
    answer(stand_in, bundle / "data")
    assert merged(bundle / "data", schemas, context_products=[tmp_path / "new.json"]).exit_code == 0
    flags = flags_given(stand_in)
    assert (flags["-R"], flags["-t"]) == ("pds4.collection", str(bundle / "data/collection_data.xml"))
    assert json.loads((stand_in / "add-context-products").read_text()) == declared


def real_report(outside, name):
    return json.loads((outside / "nasa_validate_reports" / f"{name}_bundle.json").read_text())


@pytest.mark.parametrize("name", ["sound", "damaged"])
def test_real_reports_are_read_to_their_own_totals(outside, name):
    content = real_report(outside, name)
    report, totals = read_report(content, [Path("/BUNDLE")]), content["summary"]
    assert [report.products, report.errors, report.warnings] == [
        totals[f"total{what}"] for what in ("Products", "Errors", "Warnings")
    ]
    assert sorted(f"{m.severity}.{m.code}" for m in report.messages) == [
        t["messageType"] for t in totals["messageTypes"]
    ]
    content["anotherSection"] = content["productLevelValidationResults"]
    assert read_report(content, [Path("/BUNDLE")]) == report


def test_a_fault_that_both_find_is_counted_once(outside):
    ours, log = Log(), Log()
    ours.about("data/vg1j_63xr_1979064t160300.tab").error("label.checksum_mismatch", "")
    ours.about("data/vg1j_63xr_1979064t160300.tab").error("table.field_value_data_type_mismatch", "")
    ours.about("browse/vg1j_63sr_1979064t160300.pdf").error("label.missing_file", "")
    ours.about("browse/vg1_radio_ing.xml").error("label.context_ref_not_found", "")
    ours.about("data/stray.txt").warning("file.not_referenced_in_label", "")
    ours.about("browse/another.xml").error("label.schema", "")
    assert read_report(real_report(outside, "damaged"), [Path("/BUNDLE")]).add_to(log, ours.findings) == 5
    assert [(f.code, f.file, f.record) for f in log.findings] == [
        ("nasa.table.field_value_format_specifier_mismatch", "data/vg1j_63xr_1979064t160300.tab", 3),
        ("nasa.label.schema", "browse/vg1_radio_ing.xml", None),
    ]


@pytest.mark.parametrize(("our_record", "kept"), [(3, []), (8, [3])])
def test_the_same_code_on_another_record_is_another_fault(outside, our_record, kept):
    ours, log = Log(), Log()
    code = "table.field_value_data_type_mismatch"
    ours.about("data/vg1j_63xr_1979064t160300.tab").error(code, "", record=our_record, count=2)
    read_report(real_report(outside, "damaged"), [Path("/BUNDLE")]).add_to(log, ours.findings)
    assert [finding.record for finding in log.findings if finding.code == f"nasa.{code}"] == kept


def test_a_long_message_is_cut_short(bundle, schemas, stand_in):
    answer(stand_in, bundle, errors=1, messages=[{"severity": "ERROR", "message": "Not one of " + "this, " * 430}])
    first, _ = merged(bundle, schemas).lines()
    assert "Not one of this" in first and len(first) < 400


def test_errors_that_it_only_counts_still_fail(bundle, schemas, stand_in):
    answer(stand_in, bundle, errors=2)
    assert merged(bundle, schemas).exit_code == 1


def test_a_pass_that_missed_a_product_is_no_pass(bundle, schemas, stand_in):
    answer(stand_in, bundle, skip=1)
    assert [entry.reason for entry in merged(bundle, schemas).not_checked] == ["it checked 4 products, but there are 5"]


def test_a_crash_is_no_pass(bundle, schemas, stand_in):
    report = merged(bundle, schemas)
    assert report.exit_code == 3
    assert "OutOfMemoryError" in report.not_checked[0].reason


def test_absent_tools_are_listed_with_how_to_get_them(tmp_path, schemas, bare):
    result = dsn2pds("validate", write_browse(tmp_path, pdf()), "--nasa", "--schemas", schemas)
    assert result.returncode == 3
    assert "dsn2pds tools install validate" in result.stdout
    assert "dsn2pds tools install verapdf" in result.stdout


@pytest.mark.parametrize("offered", ["distribution greenfield-apps", "validate greenfield-apps"])
def test_install_gets_both_tools(bare, monkeypatch, offered):
    program(bare / "mvn", STAND_IN_MAVEN)
    monkeypatch.setenv("OFFERED", offered)
    assert dsn2pds("tools", "install").returncode == 0
    assert VERAPDF.is_installed
    java = program(bare / "java", "")
    (VALIDATE.folder / "pds3-product-tools-4.4.jar").touch()
    own_jar_first = f"{VALIDATE.folder}/validate-4.2.0.jar{os.pathsep}{VALIDATE.folder}/*"
    expected = [str(java), "-Xmx4096m", "-Dresources.home=/schemas", "-cp", own_jar_first, VALIDATE.main_class]
    assert validate_command(Path("/schemas")) == expected


def test_install_gets_what_it_can_and_says_what_it_could_not(bare, monkeypatch):
    program(bare / "mvn", STAND_IN_MAVEN)
    monkeypatch.setenv("OFFERED", "greenfield-apps")
    result = dsn2pds("tools", "install")
    assert result.returncode == 1
    assert "NASA validate was not installed" in result.stderr
    assert "Could not find artifact validate" in result.stderr
    assert "NASA-PDS/validate/releases/download/v4.2.0/validate-4.2.0-bin.tar.gz" in result.stderr
    assert list(VERAPDF.folder.parent.iterdir()) == [VERAPDF.folder]
    assert dsn2pds("tools", "install", "verapdf").returncode == 0


def test_install_without_maven_says_so(bare):
    result = dsn2pds("tools", "install", "verapdf")
    assert (result.returncode, "Maven is not on the PATH" in result.stderr) == (1, True)


@needs_verapdf
def test_verapdf_tells_good_from_bad(tmp_path):
    files = {"good.pdf": pdf(), "see through.pdf": pdf(extra=make_transparent), "broken.pdf": b"no PDF"}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    log = Log()
    assert run_verapdf(tmp_path, list(files), log) == set(files)
    assert {finding.file for finding in log.findings} == {"see through.pdf", "broken.pdf"}
    assert codes(log) == {"verapdf.not_pdfa_compliant"}

"""PDF/A. Every expected verdict is veraPDF's, which the tests that need it confirm."""

import csv
import re
import shutil
import subprocess

import pytest

from dsn2pds.validation.pdfa import built_in_verdict, check_pdf
from dsn2pds.validation.tools.java import VERAPDF
from dsn2pds.validation.tools.verapdf import find_breaches
from validation import pdf_variants
from validation.small_bundle import check, codes, pdf, write_browse, write_document

needs_verapdf = pytest.mark.skipif(not VERAPDF.is_installed, reason="needs `dsn2pds tools install verapdf`")
SOUND, UNSOUND = pdf_variants.sound(), pdf_variants.unsound()


@pytest.fixture
def no_verapdf(tmp_path, monkeypatch):
    monkeypatch.setenv("DSN2PDS_TOOLS", str(tmp_path / "no tools"))


def written(folder, name, content):
    (folder / name).write_bytes(content)
    return folder / name


def real_verdicts(outside):
    rows = csv.DictReader((outside / "pdfs/verdicts.csv").read_text().splitlines())
    return {outside / "pdfs" / row["file"]: row["verapdf_1b"] for row in rows}


@pytest.mark.parametrize("name", SOUND)
def test_what_the_standard_allows_does_not_fail(tmp_path, name):
    content, must_pass = SOUND[name]
    result = built_in_verdict(written(tmp_path, "a.pdf", content))
    assert result.verdict in (["pass"] if must_pass else ["pass", "not checked"]), result.reasons


@pytest.mark.parametrize("name", UNSOUND)
def test_a_breach_is_named_or_at_least_does_not_pass(tmp_path, name):
    content, words = UNSOUND[name]
    result = built_in_verdict(written(tmp_path, "a.pdf", content))
    assert (result.verdict, words is None or words in result.message) == ("fail" if words else "not checked", True)


@needs_verapdf
def test_verapdf_agrees_on_every_variant(tmp_path):
    paths = {name: written(tmp_path, name, content) for name, (content, _) in (SOUND | UNSOUND).items()}
    found = find_breaches(list(paths.values()))
    assert {name: found[paths[name]] for name in SOUND if found[paths[name]]} == {}
    assert [name for name in UNSOUND if not found.get(paths[name])] == ["blending"]  # On which it crashes.


def test_without_verapdf_no_real_file_gets_the_wrong_verdict(outside, no_verapdf):
    verdicts = [(expected, check_pdf(path).verdict) for path, expected in real_verdicts(outside).items()]
    assert set(verdicts) == {("pass", "pass"), ("pass", "not checked"), ("fail", "fail")}


@needs_verapdf
def test_with_verapdf_every_verdict_is_its_own(outside, tmp_path):
    files = {path.name: (path.read_bytes(), verdict == "pass") for path, verdict in real_verdicts(outside).items()}
    files["subtle.pdf"] = UNSOUND["huge number"][0], False
    for name, (content, _) in files.items():
        write_document(tmp_path, name, content, "PDF/A")
    report = check(tmp_path / "document")
    failed = [finding.file for finding in report.findings if finding.code == "pdf.file.not_pdfa_compliant"]
    assert failed == sorted(name for name, (_, is_sound) in files.items() if not is_sound)
    assert [entry.check for entry in report.not_checked] == ["schemas"]


def test_what_cannot_be_judged_says_how_to_have_it_judged(tmp_path, no_verapdf):
    report = check(write_document(tmp_path, "a.pdf", SOUND["camera property"][0], "PDF/A"))
    [entry] = [entry for entry in report.not_checked if entry.file == "a.pdf"]
    assert report.findings == [] and "dsn2pds tools install verapdf" in entry.reason


def test_a_verapdf_that_cannot_start_leaves_our_verdict(tmp_path, no_verapdf, monkeypatch):
    VERAPDF.folder.mkdir(parents=True)
    (VERAPDF.folder / "core.jar").touch()
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("JAVA_HOME", raising=False)
    doubtful = check_pdf(written(tmp_path, "a.pdf", SOUND["camera property"][0]))
    assert doubtful.verdict == "not checked" and "Java is not on the PATH" in doubtful.message
    assert check_pdf(written(tmp_path, "b.pdf", UNSOUND["CMYK"][0])).verdict == "fail"


@pytest.mark.parametrize("place", ["browse", "document"])
@pytest.mark.parametrize("content", [pdf(), pdf(claim=False), pdf()[:-300]], ids=["sound", "plain", "cut short"])
def test_documents_and_browse_plots_must_be_pdfa(tmp_path, no_verapdf, place, content, request):
    label = (
        write_browse(tmp_path, content) if place == "browse" else write_document(tmp_path, "a.pdf", content, "PDF/A")
    )
    assert codes(check(label)) == (set() if "sound" in request.node.name else {"pdf.file.not_pdfa_compliant"})


@needs_verapdf
@pytest.mark.skipif(not shutil.which("gs"), reason="needs Ghostscript")
def test_the_advised_command_converts_an_ordinary_pdf(tmp_path):
    ordinary = written(tmp_path, "-Ann's 100% guide.pdf", pdf(claim=False, extra=pdf_variants.make_transparent))
    [command] = re.findall("`(gs .*)`", check_pdf(ordinary).message)
    subprocess.run(command, shell=True, cwd=tmp_path, check=True, capture_output=True)
    [converted] = tmp_path.glob("*_pdfa.pdf")
    assert built_in_verdict(converted).verdict != "fail" and check_pdf(converted).verdict == "pass"

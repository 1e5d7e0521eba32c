"""The review report, opened from the file system in headless Chromium."""

import os
import re
import shutil
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from playwright.sync_api import sync_playwright

from dsn2pds.report.page import review_page
from dsn2pds.resources import TEMPLATES
from support import Project, later, read_report, redr_tape

pytestmark = pytest.mark.xdist_group("browser")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
DECODED_WIDTHS = (
    "all => Promise.all(all.map(img => (img.loading = 'eager', img.decode().then(() => img.naturalWidth))))"
)


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("DSN2PDS_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("needs Chromium on PATH, or in DSN2PDS_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def visit(browser):
    page, surprises = browser.new_page(), []
    page.on("pageerror", lambda error: surprises.append(error))
    page.on("request", lambda request: request.url.endswith("index.html") or surprises.append(request.url))

    def open_report(folder):
        page.goto((folder / "index.html").as_uri())
        return page

    yield open_report
    page.close()
    assert surprises == []


def column(page, number):
    return page.locator(f"#products tbody tr:not([hidden]) td:nth-child({number})").all_text_contents()


def test_the_demo_report(visit, demo_bundle):
    page, report = visit(demo_bundle.with_name("dsn2pds_demo_report")), read_report(demo_bundle)
    assert "0 errors" in page.inner_text("#verdict")
    assert "569-570" in page.inner_text("#replacements") and "missing between SM002A and SM002B" in page.inner_text(
        "#replacements"
    )
    marks = [page.locator(f"rect.{kind}").count() for kind in ("data", "gap", "replacements", "duplicates")]
    assert marks == [12, 1, 3, 1]  # the TDF has a pass at each of two stations
    assert "1 gap 0 build warnings" in " ".join(page.inner_text(".counts").split())
    assert page.locator("svg.signal").first.locator("title").all_text_contents() == [
        "DSS-43 S band RCP",
        "DSS-49 X band RCP",
        "DSS-63 S band RCP",
        "DSS-63 X band RCP",
    ]
    widths = page.eval_on_selector_all(".plots img", DECODED_WIDTHS)
    assert widths == [220] * len(list(demo_bundle.glob("browse/*.pdf")))
    assert page.locator("svg.signal").count() == 4
    assert all(each["md5"] in page.inner_text("#inputs") for each in report["inputs"])
    links = page.eval_on_selector_all("a", "links => links.map(link => link.href)")
    assert len(links) > 30 and all(Path(unquote(urlparse(link).path)).is_file() for link in links)

    page.click("#products th:has-text('Records')")
    page.click("#products th:has-text('Records')")
    assert column(page, 7)[:8] == ["4500", "2500", "1500", "1200", "924", "672", "500", "200"]
    page.fill("input[data-table=products]", "redr SM004")
    assert column(page, 1) == ["sim_63mr_1979064t160240"]
    page.emulate_media(media="print")
    assert not page.is_visible("nav") and f"Filtered: 1 of {len(report['products'])}" in page.inner_text("body")


def test_markup_shows_as_text(visit, tmp_path):
    title, name = "<script>document.title='hit'</script> & <b>", "<img src=x onerror=alert(1)>.odr"
    project = Project(tmp_path, {name: redr_tape([0, 2]), "{{ 7 * 7 }}": "stray"}, bundle={"title": title})
    project.build()
    page = visit(project.out / "trial_report")
    assert page.inner_text("h1") == title and page.title() == f"Review: {title}"
    assert name in page.inner_text("#inputs") and "{{ 7 * 7 }}" in page.inner_text("#inputs")
    assert page.locator("img:not(.plots img)").count() == 0 and page.locator("script").count() == 1


def test_no_local_path_reaches_reviewers(visit, tmp_path):
    files = {
        "VC001A": redr_tape([0, 1, 3, 4]) + b"odd",
        "copy/VC002A": redr_tape(9)[:900],
        "VC003A": redr_tape(3, later(60)),
    }
    project = Project(tmp_path, files | {"notes.txt": "stray", "broken.gz": b"\x1f\x8b\x08 no"}, ignore=["VC003A"])
    project.build(status=(1, 2), validate=True)
    assert project.report["failures"] and project.report["warnings"]
    for name in ("report.json", "index.html"):
        text = (project.out / "trial_report" / name).read_text()
        assert "VC003A" in text and not re.search(r"(?<![\w.<])/(tmp|home|work|usr|var|Users)/", text)
        assert tmp_path.name not in text
    assert "VC003A" in visit(project.out / "trial_report").inner_text("details.warnings >> nth=-1")


def test_a_thousand_products(visit, demo_bundle, tmp_path):
    report = read_report(demo_bundle)
    report["products"] = [report["products"][1] | {"id": f"p{n}", "records": n + 1} for n in range(1000)]
    (tmp_path / "index.html").write_text("".join(review_page(report, TEMPLATES / "report.html")))
    assert (tmp_path / "index.html").stat().st_size < 1_000_000
    page = visit(tmp_path)
    page.click("#products th:has-text('Product')")
    page.fill("input[data-table=products]", "p99")
    assert column(page, 1) == ["p99", *(f"p99{n}" for n in range(10))]

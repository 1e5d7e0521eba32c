"""The parts of the review page that need no build."""

import base64
import io
import re

import pikepdf
from PIL import Image

from dsn2pds.report import charts, thumbnails
from dsn2pds.report.grouping import group_warnings, warning_lines
from dsn2pds.report.page import review_page

UNLISTED = [f"VC{n} is not in the tape index" for n in range(100, 200)]
OTHERS = ["VC200 has 5 records; the index lists 6", "overlap.odf: record 9: the time is an outlier", "Unforeseen."]


def product(antenna, band, start="16:00", stop="16:01", values=(20, 21)):
    signal = {band: {"seconds": [5, 55], "power_db": values, "frequency_hz": [None, None]}} if band else {}
    times = {"start": f"1979-03-05T{start}:00.000Z", "stop": f"1979-03-05T{stop}:00.000Z", "record_seconds": 0}
    return {
        "id": "p",
        "tape": "T",
        "kind": "REDR",
        "collection": "data",
        "antennas": [antenna],
        "signal": signal,
    } | times


def report_of(*products):
    return {"products": products, "gaps": [], "replacements": [], "duplicates": []} | warned(("unlisted", UNLISTED[:1]))


def warned(*kinds_and_texts):
    listed = [(kind, text) for kind, texts in kinds_and_texts for text in texts]
    return {"warnings": [text for _, text in listed], "notices": [{"kind": kind} for kind, _ in listed]}


MIXED = warned(
    ("unlisted", UNLISTED), ("index", OTHERS[:1]), ("doubtful", OTHERS[1:2]), ("changed_by_hand", OTHERS[2:])
)


def test_warnings_are_grouped_by_kind_whatever_their_words_and_none_is_lost():
    assert [(group.title, group.warnings) for group in group_warnings(MIXED)] == [
        ("Changed by hand", OTHERS[2:]),
        ("Doubtful records", OTHERS[1:2]),
        ("Recordings that the index does not list", UNLISTED),
        ("Differences from the index", OTHERS[:1]),
    ]


def test_many_warnings_of_one_kind_hide_no_other_in_the_terminal():
    lines = [line.strip() for line in warning_lines(MIXED)]
    assert set(OTHERS) < set(lines) and "and 92 more like these, in the report" in lines and len(lines) == 17
    assert warning_lines(warned()) == []


def test_each_antenna_and_band_has_its_own_series():
    (period,) = charts.periods(report_of(product(63, "S"), product(63, "X"), product(43, "S")))
    (chart,) = period.charts
    assert [trace.receiver.name for trace in chart.traces] == ["DSS-43 S band", "DSS-63 S band", "DSS-63 X band"]
    assert len({trace.colour for trace in chart.traces}) == 3
    assert chart.traces[0].size > chart.traces[1].size > chart.traces[2].size >= 4


def test_a_short_recording_beside_a_long_pass_is_spread_out():
    (period,) = charts.periods(report_of(product(63, "S"), product(63, None, "10:00", "20:00")))
    first, last = map(int, re.findall(r"M(\d+)", period.charts[0].traces[0].path))
    assert last - first > charts.WIDTH / 2


def test_a_template_written_for_series_by_band_still_works(tmp_path):
    (tmp_path / "report.html").write_text(
        "{{ warnings[0] }};{% for period in periods %}{% for chart in period.charts %}"
        "{% for band, path in chart.series.items() %}{{ band }} {{ path.count('M') }}{% endfor %}"
        "{% endfor %}{% endfor %}"
    )
    report = report_of(product(63, "S"), product(43, "S", values=(3, 4)))
    assert "".join(review_page(report, tmp_path / "report.html")) == f"{UNLISTED[0]};S 4"


def write_pdf(path, rgb):
    with pikepdf.new() as pdf:
        pdf.add_blank_page(page_size=(792, 612)).Contents = pdf.make_stream(f"{rgb} rg 0 0 792 612 re f".encode())
        pdf.save(path)


def test_a_thumbnail_shows_its_plot(tmp_path):
    def strongest_colour(rgb):
        write_pdf(tmp_path / "a.pdf", rgb)
        url = thumbnails.thumbnail((tmp_path / "a.pdf").read_bytes())
        image = Image.open(io.BytesIO(base64.b64decode(url.split(",")[1])))
        return max(zip(image.getpixel((9, 9)), "rgb", strict=False))[1]

    assert (strongest_colour("1 0 0"), strongest_colour("0 0 0.9")) == ("r", "b")
    assert thumbnails.thumbnail(b"%PDF-1.4 and no more") == ""

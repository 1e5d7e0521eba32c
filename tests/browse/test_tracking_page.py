import numpy as np
import pytest

from dsn2pds.browse import page, tracking_page
from dsn2pds.quality.passes import OUTLIERS
from dsn2pds.records.observation import Panel
from dsn2pds.survey.opening import open_raw
from odf_records import odf, orbit
from tdf_records import DOPPLER, FILE_ID, NOISE, RAMP, RANGE, file_id_1977, older, packed, tag

CAPTION = page.Caption("A title", [("Product", "p"), ("Records", "3"), ("Source", "SIM ATDF")], "", "id")


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    """The figure of a tracking file's page."""
    monkeypatch.setattr(page, "archival_pdf", lambda figure, *_: figure)

    def draw(*records):
        (tmp_path / "file").write_bytes(b"".join(records))
        file, points = open_raw(tmp_path / "file", {}), tracking_page.TrackingPoints()
        points.gather(file.format, file.contents, file.blocks())
        return tracking_page.draw(points, file.format.panels, file.format.observe(file.contents).start, CAPTION)

    return draw


@pytest.mark.parametrize(
    ("records", "first_values"),
    [
        ([NOISE], {"Smoothed noise": 0.009476}),
        ([RAMP, RANGE], {"Range": 29_700_176, "Uplink ramps": 0}),
        ([packed({(163, 6): 3, (441, 100): 5 << 31}, DOPPLER)], {"Uplink phase": 2.5}),
        (
            [packed({(163, 6): 11}, DOPPLER)],
            {
                "Downlink phase, less 1.644e+09": -18018.525,
                "Doppler or phase residuals": -16.047,
                "Signal strength": -147.5,
            },
        ),
        ([packed({(217, 1): 1}, DOPPLER)], {"Records flagged bad or of unknown meaning": 1}),
        ([file_id_1977(), older(16, 79)], {"Records flagged bad or of unknown meaning": 2}),
        ([FILE_ID], {}),
    ],
)
def test_a_page_has_a_panel_for_what_the_file_holds_and_for_nothing_else(drawn, records, first_values):
    shown = {axes.get_title("left"): axes.lines[0].get_ydata()[0] for axes in drawn(*records).axes}
    assert shown == pytest.approx(first_values)


def test_stations_and_bands_are_told_apart_and_each_fact_stands_alone(drawn):
    figure = drawn(RAMP, DOPPLER, NOISE)
    assert [text.get_text() for text in figure.legends[0].texts] == ["DSS-25 Ka", "DSS-25 X", "DSS-45 X"]
    assert {"Records", "3", "Source", "SIM ATDF"} <= {text.get_text() for text in figure.texts}


def test_many_points_are_thinned_across_blocks_and_no_wild_one_is_lost():
    series, values = tracking_page.ThinnedPoints(), np.arange(100_000.0)
    values[[7, 33_951, 33_952, 99_999]] = [-5e5, 5e5, -4e5, 7e5]
    for block in np.array_split(np.arange(100_000), 37):
        series.add(block, values[block])
    assert series.total == 100_000 and len(series.values) < 2400
    assert series.even_sample.tolist() == list(range(0, 100_000, 128))
    assert {7, 33_951, 33_952, 99_999} < set(series.instants) and (series.values == values[series.instants]).all()


def test_the_noise_panel_rings_outliers_and_the_top_one_marks_a_new_reference(drawn):
    hertz = 9000 + np.random.default_rng(1).normal(0, 0.01, 5000)
    hertz[1001] += 3
    records = [orbit(n, (int(each), int(each % 1 * 1e9)), item_21=100) for n, each in enumerate(hertz)]
    records[3000:] = [record[:25] + bytes([record[25] ^ 1]) + record[26:] for record in records[3000:]]
    top, noise = drawn(odf(records)).axes
    assert noise.get_title("right") == "1 outlier; the largest, record 1007, is 3 Hz off"
    (ring,) = (line for line in noise.lines if line.get_fillstyle() == "none")
    assert (ring.get_xdata()[0] * 60, ring.get_ydata()[0]) == pytest.approx((1001, 3), rel=0.03)
    assert top.lines[-1].get_xdata().tolist() == [50] and top.get_ylim()[1] < 10


def test_a_wild_value_is_marked_at_the_edge_and_does_not_flatten_the_rest(drawn):
    ramps = [packed(tag(n) | {(1841, 32): 10**9 if n == 7 else n * 1000}, RAMP) for n in range(40)]
    (axes,) = drawn(*ramps).axes
    assert axes.get_title("right") == "1 point off the scale"
    assert axes.get_ylim()[1] < 0.05 and axes.lines[1].get_xdata().tolist() == [7]


def figure_of(points, panel, monkeypatch):
    monkeypatch.setattr(page, "archival_pdf", lambda figure, *_: figure)
    return tracking_page.draw(points, (Panel(panel, "A panel", "Hz"),), 0, CAPTION)


def test_a_flagged_point_does_not_set_the_scale_even_of_a_few(monkeypatch):
    points, instants, stations = tracking_page.TrackingPoints(), np.arange(8) * 10**9, np.full(8, 14)
    points.add("doppler", {"time": instants, "station": stations, "value": np.array([6e7, 1, 2, 3, 4, 5, 6, 7])})
    points.add(OUTLIERS, {"time": instants[:1], "station": stations[:1], "value": np.array([6e7])})
    (axes,) = figure_of(points, "doppler", monkeypatch).axes
    assert (axes.get_title("right"), axes.get_ylim()[1] < 8) == ("1 point off the scale", True)


def test_vlbi_points_of_a_quasar_look_unlike_those_of_the_spacecraft(monkeypatch):
    points, sources = tracking_page.TrackingPoints(), np.array([b"quasar", b"spacecraft", b"quasar"])
    points.add("vlbi", {"time": np.arange(3), "station": np.full(3, 15), "value": np.arange(3.0), "source": sources})
    figure = figure_of(points, "vlbi", monkeypatch)
    assert [text.get_text().split() for text in figure.legends[0].texts] == [
        ["DSS-15", "quasar"],
        ["DSS-15", "spacecraft"],
    ]
    quasar, spacecraft = figure.axes[0].lines
    assert quasar.get_ydata().tolist() == [0, 2] and quasar.get_color() != spacecraft.get_color()


def test_the_legend_names_the_antenna_that_the_archivist_gave(monkeypatch):
    points = tracking_page.TrackingPoints(antenna=49)
    points.add("range", {"time": np.arange(2), "station": np.full(2, 43), "value": np.arange(2.0)})
    assert [text.get_text() for text in figure_of(points, "range", monkeypatch).legends[0].texts] == ["DSS-49"]

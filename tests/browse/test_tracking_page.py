import numpy as np
import pytest

from dsn2pds.browse import page, tracking_page
from dsn2pds.survey.opening import open_raw
from tdf_records import DOPPLER, FILE_ID, NOISE, RAMP, RANGE, file_id_1977, older, packed, tag

CAPTION = page.Caption("A title", [("Product", "p"), ("Records", "3"), ("Source", "SIM ATDF")], "", "id")


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    """The figure of a TDF file's page."""
    monkeypatch.setattr(page, "archival_pdf", lambda figure, *_: figure)

    def draw(*records):
        (tmp_path / "file").write_bytes(b"".join(records))
        file, points = open_raw(tmp_path / "file", {}), tracking_page.TrackingPoints()
        for block in file.blocks():
            for panel, columns in file.format.points(block, file.contents):
                points.add(panel, columns)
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


def test_many_points_are_thinned_evenly_across_blocks():
    series = tracking_page.Series()
    for block in np.array_split(np.arange(100_000), 37):
        series.add(block, block)
    assert series.total == 100_000
    assert series.values.tolist() == list(range(0, 100_000, 64))


def test_a_wild_value_is_marked_at_the_edge_and_does_not_flatten_the_rest(drawn):
    ramps = [packed(tag(n) | {(1841, 32): 10**9 if n == 7 else n * 1000}, RAMP) for n in range(40)]
    (axes,) = drawn(*ramps).axes
    assert axes.get_title("right") == "1 point off the scale"
    assert axes.get_ylim()[1] < 0.05 and axes.lines[1].get_xdata().tolist() == [7]

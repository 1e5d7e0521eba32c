"""Points that are grossly wild are flagged wherever they lie, and the points that were not judged are counted."""

import numpy as np
import pytest

import dsn2pds
from dsn2pds import times
from dsn2pds.formats.doppler import Doppler
from dsn2pds.quality import links
from dsn2pds.quality.passes import OUTLIERS, find_passes
from dsn2pds.times import SECOND

LINK = {"valid": True, "station": 14, "transmitter": 14, "way": 2, "uplink_band": b"X", "downlink_band": b"X"}
LINK |= {"data_type": 12, "channel": 1}
# A long run, a lone point, a run of three, and a long run after 40 minutes behind the planet.
COUNTS = np.r_[0:200, 230, 260:263, 2700:2900]


def orbit(seconds):
    return 60_000 * np.sin(seconds / 1000) + np.random.default_rng(1).normal(0, 0.05, len(seconds))


def judged(seconds, hertz, count_seconds=1, plot=None, **more):
    instants = int(times.instant(2007, 155)) + seconds * SECOND
    records = np.arange(len(seconds))
    data = Doppler(**LINK, record=records, time=instants, hertz=hertz, count_ns=count_seconds * SECOND, **more)
    (tracked,) = find_passes([data], plot)
    return tracked.links[0]


def flagged(link):
    return sorted(record for _, record in link.wildest)


@pytest.mark.parametrize("wild", [[], [0], [199], [200], [202], [204], [403], [0, 1], [198, 199], [100, 101, 102]])
def test_wild_points_are_found_anywhere_and_spoil_no_neighbour(wild):
    hertz = orbit(COUNTS)
    hertz[wild] += 50_000
    assert flagged(judged(COUNTS, hertz)) == wild


def test_a_link_too_short_for_a_noise_figure_is_judged_too_and_its_wild_point_plotted():
    seconds = np.arange(8) * 60
    hertz = 0.5 * seconds + np.eye(8)[7] * 1000
    plotted = {}
    link = judged(seconds, hertz, 60, plot=plotted.__setitem__)
    assert (link.noise, link.wildest, link.roughly_judged) == (None, [(1000, 7)], 8)
    assert plotted[OUTLIERS]["value"].tolist() == [1000]


def test_a_wild_point_is_found_in_a_short_run_between_long_gaps():
    seconds = np.r_[0:100, 2500:2504, 5000:5100]
    hertz = orbit(seconds)
    assert flagged(judged(seconds, hertz)) == []
    hertz[103] += 50_000
    assert flagged(judged(seconds, hertz)) == [103]


def test_a_step_is_no_outlier():
    seconds = np.arange(400)
    assert judged(seconds, orbit(seconds) + 1e6 * (seconds >= 200)).outliers == 0


def test_each_point_is_counted_under_the_tests_that_could_judge_it():
    seconds = np.arange(303)
    # The last three have a reference frequency of their own, and are too few for either test.
    link = judged(seconds, orbit(seconds) + 1e6 * (seconds >= 300), reference_hz=7e9 + 1e6 * (seconds >= 300))
    assert (link.outliers, link.roughly_judged, link.unjudged) == (0, 6, 3)


@pytest.mark.parametrize("points_a_chunk", [1, 7, 50])
def test_the_verdicts_do_not_depend_on_how_the_points_are_read(monkeypatch, points_a_chunk):
    hertz = orbit(COUNTS)
    hertz[[0, 49, 50, 199, 403]] += 50_000
    whole = judged(COUNTS, hertz)
    read_whole = links.LinkStore.pieces

    def in_small_pieces(store, chunks):
        for piece in read_whole(store, chunks):
            yield from np.split(piece, range(points_a_chunk, len(piece), points_a_chunk))

    monkeypatch.setattr(links.LinkStore, "pieces", in_small_pieces)
    monkeypatch.setattr("dsn2pds.quality.noise.measure_noise", lambda *_: whole.noise)
    assert judged(COUNTS, hertz) == whole


def test_cassinis_four_wildest_points_lie_at_the_ends_of_runs(outside):
    rows = dsn2pds.read(outside / "real_files/cassini_2005/s15digs2005_283_0900x25mv1.odf").table("passes")
    assert " ".join(rows["outlier_records"]).split() == ["431", "70", "181", "273", "1135", "1696"]

"""Passes, noise and outliers: of made-up Doppler, of simulated files in each format, and of the real ODFs."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import dsn2pds
import odf_records
import tdf_records
import tnf_packing
from dsn2pds import times
from dsn2pds.formats.doppler import CycleCounts, Doppler, RampStarts
from dsn2pds.quality import links
from dsn2pds.quality.passes import find_passes
from dsn2pds.quality.table import link_arrays
from dsn2pds.times import SECOND

START = int(times.instant(2007, 155))
LINK = {"valid": True, "station": 14, "transmitter": 14, "way": 2, "uplink_band": b"X", "downlink_band": b"X"}
LINK |= {"data_type": 12, "channel": 1, "count_ns": SECOND}


def signal(seconds, noise=0.5, spikes=()):
    """A low orbit, white noise, and spikes of 100 Hz."""
    hertz = 60_000 * np.sin(seconds / 1000) + np.random.default_rng(1).normal(0, noise, len(seconds))
    hertz[list(spikes)] += 100
    return hertz


def doppler(seconds, hertz=None, **changes):
    values = {"record": np.arange(len(seconds)) + 1, "time": START + seconds * SECOND}
    return Doppler(**LINK | values | {"hertz": signal(seconds) if hertz is None else hertz} | changes)


def in_blocks(data, places):
    arrays = {name: value for name, value in vars(data).items() if isinstance(value, np.ndarray)}
    return [replace(data, **{name: value[rows] for name, value in arrays.items()}) for rows in places]


def table(*data):
    return {name: values.tolist() for name, values in link_arrays(find_passes(data)).items()}


def test_a_pass_ends_at_two_hours_of_silence_on_every_link_of_its_station():
    seconds = np.arange(100)
    rows = table(
        doppler(np.r_[seconds, seconds + 10_000, seconds + 17_300]),
        doppler(seconds + 5000, way=1, data_type=11),
        doppler(seconds + 14_000, station=43),
    )
    assert list(zip(rows["pass"], rows["station"], rows["points"], rows["gap_s"], strict=True)) == [
        (1, 14, 200, 9900),
        (1, 14, 100, 0),
        (2, 43, 100, 0),
        (3, 14, 100, 0),
    ]


@pytest.mark.parametrize("shuffled", [False, True])
def test_the_figures_do_not_depend_on_blocks_pieces_or_order(monkeypatch, shuffled):
    seconds = np.delete(np.arange(3000), np.s_[1500:1600])
    data = doppler(seconds, signal(seconds, spikes=range(200, 210 * 12, 201)))
    whole = table(data)
    assert (whole["outliers"], whole["gap_s"], whole["points"]) == ([12], [100], [2900])
    monkeypatch.setattr(links, "_POINTS_A_PIECE", 200)
    order = np.random.default_rng(2).permutation(2900) if shuffled else np.arange(2900)
    parts = table(*in_blocks(data, [*np.array_split(order, 29), order[:50]]))
    assert parts.pop("noise_hz") == pytest.approx(whole.pop("noise_hz"), rel=0.02)
    assert parts | {"noise_mm_s": 0} == whole | {"noise_mm_s": 0}


def test_bad_and_undated_points_are_left_out():
    data = doppler(np.arange(100), valid=np.arange(100) != 0)
    data.time[-1], data.hertz[-2] = times.NO_TIME, np.nan
    assert table(data)["points"] == [97]


def test_a_jump_of_the_reference_frequency_is_neither_noise_nor_an_outlier():
    seconds = np.arange(2000)
    reference = 7e9 + seconds // 20 * 1000.0
    rows = table(doppler(seconds, signal(seconds) + reference - 7e9, reference_hz=reference))
    assert rows["noise_hz"] == pytest.approx([0.5], rel=0.1) and rows["outliers"] == [0]


def test_too_few_points_give_no_figure_and_constant_ones_no_outlier():
    rows = table(doppler(np.arange(30)), doppler(np.arange(200), 8.4e9 + 0.1 * np.arange(200), channel=2))
    assert np.isnan([rows[name][0] for name in ("noise_hz", "noise_mm_s", "outliers")]).all()
    assert (rows["noise_is"][0], rows["outliers"][1]) == ("", 0)


@pytest.mark.parametrize(
    ("every", "station", "rates", "verdict"),
    [
        (4, 14, [1, 2], "upper limit"),
        (60, 14, [1, 2], "estimate"),
        (4, 43, [1, 2], "estimate"),
        (4, 14, [1], "estimate"),
    ],
)
def test_a_figure_amid_changes_of_ramp_is_an_upper_limit(every, station, rates, verdict):
    starts = np.arange(0, 2000, every)
    ramps = RampStarts(
        time=START + starts * SECOND,
        station=np.full(len(starts), station),
        hertz_a_second=np.resize(rates, len(starts)),
    )
    assert table(doppler(np.arange(2000)), ramps)["noise_is"] == [verdict]


def test_differences_that_do_not_settle_give_an_upper_limit():
    assert table(doppler(np.arange(500), 1000 * np.sin(np.arange(500) / 2)))["noise_is"] == ["upper limit"]


@pytest.mark.parametrize(("way", "band", "mm_s"), [(2, b"X", 17.8), (1, b"X", 35.6), (3, b"S", 65.3), (2, b"Ka", 4.68)])
def test_range_rate_for_one_hertz(way, band, mm_s):
    rows = table(doppler(np.arange(500), way=way, downlink_band=band, reference_hz=2.1e9))
    assert rows["noise_mm_s"][0] / rows["noise_hz"][0] == pytest.approx(mm_s, rel=0.01)


def test_counts_are_differenced_across_blocks_and_wraps_but_not_across_a_restart():
    seconds = np.arange(2001)
    fraction, whole = np.modf(np.cumsum(5e6 + signal(seconds)))
    restarted = seconds >= 1500
    values = {"record": seconds + 1, "time": START + seconds * SECOND, "counted_from": restarted.astype(int)}
    counts = CycleCounts(
        **LINK | values, whole=(whole.astype(int) - 777 * restarted) % 2**32, fraction=fraction, wrap=2**32
    )
    rows = table(*in_blocks(counts, np.array_split(seconds, 40)))
    assert (rows["points"], rows["gap_s"], rows["outliers"]) == ([1999], [1], [0])
    assert rows["noise_hz"] == pytest.approx([0.5], rel=0.1)


def odf_of(hertz):
    parts = [(int(value), int(value % 1 * 1e9)) for value in hertz + 100_000]
    return odf_records.odf([odf_records.orbit(n, each, item_21=100) for n, each in enumerate(parts)])


def tdf_of(hertz):
    """Ten counts a record."""
    millionths = np.rint(np.cumsum(1e6 + hertz) * 1e5).astype(np.int64).reshape(-1, 10).tolist()
    records = []
    for second, counts in enumerate(millionths):
        fields = tdf_records.tag(second)
        for count, first_bit in zip(counts, [289, *range(685, 1333, 72)], strict=True):
            fields |= tdf_records.parts(first_bit, count)
        records.append(tdf_records.packed(fields, tdf_records.DOPPLER))
    return tdf_records.blocked(records)


def tnf_of_frequencies(hertz):
    """Ten observations a record."""
    groups = (tnf_packing.X_HZ + hertz).reshape(-1, 10)
    return b"".join(tnf_packing.carrier(100 + 10 * n, group) for n, group in enumerate(groups))


def tnf_of_phases(hertz):
    cycles = [tnf_packing.X_HZ * n + Fraction(each) for n, each in enumerate(np.cumsum(hertz), 100)]
    return b"".join(tnf_packing.total_phase(n, [each]) for n, each in enumerate(cycles, 100))


@pytest.mark.parametrize(
    ("make", "points", "records"),
    [
        (odf_of, 2000, {"511", "1211"}),
        (tdf_of, 1999, {"51", "121"}),
        (tnf_of_frequencies, 2000, {"51", "121"}),
        (tnf_of_phases, 1999, {"506", "1206"}),
    ],
)
def test_added_noise_and_spikes_are_recovered_from_a_file(tmp_path, make, points, records):
    (tmp_path / "file").write_bytes(make(signal(np.arange(2000), spikes=[505, 1205])))
    rows = dsn2pds.read(tmp_path / "file").table("passes")
    assert rows["noise_hz"] == pytest.approx([0.5], rel=0.1)
    assert (rows["points"].tolist(), rows["outliers"].tolist(), rows["way"].tolist()) == ([points], [2], [2])
    assert set(rows["outlier_records"][0].split()) == records


@pytest.mark.parametrize(
    ("name", "passes", "points", "millihertz", "mm_s"),
    [
        ("cassini_2005/s15digs2005_283_0900x25mv1.odf", 2, 97_441, (13.5, 24.1), (0.11, 0.24)),
        ("mro_2017/mromagr2017_096_0820xmmmv1.odf", 4, 65_941, (8.8, 10.6), (0.16, 0.19)),
        ("messenger/odf07155.dat", 4, 2167, (1.2, 1.9), (0.022, 0.034)),
        ("messenger/mess_rs_09121_121_odf.dat", 1, 600, (0.75, 0.75), (0.013, 0.013)),
        ("near_1998/8338339a_odf.dat", 3, 727, (1.1, 1.8), (0.019, 0.032)),
    ],
)
def test_real_files_give_the_figures_of_an_independent_trial(outside, name, passes, points, millihertz, mm_s):
    rows = dsn2pds.read(outside / "real_files" / name).table("passes")
    assert (rows["pass"].max(), rows["points"].sum()) == (passes, points)
    two_way = rows["way"] == 2
    for values, ends in ((1000 * rows["noise_hz"][two_way], millihertz), (rows["noise_mm_s"][two_way], mm_s)):
        assert (values.min(), values.max()) == pytest.approx(ends, rel=0.05)
    if name.startswith("mro"):
        assert rows["outliers"].sum() == 24 and any(each.startswith("33952 ") for each in rows["outlier_records"])


def test_real_doppler_averaged_over_its_ramps_is_an_upper_limit(outside):
    file = dsn2pds.read(outside / "real_files/mro_2017/mromagr2017_096_0820xmmmv1.odf")
    data, ramps = file.table("orbit_data"), file.table("ramps")
    chosen = (data["data_type"] == 12) & (data["receiving_station"] == 26)
    slots = data["time"][chosen].astype(np.int64) // (30 * SECOND)
    _, first, counts = np.unique(slots, return_index=True, return_counts=True)
    means = np.add.reduceat(data["observable"][chosen], first) / counts
    averaged = doppler(slots[first], means, time=slots[first] * 30 * SECOND, valid=counts == 30, transmitter=26)
    starts = RampStarts(
        time=ramps["start_time"].astype(np.int64), station=ramps["station"], hertz_a_second=ramps["rate"]
    )
    assert table(replace(averaged, count_ns=30 * SECOND), starts)["noise_is"] == ["upper limit"]

"""What the ODF's label says of its observables, held against what physics demands of the real files."""

import re

import numpy as np
import pytest

import dsn2pds
from dsn2pds.formats.odf.fields import OBSERVABLE

CASSINI = "cassini_2005/s15digs2005_283_0900x25mv1.odf"
MRO, NEAR = "mro_2017/mromagr2017_096_0820xmmmv1.odf", "near_1998/8338339a_odf.dat"
S, X, KA = 1, 2, 3
BANDS = {S: "S", X: "X", KA: "Ka"}


def stated(pattern):
    above, below = re.search(pattern.replace("RATIO", r"(\d+)/(\d+)"), OBSERVABLE.description).groups()
    return int(above) / int(below)


def doppler(outside, name, data_type, station, band):
    """The times, count times, references and sky frequencies of one link, by the label's words."""
    assert "sky frequency is M x reference_frequency - observable" in OBSERVABLE.description
    rows = dsn2pds.read(outside / "real_files" / name).table("orbit_data")
    link = (rows["data_type"] == data_type) & (rows["receiving_station"] == station) & (rows["downlink_band"] == band)
    (exciter,) = set(rows["exciter_band"][link])
    ratio = stated(f"RATIO for {BANDS[band]}" if data_type == 11 else f"{BANDS[exciter]} to {BANDS[band]} RATIO")
    reference = rows["reference_frequency"][link]
    sky = ratio * reference - rows["observable"][link]
    return rows["time_seconds"][link], rows["compression_time"][link], reference, sky


@pytest.mark.parametrize("band", [X, KA])
def test_the_sky_frequency_does_not_jump_with_the_reference(outside, band):
    _, _, reference, sky = doppler(outside, CASSINI, 12, 26, band)
    changes = np.flatnonzero(np.diff(reference))
    assert len(changes) == 7 and np.abs(np.diff(reference)[changes]).min() > 1000
    assert np.abs(np.diff(sky, 2)[changes - 1]).max() < 1


@pytest.mark.parametrize("data_type", [11, 12])
def test_cassinis_ka_band_is_3344_880ths_of_its_x_band(outside, data_type):
    (x_times, *_, x), (ka_times, *_, ka) = (doppler(outside, CASSINI, data_type, 26, band) for band in (X, KA))
    _, in_x, in_ka = np.intersect1d(x_times, ka_times, return_indices=True)
    assert len(in_x) > 10_000 and abs(np.median(ka[in_ka] - x[in_x] * 3344 / 880)) < 0.1


@pytest.mark.parametrize(("name", "station"), [(CASSINI, 26), (MRO, 54), (NEAR, 34)])
def test_range_changes_by_the_cycles_sent_less_those_received(outside, name, station):
    odf = dsn2pds.read(outside / "real_files" / name)
    rows, ramps = odf.table("orbit_data"), odf.table("ramps")
    first, second = np.flatnonzero((rows["data_type"] == 37) & (rows["receiving_station"] == station))[:2]
    span = rows["time_seconds"][[first, second]]
    times, counts, _, sky = doppler(outside, name, 12, station, X)
    received = np.sum(sky * (np.clip(times + counts / 2, *span) - np.clip(times - counts / 2, *span)))
    own = {column: values[ramps["station"] == station] for column, values in ramps.items()}
    start, end = np.clip(own["start_seconds"], *span), np.clip(own["end_seconds"], *span)
    sent = np.sum((end - start) * (own["start_frequency"] + own["rate"] * ((start + end) / 2 - own["start_seconds"])))
    units = (sent - received / stated("X to X RATIO")) / (2 * stated("2 x RATIO cycles"))
    modulus = 2 ** (6 + int(rows["channel_or_component"][first]))
    error = (units - np.diff(rows["observable"][[first, second]])[0] + modulus / 2) % modulus - modulus / 2
    assert abs(units) > 1e6 and abs(error) < 30

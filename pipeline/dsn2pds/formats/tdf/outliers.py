"""Records whose time, station, band or spacecraft the rest of a TDF file contradicts.

A TDF may rightly hold several stations and bands, and records hours apart, so being unusual is not enough.
"""

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tdf import topics
from dsn2pds.formats.tdf.quantities import COUNTER_WRAP
from dsn2pds.formats.tdf.summary import series_of
from dsn2pds.records import evidence
from dsn2pds.records.evidence import Mask
from dsn2pds.records.finder import select, stretches
from dsn2pds.records.layout import Columns
from dsn2pds.times import DAY, NO_TIME, SECOND, Integers

_HOUR = 3600 * SECOND
_PAUSE = 600 * SECOND
_THREE_WAY = (3, 4, 7)
_HIGHEST_STATION = 99
_TAG_BITS = (8, 9, 5, 6, 6)


def wrong_times(tracking: Columns) -> Mask:
    """`tracking` summarises the sound tracking records, with their `pass` and its `announced_start` and `_end`."""
    wrong = _against_counts(tracking)
    for start, stop in stretches(tracking["pass"]):
        rows = start + np.flatnonzero(~wrong[start:stop])
        if len(rows):
            one_pass = select(tracking, slice(start, stop) if len(rows) == stop - start else rows)
            wrong[rows] = _against_span(one_pass)
            wrong[rows[~wrong[rows]]] = _against_neighbours(_without(one_pass, wrong[rows]))
    return wrong


def _without(columns: Columns, unwanted: Mask) -> Columns:
    return select(columns, ~unwanted) if unwanted.any() else columns


def _usual_step(instants: Integers) -> int:
    steps = np.diff(instants[:1000])
    return min(int(np.median(steps[steps > 0])), _PAUSE) if (steps > 0).any() else SECOND


def _against_span(one_pass: Columns) -> Mask:
    """Lone records outside the span that the transponder record announces, and most records keep to."""
    instants, start, end = one_pass["instant"], one_pass["announced_start"][0], one_pass["announced_end"][0]
    outside: Mask = (instants < start) | (instants > end)
    if NO_TIME in (start, end) or not 0 < 2 * outside.sum() <= len(outside):
        return np.zeros(len(instants), bool)
    inside = instants[~outside]
    # A record that merely continues the others is a witness against the span.
    apart = np.maximum(inside.min() - instants, instants - inside.max()) > _usual_step(inside)
    together = outside[1:] & outside[:-1] & (np.abs(np.diff(instants)) < _HOUR)
    lone: Mask = outside & apart & ~np.append(together, False) & ~np.append(False, together)
    return lone


def _against_neighbours(one_pass: Columns) -> Mask:
    instants, stations = one_pass["instant"], one_pass["station"]
    step, last = _usual_step(instants), len(instants) - 1
    strays = evidence.out_of_order(instants)
    ends = evidence.remote_ends(instants, _HOUR - _PAUSE, strays)
    vouched = (instants >= one_pass["announced_start"]) & (instants <= one_pass["announced_end"])
    wrong, trusted = np.zeros(len(instants), bool), np.flatnonzero(~strays & ~ends)
    for row in np.flatnonzero(strays | (ends & ~vouched)).tolist() if len(trusted) else ():
        place = np.searchsorted(trusted, row)
        near = trusted[max(place - 1, 0) : place + 1]
        earliest, latest = int(instants[near[0]]) - step * (row == 0), int(instants[near[-1]]) + step * (row == last)
        away = max(earliest - instants[row], instants[row] - latest)
        mended = _one_bit_from(instants[row])
        # The wider its place, the more easily a tag is one bit from it by chance.
        is_one_bit = (
            latest - earliest <= max(2 * SECOND, away // 20) and ((mended >= earliest) & (mended <= latest)).any()
        )
        # Another station's record at an end of the file may be all that is left of another pass.
        is_far = away > DAY - _HOUR and not vouched[row] and (len(near) == 2 or stations[row] == stations[near[0]])
        wrong[row] = away > 0 and (is_one_bit or is_far)
    return wrong


def _one_bit_from(instant: int) -> Integers:
    year, day, hour, minute, nanosecond = (int(part) for part in times.split(instant))
    flips = np.concatenate([np.outer(1 << np.arange(bits), np.arange(5) == n) for n, bits in enumerate(_TAG_BITS)])
    years, days, hours, minutes, seconds = (flips ^ [year - 1900, day, hour, minute, nanosecond // SECOND]).T
    return times.instant(1900 + years, days, hours, minutes, seconds * SECOND)


def _against_counts(tracking: Columns) -> Mask:
    """A Doppler or phase count grows so steadily that it is a clock. These records keep step by it, but not by tag."""
    wrong = np.zeros(len(tracking["instant"]), bool)
    rows = np.flatnonzero((tracking["counts"] > 0) & (tracking["doppler_bad"] == 0))
    series = (series_of(tracking) | tracking["pass"].astype(np.int64) << 40)[rows]
    order = np.argsort(series, kind="stable")
    rows, series = rows[order], series[order]
    # Link n leads from record n to record n + 1.
    seconds = np.where(series[1:] == series[:-1], np.diff(tracking["instant"][rows]) / SECOND, np.nan)
    cycles = np.diff(tracking["cycles"][rows])
    cycles[cycles < 0] += COUNTER_WRAP
    interval = np.maximum(tracking["sample_interval"][rows] / 100, 1)
    seconds, cycles = (np.pad(each, 3, constant_values=np.nan) for each in (seconds, cycles))
    uneven = np.abs(np.stack([seconds[2:-3], seconds[3:-2]]) - interval) > 0
    odd = np.flatnonzero(uneven.any(axis=0))
    if not len(odd):
        return wrong
    # The three links before each such record, and the three after.
    spans, counts = (each[odd + np.arange(6)[:, None]] for each in (seconds, cycles))
    with np.errstate(all="ignore"):
        rates, across = counts / spans, (counts[2] + counts[3]) / (spans[2] + spans[3])
        inner = _alike(across, rates[1]) | _alike(across, rates[4])
        first = np.isnan(spans[2]) & _alike(rates[4], rates[5])
        last = np.isnan(spans[3]) & _alike(rates[1], rates[0])
        tagged = np.where(first, spans[3], spans[2]) / interval[odd]
        counted = np.select([first, last], [counts[3] / rates[4], counts[2] / rates[1]], counts[2] / across)
        counted /= interval[odd]
        steps = np.rint(counted)
        in_step = (np.abs(counted - steps) < 0.05) & (steps >= 1) & (steps <= 3)
        wrong[rows[odd]] = (inner | first | last) & in_step & (np.abs(tagged - counted) * interval[odd] > 0.5)
        wrong[rows[odd]] &= tagged != steps
    return wrong


def _alike(rates: Integers, others: Integers) -> Mask:
    return (rates > 0) & np.isfinite(others) & (np.abs(rates - others) < 0.02 * others)


def wrong_stations(tracking: Columns) -> Mask:
    """A station that is named only amid the records of another, and cannot be there."""
    stations = tracking["station"]
    wrong = evidence.rare(stations)
    for row in np.flatnonzero(wrong).tolist():
        near = [each for each in (row - 1, row + 1) if 0 <= each < len(stations)]
        others, types = stations[near], tracking["data_type"][near]
        if stations[row] in others or np.abs(tracking["instant"][near] - tracking["instant"][row]).min() > _PAUSE:
            wrong[row] = False
        elif tracking["data_type"][row] == topics.RAMP:
            # A ramp names the transmitter, which only two-way data from a neighbour can witness.
            two_way = (types != topics.RAMP) & ~np.isin(tracking["ground_mode"][near], _THREE_WAY)
            wrong[row] = stations[row] > _HIGHEST_STATION or _is_one_bit(stations[row], others[two_way])
        else:
            wrong[row] = _is_one_bit(stations[row], others) or _fills_a_gap(tracking, row)
    return wrong


def _fills_a_gap(tracking: Columns, row: int) -> bool:
    """Whether a count lies between two of another station, in time and in value."""
    three = select(tracking, slice(max(row - 1, 0), row + 2))
    if len(three["counts"]) < 3 or not three["counts"].all() or three["station"][0] != three["station"][2]:
        return False
    return bool((np.diff(three["instant"]) > 0).all() and (np.diff(three["cycles"]) >= 0).all())


def wrong_bands(tracking: Columns) -> Mask:
    """A band that one record names. A real second band would be recorded at the same moments as the first."""
    bands, instants = tracking["downlink_band"], tracking["instant"]
    wrong = evidence.rare(bands, most=1) & (bands != 0)
    for row in np.flatnonzero(wrong).tolist():
        like = np.flatnonzero((tracking["data_type"] == tracking["data_type"][row]) & (bands != bands[row]))
        if tracking["data_type"][row] == topics.RAMP:
            wrong[row] = _is_one_bit(bands[row], np.append(bands[like], 0)) and bool(tracking["counts"].any())
        else:
            like = like if len(like) else np.flatnonzero((bands != bands[row]) & (bands != 0))
            wrong[row] = _is_one_bit(bands[row], bands[like]) and instants[row] not in instants[like]
    return wrong


def _is_one_bit(value: int, others: Integers) -> bool:
    return any(int(value ^ other).bit_count() == 1 for other in np.unique(others).tolist())

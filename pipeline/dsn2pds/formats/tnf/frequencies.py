"""The sky frequency of each observation of types 16 and 17."""

from collections.abc import Iterable

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tnf import fields
from dsn2pds.formats.tnf.fields import DATA_TYPES, TIME_TAG
from dsn2pds.formats.tnf.phases import Phase, joined_phases
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.model import Block, Contents
from dsn2pds.times import Calendar

CARRIER, TOTAL_PHASE = DATA_TYPES[16], DATA_TYPES[17]
COUNT_START = ["total_cnt_phs_st_year", "total_cnt_phs_st_doy", "total_cnt_phs_st_sec"]
_LINK = ["dl_dss_id", "vld_dl_band", "dl_chan_num"]
_LINKS = 256 ** len(_LINK)
"""Each link of sound records has a number below this."""
_READING = np.dtype([("link", "i8"), ("start", "i8"), ("time", "i8"), ("whole", "u8"), ("fraction", "i8")])
NO_READINGS = np.empty(0, _READING)
_TOLERANCE_NS = 1000
"""A tag is a double, and a count time a single."""


def of_carrier(records: Records, calendar: Calendar) -> Columns:
    stored = CARRIER.decode(records, [*TIME_TAG, "obs_cnt_time", "rcv_carr_obs"])
    return {
        "sky_frequency": -stored["rcv_carr_obs"],
        "mid_count_time": fields.observation_instants(stored, calendar),
        "count_time": fields.count_ns(stored["obs_cnt_time"]) / times.SECOND,
    }


def of_total_phase(block: Block, contents: Contents, elsewhere: np.ndarray = NO_READINGS) -> Columns:
    """Return the mean frequency since the observation before, of the same link and start.

    That observation may be in another block, and so among the readings `elsewhere`.
    """
    readings, step = _readings(block, contents)
    before, is_found = _previous(readings, np.concatenate([readings, elsewhere]))
    # A count begins at 0. That reading serves only its first observation, as the file may begin hours into it.
    is_first = ~is_found & (np.abs(readings["time"] - readings["start"] - step) <= _TOLERANCE_NS)
    is_first &= readings["link"] < _LINKS
    before[is_first] = np.zeros(1, _READING)
    before["time"][is_first] = readings["start"][is_first]
    span = readings["time"] - before["time"]
    is_known = (is_found | is_first) & _is_timed(readings) & (span > 0)
    seconds = np.where(is_known, span / times.SECOND, np.nan)
    cycles = (readings["whole"] - before["whole"]).view(np.int64) + (readings["fraction"] - before["fraction"]) / 2**32
    return {
        "sky_frequency": cycles / seconds,
        "mid_count_time": np.where(is_known, before["time"] + span // 2, times.NO_TIME),
        "count_time": seconds,
    }


def last_readings(blocks: Iterable[Block], contents: Contents) -> np.ndarray:
    """Those that nothing follows a count time later in their own block. Any that another block needs is among them."""
    found = [NO_READINGS]
    for block in blocks:
        readings, step = _readings(block, contents)
        order = _order(readings)
        readings, step = readings[order], step[order]
        is_followed = _is_same_count(readings[:-1], readings[1:]) & (
            np.abs(np.diff(readings["time"]) - step[:-1]) <= _TOLERANCE_NS
        )
        found.append(readings[~np.append(is_followed, False)[: len(readings)]])
    return np.concatenate(found)


def _readings(block: Block, contents: Contents) -> tuple[np.ndarray, times.Integers]:
    """Return the phase of each observation, and its count time."""
    records, calendar = block.records, contents.calendar
    (joined,) = joined_phases(TOTAL_PHASE)
    names = [*TIME_TAG, *COUNT_START, *_LINK, "obs_cnt_time", *(part.name for part in joined.parts)]
    stored = TOTAL_PHASE.decode(records, names)
    phase, readings = Phase.of(joined, stored), np.empty(len(stored["observation"]), _READING)
    readings["link"] = np.ravel_multi_index([stored[name] for name in _LINK], [256] * len(_LINK))
    # A doubtful record is made a link of its own, so that no phase is differenced between it and another record.
    own_link = np.where(contents.is_doubtful(block.numbers), block.numbers * _LINKS, 0)
    readings["link"] += np.repeat(own_link, TOTAL_PHASE.observations_in(records.shape[1]))
    readings["start"] = fields.instants(stored, calendar, COUNT_START)
    readings["time"] = fields.observation_instants(stored, calendar)
    readings["whole"], readings["fraction"] = phase.whole, phase.fraction
    return readings, fields.count_ns(stored["obs_cnt_time"])


def _previous(readings: np.ndarray, candidates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each reading, the latest earlier candidate of its count, and whether there is one.

    The readings are the first of the candidates.
    """
    order = _order(candidates)
    ordered = candidates[order]
    is_new = np.append(True, ~_is_same_count(ordered[:-1], ordered[1:]) | (np.diff(ordered["time"]) != 0))
    first_of_its_time = np.maximum.accumulate(np.where(is_new[: len(order)], np.arange(len(order)), 0))
    place = np.empty(len(order), np.int64)
    place[order] = first_of_its_time - 1
    place = place[: len(readings)]
    before = ordered[place]
    return before, (place >= 0) & _is_same_count(before, readings) & _is_timed(before)


def _order(readings: np.ndarray) -> times.Integers:
    return np.lexsort([readings["time"], readings["start"], readings["link"]])


def _is_same_count(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return (one["link"] == other["link"]) & (one["start"] == other["start"])


def _is_timed(readings: np.ndarray) -> np.ndarray:
    return (readings["time"] != times.NO_TIME) & (readings["start"] != times.NO_TIME)

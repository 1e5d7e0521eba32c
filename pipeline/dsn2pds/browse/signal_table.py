"""A table of the carrier in each second of a window, measured from the recordings."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.browse.carrier import DETECTION_RATIO, MOST_DRIFT_HZ_PER_S, measure_carrier
from dsn2pds.records.arrays import select, stretches
from dsn2pds.records.columns import Column, Table, time_column
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Block
from dsn2pds.records.observation import Band
from dsn2pds.restore.reading import read_blocks
from dsn2pds.restore.recording import Recording
from dsn2pds.times import SECOND

Reader = Callable[[Recording], Iterator[Block]]

METHOD = (
    "These values were measured by dsn2pds from the recordings in this bundle. They are not the published tables, "
    "which were derived by other means. In each second and band, a tone whose frequency drifts steadily by up to "
    f"{MOST_DRIFT_HZ_PER_S} Hz/s was fitted by maximum likelihood, starting from the highest peak of the spectrum; the "
    "noise density is the median of the spectrum near it. A carrier counts as found when its energy "
    f"is {DETECTION_RATIO} "
    "times the noise density. The missing constant stands where none was found, where the second holds a replacement "
    "record or a gap, and where nothing was recorded. The receiver's tuning is that at the middle of the samples used, "
    "along its sweep where the records give one. Times and tuning are otherwise as recorded, with no correction for "
    "buffer delays."
)
_TUNING_TOLERANCE_HZ = 1.0
_SAMPLES_A_BATCH = 1_000_000  # fewer would cost more in calls, and more would leave the processor's cache
_QUANTITIES = {
    "recorded_frequency": (14, 3, "Hz", "Frequency of the carrier in the samples, at the middle of those used."),
    "sky_frequency": (16, 3, "Hz", "The same at the antenna, by the tuning at that moment, from the good records."),
    "power": (9, 2, "dB", "Mean square of the carrier, in dB above 1 DN squared. It is not calibrated."),
    "snr": (9, 2, "dB-Hz", "Ratio of the carrier's power to the noise power in 1 Hz."),
}


def in_window(recordings: list[Recording], start: int, stop: int) -> list[Recording]:
    """The recordings of samples in a window. For each band, only those from the receiver that has it first."""
    receivers: dict[str, object] = {}
    chosen = []
    for each in recordings:
        seen = each.observation
        if (
            seen.record_ns
            and seen.start is not None
            and seen.start < stop
            and (seen.stop or 0) + seen.record_ns > start
        ):
            receiver = (each.format_name, seen.spacecraft, seen.antennas, seen.polarization, seen.channel)
            if all(receivers.setdefault(band, receiver) == receiver for band in seen.bands):
                chosen.append(each)
    return chosen


def seconds_of(recordings: list[Recording], start: int, stop: int) -> range:
    """The window, less any time before the first recording and after the last."""
    middles = [
        (moment or 0) + each.observation.record_ns // 2
        for each in recordings
        for moment in (each.observation.start, each.observation.stop)
    ]
    return range(max(start, min(middles)) // SECOND, min(stop - 1, max(middles)) // SECOND + 1)


def describe(recordings: list[Recording], seconds: range) -> Table:
    columns = [
        time_column("time", 0, "Start of the second (UTC, Earth receive time).", constant=None),
        Column("year", "integer", 4, "Year of that time."),
        Column("day", "integer", 3, "Its day of year."),
        Column("second_of_day", "integer", 5, "Its second of day.", "s"),
    ]
    for band in _band_names(recordings):
        for name, (width, decimals, unit, text) in _QUANTITIES.items():
            special = ("missing_constant", f"-{'9' * (width - decimals - 2)}.{'9' * decimals}")
            about = f"{band} band. {text}"
            columns.append(Column(f"{band.lower()}_{name}", "decimal", width, about, unit, decimals, special=special))
        used = f"{band} band. Length of the samples used: 1 s, less at the end of a recording, or 0 if none."
        columns.append(Column(f"{band.lower()}_duration", "decimal", 7, used, "s", 3))
    return Table("carrier", "Carrier measurements", METHOD, tuple(columns), len(seconds))


def measure(recordings: list[Recording], seconds: range, read: Reader = read_blocks) -> Columns:
    instants = np.array(seconds) * SECOND
    year, day, hour, minute, nanosecond = times.split(instants)
    values = {
        "time": instants,
        "year": year,
        "day": day,
        "second_of_day": hour * 3600 + minute * 60 + nanosecond // SECOND,
    }
    for name in _band_names(recordings):
        results = {quantity: np.full(len(seconds), np.nan) for quantity in _QUANTITIES}
        results["duration"] = np.zeros(len(seconds))
        for band, records in _whole_seconds(_band_records(recordings, name, seconds, read)):
            _measure_seconds(band, records, seconds.start, results)
        values |= {f"{name.lower()}_{quantity}": column for quantity, column in results.items()}
    return values


def _band_names(recordings: list[Recording]) -> list[str]:
    return sorted({band for each in recordings for band in each.observation.receivers or each.observation.bands})


def _band_records(
    recordings: list[Recording], name: str, seconds: range, read: Reader
) -> Iterator[tuple[Band, Columns]]:
    """For each block with records in the window: their times, samples and tuning."""
    for recording in recordings:
        found, contents = recording.format, recording.contents
        for band in (each for each in found.bands(contents) if each.name == name):
            for block in read(recording):
                instants = found.instants(block, contents)
                second = (instants + recording.observation.record_ns // 2) // SECOND
                inside = (second >= seconds.start) & (second < seconds.stop)
                if not inside.any():
                    continue
                records = {"instant": instants, "second": second, "samples": found.samples(block, contents, name)}
                records["fabricated"] = found.fabricated(block.records)
                for key, after in (("sky", 0), ("sky_later", recording.observation.record_ns / SECOND)):
                    records[key] = found.sky_frequency(block, contents, name, after)
                yield band, records if inside.all() else select(records, inside)


def _whole_seconds(blocks: Iterator[tuple[Band, Columns]]) -> Iterator[tuple[Band, Columns]]:
    """Batches that do not split a second, even where it begins on one tape and ends on the next."""
    for (band, _), alike in itertools.groupby(blocks, lambda block: (block[0], block[1]["samples"].shape[1])):
        held: list[Columns] = []
        for _, records in alike:
            held.append(records)
            if sum(each["samples"].size for each in held) >= _SAMPLES_A_BATCH:
                batch = _joined(held)
                last = stretches(batch["second"])[-1][0]
                yield band, select(batch, slice(last))
                held = [select(batch, slice(last, None))]
        yield band, _joined(held)


def _joined(blocks: list[Columns]) -> Columns:
    return {key: np.concatenate([each[key] for each in blocks]) for key in blocks[0]}


def _measure_seconds(band: Band, records: Columns, first_second: int, results: Columns) -> None:
    if not len(records["second"]):
        return
    starts = np.flatnonzero(np.diff(records["second"], prepend=records["second"][0] - 1))
    counts = np.diff(starts, append=len(records["second"]))
    record_ns = records["samples"].shape[1] * SECOND / band.rate
    elapsed = records["instant"][starts + counts - 1] - records["instant"][starts]
    usable = (np.abs(elapsed - (counts - 1) * record_ns) < record_ns / 2) & ~np.logical_or.reduceat(
        records["fabricated"], starts
    )
    for count in np.unique(counts[usable]).tolist():
        members = starts[usable & (counts == count)][:, None] + np.arange(count)
        carrier = measure_carrier(records["samples"][members].reshape(len(members), -1), band.rate)
        rows = records["second"][members[:, 0]] - first_second
        results["recorded_frequency"][rows] = carrier.frequency_hz
        results["sky_frequency"][rows] = _mean_tuning(records, members) + carrier.frequency_hz
        results["power"][rows], results["snr"][rows] = carrier.power_db, carrier.snr_db_hz
        results["duration"][rows] = count * record_ns / SECOND


def _row_medians(values: Any) -> Any:
    """Of the numbers in each row, as a column. For many short rows this is far quicker than `np.nanmedian`."""
    count = np.count_nonzero(~np.isnan(values), axis=1, keepdims=True)
    return np.take_along_axis(np.sort(values), np.hstack([(count - 1) // 2, count // 2]), 1).mean(axis=1, keepdims=True)


def _mean_tuning(records: Columns, members: Any) -> Any:
    """The tuning at the middle of each row of records, by those that tell it and that agree with most others."""
    begins, ends = records["sky"][members], records["sky_later"][members]
    # Each is carried to the middle along the sweep, so that records which do not tell leave no bias.
    from_middle = np.arange(members.shape[1]) - (members.shape[1] - 1) / 2
    tuning = (begins + ends) / 2 - _row_medians(ends - begins) * from_middle
    known, strays = ~np.isnan(tuning), np.abs(tuning - _row_medians(tuning)) > _TUNING_TOLERANCE_HZ
    used = known & ~(strays & (2 * strays.sum(axis=1) < known.sum(axis=1))[:, None])
    return np.where(used, tuning, 0).sum(axis=1) / np.where(used.any(axis=1), used.sum(axis=1), np.nan)

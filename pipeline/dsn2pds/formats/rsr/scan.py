"""Finding the records of an RSR file, and its gaps, errors and damage."""

from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.kit.finder import Marker, commonest, find_records, search, select, stretches
from dsn2pds.formats.kit.interface import HEAD_NBYTES
from dsn2pds.formats.kit.layout import Columns, Records
from dsn2pds.formats.kit.model import MOST_STRETCHES, Contents, Damage, Run
from dsn2pds.formats.kit.source import Source
from dsn2pds.formats.rsr.fields import HEADER, SAMPLE_WIDTHS, SIMULATED, TEXT_CONSTANTS
from dsn2pds.times import Integers
from dsn2pds.wording import counted, spans

MAX_RECORD_NBYTES = 1 << 20
WHOLE, CUT_SHORT = "whole", "cut short"
_MARKER = Marker(0, (b"NJPL2I",))
_KEPT = (
    *("spacecraft", "antenna", "receiver_id", "subchannel", "downlink_band", "data_error_count", "minor_class"),
    *("bits_per_sample", "sample_rate", "sfdu_length"),
)


def tag_instants(stored: Columns) -> Integers:
    seconds = np.where(np.abs(stored["second_of_day"]) <= 86_401, stored["second_of_day"], -1)
    return times.instant_in_day(stored["year"], stored["day"], np.rint(seconds * times.SECOND).astype(np.int64))


def _judge(records: Records) -> Columns:
    others = ("year", "day", "second_of_day", "data_length", "frequency_coefficient_2", "reserved_1")
    stored = HEADER.decode(records, (*_KEPT, *TEXT_CONSTANTS, *others))
    instants, data_nbytes = tag_instants(stored), stored["sfdu_length"] + 20 - HEADER.nbytes
    sound = HEADER.constants_hold(records) & (instants != times.NO_TIME) & (stored["sample_rate"] > 0)
    sound &= np.all([stored[name] == text for name, text in TEXT_CONSTANTS.items()], axis=0)
    sound &= np.isin(stored["bits_per_sample"], SAMPLE_WIDTHS) & (data_nbytes > 0) & (data_nbytes % 4 == 0)
    sound &= stored["data_length"] == data_nbytes % 65_536
    return {
        **{name: stored[name].view(np.uint8) if name == "downlink_band" else stored[name] for name in _KEPT[:-3]},
        "fault": ~sound,
        "instant": instants,
        "shape": stored["sfdu_length"] << 24 | stored["bits_per_sample"] << 16 | stored["sample_rate"],
        "mro": np.isnan(stored["frequency_coefficient_2"]),
        "simulated": stored["reserved_1"] == SIMULATED,
    }


def headers_in(data: bytes) -> Columns:
    return search(np.frombuffer(data, np.uint8), HEADER.nbytes, _MARKER, _judge)


def scan(source: Source, nbytes: int) -> Contents:
    shape = commonest(headers_in(source.read(0, HEAD_NBYTES))["shape"])
    length, bits, rate = (shape >> 24) + 20, shape >> 16 & 0xFF, (shape & 0xFFFF) * 1000
    if length > MAX_RECORD_NBYTES:
        raise InputError(f"{source.path}: its records claim {length:,} bytes; the limit is {MAX_RECORD_NBYTES:,}")

    def judge(records: Records) -> Columns:
        found = _judge(records)
        return found | {"fault": found["fault"] | (found["shape"] != shape)}

    found = find_records(source, length, _MARKER, judge)
    found = select(found, np.diff(found["offset"], append=nbytes) >= length)
    contents = Contents(nbytes, [], facts={"length": length, "bits": bits, "rate": rate})
    end = 0
    for start, stop in stretches(found["offset"] - np.arange(len(found["offset"])) * length):
        offset = int(found["offset"][start])
        _pass_over(source, contents, end, offset, shape)
        contents.runs.append(Run(WHOLE, offset, stop - start, _next_number(contents)))
        end = offset + (stop - start) * length
    if last := _cut_short_record(source, contents, end, shape):
        found = {name: np.concatenate([found[name], last[name]]) for name in found}
        end += contents.facts["last_length"]
    _pass_over(source, contents, end, nbytes, shape)
    if not contents.runs:
        raise InputError(f"{source.path}: holds an RSR header, but no readable samples")
    contents.facts |= _summary(found, contents)
    return contents


def _next_number(contents: Contents) -> int:
    return max((each[-1].first + each[-1].count for each in (contents.runs, contents.damage) if each), default=1)


def _pass_over(source: Source, contents: Contents, start: int, stop: int, shape: int) -> None:
    if stop <= start:
        return
    others = headers_in(source.read(start, min(stop - start, HEAD_NBYTES)))
    others = select(others, others["shape"] != shape)
    if (np.diff(others["offset"]) == (others["shape"][:-1] >> 24) + 20).any():
        raise InputError(
            f"{source.path}: at byte {start + others['offset'][0]:,} the record length, sample width or sample rate "
            "changes. One product holds one kind of record: split a copy of the file there."
        )
    if len(contents.damage) >= MOST_STRETCHES:
        raise InputError(f"{source.path}: is damaged in more than {MOST_STRETCHES} places, too many for one label")
    count = round((stop - start) / contents.facts["length"])
    reason = "unreadable header, or cut short"
    contents.damage.append(Damage(start, stop - start, reason, _next_number(contents), count))


def _cut_short_record(source: Source, contents: Contents, offset: int, shape: int) -> Columns | None:
    """A file that simply ends early keeps the whole words of its last record."""
    length = (contents.nbytes - offset) // 4 * 4
    if not HEADER.nbytes < length < contents.facts["length"]:
        return None
    found = headers_in(source.read(offset, length))
    if found["offset"].tolist() != [0] or found["shape"][0] != shape:
        return None
    number = _next_number(contents)
    contents.runs.append(Run(CUT_SHORT, offset, 1, number))
    contents.facts["last_length"] = length
    contents.notes.append(f"record {number} is cut short: {length:,} of its {contents.facts['length']:,} bytes remain")
    return found


def _summary(found: Columns, contents: Contents) -> dict[str, Any]:
    facts, instants = contents.facts, found["instant"]
    numbers = np.concatenate([np.arange(run.first, run.first + run.count) for run in contents.runs])
    record_ns = (facts["length"] - HEADER.nbytes) * 4 // facts["bits"] * times.SECOND // facts["rate"]
    late = np.diff(instants) - record_ns
    if (errors := found["data_error_count"] > 0).any():
        contents.notes.append(
            f"the receiver counted {counted(int(found['data_error_count'].sum()), 'data error')}; samples may be "
            f"corrupt in record {spans(numbers[errors].tolist())}"
        )
    if (early := late < -record_ns // 2).any():
        contents.notes.append(f"the time steps back at record {spans(numbers[1:][early].tolist())}")
    gaps = np.flatnonzero(late > record_ns // 2)
    return {
        "record_ns": record_ns,
        "start": int(instants.min()),
        "stop": int(instants.max()),
        "gaps": np.stack([instants[gaps] + record_ns, instants[gaps + 1]], axis=1).tolist(),
        "antennas": np.unique(found["antenna"]).tolist(),
        "simulated": bool(found["simulated"].any()),
        "mode": "MRO" if found["mro"].any() else "WVSR" if commonest(found["minor_class"]) == 5 else "nominal",
        **{name: commonest(found[name]) for name in ("spacecraft", "receiver_id", "subchannel", "downlink_band")},
    }

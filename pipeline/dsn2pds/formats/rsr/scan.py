"""Finding the records of an RSR file, and its gaps, errors and damage."""

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.rsr import tuning, witnesses
from dsn2pds.formats.rsr.damage import LEAST_ZEROS, Verdicts
from dsn2pds.formats.rsr.facts import CUT_SHORT, WHOLE, RsrFacts, Shape, band_name
from dsn2pds.formats.rsr.fields import HEADER
from dsn2pds.formats.rsr.headers import MARKER, headers_in, judge, shape_of
from dsn2pds.records import integrity
from dsn2pds.records.finder import commonest, find_records, select
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.model import MOST_STRETCHES, Contents, Damage, Run
from dsn2pds.records.source import HEAD_NBYTES, Source
from dsn2pds.wording import counted, spans

MAX_RECORD_NBYTES = 1 << 20
_WVSR_CLASS = 5


def scan(source: Source, nbytes: int) -> Contents:
    shape_number = commonest(headers_in(source.read(0, HEAD_NBYTES))["shape"])
    shape = shape_of(shape_number)
    if shape.record_nbytes > MAX_RECORD_NBYTES:
        raise InputError(
            f"{source.path}: its records claim {shape.record_nbytes:,} bytes; the limit is {MAX_RECORD_NBYTES:,}"
        )
    found = _find(source, nbytes, shape_number)
    if not len(found["offset"]):
        raise InputError(f"{source.path}: holds an RSR header, but no readable samples")
    _require_one_shape(source, nbytes, found["offset"], shape_number)
    verdicts = Verdicts(source, nbytes, found, shape)
    if not verdicts.kept.any():
        raise InputError(f"{source.path}: no RSR record is sound ({verdicts.why(integrity.Stretch(0, nbytes))})")
    kept = select(found, verdicts.kept)
    last_nbytes = min((nbytes - int(kept["offset"][-1])) // 4 * 4, shape.record_nbytes)
    contents = _accounted(kept["offset"], last_nbytes, nbytes, shape, verdicts)
    if len(contents.damage) > MOST_STRETCHES:
        raise _too_damaged(source)
    contents.facts = _facts(kept, shape, last_nbytes, simulated=bool(found["simulated"].any()))
    contents.notes += _notes(kept, contents)
    return contents


def _too_damaged(source: Source) -> InputError:
    return InputError(f"{source.path}: is damaged in more than {MOST_STRETCHES} places, too many for one label")


def _find(source: Source, nbytes: int, shape_number: int) -> Columns:
    """Each record with a sound header. A file that simply ends early keeps the whole words of its last one."""

    def judge_whole(records: Records) -> Columns:
        found, samples = judge(records), records[:, HEADER.nbytes :]
        zeros = integrity.holds_zeros(samples, LEAST_ZEROS)
        blank = zeros.copy()
        blank[zeros] = ~samples[zeros].any(axis=1)
        return found | {"fault": found["fault"] | (found["shape"] != shape_number), "zeros": zeros, "blank": blank}

    length = shape_of(shape_number).record_nbytes
    found = find_records(source, length, MARKER, judge_whole)
    tail_start = max(nbytes - length + 1, 0)
    tail = source.read(tail_start, length)
    for start in headers_in(tail)["offset"][-1:].tolist():
        record = np.frombuffer(tail, np.uint8, (len(tail) - start) // 4 * 4, start)[None]
        if record.size > HEADER.nbytes and not (last := judge_whole(record))["fault"][0]:
            last["offset"] = np.array([tail_start + start])
            found = {name: np.concatenate([found[name], last[name]]) for name in found}
    return found


def _require_one_shape(source: Source, nbytes: int, offsets: np.ndarray, shape_number: int) -> None:
    """Two records of another shape in a row, among the bytes that were passed over, are no accident."""
    starts, stops = np.append(0, offsets + shape_of(shape_number).record_nbytes), np.append(offsets, nbytes)
    if (starts != stops).sum() > 2 * MOST_STRETCHES:
        raise _too_damaged(source)
    for start, stop in zip(starts[stops > starts].tolist(), stops[stops > starts].tolist(), strict=True):
        others = headers_in(source.read(start, min(stop - start, HEAD_NBYTES)))
        others = select(others, others["shape"] != shape_number)
        lengths = [shape_of(number).record_nbytes for number in others["shape"][:-1].tolist()]
        if (np.diff(others["offset"]) == lengths).any():
            raise InputError(
                f"{source.path}: at byte {start + others['offset'][0] or stop:,} the record length, sample width or "
                "sample rate changes. One product holds one kind of record: split a copy of the file there."
            )


def _accounted(offsets: np.ndarray, last_nbytes: int, nbytes: int, shape: Shape, verdicts: Verdicts) -> Contents:
    length, last = shape.record_nbytes, int(offsets[-1])
    if last_nbytes == length:
        return Contents(nbytes, *integrity.account(offsets, length, nbytes, verdicts.why, WHOLE))
    runs, damage = integrity.account(offsets[:-1], length, last, verdicts.why, WHOLE)
    number = 1 + sum(run.count for run in runs) + sum(each.count for each in damage)
    runs.append(Run(CUT_SHORT, last, 1, number))
    if odd := nbytes - last - last_nbytes:
        damage.append(Damage(nbytes - odd, odd, "part of a word of samples", number + 1, 0))
    note = f"record {number} is cut short: {last_nbytes:,} of its {length:,} bytes remain"
    return Contents(nbytes, runs, damage, notes=[note])


def _facts(kept: Columns, shape: Shape, last_nbytes: int, simulated: bool) -> RsrFacts:
    instants = kept["instant"]
    ends = instants + shape.record_ns
    ends[-1] = instants[-1] + shape.duration_ns(last_nbytes)
    gaps = np.flatnonzero(instants[1:] - ends[:-1] > shape.record_ns // 2)
    return RsrFacts(
        shape,
        last_nbytes,
        start=int(instants.min()),
        stop=int(instants.max()),
        end=int(ends.max()),
        gaps=list(zip(ends[gaps].tolist(), instants[gaps + 1].tolist(), strict=True)),
        spacecraft=int(kept["spacecraft"][0]),
        antennas=np.unique(kept["antenna"]).tolist(),
        band=band_name(int(kept["band"][0])),
        receiver_id=int(kept["receiver_id"][0]),
        subchannel=int(kept["subchannel"][0]),
        mode="MRO" if kept["mro"].any() else "WVSR" if commonest(kept["minor_class"]) == _WVSR_CLASS else "nominal",
        simulated=simulated,
        blank=bool(kept["blank"].all()),
        whole_seconds=tuning.whole_seconds(kept),
    )


def _notes(kept: Columns, contents: Contents) -> list[str]:
    facts, notes = RsrFacts.of(contents), []
    numbers = np.concatenate([np.arange(run.first, run.first + run.count) for run in contents.runs])
    if (errors := kept["data_error_count"] > 0).any():
        notes.append(
            f"the receiver counted {counted(int(kept['data_error_count'].sum()), 'data error')}; samples may be "
            f"corrupt in record {spans(numbers[errors].tolist())}"
        )
    if (early := np.diff(kept["instant"]) < facts.shape.record_ns // 2).any():
        notes.append(f"the time steps back at record {spans(numbers[1:][early].tolist())}")
    if (odd := witnesses.misnumbered(kept, facts.shape)).any():
        notes.append(f"the sequence number is out of step in record {spans(numbers[odd].tolist())}")
    if kept["zeros"].all() and not facts.blank:
        notes.append(f"every record has {LEAST_ZEROS} or more zero bytes in a row, which may be no measurements")
    return notes

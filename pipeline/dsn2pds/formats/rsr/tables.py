"""The tables of an RSR product, and what its label says of them."""

import numpy as np

from dsn2pds import times
from dsn2pds.formats.interface import with_corrected_year
from dsn2pds.formats.rsr import tuning
from dsn2pds.formats.rsr.facts import RsrFacts, sample_runs
from dsn2pds.formats.rsr.fields import HEADER, TIME_TAG, record_layout, tag_instants, unpack_samples
from dsn2pds.records import columns
from dsn2pds.records.columns import BinaryTable, Column, Table
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Block, Contents
from dsn2pds.wording import counted, listed, span

_TIME = columns.time_column("time", 6, "Time of the record's first sample (UTC), cut to the microsecond.")
_HEADER_COLUMNS = tuple(map(columns.column_of, HEADER.fields.values()))
_PREDICTION_STEP_NS = times.SECOND // 10
_HIGHEST_HZ = 1e11
_BY_POLYNOMIAL = (
    "The predicted sky frequency is (rf_to_if_lo + ddc_lo) MHz less the sub-channel's frequency polynomial."
)
_CUT_SHORT = "The file ends within this record, which is described as far as it goes."
_MRO_MODE = (
    "The receiver was in MRO mode, so the polynomials' higher terms are NaN and the records give the predicted sky "
    "frequency only at each whole second: (rf_to_if_lo + ddc_lo) MHz less frequency_coefficient_1. Between seconds "
    "it follows the Everett polynomial of a Downlink Frequency (DLF) file."
)
_EVERETT = (
    "A row holds a time t0, a frequency f0 in Hz, and d20, d21, d40 and d41; the next row holds t1 and f1. With "
    "p = (t - t0) / (t1 - t0), the prediction is (1-p) f0 + ev2(1-p) d20 + ev4(1-p) d40 + p f1 + ev2(p) d21 + "
    "ev4(p) d41, where ev2(x) = x (x**2 - 1) / 6 and ev4(x) = x (x**2 - 1) (x**2 - 4) / 120."
)


def binary_tables(contents: Contents) -> list[BinaryTable]:
    facts = RsrFacts.of(contents)
    about = f"Each record is a header and complex samples. {_tuning_words(facts)}"
    return [
        BinaryTable(
            f"records_{run.first}",
            f"RSR binary record {span(run.first, run.count)}",
            about if run.record_nbytes == facts.shape.record_nbytes else f"{about} {_CUT_SHORT}",
            record_layout(facts.shape.bits, (run.record_nbytes - HEADER.nbytes) // 4),
            run.offset,
            run.count,
        )
        for run in sample_runs(contents)
    ]


def _tuning_words(facts: RsrFacts) -> str:
    if facts.mode != "MRO":
        return _BY_POLYNOMIAL
    if facts.curves:
        return f"{_MRO_MODE} This product holds that file, and a table of the predictions."
    return f"{_MRO_MODE} No DLF is known to belong to this recording, so the frequency between seconds is unknown."


def describe_dlf(facts: RsrFacts, name: str) -> str:
    opening = f"The file {name}, archived byte for byte."
    used = [each for each in facts.curves if each.file == name]
    if not used:
        return f"{opening} It could not be read as a DLF, so its pairing with this recording is unproved."
    lines = listed(f"{each.curve.lines[0]} to {each.curve.lines[-1]}" for each in used)
    seconds = counted(sum(each.seconds for each in used), "whole second")
    return (
        f"{opening} It holds the predictions that tuned the receiver: the curve in lines {lines} agrees with the "
        f"recording's own values to {tuning.TOLERANCE_HZ} Hz at {seconds}. {_EVERETT}"
    )


def tables(contents: Contents) -> list[Table]:
    facts, last = RsrFacts.of(contents), sample_runs(contents)[-1]
    source = f"Source: {', '.join(f'records_{run.first}' for run in sample_runs(contents))}."
    # Damaged records keep their numbers, so these are then not a plain count of the readable ones.
    unbroken = last.last == _records(contents)
    number = columns.record_number(last.first + last.count, formula="record" if unbroken else None)
    about = "The header of each readable record."
    header = (number, with_corrected_year(_TIME, contents), *_HEADER_COLUMNS)
    made = [Table("headers", "Record headers", about, header, _records(contents), "hdr", source=source)]
    if contents.settings["iq_table"]:
        made.append(_sample_table(contents, number, source))
    if facts.curves:
        made.append(_prediction_table(contents))
    return made


def _records(contents: Contents) -> int:
    return sum(run.count for run in sample_runs(contents))


def _sample_table(contents: Contents, number: Column, source: str) -> Table:
    facts = RsrFacts.of(contents)
    bits, place_width = facts.shape.bits, len(str(facts.samples_a_record(sample_runs(contents)[0])))
    place = Column("sample", "integer", place_width, "Place of the sample in its record, from 0.", formula="row")
    parts = [
        Column(
            part,
            "integer",
            len(str(1 - 2**bits)),
            f"{what} value: 2k + 1 for the stored k.",
            "DN",
            formula=f"2 * sequence({', '.join(f'{part}_{n + 1}' for n in range(16 // bits))}) + 1",
        )
        for part, what in (("i", "In-phase"), ("q", "Quadrature"))
    ]
    rows = sum(run.count * facts.samples_a_record(run) for run in sample_runs(contents))
    about = "The complex samples in time order, one a row."
    return Table("samples", "I/Q samples", about, (number, place, *parts), rows, holds_samples=True, source=source)


def _prediction_steps(facts: RsrFacts) -> np.ndarray:
    """Nanoseconds from a record's start to each of its rows."""
    count = max(facts.shape.record_ns // _PREDICTION_STEP_NS, 1)
    return np.arange(count) * facts.shape.record_ns // count


def _prediction_table(contents: Contents) -> Table:
    last, steps = sample_runs(contents)[-1], _prediction_steps(RsrFacts.of(contents))
    frequency = Column(
        "predicted_sky_frequency",
        "decimal",
        16,
        "The sky frequency that was recorded as 0 Hz. Add a frequency measured in the samples at the same time.",
        "Hz",
        4,
        special=("missing_constant", "-1.0000"),
    )
    return Table(
        "predictions",
        "Predicted sky frequency",
        f"The receiver's tuning, in {counted(len(steps), 'row')} for each record: the record's own value at the whole "
        "second, plus the change since then in the DLF's Everett polynomial and by predicts_frequency_rate. It is "
        "missing within a second whose own value the DLF does not bear out.",
        (
            columns.record_number(last.first + last.count, formula=None),
            columns.time_column("time", 6, "Time of the prediction (UTC)."),
            frequency,
        ),
        _records(contents) * len(steps),
        # A product's id leaves no room for a suffix, and the samples have the .tab.
        "prd",
    )


def rows(block: Block, contents: Contents, key: str) -> Columns:
    facts = RsrFacts.of(contents)
    if key == "headers":
        stored = HEADER.decode(block.records)
        values = columns.values_of(HEADER.fields.values(), stored)
        return {"record_number": block.numbers, "time": tag_instants(stored, contents.calendar)} | values
    if key == "predictions":
        steps = _prediction_steps(facts)
        hertz = tuning.sky_frequency(
            block.records, contents.calendar, facts.curves, steps[:, None] / times.SECOND
        ).T.ravel()
        starts = tag_instants(HEADER.decode(block.records, TIME_TAG), contents.calendar)[:, None]
        return {
            "record_number": np.repeat(block.numbers, len(steps)),
            "time": np.where(starts == times.NO_TIME, starts, starts + steps).ravel(),
            "predicted_sky_frequency": np.where((hertz > 0) & (hertz < _HIGHEST_HZ), hertz, np.nan),
        }
    samples = unpack_samples(block.records[:, HEADER.nbytes :], facts.shape.bits)
    return {
        "record_number": np.repeat(block.numbers, samples.shape[1]),
        "sample": np.tile(np.arange(samples.shape[1]), len(samples)),
        "i": samples.real.astype(np.int32).ravel(),
        "q": samples.imag.astype(np.int32).ravel(),
    }

"""What an RSR product says of its tuning, and its table of predictions."""

import numpy as np

from dsn2pds import times
from dsn2pds.formats.iq_records import sample_runs
from dsn2pds.formats.rsr import tuning
from dsn2pds.formats.rsr.facts import RsrFacts
from dsn2pds.formats.rsr.fields import HEADER, TIME_TAG, tag_instants
from dsn2pds.records import columns
from dsn2pds.records.columns import Column, Table
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Block, Contents
from dsn2pds.wording import counted, listed

_PREDICTION_STEP_NS = times.SECOND // 10
_HIGHEST_HZ = 1e11
_BY_POLYNOMIAL = (
    "The predicted sky frequency is (rf_to_if_lo + ddc_lo) MHz less the sub-channel's frequency polynomial."
)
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


def tuning_words(facts: RsrFacts) -> str:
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


def _prediction_steps(facts: RsrFacts) -> np.ndarray:
    """Nanoseconds from a record's start to each of its rows."""
    count = max(facts.shape.record_ns // _PREDICTION_STEP_NS, 1)
    return np.arange(count) * facts.shape.record_ns // count


def prediction_table(contents: Contents) -> Table:
    last = sample_runs(contents)[-1]
    steps = _prediction_steps(RsrFacts.of(contents))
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
        sum(run.count for run in sample_runs(contents)) * len(steps),
        # A product's id leaves no room for a suffix, and the samples have the .tab.
        "prd",
    )


def prediction_rows(block: Block, contents: Contents) -> Columns:
    facts = RsrFacts.of(contents)
    calendar = contents.calendar
    steps = _prediction_steps(facts)
    hertz = tuning.sky_frequency(block.records, calendar, facts.curves, steps[:, None] / times.SECOND).T.ravel()
    starts = tag_instants(HEADER.decode(block.records, TIME_TAG), calendar)[:, None]
    return {
        "record_number": np.repeat(block.numbers, len(steps)),
        "time": np.where(starts == times.NO_TIME, starts, starts + steps).ravel(),
        "predicted_sky_frequency": np.where((hertz > 0) & (hertz < _HIGHEST_HZ), hertz, np.nan),
    }

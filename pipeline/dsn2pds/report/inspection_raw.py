"""What `inspect` says of a recording: its summary, or every field of one record."""

import math
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.context.catalog import find_mission
from dsn2pds.errors import InputError
from dsn2pds.formats.declared.digits import DigitsColumn
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.records.columns import Column
from dsn2pds.records.exact import Exact
from dsn2pds.records.model import Block, Condition
from dsn2pds.survey.opening import OpenedFile
from dsn2pds.wording import counted, printable, span

_FIRST_SAMPLES = 12


class ExactDigits(str):
    """Decimal digits that reach the JSON as a number, none of them lost."""


def summary(opened: OpenedFile) -> dict[str, Any]:
    found, contents = opened.format, opened.contents
    try:
        seen = found.observe(contents)
    except InputError as error:
        raise InputError(f"{opened.path}: {error}") from error
    mission = find_mission(seen.spacecraft, seen.start)
    facts = {
        "file": printable(str(opened.path)),
        "format": found.title,
        "simulated": seen.simulated,
        **({"undone": opened.undone} if opened.undone else {}),
        "bytes": contents.nbytes,
        "records": contents.records,
        "spacecraft": seen.spacecraft,
        "spacecraft_name": mission.spacecraft.name if mission else None,
        "antennas": seen.antennas,
        "bands": seen.bands,
        "sample_rates": [band.rate for band in found.bands(contents) if band.rate],
        "start": _time(seen.start),
        "stop": _time(seen.stop),
        **{name.lower().replace(" ", "_"): text for name, text in seen.details.items()},
        "settings_needed": [name for name, value in contents.settings.items() if value is None],
        "gaps": [f"{_time(start)} to {_time(stop)}" for start, stop in seen.gaps],
        "problems": opened.problems + [each.text for each in seen.notes],
    }
    if isinstance(found, TapeFormat):
        for name, kind in (
            ("replacement_records", Condition.FABRICATED),
            ("records_flagged_bad", Condition.FLAGGED_BAD),
        ):
            facts[name] = [span(run.first, run.count) for run in contents.runs if run.condition == kind]
        facts["gaps"] = [
            f"{counted(lost, 'record')} missing or unreadable before record {later.first}"
            for run, later in zip(contents.runs, contents.runs[1:], strict=False)
            if (lost := later.slot - run.slot - run.count)
        ]
    return facts


def record(opened: OpenedFile, number: int) -> dict[str, Any]:
    found, contents, block = opened.format, opened.contents, _find_record(opened, number)
    tables = {}
    for table in found.all_tables(contents):
        rows = {} if table.holds_samples else found.rows(block, contents, table.key)
        if rows and len(rows[table.columns[0].name]):
            tables[table.key] = {
                column.name: {
                    "value": _values(rows[column.name], column),
                    "unit": column.unit,
                    "description": column.description,
                }
                for column in table.columns
            }
    samples = {
        band.name: found.samples(block, contents, band.name)[0, :_FIRST_SAMPLES] for band in found.bands(contents)
    }
    return {
        "file": printable(str(opened.path)),
        "format": found.title,
        "record": number,
        "tables": tables,
        "first_samples": {
            band: np.stack([each.real, each.imag], axis=1).astype(int).tolist()
            if np.iscomplexobj(each)
            else each.tolist()
            for band, each in samples.items()
        },
    }


def _find_record(opened: OpenedFile, number: int) -> Block:
    for damage in opened.contents.damage:
        if damage.first <= number < damage.first + damage.count:
            raise InputError(
                f"{opened.path}, record {number}: is unreadable, from byte {damage.offset:,}: {damage.reason}"
            )
    for block in opened.blocks():
        if (chosen := block.numbers == number).any():
            return block.select(chosen)
    last = opened.contents.runs[-1]
    raise InputError(f"{opened.path}: has no record {number}; its last readable one is {last.first + last.count - 1}")


def _values(values: Any, column: Column) -> Any:
    """One value; or a list, where a record gives several rows that differ."""
    if isinstance(values, Exact):
        plain: list[Any] = [ExactDigits(f"{each:f}") for each in values.as_decimals()]
    elif column.kind == "time":
        plain = [_time(each) for each in values.tolist()]
    elif column.kind == "text":
        plain = [printable(each.decode("latin-1")) for each in values.tolist()]
    else:
        plain = [each if math.isfinite(each) else str(each).replace("nan", "NaN") for each in values.tolist()]
    if isinstance(column, DigitsColumn):
        plain = [None if column.is_missing(each) else each for each in plain]
    return plain if len(set(plain)) > 1 else plain[0]


def _time(moment: int | None) -> str | None:
    return None if moment in (None, times.NO_TIME) else times.ordinal_text(moment or 0)

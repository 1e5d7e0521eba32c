"""`dsn2pds inspect`: a raw file in summary, or one record in full."""

import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.config.catalog import find_mission
from dsn2pds.errors import InputError
from dsn2pds.formats.kit.columns import Column
from dsn2pds.formats.kit.exact import Exact
from dsn2pds.formats.kit.interface import TapeFormat
from dsn2pds.formats.kit.model import Block
from dsn2pds.restore.opening import OpenedFile, open_raw
from dsn2pds.restore.scan import FABRICATED, UNTIMED
from dsn2pds.wording import printable, span

_FIRST_SAMPLES = 12


class _Number(str):
    """Decimal digits that reach the JSON as a number, none of them lost."""


def show(path: Path, record: int | None, as_json: bool) -> str:
    opened = open_raw(path, {})
    facts = _summary(opened) if record is None else _record(opened, record)
    if as_json:
        return re.sub(r'"\\u0000([-\d.]+)"', r"\1", json.dumps(_marked(facts), indent=1))
    return _summary_text(facts) if record is None else _record_text(facts)


def _summary(opened: OpenedFile) -> dict[str, Any]:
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
        "problems": opened.problems + seen.notes,
    }
    if isinstance(found, TapeFormat):
        for name, kind in (("replacement_records", FABRICATED), ("records_flagged_bad", UNTIMED)):
            facts[name] = [span(run.first, run.count) for run in contents.runs if run.kind == kind]
        facts["gaps"] = [
            f"{lost} records missing or unreadable before record {later.first}"
            for run, later in zip(contents.runs, contents.runs[1:], strict=False)
            if (lost := sum(map(len, found.missing_slots(run.slot + run.count, later.slot, contents))))
        ]
    return facts


def _record(opened: OpenedFile, number: int) -> dict[str, Any]:
    found, contents, block = opened.format, opened.contents, _find_record(opened, number)
    tables = {}
    for table in found.tables(contents):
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
            return Block(block.records[chosen], block.numbers[chosen], block.slots[chosen])
    last = opened.contents.runs[-1]
    raise InputError(f"{opened.path}: has no record {number}; its last readable one is {last.first + last.count - 1}")


def _values(values: Any, column: Column) -> Any:
    """One value; or a list, where a record gives several rows that differ."""
    if isinstance(values, Exact):
        plain: list[Any] = [_Number(f"{each:f}") for each in values.as_decimals()]
    elif column.kind == "time":
        plain = [_time(each) for each in values.tolist()]
    elif column.kind == "text":
        plain = [printable(each.decode("latin-1")) for each in values.tolist()]
    else:
        plain = [each if math.isfinite(each) else str(each).replace("nan", "NaN") for each in values.tolist()]
    return plain if len(set(plain)) > 1 else plain[0]


def _time(moment: int | None) -> str | None:
    return None if moment in (None, times.NO_TIME) else times.ordinal_text(moment or 0)


def _marked(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _marked(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_marked(item) for item in value]
    return f"\0{value}" if isinstance(value, _Number) else value


def _summary_text(facts: dict[str, Any]) -> str:
    lines = []
    for name, value in facts.items():
        if value is not None and value != [] and value is not False:
            separator = "\n" + " " * 22 if name in ("problems", "gaps") else ", "
            text = separator.join(map(str, value)) if isinstance(value, list) else "yes" if value is True else value
            lines.append(f"{name.replace('_', ' ').capitalize():21} {text}")
    return "\n".join(lines)


def _record_text(facts: dict[str, Any]) -> str:
    lines = [
        f"{facts['file']}: {facts['format']} record {facts['record']}" + ", which has no fields" * (not facts["tables"])
    ]
    for key, fields in facts["tables"].items():
        lines.append(f"\n{key}")
        for name, field in fields.items():
            values = field["value"] if isinstance(field["value"], list) else [field["value"]]
            text = " ".join("none" if each is None else str(each) for each in values) + f" {field['unit'] or ''}"
            lines.append(f"  {name:31} {text:26} {field['description']}")
    for band, samples in facts["first_samples"].items():
        what = "samples" if band == "U" else f"{band}-band samples"
        lines.append(
            f"\nFirst {what}{' [I, Q]' * isinstance(next(iter(samples), 0), list)}: {' '.join(map(str, samples))}"
        )
    return "\n".join(lines)

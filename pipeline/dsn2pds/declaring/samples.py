"""Which fields of a turn are samples, and which of them are the two parts of one sample."""

import re
from dataclasses import dataclass, replace

from dsn2pds.declaring.model import LabelField, Remarks
from dsn2pds.declaring.repetitions import as_spare, may_be_a_sample
from dsn2pds.formats.declared.sample_bits import MOST_SAMPLE_BITS

_SIGNS_OF_PARTS = {
    "name": (
        "msb|msn|most_sig|(?<![a-z])(high|hi|upper)(?![a-z])",
        "lsb|lsn|least_sig|(?<![a-z])(low|lo|lower)(?![a-z])",
    ),
    # In prose, "high" and "lower" may as well be said of a gain or a sideband.
    "description": ("msb|most.significant|high.order", "lsb|least.significant|low.order"),
}
"""How a field's name or its description calls it a high part, and a low part."""


@dataclass(frozen=True)
class SampleEntry:
    """An entry of a receiver's `samples`."""

    high: LabelField
    """The field with the sample's high bits, or with all of them."""
    low: LabelField | None
    turns: int
    """How often it is repeated in a record."""


def sample_entries(groups: list[tuple[int, list[LabelField]]]) -> list[list[SampleEntry]]:
    """The samples of each group that has some, from each group's number of turns and its fields.

    If some fields are called high parts and as many are called low parts, they are paired, even across two groups.
    Otherwise a group's samples are the fields that are like its widest; a flag in each turn is no sample.
    """
    fields = [(turns, field) for turns, members in groups for field in members if may_be_a_sample(field)]
    low_of = _low_parts(fields)
    result = []
    for turns, members in groups:
        candidates = list(filter(may_be_a_sample, members))
        if low_of:
            entries = [SampleEntry(field, low_of[field], turns) for field in candidates if field in low_of]
        else:
            widest = max(candidates, key=lambda field: field.bits, default=None)
            alike = [each for each in candidates if widest and (each.bits, each.type) == (widest.bits, widest.type)]
            entries = [SampleEntry(field, None, turns) for field in alike]
        if entries:
            result.append(entries)
    return result


def _low_parts(fields: list[tuple[int, LabelField]]) -> dict[LabelField, LabelField]:
    """The low part for each high part, by their names or else by their descriptions; empty if they do not pair up."""
    for attribute, (high_sign, low_sign) in _SIGNS_OF_PARTS.items():
        highs = [each for each in fields if _says_first(getattr(each[1], attribute), high_sign, low_sign)]
        lows = [each for each in fields if _says_first(getattr(each[1], attribute), low_sign, high_sign)]
        if not highs or len(highs) != len(lows):
            continue
        # A label may list the low parts in another order, but numbers them as it does the high ones.
        pairs = list(zip(sorted(highs, key=_numbers), sorted(lows, key=_numbers), strict=True))
        if all(a_turns == b_turns and a.bits + b.bits <= MOST_SAMPLE_BITS for (a_turns, a), (b_turns, b) in pairs):
            return {high: low for (_, high), (_, low) in pairs}
    return {}


def _says_first(text: str, sign: str, other_sign: str) -> bool:
    """True if a text has one sign before any of the other, as in "the LSBs, to be added to the MSBs"."""
    first = re.search(f"(?P<wanted>{sign})|{other_sign}", text.lower())
    return bool(first and first["wanted"])


def _numbers(entry: tuple[int, LabelField]) -> list[int]:
    """The numbers in a field's name."""
    return [int(each) for each in re.findall(r"\d+", entry[1].name)]


def as_declared(field: LabelField, entries: list[SampleEntry], remarks: Remarks) -> LabelField:
    """A field of a turn as its row must have it: a sample has no scale, a low part no sign, and all else is spare."""
    is_low_part = any(field == entry.low for entry in entries)
    if not is_low_part and not any(field == entry.high for entry in entries):
        return as_spare(field, remarks)
    if is_low_part and field.type == "signed":
        remarks.add(field.where, f"{field.name} is drafted as unsigned, being the low part of a sample")
        field = replace(field, type="unsigned")
    if field.scale == "1" or field.part_of:
        return replace(field, scale="1")
    remarks.add(field.where, f"samples are archived as stored, so the scale of {field.name} is in its description")
    meaning = f"One step of this value is {field.scale} {field.unit}".strip()
    return replace(field, scale="1", unit="", description=f"{field.description} {meaning}.".strip())

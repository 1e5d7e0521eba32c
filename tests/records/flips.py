"""The bit-flip sweep: each header and trailer bit of a few records of a sound file is flipped in turn.

A seeded part runs by default, and the whole with DSN2PDS_FULL_SWEEP=1.
"""

import os
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from dsn2pds.config.model import Config
from dsn2pds.plan.naming import product_id
from dsn2pds.restore.reading import read_binary, read_blocks
from dsn2pds.survey.raw_files import survey_file
from dsn2pds.survey.sorting import sort_files
from support import small_config

SEEDED_FLIPS = 60
"""For each record."""


@dataclass(frozen=True)
class Sweep:
    data: bytes
    """A sound file."""
    record_nbytes: int
    records: list[int]
    """Those to flip, from 0: the first, a middle and the last."""
    areas: list[range]
    """The bytes of a record that are header or trailer."""
    constants: set[int]
    """Those of them that hold its sync, length or constants. A flip anywhere else leaves it readable."""
    formats: dict = field(default_factory=dict)
    """The config's `formats`."""
    slack_ns: int = 0
    """How far a flip may stretch the time span, where records come at no fixed pace."""
    constants_of: dict = field(default_factory=dict)
    """By record, where it is of another type."""
    unseen: Callable[[int, int], bool] = lambda record, bit: False
    """Flips that a sound file could hold, and that so may rename the product. docs/damage.md names them."""


@dataclass
class Outcome:
    failures: list[str]
    products: list[tuple]
    """Of each: its id, and what its title and context are made from."""
    start: int | None = None
    stop: int | None = None
    fabricated: int = 0
    records: Counter = field(default_factory=Counter)
    binary: bytes = b""
    tabulated: Counter = field(default_factory=Counter)
    """By table, how many records give rows."""


def outcome_of(data, config, folder):
    """What a build would archive of one raw file."""
    (folder / "VC001A").write_bytes(data)
    survey = sort_files([survey_file(folder / "VC001A")], config, for_draft=True)
    result = Outcome([each.message for each in survey.failures], [])
    for recording in survey.recordings:
        seen, found, contents = recording.observation, recording.format, recording.contents
        name = product_id(config.product_id, f"sc{seen.spacecraft}", recording)
        result.products.append((name, found.name, seen.antennas, seen.bands, seen.channel, seen.simulated))
        result.start, result.stop = seen.start, seen.stop
        result.fabricated += sum(each.count for each in recording.replacements)
        result.binary = b"".join(map(bytes, read_binary(recording)))
        keys = [table.key for table in found.tables(contents) if not table.holds_samples]
        for block in read_blocks(recording):
            result.records.update(map(bytes, block.records))
            for key in keys:
                result.tabulated[key] += len(np.unique(found.rows(block, contents, key).get("record_number", [])))
    return result


def harm_to_a_readable_record(flipped, sound, data):
    if flipped.binary != data:
        return "changes the binary"
    if flipped.records.total() != sound.records.total():
        return f"leaves {flipped.records.total()} of {sound.records.total()} records their rows"
    return None


def harm(flipped, sound, shortened, slack_ns):
    """What a flip did beyond costing its own record, as `shortened` did."""
    if flipped.failures:
        return f"refused: {flipped.failures[0]}"
    if flipped.products not in (sound.products, shortened.products):
        return f"gives {flipped.products}, not {sound.products}"
    if flipped.start < sound.start - slack_ns or flipped.stop > sound.stop + slack_ns:
        return f"moves the span by {(flipped.start - sound.start) / 1e9} s and {(flipped.stop - sound.stop) / 1e9} s"
    if flipped.fabricated > shortened.fabricated:
        return f"fabricates {flipped.fabricated} records"
    if (lost := (sound.records - flipped.records).total()) > 1:
        return f"costs {lost} records"
    if max((lost := sound.tabulated - flipped.tabulated).values(), default=0) > 1:
        return f"costs the rows of {dict(lost)} records"
    return None


def harmful_flips(sweep, folder):
    """A line for each flip that did harm. Bits count from 0 at the top of the record's first byte."""
    config = Config.model_validate(small_config(formats=sweep.formats))
    sound = outcome_of(sweep.data, config, folder)
    assert len(sound.products) == 1 and not sound.failures and not sound.fabricated
    bits, found = [8 * byte + bit for area in sweep.areas for byte in area for bit in range(8)], []
    for record in sweep.records:
        offset, constants = record * sweep.record_nbytes, sweep.constants_of.get(record, sweep.constants)
        shortened = outcome_of(sweep.data[:offset] + sweep.data[offset + sweep.record_nbytes :], config, folder)
        count = len(bits) if os.environ.get("DSN2PDS_FULL_SWEEP") else min(SEEDED_FLIPS, len(bits))
        for bit in sorted(random.Random(offset).sample(bits, count)):
            data = bytearray(sweep.data)
            data[offset + bit // 8] ^= 0x80 >> bit % 8
            flipped = outcome_of(data, config, folder)
            harms = [] if sweep.unseen(record, bit) else [harm(flipped, sound, shortened, sweep.slack_ns)]
            harms += [] if bit // 8 in constants else [harm_to_a_readable_record(flipped, sound, data)]
            found += [f"record {record}, bit {bit}: {what}" for what in harms if what]
    return found

"""Every field table against a plain reading of its bits, and against itself."""

import math
import struct
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsn2pds.ancillary import pointing
from dsn2pds.formats import rsc116
from dsn2pds.formats.redr import fields as redr
from dsn2pds.formats.rsr.fields import HEADER
from dsn2pds.formats.tdf import kinds
from dsn2pds.formats.tdf.quantities import QUANTITIES
from dsn2pds.records.columns import Table, column_of, values_of
from dsn2pds.records.layout import Field
from dsn2pds.tables.ascii import format_rows
from support import binary_digits, integer_of

LAYOUTS = {"redr": redr.LAYOUT, "rsc116": rsc116.LAYOUT, "rsr": HEADER, "pointing": pointing.layout(82)}
LAYOUTS |= {f"tdf_{kind}": layout for kind, layout in kinds.LAYOUTS.items()}
seeds = st.integers(0, 2**32 - 1)


def plain_value(bits, kind):
    if kind in ("signed", "unsigned"):
        return integer_of(bits, kind == "signed")
    data = int(bits, 2).to_bytes(len(bits) // 8)
    return data.rstrip(b"\0") if kind == "text" else struct.unpack(">f" if len(data) == 4 else ">d", data)[0]


def random_records(layout, seed):
    records = np.random.default_rng(seed).integers(0, 256, (4, layout.nbytes), np.uint8)
    records[2], records[3] = 0, 255
    return records


@pytest.mark.parametrize("name", LAYOUTS)
@settings(max_examples=10)
@given(seed=seeds)
def test_decoding_agrees_with_reading_bit_by_bit(name, seed):
    layout = LAYOUTS[name]
    records = random_records(layout, seed)
    decoded = layout.decode(records)
    for row, record in enumerate(records):
        bits = binary_digits(record.tobytes())
        for item in layout.items:
            own, bits = bits[: item.bits], bits[item.bits :]
            if isinstance(item, Field):
                value, expected = decoded[item.name][row], plain_value(own, item.kind)
                assert value == expected or (math.isnan(expected) and math.isnan(value)), item.name


@pytest.mark.parametrize("name", LAYOUTS)
@given(seed=seeds)
def test_encoding_what_was_decoded_gives_the_same_bytes(name, seed):
    layout = LAYOUTS[name]
    records = random_records(layout, seed)
    if name == "rsr":
        layout.encode(records, {"gain_multiplier": 1.5})  # widening changes the bits of a signalling NaN
    values = layout.decode(records)
    for repeat in (item for item in layout.items if not isinstance(item, Field)):
        values |= {field.name: layout.repeated(records, field.name) for field in repeat.fields}
    assert np.array_equal(layout.encode(~records, values), records)


def test_a_value_too_wide_for_its_field_is_refused():
    with pytest.raises(ValueError, match="ad1_receiver"):
        redr.LAYOUT.encode(redr.LAYOUT.blank(1), {"ad1_receiver": 4})


@pytest.mark.parametrize("kind", QUANTITIES)
@given(seed=seeds)
def test_joined_numbers_are_printed_without_losing_a_digit(kind, seed):
    quantities, layout = QUANTITIES[kind], kinds.LAYOUTS[kind]
    stored = layout.decode(random_records(layout, seed))
    for number in (quantities.counts[0], *quantities.doppler, *quantities.range, *quantities.ramps):
        if not isinstance(number, Field):
            text = format_rows(Table("t", "", "", (column_of(number),), 4), values_of([number], stored)).tobytes()
            expected = [
                sum(int(stored[part.name][row]) * Decimal(part.scale) for part in number.parts) for row in range(4)
            ]
            assert [Decimal(line) for line in text.decode().splitlines()] == expected

"""Labels of random columns in both byte orders give the values that Python's own integers do."""

import random

import pytest

import dsn2pds
from binary_labels import Draft, bit_column, column, container, pds3_label, table

TURNS = 64


def random_column(choose, name, start, lengths, most_fields):
    """A column's length and label, and for each of its fields a function from a record to its value."""
    nbytes, order = choose.choice(lengths), choose.choice(["little", "big"])
    prefix = "LSB" if order == "little" else "MSB"

    def reader(first, bits, signed):
        def read(record):
            value = int.from_bytes(record[start : start + nbytes], order) >> (8 * nbytes - first - bits) & (2**bits - 1)
            return value - 2**bits if signed and value >= 2 ** (bits - 1) else value

        return read

    if choose.random() < 0.4:
        signed = choose.random() < 0.5
        data_type = f"{prefix}_INTEGER" if signed else f"{prefix}_UNSIGNED_INTEGER"
        return nbytes, column(name, start + 1, nbytes, data_type), {name: reader(0, 8 * nbytes, signed)}
    members, readers, first = [], {}, choose.randrange(3)
    while first < 8 * nbytes and len(members) < most_fields:
        bits, signed, own = choose.randint(1, 8 * nbytes - first), choose.random() < 0.4, f"{name}_bit_{first}"
        members.append(bit_column(own, first + 1, bits, "INTEGER" if signed else "UNSIGNED_INTEGER"))
        readers[own] = reader(first, bits, signed)
        first += bits + choose.choice([0, 0, 1])
    return nbytes, column(name, start + 1, nbytes, f"{prefix}_BIT_STRING", *members), readers


@pytest.mark.filterwarnings("ignore:.*still marked")
@pytest.mark.parametrize("seed", range(40))
def test_every_field_and_sample_has_the_value_that_the_label_gives_it(tmp_path, seed):
    choose = random.Random(seed)
    columns, readers, start = [column("SYNC", 1, 4, "CHARACTER"), column("RECORD NUMBER", 5, 1)], {}, 5
    for number in range(choose.randint(1, 5)):
        nbytes, described, own_readers = random_column(choose, f"word_{number}", start, [1, 2, 3, 4], 9)
        columns.append(described)
        readers |= own_readers
        start += nbytes + choose.randrange(2)
    before = choose.randrange(2)
    nbytes, described, own_readers = random_column(choose, "sample", before, [1, 2], 1)
    (read_sample,), stride = own_readers.values(), before + nbytes + choose.randrange(2)
    length = start + TURNS * stride
    label = pds3_label(length, table(length, *columns, container("TURN", start + 1, stride, TURNS, described)))
    records = [b"SYNC" + bytes([number]) + choose.randbytes(length - 5) for number in range(8)]

    draft = Draft(tmp_path, label, b"".join(records))
    tape = dsn2pds.read(draft.tape, declaration=draft.path)
    assert {name: tape.header[name].tolist() for name in readers} == {
        name: list(map(read, records)) for name, read in readers.items()
    }
    turns = [record[start + turn * stride :] for record in records for turn in range(TURNS)]
    assert (tape.samples().tolist(), draft.warnings) == (list(map(read_sample, turns)), [])

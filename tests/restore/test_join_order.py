"""The order that second readings give a tape's records, on plain numbers.

Each record is named by its place on the tape, and `/` is a part's edge. `3@9` is record 3, whose tag claims place 9.
"""

import numpy as np
import pytest

from dsn2pds.restore.joining import order_of_records


@pytest.mark.parametrize(
    ("read", "order"),
    [
        ("1 2 / 3 4", "1 2 3 4"),
        ("3 4 / 1 2", "3 4 1 2"),  # no tag reorders anything
        ("1 2@99 3 / 4@0 5", "1 2 3 4 5"),
        ("1 2 3 / 2 3 4", "1 2 3 4"),
        ("1 2 3 4 2 3 5", "1 2 3 4 5"),
        ("1 2 4 5 / 2 3 4 6", "1 2 3 4 5 6"),
        ("1 2 4 / 2 3 5", "1 2 3 4 5"),  # each reading lacks what the other has
        ("1 2 4@99 / 2 3 5", "1 2 3 4 5"),
        ("1 2 5 6 / 3 4 5 6 7", "1 2 3 4 5 6 7"),
        ("1 2 5 6 3 4 5 6 7", "1 2 3 4 5 6 7"),
        ("1 2 5 6 2 3 4 7", "1 2 3 4 5 6 7"),
        ("1 2 3 4@1 3 5", "1 2 3 4 5"),
        ("3 4 5 / 1 2 3 4", "1 2 3 4 5"),  # the overlap tells the order of the parts
        ("1 3 4 5 / 2 4 5 6", "1 2 3 4 5 6"),
        ("1 2 4 / 3@2 4", "1 2 3 4"),  # a wrong tag finds no vacant place
        ("1 2 4 / 3@0 4", "1 2 3 4"),
        ("1 2 4 6 / 1 3 6", "1 2 3 4 6"),
        ("1 2 3 4 5 / 4 6 2 7", "1 2 3 4 5 6 7"),
    ],
)
def test_each_record_comes_once_and_in_its_place(read, order):
    words = [(part, *word.partition("@")[::2]) for part, text in enumerate(read.split("/")) for word in text.split()]
    places = np.arange(10)
    for _, record, claim in words:
        places[int(record)] = int(claim) if claim else places[int(record)]
    records = np.array([int(record) for _, record, _ in words])
    parts = np.array([part for part, _, _ in words])
    assert order_of_records(records, parts, places) == [int(word) for word in order.split()]

"""No one bit of a TDF record may cost more than that record."""

import pytest

from damage.flips import Sweep, harmful_flips
from dsn2pds import times
from dsn2pds.simulation.tdf import tdf_file
from tdf_records import blocked, one_pass

# The items that say what a record is: layout, type, time, station, band, data type and spacecraft; in header records,
# the span and source too. A TDF record has no trailer.
HEADER = [range(32)]
FILES = {
    "simulated": (tdf_file(int(times.instant(2001, 2, 5)), 50, 82, 25).tobytes(), [0, 1, 2, 51]),
    "real records": (blocked(one_pass(45)), [2, 26, 46]),
    "no header records": (b"".join(one_pass(19)[3:]), [0, 9, 17]),
}


@pytest.mark.parametrize("name", FILES)
def test_no_flipped_bit_costs_more_than_its_record(name, tmp_path):
    data, records = FILES[name]
    assert harmful_flips(Sweep(data, 288, [288 * index for index in records], HEADER), tmp_path) == []

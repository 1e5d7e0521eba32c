import pytest

from damage.flips import Sweep, harmful_flips
from mro_records import mro_recording
from rsr_records import rsr_records


@pytest.mark.parametrize(
    "data", [b"".join(rsr_records(9, first_number=65_532)), mro_recording(9)], ids=["nominal", "MRO"]
)
def test_no_flipped_bit_costs_more_than_its_record(tmp_path, data):
    length = len(data) // 9
    sweep = Sweep(data, length, [0, 4 * length, 8 * length], [range(260)], slack_ns=1000)
    assert harmful_flips(sweep, tmp_path) == []

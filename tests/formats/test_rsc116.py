import numpy as np
import pytest

import dsn2pds
from support import run


def test_the_real_header(outside):
    path = outside / "vj6001_first256.rsc116"
    file = dsn2pds.read(path, year=1980, sample_rate=300_000)
    expected = {"time_tag_valid": 1, "continuity": 1, "copy_error": 0, "sample_count_valid": 1, "tape_type": 0}
    expected |= {"tape_number": 1, "tape_record": 1, "record_length": 2528, "spacecraft": 31, "source_station": 21}
    expected |= {"recorder_tape_number": 28, "time": np.datetime64("1980-11-13T04:44:59.999712"), "input_selection": 1}
    expected |= {f"status_{n + 1}": bit for n, bit in enumerate((0, 0, 1, 0, 1))}
    expected |= {"reduction_rate_code": 0, "sampling_rate_code": 2, "data_source": 0, "decimation_code": 5}
    expected |= {"pps_track": 0, "time_track": 0, "channel": 0, "input_block_size": -75000, "reduction_day": 61}
    expected |= {"reduction_second": 77856, "overflow": 0, "pps_sync": 1, "bit_slip": 0, "spare": 3}
    expected |= {"decimation_counter": 5, "sample_count": 3, "fabricated": 0}
    assert {name: file.header[name][0] for name in expected} == expected
    assert file.samples()[:3].tolist() == [182, 114, 116]
    assert (len(file.samples()), file.samples().mean()) == (200, pytest.approx(119.85, abs=0.005))
    assert "day 318 04:44:59" in run("inspect", path)
    assert "182 114 116" in run("inspect", path, "--record", 1)


def test_times_need_the_settings_that_the_records_lack(outside):
    with pytest.raises(dsn2pds.InputError, match="no year"):
        dsn2pds.read(outside / "vj6001_first256.rsc116").sample_times()

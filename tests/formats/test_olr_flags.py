"""The OLR's validity flag, of which only 0 means no error."""

import struct

import dsn2pds
from olr_packing import olr_records


def test_flagged_records_are_named_and_keep_their_rows(tmp_path):
    records = [bytearray(record) for record in olr_records(8)]
    for number, flag in {3: 37, 4: 37, 7: 65535}.items():
        struct.pack_into("<H", records[number - 1], 20, flag)
    (tmp_path / "a.olr").write_bytes(b"".join(records))
    file = dsn2pds.read(tmp_path / "a.olr")
    (problem,) = file.problems
    assert "3-4" in problem and "7: the receiver's validity_flag is not 0 (no error) but 37 and 65535" in problem
    assert file.header["validity_flag"].tolist() == [0, 0, 37, 37, 0, 0, 65535, 0]

"""Truncated and mutated raw files end in a result or a clear error, all the way to their tables."""

import functools
import gzip

import numpy as np
import pytest
from hypothesis import example, given, settings

import dsn2pds
from dsn2pds.config.index import Listing
from dsn2pds.config.model import Config
from dsn2pds.pds4 import provenance
from dsn2pds.plan.naming import name_files
from dsn2pds.report.inspection import show
from dsn2pds.restore.reading import read_binary, read_blocks
from dsn2pds.survey.opening import open_raw
from dsn2pds.survey.raw_files import survey_file
from dsn2pds.survey.sorting import sort_files
from dsn2pds.tables.ascii import format_rows
from mutation import mutations
from odf_records import doppler, odf, ramps
from olr_packing import olr_records
from rsc116_records import SETTINGS, rsc116_tape
from rsr_records import rsr_record
from support import redr_tape, small_config
from tdf_records import FILE_ID, RAMP, RANGE, TRANSPONDER, doppler_at, file_id_1977, framed, older
from tnf_packing import END, WRAPPER, tnf_pass, tnf_record, total_phase

# Each with the length of its records, near whose ends the headers lie.
FILES = {
    "redr": (redr_tape(5), 1692),
    "gzip": (gzip.compress(redr_tape(3), mtime=0), 500),
    "rsc116": (rsc116_tape(range(4)), 5056),
    "rsr": (b"".join(rsr_record(bytes(40), 7800 + n / 200) for n in range(4)), 100),
    "tdf": (FILE_ID + TRANSPONDER + RAMP + doppler_at(1) + RANGE + older(64, 90, {(181, 4): 1}), 288),
    "odf": (odf(doppler(6), ramps(2), filler=False) + bytes(72), 36),
    "early_tdf": (file_id_1977() + older(16, 79) * 2, 288),
    "framed_tdf": (framed([FILE_ID, *map(doppler_at, range(60))], after=b"\0"), 8065),
    "tnf": (b"".join([WRAPPER, *tnf_pass(2), total_phase(102, [5, 6]), tnf_record(1, 102), END]), 110),
    "olr": (b"".join(olr_records(4, 40)), 216),
}
CONFIG = Config.model_validate(small_config(formats={"rsc116": SETTINGS}))


@pytest.mark.parametrize("name", FILES)
def test_raw_files(name, tmp_path, monkeypatch):
    path, outcomes = tmp_path / "T001A", {}

    @settings(max_examples=120)
    @given(mutations(*FILES[name]))
    @example(FILES[name][0])
    @example(b"")
    def check(data):
        path.write_bytes(data)
        survey = sort_files([survey_file(path)], CONFIG, [Listing("T001", None, None)])
        # The mere start of a TNF or an OLR file is known by sight, and passed over with a warning.
        assert len(survey.recordings) + len(survey.failures) + len(survey.passed_over) == 1
        assert survey.warnings or not survey.passed_over
        assert all(str(path) in failure.message for failure in survey.failures)
        outcomes[data] = bool(survey.recordings)
        for recording in survey.recordings:
            assert_tables_fit(recording)
        opened = functools.cache(lambda: open_raw(path, {}))  # both views are of one reading
        monkeypatch.setattr("dsn2pds.report.inspection.open_raw", lambda *_: opened())
        try:
            show(path, None, True), show(path, 1, False)
        except dsn2pds.InputError as error:
            assert str(path) in str(error)

    check()
    assert outcomes[FILES[name][0]] and not outcomes[b""]


def assert_tables_fit(recording):
    found, contents = recording.format, recording.contents
    assert sum(np.asarray(chunk).nbytes for chunk in read_binary(recording)) == contents.nbytes
    blocks = list(read_blocks(recording))
    for table in found.all_tables(contents):
        pieces = found.table_rows(lambda: blocks, contents, table.key)
        assert sum(len(format_rows(table, rows)) for rows in pieces) == table.rows
    for block in blocks:
        list(found.points(block, contents)), list(found.doppler(block, contents))
    assert all(
        each.offset + each.records * each.layout.nbytes <= contents.nbytes for each in found.binary_tables(contents)
    )
    assert "T001A" in provenance.origin(recording, [])
    try:
        assert name_files(recording, CONFIG, set()).binary.startswith("t001")
    except dsn2pds.InputError as error:
        seen = recording.observation
        assert "T001A" in str(error) and (seen.spacecraft != 31 or max(seen.antennas) > 99)


def test_a_gzip_bomb_is_refused(tmp_path):
    (tmp_path / "bomb").write_bytes(gzip.compress(bytes(10_000_000)) * 3000)
    assert "expands to more than 200 times" in survey_file(tmp_path / "bomb").error

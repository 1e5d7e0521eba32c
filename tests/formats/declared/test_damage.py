"""The damage, bit flips and mutations that every format must bear, on declared tapes."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dsn2pds
from declared_tapes import CLOCKS_FIELDS, FOUR, FOUR_FIELDS, clocks, clocks_tape, declare, four_tape, parkes_record
from dsn2pds.config.index import Listing
from dsn2pds.config.model import Config
from dsn2pds.formats import including
from dsn2pds.formats.declared.declaration import read_declaration
from dsn2pds.report.inspection import show
from dsn2pds.survey.raw_files import survey_file
from dsn2pds.survey.sorting import sort_files
from formats.test_fuzzing import assert_tables_fit
from mutation import mutations
from records.flips import Sweep, harmful_flips
from records.test_any_format import check, examples, places, tape
from support import small_config

FORMATS = {"rsc119p": {"year": 1986}}
SAMPLES = {
    "rsc119p": tape("rsc119p", b"".join(map(parkes_record, range(61))), 4090),
    "four": tape("four", four_tape(range(70)), 420),
    "clocks": tape("clocks", clocks_tape(range(70)), 281),
}
# The bytes outside the samples, and those of them that hold constants.
HEADERS = {
    "rsc119p": (range(56), {4, 5}),
    "four": (range(396, 420), {396, 397, 398, 399}),
    "clocks": (range(31), {0, 1}),
}
# An end record's tag may be off by its last digit or, if tags alone place records, by half a record.
SLACK_NS = {"rsc119p": 0, "four": 10_000_000, "clocks": 125_000_000}
few = settings(max_examples=examples.max_examples // 2)
each_tape = pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)


@pytest.fixture(autouse=True)
def _declared(tmp_path):
    time = {"year": "year", "month": "month", "day": "date", "second": "seconds"}
    paths = [
        declare(tmp_path, FOUR, FOUR_FIELDS, "four"),
        declare(tmp_path, clocks(time=time), CLOCKS_FIELDS, "clocks"),
    ]
    with including(map(read_declaration, paths)):
        yield


@each_tape
@few
@given(data=st.data(), nbytes=st.sampled_from([512, 1024, 4096]), harm=st.sampled_from(["zeroed", "read twice"]))
def test_a_bad_sector(sample, data, nbytes, harm):
    nbytes += 0 if harm == "zeroed" else sample.length
    start = data.draw(places(sample, nbytes))
    middle = bytes(nbytes) if harm == "zeroed" else sample.data[start : start + nbytes] * 2
    check(sample, sample.data[:start] + middle + sample.data[start + nbytes :])


@each_tape
@few
@given(data=st.data(), nbytes=st.sampled_from([-7, -2, -1, 1, 2, 5]))
def test_slipped_bytes(sample, data, nbytes):
    place = data.draw(places(sample, 8))
    place -= 8 * (place % sample.length > sample.length - 8)
    check(sample, sample.data[:place] + b"\xa5" * nbytes + sample.data[place - min(nbytes, 0) :], most_lost=1)


@each_tape
def test_no_flip_costs_more_than_its_record(sample, tmp_path):
    (area, constants), last = HEADERS[sample.format], len(sample.data) // sample.length - 1
    sweep = Sweep(sample.data, sample.length, [0, last], [area], constants, FORMATS, slack_ns=SLACK_NS[sample.format])
    assert harmful_flips(sweep, tmp_path) == []


@each_tape
def test_a_mutated_tape_ends_in_tables_or_a_clear_error(sample, tmp_path):
    path, config = tmp_path / "T001A", Config.model_validate(small_config(formats=FORMATS))

    @few
    @given(mutations(sample.data[: 5 * sample.length], sample.length))
    def check_one(data):
        path.write_bytes(data)
        survey = sort_files([survey_file(path)], config, [Listing("T001", None, None)])
        assert len(survey.recordings) + len(survey.failures) == 1
        for recording in survey.recordings:
            assert_tables_fit(recording)
        try:
            show(path, None, True), show(path, 1, False)
        except dsn2pds.InputError as error:
            assert str(path) in str(error)

    check_one()

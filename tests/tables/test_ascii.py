"""The table writer against Python's own formatting."""

from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsn2pds import InputError, times
from dsn2pds.records.columns import Column, Table, time_column
from dsn2pds.records.exact import Exact
from dsn2pds.tables.ascii import format_rows


def lines(column, values):
    return format_rows(Table("t", "", "", (column,), 0), {column.name: values}).tobytes().decode().splitlines()


@given(st.lists(st.integers(-(10**18), 10**18) | st.integers(-3, 3), min_size=1), st.integers(1, 30))
def test_integers(numbers, copies):
    numbers *= copies
    assert lines(Column("n", "integer", 20, ""), np.array(numbers)) == [f"{n:20d}" for n in numbers]


@pytest.mark.parametrize("kind", [np.int16, np.uint16, np.int32, np.uint32, np.uint64])
def test_every_16_bit_sample_value(kind):
    limits = np.iinfo(kind)
    samples = np.arange(max(limits.min, -65_535), min(limits.max, 65_535) + 1).astype(kind)
    assert lines(Column("n", "integer", 6, ""), samples) == [f"{n:6d}" for n in samples.tolist()]


def test_a_narrow_type_whose_range_is_wider_than_its_largest_value():
    samples = np.tile(np.array([-20_000, 20_000], np.int16), 200_000)
    assert lines(Column("n", "integer", 6, ""), samples) == ["-20000", " 20000"] * 200_000


@pytest.mark.parametrize("kind", [np.int8, np.uint8])
def test_every_sample_value(kind):
    samples = np.arange(256).astype(kind)
    assert lines(Column("n", "integer", 7, ""), samples) == [f"{n:7d}" for n in samples.tolist()]


@given(st.lists(st.integers(-(10**15), 10**15) | st.integers(-2000, 2000), min_size=1))
def test_decimals_keep_their_sign_between_minus_one_and_zero(thousandths):
    values = Exact(*np.divmod(np.array(thousandths), 1000), 3)
    assert lines(Column("n", "decimal", 18, "", decimals=3), values) == [
        f"{Decimal(n) / 1000:18.3f}" for n in thousandths
    ]


@pytest.mark.parametrize("values", [[1000], [-100], [1000] * 50])
def test_a_value_too_wide_is_refused_not_cut(values):
    with pytest.raises(InputError, match="too wide"):
        lines(Column("n", "integer", 3, ""), np.array(values))


@given(st.datetimes(times.dt.datetime(1950, 1, 1), times.dt.datetime(2200, 12, 31)))
def test_times(moment):
    instant = np.array([times.from_datetime(moment)])
    assert lines(time_column("t", 6, ""), instant) == [f"{moment:%Y-%jT%H:%M:%S.%f}"]
    assert times.to_datetime64(instant)[0] == np.datetime64(moment)


def test_second_60_exists_on_leap_days_only():
    leap = times.instant(1979, 365, 23, 59, 60_500_000_000)
    assert times.calendar_text(int(leap)) == "1979-12-31T23:59:60.500Z"
    assert times.instant(1980, 1) - leap == 500_000_000
    assert times.instant(1980, 366, 23, 59, 60_000_000_000) == times.NO_TIME
    assert times.instant(1979, 366) == times.NO_TIME

"""The tables of a TNF: one of each data type, with every field, and three that gather the main measurements."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from dsn2pds.formats.tnf import fields, frequencies, ramps
from dsn2pds.formats.tnf.fields import DATA_TYPES, TIME_TAG, DataType
from dsn2pds.formats.tnf.phases import Phase, joined_phases
from dsn2pds.records import columns
from dsn2pds.records.columns import NOT_A_NUMBER_TEXT, Column
from dsn2pds.records.layout import Columns, Field, Records
from dsn2pds.times import Calendar

_NO_NUMBER = ("missing_constant", NOT_A_NUMBER_TEXT)
_NO_INTEGER = -1
_TIME_DECIMALS = 6
_OBSERVATION = Column("observation", "integer", 2, "Place of the observation in its record, from 0.")
_TIME = columns.time_column("time", _TIME_DECIMALS, "Time tag (UTC), cut to the microsecond.")
_OBSERVATION_TIME = replace(_TIME, description="The time tag plus observation times obs_cnt_time (UTC).")


def _float(name: str, unit: str, description: str) -> Column:
    return Column(name, "float", 24, description, unit, 16, special=_NO_NUMBER)


@dataclass(frozen=True)
class Measurements:
    """A table of some fields of several data types. A field that a type lacks is missing in its rows."""

    title: str
    suffix: str
    description: str
    data_types: tuple[DataType, ...]
    derived: tuple[Column, ...]
    copied: tuple[str, ...]


_LINK = ("format_code", "dl_dss_id", "vld_dl_band", "dl_chan_num", "vld_dop_mode", "vld_ul_stn", "ul_band")
MEASUREMENTS = {
    "doppler": Measurements(
        "Doppler",
        "_dp",
        "The received frequency of each observation of data types 16 and 17. A file may give one measurement as both "
        "types; format_code tells them apart.",
        (frequencies.CARRIER, frequencies.TOTAL_PHASE),
        (
            _OBSERVATION,
            _OBSERVATION_TIME,
            _float(
                "sky_frequency",
                "Hz",
                "Mean received frequency. Type 16: minus rcv_carr_obs. Type 17: the phase gained since the observation "
                "before, of the same station, band, channel and start time, over the time between them; a count's "
                "first observation is taken from 0 at its start. No phase is differenced between a doubtful record and "
                "another. Missing where there is nothing to take it from.",
            ),
            columns.time_column(
                "mid_count_time", _TIME_DECIMALS, "Middle of the time of that mean (UTC).", constant="missing_constant"
            ),
            _float("count_time", "s", "Length of the time of that mean."),
        ),
        (*_LINK, "prdx_mode", "ul_prdx_stn", "carr_lock_stat", "rcv_sig_lvl"),
    ),
    "ramps": Measurements(
        "ramps",
        "_rp",
        "The records of data type 9. Until end_time, the uplink frequency is ramp_freq plus ramp_rate times the "
        "seconds since time. A record of ramp_type 4 or 5 ends the ramp before it, and opens none.",
        (ramps.RAMPS,),
        (
            _TIME,
            columns.time_column(
                "end_time",
                _TIME_DECIMALS,
                "Time of the next sound record of the same station and band (UTC). Missing for the last, for "
                "ramp_type 4 and 5, and for a doubtful record.",
                constant="missing_constant",
            ),
        ),
        ("ul_dss_id", "ul_band", "ramp_freq", "ramp_rate", "ramp_type", "transmit_stat", "fabricated_sfdu_flag"),
    ),
    "range": Measurements(
        "range",
        "_rg",
        "The sequential, PN and tone range of data types 7, 14 and 15. A field that a type lacks is missing.",
        (DATA_TYPES[7], DATA_TYPES[14], DATA_TYPES[15]),
        (
            _TIME,
            Column("range_unit", "text", 2, "The unit of meas_rng and rng_obs: RU (range units) or ns."),
            _float(
                "seconds_a_unit",
                "s",
                "Length of that unit. A range unit is (exc_scalar_den / exc_scalar_num) / (16 ul_freq).",
            ),
        ),
        (
            *_LINK,
            *("meas_rng", "rng_obs", "rng_obs_dl", "rng_modulo", "ul_freq", "exc_scalar_num", "exc_scalar_den"),
            *("prn0", "rng_type", "rng_vld_flag"),
        ),
    ),
}


@functools.cache
def type_columns(data_type: DataType) -> tuple[Column, ...]:
    """Their formulas hold for a table whose rows follow those of the binary, with an observation a row."""
    made = [replace(_OBSERVATION, formula="row"), _OBSERVATION_TIME] if data_type.has_observations else [_TIME]
    repeated = data_type.repeated_names
    for field in _named_fields(data_type):
        formula = f"sequence({field.name})" if field.name in repeated else field.name
        # A name such as 1sec_sm_noise cannot stand in a formula.
        made.append(replace(columns.column_of(field), formula=formula if field.name.isidentifier() else None))
    for joined in joined_phases(data_type):
        formula = joined.formula
        for name in (part.name for part in joined.parts if part.name in repeated):
            formula = formula.replace(name, f"sequence({name})")
        made.append(replace(columns.column_of(joined), formula=formula))
    return tuple(made)


def type_rows(records: Records, calendar: Calendar) -> Columns:
    data_type = fields.data_type_of(records)
    stored = data_type.decode(records, [field.name for field in _named_fields(data_type)])
    for field in _named_fields(data_type):
        if field.kind == "text" and field.constant is None:
            # Zero bytes fill out some names.
            stored[field.name] = np.strings.ljust(stored[field.name], field.bits // 8)
    phases = {joined.name: Phase.of(joined, stored) for joined in joined_phases(data_type)}
    return stored | phases | {"time": fields.observation_instants(stored, calendar)}


@functools.cache
def measurement_columns(key: str) -> tuple[Column, ...]:
    table = MEASUREMENTS[key]
    return (*table.derived, *(_copied_column(name, table.data_types) for name in table.copied))


def copied_rows(records: Records, calendar: Calendar, key: str) -> Columns:
    """The values of `time`, `observation` and the copied columns."""
    data_type, table = fields.data_type_of(records), MEASUREMENTS[key]
    wanted = [*TIME_TAG, "obs_cnt_time", *table.copied]
    stored = data_type.decode(records, [name for name in wanted if name in data_type.layout().fields])
    stored["time"] = fields.observation_instants(stored, calendar)
    for column in measurement_columns(key):
        if column.name in table.copied and column.name not in stored:
            stored[column.name] = np.full(len(stored["time"]), np.nan if column.kind == "float" else _NO_INTEGER)
    return stored


def range_units(rows: Columns) -> Columns:
    """For rows of the range table."""
    is_tone = rows["format_code"] == DATA_TYPES[15].number
    is_known = (rows["ul_freq"] > 0) & (rows["exc_scalar_num"] > 0) & (rows["exc_scalar_den"] > 0)
    with np.errstate(all="ignore"):
        seconds = np.where(is_known, rows["exc_scalar_den"] / rows["exc_scalar_num"] / (16 * rows["ul_freq"]), np.nan)
    return {"range_unit": np.where(is_tone, b"ns", b"RU"), "seconds_a_unit": np.where(is_tone, 1e-9, seconds)}


def _named_fields(data_type: DataType) -> list[Field]:
    return [field for field in data_type.layout().fields.values() if not field.name.startswith("spare_")]


def _copied_column(name: str, data_types: tuple[DataType, ...]) -> Column:
    holders = [each.layout().fields[name] for each in data_types if name in each.layout().fields]
    column = columns.column_of(holders[0])
    if len({field.unit for field in holders}) > 1:
        column = replace(column, unit=None, description=f"{column.description} Its unit is range_unit.")
    if len(holders) < len(data_types) and column.kind == "integer":
        column = replace(column, special=("missing_constant", str(_NO_INTEGER)))
    return column

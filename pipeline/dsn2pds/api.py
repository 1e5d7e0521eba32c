"""Reading raw files from Python. docs/api.md describes it."""

import functools
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from dsn2pds import times
from dsn2pds.containers import read_file
from dsn2pds.containers.layers import undone
from dsn2pds.containers.paths import nearest_stream
from dsn2pds.containers.unpacking import without_compression
from dsn2pds.errors import InputError
from dsn2pds.formats import including
from dsn2pds.formats.calibration.contents import Calibration
from dsn2pds.formats.calibration.tables import command_table, weather_table
from dsn2pds.formats.declared.declaration import DeclarationText, read_declaration
from dsn2pds.formats.declared.digits import DigitsColumn
from dsn2pds.formats.identity import identify, text_after_label
from dsn2pds.quality.passes import find_passes
from dsn2pds.quality.table import link_arrays
from dsn2pds.records.columns import Column, Table
from dsn2pds.records.exact import Exact
from dsn2pds.records.model import Block, Doubt
from dsn2pds.records.observation import Band
from dsn2pds.records.source import HEAD_NBYTES
from dsn2pds.survey.companions import complete
from dsn2pds.survey.opening import open_raw
from dsn2pds.wording import listed


def read(path: str | os.PathLike[str], **settings: Any) -> "RawFile":
    """Open a raw file or a calibration, in any known container. `settings` are those of the format in a config.

    For an RSR file in MRO mode, `dlf` may name its DLF or a folder to search; the default is its own folder or archive.
    `declaration` names the YAML file of a tape format of your own, or a list of such files.
    """
    try:
        return RawFile(Path(path), settings)
    except ValidationError as error:
        faults = "; ".join(f"{each['loc'][0]}: {each['msg']}" for each in error.errors())
        raise InputError(f"{path}: {faults}") from error
    except InputError:
        if not (calibration := _calibration_at(Path(path))):
            raise
    if settings:
        raise InputError(f"{path}: is a calibration, which takes no setting. Leave out {listed(settings)}.")
    return _CalibrationFile(Path(path), calibration)


class RawFile:
    """The readable records of one file, in file order. Nothing is fabricated. Use `read` to get one."""

    def __init__(self, path: Path, settings: dict[str, Any]) -> None:
        settings = dict(settings)
        dlf = settings.pop("dlf", None)
        with including(_read_declarations(settings.pop("declaration", None))):
            self._opened = open_raw(path, settings)
        self._companions = complete(self._opened, None if dlf is None else Path(dlf))
        self._format, self._contents = self._opened.format, self._opened.contents
        self._tables = {
            table.key: table for table in self._format.all_tables(self._contents) if not table.holds_samples
        }

    @property
    def format(self) -> str:
        """The name of its format, as in a config; or ion, tro or wea for a calibration."""
        return self._format.name

    @property
    def problems(self) -> list[str]:
        """Damage and other findings; empty for a sound file."""
        return self._opened.problems

    @property
    def undone(self) -> str:
        """What was done to come at the records, such as "decompressed (xz)"; empty for a plain file."""
        return self._opened.undone

    @property
    def dlf_files(self) -> list[Path]:
        """The DLF files that an RSR file's own values prove to be its tuning."""
        return list(self._companions)

    @property
    def tables(self) -> list[str]:
        """The tables of this file's records. `table` takes these names, and "passes"."""
        return [*self._tables, "doubts"] if self._contents.doubts else list(self._tables)

    @property
    def bands(self) -> list[str]:
        """The bands that have samples."""
        return [band.name for band in self._bands()]

    @functools.cached_property
    def header(self) -> dict[str, Any]:
        """`table("headers")`: a column for each header field of a file of samples."""
        return self.table("headers")

    def table(self, name: str, *, exact: bool = False) -> dict[str, Any]:
        """An array for each column, in physical units. With `exact`, decimal columns hold Decimal, not float."""
        if name == "passes":
            doppler = (each for block in self._blocks() for each in self._format.doppler(block, self._contents))
            return link_arrays(find_passes(doppler))
        if name == "doubts":
            return _doubt_arrays(self._contents.doubts)
        self._require_table(name)
        table = self._tables[name]
        arrays = self._arrays(table, exact)
        for column in table.columns:
            if isinstance(column, DigitsColumn):
                arrays[column.name] = column.with_nan(arrays[column.name])
        return arrays

    def _arrays(self, table: Table, exact: bool) -> dict[str, Any]:
        """A table's columns, gathered from all the blocks."""
        result: dict[str, Any] = {}
        filled = 0
        for rows in self._format.table_rows(self._blocks, self._contents, table.key):
            arrays = {column.name: _as_array(rows[column.name], column, exact) for column in table.columns}
            count = len(arrays[table.columns[0].name])
            if count == table.rows:
                return arrays
            result = result or {key: np.empty(table.rows, array.dtype) for key, array in arrays.items()}
            for key, array in arrays.items():
                result[key][filled : filled + count] = array
            filled += count
        return _in_file_order(result) if self._format.is_regrouped else result

    def sample_rate(self, band: str | None = None) -> int:
        """Samples a second."""
        return self._band(band).rate

    def samples(self, band: str | None = None) -> Any:
        """All samples in time order: integers of 8 or 16 bits, or complex64 for RSR and OLR.

        `band` is needed only if there are several.
        """
        name, result, filled = self._band(band).name, None, 0
        for block in self._blocks():
            samples = self._format.samples(block, self._contents, name)
            if result is None:
                result = np.empty(self._contents.records * samples.shape[1], samples.dtype)
            result[filled : filled + samples.size] = samples.ravel()
            filled += samples.size
        return np.empty(0) if result is None else result[:filled]

    def sample_times(self, band: str | None = None) -> Any:
        """When each sample was taken (UTC, datetime64[ns]), corrected for the format's known delays."""
        stream, moments = self._band(band), []
        for block in self._blocks():
            first = self._format.instants(block, self._contents) + self._format.sample_delay_ns(block, self._contents)
            count = self._format.samples(block, self._contents, stream.name).shape[1]
            moments.append(
                (first[:, None] + (np.arange(count) * times.SECOND + stream.rate // 2) // stream.rate).ravel()
            )
        return times.to_datetime64(np.concatenate(moments))

    def sky_frequency(self, band: str | None = None, recorded_hz: Any = 0.0, seconds_after: Any = 0.0) -> Any:
        """For each record, the sky frequency in Hz of a signal that appears at `recorded_hz` in the samples.

        `seconds_after` is the time since the record's time tag. NaN where not known.
        """
        name = self._band(band).name
        records = sum(len(block.records) for block in self._blocks()) if np.ndim(seconds_after) else 0
        _require_one_a_record("seconds_after", seconds_after, records)
        tuned, done = [], 0
        for block in self._blocks():
            after = seconds_after
            if records > 1 and np.shape(seconds_after) == (records,):
                after = np.asarray(seconds_after)[done : done + len(block.records)]
            tuned.append(self._format.sky_frequency(block, self._contents, name, after))
            done += len(block.records)
        _require_one_a_record("recorded_hz", recorded_hz, done)
        return np.concatenate(tuned) + recorded_hz

    def _require_table(self, name: str) -> None:
        if name not in self.tables:
            raise KeyError(f"{name!r} is not a table of this file; it has {', '.join(self.tables)}")

    def _blocks(self) -> Iterator[Block]:
        return self._opened.blocks()

    def _bands(self) -> list[Band]:
        return self._format.bands(self._contents)

    def _band(self, name: str | None) -> Band:
        bands = [band for band in self._bands() if name is None or band.name.lower() == name.lower()]
        if len(bands) != 1:
            raise ValueError(f"name one of this file's bands: {', '.join(self.bands) or 'it has no samples'}")
        return bands[0]


class _CalibrationFile(RawFile):
    """An ionosphere, troposphere or weather file, which has one table and no samples."""

    def __init__(self, path: Path, calibration: Calibration) -> None:
        self._path, self._calibration, self._companions = path, calibration, []

    @property
    def format(self) -> str:
        return self._calibration.medium

    @property
    def problems(self) -> list[str]:
        return list(self._calibration.notes)

    @property
    def undone(self) -> str:
        return undone(without_compression(nearest_stream(self._path)).layers)

    @property
    def tables(self) -> list[str]:
        return ["weather" if self.format == "wea" else "calibrations"]

    def table(self, name: str, *, exact: bool = False) -> dict[str, Any]:
        self._require_table(name)
        return (weather_table if name == "weather" else command_table)(text_after_label(read_file(self._path)))

    def _bands(self) -> list[Band]:
        return []


def _read_declarations(given: Any) -> list[DeclarationText]:
    """Read the setting `declaration`. What a command would warn of, such as an unknown column, is a Python warning."""
    paths = [given] if isinstance(given, str | os.PathLike) else given or []
    texts: list[str] = []
    declarations = [read_declaration(Path(path), warn=texts.append) for path in paths]
    for text in texts:
        warnings.warn(text, stacklevel=4)
    return declarations


def _calibration_at(path: Path) -> Calibration | None:
    try:
        identity = identify(str(path), read_file(path, HEAD_NBYTES), lambda: read_file(path))
    except InputError:
        return None
    return identity.calibration if identity else None


def _require_one_a_record(argument: str, value: Any, records: int) -> None:
    if records > 1 and np.ndim(value) and np.shape(value)[-1] not in (1, records):
        raise ValueError(
            f"{argument} needs one value, or one for each of the {records:,} records, but has "
            f"{np.shape(value)[-1]:,}. Repeat a value of each second for that second's records, as with "
            "numpy.repeat, or take it to the records' times with numpy.interp."
        )


def _doubt_arrays(doubts: list[Doubt]) -> dict[str, Any]:
    """A row for each doubtful record and reason, by record number."""
    numbers = np.concatenate([np.empty(0, np.int64), *(each.first + np.arange(each.count) for each in doubts)])
    reasons = np.array([each.reason for each in doubts], str).repeat([each.count for each in doubts])
    order = np.argsort(numbers, kind="stable")
    return {"record_number": numbers[order], "reason": reasons[order]}


def _in_file_order(table: dict[str, Any]) -> dict[str, Any]:
    """Where record types interleave, a table's rows come type by type."""
    if (np.diff(table["record_number"]) >= 0).all():
        return table
    order = np.argsort(table["record_number"], kind="stable")
    return {name: column[order] for name, column in table.items()}


def _as_array(values: Any, column: Column, exact: bool) -> Any:
    if isinstance(values, Exact):
        return np.array(values.as_decimals(), object) if exact else values.floats()
    if column.kind == "time":
        return times.to_datetime64(values)
    if column.kind == "text":
        # Latin-1 bytes are their own code points, so widening them decodes them.
        codes = np.ascontiguousarray(values, f"S{column.width}").view(np.uint8)
        return np.strings.strip(codes.astype(np.uint32).view(f"U{column.width}"), " ").astype(f"U{column.width}")
    return values

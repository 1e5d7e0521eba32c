"""Reading raw files from Python. docs/api.md describes it."""

import functools
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.companions import sky_frequency
from dsn2pds.records.columns import Column
from dsn2pds.records.exact import Exact
from dsn2pds.records.model import Band, Block
from dsn2pds.survey.companions import complete
from dsn2pds.survey.opening import open_raw


def read(path: str | os.PathLike[str], **settings: Any) -> "RawFile":
    """Open a raw file in any known format, in any known container. `settings` are those of the format in a config.

    For an RSR file in MRO mode, `dlf` may name its DLF or a folder to search; the default is its own folder or archive.
    """
    try:
        return RawFile(Path(path), settings)
    except ValidationError as error:
        faults = "; ".join(f"{each['loc'][0]}: {each['msg']}" for each in error.errors())
        raise InputError(f"{path}: {faults}") from error


class RawFile:
    """The readable records of one file, in file order. Nothing is fabricated. Use `read` to get one."""

    def __init__(self, path: Path, settings: dict[str, Any]) -> None:
        settings = dict(settings)
        dlf = settings.pop("dlf", None)
        self._opened = open_raw(path, settings)
        self._companions = complete(self._opened, None if dlf is None else Path(dlf))
        self._format, self._contents = self._opened.format, self._opened.contents
        self._tables = {table.key: table for table in self._format.tables(self._contents) if not table.holds_samples}

    @property
    def format(self) -> str:
        """redr, rsc116, rsr, tdf or odf."""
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
        """The names that `table` takes for this file."""
        return list(self._tables)

    @property
    def bands(self) -> list[str]:
        """The bands that have samples."""
        return [band.name for band in self._format.bands(self._contents)]

    @functools.cached_property
    def header(self) -> dict[str, Any]:
        """`table("headers")`: a column for each header field of a file of samples."""
        return self.table("headers")

    def table(self, name: str, *, exact: bool = False) -> dict[str, Any]:
        """An array for each column, in physical units. With `exact`, decimal columns hold Decimal, not float."""
        if name not in self._tables:
            raise KeyError(f"{name!r} is not a table of this file; it has {', '.join(self._tables)}")
        table, filled = self._tables[name], 0
        result: dict[str, Any] = {}
        for block in self._blocks():
            rows = self._format.rows(block, self._contents, name)
            arrays = {column.name: _as_array(rows[column.name], column, exact) for column in table.columns}
            count = len(arrays[table.columns[0].name])
            if count == table.rows:
                return arrays
            result = result or {key: np.empty(table.rows, array.dtype) for key, array in arrays.items()}
            for key, array in arrays.items():
                result[key][filled : filled + count] = array
            filled += count
        return result

    def sample_rate(self, band: str | None = None) -> int:
        """Samples a second."""
        return self._band(band).rate

    def samples(self, band: str | None = None) -> Any:
        """All samples in time order: 8-bit integers, or complex64 for RSR. `band` is needed only if there are two."""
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
            first = self._format.instants(block, self._contents) + self._format.sample_delay_ns(block)
            count = self._format.samples(block, self._contents, stream.name).shape[1]
            moments.append(
                (first[:, None] + (np.arange(count) * times.SECOND + stream.rate // 2) // stream.rate).ravel()
            )
        return times.to_datetime64(np.concatenate(moments))

    def sky_frequency(self, band: str | None = None, recorded_hz: Any = 0.0, seconds_after: float = 0.0) -> Any:
        """For each record, the sky frequency in Hz of a signal that appears at `recorded_hz` in the samples.

        `seconds_after` is the time since the record's time tag. NaN where not known.
        """
        name = self._band(band).name
        tuned = [sky_frequency(self._format, block, self._contents, name, seconds_after) for block in self._blocks()]
        return np.concatenate(tuned) + recorded_hz

    def _blocks(self) -> Iterator[Block]:
        return self._opened.blocks()

    def _band(self, name: str | None) -> Band:
        bands = [
            band for band in self._format.bands(self._contents) if name is None or band.name.lower() == name.lower()
        ]
        if len(bands) != 1:
            raise ValueError(f"name one of this file's bands: {', '.join(self.bands) or 'it has no samples'}")
        return bands[0]


def _as_array(values: Any, column: Column, exact: bool) -> Any:
    if isinstance(values, Exact):
        return np.array(values.as_decimals(), object) if exact else values.floats()
    if column.kind == "time":
        return times.to_datetime64(values)
    if column.kind == "text":
        # Latin-1 bytes are their own code points, so widening them decodes them.
        codes = np.ascontiguousarray(values, f"S{column.width}").view(np.uint8)
        return codes.astype(np.uint32).view(f"U{column.width}")
    return values

"""Writing the simulated files of a whole campaign."""

import functools
import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.config.index import Listing
from dsn2pds.config.loading import LoadedConfig, format_settings
from dsn2pds.config.model import Config
from dsn2pds.config.simulation import SimulatedFile
from dsn2pds.config.supplied_names import safe_base
from dsn2pds.errors import InputError
from dsn2pds.files import OutputFile, Written
from dsn2pds.formats import all_formats, including, recognise
from dsn2pds.formats.declared.format import DeclaredTape
from dsn2pds.formats.declared.marks import is_simulated
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.records.arrays import bytes_at, stretches
from dsn2pds.records.layout import Records
from dsn2pds.records.source import HEAD_NBYTES, plain_name
from dsn2pds.simulation.calibration import simulate_calibrations
from dsn2pds.simulation.declared import declared_records
from dsn2pds.simulation.odf import odf_file
from dsn2pds.simulation.olr import olr_records
from dsn2pds.simulation.rsr import SimulatedReceiver, rsr_records
from dsn2pds.simulation.signal import Downlink
from dsn2pds.simulation.stand_ins import stand_in
from dsn2pds.simulation.tapes import RECORD_MAKERS, Tape
from dsn2pds.simulation.tdf import tdf_file
from dsn2pds.simulation.tnf import tnf_file
from dsn2pds.survey.raw_files import Progress
from dsn2pds.times import Integers

Content = Callable[[], Iterator[Any]]
_RECORDS_A_BLOCK = 500
_FIRST_RECORD_NBYTES = 1692


def simulate_campaign(
    loaded: LoadedConfig, out: Path, most_records: int | None, cores: int, progress: Progress
) -> list[Written]:
    with including(loaded.declarations):
        files = _campaign_files(loaded, most_records)
        for name, content in files.items():
            _refuse_to_replace_real(out / name, content)

    def write(name: str) -> Written:
        with OutputFile(out / name, out) as output:
            for chunk in files[name]():
                output.write(chunk)
        return output.written

    written = []
    pool = ThreadPoolExecutor(cores)
    try:
        for file in pool.map(write, files):
            written.append(file)
            progress("Simulating", len(written), len(files))
    finally:
        pool.shutdown(cancel_futures=True)
    return written


def _campaign_files(loaded: LoadedConfig, most_records: int | None) -> dict[str, Content]:
    """Every file to write, by its path in the output folder."""
    config = loaded.config
    index = loaded.index or []
    if not (index or config.simulation.other_files) or any(each.start is None for each in index):
        raise InputError(f"{loaded.path}: simulating needs a tape index that gives each tape's start")
    window = config.simulation.occultation
    occultation = (times.from_datetime(window.start), times.from_datetime(window.stop)) if window else None
    downlink = Downlink(min((each.start or 0 for each in index), default=0), occultation)
    others = {plain_name(each.name) for each in config.simulation.other_files}
    files: dict[str, Content] = {}
    for listing in index:
        if listing.tape not in others:
            files.update(_tape_files(config, listing, downlink, most_records))
    files |= {each.name: _other_file(config, each, most_records) for each in config.simulation.other_files}
    return files | {name: functools.partial(iter, [data]) for name, data in _supporting_files(config)}


def _supporting_files(config: Config) -> Iterator[tuple[str, bytes]]:
    """The name and the bytes of each simulated calibration, and of each stand-in for a supplied file."""
    for other in config.simulation.other_files:
        if other.calibrations:
            yield from simulate_calibrations(other.spacecraft, other.antenna, other.start, other.start).items()
    for entry in config.ancillary_products:
        for name in entry.files:
            if data := stand_in(entry, name):
                yield f"ancillary/{name}", data


def _in_blocks(make: Callable[[Integers], Any], slots: Integers) -> Content:
    return lambda: (make(slots[first : first + _RECORDS_A_BLOCK]) for first in range(0, len(slots), _RECORDS_A_BLOCK))


def _record_maker(format_name: str, settings: dict[str, Any], tape: Tape) -> Callable[[Integers], Records]:
    """The function that gives a tape's records for some slots."""
    found = all_formats()[format_name]
    if isinstance(found, DeclaredTape):
        return functools.partial(declared_records, found.meaning, settings, tape)
    tape = replace(tape, sample_rate=settings.get("sample_rate") or tape.sample_rate)
    return functools.partial(RECORD_MAKERS[format_name], tape)


def _after_its_header(format_name: str, records: Content) -> Content:
    """A tape's first file, which opens with a header if the format declares one."""
    found = all_formats()[format_name]
    nbytes = found.header_nbytes if isinstance(found, TapeFormat) else 0
    header = b"SIMULATED TAPE HEADER".ljust(nbytes)[:nbytes]
    return (lambda: itertools.chain([header], records())) if header else records


def _tape_files(
    config: Config, listing: Listing, downlink: Downlink, most_records: int | None
) -> Iterator[tuple[str, Content]]:
    """Where records are lost, the file ends and the next part begins, as when the tapes were copied."""
    settings = config.simulation
    key = listing.tape.lower()
    # A row of the index wins over the config, as it does in a build.
    given = format_settings(config, settings.format, listing.tape) | listing.settings.format_settings
    tape = Tape(
        listing.start or 0,
        config.context.spacecraft[0].number,
        int(listing.settings.format_settings.get("antenna", settings.antenna)),
        downlink,
        settings.oscillator_hz,
    )
    make = _record_maker(settings.format, given, tape)
    slots = np.arange(listing.records or settings.usual_records)[:most_records]
    slots = slots[~np.isin(slots + 1, settings.lost_records.get(key, []))]
    parts = stretches(slots - np.arange(len(slots)))
    if len(parts) > 23 or (parts[1:] and not key[-1].isdigit()):
        raise InputError(
            f"{listing.tape}: a tape can be split in at most 23 parts, and only if its name ends in a digit"
        )
    for name in [key, *settings.duplicates.get(key, [])]:
        for number, (start, stop) in enumerate(parts):
            letter = chr(ord("A") + number) if name[-1].isdigit() else ""
            records = _in_blocks(make, slots[start:stop])
            yield safe_base(name).upper() + letter, records if number else _after_its_header(settings.format, records)


def _other_file(config: Config, file: SimulatedFile, most_records: int | None) -> Content:
    """A file under `simulation.other_files`. Only a tape is cut to `most_records`."""
    start = times.from_datetime(file.start)
    slots = np.arange(file.records)
    if file.format == "tdf":
        return lambda: iter([tdf_file(start, file.records, file.spacecraft, file.antenna)])
    if file.format == "odf":
        return lambda: iter([odf_file(start, file.records, file.spacecraft, file.antenna)])
    if file.format == "tnf":
        return lambda: tnf_file(start, file.records, file.spacecraft, file.antenna)
    if make := {"rsr": rsr_records, "olr": olr_records}.get(file.format):
        return _in_blocks(functools.partial(make, SimulatedReceiver(start, file.spacecraft, file.antenna)), slots)
    tape = Tape(start, file.spacecraft, file.antenna, Downlink(start))
    make_tape = _record_maker(file.format, format_settings(config, file.format, file.name), tape)
    return _after_its_header(file.format, _in_blocks(make_tape, slots[:most_records]))


def _refuse_to_replace_real(path: Path, content: Content) -> None:
    if path.exists():
        with path.open("rb") as stream:
            opening = stream.read(HEAD_NBYTES)
        ours = b"SIMU" in opening[:_FIRST_RECORD_NBYTES] or b"SIMULATED STAND-IN" in opening
        if isinstance(found := recognise(opening), DeclaredTape):
            first = bytes_at(np.frombuffer(opening, np.uint8), found.record_starts(opening)[:1], found.layout.nbytes)
            ours = bool(is_simulated(found.meaning, first).any())
        if not ours and opening[:288] != bytes(next(content()))[:288]:
            raise InputError(f"{path}: exists, and is not a simulated file. Choose another folder.")

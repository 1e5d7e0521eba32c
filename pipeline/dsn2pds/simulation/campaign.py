"""Writing the simulated files of a whole campaign."""

import functools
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
from dsn2pds.records.arrays import stretches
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
    config, index = loaded.config, loaded.index or []
    if not (index or config.simulation.other_files) or any(each.start is None for each in index):
        raise InputError(f"{loaded.path}: simulating needs a tape index that gives each tape's start")
    window = config.simulation.occultation
    occultation = (times.from_datetime(window.start), times.from_datetime(window.stop)) if window else None
    downlink = Downlink(min((each.start or 0 for each in index), default=0), occultation)
    others = {plain_name(each.name) for each in config.simulation.other_files}
    tapes = [listing for listing in index if listing.tape not in others]
    files = {
        name: content for listing in tapes for name, content in _tape_files(config, listing, downlink, most_records)
    }
    files |= {each.name: _other_file(config, each) for each in config.simulation.other_files}
    for other in (each for each in config.simulation.other_files if each.calibrations):
        made = simulate_calibrations(other.spacecraft, other.antenna, other.start, other.start)
        files |= {name: functools.partial(iter, [data]) for name, data in made.items()}
    for entry in config.ancillary_products:
        for name in entry.files:
            if data := stand_in(entry, name):
                files[f"ancillary/{name}"] = functools.partial(iter, [data])
    return files


def _in_blocks(make: Callable[[Integers], Any], slots: Integers) -> Content:
    return lambda: (make(slots[first : first + _RECORDS_A_BLOCK]) for first in range(0, len(slots), _RECORDS_A_BLOCK))


def _record_maker(config: Config, format_name: str, file_name: str, tape: Tape) -> Callable[[Integers], Records]:
    found, settings = all_formats()[format_name], format_settings(config, format_name, file_name)
    if isinstance(found, DeclaredTape):
        return functools.partial(declared_records, found.meaning, settings, tape)
    tape = replace(tape, sample_rate=settings.get("sample_rate") or tape.sample_rate)
    return functools.partial(RECORD_MAKERS[format_name], tape)


def _tape_files(
    config: Config, listing: Listing, downlink: Downlink, most_records: int | None
) -> Iterator[tuple[str, Content]]:
    """Where records are lost, the file ends and the next part begins, as when the tapes were copied."""
    settings, key = config.simulation, listing.tape.lower()
    tape = Tape(
        listing.start or 0,
        config.context.spacecraft[0].number,
        settings.antenna,
        downlink,
        settings.oscillator_hz,
    )
    make = _record_maker(config, settings.format, listing.tape, tape)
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
            yield safe_base(name).upper() + letter, _in_blocks(make, slots[start:stop])


def _other_file(config: Config, file: SimulatedFile) -> Content:
    start, slots = times.from_datetime(file.start), np.arange(file.records)
    if file.format == "tdf":
        return lambda: iter([tdf_file(start, file.records, file.spacecraft, file.antenna)])
    if file.format == "odf":
        return lambda: iter([odf_file(start, file.records, file.spacecraft, file.antenna)])
    if file.format == "tnf":
        return lambda: tnf_file(start, file.records, file.spacecraft, file.antenna)
    if make := {"rsr": rsr_records, "olr": olr_records}.get(file.format):
        return _in_blocks(functools.partial(make, SimulatedReceiver(start, file.spacecraft, file.antenna)), slots)
    tape = Tape(start, file.spacecraft, file.antenna, Downlink(start))
    return _in_blocks(_record_maker(config, file.format, file.name, tape), slots)


def _refuse_to_replace_real(path: Path, content: Content) -> None:
    if path.exists():
        with path.open("rb") as stream:
            opening = stream.read(HEAD_NBYTES)
        ours = b"SIMU" in opening[:_FIRST_RECORD_NBYTES] or b"SIMULATED STAND-IN" in opening
        if isinstance(found := recognise(opening), DeclaredTape):
            first = np.frombuffer(opening, np.uint8)[None, : found.layout.nbytes]
            ours = bool(is_simulated(found.meaning, first)[0])
        if not ours and opening[:288] != bytes(next(content()))[:288]:
            raise InputError(f"{path}: exists, and is not a simulated file. Choose another folder.")

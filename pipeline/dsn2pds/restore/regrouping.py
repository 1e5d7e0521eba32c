"""The binary of a file whose record types interleave, such as a TNF.

A PDS4 label can describe a table of like records, but not records of many types that take turns. So the archived
binary has the file's records gathered by type, each group in its own order. No record's bytes change.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from dsn2pds.containers.spool import scratch_reader
from dsn2pds.records.findings import damage_notice
from dsn2pds.records.model import Block, Contents, Doubt, Run, doubts_of
from dsn2pds.records.source import Source
from dsn2pds.restore.recording import LeftOut, Recording

_Group = tuple[str, int]
"""A record type, and a length. The format's series must give that length as their value `nbytes`."""


def regroup(as_found: Recording) -> Recording:
    """Return the plan of the regrouped binary, given that of the file as it is.

    A file that is grouped already, and holds nothing but records, is archived byte for byte.
    """
    scanned = as_found.contents
    runs = _grouped_runs(scanned)
    nbytes = sum(run.count * run.record_nbytes for run in runs)
    contents = replace(scanned, nbytes=nbytes, runs=runs, damage=[], structure=[], marked=())
    if nbytes == scanned.nbytes and _begin_where_they_did(runs, scanned):
        return replace(as_found, contents=contents)

    damage_notes = [
        replace(notice, text=f"in the raw file, {notice.text}; set aside", records=())
        for notice in map(damage_notice, scanned.damage)
    ]
    contents.notes = damage_notes + scanned.notes
    left_out = [LeftOut(0, each.offset, each.nbytes, each.reason) for each in scanned.damage]
    left_out += [LeftOut(0, each.offset, each.nbytes, each.name) for each in scanned.structure]
    recording = replace(as_found, contents=contents, verbatim=None, set_aside=left_out, scanned=scanned)
    contents.doubts = _renumbered_doubts(recording, scanned) if scanned.doubts else []
    return recording


def open_regrouped(recording: Recording, scanned: Contents) -> Source:
    """Return the binary's bytes. A scratch file holds them, so that the raw file is read once in little memory."""
    path = Path(recording.parts[0].path)
    blocks_at_offsets = (
        (run.offset + earlier * run.record_nbytes, block.records) for block, run, earlier in _placed(recording, scanned)
    )
    return Source(path, reader=scratch_reader(blocks_at_offsets, path))


def _grouped_runs(scanned: Contents) -> list[Run]:
    """Return one run for each group, in the order of their types' names and then of their lengths."""
    counts = Counter[_Group]()
    for series in scanned.series:
        counts[series.kind, series.values["nbytes"]] += series.records
    runs = []
    offset = 0
    number = 1
    for (kind, nbytes), count in sorted(counts.items()):
        runs.append(Run(kind, offset, count, number, record_nbytes=nbytes))
        offset += count * nbytes
        number += count
    return runs


def _begin_where_they_did(runs: list[Run], scanned: Contents) -> bool:
    """Return whether each group's first record lies at the same offset in the raw file as in the binary."""
    first_offsets: dict[_Group, int] = {}
    for series in sorted(scanned.series, key=lambda each: each.offset):
        first_offsets.setdefault((series.kind, series.values["nbytes"]), series.offset)
    return all(first_offsets[run.kind, run.record_nbytes] == run.offset for run in runs)


def _placed(recording: Recording, scanned: Contents) -> Iterator[tuple[Block, Run, int]]:
    """Yield each block of the raw file, with the run that it goes to and how many records come before it there."""
    runs = {(run.kind, run.record_nbytes): run for run in recording.contents.runs}
    placed = Counter[_Group]()
    with recording.parts[0].open() as source:
        for block in recording.format.blocks(source, scanned):
            group = block.kind, block.records.shape[1]
            yield block, runs[group], placed[group]
            placed[group] += len(block.records)


def _renumbered_doubts(recording: Recording, scanned: Contents) -> list[Doubt]:
    """Return the raw file's doubts, with the numbers that their records have in the binary."""
    reasons = dict.fromkeys(each.reason for each in scanned.doubts)
    doubts = []
    for block, run, earlier in _placed(recording, scanned):
        for reason in reasons:
            rows = np.flatnonzero(scanned.is_doubtful(block.numbers, [reason]))
            doubts += doubts_of(run.first + earlier + rows, reason)
    return sorted(doubts, key=lambda each: each.first)

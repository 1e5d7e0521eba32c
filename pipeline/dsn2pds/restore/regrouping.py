"""The binary of a file whose record types interleave: its records gathered by type, so that each type is one table."""

from collections import Counter, defaultdict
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
"""A record type, and a length."""


def regroup(as_found: Recording) -> Recording:
    """The format's series must have the value `nbytes`. Groups are in order of their type's name, then of length."""
    scanned = as_found.contents
    counts, first_offsets = Counter[_Group](), defaultdict(list)
    for each in scanned.series:
        counts[each.kind, each.values["nbytes"]] += each.records
        first_offsets[each.kind, each.values["nbytes"]].append(each.offset)
    runs, offset, number = [], 0, 1
    for kind, nbytes in sorted(counts):
        runs.append(Run(kind, offset, counts[kind, nbytes], number, record_nbytes=nbytes))
        offset, number = offset + runs[-1].count * nbytes, runs[-1].last + 1
    contents = replace(scanned, nbytes=offset, runs=runs, damage=[], structure=[], marked=())
    if offset == scanned.nbytes and all(min(first_offsets[_group(run)]) == run.offset for run in runs):
        return replace(as_found, contents=contents)

    damage = [damage_notice(each) for each in scanned.damage]
    contents.notes = [replace(each, text=f"in the raw file, {each.text}; set aside", records=()) for each in damage]
    contents.notes += scanned.notes
    left_out = [LeftOut(0, each.offset, each.nbytes, each.reason) for each in scanned.damage]
    left_out += [LeftOut(0, each.offset, each.nbytes, each.name) for each in scanned.structure]
    recording = replace(as_found, contents=contents, verbatim=None, set_aside=left_out, scanned=scanned)
    contents.doubts = _renumbered_doubts(recording, scanned) if scanned.doubts else []
    return recording


def open_regrouped(recording: Recording, scanned: Contents) -> Source:
    """The binary's bytes. A scratch file holds them, so that the raw file is read once and memory stays small."""
    path = Path(recording.parts[0].path)
    pieces = (
        (run.offset + done * run.record_nbytes, block.records) for block, run, done in _placed(recording, scanned)
    )
    return Source(path, reader=scratch_reader(pieces, path))


def _group(run: Run) -> _Group:
    return run.kind, run.record_nbytes


def _placed(recording: Recording, scanned: Contents) -> Iterator[tuple[Block, Run, int]]:
    """Each block of the raw file, with the run that it goes to and how many records come before it there."""
    runs, done = {_group(run): run for run in recording.contents.runs}, Counter[_Group]()
    with recording.parts[0].open() as source:
        for block in recording.format.blocks(source, scanned):
            group = block.kind, block.records.shape[1]
            yield block, runs[group], done[group]
            done[group] += len(block.records)


def _renumbered_doubts(recording: Recording, scanned: Contents) -> list[Doubt]:
    reasons = dict.fromkeys(each.reason for each in scanned.doubts)
    by_reason = {
        reason: replace(scanned, doubts=[each for each in scanned.doubts if each.reason == reason])
        for reason in reasons
    }
    doubts = [
        doubt
        for block, run, done in _placed(recording, scanned)
        for reason, contents in by_reason.items()
        for doubt in doubts_of(run.first + done + np.flatnonzero(contents.is_doubtful(block.numbers)), reason)
    ]
    return sorted(doubts, key=lambda each: each.first)

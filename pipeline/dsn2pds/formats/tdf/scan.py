"""Surveying a TDF file: its stretches of like records, its stations and times, and its damage."""

from collections import Counter

import numpy as np

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.kit.finder import stretches
from dsn2pds.formats.kit.interface import HEAD_NBYTES
from dsn2pds.formats.kit.layout import Records
from dsn2pds.formats.kit.model import MOST_STRETCHES, Block, Contents
from dsn2pds.formats.kit.source import Source
from dsn2pds.formats.tdf import framing, kinds, tables
from dsn2pds.times import Integers
from dsn2pds.wording import listed, spans

SIMULATED_SOURCE = "SIM ATDF"
_SURVEYED = (*kinds.TAG_FIELDS, "spacecraft", "station", "downlink_band")
_BANDS = {1: "S", 2: "X"}


def scan(source: Source, nbytes: int) -> Contents:
    head = source.read(0, HEAD_NBYTES)
    frame, _ = framing.detect(head, nbytes)
    contents = framing.locate(source, nbytes, frame)
    first_kinds = {kinds.KINDS[kind] for kind in np.unique(kinds.classify(frame.records(head[: 4 * frame.pitch])))}
    early_file = bool(first_kinds & {"file_id_1977", "early"}) and not first_kinds & {"format4", "format8"}
    tally = _Tally(early_file)
    for block in framing.blocks(source, contents):
        tally.add(block)
        if len(tally.stretches) + len(contents.damage) > MOST_STRETCHES:
            raise InputError(
                f"{source.path}: by record {block.numbers[-1]:,} the kind of record has changed more than "
                f"{MOST_STRETCHES} times, too often for one label. If it is sound, split a copy of it into passes."
            )
    if not tally.spacecraft:
        raise InputError(f"{source.path}: holds no whole, readable TDF record")
    contents.facts |= tally.facts()
    contents.notes += tally.notes()
    return contents


class _Tally:
    def __init__(self, early_file: bool) -> None:
        self.early_file = early_file
        self.stretches: list[list[int]] = []
        self.rows: Counter[str] = Counter()
        self.spacecraft: Counter[int] = Counter()
        self.stations: set[int] = set()
        self.bands: set[str] = set()
        self.times: dict[str, list[int]] = {"tracking": [], "transponder": [], "file_id": []}
        self.sources: dict[str, None] = {}
        self.faults: dict[str, list[int]] = {}

    def add(self, block: Block) -> None:
        kind_numbers = kinds.classify(block.records, self.early_file)
        for start, stop in stretches(kind_numbers):
            kind, first = int(kind_numbers[start]), int(block.numbers[start])
            if self.stretches and self.stretches[-1][0] == kind and sum(self.stretches[-1][1:]) == first:
                self.stretches[-1][2] += stop - start
            else:
                self.stretches.append([kind, first, stop - start])
        for number in np.unique(kind_numbers).tolist():
            chosen = kind_numbers == number
            if kinds.KINDS[number] == "other":
                self._add_others(block.records[chosen], block.numbers[chosen])
            elif kinds.KINDS[number] != "padding":
                self._add_known(kinds.KINDS[number], block.records[chosen], block.numbers[chosen])

    def _add_known(self, kind: str, records: Records, numbers: Integers) -> None:
        stored = tables.item_rows(kind, records, numbers, _SURVEYED if kind in kinds.TRACKING else None)
        self.rows[kind] += len(stored["time"])
        sound = stored["time"] != times.NO_TIME
        if not sound.all():
            self.faults.setdefault("damaged (impossible time)", []).extend(stored["record_number"][~sound].tolist())
        if not sound.any():
            return
        self.spacecraft.update(dict(np.transpose(np.unique(stored["spacecraft"][sound], return_counts=True)).tolist()))
        moments = stored["time"][sound]
        if kind in kinds.TRACKING:
            self.stations.update(np.unique(stored["station"][sound]).tolist())
            names = _BANDS | ({3: "Ka"} if kind == "format8" else {})
            self.bands.update(
                names[code] for code in np.unique(stored["downlink_band"][sound]).tolist() if code in names
            )
        elif kind == "transponder":
            moments = np.concatenate([moments, stored["end_time"][sound & (stored["end_time"] != times.NO_TIME)]])
        else:
            texts = stored["source" if kind == "file_id" else "title"]
            self.sources |= dict.fromkeys(text.decode().strip() for text in np.unique(texts).tolist())
        group = "tracking" if kind in kinds.TRACKING else kind.removesuffix("_1977")
        self.times[group] += [int(moments.min()), int(moments.max())]
        for topic in tables.DATA_TYPES if f"{kind}_doppler" in tables.KEYS else ():
            self.rows[f"{kind}_{topic}"] += int(tables.rows_a_record(kind, topic, records, stored["time"]).sum())

    def _add_others(self, records: Records, numbers: Integers) -> None:
        layout, record_type = kinds.opening(records)
        self.rows["other"] += len(numbers)
        tracking, early = (
            np.isin(record_type, (kinds.LOW_RATE, kinds.HIGH_RATE)),
            np.isin(record_type, kinds.EARLY_TYPES),
        )
        causes = {
            f"tracking data in the unknown layout {n}": tracking & (layout == n) for n in np.unique(layout[tracking])
        }
        causes |= {f"of type {n}, whose layout is not known": record_type == n for n in np.unique(record_type[early])}
        causes["damaged (no known record type)"] = ~tracking & ~early
        for cause, rows in causes.items():
            if rows.any():
                self.faults.setdefault(f"{cause}; given as raw words", []).extend(numbers[rows].tolist())

    def facts(self) -> dict[str, object]:
        moments = self.times["tracking"] or self.times["transponder"]
        return {
            "early_file": self.early_file,
            "stretches": [[kinds.KINDS[kind], first, count] for kind, first, count in self.stretches],
            "rows": {key: self.rows[key] for key in tables.KEYS if self.rows[key]},
            "spacecraft": self.spacecraft.most_common(1)[0][0],
            "stations": sorted(self.stations),
            "bands": [band for band in ("S", "X", "Ka") if band in self.bands],
            "start": min(moments, default=None),
            "stop": max(moments, default=None),
            "created": min(self.times["file_id"], default=None),
            "sources": list(self.sources),
        }

    def notes(self) -> list[str]:
        notes = [f"record {spans(sorted(numbers))}: {cause}" for cause, numbers in self.faults.items()]
        if len(self.spacecraft) > 1:
            notes.append(
                f"the records name spacecraft {listed(sorted(self.spacecraft))}; the label names the commonest"
            )
        if not self.times["tracking"]:
            notes.append("the file holds no readable tracking record")
        return notes

"""Surveying a TDF file: its stretches of like records, its stations and times, and its damage."""

import numpy as np

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.tdf import damage, framing, kinds, outliers, ramps, tables, topics
from dsn2pds.formats.tdf.facts import TdfFacts
from dsn2pds.formats.tdf.framing import RECORDS_A_BLOCK, Framing
from dsn2pds.formats.tdf.items import RECORD_NBYTES
from dsn2pds.formats.tdf.locating import Locator
from dsn2pds.formats.tdf.summary import is_kind, rows_where
from dsn2pds.records import evidence
from dsn2pds.records.evidence import Mask
from dsn2pds.records.finder import commonest, select, stretches
from dsn2pds.records.integrity import SLIPPED
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.model import MOST_STRETCHES, Contents, Damage, Run
from dsn2pds.records.source import Source
from dsn2pds.times import NO_TIME, Integers
from dsn2pds.wording import listed, numbered, spans

SIMULATED_SOURCE = "SIM ATDF"


def scan(source: Source, nbytes: int) -> Contents:
    head = source.read(0, 16 * (framing.BLOCK_NBYTES + 2))
    frame = framing.detect(head, nbytes)
    first_kinds = kinds.classify(frame.records(0, head[frame.before : 4 * frame.pitch]))
    seen = {kinds.KINDS[kind] for kind in np.unique(first_kinds)}
    early_file = bool(seen & {"file_id_1977", "early"}) and not seen & {"format4", "format8"}
    return _Survey(source, nbytes, frame, early_file).contents()


def _distinct(codes: Integers) -> Integers:
    return np.flatnonzero(np.bincount(codes))


class _Survey:
    def __init__(self, source: Source, nbytes: int, frame: Framing, early_file: bool) -> None:
        self._source, self._nbytes, self._framing, self._early_file = source, nbytes, frame, early_file
        self._locator = Locator(source, nbytes, frame, early_file)
        self._found = self._locator.locate()
        self._notes: list[str] = []

    def contents(self) -> Contents:
        found, pitch = self._found, self._framing.pitch
        self._refuse_if_empty(found["instant"] != NO_TIME)
        self._limit(int(np.count_nonzero(np.diff(found["kind"]))))
        found |= self._passes()
        excess = (self._nbytes + pitch // 2) % pitch - pitch // 2
        reasons = damage.reasons_of(self._source, found, excess * (not found["slipped"].any()))
        kept = reasons == 0
        sound = kept & (found["instant"] != NO_TIME)
        self._refuse_if_empty(sound)
        runs, like_records, spoilt = self._runs(kept), self._runs(kept, found["kind"]), self._damage(reasons)
        self._limit(len(like_records) + len(spoilt))
        self._note(kept & ~sound & ~is_kind(found, "padding", "other"), "damaged (impossible time)")
        self._note(
            kept & damage.doubtful_padding(found),
            "padding, or zeroed bytes: the transponder record announces data later than the last tracking record",
        )
        self._note_others(kept & is_kind(found, "other"))
        spacecraft, foreign, refusal = self._spacecraft(sound)
        believed = self._believed(sound & ~foreign)
        facts = self._facts(like_records, kept, believed, spacecraft)
        return Contents(self._nbytes, runs, spoilt, facts, self._notes, refusal=refusal)

    def _refuse_if_empty(self, sound: Mask) -> None:
        if not sound.any():
            raise InputError(f"{self._source.path}: holds no whole, readable TDF record")

    def _limit(self, count: int) -> None:
        if count > MOST_STRETCHES:
            raise InputError(
                f"{self._source.path}: damage or another kind of record breaks it more than {MOST_STRETCHES} times, "
                "too often for one label. If it is sound, split a copy of it into passes."
            )

    def _note(self, rows: Mask | Integers, what: str) -> None:
        if numbers := self._found["number"][rows].tolist():
            self._notes.append(f"{numbered('record', spans(numbers))}: {what}")

    def _records(self, chosen: Mask) -> Records:
        data = b"".join(self._locator.rare_records[offset] for offset in self._found["offset"][chosen].tolist())
        return np.frombuffer(data, np.uint8).reshape(-1, RECORD_NBYTES)

    def _items(self, kind: str, chosen: Mask) -> Columns:
        chosen = chosen & is_kind(self._found, kind)
        return tables.item_rows(kind, self._records(chosen), self._found["number"][chosen])

    def _passes(self) -> Columns:
        """Header records begin a pass, and the transponder record among them announces its span."""
        found = self._found
        opens = is_kind(found, "file_id", "file_id_1977", "transponder")
        passes, announcing = np.cumsum(opens, dtype=np.int32), is_kind(found, "transponder") & ~found["slipped"]
        starts, ends = np.full((2, passes[-1] + 1), NO_TIME)
        if announcing.any():
            stored = kinds.LAYOUTS["transponder"].decode(
                self._records(announcing), (f"end_{n}" for n in kinds.TAG_FIELDS)
            )
            start, end = found["instant"][announcing], kinds.tag_instants(stored, "end_")
            usable = (start != NO_TIME) & (start <= end)
            self._note(np.flatnonzero(announcing)[(end != NO_TIME) & (start > end)], "its span ends before it starts")
            starts[passes[announcing][usable]], ends[passes[announcing][usable]] = start[usable], end[usable]
        return {"pass": passes, "announced_start": starts[passes], "announced_end": ends[passes]}

    def _runs(self, kept: Mask, kind: Integers | None = None) -> list[Run]:
        found = self._found
        frames = self._framing.extra * (found["slot"][1:] == 0)
        follows = found["offset"][1:] == found["stop"][:-1] + frames
        follows &= found["slot"][1:] == (found["slot"][:-1] + 1) % RECORDS_A_BLOCK
        breaks = (kept, np.append(0, np.cumsum(~follows)), *(() if kind is None else (kind,)))
        return [
            Run(
                "records" if kind is None else kinds.KINDS[kind[start]],
                int(found["offset"][start]),
                stop - start,
                int(found["number"][start]),
                int(found["slot"][start]),
            )
            for start, stop in stretches(*breaks)
            if kept[start]
        ]

    def _damage(self, reasons: Integers) -> list[Damage]:
        found, spoilt = self._found, []
        numbers = np.append(found["number"], found["number"][-1] + 1)
        if (lead := int(found["offset"][0])) not in (0, self._framing.before):
            spoilt.append(Damage(0, lead, SLIPPED, 1, 0))
        for start, stop in stretches(reasons):
            if reasons[start]:
                offset, first = int(found["offset"][start]), int(numbers[start])
                nbytes = int(found["stop"][stop - 1]) - offset
                spoilt.append(Damage(offset, nbytes, damage.REASONS[reasons[start]], first, int(numbers[stop]) - first))
        end = int(found["offset"][-1]) + self._framing.distance(int(found["slot"][-1]), 1)
        if end < self._nbytes:
            spoilt.append(Damage(end, self._nbytes - end, "cut short by the end of the file", int(numbers[-1]), 1))
        return spoilt

    def _note_others(self, chosen: Mask) -> None:
        if not chosen.any():
            return
        layout, record_type = kinds.opening(self._records(chosen))
        tracking = np.isin(record_type, (kinds.LOW_RATE, kinds.HIGH_RATE))
        early = np.isin(record_type, kinds.EARLY_TYPES)
        causes = {
            f"tracking data in the unknown layout {n}": tracking & (layout == n) for n in np.unique(layout[tracking])
        }
        causes |= {f"of type {n}, whose layout is not known": record_type == n for n in np.unique(record_type[early])}
        causes["damaged (no known record type)"] = ~tracking & ~early
        for cause, rows in causes.items():
            self._note(np.flatnonzero(chosen)[rows], f"{cause}; given as raw words")

    def _spacecraft(self, sound: Mask) -> tuple[int, Mask, str]:
        """The file's spacecraft, the records that wrongly name another, and why the file cannot be one product."""
        named, tracking = self._found["spacecraft"], is_kind(self._found, *kinds.TRACKING)
        if (named[sound] == named[sound.argmax()]).all():
            return int(named[sound.argmax()]), np.zeros(len(sound), bool), ""
        # In a tie, the tracking records win.
        spacecraft = commonest(np.concatenate([named[sound & tracking], named[sound & ~tracking]]))
        foreign, refusal = sound & (named != spacecraft), ""
        numbers, counts = np.unique(named[foreign], return_counts=True)
        announced = np.intersect1d(named[foreign & tracking], named[foreign & ~tracking])
        if len(real := np.union1d(numbers[counts > evidence.LONGEST_STRAY_RUN], announced)):
            rows = np.flatnonzero(sound & np.isin(named, [spacecraft, *real]))
            change = rows[(named[rows] != named[rows[0]]).argmax()]
            refusal = (
                f"holds records of spacecraft {listed(sorted([spacecraft, *real.tolist()]))}; the first change is at "
                f"record {self._found['number'][change]:,}, byte {self._found['offset'][change]:,}. One product holds "
                "one spacecraft: split a copy of the file"
            )
            self._notes.append(f"the file {refusal}")
            foreign &= ~np.isin(named, real)
        self._note_outliers(foreign, "spacecraft", named)
        return spacecraft, foreign, refusal

    def _believed(self, sound: Mask) -> Mask:
        believed, is_tracking = sound.copy(), is_kind(self._found, *kinds.TRACKING)
        judges = (
            ("time", "instant", outliers.wrong_times),
            ("station", "station", outliers.wrong_stations),
            ("band", "downlink_band", outliers.wrong_bands),
        )
        rows = np.flatnonzero(sound & is_tracking)
        if not len(rows):
            self._notes.append("the file holds no readable tracking record")
            return believed
        tracking = select(self._found, rows_where(sound & is_tracking))
        for what, name, judge in judges:
            if (wrong := judge(tracking)).any():
                believed[rows[wrong]] = False
                self._note_outliers(rows[wrong], what, self._found[name])
                rows, tracking = rows[~wrong], select(tracking, ~wrong)
        return believed

    def _note_outliers(self, rows: Mask | Integers, what: str, values: Integers) -> None:
        wrong = np.unique(values[rows]).tolist()
        texts = [times.ordinal_text(each)[:17] if what == "time" else str(each) for each in wrong[:3]]
        self._note(
            rows,
            f"the other records contradict the {what} ({', '.join(texts + ['...'] * len(wrong[3:4]))}); listed as "
            "stored, but left out of the measurements and of the product's name, time span and context",
        )

    def _facts(self, like_records: list[Run], kept: Mask, believed: Mask, spacecraft: int) -> TdfFacts:
        found = self._found
        tracking = believed & is_kind(found, *kinds.TRACKING)
        moments = last_counts = found["instant"][tracking]
        if len(moments):
            last_counts = moments + (np.maximum(found["counts"][tracking], 1) - 1).astype(np.int64) * topics.COUNT_NS
        elif (believed & is_kind(found, "transponder")).any():
            spans = self._items("transponder", believed)
            moments = last_counts = np.append(spans["time"], spans["end_time"][spans["end_time"] != NO_TIME])
        created = found["instant"][believed & is_kind(found, "file_id", "file_id_1977")]
        sources = self._sources(kept & (found["instant"] != NO_TIME))
        bands = {
            name.decode()
            for kind in kinds.TRACKING
            for name in kinds.band_names(_distinct(found["downlink_band"][believed & is_kind(found, kind)]), kind)
        }
        return TdfFacts(
            self._framing,
            self._early_file,
            like_records,
            tables.count_rows(found, kept, believed),
            outliers=found["number"][kept & ~believed & (found["instant"] != NO_TIME)].tolist(),
            ramps=ramps.ramps_of(found, believed, ~believed & ~(kept & is_kind(found, "padding"))),
            spacecraft=spacecraft,
            stations=_distinct(found["station"][tracking]).tolist(),
            bands=[band for band in ("S", "X", "Ka") if band in bands],
            start=int(moments.min()) if len(moments) else None,
            stop=int(moments.max()) if len(moments) else None,
            measured_until=int(last_counts.max()) if len(moments) else None,
            created=int(created.min()) if len(created) else None,
            sources=sources,
            simulated=bool(found["simulated"].any()) or self._names_the_simulator(),
        )

    def _sources(self, sound: Mask) -> list[str]:
        texts = np.unique(tables.source_texts(self._records(sound & is_kind(self._found, "file_id")))).tolist()
        if (sound & is_kind(self._found, "file_id_1977")).any():
            texts += np.unique(self._items("file_id_1977", sound)["title"]).tolist()
        return list(dict.fromkeys(text.decode().strip() for text in texts))

    def _names_the_simulator(self) -> bool:
        """Even in a damaged file identification record, and with one character wrong."""
        records = self._records(is_kind(self._found, "file_id", "file_id_1977", "other"))
        wrong = kinds.source_codes(records) != list(SIMULATED_SOURCE.encode())
        return bool((wrong.sum(axis=1) <= 1).any())

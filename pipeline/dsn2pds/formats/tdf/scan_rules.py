"""How the scanner tells a TDF's records. Each has its type in the same bits, and is certain if its time is possible."""

import numpy as np

from dsn2pds import times
from dsn2pds.formats.interface import Opening
from dsn2pds.formats.tdf import format4, format8, framing, kinds, topics
from dsn2pds.formats.tdf.items import RECORD_NBYTES
from dsn2pds.formats.tdf.quantities import QUANTITIES
from dsn2pds.records.arrays import rows_where, stretches
from dsn2pds.records.layout import Records
from dsn2pds.records.locating import certain_records
from dsn2pds.records.model import ANNOUNCED_START, ANNOUNCED_STOP, INTERVAL_NS
from dsn2pds.records.scan_rules import Classes, Description, Located, Marker, RecordType, Role, ScanRules, Signs
from dsn2pds.records.verdicts import ZEROED
from dsn2pds.times import NO_TIME, SECOND, Calendar

SIMULATED_MARK = {"reserved_142": int.from_bytes(b"SIMU")}
_ROLES: dict[str, Role] = dict.fromkeys(("file_id", "file_id_1977", "transponder"), "header")
_ROLES |= {"padding": "filler", "other": "undecoded"}
_RECORD_TYPES = (kinds.FILE_ID, kinds.TRANSPONDER, kinds.LOW_RATE, kinds.HIGH_RATE)
_ITEMS = ("spacecraft", "station", "downlink_band", "uplink_band", "data_type", "channel", "sample_interval")
_HIGHEST_RECORD_TYPE = 255
_PADDING, _OTHER, _FORMAT_8 = map(kinds.KINDS.index, ("padding", "other", "format8"))
_IS_TRACKING = np.isin(kinds.KINDS, kinds.TRACKING)


class TdfScanRules(ScanRules):
    types = tuple(RecordType(kind, _ROLES.get(kind, "data"), kind in kinds.TRACKING) for kind in kinds.KINDS)
    marker = Marker(5, tuple(n.to_bytes(4) for n in _RECORD_TYPES))
    head_nbytes = RECORD_NBYTES
    faults = ("no known record type", ZEROED)

    def __init__(self, opening: Opening) -> None:
        self._calendar = opening.calendar
        self._early_file = False
        located = certain_records(self, np.frombuffer(opening.head, np.uint8))
        self.blocking = framing.detect(opening.head, opening.nbytes, located.start)
        seen = {kinds.KINDS[kind] for kind in np.unique(located.type)}
        self._early_file = bool(seen & {"file_id_1977", "early"}) and not seen & {"format4", "format8"}

    def examine(self, heads: Records) -> Signs:
        types = kinds.classify(heads, self._early_file)
        has_possible_time = kinds.instants(heads, types, Calendar(times.ANY_YEAR, 183)) != NO_TIME
        # A record's data type and quality decide which of its items are filled.
        family = types << 16
        for kind in ("format8", "format4"):
            rows = rows_where(types == kinds.KINDS.index(kind))
            stored = kinds.LAYOUTS[kind].decode(heads[rows], ["data_type", "doppler_bad"])
            family[rows] |= stored["data_type"] << 8 | stored["doppler_bad"]
        return Signs(has_possible_time, type=types, family=family)

    def classify(self, heads: Records, located: Located, previous_type: int | None) -> Classes:
        types = located.type
        fault = np.zeros(len(heads), np.int8)
        other = np.flatnonzero(types == _OTHER)
        record_types = kinds.opening(heads[other])[1]
        fault[other] = (record_types == 0) | (record_types > _HIGHEST_RECORD_TYPE)
        for start, stop in stretches(types == _PADDING):
            if types[start] == _PADDING and not self._is_padding(heads, located, start, stop, previous_type):
                fault[start:stop] = 1 + self.faults.index(ZEROED)
        return Classes(types, fault)

    def _is_padding(self, heads: Records, located: Located, start: int, stop: int, previous_type: int | None) -> bool:
        """Return True if some rows that open with zeros are padding, which fills the last block of a pass.

        Anywhere else, zeros stand where records stood.
        """
        if stop == len(heads):
            return bool(start) or previous_type is not None
        ends_a_block = located.slot[stop - 1] == framing.RECORDS_A_BLOCK - 1
        resumes_tracking = _IS_TRACKING[located.type[stop]]
        if heads[start:stop].any(axis=1).all() and stop - start > 1:  # left-over bytes, which zeroing would not spare
            return bool(ends_a_block or not resumes_tracking)
        if not start or stop - start >= framing.RECORDS_A_BLOCK or not (ends_a_block or located.is_certain[stop]):
            return False
        if not resumes_tracking:
            return bool(ends_a_block or kinds.KINDS[located.type[stop]].startswith("file_id"))
        # Passes may follow one another without header records, but not as closely as if records stood between.
        around = [start - 1, stop]
        before, after = kinds.instants(heads[around], located.type[around], self._calendar).tolist()
        layout = format8.LAYOUT if located.type[stop] == _FORMAT_8 else format4.LAYOUT
        interval = max(int(layout.decode(heads[around], ["sample_interval"])["sample_interval"].max()) // 100, 1)
        return bool(ends_a_block and not 0 <= after - before <= (stop - start + 1) * interval * SECOND)

    def describe(self, record_type: RecordType, heads: Records) -> Description:
        kind = record_type.name
        layout = kinds.LAYOUTS[record_type.name]
        if kind == "padding":
            return Description()
        if kind == "other":
            layouts, record_types = kinds.opening(heads)
            return Description(listed={"layout": layouts, "record_type": record_types})
        names = {*_ITEMS, *topics.DECIDING.get(kind, ()), *kinds.TAG_FIELDS, *SIMULATED_MARK}
        stored = layout.decode(heads, None if kind == "transponder" else [n for n in names if n in layout.fields])
        instants = kinds.record_instants(kind, stored, self._calendar)
        series = {"spacecraft": stored["spacecraft"]}
        if kind == "transponder":
            series |= {
                ANNOUNCED_START: instants,
                ANNOUNCED_STOP: kinds.tag_instants(stored, self._calendar, "end_"),
            }
        if kind not in kinds.TRACKING:
            return Description(instants, series, {"record": heads.copy()})
        series |= {"station": stored["station"], "band": stored["downlink_band"]}
        if kind not in QUANTITIES:
            return Description(instants, series)
        series |= {name: stored[name] for name in ("data_type", "channel") if name in stored}
        series |= {"topics": topics.topics_of(kind, stored), "counts": topics.counts_in(kind, heads, stored)}
        series[INTERVAL_NS] = np.where(series["counts"] > 0, stored["sample_interval"] * (SECOND // 100), 0)
        if kind == "format8":
            series["simulated"] = np.all([stored[name] == mark for name, mark in SIMULATED_MARK.items()], axis=0)
        ramps = np.flatnonzero(stored["data_type"] == topics.RAMP)
        return Description(instants, series, {name: stored[name][ramps] for name in ("station", "uplink_band")}, ramps)


def recognises(head: bytes) -> bool:
    """Return True for a TDF: one certain record in its place; or, after a damaged beginning, two in a row."""
    starts = certain_records(TdfScanRules(Opening(b"", 0)), np.frombuffer(head, np.uint8)).start
    first = len(framing.LENGTH_WORD) if head.startswith(framing.LENGTH_WORD) else 0
    in_place = starts[starts < framing.BLOCK_NBYTES] % RECORD_NBYTES == first
    return bool(in_place.any() or (np.diff(starts) == RECORD_NBYTES).any())

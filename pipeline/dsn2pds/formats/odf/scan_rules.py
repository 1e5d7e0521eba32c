"""What the scanner is told of an ODF. A record's type depends on the header of its group."""

import numpy as np

from dsn2pds.formats.interface import Opening
from dsn2pds.formats.odf import fields, signs
from dsn2pds.formats.odf.clock import clock_of_label
from dsn2pds.formats.odf.fields import GROUPS, KIND_OF_KEY, KNOWN_FORMAT_ID, RECORD_NBYTES, Kind
from dsn2pds.records.arrays import among
from dsn2pds.records.exact import Exact
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.scan_rules import Classes, Description, Located, RecordType, Role, ScanRules, Signs
from dsn2pds.times import NO_TIME, SECOND, Integers

_HEADERS = (Kind.GROUP_HEADERS, Kind.FILE_LABEL, Kind.IDENTIFIER, Kind.DATA_SUMMARY)
_ROLES: dict[Kind, Role] = dict.fromkeys(_HEADERS, "header")
_ROLES |= {Kind.FILLER: "filler", Kind.RAW_WORDS: "undecoded"}
_ORBIT_ITEMS = (
    *("time_whole", "time_fraction", "receiving_station", "transmitting_station", "data_type", "downlink_band"),
    *("channel_or_component", "spacecraft", "compression_or_component", "observable_fraction"),
)
_OPENING_ROWS = 5
_ROWS_FOR_A_FIRST_LOOK = 256
_BILLION = 10**9


class OdfScanRules(ScanRules):
    types = tuple(RecordType(kind.key, _ROLES.get(kind, "data"), kind == Kind.ORBIT_DATA) for kind in Kind)
    marker = signs.TypicalRecord(0, ())
    head_nbytes = RECORD_NBYTES
    has_weak_marker = True
    faults = ("impossible values",)

    def __init__(self, opening: Opening) -> None:
        records = np.frombuffer(opening.head, np.uint8, len(opening.head) // RECORD_NBYTES * RECORD_NBYTES)
        records = records.reshape(-1, RECORD_NBYTES)[:_ROWS_FOR_A_FIRST_LOOK]
        self._is_of_old_layout = False
        located = Located(**vars(self.examine(records)))
        kinds = self.classify(records, located, None).type
        self.clock = clock_of_label(fields.FILE_LABEL.decode(records[kinds == Kind.FILE_LABEL]))
        follows_header = np.append(False, signs.words_of(records)[0, :-1] == GROUPS[Kind.ORBIT_DATA].primary_key)[
            : len(kinds)
        ]
        self._is_of_old_layout = bool((kinds[follows_header] == Kind.RAW_WORDS).any() and Kind.ORBIT_DATA not in kinds)

    def examine(self, heads: Records) -> Signs:
        words = signs.words_of(heads)
        kinds = signs.certain_kinds(words)
        headers = np.flatnonzero(kinds == Kind.GROUP_HEADERS)
        closes, opens = np.zeros((2, len(heads)), bool)
        closes[headers], opens[headers] = signs.is_end(words[:, headers]), signs.is_opening(words[:, headers])
        return Signs(
            is_certain=kinds > 0,
            type=kinds,
            family=words[4].astype(np.int64),
            is_unmistakable=kinds == Kind.GROUP_HEADERS,
            closes_file=closes,
            opens_file=opens,
        )

    def classify(self, heads: Records, located: Located, previous_type: int | None) -> Classes:
        """Most records are evident orbit data among their like, and need no further look."""
        is_orbit = np.concatenate([[False], located.type == Kind.ORBIT_DATA, [False]])
        is_plain = is_orbit[:-2] & is_orbit[1:-1] & is_orbit[2:] & ~located.is_filler
        is_plain[:_OPENING_ROWS] = False
        classes = Classes(located.type.copy(), np.zeros(len(heads), np.int8))
        rest = np.flatnonzero(~is_plain)
        of_the_rest = self._classify_in_groups(heads[rest], located.select(rest), previous_type)
        classes.type[rest] = of_the_rest.type
        classes.fault[rest] = of_the_rest.fault
        classes.is_implausible[rest] = of_the_rest.is_implausible
        return classes

    def _classify_in_groups(self, heads: Records, located: Located, previous_type: int | None) -> Classes:
        """An evident record is what it looks like, and any other is of the kind of those before it in its group."""
        words, kinds = signs.words_of(heads), located.type.copy()
        is_header, is_unsure = signs.is_header(words), ~located.is_certain
        announced = np.where(is_header, Kind.RAW_WORDS, kinds)
        for key, kind in KIND_OF_KEY.items():
            announced[is_header & (words[0] == key)] = kind
        # Within a group that we do not know, only orbit data are evident enough.
        opener = _latest(np.where(is_header, announced, np.where(kinds == Kind.ORBIT_DATA, kinds, 0)), previous_type)
        announced[(opener == Kind.RAW_WORDS) & ~is_header] = 0
        expected = _latest(np.where(announced == Kind.GROUP_HEADERS, 0, announced), previous_type)
        kinds = np.where(is_unsure | (opener == Kind.RAW_WORDS), expected, kinds)
        is_text = np.isin(kinds, (Kind.FILE_LABEL, Kind.IDENTIFIER))
        kinds[is_text & ~np.append(False, is_header[:-1])] = Kind.UNREADABLE
        is_timed = signs.has_time(words)
        other_layout = np.isin(kinds, (Kind.ORBIT_DATA, Kind.UNREADABLE)) & (words[4] >> 29 != KNOWN_FORMAT_ID)
        if self._is_of_old_layout:
            other_layout |= np.isin(kinds, (Kind.RAMPS, Kind.CLOCK_OFFSETS))
        kinds[other_layout & is_timed] = Kind.RAW_WORDS
        kinds[(kinds == Kind.UNREADABLE) & is_timed & ~other_layout] = Kind.ORBIT_DATA
        if previous_type is None:
            _find_texts(heads[:_OPENING_ROWS], words, is_unsure, kinds)
        kinds[is_header], kinds[located.is_filler] = Kind.GROUP_HEADERS, Kind.FILLER
        needs_time = np.isin(kinds, (Kind.ORBIT_DATA, Kind.RAMPS, Kind.CLOCK_OFFSETS, Kind.DATA_SUMMARY))
        fault = (kinds == Kind.UNREADABLE) | (needs_time & ~is_timed) | (~words.any(axis=0) & ~located.is_filler)
        # Neighbours share the top byte of their time tags, which changes twice a year. Noise does not.
        same_era = np.diff(words[0] >> 24) == 0
        possible = np.append(same_era, False) | np.append(False, same_era) | np.isin(kinds, _HEADERS[:3])
        return Classes(kinds, fault.astype(np.int8), is_implausible=~possible)

    def describe(self, record_type: RecordType, heads: Records) -> Description:
        kind = Kind[record_type.name.upper()]
        if kind == Kind.ORBIT_DATA:
            return self._orbit_data(fields.ORBIT_DATA.decode(heads, _ORBIT_ITEMS))
        if kind == Kind.RAW_WORDS:
            words = signs.words_of(heads)
            instants = self.clock.instants(Exact(words[0].astype(np.int64), np.zeros(len(heads), np.int64), 0))
            return Description(instants, {"format_id": words[4] >> 29})
        if kind == Kind.FILLER:
            return Description(series={"looks_like_data": signs.certain_kinds(signs.words_of(heads)) > 1})
        stored = GROUPS[kind].layout.decode(heads)
        if kind == Kind.RAMPS:
            return Description(self._instants(stored, "start"), {"station": stored["station"]})
        if kind == Kind.DATA_SUMMARY:
            span = {
                "announced_start": self._instants(stored, "first"),
                "announced_stop": self._instants(stored, "last"),
            }
            return Description(series=span | {"station": stored["station"], "band": stored["band"] + 1})
        if kind == Kind.GROUP_HEADERS:
            of_ramps = stored["primary_key"] == GROUPS[Kind.RAMPS].primary_key
            return Description(series={"station": np.where(of_ramps, stored["secondary_key"], 0)}, listed=stored)
        series = {"spacecraft": stored["spacecraft"]} if kind == Kind.FILE_LABEL else {}
        return Description(series=series, listed={} if kind == Kind.CLOCK_OFFSETS else {"record": heads.copy()})

    def _instants(self, stored: Columns, name: str) -> Integers:
        fraction = stored[f"{name}_fraction"]
        return np.where(fraction < _BILLION, self.clock.instants(Exact(stored[f"{name}_whole"], fraction, 9)), NO_TIME)

    def _orbit_data(self, stored: Columns) -> Description:
        data_type, is_vlbi = stored["data_type"], among(stored["data_type"], fields.VLBI)
        instants = self.clock.instants(Exact(stored["time_whole"], stored["time_fraction"], 3))
        compressed = among(data_type, (*fields.DOPPLER, *fields.PHASE))
        series = {
            "station": stored["receiving_station"],
            "station_transmitting": stored["transmitting_station"],
            "station_second": np.where(is_vlbi, stored["channel_or_component"], 0),
            "band": np.where(among(data_type, fields.ANGLES), 0, stored["downlink_band"] + 1),
            "data_type": data_type,
            # VLBI may name a quasar, or another spacecraft as its reference.
            "spacecraft": np.where(is_vlbi, 0, stored["spacecraft"]),
            "source": stored["spacecraft"],
            "interval_ns": np.where(compressed, stored["compression_or_component"] * (SECOND // 100), 0),
        }
        doubts = {"the fraction of its observable is above 1": np.abs(stored["observable_fraction"]) > _BILLION}
        return Description(np.where(stored["time_fraction"] < 1000, instants, NO_TIME), series, doubts=doubts)


def _latest(kinds: np.ndarray, previous_type: int | None) -> np.ndarray:
    """For each record, the last of these kinds up to it that is not 0."""
    is_of_a_group = previous_type in (
        Kind.ORBIT_DATA,
        Kind.RAMPS,
        Kind.CLOCK_OFFSETS,
        Kind.DATA_SUMMARY,
        Kind.RAW_WORDS,
    )
    kinds = np.append(previous_type if is_of_a_group and previous_type else 0, kinds).astype(np.uint8)
    return kinds[np.maximum.accumulate(np.where(kinds > 0, np.arange(len(kinds)), 0))][1:]


def _find_texts(opening: Records, words: signs.Words, is_unsure: np.ndarray, kinds: np.ndarray) -> None:
    """The file label and the identifier are known by their looks too, should their headers be damaged."""
    for row in np.flatnonzero(is_unsure[: len(opening)]).tolist():
        if signs.is_text(opening[row : row + 1])[0]:
            kinds[row] = Kind.IDENTIFIER
        elif signs.is_text(opening[row : row + 1, :16])[0] and words[4, row] < 1024:
            kinds[row] = Kind.FILE_LABEL

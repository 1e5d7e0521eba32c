"""How the scanner tells an ODF's records. No record states its type: that follows from the header of its group.

A header may be damaged, so the type is also read from the record's own words where they are typical (see `signs`).
"""

import numpy as np

from dsn2pds.formats.interface import Opening
from dsn2pds.formats.odf import eras, fields, signs
from dsn2pds.formats.odf.clock import clock_of_label
from dsn2pds.formats.odf.fields import GROUPS, KIND_OF_KEY, KNOWN_FORMAT_ID, RECORD_NBYTES, OdfKind
from dsn2pds.records.arrays import Mask, among, bytes_at, found_in
from dsn2pds.records.exact import Exact
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.locating import certain_records
from dsn2pds.records.model import ANNOUNCED_START, ANNOUNCED_STOP, INTERVAL_NS
from dsn2pds.records.scan_rules import Classes, Description, Located, RecordType, Role, ScanRules, Signs
from dsn2pds.times import NO_TIME, SECOND, Integers

_HEADERS = (OdfKind.GROUP_HEADERS, OdfKind.FILE_LABEL, OdfKind.IDENTIFIER, OdfKind.DATA_SUMMARY)
_ROLES: dict[OdfKind, Role] = dict.fromkeys(_HEADERS, "header")
_ROLES |= {OdfKind.FILLER: "filler", OdfKind.RAW_WORDS: "undecoded"}
_ORBIT_ITEMS = (
    *("time_whole", "time_fraction", "receiving_station", "transmitting_station", "data_type", "downlink_band"),
    *("channel_or_component", "spacecraft", "compression_or_component", "observable_fraction"),
)
_OPENING_ROWS = 5
"""The file label and the identifier, each with its header, and the header of the first data."""
_ROWS_FOR_A_FIRST_LOOK = 256
_BILLION = 10**9


class OdfScanRules(ScanRules):
    types = tuple(
        RecordType(kind.key, _ROLES.get(kind, "data"), dates_product=kind == OdfKind.ORBIT_DATA) for kind in OdfKind
    )
    marker = signs.TypicalRecord(0, ())
    head_nbytes = RECORD_NBYTES
    has_weak_marker = True
    faults = ("impossible values",)

    def __init__(self, opening: Opening) -> None:
        """Take a first look at the opening records, for the file's clock and the age of its layout."""
        count = min(len(opening.head) // RECORD_NBYTES, _ROWS_FOR_A_FIRST_LOOK)
        records = np.frombuffer(opening.head, np.uint8, count * RECORD_NBYTES).reshape(count, RECORD_NBYTES)
        self._is_of_old_layout = False
        self._misstates_layout = False
        kinds = self.classify(records, Located(**vars(self.examine(records))), None).type
        self.clock = clock_of_label(fields.FILE_LABEL.decode(records[kinds == OdfKind.FILE_LABEL]))

        first_words = signs.words_of(records)[0]
        opens_orbit_data = np.append(False, first_words == GROUPS[OdfKind.ORBIT_DATA].primary_key)[:count]
        states_old_layout = (kinds[opens_orbit_data] == OdfKind.RAW_WORDS).any() and OdfKind.ORBIT_DATA not in kinds
        orbit_seconds = self._certain_orbit_seconds(opening.head)
        if not len(orbit_seconds):
            # Records of the old layout are seldom certain, so then those that their group header announces must do.
            orbit_seconds = first_words[kinds == OdfKind.ORBIT_DATA]
        self._misstates_layout = eras.misstates_layout(self.clock, orbit_seconds.astype(np.int64), opening.settings)
        self._is_of_old_layout = bool(states_old_layout) or self._misstates_layout

    def _certain_orbit_seconds(self, head: bytes) -> np.ndarray:
        """Return the time tags of the first certain orbit data that come two in a row, at whatever offset."""
        for nbytes in (_ROWS_FOR_A_FIRST_LOOK * RECORD_NBYTES, len(head)):
            data = np.frombuffer(head[:nbytes], np.uint8)
            certain = certain_records(self, data)
            orbit = certain.select(certain.type == OdfKind.ORBIT_DATA)
            starts = orbit.start[found_in(orbit.stop, orbit.start)]
            if len(starts):
                break
        return np.asarray(signs.words_of(bytes_at(data, starts, RECORD_NBYTES))[0])

    def examine(self, heads: Records) -> Signs:
        words = signs.words_of(heads)
        kinds = signs.certain_kinds(words)
        is_header = kinds == OdfKind.GROUP_HEADERS
        result = Signs(kinds > 0, type=kinds, family=words[4].astype(np.int64), is_unmistakable=is_header)
        result.closes_file[is_header] = signs.is_end(words[:, is_header])
        result.opens_file[is_header] = signs.is_opening(words[:, is_header])
        return result

    def classify(self, heads: Records, located: Located, previous_type: int | None) -> Classes:
        """Look closely only at the few records that are not certain orbit data between two others."""
        is_orbit = np.concatenate([[False], located.type == OdfKind.ORBIT_DATA, [False]])
        is_plain = is_orbit[:-2] & is_orbit[1:-1] & is_orbit[2:] & ~located.is_filler
        is_plain[:_OPENING_ROWS] = False
        if self._misstates_layout:
            is_plain[:] = False
        rest = np.flatnonzero(~is_plain)
        of_the_rest = self._classify_in_groups(heads[rest], located.select(rest), previous_type)
        classes = Classes(located.type.copy(), np.zeros(len(heads), np.int8))
        classes.type[rest] = of_the_rest.type
        classes.fault[rest] = of_the_rest.fault
        classes.is_implausible[rest] = of_the_rest.is_implausible
        return classes

    def _classify_in_groups(self, heads: Records, located: Located, previous_type: int | None) -> Classes:
        """Return the classes of any consecutive records."""
        words = signs.words_of(heads)
        is_header = signs.is_header(words)
        has_time = signs.has_time(words)
        kinds = _kinds_by_group(words, is_header, located, previous_type)

        # A group of texts holds only one record.
        is_text = np.isin(kinds, (OdfKind.FILE_LABEL, OdfKind.IDENTIFIER))
        kinds[is_text & ~np.append(False, is_header[:-1])] = OdfKind.UNREADABLE
        kinds[has_time & self._is_of_another_layout(kinds, words)] = OdfKind.RAW_WORDS
        # What is left with a time and the known format id is orbit data whose header was lost.
        kinds[has_time & (kinds == OdfKind.UNREADABLE)] = OdfKind.ORBIT_DATA
        if previous_type is None:
            _mark_texts(kinds, heads[:_OPENING_ROWS], words, located.is_certain)
        kinds[is_header] = OdfKind.GROUP_HEADERS
        kinds[located.is_filler] = OdfKind.FILLER

        needs_time = np.isin(kinds, (OdfKind.ORBIT_DATA, OdfKind.RAMPS, OdfKind.CLOCK_OFFSETS, OdfKind.DATA_SUMMARY))
        is_zeroed = ~words.any(axis=0) & ~located.is_filler
        is_faulty = (kinds == OdfKind.UNREADABLE) | (needs_time & ~has_time) | is_zeroed
        # Neighbours share the top byte of their time tags, which changes twice a year. Noise does not.
        same_as_next = np.diff(words[0] >> 24) == 0
        has_no_tag = np.isin(kinds, (OdfKind.GROUP_HEADERS, OdfKind.FILE_LABEL, OdfKind.IDENTIFIER))
        is_plausible = np.append(same_as_next, False) | np.append(False, same_as_next) | has_no_tag
        return Classes(kinds, is_faulty.astype(np.int8), is_implausible=~is_plausible)

    def _is_of_another_layout(self, kinds: np.ndarray, words: signs.Words) -> Mask:
        """Return the records whose layout is not the known one, and which are therefore kept as raw words."""
        has_other_id = (words[4] >> 29 != KNOWN_FORMAT_ID) | self._misstates_layout
        result = np.isin(kinds, (OdfKind.ORBIT_DATA, OdfKind.UNREADABLE)) & has_other_id
        if self._is_of_old_layout:
            result |= np.isin(kinds, (OdfKind.RAMPS, OdfKind.CLOCK_OFFSETS))
        return np.asarray(result)

    def describe(self, record_type: RecordType, heads: Records) -> Description:
        kind = OdfKind.of_key(record_type.name)
        if kind == OdfKind.ORBIT_DATA:
            return self._orbit_data(fields.ORBIT_DATA.decode(heads, _ORBIT_ITEMS))
        if kind == OdfKind.RAW_WORDS:
            words = signs.words_of(heads)
            instants = self.clock.instants(Exact(words[0].astype(np.int64), np.zeros(len(heads), np.int64), 0))
            return Description(instants, {"format_id": words[4] >> 29})
        if kind == OdfKind.FILLER:
            return Description(series={"looks_like_data": signs.certain_kinds(signs.words_of(heads)) > 1})
        stored = GROUPS[kind].layout.decode(heads)
        if kind == OdfKind.RAMPS:
            return Description(self._instants(stored, "start"), {"station": stored["station"]})
        if kind == OdfKind.DATA_SUMMARY:
            span = {
                ANNOUNCED_START: self._instants(stored, "first"),
                ANNOUNCED_STOP: self._instants(stored, "last"),
            }
            return Description(series=span | {"station": stored["station"], "band": stored["band"] + 1})
        if kind == OdfKind.GROUP_HEADERS:
            of_ramps = stored["primary_key"] == GROUPS[OdfKind.RAMPS].primary_key
            return Description(series={"station": np.where(of_ramps, stored["secondary_key"], 0)}, listed=stored)
        series = {"spacecraft": stored["spacecraft"]} if kind == OdfKind.FILE_LABEL else {}
        return Description(series=series, listed={} if kind == OdfKind.CLOCK_OFFSETS else {"record": heads.copy()})

    def _instants(self, stored: Columns, name: str) -> Integers:
        fraction = stored[f"{name}_fraction"]
        return np.where(fraction < _BILLION, self.clock.instants(Exact(stored[f"{name}_whole"], fraction, 9)), NO_TIME)

    def _orbit_data(self, stored: Columns) -> Description:
        data_type = stored["data_type"]
        is_vlbi = among(data_type, fields.VLBI)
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
            INTERVAL_NS: np.where(compressed, stored["compression_or_component"] * (SECOND // 100), 0),
        }
        doubts = {"the fraction of its observable is above 1": np.abs(stored["observable_fraction"]) > _BILLION}
        return Description(np.where(stored["time_fraction"] < 1000, instants, NO_TIME), series, doubts=doubts)


def _kinds_by_group(words: signs.Words, is_header: Mask, located: Located, previous_type: int | None) -> np.ndarray:
    """Return each record's kind: what it looks like if it is certain, and else that of its group so far."""
    announced = np.where(is_header, OdfKind.RAW_WORDS, located.type)
    for key, kind in KIND_OF_KEY.items():
        announced[is_header & (words[0] == key)] = kind
    # Within a group of an unknown key, only orbit data are typical enough to show that another has begun.
    opens_group = is_header | (located.type == OdfKind.ORBIT_DATA)
    in_unknown_group = _carried_forward(np.where(opens_group, announced, 0), previous_type) == OdfKind.RAW_WORDS
    announced[in_unknown_group & ~is_header] = 0
    of_its_group = _carried_forward(np.where(announced == OdfKind.GROUP_HEADERS, 0, announced), previous_type)
    return np.where(~located.is_certain | in_unknown_group, of_its_group, located.type)


def _carried_forward(kinds: np.ndarray, previous_type: int | None) -> np.ndarray:
    """Return these kinds with each 0 replaced by the last kind before it, which may be that of an earlier window."""
    goes_on = previous_type in (
        OdfKind.ORBIT_DATA,
        OdfKind.RAMPS,
        OdfKind.CLOCK_OFFSETS,
        OdfKind.DATA_SUMMARY,
        OdfKind.RAW_WORDS,
    )
    kinds = np.append(previous_type if goes_on and previous_type else 0, kinds).astype(np.uint8)
    last_known_rows = np.maximum.accumulate(np.where(kinds > 0, np.arange(len(kinds)), 0))
    return kinds[last_known_rows][1:]


def _mark_texts(kinds: np.ndarray, opening: Records, words: signs.Words, is_certain: Mask) -> None:
    """Set the kinds of the file label and the identifier by their looks, in case their headers are damaged."""
    for row in np.flatnonzero(~is_certain[: len(opening)]).tolist():
        if signs.is_text(opening[row : row + 1])[0]:
            kinds[row] = OdfKind.IDENTIFIER
        elif signs.is_text(opening[row : row + 1, :16])[0] and words[4, row] < 1024:
            kinds[row] = OdfKind.FILE_LABEL

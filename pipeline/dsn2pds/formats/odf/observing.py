"""Who and when an ODF is about, from the records that the rest of the file bears out."""

import numpy as np
from numpy.typing import NDArray

from dsn2pds.formats.odf import fields, witnesses
from dsn2pds.formats.odf.clock import USUAL_DATE, Clock, creation_instant
from dsn2pds.formats.odf.facts import OdfFacts
from dsn2pds.formats.odf.fields import GROUPS, Kind
from dsn2pds.formats.odf.shapes import among, is_text, rows_where
from dsn2pds.formats.odf.witnesses import Witnesses
from dsn2pds.records.evidence import Mask
from dsn2pds.records.exact import Exact
from dsn2pds.records.finder import select
from dsn2pds.records.layout import Columns, Records, plain_values
from dsn2pds.times import Integers
from dsn2pds.wording import listed, numbered, spans

SIMULATED_MARK = b"SIMULATE"


def observe(
    records: Records, kinds: NDArray[np.uint8], numbers: Integers, other_orbit_data: Mask
) -> tuple[OdfFacts, list[str]]:
    def items(kind: Kind, names: tuple[str, ...] | None = None) -> Columns:
        rows = rows_where(kinds == kind)
        return GROUPS[kind].layout.decode(records[rows], names) | {"record_number": numbers[rows]}

    headers = items(Kind.GROUP_HEADERS)
    seen = Witnesses(
        items(Kind.ORBIT_DATA, witnesses.ORBIT_ITEMS),
        items(Kind.RAMPS),
        items(Kind.DATA_SUMMARY),
        items(Kind.FILE_LABEL),
        headers["secondary_key"][headers["primary_key"] == GROUPS[Kind.RAMPS].primary_key],
    )
    facts, notes = OdfFacts(), list[str]()
    texts = records[(kinds == Kind.FILE_LABEL) | (kinds == Kind.IDENTIFIER)]
    facts.simulated = SIMULATED_MARK in texts.tobytes() or SIMULATED_MARK in records[:4].tobytes()
    captions = fields.IDENTIFIER.area(records[kinds == Kind.IDENTIFIER], "identifier_3")
    facts.odd_identifier = not is_text(captions).all() or b'"' in captions.tobytes()
    _read_label(seen.labels, facts, notes)
    trusted = _trusted(seen.orbit, witnesses.doubts_of_orbit_data(seen), facts, notes)
    ramps = select(seen.ramps, _trusted(seen.ramps, witnesses.doubts_of_ramps(seen), facts, notes))
    orbit = seen.orbit if trusted.all() else select(seen.orbit, trusted)
    facts.spacecraft = [number for number, _ in witnesses.spacecraft_counts(seen, trusted).most_common()]
    facts.data_types = _distinct(orbit["data_type"])
    bands = _distinct(orbit["downlink_band"][~among(orbit["data_type"], fields.ANGLES)])
    facts.bands = [band for band in ("S", "X", "Ku", "Ka") if fields.BANDS.index(band) in bands]
    named = [*witnesses.station_columns(orbit), ramps["station"]]
    tags = witnesses.tags_ms(orbit)
    if not len(tags):
        named += [each[each < 256] for each in (seen.summary["station"], seen.ramp_header_stations)]
        tags = _other_tags(records[other_orbit_data], ramps, notes)
    facts.stations = sorted({station for column in named for station in _distinct(column) if 0 < station < 256})
    if len(tags):
        facts.in_time_order = bool((tags[1:] >= tags[:-1]).all())
        ends = Exact(*np.divmod(np.array([tags.min(), tags.max()]), 1000), 3)
        facts.start, facts.stop = facts.clock.instants(ends).tolist()
    return facts, notes + _disagreements(seen, orbit, facts)


def _distinct(values: Integers) -> list[int]:
    return [int(value) for value in np.flatnonzero(np.bincount(values))]


def _read_label(labels: Columns, facts: OdfFacts, notes: list[str]) -> None:
    if not len(labels["spacecraft"]):
        return
    label = plain_values(labels)
    facts.writer = " ".join(f"{label['system_id']} {label['program_id']}".split())
    facts.created = creation_instant(label["creation_date"], label["creation_time"])
    clock = Clock(label["reference_date"] or USUAL_DATE, label["reference_time"])
    if clock == Clock():
        return
    said = f"record {label['record_number']}: the file label counts time from {clock.date} {clock.time:06d}"
    if clock.is_possible and (clock.date ^ USUAL_DATE).bit_count() + clock.time.bit_count() > 1:
        facts.clock = clock
        notes.append(f"{said}, not from 1950 as is usual; so do the tables")
    else:
        notes.append(f"{said}, which is taken for damage; the tables count from 1950, as is usual")


def _trusted(rows: Columns, doubts: dict[str, Mask], facts: OdfFacts, notes: list[str]) -> Mask:
    for what, mask in doubts.items():
        if mask.any():
            named = numbered("record", spans(rows["record_number"][mask].tolist()))
            notes.append(
                f"{named}: the {what} is an outlier, which nothing else "
                "in the file bears out; marked doubtful in its table, and kept out of the id, time span and context"
            )
    doubtful = np.logical_or.reduce(list(doubts.values()))
    facts.doubtful += rows["record_number"][doubtful].tolist()
    return np.asarray(~doubtful)


def _other_tags(unknown: Records, ramps: Columns, notes: list[str]) -> Integers:
    """Times for a file with no orbit data that we can decode."""
    if len(unknown):
        notes.append("the time span assumes that word 1 of the raw words is the time tag, as it is in the known layout")
        tags = fields.RAW_WORDS.decode(unknown, ["word_1"])["word_1"] * 1000
    else:
        notes.append("the file holds no readable orbit data")
        tags = ramps["start_whole"] * 1000
    return np.asarray(tags[~witnesses.time_outliers(tags)])


def _disagreements(seen: Witnesses, orbit: Columns, facts: OdfFacts) -> list[str]:
    notes = [
        f"record {record}: the file label names spacecraft {number}, but the data name {listed(facts.spacecraft)}"
        for record, number in zip(seen.labels["record_number"], seen.labels["spacecraft"], strict=True)
        if facts.spacecraft and number not in facts.spacecraft
    ]
    if unknown := [each for each in facts.data_types if each not in fields.OBSERVABLE_UNITS]:
        notes.append(
            f"the meaning of {numbered('data type', listed(unknown))} is not known; the items are given as stored"
        )
    beside = among(orbit["data_type"], set(fields.VLBI) - set(fields.QUASAR_VLBI))
    if others := sorted(set(_distinct(orbit["spacecraft"][beside])) - set(facts.spacecraft)):
        notes.append(f"VLBI records also name spacecraft {listed(others)}, taken for a reference source")
    return notes

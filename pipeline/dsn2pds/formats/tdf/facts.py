"""What the survey learns of a TDF file, beyond the scanner's account."""

from dataclasses import dataclass

import numpy as np

from dsn2pds.formats.tdf import kinds
from dsn2pds.formats.tdf.framing import RECORDS_A_BLOCK
from dsn2pds.formats.tdf.ramps import Ramps, ramps_of
from dsn2pds.notices import Kind, Notice, about_records, about_stretches
from dsn2pds.records.model import Contents, Facts, ListedRecords, Series, named_in, span_of
from dsn2pds.records.scanner import Scan
from dsn2pds.times import NO_TIME
from dsn2pds.wording import listed

SIMULATED_SOURCE = "SIM ATDF"


@dataclass
class TdfFacts(Facts):
    ramps: Ramps
    spacecraft: int
    created: int | None
    sources: list[str]
    simulated: bool


def summarise(scan: Scan) -> None:
    contents = scan.contents
    tracking = contents.sound_series(kinds.TRACKING)
    spacecraft = named_in(tracking or contents.sound_series(), "spacecraft") or [0]
    if tracking and len(spacecraft) > 1:
        contents.refusal = _refusal_of_several(spacecraft, tracking)
        contents.notes.append(Notice(Kind.RECORDING, "", f"the file {contents.refusal}"))
    created, sources = _from_file_ids(scan)
    simulated = SIMULATED_SOURCE in sources or any(each.values.get("simulated") for each in contents.series)
    contents.facts = TdfFacts(ramps_of(scan), spacecraft[0], created, sources, simulated)
    contents.notes += _on_raw_words(scan.listed.get("other")) + _on_last_padding(contents)
    if not tracking:
        contents.notes.append(Notice(Kind.RECORDING, "", "the file holds no readable tracking record"))


def _refusal_of_several(spacecraft: list[int], tracking: list[Series]) -> str:
    first, *later = sorted(tracking, key=lambda each: each.first)
    change = next(each for each in later if each.values["spacecraft"] != first.values["spacecraft"])
    return (
        f"holds records of spacecraft {listed(spacecraft)}; the first change is at record {change.first:,}, byte "
        f"{change.offset:,}. One product holds one spacecraft: split a copy of the file"
    )


def _from_file_ids(scan: Scan) -> tuple[int | None, list[str]]:
    """Return the earliest time of creation that the file identification records give, and the sources they name."""
    ids = {kind: scan.listed[kind] for kind in ("file_id", "file_id_1977") if kind in scan.listed}
    created = [moment for each in ids.values() for moment in each.time.tolist() if moment != NO_TIME]
    texts = [text for kind, each in ids.items() for text in np.unique(kinds.source_texts(kind, each.fields["record"]))]
    return min(created, default=None), list(dict.fromkeys(text.decode().strip() for text in texts))


def _on_raw_words(others: ListedRecords | None) -> list[Notice]:
    if others is None:
        return []
    tracking = np.isin(others.fields["record_type"], (kinds.LOW_RATE, kinds.HIGH_RATE))
    causes = {
        f"tracking data in the unknown layout {n}": tracking & (others.fields["layout"] == n)
        for n in np.unique(others.fields["layout"][tracking])
    }
    for n in np.unique(others.fields["record_type"][~tracking]):
        causes[f"of type {n}, whose layout is not known"] = others.fields["record_type"] == n
    return [
        about_records(Kind.UNDECODED, others.number[rows].tolist(), f"{cause}; given as raw words")
        for cause, rows in causes.items()
    ]


def _on_last_padding(contents: Contents) -> list[Notice]:
    """Zeros at the end of the file look like padding, but may have wiped the records that the file announces."""
    padding, tracking = contents.runs[-1], contents.sound_series(kinds.TRACKING)
    ends = [each.values["announced_stop"] for each in contents.series if each.kind == "transponder"]
    if padding.kind != "padding" or not ends or (last := span_of(tracking)[1]) is None:
        return []
    room = padding.count * max(each.values.get("interval_ns", 0) for each in tracking if each.stop == last)
    if last < ends[-1] and (ends[-1] - last <= room or padding.count >= RECORDS_A_BLOCK):
        text = "padding, or zeroed bytes: the transponder record announces data later than the last tracking record"
        return [about_stretches(Kind.RECORDING, [(padding.first, padding.last)], text)]
    return []

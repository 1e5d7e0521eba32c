"""What the scanner is told of an RSR file, and what is made of its findings."""

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.interface import Opening
from dsn2pds.formats.rsr import tuning
from dsn2pds.formats.rsr.facts import OTHER_SHAPE, SAMPLES, RsrFacts, Shape, band_name
from dsn2pds.formats.rsr.fields import HEADER, SAMPLE_WIDTHS, SIMULATED, TEXT_CONSTANTS, TIME_TAG, tag_instants
from dsn2pds.formats.sample_stream import judge_stream
from dsn2pds.notices import Kind, Notice, about_records
from dsn2pds.records.arrays import commonest, select
from dsn2pds.records.declaration import Declaration, Description, Marker, RecordType
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.locating import evident_records
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.times import SECOND
from dsn2pds.wording import counted

MAX_RECORD_NBYTES = 1 << 20
_LABEL_NBYTES = 20
_WVSR_CLASS = 5
_COUNTER_WRAP = 1 << 16
_STREAM = {"spacecraft": "spacecraft", "band": "downlink band", "receiver_id": "receiver", "subchannel": "sub-channel"}
_STREAM |= {"sample_rate": "sample rate"}
_LISTED = (
    *("spacecraft", "antenna", "receiver_id", "subchannel", "sample_rate", "bits_per_sample", "sequence_number"),
    *("data_error_count", "minor_class", "reserved_1", "sfdu_length"),
)


class RsrDeclaration(Declaration):
    types = (RecordType(SAMPLES), RecordType(OTHER_SHAPE, "undecoded"))
    marker = Marker(0, (b"NJPL2I",))
    head_nbytes = HEADER.nbytes
    lengths_vary = keeps_cut_record = True
    samples = slice(HEADER.nbytes, None)

    def __init__(self, opening: Opening) -> None:
        self._calendar = opening.calendar
        shapes = evident_records(self, np.frombuffer(opening.head, np.uint8))["like"]
        self._shape = commonest(shapes) if len(shapes) else None
        # At one bit, a strong carrier near the centre gives the same sample for seconds on end.
        self.zeros_are_signal = self._shape is not None and self._shape & 0xFF == 1

    def synchronise(self, heads: Records) -> Columns:
        stored = HEADER.decode(heads, ("bits_per_sample", "sample_rate", "sfdu_length", "data_length", *TEXT_CONSTANTS))
        nbytes = stored["sfdu_length"] + _LABEL_NBYTES
        data_nbytes = nbytes - HEADER.nbytes
        evident = HEADER.constants_hold(heads) & np.isin(stored["bits_per_sample"], SAMPLE_WIDTHS)
        evident &= np.all([stored[name] == text for name, text in TEXT_CONSTANTS.items()], axis=0)
        evident &= (data_nbytes > 0) & (data_nbytes % 4 == 0) & (stored["data_length"] == data_nbytes % 65_536)
        evident &= stored["sample_rate"] > 0
        return {"evident": evident, "nbytes": nbytes, "like": nbytes << 8 | stored["bits_per_sample"]}

    def classify(self, heads: Records, found: Columns, previous: int | None) -> Columns:
        if self._shape is None and len(heads):
            self._shape = commonest(found["like"])
        return {"type": (found["like"] != self._shape).astype(np.int16), "fault": np.zeros(len(heads), np.int8)}

    def describe(self, record_type: RecordType, heads: Records) -> Description:
        if record_type.name == OTHER_SHAPE:
            return Description()
        stored = HEADER.decode(heads, (*_LISTED, "downlink_band", *TIME_TAG, *tuning.TUNING_FIELDS))
        instants = tag_instants(stored, self._calendar)
        listed = {name: stored[name] for name in _LISTED} | tuning.stated_tuning(stored, instants)
        listed |= {"band": stored["downlink_band"].view(np.uint8).astype(np.int64), "mro": tuning.in_mro_mode(stored)}
        return Description(instants, {"station": stored["antenna"]}, listed)


def summarise(scan: Scan, source: Source) -> None:
    contents = scan.contents
    for run in (run for run in contents.runs if run.kind == OTHER_SHAPE):
        if run.count > 1 or SAMPLES not in scan.listed:
            raise InputError(
                f"{source.path}: at byte {run.offset or run.count * run.record_nbytes:,} the record length or sample "
                "width changes. One product holds one kind of record: split a copy of the file there."
            )
        contents.notes.append(about_records(Kind.UNDECODED, [run.first], "of another length or sample width; no rows"))
    records = scan.listed[SAMPLES]
    whole_nbytes, bits = int(records["sfdu_length"][0]) + _LABEL_NBYTES, int(records["bits_per_sample"][0])
    if whole_nbytes > MAX_RECORD_NBYTES:
        raise InputError(f"{source.path}: its records claim {whole_nbytes:,} bytes; the limit is {MAX_RECORD_NBYTES:,}")
    shape = Shape(whole_nbytes, bits, 1000 * commonest(records["sample_rate"]))
    records["duration_ns"] = shape.samples_in(records["nbytes"]) * SECOND / shape.rate
    records["counted"] = np.diff(records["sequence_number"], prepend=0) % _COUNTER_WRAP
    span, dating = judge_stream(source.path, contents, records, _STREAM)
    sound = select(records, dating)
    contents.facts = RsrFacts(
        shape,
        span,
        spacecraft=commonest(sound["spacecraft"]),
        antennas=np.unique(sound["antenna"]).tolist(),
        band=band_name(commonest(sound["band"])),
        receiver_id=commonest(sound["receiver_id"]),
        subchannel=commonest(sound["subchannel"]),
        mode="MRO" if sound["mro"].any() else "WVSR" if commonest(sound["minor_class"]) == _WVSR_CLASS else "nominal",
        simulated=bool((records["reserved_1"] == SIMULATED).any()),
        whole_seconds=tuning.whole_seconds(sound),
    )
    contents.notes += _data_errors(records)


def _data_errors(records: Columns) -> list[Notice]:
    if not (errors := records["data_error_count"] > 0).any():
        return []
    count = counted(int(records["data_error_count"].sum()), "data error")
    text = f"the receiver counted {count}; samples may be corrupt"
    return [about_records(Kind.RECORDING, records["number"][errors].tolist(), text)]

"""How the scanner tells a TNF's records. Each is an SFDU, which opens with a label that states its length."""

import re
from typing import Any

import numpy as np

from dsn2pds.formats.tnf import fields
from dsn2pds.formats.tnf.fields import BANDS, BY_KEY, DATA_TYPES, LABEL_NBYTES, MOST_OBSERVATIONS, TIME_TAG
from dsn2pds.records.layout import Records
from dsn2pds.records.scan_rules import Classes, Description, Located, Marker, RecordType, ScanRules, Signs
from dsn2pds.times import Calendar

UNDECODED = "undecoded"
RECORD_OPENING = re.compile(rb"NJPL2I..C12[3-7]\0{6}..\0\x01", re.DOTALL)
_COMMON = DATA_TYPES[16].layout()
"""The label and the primary header are those of every type, and `num_obs` lies alike in the two that have it."""
_LONGEST_SFDU = 1 << 17
"""A CHDO's length has 16 bits, and an SFDU has one for its headers and one for its data."""
_STRUCTURE = {
    "the file's wrapper": re.compile(
        rb"CCSD3ZF0000100000001NJPL3KS0PDSX\$T-2-34\$[^\0]*?CCSD\$\$MARKER\$T-2-34\$NJPL3IF0T23400000001"
    ),
    "the end of the file's wrapper": re.compile(rb"00000001"),
}


def _by_type(values: list[Any], other: Any) -> Any:
    """A table to look up by the byte that holds the data type."""
    return np.array([*values, *[other] * (256 - len(values))])


_DESCRIPTION_IDS = _by_type([each.secondary.description_id for each in DATA_TYPES], b"")
_SHORTEST = _by_type([each.layout().nbytes for each in DATA_TYPES], 0)
_OBSERVATION_NBYTES = _by_type([each.layout(2).nbytes - each.layout().nbytes for each in DATA_TYPES], 0)
_SECONDARY_TYPES = _by_type([each.layout().fields["secondary_chdo_type"].constant for each in DATA_TYPES], 0)


class TnfScanRules(ScanRules):
    types = (*(RecordType(each.key) for each in DATA_TYPES), RecordType(UNDECODED, "undecoded"))
    marker = Marker(0, (b"NJPL2I",))
    head_nbytes = _COMMON.start_bit["obs_cnt_time"] // 8
    lengths_vary = True
    types_interleave = True
    faults = ("the type of one of its headers is wrong", "num_obs does not fit its length")

    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar

    @property
    def shortest_nbytes(self) -> int:
        return LABEL_NBYTES

    def examine(self, heads: Records) -> Signs:
        """Any SFDU is a record, as those of other kinds occur in these files."""
        length = _COMMON.decode(heads, ["sfdu_length"])["sfdu_length"]
        is_certain = (
            (length > 0) & (length <= _LONGEST_SFDU) & (heads[:, :6].view("S6")[:, 0] == self.marker.patterns[0])
        )
        return Signs(is_certain, nbytes=np.where(is_certain, length, 0).astype(np.int64) + LABEL_NBYTES)

    def classify(self, heads: Records, located: Located, previous_type: int | None) -> Classes:
        names = ["data_description_id", "format_code", "num_obs"]
        stored = _COMMON.decode(heads, [*names, "aggregation_chdo_type", "primary_chdo_type", "secondary_chdo_type"])
        code = stored["format_code"]
        step = _OBSERVATION_NBYTES[code]
        surplus = located.nbytes - _SHORTEST[code]
        more, rest = np.divmod(surplus, np.maximum(step, 1))
        fits = np.where(step > 0, (rest == 0) & (more >= 0) & (more < MOST_OBSERVATIONS), surplus == 0)
        is_decoded = fits & (stored["data_description_id"] == _DESCRIPTION_IDS[code])
        headers_hold = stored["secondary_chdo_type"] == _SECONDARY_TYPES[code]
        for name in ("aggregation_chdo_type", "primary_chdo_type"):
            headers_hold &= stored[name] == _COMMON.fields[name].constant
        fault = np.select([~is_decoded, ~headers_hold, (step > 0) & (stored["num_obs"] != more + 1)], [0, 1, 2])
        return Classes(np.where(is_decoded, code, len(DATA_TYPES)).astype(np.int16), fault.astype(np.int8))

    def describe(self, record_type: RecordType, heads: Records) -> Description:
        if record_type.name == UNDECODED:
            return Description(series={"nbytes": self.examine(heads).nbytes})
        data_type = BY_KEY[record_type.name]
        layout = data_type.layout()
        secondary = data_type.secondary
        names = {"station": secondary.station, "station_2": "dl_dss_id_2", "band": secondary.band}
        names |= {"spacecraft": "scft_id", "channel": "dl_chan_num", "nbytes": "sfdu_length"}
        stored = layout.decode(heads, [*TIME_TAG, *(name for name in names.values() if name in layout.fields)])
        series = {key: stored[name] for key, name in names.items() if name in stored}
        series["band"] = np.where(BANDS[series["band"]] == b"", 0, series["band"])
        series["nbytes"] = series["nbytes"].astype(np.int64) + LABEL_NBYTES
        return Description(fields.instants(stored, self._calendar), series)

    def structure(self, data: Records) -> tuple[int, str]:
        for name, pattern in _STRUCTURE.items():
            if match := pattern.match(data.data):
                return match.end(), name
        return 0, ""

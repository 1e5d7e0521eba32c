"""The records of an ODF, by TRK-2-18 of 1996 and later. Item numbers are that document's."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Self

from dsn2pds.records.exact import Joined
from dsn2pds.records.layout import Field, Layout, words

RECORD_NBYTES = 36
KNOWN_FORMAT_ID = 2
OLD_FORMAT_ID = 1
END_KEY = -1

VLBI, QUASAR_VLBI, NARROWBAND_VLBI = (1, 2, 3, 4, 5, 6), (3, 4, 6), (1, 2, 3, 4)
DOPPLER, PHASE, RANGE, TONE_RANGE = (11, 12, 13), (21, 22, 23), (36, 37), (41,)
ANGLES = tuple(range(51, 59))
ONE_WAY, TWO_WAY = (11, 21), (12, 22)
OBSERVABLE_UNITS = {
    data_type: unit
    for unit, data_types in (
        ("Hz", (1, 3, *DOPPLER)),
        ("cycle", (2, 4, *PHASE)),
        ("ns", (5, 6, *TONE_RANGE)),
        ("RU", RANGE),
        ("deg", ANGLES),
    )
    for data_type in data_types
}
BANDS = ("Ku", "S", "X", "Ka")

_NANO = "0.000000001"
_BAND_CODES = "1 S, 2 X, 3 Ka; 0 is Ku, or none"
_VARIES = "Its meaning depends on data_type."
_CLOCK = "in seconds from the file's reference time, at 86400 a day (UTC)"


def _seconds(name: str, what: str) -> Joined:
    parts = (
        Field(f"{name}_whole", 32, f"{what}, {_CLOCK}: the whole seconds.", unit="s"),
        Field(f"{name}_fraction", 32, f"{what}: the fraction of a second.", unit="s", scale=_NANO),
    )
    return Joined(f"{name}_seconds", parts, f"{what}, {_CLOCK}.", "s")


def _signed(name: str, description: str, unit: str | None) -> Joined:
    parts = (
        Field(f"{name}_whole", 32, f"Whole part. {description}", "signed", unit),
        Field(f"{name}_fraction", 32, f"The fraction to add to {name}_whole.", "signed", unit, _NANO),
    )
    return Joined(name, parts, description, unit)


HEADER = Layout(
    Field(
        "primary_key",
        32,
        "The group that begins here: 101 file label, 107 identifier, 109 orbit data, 2030 ramps, 2040 clock offsets, "
        "105 data summary, -1 end of file.",
        "signed",
    ),
    Field("secondary_key", 32, "The station, for a group of ramps; otherwise 0."),
    Field("logical_record_length", 32, "How many 36-byte records make one entry of the group; 0 at the end of file."),
    Field("group_start_packet", 32, "The place of this record in the file as it was written, from 0."),
    *words("spare", 5, 32, "Unused word {}; zero."),
)

FILE_LABEL = Layout(
    Field("system_id", 64, "The computer that wrote the file.", "text"),
    Field("program_id", 64, "The program that wrote the file.", "text"),
    Field("spacecraft", 32, "DSN number of the spacecraft."),
    Field("creation_date", 32, "When the file was written, as YYMMDD; some writers give YY as the year less 1900."),
    Field("creation_time", 32, "When the file was written, as HHMMSS."),
    Field("reference_date", 32, "The day from which time tags count, as YYYYMMDD; 0 stands for 19500101."),
    Field("reference_time", 32, "The time of day from which time tags count, as HHMMSS."),
)

IDENTIFIER = Layout(
    Field("identifier_1", 64, "The writer's caption for the time tags of the orbit data.", "text"),
    Field("identifier_2", 64, "The writer's caption for the observables.", "text"),
    Field("identifier_3", 160, "The writer's caption for the other items.", "text"),
)

# A label cannot declare other bytes as text, nor as one field of more than 64 bits.
ODD_IDENTIFIER = Layout(*IDENTIFIER.items[:2], *words("identifier_3_word", 5, 32, "Word {} of the third caption."))

TIME_TAG = Joined(
    "time_seconds",
    (
        Field("time_whole", 32, f"Item 1. Time tag, {_CLOCK}: the whole seconds.", unit="s"),
        Field("time_fraction", 10, "Item 2. Time tag: the fraction of a second.", unit="s", scale="0.001"),
    ),
    f"Items 1-2. Time tag, {_CLOCK}.",
    "s",
)
_DOPPLER_MEANING = (
    "Doppler (11-13), in Hz, is a reference frequency less the received one, averaged over the compression time, "
    "whose middle is the time tag. Its sign is such that it rises as the spacecraft recedes faster. The received sky "
    "frequency is M x reference_frequency - observable. For one-way Doppler (11), M goes by downlink_band: 1 for S, "
    "11/3 for X, 176/27 for Ku and 209/15 for Ka. For two- and three-way Doppler (12, 13), M is the turnaround ratio "
    "from exciter_band to downlink_band: S to S 240/221, S to X 880/221, S to Ka 3344/221, X to S 240/749, X to X "
    "880/749, X to Ka 3344/749. From Ka to Ka it differs between spacecraft; the PDS3 labels give 14/15. Where "
    "mode_flag is 0 the receiver was ramped, and the mean of the receiving station's ramps over the compression time "
    "takes the place of reference_frequency. Total-count phase (21-23) is Doppler summed over time, in cycles."
)
_RANGE_MEANING = (
    "Sequential range (36, 37) is the signal's round-trip delay in range units (RU), modulo 2**(6 + item 15). An RU "
    "is 2 cycles of an S-band uplink, or 2 x 749/221 cycles of an X-band one: about 0.94 ns. The station's calibrated "
    "delay and the spacecraft's delay have been subtracted, and the Z correction for the antenna's optics added. Tone "
    "range (41) is in ns, less the whole seconds in item 15."
)
_OTHER_MEANINGS = (
    "Wideband VLBI (5, 6) is the difference in a signal's delay to two stations, in ns. Narrowband VLBI is the "
    "difference in its phase, in cycles (2, 4), or in its frequency, in Hz (1, 3; some PDS3 labels say cycles). "
    "Angles (51-58) are the antenna's pointing, in degrees."
)
OBSERVABLE = _signed(
    "observable",
    f"Items 4-5 of TRK-2-18. The measurement. {_VARIES} {_DOPPLER_MEANING} {_RANGE_MEANING} {_OTHER_MEANINGS}",
    None,
)
REFERENCE_FREQUENCY = Joined(
    "reference_frequency",
    (
        Field("reference_frequency_high", 22, "Item 18. Reference frequency: high part.", unit="Hz", scale="16777.216"),
        Field("reference_frequency_low", 24, "Item 19. Reference frequency: low part.", unit="Hz", scale="0.001"),
    ),
    f"Items 18-19. {_VARIES} For one-way Doppler or phase, the spacecraft's nominal frequency, scaled to S band. For "
    "other ramped data the receiver's, and else the transmitter's, as an uplink frequency in exciter_band. That "
    "need not be uplink_band: a frequency at S band stands for 749/221 times as much at X band. It may "
    "change within a pass, and the Doppler observable then jumps. 0 for angles.",
    "Hz",
)
ORBIT_DATA = Layout(
    *TIME_TAG.parts,
    Field("downlink_delay", 22, "Item 3. Delay of the signal within the receiving station.", unit="ns"),
    *OBSERVABLE.parts,
    Field("format_id", 3, "Item 6. The layout of the record: 2 for this one, in use since April 1997."),
    Field("receiving_station", 7, "Item 7. DSN number of the receiving antenna; for VLBI, the first of the two."),
    Field("transmitting_station", 7, "Item 8. DSN number of the transmitting antenna; 0 where there is no uplink."),
    Field(
        "network",
        2,
        "Item 9. 0: the DSN, with a Block V exciter. 1: any other equipment, which may be a DSN antenna's too. 2: the "
        "orbiting VLBI subnet in the 1996 document, where the item describes the receiving station; the uplink "
        "subsystem (UPL) in that of 2008, where it describes the transmitting one.",
    ),
    Field(
        "data_type",
        6,
        "Item 10. 11, 12, 13: one-, two-, three-way Doppler. 21, 22, 23: one-, two-, three-way total-count phase. "
        "36, 37: sequential range (PRA, SRA). 41: tone range. 1, 2: narrowband VLBI of a spacecraft in Doppler and "
        "phase mode; 3, 4: the same of a quasar. 5, 6: wideband VLBI of a spacecraft, of a quasar. 51 azimuth, "
        "52 elevation, 53 hour angle, 54 declination; 55, 56: X and Y angle with +X east; 57, 58: with +X south.",
    ),
    Field("downlink_band", 2, f"Item 11. {_BAND_CODES} for angles."),
    Field("uplink_band", 2, f"Item 12. {_BAND_CODES} for angles and one-way data."),
    Field("exciter_band", 2, f"Item 13. Band of the exciter, or reference frequency: {_BAND_CODES} for angles."),
    Field("invalid", 1, "Item 14. 1 if the file's writer marked the measurement as bad, else 0."),
    Field(
        "channel_or_component",
        7,
        f"Item 15. {_VARIES} Doppler: the receiver channel, or 0. Sequential range: the last (lowest-frequency) "
        "component. Tone range: the whole seconds of the observable. VLBI: the second receiving station.",
    ),
    Field("spacecraft", 10, f"Item 16. {_VARIES} DSN number of the spacecraft, or for types 3, 4 and 6 the quasar."),
    Field(
        "mode_flag",
        1,
        f"Item 17. {_VARIES} Doppler, phase and range: 1 if the receiver is independent of the exciter, and so does "
        "not follow its ramps. Wideband VLBI: 0 if the observable is given modulo the modulus. Narrowband VLBI: the "
        "phase point indicator.",
    ),
    *REFERENCE_FREQUENCY.parts,
    Field(
        "uplink_offset_or_mode",
        20,
        f"Item 20. {_VARIES} Sequential range: seconds from the time tag to when the uplink coder was in phase. "
        "Narrowband VLBI: 100000 x (phase calibration flag - 1) + 10000 x channel. Wideband VLBI: 100000 x (channel "
        "sampling flag - 1) + 10000 x mode + the modulus in whole 0.1 ns. Doppler of the orbiting VLBI subnet: the "
        "train axis angle in 0.001 degree.",
        "signed",
    ),
    Field(
        "compression_or_component",
        22,
        f"Item 21. {_VARIES} Doppler, phase and narrowband VLBI: the compression time in 0.01 s. Sequential range: "
        "100000 x the first (highest-frequency) component + the seconds from the time tag to when the downlink coder "
        "was in phase. Wideband VLBI: the rest of the modulus, in 0.0000001 ns.",
    ),
    Field(
        "uplink_or_second_delay",
        22,
        f"Item 22. {_VARIES} Doppler, phase and range: delay of the signal within the transmitting station. VLBI: "
        "that within the second receiving station.",
        unit="ns",
    ),
)

START, END = _seconds("start", "Start"), _seconds("end", "End")
RATE = _signed("rate", "Rate of change of the frequency.", "Hz/s")
START_FREQUENCY = Joined(
    "start_frequency",
    (
        Field(
            "start_frequency_high", 22, "Frequency at the start: the whole gigahertz.", unit="Hz", scale="1000000000"
        ),
        Field("start_frequency_low", 32, "Frequency at the start: the whole hertz beyond those.", unit="Hz"),
        Field("start_frequency_fraction", 32, "Frequency at the start: the fraction.", unit="Hz", scale=_NANO),
    ),
    "Frequency at the start. From 1 GHz up, it and the rate are at sky level; below that they are an oscillator's.",
    "Hz",
)
RAMP = Layout(
    *START.parts,
    *RATE.parts,
    START_FREQUENCY.parts[0],
    Field("station", 10, "DSN number of the antenna whose frequency is ramped."),
    *START_FREQUENCY.parts[1:],
    *END.parts,
)

OFFSET = _signed("clock_offset", "The offset between the clocks of the two stations.", "s")
CLOCK_OFFSET = Layout(
    *START.parts,
    *OFFSET.parts,
    Field("primary_station", 32, "DSN number of the first antenna."),
    Field("secondary_station", 32, "DSN number of the second antenna."),
    Field("spare", 32, "Unused."),
    *END.parts,
)

FIRST, LAST = _seconds("first", "Time of the first sample"), _seconds("last", "Time of the last sample")
SUMMARY = Layout(
    *FIRST.parts,
    Field("station", 32, "DSN number of the receiving antenna."),
    Field("channel_or_network", 32, "The Doppler channel, or 0; the network if the orbit data's format id is not 2."),
    Field("band", 32, f"Downlink band: {_BAND_CODES} for angles."),
    Field("data_type", 32, "The data type, as in the orbit data."),
    Field("samples", 32, "How many orbit data records have this station, band and data type."),
    *LAST.parts,
)

RAW_WORDS = Layout(*words("word", 9, 32, "Word {} of the record, as an unsigned number; not interpreted."))
FILLER_BYTE = Layout(Field("filler", 8, "A byte with no meaning."))


class OdfKind(IntEnum):
    """What a record is."""

    UNREADABLE = 0
    GROUP_HEADERS = 1
    FILE_LABEL = 2
    IDENTIFIER = 3
    ORBIT_DATA = 4
    RAMPS = 5
    CLOCK_OFFSETS = 6
    DATA_SUMMARY = 7
    RAW_WORDS = 8
    FILLER = 9

    @property
    def key(self) -> str:
        """Its name in runs, and that of its table."""
        return self.name.lower()

    @classmethod
    def of_key(cls, key: str) -> Self:
        return cls[key.upper()]


@dataclass(frozen=True)
class Group:
    title: str
    layout: Layout
    primary_key: int | None = None


GROUPS = {
    OdfKind.FILE_LABEL: Group("file label", FILE_LABEL, 101),
    OdfKind.IDENTIFIER: Group("identifier", IDENTIFIER, 107),
    OdfKind.ORBIT_DATA: Group("orbit data", ORBIT_DATA, 109),
    OdfKind.RAMPS: Group("ramps", RAMP, 2030),
    OdfKind.CLOCK_OFFSETS: Group("clock offsets", CLOCK_OFFSET, 2040),
    OdfKind.DATA_SUMMARY: Group("data summary", SUMMARY, 105),
    OdfKind.RAW_WORDS: Group("raw words of an unknown layout", RAW_WORDS),
    OdfKind.GROUP_HEADERS: Group("group header", HEADER),
    OdfKind.FILLER: Group("filler after the end of file", RAW_WORDS),
}
KIND_OF_KEY = {group.primary_key: kind for kind, group in GROUPS.items() if group.primary_key}

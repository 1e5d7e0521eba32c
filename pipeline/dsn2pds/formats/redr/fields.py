"""The REDR field table ("REDR Formats", Table 1; the receiver 2 filter is byte 1616)."""

from dsn2pds.records.exact import Joined
from dsn2pds.records.layout import Field, Layout, Repeat, words

GOOD, BAD, FABRICATED = 0, 1, 2
SAMPLES_A_CONVERTER = 200
COUNT_ROLLOVER = 167_772_160
COUNTER_OFFSET_HZ = 40_000_000
SIMULATED = b"SIMU"
RECEIVER = {"S": (48, 300e6), "X": (176, 1100e6)}
"""By band: sky frequency = multiplier x POCA frequency + offset + recorded frequency."""


def _two_part(name: str, unit: str, what: str, more: str) -> Joined:
    high = Field(f"{name}_high", 24, f"{what}, high part: whole tens.", unit=unit, scale="10")
    low = Field(f"{name}_low", 24, f"{what}, low part: the rest, in millionths.", unit=unit, scale="0.000001")
    return Joined(name, (high, low), f"{what}. {more}", unit)


def _file_time(prefix: str, what: str) -> list[Field]:
    return [
        Field(f"{prefix}_year", 8, f"Last two digits of the year {what}."),
        Field(f"{prefix}_day", 16, f"Day of year {what}."),
        Field(f"{prefix}_hour", 8, f"Hour {what}."),
        Field(f"{prefix}_minute", 8, f"Minute {what}."),
        Field(f"{prefix}_second", 8, f"Second {what}."),
    ]


def _sample(name: str, description: str) -> tuple[Field, Field]:
    unused = Field(f"{name}_unused", 8, "Room for a longer sample; not used, and set to 0.")
    return Field(name, 8, description, "signed", "DN"), unused


COMMANDED_FREQUENCY = _two_part(
    "commanded_frequency",
    "Hz",
    "Frequency commanded of the Programmable Oscillator Control Assembly (POCA), which tuned the receiver",
    "It is the value at the start of the time tag's second; the POCA is swept continuously, so u seconds later it is "
    "this + u times sweep_rate. Sky frequency is 48 times that + 300 MHz + the recorded frequency at S band, and 176 "
    "times that + 1100 MHz + the recorded frequency at X band. Buffering delays POCA readings by 1 to 2 s against the "
    "time tags; no correction for buffer delays has been applied.",
)
SYNTHESIZER_COUNT = _two_part(
    "synthesizer_count",
    "cycle",
    "Phase of the synthesizer's output less 40 MHz",
    f"It is read once a second, and rolls over at {COUNT_ROLLOVER}.",
)
RAMP_START_FREQUENCY = _two_part(
    "ramp_start_frequency", "Hz", "POCA frequency when the recording began", "It stays the same through a run."
)
JOINED = (COMMANDED_FREQUENCY, SYNTHESIZER_COUNT, RAMP_START_FREQUENCY)

_SAMPLES = Repeat(
    "samples",
    SAMPLES_A_CONVERTER,
    "One sample from each of the four analog-to-digital (A/D) converters. The three X-band converters sample in turn.",
    (
        *_sample("s_sample", "S-band sample, from A/D converter 1."),
        *_sample("x_sample_1", "First X-band sample of three, from A/D converter 2."),
        *_sample("x_sample_2", "Second X-band sample of three, from A/D converter 3."),
        *_sample("x_sample_3", "Third X-band sample of three, from A/D converter 4."),
    ),
)

LAYOUT = Layout(
    Field("year", 8, "Last two digits of the year of the time tag (UTC, Earth receive time)."),
    Field("day", 16, "Day of year of the time tag."),
    Field("hour", 8, "Hour of the time tag."),
    Field("minute", 8, "Minute of the time tag."),
    Field("second", 16, "Second of the time tag.", unit="s", scale="0.01"),
    Field(
        "validity_flag",
        8,
        "0: good. 1: the time and status may be wrong. 2, with all samples 0: a replacement record, fabricated for "
        "the archive; it holds no data. 2, with other samples: the flag itself is doubtful.",
    ),
    Field("sample_rate", 32, "Samples a second from each A/D converter.", unit="Hz"),
    _SAMPLES,
    *(Field(f"ad{n}_receiver", 2, f"Receiver that A/D converter {n} sampled: 0 to 3 for 1 to 4.") for n in range(1, 5)),
    *(Field(f"receiver{n}_band", 2, f"Band of receiver {n}. 0: not used. 1: S. 2: X.") for n in range(1, 5)),
    *(
        Field(f"receiver{n}_filter", 8, f"Code of the filter of receiver {n}; its meaning is lost.")
        for n in range(1, 5)
    ),
    *COMMANDED_FREQUENCY.parts,
    *SYNTHESIZER_COUNT.parts,
    *RAMP_START_FREQUENCY.parts,
    Field("sweep_rate", 32, "Rate of change of the POCA frequency.", "signed", "Hz/s", "0.00001"),
    Field("poca_manual", 1, "POCA control. 1: manual. 0: computer."),
    Field("poca_ready", 1, "POCA control. 1: ready (expected). 0: not ready."),
    Field("synthesizer_power", 1, "Synthesizer power. 1: on (expected). 0: off."),
    Field("synthesizer_lock", 1, "Synthesizer lock. 1: in lock (expected). 0: out of lock."),
    Field("poca_limit_enable", 1, "POCA limit enable. 1: on. 0: off (expected)."),
    Field("poca_track", 1, "POCA track. 1: on (expected). 0: off."),
    Field("poca_acquisition", 1, "POCA acquisition. 1: on. 0: off (expected)."),
    Field("poca_sweep", 1, "POCA sweep. 1: on (expected). 0: off."),
    Field("time_offset", 24, "Delay through an A/D converter and its logic.", unit="ns"),
    Field("sample_size", 32, "Bits in a sample.", unit="bit", constant=8),
    *words("unused", 5, 32, "Unused word {}; set to 0.", constant=0),
    *_file_time("creation", "when the REDR was made from the station's tape"),
    Field("spacecraft", 8, "The DSN's number for the spacecraft."),
    Field("antenna", 8, "Number of the receiving DSN antenna (DSS)."),
    *_file_time("start", "near the start of the file (unreliable; seconds over 59 are common)"),
    *_file_time("stop", "near the end of the file (usually left at 0)"),
    Field("predict_set", 32, "Name of the predictions that tuned the receiver. SIMU marks a simulated record.", "text"),
)

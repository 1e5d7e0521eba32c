"""The RSC-11-6 field table."""

from dsn2pds.records.layout import Field, Layout, Repeat, words

SAMPLES_A_RECORD = 5000
SIMULATED = int.from_bytes(b"SIMU")
LENGTH_WORDS = 2528
REPLACEMENT_SAMPLE = 127
TAG_DIGITS = {"day": (100, 10, 1), "hour": (10, 1), "minute": (10, 1), "second": (10, 1)}
DIGIT_FIELDS = [
    Field(f"bcd_{part}_{weight}", 4, f"Time tag (UTC): the decimal digit for {weight}s of {part}s.")
    for part, weights in TAG_DIGITS.items()
    for weight in weights
]
TAG_FIELDS = [*(digit.name for digit in DIGIT_FIELDS), "microsecond"]
_UNUSED = "Not used, though not always 0."

LAYOUT = Layout(
    Field("time_tag_valid", 1, "1: the time tag may be used. 0: it may not."),
    Field("continuity", 1, "Record continuity flag."),
    Field("copy_error", 1, "1: an error was met in copying the source tape."),
    Field("sample_count_valid", 1, "1: sample_count may be used."),
    Field("tape_type", 4, "Code of the tape's type."),
    Field("tape_number", 8, "Number of the tape."),
    Field("tape_record", 16, "Number of the record on its tape. Gaps are found by it."),
    Field("record_length", 16, "Length of the record, in 16-bit words.", constant=LENGTH_WORDS),
    Field("spacecraft", 8, "The DSN's number for the spacecraft."),
    Field("source_station", 8, "Station where the tape was made, which need not be the receiving antenna."),
    Field("recorder_tape_number", 16, "Number of the tape on the original recorder."),
    *DIGIT_FIELDS,
    Field("microsecond", 20, "Time tag: microseconds of the second."),
    Field("input_selection", 3, "Code of the recorder's input."),
    *words("status", 5, 1, "Recorder status bit {}."),
    Field("unused_1", 11, _UNUSED),
    Field("reduction_rate_code", 5, "Code of the reduction rate. Sources disagree on its meaning."),
    Field("unused_2", 11, _UNUSED),
    Field("sampling_rate_code", 5, "Code of the channel's sampling rate. Sources disagree on its meaning."),
    Field("data_source", 1, "Source of the data in reduction."),
    Field("decimation_code", 3, "Code of the decimation ratio."),
    Field("pps_track", 1, "Track selected for the one-pulse-a-second signal."),
    Field("time_track", 1, "Track selected for time."),
    Field("channel", 2, "Channel selected for reduction."),
    Field("input_block_size", 24, "Size of the input block.", "signed"),
    Field("unused_3", 32, f"{_UNUSED} The text SIMU here marks a simulated record."),
    *(Field(f"unused_{n}", 32, _UNUSED) for n in (4, 5, 6)),
    *words("replacement_mark", 2, 8, "Mark {} of 2. Both are 1 in a replacement record, which holds no data."),
    Field("reduction_day", 9, "Day of year of the reduction."),
    Field("unused_7", 6, _UNUSED),
    Field("reduction_second", 17, "Second of day of the reduction.", unit="s"),
    Field("unused_8", 24, _UNUSED),
    Field("overflow", 1, "Input buffer overflow status."),
    Field("pps_sync", 1, "Synchronization status of the one-pulse-a-second signal."),
    Field("bit_slip", 1, "Bit slip status."),
    Field("spare", 2, "Spare bits."),
    Field("decimation_counter", 3, "Value of the decimation counter."),
    Field("sample_count", 32, "Sample count; see sample_count_valid."),
    Repeat("samples", SAMPLES_A_RECORD, "The samples, in time order.", (Field("sample", 8, "Sample.", unit="DN"),)),
)
HEADER_NBYTES = LAYOUT.start_bit["samples"] // 8
MARKS = ("replacement_mark_1", "replacement_mark_2")

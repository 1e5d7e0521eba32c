"""Field tables of tracking records in format 4 (from 1986), and in the earlier layout as far as it is known.

Bit positions of format 4 are those that atdf2ascii (A. K. Verma) reads. No real record has been checked against them.
"""

from dsn2pds.formats.tdf.items import WORD_BITS, Item, ItemLayout, raw_words, time_items

_IN_RANGE_RECORDS = {2: "light time", 4: "T1", 5: "T2", 6: "T3", 10: "highest ranging component"}


def first_item_of_count(count: int) -> int:
    return 31 if count == 1 else 38 + 2 * count


def _count(n: int) -> list[Item]:
    ranging = f" In range records: {_IN_RANGE_RECORDS[n]}." if n in _IN_RANGE_RECORDS else ""
    return [
        (first_item_of_count(n), "i36", f"count_{n}_high", f"Doppler count {n}, high part, in 1e4 cycles."),
        (first_item_of_count(n) + 1, "i36", f"count_{n}_low", f"Doppler count {n}, low part, in 0.001 cycle.{ranging}"),
    ]


def _unknown(first: int, packings: str) -> list[Item]:
    """Items of unknown meaning, archived by number. One wider than 64 bits is given as 36-bit words."""
    items = []
    for number, packing in enumerate(packings.split(), first):
        parts = int(packing[1:]) // WORD_BITS
        if parts < 2:
            items.append((number, packing, f"item_{number}", "Its meaning is not known."))
        else:
            meaning = "Word {} of {}; its meaning is not known."
            items += [(number, "i36", f"item_{number}_{n}", meaning.format(n, parts)) for n in range(1, parts + 1)]
    return items


def _opening(record_format: str) -> list[Item]:
    return [
        (1, "i36", "record_format", f"Record format{record_format}."),
        (2, "i36", "record_type", "Record type. 90: low rate. 91: high rate."),
        *time_items(3, "", "the time tag"),
        (8, "i28", "spacecraft", "The DSN's number for the spacecraft."),
        *_unknown(9, "i8"),
        (10, "i8", "station", "Number of the receiving DSN antenna (DSS)."),
        (11, "i8", "downlink_band", "Downlink band. 0: none. 1: S. 2: X."),
    ]


EARLY_LAYOUT = ItemLayout(_opening(", of a kind older than format 4"), *raw_words(6))

LAYOUT = ItemLayout(
    [
        *_opening(": 64"),
        (12, "i4", "data_type", "Data type. 1: high-rate Doppler. 2: low-rate Doppler. 5: range. 6: ramp."),
        (13, "i8", "ground_mode", "Ground mode."),
        (14, "i8", "range_type", "Range type."),
        *_unknown(15, "i8 i8"),
        (17, "i5", "doppler_bad", "Doppler quality. 0: good."),
        *_unknown(18, "i1 i1"),
        (20, "s4", "doppler_bias", "Doppler bias, in MHz."),
        *_unknown(21, "i1 i1 i3 i3 i1 i1 i2"),
        (28, "i3", "exciter_type", "Exciter type."),
        *_unknown(29, "i10"),
        (30, "i36", "sample_interval", "Sample interval, in 0.01 s."),
        *_count(1),
        (33, "i36", "range_high", "Range, high part, in 1e4 range units (RU)."),
        (34, "i36", "range_low", "Range, low part, in 0.001 RU."),
        (35, "i20", "lowest_component", "Lowest ranging component."),
        *_unknown(36, "i72 s16 i36 i36"),
        (40, "i36", "reference_frequency", "Doppler reference frequency, in 0.1 Hz."),
        *_unknown(41, "s36"),
        *(item for n in range(2, 11) for item in _count(n)),
        (60, "s36", "doppler_residual", "Doppler residual, in 0.001 Hz."),
        (61, "s36", "range_residual", "Range residual, in RU."),
        *_unknown(62, "s18 s18"),
        (64, "i3", "uplink_band", "Uplink band. 0, 1 and 7: S. 2: X."),
        *_unknown(65, "i3"),
        (66, "i2", "conscan_mode", "Conical scan mode."),
        *_unknown(67, "i1 i1"),
        (69, "i3", "channel", "Doppler channel."),
        *_unknown(70, "i1"),
        (71, "i4", "reference_receiver", "Doppler reference receiver."),
        *_unknown(72, "i4 i1 i1 i30"),
        (76, "i18", "slipped_cycles", "Cycles slipped during the count."),
        (77, "i18", "doppler_noise", "Doppler noise, in 0.001 Hz."),
        *_unknown(78, "s18 s36 i1 i1 i1 i1 i1"),
        (85, "i1", "range_bad", "Range quality. 0: good."),
        *_unknown(86, "i1 i1 i1 i1 i1 i1 i4 i1 i2 i2 i1 i1 i13 i24 s12 s36 s36 s36"),
        (104, "s22", "z_correction", "Z correction, in 0.01 ns."),
        (105, "i14", "spacecraft_delay", "Spacecraft delay, in ns."),
        (106, "i33", "range_noise", "Range or DRVID noise, in 0.01 RU."),
        *_unknown(107, "i1 i1 i1 s36"),
        (111, "i5", "ramp_controller", "Ramp controller."),
        (112, "s31", "ramp_rate", "In ramp records: ramp rate, in 1e-6 Hz/s."),
        (113, "i36", "ramp_frequency_high", "Frequency at the start of the ramp, high part, in 10 Hz."),
        (114, "i36", "ramp_frequency_low", "Frequency at the start of the ramp, low part, in 1e-6 Hz."),
        *_unknown(115, "i144"),
        (116, "i36", "transmitter_frequency", "Transmitter frequency, in 0.1 Hz."),
        *_unknown(117, "i144"),
    ]
)

"""The field table of a format 8 tracking record, in use from April 1997 (TRK-2-25, Table 3-3)."""

from dsn2pds.formats.tdf.items import Item, ItemLayout, reserved, time_items

DATA_TYPES = (
    "1: high-rate Doppler. 2: low-rate Doppler. 3: uplink phase. 4: DRVID. 5: range. 6: ramp. 7: mixed. "
    "8: Allan deviation or smoothed noise. 11 and 12: high- and low-rate downlink phase."
)
GROUND_MODES = "1 to 3: one- to three-way Doppler. 4: three-way coherent. 5 to 7: one- to three-way range."
BANDS = "0: none. 1: S. 2: X. 3: Ka."

# What the low part of counts 2 to 10 holds in a range record.
_IN_RANGE_RECORDS = {
    2: "round-trip light time in s",
    3: "end of acquisition in seconds of day",
    4: "integration time T1 in s",
    5: "integration time T2 in s",
    6: "integration time T3 in s",
    7: "reference correlation voltage in mV",
    8: "quadrature correlation voltage in mV",
    9: "carrier suppression in dB",
    10: "highest (first) ranging component",
}
# What the middle and low parts together hold in a record of data type 8.
_IN_NOISE_RECORDS = {
    2: "0.1 s Allan deviation (1e-17) or smoothed noise (1e-6)",
    3: "1 s Allan deviation (1e-17) or smoothed noise (1e-6)",
    4: "10 s Allan deviation (1e-17) or smoothed noise (1e-6)",
    5: "100 s Allan deviation (1e-17) or smoothed noise (1e-6)",
    6: "1000 s Allan deviation (1e-17) or 200 s smoothed noise (1e-6)",
    7: "600 s smoothed noise (1e-6)",
}
_CHANGES = (
    *("exciter frequency", "receiver loop lock", "receiver frequency", "transmitter on off", "station delay"),
    *("ramp rate or frequency", "ground mode", "ranging component", "sample year", "z correction"),
)


def first_item_of_count(count: int) -> int:
    return 30 if count == 1 else 40 + 3 * count


def _count(n: int) -> list[Item]:
    first, what = first_item_of_count(n), f"Doppler count or downlink phase {n}"
    noise = f" In data type 8: that part of the {_IN_NOISE_RECORDS[n]}." if n in _IN_NOISE_RECORDS else ""
    ranging = f" In data type 5: {_IN_RANGE_RECORDS[n]}." if n in _IN_RANGE_RECORDS else ""
    return [
        (first, "i24", f"count_{n}_high", f"{what}, high part, in 1e8 cycles."),
        (first + 1, "i24", f"count_{n}_middle", f"{what}, middle part, in 10 cycles.{noise}"),
        (first + 2, "i24", f"count_{n}_low", f"{what}, low part, in 1e-6 cycles.{ranging}{noise}"),
    ]


def _sign_bits(number: int) -> Item:
    return number, "i4", f"sign_bits_{number + 1}", f"Sign bits for item {number + 1}."


def _changed(number: int, what: str) -> Item:
    return number, "i1", f"{what.lower().replace(' ', '_')}_changed", f"Flag for a change of {what}."


LAYOUT = ItemLayout(
    [
        (1, "i32", "record_format", "Record format: 8."),
        reserved(2, 8),
        (3, "i32", "record_type", "Record type. 90: low rate. 91: high rate."),
        *time_items(4, "", "the time tag", minute_bits=8),
        reserved(9, 20),
        (10, "i10", "station", "Number of the receiving DSN antenna (DSS)."),
        (11, "i8", "downlink_band", f"Downlink band. {BANDS}"),
        (12, "i6", "data_type", f"Data type, which decides what many items mean. {DATA_TYPES}"),
        (13, "i4", "channel", "Doppler or phase channel number."),
        (14, "i4", "ground_mode", f"Ground mode. {GROUND_MODES}"),
        (15, "i16", "spacecraft", "The DSN's number for the spacecraft."),
        (16, "i8", "range_type", "Range type. With 1, range is in ns; otherwise in range units (RU)."),
        (17, "i8", "angles_type", "Type of the angles."),
        (18, "i8", "drvid_type", "Type of the DRVID (differenced range versus integrated Doppler)."),
        (19, "i1", "doppler_bad", "Doppler quality. 0: good."),
        (20, "s18", "doppler_bias", "Doppler bias in kHz; or the overflow of the counts, in 1e15 cycles."),
        (21, "i1", "angles_bad", "Quality indicator of the angles."),
        (22, "i1", "frequency_level", "Level of the frequencies. 0: oscillator. 1: sky."),
        (23, "i1", "simulation_synthesizer", "Indicator for the station's simulation synthesizer."),
        (24, "i1", "receiver_unlocked", "Receiver loop lock. 0: in lock."),
        (25, "i1", "transmitter_on_off", "Transmitter on/off indicator."),
        (26, "i6", "reference_receiver", "Type of the Doppler reference receiver."),
        (27, "i6", "exciter_type", "Source designation or exciter type."),
        (28, "i4", "no_process_flag", "No-process flag and its cause."),
        (29, "i32", "sample_interval", "Sample interval, in 0.01 s."),
        *_count(1),
        (33, "i24", "range_high", "Range, high part, in 1e8 RU (ns if item 16 is 1)."),
        (34, "i24", "range_middle", "Range, middle part, in 10 RU (ns if item 16 is 1)."),
        (35, "i24", "range_low", "Range, low part, in 1e-6 RU (ns if item 16 is 1)."),
        (36, "i8", "lowest_component", "Lowest (last) ranging component."),
        (37, "i28", "uplink_phase_1", "Uplink phase, part 1, in 2**40 cycles."),
        (38, "i24", "uplink_phase_2", "Uplink phase, part 2, in 2**16 cycles."),
        (39, "i24", "uplink_phase_3", "Uplink phase, part 3, in 2**-8 cycles."),
        (40, "i24", "uplink_phase_4", "Uplink phase, part 4, in 2**-32 cycles."),
        (41, "s24", "angle_1", "Azimuth, hour angle or X angle, in 0.001 degree."),
        (42, "s24", "angle_2", "Elevation, declination or Y angle, in 0.001 degree."),
        (43, "i32", "reference_frequency_high", "Doppler reference or receiver frequency, high part, in kHz."),
        (44, "i32", "reference_frequency_low", "Doppler reference or receiver frequency, low part, in 1e-6 Hz."),
        (45, "s32", "drvid", "DRVID, in 0.01 RU."),
        *(item for n in range(2, 11) for item in _count(n)),
        _sign_bits(73),
        (74, "s32", "doppler_residual", "Pseudo-residual of Doppler or downlink phase, in 0.001 Hz."),
        _sign_bits(75),
        (76, "s32", "range_residual", "Pseudo-residual of range, in 0.001 RU."),
        (77, "s18", "turnaround_numerator", "Numerator of the turnaround ratio; or angle 1 residual in 0.001 degree."),
        (78, "s18", "turnaround_denominator", "Denominator of that ratio; or angle 2 residual in 0.001 degree."),
        (79, "i8", "uplink_band", f"Exciter or uplink band, and input network or source. {BANDS}"),
        (80, "i4", "angle_mode", "Angle mode."),
        (81, "i2", "conscan_mode", "Conical scan mode."),
        (82, "i1", "angle_1_tolerance", "Tolerance flag of the angle 1 pseudo-residual."),
        (83, "i1", "angle_2_tolerance", "Tolerance flag of the angle 2 pseudo-residual."),
        (84, "i1", "doppler_residual_tolerance", "Tolerance flag of the Doppler or downlink phase pseudo-residual."),
        (85, "i1", "doppler_noise_tolerance", "Tolerance flag of the Doppler noise."),
        (86, "i8", "percent_used", "Percentage of data used for the Allan deviation; or the overflow of item 104."),
        (87, "i10", "slipped_cycles", "Cycles slipped during the count."),
        (88, "s18", "doppler_noise", "Doppler noise, in 0.001 Hz."),
        (89, "s18", "signal_strength", "Received signal strength, in 0.1 dBm (TRK-2-25 wrongly says 0.01)."),
        (90, "i24", "exciter_delay", "Station delay of the exciter, in ns."),
        (91, "i24", "receiver_delay", "Station delay of the receiver, in ns."),
        (92, "i1", "range_modulation", "Range modulation on/off."),
        (93, "i1", "prime_ranging_channel", "Prime ranging channel."),
        (94, "i1", "pipelining", "Pipelining on/off."),
        (95, "i1", "chopper", "Chopper frequency on/off."),
        (96, "i1", "range_bad", "Range quality. 0: good."),
        (97, "i1", "range_calibration_tolerance", "Tolerance flag of the range calibration."),
        (98, "i1", "range_configuration_changed", "Flag for a change of range configuration."),
        (99, "i1", "range_residual_tolerance", "Tolerance flag of the range pseudo-residual."),
        (100, "i1", "drvid_tolerance", "Tolerance flag of the pseudo-DRVID."),
        (101, "i4", "amplifier_or_ramp_type", "Amplifier type; in data type 6, ramp type."),
        (102, "i1", "transmitter_low_power", "Transmitter low power indicator."),
        (103, "i10", "power_or_ramp_number", "Transmitter power in kW; in data type 6, ramp number."),
        (104, "i24", "equipment_delay", "Delay of the ranging equipment, in 0.01 RU."),
        (105, "s12", "power_to_noise", "Ratio of range or DRVID power to noise, in 0.1 dB."),
        _sign_bits(106),
        (107, "s32", "average_residual", "Mean Doppler pseudo-residual in 0.001 Hz; or wedge angle in 0.001 degree."),
        _sign_bits(108),
        (109, "s32", "pseudo_drvid", "Pseudo-DRVID in 0.01 RU; or fractional frequency, middle part, in 1e-7."),
        _sign_bits(110),
        (111, "i32", "fractional_frequency_low", "Fractional frequency (delta f / f), low part, in 1e-14."),
        (112, "s22", "z_correction", "Z correction, in 0.01 ns."),
        (113, "i14", "spacecraft_delay", "Spacecraft delay, in ns."),
        (114, "i23", "range_noise", "Range or DRVID noise, in 0.01 RU."),
        (115, "i1", "drvid_bad", "Quality indicator of the DRVID; or status of the ranging assembly."),
        (116, "i1", "range_noise_tolerance", "Tolerance flag of the range or DRVID noise."),
        (117, "i1", "power_to_noise_tolerance", "Tolerance flag of the ratio of power to noise."),
        (118, "i10", "drvid_points", "Number of DRVID points after acquisition."),
        (119, "i8", "ramp_controller", "Ramp controller; in data type 8, the report's cause (3: smoothed noise)."),
        (120, "s32", "ramp_rate_high", "In data type 6: ramp rate, high part, in kHz/s."),
        (
            121,
            "s32",
            "ramp_rate_low_or_signal",
            "In data type 6: ramp rate, low part, in 1e-6 Hz/s. In types 1 and 2: received signal strength in 2**-12 "
            "dBm. In type 5: in-phase time offset of the transmitter's coder, in s.",
        ),
        _sign_bits(122),
        (123, "i32", "ramp_frequency_high", "Frequency at the start of the ramp, high part, in kHz."),
        _sign_bits(124),
        (125, "i32", "ramp_frequency_low", "Frequency at the start of the ramp, low part, in 1e-6 Hz."),
        *(_changed(126 + n, what) for n, what in enumerate(_CHANGES)),
        (136, "i1", "ramp_record_added", "Flag for a ramp record that was added."),
        *(_changed(137 + n, f"{what} quality") for n, what in enumerate(("Doppler", "range", "angles"))),
        (140, "i28", "transmitter_frequency_high", "Transmitter or exciter reference frequency, high part, in kHz."),
        (141, "i30", "transmitter_frequency_low", "Transmitter or exciter reference frequency, low part, in 1e-6 Hz."),
        *(reserved(number, 32) for number in range(142, 151)),
    ]
)

# Voyager 2 at Uranus, as recorded at Parkes. docs/declared-tapes.md explains each setting.
title: RSC-11-9P
description: The records name station 43, but the antenna was the one at Parkes, DSS-49.
fields: rsc119p.csv
byte_order: big
record_bytes: 4090

spacecraft: spacecraft_identifier
number: record_number
time:  # no year, so the config gives it
  day: day_of_year
  second: seconds_of_day
  valid: {time_and_status_validity: 1}

receivers:
  - samples: sample
    antenna: 49
    band: x
    polarization: r
    sample_rate: 4 * converter_sampling_rate

sums:
  cumulative_phase_counter_1:
    [cumulative_phase_counter_1_high_part, cumulative_phase_counter_1_mid_part, cumulative_phase_counter_1_low_part]
  cumulative_phase_counter_2:
    [cumulative_phase_counter_2_high_part, cumulative_phase_counter_2_mid_part, cumulative_phase_counter_2_low_part]

# Samples of 8 bits, and all four converters on one signal. Canberra's tapes have four signals.
requires: {conversion_flag: 0, signal_to_adc_1: 0, signal_to_adc_2: 0, signal_to_adc_3: 0, signal_to_adc_4: 0}

replacement:
  fill: 127
  mark: {replacement_mark: 1}

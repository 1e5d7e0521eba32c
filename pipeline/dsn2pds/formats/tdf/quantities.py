"""What the items of each data type mean, in physical units, for each layout."""

from dataclasses import dataclass, field, replace
from decimal import Decimal

from dsn2pds.formats.tdf import format4, format8, headers
from dsn2pds.formats.tdf.items import ItemLayout
from dsn2pds.records.exact import Joined
from dsn2pds.records.layout import Field

COUNTS_A_RECORD = 10
COUNTER_WRAP = 2**32
_MICRO = "0.000001"
_Quantity = Field | Joined
_DECIMAL_PARTS = ("100000000", "10", _MICRO)

_COUNT, _RANGE, _PHASE, _REFERENCE = (30, 31, 32), (33, 34, 35), (37, 38, 39, 40), (43, 44)
_RAMP, _TRANSMITTER = (123, 125), (140, 141)
SPARE_ITEMS = {
    **dict.fromkeys((1, 2, 11, 12), _RANGE + _PHASE + _RAMP),
    3: _COUNT + _RANGE + _RAMP,
    4: _COUNT + _RANGE + _PHASE + _REFERENCE + _RAMP + _TRANSMITTER,
    5: _COUNT + _PHASE + _RAMP + _TRANSMITTER,
    6: _COUNT + _RANGE + _PHASE + _REFERENCE + _TRANSMITTER,
    8: _COUNT + _RANGE + _PHASE + _REFERENCE + _RAMP + _TRANSMITTER,
}
"""By data type, the parts of values that have one meaning in every record, but no column in that type's table."""


@dataclass(frozen=True)
class Quantities:
    counts: list[Joined]
    doppler: list[_Quantity]
    range: list[_Quantity]
    ramps: list[_Quantity]
    more: dict[str, list[_Quantity]] = field(default_factory=dict)

    def of(self, topic: str) -> list[_Quantity]:
        spans = [each for each in self.ramps if each.name in ("station", "uplink_band", "start_frequency", "rate")]
        return {"doppler": self.doppler, "range": self.range, "ramps": self.ramps, "ramp_spans": spans, **self.more}[
            topic
        ]


def _joined(layout: ItemLayout, name: str, unit: str | None, description: str, scales: dict[int, str]) -> Joined:
    return Joined(name, tuple(layout.scaled(number, scale) for number, scale in scales.items()), description, unit)


def _as_stored(layout: ItemLayout, names: str) -> list[Field]:
    return [layout.fields[name] for name in names.split()]


def _counts(layout: ItemLayout, first_items: list[int], scales: tuple[str, ...]) -> list[Joined]:
    description = "Cumulative Doppler count, bias included. The counter wraps at 2**32 cycles."
    return [_joined(layout, "count", "cycle", description, dict(enumerate(scales, first))) for first in first_items]


_AT_THREE_ANTENNAS = (
    "at DSS-15, 45 and 65, unless reference_receiver is 5 in the row of the same record_number in the table of items"
)
_MEANINGS = {
    "sample_interval": ("s", "Time between records."),
    "doppler_bias": ("Hz", "Bias that the station added to the Doppler shift before counting."),
    "reference_frequency": (
        "Hz",
        "Doppler reference or receiver frequency. A value f near 22 MHz is an oscillator's, and stands for an uplink "
        "of 96 x f at S band, or 32 x f + 6.5 GHz at X band. But for an X-band uplink "
        f"{_AT_THREE_ANTENNAS}, first replace f by 4.68125 x f - 81.4125 MHz.",
    ),
    "transmitter_frequency": ("Hz", "Transmitter or exciter reference frequency."),
    "doppler_residual": ("Hz", "The record's Doppler less the station's prediction."),
    "doppler_noise": ("Hz", "The record's Doppler noise."),
    "signal_strength": ("dBm", "The record's received signal strength."),
    "fine_signal_strength": ("dBm", "The same, from the item that holds it in 2**-12 dBm."),
    "exciter_delay": ("ns", "Station delay of the exciter."),
    "receiver_delay": ("ns", "Station delay of the receiver."),
    "range": (
        "RU",
        "Range, ambiguous by the period of the lowest component. RU is the DSN's range unit: 2 cycles of an S-band "
        f"uplink, or 2 x 749/221 cycles of an X-band one. But {_AT_THREE_ANTENNAS}, it is 75/11 cycles of an X-band "
        "uplink.",
    ),
    "range_residual": ("RU", "Range less the station's prediction."),
    "range_noise": ("RU", "Range noise."),
    "highest_component": (None, "Highest (first) ranging component."),
    "light_time": ("s", "Round-trip light time."),
    "acquisition_end": ("s", "Second of day at which the acquisition ended."),
    "t1": ("s", "Integration time T1."),
    "t2": ("s", "Integration time T2."),
    "t3": ("s", "Integration time T3."),
    "carrier_suppression": ("dB", "Carrier suppression."),
    "coder_offset": ("s", "In-phase time offset of the transmitter's coder."),
    "equipment_delay": ("RU", "Delay of the ranging equipment; see equipment_delay_overflow."),
    "equipment_delay_overflow": (None, "Overflow of equipment_delay, as stored; it is not added in."),
    "power_to_noise": ("dB", "Ratio of ranging power to noise."),
    "z_correction": ("ns", "Z correction."),
    "spacecraft_delay": ("ns", "Delay in the spacecraft."),
    "start_frequency": ("Hz", "Frequency at the start of the ramp."),
    "rate": ("Hz/s", "Rate of change of frequency during the ramp."),
    "ramp_type": (None, "Ramp type."),
    "ramp_number": (None, "Ramp number."),
    "uplink_phase": ("cycle", "Phase of the uplink, exact to its last bit of 2**-32 cycle."),
    "phase_overflow": (None, "Overflow of the phase in 1e15 cycles, as stored; it is not added in."),
    "drvid": ("RU", "Differenced range versus integrated Doppler (DRVID)."),
    "pseudo_drvid": ("RU", "Pseudo-DRVID."),
    "drvid_noise": ("RU", "DRVID noise."),
}


def _physical(layout: ItemLayout, **scales: dict[int, str]) -> list[Joined]:
    """Each keyword is a quantity, and gives the scale of each item that is a part of it."""
    return [_joined(layout, name, *_MEANINGS[name], parts) for name, parts in scales.items()]


_DOPPLER_ONLY = ("doppler_bias", "fine_signal_strength")


def _format8() -> Quantities:
    layout, parts = format8.LAYOUT, _DECIMAL_PARTS
    link = _as_stored(layout, "spacecraft station downlink_band uplink_band ground_mode frequency_level")
    link_physical = _physical(
        layout, reference_frequency={43: "1000", 44: _MICRO}, exciter_delay={90: "1"}, receiver_delay={91: "1"}
    )
    turnaround = _as_stored(layout, "turnaround_numerator turnaround_denominator")
    doppler = _physical(
        layout,
        sample_interval={29: "0.01"},
        doppler_bias={20: "1000"},
        doppler_residual={74: "0.001"},
        doppler_noise={88: "0.001"},
        signal_strength={89: "0.1"},
        fine_signal_strength={121: "0.000244140625"},
        transmitter_frequency={140: "1000", 141: _MICRO},
    )
    ranging = _physical(
        layout,
        range=dict(enumerate(parts, 33)),
        range_residual={76: "0.001"},
        range_noise={114: "0.01"},
        highest_component={72: "1"},
        light_time={48: "1"},
        acquisition_end={51: "1"},
        t1={54: "1"},
        t2={57: "1"},
        t3={60: "1"},
        carrier_suppression={69: "1"},
        coder_offset={121: "1"},
        equipment_delay={104: "0.01"},
        equipment_delay_overflow={86: "1"},
        power_to_noise={105: "0.1"},
        z_correction={112: "0.01"},
        spacecraft_delay={113: "1"},
    )
    # No one unit holds for the column.
    either = f"{ranging[0].description} It is in ns where range_type is 1, and in RU elsewhere."
    ranging[0] = replace(ranging[0], unit=None, description=either)
    ramps = _physical(
        layout,
        start_frequency={123: "1000", 125: _MICRO},
        rate={120: "1000", 121: _MICRO},
        ramp_type={101: "1"},
        ramp_number={103: "1"},
    )
    quality = _as_stored(layout, "data_type channel doppler_bad receiver_unlocked slipped_cycles")
    counts = _counts(layout, [format8.first_item_of_count(n + 1) for n in range(COUNTS_A_RECORD)], parts)
    of_doppler: list[_Quantity] = [*link, *doppler, *link_physical, *turnaround, *quality]
    return Quantities(
        counts,
        of_doppler,
        [*link, *ranging, *_as_stored(layout, "range_type lowest_component range_bad"), *link_physical, *turnaround],
        [*_as_stored(layout, "spacecraft station uplink_band frequency_level ramp_controller"), *ramps],
        _more(counts, {each.name: each for each in (*of_doppler, *ranging, *ramps)}, of_doppler),
    )


def _more(counts: list[Joined], known: dict[str, _Quantity], doppler: list[_Quantity]) -> dict[str, list[_Quantity]]:
    """The topics that only format 8 has (notes B and C, and appendix B, of the PDS note on unpacking a TDF)."""
    layout = format8.LAYOUT
    link = _as_stored(layout, "spacecraft station downlink_band uplink_band ground_mode data_type")
    binary_parts = {item: f"{Decimal(2.0**power):f}" for item, power in zip(_PHASE, (40, 16, -8, -32), strict=True)}
    uplink_phase, overflow = _physical(layout, uplink_phase=binary_parts, phase_overflow={20: "1"})
    frequencies = [known[name] for name in ("frequency_level", "reference_frequency", "transmitter_frequency")]
    numbered = [
        replace(count, name=f"count_{n}", description=f"Doppler count or downlink phase {n}.")
        for n, count in enumerate(counts, 1)
    ]
    unambiguous = [known["range"], *_as_stored(layout, "range_type"), uplink_phase, *frequencies]
    unambiguous.append(replace(known["start_frequency"], name="ramp_start_frequency"))
    fractional = _joined(
        layout,
        "fractional_frequency",
        None,
        "Delta f / f: item 109 in 1e-7, plus item 111 in 1e-14, which is negative where its sign bits are set.",
        {109: "0.0000001", 111: "0.00000000000001"},
    )
    report = [*link, known["sample_interval"], *_as_stored(layout, "channel percent_used ramp_controller")]
    drvid = _physical(
        layout, drvid={45: "0.01"}, pseudo_drvid={109: "0.01"}, drvid_noise={114: "0.01"}, power_to_noise={105: "0.1"}
    )
    return {
        "downlink_phase": [overflow, *(each for each in doppler if each.name not in _DOPPLER_ONLY)],
        "uplink_phase": [uplink_phase, *link, *frequencies, known["exciter_delay"]],
        "drvid": [*drvid, *link, *_as_stored(layout, "drvid_type drvid_bad drvid_points")],
        "smoothed_noise": [*_over_times("noise", "Smoothed noise", 6, ("0.1", 1, 10, 100, 200, 600)), *report],
        "allan_deviation": [*_over_times("deviation", "Allan deviation", 17, ("0.1", 1, 10, 100, 1000)), *report],
        "mixed": [*link, *numbered, *unambiguous, replace(known["rate"], name="ramp_rate"), fractional],
        "fractional_frequency": [fractional, *link],
        "other_values": [*link, numbered[0], *unambiguous],
    }


def _over_times(name: str, title: str, decimals: int, seconds: tuple[str | int, ...]) -> list[Joined]:
    """Data type 8 keeps these in the middle and low parts of counts 2 and on."""
    low, middle = (f"{Decimal(10) ** power:f}" for power in (-decimals, 7 - decimals))
    return [
        _joined(
            format8.LAYOUT,
            f"{name}_{span}s".replace(".", "_"),
            None,
            f"{title} over {span} s.",
            {format8.first_item_of_count(count) + 1: middle, format8.first_item_of_count(count) + 2: low},
        )
        for count, span in enumerate(seconds, 2)
    ]


def _format4() -> Quantities:
    layout, parts = format4.LAYOUT, ("10000", "0.001")
    link = _as_stored(layout, "spacecraft station downlink_band uplink_band ground_mode")
    frequencies = _physical(layout, reference_frequency={40: "0.1"}, transmitter_frequency={116: "0.1"})
    doppler = _physical(
        layout,
        sample_interval={30: "0.01"},
        doppler_bias={20: "1000000"},
        doppler_residual={60: "0.001"},
        doppler_noise={77: "0.001"},
    )
    ranging = _physical(
        layout,
        range=dict(enumerate(parts, 33)),
        range_residual={61: "1"},
        range_noise={106: "0.01"},
        highest_component={59: "1"},
        light_time={43: "1"},
        t1={47: "1"},
        t2={49: "1"},
        t3={51: "1"},
        z_correction={104: "0.01"},
        spacecraft_delay={105: "1"},
    )
    ramps = _physical(layout, start_frequency={113: "10", 114: _MICRO}, rate={112: _MICRO})
    return Quantities(
        _counts(layout, [format4.first_item_of_count(n + 1) for n in range(COUNTS_A_RECORD)], parts),
        [*link, *doppler, *frequencies, *_as_stored(layout, "data_type channel doppler_bad slipped_cycles")],
        [*link, *ranging, *_as_stored(layout, "range_type lowest_component range_bad"), *frequencies],
        [*_as_stored(layout, "spacecraft station uplink_band ramp_controller"), *ramps],
    )


QUANTITIES = {"format8": _format8(), "format4": _format4()}
TRANSPONDER_FREQUENCY = _joined(
    headers.TRANSPONDER, "transponder_frequency", "Hz", "Spacecraft transponder frequency.", {21: "10000", 23: "0.001"}
)

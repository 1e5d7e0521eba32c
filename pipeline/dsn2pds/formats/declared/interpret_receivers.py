"""Interpreting a declaration's `receivers`: the fields that hold each one's samples, its rate and its tuning."""

from fractions import Fraction

from dsn2pds.formats.declared import marks
from dsn2pds.formats.declared.field_table import FieldRow
from dsn2pds.formats.declared.formulas import read_terms
from dsn2pds.formats.declared.given import FromSetting, Given
from dsn2pds.formats.declared.lookup import FieldLookup, is_left_to_the_config
from dsn2pds.formats.declared.model import ReceiverSection, SampleSection
from dsn2pds.formats.declared.receivers import DeclaredReceiver
from dsn2pds.formats.declared.record_layout import group_of, name_in_turn
from dsn2pds.formats.declared.sample_bits import MOST_SAMPLE_BITS, SampleFields
from dsn2pds.formats.declared.tuning import DeclaredTuning
from dsn2pds.user_input.problems import dotted
from dsn2pds.user_input.yaml_source import Location

_HZ_OF_UNIT = {"": 1, "hz": 1, "khz": 10**3, "mhz": 10**6, "ghz": 10**9}


def read_receivers(forms: list[ReceiverSection], fields: FieldLookup) -> list[DeclaredReceiver]:
    """The receivers. Every repeated field must belong to one or be spare, so that no sample is left out unnoticed."""
    receivers = [
        _read_receiver(form, ("receivers", index), f"_{index + 1}" if len(forms) > 1 else "", fields)
        for index, form in enumerate(forms)
    ]
    with fields.at("receivers"):
        for name, row in fields.rows.items():
            if row.repeat > 1 and not row.is_spare and name not in fields.roles:
                raise ValueError(f"none takes the repeated field {name}. Add it to one, or give it the type spare.")
        marked = marks.marked_receiver(receivers)
        if marked.samples_a_record < (least := marks.marked_samples(marked)):
            raise ValueError(f"one of them needs at least {least} samples a record")
    return receivers


def _read_receiver(form: ReceiverSection, place: Location, suffix: str, fields: FieldLookup) -> DeclaredReceiver:
    """One receiver. `suffix` ends the names of its settings in a config, as in band_2."""
    with fields.at(*place, "samples"):
        high = _sample_fields([each.high for each in form.samples], place, fields)
        low = _low_parts(form.samples, high, place, fields)
    return DeclaredReceiver(
        high,
        low,
        turns_a_record=high.count // len(form.samples),
        antenna=fields.given("antenna", form.antenna, (*place, "antenna"), suffix),
        band=fields.given("band", form.band, (*place, "band"), suffix),
        polarization=fields.given("polarization", form.polarization, (*place, "polarization"), suffix),
        tuning=_read_tuning(form.tuning, (*place, "tuning"), fields) if form.tuning else None,
    )


def _take_sample_row(name: str, place: Location, fields: FieldLookup) -> FieldRow:
    """The row of a field of samples, which then belongs to the receiver at `place`."""
    row = fields.row(name)
    field = row.field
    if row.repeat == 1 or row.is_spare:
        raise ValueError(f"{field.name} is spare or not repeated. Give the number of samples under `repeat`.")
    if field.bits > MOST_SAMPLE_BITS or field.kind not in ("signed", "unsigned") or field.scale != "1":
        raise ValueError(f"{field.name} must be signed or unsigned, of 1 to {MOST_SAMPLE_BITS} bits, and with no scale")
    if field.name in fields.roles:
        raise ValueError(f"{field.name} is already taken by {dotted(fields.roles[field.name])}")
    fields.roles[field.name] = place
    return row


def _sample_fields(names: list[str], place: Location, fields: FieldLookup) -> SampleFields:
    """The named fields as the layout has them. They must be of one type, and interleaved."""
    rows = [_take_sample_row(name, place, fields) for name in names]
    groups = {group_of(fields.layout, row) for row in rows}
    if len(groups) > 1 or len({row.field.limits for row in rows}) > 1:
        raise ValueError("a receiver's fields must be interleaved with one another, and alike in type and bits")
    group = groups.pop()
    members = {field.name: field for field in group.fields}
    turns = rows[0].repeat // group.count
    in_time_order = (name_in_turn(row.field.name, turn, turns) for turn in range(turns) for row in rows)
    return SampleFields(group, tuple(members[name] for name in in_time_order))


def _low_parts(
    entries: list[SampleSection], high: SampleFields, place: Location, fields: FieldLookup
) -> SampleFields | None:
    """The fields with the low bits of a receiver's samples; None if each sample is one field."""
    names = [each.low for each in entries if each.low]
    if not names:
        return None
    if len(names) < len(entries):
        raise ValueError("either all of a receiver's samples are in two parts, or none is")
    low = _sample_fields(names, place, fields)
    if low.is_signed:
        raise ValueError(f"{names[0]} is a low part, so it must be unsigned; the high part has the sign")
    if low.count != high.count:
        raise ValueError("the high and the low parts need the same repeat")
    if high.bits + low.bits > MOST_SAMPLE_BITS:
        raise ValueError(f"the two parts have {high.bits + low.bits} bits, and a sample has at most {MOST_SAMPLE_BITS}")
    return low


def _read_tuning(text: str, place: Location, fields: FieldLookup) -> DeclaredTuning:
    """A receiver's tuning, from a sum such as `48 * poca + 300 MHz`."""
    terms = []
    offset_hz = Fraction(0)
    with fields.at(*place):
        for term in read_terms(text):
            if term.field_name:
                terms.append((term.number, fields.quantity(term.field_name, place)))
            elif term.unit in _HZ_OF_UNIT:
                offset_hz += term.number * _HZ_OF_UNIT[term.unit]
            else:
                raise ValueError(f"{term.unit!r} is not Hz, kHz, MHz or GHz; a field needs a *, as in 48 * poca")
    return DeclaredTuning(tuple(terms), offset_hz)


def read_rates(
    forms: list[ReceiverSection], receivers: list[DeclaredReceiver], fields: FieldLookup
) -> list[tuple[Given, int]]:
    """The sample rates that are given, each with its receiver's samples a record.

    All receivers fill a record in the same time, so one rate gives the others. If none is given, the config must give
    the first receiver's.
    """
    with_rate = [index for index, form in enumerate(forms) if not is_left_to_the_config(form.sample_rate)]
    rates: list[tuple[Given, int]] = []
    for index in with_rate or [0]:
        place = ("receivers", index, "sample_rate")
        count = receivers[index].samples_a_record
        rate = fields.given("sample_rate", forms[index].sample_rate, place)
        if rates and isinstance(rate, FromSetting):
            # A config has one `sample_rate`, which stands for the first that is given.
            fields.settings.pop()
            first_rate, first_count = rates[0]
            if isinstance(first_rate, FromSetting):
                with fields.at(*place):
                    if rate.default * first_count != first_rate.default * count:
                        raise ValueError(
                            f"{count} samples at {rate.default} a second do not last as long as receiver "
                            f"{with_rate[0] + 1}'s {first_count} at {first_rate.default}, but they share a record"
                        )
                continue
        rates.append((rate, count))
    return rates

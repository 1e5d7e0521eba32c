"""Interpreting a declaration's `receivers`: which fields hold each one's samples, and how fast they were taken."""

from dsn2pds.formats.declared.field_table import FieldRow
from dsn2pds.formats.declared.given import FromSetting, Given
from dsn2pds.formats.declared.lookup import FieldLookup, is_left_to_the_config
from dsn2pds.formats.declared.meaning import LEAST_SAMPLES
from dsn2pds.formats.declared.model import ReceiverSection
from dsn2pds.formats.declared.receivers import DeclaredReceiver
from dsn2pds.records.layout import Field, Repeat
from dsn2pds.user_input.problems import dotted
from dsn2pds.user_input.yaml_source import Location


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
        if max(each.samples_a_record for each in receivers) < LEAST_SAMPLES:
            raise ValueError(f"one of them needs at least {LEAST_SAMPLES} samples a record")
    return receivers


def _read_receiver(form: ReceiverSection, place: Location, suffix: str, fields: FieldLookup) -> DeclaredReceiver:
    """One receiver. `suffix` ends the names of its settings in a config, as in band_2."""
    with fields.at(*place, "samples"):
        rows = [_take_sample_row(name, place, fields) for name in form.samples]
        sample_fields = _in_one_group(rows, fields)
    return DeclaredReceiver(
        sample_fields,
        samples_a_record=rows[0].repeat * len(rows),
        antenna=fields.given("antenna", form.antenna, (*place, "antenna"), suffix),
        band=fields.given("band", form.band, (*place, "band"), suffix),
        polarization=fields.given("polarization", form.polarization, (*place, "polarization"), suffix),
    )


def _take_sample_row(name: str, place: Location, fields: FieldLookup) -> FieldRow:
    """The row of a field of samples, which then belongs to the receiver at `place`."""
    row = fields.row(name)
    field = row.field
    if row.repeat == 1 or row.is_spare:
        raise ValueError(f"{field.name} is spare or not repeated. Give the number of samples under `repeat`.")
    if field.bits not in (8, 16) or field.kind not in ("signed", "unsigned") or field.scale != "1":
        raise ValueError(f"{field.name} must be signed or unsigned, of 8 or 16 bits, and with no scale")
    if field.name in fields.roles:
        raise ValueError(f"{field.name} is already taken by {dotted(fields.roles[field.name])}")
    fields.roles[field.name] = place
    return row


def _in_one_group(rows: list[FieldRow], fields: FieldLookup) -> tuple[Field, ...]:
    """The rows' fields as the layout has them. They must be of one type, and interleaved."""
    names = [row.field.name for row in rows]
    are_alike = len({row.field.limits for row in rows}) == 1
    for item in fields.layout.items:
        members = {field.name: field for field in item.fields} if isinstance(item, Repeat) else {}
        if are_alike and members.keys() >= set(names):
            return tuple(members[name] for name in names)
    raise ValueError("a receiver's fields must be interleaved with one another, and alike in type and bits")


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

"""Checking a declaration's settings against its field table, to give their `Meaning`.

The time and the counter are in interpret_time.py, and the receivers in interpret_receivers.py.
"""

from dsn2pds.formats.declared import cells
from dsn2pds.formats.declared.clock import RecordClock
from dsn2pds.formats.declared.interpret_receivers import read_rates, read_receivers
from dsn2pds.formats.declared.interpret_time import read_clock, read_counter, read_first_sample
from dsn2pds.formats.declared.lookup import FieldLookup
from dsn2pds.formats.declared.meaning import Meaning, ReplacementForm
from dsn2pds.formats.declared.model import DeclarationForm, ReplacementSection
from dsn2pds.formats.declared.receivers import DeclaredReceiver
from dsn2pds.records.exact import Joined
from dsn2pds.records.layout import Field
from dsn2pds.user_input.problems import dotted

LONGEST_HEADER_NBYTES = 1 << 20
"""A file's format is told by its first two megabytes, which must hold some records too."""


def interpret(form: DeclarationForm, fields: FieldLookup) -> Meaning:
    """What the settings say of the fields. The first setting that makes no sense is refused with its line."""
    _check_the_record(form, fields)
    for name, parts in form.sums.items():
        joined = _read_sum(name, parts, fields)
        fields.sums[joined.name] = joined
    clock = read_clock(form.time, fields)
    spacecraft = fields.given("spacecraft", form.spacecraft, ("spacecraft",))
    counter = read_counter(form.number, clock, fields)
    receivers = read_receivers(form.receivers, fields)
    rates = read_rates(form.receivers, receivers, fields)
    first_sample = read_first_sample(form.time.first_sample_offset, receivers, fields)
    required = fields.values(form.requires, "requires")
    # This comes last, as a replacement's mark may be in no field that has another use.
    replacement = _read_replacement(form.replacement, receivers, clock, fields) if form.replacement else None
    return Meaning(
        title=form.title,
        description=" ".join((form.description or "").split()),
        layout=fields.layout,
        header_nbytes=_read_header_length(form.header_bytes, fields),
        shown=_shown_fields(fields),
        sums=list(fields.sums.values()),
        spacecraft=spacecraft,
        counter=counter,
        clock=clock,
        first_sample=first_sample,
        receivers=receivers,
        rates=rates,
        required=required,
        replacement=replacement,
        settings=fields.settings,
    )


def _check_the_record(form: DeclarationForm, fields: FieldLookup) -> None:
    """Refuse a record that has another length than `record_bytes`, or no constant by which to find it."""
    layout = fields.layout
    with fields.at("record_bytes"):
        if cells.whole_number(form.record_bytes) != layout.nbytes:
            raise ValueError(
                f"is {form.record_bytes}, but the fields end after {layout.nbytes} bytes. Declare every bit."
            )
    with fields.at("fields"):
        if not layout.constants:
            raise ValueError(
                "no field has a constant, so a record cannot be told from other bytes. Give one to a sync word, "
                "a record length, the spacecraft's number or any other field that never changes."
            )


def _read_header_length(text: str, fields: FieldLookup) -> int:
    """The value of `header_bytes`."""
    with fields.at("header_bytes"):
        nbytes = cells.whole_number(text)
        if not 0 <= nbytes <= LONGEST_HEADER_NBYTES:
            raise ValueError(f"must be from 0 to {LONGEST_HEADER_NBYTES:,}")
    return nbytes


def _read_sum(given_name: str, part_names: list[str], fields: FieldLookup) -> Joined:
    """An entry of `sums`: a number that the record holds in several parts."""
    with fields.at("sums", given_name):
        name = cells.field_name(given_name)
        parts = tuple(map(fields.field, part_names))
        if name in fields.rows or name in fields.sums:
            raise ValueError("is the name of a field already; choose another")
        all_parts = [*(part for each in fields.sums.values() for part in each.parts), *parts]
        is_used_twice = len(set(all_parts)) < len(all_parts)
        if not parts or not all(part.is_integer for part in parts) or is_used_twice:
            raise ValueError("needs whole-number fields, and each may be in one sum only, once")
        units = {part.unit for part in parts} - {None}
        if len(units) > 1:
            raise ValueError("its parts have different units; give them one, and scales to match")
    return Joined(name, parts, "The sum of its parts, each times its scale.", next(iter(units), None))


def _shown_fields(fields: FieldLookup) -> list[Field]:
    """The fields of the table of headers: all but the samples, and spare ones that no setting uses."""
    return [
        field
        for name, field in fields.layout.fields.items()
        if name in fields.rows and (not fields.rows[name].is_spare or name in fields.roles)
    ]


def _read_replacement(
    form: ReplacementSection, receivers: list[DeclaredReceiver], clock: RecordClock, fields: FieldLookup
) -> ReplacementForm:
    """The values that flag a replacement record, and the value of its samples."""
    mark = fields.values(form.mark, "replacement", "mark")
    for name, value in mark.items():
        with fields.at("replacement", "mark", name):
            _check_mark(name, value, clock, fields)
        fields.roles[name] = ("replacement", "mark")
    with fields.at("replacement", "fill"):
        fills = {cells.stored_value(each.sample, form.fill) for each in receivers}
        if len(fills) > 1:
            raise ValueError("means different values to different receivers; write it in decimal")
    return ReplacementForm(mark, int(fills.pop()))


def _check_mark(name: str, value: int | bytes, clock: RecordClock, fields: FieldLookup) -> None:
    """Refuse a mark that would spoil a field's other use, or that real records have."""
    if name in fields.roles or name in fields.layout.constants:
        role = dotted(fields.roles[name]) if name in fields.roles else "its constant"
        raise ValueError(f"{name} is needed for {role}, so it cannot mark a replacement; use a spare field")
    if clock.valid.get(name) == value:
        raise ValueError("is what every record with a valid time has, so it cannot mark a replacement")

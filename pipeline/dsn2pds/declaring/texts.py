"""The text of a drafted field table, and of its YAML. Each line of the YAML that is a guess is marked."""

import csv
import io
import json
import textwrap
from collections.abc import Iterator, Mapping

from dsn2pds.declaring.evidence import FirstRecords
from dsn2pds.declaring.guesses import Guesses, ReceiverGuess
from dsn2pds.declaring.rows import DraftTable
from dsn2pds.declaring.time_guess import TimeGuess
from dsn2pds.formats.declared.declaration import UNCONFIRMED
from dsn2pds.formats.declared.field_table import LONGEST_DESCRIPTION, LONGEST_UNIT
from dsn2pds.formats.declared.model import LONGEST_TITLE
from dsn2pds.wording import counted, printable, terminal_line

_HEADINGS = ("name", "bit_offset", "bits", "type", "repeat", "scale", "unit", "constant", "description")
_COMMENT_WIDTH = 118
_MOST_STEADY_NAMED = 30
Lines = Iterator[str]


def field_table_text(table: DraftTable, constants: Mapping[str, int | bytes]) -> str:
    """The CSV file."""
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(_HEADINGS)
    for row in table.rows:
        field = row.field
        constant = constants.get(field.name, "")
        writer.writerow(
            [
                field.name,
                field.start_bit,
                field.bits,
                field.type,
                row.repeat if row.repeat > 1 else "",
                field.scale if field.scale != "1" else "",
                _cell(field.unit, LONGEST_UNIT),
                _cell(constant.decode(), LONGEST_DESCRIPTION) if isinstance(constant, bytes) else constant,
                _cell(field.description, LONGEST_DESCRIPTION),
            ]
        )
    return output.getvalue()


def _cell(text: str, longest: int) -> str:
    """A label's text as a cell. A blank keeps a spreadsheet from taking it for a formula, and is not read back."""
    text = printable(text)
    if len(text) > longest:
        text = text[: longest - 3] + "..."
    return f" {text}" if text.startswith(("=", "+", "-", "@")) else text


def settings_text(
    label_name: str, stem: str, header_nbytes: int, table: DraftTable, guesses: Guesses, records: FirstRecords | None
) -> str:
    """The YAML file, to be saved as `stem`.yaml beside `stem`.csv."""
    opening = (
        f"Drafted by `dsn2pds declare` from {label_name}. A label cannot say what its fields are for, so the marked "
        "lines are guesses. Confirm or correct each, and delete its mark. See docs/declared-tapes.md."
    )
    sections = [
        _comment(opening),
        _record_lines(stem, header_nbytes, table),
        _constant_lines(guesses, records),
        _identity_lines(guesses),
        _time_lines(guesses.time),
        _receiver_lines(guesses),
        _sum_lines(table.sums),
        _optional_lines(guesses),
    ]
    return "\n\n".join(filter(None, map("\n".join, sections))) + "\n"


def _comment(text: str) -> Lines:
    """A text as comment lines."""
    return (f"# {line}" for line in textwrap.wrap(terminal_line(text), _COMMENT_WIDTH, break_on_hyphens=False))


def _marked(line: str, question: str) -> str:
    """A line that a person must confirm."""
    return f"{line}  # {UNCONFIRMED}: {question}"


def _quoted(text: str) -> str:
    """Text as YAML. A JSON string is a YAML string too, whatever it holds."""
    return json.dumps(text, ensure_ascii=False)


def _values(values: Mapping[str, int | bytes]) -> str:
    """Stored values as a YAML mapping."""
    pairs = (f"{name}: {_quoted(each.decode()) if isinstance(each, bytes) else each}" for name, each in values.items())
    return "{" + ", ".join(pairs) + "}"


def _record_lines(stem: str, header_nbytes: int, table: DraftTable) -> Lines:
    """What the label says of the whole record."""
    title = printable(stem).upper()[:LONGEST_TITLE]
    yield _marked(f"title: {_quoted(title)}", "the format's name, as labels will give it")
    yield f"fields: {_quoted(f'{stem}.csv')}"
    yield f"byte_order: {table.order}"
    yield f"record_bytes: {table.nbytes}"
    if header_nbytes:
        yield _marked(f"header_bytes: {header_nbytes}", "the label puts so many bytes before the first record")


def _constant_lines(guesses: Guesses, records: FirstRecords | None) -> Lines:
    """Comments on the constants in the field table, and on others that the data file shows."""
    why = "Records are found by their constants, and one that breaks a constant is set aside."
    if not guesses.constants:
        yield from _comment(f"{UNCONFIRMED}: the field table needs a constant, such as a record length or a sync word.")
        yield from _comment(why if records else f"{why} With the data file beside the label, `declare` proposes some.")
        return
    source = f"{counted(records.count, 'record')} of {records.path.name}" if records else "the record's length"
    yield f"# The field table has these constants, from {terminal_line(source)}."
    yield _marked(f"# {_values(guesses.constants)}", "do they hold on every tape?")
    yield from _comment(why)
    if others := dict(list(guesses.other_steady.items())[:_MOST_STEADY_NAMED]):
        yield from _comment(
            f"These do not change in that file either, but may differ on other tapes: {_values(others)}"
        )


def _identity_lines(guesses: Guesses) -> Lines:
    """The spacecraft and the counter."""
    yield _field_or_config("spacecraft", guesses.spacecraft, "the field with the DSN's number, or that number")
    if guesses.counter:
        yield _marked(f"number: {guesses.counter}", "the field that counts the records")
    else:
        yield _marked("# number: FIELD", "no field seems to count the records; without one, time tags show gaps")


def _field_or_config(key: str, value: str, question: str) -> str:
    """A setting that is left to the config unless there is a guess."""
    if value:
        return _marked(f"{key}: {value}", question)
    return _marked(f"{key}: config", f"{question}; `config` leaves it to the config")


def _time_lines(time: TimeGuess) -> Lines:
    """The section `time`."""
    if not time.fields:
        yield _marked("# time: {day: FIELD, second: FIELD}", "no fields seem to be a time; or the config gives `start`")
        return
    yield "time:" if "year" in time.fields or time.epoch_year else "time:  # the config gives what the records lack"
    if time.epoch_year:
        yield _marked(f"  epoch: {time.epoch_year}-01-01", "the date from which the tag counts")
    for key, fields in time.fields.items():
        yield _marked(f"  {key}: {', '.join(each.name for each in fields)}", f"the {key} of the record's tag, in UTC")
    if time.valid_flag:
        yield _marked(f"  valid: {{{time.valid_flag}: 1}}", "the value that marks a usable tag")
    if time.turns_before_tag:
        question = "the label's description says that the tag is not the first sample's"
        yield _marked(f"  first_sample_offset: -{counted(time.turns_before_tag, 'turn')}", question)


def _receiver_lines(guesses: Guesses) -> Lines:
    """The section `receivers`."""
    yield "receivers:"
    if not guesses.receivers:
        yield _marked("  - samples: FIELD", "no field seems to hold samples; give one a `repeat` in the field table")
    for receiver in guesses.receivers:
        yield from _sample_lines(receiver)
        yield "    " + _field_or_config("antenna", guesses.antenna, "the field with its DSS number, or that number")
        yield "    " + _field_or_config("band", receiver.band, "L, S, C, X, Ku or Ka")
        yield "    " + _field_or_config("polarization", "", "R, L, or U for unknown")
        if receiver is guesses.receivers[0]:
            question = "this receiver's samples a second, from all its converters"
            if guesses.measured_rate:
                question += f"; the time tags give {guesses.measured_rate:.6g}"
            yield "    " + _field_or_config("sample_rate", guesses.sample_rate, question)
        if guesses.tuning_field:
            yield f"    # tuning: NUMBER * {guesses.tuning_field} + NUMBER  # the sky frequency of 0 Hz, if you know it"


def _sample_lines(receiver: ReceiverGuess) -> Lines:
    """A receiver's `samples`."""
    entries = [
        f"{{high: {entry.high.name}, low: {entry.low.name}}}" if entry.low else entry.high.name
        for entry in receiver.samples
    ]
    if len(entries) == 1:
        yield _marked(f"  - samples: {entries[0]}", "the field with the samples")
        return
    yield _marked("  - samples:", "these are taken in turn as one receiver's; if they are not, give each an entry")
    yield from (f"      - {entry}" for entry in entries)


def _sum_lines(sums: dict[str, list[str]]) -> Lines:
    """The section `sums`, if any field had to be cut."""
    if sums:
        yield "# The byte order cannot describe these fields whole, so the field table has their parts."
        yield "sums:"
        yield from (f"  {name}: [{', '.join(parts)}]" for name, parts in sums.items())


def _optional_lines(guesses: Guesses) -> Lines:
    """The settings that a person may want to add."""
    if guesses.modes:
        yield "# If tapes of another mode need another declaration, say which mode this one is for. The data file has:"
        yield f"# requires: {_values(guesses.modes)}"
        yield ""
    yield "# Missing records are listed in the label, and nothing is fabricated. To have them replaced instead, give"
    yield "# the value of a replacement's samples, and a field and a value that no real record has:"
    yield "# replacement: {fill: 0, mark: {FIELD: 1}}"

"""The sentences in which labels and plots say what a recording is, what it was made from, and how it was restored.

Later releases read "raw file NAME (N bytes, MD5 ...)" back from a label, to match raw files to released products. That
phrase must keep its form.
"""

from dataclasses import replace
from pathlib import PurePath

from dsn2pds import times
from dsn2pds.config.index_settings import RowSettings
from dsn2pds.config.model import Config
from dsn2pds.containers.layers import undone
from dsn2pds.context.catalog import name_for_titles
from dsn2pds.formats.attached_label import ATTACHED_LABEL
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.notices import Notice
from dsn2pds.plan.naming import spacecraft_of
from dsn2pds.records.findings import damage_notice, doubt_notices
from dsn2pds.records.model import TAPE_HEADER, Damage
from dsn2pds.restore.recording import Part, Recording
from dsn2pds.wording import counted, listed, numbered, printable, span

SIMULATED_NOTICE = "SIMULATED DATA: made by a computer program, in whole or in part; not a mission's measurements."
_LONGEST_TITLE = 255
_MOST_GAPS_LISTED = 1000
_POLARIZATIONS = {"r": "RCP", "l": "LCP", "u": "", "m": ""}


def subject(recording: Recording, config: Config, band: str = "") -> str:
    """What a recording, or one band of it, is: "Magellan DSS-43 S/X-band RCP Venus open-loop data".

    Whatever is not known is left out.
    """
    seen = recording.observation.of(band)
    targets = config.context.of({seen.spacecraft}).targets
    words = [
        "Simulated" if seen.simulated else "",
        name_for_titles(spacecraft_of(recording, config)),
        f"DSS-{'/'.join(map(str, seen.antennas))}" if seen.antennas else "",
        f"{'/'.join(seen.bands)}-band" if seen.bands and seen.bands != ["U"] else "",
        _POLARIZATIONS[seen.polarization],
        listed(name_for_titles(target) for target in targets if target.type != "Calibrator"),
        recording.format.content,
    ]
    return " ".join(filter(None, words))


def title(recording: Recording, config: Config, opening: str = "") -> str:
    """A label's title: `opening`, the subject and the time span. If it is too long, the subject is cut."""
    seen = recording.observation
    when = ""
    if seen.start is not None and seen.end is not None:
        when = f" from {times.calendar_text(seen.start)} to {times.calendar_text(seen.end)}"
    return (opening + subject(recording, config))[: _LONGEST_TITLE - len(when)] + when


def file_name(part: Part) -> str:
    """A raw file's name exactly, with its case and extension, but for any character that XML cannot hold."""
    return printable(PurePath(part.path).name)


def replaced_records(recording: Recording) -> str:
    """The numbers of a tape's replacement records, as "69-70, 276"; empty if it has none."""
    return ", ".join(span(each.first, each.count) for each in recording.replacements)


def origin(recording: Recording, duplicates: list[str]) -> str:
    """The paragraph from which a reader can tell just how the archived binary differs from the raw files.

    `duplicates` names other raw files that hold the same data.
    """
    sentences = [
        *_raw_files(recording),
        *_what_the_binary_holds(recording),
        *_replacements(recording),
        *_left_out(recording),
        *(f"Note: {note.text}." for note in findings(recording)),
        *_gaps(recording),
    ]
    if duplicates:
        sentences.append(f"The same data are in {listed(map(printable, duplicates))}, and are archived once.")
    return " ".join(sentences)


def settings_from_the_index(row: RowSettings) -> str:
    """A sentence that says which of the format's settings the archivist gave for this recording; empty if none."""
    given = [_setting_in_words(name, value) for name, value in row.format_settings.items()]
    return f"The archivist's index gives this recording's {listed(given)}." if given else ""


def findings(recording: Recording) -> list[Notice]:
    """What a reader should know of a recording: damage that stays in the binary, doubts, and the format's notes."""
    damage = [replace(damage_notice(each), text=_damage_in_words(each)) for each in recording.contents.damage]
    notices = damage + doubt_notices(recording.contents) + recording.notes
    return [replace(each, file=recording.tape) for each in notices]


def caption_lines(recording: Recording, product: str) -> list[tuple[str, str]]:
    """The summary on a browse plot, as pairs of a heading and a value. `product` is the product's id."""
    seen = recording.observation
    lines = [("Product", product), (f"{recording.format.title} source", recording.tape)]
    if seen.start is not None and seen.stop is not None:
        lines.append(("First record", f"{times.ordinal_text(seen.start)} UTC"))
        lines.append(("Last record", f"{times.ordinal_text(seen.stop)} UTC"))
    lines.append(("Records", f"{recording.contents.records:,}"))
    if isinstance(recording.format, TapeFormat):
        lines.append(("Replacements", _replacements_in_brief(recording)))
    if doubts := recording.contents.doubts:
        doubtful = {number for each in doubts for number in range(each.first, each.first + each.count)}
        lines.append(("Doubtful records", f"{len(doubtful):,} (listed in the label)"))
    if seen.gaps:
        lines.append(("Gaps", _gaps_in_brief(seen.gaps)))
    return lines + list(seen.details.items())


def _setting_in_words(name: str, value: int | str) -> str:
    """Like "antenna as DSS-63"."""
    if name == "antenna":
        return f"antenna as DSS-{value}"
    if name == "band":
        return f"band as {str(value).capitalize()}"
    if name == "polarization":
        return f"polarization as {_POLARIZATIONS[str(value)] or 'unknown'}"
    if name == "sample_rate":
        return f"sample rate as {value} a second"
    return f"{name} as {value}"


def _raw_files(recording: Recording) -> list[str]:
    """Sentences that name each raw file, with its size and checksum, and say how any was unpacked."""
    files = listed(f"{file_name(part)} ({_bytes(part.nbytes)}, MD5 {part.md5})" for part in recording.parts)
    noun = "files" if len(recording.parts) > 1 else "file"
    tape = f"tape {recording.tape}, from " if isinstance(recording.format, TapeFormat) else ""
    sentences = [f"Made from {tape}the raw {noun} {files}."]
    if unpacked := [f"{file_name(part)} was {how}." for part in recording.parts if (how := undone(part.layers))]:
        sentences += [*unpacked, "Sizes, offsets and checksums here are those of the result."]
    return sentences


def _what_the_binary_holds(recording: Recording) -> list[str]:
    """Sentences that say whether the binary is a raw file as it was, a regrouped one, or a restored tape."""
    if recording.verbatim is not None:
        part = recording.parts[recording.verbatim]
        source = f"what came of {file_name(part)}" if undone(part.layers) else file_name(part)
        return [f"The binary is {source}, byte for byte."]
    if recording.scanned:
        dropped = [
            f"Left out as no record: {each.name}, {_bytes(each.nbytes)} from offset {each.offset}."
            for each in recording.scanned.structure
        ]
        return ["The binary holds the readable records, unchanged, but regrouped by ascending data type.", *dropped]
    return ["The binary holds the readable records, unchanged and in their order."]


def _replacements(recording: Recording) -> list[str]:
    """A sentence for each stretch of replacement records, and one that says how such a record is made."""
    sentences = [f"Replacement {_records(each.first, each.count)}: {each.reason}." for each in recording.replacements]
    if sentences and isinstance(recording.format, TapeFormat):
        sentences.append(recording.format.replacement_rule)
    return sentences


def _left_out(recording: Recording) -> list[str]:
    """Sentences that account for the bytes of the raw files which are not in the binary."""
    sentences = []
    if recording.scanned:
        unreadable = sum(each.nbytes for each in recording.scanned.damage)
    else:
        no_records = [each for each in recording.set_aside if each.reason in (ATTACHED_LABEL, TAPE_HEADER)]
        sentences += [
            f"Left out as no record: {each.reason}, {_bytes(each.nbytes)} from offset {each.offset} of "
            f"{file_name(recording.parts[each.part])}."
            for each in no_records
        ]
        unreadable = sum(each.nbytes for each in recording.set_aside if each not in no_records)
    if unreadable:
        sentences.append(f"Left out as unreadable or repeated: {counted(unreadable, 'byte')}.")
    if shared := sum(each.nbytes for each in recording.overlaps):
        sentences.append(f"The files overlap by {counted(shared, 'byte')}, which are archived once.")
    return sentences


def _gaps(recording: Recording) -> list[str]:
    """A sentence for each span of time within the recording that no record covers."""
    gaps = recording.observation.gaps
    sentences = [
        f"No data from {times.calendar_text(start)} to {times.calendar_text(stop)}."
        for start, stop in gaps[:_MOST_GAPS_LISTED]
    ]
    if len(gaps) > _MOST_GAPS_LISTED:
        sentences.append(f"The time column shows {counted(len(gaps) - _MOST_GAPS_LISTED, 'more gap')}.")
    return sentences


def _damage_in_words(damage: Damage) -> str:
    """What is wrong with bytes that stay in the binary, as a note for the label."""
    if damage.count:
        verb = "is" if damage.count == 1 else "are"
        what = f"{_records(damage.first, damage.count)} {verb} damaged"
    elif damage.ends_file:
        what = "a stray byte ends the file" if damage.nbytes == 1 else "stray bytes end the file"
    elif damage.nbytes == 1:
        what = f"a stray byte precedes record {damage.first}"
    else:
        what = f"stray bytes precede record {damage.first}"
    if damage.nbytes == 1:
        where = f"that byte, at offset {damage.offset}, stays in the binary but is in no table"
    else:
        where = f"those {damage.nbytes} bytes, from offset {damage.offset}, stay in the binary but are in no table"
    return f"{what} ({damage.reason}); {where}"


def _replacements_in_brief(recording: Recording) -> str:
    count = sum(each.count for each in recording.replacements)
    return f"{count:,} ({numbered('record', replaced_records(recording))})" if count else "none"


def _gaps_in_brief(gaps: list[tuple[int, int]]) -> str:
    seconds = sum(stop - start for start, stop in gaps) / times.SECOND
    in_all = " in all" if len(gaps) > 1 else ""
    return f"{len(gaps):,}, of {seconds:g} s{in_all}"


def _records(first: int, count: int) -> str:
    return numbered("record", span(first, count))


def _bytes(count: int) -> str:
    """A size with no separators, as a file's size is printed by `ls`."""
    return counted(count, "byte").replace(",", "")

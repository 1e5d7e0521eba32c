"""The sentences in which labels and plots say what a recording is and how it was restored."""

from dataclasses import replace

from dsn2pds import times
from dsn2pds.config.model import Config
from dsn2pds.containers.layers import undone
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.notices import Notice
from dsn2pds.plan.naming import spacecraft_of
from dsn2pds.records.findings import damage_notice, doubt_notices
from dsn2pds.records.model import Damage
from dsn2pds.restore.recording import Recording
from dsn2pds.wording import counted, listed, numbered, span

SIMULATED_NOTICE = "SIMULATED DATA: made by a computer program, in whole or in part; not a mission's measurements."
_MOST_GAPS_LISTED = 1000
_POLARIZATIONS = {"r": "RCP", "l": "LCP", "u": "", "m": ""}


def subject(recording: Recording, config: Config, band: str = "") -> str:
    """Spacecraft, antennas, bands, targets and kind of data."""
    seen = recording.observation.of(band)
    bands = seen.bands
    parts = [
        "Simulated" if seen.simulated else "",
        spacecraft_of(recording, config).name,
        f"DSS-{'/'.join(map(str, seen.antennas))}" if seen.antennas else "",
        f"{'/'.join(bands)}-band" if bands and bands != ["U"] else "",
        _POLARIZATIONS[seen.polarization],
        listed(target.name for target in config.context.of({seen.spacecraft}).targets if target.type != "Calibrator"),
        recording.format.content,
    ]
    return " ".join(filter(None, parts))


def title(recording: Recording, config: Config, opening: str = "") -> str:
    seen = recording.observation
    when = ""
    if seen.start is not None and seen.end is not None:
        when = f" from {times.calendar_text(seen.start)} to {times.calendar_text(seen.end)}"
    return (opening + subject(recording, config))[: 255 - len(when)] + when


def replaced_records(recording: Recording) -> str:
    return ", ".join(span(each.first, each.count) for each in recording.replacements)


def origin(recording: Recording, duplicates: list[str]) -> str:
    """Names each source file and each replacement record."""
    found = recording.format
    sources = listed(f"{part.name} ({_bytes(part.nbytes)}, MD5 {part.md5})" for part in recording.parts)
    whose = f"tape {recording.tape}, from the" if isinstance(found, TapeFormat) else "the"
    sentences = [f"Made from {whose} raw {'files' if recording.parts[1:] else 'file'} {sources}."]
    if unpacked := [f"{part.name} was {how}." for part in recording.parts if (how := undone(part.layers))]:
        sentences += [*unpacked, "Sizes, offsets and checksums here are those of the result."]
    if recording.verbatim is not None:
        sentences.append(f"The binary is {recording.parts[recording.verbatim].name}, byte for byte.")
    elif recording.scanned:
        sentences.append("The binary holds the readable records, unchanged, but regrouped by ascending data type.")
        sentences += [
            f"Left out as no record: {each.name}, {_bytes(each.nbytes)} from offset {each.offset}."
            for each in recording.scanned.structure
        ]
    else:
        sentences.append("The binary holds the readable records, unchanged and in their order.")
    sentences += [f"Replacement {_records(each.first, each.count)}: {each.reason}." for each in recording.replacements]
    if recording.replacements and isinstance(found, TapeFormat):
        sentences.append(found.replacement_rule)
    if unreadable := recording.scanned.damage if recording.scanned else recording.set_aside:
        lost = counted(sum(each.nbytes for each in unreadable), "byte")
        sentences.append(f"Left out as unreadable or repeated: {lost}.")
    sentences += [f"Note: {note.text}." for note in findings(recording)]
    sentences += [
        f"No data from {times.calendar_text(start)} to {times.calendar_text(stop)}."
        for start, stop in recording.observation.gaps[:_MOST_GAPS_LISTED]
    ]
    if more := len(recording.observation.gaps[_MOST_GAPS_LISTED:]):
        sentences.append(f"The time column shows {counted(more, 'more gap')}.")
    if duplicates:
        sentences.append(f"The same data are in {listed(duplicates)}, and are archived once.")
    return " ".join(sentences)


def findings(recording: Recording) -> list[Notice]:
    """Damage that stays in the binary, and whatever else a reader should know."""
    damage = [replace(damage_notice(each), text=_damage_in_words(each)) for each in recording.contents.damage]
    return [replace(each, file=recording.tape) for each in damage + doubt_notices(recording.contents) + recording.notes]


def _damage_in_words(damage: Damage) -> str:
    if damage.count:
        what = f"{_records(damage.first, damage.count)} {'is' if damage.count == 1 else 'are'} damaged"
    else:
        what = f"{'a stray byte precedes' if damage.nbytes == 1 else 'stray bytes precede'} record {damage.first}"
    if damage.nbytes == 1:
        return f"{what} ({damage.reason}); that byte, at offset {damage.offset}, stays in the binary but is in no table"
    return (
        f"{what} ({damage.reason}); those {damage.nbytes} bytes, from offset {damage.offset}, stay in the binary "
        "but are in no table"
    )


def _records(first: int, count: int) -> str:
    return numbered("record", span(first, count))


def _bytes(count: int) -> str:
    return counted(count, "byte").replace(",", "")


def caption_lines(recording: Recording, product: str) -> list[tuple[str, str]]:
    seen, contents = recording.observation, recording.contents
    lines = [("Product", product), (f"{recording.format.title} source", recording.tape)]
    if seen.start is not None and seen.stop is not None:
        lines += [
            ("First record", f"{times.ordinal_text(seen.start)} UTC"),
            ("Last record", f"{times.ordinal_text(seen.stop)} UTC"),
        ]
    lines.append(("Records", f"{contents.records:,}"))
    if isinstance(recording.format, TapeFormat):
        count = sum(each.count for each in recording.replacements)
        which = f"{count:,} ({numbered('record', replaced_records(recording))})"
        lines.append(("Replacements", which if count else "none"))
    if contents.doubts:
        doubtful = {number for each in contents.doubts for number in range(each.first, each.first + each.count)}
        lines.append(("Doubtful records", f"{len(doubtful):,} (listed in the label)"))
    if seen.gaps:
        seconds = sum(stop - start for start, stop in seen.gaps) / times.SECOND
        lines.append(("Gaps", f"{len(seen.gaps):,}, of {seconds:g} s" + (" in all" if seen.gaps[1:] else "")))
    return lines + list(seen.details.items())

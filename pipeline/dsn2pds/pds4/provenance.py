"""The sentences in which labels and plots say what a recording is and how it was restored."""

from dsn2pds import times
from dsn2pds.config.model import Config
from dsn2pds.formats.kit.interface import TapeFormat
from dsn2pds.pds4.naming import spacecraft_of
from dsn2pds.restore.recording import Recording
from dsn2pds.wording import counted, listed, span

SIMULATED_NOTICE = "SIMULATED DATA: made by a computer program, in whole or in part; not a mission's measurements."
_MOST_GAPS_LISTED = 1000
_POLARIZATIONS = {"r": "RCP", "l": "LCP", "u": ""}


def subject(recording: Recording, config: Config, band: str = "") -> str:
    """Spacecraft, antennas, bands, targets and kind of data."""
    seen, bands = recording.observation, [band] if band else recording.observation.bands
    parts = [
        "Simulated" * seen.simulated,
        spacecraft_of(recording, config).name,
        f"DSS-{'/'.join(map(str, seen.antennas))}" * bool(seen.antennas),
        f"{'/'.join(bands)}-band" * bool(bands and bands != ["U"]),
        _POLARIZATIONS[seen.polarization],
        listed(target.name for target in config.context.of({seen.spacecraft}).targets if target.type != "Calibrator"),
        recording.format.content,
    ]
    return " ".join(filter(None, parts))


def title(recording: Recording, config: Config, opening: str = "") -> str:
    seen = recording.observation
    when = ""
    if seen.start is not None and seen.stop is not None:
        when = f" from {times.calendar_text(seen.start)} to {times.calendar_text(seen.stop)}"
    return (opening + subject(recording, config))[: 255 - len(when)] + when


def replaced_records(recording: Recording) -> str:
    return ", ".join(span(each.first, each.count) for each in recording.replacements)


def origin(recording: Recording, duplicates: list[str]) -> str:
    """Names each source file and each replacement record."""
    found = recording.format
    sources = listed(f"{part.name} ({part.nbytes} bytes, MD5 {part.md5})" for part in recording.parts)
    whose = f"tape {recording.tape}, from the" if isinstance(found, TapeFormat) else "the"
    sentences = [f"Made from {whose} raw file{'s' * bool(recording.parts[1:])} {sources}."]
    if recording.verbatim is not None:
        sentences.append(f"The binary is {recording.parts[recording.verbatim].name}, byte for byte.")
    else:
        sentences.append("The binary holds the readable records, unchanged and in time order.")
    sentences += [
        f"Replacement record{'s' * (each.count > 1)} {span(each.first, each.count)}: {each.reason}."
        for each in recording.replacements
    ]
    if recording.replacements and isinstance(found, TapeFormat):
        sentences.append(found.replacement_rule)
    if recording.set_aside:
        lost = counted(sum(extent.nbytes for extent in recording.set_aside), "byte")
        sentences.append(f"Left out as unreadable or repeated: {lost}.")
    sentences += [f"Note: {note}." for note in findings(recording)]
    sentences += [
        f"No data from {times.calendar_text(start)} to {times.calendar_text(stop)}."
        for start, stop in recording.observation.gaps[:_MOST_GAPS_LISTED]
    ]
    if more := len(recording.observation.gaps[_MOST_GAPS_LISTED:]):
        sentences.append(f"The time column shows {counted(more, 'more gap')}.")
    if duplicates:
        sentences.append(f"The same data are in {listed(duplicates)}, and are archived once.")
    return " ".join(sentences)


def findings(recording: Recording) -> list[str]:
    """Damage that stays in the binary, and whatever else a reader should know."""
    damage = [
        (
            f"record {span(each.first, each.count)} is damaged"
            if each.count
            else f"stray bytes precede record {each.first}"
        )
        + f" ({each.reason}); those {each.nbytes} bytes, from offset {each.offset}, stay in the binary "
        "but are in no table"
        for each in recording.contents.damage
    ]
    return damage + recording.notes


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
        lines.append(("Replacements", f"{count:,}: record {replaced_records(recording)}" if count else "none"))
    if seen.gaps:
        lines.append(("Gaps", f"{len(seen.gaps)}, of {sum(b - a for a, b in seen.gaps) / times.SECOND:g} s in all"))
    return lines + list(seen.details.items())

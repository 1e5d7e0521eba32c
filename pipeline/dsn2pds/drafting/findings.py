"""What `init` tells of the folder that it surveyed."""

from collections import Counter
from collections.abc import Iterable, Iterator

from dsn2pds import times
from dsn2pds.context.model import Context
from dsn2pds.pds4 import provenance
from dsn2pds.report.summary import section
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.fates import FateKind
from dsn2pds.survey.gaps import Gap, find_gaps
from dsn2pds.survey.model import Survey
from dsn2pds.wording import counted, listed

_MOST_LINES = 20
_MEDIA = {"ion": "ionosphere", "tro": "troposphere", "wea": "weather"}


def findings(survey: Survey, context: Context, notes: list[str], supplied: Iterable[str]) -> list[str]:
    """Return the lines that describe a survey. `notes` join its warnings, and the `supplied` paths have entries."""
    recordings = survey.recordings
    gaps, overlaps = find_gaps(recordings)
    split_tapes = [each for each in recordings if each.parts[1:]]
    sections = {
        "Split tapes": [f"{each.tape}: {listed(part.name for part in each.parts)}" for each in split_tapes],
        "Damage": [line for each in recordings for line in _damage(each)],
        "Duplicates": [f"{copy.tape}: the same as {original.tape}" for copy, original in survey.duplicates],
        "Gaps": [_gap_line(gap) for gap in gaps],
        "Passed over": _passed_over(survey, set(supplied)),
        "Warnings": [*notes, *map(str, survey.warnings + overlaps)],
    }
    lines = [f"{title}: {text}" for title, text in _overview(survey, context).items() if text]
    if any(each.observation.simulated for each in recordings):
        lines.append("Some or all of these files are simulated.")
    for title, items in sections.items():
        lines += section(title, items, _MOST_LINES)
    return lines


def _overview(survey: Survey, context: Context) -> dict[str, str]:
    antennas = listed(each.name for each in context.antennas)
    return {
        "Formats": _tally(each.format.title for each in survey.recordings),
        "Calibrations": _tally(_MEDIA[each.calibration.medium] for each in survey.calibrations),
        "PDS3 labels": f"for {counted(len(survey.credits), 'file')}" if survey.credits else "",
        "Spacecraft": listed(f"{each.name} (DSN number {each.number or 'not known'})" for each in context.spacecraft),
        "Mission": listed(each.name for each in context.investigations if each.type == "Mission"),
        "Target": listed(each.name for each in context.targets if not each.description),
        "Antennas": antennas or ("not in the records" if survey.recordings else ""),
        "Time span": _time_span(survey),
    }


def _tally(kinds: Iterable[str]) -> str:
    return ", ".join(f"{kind} ({counted(count, 'product')})" for kind, count in Counter(kinds).items())


def _time_span(survey: Survey) -> str:
    """That of the recordings. Calibrations may span decades, so they count only where there is nothing else."""
    spans = [(each.observation.start, each.observation.stop) for each in survey.recordings]
    spans = spans or [(each.calibration.start, each.calibration.stop) for each in survey.calibrations]
    moments = [moment for span in spans for moment in span if moment]
    if not moments:
        return "not known"
    return f"{times.ordinal_text(min(moments))} to {times.ordinal_text(max(moments))}"


def _gap_line(gap: Gap) -> str:
    where = "within" if gap.after == gap.before else "after"
    return f"{gap.seconds:.10g} s from {times.ordinal_text(gap.start)}, {where} {gap.after}"


def _passed_over(survey: Survey, supplied: set[str]) -> list[str]:
    return [
        f"{path}: {fate.reason}"
        for path, fate in survey.fates.items()
        if fate.is_left_out and fate.kind != FateKind.PDS3_LABEL and path not in supplied
    ]


def _damage(recording: Recording) -> Iterator[str]:
    if recording.replacements:
        yield f"{recording.tape} record {provenance.replaced_records(recording)}: replaced"
    found = provenance.findings(recording)
    # A regrouped file's notes name its damage, and its wrapper is no damage.
    for stretch in [] if recording.scanned else recording.set_aside:
        name = recording.parts[stretch.part].name
        if not any(each.text.startswith(f"{name}: ") and stretch.reason in each.text for each in found):
            yield f"{name}: {counted(stretch.nbytes, 'byte')} at {stretch.offset:,}: {stretch.reason}"
    yield from map(str, found)
